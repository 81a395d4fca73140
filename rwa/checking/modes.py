"""Lightpaths against the equipment: each one's mode, its signal quality, and its cost."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from rwa.checking.lightpaths import route_km
from rwa.checking.rules import REACH_SLACK_KM
from rwa.model import Demands, Equipment, Lightpath, Mode, Topology
from rwa.model.topology import SLOT_GHZ
from rwa.physics.quality import SLACK_DB, SignalQuality

MARGIN_ROUNDING = 0.051  # a stated margin may be rounded to a tenth of a decibel


class Optics:
    """The equipment on one network, grid and line rate."""

    def __init__(
        self,
        topology: Topology,
        demands: Demands,
        equipment: Equipment,
        spacing_ghz: float,
        quality: SignalQuality,
    ) -> None:
        self.topology, self.equipment, self.quality = topology, equipment, quality
        self.spacing_ghz, self.line_rate = spacing_ghz, demands.line_rate_gbps
        self.usable = equipment.usable(topology.grid, spacing_ghz, self.line_rate)
        self.holds = {mode.id: mode.carries(self.line_rate) for mode in equipment.modes}
        self.loads = sorted({self.holds[mode.id] for mode in self.usable})

    def width(self, mode: Mode) -> int:
        return mode.slots if self.topology.grid == "flexible" else 1

    def room(self, unit: Iterable[Lightpath]) -> int:
        """The most requests that these lightpaths could carry together."""
        return min(self.holds.get(one.mode or "", 1) for one in unit)

    def cost(self, lightpaths: Iterable[Lightpath]) -> Fraction:
        modes = Counter(one.mode for one in lightpaths)
        known = (mode for mode in self.equipment.modes if mode.id in modes)
        return sum((2 * Fraction(str(mode.cost)) * modes[mode.id] for mode in known), Fraction(0))

    def faults(self, lightpath: Lightpath) -> Iterator[str]:
        """Why a lightpath on a real route cannot be lit in its mode."""
        mode = self.equipment.by_id.get(lightpath.mode or "")
        if mode is None:
            yield (
                f"its mode {lightpath.mode} is not in the equipment"
                if lightpath.mode
                else "has no mode"
            )
            return
        if lightpath.carries > self.holds[mode.id]:
            gbps = lightpath.carries * self.line_rate
            yield f"carries {gbps:,g} Gb/s, but its mode {mode.id} has {mode.gbps:,g}"
        ghz = self.spacing_ghz if lightpath.slots is None else lightpath.slots * SLOT_GHZ
        if mode.ghz > ghz:
            yield f"has {ghz:g} GHz, but its mode {mode.id} needs {mode.ghz:g}"
            return
        km = route_km(self.topology, lightpath.links) or 0
        if mode.max_km is not None and km > mode.max_km + REACH_SLACK_KM:
            yield f"is {km:,.10g} km, but its mode {mode.id} reaches {mode.max_km:,.10g}"
        margin, stated = (
            self.quality.margin_db(mode, lightpath.path, lightpath.links),
            lightpath.margin_db,
        )
        if margin is not None and margin < -SLACK_DB:
            how = f"{-margin:.2f} dB too noisy" if margin > -math.inf else "too distorted"
            yield f"is {how} for its mode {mode.id}"
        elif stated is not None and (margin is None or abs(stated - margin) > MARGIN_ROUNDING):
            truth = "its mode has no limit on GSNR" if margin is None else f"it is {margin:.2f}"
            yield f"states a margin of {stated:g} dB, but {truth}"
