"""The column `pinned` of inventories and plan tables."""

from dataclasses import replace

import openpyxl
import pytest
from format_samples import refusal, workbook, write
from moved_samples import PLAIN
from restored_samples import PLAIN as RESTORED
from restored_samples import RING

import rwa


def inventory(heading, *cells):
    rows = (f"c{number},{number},A > B,{cell}\n" for number, cell in enumerate(cells, 1))
    return f"Circuit,Channel,Route,{heading}\n" + "".join(rows)


def pinned(path, **options):
    return [one.pinned for one in rwa.load_plan(path, RING, **options).lightpaths]


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("pinned", "yes", "no"),
        ("Pinned?", "X", "-"),
        ("Locked", "TRUE", "unlocked"),
        ("Do not move", "1", "0"),
        ("Don't move", "Do not move", "movable"),
        ("Is pinned", "Y", "N"),
        ("Status", "Pinned", "locked"),
    ],
)
@pytest.mark.parametrize("save", [str, lambda text: workbook(Sheet=text)], ids=["csv", "xlsx"])
def test_an_inventory_pins_in_the_planners_words(tmp_path, save, heading, yes, no):
    assert pinned(write(tmp_path, save(inventory(heading, no, yes, "")))) == [False, True, False]


def test_a_cell_that_is_no_answer_is_refused_with_its_line(tmp_path):
    path = write(tmp_path, inventory("Locked", "yes", "ask first"))
    assert f"{path}:3: pinned must be yes or no, not 'ask first'" in refusal(pinned, path)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Fixed", "yes"), ("Route locked", "x"), ("Pined", "yes"), ("Policy", "Do not move")],
)
def test_a_doubtful_column_is_refused_until_it_is_named(tmp_path, heading, cell):
    path = write(tmp_path, inventory(heading, cell, ""))
    assert f"{heading}=pinned" in refusal(pinned, path)
    assert pinned(path, columns={heading: "pinned"}) == [True, False]
    assert pinned(path, columns={heading: "ignore"}) == [False, False]


@pytest.mark.parametrize("heading", ["Movable", "Can move", "Not pinned"])
def test_a_column_that_may_say_the_opposite_is_refused(tmp_path, heading):
    path = write(tmp_path, inventory(heading, "yes", "no"))
    assert "if yes means that a lightpath must stay" in refusal(pinned, path)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Locked", "2021-03-04"), ("Blocked", "yes"), ("Fixed grid", "yes"), ("Admin", "locked")],
)
def test_a_column_about_something_else_is_left_unused(tmp_path, caplog, heading, cell):
    assert pinned(write(tmp_path, inventory(heading, cell))) == [False]
    assert f"columns that are not used: {heading}" in caplog.text


def test_a_hidden_column_is_refused(tmp_path):
    path = write(tmp_path, workbook(Sheet=inventory("Pinned", "yes")), "lit.xlsx")
    book = openpyxl.load_workbook(path)
    book.active.column_dimensions["D"].hidden = True
    book.save(path)
    assert "the hidden column 'Pinned' looks like pinned" in refusal(pinned, path)
    assert pinned(path, columns={"Pinned": "pinned"}) == [True]


def test_a_column_that_is_added_to_a_plan_table_counts_too(tmp_path):
    rwa.save_plan(replace(RESTORED, restoration=()), tmp_path / "plan.csv")
    first, second, third = (tmp_path / "plan.csv").read_text().splitlines()
    assert "pinned" not in first
    assert pinned(write(tmp_path, f"{first},Locked\n{second}\n{third},x\n")) == [False, True]
    assert "Movable" in refusal(pinned, write(tmp_path, f"{first},Movable\n{second},no\n"))


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_a_plan_table_keeps_what_is_pinned(tmp_path, extension):
    unlisted = (replace(PLAIN.lightpaths[2], demand="other", wavelength=9),)
    plan = replace(PLAIN, moves=(), unlisted=unlisted)
    rwa.save_plan(plan, tmp_path / f"plan.{extension}")
    found = rwa.load_plan(tmp_path / f"plan.{extension}")
    assert (found.lightpaths, found.unlisted) == (plan.lightpaths, unlisted)


def test_neighbours_that_share_a_slot_are_pinned(tmp_path):
    rows = "low,193.1,37.5,A > B\nhigh,193.1375,37.5,A > B\napart,193.3,37.5,A > B\n"
    path = write(tmp_path, f"Circuit,Frequency (THz),Width (GHz),Route\n{rows}")
    lit = rwa.load_plan(path, replace(RING, grid="flexible")).lightpaths
    assert [one.pinned for one in lit] == [True, True, False]
