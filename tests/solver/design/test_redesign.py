"""Designing units again in the gaps that others leave."""

from contexts import context_for, translated
from designs import is_allowed, money, tiny_translation
from rings import demand, ring, traffic

from rwa import Equipment, Mode
from rwa.solver.design.choosing import Designer
from rwa.solver.design.redesign import Redesign
from rwa.solver.design.units import cost_of, objective_of


def redesign_of(translation, units):
    context = context_for(translation, effort=0.003)
    cheapest = Designer(context, translation.modes).cheapest
    return Redesign(context, translation.modes, units, cheapest)


def test_a_search_from_the_top_up_is_allowed_and_never_worse():
    gains = 0
    for seed in range(30):
        translation = tiny_translation(seed, capacity=1)
        first = redesign_of(translation, []).top_up()
        better = redesign_of(translation, first).search()
        before, after = (objective_of(translation.instance, units) for units in (first, better))
        assert after <= before, seed
        assert all(is_allowed(translation, unit) for unit in better), seed
        gains += after < before
    assert gains >= 2


def test_two_slow_units_are_merged_into_a_fast_one_that_costs_less():
    equipment = Equipment((Mode("slow", 100, 50, cost=1), Mode("fast", 200, 50, cost=1.5)))
    translation = translated(ring(4), traffic(demand("AB", 2)), equipment=equipment)
    redesign = redesign_of(translation, [])
    for _ in range(2):
        redesign.network.place(redesign.network.find_room(0, 1, 40))
    assert money(translation, cost_of(redesign.network.units)) == 4
    assert money(translation, cost_of(redesign.search())) == 3


def test_the_top_up_serves_the_higher_priority_first():
    demands = traffic(demand("AB", 2), demand("BA", 2, priority=1))
    translation = translated(ring(1), demands, equipment=Equipment((Mode("m", 100, 50),)))
    assert [unit.group for unit in redesign_of(translation, []).top_up()] == [1, 1]
