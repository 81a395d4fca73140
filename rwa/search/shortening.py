"""Moving lightpaths onto shorter free routes, until none has one."""

from collections.abc import Callable

import numpy as np

from rwa.kernels.jit import Array, kernel
from rwa.routing.graph import Graph
from rwa.routing.legs import Legs, is_backup, occupy, price_of, route_of, set_route
from rwa.routing.router import NO_ROUTE, Query, Router
from rwa.routing.rules import Rules, forbid, is_allowed
from rwa.routing.trees import distances_to
from rwa.routing.walks import Walk, cheapest_walk

SHORTER = 1e-7  # a route must gain at least this much
SLICE = 500  # legs between looks at the clock


def shorten(router: Router, legs: Legs, free: Array, carry_on: Callable[[], bool]) -> None:
    """`legs.layer` indexes the rows of `free[layer, channel]`, the room that they leave."""
    graph, rules, placed = router.graph, router.rules, legs.placed
    targets, target_row = np.unique(rules.target, return_inverse=True)
    to_go, moved = distances_to(graph, graph.length, targets), 1
    while moved:
        moved, crossing = 0, np.zeros(len(legs.task), np.bool_)
        for start in range(0, len(placed), SLICE):
            if not carry_on():
                return
            state = graph, rules, legs, free, router.walk
            moved += _shorten(*state, placed[start : start + SLICE], to_go, target_row, crossing)
        router.walk.to_go[:] = 0
        for leg in np.flatnonzero(crossing).tolist():
            moved += carry_on() and _shorten_exactly(router, legs, free, leg)


@kernel
def _shorten(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    free: Array,
    walk: Walk,
    which: Array,
    to_go: Array,
    target_row: Array,
    crossing: Array,
) -> int:
    """Return how many legs moved. Mark those whose best walk crosses itself."""
    moved = 0
    for leg in which:
        task, backup = legs.task[leg], is_backup(legs, leg)
        cutoff = price_of(graph, graph.length, route_of(legs, leg)) - SHORTER
        if cutoff <= to_go[target_row[task], rules.source[task]]:
            continue
        for node in range(len(walk.to_go)):
            walk.to_go[node] = to_go[target_row[task], node]
        occupy(graph, free[legs.layer[leg]], route_of(legs, leg), -1)
        forbid(graph, rules, task, route_of(legs, legs.partner[leg]), walk.forbidden)
        layer = cheapest_walk(graph, rules, task, backup, graph.length, free, cutoff, walk)[1]
        route = walk.route[: walk.hops[0]]
        if layer >= 0 and len(route) <= legs.arcs.shape[1]:
            crossing[leg] = not is_allowed(graph, rules, task, backup, route, walk.forbidden)
            if not crossing[leg]:
                set_route(legs, leg, route)
                legs.layer[leg] = layer
                moved += 1
        occupy(graph, free[legs.layer[leg]], route_of(legs, leg), 1)
    return moved


def _shorten_exactly(router: Router, legs: Legs, free: Array, leg: int) -> bool:
    graph, partner = router.graph, legs.partner[leg]
    channels = graph.channel[legs.route(leg)]
    free[legs.layer[leg], channels] += 1
    other = legs.route(partner) if partner >= 0 else NO_ROUTE
    cutoff = graph.length[channels].sum() - SHORTER
    query = Query(int(legs.task[leg]), graph.length, free, False, other, cutoff=cutoff)
    found = router.search(query, branches=200)
    better = found is not None and len(found[0].arcs) <= legs.arcs.shape[1]
    if found and better:
        legs.put(leg, found[0].row, found[0].arcs)
    free[legs.layer[leg], graph.channel[legs.route(leg)]] -= 1
    return better
