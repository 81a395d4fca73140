"""Signal quality as GNPy works it out."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from rwa.model import Mode, Topology
from rwa.model.equipment import GnpyLibrary
from rwa.model.topology import SLOT_GHZ
from rwa.monitor import Monitor
from rwa.physics.curves import noise_limit
from rwa.physics.figures import Comb
from rwa.physics.reach import NoiseLimit
from rwa.physics.receiver import summed_margin_db
from rwa.physics.spread import ImpairmentRange, spread_of
from rwa.physics.survey import STAGE, Route, Survey

_GNPY = threading.RLock()  # its settings are global


class GnpyQuality:
    """Margins are sums of the figures of lines and turns, wherever that is exact.

    Elsewhere, and always when `fresh`, GNPy propagates the lightpath from end to end.
    """

    def __init__(
        self,
        topology: Topology,
        library: GnpyLibrary,
        margin_db: float,
        spacing_ghz: float,
        monitor: Monitor,
        fresh: bool,
    ) -> None:
        self._survey = Survey(topology, library, monitor)
        self._own = Survey(topology, library, monitor, fresh=True) if fresh else None
        self._spacing_ghz = None if topology.grid == "flexible" else spacing_ghz
        self._margin_db, self._monitor = margin_db, monitor
        self._spreads: dict[Comb, ImpairmentRange] = {}
        self._limits: dict[tuple[Mode, bool], NoiseLimit] = {}
        self._margins: dict[tuple[Mode, Route], float] = {}

    def margin_db(self, mode: Mode, path: Sequence[str], links: Sequence[str]) -> float | None:
        """Minus infinity where an impairment or the received power is past the mode's range."""
        if mode.min_gsnr_db is None:
            return None
        there = tuple(zip(links, path, strict=False))
        back = tuple(map(self._survey.blueprint.back, reversed(there)))
        key = mode, min(there, back)
        if key not in self._margins:
            needed_db = mode.min_gsnr_db + self._margin_db
            with _GNPY:
                self._margins[key] = min(self._one_way(mode, needed_db, r) for r in (there, back))
            if self._own:
                self._monitor.progress(STAGE, len(self._margins), 0, "GNPy propagates each route")
        return self._margins[key]

    def hopeful(self, mode: Mode) -> NoiseLimit | None:
        return self._limit(mode, sure=False)

    def sure(self, mode: Mode) -> NoiseLimit | None:
        return self._limit(mode, sure=True)

    def _ghz(self, mode: Mode) -> float:
        spacing = self._spacing_ghz
        return SLOT_GHZ * mode.slots if spacing is None else max(spacing, mode.ghz)

    def _one_way(self, mode: Mode, needed_db: float, route: Route) -> float:
        survey, ghz = self._own or self._survey, self._ghz(mode)
        figures = survey.mode(mode.id, ghz)
        if not self._own:
            lines = survey.lines(figures.comb, route)
            turns = survey.turns(figures.comb, list(pairwise(route)))
            if all(turn.is_level for turn in turns):
                parts = [*(own.line for own in lines), *(turn.impairments for turn in turns)]
                total = sum(parts, lines[0].add + lines[-1].drop)
                if (margin := summed_margin_db(figures, needed_db, total, lines[-1])) is not None:
                    return margin
        return survey.margins_db(mode.id, ghz, [route])[0] + (figures.needed_db - needed_db)

    def _limit(self, mode: Mode, sure: bool) -> NoiseLimit | None:
        if mode.min_gsnr_db is None:
            return None
        with _GNPY:
            if (mode, sure) not in self._limits:
                figures = self._survey.mode(mode.id, self._ghz(mode))
                if not (spread := self._spread(figures.comb, mode.id)):
                    return self._unmeasured(sure)
                needed_db = mode.min_gsnr_db + self._margin_db
                self._limits[mode, sure] = noise_limit(figures, needed_db, spread, sure)
            return self._limits[mode, sure]

    def _spread(self, comb: Comb, note: str) -> ImpairmentRange | None:
        """None if there are no links, or the run was stopped before all were measured."""
        if comb not in self._spreads and self._survey.blueprint.lines:
            with suppress(InterruptedError):
                self._spreads[comb] = spread_of(self._survey, comb, note)
        return self._spreads.get(comb)

    def _unmeasured(self, sure: bool) -> NoiseLimit:
        """Any lightpath may work, and none is sure to."""
        links = (link for link, _ in self._survey.blueprint.lines)
        return NoiseLimit(dict.fromkeys(links, math.inf if sure else 0.0), ((0.0, 1.0),))
