"""The studies on demands with restoration or diversity, against answers worked out on paper."""

import csv
import json
from dataclasses import replace

import pytest
from restored_spur import DEMANDS, EQUIPMENT, EQUIPPED, NETWORK, ONE_DEMAND, RESTORED, path
from rings import demand, ring, traffic

import rwa
from rwa.model import Mode, Plan, Restoration, Service, Settings, Summary
from rwa.report.batch_findings import batch_findings
from rwa.report.failure_findings import failure_findings
from rwa.studies.records import study_to_csv, study_to_json
from rwa.studies.study_file import load_study


def outcomes(study):
    return {f.id: (f.hit, f.restored, f.replanned, f.lost_demands) for f in study.failures}


def test_the_planned_restoration_comes_before_any_replanning():
    """`ba` has the highest priority, but the restored paths leave it no wavelength."""
    study = rwa.failure_study(NETWORK, DEMANDS, RESTORED, kinds=["link"], jobs=1)
    found = outcomes(study)
    assert found["AB"] == (4, 3, 0, {"ba": 1})
    assert found["EA"] == (1, 0, 0, {"eb": 1})
    first = json.loads(study_to_json(study))["failures"][0]
    assert (first["restorable"], first["restored"], first["lost_bound"]) == (3, 3, 1)
    assert study_to_csv(study).splitlines()[0].endswith(",restored")
    table = failure_findings(study).tables[0]
    assert table.columns == ("Link", "Hit", "Saved", "Restored", "Replanned", "Lost")
    assert table.rows[0] == ("AB", "4", "0", "3", "0", "1")


def test_what_the_plan_does_not_cover_is_replanned_around_the_restored_paths():
    study = rwa.failure_study(NETWORK.with_capacity(5), DEMANDS, RESTORED, kinds=["link"], jobs=1)
    assert outcomes(study)["AB"] == (4, 3, 1, {})
    assert "After 2 link failures, some lightpaths rely on" in failure_findings(study).sentences[1]


def test_with_restoration_a_node_is_ranked_by_its_transit_traffic():
    """Only A has any, although more traffic ends at B."""
    demands = traffic(*DEMANDS.demands[:3], demand("CD", 4), demand("BC", 4))
    crowd = [path("cd", "CD", k, unit=k) for k in range(1, 5)]
    crowd += [path("bc", "BC", k, unit=k) for k in range(1, 5)]
    shifted = tuple(
        replace(k, wavelength=k.wavelength + 4) for k in RESTORED.restoration[0].lightpaths
    )
    plan = replace(
        RESTORED,
        summary=Summary(12, 12, 0, wavelengths=7, total_hops=13, total_km=1300),
        lightpaths=(*RESTORED.lightpaths[:4], *crowd),
        restoration=(replace(RESTORED.restoration[0], lightpaths=shifted), RESTORED.restoration[1]),
    )
    study = rwa.failure_study(NETWORK.with_capacity(8), demands, plan, kinds=["node"], jobs=1)
    assert [(one.id, one.lost) for one in study.failures[:2]] == [("A", 4), ("B", 8)]


def test_the_spares_of_a_failure_include_those_of_its_restored_paths():
    study = rwa.failure_study(NETWORK, ONE_DEMAND, EQUIPPED, equipment=EQUIPMENT, jobs=1)
    assert {f.id: f.spare_transceivers for f in study.failures if f.spare_transceivers} == {"AB": 2}


@pytest.mark.parametrize(
    ("rule", "outcome"), [({}, (5, 5, 0, {})), ({"max_km": 250}, (5, 2, 0, {"ba": 3}))]
)
def test_a_rider_survives_on_a_restored_trunk_only_within_its_own_rules(rule, outcome):
    demands = traffic(
        demand("AB", 2, client="10GE", restoration="link"), demand("BA", 3, client="10GE", **rule)
    )
    summary = Summary(5, 5, 0, 1, 1, 100, transceivers=2, regenerators=0, cost=2, trunks=1)
    plan = Plan(
        "duplex",
        replace(summary, switched_gbps=0, switching_cost=0, spare_transceivers=0),
        (path("T1", "AB", 1, trunk="T1", mode="100G"),),
        settings=Settings(grooming=True),
        modes=(Mode("100G", 100, 50),),
        services=(
            Service("ab", 2, ("T1",), "10GE", 10, "A"),
            Service("ba", 3, ("T1",), "10GE", 10, "B"),
        ),
        restoration=(Restoration("link", "AB", (path("T1", "ADCB", 1, trunk="T1", mode="100G"),)),),
    )
    study = rwa.failure_study(NETWORK, demands, plan, kinds=["link"], jobs=1)
    assert outcomes(study)["AB"] == outcome


def test_replanning_ignores_diversity():
    demands = traffic(demand("AB", diverse_from=("cd",)), demand("CD"))
    study = rwa.failure_study(ring(2), demands, kinds=["link"], jobs=1)
    assert outcomes(study)["AB"] == (1, 0, 1, {})
    document = json.loads(study_to_json(study))
    assert "restored" not in document["failures"][0]
    assert "spare_transceivers" not in document["plan_summary"]


def test_the_command_plans_the_restoration_that_it_is_asked_for(cli, tmp_path):
    rwa.save_topology(ring(4), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AC", 2), demand("AB")), tmp_path / "demands.yaml")
    arguments = ["failures", "ring.yaml", "-r", "demands.yaml", "--restoration", "node", "-j", 1]
    failures = json.loads(cli(*arguments, "--json").stdout)["failures"]
    assert sum(failure["restored"] for failure in failures) > 0
    assert all(f["hit"] == f["restored"] + f["lost_at_node"] for f in failures)
    assert "not both" in cli(*arguments, "--protection", "link", status=2).stderr


@pytest.mark.parametrize("study", [rwa.capacity_study, rwa.failure_study])
def test_an_unknown_kind_of_restoration_is_refused(study):
    with pytest.raises(rwa.InputError, match="restoration must be one of"):
        study(ring(2), traffic(demand("AB")), restoration="cable")


def test_restoration_halves_what_a_ring_can_carry():
    """After a cut, all the requests from A to C are on the other side of the ring."""
    study = rwa.capacity_study(
        ring(4), traffic(demand("AC", 2)), restoration="link", upgrades=0, jobs=1
    )
    assert (study.largest_planned.offered, study.smallest_impossible.offered) == (4, 5)
    assert {(link.used, link.proved) for link in study.bottlenecks} == {(4, True)}
    assert rwa.verify(ring(4), traffic(demand("AC", 4)), study.plan) == []


def test_traffic_on_an_unlimited_link_is_bounded_by_its_restoration():
    network = ring(3, AB={"capacity": None})
    study = rwa.capacity_study(
        network, traffic(demand("AB")), restoration="link", upgrades=0, jobs=1
    )
    assert study.largest_planned.offered == 3


def test_giving_way_for_lack_of_spectrum_counts_as_blocking():
    """At three requests each, `ab` takes both sides of the ring and leaves `ba` no route."""
    demands = traffic(demand("AB", priority=1), demand("BA", diverse_from=("ab",)))
    study = rwa.capacity_study(ring(2), demands, upgrades=0, jobs=1)
    assert (study.largest_planned.scale, study.largest_planned.offered) == (2, 4)
    assert not any(point.unroutable for point in study.curve)


def test_what_gives_way_at_any_capacity_is_left_out():
    demands = traffic(demand("EA", priority=1), demand("EB", diverse_from=("ea",)))
    study = rwa.capacity_study(NETWORK, demands, upgrades=0, jobs=1)
    assert (study.today.unroutable, study.largest_planned.offered) == (1, 4)
    assert all(point.blocked_bound <= max(point.offered - 4, 0) for point in study.curve)


@pytest.mark.parametrize(
    ("keys", "runs"),
    [
        (
            "restoration: [none, link]\nprotection: link",
            [(None, None), ("link", None), (None, "link")],
        ),
        (
            "restoration: [none, Node]\nprotection: [none, srlg]",
            [(None, None), ("node", None), (None, "srlg")],
        ),
        ("restoration: link\nprotection: none", [("link", None)]),
        ("restoration: none", [(None, None)]),
    ],
)
def test_restoration_and_protection_are_alternatives_in_a_study(tmp_path, keys, runs):
    (tmp_path / "study.yaml").write_text(f"topology: ring.yaml\n{keys}\n")
    study = load_study(tmp_path / "study.yaml")
    assert [(run.restoration, run.protection) for run in study.runs()] == runs


@pytest.mark.slow
def test_a_batch_compares_no_recovery_with_restoration_and_protection(tmp_path):
    """Both ways round are within reach, so restoration needs no spares. Its two paths share too."""
    rwa.save_topology(ring(None), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AB"), demand("CD")), tmp_path / "demands.yaml")
    (tmp_path / "modes.yaml").write_text(
        "modes: [{id: m, gbps: 100, ghz: 50, max_km: 900, cost: 1}]"
    )
    plain = "topology: ring.yaml\nrequests: demands.yaml\nequipment: modes.yaml\n"
    (tmp_path / "study.yaml").write_text(plain)
    rwa.batch_study(tmp_path / "study.yaml", tmp_path / "out", jobs=1)
    (tmp_path / "study.yaml").write_text(f"{plain}restoration: [none, link]\nprotection: link\n")
    batch = rwa.batch_study(tmp_path / "study.yaml", tmp_path / "out", jobs=1)
    assert batch.reused == 1
    findings = batch_findings(batch)
    table = findings.tables[0]
    assert table.columns[:4] == ("Recovery", "Cost", "Spares", "Wavelengths")
    assert [row[:4] for row in table.rows] == [
        ("none", "4", "-", "1"),
        ("link restoration", "4", "0", "2"),
        ("link 1+1", "8", "-", "2"),
    ]
    assert "With link 1+1: 100% more cost and 100% more spectrum" in findings.sentences[2]
    with (tmp_path / "out" / "results.csv").open(encoding="utf-8-sig") as file:
        last_columns = [row[-5:-2] for row in csv.reader(file)]
    assert last_columns[0] == ["restoration", "protection", "spare_transceivers"]
    assert last_columns[2] == ["link", "", "0"]
