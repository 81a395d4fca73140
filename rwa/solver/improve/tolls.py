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
    holders: Array  # [layer, seat] lightpaths; on a full resource the cheapest to eject is first
    surplus: Array  # [lightpath] the toll for ejecting it
    toll: Array  # [arc, layer] zero if free, else the first holder's surplus
    follows: Array  # [arc, layer] the link, counted at the tail, on which that holder also lies
    onset: Array  # [arc, layer] the toll, unless that holder is also the first on the layer below


def new_tolls(network: Network, solution: Solution, free: Array) -> Tolls:
    """Tolls with nobody seated, and `free[layer, resource]` to give."""
    layers, fibres = len(free), free.max(axis=0, initial=0).astype(np.int64)
    columns = padded(layers, WORDS) + overhang(solution)
    toll, follows, onset = (aligned(network.arcs, columns, np.uint16, SHUT) for _ in range(3))
    toll[:, :layers][(free[:, network.resource] > 0).T] = 0
    onset[:] = toll
    holders = np.zeros((layers, fibres.sum()), np.int32)
    seat, surplus = fibres.cumsum() - fibres, np.zeros(len(solution.group), np.uint16)
    return Tolls(
        network,
        solution,
        free.copy(),
        np.zeros_like(free),
        seat,
        holders,
        surplus,
        toll,
        follows,
        onset,
    )


def overhang(solution: Solution) -> int:
    """The shut columns past the last vector, which wide lightpaths look into."""
    return -(-int(solution.width.max(initial=1) - 1) // WORDS) * WORDS


@inline
def link_at_head(network: Network, arc: int) -> int:
    """The position of an arc's link among the links of the node that it enters."""
    return network.reverse[arc] - network.first[network.head[arc]]


@part
def seat(tolls: Tolls, lightpath: int, layer: int) -> None:
    """Place a lightpath on its route, which must be free."""
    network, solution = tolls.network, tolls.solution
    solution.layer[lightpath] = layer
    for covered in range(layer, layer + solution.width[lightpath]):
        for hop in range(solution.hops[lightpath]):
            resource = network.resource[solution.arcs[lightpath, hop]]
            first, held = tolls.seat[resource], tolls.held[covered, resource]
            tolls.holders[covered, first + held] = lightpath
            tolls.held[covered, resource] += 1
            tolls.free[covered, resource] -= 1
            if tolls.free[covered, resource] > 0:
                continue
            for other in range(first + 1, first + held + 1):
                one, two = tolls.holders[covered, first], tolls.holders[covered, other]
                if tolls.surplus[two] < tolls.surplus[one]:
                    tolls.holders[covered, first], tolls.holders[covered, other] = two, one
            cheapest, place = tolls.holders[covered, first], hop if held == 0 else 0
            while network.resource[solution.arcs[cheapest, place]] != resource:
                place += 1
            _post_toll(tolls, cheapest, place, covered, held == 0 and covered > layer)


@inline
def _post_toll(tolls: Tolls, holder: int, hop: int, layer: int, continued: bool) -> None:
    network, route, toll = tolls.network, route_of(tolls.solution, holder), tolls.surplus[holder]
    arc = route[hop]
    continued = continued and tolls.toll[arc, layer - 1] > 0
    _set(tolls, arc, layer, toll, 0 if continued else toll)
    tolls.follows[arc, layer] = link_at_head(network, route[hop - 1]) if hop else SHUT
    if network.duplex:
        onward = (
            SHUT if hop + 1 == len(route) else route[hop + 1] - network.first[network.head[arc]]
        )
        tolls.follows[network.reverse[arc], layer] = onward


@inline
def _set(tolls: Tolls, arc: int, layer: int, toll: int, onset: int) -> None:
    tolls.toll[arc, layer], tolls.onset[arc, layer] = toll, onset
    if tolls.network.duplex:
        back = tolls.network.reverse[arc]
        tolls.toll[back, layer], tolls.onset[back, layer] = toll, onset


@part
def unseat(tolls: Tolls, lightpath: int) -> None:
    network, solution = tolls.network, tolls.solution
    layer, solution.layer[lightpath] = solution.layer[lightpath], UNPLACED
    top = layer + solution.width[lightpath]
    for arc in route_of(solution, lightpath):
        resource = network.resource[arc]
        for covered in range(layer, top):
            tolls.held[covered, resource] -= 1
            tolls.free[covered, resource] += 1
            place, holders = tolls.seat[resource], tolls.holders[covered]
            while holders[place] != lightpath:
                place += 1
            holders[place] = holders[tolls.seat[resource] + tolls.held[covered, resource]]
            _set(tolls, arc, covered, 0, 0)
        if top < len(tolls.free):  # a holder that went on above now starts there
            _set(tolls, arc, top, tolls.toll[arc, top], tolls.toll[arc, top])


@inline
def first_in_the_way(tolls: Tolls, lightpath: int, layer: int) -> int:
    """The cheapest holder of the first full resource on an unplaced lightpath's route, or -1."""
    for arc in route_of(tolls.solution, lightpath):
        resource = tolls.network.resource[arc]
        for covered in range(layer, layer + tolls.solution.width[lightpath]):
            if tolls.free[covered, resource] == 0:
                return tolls.holders[covered, tolls.seat[resource]]
    return -1
