"""Choosing the solver for a node's matching (section III A of the paper)."""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import FLOATS, aligned, padded
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.assignment import Assignment, match_fractions, match_sides, new_assignment
from rwa.solver.minsum.blossom import Forest, match_blossoms, new_forest
from rwa.solver.minsum.pairing import Pairing
from rwa.solver.minsum.subsets import MOST_PORTS, match_subsets, new_table

WORTH_SPLITTING = 5  # ports; below this, finding the components costs more than it saves


@struct
class Matcher(NamedTuple):
    """A solver that no node needs is None, and is then not compiled."""

    pairing: Pairing
    supplies: Array  # [member] in simplex: whether it is an incoming port or a source
    component: Array  # [member] a port that it is connected to by gains, or -1
    sides: Assignment | None  # in simplex
    table: Array | None  # in duplex
    forest: Forest | None  # for more ports than the table takes ...
    fractions: Assignment | None  # ... or this in its place


def new_matcher(members: int, degree: int, duplex: bool, exact: bool) -> Matcher:
    gain, loss = (aligned(members, padded(members, FLOATS), np.float32, 0) for _ in range(2))
    chosen, component = np.zeros((2, members), np.int32)
    hubs = duplex and degree > MOST_PORTS
    return Matcher(
        pairing=Pairing(gain, loss, np.zeros(members, np.float32), chosen),
        supplies=np.zeros(members, np.bool_),
        component=component,
        sides=None if duplex else new_assignment(members),
        table=new_table(members) if duplex else None,
        forest=new_forest(members) if hubs and exact else None,
        fractions=new_assignment(members) if hubs and not exact else None,
    )


@inline
def match(matcher: Matcher, degree: int, members: int) -> None:
    """Fill in the losses."""
    match_sides(matcher.pairing, degree, members, matcher.supplies, matcher.sides)
    _match_duplex(matcher, degree, members, matcher.table)


@part
def _match_duplex(matcher: Matcher, ports: int, members: int, table: Array | None) -> None:
    """Solve each connected component of the positive gains apart."""
    if table is None:
        return
    pairing, component = matcher.pairing, matcher.component
    if ports > MOST_PORTS:
        _thin(matcher, members, matcher.forest)
    for member in range(members):
        component[member] = -1 if ports >= WORTH_SPLITTING else 0
    for port in range(ports):
        if component[port] < 0:
            _flood(matcher, port, members)
        if component[port] != port:
            continue
        size = own_ports = 0
        for member in range(port, members):
            if component[member] == port:
                pairing.chosen[size] = member
                size += 1
                own_ports += member < ports
        if own_ports <= MOST_PORTS:
            match_subsets(pairing, own_ports, size, table)
        else:
            match_blossoms(pairing, own_ports, size, matcher.forest)
            match_fractions(pairing, own_ports, size, matcher.fractions)
    for port in range(ports if ports >= WORTH_SPLITTING else 0):
        for member in range(members):
            if component[member] != component[port]:
                pairing.loss[port, member] = pairing.alone[member] if component[member] >= 0 else 0


@inline
def _thin(matcher: Matcher, members: int, forest: Forest | None) -> None:
    """Drop gains that cannot matter, which leaves most idle ports of a large node on their own.

    If `c` members cover every gain, a matching has at most `c` pairs. So even with two members
    gone, each of those finds one of its best `c + 2` partners outside the cover free.
    """
    if forest is None:
        return
    gain, uncovered, cover = matcher.pairing.gain, matcher.component, 0
    for member in range(members):
        uncovered[member] = 0
        for other in range(members):
            uncovered[member] += gain[member, other] > 0
    while True:
        busiest = 0
        for member in range(members):
            busiest = member if uncovered[member] > uncovered[busiest] else busiest
        if uncovered[busiest] <= 0:
            break
        for other in range(members):
            uncovered[other] -= gain[busiest, other] > 0
        uncovered[busiest], cover = -1, cover + 1
    for member in range(members):
        for other in range(members if uncovered[member] < 0 else 0):
            if uncovered[other] == 0 and gain[member, other] > 0:
                better = 0
                for rival in range(members):
                    better += (uncovered[rival] == 0) & (gain[member, rival] > gain[member, other])
                if better >= cover + 2:
                    gain[member, other] = gain[other, member] = 0


@inline
def _flood(matcher: Matcher, port: int, members: int) -> None:
    stack, size = matcher.pairing.chosen, 1
    stack[0] = matcher.component[port] = port
    while size:
        size -= 1
        member = stack[size]
        for other in range(members):
            if matcher.pairing.gain[member, other] > 0 and matcher.component[other] < 0:
                matcher.component[other] = port
                stack[size] = other
                size += 1
