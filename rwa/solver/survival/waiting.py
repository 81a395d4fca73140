"""The requests that wait, and the units that could serve them."""

import numpy as np

from rwa.solver.kernels.jit import Array
from rwa.solver.survival.network import SurvivingNetwork


def waiting_groups(network: SurvivingNetwork) -> list[int]:
    """Those that could serve more, in the order of their numbers."""
    roster = network.roster
    of_lit = roster.group[network.is_set_aside]
    with_open = np.flatnonzero((network.waiting > 0) & roster.has_usable_type)
    return np.union1d(of_lit, with_open).tolist()


def waiting_lit_units(network: SurvivingNetwork, group: int) -> Array:
    units = network.roster.units_of(group)
    return units[network.roster.has_lit_path[units] & ~network.units.is_served[units]]


def next_unit(network: SurvivingNetwork, group: int, largest: int) -> Array:
    """The largest unit of the cheapest split of a group's waiting requests, if it has any.

    No unit of the split is larger than the type `largest`.
    """
    split = network.roster.split(group, int(network.waiting[group]), largest)
    return network.prepare(group, sorted(split, key=lambda one: -one.carries)[:1])


def some_waiting_unit(network: SurvivingNetwork, group: int) -> Array:
    """A lit one; or else one of a random size, which may take over the requests of smaller ones."""
    roster = network.roster
    rng = network.rng
    lit = waiting_lit_units(network, group)
    types = roster.usable_types(group) if network.waiting[group] else []
    choice = rng.integers(len(lit) + len(types))
    if choice < len(lit):
        return lit[choice : choice + 1]
    largest = types[choice - len(lit)]
    own = roster.units_of(group)
    own = own[network.units.is_served[own] & ~roster.has_lit_path[own]]
    smaller = own[network.carries[own] < roster.types[largest].size]
    if len(smaller):
        network.lift(rng.permutation(smaller)[: rng.integers(len(smaller) + 1)])
    return network.prepare(group, roster.split_by(group, int(network.waiting[group]), largest)[:1])
