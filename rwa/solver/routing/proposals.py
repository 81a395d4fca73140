"""A cheap route, or pair of routes, for one group after another at changing prices.

A group's *proposal* starts from the tree of shortest paths from its source, which serves all the
groups with the same source and banned arcs. A slower search is made only if that breaks a rule.
A route's *role* is 0 for the working path and 1 for the backup.
"""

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
    """An empty table for routes of up to so many hops, with backups if any group is protected."""
    roles = 2 if rules.has(PAIR).any() else 1
    return RouteTable(np.zeros((rows, 2), np.int32), np.zeros((rows, roles, hops), np.int32))


@struct
class Proposer(NamedTuple):
    network: Network
    rules: Rules
    order: Array  # groups, such that those which can share a tree are adjacent
    distance: Array  # [group] result: the price of its proposal, or a bound if it has none
    least: Array  # [group] result: no allowed route or pair is cheaper
    tree: PathTree
    pair: PairSearch
    walk: Walk
    all_free: Array  # [layer, resource] an empty network, with layers for the widest lightpath


def new_proposer(network: Network, rules: Rules) -> Proposer:
    groups = len(rules.source)
    return Proposer(
        network=network,
        rules=rules,
        order=np.lexsort((rules.zone, rules.source)),
        distance=np.zeros(groups),
        least=np.zeros(groups),
        tree=new_tree(network.nodes),
        pair=new_pair_search(network),
        walk=new_walk(network, rules),
        all_free=np.ones((rules.width.max(initial=1), network.resources), np.int16),
    )


@part
def propose(proposer: Proposer, price: Array, groups: Array, routes: RouteTable) -> None:
    """Write each group's proposal into its row of `routes`, and its price into `distance`.

    A single route is exactly the cheapest. Where the cheapest pair breaks a rule, the proposer
    looks once for another, which may be dearer than the best, and may find none.
    """
    network = proposer.network
    rules = proposer.rules
    # These are the source and the zone for which the tree was last grown.
    source = -1
    zone = -1
    for group in groups:
        if rules.source[group] != source or rules.zone[group] != zone:
            source = rules.source[group]
            zone = rules.zone[group]
            grow_tree(network, price, rules.banned[zone], source, proposer.tree)
        routes.hops[group, 1] = 0
        if rules.kinds[group] & PAIR:
            distance = _propose_pair(proposer, price, group, routes)
        else:
            target = rules.target[group]
            distance = proposer.tree.distance[target]
            routes.hops[group, 0] = trace(network, proposer.tree, target, routes.arcs[group, 0])
        proposer.distance[group] = distance
        proposer.least[group] = distance
        has_more_than_bans = rules.kinds[group] & ~BANS != 0
        if distance < np.inf and has_more_than_bans:
            _make_allowed(proposer, price, group, routes)


@inline
def _propose_pair(proposer: Proposer, price: Array, group: int, routes: RouteTable) -> float:
    """Write a group's cheapest disjoint pair into `routes`, and return its price.

    The row is left empty unless both routes exist and fit in it.
    """
    network = proposer.network
    rules = proposer.rules
    source, target = rules.source[group], rules.target[group]
    banned = rules.banned[rules.zone[group]]
    by_node = rules.protection[group] == NODE
    distance = cheapest_pair(network, price, banned, proposer.tree, target, by_node, proposer.pair)
    for role in range(2):
        route = routes.arcs[group, role]
        routes.hops[group, role] = take_path(network, proposer.pair.used, source, target, route)
    if routes.hops[group, 0] == 0 or routes.hops[group, 1] == 0:
        routes.hops[group, 0] = 0
        routes.hops[group, 1] = 0
    return distance


@part
def _make_allowed(proposer: Proposer, price: Array, group: int, routes: RouteTable) -> None:
    """Replace each route of a proposal that breaks a rule by the cheapest that does not.

    The working route comes first, and the backup must then keep clear of it. If either has no
    replacement, the row is left empty.
    """
    network = proposer.network
    rules = proposer.rules
    walk = proposer.walk
    hops = routes.hops[group]
    arcs = routes.arcs[group]
    is_pair = rules.kinds[group] & PAIR != 0
    roles = 2 if is_pair else 1
    first_backup = 1  # The working path is one lightpath.
    free = proposer.all_free[: rules.width[group]]
    walk.overflowed[0] = False
    total = 0.0
    for role in range(roles):
        is_backup = role == 1
        close_arcs(network, rules, group, arcs, hops[: role + 1], first_backup, role, walk.closed)
        if not is_allowed(network, rules, group, is_backup, arcs[role, : hops[role]], walk.closed):
            _, row = cheapest_walk(walk, group, is_backup, price, free, np.inf, 0)
            hops[role] = walk.counts[FOUND_HOPS]
            route = walk.route[: hops[role]]
            found = row >= 0 and is_allowed(network, rules, group, is_backup, route, walk.closed)
            if not found or hops[role] > arcs.shape[1]:
                hops[0] = 0
                hops[1] = 0
                return
            for hop in range(hops[role]):
                arcs[role, hop] = walk.route[hop]
        total += price_of(network, price, arcs[role, : hops[role]])
    proposer.distance[group] = total
    # Only a complete search for a single route proves that none is cheaper.
    if not (is_pair or walk.overflowed[0]):
        proposer.least[group] = total
