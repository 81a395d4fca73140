"""Plans that try to excuse themselves, as `rwa verify` reports them."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import rwa
from rwa import Demand, Demands, Lightpath, Link, Node, Plan, Topology
from rwa.checking import examine, search
from rwa.model import Blocked, Certificate, Summary, Weight
from rwa.report.verdict import verdict_lines

CASES = Path(__file__).parent / "cases"


def check(cli, case, plan="plan.json", *flags, status=0):
    folder = CASES / case
    lit = ("--existing", folder / "lit.csv") if (folder / "lit.csv").exists() else ()
    return cli("verify", folder / "net.yaml", "--plan", folder / plan, *lit, *flags, status=status)


def loaded(case):
    topology, demands = rwa.load_problem(CASES / case / "net.yaml")
    return topology, demands, rwa.load_plan(CASES / case / "plan.json", topology)


def test_links_may_be_numbered_like_nodes(cli):
    made = json.loads(cli("plan", CASES / "link-named-like-node/full.yaml", "--json").stdout)
    assert (made["summary"]["accommodated"], made["summary"]["blocked"]) == (1, 1)
    assert "it can be routed" in check(cli, "link-named-like-node", status=1).stdout


def test_a_lit_lightpath_cannot_be_hidden_from_its_demand(cli):
    assert "given as unlisted" in check(cli, "lit-hidden-as-unlisted", status=1).stdout


def test_a_via_that_needs_a_detour_is_not_impossible(cli):
    assert "it can be routed" in check(cli, "undecided-called-proved", status=1).stdout


def test_what_rests_on_a_search_that_gave_up_is_only_assumed(monkeypatch):
    monkeypatch.setattr(search, "_STEPS_PER_DEMAND", 0)
    monkeypatch.setattr(search, "_LEAST_STEPS", 0)
    topology, demands, plan = loaded("undecided-called-proved")
    verdict = examine(topology, demands, plan)
    assert (verdict.faults, verdict.undecided, verdict.proved) == ([], ["d"], [])
    assert verdict.assumed == ["blocked_bound", "optimal"]
    assert "Proved" not in "".join(map(str, verdict_lines(plan, verdict)))


def test_a_stranded_half_is_not_an_impossible_request(cli):
    said = " ".join(check(cli, "stranded-half").stdout.split())
    assert "for 1 protected request, no allowed second path is disjoint from the lit one" in said
    assert "any capacity" not in said
    assert "1 of 1 request served" in check(cli, "stranded-half", "better.json").stdout


@pytest.mark.parametrize("claim", [{"optimal": True}, {"blocked_bound": 1}])
def test_a_stranded_half_proves_no_claim(claim):
    topology, demands, plan = loaded("stranded-half")
    plan = replace(plan, summary=replace(plan.summary, **claim))
    [fault] = rwa.verify(topology, demands, plan, existing=plan.unlisted)
    assert f"summary.{next(iter(claim))}" in fault


def test_a_via_does_not_strand_a_lit_backup_that_has_a_partner():
    links = tuple(Link(ends, *ends) for ends in ("st", "sv", "vt"))
    topology = Topology(tuple(map(Node, "svt")), links)
    demands = Demands((Demand("d", "s", "t", protection="link", via=("v",)),))
    lit = (Lightpath("d", 1, "backup", 1, ("s", "t"), ("st",), existing=True),)
    blocked = (Blocked("d", 1, "no-disjoint-path"),)
    plan = Plan("duplex", Summary(1, 0, 1, 0, 0, None), (), blocked, lit)
    [fault] = rwa.verify(topology, demands, plan, existing=lit)
    assert "it can be routed" in fault


def test_claims_that_rest_on_unchecked_lit_lightpaths_are_only_assumed():
    topology = Topology((Node("a"), Node("b")), (Link("ab", "a", "b", capacity=1),))
    plan = Plan(
        "duplex",
        Summary(1, 0, 1, 0, 0, None, optimal=True, blocked_bound=1),
        (),
        (Blocked("d", 1, "capacity"),),
        (Lightpath("ghost", 1, "working", 1, ("a", "b"), ("ab",), existing=True),),
        Certificate((), (Weight("ab", 1),)),
    )
    demands = Demands((Demand("d", "a", "b"),))
    assert examine(topology, demands, plan).assumed == ["blocked_bound", "optimal"]
    assert examine(topology, demands, plan, existing=plan.unlisted).assumed == []
    assert examine(topology, demands, plan, existing=()).faults


def test_the_plans_own_settings_are_shown_and_lose_to_a_flag(cli, caplog):
    shown = check(cli, "plan-sets-own-problem", "p.json", "--json").stdout
    assert json.loads(shown)["overrides"] == {"capacity": 99}
    assert "own settings: --capacity 99" in check(cli, "plan-sets-own-problem", "p.json").stdout
    check(cli, "plan-sets-own-problem", "q.json", "--capacity", 40, status=1)
    folder = CASES / "plan-sets-own-problem"
    topology, demands = rwa.load_problem(folder / "net.yaml")
    assert rwa.verify(topology, demands, rwa.load_plan(folder / "p.json", topology)) == []
    assert "--capacity 99" in caplog.text
