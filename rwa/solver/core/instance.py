"""A problem in numbers, the order of its aims, and what a stage needs besides a solution."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.core.network import Network
from rwa.solver.core.rules import Rules
from rwa.solver.core.solution import RouteTable, Solution, counting, new_solution
from rwa.solver.core.spectrum import Layers, Spectrum
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams

_ROUTE_CELLS = 4_000_000  # past this many stored hops, routes may no longer visit every node
_LEAST_SOURCES = 16  # a sweep takes as long for fewer, since a vector holds this many


@dataclass(frozen=True)
class Instance:
    network: Network
    rules: Rules
    relaxed: Rules  # only those rules that a certificate can take in
    risk_groups: list[list[int]]  # the arcs of each
    spectrum: Spectrum
    count: Array  # [group] its units, or 0 if it is impossible
    priority: Array  # [group]
    first_routes: RouteTable  # [group] the shortest that are allowed
    layer_weights: Array = field(default_factory=lambda: np.zeros(0))  # see `ordered`

    def ordered(self, weights: Array) -> "Instance":
        """This instance, taking first the wavelengths that are roomiest by these weights."""
        return replace(self, layer_weights=weights)

    @cached_property
    def layers(self) -> Layers:
        weights = (
            self.layer_weights if len(self.layer_weights) else np.zeros(self.network.resources)
        )
        return self.spectrum.layers(weights, max(self.lightpaths, 1))

    @cached_property
    def lightpaths(self) -> int:
        return int(self.count @ self.paths_a_unit)

    @property
    def paths_a_unit(self) -> Array:
        return 1 + (self.rules.protection > 0)

    @cached_property
    def priorities(self) -> list[int]:
        """The priorities of the routable groups, highest first."""
        return np.unique(self.priority[self.count > 0])[::-1].tolist()

    @cached_property
    def size(self) -> int:
        """Arcs times sources, which the time of a sweep or of a round of shortest paths follows."""
        return self.network.arcs * max(len(np.unique(self.rules.source)), _LEAST_SOURCES)

    def new_solution(self) -> Solution:
        """Every unit, unplaced and on its group's first routes, in the order of the groups."""
        groups = np.repeat(np.arange(len(self.count)), self.count)
        paths = self.paths_a_unit[groups]
        path = np.repeat(2 * np.arange(len(groups)), paths) + counting(paths)
        longest = max(_ROUTE_CELLS // max(len(path), 1), self.first_routes.room_for_detours)
        width = np.ones(len(path), np.int32)
        solution = new_solution(
            np.repeat(groups, paths), path, width, min(self.network.nodes, longest)
        )
        solution.take_routes(np.flatnonzero(solution.leads), self.first_routes, groups)
        return solution

    def waiting(self, solution: Solution, groups: Array) -> Array:
        """The unplaced lightpaths of the groups in a mask."""
        return np.flatnonzero((solution.layer < 0) & groups[solution.group])

    def served(self, solution: Solution) -> Array:
        """[group] its placed units. The solution must hold no partly placed unit."""
        placed = solution.leads & (solution.layer >= 0)
        return np.bincount(solution.group[placed], minlength=len(self.count))

    def objective(self, solution: Solution) -> tuple[float, ...]:
        """Lower is better: the units blocked at each priority, then wavelengths, then length."""
        levels = np.unique(-self.priority, return_inverse=True)[1]
        blocked = np.bincount(levels, self.count - self.served(solution)).tolist()
        resources = self.network.resource[solution.steps(solution.placed)[1]]
        return (
            *blocked,
            len(self.layers.in_use(solution)),
            float(self.network.length[resources].sum()),
        )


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
