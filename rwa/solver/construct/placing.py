"""Putting waiting lightpaths on one layer: the decoder for min-sum, and the greedy fill.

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

_ROUNDED_DOWN, _ROUNDED_UP = 1 - 1e-6, 1 + 1e-5  # for distances that are kept in 32 bits
_FARTHEST = 1e30


@struct
class Backlog(NamedTuple):
    """Waiting lightpaths in batches. Those of a batch are interchangeable."""

    lightpaths: Array
    group: Array  # [batch]
    next: Array  # [batch] its waiting lightpaths are lightpaths[next:end]
    end: Array  # [batch]

    @property
    def waiting(self) -> Array:
        return self.end - self.next


def new_backlog(solution: Solution, waiting: Array) -> Backlog:
    """Batch some lightpaths, given in rising order. One with others in its unit is alone."""
    groups = solution.group[waiting]
    starts = np.flatnonzero((np.diff(groups, prepend=-1) != 0) | (solution.unit_size(waiting) > 1))
    return Backlog(waiting, groups[starts], starts, np.append(starts, len(waiting))[1:])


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
    closed: Array  # [arc]
    source_row: Array  # [node] its row of `nearest`
    nearest: Array  # [row, node] lower bounds on the free distance; they only grow as it fills
    tree: PathTree
    walk: Walk


def new_placer(network: Network, rules: Rules, solution: Solution, backlog: Backlog) -> Placer:
    sources = np.unique(rules.source)
    return Placer(
        *(network, rules, solution, backlog),
        layer=np.zeros(1, np.int32),
        free=np.zeros((rules.width.max(initial=1), network.resources), np.int16),
        tunable=np.ones(rules.tuning.max(initial=0) + 1, np.bool_),
        closed=np.zeros(network.arcs, np.bool_),
        source_row=np.searchsorted(sources, np.arange(network.nodes)),
        nearest=np.zeros((len(sources), network.nodes), np.float32),
        tree=new_tree(network.nodes),
        walk=new_walk(network, rules),
    )


@kernel
def decode(placer: Placer, decision: Array, batches: Array, commodities: Array) -> int:
    """Split each commodity's arcs into paths to the targets that absorb it. Return how many."""
    network, rules, backlog = placer.network, placer.rules, placer.backlog
    placed = 0
    for i in range(len(batches)):
        batch, commodity = batches[i], commodities[i]
        source, target = rules.source[backlog.group[batch]], rules.target[backlog.group[batch]]
        absorbed = 0
        for arc in range(network.first[target], network.first[target + 1]):
            absorbed += int(decision[network.reverse[arc]] == commodity) - (
                decision[arc] == commodity
            )
        for _ in range(min(absorbed, backlog.end[batch] - backlog.next[batch])):
            for arc in range(len(decision)):
                placer.closed[arc] = decision[arc] != commodity
            grow_tree(network, network.length, placer.closed, source, placer.tree)
            route = placer.walk.route[: trace(network, placer.tree, target, placer.walk.route)]
            if _place(placer, batch, route):
                placed += 1
                for arc in route:
                    decision[arc] = -1
    return placed


@kernel
def fill(placer: Placer, price: Array, batches: Array, limits: Array) -> int:
    """Give each batch in turn its cheapest free routes, up to its limit in price."""
    network, rules, backlog, placed = placer.network, placer.rules, placer.backlog, 0
    for row in range(len(placer.nearest)):
        for node in range(placer.nearest.shape[1]):
            placer.nearest[row, node] = 0
    for i in range(len(batches)):
        batch, group = batches[i], backlog.group[batches[i]]
        source, target = rules.source[group], rules.target[group]
        nearest, limit = placer.nearest[placer.source_row[source]], min(limits[i], _FARTHEST)
        while backlog.next[batch] < backlog.end[batch] and nearest[target] <= limit:
            for arc in range(len(placer.closed)):
                placer.closed[arc] = placer.free[0, network.resource[arc]] <= 0
            grow_tree(network, price, placer.closed, source, placer.tree)
            for node in range(len(nearest)):
                nearest[node] = placer.tree.distance[node] * _ROUNDED_DOWN
            if nearest[target] > limit:
                break
            if not _place_somehow(placer, batch, price, limit * _ROUNDED_UP):
                break
            placed += 1
    return placed


@inline
def _place_somehow(placer: Placer, batch: int, price: Array, limit: float) -> bool:
    """Try the tree's route, then the cheapest by the rules, then the one that it had last."""
    network, solution, walk = placer.network, placer.solution, placer.walk
    lightpath, group = (
        placer.backlog.lightpaths[placer.backlog.next[batch]],
        placer.backlog.group[batch],
    )
    for attempt in range(3):
        route = route_of(solution, lightpath)
        if attempt == 0:
            route = walk.route[
                : trace(network, placer.tree, placer.rules.target[group], walk.route)
            ]
        elif attempt == 1:
            free, backup = placer.free[: solution.width[lightpath]], is_backup(solution, lightpath)
            row = cheapest_walk(walk, group, backup, price, free, np.inf, 0)[1]
            route = walk.route[: walk.counts[FOUND_HOPS] if row == 0 else 0]
        if price_of(network, price, route) <= limit and _place(placer, batch, route):
            return True
    return False


@part
def _place(placer: Placer, batch: int, route: Array) -> bool:
    """Put a batch's next lightpath on a route, if it may go there. This sets `walk.closed`."""
    network, rules, solution = placer.network, placer.rules, placer.solution
    backlog = placer.backlog
    lightpath, closed = backlog.lightpaths[backlog.next[batch]], placer.walk.closed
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
