"""Running an auction to fit some units in, at prices that a fractional routing of them gives."""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch, new_costs
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams, BiddingParams
from rwa.solver.relaxation.fractional import CLOSED, Fractional


def packing_costs(
    context: Context, own: AuctionParams, count: Array, layers: Array
) -> EjectionCosts:
    """Costs for fitting all of these units on the layers: each is worth the room that it needs."""
    params, routing, capacity = (
        context.params.refinement,
        Fractional(context),
        capacity_of(context, layers),
    )
    routing.set_units(count)
    price = np.zeros(len(capacity))
    for turn in range(params.passes):
        sharpness = params.gentle_sharpness if turn < params.gentle_passes else own.sharpness
        if turn == 0 or context.budget.running():
            routing.balance(capacity, sharpness, own.floor)
        price += np.where(capacity > 0, routing.extended_price, routing.on_resources(1.0)) * (
            2 * turn >= params.passes
        )
    folded = routing.cuts.fold(price)
    distance = np.minimum(routing.survey(folded), CLOSED)
    mean = np.average(distance, weights=count)
    scale = min(params.mean_route / mean, params.dearest_route / distance.max())
    value = unit_values(own, distance * scale, routing.rebate(price) * scale)
    return new_costs(context.instance, folded * scale, value, routing.kept, own.jitter)


def unit_values(own: AuctionParams, distance: Array, rebate: Array) -> Array:
    """[group] its cheapest route's folded price, and a markup on the room that it takes."""
    return distance + np.maximum(distance - rebate, 0) * own.markup + 1


def capacity_of(context: Context, layers: Array) -> Array:
    instance = context.instance
    return instance.cuts.extend(instance.layers.free(layers)).sum(axis=0, dtype=np.float64)


def run_bids(
    context: Context,
    search: EjectionSearch,
    own: AuctionParams,
    work: float,
    fixed: BiddingParams | None = None,
) -> EjectionSearch:
    """Bid until nothing waits or the work is done. Unless the bidding is `fixed`, it is steered."""
    params, budget, bidding = context.params.refinement, context.budget, fixed or own.bidding
    fewest, note = search.waiting, f"trying {len(search.occupancy.layers)} wavelengths"
    while search.waiting and search.work < work and budget.running():
        budget.progress("refinement", search.work, work, note)
        search.bid(bidding, min(params.longest_slice, work / params.slices, work - search.work) + 1)
        fewest = min(fewest, search.waiting)
        if not fixed:  # larger raises free a search that is stuck, and melt one that is not
            stuck = search.waiting <= min(fewest, params.most_waiting) + own.extra_waiting
            raise_by = bidding.raise_by * (params.raise_up if stuck else params.raise_down)
            bidding = bidding._replace(raise_by=float(np.clip(raise_by, *params.raise_range)))
    return search
