"""Equipment and slots in YAML, tables, graphs and `rwa-plan/2`."""

import json
from dataclasses import replace

import pytest
from extended_samples import EQUIPPED, FLEXIBLE, FLEXIBLE_NETWORK, NETWORK

from rwa import formats
from rwa.errors import InputError
from rwa.model import Demand, Demands


def written(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_topology_and_demands_come_back_from_yaml(tmp_path):
    demands = Demands((Demand("x", "A", "C", slots=6),))
    text = formats.topology_to_yaml(FLEXIBLE_NETWORK) + formats.demands_to_yaml(demands)
    assert formats.load_problem(written(tmp_path, "p.yaml", text)) == (FLEXIBLE_NETWORK, demands)


def test_topology_comes_back_from_networkx():
    pytest.importorskip("networkx")
    for topology in NETWORK, FLEXIBLE_NETWORK:
        assert formats.from_networkx(formats.to_networkx(topology)) == topology


def test_tables_give_slots_and_the_worse_gsnr(tmp_path):
    links = written(tmp_path, "l.csv", "From;To;Slots;GSNR (dB)\nA;B;320;21,5\nB;A;320;20,5 dB\n")
    demands = written(tmp_path, "d.csv", "source,target,slots\nA,B,3\n")
    topology, traffic = formats.load_problem(links, demands)
    assert topology.grid == "flexible"
    assert [(link.capacity, link.gsnr_db) for link in topology.links] == [(320, 20.5)]
    assert (traffic.demands[0].slots, traffic.units) == (3, 1)


def test_a_table_has_one_grid(tmp_path):
    with pytest.raises(InputError, match=r"l\.csv.*3.*'fixed' disagrees with the flexible grid"):
        formats.load_topology(written(tmp_path, "l.csv", "from,to,grid\nA,B,flex\nB,C,fixed\n"))


@pytest.mark.parametrize("plan", [EQUIPPED, FLEXIBLE], ids=["fixed", "flexible"])
def test_plans_come_back_whole(tmp_path, plan):
    tree = json.loads(text := formats.plan_to_json(plan))
    assert tree["format"] == "rwa-plan/2"
    assert tree["summary"]["cost_bound"] is None
    assert ("highest_slot" in tree["summary"]) == (plan is FLEXIBLE)
    for entry in tree["lightpaths"]:
        assert entry.keys() >= {"segment", "mode", "carries", "margin_db"}
        assert ("wavelength" in entry) != ("first_slot" in entry) == (plan is FLEXIBLE)
    assert formats.load_plan(written(tmp_path, "p.json", text)) == plan


@pytest.mark.parametrize("left_out", ["summary", "wavelengths"])
def test_a_minimal_plan_shows_its_grid(tmp_path, left_out):
    tree = json.loads(formats.plan_to_json(FLEXIBLE))
    del tree["modes"], tree["grid"], (tree if left_out == "summary" else tree["summary"])[left_out]
    plan = formats.load_plan(written(tmp_path, "p.json", json.dumps(tree)))
    assert (plan.grid, plan.lightpaths) == ("flexible", FLEXIBLE.lightpaths)
    assert replace(plan.summary, cost=12.0) == FLEXIBLE.summary


@pytest.mark.parametrize(
    ("spectrum", "cause"),
    [
        ({"first_slot": 1}, "slots is missing"),
        ({"wavelength": 1, "slots": 2}, "first_slot is missing"),
        ({"first_slot": 1, "slots": 0}, "slots must be at least 1, not 0"),
        ({"first_slot": 1, "slots": 10**9}, "past the limit of 128 slots"),
        ({"first_slot": 1, "slots": 2, "wavelength": 3}, "3 disagrees with first_slot 1"),
        ({"wavelength": 1, "carries": 0}, "carries must be from 1"),
    ],
)
def test_faulty_entries_are_refused(tmp_path, spectrum, cause):
    text = json.dumps({"lightpaths": [{"path": ["A", "B"], **spectrum}]})
    with pytest.raises(InputError, match=cause):
        formats.load_plan(written(tmp_path, "p.json", text), NETWORK)
