"""Solving a problem, again if the plan could not be lit, and having the verifier check it."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rwa.checking.modes import ModeRules
from rwa.checking.verdict import confirmed, feasibility_faults, refuse_own_plan
from rwa.model import Lightpath, Plan
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.monitor import Monitor
from rwa.planning.preparation import SingleLayerVariant, prepare, prepare_single_layer
from rwa.solver.budget import Budget, cores
from rwa.solver.compiling import compiling_ahead
from rwa.solver.kernels.waiting import compilations
from rwa.solver.params import SolverParams
from rwa.solver.solve import solve
from rwa.solver.translate.certificate import may_claim_too_much
from rwa.solver.translate.fibres import with_fibres
from rwa.solver.translate.translation import Precautions, PreparedProblem, translate

_PARAMS = SolverParams()


def plan_problem(
    problem: PlanningProblem,
    options: SearchOptions,
    monitor: Monitor | None = None,
    start: Sequence[Lightpath] | None = None,
) -> Plan:
    """What `rwa.plan` returns.

    With `start`, the search begins from those lightpaths and builds no layers. Unlike the lit
    ones they may all be moved, and any that the problem does not allow are left out.
    """
    monitor = monitor or Monitor()
    prepared = prepare(problem, options, monitor)
    return _checked_plan(prepared, options, _budget(monitor, options), start)


def plan_single_layer(
    problem: PlanningProblem,
    options: SearchOptions,
    variant: SingleLayerVariant,
    monitor: Monitor | None = None,
) -> Plan:
    """What `rwa.disjoint_paths` returns."""
    prepared = prepare_single_layer(problem, options, variant)
    budget = _budget(monitor or Monitor(), options)
    budget = replace(budget, effort=_PARAMS.single_layer.shortening_effort)
    return _checked_plan(prepared, options, budget, None)


def _budget(monitor: Monitor, options: SearchOptions) -> Budget:
    """Compilation does not count against a time limit."""
    seconds = math.inf if options.time_limit is None else options.time_limit
    deadline = monitor.started - compilations.seconds + seconds
    return Budget(monitor, deadline, options.effort, options.jobs or cores())


def _checked_plan(
    problem: PreparedProblem,
    options: SearchOptions,
    budget: Budget,
    start: Sequence[Lightpath] | None,
) -> Plan:
    """Solve. In the rare case that the plan shows a precaution to be needed, solve again."""
    topology = problem.topology
    demands = problem.demands
    lit = problem.inventory.lit
    mode_rules = ModeRules(problem.optics) if problem.optics else None
    precautions = Precautions()
    while True:
        with compiling_ahead(_later_kernels(options), budget):
            translation = translate(problem, _PARAMS, budget, precautions)
            plan = solve(translation, options, _PARAMS, budget, start)
        if may_claim_too_much(translation, plan):
            plan = replace(plan, summary=confirmed(topology, demands, plan, lit, mode_rules))
        plan, crowded = with_fibres(topology, plan)
        needed = Precautions(
            distrust_sums=precautions.distrust_sums or _is_too_noisy(plan, mode_rules),
            crowded=precautions.crowded | crowded,
            overfilled=precautions.overfilled or translation.inventory.is_overfilled(plan),
        )
        if needed == precautions:
            break
        precautions = needed
    refuse_own_plan(feasibility_faults(topology, demands, plan, lit, mode_rules))
    return replace(
        plan,
        method=options.method,
        seed=options.seed,
        settings=problem.settings,
        interrupted=budget.monitor.stop.is_set(),
    )


def _later_kernels(options: SearchOptions) -> list[str]:
    """The warm-ups that other cores can do, while the plan works through its first stages."""
    if options.method == "mp" and options.refine:
        return ["ejection chains", "free routes", "fill"]
    return ["fill"]


def _is_too_noisy(plan: Plan, mode_rules: ModeRules | None) -> bool:
    """Whether a lightpath that the sums over its links allowed does not work."""
    if mode_rules is None:
        return False
    doubtful = (lightpath for lightpath in plan.lightpaths if (lightpath.margin_db or 0) <= 0)
    return any(any(mode_rules.faults(lightpath)) for lightpath in doubtful)
