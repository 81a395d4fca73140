"""Each rule of restoration, against a plan that breaks just that rule."""

import json
from dataclasses import replace

import pytest
from restored_plans import cut, path, plan_of, riding, trunk
from rings import demand, ring, traffic

import rwa
from rwa import Equipment, Link, Mode, Node
from rwa.checking import examine, search
from rwa.model import Blocked, Settings

RING = ring(4)
AB = demand("AB", restoration="link")
ONE = traffic(AB)
WORKING = path("ab", "AB", 1)
DETOUR = path("ab", "ADCB", 1)
EQUIPMENT = Equipment((Mode("far", 100, 50, max_km=200, cost=1), Mode("big", 200, 50, cost=5)))


def faults(demands, plan, topology=RING, **files):
    return "\n".join(rwa.verify(topology, demands, plan, **files))


def with_nodes(topology, **fields):
    return replace(topology, nodes=tuple(replace(node, **fields) for node in topology.nodes))


@pytest.mark.parametrize(
    ("entries", "fault"),
    [
        ([], "link AB is not listed, but its failure cuts ab unit 1"),
        ([cut("AB")], "ab unit 1: is cut, but neither restored nor listed"),
        ([cut("AB", DETOUR)] * 2, "link AB is listed 2 times"),
        ([cut("AB", DETOUR), cut("AB", kind="node")], "node AB is not in the topology"),
        ([cut("AB", DETOUR, kind="duct")], "restoration[0].kind is 'duct', not link, srlg or node"),
        ([cut("AB", replace(DETOUR, unit="1"))], "restoration[0].lightpaths[0].unit is '1'"),
        ([cut("AB", DETOUR), cut("CD", WORKING)], "is restored, but is not cut"),
        ([cut("AB", DETOUR), cut("CD", unrestorable=("ab",))], "has nothing to be restored"),
        ([cut("AB", DETOUR, unrestorable=("ab",))], "is also listed as unrestorable"),
        ([cut("AB", unrestorable=("ab", "ab"))], "is listed as unrestorable 2 times"),
        ([cut("AB", unrestorable=("ab",))], "but it has an allowed route"),
        ([cut("AB", WORKING)], "when link AB fails: ab unit 1: uses link AB, which is down"),
        ([cut("AB", DETOUR, replace(DETOUR, wavelength=2))], "is restored more than once"),
        ([cut("AB", path("ab", "ADC", 1))], "runs from A to C, not from A to B"),
        ([cut("AB", replace(DETOUR, path=()))], "is not a path"),
        ([cut("AB", replace(DETOUR, wavelength=5))], "does not offer wavelength 5"),
        ([cut("AB", replace(DETOUR, km=1.0))], "states 1.0 km"),
        ([cut("AB", replace(DETOUR, role="backup"))], "its role must be working"),
        ([cut("AB", replace(DETOUR, existing=True))], "cannot be already lit"),
        ([cut("AB", replace(DETOUR, trunk="T1"))], "names the trunk T1"),
        ([cut("AB", path("ab", "AD", 1), path("ab", "DCB", 1, segment=2))], "regenerated at D"),
    ],
)
def test_each_failure_restores_just_what_it_cuts(entries, fault):
    assert faults(ONE, plan_of(ONE, [WORKING], cut("AB", DETOUR))) == ""
    assert fault in faults(ONE, plan_of(ONE, [WORKING], *entries))


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ({"max_hops": 2}, "has 3 hops, limit 2"),
        ({"max_km": 250}, "is 300 km, limit 250"),
        ({"avoid": ("D",)}, "uses D, which it must avoid"),
    ],
)
def test_a_restored_path_keeps_the_limits_and_may_so_be_unrestorable(rule, fault):
    demands = traffic(replace(AB, **rule))
    assert fault in faults(demands, plan_of(demands, [WORKING], cut("AB", DETOUR)))
    assert faults(demands, plan_of(demands, [WORKING], cut("AB", unrestorable=("ab",)))) == ""


def test_a_restored_path_is_free_of_via():
    demands = traffic(replace(AB, via=("AB",)))
    assert faults(demands, plan_of(demands, [WORKING], cut("AB", DETOUR))) == ""
    lost = plan_of(demands, [WORKING], cut("AB", unrestorable=("ab",)))
    assert "has an allowed route" in faults(demands, lost)


@pytest.mark.parametrize(
    ("kind", "missing"), [("link", []), ("srlg", ["SRLG duct"]), ("node", ["node B"])]
)
def test_the_kind_of_restoration_says_which_failures_count(kind, missing):
    topology = ring(4, AB={"srlg": ("duct",)})
    demands = traffic(demand("AC", restoration=kind))
    entries = (cut(link, path("ac", "ADC", 1)) for link in ("AB", "BC"))
    found = rwa.verify(topology, demands, plan_of(demands, [path("ac", "ABC", 1)], *entries))
    assert found == [
        f"restoration: {one} is not listed, but its failure cuts ac unit 1" for one in missing
    ]


@pytest.mark.parametrize("listed", [True, False])
def test_only_a_path_that_is_cut_gives_up_its_spectrum(listed):
    def verdict(route):
        other = path("other", route, 2, existing=True)
        restored = cut("AB", replace(DETOUR, wavelength=2))
        if not listed:
            return faults(ONE, plan_of(ONE, [WORKING], restored, unlisted=(other,)))
        demands = traffic(AB, rwa.Demand("other", route[0], route[-1]))
        return faults(demands, plan_of(demands, [WORKING, other], restored))

    assert verdict("ABC") == ""
    assert "when link AB fails: link BC has 2 lightpaths on wavelength 2" in verdict("BC")


def test_a_whole_chain_gives_up_its_spectrum_but_not_one_that_the_plan_invents():
    chain = path("x", "AB", 2), path("x", "BC", 1, segment=2)
    plan = plan_of(ONE, [WORKING], cut("AB", DETOUR), unlisted=chain)
    assert faults(ONE, plan, existing=chain) == ""
    apart = chain[0], path("x", "BC", 1, unit=2)
    assert "a path that the existing plan lacks" in faults(ONE, plan, existing=apart)


def test_the_units_of_one_failure_clash_and_those_of_two_do_not():
    demands = traffic(demand("AC", restoration="link"), AB)
    working = [path("ac", "ABC", 2), WORKING]
    around = path("ac", "ADC", 1)
    sound = (
        cut("AB", around, replace(DETOUR, wavelength=2)),
        cut("BC", replace(around, wavelength=2)),
    )
    assert faults(demands, plan_of(demands, working, *sound)) == ""
    clashing = plan_of(demands, working, cut("AB", around, DETOUR), sound[1])
    assert "link CD has 2 lightpaths on wavelength 1" in faults(demands, clashing)


@pytest.mark.parametrize(
    ("fibres", "fault"), [((1, 1, 1), "but its fibre 1"), ((), "cannot keep each of these")]
)
def test_a_restored_lightpath_keeps_to_one_free_fibre(fibres, fault):
    topology = replace(ring(8, CD={"fibres": 2}), grid="flexible")
    demands = traffic(replace(AB, slots=2))
    lit = path("x", "CD", 1, slots=1, fibres=(1,)), path("y", "CD", 2, slots=1, fibres=(2,))

    def verdict(first_slot):
        restored = cut("AB", replace(DETOUR, wavelength=first_slot, slots=2, fibres=fibres))
        working = [replace(WORKING, slots=2)]
        plan = plan_of(demands, working, restored, unlisted=lit, grid="flexible")
        return faults(demands, plan, topology)

    assert verdict(2) == ""
    assert fault in verdict(1)


def test_the_spectrum_of_the_summary_covers_every_state():
    plan = plan_of(ONE, [WORKING], cut("AB", replace(DETOUR, wavelength=2)))
    forged = replace(plan, summary=replace(plan.summary, wavelengths=1))
    assert faults(ONE, forged) == "summary.wavelengths says 1, but it is 2"


def test_failures_share_their_spares_and_reuse_the_working_transceivers():
    demands = traffic(AB, demand("BC", restoration="link"))
    working = [replace(WORKING, mode="far"), path("bc", "BC", 1, mode="far")]
    plan = plan_of(
        demands,
        working,
        cut("AB", path("ab", "AD", 2, mode="far"), path("ab", "DCB", 2, mode="far", segment=2)),
        cut("BC", path("bc", "BAD", 2, mode="far"), path("bc", "DC", 2, mode="far", segment=2)),
        equipment=EQUIPMENT,
    )

    def verdict(**figures):
        stating = replace(plan, summary=replace(plan.summary, **figures))
        return faults(demands, stating, equipment=EQUIPMENT)

    assert verdict(cost=6, spare_transceivers=2, transceivers=4, regenerators=0) == ""
    assert verdict(cost=4) == "summary.cost says 4, but it is 6.0"
    assert verdict(spare_transceivers=4) == "summary.spare_transceivers says 4, but it is 2"


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"mode": "big", "carries": 2}, ""),
        ({"mode": "big"}, "carries 1 request, but its working path carries 2"),
        ({"mode": "far", "carries": 2}, "carries 200 Gb/s, but its mode far has 100"),
        ({"mode": "far", "carries": 2}, "is 300 km, but its mode far reaches 200"),
        ({"mode": "big", "carries": 2, "margin_db": 3.0}, "states a margin of 3 dB"),
    ],
)
def test_a_restored_unit_holds_all_its_requests_in_a_mode_that_works(fields, fault):
    demands = traffic(replace(AB, count=2))
    working = [replace(WORKING, mode="big", carries=2)]
    plan = plan_of(demands, working, cut("AB", replace(DETOUR, **fields)), equipment=EQUIPMENT)
    found = faults(demands, plan, equipment=EQUIPMENT)
    assert fault in found if fault else not found


def test_a_demand_is_unrestorable_only_if_no_chain_of_modes_works(monkeypatch):
    files = {"equipment": Equipment(EQUIPMENT.modes[:1])}
    lost = cut("AB", unrestorable=("ab",))
    plan = plan_of(ONE, [replace(WORKING, mode="far")], lost, **files)
    assert faults(ONE, plan, with_nodes(RING, regenerate=False), **files) == ""
    assert "has an allowed route" in faults(ONE, plan, **files)
    monkeypatch.setattr(search, "_STEPS_PER_DEMAND", 0)
    monkeypatch.setattr(search, "_LEAST_STEPS", 0)
    verdict = examine(RING, ONE, plan, **files)
    assert (verdict.faults, verdict.undecided_unrestorable) == ([], ["ab"])
    assert "the search to confirm it gave up" in list(verdict.replay_sentences())[-1]


def test_a_lit_restorable_unit_may_be_set_aside_but_not_replaced():
    lit = (replace(WORKING, existing=True),)
    blocked = plan_of(ONE, [], unlisted=lit, blocked=(Blocked("ab", 1, "capacity"),))
    assert faults(ONE, blocked, existing=lit) == ""
    assert "is given as unlisted" in faults(traffic(demand("AB")), blocked, existing=lit)
    anew = plan_of(ONE, [replace(WORKING, wavelength=2)], cut("AB", DETOUR), unlisted=lit)
    assert "other lightpaths carry its requests" in faults(ONE, anew, existing=lit)


def test_the_settings_of_a_plan_give_restoration_and_are_reported():
    plain = traffic(demand("AB"))
    plan = plan_of(plain, [WORKING], cut("AB", DETOUR))
    assert faults(plain, plan) == (
        "the plan has restoration for ab, but the demand file does not ask for that; "
        "if it was made with --restoration link, give that here too"
    )
    verdict = examine(RING, plain, replace(plan, settings=Settings(restoration="link")))
    assert (verdict.faults, verdict.overrides) == ([], {"restoration": "link"})
    both = replace(plan, settings=Settings(restoration="link", protection="node"))
    assert "has both restoration and protection" in faults(plain, both)


def test_verify_says_what_it_replayed(cli, tmp_path):
    spur = replace(RING, nodes=(*RING.nodes, Node("E")), links=(*RING.links, Link("BE", "B", "E")))
    demands = traffic(demand("AE"))
    working = rwa.Lightpath("ae", 1, "working", 1, tuple("ABE"), ("AB", "BE"))
    around = replace(working, path=tuple("ADCBE"), links=("DA", "CD", "BC", "BE"))
    plan = plan_of(demands, [working], cut("AB", around), cut("BE", unrestorable=("ae",)))
    rwa.save_topology(spur, tmp_path / "net.yaml")
    rwa.save_demands(demands, tmp_path / "d.yaml")
    rwa.save_plan(plan, tmp_path / "plan.json")
    command = "verify", "net.yaml", "-r", "d.yaml", "--plan", "plan.json", "--restoration", "link"
    said = cli(*command).stdout
    assert "Replayed 2 failures" in said
    assert "Unrestorable when link BE fails: ae" in said
    verdict = json.loads(cli(*command, "--json").stdout)
    assert verdict["failures"] == 2
    assert verdict["unrestorable"] == [{"kind": "link", "id": "BE", "unrestorable": ["ae"]}]


# Grooming

SWITCHED = with_nodes(RING, switch=True)
CLIENT = replace(AB, client="10GE", count=12)
PLAIN = rwa.Demand("plain", "A", "B", client="10GE", max_hops=1)
T1 = trunk("T1", "AB", 1, "big")
T1_AROUND = trunk("T1", "ADCB", 2, "big")


def groomed_faults(demands, lightpaths, services, *entries, existing=None, **fields):
    demands = traffic(*demands)
    fields |= {"services": tuple(services), "equipment": EQUIPMENT}
    plan = plan_of(demands, lightpaths, *entries, **fields)
    return faults(demands, plan, SWITCHED, equipment=EQUIPMENT, existing=existing)


def test_a_restored_trunk_holds_its_load_and_keeps_the_rules_of_those_who_ask():
    services = riding("ab", 12, "T1"), riding("plain", 1, "T1")

    def verdict(*entries, **rules):
        return groomed_faults([replace(CLIENT, **rules), PLAIN], [T1], services, *entries)

    assert verdict(cut("AB", T1_AROUND)) == ""
    assert "its failure cuts T1" in verdict()
    slow = cut("AB", trunk("T1", "AD", 1, "far"), trunk("T1", "DCB", 1, "far", segment=2))
    assert "carries 130 Gb/s, but its slowest mode has 100" in verdict(slow)
    assert "ab on T1: uses D" in verdict(cut("AB", T1_AROUND), avoid=("D",))
    lost = cut("AB", unrestorable=("T1",))
    assert "its client ab has an allowed route" in verdict(lost)
    assert verdict(lost, avoid=("D",)) == ""


def test_the_limits_of_a_restored_client_hold_over_all_its_trunks():
    trunks = [T1, trunk("T2", "BC", 1, "big")]
    entries = cut("AB", T1_AROUND), cut("BC", trunk("T2", "BADC", 2, "big"))

    def verdict(restoration="link", **rules):
        client = demand("AC", client="10GE", restoration=restoration, **rules)
        return groomed_faults([client], trunks, [riding("ac", 1, "T1", "T2")], *entries)

    assert verdict(max_hops=4) == ""
    assert "ac on T1, T2: has 4 hops, limit 3" in verdict(max_hops=3)
    assert "has node restoration, but changes trunks" in verdict("node")


def test_a_restorable_client_does_not_ride_a_protected_trunk():
    pair = [T1, replace(T1_AROUND, role="backup")]
    assert "T1 has a backup" in groomed_faults([CLIENT], pair, [riding("ab", 12, "T1")])


def test_lit_restorable_clients_may_be_set_aside_but_not_served_anew():
    lit_trunk = replace(T1, existing=True)
    clients = (riding("ab", 12, "T1", existing=True),)
    lit = plan_of(traffic(CLIENT), [lit_trunk], services=clients, equipment=EQUIPMENT)
    aside = {"existing": lit, "unlisted_services": clients}
    blocked = (Blocked("ab", 12, "capacity"),)
    assert groomed_faults([CLIENT], [lit_trunk], [], blocked=blocked, **aside) == ""
    trunks = [lit_trunk, trunk("T2", "AB", 2, "big")]
    around = cut("AB", trunk("T2", "ADCB", 1, "big"))
    found = groomed_faults([CLIENT], trunks, [riding("ab", 12, "T2")], around, **aside)
    assert "12 lit clients that the plan serves on other trunks" in found
