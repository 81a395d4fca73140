"""The bounds of one problem, and what they prove about a plan for it."""

from dataclasses import replace
from functools import cached_property

from rwa.model import Certificate, Plan
from rwa.planning.assembly import named_weights
from rwa.planning.bounding.bounds import BlockingBound, WavelengthBound
from rwa.planning.bounding.proof import Proof
from rwa.planning.clock import Clock
from rwa.planning.inputs.problem import Problem
from rwa.planning.inputs.spectrum import Layers
from rwa.routing.legs import Legs


class Claims:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock = problem, clock
        self.wavelengths = WavelengthBound(problem)
        clock.progress("bound", 0, 1)
        self.wavelengths.balance(clock.at_most(0.15).running)

    @cached_property
    def blocking(self) -> BlockingBound:
        """Worked out only once something has been blocked."""
        bound = BlockingBound(self.problem)
        bound.consider(self.wavelengths.proof.weights)
        bound.balance(self.clock.at_most(0.3).running)
        return bound

    def tighten(self, legs: Legs, layers: Layers, effort: float, clock: Clock) -> None:
        """Spend more on whichever bound these legs fall short of."""
        blocked = int((self.problem.count - self.problem.served(legs)).sum())
        bound = self.blocking if blocked else self.wavelengths
        reached = blocked or len(layers.in_use(legs))
        if bound.value < reached:
            clock = clock.at_most(0.4)
            clock.progress("bound", 0, 1, "linear program")
            bound.tighten(effort, lambda: clock.running() and bound.value < reached)

    def could_serve_more(self, legs: Legs, priority: int) -> bool:
        """Whether a plan might serve more units of at least this priority."""
        tasks = self.problem.priority >= priority
        count, served = self.problem.count * tasks, self.problem.served(legs)[tasks].sum()
        return served < count.sum() and served < self.blocking.proof.most(count)

    def fewest_wavelengths(self, legs: Legs) -> int:
        """A lower bound for the units that these legs serve."""
        served = self.problem.served(legs)
        if served.sum() == self.problem.count.sum():
            return self.wavelengths.value
        return max(b.proof.wavelengths(served) for b in (self.wavelengths, self.blocking))

    def certify(self, plan: Plan, legs: Legs) -> Plan:
        """The plan with its bounds, their certificate, and whether they prove it optimal."""
        problem, used = self.problem, plan.summary.wavelengths
        unfinished = {name: task.demand for task in problem.tasks for name, _ in task.units}
        for spare in (one for one in plan.unlisted if one.demand in unfinished):
            if spare.role == "working" or unfinished[spare.demand].protection != "none":
                return plan  # it might serve an open unit, which no proof accounts for
        verdicts = problem.screening.impossible
        impossible = sum(len(problem.tasks[task].units) for task in verdicts)
        unproved = sum(
            len(problem.tasks[task].units) for task in verdicts if not verdicts[task].proved
        )
        certificate = Certificate(named_weights(problem, self.wavelengths.simplest().weights))
        optimal, must_block = used <= self.wavelengths.value, 0
        if plan.summary.blocked > impossible:
            proof, must_block = self.blocking.simplest(), self.blocking.value
            optimal = self._proves_optimal(proof, legs, used)
            if not optimal and self._proves_optimal(self.blocking.proof, legs, used):
                proof, optimal = self.blocking.proof, True
            certificate = replace(
                certificate, blocking_weights=named_weights(problem, proof.weights)
            )
        summary = replace(
            plan.summary,
            lower_bound=self.wavelengths.value,
            blocked_bound=impossible - unproved + must_block,
            optimal=optimal and not unproved,
        )
        return replace(plan, summary=summary, certificate=certificate)

    def _proves_optimal(self, proof: Proof, legs: Legs, used: int) -> bool:
        problem, served = self.problem, self.problem.served(legs)
        for priority in problem.priorities:
            tasks = problem.priority >= priority
            if served[tasks].sum() < proof.most(problem.count * tasks):
                return False
        if used <= max(problem.spectrum.lit.sum(), 1):
            return True
        return proof.most(problem.count, used - 1) < int(served.sum())
