"""The cheapest route and layer for one lightpath that may eject others.

A *scan* is an A* search that keeps a vector of costs at each node, one for each layer of a
*window* of neighbouring layers. A route pays the base price of each arc, and the toll of each
lightpath that it ejects. It pays that toll once, however far it follows that lightpath.

The loops over layers take one vector of `WORDS` layers at a time. For speed they choose with
`where`, and do not branch. Sums of vectors stop at `UNAVAILABLE` rather than overflow.
"""

from typing import Any, NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.improve.tolls import NO_LINK, UNAVAILABLE, Tolls, extra_columns, link_at_head
from rwa.solver.kernels.heap import Heap, clear, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below
from rwa.solver.kernels.simd import WORDS, aligned, load, lowest, minimum, store, where, words
from rwa.solver.kernels.structs import struct

WIDEST_WINDOW = 16 * WORDS  # the most layers that one scan covers
START, SPAN, LAST_START = range(3)  # entries of `Scan.window`
SCANS, WORK = range(2)  # entries of `Scan.counts`
_AT_SOURCE = NO_LINK - 1  # `Scan.arrived_by` at the source; it equals no holder's link
_WORK_PER_ARC = 4  # besides one for each vector


@struct
class Scan(NamedTuple):
    """The prices, scratch and result of a scan."""

    network: Network
    tolls: Tolls
    base: Array  # [resource] its price
    target_row: Array  # [node] its row of `to_go`
    to_go: Array  # [row, node] the base price of the cheapest route to a target
    surcharge: Array  # [tuning, layer] UNAVAILABLE where a lightpath may not start, and else 0
    cost: Array  # [node, layer in the window]
    arrived_by: Array  # [node, layer in the window] which of the node's links gave that cost
    seen: Array  # [node] the number of the scan that last wrote its costs
    window: Array  # its first layer, how many layers it spans, and the highest first layer
    counts: Array  # the scans and the work so far
    heap: Heap


def new_scan(
    network: Network, tolls: Tolls, base: Array, targets: Array, to_go: Array, tunable: Array
) -> Scan:
    """`targets` are the nodes of the rows of `to_go`, and `tunable` is by tuning and layer."""
    columns = tolls.toll.shape[1] - extra_columns(tolls.solution)
    surcharge = aligned(len(tunable), columns, np.uint16, 0)
    surcharge[:, : tunable.shape[1]][~tunable] = UNAVAILABLE
    span = min(columns, WIDEST_WINDOW)
    return Scan(
        network=network,
        tolls=tolls,
        base=base,
        target_row=np.searchsorted(targets, np.arange(network.nodes)),
        to_go=to_go,
        surcharge=surcharge,
        cost=aligned(network.nodes, span, np.uint16, 0),
        arrived_by=aligned(network.nodes, span, np.uint16, 0),
        seen=np.zeros(network.nodes, np.int64),
        window=np.array([0, span, columns - span]),
        counts=np.zeros(WORK + 1, np.int64),
        heap=new_heap(network.nodes),
    )


@inline
def slide_window(scan: Scan, random: Array) -> None:
    """Centre the window on a random layer, as far as the first and last layers allow."""
    span = scan.window[SPAN]
    last_start = scan.window[LAST_START]
    centre = WORDS * below(random, (last_start + span) // WORDS + 1)
    start = min(max(centre - span // 2, 0), last_start)
    scan.window[START] = start // WORDS * WORDS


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
    """Return the least cost under `limit` of any route and layer, or else `limit`.

    The costs of the layers start at `jitter[0, shift:]`. Afterwards `scan.cost[target]` shows
    which layers have the least cost, and `trace_layer` gives their routes.
    """
    network = scan.network
    heap = scan.heap
    span = scan.window[SPAN]
    row = scan.target_row[target]
    scan.counts[SCANS] += 1
    this_scan = scan.counts[SCANS]
    for layer in range(0, span, WORDS):
        surcharge = load(scan.surcharge, tuning, scan.window[START] + layer)
        store(scan.cost, source, layer, load(jitter, 0, shift + layer) + surcharge)
        store(scan.arrived_by, source, layer, words(_AT_SOURCE))
        store(scan.cost, target, layer, words(UNAVAILABLE))
    scan.seen[source] = this_scan
    scan.seen[target] = this_scan
    push(heap, source, 0.0)
    relaxed = 0
    while heap.size[0] and heap.keys[0] < limit:
        least_so_far = np.int64(heap.keys[0]) - scan.to_go[row, heap.items[0]]
        node = pop(heap)
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            base = scan.base[network.resource[arc]]
            to_go = scan.to_go[row, head]
            if closed[arc] or head == source or least_so_far + base + to_go >= limit:
                continue
            if scan.seen[head] != this_scan:
                scan.seen[head] = this_scan
                for layer in range(0, span, WORDS):
                    store(scan.cost, head, layer, words(UNAVAILABLE))
            relaxed += 1
            estimate = _relax(scan, arc, base, width) + to_go
            if estimate < limit and head == target:
                limit = estimate
            elif estimate < limit:
                push(heap, head, np.float64(estimate))
    clear(heap)
    vectors = span // WORDS
    scan.counts[WORK] += relaxed * (_WORK_PER_ARC + vectors * (width + 1) // 2)
    return limit


@inline
def _relax(scan: Scan, arc: int, base: int, width: int) -> int:
    """Offer each layer's cost to the arc's head. Return the least that was an improvement."""
    network = scan.network
    cost = scan.cost
    arrived_by = scan.arrived_by
    start = scan.window[START]
    tail, head = network.tail[arc], network.head[arc]
    link = words(link_at_head(network, arc))
    least = words(UNAVAILABLE)
    for layer in range(0, scan.window[SPAN], WORDS):
        link_before = load(arrived_by, tail, layer)
        offer = load(cost, tail, layer) + words(base)
        offer = _with_tolls(scan.tolls, arc, start + layer, width, link_before, offer)
        known = load(cost, head, layer)
        better = offer < known
        store(cost, head, layer, minimum(offer, known))
        store(arrived_by, head, layer, where(better, link, load(arrived_by, head, layer)))
        least = where(better, minimum(least, offer), least)
    return lowest(least)


@inline
def _with_tolls(
    tolls: Tolls, arc: int, column: int, width: int, link_before: Any, cost: Any
) -> Any:
    """A vector of costs, plus the toll of each holder that was not paid on the link before."""
    paid = link_before == load(tolls.holder_link, arc, column)
    cost = where(paid, cost, cost + load(tolls.toll, arc, column))
    for above in range(column + 1, column + width):
        paid = link_before == load(tolls.holder_link, arc, above)
        cost = where(paid, cost, cost + load(tolls.added_toll, arc, above))
    return cost


@inline
def trace_layer(scan: Scan, target: int, layer: int, route: Array) -> int:
    """Write the scanned route of a layer of the window. Return its hops, or 0 if too long."""
    network = scan.network
    hops = 0
    node = target
    while scan.arrived_by[node, layer] != _AT_SOURCE:
        if hops == len(route):
            return 0
        back = network.first[node] + scan.arrived_by[node, layer]
        route[hops] = network.reverse[back]
        hops += 1
        node = network.head[back]
    for hop in range(hops // 2):  # it was written from the target back
        route[hop], route[hops - 1 - hop] = route[hops - 1 - hop], route[hop]
    return hops


@part
def price_route(scan: Scan, route: Array, width: int, tuning: int, node: int) -> int:
    """Write one route's cost on each layer into `scan.cost[node]`, and return the least."""
    network = scan.network
    least = words(UNAVAILABLE)
    for layer in range(0, scan.window[SPAN], WORDS):
        column = scan.window[START] + layer
        cost = load(scan.surcharge, tuning, column)
        link_before = words(_AT_SOURCE)
        for arc in route:
            cost = cost + words(scan.base[network.resource[arc]])
            cost = _with_tolls(scan.tolls, arc, column, width, link_before, cost)
            link_before = words(link_at_head(network, arc))
        store(scan.cost, node, layer, cost)
        least = minimum(least, cost)
    scan.counts[WORK] += len(route) * (1 + scan.window[SPAN] // WORDS)
    return lowest(least)
