"""The one pipeline of `rwa plan` and `rwa edp`: bound, construct, refine, shorten, certify."""

from dataclasses import replace

import numpy as np

from rwa import limits
from rwa.model import Method, Plan, Settings
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Context
from rwa.solver.equipped import WithEquipment
from rwa.solver.improve.shortening import shorten
from rwa.solver.params import SolverParams
from rwa.solver.repeated import Repeated
from rwa.solver.strategies import SingleLayer
from rwa.solver.translate.assembly import assemble, stage
from rwa.solver.translate.certificate import certify
from rwa.solver.translate.translation import Translation


def solve(
    translation: Translation,
    method: Method,
    settings: Settings,
    seed: int,
    params: SolverParams,
    budget: Budget,
) -> Plan:
    instance, affordable = translation.instance, limits.SOLVER_BYTES // max(translation.bytes, 1)
    budget = replace(budget, jobs=max(1, min(budget.jobs, affordable)))
    budget = budget.reserving(instance.lightpaths, instance.size, params.time)
    context = Context(instance, params, budget, np.random.default_rng(seed))
    strategy: SingleLayer | Repeated | WithEquipment
    if settings.single_layer:
        strategy = SingleLayer(context, seed, settings)
    elif translation.modes:
        strategy = WithEquipment(context, seed, translation.modes)
    else:
        strategy = Repeated(context, seed)
    solution, layers = strategy.construct(method)
    stages = [stage("layers", translation, strategy.context.instance, solution)]
    if method == "mp" and settings.refine:
        solution = strategy.refine()
        stages.append(stage("refinement", translation, strategy.context.instance, solution))
        solution = shorten(strategy.context._replace(budget=budget.in_reserve()), solution)
        stages.append(stage("shortening", translation, strategy.context.instance, solution))
    plan = assemble(translation, strategy.context.instance, solution, method)
    return replace(
        certify(translation, strategy.proved(solution), plan), layers=layers, stages=tuple(stages)
    )
