"""Matching by dynamic programming over subsets of ports: the fastest way for a few ports."""

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import first_bit
from rwa.solver.minsum.pairing import Pairing

MOST_PORTS = 7


def new_table(ends: int) -> Array:
    """[row, set of ports] best gains. Row `e` may use pairs of ports and the first `e` ends."""
    return np.zeros((ends + 3, 1 << MOST_PORTS), np.float32)


@part
def match_subsets(pairing: Pairing, ports: int, size: int, table: Array) -> None:
    """Solve for `pairing.chosen[:size]`, of which the first `ports` are ports."""
    chosen, everything, ends = pairing.chosen, (1 << ports) - 1, size - ports
    _pair_ports(pairing, ports, table)
    for e in range(ends):
        _add_end(pairing, ports, chosen[ports + e], table, e, e + 1)
    for j in range(ports):
        rest = everything ^ (1 << j)
        pairing.alone[chosen[j]] = table[ends, everything] - table[ends, rest]
        for x in range(ports):
            pairing.loss[chosen[j], chosen[x]] = table[ends, rest] - table[ends, rest & ~(1 << x)]
    # Without one end, the ports are split between the ends before it and the ends after it.
    later, spare = ends + 1, ends + 2
    for subset in range(everything + 1 if ends else 0):
        table[later, subset] = 0
    for e in range(ends - 1, -1, -1):
        end = chosen[ports + e]
        pairing.alone[end] = table[ends, everything] - _best_split(table, e, later, everything)
        for j in range(ports):
            rest = everything ^ (1 << j)
            pairing.loss[chosen[j], end] = table[ends, rest] - _best_split(table, e, later, rest)
        _add_end(pairing, ports, end, table, later, spare)
        later, spare = spare, later


@inline
def _pair_ports(pairing: Pairing, ports: int, table: Array) -> None:
    for subset in range(1, 1 << ports):
        port = pairing.chosen[first_bit(subset)]
        rest = others = subset & (subset - 1)
        best = table[0, rest]
        while others:
            x = first_bit(others)
            others &= others - 1
            best = max(best, table[0, rest ^ (1 << x)] + pairing.gain[port, pairing.chosen[x]])
        table[0, subset] = best


@inline
def _add_end(pairing: Pairing, ports: int, end: int, table: Array, old: int, new: int) -> None:
    for subset in range(1 << ports):
        table[new, subset] = table[old, subset]
    for x in range(ports):
        gain, bit = pairing.gain[end, pairing.chosen[x]], 1 << x
        subset = bit
        while gain > 0 and subset < 1 << ports:
            table[new, subset] = max(table[new, subset], table[old, subset ^ bit] + gain)
            subset = (subset + 1) | bit


@inline
def _best_split(table: Array, one: int, other: int, ports: int) -> float:
    best = table[other, ports]
    subset = ports
    while subset:
        best = max(best, table[one, subset] + table[other, ports ^ subset])
        subset = (subset - 1) & ports
    return best
