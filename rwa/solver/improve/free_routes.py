"""Moving lightpaths onto shorter free routes, until none has one."""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy, occupy
from rwa.solver.core.solution import (
    Solution,
    confine,
    is_backup,
    may_take,
    price_of,
    route_of,
    set_route,
)
from rwa.solver.kernels.jit import Array, kernel
from rwa.solver.routing.router import RouteQuery, Router
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import Walk, cheapest_walk

SHORTER = 1e-7  # a route must gain at least this much


def take_free_routes(context: Context, solution: Solution) -> Solution:
    """Each lightpath may move to any layer that is in use."""
    instance, router, batch = (
        context.instance,
        Router.of(context.instance),
        context.params.shortening.batch,
    )
    network, rules, placed, running = (
        instance.network,
        instance.rules,
        solution.placed,
        context.budget.running,
    )
    targets, target_row = np.unique(rules.target, return_inverse=True)
    to_go, moved = distances_to(network, network.length, targets), 1
    occupancy = Occupancy(instance, solution, instance.layers.in_use(solution))
    while moved and running():
        moved, crossing, on_rows = 0, np.zeros(len(solution.group), np.bool_), occupancy.on_rows()
        state = on_rows, occupancy.free, router.walk, to_go, target_row, crossing
        for start in range(0, len(placed), batch):
            moved += running() and _shorten(*state, placed[start : start + batch])
        occupancy.solution, router.walk.to_go[:] = occupancy.from_rows(on_rows), 0
        for lightpath in np.flatnonzero(crossing).tolist():
            moved += running() and _shorten_exactly(context, router, occupancy, lightpath)
    return occupancy.solution


@kernel
def _shorten(
    solution: Solution,
    free: Array,
    walk: Walk,
    to_go: Array,
    target_row: Array,
    crossing: Array,
    lightpaths: Array,
) -> int:
    """Return how many lightpaths moved. Mark those whose best walk crosses itself."""
    network, rules, moved = walk.network, walk.rules, 0
    for lightpath in lightpaths:
        group, backup = solution.group[lightpath], is_backup(solution, lightpath)
        cutoff = price_of(network, network.length, route_of(solution, lightpath)) - SHORTER
        if cutoff <= to_go[target_row[group], rules.source[group]]:
            continue
        for node in range(len(walk.to_go)):
            walk.to_go[node] = to_go[target_row[group], node]
        occupy(network, free, solution, lightpath, solution.layer[lightpath], -1)
        confine(network, rules, solution, lightpath, walk.forbidden)
        layer = cheapest_walk(walk, group, backup, network.length, free, cutoff)[1]
        route = walk.route[: walk.hops[0]]
        if layer >= 0 and may_take(network, rules, solution, lightpath, route, walk.forbidden):
            set_route(solution, lightpath, route)
            solution.layer[lightpath], crossing[lightpath] = layer, False
            moved += 1
        elif layer >= 0:
            crossing[lightpath] = True
        occupy(network, free, solution, lightpath, solution.layer[lightpath], 1)
    return moved


def _shorten_exactly(
    context: Context, router: Router, occupancy: Occupancy, lightpath: int
) -> bool:
    network, solution = router.network, occupancy.solution
    layer, route, path = (
        solution.layer[lightpath],
        solution.route(lightpath),
        solution.path[lightpath],
    )
    partner = solution.steps(np.arange(*solution.first[path ^ 1 :][:2]))[1]
    cutoff = network.length[network.resource[route]].sum() - SHORTER
    occupancy.release(lightpath)
    query = RouteQuery(
        int(solution.group[lightpath]), network.length, occupancy.free, bool(path & 1), partner
    )
    found = router.search(query._replace(cutoff=cutoff), context.params.routing.shortening_branches)
    if found and len(found[0].arcs) <= solution.arcs.shape[1]:
        occupancy.place(lightpath, occupancy.layers[found[0].row], found[0].arcs)
        return True
    occupancy.place(lightpath, layer, route)
    return False
