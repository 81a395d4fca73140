"""Shortest paths from one source, and the cheapest pair of disjoint paths."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.kernels.heap import Heap, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct


@struct
class PathTree(NamedTuple):
    distance: Array  # [node]
    arrival: Array  # [node] the arc into it, or -1
    heap: Heap


def new_tree(nodes: int) -> PathTree:
    return PathTree(np.zeros(nodes), np.zeros(nodes, np.int32), new_heap(nodes))


@kernel
def grow_tree(network: Network, price: Array, banned: Array, source: int, tree: PathTree) -> None:
    """Dijkstra's algorithm. `price` is by resource, and `banned` by arc."""
    _plant(tree, source)
    while tree.heap.size[0]:
        node = pop(tree.heap)
        for arc in range(network.first[node], network.first[node + 1]):
            if not banned[arc]:
                _offer(
                    tree, network.head[arc], tree.distance[node] + price[network.resource[arc]], arc
                )


def distances(network: Network, price: Array, sources: Array, banned: Array | None = None) -> Array:
    """[source, node] the shortest distances."""
    tree, table = new_tree(network.nodes), np.empty((len(sources), network.nodes))
    banned = np.zeros(network.arcs, np.bool_) if banned is None else banned
    for row, source in enumerate(sources.tolist()):
        grow_tree(network, price, banned, source, tree)
        table[row] = tree.distance
    return table


def distances_to(network: Network, price: Array, targets: Array) -> Array:
    """[target, node] the shortest distances towards each target."""
    return distances(network, price if network.duplex else price[network.reverse], targets)


@inline
def _plant(tree: PathTree, root: int) -> None:
    for node in range(len(tree.arrival)):
        tree.distance[node], tree.arrival[node] = np.inf, -1
    _offer(tree, root, 0.0, -1)


@inline
def _offer(tree: PathTree, node: int, distance: float, arc: int) -> None:
    if distance < tree.distance[node]:
        tree.distance[node], tree.arrival[node] = distance, arc
        push(tree.heap, node, distance)


@inline
def trace(network: Network, tree: PathTree, target: int, route: Array) -> int:
    """Write the path to `target` into `route`. Return its hops, or 0 if it does not fit."""
    hops, node = 0, target
    while tree.arrival[node] >= 0:
        hops, node = hops + 1, network.tail[tree.arrival[node]]
    if hops > len(route):
        return 0
    for hop in range(hops - 1, -1, -1):
        route[hop] = tree.arrival[target]
        target = network.tail[route[hop]]
    return hops


@struct
class PairSearch(NamedTuple):
    """Scratch for Suurballe's algorithm.

    State `v` may leave node v by any arc. State `nodes + v` has run into an inner node of the
    first path, where a node-disjoint pair can only go on by undoing that path's last arc.
    """

    residual: PathTree  # over states
    before: Array  # [state] the state that it was reached from
    used: Array  # [arc] whether the pair uses it


def new_pair_search(network: Network) -> PairSearch:
    states = 2 * network.nodes
    return PairSearch(
        new_tree(states), np.zeros(states, np.int32), np.zeros(network.arcs, np.bool_)
    )


@part
def cheapest_pair(
    network: Network,
    price: Array,
    banned: Array,
    tree: PathTree,
    target: int,
    by_node: bool,
    work: PairSearch,
) -> float:
    """The price of the cheapest disjoint pair from the tree's root. It marks `work.used`."""
    nodes, residual, used = len(tree.arrival), work.residual, work.used
    for arc in range(len(used)):
        used[arc] = False
    source = target
    while tree.arrival[source] >= 0:
        used[tree.arrival[source]] = True
        source = network.tail[tree.arrival[source]]
    _plant(residual, source)
    while residual.heap.size[0] and source != target:
        state = pop(residual.heap)
        node = state % nodes
        for arc in range(network.first[node], network.first[node + 1]):
            head = onward = network.head[arc]
            step = 0.0
            if not used[network.reverse[arc]]:
                if state >= nodes or used[arc] or banned[arc]:
                    continue
                step = price[network.resource[arc]] + tree.distance[node] - tree.distance[head]
                if by_node and head != target and head != source and used[tree.arrival[head]]:
                    onward += nodes
            distance = residual.distance[state] + max(step, 0.0)
            if price[network.resource[arc]] < np.inf or used[network.reverse[arc]]:
                if distance < residual.distance[onward]:
                    work.before[onward] = state
                _offer(residual, onward, distance, arc)
    state = target
    while residual.arrival[state] >= 0:
        arc = residual.arrival[state]
        used[arc] = not used[network.reverse[arc]]
        used[network.reverse[arc]] = False
        state = work.before[state]
    return 2 * tree.distance[target] + residual.distance[target]


@inline
def take_path(network: Network, used: Array, source: int, target: int, route: Array) -> int:
    """Move one path from the marked arcs into `route`. Return its hops, or 0 if it does not fit."""
    node = source
    for hop in range(len(route)):
        arc = network.first[node]
        while arc < network.first[node + 1] and not used[arc]:
            arc += 1
        if arc == network.first[node + 1]:
            break
        used[arc], route[hop], node = False, arc, network.head[arc]
        if node == target:
            return hop + 1
    return 0
