"""Matching in polynomial time at any degree: Edmonds' primal-dual blossom algorithm.

Gains are never negative, so after padding with idle vertices the best matching is a perfect one
on a complete network. One more search from each port `j` then prices every other vertex at once:
when vertex `x` turns outer, the best matching without `j` and `x` is worth a constant less the
dual of `x`, and from then on all outer duals fall together.

Vertices are numbered from 0 to `n - 1` and blossoms from `n` to `2n - 1`. Only the matching
between top-level blossoms is kept; a blossom's inside is matched when it is expanded.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.pairing import Pairing

FREE, OUTER, INNER = 0, 1, -1

# Rows of `Forest.links`. The first chosen lasts from one search to the next.
MATE = 0  # of a vertex that is the base of a top-level blossom, or -1
TOP = 1  # of a vertex: its outermost blossom, or itself
PARENT = 2  # the blossom directly around this one, or -1
BASE = 3  # of a top-level blossom: the vertex that is matched outwards; -1 for an unused number
NEXT = 4  # the next child around the parent's cycle
EXIT = 5  # the edge to NEXT runs from this vertex ...
ARRIVAL = 6  # ... to this one
LASTING = 7
LABEL = 7  # of a top-level blossom
ENTRY = 8  # of an inner blossom: the tree edge reaches this vertex ...
FROM = 9  # ... from this outer vertex, or from -1 at the root
NEAREST = 10  # of a vertex: the outer vertex with the least slack to it, or -1
MARK = 11


@struct
class Forest(NamedTuple):
    weight: Array  # [vertex, vertex]
    links: Array  # [row, vertex or blossom]
    dual: Array  # [vertex or blossom]
    saved_links: Array
    saved_dual: Array


def new_forest(members: int) -> Forest:
    n = members + 3
    links, dual = np.zeros((MARK + 1, 2 * n), np.int32), np.zeros(2 * n)
    return Forest(np.zeros((n, n), np.float32), links, dual, links.copy(), dual.copy())


@part
def match_blossoms(pairing: Pairing, ports: int, size: int, forest: Forest | None) -> None:
    """Solve for `pairing.chosen[:size]`, of which the first `ports` are ports."""
    if forest is None:
        return
    n = size + 2 + size % 2
    idle, chosen = n - 1, pairing.chosen
    _start(pairing, size, forest, n)
    for vertex in range(n):
        if forest.links[MATE, vertex] < 0 and forest.links[TOP, vertex] == vertex:
            _search(forest, n, vertex, False)
    _copy(forest.links, forest.dual, forest.saved_links, forest.saved_dual, n)
    for j in range(ports + 1):
        _search(forest, n, j if j < ports else size, True)
        for x in range(size):
            loss = forest.dual[x] - forest.dual[idle]
            if j < ports:
                pairing.loss[chosen[j], chosen[x]] = loss
            else:
                pairing.alone[chosen[x]] = loss
        _copy(forest.saved_links, forest.saved_dual, forest.links, forest.dual, n)


@inline
def _start(pairing: Pairing, size: int, forest: Forest, n: int) -> None:
    links = forest.links
    for v in range(n):
        most = 0.0
        for u in range(n):
            gain = pairing.gain[pairing.chosen[v], pairing.chosen[u]] if max(u, v) < size else 0.0
            forest.weight[v, u] = gain
            most = max(most, gain)
        forest.dual[v] = most / 2
        links[MATE, v] = links[PARENT, v] = links[PARENT, n + v] = links[BASE, n + v] = -1
        links[TOP, v] = links[BASE, v] = v


@inline
def _copy(links: Array, dual: Array, to_links: Array, to_dual: Array, n: int) -> None:
    for b in range(2 * n):
        to_dual[b] = dual[b]
        for row in range(LASTING):
            to_links[row, b] = links[row, b]


@part
def _search(forest: Forest, n: int, root: int, removing: bool) -> None:
    """Grow a tree until it matches `root`, or, `removing` it, until all the rest is outer."""
    links = forest.links
    for b in range(2 * n):
        links[LABEL, b] = FREE
        links[NEAREST, b] = -1
    outer, inner, near = root, -1, -1
    if removing:
        outer, inner = -1, root
    while True:
        if inner >= 0:
            blossom = links[TOP, inner]
            links[LABEL, blossom], links[ENTRY, blossom], links[FROM, blossom] = INNER, inner, near
            outer = links[MATE, links[BASE, blossom]]
            if outer < 0:
                _augment(links, blossom)
                return
        if outer >= 0:
            _turn_outer(forest, n, links[TOP, outer])
        outer, inner, event = -1, -1, _advance(forest, n)
        if event < 0:
            return
        if event >= n:
            _expand(forest, n, event)
        elif links[LABEL, links[TOP, event]] == OUTER:
            _shrink(forest, n, links[NEAREST, event], event)
        else:
            inner, near = event, links[NEAREST, event]


@inline
def _closer(forest: Forest, v: int, outer: int) -> None:
    known = forest.links[NEAREST, v]
    if known < 0 or (
        forest.dual[outer] - forest.weight[outer, v] < forest.dual[known] - forest.weight[known, v]
    ):
        forest.links[NEAREST, v] = outer


@part
def _turn_outer(forest: Forest, n: int, blossom: int) -> None:
    links = forest.links
    links[LABEL, blossom] = OUTER
    for u in range(n):
        if links[TOP, u] == blossom:
            for v in range(n):
                if links[TOP, v] != blossom:
                    _closer(forest, v, u)


@inline
def _advance(forest: Forest, n: int) -> int:
    """Move the duals on to the next event: a vertex with a tight edge, or a blossom to expand."""
    links, dual = forest.links, forest.dual
    step, event = np.inf, -1
    for v in range(n):
        label, near = links[LABEL, links[TOP, v]], links[NEAREST, v]
        if label == INNER or near < 0:
            continue
        slack = (dual[v] + dual[near] - forest.weight[near, v]) * (0.5 if label == OUTER else 1.0)
        if slack < step and links[TOP, near] == links[TOP, v]:  # since swallowed by v's blossom
            links[NEAREST, v] = -1
            for u in range(n):
                if links[TOP, u] != links[TOP, v] and links[LABEL, links[TOP, u]] == OUTER:
                    _closer(forest, v, u)
            near = links[NEAREST, v]
            slack = np.inf if near < 0 else (dual[v] + dual[near] - forest.weight[near, v]) / 2
        if slack < step:
            step, event = slack, v
    for b in range(n, 2 * n):
        if links[LABEL, b] == INNER and dual[b] / 2 < step:
            step, event = dual[b] / 2, b
    if event >= 0 and step > 0:
        for v in range(n):
            dual[v] -= step * links[LABEL, links[TOP, v]]
            dual[n + v] += 2 * step * links[LABEL, n + v]
    return event


@inline
def _augment(links: Array, inner: int) -> None:
    """Flip the matching along the tree, from an unmatched blossom up to the root."""
    while True:
        entry, near = links[ENTRY, inner], links[FROM, inner]
        outer = links[TOP, near]
        above = links[MATE, links[BASE, outer]]
        links[BASE, inner], links[BASE, outer] = entry, near
        links[MATE, entry], links[MATE, near] = near, entry
        if above < 0:
            return
        inner = links[TOP, above]


@inline
def _edge_up(links: Array, blossom: int) -> tuple[int, int]:
    """The tree edge towards the root: its vertex in `blossom`, and its other vertex or -1."""
    if links[LABEL, blossom] == INNER:
        return links[ENTRY, blossom], links[FROM, blossom]
    return links[BASE, blossom], links[MATE, links[BASE, blossom]]


@inline
def _join(links: Array, one: int, other: int) -> None:
    child = links[TOP, one]
    links[NEXT, child], links[EXIT, child], links[ARRIVAL, child] = links[TOP, other], one, other


@part
def _shrink(forest: Forest, n: int, one: int, other: int) -> None:
    """Make a blossom of the odd cycle that the edge between two outer vertices closes."""
    links = forest.links
    for b in range(2 * n):
        links[MARK, b] = 0
    vertex = one
    while vertex >= 0:
        links[MARK, links[TOP, vertex]] = 1
        vertex = _edge_up(links, links[TOP, vertex])[1]
    _join(links, one, other)
    fork = links[TOP, other]
    while not links[MARK, fork]:
        inside, above = _edge_up(links, fork)
        _join(links, inside, above)
        fork = links[TOP, above]
    child = links[TOP, one]
    while child != fork:
        inside, above = _edge_up(links, child)
        _join(links, above, inside)
        child = links[TOP, above]
    blossom = n
    while links[BASE, blossom] >= 0:
        blossom += 1
    while links[PARENT, child] < 0:
        if links[LABEL, child] == INNER:
            _turn_outer(forest, n, child)
        links[PARENT, child], links[LABEL, child] = blossom, FREE
        child = links[NEXT, child]
    links[BASE, blossom], links[LABEL, blossom], forest.dual[blossom] = links[BASE, fork], OUTER, 0
    for v in range(n):
        if links[PARENT, links[TOP, v]] == blossom:
            links[TOP, v] = blossom


@part
def _expand(forest: Forest, n: int, blossom: int) -> None:
    """Dissolve an inner blossom, keeping in the tree the even path from its entry to its base."""
    links = forest.links
    for v in range(n):
        if links[TOP, v] == blossom:
            child = v
            while links[PARENT, child] != blossom:
                child = links[PARENT, child]
            links[TOP, v] = child
    last = links[TOP, links[BASE, blossom]]
    links[BASE, last], links[PARENT, last] = links[BASE, blossom], -1
    child = links[NEXT, last]
    while child != last:
        twin, one, other = links[NEXT, child], links[EXIT, child], links[ARRIVAL, child]
        links[BASE, child], links[BASE, twin] = one, other
        links[MATE, one], links[MATE, other] = other, one
        links[PARENT, child] = links[PARENT, twin] = -1
        child = links[NEXT, twin]
    entry, near = links[ENTRY, blossom], links[FROM, blossom]
    links[BASE, blossom], links[LABEL, blossom] = -1, FREE
    while True:
        child = links[TOP, entry]
        links[LABEL, child], links[ENTRY, child], links[FROM, child] = INNER, entry, near
        if child == last:
            return
        twin = links[TOP, links[MATE, links[BASE, child]]]
        _turn_outer(forest, n, twin)
        if links[NEXT, child] == twin:
            near, entry = links[EXIT, twin], links[ARRIVAL, twin]
        else:
            while links[NEXT, child] != twin:
                child = links[NEXT, child]
            near, entry = links[ARRIVAL, child], links[EXIT, child]
