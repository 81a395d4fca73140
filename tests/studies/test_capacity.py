"""`rwa capacity` against answers worked out on paper."""

import csv
import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.studies.growth import Growth, Question, Trial
from rwa.studies.records import study_to_json


def study(topology, demands, **options):
    return rwa.capacity_study(topology, demands, **{"jobs": 1, "upgrades": 0, **options})


def limits(result):
    return result.largest_planned.scale, result.smallest_impossible.scale


def test_two_ways_round_the_ring_carry_twice_the_capacity():
    result = study(ring(8), traffic(demand("AC", 4)))
    assert limits(result) == (4, 4.01)  # 16 lightpaths fit, and 17 do not
    assert (result.largest_planned.offered, result.smallest_impossible.blocked_bound) == (16, 1)
    assert [point.blocked for point in result.curve] == [
        max(0, point.offered - 16) for point in result.curve
    ]
    links = {link.link for link in result.bottlenecks if link.proved and link.used == link.slots}
    assert links & {"AB", "BC"} and links & {"CD", "DA"}  # a cut between A and C


def test_crossing_demands_share_no_wavelength():
    """A to C and B to D always meet, so a wavelength carries two of one and none of the other."""
    result = study(ring(4), traffic(demand("AC", 2), demand("BD", 2)))
    assert limits(result) == (2, 2.01)


def test_simplex_counts_each_direction_apart():
    both_ways = demand("AC", 4), demand("CA", 4)
    assert limits(study(ring(8), traffic(*both_ways))) == (2, 2.01)
    assert limits(study(ring(8), traffic(*both_ways, direction="simplex"))) == (4, 4.01)


def test_a_target_allows_that_share_to_be_blocked():
    assert limits(study(ring(8), traffic(demand("AC", 4)), target=0.2)) == (5, 5.01)  # 4 of 20


def test_existing_lightpaths_take_up_room():
    others = [lightpath("old", "AB", wavelength, wavelength) for wavelength in (1, 2, 3, 4)]
    assert limits(study(ring(8), traffic(demand("AC", 4)), existing=others)) == (3, 3.01)


def test_traffic_that_does_not_fit_today_has_a_scale_below_one():
    result = study(ring(2), traffic(demand("AC", 8)))
    assert limits(result) == (0.5, 0.51)
    assert (result.today.blocked, result.today.verdict) == (4, "impossible")


def test_traffic_that_fits_at_no_scale():
    result = study(ring(1), traffic(demand("AB"), demand("AC"), demand("AD")), upgrades=1)
    assert result.largest_planned is None
    assert result.smallest_impossible.scale == 0.01
    assert (result.upgrades[0].scale, result.upgrades[0].extra_units) == (1, 3)


def test_unroutable_units_do_not_count_toward_the_target():
    result = study(ring(8), traffic(demand("AC", 4), demand("BD", 3, max_hops=1)))
    assert limits(result) == (4, 4.01)
    assert (result.today.offered, result.today.unroutable) == (4, 3)


@pytest.mark.parametrize("work", [10**6, 1], ids=["all candidates", "a shortlist"])
def test_each_upgrade_buys_what_the_cuts_allow(work, monkeypatch):
    """The two ways carry 2 (held back by AB) and 3 (by CD); the other links could take 12."""
    monkeypatch.setattr("rwa.studies.capacity.SHORTLIST_WORK", work)
    network = ring(12, AB={"capacity": 2}, CD={"capacity": 3})
    result = study(network, traffic(demand("AC")), upgrades=1)
    assert result.largest_planned.scale == 5
    # Wavelengths 1 to 3 are also the only ones that DA can pass on, so a fibre on CD or on AB
    # alone buys nothing without a second fibre on its neighbour.
    assert result.upgrades[0].extra_scale == 0

    doubled = {"fibres": 3}
    network = ring(12, AB={"capacity": 2}, CD={"capacity": 3}, BC=doubled, DA=doubled)
    result = study(network, traffic(demand("AC")), upgrades=3)
    assert [(u.link, u.fibres, u.scale, u.extra_units) for u in result.upgrades] == [
        ("CD", 2, 8, 3),
        ("CD", 3, 11, 3),
        ("AB", 2, 13, 2),
    ]


def test_two_fibres_in_series_pay_off_together():
    result = study(ring(4), traffic(demand("AC", 4)), upgrades=2)
    assert [upgrade.scale for upgrade in result.upgrades] == [2, 3]
    assert {upgrade.link for upgrade in result.upgrades} in ({"AB", "BC"}, {"CD", "DA"})


@pytest.mark.parametrize(
    ("network", "demands", "options", "words"),
    [
        (ring(None), traffic(demand("AC")), {}, "no link has a capacity"),
        (ring(None, AB={"capacity": 4}), traffic(demand("AC")), {}, "at any scale"),
        (ring(4), traffic(demand("AC", max_hops=1)), {}, "no traffic to grow"),
        (ring(4), traffic(demand("AC")), {"target": 5}, "--target"),
    ],
)
def test_questions_without_an_answer_are_refused(network, demands, options, words):
    with pytest.raises(rwa.InputError, match=words):
        study(network, demands, **options)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.lists(st.integers(1, 40), min_size=1, max_size=3), st.integers(1, 999), st.integers(1, 500)
)
def test_a_step_is_exactly_the_percentages_with_the_same_traffic(counts, gbps, percent):
    demands = traffic(*(demand("AB", n) for n in counts), replace(demand("AC"), gbps=gbps))
    question = Question(PlanningProblem(ring(1), demands), SearchOptions(), target=0)
    growth = Growth(question, workers=None)
    bottom = growth.bottom(percent)
    top = growth.top(percent)
    below, first, asked, last, above = (
        demands.scaled(p / 100).units for p in (bottom - 1, bottom, percent, top, top + 1)
    )
    assert below < first == asked == last < above


def test_the_command_on_worker_processes_agrees_with_the_library(cli, tmp_path):
    network = ring(8)
    demands = traffic(demand("AC", 4))
    rwa.save_topology(network, tmp_path / "ring.yaml")
    rwa.save_demands(demands, tmp_path / "demands.yaml")
    options = ["--target", "20%", "--upgrades", 1, "--jobs", 2, "-o", "c.json", "-o", "c.csv"]
    printed = cli("capacity", "ring.yaml", "-r", "demands.yaml", *options).stdout
    assert "at most 20% blocking: 5.00" in printed
    assert max(map(len, printed.splitlines())) <= 80
    document = (tmp_path / "c.json").read_text()
    assert document == study_to_json(study(network, demands, target=0.2, upgrades=1))
    assert json.loads(document)["format"] == "rwa-capacity/1"
    rows = csv.DictReader((tmp_path / "c.csv").read_text().splitlines())
    assert ("5.0", "4") in [(row["scale"], row["blocked"]) for row in rows]


def test_undecided_scales_are_planned_again_at_the_full_effort(monkeypatch):
    """Quick trials are made to miss the last two of the eight requests that fit."""
    attempt = Question.attempt

    def weakened(question, case):
        point, plan = attempt(question, case)
        if question.options.effort == 1 and point.offered in (7, 8):
            point = replace(point, blocked=1, verdict="undecided")
        return Trial(point, plan)

    monkeypatch.setattr(Question, "attempt", weakened)
    study = rwa.capacity_study(ring(4), traffic(demand("AC", 7)), upgrades=0, jobs=1)
    assert (study.largest_planned.offered, study.smallest_impossible.offered) == (8, 9)
    assert study.today.verdict == "planned"
    assert "undecided" not in {point.verdict for point in study.curve}
