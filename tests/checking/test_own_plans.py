"""No invalid plan leaves the library."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.checking import verdict
from rwa.errors import RwaError
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.planning import attempts
from rwa.studies.changes import checked_plan

OVERLAP = Path(__file__).parent / "cases" / "flexible-overlap"


@pytest.mark.parametrize("method", ["mp", "greedy", "first-fit"])
def test_a_lifted_lightpath_is_not_put_back_under_a_wider_one(method):
    topology = rwa.load_topology(OVERLAP / "net.yaml")
    demands = rwa.load_demands(OVERLAP / "d.yaml", topology)
    plan = rwa.plan(topology, demands, method=method)
    assert (plan.summary.accommodated, plan.summary.blocked) == (1, 1)
    assert rwa.verify(topology, demands, plan) == []


def test_wide_lightpaths_of_several_priorities_are_refined_without_a_crash(cli):
    files = OVERLAP / "abort-net.yaml", "-r", OVERLAP / "abort-d.yaml"
    made = cli("plan", *files, "--effort", 0.1, "--jobs", 1, "--json", "-o", "plan.json")
    assert json.loads(made.stdout)["summary"]["accommodated"] > 0
    cli("verify", *files, "--plan", "plan.json")


def spoil_solutions(monkeypatch, **changes):
    """Have the solver change every lightpath of its plans."""
    solve = attempts.solve

    def spoilt(*arguments):
        plan = solve(*arguments)
        return replace(plan, lightpaths=tuple(replace(p, **changes) for p in plan.lightpaths))

    monkeypatch.setattr(attempts, "solve", spoilt)


@pytest.mark.parametrize("planner", [rwa.plan, rwa.disjoint_paths])
def test_a_plan_that_cannot_be_lit_is_not_returned(monkeypatch, planner):
    spoil_solutions(monkeypatch, wavelength=1, path=("A", "B"), links=("AB",))
    with pytest.raises(RwaError, match="link AB has 2 lightpaths on wavelength 1"):
        planner(ring(2), traffic(demand("AB", 2)))


def test_a_plan_that_moves_a_lit_lightpath_is_not_returned(monkeypatch):
    spoil_solutions(monkeypatch, wavelength=1)
    with pytest.raises(RwaError, match="was lit on wavelength 2, and is not kept"):
        rwa.plan(ring(2), traffic(demand("AB")), existing=[lightpath("ab", "AB", 2)])


def test_a_study_checks_the_lightpaths_of_a_plan_once(monkeypatch):
    checked = []
    monkeypatch.setattr(verdict, "unit_faults", lambda *problem: checked.append(problem) or ())
    checked_plan(PlanningProblem(ring(2), traffic(demand("AB", 2))), SearchOptions(jobs=1))
    assert len(checked) == 1
