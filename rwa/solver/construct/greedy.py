"""The greedy baseline: each layer is the best of some random orders of short paths."""

import numpy as np

from rwa.solver.construct.construction import Construction, in_tiers, recorded
from rwa.solver.construct.layer_loop import LayerLoop, Tallies
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.trees import distances


def greedy(context: Context) -> Construction:
    """Layers for all of the demand, or by falling priority if that leaves some blocked."""
    instance, params, running = context.instance, context.params.baseline, context.budget.running
    hops, limit = np.ones(instance.network.resources), hop_limit(instance)
    starts = params.hurried_starts if context.hurried else params.greedy_starts

    def build(solution: Solution, waiting: Array) -> Tallies:
        for _ in (loop := LayerLoop(context, solution, waiting)):
            if not loop.builder.fill_best_of(starts, hops, limit, lambda _: running()):
                loop.builder.fill(hops, np.flatnonzero(loop.backlog.waiting))
        return loop.tallies

    tallies = in_tiers(context, solution := instance.new_solution(), build, 1)
    if len(instance.priorities) > 1 and not solution.complete:
        tallies = in_tiers(context, solution := instance.new_solution(), build)
    return recorded(instance, top_up(context, solution), tallies)


def hop_limit(instance: Instance) -> float:
    """Kleinberg's bound on a greedy path: the diameter or the root of the link count."""
    network = instance.network
    table = distances(network, np.ones(network.resources), np.unique(instance.rules.source))
    return max(table[np.isfinite(table)].max(initial=1), np.sqrt(network.arcs / 2))
