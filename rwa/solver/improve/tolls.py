"""Who holds each resource on each wavelength, and the toll for throwing them out.

This is a cache over an `Occupancy`, whose rows are its layers. Tolls are 16-bit, so that one
vector operation prices an arc on 32 wavelengths.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.solution import UNPLACED, Solution, route_of
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.simd import WORDS, aligned, padded
from rwa.solver.kernels.structs import struct

SHUT = 0xFFFF  # the toll of a resource that cannot be had; also "no link" in `Tolls.follows`


@struct
class Tolls(NamedTuple):
    network: Network
    solution: Solution
    free: Array  # [layer, resource] paths that still fit
    held: Array  # [layer, resource] paths that are there and may be moved
    seat: Array  # [resource] where its stretch of a row of `holders` starts
    holders: (
        Array  # [layer, seat] lightpaths; on a full resource the first is the cheapest to eject
    )
    surplus: Array  # [lightpath] the toll for ejecting it
    toll: Array  # [arc, layer] zero if free, else the first holder's surplus
    follows: Array  # [arc, layer] the link, counted at the tail, on which that holder also lies


def new_tolls(network: Network, solution: Solution, free: Array) -> Tolls:
    """Tolls with nobody seated, and `free[layer, resource]` to give."""
    layers, fibres = len(free), free.max(axis=0, initial=0).astype(np.int64)
    toll, follows = (
        aligned(network.arcs, padded(layers, WORDS), np.uint16, SHUT) for _ in range(2)
    )
    toll[:, :layers][(free[:, network.resource] > 0).T] = 0
    holders = np.zeros((layers, fibres.sum()), np.int32)
    seat, surplus = fibres.cumsum() - fibres, np.zeros(len(solution.group), np.uint16)
    return Tolls(
        network, solution, free.copy(), np.zeros_like(free), seat, holders, surplus, toll, follows
    )


@inline
def link_at_head(network: Network, arc: int) -> int:
    """The position of an arc's link among the links of the node that it enters."""
    return network.reverse[arc] - network.first[network.head[arc]]


@part
def seat(tolls: Tolls, lightpath: int, layer: int) -> None:
    """Place a lightpath on its route, which must be free."""
    network, solution = tolls.network, tolls.solution
    solution.layer[lightpath] = layer
    for hop in range(solution.hops[lightpath]):
        resource = network.resource[solution.arcs[lightpath, hop]]
        first, held = tolls.seat[resource], tolls.held[layer, resource]
        tolls.holders[layer, first + held] = lightpath
        tolls.held[layer, resource] += 1
        tolls.free[layer, resource] -= 1
        if tolls.free[layer, resource] > 0:
            continue
        for other in range(first + 1, first + held + 1):
            one, two = tolls.holders[layer, first], tolls.holders[layer, other]
            if tolls.surplus[two] < tolls.surplus[one]:
                tolls.holders[layer, first], tolls.holders[layer, other] = two, one
        cheapest, place = tolls.holders[layer, first], hop if held == 0 else 0
        while network.resource[solution.arcs[cheapest, place]] != resource:
            place += 1
        _post_toll(tolls, route_of(solution, cheapest), place, layer, tolls.surplus[cheapest])


@inline
def _post_toll(tolls: Tolls, route: Array, hop: int, layer: int, toll: int) -> None:
    network = tolls.network
    arc = route[hop]
    tolls.toll[arc, layer] = toll
    tolls.follows[arc, layer] = link_at_head(network, route[hop - 1]) if hop else SHUT
    if network.duplex:
        back, last = network.reverse[arc], hop + 1 == len(route)
        tolls.toll[back, layer] = toll
        tolls.follows[back, layer] = (
            SHUT if last else route[hop + 1] - network.first[network.head[arc]]
        )


@part
def unseat(tolls: Tolls, lightpath: int) -> None:
    network, solution = tolls.network, tolls.solution
    layer, solution.layer[lightpath] = solution.layer[lightpath], UNPLACED
    for arc in route_of(solution, lightpath):
        resource = network.resource[arc]
        tolls.held[layer, resource] -= 1
        tolls.free[layer, resource] += 1
        place = tolls.seat[resource]
        while tolls.holders[layer, place] != lightpath:
            place += 1
        tolls.holders[layer, place] = tolls.holders[
            layer, tolls.seat[resource] + tolls.held[layer, resource]
        ]
        tolls.toll[arc, layer] = 0
        if network.duplex:
            tolls.toll[network.reverse[arc], layer] = 0


@inline
def first_in_the_way(tolls: Tolls, lightpath: int, layer: int) -> int:
    """The cheapest holder of the first full resource on an unplaced lightpath's route, or -1."""
    network, solution = tolls.network, tolls.solution
    for arc in route_of(solution, lightpath):
        if tolls.free[layer, network.resource[arc]] == 0:
            return tolls.holders[layer, tolls.seat[network.resource[arc]]]
    return -1
