"""Finding the weights that prove the best bounds: cheap prices first, then the linear program."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rwa.solver.bounds.weighting import Weighting
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.params import Steps
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.relaxation.program import dual_prices

_SLACK = 1e-7  # for the rounding error of an objective
_UNLIMITED = 1e7  # stands for an endless capacity


class Bound:
    """The best weighting so far for one aim, and whether better weights can still exist."""

    def __init__(self, context: Context, rejecting: bool) -> None:
        self.instance, self.params, self.settled = context.instance, context.params.bound, False
        resources, count = self.instance.network.resources, self.instance.count
        self.fractional = Fractional(context, rejecting, relaxed=True)
        self.fractional.carry(count)
        self.best = Weighting(self.instance.spectrum, np.zeros(resources, np.int64), 0 * count)
        self.prices = np.ones(resources)  # the last balanced prices, to guide the search

    @property
    def layer_weights(self) -> Array:
        return self.prices + self.params.rank_floor

    @property
    def value(self) -> int:
        return self.score(self.best)[-1]

    def score(self, weighting: Weighting) -> tuple[int, ...]:
        """Higher is stronger. The last entry is the bound itself."""
        raise NotImplementedError

    def capacity(self) -> Array:
        """[resource] the capacity that the flows are to fit in."""
        raise NotImplementedError

    def rules_out_better(self, objective: float) -> bool:
        """Whether a flow with this objective shows that no weights prove more."""
        raise NotImplementedError

    def balance(self, carry_on: Callable[[], bool], steps: Steps) -> None:
        """Sharpen the prices step by step, and try weights made from them."""
        fractional = self.fractional
        for sharpness, passes in steps:
            capacity, total = self.capacity(), np.zeros(self.instance.network.resources)
            for turn in range(passes):
                if not carry_on():
                    return
                fractional.balance(capacity, sharpness, self.params.floor / sharpness)
                total += (fractional.price - fractional.flows.floor) * (turn + 1)
            self.prices = total / (passes * (passes + 1) / 2)
            for price in self._variants(capacity):
                self.consider(price)
            if not fractional.rejecting and not fractional.flows.load[capacity == 0].any():
                same = np.array_equal(capacity, self.capacity())
                self.settled = same and self.rules_out_better(fractional.congestion(capacity))
            if self.settled:
                return

    def tighten(self, effort: float, carry_on: Callable[[], bool]) -> None:
        """Sharpen further, then get the exact weights from HiGHS, while either may add to it."""
        if not self.settled and len(self.fractional.groups) > self.params.few_groups:
            self.balance(carry_on, self.params.later_steps)
        again = True  # a higher bound has more capacity, which makes it a new program
        while again and not self.settled and carry_on():
            again, capacity = False, self.capacity()
            for objective, price in dual_prices(
                self.fractional, capacity, self.params, effort, carry_on
            ):
                self.consider(price)
                if not np.array_equal(capacity, self.capacity()):
                    again = True
                    break
                self.settled = self.rules_out_better(objective)
                if self.settled:
                    break

    def consider(self, price: Array) -> None:
        if price.max(initial=0) > 0:
            weighting = self._rounded(price, self.params.finest)
            self.best = max(self.best, weighting, key=self.score)

    def simplest(self) -> Weighting:
        """The weighting with the smallest weights that is as strong."""
        weights, score = self.best.weights, self.score(self.best)
        for scale in self.params.scales if weights.any() else ():
            if self.score(weighting := self._rounded(weights, scale)) >= score:
                return weighting
        return self.best

    def _rounded(self, price: Array, scale: int) -> Weighting:
        weights = np.rint(price * (scale / price.max()))
        distance = self.fractional.survey(weights)
        return Weighting(
            self.instance.spectrum, weights.astype(np.int64), distance.astype(np.int64)
        )

    def _variants(self, capacity: Array) -> Iterator[Array]:
        """The prices, and the cuts that they suggest. A closed resource is weighed heavily."""
        top = self.prices[capacity > 0].max(initial=0) or 1.0
        yield np.where(capacity > 0, self.prices, self.params.closed_weight * top)
        for share in self.params.cut_shares:
            yield np.where(capacity > 0, self.prices > share * top, 1.0)


class WavelengthBound(Bound):
    """The fewest wavelengths that can carry every routable unit."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, rejecting=False)
        self.short = False  # some weights have shown that capacity is too short for that

    def score(self, weighting: Weighting) -> tuple[int, ...]:
        return (weighting.wavelengths(self.instance.count),)

    def consider(self, price: Array) -> None:
        super().consider(price)
        self.short |= not self.best.fits(self.instance.count)

    def capacity(self) -> Array:
        spectrum, wavelengths = self.instance.spectrum, max(self.value, 1)
        layers = spectrum.layers(self.layer_weights, wavelengths)
        if self.short or len(layers) < wavelengths:
            return spectrum.fibres * float(wavelengths)
        return layers.capacity(0, wavelengths)

    def rules_out_better(self, objective: float) -> bool:
        return objective <= 1 + _SLACK


class BlockingBound(Bound):
    """The fewest routable units that any plan blocks."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, rejecting=True)

    def score(self, weighting: Weighting) -> tuple[int, ...]:
        count = self.instance.count
        return (int(count.sum()) - weighting.most(count),)

    def consider(self, price: Array) -> None:
        super().consider(np.where(self.instance.spectrum.endless, 0, price))

    def capacity(self) -> Array:
        spectrum = self.instance.spectrum
        return np.minimum(spectrum.size.astype(np.float64) @ spectrum.free, _UNLIMITED)

    def rules_out_better(self, objective: float) -> bool:
        return math.ceil(objective - _SLACK) <= self.value
