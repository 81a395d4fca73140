"""A cheap route, or pair of routes, for one group after another at changing prices."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import BANS, NODE, PAIR, Rules, close_arcs, is_allowed
from rwa.solver.core.solution import RouteTable, price_of
from rwa.solver.kernels.jit import Array, inline, part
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
from rwa.solver.routing.walks import FOUND_HOPS, Walk, cheapest_walk, new_walk


def new_routes(rows: int, rules: Rules, hops: int) -> RouteTable:
    roles = 2 if rules.has(PAIR).any() else 1
    return RouteTable(np.zeros((rows, 2), np.int32), np.zeros((rows, roles, hops), np.int32))


@struct
class Proposer(NamedTuple):
    network: Network
    rules: Rules
    order: Array  # groups, such that those which can share a tree are adjacent
    distance: Array  # [group] result: the price of its last proposal
    least: Array  # [group] result: no allowed route or pair is cheaper
    tree: PathTree
    pair: PairSearch
    walk: Walk
    all_free: Array  # [widest, resource]


def new_proposer(network: Network, rules: Rules) -> Proposer:
    order, results = np.lexsort((rules.zone, rules.source)), np.zeros((2, len(rules.source)))
    searches = new_tree(network.nodes), new_pair_search(network), new_walk(network, rules)
    all_free = np.ones((rules.width.max(initial=1), network.resources), np.int16)
    return Proposer(network, rules, order, results[0], results[1], *searches, all_free)


@part
def propose(proposer: Proposer, price: Array, groups: Array, routes: RouteTable) -> None:
    """Write each group's proposal into its row of `routes`, and its price into `distance`.

    One route is exactly the cheapest. Where the cheapest pair breaks a rule, the proposer looks
    once for another, which may be dearer than the best, and may find none.
    """
    network, rules = proposer.network, proposer.rules
    source = zone = -1
    for group in groups:
        if rules.source[group] != source or rules.zone[group] != zone:
            source, zone = rules.source[group], rules.zone[group]
            grow_tree(network, price, rules.banned[zone], source, proposer.tree)
        target, routes.hops[group, 1] = rules.target[group], 0
        if rules.kinds[group] & PAIR:
            distance = _pair(proposer, price, group, routes)
        else:
            distance = proposer.tree.distance[target]
            routes.hops[group, 0] = trace(network, proposer.tree, target, routes.arcs[group, 0])
        proposer.distance[group] = proposer.least[group] = distance
        if distance < np.inf and rules.kinds[group] & ~BANS != 0:
            _make_allowed(proposer, price, group, routes)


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


@part
def _make_allowed(proposer: Proposer, price: Array, group: int, routes: RouteTable) -> None:
    network, rules, walk = proposer.network, proposer.rules, proposer.walk
    hops, arcs, paired = routes.hops[group], routes.arcs[group], rules.kinds[group] & PAIR != 0
    free, total, walk.overflowed[0] = proposer.all_free[: rules.width[group]], 0.0, False
    for role in range(1 + paired):
        route, backup = arcs[role, : hops[role]], role == 1
        close_arcs(network, rules, group, arcs, hops[: role + 1], 1, role, walk.closed)
        if not is_allowed(network, rules, group, backup, route, walk.closed):
            row = cheapest_walk(walk, group, backup, price, free, np.inf, 0)[1]
            hops[role] = walk.counts[FOUND_HOPS]
            if row < 0 or hops[role] > arcs.shape[1]:
                hops[0] = hops[1] = 0
                return
            for hop in range(hops[role]):
                arcs[role, hop] = walk.route[hop]
        total += price_of(network, price, arcs[role, : hops[role]])
    proposer.distance[group] = total
    if not (paired or walk.overflowed[0]):
        proposer.least[group] = total
