"""The claims in a plan's summary, proved again from its certificate in exact integers."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from rwa.checking.filling import cheapest_filling
from rwa.checking.graph import Graph
from rwa.checking.lightpaths import noun
from rwa.checking.lit_units import LitUnit
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import OpenDemand, OpenRequests
from rwa.checking.residues import rules_out
from rwa.checking.rooms import Rooms, best_end
from rwa.checking.weights import Prices, weight_sets
from rwa.model import Certificate, Plan, Summary
from rwa.model.plan import HeldWeights

_BOUNDS = "lower_bound", "blocked_bound", "cost_bound", "lower_bound_at_cost"
_FLOAT_ERROR = 1e-13  # relative; a cost such as 2/3 can be stated only to so many digits


class Lot(NamedTuple):
    """Open requests that have one price."""

    price: int
    requests: int
    priority: int


def claims_of(plan: Plan) -> list[str]:
    """The keys of the summary that claim something."""
    by_priority = any(row.blocked_bound for row in plan.summary.priorities)
    keys = [key for key in _BOUNDS if getattr(plan.summary, key)]
    return keys + ["priorities"] * by_priority + ["optimal"] * bool(plan.summary.optimal)


class Proof:
    """What the certificate proves about a plan that is otherwise free of faults."""

    def __init__(
        self, graph: Graph, plan: Plan, open_: OpenRequests, mode_rules: ModeRules | None
    ) -> None:
        self._graph = graph
        self._plan = plan
        self._open = open_
        self._mode_rules = mode_rules
        self._pinned = open_.lit
        self._flexible = graph.topology.grid == "flexible"
        halves = [half for own in open_.routable for half in own.halves]
        self._lit = self._spectrum_of([*open_.wholes, *halves])  # in use if every request is served
        spectrum = [one.spectrum[-1] for one in plan.lightpaths]
        self._used = max(spectrum, default=0) if self._flexible else len(set(spectrum))
        self._for_all, self._blocking, self._at_cost, *self._held = weight_sets(
            plan.certificate or Certificate()
        )
        self._prices = lru_cache(None)(lambda own: Prices(graph, own, mode_rules))
        self._weigh = lru_cache(None)(self._lots_and_rooms)

    def _spectrum_of(self, units: Iterable[LitUnit]) -> set[int]:
        tops = {one.spectrum[-1] for unit in units for one in unit.lightpaths}
        return set(range(1, max(tops, default=0) + 1)) if self._flexible else tops

    def doubts(self) -> dict[str, str]:
        """Why each claim that does not follow from the certificate does not, by its key."""
        summary, doubts = self._plan.summary, {}
        only = "the certificate proves only"
        if self._plan.certificate is None:
            only = "without a certificate the proved bound is"
        for key in _BOUNDS:
            claimed = getattr(summary, key)
            proved = getattr(self, key) if claimed else 0
            if claimed and claimed > proved * (1 + _FLOAT_ERROR):
                doubts[key] = f"summary.{key} says {claimed}, but {only} {proved}"
        for row in summary.priorities:
            if row.blocked_bound and row.blocked_bound > (
                proved := self._level_bound(row.priority)
            ):
                claim = f"{row.blocked_bound} of priority {row.priority} must be blocked"
                doubts["priorities"] = f"summary.priorities says that {claim}, but {only} {proved}"
        if summary.optimal and (doubt := self._doubt()):
            doubts["optimal"] = f"summary.optimal is true, but {doubt}"
        return doubts

    def confirmed(self) -> Summary:
        """The summary, with each claim lowered to what is proved."""
        summary = self._plan.summary
        bounds = {
            key: min(own, getattr(self, key)) for key in _BOUNDS if (own := getattr(summary, key))
        }
        rows = (
            replace(
                row,
                blocked_bound=row.blocked_bound
                and min(row.blocked_bound, self._level_bound(row.priority)),
            )
            for row in summary.priorities
        )
        return replace(
            summary, **bounds, priorities=tuple(rows), optimal=summary.optimal and not self._doubt()
        )

    @cached_property
    def lower_bound(self) -> int:
        """Carrying every routable request takes at least this much spectrum."""
        prices = self._prices(self._for_all)
        wanted = self._open.routable
        need = sum(cheapest_filling(prices, own).price for own in wanted)
        rooms = self._rooms(self._for_all, self._lit)
        least = self._spectrum_for(need, rooms, self._lit, bool(wanted))
        claimed = max(
            self._plan.summary.lower_bound or 0, self._used * bool(self._plan.summary.optimal)
        )
        while least < min(claimed, self._used) and self._widths_rule_out(least, rooms, need):
            least += 1
        return least

    def _widths_rule_out(self, highest: int, rooms: Rooms, need: int) -> bool:
        own, wanted, others = self._for_all, self._open.by_demand, highest - len(self._lit)
        all_priced = wanted == self._open.routable and all(w.priced == w.requests for w in wanted)
        if self._mode_rules or not (self._flexible and all_priced and own.weights):
            return False
        free = [
            self._rooms(HeldWeights(None, (replace(one, weight=1),)), self._lit).with_others(others)
            for one in own.weights
        ]
        requests = [(w.demand, w.requests) for w in wanted]
        return rules_out(
            self._prices(own), own.weights, free, requests, rooms.with_others(others) - need
        )

    @cached_property
    def blocked_bound(self) -> int:
        """Every plan blocks at least this many requests."""
        lots, rooms = self._weigh(self._blocking)
        return (
            self._open.impossible.total() + self._open.requests.total() - _most(lots, rooms.total())
        )

    @property
    def cost_bound(self) -> float:
        """Carrying every routable request costs at least this."""
        return float(self._least_cost[0])

    @cached_property
    def lower_bound_at_cost(self) -> int:
        """Doing so at that cost takes at least this much spectrum."""
        rooms = self._rooms(self._at_cost, self._lit)
        at_cost = self._spectrum_for(self._least_cost[1], rooms, self._lit, False)
        return max(self.lower_bound, at_cost)

    @cached_property
    def _least_cost(self) -> tuple[Fraction, int]:
        """The least cost, and the least weight at it. A step of cost outweighs all the weights."""
        if not (mode_rules := self._mode_rules):
            return Fraction(0), 0
        steps = mode_rules.optics.equipment.cost_denominator
        widest = max(map(mode_rules.width, mode_rules.usable), default=1)
        all_weights = sum(int(one.weight) for one in self._at_cost.weights)
        step = 1 + 2 * widest * all_weights * self._open.requests.total()
        prices = Prices(self._graph, self._at_cost, mode_rules, steps * step)
        total = sum(cheapest_filling(prices, own).price for own in self._open.routable)
        return _lit_cost(self._open.wholes, mode_rules) + Fraction(
            total // step, steps
        ), total % step

    def _level_bound(self, priority: int) -> int:
        """The fewest that are blocked of one priority, where the higher ones are held."""
        most = []
        for own in (self._blocking, *(own for own in self._held if own.priority == priority)):
            lots, rooms = self._weigh(own)
            room = rooms.total()
            left = None if room is None else room - self._need(lots, above=priority)
            most.append(_most((lot for lot in lots if lot.priority == priority), left))
        return self._open.impossible[priority] + self._open.requests[priority] - min(most)

    def _doubt(self) -> str | None:
        """Why the plan is not proved optimal, if it is not."""
        open_, used, name = self._open, self._used, noun(self._graph.topology)
        for priority, requests in open_.requests.items():
            blocked = requests - open_.served[priority]
            if blocked and self._level_bound(priority) < open_.impossible[priority] + blocked:
                return "it is not proved that no plan serves more requests"
        complete = open_.served == open_.requests
        listed = [] if complete else [*open_.wholes, *self._needed_halves()]
        if mode_rules := self._mode_rules:
            least = self._least_cost[0] if complete else _lit_cost(listed, mode_rules)
            if mode_rules.cost(self._plan.lightpaths) > least:
                return "it is not proved that no plan serves these requests for less"
        if complete:
            bound = self.lower_bound_at_cost if mode_rules else self.lower_bound
            if used <= bound:
                return None
            return f"the plan uses {used} {name}s and only {bound} are proved needed"
        lit = self._spectrum_of(listed)
        held = (own for own in self._held if own.priority is None)
        for own in (*held, self._blocking, self._for_all):
            need = self._need(self._weigh(own)[0])
            if used <= self._spectrum_for(need, self._rooms(own, lit), lit, bool(+open_.served)):
                return None
        return f"it is not proved that these requests need {used} {name}s"

    def _needed_halves(self) -> Iterator[LitUnit]:
        """Those without which no plan serves as many requests, by priority, as this one."""
        open_ = self._open
        blocked = open_.requests - open_.served
        prices = self._prices(self._blocking)
        lots, rooms = self._weigh(self._blocking)
        for own in (own for own in open_.routable if own.halves):
            others = list((Counter(lots) - Counter(self._lots(prices, own))).elements())
            for half in own.halves:
                left = sorted([*others, *self._lots(prices, own.without(half))])
                too_few = _most(left, rooms.total()) < open_.served.total()
                if too_few or half.carries > blocked[own.demand.priority]:
                    yield half

    def _need(self, lots: list[Lot], above: float = -math.inf) -> int:
        """The least weight that as many requests as are served take up, at these priorities."""
        left, need = self._open.served.copy(), 0
        for price, requests, priority in lots:
            taken = min(requests, left[priority]) * (priority > above)
            left[priority] -= taken
            need += taken * price
        return need

    def _spectrum_for(self, need: int, rooms: Rooms, lit: set[int], any_lightpath: bool) -> int:
        others = rooms.others_needed(need)
        if others is None:  # no plan has room, so whatever a smaller need would prove holds too
            others = rooms.others_needed(rooms.total() or 0)
        tight = len(lit) + (others or 0)
        least = max(
            len(lit), int(any_lightpath), -(-need // rooms.empty) if rooms.empty else 0, tight
        )
        if not self._flexible or least <= len(lit) or not (widths := self._widths()):
            return least
        starts = self._mode_rules.lowest_starts if self._mode_rules else ()
        end = best_end(self._graph.topology, self._pinned, widths, least, starts)
        # A lit lightpath cannot slide down, so a plan that lists it may end where it does.
        tops = (one.spectrum[-1] for one in self._open.optional)
        return min([end, *(top for top in tops if top >= least)])

    def _widths(self) -> set[int]:
        if mode_rules := self._mode_rules:
            return set(map(mode_rules.width, mode_rules.usable))
        return {own.demand.slots for own in self._open.by_demand}

    def _rooms(self, own: HeldWeights, lit: set[int]) -> Rooms:
        topology = self._graph.topology
        return Rooms(topology, self._plan.direction, own.weights, self._pinned, lit, own.cuts)

    def _lots_and_rooms(self, own: HeldWeights) -> tuple[list[Lot], Rooms]:
        """The open requests, cheapest first, and the room for them."""
        prices = self._prices(own)
        lots = (lot for wanted in self._open.by_demand for lot in self._lots(prices, wanted))
        return sorted(lots), self._rooms(own, self._lit)

    def _lots(self, prices: Prices, own: OpenDemand) -> Iterator[Lot]:
        priority = own.demand.priority
        priced = own.priced
        if priced:
            yield Lot(prices.a_request(own.demand, priced), priced, priority)
        # A half pays for its partner, unless that may be lit too, or may carry several requests.
        roles = {half.paths[0][0].role for half in own.halves}
        paying = [] if self._mode_rules or own.spare_room or len(roles) > 1 else own.halves
        for half in paying:
            yield Lot(prices.partner(half, 1) or 0, 1, priority)
        yield Lot(0, own.requests - priced - len(paying), priority)


def _lit_cost(units: Iterable[LitUnit], mode_rules: ModeRules) -> Fraction:
    return sum((unit.cost(mode_rules, unit.carries) for unit in units), Fraction(0))


def _most(lots: Iterable[Lot], room: int | None) -> int:
    """How many requests fit in `room` (None is endless), from lots in order of price."""
    if room is None:
        return sum(lot.requests for lot in lots)
    fitted, room = 0, max(room, 0)
    for price, requests, _ in lots:
        taken = min(requests, room // price) if price else requests
        fitted += taken
        room -= taken * price
    return fitted
