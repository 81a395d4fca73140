"""The cheapest way in for one lightpath, over every route and many wavelengths at once.

It is A* with a vector of costs at each node. A route pays each arc's base price, and the toll of
each lightpath that it ejects: once, however far it runs along that lightpath.
"""

from typing import Any, NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.improve.tolls import SHUT, Tolls, link_at_head, overhang
from rwa.solver.kernels.heap import Heap, clear, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below
from rwa.solver.kernels.simd import WORDS, aligned, load, lowest, minimum, store, where, words
from rwa.solver.kernels.structs import struct

WINDOW = 16 * WORDS  # the most layers that one scan covers
START = SHUT - 1  # `came` at the source
SCANS, WORK = range(2)  # entries of `Scan.counts`
_WORK_PER_ARC = 4  # besides one for each vector


@struct
class Scan(NamedTuple):
    network: Network
    tolls: Tolls
    base: Array  # [resource] its price
    target_row: Array  # [node] its row of `to_go`
    to_go: Array  # [row, node] the base distance to a target
    surcharge: Array  # [tuning, layer] SHUT where a lightpath may not start, and else 0
    cost: Array  # [node, layer in the window]
    came: Array  # [node, layer in the window] the link, counted at the node, that gave the cost
    seen: Array  # [node] the scan that last wrote its row
    window: Array  # [3] the first layer, how many, and the last first layer
    counts: Array
    heap: Heap


def new_scan(
    network: Network, tolls: Tolls, base: Array, targets: Array, to_go: Array, tunable: Array
) -> Scan:
    """`tunable` is by tuning and layer."""
    columns = tolls.toll.shape[1] - overhang(tolls.solution)
    surcharge = aligned(len(tunable), columns, np.uint16, 0)
    surcharge[:, : tunable.shape[1]][~tunable] = SHUT
    span = min(columns, WINDOW)
    cost, came = (aligned(network.nodes, span, np.uint16, 0) for _ in range(2))
    rows, seen = (
        np.searchsorted(targets, np.arange(network.nodes)),
        np.zeros(network.nodes, np.int64),
    )
    window, counts = np.array([0, span, columns - span]), np.zeros(2, np.int64)
    heap = new_heap(network.nodes)
    return Scan(
        network, tolls, base, rows, to_go, surcharge, cost, came, seen, window, counts, heap
    )


@inline
def slide_window(scan: Scan, random: Array) -> None:
    """Move the window to a random place, where it does not cover every layer."""
    spare = scan.window[2]
    start = WORDS * below(random, (spare + scan.window[1]) // WORDS + 1) - scan.window[1] // 2
    scan.window[0] = min(max(start, 0), spare) // WORDS * WORDS


@part
def scan_routes(
    scan: Scan,
    source: int,
    target: int,
    width: int,
    tuning: int,
    closed: Array,
    limit: int,
    jitter: Array,
    shift: int,
) -> int:
    """Return the least cost under `limit`, or `limit`. Layers start at `jitter[0, shift:]`."""
    network = scan.network
    scan.counts[SCANS] += 1
    stamp, row = scan.counts[SCANS], scan.target_row[target]
    span = scan.window[1]
    for layer in range(0, span, WORDS):
        surcharge = load(scan.surcharge, tuning, scan.window[0] + layer)
        store(scan.cost, source, layer, load(jitter, 0, shift + layer) + surcharge)
        store(scan.came, source, layer, words(START))
        store(scan.cost, target, layer, words(SHUT))
    scan.seen[source] = scan.seen[target] = stamp
    push(scan.heap, source, 0.0)
    relaxed = 0
    while scan.heap.size[0] and scan.heap.keys[0] < limit:
        least = np.int64(scan.heap.keys[0]) - scan.to_go[row, scan.heap.items[0]]
        node = pop(scan.heap)
        for arc in range(network.first[node], network.first[node + 1]):
            head, base = network.head[arc], scan.base[network.resource[arc]]
            to_go = scan.to_go[row, head]
            if closed[arc] or head == source or least + base + to_go >= limit:
                continue
            if scan.seen[head] != stamp:
                scan.seen[head] = stamp
                for layer in range(0, span, WORDS):
                    store(scan.cost, head, layer, words(SHUT))
            relaxed += 1
            estimate = _relax(scan, arc, base, width) + to_go
            if estimate < limit and head == target:
                limit = estimate
            elif estimate < limit:
                push(scan.heap, head, np.float64(estimate))
    clear(scan.heap)
    scan.counts[WORK] += relaxed * (_WORK_PER_ARC + span // WORDS * (width + 1) // 2)
    return limit


@inline
def _relax(scan: Scan, arc: int, base: int, width: int) -> int:
    """Offer each layer's cost to the arc's head. Return the least that was an improvement."""
    network, first, span = scan.network, scan.window[0], scan.window[1]
    tail, head, link = network.tail[arc], network.head[arc], words(link_at_head(network, arc))
    cost, came = scan.cost, scan.came
    least = words(SHUT)
    for layer in range(0, span, WORDS):
        offer = load(cost, tail, layer) + words(base)
        offer = _with_tolls(scan.tolls, arc, first + layer, width, load(came, tail, layer), offer)
        better = offer < load(cost, head, layer)
        store(cost, head, layer, minimum(offer, load(cost, head, layer)))
        store(came, head, layer, where(better, link, load(came, head, layer)))
        least = where(better, minimum(least, offer), least)
    return lowest(least)


@inline
def _with_tolls(tolls: Tolls, arc: int, column: int, width: int, came: Any, cost: Any) -> Any:
    """Add the toll of each holder in the way that was not paid on the link before."""
    paid = came == load(tolls.follows, arc, column)
    cost = where(paid, cost, cost + load(tolls.toll, arc, column))
    for above in range(column + 1, column + width):
        paid = came == load(tolls.follows, arc, above)
        cost = where(paid, cost, cost + load(tolls.onset, arc, above))
    return cost


@inline
def trace_layer(scan: Scan, target: int, layer: int, route: Array) -> int:
    """Write the scanned route on a layer of the window. Return its hops, or 0 if too long."""
    network = scan.network
    hops, node = 0, target
    while scan.came[node, layer] != START:
        if hops == len(route):
            return 0
        back = network.first[node] + scan.came[node, layer]
        route[hops], hops, node = network.reverse[back], hops + 1, network.head[back]
    for hop in range(hops // 2):
        route[hop], route[hops - 1 - hop] = route[hops - 1 - hop], route[hop]
    return hops


@part
def price_route(scan: Scan, route: Array, width: int, tuning: int, node: int) -> int:
    """Write one route's cost on each layer into `scan.cost[node]`, and return the least."""
    network = scan.network
    least = words(SHUT)
    for layer in range(0, scan.window[1], WORDS):
        column = scan.window[0] + layer
        cost = load(scan.surcharge, tuning, column)
        came = words(START)
        for arc in route:
            cost = cost + words(scan.base[network.resource[arc]])
            cost = _with_tolls(scan.tolls, arc, column, width, came, cost)
            came = words(link_at_head(network, arc))
        store(scan.cost, node, layer, cost)
        least = minimum(least, cost)
    scan.counts[WORK] += len(route) * (1 + scan.window[1] // WORDS)
    return lowest(least)
