"""The three studies with equipment and on the flexible grid, against answers worked on paper."""

import csv
import json
from dataclasses import replace

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.report.batch_findings import batch_findings
from rwa.report.capacity_findings import capacity_findings
from rwa.report.failure_findings import failure_findings
from rwa.report.html import study_report
from rwa.studies.growth import Question
from rwa.studies.jobs import InputFiles, Job, execute
from rwa.studies.records import study_to_json
from rwa.studies.study_file import load_study

ONE_HOP = rwa.Equipment((rwa.Mode("200G", 200, 50, max_km=100),))
MODES = "modes: [{id: 200G, gbps: 200, ghz: 50, max_km: 100, cost: 1}]"
BASE = "topology: ring.yaml\nrequests: demands.yaml\n"
CHAIN = [  # two requests from A to C, regenerated at B
    replace(lightpath("ac", route, 1), segment=segment, mode="200G", carries=2)
    for segment, route in enumerate(["AB", "BC"], 1)
]


def failures(network, **options):
    study = rwa.failure_study(
        network, traffic(demand("AC", 2)), existing=CHAIN, equipment=ONE_HOP, jobs=1, **options
    )
    return {failure.id: failure for failure in study.failures}, study


def test_a_cut_segment_or_a_failed_regenerator_takes_the_whole_path_down():
    found, study = failures(ring(1))
    for name in "AB", "BC", "B":
        failure = found[name]
        assert (failure.hit, failure.units_hit, failure.restorable, failure.lost) == (2, 1, 2, 0)
        assert failure.spare_transceivers == 2  # those at A and C are reused, and D needs two
    assert (found["C"].lost_at_node, found["C"].lost_demands) == (2, {"ac": 2})
    assert found["D"].hit == 0
    assert "spare transceivers of every mode" in " ".join(failure_findings(study).sentences)
    assert "Working requests" in study_report(study)


def test_restoration_regenerates_only_where_that_is_allowed():
    nodes = (*map(rwa.Node, "ABC"), rwa.Node("D", regenerate=False))
    found, _ = failures(replace(ring(1), nodes=nodes))
    assert (found["B"].lost, found["B"].lost_at_node, found["B"].lost_bound) == (2, 0, 2)


@pytest.mark.parametrize(("room", "lost"), [(3, 0), (2, 1)])
def test_a_restored_lightpath_keeps_its_width(room, lost):
    network = replace(ring(4, CD={"capacity": room}), grid="flexible")
    study = rwa.failure_study(network, traffic(demand("AB", slots=3)), kinds=["link"], jobs=1)
    assert (study.failures[0].id, study.failures[0].lost) == ("AB", lost)


def test_capacity_counts_requests_and_slots():
    """Each way round has 8 slots: two lightpaths, of two requests each."""
    study = rwa.capacity_study(
        ring(2), traffic(demand("AC", 4)), equipment=ONE_HOP, grid="flexible", upgrades=0, jobs=1
    )
    planned = study.largest_planned
    assert (planned.offered, planned.highest_slot, planned.cost) == (8, 8, 16)
    assert study.smallest_impossible.offered == 9
    assert {(link.used, link.slots) for link in study.bottlenecks} == {(8, 8)}
    assert "Cost" in capacity_findings(study).tables[0].columns
    assert "Highest slot" in study_report(study)


def test_a_lower_bound_above_the_capacity_decides_a_scale():
    demands = traffic(demand("AC", 5))
    plan = rwa.plan(ring(2), demands)
    plan = replace(plan, summary=replace(plan.summary, blocked_bound=0))

    def verdict(network, target):
        question = Question(PlanningProblem(network, demands), SearchOptions(), target)
        return question.judge(network, plan, 1).verdict

    assert plan.summary.lower_bound == 3
    assert verdict(ring(2), 0) == "impossible"
    assert verdict(ring(2, AB={"capacity": 3}), 0) == "undecided"


@pytest.fixture
def folder(tmp_path):
    rwa.save_topology(ring(4), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AC", 4)), tmp_path / "demands.yaml")
    (tmp_path / "modes.yaml").write_text(MODES)
    return tmp_path


def jobs(folder, text):
    (folder / "study.yaml").write_text(BASE + text)
    return [
        Job(run, InputFiles(folder).of(run)) for run in load_study(folder / "study.yaml").runs()
    ]


def test_a_batch_compares_equipment_and_grids_and_resumes(folder):
    jobs(folder, "equipment: [none, modes.yaml]\ngrid: [fixed, flexible]")
    study = rwa.batch_study(folder / "study.yaml", folder / "out", jobs=1)
    with open(folder / "out/results.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    columns = "equipment", "grid", "cost", "transceivers", "regenerators", "highest_slot"
    assert [tuple(map(row.get, columns)) for row in rows] == [
        ("", "fixed", "", "", "", ""),
        ("", "flexible", "", "", "", "2"),
        ("modes.yaml", "fixed", "8.0", "8", "2", ""),
        ("modes.yaml", "flexible", "8.0", "8", "2", "4"),
    ]
    assert batch_findings(study).tables[0].rows[3][:5] == ("modes", "flexible", "8", "2", "4")
    assert "Highest slot" in study_report(study)
    again = rwa.batch_study(folder / "study.yaml", folder / "out", jobs=1)
    assert again.reused == 4 and again.outcomes == study.outcomes
    assert json.loads(study_to_json(again))["comparison"][2]["cost"]["mean"] == 8


def test_a_plans_name_follows_the_content_of_the_equipment(folder):
    def name(modes):
        (folder / "modes.yaml").write_text(modes)
        return jobs(folder, "equipment: modes.yaml")[0].plan_name

    assert name(MODES) == name(f"# a comment\n{MODES}") != name(MODES.replace("t: 1", "t: 2"))


def test_a_study_with_no_equipment_finds_the_plans_that_version_0_1_stored(folder):
    job = replace(jobs(folder, "")[0], version="0.1.0")
    assert job.plan_name == "ring-mp-x1-seed0-03c5d800127e4951.json"


def test_regenerators_and_spacing_reach_each_run(folder):
    text = "equipment: modes.yaml\nregenerators: [true, false]\ngrid: flexible\nspacing: 25"
    chained, transparent = (execute(job) for job in jobs(folder, f"{text}\nscale: 3"))
    assert chained[0].accommodated == 8  # 8 slots a link
    assert transparent[0].accommodated == 0
    assert json.loads(chained[1])["settings"]["spacing_ghz"] == 25


def test_a_failed_link_frees_the_whole_of_a_lit_chain(folder):
    demands = traffic(demand("AC", 2))
    rwa.save_demands(demands, folder / "demands.yaml")
    rwa.save_plan(rwa.plan(ring(4), demands, existing=CHAIN, equipment=ONE_HOP), folder / "p.json")
    [job] = jobs(folder, "equipment: modes.yaml\nexisting: p.json\nfailed_links: BC")
    plan = json.loads(execute(job)[1])
    assert [one["path"] for one in plan["lightpaths"]] == [["A", "D"], ["D", "C"]]
    assert not plan.get("unlisted")


@pytest.mark.parametrize("line", ["grid: flexi", "spacing: 0", "transceiver: Voyager"])
def test_a_bad_key_is_named_with_its_line(folder, line):
    with pytest.raises(rwa.InputError, match=f"study.yaml:3: {line.split(':')[0]} "):
        jobs(folder, line)
