"""Serving more units where capacity is short, by auction."""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.construct.top_up import by_priority, top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.packing import capacity_of, packing_costs, run_bids, unit_values
from rwa.solver.params import AuctionParams
from rwa.solver.relaxation.fractional import admission


def serve_more(
    context: Context, solution: Solution, bounds: Bounds, own: AuctionParams, work: float
) -> Solution:
    """Highest priority first."""
    instance = context.instance
    short = len(np.unique(instance.priority[solution.group[solution.layer < 0]]))

    def serve(context: Context, trial: Solution, priority: int) -> Solution:
        if context.budget.running() and bounds.could_serve_more(trial, priority):
            return _serve(context, trial, priority, bounds, own, work / short)
        return trial

    return top_up(context, by_priority(context, solution, serve, len(instance.priorities) == 1))


def _serve(
    context: Context,
    solution: Solution,
    priority: int,
    bounds: Bounds,
    own: AuctionParams,
    work: float,
) -> Solution:
    """Take turns at swapping units for cheaper ones, and at squeezing a few more in.

    Swapping values all units alike, so it settles which are served. Squeezing values each by
    the room that it needs, so that long paths displace short ones, which fit into the gaps.
    """
    instance, params, running = context.instance, context.params.refinement, context.budget.running
    level, higher, group = (
        instance.priority == priority,
        instance.priority > priority,
        solution.group,
    )
    count = np.where(level, instance.count, instance.served(solution) * higher)
    used, spare = (
        instance.layers.in_use(solution),
        min(int((solution.layer < 0).sum()), params.spare_layers),
    )
    layers, most = (
        np.union1d(used, instance.layers.spare(used, spare * instance.widest)),
        bounds.most(count),
    )
    carries = instance.carries(solution)
    worth = np.where(
        higher[group] & (solution.layer >= 0), carries.sum() + 1, level[group] * carries
    )
    if most == count.sum():  # all may fit
        search = EjectionSearch(
            context, solution, layers, worth, packing_costs(context, own, count, layers)
        )
        solution = run_bids(context, search, own, work * params.packing_share).result()
    if instance.served(solution).sum() >= most or not running():
        return solution
    routing = admission(context, count, capacity_of(context, layers))
    price = np.minimum(routing.extended_price, 1.0) * params.marginal_route
    folded, rebate = routing.cuts.fold(price), routing.rebate(price)
    distance = routing.survey(folded)
    value = rebate + params.any_unit * np.where(higher, params.higher_priority, 1.0)
    swapping = new_costs(instance, folded, value, routing.kept, own.jitter)
    squeezing = swapping._replace(value=unit_values(own, distance, rebate))
    distance = (distance - rebate) * instance.rules.width
    for _ in range(params.turns):
        search = EjectionSearch(context, solution, layers, worth, swapping)
        run_bids(context, search, own, params.swapping_share * work / params.turns, params.swapping)
        solution, left = search.result(), params.inserting_share * work / params.turns
        while left > 0 and instance.served(solution).sum() < most and running():
            waiting = np.flatnonzero((solution.layer < 0) & solution.leads & (worth > 0))
            luck = distance[group[waiting]] * (1 + params.noise * context.rng.random(len(waiting)))
            wanted = solution.layer >= 0
            wanted[waiting[np.argsort(luck)[: params.units_per_insertion]]] = True
            search = EjectionSearch(context, solution, layers, worth * wanted, squeezing)
            solution = run_bids(context, search, own, left).result()
            left = left - search.work - params.set_up
        if left > 0:
            break
    return solution
