"""Cutting the total length by ejection chains.

A lightpath with a detour takes a shorter route and ejects what is in its way, which does the
same in turn. The chain goes on while it can still gain, as in Lin and Kernighan's method, and
is undone unless it ends with everything placed and the total shorter. Base prices are lengths
here, and each toll is a guess at the detour that an ejection will cause.
"""

from rwa.solver.core.solution import price_of, route_of, set_route
from rwa.solver.improve.free_routes import SHORTER
from rwa.solver.improve.moves import (
    BIDS,
    CHANGED,
    WAITING,
    EjectionState,
    base_price,
    eject,
    first_unplaced,
    in_the_way,
    quote,
    remember,
    strike_off,
)
from rwa.solver.improve.scan import WORK, slide_window
from rwa.solver.improve.tolls import SHUT, seat, unseat
from rwa.solver.kernels.jit import inline, kernel, part
from rwa.solver.kernels.random import below

_WORK_PER_TRY = 10  # besides the scans


@kernel
def run_ejection_chains(state: EjectionState, longest: int, work: int) -> int:
    """Try chains of `longest` moves until the work counter reaches `work`. Count the gains."""
    solution, counts, gained = state.solution, state.counts, 0
    for lightpath in range(len(solution.group) if counts[BIDS] == 0 else 0):
        _restore(state, lightpath)
    while state.scan.counts[WORK] < work:
        lightpath = below(state.random, len(solution.group))
        counts[BIDS] += 1
        state.scan.counts[WORK] += _WORK_PER_TRY
        credit = _detour(state, lightpath) if solution.layer[lightpath] >= 0 else 0.0
        if credit <= 0:
            continue
        slide_window(state.scan, state.random)
        eject(state, lightpath)
        for _ in range(longest):
            if not counts[WAITING] or credit < 0:
                break
            credit = _extend(state, credit)
        gained += _keep_or_undo(state)
    return gained


@inline
def _keep_or_undo(state: EjectionState) -> bool:
    """End a chain. Return whether it made the total shorter."""
    network, solution, counts = state.network, state.solution, state.counts
    changed, gain = state.changed[: counts[CHANGED]], 0.0
    for lightpath in changed:
        gain += price_of(network, network.length, route_of(state.best, lightpath))
        gain -= price_of(network, network.length, route_of(solution, lightpath))
        layer = solution.layer[lightpath]
        if layer >= 0:  # to be seated again, at its usual toll
            unseat(state.tolls, lightpath)
            solution.layer[lightpath] = layer
    kept = counts[WAITING] == 0 and gain > -SHORTER
    if kept:
        remember(state)
    for lightpath in changed:
        _restore(state, lightpath)
    counts[CHANGED] = 0
    while counts[WAITING]:
        strike_off(state, state.waiting[0])
    return kept and gain > SHORTER


@inline
def _least(state: EjectionState, lightpath: int) -> float:
    group, rules, scan = state.solution.group[lightpath], state.rules, state.scan
    return 1.0 * scan.to_go[scan.target_row[rules.target[group]], rules.source[group]]


@part
def _detour(state: EjectionState, lightpath: int) -> float:
    return base_price(state, lightpath) - _least(state, lightpath)


@inline
def _extend(state: EjectionState, credit: float) -> float:
    """Place one waiting lightpath. `credit` is the gain if all that wait got shortest routes."""
    solution, lead = state.solution, state.waiting[state.counts[WAITING] - 1]
    lightpath = first_unplaced(solution, lead)
    quote(state, lightpath, min(int(_least(state, lightpath) + credit) + 1, SHUT // 2))
    if state.quoted[lightpath] < 0:
        return -1.0
    while in_the_way(state, lightpath) >= 0:
        holder = in_the_way(state, lightpath)
        credit += _detour(state, holder)
        eject(state, holder)
    state.tolls.surplus[lightpath] = SHUT  # it stays put for the rest of the chain
    seat(state.tolls, lightpath, state.quoted[lightpath])
    if first_unplaced(solution, lead) < 0:
        strike_off(state, lead)
    return credit - _detour(state, lightpath)


@part
def _restore(state: EjectionState, lightpath: int) -> None:
    """Seat a lightpath, which has no seat, as in the best solution."""
    set_route(state.solution, lightpath, route_of(state.best, lightpath))
    state.is_changed[lightpath] = False
    layer = state.best.layer[lightpath]
    if layer >= 0:
        state.tolls.surplus[lightpath] = 1 + below(state.random, int(state.value[lightpath]))
        seat(state.tolls, lightpath, layer)
