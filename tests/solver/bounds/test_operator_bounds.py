"""Bounds that link weights and shortest paths alone cannot give."""

from dataclasses import replace
from itertools import combinations

from contexts import context_of

import rwa
from rwa import Demand, Demands, Link, Node, Topology
from rwa.solver.bounds.bounds import Bounds


def network(*links, **common):
    nodes = tuple(map(Node, sorted({end for link in links for end in link[:2]})))
    return Topology(nodes, tuple(Link(a + b, a, b, *km, **common) for a, b, *km in links))


def between_leaves(count=1):
    return Demands(tuple(Demand(a + b, a, b, count) for a, b in combinations("ABC", 2)))


def test_a_site_of_three_links_passes_one_lightpath_a_wavelength():
    star, demands = network("HA", "HB", "HC"), between_leaves(4)
    plan = rwa.plan(star, demands)
    assert (plan.summary.wavelengths, plan.summary.lower_bound) == (12, 12)
    assert rwa.verify(star, demands, plan) == []
    without = replace(plan, certificate=replace(plan.certificate, cuts=()))
    assert rwa.verify(star, demands, without)


def test_an_odd_cut_proves_blocking():
    plan = rwa.plan(network("HA", "HB", "HC", capacity=2), between_leaves())
    assert (plan.summary.blocked, plan.summary.blocked_bound, plan.summary.optimal) == (1, 1, True)


def test_an_odd_cut_does_not_hold_on_an_even_number_of_fibres():
    plan = rwa.plan(network("HA", "HB", "HC"), demands := between_leaves(2))
    doubled = network("HA", "HB", "HC", fibres=2)
    assert any("lower_bound" in str(fault) for fault in rwa.verify(doubled, demands, plan))


def test_a_route_beyond_reach_does_not_lower_the_bound():
    triangle = network(("A", "B", 100), ("A", "C", 900), ("C", "B", 900))
    plan = rwa.plan(triangle, Demands((Demand("d", "A", "B", 6, max_km=500),)))
    assert plan.summary.lower_bound == 6
    assert rwa.verify(triangle, Demands((Demand("d", "A", "B", 6),)), plan)


def test_each_priority_has_a_bound_with_the_higher_ones_held():
    demands = (
        Demand("long", "A", "C", 2, priority=1),
        Demand("1", "A", "B", 3),
        Demand("2", "B", "C", 3),
    )
    summary = rwa.plan(network("AB", "BC", capacity=3), Demands(demands)).summary
    assert [(row.accommodated, row.blocked_bound) for row in summary.priorities] == [(2, 0), (2, 4)]
    assert summary.optimal


def test_the_program_has_the_work_to_prove_a_large_instance(shared):
    """The prices alone stop at 46."""
    context = context_of(*rwa.load_problem(shared / "data/rwa/Y.4.60.1.txt"))
    search = Bounds(context).search
    search.tighten(search.everything, 47, context.budget.running)
    assert search.ledger.value(search.everything) == 47


def test_a_single_layer_is_proved_by_an_odd_cut():
    star = network("HA", "HB", "HC", "GD", "GE", "GF")
    more = (Demand(a + b, a, b) for a, b in combinations("DEF", 2))
    demands = Demands((*between_leaves().demands, *more))
    summary = rwa.disjoint_paths(star, demands).summary
    assert (summary.blocked, summary.blocked_bound) == (4, 4)


def test_cuts_do_not_weaken_the_bound_of_a_single_layer(shared):
    summary = rwa.disjoint_paths(*rwa.load_problem(shared / "data/edp/blrand_10_1.txt")).summary
    assert summary.accommodated == summary.requested - summary.blocked_bound == 16
