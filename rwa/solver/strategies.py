"""How `rwa plan` and `rwa edp` spend their effort: what they construct, and the rounds after."""

import itertools
import math
from dataclasses import replace

import numpy as np

from rwa.model import Method, Settings
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.findings import ProvedBounds
from rwa.solver.construct.construction import Construction
from rwa.solver.construct.first_fit import first_fit
from rwa.solver.construct.greedy import greedy
from rwa.solver.construct.priced_layers import priced_layers
from rwa.solver.construct.single_layer import by_greedy, by_min_sum, min_sum_params, single_layer
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.compacting import compact
from rwa.solver.improve.reassigning import reassign
from rwa.solver.improve.regions import solve_region
from rwa.solver.improve.serving import serve_more
from rwa.solver.multistart import MultiStart


class ManyLayers:
    """`rwa plan`: a few constructions, then rounds of refinement and fresh starts."""

    def __init__(self, context: Context, seed: int, floor: int = 0) -> None:
        self.context, self.params, self.seed = context, context.params.multi_start, seed
        self.bounds = Bounds(context, floor)

    def construct(self, method: Method) -> Construction:
        if method != "mp":  # the baselines take wavelengths in natural order, as their users would
            return (greedy if method == "greedy" else first_fit)(self.context)
        instance = replace(self.context.instance, layer_weights=self.bounds.search.layer_weights)
        context = self.context = self.context._replace(instance=instance)
        self.bounds.instance, budget = instance, context.budget
        chosen = self._layers(context, 0, self.bounds.search.short)
        search = self.search = MultiStart(context, self.bounds, self.seed, chosen.solution)
        self.construction_work: float = self._work_of(chosen)
        affordable = int(budget.effort * self.params.construction_work / self.construction_work)
        for variant in range(1, min(self.params.constructions, affordable + 1)):
            if search.finished or not budget.running():
                break
            other = self._layers(context, variant, not search.best.complete)
            chosen = other if search.offer(other.solution, -1) else chosen
        return chosen

    def refine(self, share: float = 1.0) -> Solution:
        """Play the fixed rounds, and more while a time limit allows, until the bound is met."""
        params, search, budget = self.params, self.search, self.context.budget.at_most(share)
        search.context = self.context._replace(budget=budget)
        lightpaths = 1 + params.protected_work * (search.best.unit_size() > 1)
        weight = int(lightpaths @ (1 + params.width_work * (search.best.width - 1)))
        work = budget.effort * np.clip(params.work_a_lightpath * weight, *params.work_range)
        self.work, self.seconds = work / params.rounds, budget.seconds_left
        search.run(self._round, [0], side_by_side=False)
        search.run(self._reassign, [0], side_by_side=False)
        if not search.finished:
            self.bounds.tighten(search.best, budget)
        tries = 0 if self.context.hurried else self.context.params.reassignment.tries
        search.run(self._reassign, range(1, 1 + tries), side_by_side=False)
        rounds = params.hurried_rounds if self.context.hurried else params.rounds
        search.run(self._round, range(1, rounds), side_by_side=False)
        self.bounds.tighten(search.best, budget)
        if budget.timed and not search.finished:
            search.run(self._timed_round, itertools.count(params.rounds), side_by_side=True)
            self.bounds.tighten(search.best, budget)
        return search.best

    def resume(self, solution: Solution) -> None:
        """Take this solution for the first one, in place of constructing any."""
        self.search, self.construction_work = (
            MultiStart(self.context, self.bounds, self.seed, solution),
            math.inf,
        )

    def proved(self, solution: Solution) -> ProvedBounds:
        return self.bounds.proved(solution)

    def _round(self, context: Context, number: int) -> Solution:
        if number == 0:
            return self._improve(context, number, self.work * self.params.first_share, False)
        cheap = self.construction_work < self.params.fresh_share * self.work
        return self._improve(context, number, self.work, number % 2 == 0 and cheap)

    def _timed_round(self, context: Context, number: int) -> Solution:
        params, budget, best = self.params, context.budget, self.search.best
        note = f"{len(context.instance.layers.in_use(best))} wavelengths"
        budget.progress("refinement", self.seconds - budget.seconds_left, self.seconds, note)
        if number == params.rounds:  # perhaps it is the bound that falls short
            self.bounds.search.extend(params.late_bound_effort)
            self.bounds.tighten(best, budget.silenced())
        if number % context.params.reassignment.every == 0:
            return self._reassign(context.silenced(), number)
        growth = min(max(1, number / params.rounds), params.longest_round)
        work = max(self.work, params.work_range[0]) * growth
        return self._improve(context.silenced(), number, work, number % 2 == 0)

    def _reassign(self, context: Context, number: int) -> Solution:
        params = context.params.reassignment
        work = self.work * (params.later_share if number else params.first_share)
        return reassign(context, self.search.best, self.bounds, work)

    def _improve(self, context: Context, number: int, work: float, fresh: bool) -> Solution:
        """Refine the best solution, or a fresh one."""
        params, solution = context.params.refinement, self.search.best
        context = self.bounds.steered(context)
        instance, variant = context.instance, number // 2
        several = not solution.complete and len(instance.priorities) > 1 and not instance.units
        if several and (fresh or not number) and (selection := self.bounds.selection) is not None:
            solution = priced_layers(context, variant, len(instance.layers), selection).solution
        elif fresh:
            short = not solution.complete and (self.bounds.search.short or variant % 2 == 0)
            solution = self._layers(context, variant, short).solution
        own = params.variants[number % len(params.variants)]
        if not solution.complete:
            solution = serve_more(context, solution, self.bounds, own, work)
            work *= params.compacting_share
        return compact(context, solution, self.bounds, own, work)

    def _layers(self, context: Context, variant: int, short: bool) -> Construction:
        context = self.bounds.steered(context)
        return priced_layers(context, variant, None if short else self.bounds.wavelengths)

    def _work_of(self, construction: Construction) -> int:
        params, instance, layers = self.params, self.context.instance, construction.layers
        arcs, sweeps = instance.network.arcs, sum(layer.sweeps for layer in layers)
        pricing = params.work_an_arc_priced * arcs * int(instance.rules.intricate.sum())
        return params.work_an_arc_sweep * sweeps * arcs + (params.work_a_layer + pricing) * (
            len(layers) + 1
        )


class SingleLayer:
    """`rwa edp`: one run, then restarts, each followed by regions solved again and an auction."""

    def __init__(self, context: Context, seed: int, settings: Settings) -> None:
        self.context, self.params, self.seed = context, context.params.single_layer, seed
        self.settings, self.min_sum = settings, min_sum_params(context, settings)
        self.large = context.instance.size > self.params.large

    def construct(self, method: Method) -> Construction:
        """The bounds come second, since they are worth their time only to end a search."""
        context, budget = self.context, self.context.budget
        if method == "greedy":
            build = by_greedy(context, bool(self.settings.bounded))
        else:
            build = by_min_sum(context, self.min_sum, self.params.reward)
        construction = single_layer(context, context.instance.new_solution(), build)
        self.first = construction.solution
        wanted = self.settings.refine and method == "mp" and not (self.first.complete or self.large)
        share = context.params.time.single_layer_bound * wanted
        self.bounds = Bounds(context._replace(budget=budget.at_most(share)), cuts=False)
        return construction

    def refine(self) -> Solution:
        self.search = MultiStart(self.context, self.bounds, self.seed, self.first)
        if self.context.budget.timed:
            self.bounds.try_cuts(self.first, self.params.cut_gap)
            self.search.run(self._round, itertools.count(), side_by_side=True)
        elif not self.large:
            self.search.run(self._round, range(self.params.rounds), side_by_side=True)
            self.bounds.try_cuts(self.search.best, self.params.cut_gap)
        return self.search.best

    def proved(self, solution: Solution) -> ProvedBounds:
        return self.bounds.proved(solution)

    def _round(self, context: Context, number: int) -> Solution:
        params, budget, rng, solution = self.params, context.budget, context.rng, self.first
        budget.progress("search", number, max(params.rounds, number + 1))
        context = context.silenced()
        if budget.timed and number % 2:
            solution = self.search.best
        elif number:
            min_sum = replace(
                self.min_sum, rate=self.min_sum.rate * rng.uniform(*params.rate_range)
            )
            build = by_min_sum(context, min_sum, rng.uniform(*params.reward_range))
            solution = single_layer(context, context.instance.new_solution(), build).solution
        for _ in range(params.regions):
            if budget.running() and not self.bounds.are_met(solution):
                solution = solve_region(context, solution, self.min_sum)
        if self.large or self.bounds.are_met(solution):
            return solution
        variants = context.params.refinement.variants
        work = params.work_a_size * context.instance.size + params.least_work
        return serve_more(context, solution, self.bounds, variants[number % len(variants)], work)
