"""Matching by dynamic programming over subsets of ports: the fastest way for a few ports.

Ports, ends, gains and losses are defined in `pairing.py`. A subset of the ports is an integer
with one bit for each. `table[row, subset]` is the best total gain from the ports of a subset. In
row 0 they pair only with each other, and in row `e` they may also pair with the first `e` ends.
"""

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import first_bit
from rwa.solver.minsum.pairing import Pairing

MOST_PORTS = 7


def new_table(ends: int) -> Array:
    """[row, subset] with a row for each number of ends from 0 on, and two rows of scratch."""
    return np.zeros((ends + 3, 1 << MOST_PORTS), np.float32)


@part
def match_subsets(pairing: Pairing, ports: int, size: int, table: Array) -> None:
    """Write the losses among `pairing.chosen[:size]`, of which the first `ports` are ports."""
    chosen = pairing.chosen
    all_ports = (1 << ports) - 1
    ends = size - ports
    _pair_ports(pairing, ports, table)
    for e in range(ends):
        _add_end(pairing, ports, chosen[ports + e], table, e, e + 1)

    # The loss of a port is read from the row that has every end.
    for j in range(ports):
        rest = all_ports ^ (1 << j)
        pairing.loss_alone[chosen[j]] = table[ends, all_ports] - table[ends, rest]
        for x in range(ports):
            pairing.loss[chosen[j], chosen[x]] = table[ends, rest] - table[ends, rest & ~(1 << x)]
    if ends == 0:
        return

    # Without end `e`, the ports are split between the ends before it, which are in row `e`, and
    # the ends after it, which are gathered in row `later`.
    later = ends + 1
    spare = ends + 2
    for subset in range(all_ports + 1):
        table[later, subset] = 0
    for e in range(ends - 1, -1, -1):
        end = chosen[ports + e]
        pairing.loss_alone[end] = table[ends, all_ports] - _best_split(table, e, later, all_ports)
        for j in range(ports):
            rest = all_ports ^ (1 << j)
            pairing.loss[chosen[j], end] = table[ends, rest] - _best_split(table, e, later, rest)
        _add_end(pairing, ports, end, table, later, spare)
        later, spare = spare, later


@inline
def _pair_ports(pairing: Pairing, ports: int, table: Array) -> None:
    """Write row 0. The lowest port of a subset either stays idle or pairs with one of the rest."""
    for subset in range(1, 1 << ports):
        port = pairing.chosen[first_bit(subset)]
        rest = subset & (subset - 1)  # This clears the lowest bit.
        best = table[0, rest]
        untried = rest
        while untried:
            partner = first_bit(untried)
            untried &= untried - 1
            gain = pairing.gain[port, pairing.chosen[partner]]
            best = max(best, table[0, rest ^ (1 << partner)] + gain)
        table[0, subset] = best


@inline
def _add_end(pairing: Pairing, ports: int, end: int, table: Array, old: int, new: int) -> None:
    """Write row `new`, in which the ports may pair as in row `old` and also with one more end."""
    subsets = 1 << ports
    for subset in range(subsets):
        table[new, subset] = table[old, subset]
    for port in range(ports):
        gain = pairing.gain[end, pairing.chosen[port]]
        if gain > 0:
            bit = 1 << port
            subset = bit
            while subset < subsets:
                table[new, subset] = max(table[new, subset], table[old, subset ^ bit] + gain)
                subset = (subset + 1) | bit  # This is the next subset that has the port.


@inline
def _best_split(table: Array, one_row: int, other_row: int, subset: int) -> float:
    """The best total gain from sharing out the ports of a subset between two rows."""
    best = table[other_row, subset]
    share = subset
    while share:
        best = max(best, table[one_row, share] + table[other_row, subset ^ share])
        share = (share - 1) & subset  # This is the next smaller subset of `subset`.
    return best
