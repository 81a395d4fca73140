"""The moves of the search: lifting a unit or one of its paths, and putting it where it pays least.

Once a unit is lifted, its best path after a failure does not depend on its working route. So each
failure is priced once, when a candidate for the working route first runs that risk.
"""

import numpy as np

from rwa.solver.core.rules import PAIR, close_arcs
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below, uniform
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    FIRST_RESTORED,
    MUST_AVOID,
    MUST_RESTORE,
    NOT_RESTORED,
    NOTHING_DOWN,
    WORK,
    WORKING,
    SurvivalState,
    copy_path,
    hops_of,
)
from rwa.solver.survival.cells import (
    GIVE_BACK,
    TAKE,
    find_cuts,
    occupy_path,
    occupy_restored,
    occupy_unit,
)
from rwa.solver.survival.diversity import price_shared_risks
from rwa.solver.survival.lighting import light
from rwa.solver.survival.routes import add_known_path, add_new_routes

_UNPRICED = -1.0
_NO_PARTNER = -1

# The first index of `PathScratch.candidates`. Those of a restoration are sought while those of the
# working path are being judged.
_OF_WORKING = 0
_OF_OTHER = 1


@part
def draw_prices(state: SurvivalState) -> None:
    """Set the small prices that choose between paths with equal tolls, for one move."""
    scratch = state.scratch
    pricing = state.pricing
    cells = state.cells
    for resource in range(len(scratch.link_price)):
        noise = 1 + pricing.route_noise * uniform(state.random)
        scratch.link_price[resource] = pricing.hop_price * scratch.length[resource] * noise
    scratch.first_row[0] = 0 if pricing.top_row_price else below(state.random, cells.rows)
    for row in range(cells.rows):
        price = pricing.row_noise * uniform(state.random) + pricing.top_row_price * row / cells.rows
        for tuning in range(len(cells.is_tunable)):
            scratch.start_price[tuning, row] = price if cells.is_tunable[tuning, row] else np.inf
    cells.counts[WORK] += len(scratch.link_price) + cells.rows


@part
def place_unit(state: SurvivalState, unit: int) -> None:
    """Serve a unit that is not served, if it has any paths. Its old ones are tried too."""
    lacks_backup = replace_working(state, unit, BACKUP) and _is_pair(state, unit)
    if lacks_backup and not replace_backup(state, unit, False):
        occupy_unit(state, unit, GIVE_BACK)


@part
def replace_pair(state: SurvivalState, unit: int) -> None:
    """Move a working path with no regard for its backup, and then the backup, if that can be."""
    working = state.units.paths[unit, WORKING]
    copy_path(working, state.scratch.old_path)
    occupy_path(state, unit, BACKUP, GIVE_BACK)
    replace_working(state, unit, _NO_PARTNER)
    if not replace_backup(state, unit, False):
        occupy_unit(state, unit, GIVE_BACK)
        copy_path(state.scratch.old_path, working)
        occupy_unit(state, unit, TAKE)
        occupy_path(state, unit, BACKUP, TAKE)


@inline
def _is_pair(state: SurvivalState, unit: int) -> bool:
    return state.rules.kinds[state.types.group[state.units.type[unit]]] & PAIR != 0


@part
def replace_working(state: SurvivalState, unit: int, partner: int) -> bool:
    """Give a unit its best working path and restored paths. Return whether it has any.

    The path keeps clear of that in the place `partner`. A unit that finds none stays as it was.
    """
    units = state.units
    was_served = units.is_served[unit]
    if was_served:
        occupy_unit(state, unit, GIVE_BACK)
    _forget_offers(state)
    if units.is_lit[unit, WORKING]:
        price = _offer_own_working(state, unit)
    else:
        price = _offer_working(state, unit, partner)
    if price < np.inf:
        _accept_offers(state, unit)
    if price < np.inf or was_served:
        occupy_unit(state, unit, TAKE)
    return price < np.inf


@part
def add_restoration(state: SurvivalState, unit: int) -> bool:
    """Restore a served unit after each failure, keeping its working path. Return if it can be."""
    occupy_unit(state, unit, GIVE_BACK)
    _forget_offers(state)
    if _offer_own_working(state, unit) == np.inf:
        return False
    _accept_offers(state, unit)
    occupy_unit(state, unit, TAKE)
    return True


@inline
def _forget_offers(state: SurvivalState) -> None:
    for number in range(len(state.scratch.offer_price)):
        state.scratch.offer_price[number] = _UNPRICED


@part
def _offer_own_working(state: SurvivalState, unit: int) -> float:
    """Write the unit's present working path into the offers, and price its restoration."""
    working = state.units.paths[unit, WORKING]
    copy_path(working, state.scratch.offer[NOTHING_DOWN])
    return _restoration_price(state, unit, working, np.inf)


@part
def replace_backup(state: SurvivalState, unit: int, is_placed: bool) -> bool:
    """Give a unit its best backup. Return whether it has any; if not, it stays as it was."""
    unit_type = state.units.type[unit]
    group = state.types.group[unit_type]
    backup = state.units.paths[unit, BACKUP]
    if is_placed:
        occupy_path(state, unit, BACKUP, GIVE_BACK)
    has_backup = state.units.is_lit[unit, BACKUP]
    if not has_backup:
        _close(state, unit, group, WORKING)
        candidates = state.scratch.candidates[_OF_OTHER]
        found = add_known_path(state, group, True, backup, candidates, 0)
        has_backup = _best_path(state, unit_type, NOTHING_DOWN, group, found, backup) < np.inf
    if has_backup or is_placed:
        occupy_path(state, unit, BACKUP, TAKE)
    return has_backup


@part
def replace_restored(state: SurvivalState, unit: int, number: int) -> None:
    """Give a unit its best path after one failure."""
    occupy_restored(state, unit, number, GIVE_BACK)
    if _offer_restored(state, unit, number) < np.inf:
        place = state.units.place_in[unit, number]
        copy_path(state.scratch.offer[number], state.units.paths[unit, place])
    occupy_restored(state, unit, number, TAKE)


@part
def _offer_working(state: SurvivalState, unit: int, partner: int) -> float:
    """Write the best working path into the offers, and return its price with its restoration."""
    scratch = state.scratch
    types = state.types
    unit_type = state.units.type[unit]
    group = types.group[unit_type]
    candidates = scratch.candidates[_OF_WORKING]
    price_shared_risks(state, unit)
    least = np.inf
    found = 0
    # The first round has the paths that are known. Each later one knows the price of more failures.
    for round_number in range(1 + state.pricing.working_rounds):
        judged = found
        _close(state, unit, group, partner)
        _price_failures(state, unit_type)
        if round_number > 0:
            found = add_new_routes(state, unit_type, NOTHING_DOWN, group, False, candidates, found)
            if found == judged:
                break
        else:
            own = state.units.paths[unit, WORKING]
            found = add_known_path(state, group, False, own, candidates, found)
            known = types.known[unit_type, NOTHING_DOWN]
            if known >= 0:
                path = types.known_paths[known]
                found = add_known_path(state, group, False, path, candidates, found)
        for index in range(judged, found):
            path = candidates[index]
            price = light(state, unit_type, NOTHING_DOWN, path)
            for hop in range(hops_of(path)):
                price += scratch.apart_price[state.network.link[path[hop, ARC]]]
            if price < least:
                price += _restoration_price(state, unit, path, least - price)
            if price < least:
                least = price
                copy_path(path, scratch.offer[NOTHING_DOWN])
    return least


@inline
def _price_failures(state: SurvivalState, unit_type: int) -> None:
    """Set `added_price` for a working route, and close the links that it must not be cut on."""
    states = state.states
    scratch = state.scratch
    for link in range(len(scratch.added_price)):
        price = scratch.apart_price[link]
        for index in range(states.cutting_first[link], states.cutting_first[link + 1]):
            number = states.cutting[index]
            if state.types.duty[unit_type, number] == MUST_AVOID:
                price = np.inf
            elif scratch.offer_price[number] != _UNPRICED:
                price += states.link_share[number] * scratch.offer_price[number]
        scratch.added_price[link] = price
    for arc in range(len(state.walk.closed)):
        if scratch.added_price[state.network.link[arc]] == np.inf:
            state.walk.closed[arc] = True


@part
def _restoration_price(state: SurvivalState, unit: int, working: Array, cutoff: float) -> float:
    """The price of the best paths after the failures that cut a working path, up to a cutoff."""
    scratch = state.scratch
    duty = state.types.duty[state.units.type[unit]]
    cuts = find_cuts(state, working)
    price = 0.0
    for number in scratch.cut_states[:cuts]:
        if duty[number] == MUST_AVOID:
            return np.inf
        if scratch.offer_price[number] != _UNPRICED:
            price += scratch.offer_price[number]
    for number in scratch.cut_states[:cuts]:
        if price >= cutoff:
            return np.inf
        if duty[number] == MUST_RESTORE and scratch.offer_price[number] == _UNPRICED:
            scratch.offer_price[number] = _restored_price(state, unit, number)
            price += scratch.offer_price[number]
    return price


@part
def _restored_price(state: SurvivalState, unit: int, number: int) -> float:
    """`_offer_restored`, with only a share of the price of the path's length."""
    price = _offer_restored(state, unit, number)
    if price == np.inf:
        return price
    path = state.scratch.offer[number]
    of_length = 0.0
    for hop in range(hops_of(path)):
        of_length += state.scratch.link_price[state.network.resource[path[hop, ARC]]]
    return max(price - (1 - state.pricing.restored_length_share) * of_length, 0.0)


@part
def _offer_restored(state: SurvivalState, unit: int, number: int) -> float:
    """Write a unit's best path after one failure into the offers, and return its price."""
    types = state.types
    unit_type = state.units.type[unit]
    group = types.restored_group[unit_type]
    _close(state, unit, group, _NO_PARTNER)
    for arc in range(len(state.walk.closed)):
        if state.states.is_down[number, state.network.link[arc]]:
            state.walk.closed[arc] = True
    candidates = state.scratch.candidates[_OF_OTHER]
    copy_path(types.known_paths[types.known[unit_type, number]], candidates[0])
    found = 1
    place = state.units.place_in[unit, number]
    if place != NOT_RESTORED:
        copy_path(state.units.paths[unit, place], candidates[found])
        found += 1
    return _best_path(state, unit_type, number, group, found, state.scratch.offer[number])


@part
def _best_path(
    state: SurvivalState, unit_type: int, number: int, group: int, found: int, best: Array
) -> float:
    """Write the best backup or restored path, of so many candidates and new ones, if any is lit."""
    scratch = state.scratch
    candidates = scratch.candidates[_OF_OTHER]
    for link in range(len(scratch.added_price)):
        scratch.added_price[link] = 0
    found = add_new_routes(state, unit_type, number, group, True, candidates, found)
    least = np.inf
    for index in range(found):
        price = light(state, unit_type, number, candidates[index])
        if price < least:
            least = price
            copy_path(candidates[index], best)
    return least


@part
def _close(state: SurvivalState, unit: int, group: int, partner: int) -> None:
    """Set `walk.closed` for a path that keeps clear of the unit's path in the place `partner`."""
    scratch = state.scratch
    scratch.partner_hops[0] = 0
    if partner != _NO_PARTNER:
        path = state.units.paths[unit, partner]
        scratch.partner_hops[0] = hops_of(path)
        for hop in range(scratch.partner_hops[0]):
            scratch.partner[0, hop] = path[hop, ARC]
    own = 1  # a row past the last, so that the partner is the unit's other path
    close_arcs(
        state.network,
        state.rules,
        group,
        scratch.partner,
        scratch.partner_hops,
        own,
        own,
        state.walk.closed,
    )
    state.cells.counts[WORK] += len(state.walk.closed)


@part
def _accept_offers(state: SurvivalState, unit: int) -> None:
    """Make the offered working path the unit's, with the offers for the failures that cut it."""
    units = state.units
    scratch = state.scratch
    copy_path(scratch.offer[NOTHING_DOWN], units.paths[unit, WORKING])
    for number in range(len(scratch.offer_price)):
        units.place_in[unit, number] = NOT_RESTORED
    cuts = find_cuts(state, units.paths[unit, WORKING])
    place = FIRST_RESTORED
    for number in scratch.cut_states[:cuts]:
        if state.types.duty[units.type[unit], number] == MUST_RESTORE:
            units.place_in[unit, number] = place
            copy_path(scratch.offer[number], units.paths[unit, place])
            place += 1
