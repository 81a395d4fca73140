"""Shortest paths from one source, and the cheapest pair of disjoint paths.

Prices are given by resource and bans by arc. A *tree* holds the cheapest path from its source to
every node, as the last arc of each path.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.kernels.heap import Heap, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct


@struct
class PathTree(NamedTuple):
    distance: Array  # [node] the price of its path; infinite where there is none
    arrival: Array  # [node] the last arc of its path, or -1
    heap: Heap


def new_tree(nodes: int) -> PathTree:
    return PathTree(
        distance=np.zeros(nodes), arrival=np.zeros(nodes, np.int32), heap=new_heap(nodes)
    )


@kernel
def grow_tree(network: Network, price: Array, banned: Array, source: int, tree: PathTree) -> None:
    """Write the cheapest paths from a source into `tree`, by Dijkstra's algorithm."""
    _reset(tree, source)
    while tree.heap.size[0]:
        node = pop(tree.heap)
        for arc in range(network.first[node], network.first[node + 1]):
            if not banned[arc]:
                distance = tree.distance[node] + price[network.resource[arc]]
                _reach(tree, network.head[arc], distance, arc)


def distances(network: Network, price: Array, sources: Array, banned: Array | None = None) -> Array:
    """[source, node] the shortest distances."""
    if banned is None:
        banned = np.zeros(network.arcs, np.bool_)
    tree = new_tree(network.nodes)
    table = np.empty((len(sources), network.nodes))
    for row, source in enumerate(sources.tolist()):
        grow_tree(network, price, banned, source, tree)
        table[row] = tree.distance
    return table


def distances_to(network: Network, price: Array, targets: Array) -> Array:
    """[target, node] the shortest distances towards each target."""
    reversed_price = price if network.duplex else price[network.reverse]
    return distances(network, reversed_price, targets)


@inline
def _reset(tree: PathTree, root: int) -> None:
    """Empty the tree, and queue its root."""
    for node in range(len(tree.arrival)):
        tree.distance[node] = np.inf
        tree.arrival[node] = -1
    _reach(tree, root, 0.0, -1)


@inline
def _reach(tree: PathTree, node: int, distance: float, arc: int) -> None:
    """Record a path that ends on `arc`, and queue its node, if it is the cheapest so far."""
    if distance < tree.distance[node]:
        tree.distance[node] = distance
        tree.arrival[node] = arc
        push(tree.heap, node, distance)


@inline
def trace(network: Network, tree: PathTree, target: int, route: Array) -> int:
    """Write the path to `target` into `route`. Return its hops, or 0 if none fits there."""
    hops = 0
    node = target
    while tree.arrival[node] >= 0:
        hops += 1
        node = network.tail[tree.arrival[node]]
    if hops > len(route):
        return 0
    node = target
    for hop in range(hops - 1, -1, -1):
        route[hop] = tree.arrival[node]
        node = network.tail[route[hop]]
    return hops


@struct
class PairSearch(NamedTuple):
    """Scratch for Suurballe's algorithm.

    That takes the cheapest path, and then seeks a second which may *undo* arcs of the first by
    taking them backwards. The arcs that remain form the cheapest disjoint pair.

    The second search is over *states*. State `v` may leave node v by any arc. State `nodes + v`
    has run into an inner node of the first path, where a node-disjoint pair can only go on by
    undoing the arc on which that path arrives.
    """

    residual: PathTree  # the tree of the second search, over states
    before: Array  # [state] the state that it was reached from
    used: Array  # [arc] whether the pair uses it


def new_pair_search(network: Network) -> PairSearch:
    states = 2 * network.nodes
    return PairSearch(
        residual=new_tree(states),
        before=np.zeros(states, np.int32),
        used=np.zeros(network.arcs, np.bool_),
    )


@part
def cheapest_pair(
    network: Network,
    price: Array,
    banned: Array,
    tree: PathTree,
    target: int,
    by_node: bool,
    scratch: PairSearch,
) -> float:
    """The price of the cheapest pair from the tree's root, whose arcs it marks in `scratch.used`.

    The two paths share no link, and with `by_node` no inner node. The price is infinite if there
    is no such pair.
    """
    nodes = len(tree.arrival)
    residual = scratch.residual
    used = scratch.used
    # Mark the first path, going back from the target to the source.
    for arc in range(len(used)):
        used[arc] = False
    source = target
    while tree.arrival[source] >= 0:
        used[tree.arrival[source]] = True
        source = network.tail[tree.arrival[source]]

    # Seek the second path. A step costs what it adds to the tree's distance, so undoing is free.
    _reset(residual, source)
    while residual.heap.size[0] and source != target:
        state = pop(residual.heap)
        node = state % nodes
        must_undo = state >= nodes
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            arc_price = price[network.resource[arc]]
            undoes = used[network.reverse[arc]]
            next_state = head
            step = 0.0
            if not undoes:
                if must_undo or used[arc] or banned[arc]:
                    continue
                step = arc_price + tree.distance[node] - tree.distance[head]
                if by_node and head != target and head != source and used[tree.arrival[head]]:
                    next_state += nodes
            distance = residual.distance[state] + max(step, 0.0)
            if arc_price < np.inf or undoes:
                if distance < residual.distance[next_state]:
                    scratch.before[next_state] = state
                _reach(residual, next_state, distance, arc)

    # Mark the second path. Where it undoes an arc of the first, neither is used.
    state = target
    while residual.arrival[state] >= 0:
        arc = residual.arrival[state]
        back = network.reverse[arc]
        used[arc] = not used[back]
        used[back] = False
        state = scratch.before[state]
    return 2 * tree.distance[target] + residual.distance[target]


@inline
def take_path(network: Network, used: Array, source: int, target: int, route: Array) -> int:
    """Move one path from the marked arcs into `route`.

    Return its hops, or 0 if it is absent or too long.
    """
    node = source
    for hop in range(len(route)):
        arc = network.first[node]
        end = network.first[node + 1]
        while arc < end and not used[arc]:
            arc += 1
        if arc == end:
            break
        used[arc] = False
        route[hop] = arc
        node = network.head[arc]
        if node == target:
            return hop + 1
    return 0
