"""Who holds each channel on each wavelength, and the toll for throwing them out.

Each wavelength in play is a *lane*, and `Legs.layer` holds lanes while a search runs. Tolls are
16-bit, so that one vector operation prices an arc on 32 wavelengths.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, inline, part
from rwa.kernels.lanes import WORDS, aligned, padded
from rwa.routing.graph import Graph
from rwa.routing.legs import UNPLACED, Legs, route_of

SHUT = 0xFFFF  # the toll of a channel that cannot be had; also "no link" in `Board.follows`


class Board(NamedTuple):
    free: Array  # [lane, channel] paths that still fit
    held: Array  # [lane, channel] paths that are there and may be moved
    seat: Array  # [channel] where its stretch of a row of `holders` starts
    holders: Array  # [lane, seat] legs; on a full channel the first is the cheapest to eject
    surplus: Array  # [leg] the toll for ejecting it
    toll: Array  # [arc, lane] zero if free, else the first holder's surplus
    follows: Array  # [arc, lane] the link, counted at the tail, on which that holder also lies


def new_board(graph: Graph, free: Array, legs: int) -> Board:
    """An empty board with `free[lane, channel]` to give."""
    lanes, fibres = len(free), free.max(axis=0, initial=0).astype(np.int64)
    toll, follows = (aligned(graph.arcs, padded(lanes, WORDS), np.uint16, SHUT) for _ in range(2))
    toll[:, :lanes][(free[:, graph.channel] > 0).T] = 0
    holders = np.zeros((lanes, fibres.sum()), np.int32)
    seat, surplus = fibres.cumsum() - fibres, np.zeros(legs, np.uint16)
    return Board(free.copy(), np.zeros_like(free), seat, holders, surplus, toll, follows)


@inline
def link_at_head(graph: Graph, arc: int) -> int:
    """The position of an arc's link among the links of the node that it enters."""
    return graph.reverse[arc] - graph.first[graph.head[arc]]


@part
def seat(graph: Graph, legs: Legs, board: Board, leg: int, lane: int) -> None:
    """Place a leg on its route, which must be free."""
    legs.layer[leg] = lane
    for hop in range(legs.hops[leg]):
        channel = graph.channel[legs.arcs[leg, hop]]
        first, held = board.seat[channel], board.held[lane, channel]
        board.holders[lane, first + held] = leg
        board.held[lane, channel] += 1
        board.free[lane, channel] -= 1
        if board.free[lane, channel] > 0:
            continue
        for other in range(first + 1, first + held + 1):
            one, two = board.holders[lane, first], board.holders[lane, other]
            if board.surplus[two] < board.surplus[one]:
                board.holders[lane, first], board.holders[lane, other] = two, one
        cheapest, place = board.holders[lane, first], hop if held == 0 else 0
        while graph.channel[legs.arcs[cheapest, place]] != channel:
            place += 1
        _post_toll(graph, route_of(legs, cheapest), board, place, lane, board.surplus[cheapest])


@inline
def _post_toll(graph: Graph, route: Array, board: Board, hop: int, lane: int, toll: int) -> None:
    arc = route[hop]
    board.toll[arc, lane] = toll
    board.follows[arc, lane] = link_at_head(graph, route[hop - 1]) if hop else SHUT
    if graph.duplex:
        back, last = graph.reverse[arc], hop + 1 == len(route)
        board.toll[back, lane] = toll
        board.follows[back, lane] = SHUT if last else route[hop + 1] - graph.first[graph.head[arc]]


@part
def unseat(graph: Graph, legs: Legs, board: Board, leg: int) -> None:
    lane, legs.layer[leg] = legs.layer[leg], UNPLACED
    for arc in route_of(legs, leg):
        channel = graph.channel[arc]
        board.held[lane, channel] -= 1
        board.free[lane, channel] += 1
        place = board.seat[channel]
        while board.holders[lane, place] != leg:
            place += 1
        board.holders[lane, place] = board.holders[
            lane, board.seat[channel] + board.held[lane, channel]
        ]
        board.toll[arc, lane] = 0
        if graph.duplex:
            board.toll[graph.reverse[arc], lane] = 0
