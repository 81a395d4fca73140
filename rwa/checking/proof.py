"""The claims in a plan's summary, proved again from its certificate in exact integers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.lightpaths import in_every_state, spectrum_noun
from rwa.checking.modes import ModeRules
from rwa.checking.open_requests import RequestTally
from rwa.checking.rooms import Rooms, divided_rounding_up, first_possible_end
from rwa.checking.weights import weight_sets
from rwa.model import Certificate, Lightpath, Plan, Summary
from rwa.model.plan import BoundKind, HeldWeights, PriorityResult

_BOUNDS = "lower_bound", "blocked_bound", "cost_bound", "lower_bound_at_cost"
_FLOAT_ERROR = 1e-13  # relative; a cost such as 2/3 can be stated only to so many digits


class Lot(NamedTuple):
    """Open requests that have one price."""

    price: int | Fraction  # of each
    requests: int
    priority: int


def claims_of(plan: Plan) -> list[str]:
    """The keys of the summary that claim something."""
    summary = plan.summary
    keys = [key for key in _BOUNDS if getattr(summary, key)]
    if any(row.blocked_bound for row in summary.priorities):
        keys.append("priorities")
    if summary.optimal:
        keys.append("optimal")
    return keys


class Proof(ABC):
    """What the certificate proves about a plan that is otherwise free of faults.

    Each bound of the summary has a property of the same name here. A subclass says what requests
    must pay: in units of their own, or on shared trunks. That is a proof about the working state.
    Each bound is the best of this and of any proofs about the states after failures.
    """

    def __init__(
        self,
        graph: Graph,
        plan: Plan,
        tally: RequestTally,
        mode_rules: ModeRules | None,
        needed: Iterable[Lightpath],
    ) -> None:
        """The `needed` lit lightpaths are in every plan that serves every request."""
        self._graph = graph
        self._plan = plan
        self._tally = tally
        self._mode_rules = mode_rules
        self._flexible = graph.topology.grid == "flexible"

        self.needed = list(needed)
        self._lit_spectrum = self._spectrum_of(self.needed)
        tops = {one.spectrum[-1] for one in in_every_state(plan)}
        self._spectrum_used = max(tops, default=0) if self._flexible else len(tops)

        for_spectrum, for_blocking, at_cost, *held = weight_sets(plan.certificate or Certificate())
        self._spectrum_weights = for_spectrum
        self._blocking_weights = for_blocking
        self._weights_at_cost = at_cost
        self._held_weights = held
        self._lots_and_room = lru_cache(None)(self._find_lots_and_room)

        # What failures prove. These are filled in before any bound is asked for.
        self.after_failures: dict[BoundKind, list[Proof]] = {"spectrum": [], "blocking": []}
        self.costs_after_failures: list[Fraction] = []

    @property
    def _claimed_spectrum(self) -> int:
        """The most that it is worth proving."""
        summary = self._plan.summary
        if summary.optimal:
            return self._spectrum_used
        return min(summary.lower_bound or 0, self._spectrum_used)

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

    @property
    @abstractmethod
    def _least_spectrum(self) -> int:
        """The least spectrum that serves every routable request."""

    @property
    @abstractmethod
    def _least_cost(self) -> Fraction:
        """The least cost of serving every routable request."""

    @property
    @abstractmethod
    def _weight_at_cost(self) -> int:
        """The least weight that is paid at that cost."""

    @abstractmethod
    def _own_cost(self) -> Fraction:
        """The cost of the plan itself."""

    @abstractmethod
    def _needed_when_blocking(self) -> tuple[Fraction, list[Lightpath]]:
        """The cost and the lit lightpaths that every plan has, if it serves as many as this."""

    @abstractmethod
    def _open_lots(self, weights: HeldWeights) -> Iterable[Lot]:
        """All the open requests, by their prices under these weights."""

    @abstractmethod
    def _widths(self) -> set[int]:
        """The widths that a new lightpath may have."""

    def _lit_credit(self, weights: HeldWeights) -> int:
        """The most of the lots' prices that goes unpaid, since lit lightpaths carry them."""
        return 0

    @cached_property
    def lower_bound(self) -> int:
        """Carrying every routable request takes at least this much spectrum."""
        return max(proof._least_spectrum for proof in (self, *self.after_failures["spectrum"]))

    @cached_property
    def blocked_bound(self) -> int:
        """Every plan blocks at least this many requests."""
        most_served = most_that_fit(*self._lots_and_room(self._blocking_weights))
        least = self._tally.impossible.total() + self._tally.requests.total() - most_served
        return max([least, *(proof.blocked_bound for proof in self.after_failures["blocking"])])

    @property
    def _least_cost_with_spares(self) -> Fraction:
        return max([self._least_cost, *self.costs_after_failures])

    @property
    def cost_bound(self) -> float:
        """Carrying every routable request costs at least this."""
        return float(self._least_cost_with_spares)

    @cached_property
    def lower_bound_at_cost(self) -> int:
        """Carrying every routable request at the least cost takes at least this much spectrum."""
        if self._least_cost_with_spares > self._least_cost:
            return self.lower_bound  # such a plan need not have the cheapest working paths
        lit = self._lit_spectrum
        rooms = self._rooms(self._weights_at_cost, lit)
        at_cost = self._spectrum_for(self._weight_at_cost, rooms, lit, any_lightpath=False)
        return max(self.lower_bound, at_cost)

    def _price_per_step(self) -> int:
        """A price for the least step of cost, which outweighs all the weights at that cost."""
        widest = max(self._widths(), default=1)
        all_weights = sum(int(one.weight) for one in self._weights_at_cost.weights)
        return 1 + 2 * widest * all_weights * self._tally.requests.total()

    def _blocked_bound_of(self, priority: int) -> int:
        """The fewest blocked requests of a priority, in plans that serve as many higher ones."""
        held = [weights for weights in self._held_weights if weights.priority == priority]
        most_served = []
        for weights in (self._blocking_weights, *held):
            lots, room = self._lots_and_room(weights)
            if room is not None:
                room -= self._least_paid_by_served(lots, above_priority=priority)
            of_priority = (lot for lot in lots if lot.priority == priority)
            most_served.append(most_that_fit(of_priority, room))
        least = self._tally.impossible[priority] + self._tally.requests[priority] - min(most_served)
        after = (proof._blocked_bound_of(priority) for proof in self.after_failures["blocking"])
        return max([least, *after])

    def _why_not_optimal(self) -> str | None:
        """Why the plan is not proved optimal; None if it is."""
        if not self._blocks_fewest():
            return "it is not proved that no plan serves more requests"
        serves_all = self._tally.served == self._tally.requests
        needed: list[Lightpath] = []
        if serves_all:
            least_cost = self._least_cost_with_spares
        else:
            least_cost, needed = self._needed_when_blocking()
        if self._own_cost() > least_cost:
            return "it is not proved that no plan serves these requests at a lower cost"
        used = self._spectrum_used
        noun = spectrum_noun(self._graph.topology)
        if serves_all:
            bound = self.lower_bound_at_cost if self._mode_rules else self.lower_bound
            if used > bound:
                return f"the plan uses {used} {noun}s and only {bound} are proved needed"
        elif not self._served_requests_need(used, self._spectrum_of(needed)):
            return f"it is not proved that these requests need {used} {noun}s"
        return None

    def _blocks_fewest(self) -> bool:
        """Whether the blocking of each priority meets its bound."""
        for priority, requests in self._tally.requests.items():
            blocked = requests - self._tally.served[priority]
            with_impossible = blocked + self._tally.impossible[priority]
            if blocked and self._blocked_bound_of(priority) < with_impossible:
                return False
        return True

    def _served_requests_need(self, spectrum: int, lit: set[int]) -> bool:
        """Whether some weights prove that serving as many requests takes this much spectrum."""
        held = [weights for weights in self._held_weights if weights.priority is None]
        serves_any = any(count > 0 for count in self._tally.served.values())
        for weights in (*held, self._blocking_weights, self._spectrum_weights):
            lots, _ = self._lots_and_room(weights)
            need = self._least_paid_by_served(lots) - self._lit_credit(weights)
            if spectrum <= self._spectrum_for(need, self._rooms(weights, lit), lit, serves_any):
                return True
        after = (proof for proofs in self.after_failures.values() for proof in proofs)
        return any(proof._served_requests_need(spectrum, lit) for proof in after)

    def _least_paid_by_served(self, lots: list[Lot], above_priority: float = -math.inf) -> int:
        """The least weight that is paid by as many requests of each priority as the plan serves."""
        left = self._tally.served.copy()
        paid: int | Fraction = 0
        for price, requests, priority in lots:
            if priority > above_priority:
                taken = min(requests, left[priority])
                left[priority] -= taken
                paid += taken * price
        return math.floor(paid)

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
        end = first_possible_end(self._graph.topology, self._tally.lit, widths, least, starts)
        # A lit lightpath cannot slide down, so a plan that lists it may end where it does.
        tops = (one.spectrum[-1] for one in self._tally.optional)
        return min([end, *(top for top in tops if top >= least)])

    def _spectrum_of(self, lightpaths: Iterable[Lightpath]) -> set[int]:
        """The wavelengths of some lightpaths, or all the slots up to their highest."""
        tops = {one.spectrum[-1] for one in lightpaths}
        if self._flexible:
            return set(range(1, max(tops, default=0) + 1))
        return tops

    def _rooms(self, weights: HeldWeights, lit: set[int]) -> Rooms:
        topology = self._graph.topology
        direction = self._plan.direction
        return Rooms(topology, direction, weights.weights, self._tally.lit, lit, weights.cuts)

    def _find_lots_and_room(self, weights: HeldWeights) -> tuple[list[Lot], int | None]:
        """The open requests, cheapest first, and the room for them; None if that is endless."""
        room = self._rooms(weights, self._lit_spectrum).total()
        if room is not None:
            room += self._lit_credit(weights)
        return sorted(self._open_lots(weights)), room


def most_that_fit(lots: Iterable[Lot], room: int | None) -> int:
    """How many requests fit in `room`, from lots in order of price. A room of None is endless."""
    if room is None:
        return sum(lot.requests for lot in lots)
    left: int | Fraction = max(room, 0)
    fitted = 0
    for price, requests, _ in lots:
        taken = min(requests, left // price) if price else requests
        fitted += taken
        left -= taken * price
    return fitted
