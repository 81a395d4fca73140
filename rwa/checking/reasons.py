"""Is a request that a plan calls impossible really impossible?

Without `via`, a single route is decided exactly, and so is a link- or node-disjoint pair without
a reach limit. The other cases are NP-hard: they get a depth-first search, which may give up.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from rwa.checking.graph import Arcs, Graph, disjoint_pair_cost, shortest
from rwa.checking.service import REACH_SLACK_KM, risks
from rwa.model import Demand, Lightpath

_STEPS_PER_DEMAND = 200_000  # arcs that the search may look at for one demand
_STEPS_PER_PLAN = 2_000_000
_LEAST_STEPS = 2_000  # what each demand still gets once the plan's steps are spent

Route = list[int]  # arcs


class GaveUp(Exception):
    """The search ran out of steps."""


class RouteFinder:
    """Looks for routes that obey a demand's rules, on the empty network."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._spare = _STEPS_PER_PLAN
        self._steps = 0
        self._arcs = lru_cache(8)(self._arcs_without)
        self._distances = lru_cache(512)(self._distances_from)

    def is_routable(self, demand: Demand) -> bool:
        """Whether one unit of the demand has an allowed route, or pair. May raise `GaveUp`."""
        source, target = self._graph.node[demand.source], self._graph.node[demand.target]
        if self._component[source] != self._component[target]:
            return False
        protected = demand.protection != "none"
        limited = demand.max_km is not None or demand.max_hops is not None
        if (limited or demand.avoid) and not self._within_reach(demand, demand.avoid):
            return False
        if protected:
            arcs, by_node = self._arcs(demand.avoid, False), demand.protection == "node"
            if disjoint_pair_cost(arcs, source, target, by_node) == math.inf:
                return False
        if not (demand.via or demand.protection == "srlg" or (protected and limited)):
            return True
        self._steps = max(_LEAST_STEPS, min(_STEPS_PER_DEMAND, self._spare))
        for route in self._working_routes(demand):
            if not protected or self._has_partner(demand, *self._names(route)):
                return True
            self._spend(2 * len(self._graph.tails))
        return False

    def is_stranded(self, demand: Demand, lightpath: Lightpath) -> bool:
        """Whether a lit lightpath may be one half of a pair that cannot be completed."""
        if demand.protection == "none":
            return False
        if lightpath.role == "backup" and demand.via:
            return True
        return not self._has_partner(demand, lightpath.path, lightpath.links)

    def _within_reach(self, demand: Demand, avoid: tuple[str, ...]) -> bool:
        """Whether some route keeps to both limits, leaving `via` aside."""
        source, target = self._graph.node[demand.source], self._graph.node[demand.target]
        max_km, max_hops = self._limits(demand)
        if demand.max_km is None:
            return self._distances(avoid, False, source)[target] <= max_hops
        if self._distances(avoid, True, source)[target] > max_km:
            return False
        if demand.max_hops is None:
            return True
        arcs = self._arcs(avoid, True)
        best, frontier = {source: 0.0}, {source: 0.0}  # Bellman-Ford, one round for each hop
        for _ in range(max_hops):
            reached = {}
            for node, km in frontier.items():
                for head, _, length in arcs[node]:
                    if km + length <= max_km and km + length < best.get(head, math.inf):
                        best[head] = reached[head] = km + length
            frontier = reached
        return target in best

    def _has_partner(self, demand: Demand, path: Sequence[str], links: Sequence[str]) -> bool:
        topology = self._graph.topology
        shared = risks(topology, demand.protection, path, links)
        banned = [name for kind, name in shared if kind != "SRLG"]
        if groups := {name for kind, name in shared if kind == "SRLG"}:
            banned += [link.id for link in topology.links if groups.intersection(link.srlg)]
        return self._within_reach(demand, (*demand.avoid, *sorted(banned)))

    def _working_routes(self, demand: Demand) -> Iterator[Route]:
        """Every simple route that keeps to `via` and the limits, the most promising first."""
        node_of, arcs = self._graph.node, self._arcs(demand.avoid, True)
        source, target = node_of[demand.source], node_of[demand.target]
        via = [node_of[name] for name in demand.via]
        stops = via[via[:1] == [source] :]
        if stops[-1:] != [target]:
            stops.append(target)
        km_left, hops_left = (self._left(demand.avoid, by_km, stops) for by_km in (True, False))
        max_km, max_hops = self._limits(demand)
        route: Route = []
        visited = {source}

        def steps_from(node: int, stop: int, km: float) -> list[tuple[int, int, float]]:
            """The (arc, next stop, km) of each step worth trying, the best last."""
            self._spend(len(arcs[node]))
            found = []
            for head, arc, length in arcs[node]:
                if head in visited or head in stops[stop + 1 :]:
                    continue
                outlook = km + length + km_left[stop][head], len(route) + 1 + hops_left[stop][head]
                if outlook[0] <= max_km and outlook[1] <= max_hops:
                    found.append((outlook, (arc, stop + (head == stops[stop]), km + length)))
            return [step for _, step in sorted(found, reverse=True)]

        pending = [steps_from(source, 0, 0.0)]
        while pending:
            if not pending[-1]:
                pending.pop()
                if route:
                    visited.remove(self._graph.head(route.pop()))
                continue
            arc, stop, km = pending[-1].pop()
            if stop == len(stops):
                yield [*route, arc]
            else:
                route.append(arc)
                visited.add(self._graph.head(arc))
                pending.append(steps_from(self._graph.head(arc), stop, km))

    def _left(self, avoid: tuple[str, ...], by_km: bool, stops: list[int]) -> list[list[float]]:
        """For each stop and node, the least length from the node through that stop to the end."""
        left: list[list[float]] = []
        for stop in reversed(stops):
            onward = left[-1][stop] if left else 0
            left.append([length + onward for length in self._distances(avoid, by_km, stop)])
        return left[::-1]

    def _limits(self, demand: Demand) -> tuple[float, int]:
        longest = len(self._graph.node) - 1
        max_km = math.inf if demand.max_km is None else demand.max_km + REACH_SLACK_KM
        return max_km, longest if demand.max_hops is None else min(demand.max_hops, longest)

    def _names(self, route: Route) -> tuple[list[str], list[str]]:
        graph, topology = self._graph, self._graph.topology
        nodes = [graph.tails[route[0]], *map(graph.head, route)]
        return [topology.nodes[n].id for n in nodes], [topology.links[a // 2].id for a in route]

    def _spend(self, steps: int) -> None:
        self._spare -= steps
        self._steps -= steps
        if self._steps < 0:
            raise GaveUp

    @cached_property
    def _component(self) -> list[int]:
        arcs = self._arcs((), False)
        component = [-1] * len(arcs)
        for start in range(len(arcs)):
            pending = [start]
            while pending:
                if component[node := pending.pop()] < 0:
                    component[node] = start
                    pending += [head for head, _, _ in arcs[node]]
        return component

    def _arcs_without(self, avoid: tuple[str, ...], by_km: bool) -> Arcs:
        return self._graph.arcs(self._graph.km if by_km else self._graph.hops, avoid)

    def _distances_from(self, avoid: tuple[str, ...], by_km: bool, source: int) -> list[float]:
        return shortest(self._arcs(avoid, by_km), source)[0]
