"""Serving more, and then for less, by lifting a few units and designing them again in the gaps.

Here a chain may be dearer than its unit's cheapest, and a regenerator may just change wavelength.
"""

from collections import defaultdict

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.design.chains import ChainFinder, ModeTable, UnitDesign
from rwa.solver.design.splitting import Splits


class Redesign:
    """`context` has the requests' instance, and `ideal` each group's cheapest units."""

    def __init__(
        self,
        context: Context,
        modes: ModeTable,
        units: list[UnitDesign],
        ideal: dict[int, list[UnitDesign]],
    ) -> None:
        self.instance, self.params, self.budget, self.rng = (
            context.instance,
            context.params.design,
            context.budget,
            context.rng,
        )
        instance, self.modes, self.ideal = (
            self.instance,
            modes,
            {g: own for g, own in ideal.items() if own},
        )
        self.units: dict[UnitDesign, None] = {}  # a set that keeps its order
        self.users: dict[int, dict[UnitDesign, None]] = defaultdict(dict)  # by resource
        self.waiting, self.excess = (
            instance.count.copy(),
            0 * instance.count,
        )  # by group: requests; cost over the ideal
        self.excess[list(self.ideal)] = [
            -sum(unit.cost for unit in own) for own in self.ideal.values()
        ]
        tops = [
            segment.layer + modes.width[segment.mode] - 1
            for unit in units
            for segment in unit.segments
        ]
        used = np.union1d(np.arange(instance.layers.lit), np.array(tops, np.int64))
        used = np.arange(used.max(initial=-1) + 1) if instance.spectrum.flexible else used
        blocked = int(instance.count.sum()) - sum(unit.carries for unit in units)
        spare = instance.layers.spare(used, (self.params.spare_layers + blocked) * instance.widest)
        nothing = instance.unrouted(np.zeros(0, np.int64), np.zeros(0, np.int64))
        self.occupancy = Occupancy(instance, nothing, np.concatenate([used, spare]))
        self.finder = ChainFinder(instance, modes, max(len(self.occupancy.layers), 1))
        for unit in units:
            self._place(unit)

    def top_up(self) -> list[UnitDesign]:
        """Serve each blocked request that fits, by priority and then from the shortest."""
        waiting = [group for group in self.ideal if self.waiting[group]]
        waiting.sort(
            key=lambda group: (self.instance.level[group], self.ideal[group][0].usage.sum())
        )
        self._set_prices(thrifty=False)
        for done, group in enumerate(waiting):
            self.budget.progress("dearer chains", done, len(waiting))
            if self.budget.running():
                self._insert(group, whim=False)
        return list(self.units)

    def search(self) -> list[UnitDesign]:
        """Keep each move that leaves the requests and the cost no worse."""
        params, idle = self.params, 0
        work = self.finder.work + params.redesign_work * self.budget.effort
        while (
            idle < params.moves_a_unit * (len(self.units) + len(self.ideal))
            and self.finder.work < work
        ):
            wanting = [
                g
                for g in np.flatnonzero((self.waiting > 0) | (self.excess > 0)).tolist()
                if g in self.ideal
            ]
            if not (wanting and self.budget.running()):
                break
            self.budget.progress("dearer chains", self.finder.work, work)
            before, drawn = self._objective(), self.rng.choice(wanting, 2).tolist()
            lifted, added = self._move(min(drawn, key=self.instance.level.__getitem__), wanting)
            idle = 0 if (after := self._objective()) < before else idle + 1
            if after > before:
                for unit in added:
                    self._release(unit)
                for unit in lifted:
                    self._place(unit)
        return list(self.units)

    def _move(self, group: int, wanting: list[int]) -> tuple[list[UnitDesign], list[UnitDesign]]:
        """Lift some units in a group's way and some in theirs, and insert all of them again."""
        rng, params, way = self.rng, self.params, self.ideal[group][0].resources
        lifted: list[UnitDesign] = []
        for _ in range(rng.integers(1, params.most_lifted + 1)):
            near = list(self.users[rng.choice(way)] if rng.random() > params.whim else self.units)
            if near:
                drawn = [near[index] for index in rng.integers(len(near), size=2)]
                lifted.append(unit := max(drawn, key=lambda own: self.instance.level[own.group]))
                self._release(unit)
                way = np.concatenate([way, unit.resources])
        if (
            own := [unit for unit in self.units if unit.group == group][-2:]
            if rng.random() < 0.5
            else []
        ):
            for unit in own:
                self._release(unit)
            lifted += own
        others = rng.permutation(wanting)[: params.others_tried].tolist()
        order = [
            group,
            *rng.permutation(sorted({unit.group for unit in lifted} - {group})).tolist(),
        ]
        order += [other for other in others if other not in order]
        if rng.random() > params.whim:
            order.sort(key=self.instance.level.__getitem__)
        self._set_prices(thrifty=rng.random() < params.thrift)
        return lifted, [
            unit for own in order for unit in self._insert(own, rng.random() < params.whim)
        ]

    def _set_prices(self, thrifty: bool) -> None:
        """The scarcer a resource, the dearer."""
        free = self.occupancy.free.sum(axis=0)
        price = (1 + self.rng.random(len(free))) / np.sqrt(1 + free)
        self.finder.set_prices(
            price, price.min() / (1 + self.modes.cost.max()) if thrifty else None
        )

    def _insert(self, group: int, whim: bool) -> list[UnitDesign]:
        added = []
        while (waiting := int(self.waiting[group])) > 0:
            units = {}
            for load in self.modes.loads(group, waiting):
                if not (
                    unit := self.finder.find(group, load, self.params.branches, self.occupancy)
                ):
                    break
                units[load] = unit
            if not units:
                break
            splits = Splits(
                {load: self.finder.price_of(unit) for load, unit in units.items()}, waiting
            )
            load = int(self.rng.choice(list(units))) if whim else max(splits.units(waiting))[0]
            carries = min(
                waiting, *(int(self.modes.holds[own.mode]) for own in units[load].segments)
            )
            added.append(units[load].of(group, carries))
            self._place(added[-1])
        return added

    def _objective(self) -> tuple[int, ...]:
        return *self.instance.by_level(self.waiting), int(self.excess.sum())

    def _place(self, unit: UnitDesign) -> None:
        self._account(unit, 1)
        for units in (self.units, *(self.users[resource] for resource in unit.resources.tolist())):
            units[unit] = None

    def _release(self, unit: UnitDesign) -> None:
        self._account(unit, -1)
        for units in (self.units, *(self.users[resource] for resource in unit.resources.tolist())):
            del units[unit]

    def _account(self, unit: UnitDesign, by: int) -> None:
        for mode, arcs, layer in unit.segments:
            self.occupancy.take(layer, self.modes.width[mode], arcs, by)
        self.waiting[unit.group] -= by * unit.carries
        self.excess[unit.group] += by * unit.cost
