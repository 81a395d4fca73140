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

_MEAN_ROUTE = 200  # the price that a mean route is scaled to, in the auction's 16-bit units ...
_DEAREST_ROUTE = 5000  # ... unless the dearest would then cost more than this
_LONGEST_SLICE = 4_000_000  # of work between two looks at the clock


def packing_costs(
    context: Context, auction: AuctionParams, count: Array, layers: Array
) -> EjectionCosts:
    """Costs for fitting `count[group]` units on the layers. Each is valued by the room it needs."""
    routing = Fractional(context)
    routing.set_units(count)
    price = _congestion_prices(context, routing, auction, capacity_of(context, layers))
    folded = routing.cuts.fold(price)
    distance = np.minimum(routing.survey(folded), CLOSED)
    mean_distance = np.average(distance, weights=count)
    scale = min(_MEAN_ROUTE / mean_distance, _DEAREST_ROUTE / distance.max())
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
        work_slice = min(_LONGEST_SLICE, work / params.slices, work - search.work)
        search.bid(bidding, work_slice + 1)
        fewest_waiting = min(fewest_waiting, search.waiting)
        if not fixed:
            few_waiting = min(fewest_waiting, params.most_waiting) + auction.extra_waiting
            is_stuck = search.waiting <= few_waiting
            factor = params.raise_step if is_stuck else 1 / params.raise_step
            raise_by = np.clip(bidding.raise_by * factor, *params.raise_range)
            bidding = bidding._replace(raise_by=float(raise_by))
