"""Columns of a plan or an inventory that say the same thing twice must agree."""

from pathlib import Path

import openpyxl
import pytest
from format_samples import refusal, write

from rwa.formats import load_demands, load_plan, load_topology, plan_to_json, save_plan

CASE = Path(__file__).parents[1] / "cases" / "frequency-against-channel"
NETWORK = "id,from,to,km\nab,A,B,100\nbc,B,C,50.4\nca,C,A,70\n"


@pytest.fixture
def read(tmp_path):
    topology = load_topology(write(tmp_path, NETWORK, "t.csv"))
    return lambda content, *more, **grid: load_plan(
        write(tmp_path, content, "lit"), topology, *more, **grid
    )


def wavelengths(plan):
    return [lightpath.wavelength for lightpath in plan.lightpaths]


def test_frequency_against_channel_case(cli):
    error = cli("plan", CASE / "big.yaml", "--existing", CASE / "lit.csv", status=2).stderr
    for part in "channel '21'", "frequency_thz '192.1'", "rename it itu_channel", "--spacing 100":
        assert part in " ".join(error.split())
    error = cli("verify", CASE / "net.yaml", "--plan", CASE / "clash.csv", status=2).stderr
    assert "wavelength '2'" in error and "frequency_thz '193.1'" in " ".join(error.split())


def test_the_ways_out_work(read):
    text = (CASE / "lit.csv").read_text()
    assert wavelengths(read(text.replace("channel", "itu_channel"))) == [16]
    assert wavelengths(read(text, first_thz=190.1, spacing_ghz=100)) == [21]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("wavelength,frequency,itu", "16,192.1,C21"),
        ("wavelength,channel", "16,21"),
        ("wavelength,channel", "16,16"),
        ("channel,Wavelength (nm)", "16,1560.6"),
        ("wavelength,channel", "1560.61,C21"),
        ("Frequency (GHz),Channel (ITU)", "192100,21"),
        ("wavelength,source,target,hops,km", "16,c,a,2.0,150"),
        ("wavelength,links,count", "16,ab > bc,1.0"),
    ],
)
def test_columns_that_agree(read, headings, cells):
    (lightpath,) = read(f"path,{headings}\nA > B > C,{cells}").lightpaths
    assert (lightpath.wavelength, lightpath.links, lightpath.km) == (16, ("ab", "bc"), 150.4)


@pytest.mark.parametrize(
    ("headings", "cells", "parts"),
    [
        ("wavelength,itu", "21,21", ["wavelength '21'", "itu '21'", "--first-frequency"]),
        ("freq,itu", "192.1,22", ["itu '22' is 192.2 THz", "freq '192.1'"]),
        ("wavelength,channel", "16,5", ["channel '5'", "wavelength '16'"]),
        ("channel,nm", "16,1550.12", ["channel '16'", "nm '1550.12'"]),
        ("channel,lambda", "16,17", ["'channel' and 'lambda'", "'16' and '17'"]),
        (
            "channel,links",
            "1,ab > ca",
            ["links 'ab > ca'", "route 'A > B > C'", "ca joins C and A"],
        ),
        ("channel,links", "1,ab", ["links 'ab'", "route 'A > B > C', which has 2 hops"]),
        ("channel,from,to", "1,A,B", ["to 'B'", "route 'A > B > C', which ends at C"]),
        ("channel,from,to,direction", "1,C,A,simplex", ["from 'C'", "which starts at A"]),
        ("channel,hops", "1,3", ["hops '3'", "which has 2 hops"]),
        ("channel,length", "1,70", ["length '70'", "which is 150.4 km long"]),
    ],
)
def test_columns_that_disagree(read, headings, cells, parts):
    message = refusal(read, f"route,{headings}\nA > B > C,{cells}")
    assert all(part in message for part in ["lit:2: ", *parts, "remove"]), message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,channel,status\nA > B,1,blocked", ":2: status 'blocked' disagrees with"),
        ("path,channel,direction\nA > B,1,up", ":2: direction must be all duplex or all simplex"),
        ("path,channel\nA > B,C21", ":2: wavelength must be a number, not 'C21'; frequencies"),
        ("path,channel,circuit\nA > B,1,#REF!", ":2: 'circuit' holds the error value '#REF!'"),
        ("path,channel\nA to B,1", ":2: path must list the nodes of a route, not 'A to B'"),
        ("links,channel,from,to\nab,1,A,C", ":2: to 'C' disagrees with links 'ab'"),
    ],
)
def test_bad_rows_have_their_line_and_text(read, text, message):
    assert message in refusal(read, text)


def test_a_row_with_a_frequency_and_a_reason_is_lit(read):
    assert wavelengths(read("circuit,from,to,frequency,reason\nx,A,B,192.1,upgrade")) == [16]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("numbers", [[1], [7], [2, 9], [1, 2, 3, 90]])
@pytest.mark.parametrize("grid", [(100, 192.1), (37.5, 191.35), (33.333, 186.00625)])
def test_our_tables_open_on_any_grid_with_no_flags(tmp_path, read, name, numbers, grid):
    plan = read("path,wavelength\n" + "".join(f"A > B,{number}\n" for number in numbers))
    save_plan(plan, tmp_path / name, spacing_ghz=grid[0], first_thz=grid[1])
    assert load_plan(tmp_path / name).lightpaths == plan.lightpaths


def test_our_table_names_its_grid_and_shows_an_edit(tmp_path, read, caplog):
    plan = read("path,wavelength\nA > B,1\nA > B,2\nA > B,3")
    save_plan(plan, path := tmp_path / "plan.csv", spacing_ghz=100, first_thz=192.1)
    load_plan(path)
    assert "wavelengths are numbered with --first-frequency 192.1 --spacing 100" in caplog.text
    assert wavelengths(read(path.read_text().upper())) == [1, 2, 3]
    edited = path.read_text().replace("A,B,3,", "A,B,7,")
    assert "lit:4: wavelength '7'" in refusal(read, edited)


def test_hidden_lightpaths_are_refused(tmp_path, read):
    save_plan(read("path,wavelength\nA > B,1\nA > B,2"), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book.active.row_dimensions[3].hidden = True
    book.save(path)
    assert "sheet Lightpaths, cell A3: rows are hidden or filtered out" in refusal(load_plan, path)


def test_an_unnamed_row_does_not_take_the_id_of_a_demand_elsewhere(tmp_path, read):
    demands = load_demands(write(tmp_path, "id,from,to\nA--B,B,C"))
    assert read("path,wavelength\nA > B,1", demands).lightpaths[0].demand == "A--B#2"


def test_json_plans_give_lines_and_name_unknown_keys(read, caplog):
    text = plan_to_json(read("path,wavelength\nA > B,1\nA > B,2"))
    assert "lit:7: lightpaths entry 2: wavelength" in refusal(
        read, text.replace('h": 2', 'h": "x"')
    )
    assert "lit:4: summary optimal must be" in refusal(read, text.replace("false", "3", 1))
    read(text)
    assert not caplog.text
    read(text.replace('"unit": 2', '"unit": 2, "colour": "red"'))
    assert "not used: lightpaths.colour" in caplog.text


def test_nan_is_an_unknown_length_in_plans(read):
    plan = read("path,wavelength,km\nA > B,1,NaN")
    assert plan.lightpaths[0].km == 100
    unknown = read(plan_to_json(plan).replace("100.0", "NaN"))
    assert (unknown.lightpaths[0].km, unknown.summary.total_km) == (None, None)


def test_whole_nanometres_get_a_notice(read, caplog):
    assert wavelengths(read("path,lambda\nA > B,1550")) == [1550]
    assert "took 'lambda' as numbers that count from 1" in caplog.text


def test_two_encodings_of_an_accent_name_one_demand(read):
    rows = "caf\u00e9,1,A > B,1\ncafe\u0301,2,B > C,1"
    plan = read(f"circuit,segment,route,channel\n{rows}")
    assert {one.demand for one in plan.lightpaths} == {"caf\u00e9"}
    assert plan.summary.accommodated == 1
