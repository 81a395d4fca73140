"""Which lightpaths hold each resource on each layer, and the toll for ejecting them.

A *holder* of a resource is a lightpath that is placed on it and may be ejected. A resource is
*full* on a layer when no further lightpath fits. The *toll* of a full resource is the price of
ejecting its cheapest holder, and the toll of any other is zero.

This is a cache over an `Occupancy`, whose rows are the layers here. Tolls have 16 bits, so that
one vector operation prices an arc on 32 layers.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.solution import UNPLACED, Solution, route_of
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import WORDS, aligned, padded
from rwa.solver.kernels.structs import struct

UNAVAILABLE = 0xFFFF  # the toll or cost of what cannot be had at any price
NO_LINK = 0xFFFF  # in `Tolls.holder_link`, where the holder's route ends at the node


@struct
class Tolls(NamedTuple):
    """The holders and their tolls.

    The last two arrays let a route pay only once for a holder that it meets on several links in
    a row, or on several layers. They know a link by its position among the links of a node.
    """

    network: Network
    solution: Solution
    free: Array  # [layer, resource] how many more lightpaths fit
    held: Array  # [layer, resource] how many holders it has
    holders_first: Array  # [resource] where its stretch of a row of `holders` starts
    holders: Array  # [layer, entry] lightpaths; on a full resource the cheapest comes first
    has_one_holder: Array  # [resource] at most; on any other, a route may pass a holder unpaid
    surplus: Array  # [lightpath] the toll for ejecting it
    toll: Array  # [arc, layer] zero if it is free, and else the surplus of its cheapest holder
    holder_link: Array  # [arc, layer] the other link at the arc's tail on which that holder lies
    added_toll: Array  # [arc, layer] the toll, or zero if it is paid on the layer below already


def new_tolls(network: Network, solution: Solution, free: Array) -> Tolls:
    """Tolls for the capacity `free[layer, resource]`, with no holders yet."""
    layers = len(free)
    columns = padded(layers, WORDS) + extra_columns(solution)

    def by_arc_and_layer(fill: int) -> Array:
        return aligned(network.arcs, columns, np.uint16, fill)

    toll = by_arc_and_layer(UNAVAILABLE)
    is_free = (free[:, network.resource] > 0).T  # [arc, layer]
    toll[:, :layers][is_free] = 0
    added_toll = by_arc_and_layer(UNAVAILABLE)
    added_toll[:] = toll
    most_holders = free.max(axis=0, initial=0).astype(np.int64)  # [resource]
    return Tolls(
        network=network,
        solution=solution,
        free=free.copy(),
        held=np.zeros_like(free),
        holders_first=most_holders.cumsum() - most_holders,
        holders=np.zeros((layers, most_holders.sum()), np.int32),
        has_one_holder=most_holders <= 1,
        surplus=np.zeros(len(solution.group), np.uint16),
        toll=toll,
        holder_link=by_arc_and_layer(NO_LINK),
        added_toll=added_toll,
    )


def extra_columns(solution: Solution) -> int:
    """How many unavailable columns follow the layers, for wide lightpaths to read into."""
    layers_above = int(solution.width.max(initial=1)) - 1
    return padded(layers_above, WORDS) if layers_above else 0


@inline
def link_at_head(network: Network, arc: int) -> int:
    """The position of an arc's link among the links of the node that it enters."""
    return network.reverse[arc] - network.first[network.head[arc]]


@part
def place(tolls: Tolls, lightpath: int, layer: int) -> None:
    """Place a lightpath on its route, which must be free, and set the tolls of what it fills."""
    network = tolls.network
    solution = tolls.solution
    solution.layer[lightpath] = layer
    for covered in range(layer, layer + solution.width[lightpath]):
        for hop in range(solution.hops[lightpath]):
            resource = network.resource[solution.arcs[lightpath, hop]]
            first = tolls.holders_first[resource]
            others = tolls.held[covered, resource]
            tolls.holders[covered, first + others] = lightpath
            tolls.held[covered, resource] += 1
            tolls.free[covered, resource] -= 1
            if tolls.free[covered, resource] > 0:
                continue
            if others == 0:
                _charge_for(tolls, lightpath, hop, covered, covered > layer)
            else:
                _charge_for_cheapest(tolls, resource, covered)


@part
def _charge_for_cheapest(tolls: Tolls, resource: int, layer: int) -> None:
    """Bring the cheapest holder of a full resource to the front, and charge its toll."""
    first = tolls.holders_first[resource]
    for entry in range(first + 1, first + tolls.held[layer, resource]):
        front = tolls.holders[layer, first]
        other = tolls.holders[layer, entry]
        if tolls.surplus[other] < tolls.surplus[front]:
            tolls.holders[layer, first] = other
            tolls.holders[layer, entry] = front
    cheapest = tolls.holders[layer, first]
    hop = 0
    while tolls.network.resource[tolls.solution.arcs[cheapest, hop]] != resource:
        hop += 1
    _charge_for(tolls, cheapest, hop, layer, False)


@inline
def _charge_for(tolls: Tolls, holder: int, hop: int, layer: int, holds_layer_below: bool) -> None:
    """Make a holder's surplus the toll of one hop of its route, on one layer."""
    network = tolls.network
    route = route_of(tolls.solution, holder)
    arc = route[hop]
    toll = tolls.surplus[holder]
    paid_below = holds_layer_below and tolls.toll[arc, layer - 1] > 0
    _set_toll(tolls, arc, layer, toll, 0 if paid_below else toll)
    link_before = NO_LINK
    if hop and tolls.has_one_holder[network.resource[route[hop - 1]]]:
        link_before = link_at_head(network, route[hop - 1])
    tolls.holder_link[arc, layer] = link_before
    if network.duplex:  # a route in the other direction arrives by the holder's next link
        next_link = NO_LINK
        if hop + 1 < len(route) and tolls.has_one_holder[network.resource[route[hop + 1]]]:
            next_link = route[hop + 1] - network.first[network.head[arc]]
        tolls.holder_link[network.reverse[arc], layer] = next_link


@inline
def _set_toll(tolls: Tolls, arc: int, layer: int, toll: int, added_toll: int) -> None:
    """Write the tolls of an arc, and in duplex those of its reverse too."""
    tolls.toll[arc, layer] = toll
    tolls.added_toll[arc, layer] = added_toll
    if tolls.network.duplex:
        back = tolls.network.reverse[arc]
        tolls.toll[back, layer] = toll
        tolls.added_toll[back, layer] = added_toll


@part
def release(tolls: Tolls, lightpath: int) -> None:
    """Unplace a lightpath, and clear the tolls of what it held. It keeps its route."""
    network = tolls.network
    solution = tolls.solution
    layer = solution.layer[lightpath]
    solution.layer[lightpath] = UNPLACED
    above = layer + solution.width[lightpath]
    for arc in route_of(solution, lightpath):
        resource = network.resource[arc]
        first = tolls.holders_first[resource]
        for covered in range(layer, above):
            tolls.held[covered, resource] -= 1
            tolls.free[covered, resource] += 1
            holders = tolls.holders[covered]
            entry = first
            while holders[entry] != lightpath:
                entry += 1
            last_holder = holders[first + tolls.held[covered, resource]]
            holders[entry] = last_holder
            _set_toll(tolls, arc, covered, 0, 0)
        _charge_in_full(tolls, arc, above)


@inline
def _charge_in_full(tolls: Tolls, arc: int, layer: int) -> None:
    """For a layer whose toll is no longer paid on the layer below it."""
    if layer < len(tolls.free):
        toll = tolls.toll[arc, layer]
        _set_toll(tolls, arc, layer, toll, toll)


@inline
def withhold(tolls: Tolls, arc: int, layer: int) -> None:
    """Take the room of one lightpath from a resource that has it. No toll buys that room back."""
    network = tolls.network
    resource = network.resource[arc]
    tolls.free[layer, resource] -= 1
    if tolls.free[layer, resource] > 0:
        return
    if tolls.held[layer, resource] > 0:
        _charge_for_cheapest(tolls, resource, layer)
        return
    _set_toll(tolls, arc, layer, UNAVAILABLE, UNAVAILABLE)
    tolls.holder_link[arc, layer] = NO_LINK
    if network.duplex:
        tolls.holder_link[network.reverse[arc], layer] = NO_LINK


@inline
def offer_again(tolls: Tolls, arc: int, layer: int) -> None:
    """Undo `withhold`."""
    tolls.free[layer, tolls.network.resource[arc]] += 1
    _set_toll(tolls, arc, layer, 0, 0)
    _charge_in_full(tolls, arc, layer + 1)


@inline
def first_in_the_way(tolls: Tolls, lightpath: int, layer: int) -> int:
    """The cheapest holder of the first full resource on an unplaced lightpath's route, or -1."""
    for arc in route_of(tolls.solution, lightpath):
        resource = tolls.network.resource[arc]
        for covered in range(layer, layer + tolls.solution.width[lightpath]):
            if tolls.free[covered, resource] == 0:
                return tolls.holders[covered, tolls.holders_first[resource]]
    return -1
