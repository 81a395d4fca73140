"""Small files of other tools, each with one trap, through the command line."""

import json
import shutil
from pathlib import Path

import pytest

import rwa

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def case(tmp_path):
    return lambda name: shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)


def words(result):
    return " ".join(result.stderr.split())


def planned(name, network, requests=None):
    problem = rwa.load_problem(CASES / name / network, requests and CASES / name / requests)
    plan = rwa.plan(*problem, jobs=1)
    assert rwa.verify(*problem, plan) == []
    return plan


def bandwidth(path):
    [request] = json.loads(path.read_text())["path-request"]
    return request["path-constraints"]["te-bandwidth"]["path_bandwidth"]


@pytest.mark.parametrize(
    ("files", "km", "notice"),
    [
        (("gnpy-strict-fibre", "net.json", "services.json"), 70, ""),
        (("gnpy-loose-hop", "net.json", "services.json"), 50, "left out loose hops"),
        (("gnpy-amplifier-hop", "net.xlsx"), 80, "Hut (ILA)"),
        (("gnpy-through-transceiver", "net.json", "demands.csv"), 50, "may only end: Shed"),
        (("net2plan-virtual-node", "net.n2p", "demands.csv"), 500, "virtual nodes"),
    ],
)
def test_the_route_is_the_tools_own(caplog, files, km, notice):
    assert [lightpath.km for lightpath in planned(*files).lightpaths] == [km]
    assert notice in caplog.text


def test_gnpy_extra_columns():
    summary = planned("gnpy-extra-columns", "net.xlsx", "demands.csv").summary
    assert (summary.requested, summary.blocked) == (2, 1)
    assert rwa.load_topology(CASES / "gnpy-extra-columns/net.xlsx").links[0].srlg == ("duct",)


@pytest.mark.parametrize(
    ("name", "links", "notice"),
    [
        ("own-workbook/net.xlsx", [("Ash--Elm", 300, 40, 2), ("Elm--Oak", 200, 40, 2)], ""),
        ("net2plan-slots/net.n2p", [("Ash--Elm", 90, 320, 1)], "320 slots of 12.5 GHz"),
        ("links-by-position/net.json", [("Ash--Elm", None, None, 1)], "as positions"),
    ],
)
def test_links(caplog, name, links, notice):
    topology = rwa.load_topology(CASES / name)
    assert [(k.id, k.km, k.capacity, k.fibres) for k in topology.links] == links
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("asked", "grid", "capacity", "notice"),
    [(None, "flexible", 320, "as 320 slots"), ("fixed", "fixed", 80, "as 80 wavelengths")],
)
def test_net2plan_slots(caplog, asked, grid, capacity, notice):
    topology = rwa.load_topology(CASES / "net2plan-slots/net.n2p", grid=asked)
    assert (topology.grid, topology.links[0].capacity) == (grid, capacity)
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("name", "file", "messages"),
    [
        ("gnpy-untyped-site", "net.xlsx", ["net.xlsx:2:", "'Elm' is", "give it the type ROADM"]),
        ("gnpy-missing-heading", "net.xlsx", ["net.xlsx:1: sheet Links", "heading 'Node Z'"]),
        ("ietf-json", "net.json", ["net.json:1:", "(RFC 8345), a format that rwa does not read"]),
    ],
)
def test_errors(case, cli, name, file, messages):
    case(name)
    said = words(cli("plan", file, status=2))
    assert [message for message in messages if message not in said] == []


def test_gnpy_band_edge(case, cli):
    case("gnpy-band-edge")
    said = words(cli("plan", "net.json", "-r", "d.yaml", "--spacing", 100, "-o", "p.gnpy.json"))
    assert "2 lightpaths, at 196.15 to 196.25 THz" in said and "196.1 THz" in said


def test_gnpy_line_rate(case, cli, tmp_path):
    case("gnpy-line-rate")
    cli("plan", "net.json", "-r", "d.yaml", "-o", "p.json", "-o", "p.gnpy.json")
    export = "convert", "p.json", "--topology", "net.json", "-o", "q.gnpy.json"
    assert "cannot carry 400 Gb/s in 50 GHz: it needs --spacing 75" in words(cli(*export))
    assert bandwidth(tmp_path / "q.gnpy.json") == bandwidth(tmp_path / "p.gnpy.json") == 400e9
    assert "cannot carry" not in words(cli(*export, "--line-rate", 100))
    assert bandwidth(tmp_path / "q.gnpy.json") == 100e9


def test_gnpy_numeric_cable(tmp_path):
    plan = planned("gnpy-numeric-cable", "net.xls", "d.yaml")
    topology = rwa.load_topology(CASES / "gnpy-numeric-cable/net.xls")
    rwa.save_plan(plan, tmp_path / "p.gnpy.json", topology=topology)
    assert '"fiber (A -> B)-12.0"' in (tmp_path / "p.gnpy.json").read_text()
