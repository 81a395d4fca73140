"""`rwa plan` with equipment: design the units, and plan their lightpaths as any others."""

from dataclasses import replace

import numpy as np

from rwa.model import Method
from rwa.solver.bounds.findings import ProvedBounds
from rwa.solver.construct.construction import Construction, relabelled
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.design.chains import ModeTable, UnitDesign
from rwa.solver.design.choosing import Designer
from rwa.solver.design.redesign import Redesign
from rwa.solver.design.units import instance_of, placed_units
from rwa.solver.strategies import ManyLayers


class WithEquipment:
    """`context` has the instance of the latest design, which its solutions belong to."""

    def __init__(self, context: Context, seed: int, modes: ModeTable) -> None:
        self.requests = self.context = context
        self.seed, self.modes, self.designer = seed, modes, Designer(context, modes)
        self.topped_up: list[UnitDesign] = []

    def construct(self, method: Method) -> Construction:
        chosen = self.designer.choose()
        self.designer.bound_any_cost()
        self._adopt(chosen if method == "mp" else self.designer.shortest)
        construction = self.layers.construct(method)
        self.context = self.layers.context
        instance = replace(
            self.requests.instance, layer_weights=self.context.instance.layer_weights
        )
        self.requests = self.requests._replace(instance=instance)
        if method == "first-fit" or not self._blocked(units := self._units(construction.solution)):
            return construction
        # Refinement goes on from the layers, whose blocked units the auction may yet place.
        self.topped_up = self._redesign(units).top_up()
        instance, solution = instance_of(instance, self.modes, self.topped_up)
        self.context = self.context._replace(instance=instance)
        return relabelled(instance, solution, construction.layers)

    def refine(self) -> Solution:
        self.context, share = self.layers.context, self.requests.params.time.redesign
        units = self._units(solution := self.layers.refine(share if self.topped_up else 1.0))
        if not self._blocked(units) and _cost(units) <= self.designer.bounds.cost:
            return solution
        start = min(self._redesign(units).top_up(), self.topped_up, key=self._rank)
        better = self._redesign(start, share).search()
        if self._rank(better) >= self._rank(units):
            return solution
        solution = self._adopt(better)
        self.layers.resume(solution)
        return self.layers.refine()

    def proved(self, solution: Solution) -> ProvedBounds:
        units, used = self._units(solution), len(self.context.instance.layers.in_use(solution))
        return self.designer.bounds.proved(self._served(units), _cost(units), used)

    def _adopt(self, units: list[UnitDesign]) -> Solution:
        instance, solution = instance_of(self.requests.instance, self.modes, units)
        self.context, bounds = self.requests._replace(instance=instance), self.designer.bounds
        floor = bounds.spectrum_at_cost if _cost(units) <= bounds.cost else bounds.spectrum
        self.layers = ManyLayers(self.context, self.seed, 0 if self._blocked(units) else floor)
        return solution

    def _redesign(self, units: list[UnitDesign], share: float = 1.0) -> Redesign:
        context = self.requests._replace(budget=self.requests.budget.at_most(share))
        return Redesign(context, self.modes, units, self.designer.cheapest)

    def _units(self, solution: Solution) -> list[UnitDesign]:
        return placed_units(self.context.instance, self.modes, solution)

    def _served(self, units: list[UnitDesign]) -> tuple[int, ...]:
        instance = self.requests.instance
        groups, carried = [unit.group for unit in units], [unit.carries for unit in units]
        return instance.by_level(
            np.bincount(np.array(groups, np.int64), carried, len(instance.count))
        )

    def _blocked(self, units: list[UnitDesign]) -> int:
        return int(self.requests.instance.count.sum()) - sum(unit.carries for unit in units)

    def _rank(self, units: list[UnitDesign]) -> tuple[int, ...]:
        return *(-served for served in self._served(units)), _cost(units)


def _cost(units: list[UnitDesign]) -> int:
    return sum(unit.cost for unit in units)
