"""Moving lightpaths onto shorter free routes, until none has one.

Few layers have a way through at all. They are found 64 at a time, as bits, before any is searched.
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

SHORTER = 1e-7  # a route must gain at least this much
_BITS = 64


@struct
class _Sieve(NamedTuple):
    """Sets of rows, as the bits of some words."""

    end_row: Array  # [node] its row of `distance`, if a group ends there
    distance: Array  # [end row, node]
    open: Array  # [resource, word] the rows on which it is free
    tunable: Array  # [tuning, word] the rows on which a lightpath may start
    reached: Array  # [node, word] the rows on which the source has a way to it
    arcs: Array  # those that a shorter route could take


def take_free_routes(context: Context, solution: Solution) -> Solution:
    """Each lightpath may move to any layer that is in use."""
    instance, running = context.instance, context.budget.running
    batch, placed = context.params.shortening.batch, solution.placed
    occupancy = Occupancy(instance, solution, instance.layers.in_use(solution))
    on_rows, walk = occupancy.on_rows(), new_walk(instance.network, instance.rules)
    sieve, moved = _new_sieve(walk, occupancy), 1
    while moved and running():
        batches = (placed[start : start + batch] for start in range(0, len(placed), batch))
        moved = sum(
            _shorten(on_rows, occupancy.free, walk, sieve, own) for own in batches if running()
        )
    return occupancy.from_rows(on_rows)


def _new_sieve(walk: Walk, occupancy: Occupancy) -> _Sieve:
    network = walk.network
    words = len(occupancy.free) // _BITS + 1
    ends = np.union1d(walk.rules.source, walk.rules.target)

    def packed(by_row: Array) -> Array:
        padded = np.zeros((len(by_row), words * _BITS), np.bool_)
        padded[:, : by_row.shape[1]] = by_row
        return np.packbits(padded, axis=1, bitorder="little").view(np.int64)

    return _Sieve(
        end_row=np.searchsorted(ends, np.arange(network.nodes)),
        distance=distances_to(network, network.length, ends),
        open=packed(occupancy.free.T > 0),
        tunable=packed(occupancy.tunable),
        reached=np.zeros((network.nodes, words), np.int64),
        arcs=np.zeros(network.arcs, np.int64),
    )


@kernel
def _shorten(solution: Solution, free: Array, walk: Walk, sieve: _Sieve, lightpaths: Array) -> int:
    """Return how many lightpaths moved."""
    network, rules, moved = walk.network, walk.rules, 0
    for lightpath in lightpaths:
        group, backup = solution.group[lightpath], is_backup(solution, lightpath)
        source, target = rules.source[group], rules.target[group]
        cutoff = price_of(network, network.length, route_of(solution, lightpath)) - SHORTER
        if cutoff <= sieve.distance[sieve.end_row[target], source]:
            continue
        for node in range(len(walk.to_go)):
            walk.to_go[node] = sieve.distance[sieve.end_row[target], node]
        _occupy(solution, free, walk, sieve, lightpath, -1)
        close_arcs_for(network, rules, solution, lightpath, walk.closed)
        _spread(walk, sieve, source, rules.tuning[group], cutoff)
        layer = -1
        for row in range(len(free)):
            if sieve.reached[target, row // _BITS] >> row % _BITS & 1:
                rows = free[row : row + solution.width[lightpath]]
                cutoff, found = cheapest_walk(walk, group, backup, network.length, rows, cutoff, 0)
                layer = row if found == 0 else layer
        route = walk.route[: walk.counts[FOUND_HOPS]]
        if layer >= 0 and may_take(network, rules, solution, lightpath, route, walk.closed):
            set_route(solution, lightpath, route)
            solution.layer[lightpath] = layer
            moved += 1
        _occupy(solution, free, walk, sieve, lightpath, 1)
    return moved


@part
def _occupy(
    solution: Solution, free: Array, walk: Walk, sieve: _Sieve, lightpath: int, change: int
) -> None:
    layer = solution.layer[lightpath]
    occupy(walk.network, free, solution, lightpath, layer, change)
    for arc in route_of(solution, lightpath):
        resource = walk.network.resource[arc]
        for row in range(layer, layer + solution.width[lightpath]):
            word, bit = row // _BITS, 1 << row % _BITS
            others = sieve.open[resource, word] & ~bit
            sieve.open[resource, word] = others | bit * (free[row, resource] > 0)


@inline
def _spread(walk: Walk, sieve: _Sieve, source: int, tuning: int, cutoff: float) -> None:
    """Set `reached`, over the allowed arcs that lie on some walk under the cutoff."""
    network, reached, count = walk.network, sieve.reached, 0
    for node in range(len(reached)):
        for word in range(reached.shape[1]):
            reached[node, word] = sieve.tunable[tuning, word] if node == source else 0
    for arc in range(len(sieve.arcs)):
        through = sieve.distance[sieve.end_row[source], network.tail[arc]]
        through += network.length[network.resource[arc]] + walk.to_go[network.head[arc]]
        sieve.arcs[count] = arc
        count += through < cutoff + SHORTER and not walk.closed[arc]
    grown = 1
    while grown:
        grown = 0
        for arc in sieve.arcs[:count]:
            tail, head, resource = network.tail[arc], network.head[arc], network.resource[arc]
            for word in range(reached.shape[1]):
                new = reached[tail, word] & sieve.open[resource, word] & ~reached[head, word]
                reached[head, word] |= new
                grown |= new
