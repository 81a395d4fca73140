"""A problem in numbers, the order of its aims, and what a stage needs besides a solution."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.network import Network
from rwa.solver.core.rules import CHAINED, PAIR, Rules
from rwa.solver.core.solution import RouteTable, Solution, counting, new_solution
from rwa.solver.core.spectrum import Layers, Spectrum
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams

_ROUTE_CELLS = 4_000_000  # past this many stored hops, routes may no longer visit every node
_LEAST_SOURCES = 16  # a sweep takes as long for fewer, since a vector holds this many


class Units(NamedTuple):
    """Units that were designed beforehand, as chains of lightpaths from any groups."""

    unplaced: Solution
    carries: Array  # [lightpath] the requests of its unit
    owner: Array  # [lightpath] the group of those requests, in the instance that was designed for
    mode: Array  # [lightpath]


@dataclass(frozen=True)
class Instance:
    """A *member* of a group is a unit, or in a CHAINED group one lightpath."""

    network: Network
    rules: Rules
    risk_groups: list[list[int]]  # the arcs of each
    spectrum: Spectrum
    count: Array  # [group] its members, or 0 if it is impossible
    priority: Array  # [group]
    first_routes: RouteTable  # [group] the shortest that are allowed
    cuts: Cuts  # those that the prices take in
    layer_weights: Array  # [resource] the wavelengths that are roomiest by these are used first
    units: Units | None = None  # None where each request is a member of its group
    flow_rules: Rules | None = None  # stricter ones for the fractional routing, if any
    mode_widths: tuple[int, ...] = ()  # where the modes are still to be chosen
    most_layers: int = 0  # of any run, where several instances must share their layers

    @cached_property
    def layers(self) -> Layers:
        most = int(self.count @ (self.paths_a_unit * self.rules.width))
        return self.spectrum.layers(self.layer_weights, self.most_layers or max(most, 1))

    @cached_property
    def lightpaths(self) -> int:
        return int(self.count @ self.paths_a_unit)

    @property
    def paths_a_unit(self) -> Array:
        return 1 + self.rules.has(PAIR)

    @cached_property
    def widths(self) -> list[int]:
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
        levels = len(self.priorities)
        return tuple(np.bincount(self.level, values, levels)[:levels].astype(np.int64).tolist())

    @cached_property
    def size(self) -> int:
        """Arcs times sources, which the time of a sweep or of a round of shortest paths follows."""
        return self.network.arcs * max(len(np.unique(self.rules.source)), _LEAST_SOURCES)

    def new_solution(self) -> Solution:
        """Every unit, unplaced and on its first routes."""
        if self.units:
            return self.units.unplaced.copy()
        groups = np.repeat(np.arange(len(self.count)), self.count)
        paths = self.paths_a_unit[groups]
        path = np.repeat(2 * np.arange(len(groups)), paths) + counting(paths)
        solution = self.unrouted(np.repeat(groups, paths), path)
        solution.take_routes(np.flatnonzero(solution.leads), self.first_routes, groups)
        return solution

    def unrouted(self, group: Array, path: Array, hops: int = 0) -> Solution:
        longest = max(_ROUTE_CELLS // max(len(path), 1), self.first_routes.room_for_detours, hops)
        return new_solution(group, path, self.rules.width[group], min(self.network.nodes, longest))

    def waiting(self, solution: Solution, groups: Array) -> Array:
        """The unplaced lightpaths of the groups in a mask."""
        return np.flatnonzero((solution.layer < 0) & groups[solution.group])

    def selected(self, solution: Solution, selection: Array) -> Array:
        """[lightpath] whether its unit is among the first so many of its group."""
        return counting(self.count)[solution.path >> 1] < selection[solution.group]

    def served(self, solution: Solution) -> Array:
        """[group] its placed members. The solution must hold no partly placed unit."""
        members = solution.leads | self.rules.has(CHAINED)[solution.group]
        return np.bincount(
            solution.group[members & (solution.layer >= 0)], minlength=len(self.count)
        )

    def carries(self, solution: Solution) -> Array:
        """[lightpath] the requests of its unit."""
        return self.units.carries if self.units else np.ones(len(solution.group), np.int64)

    def carried(self, solution: Solution) -> tuple[int, ...]:
        """The requests that are served at each priority, from the highest."""
        served = self.carries(solution) * (solution.leads & (solution.layer >= 0))
        return self.by_level(np.bincount(solution.group, served, len(self.count)))

    def objective(self, solution: Solution) -> tuple[float, ...]:
        """Lower is better: the most requests at each priority, then spectrum, then length."""
        length = self.network.length[self.network.resource[solution.steps(solution.placed)[1]]]
        spectrum = len(self.layers.in_use(solution))
        return *(-served for served in self.carried(solution)), spectrum, float(length.sum())


class Context(NamedTuple):
    """A stage takes one of these and a solution, and returns a solution."""

    instance: Instance
    params: SolverParams
    budget: Budget
    rng: np.random.Generator

    @property
    def hurried(self) -> bool:
        return self.budget.effort < self.params.construction.hurried_effort

    def silenced(self) -> "Context":
        return self._replace(budget=self.budget.silenced())
