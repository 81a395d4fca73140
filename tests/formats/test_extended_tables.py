"""Tables of plans with equipment or slots, and inventories with widths or chains."""

import csv
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from extended_samples import EQUIPPED, FLEXIBLE, FLEXIBLE_NETWORK, NETWORK, TRAFFIC
from format_samples import refusal, write

from rwa import load_plan, save_plan
from rwa.model import Demand, Demands

STORED = Path(__file__).parent / "stored"
PLANS = {"equipment": EQUIPPED, "flexible": FLEXIBLE}


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx"])
def test_stored_and_fresh_plans_open_whole(tmp_path, caplog, name, extension):
    """The stored files must open in every later version. Never regenerate them."""
    plan = PLANS[name]
    save_plan(plan, fresh := tmp_path / f"plan{extension}", demands=TRAFFIC)
    expected = plan if extension == ".json" else replace(plan, modes=())
    for path in fresh, STORED / f"{name}{extension}":
        for problem in (), (NETWORK, TRAFFIC), (FLEXIBLE_NETWORK, TRAFFIC):
            assert load_plan(path, *problem) == expected
    assert not caplog.text


def test_frequencies_follow_the_itu_grid(tmp_path):
    save_plan(FLEXIBLE, path := tmp_path / "plan.csv", first_thz=193.1)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    keys = "first_slot", "frequency_thz", "width_ghz", "n", "m", "fibres"
    assert [rows[1][key] for key in keys] == ["1", "193.1", "50.0", "0", "4", "2"]
    assert [rows[2][key] for key in keys] == ["10", "193.20625", "37.5", "17", "3", "1 > 2"]


@pytest.mark.parametrize("first_thz", [186.1, 191.3333])
def test_our_table_on_another_grid_keeps_its_slots(tmp_path, caplog, first_thz):
    save_plan(FLEXIBLE, path := tmp_path / "plan.csv", first_thz=first_thz)
    assert load_plan(path).lightpaths == FLEXIBLE.lightpaths
    assert f"--first-frequency {first_thz} " in caplog.text


def test_the_workbook_has_a_bill_of_materials(tmp_path):
    save_plan(EQUIPPED, path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert [row[1:] for row in book["Materials"].values if row[0] == "B"] == [
        ("transceiver", "400G", 2, 0, 2, 2.5, 5, 5),
        ("regenerator", None, 1, 0, 1, None, None, None),
    ]
    assert [row[-1] for row in book["Materials in total"].values] == ["cost", 2, 10, None]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("First slot;Slots", "6;3"),
        ("Start slot;End slot", "6;8"),
        ("Slots", "6-8"),
        ("N;M", "-271;3"),
        ("Centre frequency (THz);Width (GHz)", "191,406;37,5"),
        ("Start (THz);End (THz)", "191.3875;191.425"),
        ("Spectrum", "191.3875-191.425 THz"),
        ("Frequency", "191.3875-191.425"),
        ("first_slot;slots;thz;width;n;m", "6;3;191.40625;35;-271;3"),
    ],
)
def test_one_signal_in_every_spelling_on_both_grids(tmp_path, headings, cells):
    path = write(tmp_path, f"route;{headings}\nA > B;{cells}\n")
    for topology, expected in (FLEXIBLE_NETWORK, (6, 3)), (NETWORK, (2, None)):
        plan = load_plan(path, topology)
        assert [(one.wavelength, one.slots) for one in plan.lightpaths] == [expected]
        assert (plan.grid, plan.summary.cost) == (topology.grid, None)


def test_a_signal_takes_every_slot_that_it_touches(tmp_path, caplog):
    path = write(tmp_path, "route,channel,width\nA>B,2,37.5\nB>C,3,\n")
    plan = load_plan(path, FLEXIBLE_NETWORK)
    assert [one.spectrum for one in plan.lightpaths] == [range(5, 9), range(9, 13)]
    assert "widened 1 range" in caplog.text and "50 GHz to 1 row with no width" in caplog.text


@pytest.mark.parametrize(
    ("headings", "cells", "cause"),
    [
        ("first_slot,slots,m", "1,4,3", "m '3' disagrees with first_slot '1' with slots '4'"),
        ("first_slot,slots,thz", "1,4,193.1", "give --first-frequency 193.1 --spacing 50"),
        ("first_slot", "4", "first_slot '4' has no width"),
        ("slots", "4", "slots '4' gives only a width"),
        ("thz,width", "193.1,4", "a number of slots goes under the heading slots"),
        ("thz,width", "190,50", "starts below the grid"),
        ("thz,width", "193.1,75", "takes wavelengths 35 to 37 of the fixed grid"),
        ("first_slot,last_slot", "8,2", "runs backwards"),
        ("n,m", "0.5,4", "n must be a whole number"),
    ],
)
def test_faulty_widths(tmp_path, headings, cells, cause):
    message = refusal(load_plan, write(tmp_path, f"route,{headings}\nA>B,{cells}\n"), NETWORK)
    assert ":2: " in message and cause in message


def test_headings_with_other_uses_are_left_out(tmp_path, caplog):
    text = "N,channel,route,slot,segment,fibres,cost,carrier\n1,4,A>B,1/3,metro,F7,$9,Acme\n"
    [lightpath] = load_plan(write(tmp_path, text), NETWORK).lightpaths
    assert (lightpath.wavelength, lightpath.slots, lightpath.fibres) == (4, None, ())
    assert "not used: N, slot, segment, fibres, cost, carrier" in caplog.text


def test_chains_are_tied_to_demands_whichever_way_they_run(tmp_path):
    rows = "2,4,5,B>A", "1,4,6,B>C", "1,1,9,B>C", "1,1,7,A>B", "2,1,8,C>B"
    path = write(tmp_path, "segment,carries,channel,route\n" + "\n".join(rows))
    demands = Demands((Demand("x", "A", "C", 4), Demand("y", "C", "A"), Demand("z", "B", "C")))
    plan = load_plan(path, NETWORK, demands)
    assert [(one.demand, one.unit, one.segment, "".join(one.path)) for one in plan.lightpaths] == [
        ("x", 1, 1, "AB"),
        ("x", 1, 2, "BC"),
        ("z", 1, 1, "BC"),
        ("y", 1, 2, "BA"),
        ("y", 1, 1, "CB"),
    ]
    assert plan.summary.accommodated == 6


def test_fibres_turn_with_their_route(tmp_path):
    text = "first_slot,slots,route,fibres\n1,2,C>B>A,2>1\n"
    [lightpath] = load_plan(write(tmp_path, text), FLEXIBLE_NETWORK, TRAFFIC).lightpaths
    assert (lightpath.path, lightpath.fibres) == (("A", "B", "C"), (1, 2))
    short = write(tmp_path, text.replace("2>1", "2"))
    assert "fibres '2' disagrees with route" in refusal(load_plan, short, FLEXIBLE_NETWORK)
