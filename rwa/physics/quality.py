"""The signal quality of lightpaths on one network, whatever its source."""

import math
from collections.abc import Sequence
from typing import Protocol

from rwa.model import Equipment, Mode, Topology
from rwa.model.frequencies import Band
from rwa.physics.passbands import Passbands
from rwa.physics.reach import NoiseLimit

SLACK_DB = 1e-9  # for the error in adding up noise


class SignalQuality(Protocol):
    """Margins and limits on noise. They are None for a mode with no limit on its GSNR.

    A mode's `max_km` is not looked at here.

    A `band` is one of `passbands.bands`. With None, the worst channel of all the bands counts.
    """

    is_exact: bool  # the optimistic limit allows only lightpaths that work

    @property
    def passbands(self) -> Passbands | None:
        """None where the equipment says nothing of frequencies."""

    def margin_db(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> float | None:
        """What a lightpath has left over its mode's limit and the margin. This is the truth.

        `slots` is for a lit lightpath that has more of them than its mode needs.
        """

    def works(
        self, mode: Mode, path: Sequence[str], links: Sequence[str], band: Band | None
    ) -> bool:
        """Whether the margin is enough. Stored figures may be used, since searches ask often."""

    def shortfall(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> str:
        """Why a lightpath does not work, as the rest of a sentence about it."""

    def optimistic(self, mode: Mode, band: Band | None = None) -> NoiseLimit | None:
        """A limit that allows every lightpath that works, and as few others as may be."""

    def conservative(self, mode: Mode, band: Band | None = None) -> NoiseLimit | None:
        """A limit that allows only lightpaths that work, and as many of them as may be."""


class StatedQuality:
    """The noise that the links state in `gsnr_db`, which adds up exactly.

    Where no link states any, GSNR limits nothing, and the modes' reach decides alone.
    """

    is_exact = True
    passbands = None

    def __init__(self, topology: Topology, equipment: Equipment) -> None:
        self._margin_db = equipment.margin_db
        self._noise = {
            link.id: 10 ** (-link.gsnr_db / 10)
            for link in topology.links
            if link.gsnr_db is not None
        }

    def margin_db(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> float | None:
        if mode.min_gsnr_db is None or not self._noise:
            return None
        gsnr_db = -10 * math.log10(sum(self._noise[link] for link in links))
        return gsnr_db - mode.min_gsnr_db - self._margin_db

    def works(
        self, mode: Mode, path: Sequence[str], links: Sequence[str], band: Band | None
    ) -> bool:
        return (self.margin_db(mode, path, links) or 0) >= -SLACK_DB

    def shortfall(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> str:
        return too_noisy(self.margin_db(mode, path, links) or 0, mode)

    def optimistic(self, mode: Mode, band: Band | None = None) -> NoiseLimit | None:
        if mode.min_gsnr_db is None or not self._noise:
            return None
        most = 10 ** (-(mode.min_gsnr_db + self._margin_db - SLACK_DB / 2) / 10)
        return NoiseLimit(self._noise, ((0.0, most),))

    conservative = optimistic


def too_noisy(margin_db: float, mode: Mode) -> str:
    return f"is {-margin_db:.2f} dB too noisy for mode {mode.id}"
