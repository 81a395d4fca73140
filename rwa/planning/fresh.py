"""A fresh plan: one made as if nothing that can move were lit. Its bounds hold after any moves."""

from dataclasses import replace

from rwa.formats.problem_files import notices_withheld
from rwa.model import Plan, Summary, lit_lightpaths
from rwa.model.moves import kept_in_fresh_plan
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.monitor import Monitor
from rwa.planning.attempts import PARAMS, budget_for, plan_prepared
from rwa.planning.preparation import prepare, with_lit
from rwa.solver.budget import Budget
from rwa.solver.translate.translation import PreparedProblem

_CURABLE = "capacity", "no-disjoint-path"  # the reasons that depend on where lit lightpaths are


def fresh_plan(
    problem: PlanningProblem, plan: Plan, options: SearchOptions, monitor: Monitor | None = None
) -> Plan:
    """A quick one, for its bounds. `plan` is any plan of the problem."""
    monitor = monitor or Monitor()
    with notices_withheld():  # they were given when that plan was made
        prepared = prepare(replace(problem, max_moves=None), options, monitor)
    return fresh_plan_of(prepared, plan, options, budget_for(monitor, options))


def fresh_plan_of(
    prepared: PreparedProblem, plan: Plan, options: SearchOptions, budget: Budget
) -> Plan:
    """The same for a problem that is prepared already."""
    options = replace(options, method="mp", refine=True)
    with notices_withheld():
        unlit = with_lit(prepared, kept_in_fresh_plan(plan, prepared.demands))
        return plan_prepared(
            unlit._replace(lit_plan=None), (), options, budget.scaled(PARAMS.moving.fresh_effort)
        )


def moves_might_help(
    problem: PlanningProblem, plan: Plan, options: SearchOptions, monitor: Monitor
) -> bool | None:
    """Whether moves might admit requests that a plan blocks. None if nothing could move."""
    own = (one for one in lit_lightpaths(plan) if one.existing and not one.pinned)
    if not any(one.trunk or one.demand in problem.demands.by_id for one in own):
        return None
    if not (plan.groomed or any(entry.reason in _CURABLE for entry in plan.blocked)):
        return False
    return might_serve_more(plan, fresh_plan(problem, plan, options, monitor))


def might_serve_more(plan: Plan, fresh: Plan) -> bool:
    """Whether the bounds of a fresh plan leave room for less blocking than a plan has."""
    return not _blocks_fewest(plan.summary, fresh.summary)


def _blocks_fewest(own: Summary, fresh: Summary) -> bool:
    """The bound of each priority holds only if the fresh plan serves as many of the higher ones."""
    if not own.priorities:
        return own.blocked <= (fresh.blocked_bound or 0)
    bounds = [(row.blocked, row.blocked_bound) for row in fresh.priorities]
    return bounds == [(row.blocked, row.blocked) for row in own.priorities]
