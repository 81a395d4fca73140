"""What the quotes at some whole weights prove. It all goes into the ledger of the bounds.

A group's *quotes* include, for each size of unit, a price that no unit of that size is under.
"""

import math
from collections.abc import Callable

import numpy as np

from rwa.solver.bounds.ledger import BoundLedger
from rwa.solver.bounds.weighting import Weighting
from rwa.solver.core.instance import Instance
from rwa.solver.design.pricing import Quotes
from rwa.solver.design.splitting import Splits
from rwa.solver.kernels.jit import Array


def record_least_cost(
    ledger: BoundLedger, weights: Array, quotes: dict[int, Quotes], step_price: int
) -> None:
    """Bound the cost, and the spectrum at that cost.

    The quotes must be at a `step_price` that is above the weight of any one unit.
    """
    if not quotes:
        return
    instance = ledger.instance
    outweighs_all = step_price * (int(instance.count.sum()) + 1)

    def cost_then_weight(least: float) -> int:
        steps, weight = divmod(_whole(least), step_price)
        return steps * outweighs_all + weight

    cost, need = divmod(_least_total(instance, quotes, cost_then_weight), outweighs_all)
    weighting = _weighting(instance, weights, np.zeros_like(instance.count))
    ledger.raise_cost(cost, weighting.wavelengths(need, any_lightpath=True), weighting)


def record_any_cost(
    ledger: BoundLedger, weights: Array, quotes: dict[int, Quotes], for_blocking: bool
) -> None:
    """Bound the spectrum, and perhaps the blocking. The quotes must leave cost aside."""
    instance = ledger.instance
    price = np.zeros_like(instance.count)  # [group] the least share of one request in a unit
    for group, quote in quotes.items():
        count = int(instance.count[group])
        shares = (_whole(least) // min(size, count) for size, least in _possible(quote).items())
        price[group] = min(shares, default=0)
    weighting = _weighting(instance, weights, price)
    need = _least_total(instance, quotes, _whole)
    ledger.raise_spectrum(weighting.wavelengths(need, any_lightpath=bool(quotes)), weighting)
    if for_blocking:
        ledger.keep(weighting)


def _weighting(instance: Instance, weights: Array, price: Array) -> Weighting:
    return Weighting(instance, instance.cuts, weights.astype(np.int64), price)


def _least_total(
    instance: Instance, quotes: dict[int, Quotes], whole_price: Callable[[float], int]
) -> int:
    """The least that all requests pay together, however each group is split into units."""
    total = 0
    for group, quote in quotes.items():
        prices = {size: whole_price(least) for size, least in _possible(quote).items()}
        if prices:
            total += int(Splits(prices, int(instance.count[group])).least[-1])
    return total


def _possible(quote: Quotes) -> dict[int, float]:
    """The least price of each size that a unit might have."""
    return {size: least for size, least in quote.least.items() if least < math.inf}


def _whole(least: float) -> int:
    """A lower bound without its tie-breaking prices, which add up to less than a half."""
    return math.ceil(least - 0.5)
