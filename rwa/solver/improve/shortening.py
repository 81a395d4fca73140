"""The last stage: making the routes short, once no more can be served or saved in spectrum."""

import numpy as np

from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch, new_costs
from rwa.solver.improve.free_routes import take_free_routes

_LONGEST_ROUTE = 6000  # the price of the longest shortest route, in the search's 16-bit units


def shorten(context: Context, solution: Solution) -> Solution:
    """Cut the total length by ejection chains, and leave no lightpath with a shorter free route."""
    params = context.params.shortening
    budget = context.budget
    solution = _use_free_spectrum(context, solution)
    usual_work = np.clip(params.work_per_lightpath * len(solution.group), *params.work_range)
    work = budget.effort * usual_work
    if len(solution.placed) and work and budget.running():
        ejection_budget = budget.at_most(context.params.time.stage_share)
        solution = _by_ejection_chains(context._replace(budget=ejection_budget), solution, work)
        solution = _use_free_spectrum(context, solution)
    context.instance.layers.close_gaps(solution)
    return solution


def _by_ejection_chains(context: Context, solution: Solution, work: float) -> Solution:
    """Try ejection chains until the work is done, or several slices in a row gain nothing."""
    params = context.params.shortening
    layers = context.instance.layers.in_use(solution)
    search = EjectionSearch(context, solution, layers, solution.layer >= 0, _length_costs(context))
    slices = context.params.refinement.slices
    idle_slices = 0
    for done in range(slices):
        context.budget.progress("shortening", done, slices)
        gains = search.shorten(params.longest_chain, work // slices)
        idle_slices = 0 if gains else idle_slices + 1
        if idle_slices == params.idle_slices or not context.budget.running():
            break
    return search.result()


def _length_costs(context: Context) -> EjectionCosts:
    """Costs whose prices are scaled lengths, and whose values are the highest toll."""
    instance = context.instance
    params = context.params.shortening
    length = instance.network.length_prices
    group, arc = instance.first_routes.each_hop(np.flatnonzero(instance.count))
    longest = np.bincount(group, length[instance.network.resource[arc]]).max()
    price = length * (_LONGEST_ROUTE / longest)
    highest_toll = min(params.toll * price.mean(), _LONGEST_ROUTE)
    value = np.full(len(instance.count), highest_toll)
    costs = new_costs(instance, price, value, instance.first_routes, jitter=0)
    return costs._replace(by_member=False)


def _use_free_spectrum(context: Context, solution: Solution) -> Solution:
    """Take free shorter routes, and serve what that makes room for, until nothing changes."""
    while context.budget.running():
        shorter = take_free_routes(context, solution)
        solution = top_up(context, shorter)
        if solution is shorter:
            break
    return solution
