"""Whether the reason that a plan gives for blocking a request is the true one."""

import math
from collections import Counter
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from typing import get_args

from rwa.checking.diversity import Partners
from rwa.checking.existence import RouteExistence
from rwa.checking.graph import Graph
from rwa.checking.lit_service import LitService
from rwa.checking.modes import ModeRules
from rwa.checking.rules import DemandRules, partner_rules, route_of, rules_of
from rwa.model import Blocked, Demand, Demands, Lightpath, Plan, Reason

_IN_ORDER_OF_TESTING: tuple[Reason, ...] = (
    "no-path",
    "route-constraint",
    "reach",
    "no-disjoint-path",
    "capacity",
)


@dataclass
class Reasons:
    """The blocked requests by demand, as far as searching for their routes has settled them."""

    faults: list[str] = field(default_factory=list)
    impossible: Counter[str] = field(default_factory=Counter)  # shown to have no route
    stranded: Counter[str] = field(default_factory=Counter)  # a lit half can have no partner
    undecided: Counter[str] = field(default_factory=Counter)  # called impossible; no route found
    unconfirmed: set[str] = field(default_factory=set)  # not counted as impossible; search gave up
    # With grooming: blocked clients that have no trunk of their own, but might ride others.
    unsettled: Counter[str] = field(default_factory=Counter)
    # The search for a route apart from their diverse partners gave up. No bound depends on it.
    maybe_apart: set[str] = field(default_factory=set)

    @property
    def doubtful(self) -> set[str]:
        """The demands for which a search gave up."""
        return {*self.undecided, *self.unconfirmed}

    def taken_as_impossible(self, trusting: bool) -> Counter[str]:
        return self.impossible + self.undecided if trusting else self.impossible


def unit_examiner(
    graph: Graph, demands: Demands, plan: Plan, lit: LitService, mode_rules: ModeRules | None
) -> "Examiner":
    """For a plan in which each demand has lightpaths of its own."""
    served = {lightpath.demand for lightpath in plan.lightpaths}
    set_aside = set(filter(lit.has_set_aside, demands.by_id))
    partners = Partners(graph, demands, plan)
    return Examiner(graph, lit.halves, mode_rules, served, partners, set_aside)


class Examiner:
    """Searches for the routes of blocked demands, and gathers the outcomes in `reasons`."""

    def __init__(
        self,
        graph: Graph,
        halves: Callable[[str], list[Lightpath]],
        mode_rules: ModeRules | None,
        served: set[str],
        partners: Partners,
        set_aside: Container[str] = (),
    ) -> None:
        """`halves` gives the lit paths of a demand that the plan leaves without a partner."""
        self._graph = graph
        self._halves = halves
        self._mode_rules = mode_rules
        self._served = served  # the demands that have a lightpath, and so a route
        self._partners = partners
        self._set_aside = set_aside  # the demands with a lit unit that the plan blocks
        self._exists = RouteExistence(graph, mode_rules).exists
        self.reasons = Reasons()

    def examine_all(self, demands: Demands, plan: Plan) -> Reasons:
        totals: Counter[tuple[str, Reason]] = Counter()
        for entry in plan.blocked:
            totals[entry.demand, entry.reason] += entry.count
        for (name, reason), count in totals.items():
            if count:
                self.examine(demands.by_id[name], Blocked(name, count, reason))
        return self.reasons

    def true_reason(self, demand: Demand, count: int) -> Reason:
        """The first reason that is shown to apply, or else the last that cannot be refuted."""
        accepted: Reason = "capacity"
        for reason in _IN_ORDER_OF_TESTING:
            outcome = Reasons()
            self.reasons = outcome
            self.examine(demand, Blocked(demand.id, count, reason))
            if outcome.faults:
                continue
            accepted = reason
            if not (outcome.doubtful or outcome.unsettled or outcome.maybe_apart):
                break
        return accepted

    def examine(self, demand: Demand, entry: Blocked) -> None:
        reasons = self.reasons
        if entry.reason == "reach" and self._rate_for(demand, 1) == math.inf:
            reasons.impossible[demand.id] += entry.count  # no mode holds it, whatever its route
            return
        possible = self._possible_reasons(demand)
        is_decided = len(possible) == 1
        # A demand that has a pair of routes may still have none that includes its lit half, or
        # none that keeps apart from its diverse partners.
        may_be_routable = entry.reason == "no-disjoint-path" and "capacity" in possible
        if may_be_routable and self._accept_as_stranded(demand, entry.count, is_decided):
            return
        if may_be_routable and self._accept_as_giving_way(demand, entry.count):
            if not is_decided:
                reasons.unconfirmed.add(demand.id)
            return
        if entry.reason == "capacity" and "capacity" in possible and self._must_give_way(demand):
            reasons.faults.append(
                f"{demand.id}: is blocked as capacity, but {_truth(['no-disjoint-path'])}"
            )
        elif entry.reason not in possible:
            reasons.faults.append(
                f"{demand.id}: is blocked as {entry.reason}, but {_truth(possible)}"
            )
        elif entry.reason == "capacity":
            if not is_decided:
                reasons.unconfirmed.add(demand.id)
        elif is_decided:
            reasons.impossible[demand.id] += entry.count
        else:
            reasons.undecided[demand.id] += entry.count

    def _accept_as_stranded(self, demand: Demand, count: int, is_decided: bool) -> bool:
        """Record blocked requests as those of lit halves with no partner, if they may all be."""
        stranded = 0
        unknown = 0  # the search for a partner gave up
        for half in self._halves(demand.id):
            has_partner = self._has_partner(demand, half)
            if has_partner is None:
                unknown += half.carries
            elif not has_partner:
                stranded += half.carries
        if count > stranded + unknown:
            return False
        self.reasons.stranded[demand.id] += min(count, stranded)
        if not is_decided or count > stranded:
            self.reasons.unconfirmed.add(demand.id)
        return True

    def _accept_as_giving_way(self, demand: Demand, count: int) -> bool:
        """Whether so many requests may have no route that is apart from their diverse partners."""
        closed = self._partners.closed_links(demand)
        if not closed:
            return False
        can_keep_apart = self._can_keep_apart(demand, closed)
        if can_keep_apart is None:
            self.reasons.maybe_apart.add(demand.id)
        if not can_keep_apart:
            return True
        halves = self._halves(demand.id)
        stuck = (half for half in halves if not self._has_partner(demand, half, closed))
        return count <= sum(half.carries for half in stuck)

    def _must_give_way(self, demand: Demand) -> bool:
        """Whether it is shown that no more spectrum would serve it beside its diverse partners."""
        closed = self._partners.closed_links(demand, with_unlisted=False)
        if not closed or self._has_other_ways(demand):
            return False
        can_keep_apart = self._can_keep_apart(demand, closed)
        if can_keep_apart is None:
            self.reasons.maybe_apart.add(demand.id)
        return can_keep_apart is False

    def _has_other_ways(self, demand: Demand) -> bool:
        """Whether something other than a new unit of its own could serve a request."""
        return demand.id in self._set_aside

    def _can_keep_apart(self, demand: Demand, closed: frozenset[int]) -> bool | None:
        if demand.id in self._served:
            return True
        rules = rules_of(self._graph, demand)._replace(load=self._rate_for(demand, 1))
        return self._exists(rules.apart_from(closed))

    def _possible_reasons(self, demand: Demand) -> list[Reason]:
        """The first reason that applies. Any earlier one whose search gave up comes before it."""
        has_lit_route = demand.protection == "none" and demand.id in self._set_aside
        if demand.id in self._served or has_lit_route:
            return ["capacity"]
        possible: list[Reason] = []
        tried = set()
        for reason, rules in self._rules_by_reason(demand):
            if rules in tried:
                continue
            tried.add(rules)
            exists = self._exists(rules)
            if exists is None:
                possible.append(reason)
            elif exists:  # a route under these rules also settles the earlier, looser ones
                possible = []
            else:
                return [*possible, reason]
        return [*possible, "capacity"]

    def _rules_by_reason(self, demand: Demand) -> list[tuple[Reason, DemandRules]]:
        """Ever stricter rules, each with the reason that applies if no route keeps to them."""
        rules = rules_of(self._graph, demand)._replace(load=self._rate_for(demand, 1))
        ends = rules.source, rules.target
        return [
            ("no-path", rules_of(self._graph, Demand("", demand.source, demand.target))),
            ("route-constraint", DemandRules(*ends, via=rules.via, banned=rules.banned)),
            ("reach", rules.alone()),
            ("no-disjoint-path", rules),
        ]

    def _has_partner(
        self, demand: Demand, half: Lightpath, closed: frozenset[int] = frozenset()
    ) -> bool | None:
        """Whether a lit half can be completed, with its working path off the `closed` links."""
        rules = partner_rules(self._graph, demand, half, self._rate_for(demand, half.carries))
        if half.role == "backup":
            return self._exists(rules.without(closed))
        is_apart = closed.isdisjoint(arc // 2 for arc in route_of(self._graph, half))
        return is_apart and self._exists(rules)

    def _rate_for(self, demand: Demand, requests: int) -> float:
        return self._mode_rules.rate_for(demand, requests) if self._mode_rules else 0


def _truth(possible: list[Reason]) -> str:
    if possible == ["capacity"]:
        return "it can be routed"
    in_order = [reason for reason in get_args(Reason) if reason in possible]
    return f"the reason is {' or '.join(in_order)}"
