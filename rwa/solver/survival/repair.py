"""Resolving conflicts: one is drawn, its weight is raised, and one of the paths in it is moved.

A cell that stays in conflict thus grows dear, until its users find it cheaper to cause conflicts
elsewhere. This is the breakout method of Morris (1993).
"""

from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.random import below, uniform
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    CONFLICTS,
    END,
    LANE,
    MODE,
    NOT_RESTORED,
    ROW,
    STARTS,
    WORK,
    WORKING,
    SurvivalState,
    ends_lightpath,
    hops_of,
    pool_cell,
)
from rwa.solver.survival.diversity import NO_UNIT, diversity_tolls, unit_not_apart
from rwa.solver.survival.replacing import (
    add_restoration,
    draw_prices,
    place_unit,
    replace_backup,
    replace_pair,
    replace_restored,
    replace_working,
)

_WORK_PER_UNIT = 3  # that is looked at for the users of a cell


@kernel
def move_and_repair(state: SurvivalState, units: Array, keep_working: bool, work: int) -> None:
    """Move some units, and then resolve conflicts until there is none or the work is done.

    A unit that is not served is placed. With `keep_working`, a served one is only restored. The two
    steps are one kernel, since they share all of their code.
    """
    for unit in units:
        draw_prices(state)
        if not state.units.is_served[unit]:
            place_unit(state, unit)
        elif keep_working:
            add_restoration(state, unit)
        else:
            replace_working(state, unit, BACKUP)
            if state.units.paths[unit, BACKUP, 0, ARC] != END:
                replace_backup(state, unit, True)

    cells = state.cells
    most_work = cells.counts[WORK] + work
    while cells.counts[CONFLICTS] and cells.counts[WORK] < most_work:
        index = below(state.random, cells.counts[CONFLICTS])
        if _unlist_if_resolved(state, index):
            continue
        draw_prices(state)
        conflict = cells.conflicts[index]
        if conflict < 0:
            _part_units(state, ~conflict)
        else:
            _relieve(state, conflict // cells.room.shape[1], conflict % cells.room.shape[1])
    _unlist_resolved(state)


@kernel
def draw_units_in_conflict(state: SurvivalState, units: Array) -> None:
    """Write a unit of a random conflict into each place, or NO_UNIT. None may be resolved."""
    cells = state.cells
    for index in range(len(units)):
        conflict = cells.conflicts[below(state.random, cells.counts[CONFLICTS])]
        if conflict < 0:
            is_other = uniform(state.random) < 0.5
            units[index] = unit_not_apart(state, ~conflict) if is_other else ~conflict
        else:
            number = conflict // cells.room.shape[1]
            units[index], _ = _some_user(state, number, conflict % cells.room.shape[1])


@part
def _unlist_resolved(state: SurvivalState) -> None:
    for index in range(state.cells.counts[CONFLICTS] - 1, -1, -1):
        _unlist_if_resolved(state, index)


@part
def _unlist_if_resolved(state: SurvivalState, index: int) -> bool:
    cells = state.cells
    conflict = cells.conflicts[index]
    if conflict < 0:
        unit = ~conflict
        if state.units.is_served[unit] and diversity_tolls(state, unit, 0.0) > 0:
            return False
        state.diversity.is_listed[unit] = False
    else:
        number = conflict // cells.room.shape[1]
        cell = conflict % cells.room.shape[1]
        if cells.room[number, cell] < 0:
            return False
        cells.is_listed[number, cell] = False
    cells.counts[CONFLICTS] -= 1
    cells.conflicts[index] = cells.conflicts[cells.counts[CONFLICTS]]
    return True


@part
def _part_units(state: SurvivalState, unit: int) -> None:
    """Move a unit, or one that it shares a risk with."""
    other = unit_not_apart(state, unit)
    is_lit = state.units.is_lit
    if is_lit[unit, WORKING] or (not is_lit[other, WORKING] and uniform(state.random) < 0.5):
        unit = other
    # A working path pays for its spectrum in every state, and this toll has to keep up with that.
    diversity_tolls(state, unit, float(len(state.cells.room)))
    _move(state, unit, WORKING)


@part
def _relieve(state: SurvivalState, number: int, cell: int) -> None:
    """Raise the weight of an overfull cell, and move one of the paths that take it."""
    cells = state.cells
    cells.weight[number, cell] += 1
    if cell < cells.first_pool:
        cells.all_tolls[cell] += 1
    unit, place = _some_user(state, number, cell)
    if unit == NO_UNIT:
        return
    if place <= BACKUP:
        _move(state, unit, place)
    elif uniform(state.random) < state.pricing.whole_unit_share:
        _move(state, unit, WORKING)
    else:
        replace_restored(state, unit, number)


@part
def _move(state: SurvivalState, unit: int, place: int) -> None:
    """Move a working path or a backup. Now and then a pair moves as a whole."""
    is_lit = state.units.is_lit
    has_backup = state.units.paths[unit, BACKUP, 0, ARC] != END
    both_can_move = has_backup and not is_lit[unit, WORKING] and not is_lit[unit, BACKUP]
    if both_can_move and uniform(state.random) < state.pricing.whole_pair_share:
        replace_pair(state, unit)
    elif place == BACKUP:
        replace_backup(state, unit, True)
    else:
        replace_working(state, unit, BACKUP)


@part
def _some_user(state: SurvivalState, number: int, cell: int) -> tuple[int, int]:
    """A random path of those that take a cell in a state and can move: its unit and its place."""
    units = state.units
    chosen_unit = NO_UNIT
    chosen_place = WORKING
    seen = 0
    for unit in range(len(units.type)):
        if not units.is_served[unit]:
            continue
        restored = units.place_in[unit, number]
        for role in range(BACKUP + 1):
            is_restored = role == WORKING and restored != NOT_RESTORED
            place = restored if is_restored else role
            if not is_restored and units.is_lit[unit, role]:
                continue
            if _takes(state, units.paths[unit, place], number, cell):
                seen += 1
                if below(state.random, seen) == 0:
                    chosen_unit = unit
                    chosen_place = place
    state.cells.counts[WORK] += _WORK_PER_UNIT * len(units.type)
    return chosen_unit, chosen_place


@inline
def _takes(state: SurvivalState, path: Array, number: int, cell: int) -> bool:
    """Whether a path that is not given up for a restored one takes a cell in a state."""
    if cell >= state.cells.first_pool:
        return _has_transceiver(state, path, cell)
    hops = hops_of(path)
    covers = False
    for hop in range(hops):
        first = path[hop, LANE] * state.cells.rows + path[hop, ROW]
        covers |= first <= cell < first + state.modes.width[path[hop, MODE]]
    for hop in range(hops if covers else 0):
        if state.states.is_down[number, state.network.link[path[hop, ARC]]]:
            return False
    return covers


@inline
def _has_transceiver(state: SurvivalState, path: Array, cell: int) -> bool:
    network = state.network
    for hop in range(hops_of(path)):
        arc = path[hop, ARC]
        mode = path[hop, MODE]
        if path[hop, STARTS] and pool_cell(state, network.tail[arc], mode) == cell:
            return True
        if ends_lightpath(path, hop) and pool_cell(state, network.head[arc], mode) == cell:
            return True
    return False
