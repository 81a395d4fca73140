"""The state of an ejection search, and its moves: quote a way in, move in, eject."""

from typing import NamedTuple

from rwa.kernels.jit import Array, inline, part
from rwa.kernels.lanes import WORDS, bits, first_bit, load, words
from rwa.kernels.random import below
from rwa.routing.graph import Graph
from rwa.routing.legs import Legs, Routes, is_backup, price_of, route_of, set_route
from rwa.routing.rules import Rules, forbid, is_allowed
from rwa.search.board import Board, seat, unseat
from rwa.search.scan import Scan, price_route, scan_routes, trace_lane

HIGHEST = 30_000.0  # value, so that a cost of two values still fits in 16 bits
JITTERS = 4096
WAITING, SERVED, BEST, CHANGED, BIDS = range(5)  # entries of `Market.tally`


class Market(NamedTuple):
    """A unit is known by its first leg."""

    worth: Array  # [leg] what serving its unit scores; 0 keeps it out of the auction
    value: Array  # [leg] its unit's value before raises
    raised: Array  # [leg]
    ruled: Array  # [task] whether its routes have to be checked
    waiting: Array  # the units that lack a leg, in no order
    place: Array  # [leg] its unit's index in `waiting`, or -1
    changed: Array  # the legs that may differ from the best state
    is_changed: Array  # [leg]
    tally: Array
    stock: Routes  # allowed routes, in an equal number of rows for each task
    forbidden: Array  # [2, arc] row 0 is scratch, and row 1 forbids nothing
    route: Array  # scratch
    jitter: Array  # [1, JITTERS + window] small random costs, which break ties between lanes
    random: Array


@inline
def unit_of(legs: Legs, leg: int) -> int:
    return leg - is_backup(legs, leg)


@inline
def value_of(market: Market, unit: int) -> float:
    return min(market.value[unit] + market.raised[unit], HIGHEST)


@inline
def stock_row(legs: Legs, market: Market, leg: int) -> int:
    rows = len(market.stock.hops) // len(market.ruled)
    return legs.task[leg] * rows + below(market.random, rows)


@part
def quote(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    board: Board,
    scan: Scan,
    market: Market,
    leg: int,
    limit: int,
) -> tuple[int, int]:
    """Give an unplaced leg its cheapest route under `limit`. Return the cost, and lane or -1."""
    task, backup = legs.task[leg], is_backup(legs, leg)
    source, target, ruled = rules.source[task], rules.target[task], market.ruled[task]
    forbidden, lane = market.forbidden[0 if ruled else 1], -1
    if ruled:
        forbid(graph, rules, task, route_of(legs, legs.partner[leg]), forbidden)
        scan.counters[1] += len(forbidden) // 8
        row = stock_row(legs, market, leg)
        for attempt in range(2):
            route = market.stock.arcs[row, int(backup), : market.stock.hops[row, int(backup)]]
            route = route if attempt else route_of(legs, leg)
            cost = price_route(graph, board, scan, route, target)
            if cost < limit and is_allowed(graph, rules, task, backup, route, forbidden):
                limit, lane = cost, scan.window[0] + _lane_with(scan, market, target, cost)
                set_route(legs, leg, route)
    shift = below(market.random, JITTERS)
    cost = scan_routes(graph, board, scan, source, target, forbidden, limit, market.jitter, shift)
    if cost < limit:
        found = _lane_with(scan, market, target, cost)
        route = market.route[: trace_lane(graph, scan, target, found, market.route)]
        if len(route) and (not ruled or is_allowed(graph, rules, task, backup, route, forbidden)):
            limit, lane = cost, scan.window[0] + found
            set_route(legs, leg, route)
    return limit, lane


@inline
def _lane_with(scan: Scan, market: Market, node: int, cost: int) -> int:
    """A random lane of the window that has this cost at the node."""
    chosen = ties = 0
    for block in range(0, scan.window[1], WORDS):
        lanes = bits(load(scan.cost, node, block) == words(cost))
        while lanes:
            ties += 1
            if below(market.random, ties) == 0:
                chosen = block + first_bit(lanes)
            lanes &= lanes - 1
    return chosen


@inline
def move_in(
    graph: Graph, legs: Legs, board: Board, scan: Scan, market: Market, leg: int, lane: int
) -> None:
    for arc in route_of(legs, leg):
        if board.free[lane, graph.channel[arc]] == 0:
            eject(graph, legs, board, market, board.holders[lane, board.seat[graph.channel[arc]]])
    settle(graph, legs, board, scan, market, leg, lane)
    _note_change(market, leg)


@part
def settle(
    graph: Graph, legs: Legs, board: Board, scan: Scan, market: Market, leg: int, lane: int
) -> None:
    spent = price_of(graph, scan.base, route_of(legs, leg))
    spent += price_of(graph, scan.base, route_of(legs, legs.partner[leg]))
    board.surplus[leg] = max(1.0, value_of(market, unit_of(legs, leg)) - spent)
    seat(graph, legs, board, leg, lane)


@part
def eject(graph: Graph, legs: Legs, board: Board, market: Market, leg: int) -> None:
    unseat(graph, legs, board, leg)
    _note_change(market, leg)
    unit = unit_of(legs, leg)
    if market.place[unit] < 0:
        market.tally[SERVED] -= market.worth[unit]
        market.waiting[market.tally[WAITING]], market.place[unit] = unit, market.tally[WAITING]
        market.tally[WAITING] += 1


@inline
def _note_change(market: Market, leg: int) -> None:
    if not market.is_changed[leg]:
        market.is_changed[leg], market.changed[market.tally[CHANGED]] = True, leg
        market.tally[CHANGED] += 1


@inline
def remember(legs: Legs, best: Legs, market: Market) -> None:
    for leg in market.changed[: market.tally[CHANGED]]:
        market.is_changed[leg], unit = False, unit_of(legs, leg)
        for one in range(unit, max(unit, legs.partner[unit]) + 1):
            best.layer[one] = legs.layer[one]
            set_route(best, one, route_of(legs, one))
    market.tally[BEST], market.tally[CHANGED] = market.tally[SERVED], 0


@inline
def strike_off(market: Market, unit: int) -> None:
    """Take a unit whose legs are all placed off the waiting list."""
    market.tally[SERVED] += market.worth[unit]
    market.tally[WAITING] -= 1
    moved = market.waiting[market.tally[WAITING]]
    market.waiting[market.place[unit]], market.place[moved] = moved, market.place[unit]
    market.place[unit] = -1
