"""The cheapest walk within reach and through waypoints, by label setting.

A walk has one *stage* for each stretch between waypoints. It is simple within a stage, but two
stages can cross, which `rwa.solver.routing.router` resolves.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import KM_TOLERANCE, Rules, advance, waypoints
from rwa.solver.kernels.heap import Heap, clear, new_heap, pop, push
from rwa.solver.kernels.jit import Array, inline, kernel
from rwa.solver.kernels.structs import struct

ARC, STATE, HOPS, PARENT, SIBLING = range(5)
COST, KM = range(2)
_LABELS_AN_ARC, _SPARE_LABELS = 32, 1024


@struct
class Walk(NamedTuple):
    """A search's inputs, scratch and result."""

    network: Network
    rules: Rules
    forbidden: Array  # [arc] input
    keep_out: Array  # [stage, node] input: nodes that a stage must not enter
    to_go: Array  # [node] input: a lower bound on the price to the target
    labels: Array  # [label, ARC to SIBLING]
    sums: Array  # [label, COST or KM]
    settled: Array  # [stage * nodes + node] its last settled label, or -1
    heap: Heap
    route: Array  # the result's arcs
    hops: Array  # [1] how many
    overflowed: Array  # [1] set when a search ran out of labels, and so proves nothing


def new_walk(network: Network, rules: Rules) -> Walk:
    stages = int(np.diff(rules.via_first).max(initial=0)) + 1
    labels = _LABELS_AN_ARC * stages * network.arcs + _SPARE_LABELS
    return Walk(
        network=network,
        rules=rules,
        forbidden=np.zeros(network.arcs, np.bool_),
        keep_out=np.zeros((stages, network.nodes), np.bool_),
        to_go=np.zeros(network.nodes),
        labels=np.zeros((labels, 5), np.int32),
        sums=np.zeros((labels, 2)),
        settled=np.full(stages * network.nodes, -1, np.int32),
        heap=new_heap(labels),
        route=np.zeros(stages * network.nodes, np.int32),
        hops=np.zeros(1, np.int64),
        overflowed=np.zeros(1, np.bool_),
    )


@kernel
def cheapest_walk(
    walk: Walk, group: int, backup: bool, price: Array, free: Array, cutoff: float
) -> tuple[float, int]:
    """The least price under `cutoff` on any row of `free[row, resource]`, and that row or -1."""
    rules = walk.rules
    found = -1
    for row in range(len(free)):
        cost = _search(walk, group, waypoints(rules, group, backup), price, free[row], cutoff)
        if cost < cutoff:
            cutoff, found = cost, row
    return cutoff, found


@inline
def _search(walk: Walk, group: int, via: Array, price: Array, free: Array, cutoff: float) -> float:
    network, rules = walk.network, walk.rules
    nodes, labels, sums = len(walk.to_go), walk.labels, walk.sums
    source, target = rules.source[group], rules.target[group]
    counts_km, counts_hops = rules.max_km[group] < np.inf, rules.max_hops[group] < nodes
    labels[0, STATE], labels[0, HOPS], sums[0, COST], sums[0, KM] = source, 0, 0, 0
    push(walk.heap, 0, 0.0)
    count, cost = 1, np.inf
    while walk.heap.size[0]:
        label = pop(walk.heap)
        state = labels[label, STATE]
        if _is_dominated(walk, state, labels[label, HOPS], sums[label, KM]):
            continue
        labels[label, SIBLING], walk.settled[state] = walk.settled[state], label
        stage, node = divmod(state, nodes)
        if node == target:
            cost = _keep(walk, label)
            break
        for arc in range(network.first[node], network.first[node + 1]):
            head, resource = network.head[arc], network.resource[arc]
            entering = advance(via, stage, ~network.link[arc])
            if free[resource] <= 0 or walk.forbidden[arc] or walk.keep_out[entering, head]:
                continue
            passed = advance(via, entering, head)
            onward = passed * nodes + head
            total = sums[label, COST] + price[resource]
            km = sums[label, KM] + counts_km * network.length[resource]
            hops = labels[label, HOPS] + counts_hops
            if (
                total + walk.to_go[head] >= cutoff
                or km > rules.max_km[group] + KM_TOLERANCE
                or hops > rules.max_hops[group]
                or head == source
                or (head == target and passed < len(via))
                or _is_dominated(walk, onward, hops, km)
            ):
                continue
            if count == len(labels):
                walk.overflowed[0] = True
                continue
            labels[count, ARC], labels[count, STATE], labels[count, HOPS] = arc, onward, hops
            labels[count, PARENT], sums[count, COST], sums[count, KM] = label, total, km
            push(walk.heap, count, total + walk.to_go[head])
            count += 1
    clear(walk.heap)
    for label in range(count):
        walk.settled[labels[label, STATE]] = -1
    return cost


@inline
def _is_dominated(walk: Walk, state: int, hops: int, km: float) -> bool:
    """Whether a label settled earlier, and so no dearer, has used no more of the reach."""
    label = walk.settled[state]
    while label >= 0:
        if walk.labels[label, HOPS] <= hops and walk.sums[label, KM] <= km:
            return True
        label = walk.labels[label, SIBLING]
    return False


@inline
def _keep(walk: Walk, last: int) -> float:
    hops, label = 0, last
    while label:
        hops, label = hops + 1, walk.labels[label, PARENT]
    walk.hops[0], label = hops, last
    for hop in range(hops - 1, -1, -1):
        walk.route[hop], label = walk.labels[label, ARC], walk.labels[label, PARENT]
    return walk.sums[last, COST]
