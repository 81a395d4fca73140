"""The min-sum equations for one layer (section III of the paper), and reinforcement.

A message gives, for each commodity, the cost on the sender's side of that commodity using an
arc, relative to the arc being idle and without the arc's own cost. The node being updated sees
`2 * degree` rows of commodities: first what could arrive on each link, then what could leave.
In simplex each row is a port. In duplex the two rows of a link exclude each other and are one.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.random import shuffle
from rwa.solver.kernels.simd import (
    FLOATS,
    bits,
    first_bit,
    floats,
    load,
    lowest,
    maximum,
    minimum,
    store,
)
from rwa.solver.kernels.structs import struct
from rwa.solver.minsum.matching import Matcher, match

NEVER = 1e30  # the cost of a state that cannot occur
IDLE = -1


@struct
class Messages(NamedTuple):
    arriving: Array  # [arc, commodity] to the arc's tail, about arriving on the reverse arc
    leaving: Array  # [arc, commodity] to the arc's tail, about leaving on the arc
    cost: Array  # [arc, commodity] with reinforcement
    anchor: Array  # what reinforcement adds to: `cost` itself (cumulative), or its first value
    belief: Array  # [arc] the best commodity's cost relative to idle
    favourite: Array  # [arc] that commodity, if it beats idle
    decision: Array  # [arc] the commodity on the arc, or IDLE


@struct
class Ends(NamedTuple):
    """Where commodities start and stop. Row 0 has no ends, and is shared."""

    row: Array  # [node, 2] its row of targets, and its row of sources
    cost: Array  # [row, commodity] less the reward for ending here; NEVER where there is no end
    room: Array  # [row, commodity] how many paths may end here


@struct
class NodeScratch(NamedTuple):
    """Scratch for one node's update."""

    heard: Array  # [2 * degree, commodity] incoming messages plus arc costs
    solo: Array  # [port] what it is sure to gain from an end, whatever the other ports take
    offers: Array  # [port, rank] its best gains from ends, falling
    offer_end: Array  # [port, rank] which end: 2 * commodity, plus 1 for a source
    offer_count: Array  # [port]
    member_end: Array  # [member] the same code
    member_cost: Array  # [member] its entry in `Ends.cost`
    end_member: Array  # [code] its first member, or -1
    toll: Array  # [link] what taking that link costs the rest of the node
    order: Array  # the nodes to update


@kernel
def sweep(
    network: Network,
    messages: Messages,
    ends: Ends,
    scratch: NodeScratch,
    matcher: Matcher,
    random: Array,
    strength: float,
    cap: float,
) -> int:
    """Update each node once, in random order. Return how many arcs changed their decision.

    Each cost becomes its anchor plus `strength` times its belief, limited to `cap` either way.
    """
    shuffle(random, scratch.order)
    for node in scratch.order:
        degree = network.first[node + 1] - network.first[node]
        ports = degree if network.duplex else 2 * degree
        _listen(network, messages, scratch.heard, node)
        _rank_offers(ends, scratch, node, degree, ports)
        _price_transits(scratch, matcher.pairing.gain, degree, ports)
        members = _seat_ends(ends, scratch, matcher, node, ports)
        match(matcher, degree, members)
        _speak(network, messages, ends, scratch, matcher.pairing.loss, node, members)
        _reinforce(network, messages, scratch.heard, node, strength, cap)
    return _decide(network, messages)


@inline
def _listen(network: Network, messages: Messages, heard: Array, node: int) -> None:
    first, degree = network.first[node], network.first[node + 1] - network.first[node]
    for k in range(degree):
        arc, back = first + k, network.reverse[first + k]
        for c in range(0, heard.shape[1], FLOATS):
            store(heard, k, c, load(messages.arriving, arc, c) + load(messages.cost, back, c))
            leaving = load(messages.leaving, arc, c) + load(messages.cost, arc, c)
            store(heard, degree + k, c, leaving)


@inline
def _rank_offers(ends: Ends, scratch: NodeScratch, node: int, degree: int, ports: int) -> None:
    """Find each port's `degree` best ends.

    The other ports cannot take them all, so the last is a gain that the port is sure of, and no
    worse end can matter. An end that has room for several paths counts that many times.
    """
    for port in range(ports):
        scratch.solo[port] = scratch.offer_count[port] = 0
    for side in range(2):
        row = ends.row[node, side]
        for k in range(side * degree, (side + 1) * degree if row else 0):
            port = k if k < ports else k - ports
            for block in range(0, scratch.heard.shape[1], FLOATS):
                total = load(scratch.heard, k, block) + load(ends.cost, row, block)
                better = bits(total < floats(-scratch.solo[port]))
                while better:
                    c = block + first_bit(better)
                    better &= better - 1
                    gain = -(scratch.heard[k, c] + ends.cost[row, c])
                    for _ in range(min(ends.room[row, c], degree)):
                        if gain > scratch.solo[port]:
                            _insert_offer(scratch, port, degree, gain, 2 * c + side)


@inline
def _insert_offer(scratch: NodeScratch, port: int, degree: int, gain: float, end: int) -> None:
    rank = min(scratch.offer_count[port], degree - 1)
    scratch.offer_count[port] = rank + 1
    while rank and scratch.offers[port, rank - 1] < gain:
        scratch.offers[port, rank] = scratch.offers[port, rank - 1]
        scratch.offer_end[port, rank] = scratch.offer_end[port, rank - 1]
        rank -= 1
    scratch.offers[port, rank], scratch.offer_end[port, rank] = gain, end
    if scratch.offer_count[port] == degree:
        scratch.solo[port] = scratch.offers[port, degree - 1]


@inline
def _price_transits(scratch: NodeScratch, gain: Array, degree: int, ports: int) -> None:
    """The paper's matrix Q: the best commodity through each two ports, over their solo gains."""
    for port in range(ports):
        for other in range(0, ports, FLOATS):
            store(gain, port, other, floats(0))
    for k in range(degree):
        for out in range(degree):
            if out != k:
                best = floats(NEVER)
                for c in range(0, scratch.heard.shape[1], FLOATS):
                    best = minimum(
                        best, load(scratch.heard, k, c) + load(scratch.heard, degree + out, c)
                    )
                port = ports - degree + out
                through = -lowest(best) - scratch.solo[k] - scratch.solo[port]
                gain[k, port] = gain[port, k] = max(gain[k, port], through)


@inline
def _seat_ends(ends: Ends, scratch: NodeScratch, matcher: Matcher, node: int, ports: int) -> int:
    """Add the contested ends to the matching, one member a path. Return the member count."""
    gain, members = matcher.pairing.gain, ports
    for port in range(ports):
        for rank in range(scratch.offer_count[port]):
            extra, end = (
                scratch.offers[port, rank] - scratch.solo[port],
                scratch.offer_end[port, rank],
            )
            if extra <= 0:
                break
            row = ends.row[node, end & 1]
            copies = ends.room[row, end >> 1]
            if scratch.end_member[end] < 0:
                scratch.end_member[end] = members
                for member in range(members, members + copies):
                    scratch.member_end[member], matcher.supplies[member] = end, end & 1
                    scratch.member_cost[member] = ends.cost[row, end >> 1]
                    for other in range(member + 1):
                        gain[member, other] = gain[other, member] = 0
                members += copies
            for member in range(scratch.end_member[end], scratch.end_member[end] + copies):
                gain[port, member] = gain[member, port] = extra
    for member in range(ports, members):
        scratch.end_member[scratch.member_end[member]] = -1
    return members


@part
def _speak(
    network: Network,
    messages: Messages,
    ends: Ends,
    scratch: NodeScratch,
    loss: Array,
    node: int,
    members: int,
) -> None:
    """Send both messages along each link (equation 9 of the paper)."""
    first, degree = network.first[node], network.first[node + 1] - network.first[node]
    shift = 0 if network.duplex else degree  # from a link's incoming port to its outgoing one
    for side in range(2):
        # On side 0 the commodity arrives on link j, and ends here or leaves on another link.
        row, sent = ends.row[node, side], messages.arriving if side else messages.leaving
        own, others, heard = side * shift, (1 - side) * shift, (1 - side) * degree
        for j in range(degree):
            for k in range(degree):
                scratch.toll[k] = loss[own + j, others + k] + scratch.solo[others + k]
            scratch.toll[j] = NEVER
            _charge_ends(ends, scratch, loss, own + j, row, side, degree + shift, members, 1)
            back = network.reverse[first + j]
            for c in range(0, sent.shape[1], FLOATS):
                best = load(ends.cost, row, c)
                for k in range(degree):
                    best = minimum(
                        best, load(scratch.heard, heard + k, c) + floats(scratch.toll[k])
                    )
                store(sent, back, c, best)
        _charge_ends(ends, scratch, loss, 0, row, side, degree + shift, members, 0)


@inline
def _charge_ends(
    ends: Ends,
    scratch: NodeScratch,
    loss: Array,
    port: int,
    row: int,
    side: int,
    ports: int,
    members: int,
    share: int,
) -> None:
    """Add to the contested ends' costs what the other ports lose by them; a share of 0 undoes."""
    for member in range(ports, members):
        end = scratch.member_end[member]
        if end & 1 == side:
            lost = loss[port, member] if share else np.float32(0)
            ends.cost[row, end >> 1] = scratch.member_cost[member] + lost


@inline
def _reinforce(
    network: Network, messages: Messages, heard: Array, node: int, strength: float, cap: float
) -> None:
    """Read the beliefs on the arcs out of a node, and bend their costs towards them."""
    first, degree = network.first[node], network.first[node + 1] - network.first[node]
    for k in range(degree):
        arc, back, best = first + k, network.reverse[first + k], floats(NEVER)
        for c in range(0, heard.shape[1], FLOATS):
            belief = load(messages.arriving, back, c) + load(heard, degree + k, c)
            best = minimum(best, belief)
            push = floats(strength) * maximum(minimum(belief, floats(cap)), floats(-cap))
            store(messages.cost, arc, c, load(messages.anchor, arc, c) + push)
        least = messages.belief[arc] = lowest(best)
        for c in range(0, heard.shape[1] if least < 0 else 0, FLOATS):
            found = bits(
                load(messages.arriving, back, c) + load(heard, degree + k, c) == floats(least)
            )
            if found:
                messages.favourite[arc] = c + first_bit(found)
                break


@inline
def _decide(network: Network, messages: Messages) -> int:
    changes = 0
    for arc in range(len(network.head)):
        rival = min(messages.belief[network.reverse[arc]], 0) if network.duplex else 0
        decision = messages.favourite[arc] if messages.belief[arc] < rival else IDLE
        changes += decision != messages.decision[arc]
        messages.decision[arc] = decision
    return changes
