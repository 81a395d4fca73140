"""Designed units as an instance of lightpaths, and the rules that those inherit."""

from collections import Counter
from dataclasses import replace

import numpy as np
from contexts import context_for, translated
from designs import is_allowed, tiny_translation
from rings import demand, ring, traffic

from rwa import Equipment, Mode
from rwa.solver.core.rules import BY_GROUP, closed_arcs
from rwa.solver.design.choosing import Designer
from rwa.solver.design.lightpath_instance import instance_of, placed_units
from rwa.solver.design.redesign import Redesign
from rwa.solver.design.units import objective_of
from rwa.solver.improve.shortening import shorten

FURTHER_KIND = 1 << 10  # a kind of rule that the design knows nothing of


def topped_up(translation):
    context = context_for(translation)
    cheapest = Designer(context, translation.modes).cheapest
    return Redesign(context, translation.modes, [], cheapest).top_up()


def described(units):
    return Counter(
        (u.group, u.carries, u.cost, *((s.mode, s.layer, *s.arcs.tolist()) for s in u.segments))
        for u in units
    )


def test_the_units_come_back_whole_and_stay_allowed_when_rerouted():
    lightpaths = 0
    for seed in range(30):
        translation = tiny_translation(seed)
        units = topped_up(translation)
        instance, solution = instance_of(translation.instance, translation.modes, units)
        assert described(placed_units(instance, translation.modes, solution)) == described(units)
        assert instance.objective(solution)[:2] == objective_of(translation.instance, units)[:2]
        for own in translation.instance, instance:
            assert {len(getattr(own.rules, name)) for name in BY_GROUP} == {len(own.count)}
        shorter = shorten(context_for(translation, effort=0.1).of(instance), solution)
        for unit in placed_units(instance, translation.modes, shorter):
            assert is_allowed(translation, unit), seed
        lightpaths += len(solution.group)
    assert lightpaths >= 100


def with_a_further_rule(max_km):
    """The instance of the lightpaths of one unit from A to C."""
    equipment = Equipment((Mode("m", 100, 50, max_km=max_km),))
    translation = translated(ring(2), traffic(demand("AC")), equipment=equipment)
    requests = translation.instance
    rules = requests.rules._replace(kinds=requests.rules.kinds | FURTHER_KIND)
    return instance_of(replace(requests, rules=rules), translation.modes, topped_up(translation))


def test_a_single_lightpath_inherits_a_further_rule():
    instance, _ = with_a_further_rule(max_km=200)
    assert instance.rules.has(FURTHER_KIND).tolist() == [True]
    assert (~closed_arcs(instance.network, instance.rules, 0)).sum() == 4  # either way round


def test_a_regenerated_path_with_a_further_rule_keeps_to_its_route():
    instance, solution = with_a_further_rule(max_km=100)
    assert len(solution.group) == 2
    for lightpath, group in enumerate(solution.group):
        is_open = ~closed_arcs(instance.network, instance.rules, group)
        assert np.flatnonzero(is_open).tolist() == solution.route(lightpath).tolist()
