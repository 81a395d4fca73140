"""Putting waiting lightpaths on one layer: the decoder for min-sum, and the greedy fill.

Min-sum decides which commodity, or flow from one source, each arc carries. The *decoder* turns
those decisions into paths. The *fill* gives lightpaths their cheapest free routes, one at a time.
Both take only whole, allowed paths on free resources, so the layer is valid whether or not the
messages converged.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.occupancy import fits, occupy
from rwa.solver.core.rules import Rules
from rwa.solver.core.solution import (
    Solution,
    close_arcs_for,
    is_backup,
    may_take,
    price_of,
    route_of,
    set_route,
)
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct
from rwa.solver.routing.trees import PathTree, grow_tree, new_tree, trace
from rwa.solver.routing.walks import FOUND_HOPS, Walk, cheapest_walk, new_walk

_ROUNDED_DOWN = 1 - 1e-6  # keeps a distance a lower bound when it is stored in 32 bits
_ROUNDED_UP = 1 + 1e-5  # widens a limit by more than that
_HIGHEST_LIMIT = 1e30  # finite, so that the distance of an unreachable node exceeds it
_TREE_ROUTE, _ALLOWED_ROUTE, _LAST_ROUTE = range(3)  # what the fill tries, in this order


@struct
class Backlog(NamedTuple):
    """Waiting lightpaths in batches. Those of a batch are interchangeable."""

    lightpaths: Array
    group: Array  # [batch]
    next: Array  # [batch] its waiting lightpaths are lightpaths[next:end]
    end: Array  # [batch]

    @property
    def waiting(self) -> Array:
        """[batch] how many of its lightpaths are not placed yet."""
        return self.end - self.next


def new_backlog(solution: Solution, waiting: Array) -> Backlog:
    """Batch some lightpaths, given in rising order. One with others in its unit stays alone."""
    groups = solution.group[waiting]
    starts_group = np.diff(groups, prepend=-1) != 0
    starts = np.flatnonzero(starts_group | (solution.unit_size(waiting) > 1))
    ends = np.append(starts, len(waiting))[1:]
    return Backlog(lightpaths=waiting, group=groups[starts], next=starts, end=ends)


@struct
class Placer(NamedTuple):
    """The layer being filled, and scratch."""

    network: Network
    rules: Rules
    solution: Solution
    backlog: Backlog
    layer: Array  # [1] its number
    free: Array  # [layer from this one up, resource] how many more paths fit
    tunable: Array  # [tuning] whether a lightpath may start on this layer
    closed: Array  # [arc] those that `tree` may not use
    source_row: Array  # [node] its row of `least_distance`
    least_distance: Array  # [row, node] a lower bound on the price of a free route from a source
    tree: PathTree
    walk: Walk


def new_placer(network: Network, rules: Rules, solution: Solution, backlog: Backlog) -> Placer:
    sources = np.unique(rules.source)
    return Placer(
        network=network,
        rules=rules,
        solution=solution,
        backlog=backlog,
        layer=np.zeros(1, np.int32),
        free=np.zeros((rules.width.max(initial=1), network.resources), np.int16),
        tunable=np.ones(rules.tuning.max(initial=0) + 1, np.bool_),
        closed=np.zeros(network.arcs, np.bool_),
        source_row=np.searchsorted(sources, np.arange(network.nodes)),
        least_distance=np.zeros((len(sources), network.nodes), np.float32),
        tree=new_tree(network.nodes),
        walk=new_walk(network, rules),
    )


@kernel
def decode(placer: Placer, decision: Array, batches: Array, commodities: Array) -> int:
    """Split the arcs of each batch's commodity into paths, and place them. Return how many.

    `decision[arc]` is the commodity on it. The arcs of each placed path are cleared there.
    """
    network = placer.network
    rules = placer.rules
    backlog = placer.backlog
    placed = 0
    for index in range(len(batches)):
        batch = batches[index]
        commodity = commodities[index]
        group = backlog.group[batch]
        source, target = rules.source[group], rules.target[group]
        paths_ending = 0  # those of the commodity that enter the target, and do not leave it
        for arc in range(network.first[target], network.first[target + 1]):
            if decision[network.reverse[arc]] == commodity:
                paths_ending += 1
            if decision[arc] == commodity:
                paths_ending -= 1
        waiting = backlog.end[batch] - backlog.next[batch]
        for _ in range(min(paths_ending, waiting)):
            for arc in range(len(decision)):
                placer.closed[arc] = decision[arc] != commodity
            grow_tree(network, network.length, placer.closed, source, placer.tree)
            hops = trace(network, placer.tree, target, placer.walk.route)
            route = placer.walk.route[:hops]
            if _place(placer, batch, route):
                placed += 1
                for arc in route:
                    decision[arc] = -1
    return placed


@kernel
def fill(placer: Placer, price: Array, batches: Array, limits: Array) -> int:
    """Give each batch in turn its cheapest free routes, up to its limit in price.

    Return how many lightpaths were placed. Distances only grow as the layer fills, so a batch
    whose target was too far in an earlier search from its source needs no search of its own.
    """
    network = placer.network
    rules = placer.rules
    backlog = placer.backlog
    for row in range(len(placer.least_distance)):
        for node in range(placer.least_distance.shape[1]):
            placer.least_distance[row, node] = 0
    placed = 0
    for index in range(len(batches)):
        batch = batches[index]
        limit = min(limits[index], _HIGHEST_LIMIT)
        group = backlog.group[batch]
        source, target = rules.source[group], rules.target[group]
        least_distance = placer.least_distance[placer.source_row[source]]  # [node]
        while backlog.next[batch] < backlog.end[batch] and least_distance[target] <= limit:
            for arc in range(len(placer.closed)):
                placer.closed[arc] = placer.free[0, network.resource[arc]] <= 0
            grow_tree(network, price, placer.closed, source, placer.tree)
            for node in range(len(least_distance)):
                least_distance[node] = placer.tree.distance[node] * _ROUNDED_DOWN
            if least_distance[target] > limit:
                break
            if not _place_on_any_route(placer, batch, price, limit * _ROUNDED_UP):
                break
            placed += 1
    return placed


@inline
def _place_on_any_route(placer: Placer, batch: int, price: Array, limit: float) -> bool:
    """Place a batch's next lightpath within a limit in price. Return whether that could be done.

    It tries the route in `placer.tree`, which ignores the rules, then the cheapest route that
    keeps them, and then the route that the lightpath had last.
    """
    network = placer.network
    solution = placer.solution
    backlog = placer.backlog
    walk = placer.walk
    lightpath = backlog.lightpaths[backlog.next[batch]]
    group = backlog.group[batch]
    for attempt in range(_LAST_ROUTE + 1):
        if attempt == _TREE_ROUTE:
            hops = trace(network, placer.tree, placer.rules.target[group], walk.route)
            route = walk.route[:hops]
        elif attempt == _ALLOWED_ROUTE:  # the first attempt has set `walk.closed`
            free = placer.free[: solution.width[lightpath]]
            backup = is_backup(solution, lightpath)
            _, row = cheapest_walk(walk, group, backup, price, free, np.inf, 0)
            hops = walk.counts[FOUND_HOPS] if row == 0 else 0
            route = walk.route[:hops]
        else:
            route = route_of(solution, lightpath)
        if price_of(network, price, route) <= limit and _place(placer, batch, route):
            return True
    return False


@part
def _place(placer: Placer, batch: int, route: Array) -> bool:
    """Put a batch's next lightpath on a route, if it may go there. Return whether it did.

    Either way, this sets `walk.closed` to the arcs that the lightpath may not use.
    """
    network = placer.network
    rules = placer.rules
    solution = placer.solution
    backlog = placer.backlog
    closed = placer.walk.closed
    lightpath = backlog.lightpaths[backlog.next[batch]]
    close_arcs_for(network, rules, solution, lightpath, closed)
    if not placer.tunable[rules.tuning[solution.group[lightpath]]]:
        return False
    if not fits(network, placer.free, 0, solution.width[lightpath], route):
        return False
    if not may_take(network, rules, solution, lightpath, route, closed):
        return False
    set_route(solution, lightpath, route)
    occupy(network, placer.free, solution, lightpath, 0, 1)
    solution.layer[lightpath] = placer.layer[0]
    backlog.next[batch] += 1
    return True
