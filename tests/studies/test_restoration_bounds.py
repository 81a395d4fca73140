"""`lost_bound` holds against every way to restore the requests that a failure cuts."""

import json
from dataclasses import replace
from pathlib import Path

from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Equipment, Mode

CASE = Path(__file__).parents[1] / "checking" / "cases" / "failures-one-demand-two-units"


def cut_of(link, network, demands, **options):
    study = rwa.failure_study(network, demands, kinds=["link"], jobs=1, **options)
    return next(failure for failure in study.failures if failure.id == link)


def test_two_cut_units_of_a_demand_are_restored_on_one_lightpath(cli):
    files = CASE / "net.yaml", "-r", CASE / "d.yaml", "--equipment", CASE / "eq.yaml"
    worst = json.loads(cli("failures", *files, "--kind", "link", "--json").stdout)["failures"][0]
    assert [worst[key] for key in ("hit", "restorable", "lost", "lost_bound")] == [2, 2, 0, 0]


def test_a_surviving_lightpath_takes_as_many_cut_requests_as_it_has_room_for():
    equipment = Equipment((Mode("300G", 300, 50),))
    lit = [
        replace(lightpath("ab", "AB", 1), mode="300G", carries=3),
        replace(lightpath("ab", "ADCB", 1, unit=2), mode="300G"),
    ]
    failure = cut_of("AB", ring(1), traffic(demand("AB", 4)), existing=lit, equipment=equipment)
    assert (failure.restorable, failure.lost, failure.lost_bound) == (2, 1, 1)


def test_the_bound_allows_for_a_restoration_as_narrow_as_the_demand_asks():
    network = replace(ring(2, AB={"capacity": 4}), grid="flexible")
    lit = [replace(lightpath("ab", "AB", 1), slots=4)]
    failure = cut_of("AB", network, traffic(demand("AB", slots=2)), existing=lit)
    assert (failure.lost, failure.lost_bound) == (1, 0)


def test_the_bound_allows_for_a_survivor_that_states_no_mode():
    equipment = Equipment((Mode("100G", 100, 50), Mode("200G", 200, 50)))
    lit = [lightpath("old", "AB", 1), lightpath("old", "ADCB", 1, unit=2)]
    failure = cut_of("AB", ring(1), traffic(demand("CD")), existing=lit, equipment=equipment)
    assert (failure.lost, failure.lost_bound) == (1, 0)
