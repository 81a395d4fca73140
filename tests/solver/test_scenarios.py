"""Hand-made cases with known answers, and the bundled networks against the baselines."""

from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import pytest

import rwa
from rwa import Demand, Demands, InputError, Link, Node, Topology
from rwa.studies.generate import generate_demands

ROOT = Path(__file__).resolve().parents[2]
METHODS = ["mp", "greedy", "first-fit"]


def network(lengths, **fields):
    """Links from a mapping such as {"ab": 3}, where a and b are the nodes and 3 is the km."""
    links = tuple(Link(name, name[0], name[1], km, **fields) for name, km in lengths.items())
    return Topology(tuple(map(Node, sorted({end for name in lengths for end in name[:2]}))), links)


def checked(topology, *demands, **options):
    plan = rwa.plan(topology, Demands(demands), **options)
    assert rwa.verify(topology, Demands(demands), plan, existing=options.get("existing")) == []
    return plan


TRAP = network({"sa": 1, "ab": 1, "bt": 1, "sb": 5, "at": 5})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("protection", ["link", "node", "srlg"])
def test_a_pair_is_found_where_the_shortest_path_has_no_partner(protection, method):
    plan = checked(TRAP, Demand("x", "s", "t", protection=protection), method=method)
    assert {"".join(p.path) for p in plan.lightpaths} == {"sat", "sbt"}


@pytest.mark.parametrize(
    ("rules", "reason", "detail"),
    [
        ({"target": "y"}, "no-path", "no links join s and y"),
        ({"max_km": 4000}, "reach", "shortest route is 4,310 km, limit 4,000"),
        ({"max_hops": 1}, "reach", "shortest route is 2 hops, limit 1"),
        ({"via": ("z",)}, "route-constraint", "no route visits z"),
        ({"via": ("t", "a")}, "route-constraint", "no route visits t, a"),
        ({"avoid": ("a",)}, "route-constraint", "no route avoids a"),
        ({"protection": "node"}, "no-disjoint-path", "no two node-disjoint routes"),
    ],
)
def test_an_impossible_request_is_blocked_with_its_reason(rules, reason, detail):
    topology = network({"sa": 4000, "sa2": 4100, "at": 310, "at2": 400, "az": 1, "xy": 1})
    plan = checked(topology, replace(Demand("x", "s", "t", 2), **rules), Demand("fine", "s", "a"))
    assert [(b.demand, b.count, b.reason, b.detail) for b in plan.blocked] == [
        ("x", 2, reason, detail)
    ]
    assert plan.summary.optimal


def test_a_node_of_three_links_passes_one_lightpath_a_wavelength():
    star = network({"ad": 1, "bd": 1, "cd": 1})
    plan = checked(star, *(Demand(pair, *pair) for pair in ("ab", "bc", "ca")))
    assert (plan.summary.wavelengths, plan.summary.lower_bound, plan.summary.optimal) == (
        3,
        3,
        True,
    )
    assert [cut.nodes for cut in plan.certificate.cuts] == [("d",)]


def test_the_bound_is_not_claimed_where_it_cannot_be_met():
    names = [str(number) for number in range(12)]
    ring = Topology(
        tuple(map(Node, names)), tuple(Link(a, a, b) for a, b in pairwise([*names, "0"]))
    )
    summary = checked(
        ring, *(Demand(f"{a}-{b}", a, b) for a, b in combinations(names, 2)), effort=0.1
    ).summary
    assert (summary.wavelengths, summary.lower_bound, summary.optimal) == (19, 18, False)


def test_low_wavelengths_go_to_the_requests_that_have_no_others():
    topology = network({"ab": 1, "bc": 1}, capacity=8)
    topology = replace(topology, links=(topology.links[0], replace(topology.links[1], capacity=2)))
    plan = checked(
        topology, Demand("wide", "a", "b", 6), Demand("narrow", "a", "c", 2), refine=False
    )
    assert plan.summary.blocked == 0


def test_many_fibres_share_one_wavelength():
    plan = checked(network({"ab": 1, "bc": 1}, fibres=64), Demand("x", "a", "c", 130))
    assert (plan.summary.wavelengths, plan.summary.optimal) == (3, True)
    assert sum(layer.by_messages for layer in plan.layers) == 130


def test_protection_is_added_to_a_lit_working_path():
    square = network({"ab": 1, "bc": 1, "cd": 2, "da": 2})
    lit = checked(square, Demand("x", "a", "c")).lightpaths
    plan = checked(square, Demand("x", "a", "c", protection="link"), existing=lit)
    assert [(p.role, "".join(p.path), p.existing) for p in plan.lightpaths] == [
        ("working", "abc", True),
        ("backup", "adc", False),
    ]


def test_a_lit_path_that_can_have_no_backup_stays_lit():
    lit = checked(TRAP, Demand("x", "s", "t")).lightpaths
    plan = checked(TRAP, Demand("x", "s", "t", protection="link"), existing=lit)
    assert [b.reason for b in plan.blocked] == ["no-disjoint-path"]
    assert [p.path for p in plan.unlisted] == [lit[0].path]


def test_a_lit_path_past_its_reach_is_an_error():
    lit = checked(TRAP, Demand("x", "s", "t")).lightpaths
    with pytest.raises(InputError, match=r"x unit 1 \(working\) is 3 km long.* limit is 2"):
        checked(TRAP, Demand("x", "s", "t", max_km=2), existing=lit)


@pytest.mark.parametrize("solve", [rwa.plan, rwa.disjoint_paths])
@pytest.mark.parametrize("topology", [TRAP, TRAP.with_capacity(0), replace(TRAP, links=())])
@pytest.mark.parametrize("count", [0, 1])
def test_nothing_to_plan_or_nothing_to_plan_on(solve, topology, count):
    demands = Demands((Demand("x", "s", "t", count),))
    plan = solve(topology, demands)
    assert plan.summary.accommodated == (count if topology is TRAP else 0)
    assert rwa.verify(topology, demands, plan) == []


def test_a_problem_too_large_for_memory_is_refused():
    names = [str(i) for i in range(20_000)]
    links = tuple(Link(a, a, b) for a, b in pairwise(names))
    demands = Demands(tuple(Demand(name, name, "0") for name in names[1:]))
    with pytest.raises(InputError, match="memory estimate"):
        rwa.plan(Topology(tuple(map(Node, names)), links), demands)


@pytest.mark.parametrize("capacity", [1000, 10])
@pytest.mark.parametrize("name", ["nsfnet", "geant", "coronet"])
def test_message_passing_alone_is_no_worse_than_the_baselines(name, capacity):
    topology = rwa.load_topology(ROOT / "topologies" / f"{name}.yaml")
    demands = generate_demands(topology, "random", 200, 1, "duplex")
    plans = [
        rwa.plan(topology, demands, method=m, capacity=capacity, refine=False) for m in METHODS
    ]
    scores = [(plan.summary.blocked, plan.summary.wavelengths) for plan in plans]
    assert scores[0] == min(scores)
    assert sum(layer.by_messages for layer in plans[0].layers) > 0.8 * len(plans[0].lightpaths)
