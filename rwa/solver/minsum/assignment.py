"""Matching in simplex, where it is bipartite: what comes in is assigned to what goes out.

Ports, members, gains and losses are defined in `pairing.py`. The members that supply a lightpath
are the *rows* of an assignment problem, and those that absorb one are its *columns*.

In an *exchange chain*, a row loses its column and takes that of a second row, which takes that of
a third, and so on. One optimal assignment and the cheapest chains around it give every loss. The
number after the last row stands for *nobody*, who holds all the free columns.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import FLOATS, aligned, floats, load, minimum, padded, store
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.pairing import Pairing


@struct
class Assignment(NamedTuple):
    rows: Array  # [row] its member: incoming ports, then sources
    columns: Array  # [column] its member: outgoing ports, then targets
    gain: Array  # [row, column]
    column_of: Array  # [row] the column that it holds, or -1
    row_of: Array  # [column] the row that holds it, or -1
    profit: Array  # [row] its dual variable
    price: Array  # [column] its dual variable
    slack: Array  # [column] while a row is being added; negative once the column is in the tree
    reached_from: Array  # [column] the row of the tree that has the least slack to it
    chain: Array  # [row a, row b] the least loss when a loses its column and b's is on offer


def new_assignment(members: int) -> Assignment:
    return Assignment(
        rows=np.zeros(members, np.int32),
        columns=np.zeros(members, np.int32),
        gain=np.zeros((members, members), np.float32),
        column_of=np.zeros(members, np.int32),
        row_of=np.zeros(members, np.int32),
        profit=np.zeros(members, np.float32),
        price=np.zeros(members, np.float32),
        slack=np.zeros(members, np.float32),
        reached_from=np.zeros(members, np.int32),
        chain=aligned(members + 1, padded(members + 1, FLOATS), np.float32, 0),
    )


@part
def match_sides(
    pairing: Pairing, degree: int, members: int, supplies: Array, scratch: Assignment | None
) -> None:
    """Write the losses in simplex. The ports are `degree` arcs in, and then `degree` arcs out."""
    if scratch is None:
        return
    rows = 0
    columns = 0
    for member in range(members):
        if member < degree or (member >= 2 * degree and supplies[member]):
            scratch.rows[rows] = member
            rows += 1
        else:
            scratch.columns[columns] = member
            columns += 1
    _solve(pairing, rows, columns, scratch)

    chain = scratch.chain
    nobody = rows
    for column in range(columns):
        holder = scratch.row_of[column] if scratch.row_of[column] >= 0 else nobody
        member = scratch.columns[column]
        for incoming in range(degree):
            pairing.loss[incoming, member] = chain[holder, incoming] - chain[nobody, incoming]
        if column < degree:
            outgoing = degree + column
            for row in range(rows):
                loss_of_both = _held_gain(scratch, row) + chain[holder, row]
                pairing.loss[outgoing, scratch.rows[row]] = loss_of_both - chain[holder, nobody]


@part
def match_fractions(pairing: Pairing, ports: int, size: int, scratch: Assignment | None) -> None:
    """Write the losses among `pairing.chosen[:size]`, as if members could be paired fractionally.

    That is an assignment of the members to themselves. It is close to the true matching at a
    duplex node with many ports, and takes a small part of the time.
    """
    if scratch is None:
        return
    chosen = pairing.chosen
    for index in range(size):
        scratch.rows[index] = chosen[index]
        scratch.columns[index] = chosen[index]
    _solve(pairing, size, size, scratch)

    chain = scratch.chain
    nobody = size
    for column in range(size):
        holder = scratch.row_of[column] if scratch.row_of[column] >= 0 else nobody
        member = chosen[column]
        pairing.loss_alone[member] = chain[holder, nobody]
        for port in range(ports):
            pairing.loss[chosen[port], member] = chain[holder, port] - chain[nobody, port]


@part
def _solve(pairing: Pairing, rows: int, columns: int, scratch: Assignment) -> None:
    """Find the best assignment of the scratch's rows to its columns, and write `scratch.chain`."""
    for column in range(columns):
        scratch.row_of[column] = -1
        scratch.price[column] = 0
    for row in range(rows):
        for column in range(columns):
            scratch.gain[row, column] = pairing.gain[scratch.rows[row], scratch.columns[column]]
        _add_row(scratch, row, columns)
    _find_chains(scratch, rows, columns)


@inline
def _held_gain(scratch: Assignment, row: int) -> np.float32:
    """What a row gains from the column that it holds, or 0 if it holds none."""
    column = scratch.column_of[row]
    return scratch.gain[row, column] if column >= 0 else np.float32(0)


@inline
def _add_row(scratch: Assignment, root: int, columns: int) -> None:
    """Take in one more row, by a step of the Hungarian method in which rows may stay unassigned.

    A tree of columns and their holders grows from the new row. It stops when it reaches a free
    column, or when one of its rows has no profit left.
    """
    profit = np.float32(0)
    for column in range(columns):
        profit = max(profit, scratch.gain[root, column] - scratch.price[column])
        scratch.slack[column] = np.inf
    scratch.profit[root] = profit
    scratch.column_of[root] = -1

    row = root  # the latest row to join the tree
    poorest = root  # the row of the tree with the least profit
    while True:
        step = scratch.profit[poorest]
        reached = -1
        for column in range(columns):
            if scratch.slack[column] >= 0:
                slack = scratch.profit[row] + scratch.price[column] - scratch.gain[row, column]
                slack = max(slack, np.float32(0))
                if slack < scratch.slack[column]:
                    scratch.slack[column] = slack
                    scratch.reached_from[column] = row
                if scratch.slack[column] < step:
                    step = scratch.slack[column]
                    reached = column
        if step > 0:
            _move_duals(scratch, root, columns, step)
        if reached < 0:  # The poorest row's profit is gone, so it gives its column up.
            reached = scratch.column_of[poorest]
            scratch.column_of[poorest] = -1
            break
        scratch.slack[reached] = -1
        row = scratch.row_of[reached]
        if row < 0:
            break
        if scratch.profit[row] < scratch.profit[poorest]:
            poorest = row

    # Each row on the way back to the root takes the column that was reached from it.
    while reached >= 0:
        row = scratch.reached_from[reached]
        scratch.row_of[reached] = row
        reached, scratch.column_of[row] = scratch.column_of[row], reached


@inline
def _move_duals(scratch: Assignment, root: int, columns: int, step: float) -> None:
    """Lower the profits of the tree's rows by a step, and raise the prices of its columns."""
    scratch.profit[root] -= step
    for column in range(columns):
        if scratch.slack[column] >= 0:
            scratch.slack[column] -= step
        else:
            scratch.price[column] += step
            scratch.profit[scratch.row_of[column]] -= step


@inline
def _find_chains(scratch: Assignment, rows: int, columns: int) -> None:
    """Write `scratch.chain`, by Floyd-Warshall over the steps "row a takes the column of row b"."""
    chain = scratch.chain
    nobody = rows
    for a in range(rows):
        held = _held_gain(scratch, a)
        best_free = np.float32(0)
        for column in range(columns):
            gain = scratch.gain[a, column] if scratch.row_of[column] < 0 else np.float32(0)
            best_free = max(best_free, gain)
        for b in range(rows):
            offered = scratch.column_of[b]
            chain[a, b] = held - scratch.gain[a, offered] if offered >= 0 else held
        chain[a, nobody] = held - best_free
        chain[nobody, a] = 0
    chain[nobody, nobody] = 0

    for middle in range(rows + 1):
        for b in range(0, rows + 1, FLOATS):  # One vector holds the rows from b on.
            onward = load(chain, middle, b)
            for a in range(rows + 1):
                through_middle = floats(chain[a, middle]) + onward
                store(chain, a, b, minimum(load(chain, a, b), through_middle))
