"""Cutting the total length by ejection chains.

A lightpath with a detour takes a shorter route and ejects what is in its way, which does the
same in turn. The chain goes on while it can still gain, as in Lin and Kernighan's method, and
is undone unless it ends with everything placed and the total shorter. Base prices are lengths
here, and each toll is a guess at the detour that an ejection will cause.
"""

from rwa.kernels.jit import inline, kernel
from rwa.kernels.random import below
from rwa.routing.graph import Graph
from rwa.routing.legs import Legs, price_of, route_of, set_route
from rwa.routing.rules import Rules
from rwa.search.board import SHUT, Board, seat, unseat
from rwa.search.market import (
    BIDS,
    CHANGED,
    WAITING,
    Market,
    eject,
    quote,
    remember,
    strike_off,
)
from rwa.search.scan import Scan, slide_window
from rwa.search.shortening import SHORTER

LONGEST = 12  # moves in a chain


@kernel
def run_chains(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    best: Legs,
    board: Board,
    scan: Scan,
    market: Market,
    work: int,
) -> int:
    """Try chains until the work counter reaches `work`. Return how many gained."""
    tally, gained = market.tally, 0
    for leg in range(len(legs.task) if tally[BIDS] == 0 else 0):
        _restore(graph, legs, best, board, market, leg)
    while scan.counters[1] < work:
        leg = below(market.random, len(legs.task))
        tally[BIDS] += 1
        scan.counters[1] += 10
        if legs.layer[leg] < 0 or _detour(graph, rules, legs, scan, leg) <= 0:
            continue
        slide_window(board, scan, market.random)
        credit = _detour(graph, rules, legs, scan, leg)
        eject(graph, legs, board, market, leg)
        for _ in range(LONGEST):
            if not tally[WAITING] or credit < 0:
                break
            credit = _extend(graph, rules, legs, board, scan, market, credit)
        changed, gain = market.changed[: tally[CHANGED]], 0.0
        for leg in changed:
            gain += price_of(graph, graph.length, route_of(best, leg))
            gain -= price_of(graph, graph.length, route_of(legs, leg))
            if legs.layer[leg] >= 0:  # so that it can be seated again, at its usual toll
                lane = legs.layer[leg]
                unseat(graph, legs, board, leg)
                legs.layer[leg] = lane
        if not tally[WAITING] and gain > -SHORTER:
            gained += gain > SHORTER
            remember(legs, best, market)
        for leg in changed:
            _restore(graph, legs, best, board, market, leg)
        tally[CHANGED] = 0
        while tally[WAITING]:
            strike_off(market, market.waiting[0])
    return gained


@inline
def _least(rules: Rules, legs: Legs, scan: Scan, leg: int) -> float:
    task = legs.task[leg]
    return 1.0 * scan.to_go[scan.target_row[rules.target[task]], rules.source[task]]


@inline
def _detour(graph: Graph, rules: Rules, legs: Legs, scan: Scan, leg: int) -> float:
    return price_of(graph, scan.base, route_of(legs, leg)) - _least(rules, legs, scan, leg)


@inline
def _extend(
    graph: Graph, rules: Rules, legs: Legs, board: Board, scan: Scan, market: Market, credit: float
) -> float:
    """Place one waiting leg. `credit` is the gain if all that wait got shortest routes."""
    unit = market.waiting[market.tally[WAITING] - 1]
    leg = unit if legs.layer[unit] < 0 else unit + 1
    limit = min(int(_least(rules, legs, scan, leg) + credit) + 1, SHUT // 2)
    lane = quote(graph, rules, legs, board, scan, market, leg, limit)[1]
    if lane < 0:
        return -1.0
    for arc in route_of(legs, leg):
        if board.free[lane, graph.channel[arc]] == 0:
            holder = board.holders[lane, board.seat[graph.channel[arc]]]
            credit += _detour(graph, rules, legs, scan, holder)
            eject(graph, legs, board, market, holder)
    board.surplus[leg] = SHUT  # it stays put for the rest of the chain
    seat(graph, legs, board, leg, lane)
    if legs.partner[leg] < 0 or legs.layer[legs.partner[leg]] >= 0:
        strike_off(market, unit)
    return credit - _detour(graph, rules, legs, scan, leg)


@inline
def _restore(graph: Graph, legs: Legs, best: Legs, board: Board, market: Market, leg: int) -> None:
    """Seat a leg, which is not on the board, as in the best state."""
    set_route(legs, leg, route_of(best, leg))
    market.is_changed[leg] = False
    if best.layer[leg] >= 0:
        board.surplus[leg] = 1 + below(market.random, int(market.value[leg]))
        seat(graph, legs, board, leg, best.layer[leg])
