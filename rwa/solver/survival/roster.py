"""The units that the search may serve: those of the first plan, and blank ones beside them."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.model import Lightpath
from rwa.model.chains import units_of
from rwa.solver.budget import Budget
from rwa.solver.design.splitting import Splits
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.arrays import NOTHING_DOWN
from rwa.solver.survival.problem import SurvivalProblem, UnitType


class SizedUnit(NamedTuple):
    type: int
    carries: int


class Roster:
    """A unit with a lit path keeps its requests. The others of a group share its *open* ones."""

    def __init__(self, problem: SurvivalProblem, budget: Budget) -> None:
        self.problem = problem
        groups = len(problem.demands)
        planned: list[list[list[Lightpath]]] = [[] for _ in range(groups)]  # [group] its units
        for (name, _), unit in units_of(problem.first.lightpaths).items():
            planned[problem.group_of[name]].append(unit)
        self.open_requests = self._open_requests(planned)  # [group]

        sizes = [(group, size) for group in range(groups) for size in self._sizes(group, planned)]
        self.types: list[UnitType] = problem.unit_types(sizes, budget)
        self._types_of: list[list[int]] = [[] for _ in range(groups)]  # [group] by rising size
        for number, unit_type in enumerate(self.types):
            self._types_of[unit_type.group].append(number)

        self.first_lightpaths: list[Sequence[Lightpath]] = []  # [unit] none for a blank one
        first_types = []
        for group, units in enumerate(planned):
            self.first_lightpaths += units
            first_types += [self._type_for(group, unit[0].carries) for unit in units]
            blanks = self._blank_units(group, units)
            self.first_lightpaths += [()] * blanks
            first_types += self._types_of[group][:1] * blanks
        self.first_type = np.array(first_types, np.int64)  # [unit]
        self.group = np.array([self.types[one].group for one in first_types], np.int64)  # [unit]
        self.unit_first = np.searchsorted(self.group, np.arange(groups + 1))  # [group + 1]
        self.has_lit_path = np.array(list(map(_has_lit_path, self.first_lightpaths)), np.bool_)

        priorities = sorted({key for needs in problem.needs for key in needs.worth}, reverse=True)
        worth = [[needs.worth.get(key, 0) for key in priorities] for needs in problem.needs]
        # [group, level] of one request
        self.worth = np.array(worth, np.int64).reshape(groups, len(priorities) or 1)
        self.level = np.argmax(self.worth > 0, axis=1)  # [group] the highest that it serves

    @cached_property
    def has_usable_type(self) -> Array:
        """[group]"""
        return np.array([bool(self.usable_types(group)) for group in range(len(self.level))])

    @cached_property
    def hops(self) -> Array:
        """[group] the wavelengths or slots that one request takes on its cheapest working paths."""
        hops = np.ones(len(self.level))
        for unit_type in self.types:
            known = unit_type.known[NOTHING_DOWN]
            if known:
                hops[unit_type.group] = known.usage.sum() / unit_type.size
        return hops

    def units_of(self, group: int) -> Array:
        return np.arange(self.unit_first[group], self.unit_first[group + 1])

    def usable_types(self, group: int) -> list[int]:
        """Those that have a working path, by rising size."""
        return [one for one in self._types_of[group] if self.types[one].known[NOTHING_DOWN]]

    def split(self, group: int, requests: int, largest: int) -> list[SizedUnit]:
        """The cheapest units for some requests, by their working paths, up to a type's size."""
        usable = {self.types[one].size: one for one in self.usable_types(group) if one <= largest}
        prices = {}
        for size, number in usable.items():
            known = self.types[number].known[NOTHING_DOWN]
            prices[size] = known.cost if known else 0
        return [
            SizedUnit(usable[size], held) for size, held in Splits(prices, requests).units(requests)
        ]

    def split_by(self, group: int, requests: int, main: int) -> list[SizedUnit]:
        """Full units of one type, or one that is not full; and the cheapest units for the rest."""
        size = self.types[main].size
        if requests < size:
            return [SizedUnit(main, requests)] if requests else []
        full, rest = divmod(requests, size)
        return [SizedUnit(main, size)] * full + self.split(group, rest, main)

    def _open_requests(self, planned: list[list[list[Lightpath]]]) -> Array:
        """Requests that the first plan blocks are open too, unless they have a lit half."""
        first = self.problem.first
        waiting = Counter[str]()
        for entry in first.blocked:
            if entry.reason == "capacity":
                waiting[entry.demand] += entry.count
        serving = self.problem.prepared.inventory.serving
        for lightpath in first.unlisted:
            if lightpath.unit in serving.get(lightpath.demand, ()):
                waiting[lightpath.demand] = 0
        open_requests = []
        for demand, units in zip(self.problem.demands, planned, strict=True):
            served = sum(unit[0].carries for unit in units if not _has_lit_path(unit))
            open_requests.append(served + waiting[demand.id])
        return np.array(open_requests, np.int64)

    def _sizes(self, group: int, planned: list[list[list[Lightpath]]]) -> list[int]:
        modes = self.problem.modes
        sizes = set(modes.useful_sizes(group, int(self.open_requests[group])))
        for unit in planned[group]:
            carries = unit[0].carries
            sizes.add(max([carries, *modes.useful_sizes(group, carries)]))
        return sorted(sizes)

    def _type_for(self, group: int, carries: int) -> int:
        return next(one for one in self._types_of[group] if self.types[one].size >= carries)

    def _blank_units(self, group: int, units: list[list[Lightpath]]) -> int:
        """Enough for all the open requests to be in units of the smallest size."""
        usable = self.usable_types(group)
        if not usable:
            return 0
        most = math.ceil(self.open_requests[group] / self.types[usable[0]].size)
        return max(most - sum(not _has_lit_path(unit) for unit in units), 0)


def _has_lit_path(unit: Sequence[Lightpath]) -> bool:
    return any(lightpath.existing for lightpath in unit)
