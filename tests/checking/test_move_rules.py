"""Each rule for moves, against a plan that breaks only that rule."""

import json
from dataclasses import replace
from itertools import pairwise

import pytest
from groomed_plans import GENEROUS, stating
from restored_plans import cut, path, plan_of, riding, trunk
from rings import demand, ring, traffic

import rwa
from rwa import Demand, Equipment, Link, Mode, Node
from rwa.checking import examine, true_reasons
from rwa.checking.modes import ModeRules
from rwa.checking.verdict import confirmed
from rwa.model import Blocked, Certificate, Settings, Weight
from rwa.model.chains import turned_round
from rwa.model.frequencies import Band
from rwa.model.moves import before_moves, move_between
from rwa.physics.optics import optics_of
from rwa.physics.passbands import Passbands
from rwa.physics.quality import StatedQuality
from rwa.report.verdict import verdict_lines

RING = ring(4)
FLEXIBLE = replace(ring(8), grid="flexible")
TWO_FIBRES = {name: {"fibres": 2} for name in RING.link_by_id}
AB = traffic(demand("AB"))
ANY_REACH = Equipment((Mode("100G", 100, 50),))


def with_links(topology, *names):
    """More links, each named by its ends."""
    added = tuple(Link(name, *name, km=100.0, capacity=4) for name in names)
    nodes = dict.fromkeys([*topology.node_by_id, *"".join(names)])
    return replace(topology, nodes=tuple(map(Node, nodes)), links=topology.links + added)


def lit(name, route, wavelength, *unit_and_role, **fields):
    return path(name, route, wavelength, *unit_and_role, existing=True, **fields)


def at(one, route, wavelength, fibres=()):
    """The same lightpath elsewhere. Links that are not of the ring are named in order."""
    hops = ("".join(sorted(route[hop : hop + 2])) for hop in range(len(route) - 1))
    links = tuple("DA" if hop == "AD" else hop for hop in hops)
    return replace(
        one, path=tuple(route), links=links, wavelength=wavelength, fibres=fibres, km=None
    )


def moving(demands, *journeys, others=(), **fields):
    """A plan in which each journey is made in turn. One lists the positions of a lightpath."""
    moves = [move_between(*step) for one in journeys for step in pairwise(one)]
    final = [journey[-1] for journey in journeys]
    return plan_of(demands, [*final, *others], moves=tuple(moves), **fields)


def there_and_back(one, route, wavelength, fibres=()):
    """Only the first of these two moves can be at fault, since the final state is the start."""
    return one, at(one, route, wavelength, fibres), one


def inventory_of(plan):
    if plan.groomed:
        lit_services = tuple(one for one in plan.services if one.existing)
        return replace(plan, lightpaths=tuple(before_moves(plan)), services=lit_services, moves=())
    return [*before_moves(plan), *plan.unlisted]


def faults(topology, demands, plan, equipment=None):
    """They must be the same with the inventory and without it."""
    found = rwa.verify(topology, demands, plan, equipment=equipment)
    given = {"existing": inventory_of(plan), "equipment": equipment}
    assert rwa.verify(topology, demands, plan, **given) == found
    return found


def without_starts(plan):
    return replace(plan, moves=tuple(replace(move, old=None) for move in plan.moves))


HIGH = lit("ab", "AB", 3)
LOW = lit("ab", "AB", 1)
RETUNED = moving(AB, (HIGH, LOW))
FIRST = "move 1 (ab unit 1): "


# The list of moves


@pytest.mark.parametrize(
    ("final", "fault"),
    [
        (replace(LOW, existing=False), "is new, and only a lit lightpath can move"),
        (replace(LOW, pinned=True), "is pinned, so it must not move"),
        (lit("ab", "AB", 2), "is its last move, but the plan has it on wavelength 2 of AB"),
    ],
)
def test_a_move_is_of_a_lit_lightpath_and_ends_where_the_plan_has_it(final, fault):
    assert faults(RING, AB, RETUNED) == []
    assert faults(RING, AB, plan_of(AB, [final], moves=RETUNED.moves)) == [FIRST + fault]


def test_only_listed_lightpaths_move():
    gone = lit("gone", "CD", 1)
    moves = (move_between(at(gone, "CD", 2), gone),)
    plan = plan_of(AB, [LOW], moves=moves)
    assert faults(RING, AB, plan) == ["move 1 (gone unit 1): the plan has no such lightpath"]
    (fault,) = faults(RING, AB, replace(plan, unlisted=(gone,)))
    assert fault == "move 1 (gone unit 1): serves no listed demand, so it must not move"


def test_there_are_no_more_moves_than_the_plan_allows():
    plan = moving(AB, (HIGH, lit("ab", "AB", 2), LOW))
    assert faults(RING, AB, replace(plan, settings=Settings(max_moves=2))) == []
    too_many = replace(plan, settings=Settings(max_moves=1))
    assert faults(RING, AB, too_many) == ["the plan has 2 moves, limit 1 (--max-moves)"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"unit": "1"}, "moves[0].unit is '1', not a whole number"),
        ({"to": replace(RETUNED.moves[0].to, links=None)}, "moves[0].to.links is None"),
        ({"old": replace(RETUNED.moves[0].old, wavelength=1.5)}, "moves[0].from.wavelength is"),
        ({"to": None}, "moves[0].to.wavelength is None"),
    ],
)
def test_a_move_of_the_wrong_shape_is_a_fault(changes, fault):
    plan = replace(RETUNED, moves=(replace(RETUNED.moves[0], **changes),))
    assert rwa.verify(RING, AB, plan)[0].startswith(fault)


# The start


def test_the_moves_start_from_the_inventory():
    (fault,) = rwa.verify(RING, AB, RETUNED, existing=[lit("ab", "AB", 2)])
    assert fault == FIRST + "the existing plan has no such lightpath on wavelength 3 of AB"
    (fault,) = rwa.verify(RING, AB, RETUNED, existing=[HIGH, lit("gone", "CD", 1)])
    assert fault == "gone unit 1: was lit on wavelength 1, and is not kept"


def test_a_moved_lightpath_keeps_its_width_and_its_mode():
    narrow = moving(AB, (replace(HIGH, slots=1), replace(LOW, slots=1)), grid="flexible")
    (fault,) = rwa.verify(FLEXIBLE, AB, narrow, existing=[replace(HIGH, slots=2)])
    assert "no such lightpath" in fault
    modes = Equipment((Mode("dear", 100, 50, cost=2), Mode("cheap", 100, 50)))
    cheap = moving(AB, (HIGH, replace(LOW, mode="cheap")), equipment=modes)
    assert rwa.verify(RING, AB, cheap, existing=[HIGH], equipment=modes) == []
    (fault,) = rwa.verify(RING, AB, cheap, existing=[replace(HIGH, mode="dear")], equipment=modes)
    assert "no such lightpath" in fault


def test_a_move_does_not_bring_a_lightpath_of_no_stated_mode_into_a_cheaper_one():
    modes = Equipment((Mode("long", 100, 50, cost=2), Mode("short", 100, 50, max_km=100)))
    far = lit("ab", "ADCB", 1)
    for mode, found in ("long", []), ("short", ["must keep its mode, but short does not work"]):
        plan = moving(AB, (far, replace(LOW, mode=mode)), equipment=modes)
        expected = [f"{FIRST}{fault} where it was lit" for fault in found]
        assert rwa.verify(RING, AB, plan, existing=[far], equipment=modes) == expected


def test_the_inventory_may_number_a_lightpath_otherwise_and_turn_it_round():
    plan = moving(AB, (lit("ab", "ADCB", 3), lit("ab", "ADCB", 1)))
    existing = [turned_round(lit("ab", "ADCB", 3, 7))]
    assert rwa.verify(RING, AB, plan, existing=existing) == []
    assert rwa.verify(RING, AB, without_starts(plan), existing=existing) == []


def test_a_move_that_gives_no_start_is_replayed_from_the_inventory():
    demands = traffic(demand("AB", 2))
    second = lit("ab", "AB", 1, 2)
    plan = without_starts(moving(demands, (HIGH, LOW), (second, at(second, "AB", 2))))
    assert "give the inventory (--existing)" in rwa.verify(RING, demands, plan)[0]
    assert rwa.verify(RING, demands, plan, existing=[HIGH, at(second, "AB", 4)]) == []
    (fault,) = rwa.verify(RING, demands, plan, existing=[second, HIGH])
    assert fault.startswith(FIRST + "link AB has 2 lightpaths on wavelength 1")


def test_of_two_lightpaths_in_one_place_the_one_with_the_same_partner_moves():
    topology = with_links(ring(4, **TWO_FIBRES), "AC")
    demands = traffic(demand("AB", 2, protection="link"))
    backups = [lit("ab", "ADCB", 1, 1, "backup"), at(lit("ab", "AB", 1, 2, "backup"), "ACB", 2)]
    staying = [lit("ab", "AB", 3, 2), *backups]
    plan = moving(demands, (HIGH, LOW), others=staying)
    swapped = [replace(one, unit=3 - one.unit) for one in (*staying, HIGH)]
    assert rwa.verify(topology, demands, plan, existing=swapped) == []


def test_the_pins_are_those_of_the_inventory():
    (fault,) = rwa.verify(RING, AB, RETUNED, existing=[replace(HIGH, pinned=True)])
    assert fault == FIRST + "is pinned in the existing plan, so it must not move"
    pinned = replace(LOW, pinned=True)
    free_to_move = Settings(max_moves=1)
    lost = rwa.verify(RING, AB, plan_of(AB, [LOW], settings=free_to_move), existing=[pinned])
    assert lost == ["ab unit 1: is pinned in the existing plan, but not in this one"]
    (added,) = rwa.verify(RING, AB, plan_of(AB, [pinned], settings=free_to_move), existing=[LOW])
    assert added == "ab unit 1: is given as pinned, but is not pinned in the existing plan"
    assert rwa.verify(RING, AB, plan_of(AB, [LOW]), existing=[pinned]) == []


def test_the_start_can_be_lit():
    plan = moving(AB, (HIGH, LOW), unlisted=(lit("gone", "AB", 3),))
    (fault,) = faults(RING, AB, plan)
    assert fault.startswith("before the moves: link AB has 2 lightpaths on wavelength 3")


def test_each_move_starts_where_the_last_one_ended():
    moves = move_between(HIGH, lit("ab", "AB", 2)), move_between(lit("ab", "AB", 4), LOW)
    assert faults(RING, AB, plan_of(AB, [LOW], moves=moves)) == [
        "move 2 (ab unit 1): does not start where the lightpath then is, on wavelength 2 of AB"
    ]


# The new position


@pytest.mark.parametrize(
    ("route", "wavelength", "fault"),
    [
        ("ADCB", 4, None),
        ("ABC", 2, "runs from A to C, not from A to B"),
        ("BA", 2, "runs from B to A, not from A to B"),
        ("ACB", 2, "link AC is not in the topology"),
        ("A", 2, "is not a path"),
        ("AB", 5, "link AB does not offer wavelength 5 (its capacity is 4)"),
        ("ADCB", 2, "link CD does not offer wavelength 2 (it is reserved)"),
        ("ADCB", 3, "link CD has 2 lightpaths on wavelength 3"),
    ],
)
def test_the_new_position_is_real_offered_and_free(route, wavelength, fault):
    topology = ring(4, CD={"reserved": ((2, 2),)})
    plan = moving(AB, there_and_back(LOW, route, wavelength), unlisted=(lit("gone", "CD", 3),))
    found = faults(topology, AB, plan)
    assert found[0].startswith(FIRST + fault) if fault else found == []


def test_the_order_of_the_moves_matters_and_new_lightpaths_come_last():
    demands = traffic(demand("AB", 3))
    second = lit("ab", "AB", 1, 2)
    journeys = (second, at(second, "AB", 2)), (HIGH, LOW)
    new = [path("ab", "AB", 3, 3)]
    assert faults(RING, demands, moving(demands, *journeys, others=new)) == []
    (fault,) = faults(RING, demands, moving(demands, *journeys[::-1], others=new))
    assert fault.startswith(FIRST + "link AB has 2 lightpaths on wavelength 1")


@pytest.mark.parametrize(
    ("fibres", "old", "new", "clash"),
    [
        (1, (), (), "2 lightpaths on slot 2, but 1 fibre"),
        (2, (), (), None),
        (2, (1,), (2,), None),
        (2, (1,), (1,), "2 lightpaths on slot 2, but its fibre 1"),
        (2, (1,), (3,), "has no fibre 3"),
    ],
)
def test_a_lightpath_is_in_its_own_way(fibres, old, new, clash):
    topology = replace(ring(8, AB={"fibres": fibres}), grid="flexible")
    wide = lit("ab", "AB", 1, slots=2, fibres=old)
    found = faults(topology, AB, moving(AB, there_and_back(wide, "AB", 2, new), grid="flexible"))
    assert clash in found[0] if clash else found == []


def test_a_lightpath_that_names_no_fibre_must_still_fit_on_one():
    topology = replace(ring(8, **TWO_FIBRES), grid="flexible")
    named = [lit("gone", "AB", slot, slots=1, fibres=(slot,)) for slot in (1, 2)]
    journey = there_and_back(lit("ab", "AB", 5, slots=2), "AB", 1)
    (fault,) = faults(topology, AB, moving(AB, journey, unlisted=tuple(named), grid="flexible"))
    assert fault.startswith(FIRST + "link AB cannot keep each of these on one fibre")


def test_in_simplex_each_direction_has_its_own_spectrum():
    opposite = (lit("gone", "BA", 2),)
    for direction, is_valid in ("simplex", True), ("duplex", False):
        demands = traffic(demand("AB"), direction=direction)
        plan = moving(demands, there_and_back(LOW, "AB", 2), unlisted=opposite)
        assert (faults(RING, demands, plan) == []) == is_valid


# The rules after each move

ROUTE_RULES = [
    ({"max_hops": 2}, "has 3 hops, limit 2 (max_hops)"),
    ({"max_km": 250}, "is 300 km, limit 250 (max_km)"),
    ({"avoid": ("D",)}, "uses D, which it must avoid"),
    ({"via": ("AB",)}, "does not go via AB"),
]


@pytest.mark.parametrize(("rules", "fault"), ROUTE_RULES)
def test_the_route_rules_hold_after_each_move(rules, fault):
    demands = traffic(demand("AB", **rules))
    assert faults(RING, demands, moving(demands, there_and_back(LOW, "ADCB", 1))) == [FIRST + fault]


@pytest.mark.parametrize(
    ("limit", "fault"),
    [({"max_km": 200}, "its mode short reaches 200"), ({"min_gsnr_db": 18}, "dB")],
)
def test_the_mode_works_after_each_move(limit, fault):
    topology = ring(4, **{name: {"gsnr_db": 21} for name in RING.link_by_id})
    equipment = Equipment((Mode("short", 100, 50, **limit),))
    journey = there_and_back(replace(LOW, mode="short"), "ADCB", 1)
    (found,) = faults(topology, AB, moving(AB, journey, equipment=equipment), equipment)
    assert found.startswith(FIRST)
    assert fault in found


def test_a_lightpath_may_leave_a_guard_band_but_not_move_into_one(monkeypatch):
    amplified = Band(191_300, 192_000)
    by_link = dict.fromkeys(RING.link_by_id, (amplified,))
    passbands = Passbands(by_link, tuning=amplified, guarded=Band(191_375, 191_900))
    monkeypatch.setattr(StatedQuality, "passbands", passbands)
    high, low = (replace(one, mode="100G") for one in (HIGH, LOW))
    assert faults(RING, AB, moving(AB, (low, high), equipment=ANY_REACH), ANY_REACH) == []
    (fault,) = faults(RING, AB, moving(AB, (high, low), equipment=ANY_REACH), ANY_REACH)
    assert fault.startswith(FIRST)
    assert "clear at each edge" in fault


def test_a_segment_keeps_off_the_rest_of_its_path():
    demands = traffic(demand("AC"))
    first = lit("ac", "AB", 1, mode="100G")
    second = lit("ac", "BC", 1, mode="100G", segment=2)
    plan = moving(demands, there_and_back(first, "ADCB", 2), others=[second], equipment=ANY_REACH)
    assert faults(RING, demands, plan, ANY_REACH) == [
        "move 1 (ac unit 1): its path visits C more than once"
    ]


def test_protection_holds_after_each_move_unless_the_second_path_is_new():
    demands = traffic(demand("AB", protection="link"))
    journey = there_and_back(LOW, "ADCB", 2)
    backup = lit("ab", "ADCB", 1, 1, "backup")
    (fault,) = faults(RING, demands, moving(demands, journey, others=[backup]))
    assert fault == FIRST + "working and backup share link BC, link CD, link DA"
    new = replace(backup, existing=False)
    assert faults(RING, demands, moving(demands, journey, others=[new])) == []


def test_diversity_holds_after_each_move_whichever_demand_asks():
    journey = there_and_back(LOW, "ADCB", 2)
    for demands in (
        traffic(demand("AB", diverse_from=("cd",)), demand("CD")),
        traffic(demand("AB"), demand("CD", diverse_from=("ab",))),
    ):
        (fault,) = faults(RING, demands, moving(demands, journey, others=[lit("cd", "CD", 1)]))
        assert fault.startswith(FIRST)
        assert fault.endswith("their working paths share link CD")
        assert faults(RING, demands, moving(demands, journey, others=[path("cd", "CD", 1)])) == []


def test_restoration_is_for_the_final_state():
    demands = traffic(demand("AB", restoration="link"))
    restoration = cut("AB", path("ab", "ADCB", 1))
    moves = (move_between(lit("ab", "ADCB", 1), LOW),)
    verdict = examine(RING, demands, plan_of(demands, [LOW], restoration, moves=moves))
    assert (verdict.faults, verdict.moves, verdict.failures) == ([], 1, 1)
    assert "only for the network after the last move" in list(verdict.replay_sentences())[1]


# Trunks

T1 = trunk("T1", "AB", 1, "100G", existing=True)
ON_T1 = riding("ab", 1, "T1", existing=True)


def trunk_faults(topology, demands, journey, *services, others=(), **fields):
    plan = moving(demands, journey, others=others, services=services, equipment=ANY_REACH, **fields)
    return faults(topology, demands, plan, ANY_REACH)


@pytest.mark.parametrize(("rules", "fault"), ROUTE_RULES)
def test_the_rules_of_lit_clients_hold_after_each_move_of_their_trunk(rules, fault):
    journey = there_and_back(T1, "ADCB", 1)
    demands = traffic(demand("AB", client="10GE", **rules))
    assert trunk_faults(RING, demands, journey, ON_T1) == [f"move 1 (T1): its client ab: {fault}"]
    with_new_client = traffic(demand("AB", client="10GE"), replace(demands.demands[0], id="new"))
    assert trunk_faults(RING, with_new_client, journey, ON_T1, riding("new", 1, "T1")) == []


def test_a_limit_holds_over_all_the_trunks_of_a_client():
    demands = traffic(demand("AC", client="10GE", max_hops=3))
    service = riding("ac", 1, "T1", "T2", existing=True)
    onward = [trunk("T2", "BC", 1, "100G", existing=True)]
    (fault,) = trunk_faults(RING, demands, there_and_back(T1, "ADCB", 2), service, others=onward)
    assert fault == "move 1 (T1): its client ac: has 4 hops, limit 3 (max_hops)"


def test_a_trunk_keeps_the_protection_of_its_clients():
    topology = with_links(RING, "AC", "CE", "BE")
    backup = [trunk("T1", "ADCB", 1, "100G", role="backup", existing=True)]
    for kind, route, shared in ("link", "ACEB", None), ("node", "ACEB", "C"), ("none", "ACB", "BC"):
        demands = traffic(demand("AB", client="10GE", protection=kind))
        found = trunk_faults(topology, demands, there_and_back(T1, route, 2), ON_T1, others=backup)
        assert found[0].endswith(shared) if shared else found == []


def test_a_trunk_keeps_the_diversity_of_its_clients():
    demands = traffic(demand("AB", client="10GE"), demand("CD", client=10, diverse_from=("ab",)))
    services = ON_T1, riding("cd", 1, "T2", existing=True)
    other = [trunk("T2", "CD", 1, "100G", existing=True)]
    (fault,) = trunk_faults(RING, demands, there_and_back(T1, "ADCB", 2), *services, others=other)
    assert fault.startswith("move 1 (T1): cd must be srlg-diverse from ab")


def test_a_trunk_with_no_listed_client_stays():
    demands = traffic(demand("AB", client="10GE"))
    gone = (riding("gone", 1, "T1", existing=True),)
    journey = there_and_back(T1, "AB", 2)
    assert trunk_faults(RING, demands, journey, riding("ab", 1, "T1"), unlisted_services=gone) == [
        "move 1 (T1): carries no lit client of a listed demand, so it must not move"
    ]


def test_a_lit_unit_moves_as_the_trunk_that_it_becomes():
    demands = traffic(demand("AB", client="10GE"))
    plan = moving(demands, (at(T1, "AB", 3), T1), services=(ON_T1,), equipment=ANY_REACH)
    given = {"existing": [turned_round(HIGH)], "equipment": ANY_REACH}
    assert rwa.verify(RING, demands, plan, **given) == []
    assert rwa.verify(RING, demands, without_starts(plan), **given) == []


# Claims and reasons

ON_AB = Certificate(blocking_weights=(Weight("AB", 1), Weight("DA", 1)))


@pytest.mark.parametrize(
    ("fields", "max_moves", "must_be_blocked"),
    [({}, None, 1), ({}, 0, 1), ({}, 1, 0), ({"pinned": True}, 1, 1), ({"demand": "gone"}, 1, 1)],
)
def test_where_lightpaths_may_move_the_bounds_are_those_of_a_fresh_plan(
    fields, max_moves, must_be_blocked
):
    """The lit lightpath takes the long way, and so both links of A."""
    topology = ring(1)
    demands = traffic(demand("AB"), demand("BD"))
    in_the_way = lit("bd", "BAD", 1, **fields)
    plan = plan_of(demands, [in_the_way], blocked=(Blocked("ab", 1, "capacity"),))
    if "demand" in fields:
        plan = replace(plan, lightpaths=(path("bd", "BCD", 1),), unlisted=(in_the_way,))
    plan = replace(plan, settings=Settings(max_moves=max_moves), certificate=ON_AB)
    plan = stating(plan, blocked_bound=1)
    summary = confirmed(topology, demands, plan, [in_the_way], None)
    assert summary.blocked_bound == must_be_blocked
    assert (faults(topology, demands, plan) == []) == bool(must_be_blocked)


def test_a_fresh_plan_has_none_of_the_lit_trunks():
    demands = traffic(demand("AB", 2, client="10GE"))
    trunks = [T1, trunk("T2", "AB", 2, "100G", existing=True)]
    services = ON_T1, riding("ab", 1, "T2", existing=True)
    plan = plan_of(demands, trunks, services=services, equipment=ANY_REACH)
    mode_rules = ModeRules(optics_of(RING, demands, ANY_REACH, plan.settings))
    for defragment, least_cost in (False, 4), (True, 2):
        claiming = stating(plan, cost_bound=GENEROUS)
        claiming = replace(claiming, settings=replace(plan.settings, defragment=defragment))
        assert (
            confirmed(RING, demands, claiming, trunks, mode_rules, services).cost_bound
            == least_cost
        )


def test_the_verdict_tells_of_the_moves_and_the_fresh_plan():
    plan = stating(RETUNED, lower_bound=1)
    lines = [line.plain for line in verdict_lines(plan, examine(RING, AB, plan, existing=[HIGH]))]
    assert lines[1].startswith("Replayed 1 move: ")
    assert lines[2] == (
        "Proved: in a fresh plan, carrying every routable request takes at least 1 wavelength"
    )


def test_the_command_counts_the_moves_in_its_json(cli, tmp_path):
    rwa.save_plan(RETUNED, tmp_path / "plan.json")
    rwa.save_topology(RING, tmp_path / "ring.yaml")
    rwa.save_demands(AB, tmp_path / "ab.yaml")
    result = cli("verify", "ring.yaml", "--requests", "ab.yaml", "--plan", "plan.json", "--json")
    verdict = json.loads(result.stdout)
    assert (verdict["valid"], verdict["moves"]) == (True, 1)


def test_true_reasons_are_the_first_that_apply():
    topology = replace(RING, nodes=(*RING.nodes, Node("E")))
    expected = {
        Demand("island", "A", "E", max_hops=1): "no-path",
        Demand("walled in", "A", "C", avoid=("B", "D")): "route-constraint",
        Demand("far", "A", "C", max_km=150, protection="link"): "reach",
        Demand("single", "A", "B", max_hops=1, protection="link"): "no-disjoint-path",
        Demand("apart", "A", "B", max_hops=1, diverse_from=("ab",)): "no-disjoint-path",
        Demand("unlit", "A", "B", 2): "capacity",
    }
    demands = traffic(demand("AB"), *expected)
    blocked = tuple(Blocked(one.id, one.count, "reach") for one in expected)
    plan = moving(demands, (lit("ab", "ADCB", 1), LOW), blocked=blocked)
    reasons = true_reasons(topology, demands, plan, inventory_of(plan), None)
    assert reasons == {one.id: reason for one, reason in expected.items()}
    blocked = tuple(replace(entry, reason=reasons[entry.demand]) for entry in blocked)
    assert faults(topology, demands, replace(plan, blocked=blocked)) == []
