"""Serving a higher priority after all, when lower ones have taken the low slots."""

from dataclasses import replace

import numpy as np
import pytest
from contexts import context_of
from random_problems import varied_problem

from rwa.solver.construct.greedy import greedy
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.solution import UNPLACED


def overbooked(instance, solution):
    """The most by which any slot of any resource is overbooked."""
    free = instance.layers.free(np.arange(len(instance.layers)))
    for lightpath in solution.placed:
        first = solution.layer[lightpath]
        resources = instance.network.resource[solution.route(lightpath)]
        free[first : first + solution.width[lightpath], resources] -= 1
    return -free.min(initial=0)


@pytest.mark.parametrize("flexible", [False, True])
def test_no_lightpath_is_put_back_on_one_that_took_its_place(flexible):
    grown = 0
    for seed in range(40):
        topology, demands, _, _ = varied_problem(seed, False, flexible, constraints=False)
        ranked = (
            replace(d, priority=d.slots, slots=d.slots if flexible else 1) for d in demands.demands
        )
        context = context_of(topology, replace(demands, demands=tuple(ranked)))
        instance = context.instance
        start = greedy(context).solution
        is_top = instance.priority[start.group] == instance.priorities[0]
        start.layer[is_top | (start.layer > 0)] = UNPLACED
        result = top_up(context, start.copy())
        assert overbooked(instance, result) == 0, seed
        assert instance.carried(result) >= instance.carried(start), seed
        grown += len(instance.layers.in_use(result)) > len(instance.layers.in_use(start)) > 0
    assert grown > 5
