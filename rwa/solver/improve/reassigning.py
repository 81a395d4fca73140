"""Fitting everything in where the links have no room to spare: routes first, then wavelengths.

An auction that is free to reroute seldom settles on loads that fit exactly. So the loads are made
to fit first, and the auction then changes wavelengths alone. Lightpaths of one hop are left until
last, since a link whose load fits always has a wavelength for them.
"""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.improve.compacting import victims
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.packing import run_bids
from rwa.solver.improve.rerouting import rerouted
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams


def reassign(context: Context, solution: Solution, bounds: Bounds, work: float) -> Solution:
    """Serve what is blocked, then take wavelengths away, until one resists or the work is done."""
    layers = context.instance.layers
    if layers.spectrum.flexible or (bounds.short and not solution.complete):
        return solution
    while work > 0 and context.budget.running() and not bounds.are_met(solution):
        kept = np.arange(len(layers))
        if solution.complete:
            used = layers.in_use(solution)
            kept = used[used != victims(context, solution, used)[0]]
        fitted, spent = rerouted(context, solution, layers.free(kept).sum(axis=0), work)
        if fitted is None or (assigned := assign(context, fitted, kept)) is None:
            break
        solution, work = assigned, work - spent
    return solution


def assign(context: Context, solution: Solution, layers: Array) -> Solution | None:
    """Every lightpath on one of these layers and on its own route, given that the loads fit."""
    instance, params, solution = context.instance, context.params.reassignment, solution.copy()
    takes_any_layer = instance.rules.tuning[solution.group] == 0
    last = (solution.hops == 1) & (solution.unit_size() == 1) & takes_any_layer
    solution.layer[last] = UNPLACED
    hops = np.maximum(instance.first_routes.hops.sum(axis=1), 1)
    value = hops + params.hop_value * hops**params.value_power
    price = np.ones(instance.network.resources)
    costs = new_costs(instance, price, value, instance.first_routes, params.jitter)
    work = params.work_per_lightpath * len(last)
    for bidding in params.biddings:
        search = EjectionSearch(context, solution, layers, ~last, costs, keep_routes=True)
        if not run_bids(context, search, AuctionParams(bidding), work, fixed=bidding).waiting:
            return _finished(Occupancy(instance, search.result(), layers), np.flatnonzero(last))
        if not context.budget.running():
            break
    return None


def _finished(occupancy: Occupancy, one_hop: Array) -> Solution:
    for lightpath in one_hop.tolist():
        route = occupancy.solution.route(lightpath)
        occupancy.place(lightpath, occupancy.layers[occupancy.lowest_fit(lightpath, route)], route)
    return occupancy.solution
