"""The auction alone, from an empty network, against the exact optimum."""

import exact
import numpy as np
import pytest
from contexts import context_of
from random_problems import random_problem

from rwa.solver.core.occupancy import Occupancy
from rwa.solver.improve.ejection_search import EjectionSearch
from rwa.solver.improve.packing import packing_costs, run_bids


def auction(context, wavelengths):
    instance, own = context.instance, context.params.refinement.variants[0]
    solution, layers = instance.new_solution(), np.arange(wavelengths)
    costs = packing_costs(context, own, instance.count, layers)
    search = EjectionSearch(context, solution, layers, np.ones(len(solution.group)), costs)
    return run_bids(context, search, own, work=3e6)


@pytest.mark.parametrize("seed", range(15))
def test_it_packs_the_optimum_and_no_less(seed):
    topology, demands, _ = random_problem(seed, 6, 7, constraints=False, capacity=None)
    fewest = exact.optimum(topology, demands, (), demands.units)[-2]
    context = context_of(topology, demands)
    assert auction(context, fewest).result().complete
    assert fewest == 1 or auction(context, fewest - 1).waiting


@pytest.mark.parametrize("seed", range(15))
def test_its_cache_agrees_with_the_occupancy(seed):
    context = context_of(*random_problem(100 + seed, nodes=9, demands=25, capacity=3)[:2])
    layers = min(2, len(context.instance.layers))
    search = auction(context, layers)
    solution = search.occupancy.from_rows(search.state.solution)
    free = Occupancy(context.instance, solution, np.arange(layers)).free
    assert free.min() >= 0 and np.array_equal(free, search.state.tolls.free)
