"""Wavelength and slot numbers as frequencies on the ITU-T G.694.1 grid."""

import math
from dataclasses import dataclass

from rwa.errors import InputError
from rwa.model import topology
from rwa.model.topology import SLOT_GHZ, GridKind

SPACING_GHZ = topology.SPACING_GHZ
FIRST_THZ = 191.35
LOWEST_THZ = 100
HIGHEST_THZ = 1000
NM_THZ = 299_792.458  # the speed of light
_ANCHOR_GHZ = 193_100
ITU_ANCHOR_THZ = _ANCHOR_GHZ / 1000
_CENTRE_STEP_GHZ = 6.25
_ROUNDING_GHZ = 1e-4
_STEP_ERROR = 0.02  # how far off a channel a frequency may be, as a share of the spacing


def _whole(value: float, tolerance: float = 1e-6) -> int | None:
    """The whole number that a value is close to, if any."""
    if not math.isfinite(value):
        return None
    nearest = round(value)
    return nearest if abs(value - nearest) < tolerance else None


def channel_thz(itu_channel: float) -> float:
    """The frequency of a channel in the usual numbering, where 31 is 193.1 THz."""
    return 190 + itu_channel / 10


@dataclass(frozen=True, order=True)
class Band:
    """A range of frequencies, or one frequency."""

    low_ghz: float
    high_ghz: float

    @classmethod
    def around(cls, centre_ghz: float, width_ghz: float) -> "Band":
        return cls(centre_ghz - width_ghz / 2, centre_ghz + width_ghz / 2)

    @property
    def width_ghz(self) -> float:
        return round(self.high_ghz - self.low_ghz, 6)

    @property
    def thz(self) -> float:
        """Its centre."""
        return round((self.low_ghz + self.high_ghz) / 2000, 6)

    @property
    def n(self) -> int | None:
        """Its centre as the ITU's N; None if that is not a whole number."""
        centre_ghz = (self.low_ghz + self.high_ghz) / 2
        return _whole((centre_ghz - _ANCHOR_GHZ) / _CENTRE_STEP_GHZ)

    def holds(self, other: "Band") -> bool:
        low_enough = self.low_ghz <= other.low_ghz + _ROUNDING_GHZ
        return low_enough and other.high_ghz <= self.high_ghz + _ROUNDING_GHZ

    def overlap(self, other: "Band") -> "Band | None":
        low = max(self.low_ghz, other.low_ghz)
        high = min(self.high_ghz, other.high_ghz)
        return Band(low, high) if low <= high else None

    def widened(self, ghz: float) -> "Band":
        """With this much more at each edge."""
        return Band(self.low_ghz - ghz, self.high_ghz + ghz)

    def __str__(self) -> str:
        ends = (f"{ghz / 1000:.9g}" for ghz in (self.low_ghz, self.high_ghz))
        return "-".join(dict.fromkeys(ends)) + " THz"


def itu_band(n: int, m: int) -> Band:
    """The band with its centre at 193.1 THz + N x 6.25 GHz, and a width of M x 12.5 GHz."""
    return Band.around(_ANCHOR_GHZ + n * _CENTRE_STEP_GHZ, m * SLOT_GHZ)


@dataclass(frozen=True)
class Grid:
    """Wavelength 1 is at `first_thz`, and each further one `spacing_ghz` higher.

    Slot 1 of the flexible grid starts where wavelength 1 does.
    """

    spacing_ghz: float = SPACING_GHZ
    first_thz: float = FIRST_THZ

    def __post_init__(self) -> None:
        if not 1 <= self.spacing_ghz <= 10_000:
            raise InputError(f"--spacing is in GHz, such as 50; it cannot be {self.spacing_ghz:g}")
        if not LOWEST_THZ <= self.first_thz <= HIGHEST_THZ:
            cause = f"--first-frequency is in THz, such as 191.35; it cannot be {self.first_thz:g}"
            raise InputError(cause)

    def thz(self, wavelength: int) -> float:
        return round(self.first_thz + (wavelength - 1) * self.spacing_ghz / 1000, 6)

    @property
    def start_ghz(self) -> float:
        return round(self.first_thz * 1000 - self.spacing_ghz / 2, 6)

    def band(self, first_slot: int, slots: int) -> Band:
        low = self.start_ghz + (first_slot - 1) * SLOT_GHZ
        return Band(low, low + slots * SLOT_GHZ)

    def taken_by(self, first: int, slots: int | None) -> Band:
        """The spectrum of a lightpath: its slots, or with None its wavelength."""
        if slots is None:
            return Band.around(self.thz(first) * 1000, self.spacing_ghz)
        return self.band(first, slots)

    def starts_within(self, band: Band, slots: int | None) -> range:
        """The first slots, or with None the wavelengths, of the lightpaths that lie in a band.

        They may be below 1.
        """
        step = self.spacing_ghz if slots is None else SLOT_GHZ
        first = math.ceil((band.low_ghz - _ROUNDING_GHZ - self.start_ghz) / step) + 1
        last = math.floor((band.high_ghz + _ROUNDING_GHZ - self.start_ghz) / step)
        last_start = last - (slots or 1) + 1
        return range(first, last_start + 1)

    def covering(
        self, band: Band, kind: GridKind, error_ghz: float = _ROUNDING_GHZ
    ) -> tuple[int, int]:
        """The first and last slot, or wavelength, that a band reaches into. They may be below 1.

        A single frequency stands for a channel as wide as the spacing.
        """
        if not band.width_ghz:
            band = Band.around(band.low_ghz, self.spacing_ghz)
        step = SLOT_GHZ if kind == "flexible" else self.spacing_ghz
        first = math.floor((band.low_ghz + error_ghz - self.start_ghz) / step) + 1
        last = math.ceil((band.high_ghz - error_ghz - self.start_ghz) / step)
        return first, max(first, last)

    def itu_channel(self, wavelength: int) -> float:
        return round((self.thz(wavelength) - channel_thz(0)) * 10, 5)

    def wavelength_at(self, thz: float, error_thz: float | None = None) -> int | None:
        """The wavelength number of a frequency; None if it is off the grid."""
        error = _STEP_ERROR if error_thz is None else error_thz * 1000 / self.spacing_ghz
        steps = _whole((thz - self.first_thz) * 1000 / self.spacing_ghz, error)
        return None if steps is None or steps < 0 else steps + 1

    def slot(self, wavelength: int) -> tuple[int, int]:
        """N and M of the flexible grid: centre 193.1 THz + N x 6.25 GHz, width M x 12.5 GHz."""
        first = _whole((self.first_thz * 1000 - _ANCHOR_GHZ) / _CENTRE_STEP_GHZ)
        width = _whole(self.spacing_ghz / SLOT_GHZ)
        if first is None or width is None:
            raise InputError(
                "GNPy needs --spacing to be a multiple of 12.5 GHz, and --first-frequency to be "
                "a multiple of 6.25 GHz from 193.1 THz"
            )
        return first + 2 * width * (wavelength - 1), width


USUAL_GRID = Grid()
