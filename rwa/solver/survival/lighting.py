"""The cheapest way to light one route: its regenerators, and each lightpath's mode, row and lanes.

A lightpath must be within the conservative limits of its mode, or else be one that the given path
has already, and that is therefore known to work.
"""

import numpy as np

from rwa.solver.core.reach import judge
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.survival.arrays import (
    ARC,
    LANE,
    MODE,
    NOTHING_DOWN,
    ROW,
    STARTS,
    WORK,
    SurvivalState,
    ends_lightpath,
    hops_of,
)
from rwa.solver.survival.cells import find_cuts, lane_tolls, pool_toll, resource_tolls

# The last index of `PathScratch.came_from`.
_FIRST_HOP = 0
_MODE_BEFORE = 1
_ROW = 2

_WORK_PER_ROUTE = 40
_WORK_PER_HOP = 4  # of a lightpath, besides its rows
_ROWS_PER_WORK = 32  # that are added up together
_ROWS_SCANNED_PER_WORK = 3


@part
def light(state: SurvivalState, unit_type: int, number: int, path: Array) -> float:
    """Light the route of a path for one state, in place. Return the price; it may be infinite."""
    scratch = state.scratch
    hops = hops_of(path)
    modes = len(state.modes.width)
    cuts = find_cuts(state, path) if number == NOTHING_DOWN else 0
    state.cells.counts[WORK] += _WORK_PER_ROUTE
    _set_fees(state, unit_type, number, path, hops)
    for width_number in range(len(scratch.has_hop_tolls)):
        scratch.has_hop_tolls[width_number] = False
    for end in range(1, hops + 1):
        for mode in range(modes):
            scratch.least[end, mode] = np.inf

    for first in range(hops):
        if first > 0 and not state.walk.regenerates[state.network.tail[path[first, ARC]]]:
            continue
        for mode in range(modes):
            if state.types.suits[unit_type, mode]:
                _set_hop_tolls(state, number, cuts, path, mode)
                _extend(state, path, first, mode)

    last_mode = 0
    for mode in range(modes):
        if scratch.least[hops, mode] < scratch.least[hops, last_mode]:
            last_mode = mode
    price = scratch.least[hops, last_mode]
    if price < np.inf:
        _write_chain(state, number, cuts, path, last_mode)
    return price


@part
def _set_fees(state: SurvivalState, unit_type: int, number: int, path: Array, hops: int) -> None:
    """The tolls of the pools at each node of the route that may have a transceiver."""
    network = state.network
    pools = state.modes.pools
    for hop in range(hops + 1):
        node = network.tail[path[hop, ARC]] if hop < hops else network.head[path[hop - 1, ARC]]
        is_end = hop == 0 or hop == hops
        if not is_end and not state.walk.regenerates[node]:
            continue
        for pool in range(pools):
            cell = state.cells.first_pool + node * pools + pool
            for taken in range(1 if is_end else 2):
                toll = pool_toll(state, unit_type, number, cell, taken)
                state.scratch.fees[hop, pool, taken] = toll


@part
def _set_hop_tolls(state: SurvivalState, number: int, cuts: int, path: Array, mode: int) -> None:
    """Work out the tolls along the route for a mode's width, unless that has been done."""
    scratch = state.scratch
    width_number = state.modes.width_number[mode]
    if scratch.has_hop_tolls[width_number]:
        return
    scratch.has_hop_tolls[width_number] = True
    for hop in range(hops_of(path)):
        resource = state.network.resource[path[hop, ARC]]
        tolls = scratch.hop_tolls[width_number, hop]
        resource_tolls(state, number, cuts, resource, state.modes.width[mode], tolls)


@part
def _extend(state: SurvivalState, path: Array, first: int, mode: int) -> None:
    """Add a lightpath that starts on one hop to the best chain so far, for each end that it has."""
    network = state.network
    modes = state.modes
    scratch = state.scratch
    pool = modes.pool[mode]
    price, mode_before = _price_at_start(state, first, mode)
    if price == np.inf:
        return
    price += state.pricing.lightpath_price * modes.cost[mode]
    running = scratch.running
    is_tunable = state.cells.is_tunable[modes.tuning[mode]]
    for row in range(len(running)):
        running[row] = np.float32(0) if is_tunable[row] else np.float32(np.inf)
    for index in range(len(scratch.reach_sums)):
        scratch.reach_sums[index] = 0

    hops = hops_of(path)
    follows_known = path[first, STARTS] == 1 and path[first, MODE] == mode
    for hop in range(first, hops):
        arc = path[hop, ARC]
        reaches = _add_to_reach(state, mode, network.link[arc]) and modes.sums_are_trusted
        if not reaches and not follows_known:
            return
        is_known = follows_known and ends_lightpath(path, hop)
        follows_known = follows_known and not is_known
        price += modes.width[mode] * scratch.link_price[network.resource[arc]]
        tolls = scratch.hop_tolls[modes.width_number[mode], hop]
        for row in range(len(running)):
            running[row] += tolls[row]
        state.cells.counts[WORK] += _WORK_PER_HOP + len(running) // _ROWS_PER_WORK
        may_end = hop + 1 == hops or state.walk.regenerates[network.head[arc]]
        if not may_end or not (reaches or is_known):
            continue
        ending = price + scratch.fees[hop + 1, pool, 0]
        if ending >= scratch.least[hop + 1, mode]:
            continue
        row = row_of_least_toll(state, running)
        ending += running[row] + scratch.start_price[modes.tuning[mode], row]
        if ending < scratch.least[hop + 1, mode]:
            scratch.least[hop + 1, mode] = ending
            scratch.came_from[hop + 1, mode, _FIRST_HOP] = first
            scratch.came_from[hop + 1, mode, _MODE_BEFORE] = mode_before
            scratch.came_from[hop + 1, mode, _ROW] = row


@inline
def _price_at_start(state: SurvivalState, first: int, mode: int) -> tuple[float, int]:
    """The best chain up to a hop with the next lightpath's transceiver, and its last mode."""
    scratch = state.scratch
    pool = state.modes.pool[mode]
    if first == 0:
        return scratch.fees[0, pool, 0], 0
    least = np.inf
    best_mode = 0
    for before in range(len(state.modes.width)):
        taken = 1 if state.modes.pool[before] == pool else 0
        price = scratch.least[first, before] + scratch.fees[first, pool, taken]
        if price < least:
            least = price
            best_mode = before
    return least, best_mode


@inline
def _add_to_reach(state: SurvivalState, mode: int, link: int) -> bool:
    """Add a link to `reach_sums`, and return whether the mode still reaches."""
    reach = state.rules.reach
    sums = state.scratch.reach_sums
    penalty = 0.0
    for index in range(len(sums) - 1, -1, -1):
        sums[index] += reach.amounts[mode, link, index]
        penalty = judge(reach, mode, index, sums[index], penalty)
    return penalty < np.inf


@part
def row_of_least_toll(state: SurvivalState, tolls: Array) -> int:
    """The first one from `first_row` on, going round. Any toll is at least 1."""
    rows = len(tolls)
    best = state.scratch.first_row[0]
    least = tolls[best]
    row = best
    scanned = 1
    while scanned < rows and least >= 1:
        row = row + 1 if row + 1 < rows else 0
        scanned += 1
        if tolls[row] < least:
            least = tolls[row]
            best = row
    state.cells.counts[WORK] += 1 + scanned // _ROWS_SCANNED_PER_WORK
    return best


@part
def _write_chain(state: SurvivalState, number: int, cuts: int, path: Array, mode: int) -> None:
    """Follow the best chain back from its last lightpath, which has this mode."""
    came_from = state.scratch.came_from
    end = hops_of(path)
    while end > 0:
        first = came_from[end, mode, _FIRST_HOP]
        row = came_from[end, mode, _ROW]
        width = state.modes.width[mode]
        for hop in range(first, end):
            resource = state.network.resource[path[hop, ARC]]
            path[hop, LANE] = _cheapest_lane(state, number, cuts, resource, row, width)
            path[hop, ROW] = row
            path[hop, MODE] = mode
            path[hop, STARTS] = 1 if hop == first else 0
        mode = came_from[end, mode, _MODE_BEFORE]
        end = first


@part
def _cheapest_lane(
    state: SurvivalState, number: int, cuts: int, resource: int, row: int, width: int
) -> int:
    best = state.cells.lane_first[resource]
    end = state.cells.lane_first[resource + 1]
    if end == best + 1:
        return best
    tolls = state.scratch.window_tolls
    least = np.inf
    for lane in range(best, end):
        lane_tolls(state, number, cuts, lane, width, tolls)
        if tolls[row] < least:
            least = tolls[row]
            best = lane
    return best
