"""The pipeline, started from given lightpaths in place of a construction."""

from dataclasses import replace

import exact
import pytest
from mixed_problems import mixed_problem
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.planning.attempts import plan_problem

QUICK = SearchOptions(effort=0.005)


def problem_of(seed):
    mixed = mixed_problem(seed)
    return PlanningProblem(mixed.topology, mixed.demands, **mixed.files)


def faults_of(problem, plan):
    given = {"existing": problem.existing, "equipment": problem.equipment}
    return rwa.verify(problem.topology, problem.demands, plan, **given)


@pytest.mark.slow
def test_a_valid_plan_is_taken_up_whole_and_gets_no_worse():
    taken = 0
    for seed in range(60):
        problem = problem_of(seed)
        given = plan_problem(problem, SearchOptions("first-fit"))
        kept = plan_problem(problem, replace(QUICK, refine=False), start=given.lightpaths)
        refined = plan_problem(problem, QUICK, start=given.lightpaths)
        assert faults_of(problem, kept) == faults_of(problem, refined) == [], seed
        figures = [exact.achieved(problem.topology, problem.demands, p) for p in (given, kept)]
        assert figures[1][:-1] <= figures[0][:-1], seed
        assert exact.achieved(problem.topology, problem.demands, refined)[:-1] <= figures[1][:-1]
        if not given.summary.blocked:
            places = [sorted((p.links, p.wavelength) for p in x.lightpaths) for x in (given, kept)]
            assert places[0] == places[1], seed
            taken += sum(not one.existing for one in given.lightpaths)
    assert taken >= 30


@pytest.mark.slow
def test_a_plan_for_another_problem_gives_a_valid_one():
    """The names of nodes, links and demands recur, with other meanings."""
    for seed in range(40):
        other = plan_problem(problem_of(seed + 1), SearchOptions("first-fit"))
        problem = problem_of(seed)
        for refine in False, True:
            plan = plan_problem(problem, replace(QUICK, refine=refine), start=other.lightpaths)
            assert faults_of(problem, plan) == [], seed


def test_a_wasteful_start_is_refined_and_shortened():
    problem = PlanningProblem(ring(80), traffic(demand("AB"), demand("CD")))
    start = [lightpath("ab", "ADCB", 40), lightpath("cd", "CD", 80)]
    plan = plan_problem(problem, SearchOptions(), start=start)
    stages = [(stage.name, stage.wavelengths, stage.total_hops) for stage in plan.stages]
    assert (stages[0], stages[-1]) == (("start", 2, 4), ("shortening", 1, 2))
    assert plan.summary.optimal and not plan.layers


def test_what_clashes_or_breaks_a_rule_is_placed_afresh():
    demands = traffic(demand("AB", 2), demand("CD", avoid=("A",)))
    start = [lightpath("ab", "AB", 3), lightpath("ab", "AB", 3, unit=2), lightpath("cd", "CBAD", 2)]
    problem = PlanningProblem(ring(4), demands)
    plan = plan_problem(problem, SearchOptions(refine=False), start=start)
    placed = [(one.demand, one.wavelength, one.links) for one in plan.lightpaths]
    assert placed == [("ab", 3, ("AB",)), ("ab", 1, ("AB",)), ("cd", 1, ("CD",))]
