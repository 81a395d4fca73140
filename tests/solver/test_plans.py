"""Plans of random problems, against the checkers, brute force and an exact solver."""

import importlib.util
import json

import exact
import pytest
import yaml
from random_problems import random_problem
from rings import demand, ring, traffic

import rwa
from rwa.formats import demands_to_yaml, plan_to_json, topology_to_yaml

METHODS = ["mp", "greedy", "first-fit"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(60))
def test_plans_verify(seed, method):
    topology, demands, lit = random_problem(seed, nodes=12, demands=25)
    plan = rwa.plan(
        topology, demands, method=method, existing=lit, refine=seed % 4 > 0, effort=0.05
    )
    assert rwa.verify(topology, demands, plan, existing=lit) == []


@pytest.mark.parametrize("seed", range(40))
def test_single_layers_verify(seed):
    topology, demands, _ = random_problem(seed, nodes=12, demands=12)
    options = [
        {},
        {"reinforcement": 0},
        {"method": "greedy"},
        {"method": "greedy", "bounded": True},
    ]
    plan = rwa.disjoint_paths(topology, demands, **options[seed % 4])
    assert rwa.verify(topology, demands, plan) == []
    assert {lightpath.wavelength for lightpath in plan.lightpaths} <= {1}


def test_plans_pass_the_outside_checker(shared):
    spec = importlib.util.spec_from_file_location("check_plan", shared / "check_plan.py")
    checker = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(checker)
    for seed in range(100, 160):
        topology, demands, lit = random_problem(seed, nodes=10, demands=15, link_names=False)
        plan = rwa.plan(topology, demands, method=METHODS[seed % 3], existing=lit, effort=0.05)
        files = (
            yaml.load(text, yaml.BaseLoader)
            for text in (topology_to_yaml(topology), demands_to_yaml(demands))
        )
        assert list(checker.faults(*files, json.loads(plan_to_json(plan)))) == []


@pytest.mark.parametrize("constraints", [False, True])
def test_bound_optimum_and_plan_are_in_order(constraints):
    seeds, matched = range(40), 0
    for seed in seeds:
        topology, demands, lit = random_problem(seed, nodes=5, demands=5, constraints=constraints)
        plan = rwa.plan(topology, demands, existing=lit, effort=0.2)
        ours = exact.achieved(topology, demands, plan)
        best = exact.optimum(topology, demands, lit, exact.wavelengths_to_try(topology, plan))
        impossible = sum(d.count for d in demands.demands if not exact.options(topology, d))
        assert best <= ours, seed
        assert plan.summary.blocked_bound <= sum(best[:-2]), seed
        assert impossible == sum(b.count for b in plan.blocked if b.reason != "capacity"), seed
        if sum(best[:-2]) == impossible:
            assert plan.summary.lower_bound <= best[-2], seed
        if plan.summary.optimal:
            assert ours[:-1] == best[:-1], seed
        matched += ours[:-1] == best[:-1]
    assert matched >= 0.9 * len(seeds)


def free_wavelengths(topology, direction, load, path, wavelengths):
    return [
        w
        for w in wavelengths
        if all(s[0].offers(w) and load[s] < s[0].fibres for s in exact.slots(direction, *path, w))
    ]


@pytest.mark.parametrize("seed", range(40))
def test_no_lightpath_has_a_shorter_free_route(seed):
    topology, demands, lit = random_problem(seed, nodes=7, demands=14)
    plan = rwa.plan(topology, demands, existing=lit, effort=0.02)
    in_use = {p.wavelength for p in plan.lightpaths}
    for own in (p for p in plan.lightpaths if not p.existing):
        demand, others = demands.by_id[own.demand], [p for p in plan.lightpaths if p is not own]
        load = exact.load_of(topology, demands.direction, [*others, *plan.unlisted])
        partners = [p for p in others if (p.demand, p.unit) == (own.demand, own.unit)]
        risks = {r for p in partners for r in exact.risks(demand, p.path, links_of(topology, p))}
        for path in exact.allowed_paths(topology, demand, own.role):
            if exact.length(topology, path[1]) < exact.length(topology, links_of(topology, own)):
                free = free_wavelengths(topology, demands.direction, load, path, in_use)
                assert not free or risks & exact.risks(demand, *path)


def links_of(topology, lightpath):
    return [topology.link_by_id[name] for name in lightpath.links]


@pytest.mark.parametrize("method", ["mp", "greedy"])
@pytest.mark.parametrize("seed", range(30))
def test_no_blocked_unit_would_fit_without_those_of_lower_priority(seed, method):
    topology, demands, _ = random_problem(seed, nodes=6, demands=14, capacity=2)
    plan = rwa.plan(topology, demands, method=method, refine=seed % 2 > 0, effort=0.02)
    for wanting in (demands.by_id[entry.demand] for entry in plan.blocked):
        staying = [
            p for p in plan.lightpaths if demands.by_id[p.demand].priority >= wanting.priority
        ]
        load = exact.load_of(topology, demands.direction, staying)
        for option in exact.options(topology, wanting):
            assert not all(
                free_wavelengths(topology, demands.direction, load, path, range(1, 60))
                for path in option
            )


@pytest.mark.parametrize("seed", range(10))
def test_refinement_never_makes_a_plan_worse(seed):
    topology, demands, _ = random_problem(seed, nodes=12, demands=40, constraints=False)
    before, after = (rwa.plan(topology, demands, refine=r, effort=0.1) for r in (False, True))
    assert exact.achieved(topology, demands, after) <= exact.achieved(topology, demands, before)
    assert after.stages[0] == before.stages[0]
    assert after.stages[-1].wavelengths == after.summary.wavelengths


def test_a_protected_request_is_blocked_for_want_of_a_pair_and_not_of_a_route():
    demands = traffic(demand("AB", priority=1), demand("CD", protection="link"))
    (blocked,) = rwa.plan(ring(1), demands).blocked
    assert blocked.detail == "no wavelength is free along any allowed pair of routes"
