"""Attempts at a groomed plan with restoration or diversity, while it blocks clients.

Grooming knows nothing of what its trunks will need. So a later attempt gives the clients with
diversity direct trunks, or withholds some that ask to survive until the others have their trunks.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rwa.model import Plan
from rwa.model.problem import SearchOptions
from rwa.solver.budget import Budget
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.surviving import Survive, SurvivingTrunks
from rwa.solver.params import SolverParams
from rwa.solver.translate.certificate import with_generous_claims

Groom = Callable[[GroomingProblem], Plan]


def groom_to_survive(
    problem: GroomingProblem,
    groom: Groom,
    survive: Survive,
    options: SearchOptions,
    params: SolverParams,
    budget: Budget,
) -> Plan:
    """The best of a few attempts. Its claims are generous, and the verifier must lower them.

    The more trunks there are, the fewer are the attempts. The plan has the certificate of the
    first, which had all the clients.
    """
    groomed = groom(problem)
    first = SurvivingTrunks(problem, groomed, params, survive)
    best = first.plan()
    certificate = best.certificate
    claims = best.summary

    def rank(plan: Plan) -> tuple[list[int], float, int]:
        return first.blocked(plan), plan.summary.cost or 0, plan.summary.spectrum

    smallness = params.grooming.full_attempts_trunks / max(groomed.summary.trunks or 0, 1)
    attempts = math.ceil(params.grooming.attempts * min(smallness * budget.effort, 1))
    rng = np.random.default_rng(options.seed)
    tried = {(problem.frees_a_set, problem.withheld)}
    asking = _demands_to_withhold(problem, groomed)
    for attempt in range(attempts):
        blocked = {entry.demand for entry in best.blocked} - _impossible(groomed)
        if not blocked or not budget.running():
            break
        frees_a_set = attempt % 2 == 1 or not problem.free_demands
        if attempt == 0 and problem.free_demands:
            withheld: frozenset[str] = frozenset()
        elif attempt <= 1:
            withheld = frozenset(blocked.intersection(asking))
        else:
            withheld = frozenset(name for name in asking if rng.random() < 0.5)
        if (frees_a_set, withheld) in tried:
            continue
        tried.add((frees_a_set, withheld))
        other = replace(problem, frees_a_set=frees_a_set, withheld=withheld)
        plan = SurvivingTrunks(other, groom(other), params, survive).plan()
        best = min(best, plan, key=rank)
    summary = replace(
        best.summary,
        lower_bound=claims.lower_bound,
        lower_bound_at_cost=claims.lower_bound_at_cost,
        cost_bound=claims.cost_bound,
    )
    best = replace(best, summary=summary, certificate=certificate)
    return with_generous_claims(best, problem.prepared.demands)


def _demands_to_withhold(problem: GroomingProblem, groomed: Plan) -> list[str]:
    """Those that have restoration or diversity, and that a grooming can serve."""
    demands = problem.prepared.demands
    diverse = {demand.id for pair in demands.diverse_pairs for demand in (pair.first, pair.second)}
    asking = (one for one in demands.demands if one.restoration != "none" or one.id in diverse)
    return [one.id for one in asking if one.id not in _impossible(groomed)]


def _impossible(groomed: Plan) -> set[str]:
    return {entry.demand for entry in groomed.blocked if entry.reason != "capacity"}
