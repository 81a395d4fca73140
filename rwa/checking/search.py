"""The cheapest allowed path or pair on the empty network, by exact searches that may give up."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from heapq import heappop, heappush

from rwa.checking.graph import Arcs, Graph, disjoint_pair_cost, shortest
from rwa.checking.modes import ModeRules
from rwa.checking.rules import REACH_SLACK_KM, DemandRules, Route, risk_zones
from rwa.checking.walks import GaveUp, Option, Sums, Walks
from rwa.checking.working_paths import WorkingPaths
from rwa.model import Link, Mode
from rwa.model.frequencies import Band

_STEPS_PER_DEMAND = 100_000  # labels that the searches may settle for one demand
_STEPS_PER_PLAN = 1_000_000
_LEAST_STEPS = 2_000  # what each demand still gets once the plan's steps are spent


def options_of(
    mode_rules: ModeRules, a_cost: Fraction | int = 0, conservative: bool = False
) -> list[Option]:
    """The usable modes in each band, with fees of `a_cost` for each unit of cost.

    Their limits allow every lightpath that works; or if `conservative`, few that do not.
    """
    quality, links = mode_rules.optics.quality, mode_rules.optics.topology.links

    def option(mode: Mode, band: Band | None) -> Option:
        limit = quality.conservative(mode, band) if conservative else quality.optimistic(mode, band)
        max_km = math.inf if mode.max_km is None else mode.max_km + REACH_SLACK_KM
        km = [link.km or 0.0 if mode.max_km is not None else 0.0 for link in links]
        amounts = [
            (own, *(limit.amounts(k.id) if limit else ())) for own, k in zip(km, links, strict=True)
        ]

        def allows(sums: Sums) -> bool:
            return sums[0] <= max_km and (limit is None or limit.allows(sums[1:]))

        def works(route: Route) -> bool:
            return quality.works(mode, *_named(links, route), band)

        fee = int(mode_rules.lightpath_cost(mode) * a_cost)
        truth = None if quality.is_exact else works
        return Option(
            mode_rules.holds[mode.id], fee, mode_rules.width(mode), amounts, allows, truth
        )

    return [option(*choice) for choice in mode_rules.choices]


def _named(links: Sequence[Link], route: Route) -> tuple[list[str], list[str]]:
    """A route's nodes and links."""
    ends = [(links[arc // 2].source, links[arc // 2].target) for arc in route]
    tails = [both[arc % 2] for both, arc in zip(ends, route, strict=True)]
    return [*tails, ends[-1][1 - route[-1] % 2]], [links[arc // 2].id for arc in route]


class RouteSearch:
    """Searches at one set of arc costs. The steps of all its searches are counted together."""

    def __init__(
        self,
        graph: Graph,
        costs: Sequence[float],
        options: Sequence[Option] = (),
        shared: bool = True,
    ) -> None:
        """`shared` seeks chains to all targets at once, which pays if few demands ban links."""
        self._shared = shared
        self._graph, self._costs = graph, costs
        self._spare, self._steps, self._proved = _STEPS_PER_PLAN, 0.0, 0.0
        self._walks = Walks(graph, costs, options, self._spend)
        self._paths = WorkingPaths(graph, costs, options, self._walks)
        self._arcs = lru_cache(8)(self._arcs_without)
        self._parts = lru_cache(8)(graph.components)
        self._distances = lru_cache(256)(self._distances_from)
        self.least = lru_cache(4096)(self._least)

    def exists(self, rules: DemandRules) -> bool:
        """Whether one unit has an allowed path, or pair. May raise `GaveUp`."""
        part = self._parts(rules.banned)
        if part[rules.source] != part[rules.target]:
            return False
        if rules.protection == "none" and not _is_hard(rules):
            return True
        return self._cheapest(rules) < math.inf

    def _least(self, rules: DemandRules) -> float:
        """The least cost of a unit; or where the search gives up, a lower bound on it."""
        with suppress(GaveUp):
            return self._cheapest(rules)
        return self._proved

    def _cheapest(self, rules: DemandRules) -> float:
        source, target, paired = rules.source, rules.target, rules.protection != "none"
        if paired:
            self._proved = disjoint_pair_cost(
                self._arcs(rules.banned), source, target, rules.protection == "node"
            )
        else:
            self._proved = self._distances(rules.banned, source)[target]
        if self._proved == math.inf or not _is_hard(rules):
            return self._proved
        self._steps = max(_LEAST_STEPS, min(_STEPS_PER_DEMAND, self._spare))
        if rules.load and self._shared:  # the rules aside, a chain costs at least this
            easier = DemandRules(source, target, banned=rules.banned, load=rules.load)
            chain = self._walks.cheapest(easier, shared=True)
            self._proved = max(self._proved, chain.cost * (1 + paired) if chain else math.inf)
            if not chain or (rules == easier and self._paths.works(chain)):
                return self._proved
        if paired:
            return self._pair(rules)
        if not (rules.via or rules.load):  # this is always decided
            self._steps = math.inf
        found = self._paths.cheapest(rules)
        return found.cost if found else math.inf

    def _pair(self, rules: DemandRules) -> float:
        """Find each path alone. Where the two share a risk, try each of them without it."""
        start, path_of = (
            (rules.alone(), rules.alone(backup=True)),
            lru_cache(None)(self._paths.cheapest),
        )
        first, second = map(path_of, start)
        if first is None or second is None:
            return math.inf
        newest, seen = itertools.count(0, -1), {start}
        queue = [
            (max(first.cost + second.cost, self._proved), next(newest), start, (first, second))
        ]
        while queue:
            self._proved, _, both, paths = heappop(queue)
            shared = self._shared_risk(rules, paths[0].route, paths[1].route)
            if not shared:
                return self._proved
            for role in (0, 1):
                own = both[role].without(shared)
                child = (own, both[1]) if role == 0 else (both[0], own)
                if child not in seen and (path := path_of(own)):
                    seen |= {child} if rules.via else {child, child[::-1]}
                    pair = (path, paths[1]) if role == 0 else (paths[0], path)
                    heappush(
                        queue,
                        (max(pair[0].cost + pair[1].cost, self._proved), next(newest), child, pair),
                    )
            self._spend()
        return math.inf

    def _shared_risk(self, rules: DemandRules, working: Route, backup: Route) -> frozenset[int]:
        """The links of the widest risk that both run; among equals, the dearest."""
        one, other = (risk_zones(self._graph, rules.protection, r) for r in (working, backup))
        shared = (zone for zone in one if zone in other)
        return max(
            shared,
            key=lambda zone: (len(zone), sum(self._costs[2 * k] for k in zone)),
            default=frozenset(),
        )

    def _spend(self) -> None:
        self._spare -= 1
        self._steps -= 1
        if self._steps < 0:
            raise GaveUp

    def _arcs_without(self, banned: frozenset[int]) -> Arcs:
        return self._graph.arcs(self._costs, banned)

    def _distances_from(self, banned: frozenset[int], source: int) -> list[float]:
        return shortest(self._arcs(banned), source)[0]


def _is_hard(rules: DemandRules) -> bool:
    """Whether shortest paths, or Suurballe's method for a pair, leave a rule out."""
    return rules.protection == "srlg" or rules != DemandRules(
        rules.source, rules.target, rules.protection, banned=rules.banned
    )
