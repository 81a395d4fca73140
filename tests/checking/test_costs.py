"""Costs with long decimals are rounded once, and neither overflow nor hide a proof."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from rings import demand, ring, traffic

import rwa
from rwa import Equipment, Mode
from rwa.model.materials import total_materials

CASE = Path(__file__).parent / "cases" / "long-decimal-cost"
LONG = Equipment((Mode("m", 100, 50, cost=math.pi),))


def test_a_third_beside_a_thousand_does_not_overflow(cli):
    files = CASE / "net.yaml", "-r", CASE / "d.yaml", "--equipment", CASE / "eq.yaml"
    summary = json.loads(cli("plan", *files, "--json").stdout)["summary"]
    assert (summary["accommodated"], summary["cost"]) == (1, 2000)


@pytest.mark.parametrize(
    ("dearest", "rounded"),
    [(1, 3.141593), (9_999, 3.141593), (10_000, 3.14159), (1e6, 3.142), (1e9, 3.14)],
)
def test_the_dearest_mode_sets_the_precision(dearest, rounded):
    equipment = Equipment((*LONG.modes, Mode("dear", 100, 50, cost=dearest)))
    assert [mode.cost for mode in equipment.with_rounded_costs().modes] == [rounded, dearest]


@pytest.mark.parametrize("third", [1 / 3, 0.333333333333333])
def test_two_thirds_cost_the_same_as_two_of_a_third(third, tmp_path):
    modes = Mode("100G", 100, 50, cost=third), Mode("200G", 200, 50, cost=2 / 3)
    equipment = Equipment(modes)
    demands = traffic(demand("AB", 2))
    plan = rwa.plan(ring(None), demands, equipment=equipment)
    assert [one.mode for one in plan.lightpaths] == ["200G"]  # the tie goes to less spectrum
    assert plan.summary.cost == pytest.approx(4 / 3)
    assert plan.summary.optimal
    rwa.save_plan(plan, tmp_path / "plan.json")
    stored = rwa.load_plan(tmp_path / "plan.json")
    assert rwa.verify(ring(None), demands, stored, equipment=equipment) == []


@pytest.mark.parametrize("scale", [1 / 3, math.pi, 0.1 + 0.2, 1000 / 7, 1e5 / 3, 1e7 / 3])
def test_long_decimals_hide_no_proof(scale):
    modes = Mode("100G", 100, 50, cost=scale), Mode("200G", 200, 50, 100, cost=1.4 * scale)
    equipment = Equipment(modes)
    demands = traffic(demand("AB", 5), demand("AC", 4), demand("BD", 2))
    plan = rwa.plan(ring(None), demands, equipment=equipment)
    summary = plan.summary
    assert summary.optimal
    assert summary.cost == summary.cost_bound
    assert total_materials(plan).cost == pytest.approx(summary.cost, abs=1e-6)
    assert summary.cost == pytest.approx(2 * (2 * 1.4 + 7) * scale, rel=1e-5)
    assert rwa.verify(ring(None), demands, plan, equipment=equipment) == []


def test_a_plan_that_counted_every_decimal_still_verifies():
    demands = traffic(demand("AB", 3))
    plan = rwa.plan(ring(None), demands, equipment=LONG)
    assert plan.summary.cost == 18.849558

    def faults(modes, **figures):
        stated = replace(plan, modes=modes, summary=replace(plan.summary, **figures))
        return rwa.verify(ring(None), demands, stated, equipment=LONG)

    assert faults(LONG.modes, cost=6 * math.pi, cost_bound=6 * math.pi) == []
    assert faults((), cost=6 * math.pi) == []
    assert faults((), cost=18.85) == ["summary.cost says 18.85, but it is 18.849558"]


def test_a_rate_that_is_a_fraction_is_planned_and_checked():
    equipment = Equipment((Mode("m", Fraction(800, 3), 37.5),))
    plan = rwa.plan(ring(2), traffic(demand("AB", 2)), equipment=equipment)
    assert [lightpath.carries for lightpath in plan.lightpaths] == [2]
