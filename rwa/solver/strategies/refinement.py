"""The rounds in which `rwa plan` serves more requests and takes wavelengths away."""

import itertools

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.construct.construction import Construction
from rwa.solver.construct.priced_layers import priced_layers
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.compacting import compact
from rwa.solver.improve.reassigning import reassign
from rwa.solver.improve.serving import serve_more
from rwa.solver.strategies.multistart import MultiStart


def fresh_layers(context: Context, bounds: Bounds, variant: int, short: bool) -> Construction:
    """Layers by message passing: for the most requests if capacity is `short`, else for all."""
    horizon = None if short else bounds.wavelengths
    return priced_layers(bounds.with_cuts(context), variant, horizon)


class Refinement:
    """The order of the rounds of one search, and the work that each one gets.

    An *auction round* works on the best solution or, in every other round, on fresh layers. A
    *reassignment round* first makes the loads of the links fit, and then assigns wavelengths.
    """

    def __init__(self, search: MultiStart, construction_work: float) -> None:
        self.search = search
        self.bounds = search.bounds
        self.budget = search.context.budget
        self.params = search.context.params.multi_start
        self.seconds = self.budget.seconds_left
        self.round_work = self._total_work() / self.params.rounds
        self.layers_are_cheap = construction_work < self.params.fresh_share * self.round_work

    def play_all(self) -> None:
        """Play the fixed rounds, and more while a time limit allows, until the bounds are met.

        The bounds are tightened only after a first try, which often meets them as they are.
        """
        search = self.search
        context = search.context
        search.play(self._auction_round, [0])
        search.play(self._reassignment_round, [0])
        if not search.finished:
            self.bounds.tighten(search.best, self.budget)
        tries = 0 if context.hurried else context.params.reassignment.tries
        search.play(self._reassignment_round, range(1, 1 + tries))
        rounds = self.params.hurried_rounds if context.hurried else self.params.rounds
        search.play(self._auction_round, range(1, rounds))
        self.bounds.tighten(search.best, self.budget)
        if self.budget.timed and not search.finished:
            search.play(self._timed_round, itertools.count(self.params.rounds), side_by_side=True)
            self.bounds.tighten(search.best, self.budget)

    def _total_work(self) -> float:
        """Protected and wide lightpaths are slower to move, so each counts as several."""
        params = self.params
        solution = self.search.best
        by_protection = np.where(solution.unit_size() > 1, 1 + params.protected_work, 1)
        by_width = 1 + params.width_work * (solution.width - 1)
        work = params.work_per_lightpath * int(by_protection @ by_width)
        return self.budget.effort * np.clip(work, *params.work_range)

    def _auction_round(self, context: Context, number: int) -> Solution:
        if number == 0:
            work = self.round_work * self.params.first_share
            return self._improve(context, number, work, fresh=False)
        fresh = number % 2 == 0 and self.layers_are_cheap
        return self._improve(context, number, self.round_work, fresh)

    def _reassignment_round(self, context: Context, number: int) -> Solution:
        share = self.params.first_share if number == 0 else context.params.reassignment.work_share
        return reassign(context, self.search.best, self.bounds, self.round_work * share)

    def _timed_round(self, context: Context, number: int) -> Solution:
        """One of the further rounds that a time limit pays for. They grow longer as they go."""
        params = self.params
        budget = context.budget
        best = self.search.best
        note = f"{len(context.instance.layers.in_use(best))} wavelengths"
        budget.progress("refinement", self.seconds - budget.seconds_left, self.seconds, note)
        if number == params.rounds:  # perhaps it is the bound that falls short
            self.bounds.search.extend(params.late_bound_effort)
            self.bounds.tighten(best, budget.silenced())
        if number % context.params.reassignment.every == 0:
            return self._reassignment_round(context.silenced(), number)
        growth = min(max(1, number / params.rounds), params.longest_round)
        work = max(self.round_work, params.work_range[0]) * growth
        return self._improve(context.silenced(), number, work, fresh=number % 2 == 0)

    def _improve(self, context: Context, number: int, work: float, fresh: bool) -> Solution:
        """Serve more of what is blocked, and then take wavelengths away."""
        params = context.params.refinement
        context = self.bounds.with_cuts(context)
        solution = self._starting_point(context, number, fresh)
        auction = params.variants[number % len(params.variants)]
        if not solution.complete:
            solution = serve_more(context, solution, self.bounds, auction, work)
            work *= params.compacting_share
        return compact(context, solution, self.bounds, auction, work)

    def _starting_point(self, context: Context, number: int, fresh: bool) -> Solution:
        """The best solution, or new layers.

        Where priorities compete for capacity, the layers are built for just those requests that
        the linear program serves.
        """
        best = self.search.best
        instance = context.instance
        variant = number // 2
        priorities_compete = not best.complete and len(instance.priorities) > 1
        if priorities_compete and not instance.design and (fresh or number == 0):
            selection = self.bounds.selection
            if selection is not None:
                return priced_layers(context, variant, len(instance.layers), selection).solution
        if not fresh:
            return best
        short = not best.complete and (self.bounds.short or variant % 2 == 0)
        return fresh_layers(context, self.bounds, variant, short).solution
