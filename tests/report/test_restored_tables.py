"""The terminal report on restoration and diversity, on plans built by hand."""

from dataclasses import replace

import pytest
from restored_spur import DEMANDS, EQUIPPED, NETWORK, ONE_DEMAND, RESTORED, path
from rich.console import Console
from rings import demand, traffic

import rwa
from rwa.model import Blocked, Certificate, Plan, Restoration, Service, Stage, Summary, Weight
from rwa.model.loads import peak_slots, spare_cells
from rwa.model.materials import Transceivers, materials_by_site, total_materials
from rwa.model.plan import FailureWeights
from rwa.report.equipment_findings import materials_table
from rwa.report.html.plan import plan_report
from rwa.report.listing import listing
from rwa.report.plan_tables import plan_tables


def printed(plan, demands=DEMANDS):
    """The report as one line, with single spaces."""
    console = Console(width=80, color_system=None)
    with console.capture() as captured:
        for part in plan_tables(NETWORK, plan, demands):
            console.print(part)
    return " ".join(captured.get().split())


def test_the_worst_failure_the_spare_spectrum_and_the_warning():
    text = printed(RESTORED)
    assert "Restoration is planned for 5 link cuts" in text
    assert "the cut of AB; 4 requests cut (3 restored, 1 not covered)" in text
    # Three wavelengths on each of three links. On the spur, `eb` keeps the wavelength that it had.
    assert "9 wavelength-links, 150% of the 6 in use with no failure" in text
    assert "WARNING. Unrestorable: 1 failure leaves 1 demand with no allowed route" in text
    assert "the cut of EA eb no route is left 1" in text
    assert "Link Working Peak Total" in text and "CD 1 4 4" in text


def test_failures_share_their_spare_spectrum_and_a_cut_path_frees_its_own():
    after_ab = Restoration("link", "AB", (path("eb", "EADCB", 2),))
    after_cd = Restoration("link", "CD", (path("dc", "DABC", 2),))
    working = (path("eb", "EAB", 1), path("dc", "DC", 1))
    plan = replace(RESTORED, lightpaths=working, restoration=(after_ab, after_cd))
    assert spare_cells(NETWORK, plan) == {((link, None), 2): 1 for link in NETWORK.link_by_id}
    assert peak_slots(NETWORK, plan) == {"AB": 2, "BC": 1, "CD": 2, "DA": 1, "EA": 1}
    assert spare_cells(NETWORK, replace(plan, direction="simplex")).total() == 7


@pytest.mark.parametrize(
    ("rule", "why"),
    [
        ({"max_km": 250}, "the shortest route left is 300 km, limit 250"),
        ({"max_hops": 2}, "the shortest route left has 3 hops, limit 2"),
        ({"avoid": ("C",)}, "every route left uses what it must avoid"),
        ({}, "no route left is within reach"),
    ],
)
def test_the_report_says_why_a_demand_is_unrestorable(rule, why):
    plan = replace(EQUIPPED, restoration=(Restoration("link", "AB", unrestorable=("ab",)),))
    assert why in printed(plan, traffic(demand("AB", restoration="link", **rule)))


def test_spares_are_in_the_bill_of_materials_and_its_cost():
    assert materials_by_site(EQUIPPED)["C"].transceivers == (Transceivers("short", 0, 0, 1.5, 2),)
    total = total_materials(EQUIPPED)
    assert (total.cost, total.new_cost, total.spares, total.transceivers[0].count) == (6, 3, 2, 4)
    table = materials_table(EQUIPPED)
    assert table.columns == ["Site", "short", "Regenerators", "short spares", "Cost"]
    assert (table.rows[0], table.rows[3]) == (
        ["All sites", "2", "-", "2", "6"],
        ["C", "-", "-", "2", "3"],
    )
    text = printed(EQUIPPED, ONE_DEMAND)
    assert "2 spare transceivers (cost 3) at C (2)" in text
    assert "Thinnest margins: 0 km (A to C, short, restored)" in text
    assert "WARNING" not in text


def test_a_bound_from_a_failure_names_what_must_cross_which_links():
    proofs = (FailureWeights("link", "AB", "spectrum", (Weight("AB", 99), Weight("CD", 1))),)
    certificate = Certificate(weights=(Weight("EA", 1),), failures=proofs)
    plan = replace(
        RESTORED, certificate=certificate, summary=replace(RESTORED.summary, lower_bound=3)
    )
    text = printed(plan)
    assert "after the cut of AB, 3 restorable requests must cross CD." in text
    assert "With no failure, the bottleneck is EA." in text and "Links that set" not in text


def test_a_request_that_gives_way_is_named_and_voids_the_gap():
    demands = traffic(demand("EA", 2), demand("EB", diverse_from=("ea",)))
    plan = Plan(
        "duplex",
        Summary(3, 2, 1, wavelengths=4, total_hops=2, total_km=200, lower_bound=3),
        (path("ea", "EA", 1), path("ea", "EA", 2, unit=2)),
        blocked=(Blocked("eb", 1, "no-disjoint-path", "no allowed route is SRLG-diverse from ea"),),
        stages=(Stage("diversity", 2, 4, 2, 200),),
    )
    text = printed(plan, demands)
    assert "Blocked for lack of a diverse route: eb (from ea)" in text
    assert "above the optimum" not in text and "Restoration" not in text


def test_the_list_of_lightpaths_goes_on_to_each_failure():
    text = " ".join(" ".join(listing(RESTORED, 80)).split())
    assert "After the cut of AB" in text and "3 4 400 eb unit 1: E > A > D > C > B" in text
    assert text.endswith("After the cut of EA Unrestorable: eb")


def test_the_solver_says_of_a_request_that_it_gives_way():
    demands = traffic(
        demand("EA", priority=1, restoration="link"), demand("EB", diverse_from=("ea",))
    )
    assert "diverse route: eb (from ea)" in printed(rwa.plan(NETWORK, demands), demands)


def test_lit_traffic_that_lacks_its_restoration_is_not_said_to_serve_no_request():
    lit = (path("ab", "AB", 1), path("ab", "AB", 2, unit=2), path("old", "CD", 1))
    plan = Plan(
        "duplex",
        Summary(1, 0, 1, wavelengths=0, total_hops=0, total_km=0),
        (),
        blocked=(Blocked("ab", 1, "capacity"),),
        unlisted=lit,
    )
    warning = "1 blocked request is lit, but has no restoration:"
    text = printed(plan, ONE_DEMAND)
    assert f"WARNING. {warning} ab" in text
    assert "2 lightpaths still lit for no listed request: ab, old" in text
    assert warning in plan_report(NETWORK, ONE_DEMAND, plan)
    assert "is lit, but has no backup: ab" in printed(
        plan, traffic(demand("AB", protection="link"))
    )
    assert "WARNING" not in printed(plan, traffic(demand("AB")))


def test_lit_clients_that_lack_their_restoration_are_named():
    demands = traffic(demand("AB", 2, client="10GE", restoration="link"))
    plan = replace(
        EQUIPPED,
        summary=replace(EQUIPPED.summary, requested=2, accommodated=0, blocked=2, trunks=1),
        lightpaths=(path("T1", "AB", 1, mode="short", trunk="T1", existing=True),),
        settings=replace(EQUIPPED.settings, grooming=True),
        blocked=(Blocked("ab", 2, "capacity"),),
        unlisted_services=(Service("ab", 3, ("T1",), client="10GE", gbps=10, existing=True),),
        restoration=(),
    )
    warning = "2 blocked clients are lit, but have no restoration:"
    text = printed(plan, demands)
    assert f"{warning} ab" in text and "1 client still on trunks, but serving no request" in text
    assert warning in plan_report(NETWORK, demands, plan)


def test_growth_counts_neither_spare_spectrum_nor_spares_as_added():
    (working,) = EQUIPPED.lightpaths
    (failure,) = EQUIPPED.restoration
    detour = tuple(replace(one, wavelength=2) for one in failure.lightpaths)
    plan = replace(
        EQUIPPED,
        summary=replace(EQUIPPED.summary, wavelengths=2),
        lightpaths=(replace(working, existing=True),),
        restoration=(replace(failure, lightpaths=detour),),
    )
    assert (
        "Added 0 working lightpaths to 1 existing, using no more wavelengths "
        "Restoration needs 1 further wavelength and 2 spare transceivers in all"
    ) in printed(plan, ONE_DEMAND)
    table = materials_table(plan)
    assert (table.columns[-1], table.rows[0][-2:]) == ("Cost of new, without spares", ["6", "0"])


def test_the_worst_failure_is_the_one_with_the_most_to_restore():
    demands = traffic(demand("AB", 2, restoration="link"), demand("EA", 3, restoration="node"))
    spur = tuple(path("ea", "EA", unit, unit=unit) for unit in (1, 2, 3))
    plan = replace(
        RESTORED,
        lightpaths=(*RESTORED.lightpaths[:2], *spur),
        restoration=(Restoration("link", "EA", unrestorable=("ea",)),),
    )
    assert "Worst case: the cut of EA;" in printed(plan, demands)  # node A would cut all five
