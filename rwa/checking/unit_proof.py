"""The claims of a plan in which each demand has lightpaths of its own."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from rwa.checking.filling import least_price_of_demand
from rwa.checking.graph import Graph
from rwa.checking.lit_units import LitUnit
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import OpenDemand, OpenRequests
from rwa.checking.proof import Lot, Proof, most_that_fit
from rwa.checking.residues import widths_rule_out
from rwa.checking.rooms import Rooms
from rwa.checking.weights import Prices
from rwa.model import Lightpath, Plan
from rwa.model.plan import HeldWeights


class _Cheapest(NamedTuple):
    """The least cost of serving every routable request, and the least weight paid at that cost."""

    cost: Fraction
    weight: int


class UnitProof(Proof):
    def __init__(
        self,
        graph: Graph,
        plan: Plan,
        open_requests: OpenRequests,
        mode_rules: ModeRules | None,
        needed: Iterable[Lightpath] = (),
    ) -> None:
        pending = [unit for one in open_requests.routable for unit in one.pending]
        needed = [*needed, *_lightpaths_of([*open_requests.wholes, *pending])]
        super().__init__(graph, plan, open_requests, mode_rules, needed)
        self._open = open_requests
        self._prices = lru_cache(None)(lambda weights: Prices(graph, weights, mode_rules))

    @property
    def _least_spectrum(self) -> int:
        prices = self._prices(self._spectrum_weights)
        routable = self._open.routable
        need = sum(least_price_of_demand(prices, one) for one in routable)
        rooms = self._rooms(self._spectrum_weights, self._lit_spectrum)
        least = self._spectrum_for(need, rooms, self._lit_spectrum, any_lightpath=bool(routable))
        # The argument from widths is slow, so it is taken only as far as the plan's claim.
        while least < self._claimed_spectrum and self._widths_rule_out(least, rooms, need):
            least += 1
        return least

    def _widths_rule_out(self, highest_slot: int, rooms: Rooms, need: int) -> bool:
        weights = self._spectrum_weights.weights
        if self._mode_rules or not self._flexible or not weights:
            return False
        demands = self._open.by_demand
        if demands != self._open.routable or any(one.priced != one.requests for one in demands):
            return False
        unlit_slots = highest_slot - len(self._lit_spectrum)
        free_slots = []
        for one in weights:
            link_alone = HeldWeights(None, (replace(one, weight=1),))
            free_slots.append(self._rooms(link_alone, self._lit_spectrum).with_others(unlit_slots))
        prices = self._prices(self._spectrum_weights)
        requests = [(one.demand, one.requests) for one in demands]
        slack = rooms.with_others(unlit_slots) - need
        return widths_rule_out(prices, weights, free_slots, requests, slack)

    @property
    def _least_cost(self) -> Fraction:
        return self._cheapest.cost

    @property
    def _weight_at_cost(self) -> int:
        return self._cheapest.weight

    @cached_property
    def _cheapest(self) -> _Cheapest:
        """One search finds both figures, since the least step of cost outweighs all the weights."""
        mode_rules = self._mode_rules
        if mode_rules is None:
            return _Cheapest(Fraction(0), 0)
        steps_per_cost = mode_rules.optics.equipment.cost_denominator
        price_per_step = self._price_per_step()
        price_per_cost = steps_per_cost * price_per_step
        prices = Prices(self._graph, self._weights_at_cost, mode_rules, price_per_cost)
        total = sum(least_price_of_demand(prices, one) for one in self._open.routable)
        cost_steps, weight = divmod(total, price_per_step)
        lit_cost = _lit_cost(self._open.wholes, mode_rules)
        return _Cheapest(lit_cost + Fraction(cost_steps, steps_per_cost), weight)

    def _own_cost(self) -> Fraction:
        return self._mode_rules.cost_with_spares(self._plan) if self._mode_rules else Fraction(0)

    def _needed_when_blocking(self) -> tuple[Fraction, list[Lightpath]]:
        units = [*self._open.wholes, *self._needed_pending()]
        cost = _lit_cost(units, self._mode_rules) if self._mode_rules else Fraction(0)
        return cost, _lightpaths_of(units)

    def _needed_pending(self) -> Iterator[LitUnit]:
        """The pending units without which no plan serves as many requests, by priority, as this."""
        blocked = self._open.requests - self._open.served
        prices = self._prices(self._blocking_weights)
        lots, room = self._lots_and_room(self._blocking_weights)
        for open_demand in self._open.routable:
            if not open_demand.pending:
                continue
            other_lots = Counter(lots) - Counter(self._lots(prices, open_demand))
            for unit in open_demand.pending:
                lots_left = self._lots(prices, open_demand.without(unit))
                without_unit = sorted([*other_lots.elements(), *lots_left])
                too_few = most_that_fit(without_unit, room) < self._open.served.total()
                if too_few or unit.carries > blocked[open_demand.demand.priority]:
                    yield unit

    def _widths(self) -> set[int]:
        if self._mode_rules:
            return set(map(self._mode_rules.width, self._mode_rules.usable))
        return {one.demand.slots for one in self._open.by_demand}

    def _open_lots(self, weights: HeldWeights) -> list[Lot]:
        prices = self._prices(weights)
        return [lot for one in self._open.by_demand for lot in self._lots(prices, one)]

    def _lots(self, prices: Prices, open_demand: OpenDemand) -> Iterator[Lot]:
        """A demand's open requests by price. Those that lit lightpaths could carry are free."""
        priority = open_demand.demand.priority
        priced = open_demand.priced
        if priced:
            yield Lot(prices.per_request(open_demand.demand, priced), priced, priority)
        # A half pays for its partner, unless that may be lit too, or may carry several requests.
        halves = [unit for unit in open_demand.pending if unit.is_half]
        roles = {half.paths[0][0].role for half in halves}
        partner_may_be_lit = open_demand.spare_room > 0 or len(roles) > 1
        paying = [] if self._mode_rules or partner_may_be_lit else halves
        for half in paying:
            yield Lot(prices.for_partner(half, 1) or 0, 1, priority)
        yield Lot(0, open_demand.requests - priced - len(paying), priority)


def _lit_cost(units: Iterable[LitUnit], mode_rules: ModeRules) -> Fraction:
    return sum((unit.cost(mode_rules, unit.carries) for unit in units), Fraction(0))


def _lightpaths_of(units: Iterable[LitUnit]) -> list[Lightpath]:
    return [one for unit in units for one in unit.lightpaths]
