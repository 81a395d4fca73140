"""Choosing all the units together, and the bounds that this gives."""

import math

import pytest
from contexts import context_for, translated
from designs import is_allowed, least_demand_cost, money, tiny_translation
from rings import demand, ring, traffic

from rwa import Equipment, Mode
from rwa.solver.design.choosing import Designer
from rwa.solver.design.units import cost_of, load_of, objective_of


def designer_of(translation):
    return Designer(context_for(translation), translation.modes)


def test_with_room_for_all_the_design_and_its_bound_have_the_least_cost():
    checked = 0
    for seed in range(40):
        translation = tiny_translation(seed, nodes=5, capacity=None)
        if any(link.capacity for link in translation.problem.topology.links):
            continue
        designer = designer_of(translation)
        units = designer.choose()
        costs = [least_demand_cost(translation, group.demand) for group in translation.groups]
        least = sum(cost for cost in costs if cost < math.inf)
        assert money(translation, cost_of(units)) == least, seed
        assert money(translation, designer.ledger.cost) == least, seed
        assert not any(objective_of(translation.instance, units).blocked)
        assert all(is_allowed(translation, unit) for unit in units), seed
        checked += least > 0
    assert checked >= 10


def test_equally_cheap_chains_are_spread_over_both_sides_of_a_ring():
    equipment = Equipment((Mode("m", 100, 50),))
    translation = translated(ring(None), traffic(demand("AC", 6)), equipment=equipment)
    designer = designer_of(translation)
    assert load_of(translation.instance, designer.shortest).max() == 6
    assert load_of(translation.instance, designer.choose()).tolist() == [3, 3, 3, 3]
    assert designer.ledger.spectrum_at_cost == 3


def test_a_dearer_mode_bounds_the_spectrum_but_not_the_cost():
    equipment = Equipment((Mode("slow", 100, 50, cost=1), Mode("fast", 400, 50, cost=9)))
    translation = translated(ring(None), traffic(demand("AC", 8)), equipment=equipment)
    designer = designer_of(translation)
    designer.choose()
    designer.bound_any_cost()
    ledger = designer.ledger
    assert (money(translation, ledger.cost), ledger.spectrum_at_cost, ledger.spectrum) == (16, 4, 1)


@pytest.mark.parametrize(("capacity", "blocked", "cost"), [(4, 0, 16), (1, 0, 36)])
def test_short_capacity_takes_a_dearer_mode_before_it_blocks(capacity, blocked, cost):
    equipment = Equipment((Mode("slow", 100, 50, cost=1), Mode("fast", 400, 50, cost=9)))
    translation = translated(ring(capacity), traffic(demand("AC", 8)), equipment=equipment)
    reached = objective_of(translation.instance, designer_of(translation).choose())
    assert (reached.blocked, money(translation, reached.cost)) == ((blocked,), cost)
