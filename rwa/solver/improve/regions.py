"""Improving a single wavelength by passing messages again in one region of it.

A *region* is the space of the paths that come nearest to one end of a blocked request.
"""

from dataclasses import replace

import numpy as np

from rwa.solver.construct.single_layer import by_min_sum, single_layer
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.params import MinSumParams
from rwa.solver.routing.trees import distances


def solve_region(context: Context, before: Solution, min_sum: MinSumParams) -> Solution:
    """Clear a random region and fill it again. Return the result, or `before` if that is better."""
    instance = context.instance
    params = context.params.single_layer
    cleared = _with_region_cleared(context, before)
    haste = params.region_haste
    faster = replace(min_sum, rate=min_sum.rate * haste, most_sweeps=min_sum.most_sweeps // haste)
    reward = context.rng.uniform(*params.reward_range)
    after = single_layer(context, cleared, by_min_sum(context, faster, reward)).solution
    if instance.objective(after).without_length <= instance.objective(before).without_length:
        return after
    return before


def _with_region_cleared(context: Context, before: Solution) -> Solution:
    """A copy without the paths of a region. Random link lengths give the region its shape."""
    params = context.params.single_layer
    network = context.instance.network
    rules = context.instance.rules
    rng = context.rng
    solution = before.copy()
    blocked = rng.choice(np.flatnonzero(solution.layer < 0))
    group = solution.group[blocked]
    centre = rng.choice([rules.source[group], rules.target[group]], 1)
    lengths = rng.uniform(*params.region_lengths, network.resources)
    node_distance = distances(network, lengths, centre)[0]
    lightpath, arc = solution.each_hop(solution.placed)
    path_distance = np.full(len(solution.group), np.inf)
    np.minimum.at(path_distance, lightpath, node_distance[network.head[arc]])
    size = int(len(solution.placed) * rng.uniform(*params.region_range)) + 1
    nearest_first = np.argsort(path_distance, kind="stable")
    solution.layer[nearest_first[:size]] = UNPLACED
    solution.drop_partial_units()
    return solution
