"""The steps of a plan with moves, as CSV and workbooks."""

import csv
import io
import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from format_samples import refusal, write
from moved_samples import DEMANDS, EQUIPPED, FLEXIBLE, GROOMED, JOURNEYS, PLAIN, PLANS
from restored_samples import RING, lit

import rwa
from rwa.model import Demand, Demands, Settings, lit_lightpaths
from rwa.model.moves import move_between

STORED = Path(__file__).parents[1] / "stored"
EXTENSIONS = ["csv", "xlsx"]


def saved(folder, plan, extension, **grid):
    rwa.save_plan(plan, folder / f"plan.{extension}", **grid)
    return folder / f"plan.{extension}"


def first_sheet(path):
    headings, *rows = openpyxl.load_workbook(path).worksheets[0].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def edited(folder, plan, change):
    """The plan's CSV, after `change` has been given its rows. The last three are the moves."""
    rows = list(csv.DictReader(io.StringIO(saved(folder, plan, "csv").read_text())))
    change(rows)
    writer = csv.DictWriter(text := io.StringIO(), list(rows[0]), extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return write(folder, text.getvalue())


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("name", PLANS)
def test_a_table_keeps_the_moves_apart_from_what_is_lit(tmp_path, caplog, name, extension):
    plan = PLANS[name]
    topology = replace(RING, grid=plan.grid)
    found = rwa.load_plan(saved(tmp_path, plan, extension), topology, DEMANDS)
    assert lit_lightpaths(found) == plan.lightpaths
    assert (found.moves, found.summary) == (plan.moves, plan.summary)
    assert not caplog.text


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_the_verifier_replays_the_steps_of_a_table(tmp_path, extension):
    def faults(plan):
        found = rwa.load_plan(saved(tmp_path, plan, extension), RING, DEMANDS)
        return rwa.verify(RING, DEMANDS, found, existing=[one[0] for one in JOURNEYS.values()])

    aside, down, back = PLAIN.moves
    assert faults(PLAIN) == []
    assert faults(replace(PLAIN, moves=(down, aside, back)))


def test_the_workbook_opens_on_the_steps(tmp_path):
    steps = first_sheet(saved(tmp_path, PLAIN, "xlsx"))
    assert [(row["step"], row["highest"]) for row in steps] == [(1, 7), (2, 7), (3, 2)]
    assert steps[1] == {
        **{"step": 2, "demand": "'=gold", "unit": 1, "role": "working"},
        **{"source": "A", "target": "C", "highest": 7, "status": "move"},
        **{"old_wavelength": 5, "old_itu_channel": 15.5, "old_frequency_thz": 191.55},
        **{"old_path": "A > D > C", "old_links": "D--A > C--D"},
        **{"wavelength": 1, "itu_channel": 13.5, "frequency_thz": 191.35},
        **{"path": "A > B > C", "links": "A--B > B--C"},
    }


def test_a_step_on_the_flexible_grid_has_its_slots_and_fibres(tmp_path):
    step = first_sheet(saved(tmp_path, FLEXIBLE, "xlsx"))[1]
    keys = "first_slot", "frequency_thz", "n", "fibres"
    assert [step[f"old_{key}"] for key in keys] == [13, 191.49375, -257, "1 > 1"]
    assert [step[key] for key in keys] == [1, 191.34375, -281, "1 > 1"]
    assert (step["slots"], step["m"], step["highest"]) == (3, 3, 21)


def test_the_step_of_a_trunk_names_the_services_that_are_lit_on_it(tmp_path):
    new = replace(GROOMED.services[1], demand="later", existing=False)
    plan = replace(GROOMED, services=(*GROOMED.services, new))
    step = first_sheet(saved(tmp_path, plan, "xlsx"))[0]
    assert (step["trunk"], step["services"]) == ("007", "1 x 007")


@pytest.mark.parametrize("settings", [Settings(max_moves=0), Settings(defragment=True)])
def test_the_workbook_records_the_settings(tmp_path, settings):
    path = saved(tmp_path, replace(PLAIN, moves=(), settings=settings), "xlsx")
    assert replace(rwa.load_plan(path).settings, first_thz=None) == settings
    assert "Moves" not in openpyxl.load_workbook(path).sheetnames


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("plan", [PLAIN, FLEXIBLE], ids=["fixed", "flexible"])
def test_a_table_on_other_frequencies_keeps_its_numbers(tmp_path, plan, extension):
    found = rwa.load_plan(saved(tmp_path, plan, extension, spacing_ghz=100, first_thz=193.1))
    assert found.moves == plan.moves


def test_only_an_old_position_may_show_the_spacing(tmp_path):
    plan = replace(PLAIN, lightpaths=PLAIN.lightpaths[:1], moves=PLAIN.moves[1:2])
    found = rwa.load_plan(saved(tmp_path, plan, "csv", spacing_ghz=100))
    assert (found.moves, found.settings.spacing_ghz) == (plan.moves, 100)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_an_unknown_old_position_stays_unknown(tmp_path, extension):
    plan = replace(PLAIN, moves=(replace(PLAIN.moves[0], old=None), *PLAIN.moves[1:]))
    assert rwa.load_plan(saved(tmp_path, plan, extension)).moves == plan.moves


def as_a_spreadsheet_saves_it(rows):
    for row in rows[3:]:
        row["demand"] = row["demand"].lstrip("0").upper()
        row["status"] = "Move"


@pytest.mark.parametrize(
    "change", [list.reverse, as_a_spreadsheet_saves_it, lambda rows: rows[0].pop("km")]
)
@pytest.mark.parametrize("plan", [PLAIN, FLEXIBLE], ids=["fixed", "flexible"])
def test_a_table_that_was_sorted_or_tidied_has_the_same_steps(tmp_path, plan, change):
    found = rwa.load_plan(edited(tmp_path, plan, change), replace(RING, grid=plan.grid), DEMANDS)
    assert (found.moves, len(found.lightpaths)) == (plan.moves, 3)


def test_a_move_is_turned_with_a_demand_that_is_listed_from_its_other_end(tmp_path):
    first = lit("x", 1, "AB", existing=True)
    second = lit("x", 1, "BE", existing=True, segment=2)
    move = move_between(lit("x", 4, "ADCB"), first)
    path = saved(tmp_path, replace(PLAIN, lightpaths=(first, second), moves=(move,)), "csv")
    found = rwa.load_plan(path, RING, Demands((Demand("x", "E", "A"),)))
    assert found.moves == (move_between(lit("x", 4, "BCDA"), lit("x", 1, "BA", segment=2)),)


@pytest.mark.parametrize(
    ("plan", "cells", "cause"),
    [
        (PLAIN, {"step": ""}, "step is missing"),
        (PLAIN, {"step": "1"}, "repeated step 1 (first on line 5)"),
        (PLAIN, {"step": "two"}, "step must be a number"),
        (PLAIN, {"status": "existing"}, "in a row with a step, status must be move"),
        (PLAIN, {"demand": ""}, "demand is missing"),
        (PLAIN, {"wavelength": "3"}, "wavelength '3' is 191.45 THz"),
        (PLAIN, {"old_wavelength": "3"}, "old position: wavelength '3' is 191.45 THz"),
        (PLAIN, {"old_path": "A > B > C"}, "old position: links 'D--A > C--D' disagrees"),
        (PLAIN, {"old_path": "", "old_links": ""}, "old position: path is missing"),
        (FLEXIBLE, {"old_n": "0"}, "old position: n '0' disagrees"),
        (EQUIPPED, {"mode": "long"}, "mode 'long' disagrees with the lightpath's 'short'"),
    ],
)
def test_a_damaged_step_is_refused_with_its_line(tmp_path, plan, cells, cause):
    path = edited(tmp_path, plan, lambda rows: rows[4].update(cells))
    assert f"{path}:6: {cause}" in refusal(rwa.load_plan, path, replace(RING, grid=plan.grid))


def test_the_steps_alone_are_no_inventory(tmp_path):
    path = edited(tmp_path, PLAIN, lambda rows: [rows.pop(0) for _ in range(3)])
    assert "lists moves but no lightpaths" in refusal(rwa.load_plan, path)


@pytest.mark.parametrize("cells", ["Status\n1,A > B,move", "Step,Old path\n1,A > B,4,A > D"])
def test_an_inventory_may_use_these_words_for_lit_lightpaths(tmp_path, cells):
    found = rwa.load_plan(write(tmp_path, f"Channel,Route,{cells}\n"), RING)
    assert (len(found.lightpaths), found.moves) == (1, ())


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_move_of_nothing_that_is_lit_cannot_be_a_row(tmp_path, extension):
    plan = replace(PLAIN, moves=(replace(PLAIN.moves[0], unit=2),))
    assert "step 1 moves a lightpath of '007'" in refusal(saved, tmp_path, plan, extension)
    assert not list(tmp_path.iterdir())


def test_gnpy_gets_the_final_state(tmp_path, caplog):
    moved = json.loads(saved(tmp_path, PLAIN, "gnpy.json").read_text())
    assert "the state after 3 moves, and not the steps" in caplog.text
    assert moved == json.loads(saved(tmp_path, replace(PLAIN, moves=()), "gnpy.json").read_text())


@pytest.mark.parametrize("extension", ["json", *EXTENSIONS])
def test_a_stored_plan_with_moves_still_opens(extension):
    found = rwa.load_plan(STORED / f"moved.{extension}")
    assert (found.lightpaths, found.moves) == (EQUIPPED.lightpaths, EQUIPPED.moves)
