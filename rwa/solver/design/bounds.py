"""What the quotes at some weights prove about the cost, the spectrum and the blocking."""

import math
from collections.abc import Callable

import numpy as np

from rwa.solver.bounds.findings import ProvedBounds
from rwa.solver.bounds.weighting import Aim, Weighting, no_weights
from rwa.solver.core.instance import Instance
from rwa.solver.design.chains import ModeTable
from rwa.solver.design.pricing import Quotes
from rwa.solver.design.splitting import Splits
from rwa.solver.kernels.jit import Array


class DesignBounds:
    """Costs are in steps, and leave the lit lightpaths out."""

    def __init__(self, instance: Instance, modes: ModeTable) -> None:
        self.instance, self.modes, self.cost = instance, modes, 0
        self.for_all = self.at_cost = no_weights(instance)
        self.spectrum = self.spectrum_at_cost = self.for_all.wavelengths(
            0, bool(instance.count.any())
        )
        self.blocking = [self.for_all]

    def take_cheapest(self, weights: Array, quotes: dict[int, Quotes], a_step: int) -> None:
        """Quotes in which each step of cost has a price above any unit's weights."""
        outweighs = a_step * (int(self.instance.count.sum()) + 1)

        def price(least: float) -> int:
            steps, weight = divmod(_whole(least), a_step)
            return steps * outweighs + weight

        cost, need = divmod(self._total(quotes, price), outweighs)
        weighting = self._weighting(weights, 0 * self.instance.count)
        if (cost, bound := weighting.wavelengths(need, True)) > (
            self.cost,
            self.spectrum_at_cost,
        ) and quotes:
            self.cost, self.at_cost, self.spectrum_at_cost = (
                cost,
                weighting,
                max(bound, self.spectrum),
            )

    def take_any(self, weights: Array, quotes: dict[int, Quotes], blocking: bool) -> None:
        """Quotes that leave cost aside."""
        count, price = self.instance.count, 0 * self.instance.count
        for group, own in quotes.items():
            each = (
                _whole(least) // min(load, int(count[group]))
                for load, least in own.least.items()
                if least < math.inf
            )
            price[group] = min(each, default=0)
        weighting = self._weighting(weights, price)
        self.blocking += [weighting] * blocking
        if (
            bound := weighting.wavelengths(self._total(quotes, _whole), bool(quotes))
        ) > self.spectrum:
            self.for_all, self.spectrum, self.spectrum_at_cost = (
                weighting,
                bound,
                max(bound, self.spectrum_at_cost),
            )

    def proved(self, served: tuple[int, ...], cost: int, used: int) -> ProvedBounds:
        proved = ProvedBounds(
            self.for_all, self.spectrum, cost <= self.cost and used <= self.spectrum_at_cost
        )
        proved.at_cost, proved.cost, proved.spectrum_at_cost = (
            self.at_cost,
            self.cost,
            self.spectrum_at_cost,
        )
        if sum(served) < self.instance.count.sum():
            proved.add_blocking(self.instance, served, used, self.strongest)
            proved.optimal &= cost == 0  # no weights bound the cost of some of the requests
        return proved

    def strongest(self, aim: Aim) -> Weighting:
        return max(self.blocking, key=lambda weighting: weighting.bound(aim))

    def _weighting(self, weights: Array, price: Array) -> Weighting:
        return Weighting(self.instance, self.instance.cuts, weights.astype(np.int64), price)

    def _total(self, quotes: dict[int, Quotes], price: Callable[[float], int]) -> int:
        total = 0
        for group, own in quotes.items():
            if prices := {
                load: price(least) for load, least in own.least.items() if least < math.inf
            }:
                total += int(Splits(prices, int(self.instance.count[group])).least[-1])
        return total


def _whole(least: float) -> int:
    """A lower bound without its tie-breaking prices, which add up to less than a half."""
    return math.ceil(least - 0.5)
