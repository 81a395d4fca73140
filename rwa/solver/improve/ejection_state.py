"""The state of an ejection search, and the steps that the auction and the chains share.

To *eject* a lightpath is to unplace it, so that another can have its spectrum. Its unit then
*waits* until all of its lightpaths are placed again. A *quote* is the cheapest route and layer for
an unplaced lightpath. Its cost is the base price of the route, plus the tolls of the lightpaths
that would have to be ejected.
"""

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
from rwa.solver.improve.scan import SPAN, START, WORK, Scan, price_route, scan_routes, trace_layer
from rwa.solver.improve.tolls import Tolls, first_in_the_way, place, release
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below
from rwa.solver.kernels.simd import WORDS, bits, first_bit, load, words
from rwa.solver.kernels.structs import struct

JITTER_SHIFTS = 4096  # the places in `EjectionState.jitter` from which a scan may start to read
_HIGHEST_VALUE = 30_000.0  # so that a cost of two values still fits in 16 bits
_ARCS_PER_WORK = 8  # arcs that are closed in one unit of work

# The entries of `EjectionState.counts`:
WAITING = 0  # how many units wait
SCORE = 1  # the worth of the units that are served
BEST_SCORE = 2  # the same, in the best solution
CHANGED = 3  # how many lightpaths are listed in `changed`
TRIES = 4  # how many bids or chains were tried


@struct
class EjectionState(NamedTuple):
    """A unit's *worth* decides which solution is best. Its *value* is the most that it pays."""

    network: Network
    rules: Rules
    solution: Solution
    best: Solution  # the best so far
    tolls: Tolls
    scan: Scan
    worth: Array  # [lead] what serving its unit scores; 0 keeps it out of the auction
    value: Array  # [lead] its unit's value before raises
    raised: Array  # [lead] what raises have added to that value
    quoted: Array  # [lightpath] the layer of its last quote, or -1
    waiting: Array  # the leads of the units that lack a lightpath, in no order
    waiting_index: Array  # [lead] its index in `waiting`, or -1
    changed: Array  # the lightpaths that may differ from the best solution
    is_changed: Array  # [lightpath]
    counts: Array
    known_routes: RouteTable  # allowed routes, in an equal number of rows for each group
    closed: Array  # [arc] scratch: those that the lightpath being quoted may not use
    none_closed: Array  # [arc] all false, for a lightpath without rules
    route: Array  # scratch
    jitter: Array  # [1, JITTER_SHIFTS + window] small random costs, which break ties of layers
    random: Array
    keep_routes: bool  # whether lightpaths may change only their layers


@inline
def value_of(state: EjectionState, lead: int) -> float:
    """A unit's value, with its raises."""
    return min(state.value[lead] + state.raised[lead], _HIGHEST_VALUE)


@inline
def base_price(state: EjectionState, lightpath: int) -> float:
    """The price of a lightpath's route, without tolls."""
    return price_of(state.network, state.scan.base, route_of(state.solution, lightpath))


@inline
def random_known_row(state: EjectionState, lightpath: int) -> int:
    """One of the rows of `known_routes` that belong to a lightpath's group."""
    rows_per_group = len(state.known_routes.hops) // len(state.rules.source)
    return state.solution.group[lightpath] * rows_per_group + below(state.random, rows_per_group)


@part
def quote(state: EjectionState, lightpath: int, limit: int) -> int:
    """Give an unplaced lightpath its cheapest route that costs under `limit`. Return the cost.

    The layer goes into `quoted`. If nothing is so cheap, the layer is -1 and the cost is `limit`.
    """
    rules = state.rules
    solution = state.solution
    group = solution.group[lightpath]
    state.quoted[lightpath] = -1
    if state.keep_routes:
        route = route_of(solution, lightpath)
        width = solution.width[lightpath]
        target = rules.target[group]
        cost = price_route(state.scan, route, width, rules.tuning[group], target)
        layer = state.scan.window[START] + _layer_with(state, target, cost)
        if cost < limit:
            state.quoted[lightpath] = layer
        return min(cost, limit)
    has_rules = rules.kinds[group] != 0
    if has_rules:
        close_arcs_for(state.network, rules, solution, lightpath, state.closed)
        state.scan.counts[WORK] += len(state.closed) // _ARCS_PER_WORK
        limit = _quote_known_routes(state, lightpath, limit)
    return _quote_scanned_route(state, lightpath, limit, has_rules)


@inline
def _quote_known_routes(state: EjectionState, lightpath: int, limit: int) -> int:
    """Like `quote`, for just the lightpath's last route and one of its group's known routes.

    A scan obeys no rule but the closed arcs, so these may be the only allowed routes on offer.
    """
    network = state.network
    rules = state.rules
    solution = state.solution
    known = state.known_routes
    group = solution.group[lightpath]
    target = rules.target[group]
    row = random_known_row(state, lightpath)
    is_pair = rules.kinds[group] & PAIR != 0
    role = 1 if is_pair and is_backup(solution, lightpath) else 0
    for attempt in range(2):
        if attempt == 0:
            route = route_of(solution, lightpath)
        else:
            route = known.arcs[row, role, : known.hops[row, role]]
        cost = price_route(
            state.scan, route, solution.width[lightpath], rules.tuning[group], target
        )
        if cost < limit and may_take(network, rules, solution, lightpath, route, state.closed):
            limit = cost
            state.quoted[lightpath] = state.scan.window[START] + _layer_with(state, target, cost)
            set_route(solution, lightpath, route)
    return limit


@inline
def _quote_scanned_route(state: EjectionState, lightpath: int, limit: int, has_rules: bool) -> int:
    """Like `quote`, for the route that a scan finds. If that fails, an earlier quote stands."""
    rules = state.rules
    solution = state.solution
    scan = state.scan
    group = solution.group[lightpath]
    source, target = rules.source[group], rules.target[group]
    width = solution.width[lightpath]
    tuning = rules.tuning[group]
    closed = state.closed if has_rules else state.none_closed
    shift = below(state.random, JITTER_SHIFTS)
    cost = scan_routes(scan, source, target, width, tuning, closed, limit, state.jitter, shift)
    if cost >= limit:
        return limit
    layer_in_window = _layer_with(state, target, cost)
    hops = trace_layer(scan, target, layer_in_window, state.route)
    if hops == 0:
        return limit
    route = state.route[:hops]
    if has_rules and not may_take(state.network, rules, solution, lightpath, route, closed):
        return limit
    state.quoted[lightpath] = scan.window[START] + layer_in_window
    set_route(solution, lightpath, route)
    return cost


@part
def _layer_with(state: EjectionState, node: int, cost: int) -> int:
    """A random layer of the window, among those that have this cost at the node."""
    chosen = 0
    ties = 0
    for first in range(0, state.scan.window[SPAN], WORDS):
        matches = bits(load(state.scan.cost, node, first) == words(cost))
        while matches:
            ties += 1
            if below(state.random, ties) == 0:
                chosen = first + first_bit(matches)
            matches &= matches - 1  # clear the lowest bit
    return chosen


@part
def in_the_way(state: EjectionState, lightpath: int) -> int:
    """A lightpath that must go before this one can take its quoted place, or -1."""
    layer = state.quoted[lightpath]
    return first_in_the_way(state.tolls, lightpath, layer)


@inline
def accept_quote(state: EjectionState, lightpath: int) -> None:
    """Place a lightpath where it was quoted, and eject all that is in its way."""
    while in_the_way(state, lightpath) >= 0:
        eject(state, in_the_way(state, lightpath))
    place_with_toll(state, lightpath, state.quoted[lightpath])
    _note_change(state, lightpath)


@part
def place_with_toll(state: EjectionState, lightpath: int, layer: int) -> None:
    """Place a lightpath. Its toll is its unit's value, less the base price of the unit's routes."""
    lead, end = unit_of(state.solution, lightpath)
    spent = 0.0
    for sibling in range(lead, end):
        spent += base_price(state, sibling)
    state.tolls.surplus[lightpath] = max(1.0, value_of(state, lead) - spent)
    place(state.tolls, lightpath, layer)


@part
def eject(state: EjectionState, lightpath: int) -> None:
    """Unplace a lightpath, and put its unit on the waiting list if it is not there yet."""
    counts = state.counts
    release(state.tolls, lightpath)
    _note_change(state, lightpath)
    lead, _ = unit_of(state.solution, lightpath)
    if state.waiting_index[lead] < 0:
        counts[SCORE] -= state.worth[lead]
        index = counts[WAITING]
        state.waiting[index] = lead
        state.waiting_index[lead] = index
        counts[WAITING] += 1


@inline
def mark_served(state: EjectionState, lead: int) -> None:
    """Take a unit off the waiting list, and add its worth to the score."""
    state.counts[SCORE] += state.worth[lead]
    state.counts[WAITING] -= 1
    index = state.waiting_index[lead]
    last = state.waiting[state.counts[WAITING]]
    state.waiting[index] = last
    state.waiting_index[last] = index
    state.waiting_index[lead] = -1


@inline
def _note_change(state: EjectionState, lightpath: int) -> None:
    if not state.is_changed[lightpath]:
        state.is_changed[lightpath] = True
        state.changed[state.counts[CHANGED]] = lightpath
        state.counts[CHANGED] += 1


@inline
def save_as_best(state: EjectionState) -> None:
    """Make the current solution the best one, by copying the units that have changed."""
    for lightpath in state.changed[: state.counts[CHANGED]]:
        state.is_changed[lightpath] = False
        lead, end = unit_of(state.solution, lightpath)
        for sibling in range(lead, end):
            state.best.layer[sibling] = state.solution.layer[sibling]
            set_route(state.best, sibling, route_of(state.solution, sibling))
    state.counts[BEST_SCORE] = state.counts[SCORE]
    state.counts[CHANGED] = 0


@inline
def first_unplaced(solution: Solution, lead: int) -> int:
    """The first lightpath of a unit that is not placed, or -1."""
    _, end = unit_of(solution, lead)
    for lightpath in range(lead, end):
        if solution.layer[lightpath] < 0:
            return lightpath
    return -1
