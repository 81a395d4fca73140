"""Widths that come from modes, and lit neighbours that meet inside a slot."""

import pytest
from format_samples import refusal, write

import rwa
from rwa.checking import existing_faults

MODES = rwa.Mode("100G", 100, 37.5), rwa.Mode("400G", 400, 75)
EQUIPMENT = rwa.Equipment(MODES)
HEADINGS = "Circuit,Route,Frequency,Width\n"


def line(grid="flexible", **link):
    links = (rwa.Link(a + b, a, b, 100, **link) for a, b in ("AB", "BC", "CD"))
    return rwa.Topology(tuple(map(rwa.Node, "ABCD")), tuple(links), grid=grid)


@pytest.fixture
def read(tmp_path):
    def plan(text, topology=None, demands=None, equipment=EQUIPMENT, columns=None):
        path = write(tmp_path, text)
        return rwa.load_plan(
            path, topology or line(), demands, equipment=equipment, columns=columns
        )

    return plan


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Frequency,Mode", "193.1,400g"),
        ("Channel,Mode", "36,400G"),
        ("First slot,Mode", "140,400G"),
        ("Frequency,Transponder", "193.1,400G"),
        ("Frequency,Line rate (Tb/s)", "193.1,0.4"),
    ],
)
def test_the_mode_gives_the_width(read, headings, cells):
    [lit] = read(f"Route,{headings}\nA>B,{cells}").lightpaths
    assert (lit.mode, lit.spectrum) == ("400G", range(140, 146))


def test_a_stated_width_comes_before_the_modes(read):
    rows = "Route,Frequency,Width,Mode\nA>B,193.1,100,400G\nB>C,193.10625,,100G"
    assert [one.slots for one in read(rows).lightpaths] == [8, 3]


def test_a_mode_must_fit_the_fixed_grid(read):
    assert read("Route,Channel,Mode\nA>B,4,100G", line("fixed")).lightpaths[0].wavelength == 4
    message = refusal(read, "Route,Channel,Mode\nA>B,4,400G", line("fixed"))
    assert "its mode's width of 75 GHz" in message and "wavelengths 3 to 5" in message


def test_a_rate_of_several_modes_is_an_error_where_it_matters(read):
    options = {"equipment": rwa.Equipment((*MODES, rwa.Mode("far", 400, 100)))}
    message = refusal(read, "Route,Frequency,Rate\nA>B,193.1,400", **options)
    assert "fits the modes 400G, far" in message and "--column Rate=ignore" in message
    rows = "Route,Frequency,Rate,Width\nA>B,193.1,400,100\nB>C,193.1,400,150"
    assert [one.mode for one in read(rows, **options).lightpaths] == ["far", None]


@pytest.mark.parametrize(
    ("heading", "wide", "field"), [("Card", "400G", "mode"), ("Service type", "400GE", "gbps")]
)
def test_a_column_that_suggests_a_wide_mode_is_not_dropped(read, heading, wide, field):
    rows = f"Route,Frequency,{heading}\nA>B,192.1,10G\nA>B,193.1,{wide}"
    message = refusal(read, rows)
    assert "input:3: " in message and f"{heading}={field}" in message
    assert read(rows, columns={heading: field}).lightpaths[1].spectrum == range(140, 146)
    assert read(rows, columns={heading: "ignore"}).lightpaths[1].mode is None


def test_a_row_with_no_mode_may_have_one_in_another_column(read):
    rows = "Route,Frequency,Mode,Rate\nA>B,192.1,100G,100G\nA>B,193.1,,400GE"
    assert "--column Rate=gbps" in refusal(read, rows)
    assert [one.mode for one in read(rows, columns={"Rate": "gbps"}).lightpaths] == ["100G", "400G"]


def test_a_mode_that_the_equipment_lacks_may_get_its_width_from_a_rate(read):
    rows = "Route,Frequency,Mode,Rate\nA>B,193.1,ZR+,400GE"
    assert "--column Rate=gbps" in refusal(read, rows)
    [lit] = read(rows, columns={"Rate": "gbps"}).lightpaths
    assert (lit.mode, lit.slots) == ("ZR+", 6)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Service type", "100GE"), ("Service type,Width", "400GE,75"), ("Comment", "400GE")],
)
def test_a_suggested_mode_that_cannot_cause_an_overlap_passes(read, caplog, headings, cells):
    [lit] = read(f"Route,Frequency,{headings}\nA>B,193.1,{cells}").lightpaths
    assert lit.mode is None and "columns that are not used" in caplog.text


def taken(plan, link):
    lit = (*plan.lightpaths, *plan.unlisted)
    return sorted(slot for one in lit if link in one.links for slot in one.spectrum)


def test_a_comb_of_neighbours_keeps_each_modes_width(read):
    rows = "".join(f"c{n},A>B,{193.1 + 0.0375 * n:.4f},37.5\n" for n in (2, 0, 1))
    plan = read(HEADINGS + rows)
    assert taken(plan, "AB") == list(range(141, 151))
    assert [one.slots for one in plan.lightpaths] == [4, 3, 3]


def test_a_shared_slot_stays_taken_where_the_neighbours_part(read):
    topology = line(capacity=148, reserved=((1, 140),))
    plan = read(HEADINGS + "low,A>B>C,193.1,37.5\nhigh,B>C>D,193.1375,37.5", topology)
    assert taken(plan, "AB") == [141, 142, 143, 144]
    assert taken(plan, "BC") == list(range(141, 148))
    assert taken(plan, "CD") == [144, 145, 146, 147]
    demands = rwa.Demands((rwa.Demand("new", "A", "B"),))
    grown = rwa.plan(topology, demands, existing=plan)
    assert grown.lightpaths[0].first_slot == 145
    assert rwa.verify(topology, demands, grown, existing=plan) == []


def test_neighbours_that_overlap_still_clash(read):
    plan = read(HEADINGS + "low,A>B,193.1,37.5\nhigh,A>B,193.13125,37.5")
    [fault] = existing_faults(line(), "duplex", plan.lightpaths)
    assert "has 2 lightpaths on slot 144" in fault


@pytest.mark.parametrize(("route", "fibres"), [("B>C", 1), ("A>B", 2)])
def test_neighbours_with_room_of_their_own_stay_whole(read, route, fibres):
    plan = read(HEADINGS + f"low,A>B,193.1,37.5\nhigh,{route},193.1375,37.5", line(fibres=fibres))
    assert [one.slots for one in plan.lightpaths] == [4, 4] and not plan.unlisted
