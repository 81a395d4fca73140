"""The search for weights against a linear program over every route."""

import math

import exact
import pytest
from contexts import context_of
from random_problems import random_problem
from rings import demand, ring, traffic

from rwa.solver.bounds.bounds import Bounds


@pytest.mark.parametrize("seed", range(25))
def test_the_simplex_wavelength_bound_is_the_ceiling_of_the_flow_program(seed):
    topology, demands, _ = random_problem(seed, 7, 14, constraints=False, capacity=None)
    demands = demands.with_direction("simplex")
    bound = Bounds(context_of(topology, demands)).wavelengths
    bound.tighten(1.0, lambda: True)
    assert bound.value == math.ceil(exact.least_congestion(topology, demands) - 1e-7)
    assert bound.simplest().wavelengths(bound.instance.count) == bound.value


def test_the_blocking_bound_finds_the_cut():
    bounds = Bounds(context_of(ring(3), traffic(demand("AC", 10), demand("AB", 1))))
    assert bounds.wavelengths.short
    assert bounds.blocking.value == 11 - 2 * 3
