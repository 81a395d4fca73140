"""The last stage: short routes, once the counts are settled."""

import numpy as np

from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.free_routes import take_free_routes


def shorten(context: Context, solution: Solution) -> Solution:
    """Trade places for a shorter total, and leave no lightpath with a shorter free route."""
    params, budget, solution = (
        context.params.shortening,
        context.budget,
        _straighten(context, solution),
    )
    work = budget.effort * np.clip(
        params.work_per_lightpath * len(solution.group), *params.work_range
    )
    if len(solution.placed) and work and budget.running():
        trading = context._replace(budget=budget.at_most(context.params.time.ejection_chains))
        solution = _straighten(context, _trade(trading, solution, work))
    context.instance.layers.close_gaps(solution)
    return solution


def _trade(context: Context, solution: Solution, work: float) -> Solution:
    instance, params = context.instance, context.params.shortening
    price, first = instance.network.length_prices, instance.first_routes
    group, arc = first.steps(np.flatnonzero(instance.count))
    price *= params.longest_route / np.bincount(group, price[instance.network.resource[arc]]).max()
    toll = np.full(len(instance.count), min(params.toll * price.mean(), params.longest_route))
    costs, layers = (
        new_costs(instance, price, toll, first, jitter=0),
        instance.layers.in_use(solution),
    )
    costs = costs._replace(by_member=False)
    search, idle = EjectionSearch(context, solution, layers, solution.layer >= 0, costs), 0
    for done in range(params.slices):
        context.budget.progress("shortening", done, params.slices)
        idle = 0 if search.shorten(params.longest_chain, work // params.slices) else idle + 1
        if idle == params.idle_slices or not context.budget.running():
            break
    return search.result()


def _straighten(context: Context, solution: Solution) -> Solution:
    """Take free shorter routes, and serve what that makes room for, until nothing changes."""
    while context.budget.running():
        shorter = take_free_routes(context, solution)
        if (solution := top_up(context, shorter)) is shorter:
            break
    return solution
