"""What grooming has to choose from, and one choice of trunks and rides."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.model import Demand
from rwa.model.equipment import COST_DECIMALS
from rwa.model.places import avoided_places, via_places
from rwa.solver.core.objective import Objective
from rwa.solver.core.rules import KM_TOLERANCE
from rwa.solver.grooming.clients import ClientGroup
from rwa.solver.grooming.corridors import Corridor, TrunkOption, limit_of
from rwa.solver.grooming.wanted import Ends
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.numbering import Numbering


class Access(NamedTuple):
    """Which corridors suit a group's `avoid`, and how it survives. Groups may share a row."""

    row: Array  # [group]
    allowed: Array  # [row, corridor]


@dataclass(frozen=True, eq=False)
class Choices:
    """The clients, and the corridors that they could ride."""

    numbering: Numbering
    groups: Sequence[ClientGroup]
    corridors: Sequence[Corridor]
    switches: Sequence[str]
    switch_cost: float  # of 1 kb/s that changes trunk

    @cached_property
    def level(self) -> Array:
        """[group] the rank of its priority, from 0 for the highest."""
        return np.unique([-group.demand.priority for group in self.groups], return_inverse=True)[1]

    @cached_property
    def between(self) -> dict[Ends, list[int]]:
        """The corridors that lead from one site to another."""
        between = defaultdict(list)
        for number, corridor in enumerate(self.corridors):
            between[corridor.source, corridor.target].append(number)
            if self.numbering.network.duplex:
                between[corridor.target, corridor.source].append(number)
        return dict(between)

    @cached_property
    def touching(self) -> dict[int, list[int]]:
        """The corridors that touch each node or link, by `Numbering.number`."""
        touching = defaultdict(list)
        for number, corridor in enumerate(self.corridors):
            for place in corridor.places:
                touching[place].append(number)
        return dict(touching)

    @cached_property
    def access(self) -> Access:
        rows: dict[object, int] = {}
        row_of_group = []
        allowed: list[Array] = []
        for group in self.groups:
            demand = group.demand
            diverse = demand.id if group.shares_with else None
            rules = demand.protection, demand.avoid, demand.restoration != "none", diverse
            if rules not in rows:
                rows[rules] = len(allowed)
                allowed.append(self._allowed(group))
            row_of_group.append(rows[rules])
        table = np.array(allowed, np.bool_).reshape(len(allowed), len(self.corridors))
        return Access(np.array(row_of_group, np.int64), table)

    def suits_alone(self, group: int, number: int) -> bool:
        """Whether a corridor between a group's ends keeps to all of the group's rules."""
        demand = self.groups[group].demand
        corridor = self.corridors[number]
        if not self.access.allowed[self.access.row[group], number]:
            return False
        if demand.max_km is not None and corridor.km > demand.max_km + KM_TOLERANCE:
            return False
        waypoints = self.waypoints(self.via_ahead(demand))
        backwards = corridor.source != demand.source
        if waypoints and corridor.waypoints_met(waypoints, backwards) < len(waypoints):
            return False
        return corridor.hops <= limit_of(demand.max_hops)

    def via_ahead(self, demand: Demand) -> tuple[str, ...]:
        """A demand's waypoints, without its source if that is the first."""
        starts_at_source = self.waypoints(demand.via[:1]) == [self.numbering.node[demand.source]]
        return demand.via[1:] if starts_at_source else demand.via

    def waypoints(self, via: tuple[str, ...]) -> list[int]:
        """By `Numbering.number`."""
        places = via_places(self.numbering.topology, Demand("", "", "", via=via)) if via else []
        return list(map(self.numbering.number, places))

    def _allowed(self, group: ClientGroup) -> Array:
        """[corridor]"""
        demand = group.demand
        numbering = self.numbering
        avoided = {numbering.number(one) for one in avoided_places(numbering.topology, demand)}
        allowed = np.array([demand.protection in one.survives for one in self.corridors], np.bool_)
        if demand.restoration != "none":
            allowed &= np.array([not one.is_pair for one in self.corridors], np.bool_)
        if group.shares_with:
            allowed &= np.array([demand.id in one.admits for one in self.corridors], np.bool_)
        for place in avoided:
            allowed[self.touching.get(place, [])] = False
        return allowed


class ChosenTrunk(NamedTuple):
    corridor: int
    option: int  # among those of its corridor


class Ride(NamedTuple):
    """Clients of one group on the same trunks."""

    group: int
    clients: int
    trunks: tuple[int, ...]  # from the group's source to its target


@dataclass(frozen=True)
class Grooming:
    """Trunks, each of which somebody rides. The clients that have no ride are blocked."""

    choices: Choices
    trunks: Sequence[ChosenTrunk]
    rides: Sequence[Ride]

    def corridor(self, trunk: int) -> Corridor:
        return self.choices.corridors[self.trunks[trunk].corridor]

    def option(self, trunk: int) -> TrunkOption:
        return self.corridor(trunk).options[self.trunks[trunk].option]

    @cached_property
    def waiting(self) -> Array:
        """[group] its blocked clients."""
        waiting = np.array([group.count for group in self.choices.groups], np.int64)
        for ride in self.rides:
            waiting[ride.group] -= ride.clients
        return waiting

    @cached_property
    def switching_cost(self) -> float:
        groups = self.choices.groups
        changes = (r.clients * groups[r.group].size * (len(r.trunks) - 1) for r in self.rides)
        return sum(changes) * self.choices.switch_cost

    @cached_property
    def cost(self) -> float:
        """Of the new trunks, and of switching the new clients."""
        trunks = sum(self.option(trunk).cost for trunk in range(len(self.trunks)))
        return trunks + self.switching_cost

    @property
    def objective(self) -> Objective:
        """The blocking and the cost. A step of cost is the last decimal that plans state."""
        blocked = np.bincount(self.choices.level, self.waiting).astype(np.int64)
        return Objective(tuple(blocked.tolist()), round(self.cost * 10**COST_DECIMALS))
