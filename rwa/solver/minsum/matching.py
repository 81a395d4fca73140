"""Choosing the solver for a node's matching (section III A of the paper).

Ports, members, gains and losses are defined in `pairing.py`. In simplex the matching is one
assignment problem. In duplex it is split into *components*, which are the sets of members that
positive gains connect, and each goes to the solver that suits its number of ports.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import FLOATS, aligned, padded
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.assignment import Assignment, match_fractions, match_sides, new_assignment
from rwa.solver.minsum.blossom import Forest, match_blossoms, new_forest
from rwa.solver.minsum.pairing import Pairing
from rwa.solver.minsum.subsets import MOST_PORTS, match_subsets, new_table

WORTH_SPLITTING = 5  # With fewer ports, finding the components costs more than it saves.


@struct
class Matcher(NamedTuple):
    """The scratch of each solver. One that no node needs is None, and is then not compiled."""

    pairing: Pairing
    supplies: Array  # [member] in simplex: whether an end is a source
    component: Array  # [member] the first port of its component, or -1
    sides: Assignment | None  # for simplex
    table: Array | None  # for duplex, up to MOST_PORTS ports
    forest: Forest | None  # for more ports, if they are matched exactly
    fractions: Assignment | None  # for more ports, if they are matched fractionally


def new_matcher(members: int, degree: int, duplex: bool, exact: bool) -> Matcher:
    """A matcher for nodes with at most so many members and links."""
    width = padded(members, FLOATS)
    pairing = Pairing(
        gain=aligned(members, width, np.float32, 0),
        loss=aligned(members, width, np.float32, 0),
        loss_alone=np.zeros(members, np.float32),
        chosen=np.zeros(members, np.int32),
    )
    has_hubs = duplex and degree > MOST_PORTS
    return Matcher(
        pairing=pairing,
        supplies=np.zeros(members, np.bool_),
        component=np.zeros(members, np.int32),
        sides=None if duplex else new_assignment(members),
        table=new_table(members) if duplex else None,
        forest=new_forest(members) if has_hubs and exact else None,
        fractions=new_assignment(members) if has_hubs and not exact else None,
    )


@inline
def match(matcher: Matcher, degree: int, members: int) -> None:
    """Write `pairing.loss` from `pairing.gain`."""
    # One of these is given None, and does nothing. Numba drops the dead code only where the test
    # for None is on an argument, so each solver makes that test itself.
    match_sides(matcher.pairing, degree, members, matcher.supplies, matcher.sides)
    _match_duplex(matcher, degree, members, matcher.table)


@part
def _match_duplex(matcher: Matcher, ports: int, members: int, table: Array | None) -> None:
    """Write the losses in duplex, solving each component on its own."""
    if table is None:
        return
    pairing = matcher.pairing
    component = matcher.component
    if ports > MOST_PORTS:
        _drop_useless_gains(matcher, members, matcher.forest)
    splitting = ports >= WORTH_SPLITTING
    for member in range(members):
        component[member] = -1 if splitting else 0

    for port in range(ports):
        if component[port] < 0:
            _mark_component(matcher, port, members)
        if component[port] != port:  # Its component has been solved.
            continue
        size = 0
        chosen_ports = 0
        for member in range(port, members):
            if component[member] == port:
                pairing.chosen[size] = member
                size += 1
                if member < ports:
                    chosen_ports += 1
        if chosen_ports <= MOST_PORTS:
            match_subsets(pairing, chosen_ports, size, table)
        else:  # One of these is given None.
            match_blossoms(pairing, chosen_ports, size, matcher.forest)
            match_fractions(pairing, chosen_ports, size, matcher.fractions)
    if not splitting:
        return

    # Taking a port makes no difference to the members of other components.
    for port in range(ports):
        for member in range(members):
            if component[member] != component[port]:
                has_component = component[member] >= 0
                pairing.loss[port, member] = pairing.loss_alone[member] if has_component else 0


@inline
def _drop_useless_gains(matcher: Matcher, members: int, forest: Forest | None) -> None:
    """Zero the gains that cannot matter, which leaves most idle ports of a large node on their own.

    A *cover* is a set of members that has one side of every positive gain. If it has `c` members,
    a matching has at most `c` pairs. So even with two members gone, each member of the cover finds
    one of its best `c + 2` partners outside the cover free, and needs no others.

    This is done only for exact matching. The loops count by adding comparisons, so that they have
    no branches.
    """
    if forest is None:
        return
    gain = matcher.pairing.gain
    # This counts each member's gains that are not yet covered. It is negative in the cover.
    uncovered = matcher.component
    for member in range(members):
        uncovered[member] = 0
        for other in range(members):
            uncovered[member] += gain[member, other] > 0

    cover_size = 0
    while True:
        busiest = 0
        for member in range(members):
            if uncovered[member] > uncovered[busiest]:
                busiest = member
        if uncovered[busiest] <= 0:
            break
        for other in range(members):
            uncovered[other] -= gain[busiest, other] > 0
        uncovered[busiest] = -1
        cover_size += 1

    for member in range(members):
        if uncovered[member] >= 0:
            continue
        for other in range(members):
            if uncovered[other] == 0 and gain[member, other] > 0:
                better = 0
                for rival in range(members):
                    better += (uncovered[rival] == 0) & (gain[member, rival] > gain[member, other])
                if better >= cover_size + 2:
                    gain[member, other] = 0
                    gain[other, member] = 0


@inline
def _mark_component(matcher: Matcher, port: int, members: int) -> None:
    """Write `port` as the component of every member that positive gains connect to it."""
    component = matcher.component
    component[port] = port
    stack = matcher.pairing.chosen  # It is free until the component is solved.
    stack[0] = port
    size = 1
    while size:
        size -= 1
        member = stack[size]
        for other in range(members):
            if matcher.pairing.gain[member, other] > 0 and component[other] < 0:
                component[other] = port
                stack[size] = other
                size += 1
