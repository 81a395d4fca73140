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
    """The search, once it has tried to fit every unit on so many wavelengths."""
    instance = context.instance
    params = context.params.refinement.variants[0]
    solution = instance.new_solution()
    layers = np.arange(wavelengths)
    costs = packing_costs(context, params, instance.count, layers)
    search = EjectionSearch(context, solution, layers, np.ones(len(solution.group)), costs)
    run_bids(context, search, params, work=3e6)
    return search


@pytest.mark.parametrize("seed", range(15))
def test_it_packs_the_optimum_and_no_less(seed):
    topology, demands, _ = random_problem(seed, 6, 7, constraints=False, capacity=None)
    fewest = exact.optimum(topology, demands, (), demands.units)[-2]
    context = context_of(topology, demands)
    assert auction(context, fewest).result().complete
    assert fewest == 1 or auction(context, fewest - 1).waiting


@pytest.mark.parametrize("seed", range(15))
def test_its_cache_agrees_with_the_occupancy(seed):
    topology, demands, _ = random_problem(100 + seed, nodes=9, demands=25, capacity=3)
    context = context_of(topology, demands)
    layers = min(2, len(context.instance.layers))
    search = auction(context, layers)
    solution = search.occupancy.from_rows(search.state.solution)
    free = Occupancy(context.instance, solution, np.arange(layers)).free
    assert free.min() >= 0
    assert np.array_equal(free, search.state.tolls.free)


def test_ejection_chains_that_are_given_no_work_enter_each_lightpath_once():
    topology, demands, _ = random_problem(1, 6, 7, constraints=False, capacity=None)
    context = context_of(topology, demands)
    solution = auction(context, demands.units).result()
    layers = np.arange(demands.units)
    costs = packing_costs(
        context, context.params.refinement.variants[0], context.instance.count, layers
    )
    search = EjectionSearch(context, solution, layers, np.ones(len(solution.group)), costs)
    for _ in range(2):
        search.shorten(longest=1, work=0)
    assert search.state.tolls.held.sum() == search.state.solution.hops.sum()
