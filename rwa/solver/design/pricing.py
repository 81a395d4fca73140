"""One pass over all groups at some prices: each one's best units, and a bound on any others.

A unit's price is that of its spectrum, plus `step_price` for each step of its cost. With no
`step_price`, cost outweighs any price of spectrum.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.design.chains import ChainFinder
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.splitting import Splits
from rwa.solver.design.units import UnitDesign
from rwa.solver.kernels.jit import Array

_Need = tuple[int, int]  # the first of some groups that are alike, and a size


class Quotes(NamedTuple):
    """What units for one group cost at some prices, by their size."""

    units: dict[int, UnitDesign]  # the cheapest that is known
    least: dict[int, float]  # no unit that works has a lower price


class DesignPricer:
    """Quotes the groups. It remembers every unit that it finds, as a choice for later."""

    def __init__(self, context: Context, modes: ModeTable) -> None:
        self.instance = context.instance
        self.budget = context.budget
        self.modes = modes
        self.finder = ChainFinder(self.instance, modes)
        self._groups = np.flatnonzero(self.instance.count).tolist()
        self._known: dict[_Need, dict[tuple[bytes, bytes, int], UnitDesign]] = defaultdict(dict)
        self._impossible: set[_Need] = set()

    def quotes(self, price: Array, step_price: float | None, branches: int) -> dict[int, Quotes]:
        """By group. Once the time is up, one that was quoted before gets no search and no bound."""
        self.finder.set_prices(price, step_price)
        found: dict[_Need, tuple[UnitDesign | None, float]] = {}
        quotes = {}
        for done, group in enumerate(self._groups):
            self.budget.progress("regenerators", done, len(self._groups))
            quotes[group] = Quotes({}, {})
            for size in self.modes.useful_sizes(group, int(self.instance.count[group])):
                need = int(self.modes.first_alike[group]), size
                if need not in found:
                    found[need] = self._best(need, branches)
                unit, least = found[need]
                quotes[group].least[size] = least
                if unit:
                    quotes[group].units[size] = unit
        return quotes

    def cheapest_split(self, group: int, quotes: Quotes) -> list[UnitDesign]:
        """The units of least cost for all of a group's requests. The last prices break ties."""
        count = int(self.instance.count[group])
        splits = self._splits(quotes, count, extra_step_price=self.finder.step_price * count)
        return _units_of(group, quotes, splits, count)

    def best_split(self, group: int, quotes: Quotes, blocking_price: float) -> list[UnitDesign]:
        """The units of least price at the last prices, where blocking a request has a price too."""
        count = int(self.instance.count[group])
        splits = self._splits(quotes, count)
        choices = (count, 0) if self.modes.completes_half[group] else range(count, -1, -1)

        def total_price(served: int) -> float:
            return splits.least[served] + (count - served) * blocking_price

        return _units_of(group, quotes, splits, min(choices, key=total_price))

    def choices(self, unit: UnitDesign) -> list[UnitDesign]:
        """The known units that could take this one's place at the same cost."""
        size = self.modes.useful_sizes(unit.group, unit.carries)[-1]
        known = self._known[int(self.modes.first_alike[unit.group]), size]
        return [other for other in known.values() if other.cost == unit.cost]

    def _splits(self, quotes: Quotes, count: int, extra_step_price: float = 0.0) -> Splits:
        prices = {
            size: self.finder.price_of(unit) + extra_step_price * unit.cost
            for size, unit in quotes.units.items()
        }
        return Splits(prices, count)

    def _best(self, need: _Need, branches: int) -> tuple[UnitDesign | None, float]:
        """The cheapest unit that is found or known, and a lower bound on the price of any."""
        if need in self._impossible:
            return None, math.inf
        known = self._known[need]
        least = 0.0
        if self.budget.running() or not known:
            unit = self.finder.find(*need, branches)
            least = self.finder.least
            if unit:
                known.setdefault((unit.resources.tobytes(), unit.usage.tobytes(), unit.cost), unit)
                if not self.finder.gave_up:
                    return unit, least
            elif least == math.inf:
                self._impossible.add(need)
        return min(known.values(), key=self.finder.price_of, default=None), least


def _units_of(group: int, quotes: Quotes, splits: Splits, served: int) -> list[UnitDesign]:
    return [quotes.units[size].serving(group, carries) for size, carries in splits.units(served)]
