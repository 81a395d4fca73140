"""`rwa batch`: what it writes, and what it repeats."""

import csv
import json
import statistics

import pytest
from rich.console import Console, Group
from rings import demand, ring, traffic

import rwa
from rwa.report.findings import Findings, FindingsTable
from rwa.report.study_tables import study_tables
from rwa.studies.jobs import InputFiles, Job, execute
from rwa.studies.study_file import load_study

BASE = "topology: ring.yaml\nrequests: demands.yaml\n"


@pytest.fixture
def folder(tmp_path):
    rwa.save_topology(ring(4), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AC", 4)), tmp_path / "demands.yaml")
    return tmp_path


def run(folder, text):
    (folder / "study.yaml").write_text(text)
    return rwa.batch_study(folder / "study.yaml", folder / "out", jobs=1)


def rows(folder):
    with open(folder / "out" / "results.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def summaries(folder, text):
    """Each run's summary, planned in this process."""
    (folder / "study.yaml").write_text(text)
    files = InputFiles(folder)
    runs = load_study(folder / "study.yaml").runs()
    return [execute(Job(run, files.of(run)))[0] for run in runs]


def test_the_command_writes_rows_and_plans_and_survives_a_failed_run(cli, folder):
    (folder / "study.yaml").write_text(
        BASE + "scale: [1, 3]\nscenario: ['=1+1', {name: typo, remove: ABB}]\nseed: [1, 2]"
    )
    result = cli("batch", "study.yaml", "-o", "out", "-o", "out/b.json", "-j", 2, status=1)
    assert "2.0 ± 0.0" in result.stdout and "did you mean 'AB'" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 80
    table = rows(folder)
    assert [(r["scale"], r["wavelengths"], r["blocked"]) for r in table[:4:2]] == [
        ("1", "2", "0"),
        ("3", "4", "4"),
    ]
    assert [r["status"] for r in table] == ["ok"] * 4 + ["failed"] * 4
    assert table[0]["scenario"] == "'=1+1"
    plan = rwa.load_plan(folder / "out" / table[2]["plan"])
    assert rwa.verify(ring(4), traffic(demand("AC", 12)), plan) == []
    document = json.loads((folder / "out" / "b.json").read_text())
    assert (document["format"], len(document["runs"])) == ("rwa-batch/1", 8)


def test_only_missing_or_changed_runs_are_repeated(folder):
    study = "topology: ring.yaml\nrequests: [demands.yaml, other.yaml]\nseed: [1, 2]\n"
    rwa.save_demands(traffic(demand("BD")), folder / "other.yaml")
    first = run(folder, study)
    table = (folder / "out" / "results.csv").read_bytes()
    with open(folder / "ring.yaml", "a") as file:
        file.write("# a comment changes nothing\n")
    assert (first.reused, run(folder, study).reused) == (0, 4)
    assert (folder / "out" / "results.csv").read_bytes() == table

    (folder / "out" / first.outcomes[0].plan).write_text('{"summ')
    rwa.save_demands(traffic(demand("BD", 2)), folder / "other.yaml")
    assert run(folder, study).reused == 1
    assert [row["requested"] for row in rows(folder)] == ["4", "4", "2", "2"]


def test_an_unreadable_file_fails_only_its_own_runs(folder):
    study = run(
        folder, "topology: [gone.yaml, ring.yaml]\nrequests: demands.yaml\nfailed_links: each"
    )
    assert "gone.yaml" in study.outcomes[0].error
    assert [(o.run.failed_links, o.summary.wavelengths) for o in study.outcomes[1:]] == [
        ((link,), 4) for link in ("AB", "BC", "CD", "DA")
    ]
    with pytest.raises(rwa.InputError, match=r"gone\.yaml"):
        run(folder, "topology: gone.yaml")


def test_the_comparison_is_the_mean_and_spread_over_seeds(folder):
    study = run(
        folder, "topology: ring.yaml\ntraffic: {kind: random, count: 9}\nseed: [1, 2, 3, 4]"
    )
    hops = [int(row["total_hops"]) for row in rows(folder)]
    (case,) = study.comparison
    assert case.total_hops.mean == statistics.mean(hops)
    assert case.total_hops.sd == pytest.approx(statistics.stdev(hops)) != 0


def test_scenarios_add_and_remove_links(folder):
    found = summaries(
        folder,
        BASE + "scale: 4\nscenario:\n"
        "  - as it is\n"
        "  - {name: chord, add: {source: A, target: C, km: 150}}\n"
        "  - {name: thin chord, add: {source: A, target: C, km: 150, capacity: 1}}\n"
        "  - {name: twins, add: [{source: A, target: C, km: 1}, {source: A, target: C, km: 2}]}\n"
        "  - {name: cut, remove: AB}\n",
    )
    assert [summary.accommodated for summary in found] == [8, 12, 9, 16, 4]


def test_existing_lightpaths_on_a_failed_link_are_replanned(folder):
    rwa.save_plan(rwa.plan(ring(4), traffic(demand("AC", 4))), folder / "lit.json")
    found = summaries(folder, BASE + "existing: lit.json\nfailed_links: [none, AB, [AB, CD]]")
    assert [(s.accommodated, s.wavelengths) for s in found] == [(4, 2), (4, 4), (0, 0)]


def test_a_comparison_too_wide_for_the_terminal_is_split_into_sections():
    rows = [(name * 50, method * 20, "7") for name in "ab" for method in "xy"]
    findings = Findings(
        "", [], [FindingsTable("", ("Scenario", "Method", "Wavelengths"), rows, text_columns=2)]
    )
    console = Console(width=80, record=True)
    console.print(Group(*study_tables(findings, None, 80)))
    printed = console.export_text()
    assert f"Scenario: {'a' * 50}" in printed and f"Scenario: {'b' * 50}" in printed
    assert printed.count("x" * 20) == 2


def test_a_file_where_the_folder_should_be_is_bad_input(cli, folder):
    (folder / "study.yaml").write_text(BASE)
    (folder / "taken").write_text("mine")
    assert "output folder" in cli("batch", "study.yaml", "-o", "taken", status=2).stderr
    assert (folder / "taken").read_text() == "mine"


def test_max_moves_applies_to_the_runs_that_have_something_lit(folder):
    """A--C needs a wavelength that is free on both AB and BC."""
    demands = traffic(demand("AB"), demand("BC"), demand("AC", avoid=("D",)))
    rwa.save_demands(demands, folder / "demands.yaml")
    (folder / "lit.csv").write_text("demand,wavelength,path\nab,1,A > B\nbc,2,B > C\n")
    study = BASE + "capacity: 2\nexisting: [none, lit.csv]\nmax_moves: [none, 3]\n"
    expected = [("0", ""), ("0", "0"), ("1", ""), ("0", "1")]
    for reused in 0, 4:
        assert run(folder, study).reused == reused
        assert [(row["blocked"], row["moves"]) for row in rows(folder)] == expected
    with pytest.raises(rwa.InputError, match=r"study.yaml:3: max_moves .* needs existing"):
        run(folder, BASE + "max_moves: 3")
