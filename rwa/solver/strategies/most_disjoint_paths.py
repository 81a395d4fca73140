"""`rwa edp`: fit the most requests on one wavelength.

Messages are passed once for a first solution. Each round of refinement then starts again with
other parameters, passes messages anew in some regions, and ends with an auction.
"""

import itertools
from dataclasses import replace
from functools import partial

from rwa.model import Method, Settings
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.ledger import ProvedBounds
from rwa.solver.construct.single_layer import by_greedy, by_min_sum, min_sum_params, single_layer
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.regions import solve_region
from rwa.solver.improve.serving import serve_more
from rwa.solver.strategies.candidate import Candidate
from rwa.solver.strategies.multistart import MultiStart


class MostDisjointPaths:
    """The `Strategy` for a single layer."""

    def __init__(self, context: Context, settings: Settings) -> None:
        self.context = context
        self.params = context.params.single_layer
        self.bounded = bool(settings.bounded)
        self.min_sum = min_sum_params(context, settings)
        self.is_large = context.instance.size > self.params.large
        self._bounds: Bounds | None = None

    def construct(self, method: Method) -> Candidate:
        context = self.context
        if method == "greedy":
            build = by_greedy(context, self.bounded)
        else:
            build = by_min_sum(context, self.min_sum, self.params.reward)
        solution, layers = single_layer(context, context.instance.new_solution(), build)
        return Candidate(context.instance, solution, layers)

    def top_up(self, candidate: Candidate) -> Candidate:
        context = self.context.of(candidate.instance)
        return Candidate(candidate.instance, top_up(context, candidate.solution))

    def refine(self, candidate: Candidate) -> Candidate:
        first = candidate.solution
        bounds = self._find_bounds(to_end_a_search=not first.complete and not self.is_large)
        search = MultiStart(self.context.of(candidate.instance), bounds, first)
        one_round = partial(self._round, search, first)
        if self.context.budget.timed:
            bounds.try_cuts(first, self.params.cut_gap)
            search.play(one_round, itertools.count(), side_by_side=True)
        elif not self.is_large:
            search.play(one_round, range(self.params.rounds), side_by_side=True)
            bounds.try_cuts(search.best, self.params.cut_gap)
        return Candidate(candidate.instance, search.best)

    def proved(self, candidate: Candidate) -> ProvedBounds:
        bounds = self._find_bounds(to_end_a_search=False)
        return bounds.proved(candidate.instance.objective(candidate.solution))

    def _find_bounds(self, to_end_a_search: bool) -> Bounds:
        """The bounds get time of their own only where they could end a search early."""
        if self._bounds is None:
            context = self.context
            share = context.params.time.stage_share if to_end_a_search else 0
            budget = context.budget.at_most(share)
            self._bounds = Bounds(context._replace(budget=budget), seek_cuts=False)
        return self._bounds

    def _round(
        self, search: MultiStart, first: Solution, context: Context, number: int
    ) -> Solution:
        params = self.params
        bounds = search.bounds
        budget = context.budget
        budget.progress("search", number, max(params.rounds, number + 1))
        context = context.silenced()
        if number == 0:
            solution = first
        elif budget.timed and number % 2:
            solution = search.best
        else:
            solution = self._restart(context)
        for _ in range(params.regions):
            if budget.running() and not bounds.are_met(solution):
                solution = solve_region(context, solution, self.min_sum)
        if self.is_large or bounds.are_met(solution):
            return solution
        auctions = context.params.refinement.variants
        work = params.work_per_size * context.instance.size + params.least_work
        return serve_more(context, solution, bounds, auctions[number % len(auctions)], work)

    def _restart(self, context: Context) -> Solution:
        """A new solution, at a random rate of reinforcement and a random reward."""
        rate = self.min_sum.rate * context.rng.uniform(*self.params.rate_range)
        reward = context.rng.uniform(*self.params.reward_range)
        build = by_min_sum(context, replace(self.min_sum, rate=rate), reward)
        return single_layer(context, context.instance.new_solution(), build).solution
