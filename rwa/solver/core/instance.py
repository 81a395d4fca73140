"""A problem in numbers, and what a stage needs besides a solution."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.network import Network
from rwa.solver.core.objective import Objective
from rwa.solver.core.rules import CHAINED, PAIR, Rules
from rwa.solver.core.solution import RouteTable, Solution, new_solution, positions_within
from rwa.solver.core.spectrum import Layers, Spectrum
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams

_ROUTE_CELLS = 4_000_000  # past this many stored hops, routes may no longer visit every node
_LEAST_SOURCES = 16  # a sweep takes as long for fewer, since a vector holds this many


class Design(NamedTuple):
    """With equipment: how the lightpaths of an instance make up the units of one design."""

    requests: "Instance"  # the one that the design was made for
    unplaced: Solution  # every lightpath, on its designed route
    carries: Array  # [lightpath] the requests of its unit
    owner: Array  # [lightpath] the group of those requests
    mode: Array  # [lightpath]
    cost: Array  # [lightpath] in steps


@dataclass(frozen=True)
class Instance:
    """A network, its free spectrum, and groups of interchangeable *members* to be placed on it.

    A member is a unit. In a CHAINED group it is one lightpath of a unit that has several.
    """

    network: Network
    rules: Rules
    risk_groups: list[list[int]]  # the arcs of each
    spectrum: Spectrum
    count: Array  # [group] its members, or 0 if they are impossible
    priority: Array  # [group]
    first_routes: RouteTable  # [group] allowed, and nearly always the shortest
    cuts: Cuts  # those that the prices take in
    layer_weights: Array  # [resource] the wavelengths that are roomiest by these are used first
    design: Design | None = None  # None where each request is a member of its group
    flow_rules: Rules | None = None  # stricter ones for the fractional routing, if any
    mode_widths: tuple[int, ...] = ()  # where the modes are still to be chosen
    most_layers: int = 0  # of any subband, where several instances must share their layers

    @cached_property
    def layers(self) -> Layers:
        """The wavelengths in their order of use. No subband offers more than could be filled."""
        return self.spectrum.layers(self.layer_weights, self.layers_per_subband)

    @property
    def layers_per_subband(self) -> int:
        all_widths = int(self.count @ (self.paths_per_unit * self.rules.width))
        return self.most_layers or max(all_widths, 1)

    @cached_property
    def lightpaths(self) -> int:
        """How many lightpaths it takes to serve every member."""
        return int(self.count @ self.paths_per_unit)

    @property
    def paths_per_unit(self) -> Array:
        """[group] 2 if it is protected, and else 1."""
        return np.where(self.rules.has(PAIR), 2, 1)

    @cached_property
    def widths(self) -> list[int]:
        """The different widths that lightpaths can have, rising."""
        return np.unique(self.mode_widths or self.rules.width[self.count > 0]).tolist()

    @property
    def widest(self) -> int:
        return max(self.widths, default=1)

    @cached_property
    def priorities(self) -> list[int]:
        """The priorities of the routable groups, highest first."""
        return np.unique(self.priority[self.count > 0])[::-1].tolist()

    @cached_property
    def level(self) -> Array:
        """[group] the place of its priority in `priorities`."""
        level = np.searchsorted(-np.array(self.priorities), -self.priority)
        return np.minimum(level, max(len(self.priorities) - 1, 0))

    def by_level(self, values: Array) -> tuple[int, ...]:
        """The sum of `values[group]` at each priority, from the highest."""
        levels = len(self.priorities)
        return tuple(np.bincount(self.level, values, levels)[:levels].astype(np.int64).tolist())

    @cached_property
    def size(self) -> int:
        """Arcs times sources. The time of a sweep, or of all shortest paths, grows with this."""
        return self.network.arcs * max(len(np.unique(self.rules.source)), _LEAST_SOURCES)

    def new_solution(self) -> Solution:
        """Every unit, unplaced and on its first routes."""
        if self.design:
            return self.design.unplaced.copy()
        groups = np.repeat(np.arange(len(self.count)), self.count)  # [unit]
        paths = self.paths_per_unit[groups]  # [unit]
        path = np.repeat(2 * np.arange(len(groups)), paths) + positions_within(paths)
        solution = self.unrouted(np.repeat(groups, paths), path)
        solution.take_routes(np.flatnonzero(solution.leads), self.first_routes, groups)
        return solution

    def unrouted(self, group: Array, path: Array, hops: int = 0) -> Solution:
        """Lightpaths of these groups and paths, with room for routes of at least `hops`."""
        affordable = _ROUTE_CELLS // max(len(path), 1)
        longest = max(affordable, self.first_routes.room_for_detours, hops)
        return new_solution(group, path, self.rules.width[group], min(self.network.nodes, longest))

    def waiting(self, solution: Solution, groups: Array) -> Array:
        """The unplaced lightpaths of the groups in a mask."""
        return np.flatnonzero((solution.layer < 0) & groups[solution.group])

    def selected(self, solution: Solution, selection: Array) -> Array:
        """[lightpath] whether its unit is among the first `selection[group]` of its group."""
        return positions_within(self.count)[solution.unit] < selection[solution.group]

    def served(self, solution: Solution) -> Array:
        """[group] its placed members. The solution must hold no partly placed unit."""
        is_member = solution.leads | self.rules.has(CHAINED)[solution.group]
        placed_members = solution.group[is_member & (solution.layer >= 0)]
        return np.bincount(placed_members, minlength=len(self.count))

    @property
    def requests(self) -> "Instance":
        """The instance whose members are the requests: this one, unless it is of a design."""
        return self.design.requests if self.design else self

    def owners(self, solution: Solution) -> Array:
        """[lightpath] the group of `requests` that it serves."""
        return self.design.owner if self.design else solution.group

    def carries(self, solution: Solution) -> Array:
        """[lightpath] the requests of its unit."""
        return self.design.carries if self.design else np.ones(len(solution.group), np.int64)

    def served_requests(self, solution: Solution) -> Array:
        """[group of `requests`] how many of them are served."""
        leads = solution.placed_leads
        groups = len(self.requests.count)
        served = np.bincount(self.owners(solution)[leads], self.carries(solution)[leads], groups)
        return served.astype(np.int64)

    def carried(self, solution: Solution) -> tuple[int, ...]:
        """The requests that are served at each of this instance's priorities, from the highest."""
        leads = solution.placed_leads
        served = np.bincount(solution.group[leads], self.carries(solution)[leads], len(self.count))
        return self.by_level(served)

    def objective(self, solution: Solution) -> Objective:
        """It can be compared between all the designs for the same requests."""
        requests = self.requests
        placed = solution.placed
        _, arcs = solution.each_hop(placed)
        return Objective(
            blocked=requests.by_level(requests.count - self.served_requests(solution)),
            cost=int(self.design.cost[placed].sum()) if self.design else 0,
            spectrum=len(self.layers.in_use(solution)),
            length=self.network.length_of(arcs),
        )


class Context(NamedTuple):
    """A stage takes one of these and a solution, and returns a solution."""

    instance: Instance
    params: SolverParams
    budget: Budget
    rng: np.random.Generator
    seed: int = 0  # from which each round of a search draws its own random numbers

    @property
    def hurried(self) -> bool:
        """Whether the effort is so low that the stages cut their fixed steps short as well."""
        return self.budget.effort < self.params.construction.hurried_effort

    def of(self, instance: Instance) -> "Context":
        return self._replace(instance=instance)

    def silenced(self) -> "Context":
        """The same, reporting no progress."""
        return self._replace(budget=self.budget.silenced())
