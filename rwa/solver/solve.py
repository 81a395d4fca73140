"""The one pipeline of `rwa plan` and `rwa edp`: construct, refine, shorten, certify."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rwa import limits
from rwa.model import Lightpath, Plan, Stage
from rwa.model.problem import SearchOptions
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.improve.shortening import shorten
from rwa.solver.params import SolverParams
from rwa.solver.strategies.candidate import Candidate, Strategy
from rwa.solver.strategies.design_then_layers import DesignThenLayers
from rwa.solver.strategies.layer_by_layer import LayerByLayer
from rwa.solver.strategies.most_disjoint_paths import MostDisjointPaths
from rwa.solver.translate.assembly import assemble, stage_of
from rwa.solver.translate.certificate import certify
from rwa.solver.translate.given_solution import solution_of
from rwa.solver.translate.translation import Translation


def solve(
    translation: Translation,
    options: SearchOptions,
    params: SolverParams,
    budget: Budget,
    start: Sequence[Lightpath] | None = None,
) -> Plan:
    """The plan with its claims. The lightpaths of `start` take the place of a construction."""
    budget = _budget_for(translation, params, budget)
    rng = np.random.default_rng(options.seed)
    context = Context(translation.instance, params, budget, rng, options.seed)
    strategy = _strategy_for(translation, context)
    stages: list[Stage] = []

    def recorded(name: str, candidate: Candidate) -> Candidate:
        stages.append(stage_of(name, translation, candidate.instance, candidate.solution))
        return candidate

    if start is None:
        first = recorded("layers", strategy.construct(options.method))
    else:
        first = recorded("start", strategy.top_up(Candidate(*solution_of(translation, start))))
    best = first
    if options.method == "mp" and options.refine:
        best = recorded("refinement", strategy.refine(best))
        best = recorded("shortening", _shortened(context, best))
    plan = assemble(translation, best.instance, best.solution, options.method)
    plan = certify(translation, strategy.proved(best), plan)
    return replace(plan, layers=first.layers, stages=tuple(stages))


def _budget_for(translation: Translation, params: SolverParams, budget: Budget) -> Budget:
    """The budget with only as many threads as fit in memory, and time kept back to finish."""
    affordable = limits.SOLVER_BYTES // max(translation.bytes, 1)
    budget = replace(budget, jobs=max(1, min(budget.jobs, affordable)))
    instance = translation.instance
    return budget.reserving(instance.lightpaths, instance.size, params.time)


def _strategy_for(translation: Translation, context: Context) -> Strategy:
    settings = translation.problem.settings
    if settings.single_layer:
        return MostDisjointPaths(context, settings)
    if translation.modes:
        return DesignThenLayers(context, translation.modes)
    return LayerByLayer(context, Bounds(context))


def _shortened(context: Context, candidate: Candidate) -> Candidate:
    context = context._replace(instance=candidate.instance, budget=context.budget.in_reserve())
    return Candidate(candidate.instance, shorten(context, candidate.solution))
