"""The fractional routing against a linear program over every route."""

import exact
import numpy as np
import pytest
from contexts import context_of
from random_problems import random_problem

from rwa.solver.relaxation.fractional import Fractional, admission


@pytest.mark.parametrize("seed", range(12))
def test_balancing_approaches_the_least_congestion(seed):
    topology, demands, _ = random_problem(seed, nodes=7, demands=10, constraints=False)
    context = context_of(topology, demands)
    routing = Fractional(context)
    capacity = np.ones(context.instance.network.resources)
    routing.set_units(context.instance.count)
    for sharpness in 8, 30, 100, 300:
        routing.balance(capacity, sharpness, 0.01 / sharpness, passes=30)
    least = exact.least_congestion(topology, demands)
    assert least - 1e-9 <= routing.congestion(capacity) <= 1.02 * least
    assert routing.routed.sum(axis=1) == pytest.approx(context.instance.count)


@pytest.mark.parametrize("seed", range(8))
def test_admission_takes_everything_that_fits_and_little_more_than_there_is_room_for(seed):
    topology, demands, _ = random_problem(seed, nodes=7, demands=10, constraints=False)
    context = context_of(topology, demands)
    count = context.instance.count
    least = exact.least_congestion(topology, demands)
    just_enough = np.full(context.instance.network.resources, least)

    roomy = admission(context, count, 1.5 * just_enough)
    assert roomy.routed.sum() == pytest.approx(count.sum(), rel=0.01)

    tight = admission(context, count, just_enough / 2)
    assert tight.routed.sum() < count.sum()
    assert tight.congestion(just_enough / 2) < 1.15
