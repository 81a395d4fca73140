"""The cheapest allowed route or pair on the empty network, by exact searches that may give up."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from heapq import heappop, heappush
from typing import NamedTuple

from rwa.checking.graph import Arcs, Graph, disjoint_pair_cost, shortest
from rwa.checking.rules import DemandRules, Route, Waypoint, risk_zones

_STEPS_PER_DEMAND = 100_000  # labels that the searches may settle for one demand
_STEPS_PER_PLAN = 1_000_000
_LEAST_STEPS = 2_000  # what each demand still gets once the plan's steps are spent


class GaveUp(Exception):
    """The search ran out of steps."""


class Found(NamedTuple):
    cost: float
    route: Route


class RouteSearch:
    """Searches at one set of arc costs. The steps of all its searches are counted together."""

    def __init__(self, graph: Graph, costs: Sequence[float]) -> None:
        self._graph, self._costs = graph, costs
        self._spare, self._steps = _STEPS_PER_PLAN, 0.0
        self._arcs = lru_cache(8)(self._arcs_without)
        self._parts = lru_cache(8)(graph.components)
        self._to_go = lru_cache(1024)(self._distances_to)

    def exists(self, rules: DemandRules) -> bool:
        """Whether one unit has an allowed route, or pair. May raise `GaveUp`."""
        part = self._parts(rules.banned)
        if part[rules.source] != part[rules.target]:
            return False
        if rules.protection != "none":
            ends, by_node = (rules.source, rules.target), rules.protection == "node"
            if disjoint_pair_cost(self._arcs(rules.banned), *ends, by_node) == math.inf:
                return False
        if not (rules.via or rules.limited or rules.protection == "srlg"):
            return True
        self._steps = max(_LEAST_STEPS, min(_STEPS_PER_DEMAND, self._spare))
        if rules.protection != "none":
            return self._pair(rules) < math.inf
        if not rules.via:  # this takes polynomial time, so it is always decided
            self._steps = math.inf
        return self._path(rules) is not None

    def _pair(self, rules: DemandRules) -> float:
        """Find each path alone. Where the two share a risk, try each of them without it."""
        start = rules.alone(), rules.alone(backup=True)
        first, second = map(self._path, start)
        if first is None or second is None:
            return math.inf
        newest, seen = itertools.count(0, -1), {start}
        queue = [(first.cost + second.cost, next(newest), start, (first, second))]
        while queue:
            cost, _, both, paths = heappop(queue)
            shared = self._shared_risk(rules, paths[0].route, paths[1].route)
            if not shared:
                return cost
            for role in (0, 1):
                own = both[role].without(shared)
                child = (own, both[1]) if role == 0 else (both[0], own)
                if child not in seen and (path := self._path(own)):
                    seen.add(child)
                    pair = (path, paths[1]) if role == 0 else (paths[0], path)
                    heappush(queue, (pair[0].cost + pair[1].cost, next(newest), child, pair))
        return math.inf

    def _shared_risk(self, rules: DemandRules, working: Route, backup: Route) -> frozenset[int]:
        one, other = (risk_zones(self._graph, rules.protection, r) for r in (working, backup))
        return max((zone for zone in one if zone in other), key=len, default=frozenset())

    def _path(self, rules: DemandRules) -> Found | None:
        """A walk through waypoints may cross itself. It is then sought again, with that barred."""
        once: dict[int, int] = {}  # a bit for each node that may be entered only once
        while found := self._walk(rules, once):
            [(node, visits)] = Counter(map(self._graph.head, found.route)).most_common(1)
            if visits == 1:
                break
            once[node] = 1 << len(once)
        return found

    def _walk(self, rules: DemandRules, once: dict[int, int]) -> Found | None:
        """Label setting. A label's stage is the number of waypoints that it has passed."""
        graph, source, target, via = self._graph, rules.source, rules.target, rules.via
        cost_left, km_left, hops_left = (self._to_go(by, target) for by in ("cost", "km", "hops"))
        counts_km, counts_hops = rules.max_km < math.inf, rules.max_hops < math.inf
        settled: dict[tuple[int, int], list[tuple[float, int, int]]] = defaultdict(list)
        queue: list[tuple[float, float, float, float, int, int, int, Route]]
        queue = [(0, 0.0, 0, 0.0, source, 0, 0, ())]
        while queue:
            _, _, cost, km, node, stage, entered, route = heappop(queue)
            if node == target:
                return Found(cost, route)
            used = km * counts_km, len(route) * counts_hops, entered
            rivals = settled[node, stage]
            if any(k <= used[0] and h <= used[1] and not e & ~entered for k, h, e in rivals):
                continue
            rivals.append(used)
            self._spend()
            for head, arc, step in self._arcs(frozenset())[node]:
                bit, length = once.get(head, 0), km + graph.km[arc]
                if arc // 2 in rules.banned or head == source or entered & bit:
                    continue
                if length + km_left[head] > rules.max_km or len(route) + hops_left[head] >= (
                    rules.max_hops
                ):
                    continue
                onward = _advance(via, stage, arc // 2, head)
                if head != target or onward == len(via):
                    outlook = cost + step + cost_left[head], length + km_left[head]
                    label = cost + step, length, head, onward, entered | bit, (*route, arc)
                    heappush(queue, (*outlook, *label))
        return None

    def _spend(self) -> None:
        self._spare -= 1
        self._steps -= 1
        if self._steps < 0:
            raise GaveUp

    def _arcs_without(self, banned: frozenset[int]) -> Arcs:
        return self._graph.arcs(self._costs, banned)

    def _distances_to(self, measure: str, target: int) -> list[float]:
        graph = self._graph
        costs = {"cost": self._costs, "km": graph.km, "hops": graph.hops}[measure]
        return shortest(graph.arcs([costs[arc ^ 1] for arc in range(len(costs))]), target)[0]


def _advance(via: Sequence[Waypoint], stage: int, link: int, head: int) -> int:
    for place in (True, link), (False, head):
        stage += stage < len(via) and via[stage] == place
    return stage
