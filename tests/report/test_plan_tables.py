"""The terminal report and its figures, on plans built by hand."""

from dataclasses import replace

import pytest
from printing import report_text, words

from rwa.checking import Verdict
from rwa.model import (
    Blocked,
    Certificate,
    Demand,
    Demands,
    Layer,
    Lightpath,
    Link,
    Mode,
    Node,
    Plan,
    Settings,
    Stage,
    Summary,
    Topology,
    Weight,
)
from rwa.model.plan import OddCut, PriorityResult
from rwa.report import figures
from rwa.report.listing import listing
from rwa.report.verdict import verdict_lines

TRIANGLE = Topology(
    tuple(map(Node, "abc")),
    (
        Link("ab", "a", "b", 100, 10, fibres=2, reserved=((3, 6), (5, 7), (10, 20))),
        Link("bc", "b", "c", 200, 2),
        Link("ac", "a", "c", 150),
    ),
)
PLAN = Plan(
    "duplex",
    Summary(3, 3, 0, 2, 4, 650, lower_bound=2, optimal=True),
    (
        Lightpath("x", 1, "working", 1, ("a", "b", "c"), ("ab", "bc"), 300),
        Lightpath("x", 2, "working", 1, ("a", "c"), ("ac",), 150, existing=True),
        Lightpath("y", 1, "working", 2, ("c", "b"), ("bc",), 200),
    ),
    certificate=Certificate((Weight("ab", 1), Weight("ac", 90), Weight("bc", 100))),
    method="mp",
)


def printed(plan, topology=TRIANGLE, demands=None):
    return report_text(topology, plan, demands)


def claiming(**changes):
    return replace(PLAN, summary=replace(PLAN.summary, **changes))


def test_link_loads_count_the_busier_direction_in_simplex():
    def loads(plan):
        return [(x.link.id, x.used, x.offered) for x in figures.link_loads(TRIANGLE, plan)]

    assert loads(PLAN) == [("bc", 2, 2), ("ab", 1, 8), ("ac", 1, None)]
    assert loads(replace(PLAN, direction="simplex"))[0] == ("bc", 1, 2)


def test_stretch_is_measured_against_the_shortest_route():
    lengths = figures.path_lengths(TRIANGLE, PLAN)
    assert lengths.stretch == figures.Spread(1, pytest.approx(4 / 3), 2)
    assert (lengths.km.most, lengths.hops.least, lengths.sampled) == (300, 1, False)


def test_the_headline_gives_the_proof_or_the_gap():
    assert "2 wavelengths, proved optimal" in printed(PLAN)
    assert "Links that set the lower bound on spectrum: bc, ac\n" in printed(PLAN)
    assert "at most 1 above the optimum" in printed(claiming(optimal=False, lower_bound=1))
    assert "proved" not in printed(claiming(optimal=False, lower_bound=None))


def test_blocking_is_given_by_reason_with_its_bound():
    blocked = (Blocked("y", 4, "capacity"), Blocked("z", 1, "reach", "limit 4,000"))
    text = printed(replace(claiming(requested=8, blocked=5, blocked_bound=4), blocked=blocked))
    assert "5 blocked (62.5%); at least 4 must be blocked" in text
    assert "reach 1 12.5% z: limit 4,000" in " ".join(text.split())


def test_additions_to_an_existing_plan_are_reported():
    text = printed(replace(PLAN, unlisted=(replace(PLAN.lightpaths[1], demand="old"),)))
    assert "Added 2 lightpaths to 1 existing, using 1 more wavelength" in text
    assert "1 lightpath still lit for no listed request: old" in text


def test_one_layer_reports_its_sweeps_and_who_placed_what():
    plan = replace(PLAN, settings=Settings(single_layer=True), layers=(Layer(1, 2, 1, 40, True),))
    story = "Message passing placed 2 paths (40 sweeps, converged); a greedy pass added 1"
    assert story in printed(plan)


def test_three_hundred_layers_fit_one_screen():
    layers = tuple(Layer(wavelength, 30, 1) for wavelength in range(1, 301))
    stages = (Stage("layers", 3, 300, 4, 650), Stage("refinement", 3, 2, 4, 650))
    text = printed(replace(PLAN, layers=layers, stages=stages))
    assert len(text.splitlines()) <= 24
    assert "241-300 1,800 60" in " ".join(text.split())
    assert "first plan 3 300 650" in " ".join(text.split())


def test_names_stay_text():
    name = "[/red]\x1b[2J:smile:"
    plan = replace(claiming(blocked=1), blocked=(Blocked(name, 1, "no-path"),))
    for text in printed(plan, replace(TRIANGLE, name=name)), "".join(listing(plan, 80)):
        assert "[/red]\\x1b[2J:smile:" in text
        assert "\x1b" not in text


def test_the_listing_has_every_lightpath_and_wraps_long_routes():
    far = replace(PLAN.lightpaths[0], path=tuple(f"site-{number}" for number in range(40)))
    lines = list(listing(replace(PLAN, unlisted=(far,)), 80))
    assert max(map(len, lines)) <= 80
    text = " ".join(" ".join(lines).split())
    assert "1 1 150 x unit 2 (existing): a > c" in text
    assert " > ".join(far.path) in text


CHAINED = Plan(
    "duplex",
    Summary(2, 2, 0, 6, 2, 300, 3, False, 0, 4, 1, 7.0, 7.0, 5, highest_slot=6),
    (
        Lightpath("x", 1, "working", 1, ("a", "b"), ("ab",), 100, False, 1, "wide", 2, 6, 2.5),
        Lightpath("x", 1, "working", 2, ("b", "c"), ("bc",), 200, False, 2, "[b]", 2, 3, 0.25),
    ),
    modes=(Mode("[b]", 200, 37.5), Mode("wide", 400, 75, cost=2.5)),
    grid="flexible",
)


def chained(**changes):
    return printed(replace(CHAINED, summary=replace(CHAINED.summary, **changes)))


def test_a_cost_is_not_the_least_where_a_lit_path_could_not_be_protected():
    """Another plan could serve that demand with a new pair, and block a dearer one."""
    lit = replace(CHAINED.lightpaths[0], demand="y", existing=True)
    blocked = (Blocked("y", 1, "no-disjoint-path"),)
    assert "Cost 7, proved the least" in printed(replace(CHAINED, blocked=blocked))
    text = words(printed(replace(CHAINED, blocked=blocked, unlisted=(lit,))))
    assert "Cost 7; carrying every routable request costs at least 7" in text
    assert "cannot be protected, rename that path: y" in text


def test_the_headline_says_which_of_cost_and_spectrum_is_proved():
    gap = "Highest slot 6 (75 GHz); the lower bound at that cost is 5"
    assert f"Cost 7, proved the least with no sharing between demands\n{gap}" in chained()
    assert "(75 GHz), proved optimal at that cost" in chained(optimal=True)
    dearer = chained(cost_bound=6.5)
    assert "Cost 7, at most 0.5 above the least (lower bound 6.5)" in dearer
    assert "the lower bound at any cost is 3" in dearer
    short = printed(replace(CHAINED, blocked=(Blocked("y", 1, "capacity"),)))
    assert "Cost 7; carrying every routable request costs at least 7" in short


def test_equipment_is_reported_by_mode_site_and_margin():
    text = words(chained())
    assert "1 regenerator at b (1)" in text
    assert "Thinnest margins: 0.25 dB (b to c, [b]), 2.50 dB (a to b, wide)" in text
    assert "bc 3 2 [b] 2 2 ab 6 8 wide 2 5" in text  # the busiest links in slots, and the modes


def test_lengths_are_those_of_whole_paths():
    lengths = figures.path_lengths(TRIANGLE, CHAINED)
    assert (lengths.km.least, lengths.hops.least, lengths.stretch.least) == (300, 2, 2)


def test_the_listing_gives_segment_mode_slots_and_margin():
    text = words(" ".join(listing(CHAINED, 80)))
    assert "2-4 1 200 0.25 x unit 1 (segment 2, [b], 2 requests): b > c" in text


def test_priorities_take_the_place_of_the_bound_on_all_blocking():
    priorities = PriorityResult(2, 3, 2, 1, 1), PriorityResult(0, 5, 1, 4, 3)
    plan = claiming(requested=8, blocked=5, blocked_bound=2, priorities=priorities)
    text = words(printed(replace(plan, blocked=(Blocked("y", 5, "capacity"),))))
    assert "2 3 2 1 1 0 5 1 4 3" in text and "at least 2 must" not in text
    *_, proved = verdict_lines(plan, Verdict([], proved=["priorities"]))
    assert "at least 1 of priority 2 and 3 of priority 0 must be blocked" in proved.plain


def test_an_odd_cut_names_its_sites_and_says_why():
    def explained(*nodes):
        return words(printed(replace(PLAN, certificate=Certificate(cuts=(OddCut(nodes, 5),)))))

    assert "Bottleneck: a has 3 fibres." in explained("a")
    assert "on each wavelength only 1 can pass, and one fibre is wasted" in explained("a")
    assert "the group a, c has 3 fibres to the rest" in explained("a", "c")
    assert "free on an odd number of them" in explained("c")


def test_unchecked_reach_is_pointed_out():
    free, limited = (Demands((Demand("x", "a", "c", max_km=km),)) for km in (None, 500))
    assert "Reach was not checked (no --equipment); the longest lightpath is 300 km\n" in printed(
        PLAN, demands=free
    )
    assert "Reach" not in printed(PLAN, demands=limited) + printed(CHAINED, demands=limited)
    assert "Reach was not checked, since the equipment gives" in printed(CHAINED, demands=free)
