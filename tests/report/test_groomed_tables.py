"""The terminal report and the verdict on plans with clients, built by hand."""

from dataclasses import replace

import pytest
from groomed_ring import DEMANDS, GROOMED, NETWORK, trunk
from printing import report_text, words
from rings import demand, lightpath, ring, traffic

from rwa.checking import Verdict
from rwa.model import Blocked, Certificate, Mode, Plan, Settings, Stage, Summary, Weight
from rwa.model.plan import Service
from rwa.model.trunks import Trunk
from rwa.report import equipment_findings, figures, grooming_findings
from rwa.report.listing import listing
from rwa.report.verdict import verdict_lines

# The same kind of clients with --no-grooming, and with no equipment.
UNSHARED_DEMANDS = traffic(demand("AB", 3, client="10GE"), demand("BA", 1, client="400GE"))
UNSHARED = Plan(
    "duplex",
    Summary(4, 3, 1, 1, 1, 100, 1, False, 1, 2, 0, 2.0, 2.0),
    (replace(lightpath("ab", "AB", 1), mode="100G", carries=3),),
    blocked=(Blocked("ba", 1, "reach"),),
    settings=Settings(grooming=False),
    modes=(Mode("100G", 100, 50),),
)


def printed(plan=GROOMED, topology=NETWORK, demands=DEMANDS, **options):
    return report_text(topology, plan, demands, **options)


def claiming(plan=GROOMED, **changes):
    return replace(plan, summary=replace(plan.summary, **changes))


def rows(table):
    return [" ".join(row) for row in table.rows]


def test_the_headline_gives_the_gap_the_fill_and_the_switches_on_two_screens():
    text = printed()
    assert "Cost 12.6, at most 2.6 above the least (lower bound 10, gap 20.6%)\n" in text
    assert "14 of 14 clients accommodated, none blocked\n" in text
    assert "3 trunks (1 protected), 48% full; 30 Gb/s switched at B (30)\n" in text  # 190 of 400
    assert len(text.splitlines()) <= 48
    assert "Cost 12.6, proved the least\n" in printed(claiming(cost_bound=12.6))


def test_a_distant_spectrum_bound_is_explained_and_names_no_links():
    plan = replace(GROOMED, certificate=Certificate((Weight("AB", 1),)))
    assert "a wide gap is usual" in printed(plan)
    assert "Links that" not in printed(plan)
    met = printed(claiming(plan, lower_bound=2))
    assert "a wide gap" not in met
    assert "Links that set the lower bound on spectrum: AB" in met


def test_clients_are_counted_by_signal_from_the_slowest():
    demands = traffic(*DEMANDS.demands, demand("DB", 2, client="10GE"), demand("CA", 4))
    plan = replace(GROOMED, blocked=(Blocked("db", 2, "capacity"), Blocked("ca", 4, "reach")))
    table = grooming_findings.client_table(demands, plan)
    assert rows(table) == ["1GE 8 0 0", "10GE 5 2 3", "100GE 1 0 0", "100G 0 4 0"]


def test_a_regenerator_costs_the_two_transceivers_that_meet_in_it():
    parts = ["transceivers 8 9.5", "regenerators 1 2.5", "switching 30 Gb/s 0.6"]
    assert rows(grooming_findings.cost_table(GROOMED)) == parts


def test_a_trunk_has_the_rate_of_its_slowest_mode():
    by_rate = ["100 Gb/s 2 30% 140", "200 Gb/s 1 65% 70"]
    assert rows(grooming_findings.trunk_table(GROOMED)) == by_rate


@pytest.mark.parametrize(("clients", "fill"), [(320, "100%"), (319, "99%"), (0, "0%")])
def test_only_a_trunk_with_no_room_is_called_full(clients, fill):
    riders = (Service("x", clients, ("T1",), "1GE", 1.25),)
    assert grooming_findings.fill([Trunk("T1", (), riders, 400)]) == fill


def test_a_plan_that_describes_no_modes_claims_no_fill():
    text = printed(replace(GROOMED, modes=()))
    assert "3 trunks (1 protected); 30 Gb/s" in text
    assert "Cost by part" not in text


def test_the_stages_and_message_passing_are_shown():
    text = words(printed())
    assert "direct grooming 4 14 - - switched grooming 3 12.6 - - first plan 3 12.6 2 700" in text
    assert "Message passing placed 4 of 5 lightpaths" in text
    assert "Message passing" not in printed(replace(GROOMED, method="first-fit"))


def test_trunks_that_were_chosen_again_have_no_spectrum_yet():
    stages = (Stage("other trunks", 3, 0, 0, cost=13), GROOMED.stages[-1])
    text = words(printed(replace(GROOMED, stages=stages)))
    assert "other trunks 3 13 - - first plan 3 12.6 2 700" in text


def test_a_client_is_measured_over_all_its_trunks():
    lengths = figures.client_lengths(NETWORK, GROOMED)
    assert lengths.km == figures.Spread(100, pytest.approx(2200 / 14), 300)
    assert lengths.stretch == figures.Spread(1, pytest.approx(20 / 14), 3)
    assert figures.path_lengths(NETWORK, GROOMED).stretch.most == 1


def test_the_report_tells_idle_switches_from_none():
    plan = replace(GROOMED, services=GROOMED.services[1:])
    assert "no client changes trunks" in printed(plan)
    assert "no site may switch clients (see --switch)" in printed(plan, ring(4))


def test_growth_counts_the_clients_that_needed_no_new_trunk():
    switched, kept, *others = GROOMED.services
    plan = replace(
        GROOMED,
        lightpaths=tuple(replace(one, existing=one.trunk != "T3") for one in GROOMED.lightpaths),
        services=(switched, replace(kept, existing=True), *others),
        unlisted_services=(Service("old", 2, ("T1",), "10GE", 10, "A"),),
    )
    text = printed(plan)
    assert "Added 2 lightpaths to 3 existing, using 1 more wavelength, at a cost of 4.6" in text
    assert "Added 13 clients to 1 existing, 5 of them wholly on lit trunks" in text
    assert "2 clients still on trunks, but serving no request: old" in text
    assert "2 10GE old (unlisted): A > B (T1)" in words(" ".join(listing(plan, 80)))


def test_the_bill_has_ports_and_switching_by_site():
    table = equipment_findings.materials_table(GROOMED)
    by_site = {row[0]: dict(zip(table.columns, row, strict=True)) for row in table.rows}
    assert [site["10GE ports"] for site in by_site.values()] == ["10", "3", "2", "-", "5"]
    assert [site["Switched Gb/s"] for site in by_site.values()] == ["30", "-", "30", "-", "-"]
    assert (by_site["All sites"]["Cost"], by_site["B"]["Cost"]) == ("12.6", "3.1")


def test_the_listing_has_each_trunk_and_each_service():
    empty = trunk("T4", "DA", 1, "100G")
    text = words(" ".join(listing(replace(GROOMED, lightpaths=(*GROOMED.lightpaths, empty)), 80)))
    assert "T2 (segment 2, 100G): C > B" in text
    assert "100 50 50% T2: D to B; ad (3 x 10GE), bd (2 x 10GE)" in text
    assert "100 0 0% T4: D to A; no clients" in text
    assert "3 10GE ad: A > B (T1) > D (T2)" in text


def test_the_names_of_services_and_signals_stay_text():
    name = "[/red]\x1b[2J"
    plan = replace(GROOMED, unlisted_services=(Service(name, 1, ("T1",), name, 10, "A"),))
    for text in printed(plan), "".join(listing(plan, 80)):
        assert "[/red]\\x1b[2J" in text
        assert "\x1b" not in text


def test_clients_without_grooming_or_equipment_say_what_was_assumed():
    text = printed(UNSHARED, ring(4), UNSHARED_DEMANDS)
    assert "Cost 2, proved the least with no sharing between demands\n" in text
    assert "With no --equipment, each transceiver carries 100 Gb/s and costs 1\n" in text
    assert "Reach was not checked (no --equipment); the longest lightpath is 100 km\n" in text
    assert "10GE 3 0 400GE 0 1" in words(text)
    assert "trunk" not in text
    assert "--equipment" not in printed()


def test_a_saving_is_given_only_where_there_is_one():
    def report(cost):
        return printed(UNSHARED, ring(4), UNSHARED_DEMANDS, groomed_cost=cost)

    assert "With --grooming the cost could be 1.5, a saving of 0.5 (25.0%)\n" in report(1.5)
    assert report(2) == report(None)
    assert "--grooming" not in report(None)


def test_the_verdict_says_which_plans_a_bound_covers():
    def verdict(plan):
        return [line.plain for line in verdict_lines(plan, Verdict([], proved=["cost_bound"]))]

    assert verdict(GROOMED) == [
        "Valid: 3 trunks on 2 wavelengths, cost 12.6, 14 of 14 clients served",
        "Proved: carrying all routable clients costs at least 10, however they are groomed",
    ]
    assert verdict(UNSHARED)[1].endswith("costs at least 2 with no sharing between demands")
