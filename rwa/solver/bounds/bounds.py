"""The bounds of one instance, and what they prove about a solution."""

from dataclasses import replace
from functools import cached_property

from rwa.solver.bounds.findings import ProvedBounds, aims_in_order
from rwa.solver.bounds.residues import rounded_by_residues
from rwa.solver.bounds.search import WeightSearch
from rwa.solver.bounds.weighting import Aim, Weighting
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM


class Bounds:
    """`floor` is a number of wavelengths that a complete solution is already known to need."""

    def __init__(self, context: Context, floor: int = 0, cuts: bool = True) -> None:
        self.context, self.instance, self.floor, params = (
            context,
            context.instance,
            floor,
            context.params,
        )
        self.search, self._tried_residues = WeightSearch(context), False
        self.search.seeks_cuts = cuts
        self._rounded: Weighting | None = None  # the weights that prove `floor`, with the widths
        context.budget.progress("bound", 0, 1)
        budget = context.budget.at_most(params.time.first_bound)
        self.search.balance(self.search.everything, params.bound.first_steps, budget.running)

    @property
    def wavelengths(self) -> int:
        return max(self.search.value(self.search.everything), self.floor)

    def steered(self, context: Context) -> Context:
        """The context with the cuts that have been found, for the prices to take in."""
        if len(self.search.cuts) == len(context.instance.cuts):
            return context
        return context._replace(instance=replace(context.instance, cuts=self.search.cuts))

    @cached_property
    def blocking(self) -> WeightSearch:
        """The search, once it has weights for blocking: only worked out if something is blocked."""
        search, params = self.search, self.context.params
        budget = self.context.budget.at_most(params.time.blocking_bound)
        search.balance(Aim(BLOCKED), params.bound.first_steps, budget.running)
        return search

    @cached_property
    def selection(self) -> Array | None:
        """[group] the members that are best served, where capacity is short."""
        return self.blocking.selection(
            self.context.budget.at_most(self.context.params.time.blocking_bound).running
        )

    def proved(self, solution: Solution) -> ProvedBounds:
        instance, search, used = (
            self.instance,
            self.search,
            len(self.instance.layers.in_use(solution)),
        )
        proved = ProvedBounds(
            self._rounded or search.simplest(search.everything),
            self.wavelengths,
            used <= self.wavelengths,
        )
        if not solution.complete:
            proved.add_blocking(instance, instance.carried(solution), used, self.blocking.simplest)
        return proved

    def tighten(self, solution: Solution, budget: Budget) -> None:
        """Spend more on the bounds that this solution falls short of."""
        budget, search = budget.at_most(self.context.params.time.tightening), self.search
        served = self.instance.by_level(self.instance.served(solution))
        aims = aims_in_order(self.instance, served, len(self.instance.layers.in_use(solution)))
        if not solution.complete:
            aims.insert(0, (Aim(BLOCKED), sum(reached for _, reached in aims[:-1])))
        for aim, reached in aims:
            if aim.tally == SPECTRUM and any(
                search.value(own) < figure for own, figure in aims[1:-1]
            ):
                break  # spectrum comes after the requests
            if (search if solution.complete else self.blocking).value(aim) < reached:
                budget.progress("bound", 0, 1, "linear program")
                search.tighten(aim, reached, budget.running)
        if solution.complete and self.instance.widest > 1 and self.wavelengths < aims[-1][1]:
            self._round_up(budget)

    def try_cuts(self, solution: Solution, gap: int) -> None:
        """Seek odd cuts after all, if a plan's blocking is above its bound by no more than this."""
        aim, count, search = Aim(BLOCKED), self.instance.count, self.blocking
        if 0 < (count - self.instance.served(solution)).sum() - search.value(aim) <= gap:
            search.seeks_cuts = True
            search.balance(aim, self.context.params.bound.first_steps, self.context.budget.running)

    def _round_up(self, budget: Budget) -> None:
        if self._tried_residues or self.search.short:
            return
        self._tried_residues, context = True, self.context._replace(budget=budget)
        if weighting := self.search.bottleneck(budget.running):
            plain = weighting.bound(self.search.everything)
            if (rounded := rounded_by_residues(context, weighting, plain)) > self.wavelengths:
                self.floor, self._rounded = rounded, weighting

    def most(self, count: Array) -> int:
        """The most of these members that any plan serves."""
        return min(weighting.most(count) for weighting in list(self.blocking.best.values()))

    def could_serve_more(self, solution: Solution, priority: int) -> bool:
        """Whether a plan might serve more of this priority, and as many of the higher ones."""
        level, served = (
            self.instance.priorities.index(priority),
            self.instance.by_level(self.instance.served(solution)),
        )
        blocked = self.search.everything.held[level] - served[level]
        return blocked > 0 and self.blocking.value(Aim(level, served[:level])) < blocked

    def fewest_wavelengths(self, solution: Solution) -> int:
        """A lower bound for the units that this solution serves."""
        if solution.complete:
            return self.wavelengths
        served = self.instance.served(solution)
        return max(
            w.wavelengths(w.need(served), bool(served.any()))
            for w in list(self.blocking.best.values())
        )

    def are_met(self, solution: Solution) -> bool:
        """Whether there is nothing left to search for but shorter routes."""
        if any(self.could_serve_more(solution, level) for level in self.instance.priorities):
            return False
        return len(self.instance.layers.in_use(solution)) <= self.fewest_wavelengths(solution)
