"""Lightpaths against the equipment: each one's mode, its signal quality, and its cost.

Widths, capacities and costs are worked out here from the figures that each mode states. The
solver has its own arithmetic for them, so that a fault in either one shows.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from rwa.checking.lightpaths import route_km
from rwa.checking.rules import REACH_SLACK_KM
from rwa.checking.spares import spares_by_mode
from rwa.model import Demand, Lightpath, Mode, Plan
from rwa.model.clients import Client, client_gbps
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.topology import SLOT_GHZ
from rwa.physics.optics import Optics
from rwa.physics.quality import SLACK_DB

MARGIN_ROUNDING = 0.051  # a stated margin may be rounded to a tenth of a decibel
_TRANSCEIVERS_PER_LIGHTPATH = 2


class ModeRules:
    """What the verifier holds a plan's modes to, on one network, grid and line rate."""

    def __init__(self, optics: Optics) -> None:
        self._flexible = optics.topology.grid == "flexible"
        modes = optics.equipment.modes
        self.gbps = {mode.id: Fraction(str(mode.gbps)) for mode in modes}
        self._holds: dict[Client, dict[str, int]] = {}  # by client
        self._slots = {mode.id: math.ceil(_ratio(mode.ghz, SLOT_GHZ)) for mode in modes}
        fitting = (mode for mode in modes if self._flexible or mode.ghz <= optics.spacing_ghz)
        self.usable = [mode for mode in fitting if mode.gbps >= optics.least_request_gbps]
        self.rates = sorted({mode.gbps for mode in self.usable})
        # The spectrum that can be lit depends on the modes and their widths, so it takes these.
        self.optics = replace(optics, usable=tuple(self.usable), slots=self._slots)
        self.choices = self.optics.in_each_band(self.usable)

    @property
    def lowest_starts(self) -> set[int]:
        """The wavelengths or slots below which some mode cannot be lit in some band."""
        spectrum = self.optics.spectrum
        if not spectrum:
            return set()
        return {spectrum.starts(mode, band).start for mode, band in self.choices if band}

    @property
    def switch_cost_per_gbps(self) -> Fraction:
        return _ratio(self.optics.equipment.switch_cost, SWITCH_COST_GBPS)

    def holds(self, demand: Demand | None) -> dict[str, int]:
        """By mode, the most requests of a demand that one lightpath carries.

        With no demand, they are the smallest requests of all.
        """
        client = self._client(demand)
        if client not in self._holds:
            size = client_gbps(client)
            self._holds[client] = {name: gbps // size for name, gbps in self.gbps.items()}
        return self._holds[client]

    def loads(self, demand: Demand) -> list[int]:
        """The numbers of a demand's requests that the usable modes hold, rising."""
        holds = self.holds(demand)
        return sorted({holds[mode.id] for mode in self.usable} - {0})

    def rate_for(self, demand: Demand, requests: int) -> float:
        """The rate of the slowest mode that holds so many requests; infinite if none does."""
        holds = self.holds(demand)
        rates = (mode.gbps for mode in self.usable if holds[mode.id] >= requests)
        return min(rates, default=math.inf)

    def _client(self, demand: Demand | None) -> Client:
        if demand is None:
            return self.optics.least_request_gbps
        return self.optics.line_rate if demand.client is None else demand.client

    def width(self, mode: Mode) -> int:
        """The slots that a new lightpath takes, or 1 on the fixed grid."""
        return self._slots[mode.id] if self._flexible else 1

    def lightpath_cost(self, mode: Mode) -> Fraction:
        return _TRANSCEIVERS_PER_LIGHTPATH * mode.exact_cost

    def cost(self, lightpaths: Iterable[Lightpath]) -> Fraction:
        """The cost of those lightpaths whose modes are in the equipment."""
        uses = Counter(lightpath.mode for lightpath in lightpaths)
        costs = (self.lightpath_cost(mode) * uses[mode.id] for mode in self.optics.equipment.modes)
        return sum(costs, Fraction(0))

    def cost_with_spares(self, plan: Plan) -> Fraction:
        """The cost of all a plan's transceivers."""
        spares = spares_by_mode(plan)
        costs = (mode.exact_cost * spares[mode.id] for mode in self.optics.equipment.modes)
        return sum(costs, self.cost(plan.lightpaths))

    def faults(self, lightpath: Lightpath, demand: Demand | None = None) -> Iterator[str]:
        """Why a lightpath on a real route cannot be lit in its mode, or hold its requests.

        What a trunk holds is judged with its services, and not here.
        """
        optics = self.optics
        mode = optics.equipment.by_id.get(lightpath.mode or "")
        if mode is None:
            if lightpath.mode:
                yield f"has the mode {lightpath.mode}, which is not in the equipment"
            else:
                yield "has no mode"
            return
        if lightpath.trunk is None and lightpath.carries > self.holds(demand)[mode.id]:
            gbps = float(lightpath.carries * client_gbps(self._client(demand)))
            yield f"carries {gbps:,g} Gb/s, but its mode {mode.id} has {mode.gbps:,g}"
        ghz = optics.spacing_ghz if lightpath.slots is None else lightpath.slots * SLOT_GHZ
        if mode.ghz > ghz:
            yield f"has {ghz:g} GHz, but its mode {mode.id} needs {mode.ghz:g}"
            return
        km = route_km(optics.topology, lightpath.links) or 0
        if mode.max_km is not None and km > mode.max_km + REACH_SLACK_KM:
            yield f"is {km:,.10g} km, but its mode {mode.id} reaches {mode.max_km:,.10g}"
        out_of_band = list(optics.spectrum.faults(lightpath)) if optics.spectrum else []
        yield from out_of_band or self._margin_faults(lightpath)

    def _margin_faults(self, lightpath: Lightpath) -> Iterator[str]:
        margin = self.optics.margin_db(lightpath)
        stated = lightpath.margin_db
        if margin is not None and margin < -SLACK_DB:
            yield self.optics.quality.shortfall(*self.optics.signal(lightpath))
        elif stated is None:
            return
        elif margin is None:
            yield f"states a margin of {stated:g} dB, but its mode has no limit on GSNR"
        elif abs(stated - margin) > MARGIN_ROUNDING:
            yield f"states a margin of {stated:g} dB, but it is {margin:.2f}"


def _ratio(figure: float, unit: float) -> Fraction:
    """The quotient of two numbers as they were written, free of binary rounding."""
    return Fraction(str(figure)) / Fraction(str(unit))
