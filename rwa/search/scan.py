"""The cheapest way in for one leg, over every route and many wavelengths at once.

It is A* with a vector of costs at each node. A route pays each arc's base price, and the toll of
each lightpath that it ejects: once, however far it runs along that lightpath.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.heap import Heap, clear, new_heap, pop, push
from rwa.kernels.jit import Array, inline, part
from rwa.kernels.lanes import WORDS, aligned, load, lowest, minimum, store, where, words
from rwa.kernels.random import below
from rwa.routing.graph import Graph
from rwa.search.board import SHUT, Board, link_at_head

WINDOW = 16 * WORDS  # the most lanes that one scan covers
START = SHUT - 1  # `came` at the source


class Scan(NamedTuple):
    base: Array  # [channel] its price
    target_row: Array  # [node] its row of `to_go`
    to_go: Array  # [row, node] the base distance to a target
    cost: Array  # [node, lane in the window]
    came: Array  # [node, lane in the window] the link, counted at the node, that gave the cost
    seen: Array  # [node] the scan that last wrote its row
    window: Array  # [2] the first lane, and how many
    counters: Array  # [2] scans, and work
    heap: Heap


def new_scan(graph: Graph, board: Board, base: Array, targets: Array, to_go: Array) -> Scan:
    width = min(board.toll.shape[1], WINDOW)
    cost, came = (aligned(graph.nodes, width, np.uint16, 0) for _ in range(2))
    rows, seen = np.searchsorted(targets, np.arange(graph.nodes)), np.zeros(graph.nodes, np.int64)
    window, counters = np.array([0, width]), np.zeros(2, np.int64)
    return Scan(base, rows, to_go, cost, came, seen, window, counters, new_heap(graph.nodes))


@inline
def slide_window(board: Board, scan: Scan, random: Array) -> None:
    """Move the window to a random place, where it does not cover every lane."""
    spare = board.toll.shape[1] - scan.window[1]
    start = WORDS * below(random, (spare + scan.window[1]) // WORDS + 1) - scan.window[1] // 2
    scan.window[0] = min(max(start, 0), spare) // WORDS * WORDS


@part
def scan_routes(
    graph: Graph,
    board: Board,
    scan: Scan,
    source: int,
    target: int,
    forbidden: Array,
    limit: int,
    jitter: Array,
    shift: int,
) -> int:
    """Return the least cost under `limit`, or `limit`. Lanes start at `jitter[0, shift:]`."""
    scan.counters[0] += 1
    stamp, row, first, width = (
        scan.counters[0],
        scan.target_row[target],
        scan.window[0],
        scan.window[1],
    )
    for lane in range(0, width, WORDS):
        store(scan.cost, source, lane, load(jitter, 0, shift + lane))
        store(scan.came, source, lane, words(START))
        store(scan.cost, target, lane, words(SHUT))
    scan.seen[source] = scan.seen[target] = stamp
    push(scan.heap, source, 0.0)
    relaxed = 0
    while scan.heap.size[0] and scan.heap.keys[0] < limit:
        least = np.int64(scan.heap.keys[0]) - scan.to_go[row, scan.heap.items[0]]
        node = pop(scan.heap)
        for arc in range(graph.first[node], graph.first[node + 1]):
            head, base = graph.head[arc], scan.base[graph.channel[arc]]
            to_go = scan.to_go[row, head]
            if forbidden[arc] or head == source or least + base + to_go >= limit:
                continue
            if scan.seen[head] != stamp:
                scan.seen[head] = stamp
                for lane in range(0, width, WORDS):
                    store(scan.cost, head, lane, words(SHUT))
            relaxed += 1
            estimate = _relax(graph, board, scan, arc, base, first, width) + to_go
            if estimate < limit and head == target:
                limit = estimate
            elif estimate < limit:
                push(scan.heap, head, np.float64(estimate))
    clear(scan.heap)
    scan.counters[1] += relaxed * (4 + width // WORDS)
    return limit


@inline
def _relax(
    graph: Graph, board: Board, scan: Scan, arc: int, base: int, first: int, width: int
) -> int:
    """Offer each lane's cost to the arc's head. Return the least that was an improvement."""
    tail, head, link = graph.tail[arc], graph.head[arc], words(link_at_head(graph, arc))
    cost, came, toll, follows = scan.cost, scan.came, board.toll, board.follows
    least = words(SHUT)
    for lane in range(0, width, WORDS):
        paid = load(came, tail, lane) == load(follows, arc, first + lane)
        offer = load(cost, tail, lane) + words(base)
        offer = where(paid, offer, offer + load(toll, arc, first + lane))
        better = offer < load(cost, head, lane)
        store(cost, head, lane, minimum(offer, load(cost, head, lane)))
        store(came, head, lane, where(better, link, load(came, head, lane)))
        least = where(better, minimum(least, offer), least)
    return lowest(least)


@inline
def trace_lane(graph: Graph, scan: Scan, target: int, lane: int, route: Array) -> int:
    """Write the scanned route on a lane of the window. Return its hops, or 0 if it does not fit."""
    hops, node = 0, target
    while scan.came[node, lane] != START:
        if hops == len(route):
            return 0
        back = graph.first[node] + scan.came[node, lane]
        route[hops], hops, node = graph.reverse[back], hops + 1, graph.head[back]
    for hop in range(hops // 2):
        route[hop], route[hops - 1 - hop] = route[hops - 1 - hop], route[hop]
    return hops


@part
def price_route(graph: Graph, board: Board, scan: Scan, route: Array, node: int) -> int:
    """Write one route's cost on each lane into `scan.cost[node]`, and return the least."""
    least = words(SHUT)
    for lane in range(0, scan.window[1], WORDS):
        cost, came, column = words(0), words(START), scan.window[0] + lane
        for arc in route:
            cost = cost + words(scan.base[graph.channel[arc]])
            paid = came == load(board.follows, arc, column)
            cost = where(paid, cost, cost + load(board.toll, arc, column))
            came = words(link_at_head(graph, arc))
        store(scan.cost, node, lane, cost)
        least = minimum(least, cost)
    scan.counters[1] += len(route) * (1 + scan.window[1] // WORDS)
    return lowest(least)
