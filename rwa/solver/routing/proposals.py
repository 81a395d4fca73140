"""A cheap route, or pair of routes, for one group after another at changing prices."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import BANS, NODE, NONE, Rules, forbid, is_allowed, waypoints
from rwa.solver.core.solution import RouteTable, price_of
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct
from rwa.solver.routing.trees import (
    PairSearch,
    PathTree,
    cheapest_pair,
    grow_tree,
    new_pair_search,
    new_tree,
    take_path,
    trace,
)
from rwa.solver.routing.walks import Walk, cheapest_walk, new_walk


def new_routes(rows: int, rules: Rules, width: int) -> RouteTable:
    roles = 2 if rules.protection.any() else 1
    return RouteTable(np.zeros((rows, 2), np.int32), np.zeros((rows, roles, width), np.int32))


@struct
class Proposer(NamedTuple):
    network: Network
    rules: Rules
    order: Array  # groups, such that those which can share a tree are adjacent
    strict: bool  # give only allowed routes; else stretches between waypoints may cross
    distance: Array  # [group] result: the price of its last proposal
    tree: PathTree
    side_tree: PathTree
    pair: PairSearch
    walk: Walk
    all_free: Array  # [1, resource]


def new_proposer(network: Network, rules: Rules, strict: bool) -> Proposer:
    order, distance = np.lexsort((rules.zone, rules.source)), np.zeros(len(rules.source))
    searches = new_tree(network.nodes), new_tree(network.nodes), new_pair_search(network)
    all_free = np.ones((1, network.resources), np.int16)
    return Proposer(
        network, rules, order, strict, distance, *searches, new_walk(network, rules), all_free
    )


@kernel
def propose(proposer: Proposer, price: Array, groups: Array, routes: RouteTable) -> None:
    """Write each group's proposal into its row of `routes`, and its price into `distance`.

    Without reach, risk risk_groups or a protected `via`, the price is exactly the least. Where the
    cheapest route is not allowed, a strict proposer looks once for another, and may find none.
    """
    network, rules = proposer.network, proposer.rules
    source = zone = -1
    for group in groups:
        if rules.source[group] != source or rules.zone[group] != zone:
            source, zone = rules.source[group], rules.zone[group]
            grow_tree(network, price, rules.banned[zone], source, proposer.tree)
        routes.hops[group, 0] = routes.hops[group, 1] = 0
        if rules.protection[group] != NONE:
            distance = _pair(proposer, price, group, routes)
        elif rules.via_first[group] < rules.via_first[group + 1]:
            distance = _stretches(proposer, price, group, routes)
        else:
            distance = proposer.tree.distance[rules.target[group]]
            routes.hops[group, 0] = trace(
                network, proposer.tree, rules.target[group], routes.arcs[group, 0]
            )
        if proposer.strict and distance < np.inf and rules.kinds[group] & ~BANS != 0:
            distance = _make_allowed(proposer, price, group, routes, distance)
        proposer.distance[group] = distance


@inline
def _pair(proposer: Proposer, price: Array, group: int, routes: RouteTable) -> float:
    network, rules = proposer.network, proposer.rules
    source, target, hops, arcs = rules.source[group], rules.target[group], routes.hops, routes.arcs
    banned, by_node = rules.banned[rules.zone[group]], rules.protection[group] == NODE
    distance = cheapest_pair(network, price, banned, proposer.tree, target, by_node, proposer.pair)
    for role in range(2):
        hops[group, role] = take_path(
            network, proposer.pair.used, source, target, arcs[group, role]
        )
    if not (hops[group, 0] and hops[group, 1]):
        hops[group, 0] = hops[group, 1] = 0
    return distance


@inline
def _stretches(proposer: Proposer, price: Array, group: int, routes: RouteTable) -> float:
    network, rules = proposer.network, proposer.rules
    via, tree = waypoints(rules, group, False), proposer.side_tree
    start, distance, hops, whole = rules.source[group], 0.0, 0, True
    for stage in range(len(via) + 1):
        stop = via[stage] if stage < len(via) else rules.target[group]
        if stop < 0:  # a link, which only the search for an allowed route takes in
            continue
        grow_tree(network, price, rules.banned[rules.zone[group]], start, tree)
        added = trace(network, tree, stop, routes.arcs[group, 0, hops:])
        start, distance, hops = stop, distance + tree.distance[stop], hops + added
        whole &= added > 0
    routes.hops[group, 0] = hops if whole else 0
    return distance


@part
def _make_allowed(
    proposer: Proposer, price: Array, group: int, routes: RouteTable, distance: float
) -> float:
    network, rules = proposer.network, proposer.rules
    walk, hops, arcs = proposer.walk, routes.hops[group], routes.arcs[group]
    for role in range(1 + (rules.protection[group] != NONE)):
        route, backup = arcs[role, : hops[role]], role == 1
        forbid(network, rules, group, arcs[0, : hops[0] * role], walk.forbidden)
        if is_allowed(network, rules, group, backup, route, walk.forbidden):
            continue
        cost, row = cheapest_walk(walk, group, backup, price, proposer.all_free, np.inf)
        found = walk.route[: walk.hops[0] if row == 0 and walk.hops[0] <= arcs.shape[1] else 0]
        if not is_allowed(network, rules, group, backup, found, walk.forbidden):
            hops[0] = hops[1] = 0
            break
        distance += cost - price_of(network, price, route)
        hops[role] = len(found)
        for hop in range(len(found)):
            arcs[role, hop] = found[hop]
    return distance
