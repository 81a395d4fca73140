"""Moves and pinned lightpaths in a plan's JSON."""

import json
from dataclasses import replace

import pytest
from format_samples import refusal, write
from moved_samples import FLEXIBLE, GROOMED, PLAIN, PLANS
from restored_samples import RING

import rwa
from rwa.formats import plan_to_json
from rwa.model import Move, Settings
from rwa.model.plan import Position

FOREIGN = """{"lightpaths": [{"demand": "x", "wavelength": 1, "path": ["B", "A"]}],
"moves": [
%s
]}"""


@pytest.mark.parametrize("name", PLANS)
def test_json_is_read_back_whole(tmp_path, caplog, name):
    assert rwa.load_plan(write(tmp_path, plan_to_json(PLANS[name]))) == PLANS[name]
    assert not caplog.text


def test_json_has_one_move_a_line_with_the_documented_keys():
    text = plan_to_json(PLAIN)
    tree = json.loads(text)
    assert tree["format"] == "rwa-plan/3"
    assert (tree["settings"]["max_moves"], tree["settings"]["defragment"]) == (5, True)
    assert [one.get("pinned") for one in tree["lightpaths"]] == [None, None, True]
    assert [move["highest"] for move in tree["moves"]] == [7, 7, 2]
    assert json.loads(text.splitlines()[-4].rstrip(",")) == {
        **{"demand": "=gold", "unit": 1, "role": "working", "segment": 1, "highest": 7},
        "from": {"wavelength": 5, "path": ["A", "D", "C"], "links": ["D--A", "C--D"]},
        "to": {"wavelength": 1, "path": ["A", "B", "C"], "links": ["A--B", "B--C"]},
    }
    to = {"first_slot": 19, "path": ["A", "B"], "links": ["A--B"], "fibres": [1]}
    assert json.loads(plan_to_json(FLEXIBLE))["moves"][0]["to"] == to
    assert json.loads(plan_to_json(GROOMED))["moves"][0]["trunk"] == "007"


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (Settings(), ("rwa-plan/1", None)),
        (Settings(max_moves=0), ("rwa-plan/3", [])),
        (Settings(defragment=True), ("rwa-plan/3", [])),
    ],
)
def test_the_settings_decide_the_format_of_a_plan_with_no_moves(settings, expected):
    tree = json.loads(plan_to_json(replace(PLAIN, moves=(), settings=settings)))
    assert (tree["format"], tree.get("moves")) == expected


def test_another_programs_move_needs_only_its_demand_and_where_it_goes(tmp_path, caplog):
    entry = '{"demand": "x", "to": {"wavelength": 1, "links": ["A--B"], "slots": 4}}'
    (move,) = rwa.load_plan(write(tmp_path, FOREIGN % entry), RING).moves
    assert move == Move("x", 1, "working", 1, Position(1, ("B", "A"), ("A--B",)))
    assert move.origin.problem("").line == 3
    assert "keys that are not used: to.slots" in caplog.text


def test_a_move_of_an_unknown_lightpath_is_kept_for_the_verifier(tmp_path):
    plan = replace(PLAIN, moves=(replace(PLAIN.moves[0], demand="other"), *PLAIN.moves))
    assert rwa.load_plan(write(tmp_path, plan_to_json(plan))) == plan


TO = '"to": {"wavelength": 1, "path": ["B", "A"]}'


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (TO, ": demand is missing"),
        ('"demand": "x"', ": to is missing"),
        ('"demand": "x", "to": [4]', ": to must be an object, not a list"),
        (f'"demand": "x", "from": 4, {TO}', ": from must be an object, not 4"),
        (f'"demand": "x", "role": "spare", {TO}', ": role must be working or backup"),
        ('"demand": "x", "to": {"path": ["B", "A"]}', ", to: wavelength is missing"),
        ('"demand": "x", "to": {"wavelength": 1}', ", to: path is missing"),
        ('"demand": "x", "to": {"wavelength": 1, "path": ["A", "C"]}', ", to: no link joins"),
        ('"demand": "x", "to": {"first_slot": 1.5, "path": ["B", "A"]}', ", to: first_slot must"),
    ],
)
def test_a_damaged_move_is_refused_with_its_line(tmp_path, entry, cause):
    path = write(tmp_path, FOREIGN % f"{{{entry}}}")
    assert f"{path}:3: moves entry 1{cause}" in refusal(rwa.load_plan, path, RING)
