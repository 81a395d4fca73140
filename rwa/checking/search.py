"""The cheapest allowed path or pair on the empty network, by exact searches that may give up."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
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
    mode_rules: ModeRules, price_per_cost: int = 0, conservative: bool = False
) -> list[Option]:
    """The usable modes in each band. Each unit of their cost adds `price_per_cost` to a price.

    Their limits on noise are optimistic, and allow every lightpath that works. The `conservative`
    ones allow few lightpaths that do not.
    """
    return [
        _option(mode_rules, mode, band, price_per_cost, conservative)
        for mode, band in mode_rules.choices
    ]


def _option(
    mode_rules: ModeRules, mode: Mode, band: Band | None, price_per_cost: int, conservative: bool
) -> Option:
    quality = mode_rules.optics.quality
    links = mode_rules.optics.topology.links
    limit = quality.conservative(mode, band) if conservative else quality.optimistic(mode, band)
    max_km = math.inf if mode.max_km is None else mode.max_km + REACH_SLACK_KM

    def amounts_of(link: Link) -> Sums:
        km = 0.0 if mode.max_km is None else (link.km or 0.0)
        return (km,) if limit is None else (km, *limit.amounts(link.id))

    def allows(sums: Sums) -> bool:
        return sums[0] <= max_km and (limit is None or limit.allows(sums[1:]))

    def works(route: Route) -> bool:
        return quality.works(mode, *_node_and_link_ids(links, route), band)

    return Option(
        gbps=mode.gbps,
        fee=int(mode_rules.lightpath_cost(mode) * price_per_cost),
        width=mode_rules.width(mode),
        amounts=[amounts_of(link) for link in links],
        allows=allows,
        works=None if quality.is_exact else works,
    )


def _node_and_link_ids(links: Sequence[Link], route: Route) -> tuple[list[str], list[str]]:
    def tail(arc: int) -> str:
        link = links[arc // 2]
        return link.target if arc % 2 else link.source

    last_node = tail(route[-1] ^ 1)
    return [*map(tail, route), last_node], [links[arc // 2].id for arc in route]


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
        self._graph = graph
        self._costs = costs
        self._shared = shared
        self._steps_left_for_plan = _STEPS_PER_PLAN
        self._steps_left = 0.0  # for the current search
        self._lower_bound = 0.0  # on the cost, as far as the current search has come
        self._walks = Walks(graph, costs, options, self._spend)
        self._paths = WorkingPaths(graph, costs, options, self._walks)
        self._arcs = lru_cache(8)(self._arcs_without)
        self._components = lru_cache(8)(graph.components)
        self._distances = lru_cache(256)(self._distances_from)
        self.least = lru_cache(4096)(self._least)

    @property
    def steps_taken(self) -> int:
        return _STEPS_PER_PLAN - self._steps_left_for_plan

    def exists(self, rules: DemandRules) -> bool:
        """Whether one unit has an allowed path, or pair. May raise `GaveUp`."""
        component = self._components(rules.banned)
        if component[rules.source] != component[rules.target]:
            return False
        if rules.protection == "none" and not _is_hard(rules):
            return True
        return self._cheapest(rules) < math.inf

    def _least(self, rules: DemandRules) -> float:
        """The least cost of a unit; or where the search gives up, a lower bound on it."""
        with suppress(GaveUp):
            return self._cheapest(rules)
        return self._lower_bound

    def _cheapest(self, rules: DemandRules) -> float:
        """Solve easier problems first. Each gives a lower bound, and may settle the matter."""
        self._lower_bound = self._cost_with_bans_alone(rules)
        if self._lower_bound == math.inf or not _is_hard(rules):
            return self._lower_bound
        self._steps_left = max(_LEAST_STEPS, min(_STEPS_PER_DEMAND, self._steps_left_for_plan))
        is_protected = rules.protection != "none"
        if rules.load and self._shared:
            easier = DemandRules(rules.source, rules.target, banned=rules.banned, load=rules.load)
            chain = self._walks.cheapest(easier, shared=True)
            if chain is None:
                return math.inf
            paths = 2 if is_protected else 1
            self._lower_bound = max(self._lower_bound, chain.cost * paths)
            if rules == easier and self._paths.works(chain):
                return self._lower_bound
        if is_protected:
            return self._cheapest_pair(rules)
        if not (rules.via or rules.load):  # limits on km and hops alone are always decided
            self._steps_left = math.inf
        found = self._paths.cheapest(rules)
        return found.cost if found else math.inf

    def _cost_with_bans_alone(self, rules: DemandRules) -> float:
        """The least cost, leaving aside waypoints, reach, risk groups and equipment."""
        if rules.protection == "none":
            return self._distances(rules.banned, rules.source)[rules.target]
        by_node = rules.protection == "node"
        return disjoint_pair_cost(self._arcs(rules.banned), rules.source, rules.target, by_node)

    def _cheapest_pair(self, rules: DemandRules) -> float:
        """Find each path alone. Where the two share a risk, try each of them without it."""
        cheapest_path = lru_cache(None)(self._paths.cheapest)
        start = (rules.alone(), rules.alone(backup=True))
        working, backup = map(cheapest_path, start)
        if working is None or backup is None:
            return math.inf
        newest_first = itertools.count(0, -1)  # breaks ties
        seen = {start}
        bound = max(working.cost + backup.cost, self._lower_bound)
        queue = [(bound, next(newest_first), start, (working, backup))]
        while queue:
            self._lower_bound, _, both_rules, paths = heappop(queue)
            shared_links = self._shared_risk(rules, paths[0].route, paths[1].route)
            if not shared_links:
                return self._lower_bound
            for role in (0, 1):
                stricter = both_rules[role].without(shared_links)
                branch = (stricter, both_rules[1]) if role == 0 else (both_rules[0], stricter)
                if branch in seen:
                    continue
                path = cheapest_path(stricter)
                if path is None:
                    continue
                seen.add(branch)
                if not (rules.via or rules.closed):  # the two roles are then interchangeable
                    seen.add(branch[::-1])
                pair = (path, paths[1]) if role == 0 else (paths[0], path)
                bound = max(pair[0].cost + pair[1].cost, self._lower_bound)
                heappush(queue, (bound, next(newest_first), branch, pair))
            self._spend()
        return math.inf

    def _shared_risk(self, rules: DemandRules, working: Route, backup: Route) -> frozenset[int]:
        """The links of the largest risk that both routes run; among equals, the dearest."""

        def size_and_cost(zone: frozenset[int]) -> tuple[int, float]:
            return len(zone), sum(self._costs[2 * link] for link in zone)

        working_zones = risk_zones(self._graph, rules.protection, working)
        backup_zones = risk_zones(self._graph, rules.protection, backup)
        shared = (zone for zone in working_zones if zone in backup_zones)
        return max(shared, key=size_and_cost, default=frozenset())

    def _spend(self) -> None:
        self._steps_left_for_plan -= 1
        self._steps_left -= 1
        if self._steps_left < 0:
            raise GaveUp

    def _arcs_without(self, banned: frozenset[int]) -> Arcs:
        return self._graph.arcs(self._costs, banned)

    def _distances_from(self, banned: frozenset[int], source: int) -> list[float]:
        distance, _ = shortest(self._arcs(banned), source)
        return distance


def _is_hard(rules: DemandRules) -> bool:
    """Whether shortest paths, or Suurballe's method for a pair, leave a rule out."""
    bans_alone = DemandRules(rules.source, rules.target, rules.protection, banned=rules.banned)
    return rules.protection == "srlg" or rules != bans_alone
