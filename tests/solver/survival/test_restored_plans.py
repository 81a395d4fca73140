"""Restoration and diversity on networks that are small enough to work out on paper."""

import logging
from dataclasses import replace

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Demand, Equipment, Link, Mode, Node, Topology

ROUND_THE_RING = traffic(*(demand(ends) for ends in ("AB", "BC", "CD", "DA")))
QUICK = {"effort": 0.1}


def planned(topology, demands, **options):
    plan = rwa.plan(topology, demands, **QUICK, **options)
    files = {key: options[key] for key in ("existing", "equipment") if key in options}
    assert rwa.verify(topology, demands, plan, **files) == []
    return plan


def network(*links, **node_fields):
    """Each link is its two ends as letters, and its length."""
    sites = sorted({site for ends, _ in links for site in ends})
    nodes = (Node(site, **node_fields.get(site, {})) for site in sites)
    return Topology(tuple(nodes), tuple(Link(ends, *ends, km) for ends, km in links))


def route(lightpaths):
    return " ".join("".join(one.path) for one in lightpaths)


def test_all_failures_share_one_spare_wavelength_where_one_plus_one_needs_three():
    restored = planned(ring(8), ROUND_THE_RING, restoration="link")
    protected = planned(ring(8), ROUND_THE_RING, protection="link")
    assert (restored.summary.wavelengths, protected.summary.wavelengths) == (2, 4)
    assert restored.summary.optimal
    assert [stage.name for stage in restored.stages][-2:] == ["restoration", "joint refinement"]
    after = {entry.id: route(entry.lightpaths) for entry in restored.restoration}
    assert after == {"AB": "ADCB", "BC": "BADC", "CD": "CBAD", "DA": "DCBA"}


def test_the_failures_share_their_spare_regenerators():
    """A detour needs a regenerator at either of its inner sites, so two sites serve all four."""
    equipment = Equipment((Mode("m", 100, 50, max_km=200),))
    plan = planned(ring(8), ROUND_THE_RING, restoration="link", equipment=equipment)
    assert plan.summary.cost == 4 * 2 + 2 * 2


def test_a_unit_is_split_if_only_slower_modes_can_restore_it():
    equipment = Equipment((Mode("fast", 200, 50, max_km=100, cost=1.2), Mode("far", 100, 50)))
    demands = traffic(demand("AB", 2, restoration="link"))
    plan = planned(ring(4), demands, equipment=equipment, regenerators=False)
    assert [one.mode for one in plan.lightpaths] == ["far", "far"]


def test_a_limit_that_no_detour_keeps_leaves_the_request_served_and_unrestorable():
    plan = planned(ring(4), traffic(demand("AB", restoration="link", max_km=250)))
    assert plan.summary.blocked == 0
    assert [(one.id, one.unrestorable) for one in plan.restoration] == [("AB", ("ab",))]


def test_the_lower_priority_gives_way_to_diversity():
    line = network(("AB", 1), ("BC", 1))
    plan = planned(line, traffic(demand("AC", diverse_from=("ab",)), demand("AB", priority=1)))
    assert [(one.demand, one.reason) for one in plan.blocked] == [("ac", "no-disjoint-path")]


def test_diverse_paths_escape_the_shortest_route_that_would_block_both():
    trap = network(("AB", 1), ("BC", 1), ("CD", 1), ("AC", 5), ("BD", 5))
    twin = Demand("twin", "A", "D", diverse_from=("ad",), diversity="node")
    plan = planned(trap, traffic(demand("AD"), twin))
    assert sorted(route(plan.lightpaths).split()) == ["ABD", "ACD"]


def test_a_lit_plan_keeps_its_restoration():
    """Any of several wavelengths would do, so a search from nothing would not repeat them."""
    demands = traffic(*(demand(ends, 3) for ends in ("AB", "BC", "AC", "BD")))
    first = planned(ring(12), demands, restoration="link")
    again = planned(ring(12), demands, restoration="link", existing=first, seed=1, refine=False)
    assert again.restoration == first.restoration


def test_a_lit_plans_restoration_is_dropped_where_it_breaks_a_new_rule(caplog):
    topology = network(("AB", 1), ("AC", 1), ("CB", 1), ("AD", 2), ("DB", 2))
    first = planned(topology, traffic(demand("AB", avoid=("D",))), restoration="link")
    stricter = traffic(demand("AB", avoid=("C",)))
    again = planned(topology, stricter, restoration="link", existing=first)
    assert route(again.restoration[0].lightpaths) == "ADB"
    with caplog.at_level(logging.WARNING, "rwa"):
        rwa.plan(topology, stricter, existing=first)
    assert "the lit plan was made with --restoration link" in caplog.text


def test_a_lit_unit_does_not_give_way_to_a_new_one_of_its_priority():
    """With one wavelength, the detour of either request needs the link of the other."""
    demands = traffic(demand("CD"), demand("AB"))
    plan = planned(ring(1), demands, restoration="link", existing=[lightpath("ab", "AB", 1)])
    assert [one.demand for one in plan.blocked] == ["cd"]
    assert not plan.unlisted


def test_diverse_clients_share_one_trunk_on_each_link():
    firsts = [replace(one, client="10GE") for one in ROUND_THE_RING.demands]
    seconds = [replace(one, id=one.id + "2", diverse_from=(one.id,)) for one in firsts]
    plan = planned(ring(8), traffic(*firsts, *seconds), switch="all")
    assert (plan.summary.blocked, plan.summary.trunks) == (0, 4)


def test_clients_leave_a_trunk_that_is_too_large_to_restore():
    equipment = Equipment((Mode("fast", 200, 50, max_km=100, cost=1.2), Mode("far", 100, 50)))
    demands = traffic(demand("AB", 20, client="10GE", restoration="link"))
    plan = planned(ring(4), demands, equipment=equipment, regenerators=False)
    assert (plan.summary.blocked, plan.summary.cost) == (0, 4)


def test_a_problem_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setattr("rwa.solver.survival.rows.limits.SOLVER_BYTES", 10**6)
    with pytest.raises(rwa.InputError, match="memory estimate for restoration"):
        rwa.plan(ring(None), traffic(demand("AC", 400)), restoration="node", effort=0)


def test_a_lit_client_on_a_protected_trunk_is_planned_anew_for_its_restoration():
    filler = Demand("filler", "A", "B", client="10GE")
    demands = traffic(demand("AB", client="10GE", protection="link"), filler)
    plan = planned(ring(8), demands, restoration="link", existing=planned(ring(8), demands))
    assert (plan.summary.blocked, plan.summary.trunks) == (0, 2)
    assert [one.demand for one in plan.unlisted_services] == ["filler"]


def test_a_lit_client_that_changes_trunks_is_planned_anew_for_node_restoration():
    demands = traffic(*(demand(ends, client="10GE") for ends in ("AB", "BC", "AC")))
    first = planned(ring(8), demands, switch="B")
    plan = planned(ring(8), demands, switch="B", restoration="node", existing=first)
    assert plan.summary.blocked == 0
    assert [one.demand for one in plan.unlisted_services] == ["ac"]


def test_all_is_blocked_where_others_have_lit_every_wavelength():
    lit = [lightpath("gone", "ABC", 1), lightpath("gone", "CDA", 1, unit=2)]
    plan = planned(ring(1), traffic(demand("AB")), restoration="link", existing=lit)
    assert [(one.demand, one.reason) for one in plan.blocked] == [("ab", "capacity")]


def test_a_lit_trunk_is_restored_and_a_client_that_is_now_protected_is_planned_anew():
    clients = demand("AB", client="10GE"), Demand("other", "A", "B", client="10GE")
    first = planned(ring(8), traffic(*clients))
    demands = traffic(replace(clients[0], protection="link"), clients[1])
    plan = planned(ring(8), demands, restoration="link", existing=first)
    assert (plan.summary.blocked, plan.summary.trunks) == (0, 2)
    assert [one.demand for one in plan.unlisted_services] == ["ab"]


@pytest.mark.parametrize("client", [None, "100GE"])
def test_a_new_path_keeps_apart_from_a_lit_one_that_has_lost_its_restoration(client):
    topology = ring(2, BC={"capacity": 1})
    old = demand("AB", restoration="link", client=client)
    new = replace(old, id="new", priority=1, diverse_from=("ab",))
    plan = planned(topology, traffic(old, new), existing=planned(topology, traffic(old)))
    assert [entry.demand for entry in plan.blocked] == ["ab"]
    assert route(one for one in plan.lightpaths if not one.existing) == "ADCB"
    assert planned(topology, traffic(old, new), existing=plan).summary.accommodated == 1


@pytest.mark.parametrize("client", [None, "100GE"])
def test_a_request_is_blocked_rather_than_share_a_link_with_such_a_lit_path(client):
    topology = ring(2, BC={"capacity": 0})
    old = demand("AB", client=client)
    lit = planned(topology, traffic(old))
    new = replace(old, id="new", priority=1, diverse_from=("ab",), avoid=("C",))
    plan = planned(topology, traffic(replace(old, restoration="link"), new), existing=lit)
    reasons = {entry.demand: entry.reason for entry in plan.blocked}
    assert reasons == {"ab": "capacity", "new": "no-disjoint-path"}


def test_one_lit_client_with_a_tight_limit_leaves_the_others_their_restoration():
    bulk = demand("AB", 8, client="10GE")
    demands = traffic(bulk, replace(bulk, id="fast", count=1, max_km=150))
    plan = planned(ring(2), demands, existing=planned(ring(2), demands), restoration="link")
    assert [(entry.demand, entry.count) for entry in plan.blocked] == [("fast", 1)]
    assert route(plan.restoration[0].lightpaths) == "ADCB"


def test_a_lit_unit_that_is_too_large_to_restore_is_said_to_lack_reach():
    modes = Mode("100G", 100, 50, max_km=1000), Mode("200G", 200, 50, max_km=200, cost=1.4)
    demands = traffic(demand("AB", 2))
    topology = ring(4).without_regenerators()
    lit = planned(topology, demands, equipment=Equipment(modes))
    plan = planned(topology, demands, equipment=Equipment(modes), existing=lit, restoration="link")
    [entry] = plan.blocked
    assert "reach" in entry.detail
