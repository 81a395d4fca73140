"""Finding the routes that are worth lighting, at the present tolls.

One search gives the cheapest route on every row at once. It knows nothing of limits, waypoints or
regenerators, so `cheapest_walk` takes over where those matter.
"""

import numpy as np

from rwa.solver.core.rules import is_allowed
from rwa.solver.kernels.jit import Array, inline, part
from rwa.solver.kernels.random import below, uniform
from rwa.solver.routing import walks
from rwa.solver.survival.arrays import (
    ARC,
    END,
    NOTHING_DOWN,
    STARTS,
    WORK,
    SurvivalState,
    copy_path,
    hops_of,
    pool_cell,
)
from rwa.solver.survival.cells import pool_toll, resource_tolls
from rwa.solver.survival.lighting import row_of_least_toll

_EVERY_ROW = -1  # a walk on it pays, on each link, the toll of the cheapest row
_WORK_PER_ARC = 3  # besides its rows
_ROWS_PER_WORK = 16
_WORK_PER_LABEL = 10


@part
def add_known_path(
    state: SurvivalState, group: int, backup: bool, path: Array, candidates: Array, found: int
) -> int:
    """Add a path to the `found` candidates if it is allowed, and return their new number."""
    route = state.scratch.route
    hops = hops_of(path)
    for hop in range(hops):
        route[hop] = path[hop, ARC]
    if not is_allowed(state.network, state.rules, group, backup, route[:hops], state.walk.closed):
        return found
    copy_path(path, candidates[found])
    return found + 1


@part
def add_new_routes(
    state: SurvivalState,
    unit_type: int,
    number: int,
    group: int,
    backup: bool,
    candidates: Array,
    found: int,
) -> int:
    """Add cheap allowed routes for one state, which keep off the arcs in `walk.closed`."""
    network = state.network
    scratch = state.scratch
    pricing = state.pricing
    mode = _some_mode(state, unit_type)
    width = state.modes.width[mode]
    for resource in range(len(scratch.row_tolls)):
        resource_tolls(state, number, 0, resource, width, scratch.row_tolls[resource])
    _spread(state, group, mode)

    # The price of a working route is only an estimate, so several are taken.
    wanted = pricing.working_routes if number == NOTHING_DOWN else 1
    at_target = scratch.distance[state.rules.target[group]]
    best_row = _cheapest_row(at_target)
    has_route = at_target[best_row] < np.inf
    for _ in range(pricing.rows_tried):
        row = _cheapest_row(at_target)
        if wanted == 0 or at_target[row] == np.inf:
            break
        route = scratch.route[: _trace(state, group, mode, row)]
        at_target[row] = np.inf
        if is_allowed(network, state.rules, group, backup, route, state.walk.closed):
            found = _add_route(route, candidates, found)
            wanted -= 1
        elif state.modes.pools == 0:
            found = _add_walk(state, unit_type, number, group, backup, mode, row, candidates, found)
    if state.modes.pools > 0:
        on_one_row = has_route and uniform(state.random) < pricing.one_row_share
        row = best_row if on_one_row else _EVERY_ROW
        found = _add_walk(state, unit_type, number, group, backup, mode, row, candidates, found)
    return found


@inline
def _cheapest_row(prices: Array) -> int:
    best = 0
    least = prices[0]
    for row in range(1, len(prices)):
        if prices[row] < least:
            least = prices[row]
            best = row
    return best


@inline
def _some_mode(state: SurvivalState, unit_type: int) -> int:
    """A random mode of those that hold a unit. Its width and band guide the search."""
    suits = state.types.suits[unit_type]
    chosen = 0
    seen = 0
    for mode in range(len(suits)):
        if suits[mode]:
            seen += 1
            if below(state.random, seen) == 0:
                chosen = mode
    return chosen


@part
def _spread(state: SurvivalState, group: int, mode: int) -> None:
    """Set `distance[node, row]` from the group's source, by Bellman and Ford's algorithm."""
    network = state.network
    scratch = state.scratch
    nodes = len(scratch.queue)
    rows = state.cells.rows
    source = state.rules.source[group]
    start_price = scratch.start_price[state.modes.tuning[mode]]
    for node in range(nodes):
        distance = scratch.distance[node]
        for row in range(rows):
            distance[row] = start_price[row] if node == source else np.float32(np.inf)

    scratch.queue[0] = source
    front = 0
    queued = 1
    while queued:
        node = scratch.queue[front]
        scratch.is_queued[node] = False
        front = (front + 1) % nodes
        queued -= 1
        for arc in range(network.first[node], network.first[node + 1]):
            head = network.head[arc]
            if state.walk.closed[arc] or head == source:
                continue
            state.cells.counts[WORK] += _WORK_PER_ARC + rows // _ROWS_PER_WORK
            tolls = scratch.row_tolls[network.resource[arc]]
            price = _arc_price(state, arc, mode)
            is_nearer = _relax(scratch.distance[node], tolls, price, scratch.distance[head])
            if is_nearer and not scratch.is_queued[head] and head != state.rules.target[group]:
                scratch.is_queued[head] = True
                scratch.queue[(front + queued) % nodes] = head
                queued += 1


@inline
def _arc_price(state: SurvivalState, arc: int, mode: int) -> np.float32:
    """All that a lightpath pays on an arc but the tolls of its spectrum."""
    scratch = state.scratch
    price = state.modes.width[mode] * scratch.link_price[state.network.resource[arc]]
    return np.float32(price + scratch.added_price[state.network.link[arc]])


@inline
def _relax(at_tail: Array, tolls: Array, price: np.float32, at_head: Array) -> bool:
    """Take one arc on every row where that is cheaper, and return whether it was on any."""
    is_nearer = False
    for row in range(len(at_head)):
        before = at_head[row]
        through = at_tail[row] + tolls[row] + price
        is_nearer |= through < before
        at_head[row] = through if through < before else before
    return is_nearer


@part
def _trace(state: SurvivalState, group: int, mode: int, row: int) -> int:
    """Write the cheapest route on a row into `route`. Return its hops, or 0 if it is too long."""
    network = state.network
    scratch = state.scratch
    route = scratch.route
    node = state.rules.target[group]
    hops = 0
    while node != state.rules.source[group]:
        least = np.inf
        best_arc = -1
        for out in range(network.first[node], network.first[node + 1]):
            arc = network.reverse[out]
            tail = network.tail[arc]
            if state.walk.closed[arc] or tail == state.rules.target[group]:
                continue
            resource = network.resource[arc]
            price = scratch.distance[tail, row] + scratch.row_tolls[resource, row]
            price += _arc_price(state, arc, mode)
            if price < least and scratch.distance[tail, row] < scratch.distance[node, row]:
                least = price
                best_arc = arc
        if best_arc < 0 or hops == len(route):
            return 0
        route[hops] = best_arc
        hops += 1
        node = network.tail[best_arc]
    for hop in range(hops // 2):
        route[hop], route[hops - 1 - hop] = route[hops - 1 - hop], route[hop]
    return hops


@part
def _add_walk(
    state: SurvivalState,
    unit_type: int,
    number: int,
    group: int,
    backup: bool,
    mode: int,
    row: int,
    candidates: Array,
    found: int,
) -> int:
    """Add the route of the cheapest chain within all the rules, at the tolls of one row."""
    network = state.network
    scratch = state.scratch
    walk = state.walk
    for arc in range(len(network.head)):
        resource = network.resource[arc]
        tolls = scratch.row_tolls[resource]
        toll = tolls[row_of_least_toll(state, tolls)] if row == _EVERY_ROW else tolls[row]
        scratch.walk_price[resource] = toll + _arc_price(state, arc, mode)
    options = _set_options(state, unit_type, number, group)
    labels = walk.counts[walks.LABELS]
    _, fitting_row = walks.cheapest_walk(
        walk, group, backup, scratch.walk_price, scratch.all_free, np.inf, options
    )
    state.cells.counts[WORK] += _WORK_PER_LABEL * (walk.counts[walks.LABELS] - labels)
    hops = walk.counts[walks.FOUND_HOPS]
    if fitting_row < 0 or hops > len(scratch.route):
        return found
    return _add_route(walk.route[:hops], candidates, found)


@part
def _set_options(state: SurvivalState, unit_type: int, number: int, group: int) -> int:
    """Offer the walk each mode that holds the unit, with its pools' tolls. Return how many."""
    modes = state.modes
    walk = state.walk
    for other in range(len(state.scratch.is_cut)):  # the route is not known yet
        state.scratch.is_cut[other] = False
    options = 0
    for mode in range(len(modes.width)):
        if not state.types.suits[unit_type, mode]:
            continue
        walk.options[options, walks.MODE] = mode
        walk.options[options, walks.WIDTH] = 1
        walk.rates[options, walks.SCALE] = 1.0
        walk.rates[options, walks.FEE] = state.pricing.lightpath_price * modes.cost[mode]
        for node in range(len(walk.regenerates) if modes.pools else 0):
            is_end = node == state.rules.source[group] or node == state.rules.target[group]
            if is_end or walk.regenerates[node]:
                # At a regenerator, both transceivers pay the toll of the second.
                cell = pool_cell(state, node, mode)
                taken = 0 if is_end else 1
                walk.site_fee[options, node] = pool_toll(state, unit_type, number, cell, taken)
        options += 1
    return options


@inline
def _add_route(route: Array, candidates: Array, found: int) -> int:
    """Add a route that is not lit yet, unless it is a candidate already."""
    for other in range(found):
        is_same = hops_of(candidates[other]) == len(route)
        for hop in range(len(route) if is_same else 0):
            is_same &= candidates[other, hop, ARC] == route[hop]
        if is_same:
            return found
    for hop in range(len(route)):
        candidates[found, hop, ARC] = route[hop]
        candidates[found, hop, STARTS] = 0
    candidates[found, len(route), ARC] = END
    return found + 1
