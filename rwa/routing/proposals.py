"""A cheap route, or pair of routes, for one task after another at changing prices."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, inline, kernel, part
from rwa.routing.graph import Graph
from rwa.routing.legs import Routes, price_of
from rwa.routing.rules import NODE, NONE, Rules, forbid, is_allowed, is_plain, waypoints
from rwa.routing.trees import (
    PairSearch,
    Tree,
    cheapest_pair,
    grow_tree,
    new_pair_search,
    new_tree,
    take_path,
    trace,
)
from rwa.routing.walks import Walk, cheapest_walk, new_walk


def new_routes(rows: int, rules: Rules, width: int) -> Routes:
    roles = 2 if rules.protection.any() else 1
    return Routes(np.zeros((rows, 2), np.int32), np.zeros((rows, roles, width), np.int32))


class Proposer(NamedTuple):
    order: Array  # tasks, such that those which can share a tree are adjacent
    strict: bool  # give only allowed routes; else stretches between waypoints may cross
    distance: Array  # [task] result: the price of its last proposal
    tree: Tree
    side_tree: Tree
    pair: PairSearch
    walk: Walk
    all_free: Array  # [1, channel]


def new_proposer(graph: Graph, rules: Rules, strict: bool) -> Proposer:
    order, distance = np.lexsort((rules.zone, rules.source)), np.zeros(len(rules.source))
    searches = new_tree(graph.nodes), new_tree(graph.nodes), new_pair_search(graph)
    all_free = np.ones((1, graph.channels), np.int16)
    return Proposer(order, strict, distance, *searches, new_walk(graph, rules), all_free)


@kernel
def propose(
    graph: Graph, rules: Rules, price: Array, tasks: Array, proposer: Proposer, routes: Routes
) -> None:
    """Write each task's proposal into its row of `routes`, and its price into `distance`.

    Without reach, risk groups or a protected `via`, the price is exactly the least. Where the
    cheapest route is not allowed, a strict proposer looks once for another, and may find none.
    """
    source = zone = -1
    for task in tasks:
        if rules.source[task] != source or rules.zone[task] != zone:
            source, zone = rules.source[task], rules.zone[task]
            grow_tree(graph, price, rules.banned[zone], source, proposer.tree)
        routes.hops[task, 0] = routes.hops[task, 1] = 0
        if rules.protection[task] != NONE:
            distance = _pair(graph, rules, price, task, proposer, routes)
        elif rules.via_first[task] < rules.via_first[task + 1]:
            distance = _stretches(graph, rules, price, task, proposer, routes)
        else:
            distance = proposer.tree.distance[rules.target[task]]
            routes.hops[task, 0] = trace(
                graph, proposer.tree, rules.target[task], routes.arcs[task, 0]
            )
        if proposer.strict and distance < np.inf and not is_plain(graph, rules, task):
            distance = _make_allowed(graph, rules, price, task, proposer, routes, distance)
        proposer.distance[task] = distance


@inline
def _pair(
    graph: Graph, rules: Rules, price: Array, task: int, proposer: Proposer, routes: Routes
) -> float:
    source, target, hops, arcs = rules.source[task], rules.target[task], routes.hops, routes.arcs
    banned, by_node = rules.banned[rules.zone[task]], rules.protection[task] == NODE
    distance = cheapest_pair(graph, price, banned, proposer.tree, target, by_node, proposer.pair)
    for role in range(2):
        hops[task, role] = take_path(graph, proposer.pair.used, source, target, arcs[task, role])
    if not (hops[task, 0] and hops[task, 1]):
        hops[task, 0] = hops[task, 1] = 0
    return distance


@inline
def _stretches(
    graph: Graph, rules: Rules, price: Array, task: int, proposer: Proposer, routes: Routes
) -> float:
    via, tree = waypoints(rules, task, False), proposer.side_tree
    start, distance, hops, whole = rules.source[task], 0.0, 0, True
    for stage in range(len(via) + 1):
        stop = via[stage] if stage < len(via) else rules.target[task]
        if stop < 0:  # a link, which only the search for an allowed route takes in
            continue
        grow_tree(graph, price, rules.banned[rules.zone[task]], start, tree)
        added = trace(graph, tree, stop, routes.arcs[task, 0, hops:])
        start, distance, hops = stop, distance + tree.distance[stop], hops + added
        whole &= added > 0
    routes.hops[task, 0] = hops if whole else 0
    return distance


@part
def _make_allowed(
    graph: Graph,
    rules: Rules,
    price: Array,
    task: int,
    proposer: Proposer,
    routes: Routes,
    distance: float,
) -> float:
    walk, hops, arcs = proposer.walk, routes.hops[task], routes.arcs[task]
    for role in range(1 + (rules.protection[task] != NONE)):
        route, backup = arcs[role, : hops[role]], role == 1
        forbid(graph, rules, task, arcs[0, : hops[0] * role], walk.forbidden)
        if is_allowed(graph, rules, task, backup, route, walk.forbidden):
            continue
        cost, row = cheapest_walk(
            graph, rules, task, backup, price, proposer.all_free, np.inf, walk
        )
        found = walk.route[: walk.hops[0] if row == 0 and walk.hops[0] <= arcs.shape[1] else 0]
        if not is_allowed(graph, rules, task, backup, found, walk.forbidden):
            hops[0] = hops[1] = 0
            break
        distance += cost - price_of(graph, price, route)
        hops[role] = len(found)
        for hop in range(len(found)):
            arcs[role, hop] = found[hop]
    return distance
