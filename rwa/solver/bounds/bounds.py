"""The bounds of one instance, and what they prove about a solution."""

from functools import cached_property

from rwa.solver.bounds.search import BlockingBound, WavelengthBound
from rwa.solver.bounds.weighting import Weighting
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution


class Bounds:
    def __init__(self, context: Context) -> None:
        self.context, self.instance, params = context, context.instance, context.params
        self.wavelengths = WavelengthBound(context)
        context.budget.progress("bound", 0, 1)
        budget = context.budget.at_most(params.time.first_bound)
        self.wavelengths.balance(budget.running, params.bound.first_steps)

    @cached_property
    def blocking(self) -> BlockingBound:
        """Worked out only once something has been blocked."""
        bound, params = BlockingBound(self.context), self.context.params
        bound.consider(self.wavelengths.best.weights)
        budget = self.context.budget.at_most(params.time.blocking_bound)
        bound.balance(budget.running, params.bound.first_steps)
        return bound

    def tighten(self, solution: Solution, effort: float, budget: Budget) -> None:
        """Spend more on whichever bound this solution falls short of."""
        blocked = int((self.instance.count - self.instance.served(solution)).sum())
        bound = self.blocking if blocked else self.wavelengths
        reached = blocked or len(self.instance.layers.in_use(solution))
        if bound.value < reached:
            budget = budget.at_most(self.context.params.time.tightening)
            budget.progress("bound", 0, 1, "linear program")
            bound.tighten(effort, lambda: budget.running() and bound.value < reached)

    def could_serve_more(self, solution: Solution, priority: int) -> bool:
        """Whether a plan might serve more units of at least this priority."""
        groups = self.instance.priority >= priority
        count, served = self.instance.count * groups, self.instance.served(solution)[groups].sum()
        return served < count.sum() and served < self.blocking.best.most(count)

    def fewest_wavelengths(self, solution: Solution) -> int:
        """A lower bound for the units that this solution serves."""
        if solution.complete:
            return self.wavelengths.value
        served = self.instance.served(solution)
        return max(bound.best.wavelengths(served) for bound in (self.wavelengths, self.blocking))

    def are_met(self, solution: Solution) -> bool:
        """Whether there is nothing left to search for but shorter routes."""
        if any(self.could_serve_more(solution, level) for level in self.instance.priorities):
            return False
        return len(self.instance.layers.in_use(solution)) <= self.fewest_wavelengths(solution)

    def prove_optimal(self, weighting: Weighting, solution: Solution, used: int) -> bool:
        """Whether these weights prove optimal a solution that blocks some units."""
        instance, served = self.instance, self.instance.served(solution)
        for priority in instance.priorities:
            groups = instance.priority >= priority
            if served[groups].sum() < weighting.most(instance.count * groups):
                return False
        if used <= max(instance.spectrum.lit.sum(), 1):
            return True
        return weighting.most(instance.count, used - 1) < int(served.sum())
