"""The claims in a plan's summary, proved again from its certificate in exact integers."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.lightpaths import noun
from rwa.checking.modes import Optics
from rwa.checking.open_requests import OpenRequests
from rwa.checking.residues import rules_out
from rwa.checking.rooms import Rooms, best_end
from rwa.checking.weights import Prices, weight_sets
from rwa.model import Certificate, Plan, Summary
from rwa.model.plan import HeldWeights

_BOUNDS = "lower_bound", "blocked_bound", "cost_bound", "lower_bound_at_cost"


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
        self, graph: Graph, plan: Plan, open_: OpenRequests, optics: Optics | None
    ) -> None:
        self._graph, self._plan, self._open, self._optics = graph, plan, open_, optics
        self._existing = [lightpath for lightpath in plan.lightpaths if lightpath.existing]
        self._pinned, self._flexible = (
            [*self._existing, *plan.unlisted],
            graph.topology.grid == "flexible",
        )
        tops = {lightpath.spectrum[-1] for lightpath in self._existing}
        self._lit = set(range(1, max(tops, default=0) + 1)) if self._flexible else tops
        spectrum = [one.spectrum[-1] for one in plan.lightpaths]
        self._used = max(spectrum, default=0) if self._flexible else len(set(spectrum))
        self._for_all, self._blocking, self._at_cost, *self._held = weight_sets(
            plan.certificate or Certificate()
        )
        self._prices = lru_cache(None)(lambda own: Prices(graph, own, optics))
        self._weigh = lru_cache(None)(self._lots_and_rooms)

    def doubts(self) -> dict[str, str]:
        """Why each claim that does not follow from the certificate does not, by its key."""
        summary, doubts = self._plan.summary, {}
        only = "the certificate proves only"
        if self._plan.certificate is None:
            only = "without a certificate the proved bound is"
        for key in _BOUNDS:
            if (claimed := getattr(summary, key)) and claimed > (proved := getattr(self, key)):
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
        prices, wanted = self._prices(self._for_all), self._open.routable
        need = sum(prices.requests(own.demand, own.priced) for own in wanted if own.priced)
        if not self._optics:
            need += sum(prices.other_half(own.demand) * own.halves for own in wanted if own.halves)
        rooms = self._rooms(self._for_all)
        least = self._spectrum_for(need, rooms, any(own.priced or own.halves for own in wanted))
        claimed = max(
            self._plan.summary.lower_bound or 0, self._used * bool(self._plan.summary.optimal)
        )
        while least < min(claimed, self._used) and self._widths_rule_out(least, rooms, need):
            least += 1
        return least

    def _widths_rule_out(self, highest: int, rooms: Rooms, need: int) -> bool:
        own, wanted, others = self._for_all, self._open.by_demand, highest - len(self._lit)
        all_priced = wanted == self._open.routable and all(w.priced == w.requests for w in wanted)
        if self._optics or not (self._flexible and all_priced and own.weights):
            return False
        free = [
            self._rooms(HeldWeights(None, (replace(one, weight=1),))).with_others(others)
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
        rooms = self._rooms(self._at_cost)
        return max(self.lower_bound, self._spectrum_for(self._least_cost[1], rooms, False))

    @cached_property
    def _least_cost(self) -> tuple[Fraction, int]:
        """The least cost, and the least weight at it. A step of cost outweighs all the weights."""
        if not (optics := self._optics):
            return Fraction(0), 0
        steps = math.lcm(*(Fraction(str(mode.cost)).denominator for mode in optics.usable))
        widest, wanted = (
            max(map(optics.width, optics.usable), default=1),
            self._open.routable,
        )
        step = (
            1
            + 2
            * widest
            * sum(int(one.weight) for one in self._at_cost.weights)
            * self._open.requests.total()
        )
        prices = Prices(self._graph, self._at_cost, optics, steps * step)
        total = sum(prices.requests(own.demand, own.priced) for own in wanted if own.priced)
        total += sum(
            prices.other_half(own.demand) // step * step * own.halves
            for own in wanted
            if own.halves
        )
        return optics.cost(self._existing) + Fraction(total // step, steps), total % step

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
        if optics := self._optics:
            least = self._least_cost[0] if complete else optics.cost(self._existing)
            if optics.cost(self._plan.lightpaths) > least:
                return "it is not proved that no plan serves these requests for less"
        if complete:
            bound = self.lower_bound_at_cost if optics else self.lower_bound
            return (
                None
                if used <= bound
                else f"the plan uses {used} {name}s and only {bound} are proved needed"
            )
        candidates = (
            *(own for own in self._held if own.priority is None),
            self._blocking,
            self._for_all,
        )
        for lots, rooms in map(self._weigh, candidates):
            if used <= self._spectrum_for(self._need(lots), rooms, bool(+open_.served)):
                return None
        return f"it is not proved that these requests need {used} {name}s"

    def _need(self, lots: list[Lot], above: float = -math.inf) -> int:
        """The least weight that as many requests as are served take up, at these priorities."""
        left, need = self._open.served.copy(), 0
        for price, requests, priority in lots:
            taken = min(requests, left[priority]) * (priority > above)
            left[priority] -= taken
            need += taken * price
        return need

    def _spectrum_for(self, need: int, rooms: Rooms, any_lightpath: bool) -> int:
        others = rooms.others_needed(need)
        tight = 0 if others is None else len(self._lit) + others
        least = max(
            len(self._lit), int(any_lightpath), -(-need // rooms.empty) if rooms.empty else 0, tight
        )
        if not self._flexible or least <= len(self._lit) or not (widths := self._widths()):
            return least
        return best_end(self._graph.topology, self._pinned, widths, least)

    def _widths(self) -> set[int]:
        if optics := self._optics:
            return {mode.slots for mode in optics.usable}
        return {own.demand.slots for own in self._open.by_demand} | {
            one.slots or 1 for one in self._plan.unlisted if self._open.has_spares
        }

    def _rooms(self, own: HeldWeights) -> Rooms:
        return Rooms(
            self._graph.topology,
            self._plan.direction,
            own.weights,
            self._pinned,
            self._lit,
            own.cuts,
        )

    def _lots_and_rooms(self, own: HeldWeights) -> tuple[list[Lot], Rooms]:
        """The open requests, cheapest first, and the room for them."""
        return sorted(self._lots(self._prices(own))), self._rooms(own)

    def _lots(self, prices: Prices) -> Iterator[Lot]:
        for demand, requests, priced, halves in self._open.by_demand:
            halves *= not self._optics
            yield Lot(0, requests - priced - halves, demand.priority)
            if priced:
                yield Lot(prices.a_request(demand, priced), priced, demand.priority)
            if halves:
                yield Lot(prices.other_half(demand), halves, demand.priority)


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
