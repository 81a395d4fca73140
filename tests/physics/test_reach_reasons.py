"""A request is blocked for reach only where GNPy refuses every chain, and the reason says why."""

from dataclasses import replace

import pytest
from banded_networks import Gnpy, Line, mode, written
from test_bands import CASES, between, case

import rwa
from rwa.checking import examine, working_paths
from rwa.physics import loads, spread
from rwa.physics.quality_source import signal_quality
from rwa.planning import attempts


@pytest.mark.parametrize(
    ("name", "cost"), [("gnpy-reach-though-regenerable", 4), ("gnpy-band-change-reach", 2)]
)
def test_a_request_that_some_chain_carries_is_served(name, cost):
    topology, demands, equipment = case(name)
    summary = rwa.plan(topology, demands, equipment=equipment).summary
    assert (summary.blocked, summary.cost, summary.optimal) == (0, cost, True)
    blocked, better = (rwa.load_plan(CASES / name / f) for f in ("plan.json", "better.json"))
    faults = rwa.verify(topology, demands, blocked, equipment=equipment)
    assert faults == ["d: is blocked as reach, but it can be routed"]
    assert rwa.verify(topology, demands, better, equipment=equipment) == []


def test_too_little_power_is_named():
    topology, demands, equipment = case("receiver-power-reason")
    plan = rwa.plan(topology, demands, equipment=equipment, capacity=40)
    assert plan.blocked[0].detail == (
        "link A--B ends at B, which drops -20 dBm, "
        "but the receiver of mode 100G needs at least -12 dBm"
    )
    assert plan.summary.blocked_bound == 1


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (
            {"rx-channel-power-min-dbm": -30, "rx-channel-power-max-dbm": -25},
            "drops -20 dBm, but the receiver of mode m takes at most",
        ),
        (
            {"penalties": [{"chromatic_dispersion": 1000, "penalty_value": 1}]},
            "has 1,670 ps/nm of chromatic dispersion, but mode m takes 0 to 1,000",
        ),
        ({"penalties": [{"pmd": 0.1, "penalty_value": 1}]}, "has 0.4 ps of PMD"),
        ({"OSNR": 40}, "dB too noisy for mode m"),
    ],
)
def test_each_cause_is_named(limits, words, tmp_path):
    topology, equipment = written(tmp_path, [Line("A", "B", 100)], [{**mode("m", 10), **limits}])
    plan = rwa.plan(topology, between("A", "B"), equipment=equipment)
    assert words in plan.blocked[0].detail and "gave up" not in plan.blocked[0].detail


def test_a_longer_route_works_where_it_takes_dispersion_away(tmp_path):
    lines = [Line("A", "B", 120), Line("A", "C", 120), Line("C", "B", 100, fibre="NEG")]
    penalties = [{"chromatic_dispersion": 1500, "penalty_value": 0.5}]
    topology, equipment = written(tmp_path, lines, [mode("m", 10, penalties=penalties)])
    plan = rwa.plan(topology, between("A", "B"), equipment=equipment)
    assert [one.path for one in plan.lightpaths] == [("A", "C", "B")]
    assert plan.summary.optimal


def ladder_that_just_fails(folder):
    """Four routes of equal length, which the optimistic limit allows and GNPy refuses."""
    lines = [Line(*ends, 100) for ends in ("AB", "AC", "BD", "CD", "DE", "DF", "EG", "FG")]
    written(folder, lines, [mode("m", 0)])
    margin = Gnpy(folder / "net.json", folder / "lib.json").margins("ABDEG", "m", 50)["C"]
    topology, equipment = written(folder, lines, [mode("m", 0)])
    (own,) = equipment.modes
    return topology, replace(equipment, modes=(replace(own, min_gsnr_db=margin + 1e-5),))


def test_near_misses_are_refused_one_by_one(tmp_path):
    topology, equipment = ladder_that_just_fails(tmp_path)
    plan = rwa.plan(topology, between("A", "G"), equipment=equipment, regenerators=False)
    assert "gave up" not in plan.blocked[0].detail
    verdict = examine(topology, between("A", "G"), plan, equipment=equipment)
    assert (verdict.faults, verdict.impossible, verdict.assumed) == ([], 1, [])


def test_a_search_that_gives_up_proves_nothing(tmp_path, monkeypatch):
    topology, equipment = ladder_that_just_fails(tmp_path)
    given = {"equipment": equipment, "regenerators": False}
    proved = rwa.plan(topology, between("A", "G"), **given)
    routing = replace(attempts.PARAMS.routing, thorough_branches=2)
    monkeypatch.setattr(attempts, "PARAMS", replace(attempts.PARAMS, routing=routing))
    plan = rwa.plan(topology, between("A", "G"), **given)
    assert plan.blocked[0].detail.endswith("(the search gave up, so this is not proved)")
    assert (plan.summary.blocked_bound, plan.summary.optimal) == (0, False)
    monkeypatch.setattr(working_paths, "_MOST_ROUTES", 2)
    verdict = examine(topology, between("A", "G"), proved, equipment=equipment)
    assert (verdict.faults, verdict.undecided) == ([], ["d"])
    assert "blocked_bound" in verdict.assumed


def test_with_more_loads_than_are_measured_no_noise_is_assumed(monkeypatch):
    monkeypatch.setattr(loads, "MOST_LOADS", 1)
    topology, demands, equipment = case("gnpy-band-change-reach")
    limit = signal_quality(topology, equipment, 50).optimistic(equipment.modes[0])
    assert set(limit.noise.values()) == {0}
    assert not rwa.plan(topology, demands, equipment=equipment).blocked


def test_past_the_measured_runs_of_weak_roadms_no_noise_is_assumed(tmp_path, monkeypatch):
    monkeypatch.setattr(spread, "_MOST_UNLEVEL_ROUTES", 0)
    lines = [Line(*ends, 100) for ends in ("AB", "BC", "CD")]
    written(tmp_path, lines, [mode("m", 10)])
    library = tmp_path / "lib.json"  # ROADMs that aim for more power than they get
    library.write_text(library.read_text().replace('_out_db": -20', '_out_db": 5'))
    topology, equipment = rwa.load_topology(tmp_path / "net.json"), rwa.load_equipment(library)
    limit = signal_quality(topology, equipment, 50).optimistic(equipment.modes[0])
    assert limit.noise["B--C"] == pytest.approx(0)
