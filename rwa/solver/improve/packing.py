"""Running an auction to fit some units in, at prices that a fractional routing of them gives.

An *extended* vector has an entry for each resource, and then one for each odd cut. A *folded*
price is that of a resource plus those of the cuts that it crosses. A group's *rebate* is the part
of its folded price that it does not owe, because those cuts lie between its ends.
"""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch, new_costs
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams, BiddingParams
from rwa.solver.relaxation.fractional import CLOSED, Fractional


def packing_costs(
    context: Context, auction: AuctionParams, count: Array, layers: Array
) -> EjectionCosts:
    """Costs for fitting `count[group]` units on the layers. Each is valued by the room it needs."""
    params = context.params.refinement
    routing = Fractional(context)
    routing.set_units(count)
    price = _congestion_prices(context, routing, auction, capacity_of(context, layers))
    folded = routing.cuts.fold(price)
    distance = np.minimum(routing.survey(folded), CLOSED)
    mean_distance = np.average(distance, weights=count)
    scale = min(params.mean_route / mean_distance, params.dearest_route / distance.max())
    value = unit_values(auction, distance * scale, routing.rebate(price) * scale)
    return new_costs(context.instance, folded * scale, value, routing.kept, auction.jitter)


def _congestion_prices(
    context: Context, routing: Fractional, auction: AuctionParams, capacity: Array
) -> Array:
    """Balance the routing, and return the sum of its extended prices over the later passes."""
    params = context.params.refinement
    price = np.zeros(len(capacity))
    for turn in range(params.passes):
        sharpness = params.gentle_sharpness if turn < params.gentle_passes else auction.sharpness
        if turn == 0 or context.budget.running():
            routing.balance(capacity, sharpness, auction.floor)
        if 2 * turn >= params.passes:
            price += np.where(capacity > 0, routing.extended_price, routing.on_resources(1.0))
    return price


def unit_values(auction: AuctionParams, distance: Array, rebate: Array) -> Array:
    """[group] the folded price of its cheapest route, plus a markup on the room that it takes."""
    room = np.maximum(distance - rebate, 0)
    return distance + room * auction.markup + 1


def capacity_of(context: Context, layers: Array) -> Array:
    """The extended capacity of these layers together."""
    instance = context.instance
    return instance.cuts.extend(instance.layers.free(layers)).sum(axis=0, dtype=np.float64)


def run_bids(
    context: Context,
    search: EjectionSearch,
    auction: AuctionParams,
    work: float,
    fixed: BiddingParams | None = None,
) -> None:
    """Bid until nothing waits or the work is done.

    Unless the bidding is `fixed`, the size of a raise is adjusted after each slice of the work.
    Larger raises free a search that is stuck, but in any other they make more and more units wait.
    """
    params = context.params.refinement
    budget = context.budget
    bidding = fixed or auction.bidding
    fewest_waiting = search.waiting
    note = f"trying {len(search.occupancy.layers)} wavelengths"
    while search.waiting and search.work < work and budget.running():
        budget.progress("refinement", search.work, work, note)
        work_slice = min(params.longest_slice, work / params.slices, work - search.work)
        search.bid(bidding, work_slice + 1)
        fewest_waiting = min(fewest_waiting, search.waiting)
        if not fixed:
            few_waiting = min(fewest_waiting, params.most_waiting) + auction.extra_waiting
            is_stuck = search.waiting <= few_waiting
            factor = params.raise_up if is_stuck else params.raise_down
            raise_by = np.clip(bidding.raise_by * factor, *params.raise_range)
            bidding = bidding._replace(raise_by=float(raise_by))
