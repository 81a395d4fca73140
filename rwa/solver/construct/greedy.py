"""The greedy baseline: each layer is the best of some random orders of short paths."""

import numpy as np

from rwa.solver.construct.construction import Construction, in_tiers, recorded
from rwa.solver.construct.layer_loop import LayerLoop, StatsByLayer
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.trees import distances


def greedy(context: Context) -> Construction:
    """Layers for all of the demand, or by falling priority if that leaves some blocked."""
    instance = context.instance
    params = context.params.baseline
    hop_price = np.ones(instance.network.resources)
    limit = hop_limit(instance)
    starts = params.hurried_starts if context.hurried else params.greedy_starts

    def carry_on(_done: int) -> bool:
        return context.budget.running()

    def build(solution: Solution, waiting: Array) -> StatsByLayer:
        loop = LayerLoop(context, solution, waiting)
        for _ in loop:
            placed = loop.builder.fill_best_of(starts, hop_price, limit, carry_on)
            if not placed:  # only paths over the limit are left
                loop.builder.fill(hop_price, np.flatnonzero(loop.backlog.waiting))
        return loop.stats

    solution = instance.new_solution()
    stats = in_tiers(context, solution, build, by_priority=False)
    if len(instance.priorities) > 1 and not solution.complete:
        solution = instance.new_solution()
        stats = in_tiers(context, solution, build)
    return recorded(instance, top_up(context, solution), stats)


def hop_limit(instance: Instance) -> float:
    """Kleinberg's bound on a greedy path: the diameter or the root of the link count, if larger."""
    network = instance.network
    hops = distances(network, np.ones(network.resources), np.unique(instance.rules.source))
    diameter = hops[np.isfinite(hops)].max(initial=1)
    return max(diameter, np.sqrt(network.arcs / 2))
