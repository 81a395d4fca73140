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
    """A solution with every unit that has a free route, or else the same object."""
    return by_priority(context, solution, _fill_gaps)


def by_priority(
    context: Context, solution: Solution, serve: Serve, keep_equal: bool = False
) -> Solution:
    """Let `serve` try for more of each priority in turn, with all lower ones out of its way."""
    instance = context.instance
    for level, priority in enumerate(instance.priorities):
        own = instance.priority == priority
        if not len(instance.waiting(solution, own)):
            continue
        lower = np.flatnonzero(
            (instance.priority < priority)[solution.group] & (solution.layer >= 0)
        )
        trial = solution.copy()
        trial.layer[lower] = UNPLACED
        trial = serve(context, trial, priority)
        if instance.carried(trial)[level] + keep_equal > instance.carried(solution)[level]:
            solution = _put_back(instance, trial, solution, lower)
    return solution


def _put_back(instance: Instance, solution: Solution, before: Solution, lifted: Array) -> Solution:
    """Return lifted lightpaths to their places, where those are still free."""
    layers = np.union1d(instance.layers.in_use(before), instance.layers.in_use(solution))
    occupancy = Occupancy(instance, solution, layers)
    for lightpath in lifted.tolist():
        route = before.route(lightpath)
        solution.put(lightpath, UNPLACED, route)
        if occupancy.fits(lightpath, before.layer[lightpath], route):
            occupancy.place(lightpath, before.layer[lightpath], route)
    solution.drop_partial_units()
    return solution


def _fill_gaps(context: Context, solution: Solution, priority: int) -> Solution:
    """Place each waiting unit of this priority that has a free route, shortest first."""
    instance = context.instance
    own, routed_whole = instance.priority == priority, instance.rules.routed_whole
    solution.drop_partial_units()
    if len(waiting := instance.waiting(solution, own & ~routed_whole)):
        loop, hops = LayerLoop(context, solution, waiting), np.ones(instance.network.resources)
        order = np.argsort(instance.first_routes.hops[loop.backlog.group, 0], kind="stable")
        for _ in loop:
            loop.builder.fill(hops, order)
        solution.drop_partial_units()
    if len(waiting := instance.waiting(solution, own & routed_whole)):
        _place_exactly(context, solution, waiting[solution.leads[waiting]])
    return solution


def _place_exactly(context: Context, solution: Solution, units: Array) -> None:
    instance, params, router = context.instance, context.params.routing, Router.of(context.instance)
    price, hopeless, occupancy = instance.network.length_prices, set(), None
    for unit in units.tolist():
        if (group := int(solution.group[unit])) in hopeless:
            continue
        if occupancy is None:
            used = instance.layers.in_use(solution)
            spare = instance.layers.spare(used, 2 * instance.widest)
            occupancy = Occupancy(instance, solution, np.concatenate([used, spare]))
        branches = params.top_up_branches if context.budget.running() else params.late_branches
        paths = router.search(RouteQuery(group, price, occupancy.free[: len(used)]), branches)
        if not paths and len(spare):
            paths = router.search(RouteQuery(group, price, occupancy.free), branches)
        if not paths or any(len(path.arcs) > solution.arcs.shape[1] for path in paths):
            hopeless.add(group)
            continue
        for lightpath, path in enumerate(paths, unit):
            occupancy.place(lightpath, occupancy.layers[path.row], path.arcs)
        if any(path.row >= len(used) for path in paths):
            occupancy = None
