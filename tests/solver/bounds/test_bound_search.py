"""The search for weights against a linear program over every route."""

import math

import exact
import pytest
from contexts import context_of
from random_problems import random_problem
from rings import demand, ring, traffic

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.bounds.weighting import Aim
from rwa.solver.relaxation.program import BLOCKED


@pytest.mark.parametrize("seed", range(25))
def test_the_simplex_wavelength_bound_is_the_ceiling_of_the_flow_program(seed):
    topology, demands, _ = random_problem(seed, 7, 14, constraints=False, capacity=None)
    demands = demands.with_direction("simplex")
    search = Bounds(context_of(topology, demands)).search
    search.tighten(search.everything, demands.units, lambda: True)
    least = math.ceil(exact.least_congestion(topology, demands) - 1e-7)
    assert search.ledger.value(search.everything) == least
    assert search.simplest(search.everything).bound(search.everything) == least


def test_the_blocking_bound_finds_the_cut():
    context = context_of(ring(3), traffic(demand("AC", 10), demand("AB", 1)))
    bounds = Bounds(context)
    assert bounds.short
    assert bounds.most(context.instance.count) == 2 * 3
    assert bounds.ledger.value(Aim(BLOCKED)) == 11 - 2 * 3
