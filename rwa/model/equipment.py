"""What can be lit: the modes of the transceivers."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from rwa.model.topology import SLOT_GHZ, GridKind


@dataclass(frozen=True)
class Mode:
    """One way to run a transceiver. Its limits hold for each lightpath."""

    id: str
    gbps: float
    ghz: float  # with any guard band
    max_km: float | None = None
    min_gsnr_db: float | None = None  # in 0.1 nm
    cost: float = 1.0  # of one transceiver; a lightpath has two

    @property
    def slots(self) -> int:
        """Its width on the flexible grid."""
        return math.ceil(Fraction(str(self.ghz)) / Fraction(str(SLOT_GHZ)))

    def carries(self, line_rate_gbps: float) -> int:
        """The most requests that one lightpath holds."""
        return Fraction(str(self.gbps)) // Fraction(str(line_rate_gbps))


@dataclass(frozen=True)
class GnpyLibrary:
    """A GNPy equipment library, from which GNPy works out the signal quality."""

    transceiver: str  # the type that the modes belong to
    content: str = field(repr=False)  # all that GNPy needs to load it, as JSON
    file: str = field(default="", compare=False)


@dataclass(frozen=True)
class Equipment:
    modes: tuple[Mode, ...]
    margin_db: float = 0.0  # added to every `min_gsnr_db`
    library: GnpyLibrary | None = None

    @cached_property
    def by_id(self) -> dict[str, Mode]:
        return {mode.id: mode for mode in self.modes}

    def usable(self, grid: GridKind, spacing_ghz: float, line_rate_gbps: float) -> tuple[Mode, ...]:
        """The modes that fit the grid and hold a request."""
        fitting = (mode for mode in self.modes if grid == "flexible" or mode.ghz <= spacing_ghz)
        return tuple(mode for mode in fitting if mode.carries(line_rate_gbps))
