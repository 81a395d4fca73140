"""The verifier, on a plan worked out by hand and on each way of spoiling it."""

import subprocess
import sys
from dataclasses import replace

import pytest

from rwa.checking import examine, existing_faults, verify
from rwa.model import (
    Blocked,
    Certificate,
    Demand,
    Demands,
    Lightpath,
    Link,
    Node,
    Plan,
    Settings,
    Summary,
    Topology,
    Weight,
)

# The square a b c d with the diagonal ac, and the lone node z.
SQUARE = Topology(
    tuple(map(Node, "abcdz")),
    (
        Link("ab", "a", "b", 100, 4, srlg=("duct",)),
        Link("bc", "b", "c", 100, 4),
        Link("cd", "c", "d", 100, 4, reserved=((3, 3),)),
        Link("ad", "a", "d", 100, 4, fibres=2),
        Link("ac", "a", "c", 150, 4, srlg=("duct",)),
    ),
)
DEMANDS = Demands(
    (
        Demand("pair", "a", "c", protection="link"),
        Demand("plain", "a", "d", 3),
        Demand("lost", "a", "z"),
    )
)


def lightpath(demand, unit, wavelength, nodes, role="working", **more):
    links = tuple("".join(sorted(nodes[i : i + 2])) for i in range(len(nodes) - 1))
    return Lightpath(demand, unit, role, wavelength, tuple(nodes), links, **more)


PLAN = Plan(
    "duplex",
    Summary(5, 4, 1, 2, 6, 650.0, lower_bound=2, optimal=True, blocked_bound=1),
    (
        lightpath("pair", 1, 1, "ac", km=150.0),
        lightpath("pair", 1, 1, "abc", "backup", km=200.0),
        lightpath("plain", 1, 1, "ad"),
        lightpath("plain", 2, 1, "ad"),
        lightpath("plain", 3, 2, "ad"),
    ),
    (Blocked("lost", 1, "no-path"),),
    # Five lightpaths leave a, which has four fibres.
    certificate=Certificate((Weight("ab", 1), Weight("ac", 1), Weight("ad", 1))),
)


def with_lightpath(index, **changes):
    lightpaths = list(PLAN.lightpaths)
    lightpaths[index] = replace(lightpaths[index], **changes)
    return replace(PLAN, lightpaths=tuple(lightpaths))


def with_summary(**changes):
    return replace(PLAN, summary=replace(PLAN.summary, **changes))


def with_weights(*weights):
    return replace(PLAN, certificate=Certificate(weights))


def with_demand(index, **changes):
    demands = list(DEMANDS.demands)
    demands[index] = replace(demands[index], **changes)
    return Demands(tuple(demands))


def test_a_sound_plan_has_no_faults():
    assert verify(SQUARE, DEMANDS, PLAN) == []


SPOILED = {
    "has 3 lightpaths on wavelength 1, but 2 fibres": with_lightpath(4, wavelength=1),
    "its capacity is 4": with_lightpath(4, wavelength=5),
    "they count from 1": with_lightpath(4, wavelength=0),
    "it is reserved": with_lightpath(4, wavelength=3, path=tuple("acd"), links=("ac", "cd")),
    "link xx is not in the topology": with_lightpath(4, links=("xx",)),
    "link ab does not join a and d": with_lightpath(4, links=("ab",)),
    "is not a path": with_lightpath(4, path=(), links=()),
    "visits a more than once": with_lightpath(4, path=tuple("abad"), links=("ab", "ab", "ad")),
    "runs from d to a": with_lightpath(4, path=tuple("da")),
    "units run from 1 to 3": with_lightpath(4, unit=4),
    "roles working + working": with_lightpath(4, unit=2),
    "roles backup, but needs working": with_lightpath(4, role="backup"),
    "needs working + backup": replace(PLAN, lightpaths=PLAN.lightpaths[1:]),
    "share link ac": with_lightpath(1, wavelength=2, path=tuple("ac"), links=("ac",), km=None),
    "no such demand": with_lightpath(4, demand="other"),
    "states 140.0 km": with_lightpath(0, km=140.0),
    "lightpaths[4].wavelength is '2'": with_lightpath(4, wavelength="2"),
    "lightpaths[4].path is None": with_lightpath(4, path=None),
    "lightpaths[0].km is nan": with_lightpath(0, km=float("nan")),
    "lost: 1 requested, but 0 served, 0 blocked": replace(PLAN, blocked=()),
    "unknown reason": replace(PLAN, blocked=(Blocked("lost", 1, "weather"),)),
    "blocked count of -1": replace(
        PLAN, blocked=(Blocked("lost", 2, "no-path"), Blocked("lost", -1, "capacity"))
    ),
    "the plan is simplex": replace(PLAN, direction="simplex"),
    "pair unit 1, gone unit 1": replace(PLAN, unlisted=(lightpath("gone", 1, 1, "ca"),)),
    "summary.requested": with_summary(requested=6),
    "summary.accommodated": with_summary(accommodated=5),
    "summary.blocked says": with_summary(blocked=0),
    "summary.wavelengths": with_summary(wavelengths=1),
    "summary.total_hops": with_summary(total_hops=5),
    "summary.total_km": with_summary(total_km=649.0),
    "lower_bound says 3, but the certificate proves only 2": with_summary(lower_bound=3),
    "blocked_bound says 2": with_summary(blocked_bound=2),
    "without a certificate": replace(PLAN, certificate=None),
    "optimal is true, but": with_weights(Weight("ab", 1), Weight("ac", 1)),
    "weighted 2 times": with_weights(*PLAN.certificate.weights, Weight("ab", 1)),
    "certificate: link xx": with_weights(Weight("xx", 1)),
    "has a tail": with_weights(Weight("ab", 1, "a")),
    "weight is -1": with_weights(*PLAN.certificate.weights, Weight("bc", -1)),
    "weight is 0.5": with_weights(Weight("ab", 0.5)),
    "its capacity is 1": replace(PLAN, settings=Settings(capacity=1)),
    "wavelength 2 (its capacity is 1)": replace(PLAN, settings=Settings(single_layer=True)),
    "is 200 km, limit 180": replace(PLAN, settings=Settings(max_km=180)),
}


@pytest.mark.parametrize("fault", SPOILED)
def test_a_spoiled_plan_is_told_its_fault(fault):
    assert fault in "\n".join(verify(SQUARE, DEMANDS, SPOILED[fault]))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"max_hops": 1}, "(backup): has 2 hops, limit 1"),
        ({"max_km": 199.9}, "(backup): is 200 km, limit 199.9"),
        ({"avoid": ("b",)}, "(backup): uses b"),
        ({"avoid": ("ac",)}, "unit 1: uses ac"),
        ({"via": ("b",)}, "unit 1: does not go via b"),
        ({"protection": "srlg"}, "share SRLG duct"),
    ],
)
def test_each_rule_of_a_demand_is_enforced(changes, fault):
    [found] = verify(SQUARE, with_demand(0, **changes), PLAN)
    assert fault in found


def test_a_routable_request_may_not_be_called_impossible():
    [fault] = verify(SQUARE, with_demand(2, target="b"), PLAN)
    assert fault == "lost: is blocked as no-path, but it can be routed"


def test_an_unroutable_request_may_not_be_blamed_on_capacity():
    plan = replace(PLAN, blocked=(Blocked("lost", 9, "capacity"),))
    summary = replace(plan.summary, requested=13, blocked=9, lower_bound=4, blocked_bound=None)
    plan = replace(plan, summary=replace(summary, optimal=False))
    assert verify(SQUARE, with_demand(2, target="b", count=9), plan) == []
    [fault] = verify(SQUARE, with_demand(2, target="b", count=9, max_km=99), plan)
    assert fault == "lost: is blocked as capacity, but the reason is reach"


def test_half_of_a_lit_pair_may_have_no_partner():
    demands = Demands((Demand("pair", "a", "d", protection="srlg"),))
    trap = replace(SQUARE, links=tuple(link for link in SQUARE.links if link.id != "ad"))
    trap = replace(trap, links=(*trap.links, Link("bd", "b", "d")))
    trap = replace(trap, links=tuple(replace(link, srlg=()) for link in trap.links))
    plan = Plan(
        "duplex", Summary(1, 0, 1, 0, 0, None), (), (Blocked("pair", 1, "no-disjoint-path"),)
    )
    assert verify(trap, demands, replace(plan, unlisted=(lightpath("pair", 1, 1, "abcd"),))) == []
    assert verify(trap, demands, replace(plan, unlisted=(lightpath("pair", 1, 1, "abd"),)))


def test_the_two_directions_of_a_link_clash_only_in_duplex():
    both_ways = [lightpath("out", 1, 1, "ab"), lightpath("back", 1, 1, "ba")]
    assert existing_faults(SQUARE, "simplex", both_ways) == []
    assert existing_faults(SQUARE, "duplex", both_ways) == [
        "link ab has 2 lightpaths on wavelength 1, but 1 fibre: out unit 1, back unit 1"
    ]


def test_existing_lightpaths_must_be_kept_and_not_invented():
    assert verify(SQUARE, DEMANDS, PLAN, existing=[lightpath("plain", 1, 2, "da")]) == []
    [moved] = verify(SQUARE, DEMANDS, PLAN, existing=[lightpath("plain", 3, 4, "ad")])
    assert moved == "plain unit 3: was lit on wavelength 4, and is not kept"
    marked = with_lightpath(4, existing=True)
    [invented] = verify(SQUARE, DEMANDS, marked, existing=[])
    assert "is not in the existing plan" in invented
    assert examine(SQUARE, DEMANDS, marked).assumed_lit == 1


def test_a_recorded_line_rate_recounts_the_demands():
    demands = with_demand(1, gbps=1200, count=12)
    assert verify(SQUARE, demands, PLAN)
    assert verify(SQUARE, demands, replace(PLAN, settings=Settings(line_rate_gbps=400))) == []


def test_the_verifier_imports_nothing_but_the_model():
    code = "import sys, rwa.checking; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    ours = {name.split(".")[1] for name in modules if name.startswith("rwa.")}
    assert ours <= {"checking", "errors", "limits", "model", "monitor", "physics", "version"}
    assert "numpy" not in modules
