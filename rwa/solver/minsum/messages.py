"""The min-sum equations for one layer (section III of the paper), and reinforcement.

A *commodity* is a set of paths from one source. A *message* gives, for each commodity, the cost on
the sender's side of that commodity using an arc. That cost is relative to the arc being idle, and
leaves out the arc's own cost. An arc's *belief* adds the two messages about it to its cost, so a
commodity with a negative belief is better there than none. *Reinforcement* feeds the beliefs back
into the costs, until the decisions hold still.

The node being updated has two *sides*: what could arrive on each link, and what could leave. In
simplex each side of a link is a *port*. In duplex the two exclude each other, and are one port.
An *end* is a commodity's target or source at the node. It is numbered `2 * commodity + side`, as a
target takes what arrives and a source gives what leaves. To update a node is to match its ports
with each other and with its ends; see `pairing.py`.

Loops over commodities take one vector at a time, which holds the commodities from `block` on.
"""

from typing import NamedTuple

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
IDLE = -1  # the decision on an arc that carries nothing
ARRIVES, LEAVES = range(2)  # the sides of a node


@struct
class Messages(NamedTuple):
    arriving: Array  # [arc, commodity] to the arc's tail, about arriving on the reverse arc
    leaving: Array  # [arc, commodity] to the arc's tail, about leaving on the arc
    cost: Array  # [arc, commodity] with reinforcement
    base_cost: Array  # what reinforcement adds to: `cost` itself (cumulative), or its first value
    belief: Array  # [arc] the best commodity's cost relative to idle
    best_commodity: Array  # [arc] that commodity, if it beats idle
    decision: Array  # [arc] the commodity on the arc, or IDLE


@struct
class Ends(NamedTuple):
    """Where commodities start and stop. Row 0 has no ends, and is shared."""

    row: Array  # [node, side] its row of targets, and its row of sources
    cost: Array  # [row, commodity] minus the reward for ending here; NEVER where there is no end
    room: Array  # [row, commodity] how many paths may end here


@struct
class NodeScratch(NamedTuple):
    """Scratch for one node's update. An *offer* is what a port would gain from an end."""

    received: Array  # [side * degree + link, commodity] the message plus the arc's cost
    sure_gain: Array  # [port] what it can gain from an end, whatever the other ports take
    offers: Array  # [port, rank] its best offers, falling
    offer_end: Array  # [port, rank] the end that makes the offer
    offer_count: Array  # [port]
    member_end: Array  # [member] the end that this member of the matching stands for
    member_cost: Array  # [member] that end's entry in `Ends.cost`
    end_member: Array  # [end] its first member, or -1
    link_loss: Array  # [link] what taking that link costs the rest of the node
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

    Each cost becomes its base cost plus `strength` times its belief. For this, the belief is
    limited to `cap` either way.
    """
    shuffle(random, scratch.order)
    for node in scratch.order:
        degree = network.first[node + 1] - network.first[node]
        ports = degree if network.duplex else 2 * degree
        _receive(network, messages, scratch.received, node)
        _rank_offers(ends, scratch, node, degree, ports)
        _price_transits(scratch, matcher.pairing.gain, degree, ports)
        members = _add_contested_ends(ends, scratch, matcher, node, ports)
        match(matcher, degree, members)
        _send(network, messages, ends, scratch, matcher.pairing.loss, node, members)
        _reinforce(network, messages, scratch.received, node, strength, cap)
    return _decide(network, messages)


@inline
def _receive(network: Network, messages: Messages, received: Array, node: int) -> None:
    """Write into `received` the messages to a node, each with its arc's cost added."""
    first = network.first[node]
    degree = network.first[node + 1] - first
    for link in range(degree):
        arc = first + link
        back = network.reverse[arc]
        for block in range(0, received.shape[1], FLOATS):
            arriving = load(messages.arriving, arc, block) + load(messages.cost, back, block)
            store(received, link, block, arriving)
            leaving = load(messages.leaving, arc, block) + load(messages.cost, arc, block)
            store(received, degree + link, block, leaving)


@inline
def _rank_offers(ends: Ends, scratch: NodeScratch, node: int, degree: int, ports: int) -> None:
    """Write each port's `degree` best offers, and its sure gain.

    The other ports cannot take all those ends, so the last is a gain that the port is sure of, and
    no worse end can matter. An end that has room for several paths counts that many times.
    """
    received = scratch.received
    for port in range(ports):
        scratch.sure_gain[port] = 0
        scratch.offer_count[port] = 0
    for side in range(2):
        row = ends.row[node, side]
        if row == 0:
            continue
        for way in range(side * degree, (side + 1) * degree):  # one side of one link
            port = way if way < ports else way - ports
            for block in range(0, received.shape[1], FLOATS):
                total = load(received, way, block) + load(ends.cost, row, block)
                # This has a bit for each commodity that beats the sure gain. Most do not.
                better = bits(total < floats(-scratch.sure_gain[port]))
                while better:
                    commodity = block + first_bit(better)
                    better &= better - 1
                    gain = -(received[way, commodity] + ends.cost[row, commodity])
                    for _ in range(min(ends.room[row, commodity], degree)):
                        if gain > scratch.sure_gain[port]:
                            _insert_offer(scratch, port, degree, gain, 2 * commodity + side)


@inline
def _insert_offer(scratch: NodeScratch, port: int, degree: int, gain: float, end: int) -> None:
    """Put an offer in its place among a port's best. If they are full, the worst drops out."""
    rank = min(scratch.offer_count[port], degree - 1)
    scratch.offer_count[port] = rank + 1
    while rank and scratch.offers[port, rank - 1] < gain:
        scratch.offers[port, rank] = scratch.offers[port, rank - 1]
        scratch.offer_end[port, rank] = scratch.offer_end[port, rank - 1]
        rank -= 1
    scratch.offers[port, rank] = gain
    scratch.offer_end[port, rank] = end
    if scratch.offer_count[port] == degree:
        scratch.sure_gain[port] = scratch.offers[port, degree - 1]


@inline
def _price_transits(scratch: NodeScratch, gain: Array, degree: int, ports: int) -> None:
    """Write the gains between ports, which are the paper's matrix Q.

    Two ports gain what the best commodity through them earns, beyond their sure gains.
    """
    received = scratch.received
    for port in range(ports):
        for block in range(0, ports, FLOATS):
            store(gain, port, block, floats(0))
    for in_link in range(degree):
        for out_link in range(degree):
            if out_link == in_link:
                continue
            best = floats(NEVER)
            for block in range(0, received.shape[1], FLOATS):
                cost = load(received, in_link, block) + load(received, degree + out_link, block)
                best = minimum(best, cost)
            in_port = in_link
            out_port = ports - degree + out_link
            extra = -lowest(best) - scratch.sure_gain[in_port] - scratch.sure_gain[out_port]
            # In duplex the two ports come up once in each direction, and the better one counts.
            extra = max(gain[in_port, out_port], extra)
            gain[in_port, out_port] = extra
            gain[out_port, in_port] = extra


@inline
def _add_contested_ends(
    ends: Ends, scratch: NodeScratch, matcher: Matcher, node: int, ports: int
) -> int:
    """Add to the matching the ends that offer some port more than its sure gain.

    Such an end becomes one member for each path that it has room for. Return the number of
    members, with the ports.
    """
    gain = matcher.pairing.gain
    members = ports
    for port in range(ports):
        for rank in range(scratch.offer_count[port]):
            extra = scratch.offers[port, rank] - scratch.sure_gain[port]
            if extra <= 0:
                break
            end = scratch.offer_end[port, rank]
            commodity, side = end >> 1, end & 1
            row = ends.row[node, side]
            copies = ends.room[row, commodity]
            if scratch.end_member[end] < 0:
                scratch.end_member[end] = members
                for member in range(members, members + copies):
                    scratch.member_end[member] = end
                    scratch.member_cost[member] = ends.cost[row, commodity]
                    matcher.supplies[member] = side == LEAVES
                    for other in range(member + 1):
                        gain[member, other] = 0
                        gain[other, member] = 0
                members += copies
            first_copy = scratch.end_member[end]
            for member in range(first_copy, first_copy + copies):
                gain[port, member] = extra
                gain[member, port] = extra
    for member in range(ports, members):
        scratch.end_member[scratch.member_end[member]] = -1
    return members


@part
def _send(
    network: Network,
    messages: Messages,
    ends: Ends,
    scratch: NodeScratch,
    loss: Array,
    node: int,
    members: int,
) -> None:
    """Send both messages along each link of a node (equation 9 of the paper).

    A commodity that arrives on a link either ends here or leaves on another link, and one that
    leaves either starts here or arrives on another link. The message is the cheapest of these.
    """
    first = network.first[node]
    degree = network.first[node + 1] - first
    ports = degree if network.duplex else 2 * degree
    for side in range(2):
        other_side = 1 - side
        row = ends.row[node, side]
        # What arrives at this node leaves the neighbour that gets the message.
        sent = messages.leaving if side == ARRIVES else messages.arriving
        first_port = side * (ports - degree)
        first_other_port = other_side * (ports - degree)
        for link in range(degree):
            port = first_port + link
            for other in range(degree):
                other_port = first_other_port + other
                scratch.link_loss[other] = loss[port, other_port] + scratch.sure_gain[other_port]
            scratch.link_loss[link] = NEVER  # No path turns back on its link.
            _charge_ends(ends, scratch, loss, port, row, side, ports, members)
            back = network.reverse[first + link]
            for block in range(0, sent.shape[1], FLOATS):
                best = load(ends.cost, row, block)
                for other in range(degree):
                    onward = load(scratch.received, other_side * degree + other, block)
                    best = minimum(best, onward + floats(scratch.link_loss[other]))
                store(sent, back, block, best)
        # The contested ends get their plain costs back.
        for member in range(ports, members):
            end = scratch.member_end[member]
            if end & 1 == side:
                ends.cost[row, end >> 1] = scratch.member_cost[member]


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
) -> None:
    """Add to the cost of each contested end of a side what the others lose if `port` takes it."""
    for member in range(ports, members):
        end = scratch.member_end[member]
        commodity, end_side = end >> 1, end & 1
        if end_side == side:
            ends.cost[row, commodity] = scratch.member_cost[member] + loss[port, member]


@inline
def _reinforce(
    network: Network, messages: Messages, received: Array, node: int, strength: float, cap: float
) -> None:
    """Write the belief and the best commodity of each arc out of a node, and reinforce its cost."""
    first = network.first[node]
    degree = network.first[node + 1] - first
    for link in range(degree):
        arc = first + link
        back = network.reverse[arc]
        best = floats(NEVER)
        for block in range(0, received.shape[1], FLOATS):
            belief = load(messages.arriving, back, block) + load(received, degree + link, block)
            best = minimum(best, belief)
            capped = maximum(minimum(belief, floats(cap)), floats(-cap))
            cost = load(messages.base_cost, arc, block) + floats(strength) * capped
            store(messages.cost, arc, block, cost)
        least = lowest(best)
        messages.belief[arc] = least
        if least < 0:
            # Looking for the commodity only now keeps the loop above free of branches.
            for block in range(0, received.shape[1], FLOATS):
                belief = load(messages.arriving, back, block) + load(received, degree + link, block)
                found = bits(belief == floats(least))
                if found:
                    messages.best_commodity[arc] = block + first_bit(found)
                    break


@inline
def _decide(network: Network, messages: Messages) -> int:
    """Write each arc's decision. Return how many changed.

    An arc takes its best commodity if that beats being idle, and in duplex also the reverse arc.
    """
    changes = 0
    for arc in range(len(network.head)):
        to_beat = min(messages.belief[network.reverse[arc]], 0) if network.duplex else 0
        decision = messages.best_commodity[arc] if messages.belief[arc] < to_beat else IDLE
        changes += decision != messages.decision[arc]  # This counts without a branch.
        messages.decision[arc] = decision
    return changes
