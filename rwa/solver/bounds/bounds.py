"""The bounds that steer a search: when to look for stronger ones, and whether they are met."""

from dataclasses import replace
from functools import cached_property
from threading import Lock

from rwa.solver.bounds.ledger import BoundLedger, ProvedBounds, aims_in_order
from rwa.solver.bounds.residues import rounded_by_residues
from rwa.solver.bounds.search import WeightSearch
from rwa.solver.bounds.weighting import Aim, Weighting
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.core.objective import Objective
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM


class Bounds:
    """The bounds on the members of one instance. Creating it finds a first one on the spectrum.

    `floor` is a number of wavelengths that a complete solution is already known to need.
    """

    def __init__(self, context: Context, floor: int = 0, seek_cuts: bool = True) -> None:
        self.context = context
        self.instance = context.instance
        self.ledger = BoundLedger(context.instance, floor)
        self.search = WeightSearch(context, self.ledger, seek_cuts)
        self._has_blocking_weights = False
        self._blocking_lock = Lock()  # rounds on several threads may need those weights at once
        self._tried_residues = False
        context.budget.progress("bound", 0, 1)
        budget = context.budget.at_most(context.params.time.first_bound)
        self._balance(self.ledger.everything, budget)

    @property
    def wavelengths(self) -> int:
        """The fewest that a complete solution takes; on the flexible grid, its highest slot."""
        return self.ledger.spectrum

    @property
    def short(self) -> bool:
        """Whether capacity has been proved too small for all the members."""
        return self.search.short

    @property
    def layer_weights(self) -> Array:
        """[resource] its congestion, by which wavelengths can be ranked for their room."""
        return self.search.layer_weights

    def with_cuts(self, context: Context) -> Context:
        """The context with the cuts that have been found, for the prices to take in."""
        if len(self.search.cuts) == len(context.instance.cuts):
            return context
        return context.of(replace(context.instance, cuts=self.search.cuts))

    @cached_property
    def selection(self) -> Array | None:
        """[group] the members that are best served, where capacity is short."""
        self._need_blocking_weights()
        return self.search.selection(self._blocking_budget().running)

    def proved(self, reached: Objective) -> ProvedBounds:
        return self.ledger.proved(reached, self._simplest)

    def tighten(self, solution: Solution, budget: Budget) -> None:
        """Spend more on the bounds that this solution falls short of."""
        instance = self.instance
        budget = budget.at_most(self.context.params.time.stage_share)
        blocked = instance.by_level(instance.count - instance.served(solution))
        used = len(instance.layers.in_use(solution))
        aims = aims_in_order(instance, blocked, used)
        by_priority = aims[:-1]
        if not solution.complete:
            self._need_blocking_weights()
            aims.insert(0, (Aim(BLOCKED), sum(blocked)))
        for aim, reached in aims:
            if aim.tally == SPECTRUM and not self._all_met(by_priority):
                break  # the spectrum matters only once the blocking is proved
            if self.ledger.value(aim) < reached:
                budget.progress("bound", 0, 1, "linear program")
                self.search.tighten(aim, reached, budget.running)
        if solution.complete and instance.widest > 1 and self.wavelengths < used:
            self._round_up(budget)

    def strongest(self, aim: Aim, reached: int) -> Weighting:
        """Simple weights for an aim's best bound. The search for them stops at a plan's figure."""
        if aim.tally != SPECTRUM:
            self._need_blocking_weights()
        if self.ledger.value(aim) < reached:
            self.search.tighten(aim, reached, self.context.budget.running)
        return self.search.simplest(aim)

    def try_cuts(self, solution: Solution, gap: int) -> None:
        """Seek odd cuts after all, if a plan's blocking is above its bound by no more than this."""
        self._need_blocking_weights()
        blocked = (self.instance.count - self.instance.served(solution)).sum()
        if 0 < blocked - self.ledger.value(Aim(BLOCKED)) <= gap:
            self.search.seeks_cuts = True
            self._balance(Aim(BLOCKED), self.context.budget)

    def most(self, count: Array) -> int:
        """Of `count[group]` members, the most that any plan serves."""
        self._need_blocking_weights()
        return min(weighting.most(count) for weighting in self.ledger.weightings)

    def could_serve_more(self, solution: Solution, priority: int) -> bool:
        """Whether a plan might serve more of this priority, and as many of the higher ones."""
        level = self.instance.priorities.index(priority)
        served = self.instance.by_level(self.instance.served(solution))
        blocked = self.ledger.everything.must_serve[level] - served[level]
        if blocked <= 0:
            return False
        self._need_blocking_weights()
        return self.ledger.value(Aim(level, served[:level])) < blocked

    def fewest_wavelengths(self, solution: Solution) -> int:
        """A lower bound for the members that this solution serves."""
        if solution.complete:
            return self.wavelengths
        self._need_blocking_weights()
        served = self.instance.served(solution)
        return max(
            weighting.wavelengths(weighting.need(served), bool(served.any()))
            for weighting in self.ledger.weightings
        )

    def are_met(self, solution: Solution) -> bool:
        """Whether there is nothing left to search for but shorter routes."""
        if any(self.could_serve_more(solution, priority) for priority in self.instance.priorities):
            return False
        return len(self.instance.layers.in_use(solution)) <= self.fewest_wavelengths(solution)

    def _all_met(self, aims: list[tuple[Aim, int]]) -> bool:
        return all(self.ledger.value(aim) >= reached for aim, reached in aims)

    def _balance(self, aim: Aim, budget: Budget) -> None:
        self.search.balance(aim, self.context.params.bound.first_schedule, budget.running)

    def _need_blocking_weights(self) -> None:
        """Search for them on first need, since most plans block nothing."""
        with self._blocking_lock:
            if not self._has_blocking_weights:
                self._balance(Aim(BLOCKED), self._blocking_budget())
                self._has_blocking_weights = True

    def _blocking_budget(self) -> Budget:
        return self.context.budget.at_most(self.context.params.time.stage_share)

    def _simplest(self, aim: Aim) -> Weighting:
        if aim != self.ledger.everything:
            self._need_blocking_weights()
        return self.search.simplest(aim)

    def _round_up(self, budget: Budget) -> None:
        """Try once to raise the highest slot, by the remainders that the widths leave."""
        if self._tried_residues or self.short:
            return
        self._tried_residues = True
        weighting = self.search.bottleneck(budget.running)
        if weighting:
            context = self.context._replace(budget=budget)
            plain = weighting.bound(self.ledger.everything)
            self.ledger.raise_spectrum(rounded_by_residues(context, weighting, plain), weighting)
