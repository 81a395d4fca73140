"""Files written by version 0.1.0, which every later version must open. Never regenerate them."""

from pathlib import Path

import rwa

STORED = Path(__file__).parent / "stored"


def test_a_stored_plan_still_opens_and_verifies():
    topology, demands = rwa.load_problem(STORED / "topology.yaml", STORED / "demands.yaml")
    plan, table = (rwa.load_plan(STORED / name, topology) for name in ("plan.json", "plan.csv"))
    assert (plan.summary.requested, plan.summary.accommodated, plan.version) == (8, 7, "0.1.0")
    assert [entry.reason for entry in plan.blocked] == ["reach"]
    assert [lightpath.demand for lightpath in plan.unlisted] == ["retired"]
    assert (table.lightpaths, table.unlisted) == (plan.lightpaths, plan.unlisted)
    assert rwa.verify(topology, demands, plan) == rwa.verify(topology, demands, table) == []
