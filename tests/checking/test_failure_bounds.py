"""What the failures in a certificate prove, on rings that can be worked out on paper."""

from dataclasses import replace

import pytest
from restored_plans import claiming, cut, path, plan_of, riding, trunk, weighing
from rings import demand, ring, traffic

import rwa
from rwa import Equipment, Mode
from rwa.checking.modes import ModeRules
from rwa.checking.verdict import confirmed
from rwa.model import Blocked, Certificate, Settings, Weight
from rwa.model.frequencies import Band
from rwa.model.plan import PriorityResult
from rwa.physics.optics import optics_of
from rwa.physics.passbands import GUARD_GHZ, Passbands
from rwa.physics.quality import StatedQuality

GENEROUS = 99
AROUND_AB = weighing("AB", "spectrum", "CD")
SHORT = Equipment((Mode("short", 100, 50, max_km=200),))


def proved(topology, demands, plan, *failures, equipment=None, lit=()):
    """The summary that is left of generous claims. It must verify."""
    claims = dict.fromkeys(["lower_bound", "blocked_bound"], GENEROUS)
    mode_rules = None
    if equipment:
        claims |= dict.fromkeys(["cost_bound", "lower_bound_at_cost"], GENEROUS)
        mode_rules = ModeRules(optics_of(topology, demands, equipment, Settings()))
    certificate = plan.certificate or Certificate()
    plan = claiming(plan, optimal=True, **claims)
    plan = replace(plan, certificate=replace(certificate, failures=failures))
    summary = confirmed(topology, demands, plan, lit, mode_rules)
    plan = replace(plan, summary=summary)
    assert rwa.verify(topology, demands, plan, equipment=equipment, existing=lit) == []
    return summary


def two_units(demands, **fields):
    """One each way round the ring. Either is restored beside the other."""
    near = path("ab", "AB", 1)
    far = path("ab", "ADCB", 1, unit=2)
    entries = [cut(link, path("ab", "AB", 2, unit=2)) for link in ("BC", "CD", "DA")]
    return plan_of(demands, [near, far], cut("AB", path("ab", "ADCB", 2)), *entries, **fields)


def test_the_network_less_one_link_proves_more_spectrum():
    demands = traffic(demand("AB", 2, restoration="link"))
    plan = two_units(demands)
    alone = proved(ring(4), demands, plan)
    assert (alone.lower_bound, alone.optimal) == (1, False)
    best = proved(ring(4), demands, plan, weighing("CD", "spectrum"), AROUND_AB)
    assert (best.lower_bound, best.optimal) == (2, True)
    (fault,) = rwa.verify(ring(4), demands, claiming(plan, AROUND_AB, lower_bound=3))
    assert fault == "summary.lower_bound says 3, but the certificate proves only 2"


@pytest.mark.parametrize(
    ("fields", "kind", "name", "counted"),
    [
        ({}, "link", "AB", False),
        ({"restoration": "link"}, "link", "AB", True),
        ({"restoration": "link", "via": ("B",)}, "link", "AB", True),
        ({"restoration": "link", "avoid": ("D",)}, "link", "AB", False),
        ({"restoration": "link"}, "srlg", "duct", False),
        ({"restoration": "srlg"}, "srlg", "duct", True),
        ({"restoration": "srlg"}, "node", "B", False),
        ({"restoration": "node"}, "node", "B", True),
        ({"restoration": "node"}, "node", "A", False),
        ({"protection": "link"}, "link", "AB", True),
        ({"protection": "link"}, "srlg", "duct", False),
        ({"protection": "node"}, "node", "B", True),
    ],
)
def test_only_requests_that_must_survive_a_failure_pay(fields, kind, name, counted):
    topology = ring(4, AB={"srlg": ("duct",)})
    demands = traffic(demand("AC", 6, **fields))
    plan = plan_of(demands, [], blocked=(Blocked("ac", 6, "capacity"),))
    failures = (weighing(name, proves, "CD", kind=kind) for proves in ("spectrum", "blocking"))
    summary = proved(topology, demands, plan, *failures)
    assert (summary.lower_bound, summary.blocked_bound) == ((6, 2) if counted else (1, 0))


def test_lit_paths_take_room_unless_the_failure_cuts_them_or_they_are_priced():
    demands = traffic(demand("AB", 4, restoration="link"))

    def blocked_bound(name, route):
        lit = (path(name, route, 1, existing=True),)
        plan = plan_of(demands, [], blocked=(Blocked("ab", 4, "capacity"),), unlisted=lit)
        return proved(
            ring(2), demands, plan, weighing("AB", "blocking", "CD"), lit=lit
        ).blocked_bound

    assert blocked_bound("other", "CD") == 3
    assert blocked_bound("other", "ABCD") == 2
    assert blocked_bound("ab", "ADCB") == 2


def test_a_demand_that_is_lit_in_a_guard_band_is_not_counted(monkeypatch):
    """Its lit unit crosses CD on wavelength 1, which has no room for any new lightpath."""
    topology = ring(2, AB={"capacity": 3})
    amplified = Band(191_320, 192_000)
    by_link = dict.fromkeys(topology.link_by_id, (amplified,))
    passbands = Passbands(by_link, tuning=amplified, guarded=amplified.widened(-GUARD_GHZ))
    monkeypatch.setattr(StatedQuality, "passbands", passbands)
    equipment = Equipment((Mode("100G", 100, 50),))
    demands = traffic(demand("AB", 2, restoration="link"))

    def blocked_bound(*lit):
        blocked = (Blocked("ab", 2, "capacity"),)
        plan = plan_of(demands, [], blocked=blocked, unlisted=lit, equipment=equipment)
        failure = weighing("AB", "blocking", "CD")
        return proved(topology, demands, plan, failure, equipment=equipment, lit=lit).blocked_bound

    assert blocked_bound() == 1
    assert blocked_bound(path("ab", "ADCB", 1, existing=True, mode="100G")) == 0


def test_a_lit_unit_that_is_set_aside_is_still_needed_to_serve_every_request():
    demands = traffic(demand("AB", restoration="link"))
    equipment = Equipment((Mode("cheap", 100, 50, cost=1), Mode("dear", 100, 50, cost=2)))
    lit = (path("ab", "AB", 1, existing=True, mode="dear"),)
    blocked = (Blocked("ab", 1, "capacity"),)
    plan = plan_of(demands, [], blocked=blocked, unlisted=lit, equipment=equipment)
    summary = proved(ring(1), demands, plan, equipment=equipment, lit=lit)
    assert (summary.blocked_bound, summary.cost_bound, summary.optimal) == (0, 4, False)


def test_a_failure_bounds_the_blocking_of_each_priority():
    high = demand("AB", 2, restoration="link", priority=1)
    demands = traffic(high, rwa.Demand("low", "A", "B", restoration="link"))
    plan = two_units(demands, blocked=(Blocked("low", 1, "capacity"),))
    rows = PriorityResult(1, 2, 2, 0, GENEROUS), PriorityResult(0, 1, 0, 1, GENEROUS)
    plan = replace(plan, summary=replace(plan.summary, priorities=rows))
    summary = proved(ring(2), demands, plan, weighing("AB", "blocking", "CD"))
    assert [row.blocked_bound for row in summary.priorities] == [0, 1]
    assert summary.optimal


def test_a_failure_proves_the_cost_of_its_regenerators():
    demands = traffic(demand("AB", restoration="link"), demand("CD"))
    working = [path("ab", "AB", 1, mode="short"), path("cd", "CD", 1, mode="short")]
    chain = path("ab", "AD", 1, mode="short"), path("ab", "DCB", 2, mode="short", segment=2)
    plan = plan_of(demands, working, cut("AB", *chain), equipment=SHORT)
    assert proved(ring(4), demands, plan, equipment=SHORT).cost_bound == 4
    assert proved(ring(4), demands, plan, weighing("AB", "cost"), equipment=SHORT).cost_bound == 6


def test_the_spectrum_at_the_least_working_cost_says_nothing_of_a_higher_cost():
    """Both units could afford the long way round, since each needs its regenerator anyway."""
    demands = traffic(demand("AB", 2, restoration="link"))
    plan = plan_of(demands, [], blocked=(Blocked("ab", 2, "capacity"),), equipment=SHORT)
    plan = replace(plan, certificate=Certificate(weights_at_cost=(Weight("AB", 1),)))
    working = proved(ring(4), demands, plan, equipment=SHORT)
    assert (working.cost_bound, working.lower_bound_at_cost) == (4, 2)
    raised = proved(ring(4), demands, plan, weighing("AB", "cost"), equipment=SHORT)
    assert (raised.cost_bound, raised.lower_bound_at_cost) == (8, 1)


def test_a_failure_bounds_the_trunks_of_restorable_clients():
    equipment = Equipment((Mode("100G", 100, 50),))
    demands = traffic(demand("AB", 11, client="10GE", restoration="link"))
    trunks = [trunk(f"T{number}", "AB", number, "100G") for number in (1, 2)]
    around = (trunk(f"T{number}", "ADCB", number, "100G") for number in (1, 2))
    services = riding("ab", 10, "T1"), riding("ab", 1, "T2")
    plan = plan_of(demands, trunks, cut("AB", *around), services=services, equipment=equipment)
    summary = proved(ring(4), demands, plan, AROUND_AB, equipment=equipment)
    assert (summary.lower_bound, summary.optimal) == (2, True)


@pytest.mark.parametrize(
    ("failure", "fault"),
    [
        (weighing("XY", "spectrum"), "certificate: link XY is not in the topology"),
        (weighing("AB", "spectrum", "XY"), "certificate: link XY is not in the topology"),
        (weighing("AB", "length"), "certificate.failures[0].proves is 'length'"),
        (replace(AROUND_AB, weights=(Weight("CD", -1),)), "failures[0].weights[0].weight is -1"),
    ],
)
def test_the_failures_of_a_certificate_must_fit_the_network(failure, fault):
    demands = traffic(demand("AB", 2, restoration="link"))
    (found,) = rwa.verify(ring(4), demands, claiming(two_units(demands), failure))
    assert fault in found
