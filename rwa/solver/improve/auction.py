"""Ejection search, run as an auction for the resources.

Each unit has a *value*. In a *bid*, a waiting unit finds its cheapest routes and layers, counting
a *toll* for each lightpath that it would eject. It takes them if its value covers the cost.
Otherwise it *raises* its value and waits. A placed lightpath's toll is what its unit has left of
its value after paying for its routes, so a unit that was hard to place is dear to eject. Raises
fade with time. The placed lightpaths are valid throughout.
"""

from rwa.solver.core.rules import PAIR
from rwa.solver.core.solution import set_route, unit_of
from rwa.solver.improve.ejection_state import (
    BEST_SCORE,
    SCORE,
    TRIES,
    WAITING,
    EjectionState,
    accept_quote,
    base_price,
    eject,
    mark_served,
    place_with_toll,
    quote,
    random_known_row,
    save_as_best,
    value_of,
)
from rwa.solver.improve.scan import WORK, slide_window
from rwa.solver.improve.tolls import release
from rwa.solver.kernels.jit import inline, kernel
from rwa.solver.kernels.random import below, uniform
from rwa.solver.params import BiddingParams

_WORK_PER_BID = 40  # besides the scans
_WORK_PER_HOP = 4  # of a lightpath whose toll is renewed
_LEAST_RAISE = 0.5  # a smaller raise changes no whole-number toll


@kernel
def run_auction(state: EjectionState, params: BiddingParams, work: int) -> None:
    """Bid until nothing waits or the work counter reaches `work`, keeping the best solution."""
    solution = state.solution
    counts = state.counts
    while counts[WAITING] and state.scan.counts[WORK] < work:
        if counts[TRIES] % params.fade_every == 0:
            _fade_raises(state, params.fade)
        counts[TRIES] += 1
        state.scan.counts[WORK] += _WORK_PER_BID
        slide_window(state.scan, state.random)
        bidder = state.waiting[below(state.random, counts[WAITING])]
        if uniform(state.random) < params.placed_bid_share:
            # A placed lightpath bids instead, in case there is a cheaper place for it by now.
            lightpath = below(state.random, len(solution.group))
            if solution.layer[lightpath] >= 0:
                eject(state, lightpath)
                bidder, _ = unit_of(solution, lightpath)
        _bid(state, params, bidder)
        if counts[SCORE] > counts[BEST_SCORE]:
            save_as_best(state)


@inline
def _bid(state: EjectionState, params: BiddingParams, lead: int) -> None:
    """Place all that a waiting unit lacks, if its value covers the cost. Or else raise it."""
    solution = state.solution
    value_left = value_of(state, lead)
    _, end = unit_of(solution, lead)
    if end > lead + 1:
        _sometimes_restart(state, params, lead, end)
    for lightpath in range(lead, end):
        if solution.layer[lightpath] >= 0:
            value_left -= base_price(state, lightpath)
            continue
        value_left -= quote(state, lightpath, max(int(value_left), 0))
        if state.quoted[lightpath] < 0:
            state.raised[lead] += params.raise_by
            return
    for lightpath in range(lead, end):
        if solution.layer[lightpath] < 0:
            accept_quote(state, lightpath)
    mark_served(state, lead)


@inline
def _sometimes_restart(state: EjectionState, params: BiddingParams, lead: int, end: int) -> None:
    """Now and then, have a unit of several lightpaths give up those that are placed.

    A protected pair with neither lightpath placed may also change to another pair of routes.
    """
    solution = state.solution
    known = state.known_routes
    giving_up = uniform(state.random) < params.restart_share
    none_placed = True
    for lightpath in range(lead, end):
        if giving_up and solution.layer[lightpath] >= 0:
            eject(state, lightpath)
        none_placed &= solution.layer[lightpath] < 0
    is_pair = state.rules.kinds[solution.group[lead]] & PAIR != 0
    if is_pair and none_placed and not state.keep_routes:
        row = random_known_row(state, lead)
        if known.hops[row, 0] and uniform(state.random) < params.reroute_share:
            for role in range(2):
                set_route(solution, lead + role, known.arcs[row, role, : known.hops[row, role]])


@inline
def _fade_raises(state: EjectionState, fade: float) -> None:
    """Shrink every raise, and bring the tolls up to date.

    The call before the first bid enters all the placed lightpaths in the tolls, which start empty.
    """
    solution = state.solution
    first_call = state.counts[TRIES] == 0
    for lightpath in range(len(solution.group)):
        state.raised[lightpath] *= fade
        layer = solution.layer[lightpath]
        lead, _ = unit_of(solution, lightpath)
        if layer >= 0 and (first_call or state.raised[lead] >= _LEAST_RAISE):
            if not first_call:
                release(state.tolls, lightpath)
            place_with_toll(state, lightpath, layer)
            state.scan.counts[WORK] += _WORK_PER_HOP * solution.hops[lightpath]
