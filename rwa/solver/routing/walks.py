"""The cheapest simple path within its limits and through its waypoints, by label setting.

A path may be one lightpath, or a chain in which each lightpath takes one of some *options*: a
mode on a row of the free spectrum, for a fee. A label's *stage* counts the waypoints passed. A
walk can cross itself between stages or lightpaths; it is then sought again, with that barred.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.occupancy import is_open
from rwa.solver.core.reach import NO_MODE, judge
from rwa.solver.core.rules import (
    BANS,
    CHAINED,
    KM_TOLERANCE,
    LIMITS,
    PAIR,
    VIA,
    Rules,
    advance,
    close_arcs,
    is_allowed,
    waypoints,
)
from rwa.solver.kernels.heap import Heap, clear, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct

ARC, NODE, STAGE, OPTION, STATE, HOPS, ENTERED, PARENT, SIBLING = range(9)  # of a label
COST, KM, REACH = range(3)  # of its sums; those of its lightpath's reach start at the last
MODE, ROW, WIDTH = range(3)  # of an option
FEE, SCALE = range(2)  # of its rates: for starting a lightpath, and times each link's price
FOUND_HOPS, BARRED, LABELS = range(3)  # of `Walk.counts`
_ENFORCED = PAIR | VIA | BANS | LIMITS | CHAINED  # the kinds of rule that every walk found keeps
_BETWEEN = -1  # the option of a label at which a lightpath starts
_MOST_BARRED = 30  # nodes, one for each bit of ENTERED
_LABELS_PER_ARC, _SPARE_LABELS, _CROWDED_OPTIONS = 32, 1024, 16


@struct
class Walk(NamedTuple):
    """A search's inputs, scratch and result."""

    network: Network
    rules: Rules
    closed: Array  # [arc] input
    to_go: Array  # [node] input: a lower bound on the price to the target
    regenerates: Array  # [node] input
    options: Array  # [option, MODE to WIDTH] input
    rates: Array  # [option, FEE or SCALE] input
    once: Array  # [node] its bit, if it may be entered only once
    labels: Array  # [label, ARC to SIBLING]
    sums: Array  # [label, COST and on]
    settled: Array  # [state] its last settled label, or -1
    visited: Array  # [node]
    heap: Heap
    route: Array  # the result's arcs
    starts: Array  # beside `route`: the option of a lightpath that starts there, or -1
    counts: Array
    overflowed: Array  # [1] set when a search ran out of labels, and so proves nothing


def new_walk(network: Network, rules: Rules, options: int = 1) -> Walk:
    stages = int(np.diff(rules.via_first).max(initial=0)) + 1
    labels = (
        _LABELS_PER_ARC * stages * network.arcs * min(options, _CROWDED_OPTIONS) + _SPARE_LABELS
    )
    return Walk(
        network=network,
        rules=rules,
        closed=np.zeros(network.arcs, np.bool_),
        to_go=np.zeros(network.nodes),
        regenerates=np.zeros(network.nodes, np.bool_),
        options=np.zeros((options, WIDTH + 1), np.int64),
        rates=np.zeros((options, SCALE + 1)),
        once=np.zeros(network.nodes, np.int32),
        labels=np.zeros((labels, SIBLING + 1), np.int32),
        sums=np.zeros((labels, REACH + rules.reach.amounts.shape[2])),
        settled=np.full(stages * (options + 1) * network.nodes, -1, np.int32),
        visited=np.zeros(network.nodes, np.bool_),
        heap=new_heap(labels),
        route=np.zeros(network.nodes, np.int32),
        starts=np.zeros(network.nodes, np.int32),
        counts=np.zeros(LABELS + 1, np.int64),
        overflowed=np.zeros(1, np.bool_),
    )


@kernel
def cheapest_allowed_walk(
    walk: Walk,
    group: int,
    backup: bool,
    price: Array,
    free: Array,
    cutoff: float,
    options: int,
    without: Array,
) -> tuple[float, int]:
    """`cheapest_walk` for a path on its own, which also keeps off the arcs in `without`.

    If the cheapest walk breaks a rule that the search does not prune by, the search gives up.
    """
    network = walk.network
    rules = walk.rules
    close_arcs(network, rules, group, walk.labels[:0], walk.route[:0], 0, 0, walk.closed)
    for arc in without:
        walk.closed[arc] = True
    least, row = cheapest_walk(walk, group, backup, price, free, cutoff, options)
    if row >= 0 and rules.kinds[group] & ~_ENFORCED != 0:
        route = walk.route[: walk.counts[FOUND_HOPS]]
        if not is_allowed(network, rules, group, backup, route, walk.closed):
            walk.overflowed[0] = True
            return cutoff, -1
    return least, row


@part
def cheapest_walk(
    walk: Walk, group: int, backup: bool, price: Array, free: Array, cutoff: float, options: int
) -> tuple[float, int]:
    """The least price under `cutoff`, and the row of `free[row, resource]` that gives it or -1.

    With `options`, the path is a chain of the first so many. With none, it is one lightpath of its
    group's mode and width.
    """
    found, via = -1, waypoints(walk.rules, group, backup)
    for row in range(1 if options else len(free)):
        if not options:
            walk.options[0, MODE], walk.options[0, ROW] = walk.rules.mode[group], row
            walk.options[0, WIDTH], walk.rates[0, SCALE] = walk.rules.width[group], 1.0
        while True:
            last = _search(walk, group, via, price, free, cutoff, max(options, 1))
            if last < 0 or _keep(walk, last):
                break
            if walk.counts[BARRED] > _MOST_BARRED:
                last = -1
                break
        if last >= 0:
            cutoff, found = walk.sums[last, COST], row
    for node in range(len(walk.once) if walk.counts[BARRED] else 0):
        walk.once[node] = walk.counts[BARRED] = 0
    return cutoff, found


@part
def _search(
    walk: Walk, group: int, via: Array, price: Array, free: Array, cutoff: float, options: int
) -> int:
    """Return the label that reaches the target, or -1."""
    network, labels, sums = walk.network, walk.labels, walk.sums
    for column in range(labels.shape[1]):
        labels[0, column] = 0
    labels[0, NODE], sums[0, COST], sums[0, KM] = walk.rules.source[group], 0, 0
    count, last = _start_lightpath(walk, 0, 0), -1
    while walk.heap.size[0]:
        label = pop(walk.heap)
        if _is_dominated(walk, label):
            continue
        state, node, option = labels[label, STATE], labels[label, NODE], labels[label, OPTION]
        labels[label, SIBLING], walk.settled[state] = walk.settled[state], label
        if node == walk.rules.target[group]:
            last = label
            break
        if option != _BETWEEN and walk.regenerates[node]:
            count = _start_lightpath(walk, label, count)
        for own in range(max(option, 0), options if option == _BETWEEN else option + 1):
            row, width = walk.options[own, ROW], walk.options[own, WIDTH]
            for arc in range(network.first[node], network.first[node + 1]):
                resource = network.resource[arc]
                if is_open(free, row, width, resource) and not walk.closed[arc]:
                    cost = sums[label, COST] + price[resource] * walk.rates[own, SCALE]
                    cost += walk.rates[own, FEE] * (option == _BETWEEN)
                    if cost + walk.to_go[network.head[arc]] < cutoff:
                        sums[count, COST], labels[count, OPTION] = cost, own
                        count = _extend(walk, group, via, label, arc, count)
    clear(walk.heap)
    for label in range(count):
        walk.settled[labels[label, STATE]] = -1
    walk.counts[LABELS] += count
    return last


@part
def _start_lightpath(walk: Walk, parent: int, new: int) -> int:
    for column in range(walk.labels.shape[1]):
        walk.labels[new, column] = walk.labels[parent, column]
    for column in range(walk.sums.shape[1]):
        walk.sums[new, column] = walk.sums[parent, column] if column < REACH else 0.0
    walk.labels[new, OPTION], walk.labels[new, PARENT] = _BETWEEN, parent
    return _offer(walk, new)


@inline
def _extend(walk: Walk, group: int, via: Array, parent: int, arc: int, new: int) -> int:
    """Finish the new label, whose cost and option are set. Return the number of labels."""
    network, rules, labels, sums = walk.network, walk.rules, walk.labels, walk.sums
    head, link = network.head[arc], network.link[arc]
    stage = advance(via, advance(via, labels[parent, STAGE], ~link), head)
    km = sums[parent, KM] + (rules.max_km[group] < np.inf) * network.length[network.resource[arc]]
    hops = labels[parent, HOPS] + (rules.max_hops[group] < len(walk.once))
    if km > rules.max_km[group] + KM_TOLERANCE or hops > rules.max_hops[group]:
        return new
    if head == rules.source[group] or (head == rules.target[group] and stage < len(via)):
        return new
    mode, penalty = walk.options[labels[new, OPTION], MODE], 0.0
    for index in range(sums.shape[1] - REACH - 1 if mode != NO_MODE else -1, -1, -1):
        total = sums[parent, REACH + index] + rules.reach.amounts[mode, link, index]
        sums[new, REACH + index], penalty = total, judge(rules.reach, mode, index, total, penalty)
    for index in range(REACH, sums.shape[1] if mode == NO_MODE else 0):
        sums[new, index] = 0.0
    if penalty == np.inf or labels[parent, ENTERED] & walk.once[head]:
        return new
    labels[new, ARC], labels[new, NODE], labels[new, STAGE] = arc, head, stage
    labels[new, HOPS], labels[new, PARENT], sums[new, KM] = hops, parent, km
    labels[new, ENTERED] = labels[parent, ENTERED] | walk.once[head]
    return _offer(walk, new)


@part
def _offer(walk: Walk, new: int) -> int:
    """Queue a label if it is of use. The last place is kept as scratch."""
    labels, node = walk.labels, walk.labels[new, NODE]
    tier = labels[new, STAGE] * (len(walk.options) + 1) + labels[new, OPTION] + 1
    labels[new, STATE] = tier * len(walk.once) + node
    if _is_dominated(walk, new):
        return new
    if new + 1 == len(labels):
        walk.overflowed[0] = True
        return new
    push(walk.heap, new, walk.sums[new, COST] + walk.to_go[node])
    return new + 1


@inline
def _is_dominated(walk: Walk, label: int) -> bool:
    """Whether a label settled earlier, and so no dearer, has used no more of any limit."""
    labels = walk.labels
    rival = walk.settled[labels[label, STATE]]
    while rival >= 0:
        beaten = labels[rival, HOPS] <= labels[label, HOPS]
        beaten &= labels[rival, ENTERED] & ~labels[label, ENTERED] == 0
        for column in range(KM, walk.sums.shape[1]):
            beaten &= walk.sums[rival, column] <= walk.sums[label, column]
        if beaten:
            return True
        rival = labels[rival, SIBLING]
    return False


@inline
def _keep(walk: Walk, last: int) -> bool:
    """Make a label's walk the result; or if it enters a node twice, bar that and return false."""
    labels, hops, twice = walk.labels, 0, -1
    for marking in (True, False):
        label = last
        while label:
            if labels[label, OPTION] != _BETWEEN:
                node = labels[label, NODE]
                twice = node if marking and walk.visited[node] else twice
                walk.visited[node], hops = marking, hops + marking
            label = labels[label, PARENT]
    if twice >= 0:
        walk.once[twice] = 1 << walk.counts[BARRED]
        walk.counts[BARRED] += 1
        walk.overflowed[0] |= walk.counts[BARRED] > _MOST_BARRED
        return False
    walk.counts[FOUND_HOPS], label = hops, last
    for hop in range(hops - 1, -1, -1):
        parent = labels[label, PARENT]
        starts = labels[parent, OPTION] == _BETWEEN
        walk.route[hop], walk.starts[hop] = (
            labels[label, ARC],
            labels[label, OPTION] if starts else -1,
        )
        label = labels[parent, PARENT] if starts else parent
    return True
