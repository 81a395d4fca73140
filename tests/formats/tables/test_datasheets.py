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


def two_tiers(banner, lower, cells):
    rows = [["Mode", "Rate", "Width", banner], [None, None, None, *lower], ["a", 100, 50, *cells]]
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
    for merged in "A1:A2", "B1:B2", "C1:C2", "D1:E1":
        book["S"].merge_cells(merged)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


@pytest.mark.parametrize(
    ("banner", "lower", "heading", "field", "value"),
    [
        ("Reach (km)", ("Typical", "Guaranteed"), "Reach (km) {}", "max_km", 10),
        ("Reach mi", ("G.652", "G.655"), "Reach {} (mi)", "max_km", 16.09344),
        ("Required OSNR (dB)", ("BOL", "EOL"), "Required OSNR (dB) {}", "min_gsnr_db", 10),
        ("Volume price", ("List", "Net"), "Volume price {}", "cost", 10),
    ],
)
def test_the_columns_under_a_banner_are_rivals(modes, banner, lower, heading, field, value):
    book = two_tiers(banner, lower, (12, 10))
    first, second = map(heading.format, lower)
    message = refusal(modes, book)
    assert f"{first}={field}" in message and f"{second}={field}" in message
    assert getattr(modes(book, columns={second: field})[0], field) == value


def test_a_banner_gives_its_unit_but_a_mere_group_changes_nothing(modes):
    book = two_tiers("Limits (mi)", ("Reach", "Notes"), (100, "ok"))
    assert modes(book)[0].max_km == 160.9344
    book = two_tiers("Performance", ("Typical reach", "Latency"), (100, 5))
    assert modes(book)[0].max_km == 100


def test_a_gap_that_a_rival_fills_is_an_error(modes):
    text = "Mode,Rate,Width,Reach,Reach on G.655\na,100,50,600,\nb,400,75,,900\n"
    assert "input:3: 'Reach' is empty in this row" in refusal(modes, text)
    assert modes(text, columns={"Reach on G.655": "ignore"})[1].max_km is None


def test_a_column_of_currencies_names_one(modes):
    text = "Mode,Rate,Width,Price,Currency\na,100,50,10,EUR\nb,400,75,1500,JPY\n"
    assert "'Currency' puts 'Price' in EUR, JPY" in refusal(modes, text)
    assert [mode.cost for mode in modes(text.replace("JPY", "\u20ac"))] == [10, 1500]


@pytest.mark.parametrize("heading", ["Reach", "OSNR"])
@pytest.mark.parametrize("unknown", ["n/a", "?", "TBD", "NaN"])
def test_an_unknown_limit_is_an_error(modes, heading, unknown):
    message = refusal(modes, f"Mode,Rate,Width,{heading}\na,100,50,20\nb,400,75,{unknown}\n")
    assert "input:3: " in message and unknown.lower() in message.lower()


def test_a_limit_that_does_not_apply_may_stand_beside_another(modes):
    text = "Mode,Rate,Width,Reach,OSNR\na,100,50,900,n/a\nb,400,75,n/a,21\n"
    assert [(mode.max_km, mode.min_gsnr_db) for mode in modes(text)] == [(900, None), (None, 21)]


@pytest.mark.parametrize("empty", ["", "-"])
def test_a_mode_with_no_limit_beside_others_gets_a_notice(modes, caplog, empty):
    text = f"Mode,Rate,Width,Reach,OSNR\na,100,50,900,\nb,200,50,,18\nc,400,75,{empty},\n"
    assert modes(text)[2].max_km is None
    assert "no max_km or min_gsnr_db for c, which" in caplog.text
