"""The choices of grooming as arrays for the kernels, and the arrays that those work in."""

import numpy as np

from rwa.solver.core.rules import KM_TOLERANCE
from rwa.solver.grooming.annealing import RECORD_COUNTS, TrialRecord
from rwa.solver.grooming.choices import Choices
from rwa.solver.grooming.corridors import limit_of
from rwa.solver.grooming.insertion import RideSearch
from rwa.solver.grooming.state import (
    BLOCKED,
    COUNTS,
    NOTHING,
    SPARE_RIDES,
    TRUNKS,
    CorridorTable,
    GroomingState,
    GroupTable,
)
from rwa.solver.grooming.waypoints import waypoint_table
from rwa.solver.kernels.heap import new_heap
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state

_TRIAL_SITES = 3  # the ends of its first trunk, and the far end of a free one


def corridor_table(choices: Choices, cost: Array, counts_spectrum: bool) -> CorridorTable:
    """`cost` has an entry for each option of each corridor in turn."""
    corridors = choices.corridors
    node = choices.numbering.node
    network = choices.numbering.network
    ends = np.array([(node[one.source], node[one.target]) for one in corridors], np.int64)
    tails = ends.reshape(-1)
    way = np.argsort(tails, kind="stable")  # [way] its place in `tails`
    options = [option for corridor in corridors for option in corridor.options]
    first_option = np.cumsum([0, *(len(corridor.options) for corridor in corridors)])
    capacity = np.array([option.capacity for option in options], np.int64)
    uses = [len(option.usage) if counts_spectrum else 0 for option in options]
    switches = np.zeros(network.nodes, np.bool_)
    switches[[node[name] for name in choices.switches]] = True
    return CorridorTable(
        first=np.searchsorted(tails[way], np.arange(network.nodes + 1)),
        head=tails[way ^ 1],
        corridor=way // 2,
        ends=ends,
        km=np.array([corridor.km for corridor in corridors]),
        hops=np.array([corridor.hops for corridor in corridors], np.int64),
        is_single=np.array([corridor.placed is not None for corridor in corridors]),
        least_cost=np.minimum.reduceat(cost, first_option[:-1]),
        pro_rata=np.minimum.reduceat(cost / capacity, first_option[:-1]),
        first_option=first_option,
        capacity=capacity,
        cost=cost,
        first_use=np.cumsum([0, *uses]),
        resource=np.concatenate([option.resources for option in options]).astype(np.int64),
        usage=np.concatenate([option.usage for option in options]).astype(np.int64),
        switches=switches,
        allowed=choices.access.allowed,
        duplex=bool(network.duplex),
    )


def group_table(choices: Choices, most_legs: int, switch_cost: float) -> GroupTable:
    node = choices.numbering.node
    demands = [group.demand for group in choices.groups]
    size = np.array([group.size for group in choices.groups], np.int64)
    rides_one_trunk = [group.rides_one_trunk for group in choices.groups]
    return GroupTable(
        source=np.array([node[demand.source] for demand in demands], np.int64),
        target=np.array([node[demand.target] for demand in demands], np.int64),
        size=size,
        level=choices.level,
        row=choices.access.row,
        max_km=np.array([limit_of(demand.max_km) + KM_TOLERANCE for demand in demands]),
        max_hops=np.array([limit_of(demand.max_hops) for demand in demands], np.float64),
        most_legs=np.where(rides_one_trunk, 1, most_legs),
        waypoints=waypoint_table(choices),
        change_cost=size * switch_cost,
    )


def empty_state(choices: Choices, room: Array, most_legs: int) -> GroomingState:
    """A state in which every client waits. Trunk `i` is the first of corridor `i`."""
    corridors = len(choices.corridors)
    waiting = np.array([group.count for group in choices.groups], np.int64)
    clients = int(waiting.sum())
    trunks = 2 * corridors + most_legs * clients
    rides = 2 * clients + 1  # a trial keeps those that it lifts beside those that it adds
    counts = np.zeros(COUNTS, np.int64)
    counts[TRUNKS] = corridors
    counts[SPARE_RIDES] = rides
    counts[BLOCKED] = clients
    return GroomingState(
        counts=counts,
        cost=np.zeros(1),
        waiting=waiting,
        room=room.astype(np.int64),
        first_trunk=np.arange(corridors),
        open_in=np.zeros(corridors, np.int64),
        closed_in=np.ones(corridors, np.int64),
        next_trunk=np.full(trunks, NOTHING),
        corridor=np.arange(trunks),
        option=np.full(trunks, NOTHING),
        load=np.zeros(trunks, np.int64),
        riders=np.zeros(trunks, np.int64),
        first_leg=np.full(trunks, NOTHING),
        open_trunks=np.zeros(trunks, np.int64),
        open_place=np.zeros(trunks, np.int64),
        paid=np.zeros(trunks),
        old_option=np.zeros(trunks, np.int64),
        is_touched=np.zeros(trunks, np.bool_),
        touched=np.zeros(trunks, np.int64),
        group=np.zeros(rides, np.int64),
        clients=np.zeros(rides, np.int64),
        legs=np.zeros(rides, np.int64),
        trunk=np.zeros((rides, most_legs), np.int64),
        next_leg=np.zeros(rides * most_legs, np.int64),
        previous_leg=np.zeros(rides * most_legs, np.int64),
        spare_rides=np.arange(rides)[::-1].copy(),
    )


def new_ride_search(nodes: int, groups: GroupTable) -> RideSearch:
    stops = nodes * (1 + int(groups.waypoints.total.max())) + 1
    return RideSearch(
        pro_rata_weight=np.zeros(1),
        heap=new_heap(stops + 1),
        price=np.zeros(stops),
        km=np.zeros(stops),
        hops=np.zeros(stops, np.int64),
        legs=np.zeros(stops, np.int64),
        trunk=np.zeros(stops, np.int64),
        previous=np.zeros(stops, np.int64),
    )


def new_record(table: CorridorTable, state: GroomingState, rng: np.random.Generator) -> TrialRecord:
    groups = len(state.waiting)
    rides = len(state.group)
    return TrialRecord(
        counts=np.zeros(RECORD_COUNTS, np.int64),
        lifted=np.zeros(rides, np.int64),
        added=np.zeros(rides, np.int64),
        listed=np.zeros(groups, np.int64),
        sites=np.zeros(_TRIAL_SITES, np.int64),
        was_waiting=np.full(groups, NOTHING),
        more_blocked=np.zeros(groups, np.int64),
        random=random_state(rng),
        largest=int(table.capacity.max()),
    )
