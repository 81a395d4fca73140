"""`rwa failures` against answers worked out on paper."""

import json

import pytest
from rings import demand, lightpath, ring, traffic

import rwa

# Two wavelengths. AB is full; BC and CD have wavelength 2 free, and so has DA.
NETWORK = ring(2, AB={"srlg": ("duct",)}, CD={"srlg": ("duct",)})
DEMANDS = traffic(demand("AC", protection="link"), demand("AB"))
LIT = [
    lightpath("ac", "ABC", 1),
    lightpath("ac", "ADC", 1, role="backup"),
    lightpath("ab", "AB", 2),
]


def outcomes(network, demands, lit, **options):
    study = rwa.failure_study(network, demands, existing=lit, jobs=1, **options)
    return {f.id: (f.hit, f.saved, f.restorable, f.lost) for f in study.failures}, study


def test_every_single_failure_of_a_ring():
    found, study = outcomes(NETWORK, DEMANDS, LIT)
    assert found == {
        "AB": (2, 1, 1, 0),  # ab goes the long way round on wavelength 2
        "BC": (1, 1, 0, 0),
        "CD": (0, 0, 0, 0),
        "DA": (0, 0, 0, 0),
        "duct": (2, 0, 0, 2),  # the ring falls in two
        "A": (2, 0, 0, 2),
        "B": (2, 1, 0, 1),
        "C": (1, 0, 0, 1),
        "D": (0, 0, 0, 0),
    }
    by_id = {failure.id: failure for failure in study.failures}
    assert [f.lost for f in study.failures] == [2, 2, 1, 1, 0, 0, 0, 0, 0]
    assert {name for name, f in by_id.items() if f.backups_hit} == {"CD", "DA", "D"}
    assert (by_id["B"].lost_at_node, by_id["B"].lost_demands) == (1, {"ab": 1})
    assert all(failure.lost_bound == failure.lost for failure in study.failures)


def test_survivors_stay_in_place():
    """Moving cd to wavelength 1 would make room for ab, but survivors do not move."""
    lit = [lightpath("ab", "AB", 1), lightpath("bc", "BC", 1), lightpath("cd", "CD", 2)]
    found, _ = outcomes(ring(2), traffic(demand("AB"), demand("BC"), demand("CD")), lit)
    assert found["AB"] == (1, 0, 0, 1)


def test_a_cut_lightpath_gives_up_its_other_slots():
    network = ring(1)
    spur = rwa.Link("AE", "A", "E", 100, 1)
    network = rwa.Topology((*network.nodes, rwa.Node("E")), (*network.links, spur))
    lit = [rwa.Lightpath("eb", 1, "working", 1, ("E", "A", "B"), ("AE", "AB"), 200.0)]
    found, _ = outcomes(network, traffic(demand("EB")), lit, kinds=["link"])
    assert (found["AB"], found["AE"]) == ((1, 0, 1, 0), (1, 0, 0, 1))


@pytest.mark.parametrize("rule", [{"max_km": 250}, {"max_hops": 2}, {"avoid": ("CD",)}])
def test_restoration_keeps_a_demands_rules(rule):
    found, _ = outcomes(ring(2), traffic(demand("AB", **rule)), [])
    assert found["AB"] == (1, 0, 0, 1)


def test_higher_priority_is_restored_first():
    network = ring(2, CD={"capacity": 1})
    lit = [lightpath("ab", "AB", 1), lightpath("ba", "BA", 2)]
    _, study = outcomes(
        network, traffic(demand("AB"), demand("BA", priority=1)), lit, kinds=["link"]
    )
    assert (study.failures[0].id, study.failures[0].lost_demands) == ("AB", {"ab": 1})


def test_unlisted_lightpaths_are_hit_too():
    found, _ = outcomes(ring(2), traffic(demand("AB")), [lightpath("gone", "CD", 1)])
    assert found["CD"] == (1, 0, 1, 0)


def test_the_command_studies_a_stored_plan_with_its_settings(cli, tmp_path):
    rwa.save_topology(ring(None), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AC", 3)), tmp_path / "demands.yaml")
    rwa.save_plan(rwa.plan(ring(None), traffic(demand("AC", 3)), capacity=2), tmp_path / "p.json")
    arguments = ["failures", "ring.yaml", "-r", "demands.yaml", "--plan", "p.json"]
    printed = cli(*arguments, "--kind", "link", "-o", "f.json", "-o", "f.csv").stdout
    assert "4 of 4 link failures lose traffic" in printed
    document = json.loads((tmp_path / "f.json").read_text())
    assert document["format"] == "rwa-failures/1"
    assert [failure["lost"] for failure in document["failures"]] == [1] * 4  # 2 of 3 fit one way
    assert len((tmp_path / "f.csv").read_text().splitlines()) == 5
    assert "does not fit" in cli(*arguments, "--capacity", 1, status=2).stderr
