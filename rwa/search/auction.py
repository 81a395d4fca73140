"""Ejection search, run as an auction for the channels.

Each unit has a value. A waiting unit finds its cheapest way in, counting the surplus of each
lightpath that it would eject, and takes it if its value covers that. Otherwise it raises its
value and waits. Raises fade with time. The placed lightpaths are valid throughout.
"""

from typing import NamedTuple

from rwa.kernels.jit import inline, kernel
from rwa.kernels.random import below, uniform
from rwa.routing.graph import Graph
from rwa.routing.legs import Legs, price_of, route_of, set_route
from rwa.routing.rules import Rules
from rwa.search.board import Board, unseat
from rwa.search.market import (
    BEST,
    BIDS,
    SERVED,
    WAITING,
    Market,
    eject,
    move_in,
    quote,
    remember,
    settle,
    stock_row,
    strike_off,
    unit_of,
    value_of,
)
from rwa.search.scan import Scan, slide_window

RETHINK = 0.2  # the share of a protected unit's bids in which it gives up the path that it has


class Tactics(NamedTuple):
    """How the auction is run. Amounts are in base prices."""

    raise_by: float  # after each failed bid
    fade: float  # the share of its raises that a unit keeps, each time that they fade
    fade_every: int  # bids
    stir: float  # the share of bids made by a placed leg, looking for a cheaper place


@kernel
def run_auction(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    best: Legs,
    board: Board,
    scan: Scan,
    market: Market,
    tactics: Tactics,
    work: int,
) -> None:
    """Bid until nothing waits or the work counter reaches `work`, keeping the best state."""
    tally = market.tally
    while tally[WAITING] and scan.counters[1] < work:
        if tally[BIDS] % tactics.fade_every == 0:
            _fade(graph, legs, board, scan, market, tactics.fade)
        tally[BIDS] += 1
        scan.counters[1] += 40
        slide_window(board, scan, market.random)
        unit = market.waiting[below(market.random, tally[WAITING])]
        if uniform(market.random) < tactics.stir:
            leg = below(market.random, len(legs.task))
            if legs.layer[leg] >= 0:
                eject(graph, legs, board, market, leg)
                unit = unit_of(legs, leg)
        _bid(graph, rules, legs, board, scan, market, tactics, unit)
        if tally[SERVED] > tally[BEST]:
            remember(legs, best, market)


@inline
def _bid(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    board: Board,
    scan: Scan,
    market: Market,
    tactics: Tactics,
    unit: int,
) -> None:
    partner, funds = legs.partner[unit], value_of(market, unit)
    last = max(unit, partner)
    if partner >= 0 and uniform(market.random) < RETHINK:
        for leg in range(unit, last + 1):
            if legs.layer[leg] >= 0:
                eject(graph, legs, board, market, leg)
    if partner >= 0 and legs.layer[unit] < 0 and legs.layer[partner] < 0:
        row = stock_row(legs, market, unit)
        for role in range(2 if market.stock.hops[row, 0] and uniform(market.random) < 0.5 else 0):
            set_route(
                legs, unit + role, market.stock.arcs[row, role, : market.stock.hops[row, role]]
            )
    first_lane = last_lane = -1
    for leg in range(unit, last + 1):
        first_lane, last_lane = last_lane, -1
        if legs.layer[leg] >= 0:
            funds -= price_of(graph, scan.base, route_of(legs, leg))
            continue
        cost, last_lane = quote(graph, rules, legs, board, scan, market, leg, max(int(funds), 0))
        funds -= cost
        if last_lane < 0:
            market.raised[unit] += tactics.raise_by
            return
    for leg in range(unit, last + 1):
        if legs.layer[leg] < 0:
            move_in(graph, legs, board, scan, market, leg, last_lane if leg == last else first_lane)
    strike_off(market, unit)


@inline
def _fade(graph: Graph, legs: Legs, board: Board, scan: Scan, market: Market, fade: float) -> None:
    """Shrink every raise, and bring the tolls up to date. The first call seats the legs."""
    for leg in range(len(legs.task)):
        lane, seated = legs.layer[leg], market.tally[BIDS] > 0
        market.raised[leg] *= fade
        if lane >= 0 and (market.raised[unit_of(legs, leg)] >= 0.5 or not seated):
            if seated:
                unseat(graph, legs, board, leg)
            settle(graph, legs, board, scan, market, leg, lane)
            scan.counters[1] += 4 * legs.hops[leg]
