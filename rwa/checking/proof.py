"""The claims in a plan's summary, proved again from its certificate in exact integers."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from rwa.checking.filling import least_price_of_demand
from rwa.checking.graph import Graph
from rwa.checking.lightpaths import spectrum_noun
from rwa.checking.lit_units import LitUnit
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import OpenDemand, OpenRequests
from rwa.checking.residues import widths_rule_out
from rwa.checking.rooms import Rooms, divided_rounding_up, first_possible_end
from rwa.checking.weights import Prices, weight_sets
from rwa.model import Certificate, Plan, Summary
from rwa.model.plan import HeldWeights, PriorityResult

_BOUNDS = "lower_bound", "blocked_bound", "cost_bound", "lower_bound_at_cost"
_FLOAT_ERROR = 1e-13  # relative; a cost such as 2/3 can be stated only to so many digits


class Lot(NamedTuple):
    """Open requests that have one price."""

    price: int  # of each
    requests: int
    priority: int


class _Cheapest(NamedTuple):
    """The least cost of serving every routable request, and the least weight paid at that cost."""

    cost: Fraction
    weight: int


def claims_of(plan: Plan) -> list[str]:
    """The keys of the summary that claim something."""
    summary = plan.summary
    keys = [key for key in _BOUNDS if getattr(summary, key)]
    if any(row.blocked_bound for row in summary.priorities):
        keys.append("priorities")
    if summary.optimal:
        keys.append("optimal")
    return keys


class Proof:
    """What the certificate proves about a plan that is otherwise free of faults.

    Each bound of the summary has a property of the same name here.
    """

    def __init__(
        self, graph: Graph, plan: Plan, open_requests: OpenRequests, mode_rules: ModeRules | None
    ) -> None:
        self._graph = graph
        self._plan = plan
        self._open = open_requests
        self._mode_rules = mode_rules
        self._flexible = graph.topology.grid == "flexible"

        halves = [half for one in open_requests.routable for half in one.halves]
        # These wavelengths or slots are in use in any plan that serves every request.
        self._lit_spectrum = self._spectrum_of([*open_requests.wholes, *halves])
        tops = {one.spectrum[-1] for one in plan.lightpaths}
        self._spectrum_used = max(tops, default=0) if self._flexible else len(tops)

        for_spectrum, for_blocking, at_cost, *held = weight_sets(plan.certificate or Certificate())
        self._spectrum_weights = for_spectrum
        self._blocking_weights = for_blocking
        self._weights_at_cost = at_cost
        self._held_weights = held
        self._prices = lru_cache(None)(lambda weights: Prices(graph, weights, mode_rules))
        self._lots_and_rooms = lru_cache(None)(self._find_lots_and_rooms)

    def doubts(self) -> dict[str, str]:
        """A fault for each claim that does not follow from the certificate, by the claim's key."""
        summary = self._plan.summary
        doubts = {}
        if self._plan.certificate is None:
            proves_only = "without a certificate the proved bound is"
        else:
            proves_only = "the certificate proves only"
        for key in _BOUNDS:
            claimed = getattr(summary, key)
            if not claimed:
                continue
            proved = getattr(self, key)
            if claimed > proved * (1 + _FLOAT_ERROR):
                doubts[key] = f"summary.{key} says {claimed}, but {proves_only} {proved}"
        for row in summary.priorities:
            if not row.blocked_bound:
                continue
            proved = self._blocked_bound_of(row.priority)
            if row.blocked_bound > proved:
                doubts["priorities"] = (
                    f"summary.priorities says that {row.blocked_bound} of priority {row.priority} "
                    f"must be blocked, but {proves_only} {proved}"
                )
        if summary.optimal:
            doubt = self._why_not_optimal()
            if doubt:
                doubts["optimal"] = f"summary.optimal is true, but {doubt}"
        return doubts

    def confirmed(self) -> Summary:
        """The summary, with each claim lowered to what is proved."""
        summary = self._plan.summary
        bounds = {}
        for key in _BOUNDS:
            claimed = getattr(summary, key)
            if claimed:
                bounds[key] = min(claimed, getattr(self, key))
        priorities = tuple(map(self._confirmed_priority, summary.priorities))
        optimal = summary.optimal and not self._why_not_optimal()
        return replace(summary, **bounds, priorities=priorities, optimal=optimal)

    def _confirmed_priority(self, row: PriorityResult) -> PriorityResult:
        if not row.blocked_bound:
            return row
        proved = self._blocked_bound_of(row.priority)
        return replace(row, blocked_bound=min(row.blocked_bound, proved))

    @cached_property
    def lower_bound(self) -> int:
        """Carrying every routable request takes at least this much spectrum."""
        prices = self._prices(self._spectrum_weights)
        routable = self._open.routable
        need = sum(least_price_of_demand(prices, one) for one in routable)
        rooms = self._rooms(self._spectrum_weights, self._lit_spectrum)
        least = self._spectrum_for(need, rooms, self._lit_spectrum, any_lightpath=bool(routable))
        # The argument from widths is slow, so it is taken only as far as the plan's claim.
        summary = self._plan.summary
        claimed = self._spectrum_used
        if not summary.optimal:
            claimed = min(summary.lower_bound or 0, claimed)
        while least < claimed and self._widths_rule_out(least, rooms, need):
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

    @cached_property
    def blocked_bound(self) -> int:
        """Every plan blocks at least this many requests."""
        lots, rooms = self._lots_and_rooms(self._blocking_weights)
        most_served = _most_that_fit(lots, rooms.total())
        return self._open.impossible.total() + self._open.requests.total() - most_served

    @property
    def cost_bound(self) -> float:
        """Carrying every routable request costs at least this."""
        return float(self._cheapest.cost)

    @cached_property
    def lower_bound_at_cost(self) -> int:
        """Carrying every routable request at the least cost takes at least this much spectrum."""
        lit = self._lit_spectrum
        rooms = self._rooms(self._weights_at_cost, lit)
        at_cost = self._spectrum_for(self._cheapest.weight, rooms, lit, any_lightpath=False)
        return max(self.lower_bound, at_cost)

    @cached_property
    def _cheapest(self) -> _Cheapest:
        """One search finds both figures, since the least step of cost outweighs all the weights."""
        mode_rules = self._mode_rules
        if mode_rules is None:
            return _Cheapest(Fraction(0), 0)
        steps_per_cost = mode_rules.optics.equipment.cost_denominator
        widest = max(map(mode_rules.width, mode_rules.usable), default=1)
        all_weights = sum(int(one.weight) for one in self._weights_at_cost.weights)
        price_per_step = 1 + 2 * widest * all_weights * self._open.requests.total()
        price_per_cost = steps_per_cost * price_per_step
        prices = Prices(self._graph, self._weights_at_cost, mode_rules, price_per_cost)
        total = sum(least_price_of_demand(prices, one) for one in self._open.routable)
        cost_steps, weight = divmod(total, price_per_step)
        lit_cost = _lit_cost(self._open.wholes, mode_rules)
        return _Cheapest(lit_cost + Fraction(cost_steps, steps_per_cost), weight)

    def _blocked_bound_of(self, priority: int) -> int:
        """The fewest blocked requests of a priority, in plans that serve as many higher ones."""
        held = [weights for weights in self._held_weights if weights.priority == priority]
        most_served = []
        for weights in (self._blocking_weights, *held):
            lots, rooms = self._lots_and_rooms(weights)
            room = rooms.total()
            if room is not None:
                room -= self._least_paid_by_served(lots, above_priority=priority)
            of_priority = (lot for lot in lots if lot.priority == priority)
            most_served.append(_most_that_fit(of_priority, room))
        return self._open.impossible[priority] + self._open.requests[priority] - min(most_served)

    def _why_not_optimal(self) -> str | None:
        """Why the plan is not proved optimal; None if it is."""
        if not self._blocks_fewest():
            return "it is not proved that no plan serves more requests"
        serves_all = self._open.served == self._open.requests
        needed_units = [] if serves_all else [*self._open.wholes, *self._needed_halves()]
        mode_rules = self._mode_rules
        if mode_rules:
            least_cost = self._cheapest.cost if serves_all else _lit_cost(needed_units, mode_rules)
            if mode_rules.cost(self._plan.lightpaths) > least_cost:
                return "it is not proved that no plan serves these requests at a lower cost"
        used = self._spectrum_used
        noun = spectrum_noun(self._graph.topology)
        if serves_all:
            bound = self.lower_bound_at_cost if mode_rules else self.lower_bound
            if used > bound:
                return f"the plan uses {used} {noun}s and only {bound} are proved needed"
        elif not self._served_requests_need(used, self._spectrum_of(needed_units)):
            return f"it is not proved that these requests need {used} {noun}s"
        return None

    def _blocks_fewest(self) -> bool:
        """Whether the blocking of each priority meets its bound."""
        for priority, requests in self._open.requests.items():
            blocked = requests - self._open.served[priority]
            with_impossible = blocked + self._open.impossible[priority]
            if blocked and self._blocked_bound_of(priority) < with_impossible:
                return False
        return True

    def _served_requests_need(self, spectrum: int, lit: set[int]) -> bool:
        """Whether some weights prove that serving as many requests takes this much spectrum."""
        held = [weights for weights in self._held_weights if weights.priority is None]
        serves_any = any(count > 0 for count in self._open.served.values())
        for weights in (*held, self._blocking_weights, self._spectrum_weights):
            lots, _ = self._lots_and_rooms(weights)
            need = self._least_paid_by_served(lots)
            if spectrum <= self._spectrum_for(need, self._rooms(weights, lit), lit, serves_any):
                return True
        return False

    def _needed_halves(self) -> Iterator[LitUnit]:
        """The lit halves without which no plan serves as many requests, by priority, as this."""
        blocked = self._open.requests - self._open.served
        prices = self._prices(self._blocking_weights)
        lots, rooms = self._lots_and_rooms(self._blocking_weights)
        for open_demand in self._open.routable:
            if not open_demand.halves:
                continue
            other_lots = Counter(lots) - Counter(self._lots(prices, open_demand))
            for half in open_demand.halves:
                lots_left = self._lots(prices, open_demand.without(half))
                without_half = sorted([*other_lots.elements(), *lots_left])
                too_few = _most_that_fit(without_half, rooms.total()) < self._open.served.total()
                if too_few or half.carries > blocked[open_demand.demand.priority]:
                    yield half

    def _least_paid_by_served(self, lots: list[Lot], above_priority: float = -math.inf) -> int:
        """The least weight that is paid by as many requests of each priority as the plan serves."""
        left = self._open.served.copy()
        paid = 0
        for price, requests, priority in lots:
            if priority > above_priority:
                taken = min(requests, left[priority])
                left[priority] -= taken
                paid += taken * price
        return paid

    def _spectrum_for(self, need: int, rooms: Rooms, lit: set[int], any_lightpath: bool) -> int:
        """The fewest wavelengths, or the lowest highest slot, with room for the weight `need`."""
        others = rooms.others_needed(need)
        if others is None:  # no plan has room, so whatever a smaller need would prove holds too
            others = rooms.others_needed(rooms.total() or 0)
        least = len(lit) + (others or 0)
        if any_lightpath:
            least = max(least, 1)
        if rooms.when_empty:
            least = max(least, divided_rounding_up(need, rooms.when_empty))
        if self._flexible and least > len(lit):
            return self._first_possible_end(least)
        return least

    def _first_possible_end(self, least: int) -> int:
        """The first slot from `least` up that can be the highest of a best plan."""
        widths = self._widths()
        if not widths:
            return least
        starts = self._mode_rules.lowest_starts if self._mode_rules else ()
        end = first_possible_end(self._graph.topology, self._open.lit, widths, least, starts)
        # A lit lightpath cannot slide down, so a plan that lists it may end where it does.
        tops = (one.spectrum[-1] for one in self._open.optional)
        return min([end, *(top for top in tops if top >= least)])

    def _widths(self) -> set[int]:
        if self._mode_rules:
            return set(map(self._mode_rules.width, self._mode_rules.usable))
        return {one.demand.slots for one in self._open.by_demand}

    def _spectrum_of(self, units: Iterable[LitUnit]) -> set[int]:
        """The wavelengths of some lit units, or all the slots up to their highest."""
        tops = {one.spectrum[-1] for unit in units for one in unit.lightpaths}
        if self._flexible:
            return set(range(1, max(tops, default=0) + 1))
        return tops

    def _rooms(self, weights: HeldWeights, lit: set[int]) -> Rooms:
        topology = self._graph.topology
        direction = self._plan.direction
        return Rooms(topology, direction, weights.weights, self._open.lit, lit, weights.cuts)

    def _find_lots_and_rooms(self, weights: HeldWeights) -> tuple[list[Lot], Rooms]:
        """The open requests, cheapest first, and the room for them."""
        prices = self._prices(weights)
        lots = [lot for one in self._open.by_demand for lot in self._lots(prices, one)]
        return sorted(lots), self._rooms(weights, self._lit_spectrum)

    def _lots(self, prices: Prices, open_demand: OpenDemand) -> Iterator[Lot]:
        """A demand's open requests by price. Those that lit lightpaths could carry are free."""
        priority = open_demand.demand.priority
        priced = open_demand.priced
        if priced:
            yield Lot(prices.per_request(open_demand.demand, priced), priced, priority)
        # A half pays for its partner, unless that may be lit too, or may carry several requests.
        roles = {half.paths[0][0].role for half in open_demand.halves}
        partner_may_be_lit = open_demand.spare_room > 0 or len(roles) > 1
        paying = [] if self._mode_rules or partner_may_be_lit else open_demand.halves
        for half in paying:
            yield Lot(prices.for_partner(half, 1) or 0, 1, priority)
        yield Lot(0, open_demand.requests - priced - len(paying), priority)


def _lit_cost(units: Iterable[LitUnit], mode_rules: ModeRules) -> Fraction:
    return sum((unit.cost(mode_rules, unit.carries) for unit in units), Fraction(0))


def _most_that_fit(lots: Iterable[Lot], room: int | None) -> int:
    """How many requests fit in `room`, from lots in order of price. A room of None is endless."""
    if room is None:
        return sum(lot.requests for lot in lots)
    room = max(room, 0)
    fitted = 0
    for price, requests, _ in lots:
        taken = min(requests, room // price) if price else requests
        fitted += taken
        room -= taken * price
    return fitted
