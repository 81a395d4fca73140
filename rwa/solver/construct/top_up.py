"""Serving whatever still fits in the gaps, and letting no unit keep out one of higher priority."""

from collections.abc import Callable

import numpy as np

from rwa.solver.construct.layer_loop import LayerLoop
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import RouteQuery, Router

Serve = Callable[[Context, Solution, int], Solution]  # tries for more units of one priority


def top_up(context: Context, solution: Solution) -> Solution:
    """Add the units for which a free route is found, displacing lower priorities if need be.

    The search for a pair may give up. If nothing is gained, return the same object.
    """
    return by_priority(context, solution, _fill_gaps)


def by_priority(
    context: Context, solution: Solution, serve: Serve, keep_equal: bool = False
) -> Solution:
    """Let `serve` try for more of each priority in turn, with all lower ones out of its way.

    Its result is kept if it carries more of that priority, or with `keep_equal` just as much.
    """
    instance = context.instance
    for level, priority in enumerate(instance.priorities):
        if not len(instance.waiting(solution, instance.priority == priority)):
            continue
        is_lower = (instance.priority < priority)[solution.group]
        removed = np.flatnonzero(is_lower & (solution.layer >= 0))
        trial = solution.copy()
        trial.layer[removed] = UNPLACED
        trial = serve(context, trial, priority)
        gain = instance.carried(trial)[level] - instance.carried(solution)[level]
        if gain > 0 or (keep_equal and gain == 0):
            _put_back(instance, trial, solution, removed)
            solution = trial
    return solution


def _put_back(instance: Instance, solution: Solution, before: Solution, removed: Array) -> None:
    """Return removed lightpaths to the places that they had `before`, where those are free."""
    layers = np.union1d(instance.layers.in_use(before), instance.layers.in_use(solution))
    occupancy = Occupancy(instance, solution, layers)
    for lightpath in removed.tolist():
        route = before.route(lightpath)
        layer = before.layer[lightpath]
        solution.put(lightpath, UNPLACED, route)
        if occupancy.fits(lightpath, layer, route):
            occupancy.place(lightpath, layer, route)
    solution.drop_partial_units()


def _fill_gaps(context: Context, solution: Solution, priority: int) -> Solution:
    """Place each waiting unit of this priority that has a free route, and return the solution."""
    instance = context.instance
    has_priority = instance.priority == priority
    routed_whole = instance.rules.routed_whole
    solution.drop_partial_units()
    waiting = instance.waiting(solution, has_priority & ~routed_whole)
    if len(waiting):
        _place_layer_by_layer(context, solution, waiting)
    waiting = instance.waiting(solution, has_priority & routed_whole)
    if len(waiting):
        _place_by_exact_search(context, solution, waiting[solution.leads[waiting]])
    return solution


def _place_layer_by_layer(context: Context, solution: Solution, waiting: Array) -> None:
    """Fill each layer with those of these lightpaths that fit, the ones of fewest hops first."""
    instance = context.instance
    loop = LayerLoop(context, solution, waiting)
    hop_price = np.ones(instance.network.resources)
    order = np.argsort(instance.first_routes.hops[loop.backlog.group, 0], kind="stable")
    for _ in loop:
        loop.builder.fill(hop_price, order)
    solution.drop_partial_units()


def _place_by_exact_search(context: Context, solution: Solution, leads: Array) -> None:
    """Place each of these units on the layers in use if it fits there, and else on spare ones."""
    instance = context.instance
    params = context.params.routing
    router = Router.of(instance)
    price = instance.network.length_prices
    failed_groups = set()
    occupancy = None  # its rows are the layers in use, and then some spare ones
    for lead in leads.tolist():
        group = int(solution.group[lead])
        if group in failed_groups:
            continue
        if occupancy is None:
            used = instance.layers.in_use(solution)
            spare = instance.layers.spare(used, 2 * instance.widest)
            occupancy = Occupancy(instance, solution, np.concatenate([used, spare]))
        branches = params.quick_branches if context.budget.running() else params.late_branches
        paths = router.search(RouteQuery(group, price, occupancy.free[: len(used)]), branches)
        if not paths and len(spare):
            paths = router.search(RouteQuery(group, price, occupancy.free), branches)
        if not paths or any(len(path.arcs) > solution.arcs.shape[1] for path in paths):
            failed_groups.add(group)
            continue
        for lightpath, path in enumerate(paths, lead):
            occupancy.place(lightpath, occupancy.layers[path.row], path.arcs)
        if any(path.row >= len(used) for path in paths):  # a spare layer is now in use
            occupancy = None
