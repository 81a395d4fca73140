"""The terminal report and its figures, on plans built by hand."""

from dataclasses import replace

import pytest
from rich.console import Console

from rwa.model import (
    Blocked,
    Certificate,
    Layer,
    Lightpath,
    Link,
    Node,
    Plan,
    Settings,
    Stage,
    Summary,
    Topology,
    Weight,
)
from rwa.report import figures
from rwa.report.listing import listing
from rwa.report.plan_tables import plan_tables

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


def printed(plan, topology=TRIANGLE):
    console = Console(width=80, color_system=None)
    with console.capture() as captured:
        for part in plan_tables(topology, plan):
            console.print(part)
    return captured.get()


def claiming(**changes):
    return replace(PLAN, summary=replace(PLAN.summary, **changes))


def test_link_loads_count_the_busier_direction_in_simplex():
    def loads(plan):
        return [(x.link.id, x.used, x.slots) for x in figures.link_loads(TRIANGLE, plan)]

    assert loads(PLAN) == [("bc", 2, 2), ("ab", 1, 8), ("ac", 1, None)]
    assert loads(replace(PLAN, direction="simplex"))[0] == ("bc", 1, 2)


def test_stretch_is_measured_against_the_shortest_route():
    lengths = figures.path_lengths(TRIANGLE, PLAN)
    assert lengths.stretch == figures.Spread(1, pytest.approx(4 / 3), 2)
    assert (lengths.km.most, lengths.hops.least, lengths.sampled) == (300, 1, False)


def test_the_headline_gives_the_proof_or_the_gap():
    assert "2 wavelengths, proved optimal" in printed(PLAN)
    assert "Links that force the bound: bc, ac\n" in printed(PLAN)
    assert "at most 1 above the optimum" in printed(claiming(optimal=False, lower_bound=1))
    assert "proved" not in printed(claiming(optimal=False, lower_bound=None))


def test_blocking_is_given_by_reason_with_its_bound():
    blocked = (Blocked("y", 4, "capacity"), Blocked("z", 1, "reach", "limit 4,000"))
    text = printed(replace(claiming(requested=8, blocked=5, blocked_bound=4), blocked=blocked))
    assert "5 blocked (62.5%); at least 4 must be blocked" in text
    assert "reach 1 12.5% z: limit 4,000" in " ".join(text.split())


def test_additions_to_an_existing_plan_are_reported():
    text = printed(replace(PLAN, unlisted=(replace(PLAN.lightpaths[1], demand="old"),)))
    assert "Added 2 lightpaths and 1 wavelength to 1 existing" in text
    assert "1 lightpath still lit for no listed request: old" in text


def test_one_layer_reports_its_sweeps_and_who_placed_what():
    plan = replace(PLAN, settings=Settings(single_layer=True), layers=(Layer(1, 2, 1, 40, True),))
    assert "40 sweeps, converged: 2 placed by messages, 1 by the fill step" in printed(plan)


def test_three_hundred_layers_fit_one_screen():
    layers = tuple(Layer(wavelength, 30, 1) for wavelength in range(1, 301))
    stages = (Stage("layers", 3, 300, 4, 650), Stage("refinement", 3, 2, 4, 650))
    text = printed(replace(PLAN, layers=layers, stages=stages))
    assert len(text.splitlines()) <= 24
    assert "241-300 1,800 60" in " ".join(text.split())
    assert "layers 3 300 650" in " ".join(text.split())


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
