"""Costs with long decimals are rounded once, and neither overflow nor hide a proof."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from rings import demand, ring, traffic

import rwa
from rwa import Equipment, Mode
from rwa.model.materials import total_materials

CASE = Path(__file__).parent / "cases" / "long-decimal-cost"
THIRD = Equipment((Mode("m", 100, 50, cost=1 / 3),))


def test_a_third_beside_a_thousand_does_not_overflow(cli):
    files = CASE / "net.yaml", "-r", CASE / "d.yaml", "--equipment", CASE / "eq.yaml"
    summary = json.loads(cli("plan", *files, "--json").stdout)["summary"]
    assert (summary["accommodated"], summary["cost"]) == (1, 2000)


@pytest.mark.parametrize(
    ("dearest", "third"),
    [(1, 0.333333), (9_999, 0.333333), (10_000, 0.33333), (1e6, 0.333), (1e9, 0.33)],
)
def test_the_dearest_mode_sets_the_precision(dearest, third):
    equipment = Equipment((*THIRD.modes, Mode("dear", 100, 50, cost=dearest)))
    assert [mode.cost for mode in equipment.with_rounded_costs().modes] == [third, dearest]


@pytest.mark.parametrize("scale", [1 / 3, 0.1 + 0.2, 1000 / 7, 1e5 / 3, 1e7 / 3])
def test_long_decimals_hide_no_proof(scale):
    modes = Mode("100G", 100, 50, cost=scale), Mode("200G", 200, 50, 100, cost=1.4 * scale)
    equipment = Equipment(modes)
    demands = traffic(demand("AB", 5), demand("AC", 4), demand("BD", 2))
    plan = rwa.plan(ring(None), demands, equipment=equipment)
    summary = plan.summary
    assert summary.optimal
    assert summary.cost == summary.cost_bound == total_materials(plan).cost
    assert summary.cost == pytest.approx(2 * (2 * 1.4 + 7) * scale, rel=1e-5)
    assert rwa.verify(ring(None), demands, plan, equipment=equipment) == []


def test_a_plan_that_counted_every_decimal_still_verifies():
    demands = traffic(demand("AB", 3))
    plan = rwa.plan(ring(None), demands, equipment=THIRD)
    assert plan.summary.cost == 1.999998

    def faults(modes, **figures):
        stated = replace(plan, modes=modes, summary=replace(plan.summary, **figures))
        return rwa.verify(ring(None), demands, stated, equipment=THIRD)

    assert faults(THIRD.modes, cost=6 * (1 / 3), cost_bound=1.9999999999999998) == []
    assert faults((), cost=2.0) == []
    assert faults((), cost=2.001) == ["summary.cost says 2.001, but it is 1.999998"]
