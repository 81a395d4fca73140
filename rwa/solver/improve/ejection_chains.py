"""Cutting the total length by ejection chains.

A lightpath's *detour* is how much longer it is than the shortest route between its ends. In a
*chain*, a lightpath with a detour takes a shorter route and ejects what is in its way, which does
the same in turn. The chain's *credit* is what it would gain if all that wait got shortest routes.
It goes on while it has credit, as in Lin and Kernighan's method, and is undone unless it ends with
everything placed and the total no longer.

Base prices are lengths here, and each toll is a random guess at the detour that an ejection will
cause.
"""

from rwa.solver.core.solution import price_of, route_of, set_route
from rwa.solver.improve.ejection_state import (
    CHANGED,
    TRIES,
    WAITING,
    EjectionState,
    base_price,
    eject,
    first_unplaced,
    in_the_way,
    mark_served,
    quote,
    save_as_best,
)
from rwa.solver.improve.free_routes import LEAST_GAIN
from rwa.solver.improve.scan import WORK, slide_window
from rwa.solver.improve.tolls import UNAVAILABLE, place, release
from rwa.solver.kernels.jit import inline, kernel, part
from rwa.solver.kernels.random import below

_WORK_PER_TRY = 10  # besides the scans


@kernel
def run_ejection_chains(state: EjectionState, longest: int, work: int) -> int:
    """Try chains of up to `longest` steps until the work counter reaches `work`.

    Return how many of them made the total shorter.
    """
    solution = state.solution
    counts = state.counts
    if counts[TRIES] == 0:  # the tolls start empty
        for lightpath in range(len(solution.group)):
            _place_as_in_best(state, lightpath)
    gains = 0
    while state.scan.counts[WORK] < work:
        lightpath = below(state.random, len(solution.group))
        counts[TRIES] += 1
        state.scan.counts[WORK] += _WORK_PER_TRY
        if solution.layer[lightpath] < 0:
            continue
        credit = _detour(state, lightpath)
        if credit <= 0:
            continue
        slide_window(state.scan, state.random)
        eject(state, lightpath)
        for _ in range(longest):
            if not counts[WAITING] or credit < 0:
                break
            credit = _extend_chain(state, credit)
        if _keep_or_undo(state):
            gains += 1
    return gains


@inline
def _extend_chain(state: EjectionState, credit: float) -> float:
    """Place one waiting lightpath. Return the new credit, or -1 if it has no affordable place."""
    solution = state.solution
    lead = state.waiting[state.counts[WAITING] - 1]
    lightpath = first_unplaced(solution, lead)
    affordable = int(_least_price(state, lightpath) + credit)
    quote(state, lightpath, min(affordable + 1, UNAVAILABLE // 2))
    if state.quoted[lightpath] < 0:
        return -1.0
    while in_the_way(state, lightpath) >= 0:
        holder = in_the_way(state, lightpath)
        credit += _detour(state, holder)
        eject(state, holder)
    state.tolls.surplus[lightpath] = UNAVAILABLE  # the rest of the chain may not eject it
    place(state.tolls, lightpath, state.quoted[lightpath])
    if first_unplaced(solution, lead) < 0:
        mark_served(state, lead)
    return credit - _detour(state, lightpath)


@inline
def _keep_or_undo(state: EjectionState) -> bool:
    """End a chain. Return whether it made the total shorter."""
    network = state.network
    solution = state.solution
    counts = state.counts
    changed = state.changed[: counts[CHANGED]]
    gain = 0.0
    for lightpath in changed:
        gain += price_of(network, network.length, route_of(state.best, lightpath))
        gain -= price_of(network, network.length, route_of(solution, lightpath))
        layer = solution.layer[lightpath]
        if layer >= 0:
            # It is placed again below, at a usual toll. Until then it keeps its layer to be saved.
            release(state.tolls, lightpath)
            solution.layer[lightpath] = layer
    kept = counts[WAITING] == 0 and gain > -LEAST_GAIN
    if kept:
        save_as_best(state)
    for lightpath in changed:
        _place_as_in_best(state, lightpath)
    counts[CHANGED] = 0
    while counts[WAITING]:
        mark_served(state, state.waiting[0])
    return kept and gain > LEAST_GAIN


@inline
def _least_price(state: EjectionState, lightpath: int) -> float:
    """The base price of the shortest route between a lightpath's ends."""
    group = state.solution.group[lightpath]
    row = state.scan.target_row[state.rules.target[group]]
    return float(state.scan.to_go[row, state.rules.source[group]])


@part
def _detour(state: EjectionState, lightpath: int) -> float:
    return base_price(state, lightpath) - _least_price(state, lightpath)


@part
def _place_as_in_best(state: EjectionState, lightpath: int) -> None:
    """Give a lightpath that holds nothing its place in the best solution, and a random toll."""
    set_route(state.solution, lightpath, route_of(state.best, lightpath))
    state.is_changed[lightpath] = False
    layer = state.best.layer[lightpath]
    if layer >= 0:
        state.tolls.surplus[lightpath] = 1 + below(state.random, int(state.value[lightpath]))
        place(state.tolls, lightpath, layer)
