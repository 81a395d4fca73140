"""Ejection search, run as an auction for the resources.

Each unit has a value. A waiting unit finds its cheapest way in, counting the surplus of each
lightpath that it would eject, and takes it if its value covers that. Otherwise it raises its
value and waits. Raises fade with time. The placed lightpaths are valid throughout.
"""

from rwa.solver.core.rules import PAIR
from rwa.solver.core.solution import set_route, unit_of
from rwa.solver.improve.moves import (
    BEST,
    BIDS,
    SERVED,
    WAITING,
    EjectionState,
    base_price,
    eject,
    move_in,
    quote,
    remember,
    settle,
    stock_row,
    strike_off,
    value_of,
)
from rwa.solver.improve.scan import WORK, slide_window
from rwa.solver.improve.tolls import unseat
from rwa.solver.kernels.jit import inline, kernel
from rwa.solver.kernels.random import below, uniform
from rwa.solver.params import BiddingParams

_WORK_PER_BID, _WORK_PER_HOP = 40, 4  # besides the scans
_VISIBLE = 0.5  # a smaller raise changes no whole-number toll


@kernel
def run_auction(state: EjectionState, params: BiddingParams, work: int) -> None:
    """Bid until nothing waits or the work counter reaches `work`, keeping the best solution."""
    solution, counts = state.solution, state.counts
    while counts[WAITING] and state.scan.counts[WORK] < work:
        if counts[BIDS] % params.fade_every == 0:
            _fade(state, params.fade)
        counts[BIDS] += 1
        state.scan.counts[WORK] += _WORK_PER_BID
        slide_window(state.scan, state.random)
        lead = state.waiting[below(state.random, counts[WAITING])]
        if uniform(state.random) < params.placed_bid_share:
            lightpath = below(state.random, len(solution.group))
            if solution.layer[lightpath] >= 0:
                eject(state, lightpath)
                lead = unit_of(solution, lightpath)[0]
        _bid(state, params, lead)
        if counts[SERVED] > counts[BEST]:
            remember(state)


@inline
def _bid(state: EjectionState, params: BiddingParams, lead: int) -> None:
    solution, funds = state.solution, value_of(state, lead)
    end = unit_of(solution, lead)[1]
    if end > lead + 1:
        _rethink(state, params, lead, end)
    for lightpath in range(lead, end):
        if solution.layer[lightpath] >= 0:
            funds -= base_price(state, lightpath)
            continue
        funds -= quote(state, lightpath, max(int(funds), 0))
        if state.quoted[lightpath] < 0:
            state.raised[lead] += params.raise_by
            return
    for lightpath in range(lead, end):
        if solution.layer[lightpath] < 0:
            move_in(state, lightpath)
    strike_off(state, lead)


@inline
def _rethink(state: EjectionState, params: BiddingParams, lead: int, end: int) -> None:
    """Now and then, let a unit of several lightpaths start again, a pair on other routes."""
    solution, stock, untouched = state.solution, state.stock, True
    giving_up = uniform(state.random) < params.restart_share
    for lightpath in range(lead, end):
        if giving_up and solution.layer[lightpath] >= 0:
            eject(state, lightpath)
        untouched &= solution.layer[lightpath] < 0
    if untouched and not state.keep_routes and state.rules.kinds[solution.group[lead]] & PAIR:
        row = stock_row(state, lead)
        for role in range(
            2 if stock.hops[row, 0] and uniform(state.random) < params.reroute_share else 0
        ):
            set_route(solution, lead + role, stock.arcs[row, role, : stock.hops[row, role]])


@inline
def _fade(state: EjectionState, fade: float) -> None:
    """Shrink every raise, and bring the tolls up to date. The first call seats the lightpaths."""
    solution, seated = state.solution, state.counts[BIDS] > 0
    for lightpath in range(len(solution.group)):
        state.raised[lightpath] *= fade
        layer, lead = solution.layer[lightpath], unit_of(solution, lightpath)[0]
        if layer >= 0 and (state.raised[lead] >= _VISIBLE or not seated):
            if seated:
                unseat(state.tolls, lightpath)
            settle(state, lightpath, layer)
            state.scan.counts[WORK] += _WORK_PER_HOP * solution.hops[lightpath]
