"""Matching in polynomial time at any degree: Edmonds' primal-dual blossom algorithm.

Ports, members, gains and losses are defined in `pairing.py`. Each member is a *vertex*, and any
two are joined by an edge that weighs their gain. The *slack* of an edge is the duals of its two
vertices less its weight. A search grows a tree of edges without slack, whose levels are *outer*
and *inner* in turn. A *blossom* is an odd cycle that has been shrunk to act as one vertex.

Gains are never negative, so after padding with idle vertices the best matching is a perfect one.
One more search from each port `j` then prices every other vertex at once: when vertex `x` turns
outer, the best matching without `j` and `x` is worth a constant less the dual of `x`, and from
then on all outer duals fall together.

Vertices are numbered from 0 to `n - 1` and blossoms from `n` to `2n - 1`. A vertex in no blossom
counts as a top-level blossom of its own. Only the matching between top-level blossoms is kept; a
blossom's inside is matched when it is expanded.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.pairing import Pairing

# The labels of top-level blossoms. Each is also the sign by which a step lowers a vertex's dual.
FREE = 0
OUTER = 1
INNER = -1

# The rows of `Forest.state` that last from one search to the next.
MATE = 0  # of a vertex that is the base of a top-level blossom, or -1
TOP = 1  # of a vertex: its outermost blossom, or itself
PARENT = 2  # the blossom directly around this one, or -1
BASE = 3  # of a top-level blossom: the vertex that is matched outwards; -1 for an unused number
NEXT = 4  # the next child around the parent's cycle
EXIT = 5  # the vertex at which the edge to NEXT leaves this child
ARRIVAL = 6  # the vertex at which that edge arrives in NEXT
LASTING_ROWS = 7

# The rows that belong to one search.
LABEL = 7  # of a top-level blossom
ENTRY = 8  # of an inner blossom: the vertex at which the tree enters it
FROM = 9  # of an inner blossom: the outer vertex from which the tree enters it, or -1 at the root
NEAREST = 10  # of a vertex: the outer vertex with the least slack to it, or -1
MARK = 11  # scratch for `_shrink`


@struct
class Forest(NamedTuple):
    weight: Array  # [vertex, vertex]
    state: Array  # [MATE to MARK, vertex or blossom]
    dual: Array  # [vertex or blossom]
    saved_state: Array  # `state` at the best matching of all the vertices
    saved_dual: Array  # `dual` at that matching


def new_forest(members: int) -> Forest:
    n = members + 3  # There are at most three idle vertices.
    return Forest(
        weight=np.zeros((n, n), np.float32),
        state=np.zeros((MARK + 1, 2 * n), np.int32),
        dual=np.zeros(2 * n),
        saved_state=np.zeros((MARK + 1, 2 * n), np.int32),
        saved_dual=np.zeros(2 * n),
    )


@part
def match_blossoms(pairing: Pairing, ports: int, size: int, forest: Forest | None) -> None:
    """Write the losses among `pairing.chosen[:size]`, of which the first `ports` are ports."""
    if forest is None:
        return
    chosen = pairing.chosen
    n = size + 2 + size % 2  # Two or three idle vertices make the number even.
    first_idle = size
    last_idle = n - 1
    _start(pairing, size, forest, n)
    for vertex in range(n):
        if forest.state[MATE, vertex] < 0 and forest.state[TOP, vertex] == vertex:
            _search(forest, n, vertex, False)
    _copy(forest.state, forest.dual, forest.saved_state, forest.saved_dual, n)

    # Each port is removed in turn. Last, removing an idle vertex gives the losses with none taken.
    for j in range(ports + 1):
        removed = j if j < ports else first_idle
        _search(forest, n, removed, True)
        for x in range(size):
            loss = forest.dual[x] - forest.dual[last_idle]
            if j < ports:
                pairing.loss[chosen[j], chosen[x]] = loss
            else:
                pairing.loss_alone[chosen[x]] = loss
        _copy(forest.saved_state, forest.saved_dual, forest.state, forest.dual, n)


@inline
def _start(pairing: Pairing, size: int, forest: Forest, n: int) -> None:
    """Set the weights, with no vertex matched, no blossoms, and no slack below zero."""
    state = forest.state
    chosen = pairing.chosen
    for vertex in range(n):
        heaviest = 0.0
        for other in range(n):
            are_members = max(other, vertex) < size
            gain = pairing.gain[chosen[vertex], chosen[other]] if are_members else 0.0
            forest.weight[vertex, other] = gain
            heaviest = max(heaviest, gain)
        forest.dual[vertex] = heaviest / 2
        state[MATE, vertex] = -1
        state[PARENT, vertex] = -1
        state[TOP, vertex] = vertex
        state[BASE, vertex] = vertex
        blossom = n + vertex
        state[PARENT, blossom] = -1
        state[BASE, blossom] = -1


@inline
def _copy(state: Array, dual: Array, to_state: Array, to_dual: Array, n: int) -> None:
    """Copy what lasts from one search to the next."""
    for blossom in range(2 * n):
        to_dual[blossom] = dual[blossom]
        for row in range(LASTING_ROWS):
            to_state[row, blossom] = state[row, blossom]


@part
def _search(forest: Forest, n: int, root: int, removing: bool) -> None:
    """Grow a tree from `root` until that vertex is matched.

    When `removing` the root, it starts as inner, and the tree grows until all the rest is outer.
    """
    state = forest.state
    for blossom in range(2 * n):
        state[LABEL, blossom] = FREE
        state[NEAREST, blossom] = -1
    # These are the vertices whose blossoms are about to join the tree, or -1.
    outer = -1 if removing else root
    inner = root if removing else -1
    reached_from = -1
    while True:
        if inner >= 0:
            blossom = state[TOP, inner]
            state[LABEL, blossom] = INNER
            state[ENTRY, blossom] = inner
            state[FROM, blossom] = reached_from
            outer = state[MATE, state[BASE, blossom]]
            if outer < 0:
                _augment(state, blossom)
                return
        if outer >= 0:
            _turn_outer(forest, n, state[TOP, outer])
        outer = -1
        inner = -1
        event = _advance(forest, n)
        if event < 0:
            return
        if event >= n:
            _expand(forest, n, event)
        elif state[LABEL, state[TOP, event]] == OUTER:
            _shrink(forest, n, state[NEAREST, event], event)
        else:
            inner = event
            reached_from = state[NEAREST, event]


@inline
def _update_nearest(forest: Forest, vertex: int, outer: int) -> None:
    """Make `outer` the NEAREST of a vertex, if it has less slack to it than the known one."""
    dual = forest.dual
    weight = forest.weight
    known = forest.state[NEAREST, vertex]
    if known < 0 or dual[outer] - weight[outer, vertex] < dual[known] - weight[known, vertex]:
        forest.state[NEAREST, vertex] = outer


@part
def _turn_outer(forest: Forest, n: int, blossom: int) -> None:
    """Label a top-level blossom as outer, and offer its vertices as NEAREST to all the others."""
    state = forest.state
    state[LABEL, blossom] = OUTER
    for inside in range(n):
        if state[TOP, inside] == blossom:
            for outside in range(n):
                if state[TOP, outside] != blossom:
                    _update_nearest(forest, outside, inside)


@inline
def _advance(forest: Forest, n: int) -> int:
    """Move the duals on to the next event, and return it, or -1 if there is none.

    An event is a vertex whose edge to its NEAREST has no slack left, or an inner blossom whose
    dual has fallen to zero.
    """
    state = forest.state
    dual = forest.dual
    step = np.inf
    event = -1
    for vertex in range(n):
        top = state[TOP, vertex]
        nearest = state[NEAREST, vertex]
        if state[LABEL, top] == INNER or nearest < 0:
            continue
        slack = dual[vertex] + dual[nearest] - forest.weight[nearest, vertex]
        # Between two outer vertices, a step takes up the slack from both sides.
        room = slack / 2 if state[LABEL, top] == OUTER else slack
        if room < step and state[TOP, nearest] == top:
            # The two have since been shrunk into one blossom, so another NEAREST is needed.
            state[NEAREST, vertex] = -1
            for other in range(n):
                if state[TOP, other] != top and state[LABEL, state[TOP, other]] == OUTER:
                    _update_nearest(forest, vertex, other)
            nearest = state[NEAREST, vertex]
            if nearest < 0:
                continue
            room = (dual[vertex] + dual[nearest] - forest.weight[nearest, vertex]) / 2
        if room < step:
            step = room
            event = vertex
    for blossom in range(n, 2 * n):
        if state[LABEL, blossom] == INNER and dual[blossom] / 2 < step:
            step = dual[blossom] / 2
            event = blossom
    if event >= 0 and step > 0:
        for vertex in range(n):
            dual[vertex] -= step * state[LABEL, state[TOP, vertex]]
            blossom = n + vertex
            dual[blossom] += 2 * step * state[LABEL, blossom]
    return event


@inline
def _augment(state: Array, inner: int) -> None:
    """Flip the matching along the tree, from an unmatched inner blossom up to the root."""
    while True:
        entry = state[ENTRY, inner]
        reached_from = state[FROM, inner]
        outer = state[TOP, reached_from]
        old_mate = state[MATE, state[BASE, outer]]
        state[BASE, inner] = entry
        state[BASE, outer] = reached_from
        state[MATE, entry] = reached_from
        state[MATE, reached_from] = entry
        if old_mate < 0:
            return
        inner = state[TOP, old_mate]


@inline
def _edge_up(state: Array, blossom: int) -> tuple[int, int]:
    """The tree edge towards the root: its vertex in `blossom`, and its other vertex or -1."""
    if state[LABEL, blossom] == INNER:
        return state[ENTRY, blossom], state[FROM, blossom]
    base = state[BASE, blossom]
    return base, state[MATE, base]


@inline
def _add_cycle_edge(state: Array, one: int, other: int) -> None:
    """Record that a new blossom's cycle goes on from vertex `one` to vertex `other`."""
    child = state[TOP, one]
    state[NEXT, child] = state[TOP, other]
    state[EXIT, child] = one
    state[ARRIVAL, child] = other


@part
def _shrink(forest: Forest, n: int, one: int, other: int) -> None:
    """Make a blossom of the odd cycle that the edge between two outer vertices closes."""
    state = forest.state
    # Mark the way from `one` up to the root.
    for blossom in range(2 * n):
        state[MARK, blossom] = 0
    vertex = one
    while vertex >= 0:
        state[MARK, state[TOP, vertex]] = 1
        _, vertex = _edge_up(state, state[TOP, vertex])

    # The cycle crosses to `other`, climbs to the fork of the two ways, and descends to `one`.
    _add_cycle_edge(state, one, other)
    fork = state[TOP, other]
    while not state[MARK, fork]:
        inside, above = _edge_up(state, fork)
        _add_cycle_edge(state, inside, above)
        fork = state[TOP, above]
    child = state[TOP, one]
    while child != fork:
        inside, above = _edge_up(state, child)
        _add_cycle_edge(state, above, inside)
        child = state[TOP, above]

    # The first unused number becomes the parent of every child around the cycle.
    blossom = n
    while state[BASE, blossom] >= 0:
        blossom += 1
    while state[PARENT, child] < 0:
        if state[LABEL, child] == INNER:
            _turn_outer(forest, n, child)
        state[PARENT, child] = blossom
        state[LABEL, child] = FREE
        child = state[NEXT, child]
    state[BASE, blossom] = state[BASE, fork]
    state[LABEL, blossom] = OUTER
    forest.dual[blossom] = 0
    for vertex in range(n):
        if state[PARENT, state[TOP, vertex]] == blossom:
            state[TOP, vertex] = blossom


@part
def _expand(forest: Forest, n: int, blossom: int) -> None:
    """Dissolve an inner blossom, keeping in the tree the even path from its entry to its base."""
    state = forest.state
    base_child = _release_children(state, n, blossom)
    entry = state[ENTRY, blossom]
    reached_from = state[FROM, blossom]
    state[BASE, blossom] = -1
    state[LABEL, blossom] = FREE
    while True:
        child = state[TOP, entry]
        state[LABEL, child] = INNER
        state[ENTRY, child] = entry
        state[FROM, child] = reached_from
        if child == base_child:
            return
        partner = state[TOP, state[MATE, state[BASE, child]]]
        _turn_outer(forest, n, partner)
        if state[NEXT, child] == partner:  # The path goes forwards around the cycle.
            reached_from = state[EXIT, partner]
            entry = state[ARRIVAL, partner]
        else:  # It goes backwards, to the child before the partner.
            while state[NEXT, child] != partner:
                child = state[NEXT, child]
            reached_from = state[ARRIVAL, child]
            entry = state[EXIT, child]


@inline
def _release_children(state: Array, n: int, blossom: int) -> int:
    """Make a blossom's children top-level. Return the one with the base; the rest are paired."""
    for vertex in range(n):
        if state[TOP, vertex] == blossom:
            child = vertex
            while state[PARENT, child] != blossom:
                child = state[PARENT, child]
            state[TOP, vertex] = child
    base_child = state[TOP, state[BASE, blossom]]
    state[BASE, base_child] = state[BASE, blossom]
    state[PARENT, base_child] = -1
    child = state[NEXT, base_child]
    while child != base_child:
        partner = state[NEXT, child]
        one, other = state[EXIT, child], state[ARRIVAL, child]
        state[BASE, child] = one
        state[BASE, partner] = other
        state[MATE, one] = other
        state[MATE, other] = one
        state[PARENT, child] = -1
        state[PARENT, partner] = -1
        child = state[NEXT, partner]
    return base_child
