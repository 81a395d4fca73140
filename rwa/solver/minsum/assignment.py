"""Matching in simplex, where it is bipartite: what comes in is assigned to what goes out.

One optimal assignment and the shortest exchange chains around it give every loss.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import FLOATS, aligned, floats, load, minimum, padded, store
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.pairing import Pairing


@struct
class Assignment(NamedTuple):
    rows: Array  # the members that supply: incoming ports, then sources
    columns: Array  # the members that absorb: outgoing ports, then targets
    gain: Array  # [row, column]
    taken: Array  # [row] its column, or -1
    holder: Array  # [column] its row, or -1
    profit: Array  # [row] dual
    price: Array  # [column] dual
    slack: Array  # [column] while a row is being added; negative once the column is in the tree
    reached_from: Array  # [column] row
    chain: Array  # [row a, row b] the least loss when a loses its column and b's is on offer


def new_assignment(members: int) -> Assignment:
    rows, columns, taken, holder, reached_from = np.zeros((5, members), np.int32)
    profit, price, slack = np.zeros((3, members), np.float32)
    gain = np.zeros((members, members), np.float32)
    chain = aligned(members + 1, padded(members + 1, FLOATS), np.float32, 0)
    return Assignment(rows, columns, gain, taken, holder, profit, price, slack, reached_from, chain)


@part
def _solve(pairing: Pairing, rows: int, columns: int, work: Assignment) -> None:
    for x in range(columns):
        work.holder[x], work.price[x] = -1, 0
    for row in range(rows):
        for x in range(columns):
            work.gain[row, x] = pairing.gain[work.rows[row], work.columns[x]]
        _add_row(work, row, columns)
    _find_chains(work, rows, columns)


@part
def match_fractions(pairing: Pairing, ports: int, size: int, work: Assignment | None) -> None:
    """Solve for `pairing.chosen[:size]` as if members could be paired by halves.

    That is an assignment of the members to themselves. It is close to the true matching at a node
    with many ports, and takes a small part of the time.
    """
    if work is None:
        return
    for member in range(size):
        work.rows[member] = work.columns[member] = pairing.chosen[member]
    _solve(pairing, size, size, work)
    for x in range(size):
        holder, member = work.holder[x] if work.holder[x] >= 0 else size, pairing.chosen[x]
        pairing.alone[member] = work.chain[holder, size]
        for j in range(ports):
            pairing.loss[pairing.chosen[j], member] = work.chain[holder, j] - work.chain[size, j]


@part
def match_sides(
    pairing: Pairing, degree: int, members: int, supplies: Array, work: Assignment | None
) -> None:
    """Solve in simplex. The ports are `degree` incoming arcs, then `degree` outgoing ones."""
    if work is None:
        return
    rows = columns = 0
    for member in range(members):
        if member < degree or (member >= 2 * degree and supplies[member]):
            work.rows[rows] = member
            rows += 1
        else:
            work.columns[columns] = member
            columns += 1
    _solve(pairing, rows, columns, work)
    # Row `rows` of `chain` stands for nobody. A free column is as good as nobody's.
    chain, nobody = work.chain, rows
    for x in range(columns):
        holder = work.holder[x] if work.holder[x] >= 0 else nobody
        for j in range(degree):
            pairing.loss[j, work.columns[x]] = chain[holder, j] - chain[nobody, j]
        for row in range(rows if x < degree else 0):
            both = _held(work, row) + chain[holder, row]
            pairing.loss[degree + x, work.rows[row]] = both - chain[holder, nobody]


@inline
def _held(work: Assignment, row: int) -> np.float32:
    return work.gain[row, work.taken[row]] if work.taken[row] >= 0 else np.float32(0)


@inline
def _add_row(work: Assignment, root: int, columns: int) -> None:
    """One step of the Hungarian method, in which a row may also stay unassigned."""
    profit = np.float32(0)
    for x in range(columns):
        profit = max(profit, work.gain[root, x] - work.price[x])
        work.slack[x] = np.inf
    work.profit[root], work.taken[root] = profit, -1
    row = poorest = root
    while True:
        step, column = work.profit[poorest], -1
        for x in range(columns):
            if work.slack[x] >= 0:
                slack = max(work.profit[row] + work.price[x] - work.gain[row, x], np.float32(0))
                if slack < work.slack[x]:
                    work.slack[x], work.reached_from[x] = slack, row
                if work.slack[x] < step:
                    step, column = work.slack[x], x
        if step > 0:
            _move_duals(work, root, columns, step)
        if column < 0:  # the poorest row's profit is gone: it gives its column up
            column, work.taken[poorest] = work.taken[poorest], -1
            break
        row, work.slack[column] = work.holder[column], -1
        if row < 0:
            break
        if work.profit[row] < work.profit[poorest]:
            poorest = row
    while column >= 0:
        row = work.reached_from[column]
        work.holder[column] = row
        column, work.taken[row] = work.taken[row], column


@inline
def _move_duals(work: Assignment, root: int, columns: int, step: float) -> None:
    work.profit[root] -= step
    for x in range(columns):
        if work.slack[x] >= 0:
            work.slack[x] -= step
        else:
            work.price[x] += step
            work.profit[work.holder[x]] -= step


@inline
def _find_chains(work: Assignment, rows: int, columns: int) -> None:
    """Floyd-Warshall over the steps "a takes the column of b" and "a takes a free column"."""
    chain, nobody = work.chain, rows
    for a in range(rows):
        held, free = _held(work, a), np.float32(0)
        for x in range(columns):
            free = max(free, work.gain[a, x] if work.holder[x] < 0 else np.float32(0))
        for b in range(rows):
            chain[a, b] = held - work.gain[a, work.taken[b]] if work.taken[b] >= 0 else held
        chain[a, nobody] = held - free
        chain[nobody, a] = 0
    chain[nobody, nobody] = 0
    for middle in range(rows + 1):
        for b in range(0, rows + 1, FLOATS):
            onward = load(chain, middle, b)
            for a in range(rows + 1):
                store(chain, a, b, minimum(load(chain, a, b), floats(chain[a, middle]) + onward))
