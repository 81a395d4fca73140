"""What the paths of a unit take in each state, and the tolls of the cells that they fill."""

import numpy as np

from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    CONFLICTS,
    LANE,
    MODE,
    MUST_RESTORE,
    NOT_RESTORED,
    NOTHING_DOWN,
    ROW,
    STARTS,
    WORK,
    WORKING,
    Cells,
    SurvivalState,
    ends_lightpath,
    hops_of,
    pool_cell,
)
from rwa.solver.survival.diversity import diversity_tolls, list_if_not_apart

# The values of `by`:
TAKE = 1
GIVE_BACK = -1
LOOK = 0

_WORK_PER_CELL = 2  # that is taken or given back
_ROWS_PER_WORK = 8  # whose tolls are worked out together
_LARGEST_TOLL = np.float32(1e30)  # stands for an infinite one that is taken from another


@part
def find_cuts(state: SurvivalState, path: Array) -> int:
    """Write the states that cut a path into `cut_states` and `is_cut`, and return their number."""
    states = state.states
    scratch = state.scratch
    for number in range(len(scratch.is_cut)):
        scratch.is_cut[number] = False
    cuts = 0
    for hop in range(hops_of(path)):
        link = state.network.link[path[hop, ARC]]
        for index in range(states.cutting_first[link], states.cutting_first[link + 1]):
            cutting = states.cutting[index]
            if not scratch.is_cut[cutting]:
                scratch.is_cut[cutting] = True
                scratch.cut_states[cuts] = cutting
                cuts += 1
    return cuts


@kernel
def occupy_units(state: SurvivalState, units: Array, by: int, conflict: Array) -> None:
    """Call `occupy_unit` for some units, and write the weight of each one's conflicts."""
    for index in range(len(units)):
        unit = units[index]
        conflict[index] = occupy_unit(state, unit, by)
        conflict[index] += occupy_path(state, unit, BACKUP, by)
        if by == LOOK and not state.units.is_lit[unit, WORKING]:
            conflict[index] += diversity_tolls(state, unit, 0.0)


@part
def occupy_unit(state: SurvivalState, unit: int, by: int) -> float:
    """Take or give back the cells of a unit's working path and its restored ones.

    Return the weight of those cells that are then overfull.
    """
    units = state.units
    overfull = occupy_path(state, unit, WORKING, by)
    for number in range(len(state.cells.room)):
        if units.place_in[unit, number] != NOT_RESTORED:
            overfull += occupy_restored(state, unit, number, by)
    if by != LOOK:
        units.is_served[unit] = by == TAKE
    if by == TAKE:
        list_if_not_apart(state, unit)
    return overfull


@part
def occupy_path(state: SurvivalState, unit: int, place: int, by: int) -> float:
    """The same for a working path or a backup, in all the states.

    It takes no spectrum where it is cut, and no transceivers where it is restored.
    """
    units = state.units
    path = units.paths[unit, place]
    hops = hops_of(path)
    overfull = 0.0
    if hops == 0:
        return overfull
    find_cuts(state, path)
    for number in range(len(state.cells.room)):
        is_cut = state.scratch.is_cut[number]
        if not is_cut and not units.is_lit[unit, place]:
            overfull += _occupy_spectrum(state, path, hops, number, by)
        if not (is_cut and state.types.duty[units.type[unit], number] == MUST_RESTORE):
            overfull += _occupy_pools(state, path, hops, number, by)
    if by != LOOK:
        units.has_changed[unit] = True
    return overfull


@part
def occupy_restored(state: SurvivalState, unit: int, number: int, by: int) -> float:
    """The same for the path that restores a unit in one state."""
    path = state.units.paths[unit, state.units.place_in[unit, number]]
    hops = hops_of(path)
    if by != LOOK:
        state.units.has_changed[unit] = True
    overfull = _occupy_spectrum(state, path, hops, number, by)
    return overfull + _occupy_pools(state, path, hops, number, by)


@part
def _occupy_spectrum(state: SurvivalState, path: Array, hops: int, number: int, by: int) -> float:
    cells = state.cells
    overfull = 0.0
    for hop in range(hops):
        first = path[hop, LANE] * cells.rows + path[hop, ROW]
        width = state.modes.width[path[hop, MODE]]
        for cell in range(first, first + width):
            was_full = cells.room[number, cell] <= 0
            overfull += _occupy(cells, number, cell, by)
            if was_full != (cells.room[number, cell] <= 0):
                cells.all_tolls[cell] += by * cells.weight[number, cell]
        cells.counts[WORK] += _WORK_PER_CELL * width
    return overfull


@part
def _occupy_pools(state: SurvivalState, path: Array, hops: int, number: int, by: int) -> float:
    network = state.network
    overfull = 0.0
    if state.modes.pools == 0:
        return overfull
    for hop in range(hops):
        arc = path[hop, ARC]
        mode = path[hop, MODE]
        if mode < 0:  # a lit lightpath in a mode that no new one can have
            continue
        if path[hop, STARTS]:
            cell = pool_cell(state, network.tail[arc], mode)
            overfull += _occupy_pool(state.cells, number, cell, by)
        if ends_lightpath(path, hop):
            cell = pool_cell(state, network.head[arc], mode)
            overfull += _occupy_pool(state.cells, number, cell, by)
    state.cells.counts[WORK] += _WORK_PER_CELL * hops
    return overfull


@inline
def _occupy_pool(cells: Cells, number: int, cell: int, by: int) -> float:
    if cells.pools_grow and cells.room[number, cell] < by:
        cells.pool_size[cell - cells.first_pool] += 1
        for other in range(len(cells.room)):
            cells.room[other, cell] += 1
    return _occupy(cells, number, cell, by)


@inline
def _occupy(cells: Cells, number: int, cell: int, by: int) -> float:
    """Change the room of a cell. Return its weight if it is overfull, and list it as a conflict."""
    cells.room[number, cell] -= by
    if cells.room[number, cell] >= 0:
        return 0.0
    if not cells.is_listed[number, cell]:
        cells.is_listed[number, cell] = True
        cells.conflicts[cells.counts[CONFLICTS]] = number * cells.room.shape[1] + cell
        cells.counts[CONFLICTS] += 1
    return cells.weight[number, cell]


@part
def resource_tolls(
    state: SurvivalState, number: int, cuts: int, resource: int, width: int, tolls: Array
) -> None:
    """Write `lane_tolls` for the cheapest lane of a resource, row by row."""
    cells = state.cells
    first_lane = cells.lane_first[resource]
    lane_tolls(state, number, cuts, first_lane, width, tolls)
    other = state.scratch.window_tolls
    for lane in range(first_lane + 1, cells.lane_first[resource + 1]):
        lane_tolls(state, number, cuts, lane, width, other)
        for row in range(len(tolls)):
            tolls[row] = min(tolls[row], other[row])


@part
def lane_tolls(
    state: SurvivalState, number: int, cuts: int, lane: int, width: int, tolls: Array
) -> None:
    """Write into `tolls[row]` what a lightpath pays on one lane, if it starts on that row.

    A restored one pays the tolls of its own state. A working one or a backup pays those of every
    state but the first so many of `cut_states`.
    """
    if width == 1:
        _cell_tolls(state, number, cuts, lane, tolls)
        return
    of_cells = state.scratch.lane_tolls
    _cell_tolls(state, number, cuts, lane, of_cells)
    starts = max(len(tolls) - width + 1, 0)
    for row in range(starts):
        tolls[row] = of_cells[row]
    for above in range(1, width):
        higher = of_cells[above:]
        for row in range(starts):
            tolls[row] += higher[row]
    for row in range(starts, len(tolls)):
        tolls[row] = np.inf
    state.cells.counts[WORK] += width * len(tolls) // _ROWS_PER_WORK


@inline
def _cell_tolls(state: SurvivalState, number: int, cuts: int, lane: int, tolls: Array) -> None:
    cells = state.cells
    rows = len(tolls)
    first = lane * rows
    no_toll = np.float32(0)
    cells.counts[WORK] += (1 + cuts) * (1 + rows // _ROWS_PER_WORK)
    if number != NOTHING_DOWN:
        room = cells.room[number, first : first + rows]
        weight = cells.weight[number, first : first + rows]
        for row in range(rows):
            toll = weight[row]
            tolls[row] = toll if room[row] <= 0 else no_toll
        return
    all_tolls = cells.all_tolls[first : first + rows]
    for row in range(rows):
        tolls[row] = all_tolls[row]
    for cutting in state.scratch.cut_states[:cuts]:
        room = cells.room[cutting, first : first + rows]
        weight = cells.weight[cutting, first : first + rows]
        for row in range(rows):
            toll = min(weight[row], _LARGEST_TOLL)
            tolls[row] -= toll if room[row] <= 0 else no_toll


@part
def pool_toll(state: SurvivalState, unit_type: int, number: int, cell: int, taken: int) -> float:
    """What one more transceiver of a pool pays, if its path has `taken` so many there already.

    That of a working path or a backup pays in every state but those that cut it, by `is_cut`, and
    in which it is restored. Where pools grow it pays only once.
    """
    cells = state.cells
    if number != NOTHING_DOWN:
        return cells.weight[number, cell] if cells.room[number, cell] <= taken else 0.0
    toll = 0.0
    for other in range(len(cells.room)):
        if cells.room[other, cell] > taken:
            continue
        if state.scratch.is_cut[other] and state.types.duty[unit_type, other] == MUST_RESTORE:
            continue
        toll += cells.weight[other, cell]
        if cells.pools_grow:
            break
    cells.counts[WORK] += len(cells.room)
    return toll
