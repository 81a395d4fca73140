"""Solving a problem, again if the plan could not be lit, and having the verifier check it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rwa.checking.modes import ModeRules
from rwa.checking.verdict import confirmed, feasibility_faults, refuse_own_plan
from rwa.model import Lightpath, Plan, Service
from rwa.model.failures import restored_lightpaths
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services
from rwa.monitor import Monitor
from rwa.planning.preparation import (
    SingleLayerVariant,
    mode_rules_of,
    prepare,
    prepare_single_layer,
)
from rwa.solver.budget import Budget, cores
from rwa.solver.compiling import compiling_ahead
from rwa.solver.kernels.waiting import compilations
from rwa.solver.params import SolverParams
from rwa.solver.solve import solve
from rwa.solver.translate.certificate import may_claim_too_much
from rwa.solver.translate.fibres import with_fibres
from rwa.solver.translate.translation import Precautions, PreparedProblem, Translation, translate

if TYPE_CHECKING:
    from rwa.solver.survival.needs import SurvivalNeeds

PARAMS = SolverParams()


def plan_problem(
    problem: PlanningProblem,
    options: SearchOptions,
    monitor: Monitor | None = None,
    start: Sequence[Lightpath] | None = None,
) -> Plan:
    """What `rwa.plan` returns, if no lit lightpath may move.

    With `start`, the search begins from those lightpaths and builds no layers. Unlike the lit
    ones they may all be moved, and any that the problem does not allow are left out.
    """
    monitor = monitor or Monitor()
    prepared = prepare(problem, options, monitor)
    budget = budget_for(monitor, options)
    return plan_prepared(prepared, lit_services(problem.existing), options, budget, start)


def plan_prepared(
    prepared: PreparedProblem,
    services: Sequence[Service],
    options: SearchOptions,
    budget: Budget,
    start: Sequence[Lightpath] | None = None,
) -> Plan:
    """The same for a problem that is prepared already, with its lit services."""
    if prepared.settings.grooming:
        return _groomed_plan(prepared, services, options, budget)
    return _checked_plan(prepared, options, budget, start)


def plan_single_layer(
    problem: PlanningProblem,
    options: SearchOptions,
    variant: SingleLayerVariant,
    monitor: Monitor | None = None,
) -> Plan:
    """What `rwa.disjoint_paths` returns."""
    prepared = prepare_single_layer(problem, options, variant)
    budget = budget_for(monitor or Monitor(), options)
    budget = replace(budget, effort=PARAMS.single_layer.shortening_effort)
    return _checked_plan(prepared, options, budget, None)


def budget_for(monitor: Monitor, options: SearchOptions) -> Budget:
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
    first_budget = budget.at_most(PARAMS.time.stage_share) if _must_survive(problem) else budget
    if problem.demands.has_restoration:
        first_budget = first_budget.scaled(PARAMS.survival.layers_effort)
    with compiling_ahead(_later_kernels(problem, options), budget):
        translation, plan = _solved(problem, options, first_budget, start)
        lower_claims = may_claim_too_much(translation, plan)
        if _must_survive(problem):
            plan = _surviving(problem, plan, None, options, budget)
            lower_claims = True
    plan = checked(problem, plan, lower_claims)
    return _with_record(plan, problem, options, budget)


def _must_survive(problem: PreparedProblem) -> bool:
    return problem.demands.has_restoration or bool(problem.demands.diverse_pairs)


def _surviving(
    problem: PreparedProblem,
    first: Plan,
    needs: "SurvivalNeeds | None",
    options: SearchOptions,
    budget: Budget,
) -> Plan:
    """The plan with restoration and diversity; planned again if a lightpath does not work."""
    from rwa.solver.survival.stages import survive  # most plans never load this

    plan = survive(problem, first, options, PARAMS, budget, needs)
    if _is_too_noisy(plan, mode_rules_of(problem)):
        return survive(problem, first, options, PARAMS, budget, needs, trust_sums=False)
    return plan


def _groomed_plan(
    problem: PreparedProblem, lit: Sequence[Service], options: SearchOptions, budget: Budget
) -> Plan:
    # These are imported here, so that other plans do not wait for them to load.
    from rwa.planning.lit_trunks import with_lit_trunks
    from rwa.solver.grooming.groomer import Groomer

    def place_trunks(trunks: PreparedProblem, options: SearchOptions, budget: Budget) -> Plan:
        _, plan = _solved(trunks, options, budget, None)
        return plan

    def survive(
        trunks: PreparedProblem, first: Plan, needs: "SurvivalNeeds", budget: Budget
    ) -> Plan:
        return _surviving(trunks, first, needs, options, budget)

    clients = with_lit_trunks(problem, lit)
    with compiling_ahead(_later_kernels(problem, options), budget):
        if _must_survive(problem):
            from rwa.solver.grooming.attempts import GroomingAttempts

            plan = GroomingAttempts(clients, place_trunks, survive, options, PARAMS, budget).plan()
        else:
            plan = Groomer(clients, options, PARAMS, budget).plan(place_trunks)
            plan, _ = with_fibres(problem.topology, replace(plan, settings=problem.settings))
    plan = checked(problem, plan, lower_claims=True, services=lit)
    return _with_record(plan, problem, options, budget)


def _solved(
    problem: PreparedProblem,
    options: SearchOptions,
    budget: Budget,
    start: Sequence[Lightpath] | None,
) -> tuple[Translation, Plan]:
    """Solve. In the rare case that the plan shows a precaution to be needed, solve again."""
    precautions = Precautions()
    while True:
        translation = translate(problem, PARAMS, budget, precautions)
        plan = solve(translation, options, PARAMS, budget, start)
        plan, crowded = with_fibres(problem.topology, plan)
        needed = Precautions(
            distrust_sums=precautions.distrust_sums or _is_too_noisy(plan, mode_rules_of(problem)),
            crowded=precautions.crowded | crowded,
            overfilled=precautions.overfilled or translation.inventory.is_overfilled(plan),
        )
        if needed == precautions:
            return translation, plan
        precautions = needed


def checked(
    problem: PreparedProblem, plan: Plan, lower_claims: bool, services: Sequence[Service] = ()
) -> Plan:
    """The plan, if it is feasible. Its claims may be lowered to what the verifier confirms."""
    mode_rules = mode_rules_of(problem)
    case = problem.topology, problem.demands, plan, problem.inventory.lit, mode_rules, services
    refuse_own_plan(feasibility_faults(*case))
    return replace(plan, summary=confirmed(*case)) if lower_claims else plan


def _with_record(
    plan: Plan, problem: PreparedProblem, options: SearchOptions, budget: Budget
) -> Plan:
    """The plan with the record of how it was made."""
    return replace(
        plan,
        method=options.method,
        seed=options.seed,
        settings=problem.settings,
        interrupted=budget.monitor.stop.is_set(),
    )


def _later_kernels(problem: PreparedProblem, options: SearchOptions) -> list[str]:
    """The warm-ups that other cores can do, while the plan works through its first stages."""
    last = ["survival"] if _must_survive(problem) else []
    if options.method == "mp" and options.refine:
        return [*last, "ejection chains", "free routes", "fill"]
    return [*last, "fill"]


def _is_too_noisy(plan: Plan, mode_rules: ModeRules | None) -> bool:
    """Whether a lightpath that the sums over its links allowed does not work."""
    if mode_rules is None:
        return False
    lightpaths = (*plan.lightpaths, *restored_lightpaths(plan))
    doubtful = (lightpath for lightpath in lightpaths if (lightpath.margin_db or 0) <= 0)
    return any(any(mode_rules.faults(lightpath)) for lightpath in doubtful)
