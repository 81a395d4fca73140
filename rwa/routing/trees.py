"""Shortest paths from one source, and the cheapest pair of disjoint paths."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.heap import Heap, new_heap, pop, push
from rwa.kernels.jit import Array, inline, kernel, part
from rwa.routing.graph import Graph


class Tree(NamedTuple):
    distance: Array  # [node]
    via: Array  # [node] the arc into it, or -1
    heap: Heap


def new_tree(nodes: int) -> Tree:
    return Tree(np.zeros(nodes), np.zeros(nodes, np.int32), new_heap(nodes))


@kernel
def grow_tree(graph: Graph, price: Array, banned: Array, source: int, tree: Tree) -> None:
    """Dijkstra's algorithm. `price` is by channel, and `banned` by arc."""
    _plant(tree, source)
    while tree.heap.size[0]:
        node = pop(tree.heap)
        for arc in range(graph.first[node], graph.first[node + 1]):
            if not banned[arc]:
                _offer(tree, graph.head[arc], tree.distance[node] + price[graph.channel[arc]], arc)


def distances(graph: Graph, price: Array, sources: Array, banned: Array | None = None) -> Array:
    """[source, node] the shortest distances."""
    tree, table = new_tree(graph.nodes), np.empty((len(sources), graph.nodes))
    banned = np.zeros(graph.arcs, np.bool_) if banned is None else banned
    for row, source in enumerate(sources.tolist()):
        grow_tree(graph, price, banned, source, tree)
        table[row] = tree.distance
    return table


def distances_to(graph: Graph, price: Array, targets: Array) -> Array:
    """[target, node] the shortest distances towards each target."""
    return distances(graph, price if graph.duplex else price[graph.reverse], targets)


@inline
def _plant(tree: Tree, root: int) -> None:
    for node in range(len(tree.via)):
        tree.distance[node], tree.via[node] = np.inf, -1
    _offer(tree, root, 0.0, -1)


@inline
def _offer(tree: Tree, node: int, distance: float, via: int) -> None:
    if distance < tree.distance[node]:
        tree.distance[node], tree.via[node] = distance, via
        push(tree.heap, node, distance)


@inline
def trace(graph: Graph, tree: Tree, target: int, route: Array) -> int:
    """Write the path to `target` into `route`. Return its hops, or 0 if it does not fit."""
    hops, node = 0, target
    while tree.via[node] >= 0:
        hops, node = hops + 1, graph.tail[tree.via[node]]
    if hops > len(route):
        return 0
    for hop in range(hops - 1, -1, -1):
        route[hop] = tree.via[target]
        target = graph.tail[route[hop]]
    return hops


class PairSearch(NamedTuple):
    """Scratch for Suurballe's algorithm.

    State `v` may leave node v by any arc. State `nodes + v` has run into an inner node of the
    first path, where a node-disjoint pair can only go on by undoing that path's last arc.
    """

    residual: Tree  # over states
    before: Array  # [state] the state that it was reached from
    used: Array  # [arc] whether the pair uses it


def new_pair_search(graph: Graph) -> PairSearch:
    states = 2 * graph.nodes
    return PairSearch(new_tree(states), np.zeros(states, np.int32), np.zeros(graph.arcs, np.bool_))


@part
def cheapest_pair(
    graph: Graph,
    price: Array,
    banned: Array,
    tree: Tree,
    target: int,
    by_node: bool,
    work: PairSearch,
) -> float:
    """The price of the cheapest disjoint pair from the tree's root. It marks `work.used`."""
    nodes, residual, used = len(tree.via), work.residual, work.used
    for arc in range(len(used)):
        used[arc] = False
    source = target
    while tree.via[source] >= 0:
        used[tree.via[source]] = True
        source = graph.tail[tree.via[source]]
    _plant(residual, source)
    while residual.heap.size[0] and source != target:
        state = pop(residual.heap)
        node = state % nodes
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = onward = graph.head[arc]
            step = 0.0
            if not used[graph.reverse[arc]]:
                if state >= nodes or used[arc] or banned[arc]:
                    continue
                step = price[graph.channel[arc]] + tree.distance[node] - tree.distance[head]
                if by_node and head != target and head != source and used[tree.via[head]]:
                    onward += nodes
            distance = residual.distance[state] + max(step, 0.0)
            if price[graph.channel[arc]] < np.inf or used[graph.reverse[arc]]:
                if distance < residual.distance[onward]:
                    work.before[onward] = state
                _offer(residual, onward, distance, arc)
    state = target
    while residual.via[state] >= 0:
        arc = residual.via[state]
        used[arc] = not used[graph.reverse[arc]]
        used[graph.reverse[arc]] = False
        state = work.before[state]
    return 2 * tree.distance[target] + residual.distance[target]


@inline
def take_path(graph: Graph, used: Array, source: int, target: int, route: Array) -> int:
    """Move one path from the marked arcs into `route`. Return its hops, or 0 if it does not fit."""
    node = source
    for hop in range(len(route)):
        arc = graph.first[node]
        while arc < graph.first[node + 1] and not used[arc]:
            arc += 1
        if arc == graph.first[node + 1]:
            break
        used[arc], route[hop], node = False, arc, graph.head[arc]
        if node == target:
            return hop + 1
    return 0
