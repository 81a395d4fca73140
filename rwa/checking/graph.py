"""Shortest paths on a topology, in plain Python. Integer costs give exact integer distances."""

import math
from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import heappop, heappush

from rwa.model import Topology

# For each node, the (head, arc, cost) of every arc that leaves it.
Arcs = list[list[tuple[int, int, float]]]
# For each node that was reached, the (tail, arc) that reached it.
Tree = dict[int, tuple[int, int]]


class Graph:
    """A topology by number. Link i is arc 2i from its source, and arc 2i + 1 from its target."""

    def __init__(self, topology: Topology, down: frozenset[int] = frozenset()) -> None:
        self.topology = topology
        self.down = down  # the links that have failed
        self.node = {node.id: number for number, node in enumerate(topology.nodes)}
        self.link = {link.id: number for number, link in enumerate(topology.links)}
        self.tails: list[int] = []  # by arc, as are the next two
        self.km: list[float] = []
        for link in topology.links:
            self.tails += [self.node[link.source], self.node[link.target]]
            self.km += [link.km or 0.0] * 2
        self.hops = [1] * len(self.tails)

    def without(self, failed: frozenset[str]) -> "Graph":
        """The same graph, in which these links offer nothing and every demand avoids them."""
        links = (replace(k, capacity=0) if k.id in failed else k for k in self.topology.links)
        down = frozenset(self.link[name] for name in failed)
        return Graph(replace(self.topology, links=tuple(links)), down)

    def head(self, arc: int) -> int:
        return self.tails[arc ^ 1]

    def arc(self, link: str, tail: str) -> int:
        """The direction of a link that leaves the node `tail`."""
        forward = 2 * self.link[link]
        return forward if self.tails[forward] == self.node[tail] else forward + 1

    def arcs(self, costs: Sequence[float], banned: Container[int] = ()) -> Arcs:
        """The arcs at these costs, without those of the banned links."""
        leaving: Arcs = [[] for _ in self.node]
        for arc, tail in enumerate(self.tails):
            if arc // 2 not in banned:
                leaving[tail].append((self.tails[arc ^ 1], arc, costs[arc]))
        return leaving

    def components(self, banned: Container[int]) -> list[int]:
        """For each node, the lowest-numbered node that it can reach without the banned links."""
        arcs = self.arcs(self.hops, banned)
        component = [-1] * len(arcs)
        for start in range(len(arcs)):
            pending = [start]
            while pending:
                node = pending.pop()
                if component[node] < 0:
                    component[node] = start
                    pending += [head for head, _, _ in arcs[node]]
        return component

    @cached_property
    def links_at(self) -> list[frozenset[int]]:
        """The links that end at each node."""
        return [frozenset(arc // 2 for _, arc, _ in leaving) for leaving in self.arcs(self.hops)]

    @cached_property
    def ends_only(self) -> frozenset[int]:
        """The nodes that have several links, but do not let light pass from one to another."""
        barred = (self.node[name] for name in self.topology.ends_only)
        return frozenset(number for number in barred if len(self.links_at[number]) > 1)

    @cached_property
    def risk_groups(self) -> dict[str, frozenset[int]]:
        groups = defaultdict(list)
        for number, link in enumerate(self.topology.links):
            for name in link.srlg:
                groups[name].append(number)
        return {name: frozenset(links) for name, links in groups.items()}


def shortest(arcs: Arcs, source: int, target: int = -1) -> tuple[list[float], Tree]:
    """Dijkstra's distances from `source` (infinite where cut off), stopping at any `target`."""
    distance: list[float] = [math.inf] * len(arcs)
    distance[source] = 0
    tree: Tree = {}
    queue: list[tuple[float, int]] = [(0, source)]
    while queue:
        here, node = heappop(queue)
        if node == target:
            break
        if here > distance[node]:
            continue
        for head, arc, cost in arcs[node]:
            there = here + cost
            if there < distance[head]:
                distance[head] = there
                tree[head] = node, arc
                heappush(queue, (there, head))
    return distance, tree


def disjoint_pair_cost(arcs: Arcs, source: int, target: int, by_node: bool) -> float:
    """The least total cost of two link- or node-disjoint paths; infinite if there is no pair.

    This is Suurballe's method: a shortest path, then another in what the first leaves over.
    """
    if by_node:
        source += len(arcs)  # the paths start at its exit
        arcs = _split_nodes(arcs)
    distance, tree = shortest(arcs, source, target)
    first = distance[target]
    if first == math.inf:
        return math.inf
    residual = _with_reduced_costs(arcs, [min(value, first) for value in distance])
    node = target
    while node != source:  # turn the first path round, so that the second can undo parts of it
        tail, used = tree[node]
        residual[tail] = [(head, arc, cost) for head, arc, cost in residual[tail] if arc != used]
        residual[node].append((tail, -1, 0))
        node = tail
    second_distance, _ = shortest(residual, source, target)
    second = second_distance[target]
    return math.inf if second == math.inf else 2 * first + second


def _with_reduced_costs(arcs: Arcs, potential: Sequence[float]) -> Arcs:
    """The arcs at costs that make the shortest paths free, and leave no cost negative."""
    reduced: Arcs = []
    for tail, leaving in enumerate(arcs):
        here = potential[tail]
        reduced.append([(head, arc, cost + here - potential[head]) for head, arc, cost in leaving])
    return reduced


def _split_nodes(arcs: Arcs) -> Arcs:
    """Each node as an entrance and an exit, joined by one arc that only one path can take.

    An entrance keeps its node's number, and the exits follow. The new arcs have negative numbers.
    """
    size = len(arcs)
    entrances: Arcs = [[(size + node, -2 - node, 0)] for node in range(size)]
    return entrances + arcs
