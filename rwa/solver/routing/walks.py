"""The cheapest simple path within its limits and through its waypoints, by label setting.

A path may be one lightpath, or a chain in which each lightpath takes one of some *options*: a
mode on a row of the free spectrum, for a fee.

A *label* is a partial path from the source. Its *stage* counts the waypoints passed, and its
*state* is its stage, option and node together. Labels are *settled* cheapest first. One is dropped
as *dominated* if a settled label of the same state has used no more of any limit.

The search finds a *walk*, which can enter a node twice, in different stages or lightpaths. That
node is then *barred* from being entered twice, and the search is repeated.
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

# The columns of `Walk.labels`.
ARC = 0  # the last arc
NODE = 1  # the node that it has reached
STAGE = 2
OPTION = 3  # of its last lightpath, or _BETWEEN
STATE = 4
HOPS = 5  # counted only if the group limits them
ENTERED = 6  # the bits of the barred nodes that it has entered
PARENT = 7  # the label that it extends
SETTLED_BEFORE = 8  # the previous settled label of its state, or -1

# The columns of `Walk.sums`.
COST = 0
KM = 1  # counted only if the group limits them
REACH = 2  # the first of the sums that decide its last lightpath's reach; see `core/reach.py`

# The columns of `Walk.options`.
MODE = 0
ROW = 1  # of the free spectrum
WIDTH = 2

# The columns of `Walk.rates`.
FEE = 0  # for starting a lightpath
SCALE = 1  # multiplies the price of each link

# The entries of `Walk.counts`.
FOUND_HOPS = 0  # of the result
BARRED = 1  # the nodes that are barred
LABELS = 2  # made by all searches so far

_ENFORCED = PAIR | VIA | BANS | LIMITS | CHAINED  # the kinds of rule that every walk found keeps
_BETWEEN = -1  # the option of a label at which a lightpath is about to start
_MOST_BARRED = 30  # nodes, one for each bit of ENTERED

# There is room for so many labels for each arc, stage and option, and for some more.
_LABELS_PER_ARC = 32
_SPARE_LABELS = 1024
_MOST_OPTIONS_WITH_ROOM = 16  # Further options share the room of these.


@struct
class Walk(NamedTuple):
    """A search's inputs, scratch and result."""

    network: Network
    rules: Rules
    closed: Array  # [arc] input: whether the path may not use it
    to_go: Array  # [node] input: a lower bound on the price to the target
    regenerates: Array  # [node] input: whether a new lightpath may start there
    options: Array  # [option, MODE to WIDTH] input
    rates: Array  # [option, FEE or SCALE] input
    site_fee: Array  # [option, node] input: for each end of a lightpath that is there
    barred_bit: Array  # [node] its bit in ENTERED if it is barred, and else 0
    labels: Array  # [label, ARC to SETTLED_BEFORE]
    sums: Array  # [label, COST and on]
    settled: Array  # [state] its last settled label, or -1
    visited: Array  # [node] scratch, false between uses
    heap: Heap  # the labels that are not yet settled
    route: Array  # [hop] result: its arc
    starts: Array  # [hop] result: the option of a lightpath that starts there, or -1
    counts: Array  # [FOUND_HOPS to LABELS]
    overflowed: Array  # [1] set when a search gave up, and so proves nothing


def new_walk(network: Network, rules: Rules, options: int = 1) -> Walk:
    """Room for searches with at most so many options."""
    stages = int(np.diff(rules.via_first).max(initial=0)) + 1
    options_with_room = min(options, _MOST_OPTIONS_WITH_ROOM)
    labels = _LABELS_PER_ARC * stages * network.arcs * options_with_room + _SPARE_LABELS
    states = stages * (options + 1) * network.nodes
    return Walk(
        network=network,
        rules=rules,
        closed=np.zeros(network.arcs, np.bool_),
        to_go=np.zeros(network.nodes),
        regenerates=np.zeros(network.nodes, np.bool_),
        options=np.zeros((options, WIDTH + 1), np.int64),
        rates=np.zeros((options, SCALE + 1)),
        site_fee=np.zeros((options, network.nodes)),
        barred_bit=np.zeros(network.nodes, np.int32),
        labels=np.zeros((labels, SETTLED_BEFORE + 1), np.int32),
        sums=np.zeros((labels, REACH + rules.reach.amounts.shape[2])),
        settled=np.full(states, -1, np.int32),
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
    # No other route of the unit is known. A kernel cannot allocate, so the empty table of those
    # routes is cut from arrays of the right types.
    no_routes = walk.labels[:0]  # [row, hop]
    no_hops = walk.route[:0]  # [row]
    close_arcs(network, rules, group, no_routes, no_hops, 0, 0, walk.closed)
    for arc in without:
        walk.closed[arc] = True
    least, row = cheapest_walk(walk, group, backup, price, free, cutoff, options)
    has_other_rules = rules.kinds[group] & ~_ENFORCED != 0
    if row >= 0 and has_other_rules:
        route = walk.route[: walk.counts[FOUND_HOPS]]
        if not is_allowed(network, rules, group, backup, route, walk.closed):
            walk.overflowed[0] = True
            return cutoff, -1
    return least, row


@part
def cheapest_walk(
    walk: Walk, group: int, backup: bool, price: Array, free: Array, cutoff: float, options: int
) -> tuple[float, int]:
    """Write the cheapest path below `cutoff` into `walk.route` and `walk.starts`.

    Return its price and the row of `free[row, resource]` that it fits, or else `cutoff` and -1.

    With `options`, the path is a chain of the first so many, which name their own rows; the row
    returned is then 0. With none, it is one lightpath of its group's mode and width, which is
    tried on every row.
    """
    via = waypoints(walk.rules, group, backup)
    rows = 1 if options else len(free)
    best_row = -1
    for row in range(rows):
        if not options:
            walk.options[0, MODE] = walk.rules.mode[group]
            walk.options[0, ROW] = row
            walk.options[0, WIDTH] = walk.rules.width[group]
            walk.rates[0, SCALE] = 1.0
        while True:
            last = _search(walk, group, via, price, free, cutoff, max(options, 1))
            if last < 0:
                break
            if _accept_or_bar(walk, last):
                cutoff = walk.sums[last, COST]
                best_row = row
                break
            if walk.counts[BARRED] > _MOST_BARRED:
                break
    if walk.counts[BARRED]:
        walk.counts[BARRED] = 0
        for node in range(len(walk.barred_bit)):
            walk.barred_bit[node] = 0
    return cutoff, best_row


@part
def _search(
    walk: Walk, group: int, via: Array, price: Array, free: Array, cutoff: float, options: int
) -> int:
    """Return the cheapest label that reaches the target below `cutoff`, or -1."""
    network = walk.network
    labels = walk.labels
    sums = walk.sums
    # Label 0 is the empty path at the source.
    for column in range(labels.shape[1]):
        labels[0, column] = 0
    labels[0, NODE] = walk.rules.source[group]
    sums[0, COST] = 0
    sums[0, KM] = 0
    target = walk.rules.target[group]
    count = _start_lightpath(walk, 0, 0, 0.0)  # the number of labels, and so the place of the next
    last = -1
    while walk.heap.size[0]:
        label = pop(walk.heap)
        if _is_dominated(walk, label):
            continue
        state = labels[label, STATE]
        labels[label, SETTLED_BEFORE] = walk.settled[state]
        walk.settled[state] = label
        node = labels[label, NODE]
        if node == target:
            last = label
            break

        # A new lightpath may take any option. One that is under way keeps its option, or ends here.
        is_starting = labels[label, OPTION] == _BETWEEN
        if is_starting:
            first_option = 0
            end_option = options
        else:
            first_option = labels[label, OPTION]
            end_option = first_option + 1
            if walk.regenerates[node]:
                count = _start_lightpath(walk, label, count, walk.site_fee[first_option, node])
        for option in range(first_option, end_option):
            row = walk.options[option, ROW]
            width = walk.options[option, WIDTH]
            fee = walk.rates[option, FEE] + walk.site_fee[option, node] if is_starting else 0.0
            for arc in range(network.first[node], network.first[node + 1]):
                resource = network.resource[arc]
                if not is_open(free, row, width, resource) or walk.closed[arc]:
                    continue
                cost = sums[label, COST] + price[resource] * walk.rates[option, SCALE] + fee
                if network.head[arc] == target:
                    cost += walk.site_fee[option, target]
                if cost + walk.to_go[network.head[arc]] < cutoff:
                    sums[count, COST] = cost
                    labels[count, OPTION] = option
                    count = _extend(walk, group, via, label, arc, count)

    clear(walk.heap)
    for label in range(count):
        walk.settled[labels[label, STATE]] = -1
    walk.counts[LABELS] += count
    return last


@part
def _start_lightpath(walk: Walk, parent: int, new: int, fee: float) -> int:
    """Make label `new`, which starts a lightpath where `parent` ends. Return the label count.

    The fee is for ending the lightpath of `parent` there.
    """
    for column in range(walk.labels.shape[1]):
        walk.labels[new, column] = walk.labels[parent, column]
    for column in range(walk.sums.shape[1]):
        walk.sums[new, column] = walk.sums[parent, column] if column < REACH else 0.0
    walk.sums[new, COST] += fee
    walk.labels[new, OPTION] = _BETWEEN
    walk.labels[new, PARENT] = parent
    return _enqueue(walk, new)


@inline
def _extend(walk: Walk, group: int, via: Array, parent: int, arc: int, new: int) -> int:
    """Finish label `new` as `parent` and one more arc, unless that breaks a rule.

    Its cost and option are already set. Return the label count.
    """
    network = walk.network
    rules = walk.rules
    labels = walk.labels
    sums = walk.sums
    nodes = len(walk.visited)
    head = network.head[arc]
    link = network.link[arc]
    stage = advance(via, labels[parent, STAGE], ~link)
    stage = advance(via, stage, head)

    # A sum without a limit stays at 0, so that it never keeps a label from being dominated.
    km = sums[parent, KM]
    if rules.max_km[group] < np.inf:
        km += network.length[network.resource[arc]]
    hops = labels[parent, HOPS]
    if rules.max_hops[group] < nodes:
        hops += 1
    if km > rules.max_km[group] + KM_TOLERANCE or hops > rules.max_hops[group]:
        return new
    if head == rules.source[group] or (head == rules.target[group] and stage < len(via)):
        return new

    mode = walk.options[labels[new, OPTION], MODE]
    penalty = 0.0
    if mode == NO_MODE:
        for column in range(REACH, sums.shape[1]):
            sums[new, column] = 0.0
    else:
        for index in range(sums.shape[1] - REACH - 1, -1, -1):
            total = sums[parent, REACH + index] + rules.reach.amounts[mode, link, index]
            sums[new, REACH + index] = total
            penalty = judge(rules.reach, mode, index, total, penalty)
    if penalty == np.inf or labels[parent, ENTERED] & walk.barred_bit[head]:
        return new

    labels[new, ARC] = arc
    labels[new, NODE] = head
    labels[new, STAGE] = stage
    labels[new, HOPS] = hops
    labels[new, PARENT] = parent
    labels[new, ENTERED] = labels[parent, ENTERED] | walk.barred_bit[head]
    sums[new, KM] = km
    return _enqueue(walk, new)


@part
def _enqueue(walk: Walk, new: int) -> int:
    """Set the state of label `new`, and queue it unless it is dominated. Return the label count.

    The last place in `labels` is never queued, so that there is always one to write a label in.
    """
    labels = walk.labels
    nodes = len(walk.visited)
    node = labels[new, NODE]
    # The options are counted from _BETWEEN here, so there is one more of them.
    stage_and_option = labels[new, STAGE] * (len(walk.options) + 1) + labels[new, OPTION] + 1
    labels[new, STATE] = stage_and_option * nodes + node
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
        # The tests are joined by `&=`, which is faster than branching on each.
        beaten = labels[rival, HOPS] <= labels[label, HOPS]
        entered_only_by_rival = labels[rival, ENTERED] & ~labels[label, ENTERED]
        beaten &= entered_only_by_rival == 0
        for column in range(KM, walk.sums.shape[1]):
            beaten &= walk.sums[rival, column] <= walk.sums[label, column]
        if beaten:
            return True
        rival = labels[rival, SETTLED_BEFORE]
    return False


@inline
def _accept_or_bar(walk: Walk, last: int) -> bool:
    """Make a label's walk the result; or if it enters a node twice, bar that and return false."""
    labels = walk.labels
    hops = 0
    repeated_node = -1
    label = last
    while label:
        if labels[label, OPTION] != _BETWEEN:
            node = labels[label, NODE]
            if walk.visited[node]:
                repeated_node = node
            walk.visited[node] = True
            hops += 1
        label = labels[label, PARENT]
    label = last
    while label:
        walk.visited[labels[label, NODE]] = False
        label = labels[label, PARENT]

    if repeated_node >= 0:
        walk.barred_bit[repeated_node] = 1 << walk.counts[BARRED]
        walk.counts[BARRED] += 1
        if walk.counts[BARRED] > _MOST_BARRED:
            walk.overflowed[0] = True
        return False

    walk.counts[FOUND_HOPS] = hops
    label = last
    for hop in range(hops - 1, -1, -1):
        walk.route[hop] = labels[label, ARC]
        parent = labels[label, PARENT]
        if labels[parent, OPTION] == _BETWEEN:  # A lightpath starts on this arc.
            walk.starts[hop] = labels[label, OPTION]
            label = labels[parent, PARENT]
        else:
            walk.starts[hop] = -1
            label = parent
    return True
