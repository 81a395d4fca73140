"""Finding the weights that prove the best bounds: cheap prices first, then the linear program."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.bounding.program import dual_prices
from rwa.planning.bounding.proof import Proof
from rwa.planning.fractional import Fractional
from rwa.planning.inputs.problem import Problem

Steps = tuple[tuple[int, int], ...]  # a sharpness, and the passes at it
FIRST_STEPS = (8, 4), (24, 4), (64, 8), (160, 12)
LATER_STEPS = (400, 30), (1000, 60), (2000, 90)
FEW_TASKS = 600  # with no more, HiGHS is quicker than the later steps
FINEST = 1_000_000  # the largest weight
SCALES = 1, 2, 3, 4, 6, 12, 100, 10_000  # tried in turn, since small weights are easy to read
SLACK = 1e-7


class Bound:
    """The best proof so far for one aim, and whether better weights can still exist."""

    def __init__(self, problem: Problem, rejecting: bool) -> None:
        self.problem, self.settled = problem, False
        graph, first = problem.graph, problem.screening.routes
        self.fractional = Fractional(graph, problem.relaxed, first, False, rejecting)
        self.fractional.carry(problem.count)
        nothing = np.zeros(graph.channels, np.int64), np.zeros(len(problem.tasks), np.int64)
        self.proof = Proof(problem.spectrum, *nothing)
        self.prices = np.ones(graph.channels)  # the last balanced prices, to guide the search

    @property
    def value(self) -> int:
        return self.score(self.proof)[-1]

    def score(self, proof: Proof) -> tuple[int, ...]:
        """Higher is stronger. The last entry is the bound itself."""
        raise NotImplementedError

    def slots(self) -> Array:
        """[channel] the capacity that the flows are to fit in."""
        raise NotImplementedError

    def rules_out_better(self, objective: float) -> bool:
        """Whether a flow with this objective shows that no weights prove more."""
        raise NotImplementedError

    def balance(self, carry_on: Callable[[], bool], steps: Steps = FIRST_STEPS) -> None:
        """Sharpen the prices step by step, and try weights made from them."""
        fractional = self.fractional
        for sharpness, passes in steps:
            slots, total = self.slots(), np.zeros(self.problem.graph.channels)
            for turn in range(passes):
                if not carry_on():
                    return
                fractional.balance(slots, sharpness, 0.01 / sharpness)
                total += (fractional.price - fractional.flows.floor) * (turn + 1)
            self.prices = total / (passes * (passes + 1) / 2)
            for price in _variants(self.prices, slots):
                self.consider(price)
            if not fractional.rejecting and not fractional.flows.load[slots == 0].any():
                congestion = fractional.congestion(slots)
                self.settled = np.array_equal(slots, self.slots()) and self.rules_out_better(
                    congestion
                )
            if self.settled:
                return

    def tighten(self, effort: float, carry_on: Callable[[], bool]) -> None:
        """Sharpen further, then get the exact weights from HiGHS, while either may add to it."""
        if not self.settled and len(self.fractional.tasks) > FEW_TASKS:
            self.balance(carry_on, LATER_STEPS)
        again = True  # a higher bound has more slots, which makes it a new program
        while again and not self.settled and carry_on():
            again, slots = False, self.slots()
            for objective, price in dual_prices(self.fractional, slots, effort, carry_on):
                self.consider(price)
                if not np.array_equal(slots, self.slots()):
                    again = True
                    break
                self.settled = self.rules_out_better(objective)
                if self.settled:
                    break

    def consider(self, price: Array) -> None:
        if price.max(initial=0) > 0:
            proof = self._rounded(price, FINEST)
            self.proof = max(self.proof, proof, key=self.score)

    def simplest(self) -> Proof:
        """The proof with the smallest weights that is as strong."""
        weights, score = self.proof.weights, self.score(self.proof)
        for scale in SCALES if weights.any() else ():
            if self.score(proof := self._rounded(weights, scale)) >= score:
                return proof
        return self.proof

    def _rounded(self, price: Array, scale: int) -> Proof:
        weights = np.rint(price * (scale / price.max()))
        distance = self.fractional.survey(weights)
        return Proof(self.problem.spectrum, weights.astype(np.int64), distance.astype(np.int64))


def _variants(price: Array, slots: Array) -> Iterator[Array]:
    """The prices, and the cuts that they suggest. A channel with no slots is weighed heavily."""
    top = price[slots > 0].max(initial=0) or 1.0
    yield np.where(slots > 0, price, 8 * top)
    for share in (0.6, 0.2, 0.03):
        yield np.where(slots > 0, price > share * top, 1.0)


class WavelengthBound(Bound):
    """The fewest wavelengths that can carry every routable unit."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, rejecting=False)
        self.short = False  # some weights have shown that capacity is too short for that

    def score(self, proof: Proof) -> tuple[int, ...]:
        return (proof.wavelengths(self.problem.count),)

    def consider(self, price: Array) -> None:
        super().consider(price)
        self.short |= not self.proof.fits(self.problem.count)

    def slots(self) -> Array:
        spectrum, wavelengths = self.problem.spectrum, max(self.value, 1)
        layers = spectrum.layers(self.prices + 0.01, wavelengths)
        if self.short or len(layers) < wavelengths:
            return spectrum.fibres * float(wavelengths)
        return layers.slots(0, wavelengths)

    def rules_out_better(self, objective: float) -> bool:
        return objective <= 1 + SLACK


class BlockingBound(Bound):
    """The fewest routable units that any plan blocks."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, rejecting=True)

    def score(self, proof: Proof) -> tuple[int, ...]:
        count = self.problem.count
        return (int(count.sum()) - proof.most(count),)

    def consider(self, price: Array) -> None:
        super().consider(np.where(self.problem.spectrum.endless, 0, price))

    def slots(self) -> Array:
        spectrum = self.problem.spectrum
        return np.minimum(spectrum.width.astype(np.float64) @ spectrum.free, 1e7)

    def rules_out_better(self, objective: float) -> bool:
        return math.ceil(objective - SLACK) <= self.value
