"""Corridors: the ways to have a trunk between two sites, all of which suit the same clients."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.model import Demand, Lightpath, Protection, Topology
from rwa.model.trunks import Trunk
from rwa.physics.optics import Optics
from rwa.solver.budget import Budget
from rwa.solver.design.units import UnitDesign, size_of
from rwa.solver.grooming.clients import ONE_KBPS
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.equipment import cost_step, room_of
from rwa.solver.translate.groups import Group
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import chain_finder

_NOTHING = np.zeros(0, np.int64)


class TrunkOption(NamedTuple):
    """One way to build a trunk."""

    capacity: int  # kb/s
    cost: float
    routes: tuple[Array, ...]  # the arcs of the working path, and of any backup
    resources: Array = _NOTHING  # the spectrum that it has yet to be given ...
    usage: Array = _NOTHING  # ... and how much on each


@dataclass(frozen=True, eq=False)
class Corridor:
    numbering: Numbering
    source: str
    target: str
    protection: Protection  # that its new trunks are planned with
    survives: frozenset[Protection]  # the protections of the clients that it suits
    options: tuple[TrunkOption, ...]
    placed: Trunk | None = None  # if it stands for just this trunk, which has its spectrum
    admits: frozenset[str] = frozenset()  # the demands with diversity that may ride it

    @cached_property
    def routes(self) -> list[Array]:
        return [route for option in self.options for route in option.routes]

    @property
    def is_pair(self) -> bool:
        """Whether its trunks have a backup."""
        return len(self.options[0].routes) > 1

    @cached_property
    def km(self) -> float:
        """The length of its longest path."""
        return max(map(self.numbering.network.length_of, self.routes))

    @cached_property
    def hops(self) -> int:
        return max(map(len, self.routes))

    @cached_property
    def places(self) -> set[int]:
        """The nodes and links that any of its paths touches, by `Numbering.number`."""
        arcs = np.concatenate(self.routes)
        network = self.numbering.network
        touched = network.tail[arcs], network.head[arcs], ~network.link[arcs]
        return set(np.concatenate(touched).tolist())

    @property
    def identity(self) -> object:
        """Corridors that are equal in this offer just the same."""
        ways = [(one.capacity, one.cost, one.usage.tobytes()) for one in self.options]
        routes = [route.tobytes() for route in self.routes]
        return self.protection, self.admits, *ways, *routes

    def waypoints_met(self, waypoints: Sequence[int], backwards: bool) -> int:
        """How many of some waypoints, from the first, every working path takes in their order.

        The site at which a path starts does not count, since the client was there already.
        """
        network = self.numbering.network
        least = len(waypoints)
        for option in self.options:
            route = option.routes[0]
            steps = np.column_stack([~network.link[route], network.head[route]])
            places = [int(network.tail[route[0]]), *steps.ravel().tolist()]
            met = 0
            if backwards:
                places.reverse()
            for place in places[1:]:
                if met < len(waypoints) and place == waypoints[met]:
                    met += 1
            least = min(least, met)
        return least


class CorridorFinder:
    """Finds a corridor for each of some demands, of which only the ends and rules count."""

    def __init__(self, numbering: Numbering, optics: Optics, wanted: Sequence[Demand]) -> None:
        self.numbering = numbering
        self.wanted = wanted
        groups = [Group(replace(one, client=ONE_KBPS), [(one.id, 1)]) for one in wanted]
        self._finder = chain_finder(numbering, groups, optics)
        self._step = float(cost_step(optics))

    def cheapest(self, branches: int, budget: Budget) -> list[Corridor | None]:
        """By demand: the corridor of least cost and then length, if it can have one."""
        self._finder.set_prices(self.numbering.network.length_prices)
        corridors = []
        for group in range(len(self.wanted)):
            budget.progress("trunk costs", group, len(self.wanted))
            corridors.append(self._corridor(group, branches))
        return corridors

    def priced(
        self, groups: Iterable[int], price: Array, cost_first: bool, branches: int
    ) -> list[Corridor]:
        """Corridors for some of the demands, at these prices for the spectrum of each resource."""
        step_price = None if cost_first else price.min() / (1 + self._finder.modes.cost.max())
        self._finder.set_prices(price, step_price)
        found = (self._corridor(group, branches) for group in groups)
        return [corridor for corridor in found if corridor]

    def _corridor(self, group: int, branches: int) -> Corridor | None:
        options: list[TrunkOption] = []
        for size in self._finder.modes.sizes(group):
            if options and size <= options[-1].capacity:
                continue
            unit = self._finder.find(group, size, branches)
            if unit is None:
                break
            options.append(self._option(unit))
        if not options:
            return None
        demand = self.wanted[group]
        survives: set[Protection] = {"none", demand.protection}
        if demand.protection != "none":
            survives.add("link")
        return Corridor(
            self.numbering,
            demand.source,
            demand.target,
            demand.protection,
            frozenset(survives),
            tuple(options),
        )

    def _option(self, unit: UnitDesign) -> TrunkOption:
        routes = tuple(np.concatenate([one.arcs for one in path]) for path in unit.paths)
        capacity = size_of(self._finder.modes, unit)
        return TrunkOption(capacity, unit.cost * self._step, routes, unit.resources, unit.usage)


def capacity_of(optics: Optics, trunk: Trunk) -> int:
    """The rate of a trunk's slowest mode, in kb/s."""
    return room_of(optics, Demand("", "", "", client=ONE_KBPS), trunk.lightpaths)


def corridor_of(
    numbering: Numbering, trunk: Trunk, room: int, cost: float, admits: frozenset[str] = frozenset()
) -> Corridor:
    """The corridor that stands for one placed trunk. `cost` is saved if nobody rides it."""
    routes = tuple(numbering.arcs_of(path) for path in trunk.paths)
    survives = _survived(numbering.topology, trunk.paths)
    option = TrunkOption(room, cost, routes)
    return Corridor(
        numbering, trunk.source, trunk.target, "none", survives, (option,), trunk, admits
    )


def _survived(topology: Topology, paths: Sequence[Lightpath]) -> frozenset[Protection]:
    """The kinds of protection that some paths give together."""
    kinds: set[Protection] = {"none"}
    if len(paths) < 2 or not set(paths[0].links).isdisjoint(paths[1].links):
        return frozenset(kinds)
    kinds.add("link")
    if set(paths[0].path[1:-1]).isdisjoint(paths[1].path):
        kinds.add("node")
    first, second = (
        {name for link in path.links for name in topology.link_by_id[link].srlg} for path in paths
    )
    if first.isdisjoint(second):
        kinds.add("srlg")
    return frozenset(kinds)


def limit_of(value: float | None) -> float:
    return math.inf if value is None else value
