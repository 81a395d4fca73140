"""Rows of units, ids and prices in tables of modes, and rows of units in the other tables."""

import io

import openpyxl
import pytest
from format_samples import refusal, workbook, write

import rwa

SHEET = "Mode,Rate,Spacing,Typical reach,Price\n{}\na,0.4,75,500,4.5\n"
MODE = rwa.Mode("a", 400, 75, 804.672, cost=4500)


@pytest.fixture
def modes(tmp_path):
    return lambda content, **options: rwa.load_equipment(write(tmp_path, content), **options).modes


@pytest.mark.parametrize(
    "units", [",Tb/s,GHz,mi,kEUR", "Unit,[Tb/s],-,[miles],[k\u20ac]", "-,(Tbps),,(mi),(thousands)"]
)
def test_a_row_of_units_counts(modes, units):
    text = SHEET.format(units)
    assert modes(text) == modes(workbook(Modes=text)) == (MODE,)


def test_units_under_merged_headings_count(modes):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=SHEET.format(",Tb/s,GHz,mi,kEUR"))))
    book["S"].merge_cells("A1:A2")
    book.save(packed := io.BytesIO())
    assert modes(packed.getvalue()) == (MODE,)


def test_an_unknown_unit_in_the_row_is_not_passed_over(modes):
    assert "looks like max_km" in refusal(modes, SHEET.format(",Tb/s,GHz,leagues,kEUR"))


def test_the_other_tables_may_have_a_row_of_units(tmp_path):
    links = write(tmp_path, "from,to,Length\n,,m\nA,B,500\n", "links")
    demands = write(tmp_path, "from,to,Traffic\n,,Tb/s\nA,B,0.3\n", "demands")
    topology, traffic = rwa.load_problem(links, demands)
    lit = rwa.load_plan(write(tmp_path, "Route,Wavelength\n,nm\nA>B,1552.52\n"), topology)
    assert (topology.links[0].km, traffic.units, lit.lightpaths[0].wavelength) == (0.5, 3, 36)


def test_headings_are_not_the_units_of_a_title_or_a_banner(tmp_path):
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(Links="Name,Values\nid,from,to,km\nx,A,B,80"))
    )
    expected = (rwa.Link("x", "A", "B", 80),)
    book.save(path := tmp_path / "links.xlsx")
    assert rwa.load_topology(path).links == expected
    book["Links"].merge_cells("B1:D1")
    book.save(path)
    assert rwa.load_topology(path).links == expected


def test_nodes_that_are_named_like_units_are_no_row_of_units(tmp_path):
    path = write(tmp_path, "Here,There\nMI,MS\nMS,AL\n")
    assert len(rwa.load_topology(path, columns={"Here": "from", "There": "to"}).links) == 2


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Format,Name", "QPSK,x", "16QAM,y"),
        ("Transceiver,Mode", "T1,x", "T1,y"),
        ("Name,Mode", "T1,x", "T1,y"),
    ],
)
def test_the_id_is_the_column_that_tells_the_modes_apart(modes, headings, first, second):
    text = f"{headings},Rate,Spacing\n{first},100,50\n{second},400,75\n"
    assert [mode.id for mode in modes(text)] == ["x", "y"]


def test_a_table_with_no_id_says_how_to_give_one(modes):
    text = "Product,Rate,Spacing\nZR,400,75\n"
    assert "give --column Product=id" in refusal(modes, text)
    assert modes(text, columns={"Product": "id"})[0].id == "ZR"


@pytest.mark.parametrize("empty", ["", "-", "n/a"])
def test_some_prices_without_the_others_are_an_error(modes, empty):
    text = f"Mode,Rate,Spacing,List price\na,100,50,9000\nb,400,75,{empty}\n"
    assert "input:3: 'List price' is empty for mode 'b'" in refusal(modes, text)
    assert "sheet Modes, cell D3: 'List price' is empty" in refusal(modes, workbook(Modes=text))
    assert [mode.cost for mode in modes(text.replace("9000", ""))] == [1, 1]


def test_yaml_keeps_its_default_cost_with_a_notice(modes, caplog):
    text = "modes:\n- {id: a, gbps: 100, ghz: 50}\n- {id: b, gbps: 400, ghz: 75, cost: 2.5}\n"
    assert [mode.cost for mode in modes(text)] == [1, 2.5]
    assert "took the default cost of 1 for a" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cells"), [("Price", ("\u20ac4000", "$9000")), ("Price (EUR)", ("4000", "$9000"))]
)
def test_prices_are_in_one_currency(modes, heading, cells):
    message = refusal(
        modes, f"Mode,Rate,Spacing,{heading}\na,100,50,{cells[0]}\nb,400,75,{cells[1]}"
    )
    assert "input:3: cost " in message and "one currency" in message
