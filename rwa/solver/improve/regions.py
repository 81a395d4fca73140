"""Improving a single wavelength by passing messages again in one region of it."""

from dataclasses import replace

import numpy as np

from rwa.solver.construct.single_layer import by_min_sum, single_layer
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED, Solution
from rwa.solver.params import MinSumParams
from rwa.solver.routing.trees import distances


def solve_region(context: Context, before: Solution, min_sum: MinSumParams) -> Solution:
    """Lift the paths nearest to a blocked request's end, and pass messages in the space."""
    instance, params, rng = context.instance, context.params.single_layer, context.rng
    network, rules, solution = instance.network, instance.rules, before.copy()
    group = solution.group[rng.choice(np.flatnonzero(solution.layer < 0))]
    centre = rng.choice([rules.source[group], rules.target[group]], 1)
    away = distances(network, rng.uniform(*params.region_lengths, network.resources), centre)[0]
    lightpath, arc = solution.steps(solution.placed)
    nearest = np.full(len(solution.group), np.inf)
    np.minimum.at(nearest, lightpath, away[network.head[arc]])
    lifted = int(len(solution.placed) * rng.uniform(*params.region_range)) + 1
    solution.layer[np.argsort(nearest, kind="stable")[:lifted]] = UNPLACED
    solution.drop_partial_units()
    haste = params.region_haste
    min_sum = replace(min_sum, rate=min_sum.rate * haste, most_sweeps=min_sum.most_sweeps // haste)
    build = by_min_sum(context, min_sum, rng.uniform(*params.reward_range))
    solution = single_layer(context, solution, build).solution
    return (
        solution
        if instance.objective(solution).without_length <= instance.objective(before).without_length
        else before
    )
