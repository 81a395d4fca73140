"""Fitting everything in where the links have no room to spare: routes first, then wavelengths.

A resource's *load* is the number of routes over it, on all layers together. An auction that is
free to reroute seldom ends with loads that fit exactly. So the loads are made to fit first, and
the auction then changes wavelengths alone. Lightpaths of one hop are left until last, since a link
whose load fits always has a wavelength for them.
"""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.improve.compacting import layers_to_empty
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch, new_costs
from rwa.solver.improve.packing import run_bids
from rwa.solver.improve.rerouting import rerouted
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams


def reassign(context: Context, solution: Solution, bounds: Bounds, work: float) -> Solution:
    """Serve what is blocked, then take wavelengths away, until that fails or the work is done."""
    layers = context.instance.layers
    if layers.spectrum.flexible or (bounds.short and not solution.complete):
        return solution
    while work > 0 and context.budget.running() and not bounds.are_met(solution):
        kept = _layers_to_aim_for(context, solution)
        capacity = layers.free(kept).sum(axis=0)
        fitted, spent = rerouted(context, solution, capacity, work)
        if fitted is None:
            break
        assigned = assign(context, fitted, kept)
        if assigned is None:
            break
        solution = assigned
        work -= spent
    return solution


def _layers_to_aim_for(context: Context, solution: Solution) -> Array:
    """All the layers while something is blocked, and after that one fewer than are in use."""
    layers = context.instance.layers
    if not solution.complete:
        return np.arange(len(layers))
    used = layers.in_use(solution)
    return used[used != layers_to_empty(context, solution, used)[0]]


def assign(context: Context, solution: Solution, layers: Array) -> Solution | None:
    """A copy with every lightpath on its own route and one of these layers, if that is found.

    The loads of the routes must fit on the layers.
    """
    instance = context.instance
    params = context.params.reassignment
    solution = solution.copy()
    takes_any_layer = instance.rules.tuning[solution.group] == 0
    goes_last = (solution.hops == 1) & (solution.unit_size() == 1) & takes_any_layer
    solution.layer[goes_last] = UNPLACED
    costs = _costs_by_hops(context)
    work = params.work_per_lightpath * len(solution.group)
    for bidding in params.biddings:
        search = EjectionSearch(context, solution, layers, ~goes_last, costs, keep_routes=True)
        run_bids(context, search, AuctionParams(bidding), work, fixed=bidding)
        if not search.waiting:
            occupancy = Occupancy(instance, search.result(), layers)
            _place_on_lowest_layers(occupancy, np.flatnonzero(goes_last))
            return occupancy.solution
        if not context.budget.running():
            break
    return None


def _costs_by_hops(context: Context) -> EjectionCosts:
    """Costs in which each hop has a price of 1, and units of more hops have higher values."""
    instance = context.instance
    params = context.params.reassignment
    hops = np.maximum(instance.first_routes.hops.sum(axis=1), 1)
    value = params.hop_value * hops
    price = np.ones(instance.network.resources)
    return new_costs(instance, price, value, instance.first_routes, params.jitter)


def _place_on_lowest_layers(occupancy: Occupancy, lightpaths: Array) -> None:
    """Each of these lightpaths must have a layer on which its route is free."""
    for lightpath in lightpaths.tolist():
        route = occupancy.solution.route(lightpath)
        row = occupancy.lowest_fit(lightpath, route)
        occupancy.place(lightpath, occupancy.layers[row], route)
