"""Plans with restoration, as JSON, CSV and workbooks."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from format_samples import refusal, write
from restored_samples import DEMANDS, EQUIPPED, FLEXIBLE, GROOMED, PLAIN, RING

import rwa
from rwa.formats import plan_to_json
from rwa.model import Settings

STORED = Path(__file__).parents[1] / "stored"
PLANS = {"plain": PLAIN, "flexible": FLEXIBLE, "equipped": EQUIPPED, "groomed": GROOMED}


def saved(folder, plan, extension, **grid):
    rwa.save_plan(plan, folder / f"plan.{extension}", **grid)
    return folder / f"plan.{extension}"


def records(path, sheet):
    headings, *rows = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", PLANS)
def test_json_is_read_back_whole(tmp_path, caplog, name):
    assert rwa.load_plan(saved(tmp_path, PLANS[name], "json")) == PLANS[name]
    assert not caplog.text


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("name", PLANS)
def test_a_table_keeps_the_restoration_apart_from_what_is_lit(tmp_path, caplog, name, extension):
    plan = PLANS[name]
    topology = replace(RING, grid=plan.grid)
    found = rwa.load_plan(saved(tmp_path, plan, extension), topology, DEMANDS)
    assert (found.lightpaths, found.unlisted) == (plan.lightpaths, ())
    assert (found.restoration, found.summary) == (plan.restoration, plan.summary)
    assert not caplog.text


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("plan", [PLAIN, FLEXIBLE], ids=["fixed", "flexible"])
def test_a_table_on_other_frequencies_keeps_its_numbers(tmp_path, plan, extension):
    found = rwa.load_plan(saved(tmp_path, plan, extension, spacing_ghz=100, first_thz=193.1))
    assert found.restoration == plan.restoration


@pytest.mark.parametrize("extension", ["json", "csv", "xlsx"])
def test_a_stored_plan_with_restoration_still_opens(extension):
    found = rwa.load_plan(STORED / f"restored.{extension}")
    assert (found.restoration, found.summary) == (EQUIPPED.restoration, EQUIPPED.summary)


def test_json_has_the_documented_keys():
    tree = json.loads(plan_to_json(PLAIN))
    route = {"path": list("ADCBE"), "links": ["D--A", "C--D", "B--C", "B--E"], "km": 400}
    detour = {"demand": "=gold", "unit": 1, "segment": 1, "wavelength": 2, **route}
    assert tree["format"] == "rwa-plan/3"
    assert tree["restoration"][:2] == [
        {"kind": "link", "id": "A--B", "lightpaths": [detour], "unrestorable": []},
        {"kind": "link", "id": "B--E", "lightpaths": [], "unrestorable": ["=gold"]},
    ]


def test_only_restoration_changes_the_format():
    def written(**settings):
        plan = replace(PLAIN, restoration=(), settings=Settings(**settings))
        tree = json.loads(plan_to_json(plan))
        return tree["format"], tree.get("restoration")

    assert written(restoration="link") == ("rwa-plan/3", [])
    assert written(restoration="none") == written(protection="link") == ("rwa-plan/1", None)


def test_a_missing_summary_covers_every_failure(tmp_path):
    tree = json.loads(plan_to_json(EQUIPPED))
    del tree["summary"]
    summary = rwa.load_plan(write(tmp_path, json.dumps(tree))).summary
    assert summary == replace(EQUIPPED.summary, cost=None)


@pytest.mark.parametrize(
    ("extension", "old", "new", "cause"),
    [
        ("json", '"kind": "srlg"', '"kind": "duct"', "entry 3: kind must be link or srlg or node"),
        ("json", '"id": "B--E", ', "", "restoration entry 2: id is missing"),
        ("json", '["=gold"]', '"=gold"', "unrestorable must be a list"),
        ("json", '"lightpaths": []', '"lightpaths": 3', "lightpaths must be a list of objects"),
        ("json", '"wavelength": 2', '"wavelength": "x"', "restoration entry 1, lightpaths entry 1"),
        ("json", '"demand": "=gold", "unit": 1, "segment"', '"segment"', "demand is missing"),
        ("json", '"proves": "spectrum"', '"proves": "all"', "proves must be spectrum or"),
        ("csv", ",srlg,007", ",duct,007", "failure_kind must be link, srlg or node"),
        ("csv", ",link,A--B", ",,", "failure is missing"),
        ("csv", "restored,duplex", "new,duplex", "status must be restored or unrestorable"),
        ("csv", "restored,duplex", "unrestorable,duplex", "disagrees with wavelength"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, extension, old, new, cause):
    text = saved(tmp_path, EQUIPPED, extension).read_text()
    line = text[: text.index(old)].count("\n") + 1
    message = refusal(rwa.load_plan, write(tmp_path, text.replace(old, new, 1)))
    assert f"input:{line}: " in message and cause in message


def test_an_inventory_may_have_its_own_use_for_these_words(tmp_path):
    text = "demand,wavelength,path,status,Failure\nplain,1,C > D,restored,last May\n"
    plan = rwa.load_plan(write(tmp_path, text), RING)
    assert (plan.lightpaths, plan.restoration) == (PLAIN.lightpaths[1:], ())


def test_the_workbook_lists_routes_by_failure_and_spares_by_site(tmp_path):
    path = saved(tmp_path, replace(EQUIPPED, settings=Settings(restoration="srlg")), "xlsx")
    keys = "failure", "segment", "path", "mode", "frequency_thz", "status"
    assert [tuple(map(row.get, keys)) for row in records(path, "Restoration")][:3] == [
        ("A--B", 1, "A > D > C > B", "long", 191.4, "restored"),
        ("A--B", 2, "B > E", "short", 191.35, "restored"),
        ("B--E", None, None, None, None, "unrestorable"),
    ]
    spares = {(row["site"], row["mode"]): row["spare"] for row in records(path, "Materials")}
    assert {pool for pool in spares if spares[pool]} == {
        ("A", "long"),
        ("B", "long"),
        ("B", "short"),
    }
    assert sum(row["cost"] for row in records(path, "Materials in total")) == 8
    assert rwa.load_plan(path).settings.restoration == "srlg"


def test_gnpy_requests_leave_out_the_restored_lightpaths(tmp_path, caplog):
    tree = json.loads(saved(tmp_path, PLAIN, "gnpy.json").read_text())
    assert [request["request-id"] for request in tree["path-request"]] == ["=gold/1", "plain/1"]
    assert "left out 2 restored lightpaths" in caplog.text
