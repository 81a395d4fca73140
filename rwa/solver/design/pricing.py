"""One pass over all groups at some prices: each one's best units, and a bound on any others."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.design.chains import ChainFinder, ModeTable, UnitDesign
from rwa.solver.design.splitting import Splits
from rwa.solver.kernels.jit import Array


class Quotes(NamedTuple):
    """For one group, by load."""

    units: dict[int, UnitDesign]
    least: dict[int, float]  # no unit that works has a lower price


class DesignPricer:
    """Remembers every unit that it finds, as a choice for later."""

    def __init__(self, context: Context, modes: ModeTable) -> None:
        self.instance, self.budget, self.modes = context.instance, context.budget, modes
        self.finder, self.groups = (
            ChainFinder(self.instance, modes),
            np.flatnonzero(self.instance.count).tolist(),
        )
        self.known: dict[tuple[int, int], dict[bytes, UnitDesign]] = defaultdict(
            dict
        )  # by twin and load
        self._hopeless: set[tuple[int, int]] = set()

    def quotes(self, price: Array, a_step: float | None, branches: int) -> dict[int, Quotes]:
        """Once the time is up, groups that have been quoted before get no search and no bound."""
        self.finder.set_prices(price, a_step)
        found: dict[tuple[int, int], tuple[UnitDesign | None, float]] = {}
        quotes = {}
        for done, group in enumerate(self.groups):
            self.budget.progress("regenerators", done, len(self.groups))
            own = quotes[group] = Quotes({}, {})
            for load in self.modes.loads(group, int(self.instance.count[group])):
                if (key := (int(self.modes.twin[group]), load)) not in found:
                    found[key] = self._best(key, branches)
                unit, own.least[load] = found[key]
                if unit:
                    own.units[load] = unit
        return quotes

    def split(
        self, group: int, quotes: Quotes, a_blocked: float = math.inf, by_cost: bool = False
    ) -> list[UnitDesign]:
        """A group's cheapest units at the last prices, where blocking a request has a price."""
        count = int(self.instance.count[group])
        a_step = self.finder.a_step * count * by_cost  # more, so that it outweighs a whole split
        splits = Splits(
            {
                load: self.finder.price_of(unit) + a_step * unit.cost
                for load, unit in quotes.units.items()
            },
            count,
        )
        served = count
        if a_blocked < math.inf:
            choices = (count, 0) if self.modes.whole[group] else range(count, -1, -1)
            served = min(choices, key=lambda own: splits.least[own] + (count - own) * a_blocked)
        return [quotes.units[load].of(group, carries) for load, carries in splits.units(served)]

    def choices(self, unit: UnitDesign) -> list[UnitDesign]:
        """The known units that could take this one's place at the same cost."""
        twin, loads = int(self.modes.twin[unit.group]), self.modes.loads(unit.group, unit.carries)
        return [own for own in self.known[twin, loads[-1]].values() if own.cost == unit.cost]

    def _best(self, key: tuple[int, int], branches: int) -> tuple[UnitDesign | None, float]:
        if key in self._hopeless:
            return None, math.inf
        known, least, finder = self.known[key], 0.0, self.finder
        if self.budget.running() or not known:
            unit, least = finder.find(*key, branches), finder.least
            if unit:
                known.setdefault(
                    unit.resources.tobytes() + unit.usage.tobytes() + b"%d" % unit.cost, unit
                )
                if not finder.gave_up:
                    return unit, least
            elif least == math.inf:
                self._hopeless.add(key)
        return min(known.values(), key=finder.price_of, default=None), least
