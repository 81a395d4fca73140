"""Moves on networks that are small enough to work out on paper."""

import logging
from dataclasses import replace

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Equipment, Mode

QUICK = {"effort": 0.1}
OVER_B = demand("AC", avoid=("D",))
# No one wavelength is free on both AB and BC.
STAGGERED = lightpath("ab", "AB", 1), lightpath("bc", "BC", 2)


def checked(plan, topology, demands, lit, equipment=None):
    assert rwa.verify(topology, demands, plan, existing=lit, equipment=equipment) == []
    return plan


def defragmented(topology, demands, lit, **options):
    plan = rwa.defragment(topology, demands, lit, **QUICK, **options)
    return checked(plan, topology, demands, lit, options.get("equipment"))


def planned(topology, demands, lit, **options):
    plan = rwa.plan(topology, demands, existing=lit, **QUICK, **options)
    return checked(plan, topology, demands, lit, options.get("equipment"))


def steps(plan):
    return [(move.demand, "".join(move.to.path), move.to.wavelength) for move in plan.moves]


def test_the_lightpath_in_the_way_moves_first():
    demands = traffic(demand("AB", max_hops=1), demand("BC", max_hops=1), OVER_B)
    lit = replace(STAGGERED[0], pinned=True), STAGGERED[1], lightpath("ac", "ABC", 3)
    assert steps(defragmented(ring(3), demands, lit)) == [("bc", "BC", 1), ("ac", "ABC", 2)]
    assert steps(defragmented(ring(3), demands, lit, max_moves=1)) == []


def test_a_lightpath_cannot_slide_over_its_own_slots():
    topology = replace(ring(3), grid="flexible")
    lit = [replace(lightpath("ab", "AB", 2), slots=2)]
    on_its_link = traffic(demand("AB", slots=2, max_hops=1))
    assert steps(defragmented(topology, on_its_link, lit)) == []
    assert steps(defragmented(topology, traffic(demand("AB", slots=2)), lit)) == [("ab", "ADCB", 1)]


@pytest.mark.parametrize("reach_km, moves", [(250, []), (300, [("ab", "ADCB", 1)])])
def test_a_new_route_is_within_the_reach_of_the_mode(reach_km, moves):
    modes = Equipment((Mode("lit", 100, 50, max_km=reach_km), Mode("long", 100, 50, max_km=900)))
    lit = lightpath("other", "AB", 1), replace(lightpath("ab", "AB", 2), mode="lit")
    assert steps(defragmented(ring(2), traffic(demand("AB")), lit, equipment=modes)) == moves


def test_a_backup_never_joins_its_working_path():
    lit = [lightpath("ab", "AB", 2), lightpath("ab", "ADCB", 3, role="backup")]
    lit += [lightpath("other", "CD", wavelength, unit=wavelength) for wavelength in (1, 2)]
    assert steps(defragmented(ring(3), traffic(demand("AB", protection="link")), lit)) == []


def test_defragmenting_lights_nothing_new():
    plan = defragmented(ring(3), traffic(demand("AB", 2)), [lightpath("ab", "AB", 3)])
    assert [(one.wavelength, one.existing) for one in plan.lightpaths] == [(1, True)]
    assert [(entry.count, entry.reason) for entry in plan.blocked] == [(1, "capacity")]


@pytest.mark.parametrize("options", [{}, {"grooming": True}, {"grid": "flexible"}])
def test_one_move_admits_a_request_that_continuity_blocks(options):
    demands = traffic(demand("AB"), demand("BC"), OVER_B)
    unmoved = planned(ring(2), demands, STAGGERED, max_moves=0, grooming=options.get("grooming"))
    assert unmoved.summary.blocked == 1
    topology = replace(ring(2), grid=options.get("grid", "fixed"))
    lit = [replace(one, slots=1) for one in STAGGERED] if "grid" in options else STAGGERED
    plan = planned(topology, demands, lit, max_moves=5, grooming=options.get("grooming"))
    assert (plan.summary.blocked, len(plan.moves)) == (0, 1)
    assert sum(not one.existing for one in plan.lightpaths) == 1


def test_a_move_saves_a_regenerator():
    modes = Equipment((Mode("100G", 100, 50),))
    demands = traffic(demand("AB"), demand("BC"), OVER_B)
    costs = [planned(ring(2), demands, STAGGERED, equipment=modes, max_moves=n) for n in (0, 3)]
    assert [(plan.summary.cost, len(plan.moves)) for plan in costs] == [(8, 0), (6, 1)]


def test_nothing_moves_just_to_save_spectrum():
    plan = planned(ring(3), traffic(demand("AB"), demand("BC")), STAGGERED, max_moves=5)
    assert (plan.moves, plan.summary.wavelengths, plan.summary.optimal) == ((), 2, False)


def test_a_lit_path_is_rerouted_for_a_new_one_to_be_diverse():
    new = replace(demand("AB"), id="new", max_hops=1, diverse_from=("ab",))
    plan = planned(ring(2), traffic(demand("AB"), new), STAGGERED[:1], max_moves=1)
    assert (plan.summary.blocked, plan.moves[0].to.path) == (0, tuple("ADCB"))


def test_a_move_makes_room_for_restoration():
    """Round the ring, no one wavelength is free on both BC and CD."""
    restorable = demand("AB", restoration="link", max_hops=3)
    demands = traffic(restorable, demand("BC", max_hops=1), demand("CD", max_hops=1))
    lit = lightpath("bc", "BC", 1), lightpath("cd", "CD", 2)
    plans = [planned(ring(2), demands, lit, max_moves=limit) for limit in (0, 2)]
    assert [(plan.summary.blocked, len(plan.moves)) for plan in plans] == [(1, 0), (0, 1)]


def test_a_trunk_leaves_its_detour_where_the_protected_trunk_that_is_wanted_cannot_fit():
    plain = demand("BC", client="10GE")
    demands = traffic(demand("AB", client="10GE"), plain, replace(plain, id="p", protection="link"))
    plan = planned(ring(1), demands, [lightpath("ab", "ADCB", 1)], max_moves=3)
    assert [entry.demand for entry in plan.blocked] == ["p"]
    assert [move.to.path for move in plan.moves] == [("A", "B")]


@pytest.mark.parametrize("protection", ["none", "link"])
def test_defragmenting_builds_no_trunk_for_a_client_that_its_own_does_not_suit(protection):
    first = demand("AB", client="10GE", protection=protection)
    second = replace(first, id="second")
    lit = planned(ring(4, AB={"reserved": ((1, 2),)}), traffic(first, second), None)
    changed = replace(first, protection="link"), replace(second, protection="none")
    demands = traffic(changed[0], replace(changed[1], restoration="link"))
    plan = defragmented(ring(4), demands, lit)
    assert all(one.existing for one in (*plan.lightpaths, *plan.services))
    assert [entry.detail.startswith("it is lit") for entry in plan.blocked] == [True]
    assert plan.moves


def test_a_lit_backup_with_no_working_path_stays_while_trunks_move():
    protected = demand("CD", protection="link")
    lit = lightpath("ab", "AB", 3), lightpath("cd", "CBAD", 1, role="backup")
    plan = defragmented(ring(3), traffic(demand("AB"), protected), lit, grooming=True)
    assert (plan.summary.blocked, [move.to.wavelength for move in plan.moves]) == (0, [2])


@pytest.mark.parametrize("max_moves", [-1, 1.5, "3", True])
def test_a_limit_that_is_no_count_is_refused(max_moves):
    with pytest.raises(rwa.InputError, match="max_moves"):
        rwa.plan(ring(2), traffic(demand("AB")), existing=STAGGERED, max_moves=max_moves)


def test_there_must_be_something_to_defragment():
    with pytest.raises(rwa.InputError, match="no lightpath is lit"):
        rwa.defragment(ring(2), traffic(demand("AB")), None)


def test_one_plan_takes_no_account_of_periods(caplog):
    demands = traffic(demand("AB", period=1, until=1), demand("BC", period=2))
    with caplog.at_level(logging.WARNING):
        assert planned(ring(2), demands, None).summary.accommodated == 2
    assert "rwa rollout" in caplog.text
