"""Putting lightpaths on shorter free routes, until none has one.

A *row* is a layer that is in use. On few rows do free resources join a lightpath's ends at all.
Those rows are found first, 64 at a time as the bits of a word, and only they are searched.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy, occupy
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
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import FOUND_HOPS, Walk, cheapest_walk, new_walk

LEAST_GAIN = 1e-7  # in length; a smaller one may be a rounding error
_BITS = 64
_TAKE = 1  # the two values of `by` in `occupy`
_GIVE_BACK = -1
_BATCH_SIZE = 500  # lightpaths between two looks at the clock


@struct
class _RowFilter(NamedTuple):
    """What it takes to find the rows that are worth a search. A set of rows is a few words."""

    end_index: Array  # [node] its index in `distance`, if a group ends there
    distance: Array  # [end, node] the length of the shortest route
    open: Array  # [resource, word] the rows on which it is free
    tunable: Array  # [tuning, word] the rows on which a lightpath may start
    reached: Array  # [node, word] the rows on which free resources join the source to it
    arcs: Array  # scratch: those that a shorter route could take


def take_free_routes(context: Context, solution: Solution) -> Solution:
    """A copy in which lightpaths have taken shorter free routes, on any layer that is in use."""
    instance = context.instance
    running = context.budget.running
    placed = solution.placed
    occupancy = Occupancy(instance, solution, instance.layers.in_use(solution))
    on_rows = occupancy.on_rows()
    walk = new_walk(instance.network, instance.rules)
    row_filter = _new_row_filter(walk, occupancy)
    while running():
        shortened = 0
        for start in range(0, len(placed), _BATCH_SIZE):
            if running():
                batch = placed[start : start + _BATCH_SIZE]
                shortened += _shorten(on_rows, occupancy.free, walk, row_filter, batch)
        if not shortened:
            break
    return occupancy.from_rows(on_rows)


def _new_row_filter(walk: Walk, occupancy: Occupancy) -> _RowFilter:
    network = walk.network
    words = len(occupancy.free) // _BITS + 1
    ends = np.union1d(walk.rules.source, walk.rules.target)

    def as_bits(by_row: Array) -> Array:
        padded = np.zeros((len(by_row), words * _BITS), np.bool_)
        padded[:, : by_row.shape[1]] = by_row
        return np.packbits(padded, axis=1, bitorder="little").view(np.int64)

    return _RowFilter(
        end_index=np.searchsorted(ends, np.arange(network.nodes)),
        distance=distances_to(network, network.length, ends),
        open=as_bits(occupancy.free.T > 0),
        tunable=as_bits(occupancy.tunable),
        reached=np.zeros((network.nodes, words), np.int64),
        arcs=np.zeros(network.arcs, np.int64),
    )


@kernel
def _shorten(
    solution: Solution, free: Array, walk: Walk, row_filter: _RowFilter, lightpaths: Array
) -> int:
    """Give each lightpath its shortest free route. Return how many became shorter."""
    network = walk.network
    rules = walk.rules
    shortened = 0
    for lightpath in lightpaths:
        group = solution.group[lightpath]
        source, target = rules.source[group], rules.target[group]
        to_target = row_filter.distance[row_filter.end_index[target]]  # [node]
        cutoff = price_of(network, network.length, route_of(solution, lightpath)) - LEAST_GAIN
        if cutoff <= to_target[source]:
            continue
        for node in range(len(walk.to_go)):
            walk.to_go[node] = to_target[node]
        _occupy(solution, free, walk, row_filter, lightpath, _GIVE_BACK)
        close_arcs_for(network, rules, solution, lightpath, walk.closed)
        _find_reached(walk, row_filter, source, rules.tuning[group], cutoff)
        backup = is_backup(solution, lightpath)
        best_row = -1
        for row in range(len(free)):
            if (row_filter.reached[target, row // _BITS] >> (row % _BITS)) & 1:
                rows = free[row : row + solution.width[lightpath]]
                cutoff, found = cheapest_walk(walk, group, backup, network.length, rows, cutoff, 0)
                if found == 0:  # the walk starts on the first of `rows`
                    best_row = row
        route = walk.route[: walk.counts[FOUND_HOPS]]
        if best_row >= 0 and may_take(network, rules, solution, lightpath, route, walk.closed):
            set_route(solution, lightpath, route)
            solution.layer[lightpath] = best_row
            shortened += 1
        _occupy(solution, free, walk, row_filter, lightpath, _TAKE)
    return shortened


@part
def _occupy(
    solution: Solution, free: Array, walk: Walk, row_filter: _RowFilter, lightpath: int, by: int
) -> None:
    """Call `occupy` for a lightpath on its own layer, and keep `row_filter.open` in step."""
    layer = solution.layer[lightpath]
    occupy(walk.network, free, solution, lightpath, layer, by)
    for arc in route_of(solution, lightpath):
        resource = walk.network.resource[arc]
        for row in range(layer, layer + solution.width[lightpath]):
            word = row // _BITS
            bit = 1 << (row % _BITS)
            other_rows = row_filter.open[resource, word] & ~bit
            this_row = bit if free[row, resource] > 0 else 0
            row_filter.open[resource, word] = other_rows | this_row


@inline
def _find_reached(
    walk: Walk, row_filter: _RowFilter, source: int, tuning: int, cutoff: float
) -> None:
    """Set `row_filter.reached`, using the allowed arcs that lie on some walk under the cutoff."""
    network = walk.network
    reached = row_filter.reached
    for node in range(len(reached)):
        for word in range(reached.shape[1]):
            reached[node, word] = row_filter.tunable[tuning, word] if node == source else 0
    useful = 0
    for arc in range(len(row_filter.arcs)):
        before = row_filter.distance[row_filter.end_index[source], network.tail[arc]]
        onward = network.length[network.resource[arc]] + walk.to_go[network.head[arc]]
        # For speed, every arc is written, and only a useful one is counted and so kept.
        row_filter.arcs[useful] = arc
        useful += before + onward < cutoff + LEAST_GAIN and not walk.closed[arc]
    any_new = 1  # the union of all the new bits, which spares the inner loop a branch
    while any_new:
        any_new = 0
        for arc in row_filter.arcs[:useful]:
            tail, head = network.tail[arc], network.head[arc]
            resource = network.resource[arc]
            for word in range(reached.shape[1]):
                new = reached[tail, word] & row_filter.open[resource, word] & ~reached[head, word]
                reached[head, word] |= new
                any_new |= new
