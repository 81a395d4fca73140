"""Signal quality as GNPy works it out."""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rwa.model import Equipment, Mode, Topology
from rwa.model.frequencies import Band
from rwa.model.topology import SLOT_GHZ
from rwa.monitor import Monitor
from rwa.physics.curves import noise_limit
from rwa.physics.figures import Comb, Load
from rwa.physics.loads import Loads
from rwa.physics.passbands import HZ_PER_GHZ, Passbands, passbands_of
from rwa.physics.quality import SLACK_DB, too_noisy
from rwa.physics.reach import NoiseLimit
from rwa.physics.receiver import Arrival, out_of_range, summed_margin_db
from rwa.physics.spread import ImpairmentRange, spread_of
from rwa.physics.survey import STAGE, Route, Survey


class GnpyQuality:
    """Margins are sums of the figures of lines and turns, wherever that is exact.

    Elsewhere, and always when `fresh`, GNPy propagates the lightpath from end to end.
    """

    is_exact = False

    def __init__(
        self,
        topology: Topology,
        equipment: Equipment,
        spacing_ghz: float,
        monitor: Monitor,
        fresh: bool,
    ) -> None:
        assert equipment.library
        self._survey = Survey(topology, equipment.library, monitor)
        self._fresh_survey: Survey | None = None  # it reads nothing that is stored on disk
        if fresh:
            self._fresh_survey = Survey(topology, equipment.library, monitor, fresh=True)
        self._links = [link.id for link in topology.links]
        self._spacing_ghz = None if topology.grid == "flexible" else spacing_ghz
        self._equipment = equipment
        self._monitor = monitor
        self._lock = threading.RLock()  # for the surveys
        self._loads: dict[Comb, Loads] = {}
        self._spreads: dict[tuple[Comb, Load], ImpairmentRange] = {}
        self._limits: dict[tuple[Mode, Band | None, bool], NoiseLimit] = {}
        self._margins: dict[tuple[Mode, float, Band | None, Route, bool], float] = {}
        self._propagated = 0  # lightpaths

    @cached_property
    def passbands(self) -> Passbands:
        narrowest = min(self._equipment.modes, key=lambda mode: mode.ghz)
        with self._lock:
            comb = self._survey.mode(narrowest.id, self._ghz(narrowest)).comb
            lines = (self._fresh_survey or self._survey).passbands
        return passbands_of(lines, [(comb.f_min, comb.f_max)])

    def margin_db(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> float | None:
        """Minus infinity where no channel gets through, or the receiver cannot take it at all."""
        if mode.min_gsnr_db is None:
            return None
        route = tuple(zip(links, path, strict=False))
        fresh = self._fresh_survey is not None
        return self._margin_db(mode, self._ghz(mode, slots), band, route, fresh)

    def works(
        self, mode: Mode, path: Sequence[str], links: Sequence[str], band: Band | None
    ) -> bool:
        if mode.min_gsnr_db is None:
            return True
        route = tuple(zip(links, path, strict=False))
        return self._margin_db(mode, self._ghz(mode), band, route, fresh=False) >= -SLACK_DB

    def shortfall(
        self,
        mode: Mode,
        path: Sequence[str],
        links: Sequence[str],
        band: Band | None = None,
        slots: int | None = None,
    ) -> str:
        margin = self.margin_db(mode, path, links, band, slots) or 0
        if margin > -math.inf:
            return too_noisy(margin, mode)
        there = tuple(zip(links, path, strict=False))
        with self._lock:
            figures = self._survey.mode(mode.id, self._ghz(mode, slots))
            for route, site in (there, path[-1]), (self._reversed(there), path[0]):
                arrival = self._arrival(figures.comb, band, route)
                if arrival is None:
                    return f"crosses amplifiers that together pass no channel of mode {mode.id}"
                refusal = out_of_range(figures, mode.id, arrival, site)
                if refusal:
                    return refusal
        return f"is far too noisy for mode {mode.id}"

    def optimistic(self, mode: Mode, band: Band | None = None) -> NoiseLimit | None:
        return self._limit(mode, band, conservative=False)

    def conservative(self, mode: Mode, band: Band | None = None) -> NoiseLimit | None:
        return self._limit(mode, band, conservative=True)

    def _ghz(self, mode: Mode, slots: int | None = None) -> float:
        """The spacing of the channels around a lightpath."""
        if self._spacing_ghz is None:
            return SLOT_GHZ * (slots or mode.slots)
        return max(self._spacing_ghz, mode.ghz)

    def _needed_db(self, mode: Mode) -> float:
        return (mode.min_gsnr_db or 0) + self._equipment.margin_db

    def _reversed(self, route: Route) -> Route:
        return tuple(map(self._survey.blueprint.back, reversed(route)))

    def _margin_db(
        self, mode: Mode, ghz: float, band: Band | None, there: Route, fresh: bool
    ) -> float:
        """The margin in the worse of the two directions."""
        back = self._reversed(there)
        key = mode, ghz, band, min(there, back), fresh
        if key not in self._margins:
            with self._lock, np.errstate(all="ignore"):  # noise may be infinite
                margins = [self._one_way(mode, ghz, band, route, fresh) for route in (there, back)]
            self._margins[key] = min(margins)
            if fresh:
                self._propagated += 1
                self._monitor.progress(STAGE, self._propagated, 0, "GNPy propagates each route")
        return self._margins[key]

    def _one_way(
        self, mode: Mode, ghz: float, band: Band | None, route: Route, fresh: bool
    ) -> float:
        survey = self._fresh_survey if fresh and self._fresh_survey else self._survey
        figures = survey.mode(mode.id, ghz)
        comb = figures.comb
        if not fresh and self._adds_up(comb, route):
            arrival = self._arrival(comb, band, route)
            if arrival is None:
                return -math.inf
            margin = summed_margin_db(figures, self._needed_db(mode), arrival)
            if margin is not None:
                return margin
        margins = survey.margins_db(mode.id, ghz, route)[_in_band(comb, band)]
        if np.isnan(margins).all():
            return -math.inf
        return float(np.nanmin(margins)) + (figures.needed_db - self._needed_db(mode))

    def _adds_up(self, comb: Comb, route: Route) -> bool:
        """Whether the figures of a route are exactly the sum of those of its lines and turns."""
        loads = self._loads_of(comb)
        if not loads.is_known(route):
            return False
        load = loads.of(route)
        turns = self._survey.turns(comb, load, list(pairwise(route))) if load else []
        return all(turn.is_level for turn in turns)

    def _arrival(self, comb: Comb, band: Band | None, route: Route) -> Arrival | None:
        """What reaches the receiver, by adding up lines and turns. None if the band is dark."""
        load = self._loads_of(comb).of(route)
        channels = _lit(comb, load) & _in_band(comb, band)
        if not channels.any():
            return None
        lines = self._survey.lines(comb, load, route)
        turns = self._survey.turns(comb, load, list(pairwise(route)))
        parts = [figures.line for figures in lines] + [turn.impairments for turn in turns]
        last = lines[-1]
        total = sum(parts, lines[0].add + last.drop)
        return Arrival(total[:, channels], last.received_dbm[channels], last.receiver_margin_db[0])

    def _loads_of(self, comb: Comb) -> Loads:
        if comb not in self._loads:
            self._loads[comb] = Loads(comb, self._survey.passbands)
        return self._loads[comb]

    def _limit(self, mode: Mode, band: Band | None, conservative: bool) -> NoiseLimit | None:
        if mode.min_gsnr_db is None:
            return None
        key = mode, band, conservative
        with self._lock:
            if key not in self._limits:
                # If the user stops the measuring, no limit is stored.
                with suppress(InterruptedError), np.errstate(all="ignore"):
                    self._limits[key] = self._measured_limit(mode, band, conservative)
            return self._limits.get(key) or self._unmeasured_limit(conservative)

    def _measured_limit(self, mode: Mode, band: Band | None, conservative: bool) -> NoiseLimit:
        figures = self._survey.mode(mode.id, self._ghz(mode))
        comb = figures.comb
        loads, covers_every_route = self._loads_of(comb).possible()
        if not (covers_every_route or conservative):
            return self._unmeasured_limit(conservative)
        spreads = []
        for load in loads:
            channels = _lit(comb, load) & _in_band(comb, band)
            if channels.any():
                spreads.append(self._spread(comb, load, mode.id).on(channels))
        return noise_limit(figures, self._needed_db(mode), self._links, spreads, conservative)

    def _spread(self, comb: Comb, load: Load, note: str) -> ImpairmentRange:
        if (comb, load) not in self._spreads:
            passed = self._loads_of(comb).passed
            passing = [way for way, channels in passed.items() if load <= channels]
            self._spreads[comb, load] = spread_of(self._survey, comb, load, passing, note)
        return self._spreads[comb, load]

    def _unmeasured_limit(self, conservative: bool) -> NoiseLimit:
        """Any lightpath may work, and none is sure to."""
        noise = math.inf if conservative else 0.0
        return NoiseLimit(dict.fromkeys(self._links, noise), most=((0.0, 1.0),))


def _lit(comb: Comb, load: Load) -> NDArray[np.bool_]:
    """[channel] whether it is part of the load."""
    channels = np.zeros(len(comb.frequencies), np.bool_)
    channels[list(load)] = True
    return channels


def _in_band(comb: Comb, band: Band | None) -> NDArray[np.bool_]:
    """[channel] whether it counts. With no band, all do."""
    ghz = comb.frequencies / HZ_PER_GHZ
    low, high = (band.low_ghz, band.high_ghz) if band else (0, math.inf)
    return (low <= ghz) & (ghz <= high)
