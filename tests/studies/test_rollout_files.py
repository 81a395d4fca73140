"""`rwa rollout`: what it prints, writes and refuses."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Demand, Equipment, Mode
from rwa.report.html import study_report
from rwa.studies.records import study_to_json
from rwa.studies.rollout_files import period_paths, rollout_to_xlsx, save_periods

STORED = Path(__file__).parents[1] / "formats" / "stored" / "rollout.json"
EQUIPMENT = Equipment((Mode("100G", 100, 50, cost=3),))
MARKUP = "=1+<b>"  # a formula in a spreadsheet, and a tag in a page
COMMAND = "rollout", "ring.yaml", "-r", "demands.yaml", "-j", 1


@pytest.fixture(scope="module")
def study():
    """In 2028 one move admits A--C. In 2029 A--B ends, and only one more A--C fits."""
    demands = traffic(
        demand("AB", period=2027, until=2028),
        demand("BC"),
        Demand(MARKUP, "A", "C", period=2028, avoid=("D",)),
        demand("CA", period=2029, avoid=("D",)),
        demand("AD", period=2029),
    )
    lit = [lightpath("ab", "AB", 1), lightpath("bc", "BC", 2)]
    options = {"equipment": EQUIPMENT, "max_moves": 1, "effort": 0.05, "jobs": 1}
    return rwa.rollout_study(ring(2), demands, existing=lit, **options)


@pytest.fixture
def folder(tmp_path):
    rwa.save_topology(ring(4), tmp_path / "ring.yaml")
    rwa.save_demands(traffic(demand("AC", 2)), tmp_path / "demands.yaml")
    return tmp_path


def keys_of(tree, path=""):
    if isinstance(tree, dict):
        return {
            key for name in tree for key in (path + name, *keys_of(tree[name], f"{path}{name}."))
        }
    return (
        {key for item in tree for key in keys_of(item, path)} if isinstance(tree, list) else set()
    )


def test_the_json_keeps_the_keys_and_figures_of_the_stored_sample(study):
    """Never regenerate the sample."""
    stored = json.loads(STORED.read_text())
    written = json.loads(study_to_json(study))
    assert keys_of(stored) <= keys_of(written)
    for document in stored, written:
        assert (document["format"], document["first_blocking"]) == ("rwa-rollout/1", 2029)
        assert [period["cost"] for period in document["periods"]] == [0, 6, 3]
        assert [period["summary"]["blocked"] for period in document["periods"]] == [0, 0, 1]


def test_the_workbook_lists_purchases_circuits_and_moves(study, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(rollout_to_xlsx(study))
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")

    def rows(title, *columns):
        headings, *values = book[title].values
        return [tuple(row[headings.index(name)] for name in columns) for row in values]

    assert rows("Periods", "period", "moves", "bought") == [
        (2027, 0, 0),
        (2028, 1, 2),
        (2029, 0, 1),
    ]
    assert rows("Purchases", "site", "reused", "bought")[2:] == [("A", 1, 0), ("D", 0, 1)]
    assert rows("Circuits", "period", "change", "demand") == [
        (2028, "added", f"'{MARKUP}"),
        (2029, "retired", "ab"),
        (2029, "added", "ad"),
    ]
    assert rows("Moves", "period", "step") == [(2028, 1)]


def test_each_period_verifies_from_its_own_files(study, tmp_path):
    save_periods(study, tmp_path)
    for period in study.periods:
        paths = period_paths(tmp_path, period.number)
        demands = rwa.load_demands(paths.demands, ring(2))
        given = {"existing": rwa.load_plan(paths.lit), "equipment": EQUIPMENT}
        assert rwa.verify(ring(2), demands, rwa.load_plan(paths.plan), **given) == []
    assert {one.demand for one in given["existing"].lightpaths} == {"bc", MARKUP}


def test_the_page_has_charts_over_time():
    demands = traffic(Demand(MARKUP, "A", "C", 2))
    page = study_report(rwa.rollout_study(ring(1), demands, growth=1, periods=2, jobs=1))
    assert "Capacity first runs out in period 2, which blocks 2 of 4 requests." in page
    assert page.count(">Period</text>") == 3
    assert "=1+&lt;b&gt;" in page


@pytest.mark.slow
def test_the_command_writes_what_verify_needs(cli, folder):
    growth = "--growth", "100%", "--periods", 2, "--capacity", 1
    printed = cli(*COMMAND, *growth, "-o", "out", "-o", "out/periods.csv").stdout
    assert "Links that run out in period 2" in printed
    with open(folder / "out" / "periods.csv", newline="") as file:
        assert [row["blocked"] for row in csv.DictReader(file)] == ["0", "2"]
    own = folder / "out" / "period-2"
    files = "-r", own / "demands.yaml", "--existing", own / "lit.json", "--plan", own / "plan.json"
    assert cli("verify", "ring.yaml", *files).stdout.startswith("Valid")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--growth", "30"), "ambiguous"),
        (("--growth", "0.3", "-o", "ring.yaml/plans"), "cannot be used as the output folder"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(cli, folder, options, message):
    assert message in cli(*COMMAND, "--periods", 2, *options, "-o", "r.json", status=2).stderr
    assert not (folder / "r.json").exists()
