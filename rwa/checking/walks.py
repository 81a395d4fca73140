"""The cheapest allowed path on the empty network, by label setting."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from operator import add, le
from typing import NamedTuple

from rwa.checking.graph import Graph, shortest
from rwa.checking.rules import DemandRules, Route, Waypoint

Sums = tuple[float, ...]
_Starts = tuple[tuple[int, int], ...]  # the first hop of each lightpath, and its option by number


class GaveUp(Exception):
    """The search ran out of steps."""


class Option(NamedTuple):
    """A mode as the searches see it."""

    holds: int  # requests
    fee: int  # for each lightpath, in the units of the arc costs
    width: int  # which multiplies them
    amounts: Sequence[Sums]  # by link: what it adds to each sum that limits the reach
    allows: Callable[[Sums], bool]
    works: Callable[[Route], bool] | None = None  # the truth, where `allows` is only an estimate


class Found(NamedTuple):
    cost: float
    route: Route
    starts: tuple[tuple[int, Option], ...] = ()  # the first hop of each lightpath, and its option


_BETWEEN = -1  # the option of a label at which a lightpath starts


class Walks:
    """`spend` is called for each label that is settled, and may raise to end the search."""

    def __init__(
        self,
        graph: Graph,
        costs: Sequence[float],
        options: Sequence[Option],
        spend: Callable[[], None],
    ) -> None:
        self._graph, self._costs, self._spend = graph, costs, spend
        self._arcs, self._options = graph.arcs(costs), options
        self._transparent = [Option(0, 0, 1, [()] * len(graph.link), lambda _: True)]
        self._sites = [node.regenerate and node.transit for node in graph.topology.nodes]
        self._to_go = lru_cache(1024)(self._distances_to)
        self._lightpaths = lru_cache(4096)(self._lightpaths_from)
        self._to_all = lru_cache(1024)(self._from_source)

    def cheapest(self, rules: DemandRules, shared: bool = False) -> Found | None:
        """With `shared`, for a chain with no rules but bans, one search serves all targets.

        A walk may cross itself between waypoints or lightpaths. It is then sought again, with
        that barred.
        """
        once: dict[int, int] = {}  # a bit for each node that may be entered only once
        if shared:
            found = self._to_all(rules._replace(target=-1)).get(rules.target)
        else:
            found = self._to_target(rules, once)
        while found:
            nodes = [rules.source, *map(self._graph.head, found.route)]
            if len(set(nodes)) == len(nodes):
                break
            once[Counter(nodes).most_common(1)[0][0]] = 1 << len(once)
            found = self._to_target(rules, once)
        return found

    def _from_source(self, rules: DemandRules) -> dict[int, Found]:
        """Dijkstra's method, where one step is the cheapest lightpath of some mode."""
        found: dict[int, Found] = {}
        best = {rules.source: Found(0, ())}
        queue: list[tuple[float, Route, int]] = [(0, (), rules.source)]
        modes = [number for number, own in enumerate(self._options) if own.holds >= rules.load]
        while queue:
            node = heappop(queue)[-1]
            if node in found:
                continue
            path = found[node] = best[node]
            if not (self._sites[node] or node == rules.source):
                continue
            onward = DemandRules(node, -1, banned=rules.banned)
            for mode in modes:
                starts = (*path.starts, (len(path.route), self._options[mode]))
                for end, step in self._lightpaths(onward, mode).items():
                    cost = path.cost + step.cost
                    if end not in best or cost < best[end].cost:
                        best[end] = Found(cost, path.route + step.route, starts)
                        heappush(queue, (cost, best[end].route, end))
        return found

    def _lightpaths_from(self, rules: DemandRules, mode: int) -> dict[int, Found]:
        found: dict[int, Found] = {}
        for node, label in self._labels(rules, {}, [self._options[mode]]):
            if found.setdefault(node, label) is label and len(found) == len(self._arcs):
                break
        return found

    def _to_target(self, rules: DemandRules, once: dict[int, int]) -> Found | None:
        options = (
            [own for own in self._options if own.holds >= rules.load]
            if rules.load
            else self._transparent
        )
        for node, label in self._labels(rules, once, options):
            if node == rules.target:
                return label
            self._spend()
        return None

    def _labels(
        self, rules: DemandRules, once: dict[int, int], options: Sequence[Option]
    ) -> Iterator[tuple[int, Found]]:
        """Each label as it is settled. Its stage is the number of waypoints that it has passed."""
        graph, source, target, via = self._graph, rules.source, rules.target, rules.via
        cost_left, km_left, hops_left = (self._to_go(by, target) for by in ("cost", "km", "hops"))
        counts_km, counts_hops = rules.max_km < math.inf, rules.max_hops < math.inf
        settled: dict[tuple[int, int, int], list[tuple[Sums, int]]] = defaultdict(list)
        queue: list[tuple[float, float, float, float, int, int, int, int, Sums, Route, _Starts]]
        queue = [(0, 0.0, 0, 0.0, source, 0, _BETWEEN, 0, (), (), ())]
        while queue:
            outlook, tie, cost, km, node, stage, own, entered, sums, route, starts = heappop(queue)
            used, rivals = (
                (km * counts_km, len(route) * counts_hops, *sums),
                settled[node, stage, own],
            )
            if any(not bits & ~entered and all(map(le, other, used)) for other, bits in rivals):
                continue
            rivals.append((used, entered))
            yield node, Found(cost, route, tuple((hop, options[number]) for hop, number in starts))
            if own != _BETWEEN and rules.load and self._sites[node]:
                regenerated = (cost, km, node, stage, _BETWEEN, entered, (), route, starts)
                heappush(queue, (outlook, tie, *regenerated))
            for head, arc, step in self._arcs[node]:
                bit, length = once.get(head, 0), km + graph.km[arc]
                if arc // 2 in rules.banned or head == source or entered & bit:
                    continue
                if (
                    length + km_left[head] > rules.max_km
                    or len(route) + hops_left[head] >= rules.max_hops
                ):
                    continue
                onward = _advance(via, stage, arc // 2, head) if via else 0
                if head == target and onward < len(via):
                    continue
                for number in range(len(options)) if own == _BETWEEN else (own,):
                    _, fee, width, amounts, allows, _ = options[number]
                    total = (
                        amounts[arc // 2]
                        if own == _BETWEEN
                        else tuple(map(add, sums, amounts[arc // 2]))
                    )
                    if allows(total):
                        price = cost + step * width + fee * (own == _BETWEEN)
                        label = (
                            price,
                            length,
                            head,
                            onward,
                            number,
                            entered | bit,
                            total,
                            (*route, arc),
                            (*starts, (len(route), number)) if own == _BETWEEN else starts,
                        )
                        heappush(queue, (price + cost_left[head], length + km_left[head], *label))

    def _distances_to(self, measure: str, target: int) -> list[float]:
        graph = self._graph
        if target < 0:
            return [0] * len(self._arcs)
        costs = {"cost": self._costs, "km": graph.km, "hops": graph.hops}[measure]
        return shortest(graph.arcs([costs[arc ^ 1] for arc in range(len(costs))]), target)[0]


def _advance(via: Sequence[Waypoint], stage: int, link: int, head: int) -> int:
    for place in (True, link), (False, head):
        stage += stage < len(via) and via[stage] == place
    return stage
