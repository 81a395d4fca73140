"""A lightpath that the sums over its links allowed may fail in GNPy, which takes a new attempt."""

from dataclasses import replace

import pytest
from test_gnpy_quality import library

import rwa
from rwa.physics import store
from rwa.physics.propagated import GnpyQuality
from rwa.physics.quality_source import signal_quality
from rwa.physics.reach import NoiseLimit
from rwa.planning import attempts

pytest.importorskip("gnpy")
LINKS = (rwa.Link("ab", "A", "B", 240), rwa.Link("bc", "B", "C", 240))
LINE = rwa.Topology(tuple(map(rwa.Node, "ABC")), LINKS)
DEMANDS = rwa.Demands((rwa.Demand("ac", "A", "C"),))


@pytest.fixture
def equipment(tmp_path, monkeypatch):
    """One mode, which works over either link but is 0.5 dB too noisy over both."""
    monkeypatch.setattr(store, "cache_folder", lambda: tmp_path)
    loaded = rwa.load_equipment(library(tmp_path))
    (mode,) = loaded.modes
    margin_db = signal_quality(LINE, loaded, 50).margin_db(mode, "ABC", ["ab", "bc"])
    return replace(loaded, margin_db=loaded.margin_db + margin_db + 0.5)


@pytest.fixture
def solved(monkeypatch):
    """The plan of each attempt, as the solver gave it."""
    plans = []
    solve = attempts.solve

    def recording(*arguments):
        plans.append(solve(*arguments))
        return plans[-1]

    monkeypatch.setattr(attempts, "solve", recording)
    return plans


def routes(plan):
    return ["".join(one.path) for one in plan.lightpaths]


def test_true_limits_need_one_attempt(equipment, solved):
    plan = rwa.plan(LINE, DEMANDS, equipment=equipment, refine=False)
    assert routes(plan) == ["AB", "BC"]
    assert len(solved) == 1


def test_limits_that_are_too_generous_cause_a_second_attempt(equipment, solved, monkeypatch):
    allows_all = NoiseLimit(noise={"ab": 0.0, "bc": 0.0}, most=((0.0, 1.0),))
    with monkeypatch.context() as patch:
        patch.setattr(GnpyQuality, "optimistic", lambda *arguments: allows_all)
        patch.setattr(GnpyQuality, "conservative", lambda *arguments: allows_all)
        plan = rwa.plan(LINE, DEMANDS, equipment=equipment, refine=False)

    assert [routes(attempt) for attempt in solved] == [["ABC"], ["AB", "BC"]]
    assert solved[0].lightpaths[0].margin_db == pytest.approx(-0.5, abs=0.001)
    assert routes(plan) == ["AB", "BC"]
    assert rwa.verify(LINE, DEMANDS, plan, equipment=equipment) == []


def test_a_restored_lightpath_that_fails_causes_a_second_attempt(equipment, monkeypatch):
    triangle = replace(LINE, links=(*LINKS, rwa.Link("ac", "A", "C", 80)))
    allows_all = NoiseLimit(noise=dict.fromkeys(triangle.link_by_id, 0.0), most=((0.0, 1.0),))
    with monkeypatch.context() as patch:
        patch.setattr(GnpyQuality, "conservative", lambda *arguments: allows_all)
        plan = rwa.plan(triangle, DEMANDS, equipment=equipment, restoration="link", refine=False)

    assert routes(plan.restoration[0]) == ["AB", "BC"]
    assert rwa.verify(triangle, DEMANDS, plan, equipment=equipment) == []
