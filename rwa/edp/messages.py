"""The min-sum equations for one layer (section III of the paper), and reinforcement.

A message gives, for each commodity, the cost on the sender's side of that commodity using an
arc, relative to the arc being idle and without the arc's own cost. The node being updated sees
`2 * degree` rows of commodities: first what could arrive on each link, then what could leave.
In simplex each row is a port. In duplex the two rows of a link exclude each other and are one.
"""

from typing import NamedTuple

import numpy as np

from rwa.edp.matching import Matcher, match_duplex, match_simplex
from rwa.kernels.jit import Array, inline, kernel, part
from rwa.kernels.lanes import (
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
from rwa.kernels.random import shuffle
from rwa.routing.graph import Graph

NEVER = 1e30  # the cost of a state that cannot occur
IDLE = -1


class Messages(NamedTuple):
    arriving: Array  # [arc, commodity] to the arc's tail, about arriving on the reverse arc
    leaving: Array  # [arc, commodity] to the arc's tail, about leaving on the arc
    cost: Array  # [arc, commodity] with reinforcement
    anchor: Array  # what reinforcement adds to: `cost` itself (cumulative), or its first value
    belief: Array  # [arc] the best commodity's cost relative to idle
    favourite: Array  # [arc] that commodity, if it beats idle
    decision: Array  # [arc] the commodity on the arc, or IDLE


class Ends(NamedTuple):
    """Where commodities start and stop. Row 0 has no ends, and is shared."""

    row: Array  # [node, 2] its row of targets, and its row of sources
    cost: Array  # [row, commodity] less the reward for ending here; NEVER where there is no end
    room: Array  # [row, commodity] how many paths may end here


class Desk(NamedTuple):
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
    graph: Graph,
    messages: Messages,
    ends: Ends,
    desk: Desk,
    matcher: Matcher,
    random: Array,
    strength: float,
    cap: float,
) -> int:
    """Update each node once, in random order. Return how many arcs changed their decision.

    Each cost becomes its anchor plus `strength` times its belief, limited to `cap` either way.
    """
    shuffle(random, desk.order)
    for node in desk.order:
        degree = graph.first[node + 1] - graph.first[node]
        ports = degree if graph.duplex else 2 * degree
        _listen(graph, messages, desk.heard, node)
        _rank_offers(ends, desk, node, degree, ports)
        _price_transits(desk, matcher.pairing.gain, degree, ports)
        members = _seat_ends(ends, desk, matcher, node, ports)
        if graph.duplex:
            match_duplex(matcher, ports, members)
        else:
            match_simplex(matcher, degree, members)
        _speak(graph, messages, ends, desk, matcher.pairing.loss, node, members)
        _reinforce(graph, messages, desk.heard, node, strength, cap)
    return _decide(graph, messages)


@inline
def _listen(graph: Graph, messages: Messages, heard: Array, node: int) -> None:
    first, degree = graph.first[node], graph.first[node + 1] - graph.first[node]
    for k in range(degree):
        arc, back = first + k, graph.reverse[first + k]
        for c in range(0, heard.shape[1], FLOATS):
            store(heard, k, c, load(messages.arriving, arc, c) + load(messages.cost, back, c))
            leaving = load(messages.leaving, arc, c) + load(messages.cost, arc, c)
            store(heard, degree + k, c, leaving)


@inline
def _rank_offers(ends: Ends, desk: Desk, node: int, degree: int, ports: int) -> None:
    """Find each port's `degree` best ends.

    The other ports cannot take them all, so the last is a gain that the port is sure of, and no
    worse end can matter. An end that has room for several paths counts that many times.
    """
    for port in range(ports):
        desk.solo[port] = desk.offer_count[port] = 0
    for side in range(2):
        row = ends.row[node, side]
        for k in range(side * degree, (side + 1) * degree if row else 0):
            port = k if k < ports else k - ports
            for block in range(0, desk.heard.shape[1], FLOATS):
                total = load(desk.heard, k, block) + load(ends.cost, row, block)
                better = bits(total < floats(-desk.solo[port]))
                while better:
                    c = block + first_bit(better)
                    better &= better - 1
                    gain = -(desk.heard[k, c] + ends.cost[row, c])
                    for _ in range(min(ends.room[row, c], degree)):
                        if gain > desk.solo[port]:
                            _insert_offer(desk, port, degree, gain, 2 * c + side)


@inline
def _insert_offer(desk: Desk, port: int, degree: int, gain: float, end: int) -> None:
    rank = min(desk.offer_count[port], degree - 1)
    desk.offer_count[port] = rank + 1
    while rank and desk.offers[port, rank - 1] < gain:
        desk.offers[port, rank] = desk.offers[port, rank - 1]
        desk.offer_end[port, rank] = desk.offer_end[port, rank - 1]
        rank -= 1
    desk.offers[port, rank], desk.offer_end[port, rank] = gain, end
    if desk.offer_count[port] == degree:
        desk.solo[port] = desk.offers[port, degree - 1]


@inline
def _price_transits(desk: Desk, gain: Array, degree: int, ports: int) -> None:
    """The paper's matrix Q: the best commodity through each two ports, over their solo gains."""
    for port in range(ports):
        for other in range(0, ports, FLOATS):
            store(gain, port, other, floats(0))
    for k in range(degree):
        for out in range(degree):
            if out != k:
                best = floats(NEVER)
                for c in range(0, desk.heard.shape[1], FLOATS):
                    best = minimum(best, load(desk.heard, k, c) + load(desk.heard, degree + out, c))
                port = ports - degree + out
                through = -lowest(best) - desk.solo[k] - desk.solo[port]
                gain[k, port] = gain[port, k] = max(gain[k, port], through)


@inline
def _seat_ends(ends: Ends, desk: Desk, matcher: Matcher, node: int, ports: int) -> int:
    """Add the contested ends to the matching, one member a path. Return the member count."""
    gain, members = matcher.pairing.gain, ports
    for port in range(ports):
        for rank in range(desk.offer_count[port]):
            extra, end = desk.offers[port, rank] - desk.solo[port], desk.offer_end[port, rank]
            if extra <= 0:
                break
            row = ends.row[node, end & 1]
            copies = ends.room[row, end >> 1]
            if desk.end_member[end] < 0:
                desk.end_member[end] = members
                for member in range(members, members + copies):
                    desk.member_end[member], matcher.supplies[member] = end, end & 1
                    desk.member_cost[member] = ends.cost[row, end >> 1]
                    for other in range(member + 1):
                        gain[member, other] = gain[other, member] = 0
                members += copies
            for member in range(desk.end_member[end], desk.end_member[end] + copies):
                gain[port, member] = gain[member, port] = extra
    for member in range(ports, members):
        desk.end_member[desk.member_end[member]] = -1
    return members


@part
def _speak(
    graph: Graph, messages: Messages, ends: Ends, desk: Desk, loss: Array, node: int, members: int
) -> None:
    """Send both messages along each link (equation 9 of the paper)."""
    first, degree = graph.first[node], graph.first[node + 1] - graph.first[node]
    shift = 0 if graph.duplex else degree  # from a link's incoming port to its outgoing one
    for side in range(2):
        # On side 0 the commodity arrives on link j, and ends here or leaves on another link.
        row, sent = ends.row[node, side], messages.arriving if side else messages.leaving
        own, others, heard = side * shift, (1 - side) * shift, (1 - side) * degree
        for j in range(degree):
            for k in range(degree):
                desk.toll[k] = loss[own + j, others + k] + desk.solo[others + k]
            desk.toll[j] = NEVER
            _charge_ends(ends, desk, loss, own + j, row, side, degree + shift, members, 1)
            back = graph.reverse[first + j]
            for c in range(0, sent.shape[1], FLOATS):
                best = load(ends.cost, row, c)
                for k in range(degree):
                    best = minimum(best, load(desk.heard, heard + k, c) + floats(desk.toll[k]))
                store(sent, back, c, best)
        _charge_ends(ends, desk, loss, 0, row, side, degree + shift, members, 0)


@inline
def _charge_ends(
    ends: Ends,
    desk: Desk,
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
        end = desk.member_end[member]
        if end & 1 == side:
            lost = loss[port, member] if share else np.float32(0)
            ends.cost[row, end >> 1] = desk.member_cost[member] + lost


@inline
def _reinforce(
    graph: Graph, messages: Messages, heard: Array, node: int, strength: float, cap: float
) -> None:
    """Read the beliefs on the arcs out of a node, and bend their costs towards them."""
    first, degree = graph.first[node], graph.first[node + 1] - graph.first[node]
    for k in range(degree):
        arc, back, best = first + k, graph.reverse[first + k], floats(NEVER)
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
def _decide(graph: Graph, messages: Messages) -> int:
    changes = 0
    for arc in range(len(graph.head)):
        rival = min(messages.belief[graph.reverse[arc]], 0) if graph.duplex else 0
        decision = messages.favourite[arc] if messages.belief[arc] < rival else IDLE
        changes += decision != messages.decision[arc]
        messages.decision[arc] = decision
    return changes
