"""Whether the reason that a plan gives for blocking a request is the true one."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import get_args

from rwa.checking.graph import Graph
from rwa.checking.lit_service import LitService
from rwa.checking.modes import ModeRules
from rwa.checking.rules import DemandRules, partner_rules, rules_of
from rwa.checking.search import RouteSearch, options_of
from rwa.checking.walks import GaveUp
from rwa.model import Blocked, Demand, Demands, Lightpath, Plan, Reason


@dataclass
class Reasons:
    """The blocked requests by demand, as far as searching for their routes has settled them."""

    faults: list[str] = field(default_factory=list)
    impossible: Counter[str] = field(default_factory=Counter)  # shown to have no route
    stranded: Counter[str] = field(default_factory=Counter)  # a lit half can have no partner
    undecided: Counter[str] = field(default_factory=Counter)  # called impossible; no route found
    unconfirmed: set[str] = field(default_factory=set)  # not counted as impossible; search gave up


def examine_reasons(
    graph: Graph, demands: Demands, plan: Plan, lit: LitService, mode_rules: ModeRules | None
) -> Reasons:
    examiner = _Examiner(
        graph, lit, mode_rules, {lightpath.demand for lightpath in plan.lightpaths}
    )
    totals: Counter[tuple[str, Reason]] = Counter()
    for entry in plan.blocked:
        totals[entry.demand, entry.reason] += entry.count
    for (name, reason), count in totals.items():
        if count:
            examiner.examine(demands.by_id[name], Blocked(name, count, reason))
    return examiner.reasons


class _Examiner:
    def __init__(
        self, graph: Graph, lit: LitService, mode_rules: ModeRules | None, served: set[str]
    ) -> None:
        self.graph, self.lit, self.mode_rules, self.served = graph, lit, mode_rules, served
        self.load, self.reasons = int(mode_rules is not None), Reasons()

    @cached_property
    def search(self) -> RouteSearch:
        options = options_of(self.mode_rules) if self.mode_rules else []
        return RouteSearch(self.graph, [0] * len(self.graph.tails), options)

    @cached_property
    def sure_search(self) -> RouteSearch:
        """It misses chains that only just work, but spends no time on any that only just fail."""
        assert self.mode_rules
        options = options_of(self.mode_rules, conservative=True)
        return RouteSearch(self.graph, [0] * len(self.graph.tails), options)

    def examine(self, demand: Demand, entry: Blocked) -> None:
        reasons, name = self.reasons, demand.id
        truths = self._possible_reasons(demand)
        if entry.reason == "no-disjoint-path" and "capacity" in truths:
            halves: Counter[bool | None] = Counter()  # requests, by whether there is a partner
            for half in self.lit.halves(name):
                halves[self._has_partner(demand, half)] += half.carries
            if entry.count <= halves[False] + halves[None]:
                reasons.stranded[name] += min(entry.count, halves[False])
                if len(truths) > 1 or entry.count > halves[False]:
                    reasons.unconfirmed.add(name)
                return
        if entry.reason not in truths:
            truth = "it can be routed" if truths == ["capacity"] else _other(truths)
            reasons.faults.append(f"{name}: is blocked as {entry.reason}, but {truth}")
        elif entry.reason != "capacity":
            (reasons.impossible if len(truths) == 1 else reasons.undecided)[name] += entry.count
        elif len(truths) > 1:
            reasons.unconfirmed.add(name)

    def _possible_reasons(self, demand: Demand) -> list[Reason]:
        """The first reason that applies, after any whose search gave up."""
        if demand.id in self.served:
            return ["capacity"]
        rules = rules_of(self.graph, demand)._replace(load=self.load)
        ends = rules.source, rules.target
        steps: list[tuple[Reason, DemandRules]] = [
            ("no-path", rules_of(self.graph, Demand("", demand.source, demand.target))),
            ("route-constraint", DemandRules(*ends, via=rules.via, banned=rules.banned)),
            ("reach", rules.alone()),
            ("no-disjoint-path", rules),
        ]
        possible: list[Reason] = []
        tried = set()
        for reason, own in steps:
            if own in tried:
                continue
            tried.add(own)
            exists = self._exists(own)
            possible = [] if exists else [*possible, reason]
            if exists is False:
                return possible
        return [*possible, "capacity"]

    def _has_partner(self, demand: Demand, half: Lightpath) -> bool | None:
        return self._exists(partner_rules(self.graph, demand, half, self.load * half.carries))

    def _exists(self, rules: DemandRules) -> bool | None:
        """None if the searches gave up."""
        with suppress(GaveUp):
            return self.search.exists(rules)
        with suppress(GaveUp):
            if rules.load and self.sure_search.exists(rules):
                return True
        return None


def _other(truths: list[Reason]) -> str:
    return f"the reason is {' or '.join(r for r in get_args(Reason) if r in truths)}"
