"""The state of an ejection search, and its moves: quote a way in, move in, eject."""

from typing import NamedTuple

from rwa.solver.core.network import Network
from rwa.solver.core.rules import PAIR, Rules
from rwa.solver.core.solution import (
    RouteTable,
    Solution,
    close_arcs_for,
    is_backup,
    may_take,
    price_of,
    route_of,
    set_route,
    unit_of,
)
from rwa.solver.improve.scan import WORK, Scan, price_route, scan_routes, trace_layer
from rwa.solver.improve.tolls import Tolls, first_in_the_way, seat, unseat
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below
from rwa.solver.kernels.simd import WORDS, bits, first_bit, load, words
from rwa.solver.kernels.structs import struct

HIGHEST = 30_000.0  # value, so that a cost of two values still fits in 16 bits
JITTERS = 4096
WAITING, SERVED, BEST, CHANGED, BIDS = range(5)  # entries of `EjectionState.counts`
_ARCS_PER_WORK = 8  # arcs that are closed in one unit of work


@struct
class EjectionState(NamedTuple):
    network: Network
    rules: Rules
    solution: Solution
    best: Solution  # the best so far
    tolls: Tolls
    scan: Scan
    worth: Array  # [lead] what serving its unit scores; 0 keeps it out of the auction
    value: Array  # [lead] its unit's value before raises
    raised: Array  # [lead]
    quoted: Array  # [lightpath] the layer of its last quote
    waiting: Array  # the leads of the units that lack a lightpath, in no order
    place: Array  # [lead] its index in `waiting`, or -1
    changed: Array  # the lightpaths that may differ from the best solution
    is_changed: Array  # [lightpath]
    counts: Array
    stock: RouteTable  # allowed routes, in an equal number of rows for each group
    closed: Array  # [2, arc] row 0 is scratch, and row 1 forbids nothing
    route: Array  # scratch
    jitter: Array  # [1, JITTERS + window] small random costs, which break ties between layers
    random: Array
    keep_routes: bool  # lightpaths change their wavelengths alone


@inline
def value_of(state: EjectionState, lead: int) -> float:
    return min(state.value[lead] + state.raised[lead], HIGHEST)


@inline
def base_price(state: EjectionState, lightpath: int) -> float:
    return price_of(state.network, state.scan.base, route_of(state.solution, lightpath))


@inline
def stock_row(state: EjectionState, lightpath: int) -> int:
    rows = len(state.stock.hops) // len(state.rules.source)
    return state.solution.group[lightpath] * rows + below(state.random, rows)


@part
def quote(state: EjectionState, lightpath: int, limit: int) -> int:
    """Give an unplaced lightpath its cheapest way in under `limit`, and return the cost.

    The layer goes into `quoted`, and is -1 if there is none.
    """
    network, rules, solution, scan = state.network, state.rules, state.solution, state.scan
    group, role = solution.group[lightpath], int(is_backup(solution, lightpath))
    source, target, ruled = rules.source[group], rules.target[group], rules.kinds[group] != 0
    closed, width, layer = state.closed[0 if ruled else 1], solution.width[lightpath], -1
    tuning = rules.tuning[group]
    if state.keep_routes:
        cost = price_route(scan, route_of(solution, lightpath), width, tuning, target)
        found = scan.window[0] + _layer_with(state, target, cost)
        state.quoted[lightpath] = found if cost < limit else -1
        return min(cost, limit)
    if ruled:
        close_arcs_for(network, rules, solution, lightpath, closed)
        scan.counts[WORK] += len(closed) // _ARCS_PER_WORK
        row, role = stock_row(state, lightpath), role * (rules.kinds[group] & PAIR != 0)
        for attempt in range(2):
            route = state.stock.arcs[row, role, : state.stock.hops[row, role]]
            route = route if attempt else route_of(solution, lightpath)
            cost = price_route(scan, route, width, tuning, target)
            if cost < limit and may_take(network, rules, solution, lightpath, route, closed):
                limit, layer = cost, scan.window[0] + _layer_with(state, target, cost)
                set_route(solution, lightpath, route)
    shift = below(state.random, JITTERS)
    cost = scan_routes(scan, source, target, width, tuning, closed, limit, state.jitter, shift)
    if cost < limit:
        found = _layer_with(state, target, cost)
        route = state.route[: trace_layer(scan, target, found, state.route)]
        if len(route) and (
            not ruled or may_take(network, rules, solution, lightpath, route, closed)
        ):
            limit, layer = cost, scan.window[0] + found
            set_route(solution, lightpath, route)
    state.quoted[lightpath] = layer
    return limit


@part
def _layer_with(state: EjectionState, node: int, cost: int) -> int:
    """A random layer of the window that has this cost at the node."""
    chosen = ties = 0
    for block in range(0, state.scan.window[1], WORDS):
        layers = bits(load(state.scan.cost, node, block) == words(cost))
        while layers:
            ties += 1
            if below(state.random, ties) == 0:
                chosen = block + first_bit(layers)
            layers &= layers - 1
    return chosen


@part
def in_the_way(state: EjectionState, lightpath: int) -> int:
    """A lightpath that must go before this one can take its quoted place, or -1."""
    layer = state.quoted[lightpath]
    return first_in_the_way(state.tolls, lightpath, layer)


@inline
def move_in(state: EjectionState, lightpath: int) -> None:
    while in_the_way(state, lightpath) >= 0:
        eject(state, in_the_way(state, lightpath))
    settle(state, lightpath, state.quoted[lightpath])
    _note_change(state, lightpath)


@part
def settle(state: EjectionState, lightpath: int, layer: int) -> None:
    """Seat a lightpath, with what its unit has left of its value as the toll."""
    lead, end = unit_of(state.solution, lightpath)
    spent = 0.0
    for own in range(lead, end):
        spent += base_price(state, own)
    state.tolls.surplus[lightpath] = max(1.0, value_of(state, lead) - spent)
    seat(state.tolls, lightpath, layer)


@part
def eject(state: EjectionState, lightpath: int) -> None:
    unseat(state.tolls, lightpath)
    _note_change(state, lightpath)
    lead, counts = unit_of(state.solution, lightpath)[0], state.counts
    if state.place[lead] < 0:
        counts[SERVED] -= state.worth[lead]
        state.waiting[counts[WAITING]], state.place[lead] = lead, counts[WAITING]
        counts[WAITING] += 1


@inline
def _note_change(state: EjectionState, lightpath: int) -> None:
    if not state.is_changed[lightpath]:
        state.is_changed[lightpath], state.changed[state.counts[CHANGED]] = True, lightpath
        state.counts[CHANGED] += 1


@inline
def remember(state: EjectionState) -> None:
    for lightpath in state.changed[: state.counts[CHANGED]]:
        state.is_changed[lightpath] = False
        lead, end = unit_of(state.solution, lightpath)
        for own in range(lead, end):
            state.best.layer[own] = state.solution.layer[own]
            set_route(state.best, own, route_of(state.solution, own))
    state.counts[BEST], state.counts[CHANGED] = state.counts[SERVED], 0


@inline
def first_unplaced(solution: Solution, lead: int) -> int:
    """Of a unit's lightpaths, or -1."""
    for lightpath in range(lead, unit_of(solution, lead)[1]):
        if solution.layer[lightpath] < 0:
            return lightpath
    return -1


@inline
def strike_off(state: EjectionState, lead: int) -> None:
    """Take a unit whose lightpaths are all placed off the waiting list."""
    state.counts[SERVED] += state.worth[lead]
    state.counts[WAITING] -= 1
    moved = state.waiting[state.counts[WAITING]]
    state.waiting[state.place[lead]], state.place[moved] = moved, state.place[lead]
    state.place[lead] = -1
