"""What `verify` lets a plan make of lit lightpaths, and that the bounds allow for all of it."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from exact_plans import with_true_totals
from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Equipment, Mode, Plan
from rwa.model import Blocked

CASE = Path(__file__).parent / "cases" / "lit-halves-least-cost"
MODES = Equipment((Mode("100G", 100, 50, cost=1), Mode("400G", 400, 50, cost=1.5)))


def lit(route, wavelength, unit=1, role="working", **fields):
    return new(route, wavelength, unit, role, existing=True, **fields)


def new(route, wavelength, unit=1, role="working", **fields):
    return replace(lightpath("ab", route, wavelength, unit, role), **fields)


def faults(wanted, existing, listed, unlisted=(), equipment=None, topology=None, **claims):
    """Of a plan for one demand on the ring. What it does not carry is blocked for capacity."""
    topology = topology or ring(8)
    served = sum({one.unit: one.carries for one in listed}.values())
    blocked = (Blocked("ab", wanted.count - served, "capacity"),) if served < wanted.count else ()
    plan = Plan("duplex", None, tuple(listed), blocked, tuple(unlisted), grid=topology.grid)
    plan = with_true_totals(plan, traffic(wanted), equipment)
    plan = replace(plan, summary=replace(plan.summary, **claims))
    return rwa.verify(topology, traffic(wanted), plan, existing=existing, equipment=equipment)


def test_lit_halves_are_not_given_up_for_a_cheaper_new_unit(cli):
    files = CASE / "net.yaml", "-r", CASE / "d.yaml", "--equipment", CASE / "eq.yaml"
    files += "--existing", CASE / "lit.csv"
    proved = json.loads(cli("verify", *files, "--plan", CASE / "plan.json", "--json").stdout)
    assert {"cost_bound", "optimal"} <= set(proved["proved"])
    refused = cli("verify", *files, "--plan", CASE / "better.json", "--json", status=1)
    [fault] = json.loads(refused.stdout)["faults"]
    assert "other lightpaths carry its requests" in fault


def test_a_half_is_unlisted_only_while_its_request_is_blocked():
    half = lit("AB", 1)
    pair = [new("AB", 2), new("ADCB", 2, role="backup")]
    assert faults(demand("AB", 2, protection="link"), [half], pair, [half]) == []
    assert faults(demand("AB", 1, protection="link"), [half], pair, [half])


def test_a_half_with_room_is_filled_up():
    wanted = traffic(demand("AB", 4, protection="link"))
    plan = rwa.plan(ring(8), wanted, existing=[lit("AB", 1, mode="400G")], equipment=MODES)
    assert [(one.mode, one.carries) for one in plan.lightpaths] == [("400G", 4), ("400G", 4)]
    assert (plan.summary.cost, plan.summary.cost_bound, plan.summary.optimal) == (6, 6, True)


def test_a_half_is_not_filled_up_where_only_a_narrow_partner_fits():
    topology = replace(ring(1, AB={"capacity": 4}), grid="flexible")
    equipment = Equipment((Mode("100G", 100, 12.5, cost=1), Mode("400G", 400, 50, cost=1.5)))
    wanted = traffic(demand("AB", 4, protection="link"))
    half = lit("AB", 1, mode="400G", slots=4)
    plan = rwa.plan(topology, wanted, existing=[half], equipment=equipment)
    assert [(one.mode, one.carries) for one in plan.lightpaths] == [("400G", 1), ("100G", 1)]
    assert plan.summary.cost_bound <= 6


def test_a_lit_lightpath_with_no_mode_may_be_in_a_faster_one():
    wanted = demand("AB", 4)
    unknown = lit("AB", 1)
    assert faults(wanted, [unknown], [replace(unknown, mode="400G", carries=4)], (), MODES) == []
    plan = rwa.plan(ring(8), traffic(wanted), existing=[unknown], equipment=MODES)
    assert (plan.summary.cost, plan.summary.cost_bound, plan.summary.optimal) == (5, 3, False)
    boast = replace(plan, summary=replace(plan.summary, cost_bound=5))
    assert rwa.verify(ring(8), traffic(wanted), boast, existing=[unknown], equipment=MODES)


def test_no_blocking_is_proved_that_a_faster_mode_would_avoid():
    wanted = traffic(demand("AB", 4, max_hops=1))
    plan = rwa.plan(ring(1), wanted, existing=[lit("AB", 1)], equipment=MODES)
    assert (plan.summary.blocked, plan.summary.blocked_bound) == (3, 0)


def test_a_mode_given_to_a_lit_lightpath_must_hold_what_it_carried():
    unknown = lit("AB", 1, carries=3)
    [fault] = faults(demand("AB"), [unknown], [lit("AB", 1, mode="100G")], (), MODES)
    assert "was lit in another mode" in fault


def test_of_too_many_lit_units_the_lowest_numbers_serve():
    first, second = lit("AB", 1, unit=1), lit("AB", 2, unit=2)
    assert faults(demand("AB"), [second, first], [first], [second], optimal=True) == []
    [fault] = faults(demand("AB"), [second, first], [replace(second, unit=1)], [first])
    assert fault == "ab unit 1: serves its demand, but is given as unlisted"


def test_a_lit_unit_goes_on_carrying_its_requests():
    one = lit("AB", 1, mode="400G", carries=2)
    [fault] = faults(demand("AB", 2), [one], [replace(one, carries=1)], (), MODES)
    assert fault == "ab unit 1: must stay one unit, and go on carrying 2 requests"


@pytest.mark.parametrize("disguise", [{"mode": None}, {"segment": 2}, {"unit": 9}])
def test_a_lit_unit_cannot_be_hidden_in_disguise(disguise):
    pair = [lit("AB", 1, mode="100G"), lit("ADCB", 1, role="backup", mode="100G")]
    hidden = [replace(pair[0], **disguise), pair[1]]
    [fault] = faults(demand("AB", protection="link"), pair, [], hidden, MODES)
    assert "given as unlisted" in fault


def test_lit_lightpaths_that_look_alike_are_told_apart_by_their_modes():
    topology = ring(8, AB={"fibres": 2})
    twins = [lit("AB", 1, unit=1), lit("AB", 1, unit=2, mode="100G")]
    listed = [lit("AB", 1, unit=1, mode="100G"), lit("AB", 1, unit=2, mode="400G", carries=4)]
    assert faults(demand("AB", 5), twins, listed, (), MODES, topology) == []


def test_a_spare_lit_path_is_used_whole_or_not_at_all():
    wanted = demand("AB")
    chain = [lit("ADC", 1, mode="100G"), lit("CD", 2, segment=2, mode="100G")]  # it misses B
    piece = [chain[0], new("CB", 1, segment=2, mode="100G")]
    [fault] = faults(wanted, chain, piece, chain[1:], MODES)
    assert fault == "ab unit 1: is lit as part of another path, which must stay whole"
    beside = [replace(chain[0], existing=False), piece[1]]
    topology = ring(8, DA={"fibres": 2}, CD={"fibres": 2})
    assert faults(wanted, chain, beside, chain, MODES, topology) == []


def test_one_lit_half_may_complete_another():
    wanted = demand("AB", 2, protection="link")
    halves = [lit("AB", 1), lit("ADCB", 1, unit=2, role="backup")]
    assert faults(wanted, halves, [halves[0], replace(halves[1], unit=1)], topology=ring(1)) == []
    summary = rwa.plan(ring(1), traffic(wanted), existing=halves).summary
    assert summary.blocked_bound <= 1


def test_a_plan_may_be_the_next_inventory_though_an_unlisted_unit_shares_a_number():
    wanted = traffic(demand("AB"))
    first = rwa.plan(ring(8), wanted, existing=[lit("AB", 1, carries=5)], equipment=MODES)
    second = rwa.plan(ring(8), wanted, existing=first, equipment=MODES)
    assert [one.existing for one in second.lightpaths] == [True]
    assert rwa.verify(ring(8), wanted, second, existing=first, equipment=MODES) == []
