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
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import FOUND_HOPS, Walk, cheapest_walk, new_walk

SHORTER = 1e-7  # a route must gain at least this much


def take_free_routes(context: Context, solution: Solution) -> Solution:
    """Each lightpath may move to any layer that is in use."""
    instance, batch, running = (
        context.instance,
        context.params.shortening.batch,
        context.budget.running,
    )
    network, rules, placed = instance.network, instance.rules, solution.placed
    targets, target_row = np.unique(rules.target, return_inverse=True)
    to_go, moved = distances_to(network, network.length, targets), 1
    occupancy = Occupancy(instance, solution, instance.layers.in_use(solution))
    on_rows, walk = occupancy.on_rows(), new_walk(network, rules)
    while moved and running():
        batches = (placed[start : start + batch] for start in range(0, len(placed), batch))
        moved = sum(
            _shorten(on_rows, occupancy.free, walk, to_go, target_row, own)
            for own in batches
            if running()
        )
    return occupancy.from_rows(on_rows)


@kernel
def _shorten(
    solution: Solution, free: Array, walk: Walk, to_go: Array, target_row: Array, lightpaths: Array
) -> int:
    """Return how many lightpaths moved."""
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
        layer = cheapest_walk(walk, group, backup, network.length, free, cutoff, 0)[1]
        route = walk.route[: walk.counts[FOUND_HOPS]]
        if layer >= 0 and may_take(network, rules, solution, lightpath, route, walk.forbidden):
            set_route(solution, lightpath, route)
            solution.layer[lightpath] = layer
            moved += 1
        occupy(network, free, solution, lightpath, solution.layer[lightpath], 1)
    return moved
