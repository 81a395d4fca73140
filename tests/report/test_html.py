"""The HTML reports, in a real browser."""

import itertools
import shutil
from dataclasses import replace
from pathlib import Path

import defragmented_ring
import pytest
import restored_spur as spur
from defragmented_ring import DEFRAGMENTED
from groomed_ring import DEMANDS, GROOMED, NETWORK
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.report.html import plan_report, study_report
from rwa.report.html.layout import WIDTH, node_positions
from rwa.report.html.spectrum import spectrum
from rwa.studies.generate import generate_demands, generate_topology

ROOT = Path(__file__).parents[2]
MARKUP = "<b>x</b>"
ODD_NAMES = (MARKUP, "</script>$a_$", "Zürich \"&' 東京")
ROWS = "#lightpaths tbody tr:not([hidden])"
BOXES = "found => found.map(e => e.getBoundingClientRect()).map(r => [r.x, r.y, r.right, r.bottom])"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def view(browser, tmp_path):
    """Open a report. It must log nothing, raise nothing and request nothing but itself."""
    page = browser.new_page()
    path = tmp_path / "report.html"
    events = []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda request: events.append(request.url))

    def show(html):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert set(events) == {path.as_uri()}


@pytest.fixture
def odd():
    """A triangle whose names would all break a page that did not escape them."""
    pairs = list(itertools.combinations(ODD_NAMES, 2))
    links = (rwa.Link(f"{a}--{b}", a, b, 10, 2, srlg=(MARKUP,)) for a, b in pairs)
    network = rwa.Topology(tuple(map(rwa.Node, ODD_NAMES)), tuple(links), MARKUP)
    return network, rwa.Demands(tuple(rwa.Demand(f"{a}--{b}", a, b, 3) for a, b in pairs))


def report(network, demands, **options):
    return plan_report(network, demands, rwa.plan(network, demands, **options))


def titles(page, selector):
    found = page.locator(f"#map {selector} title").all_text_contents()
    return {title.split(":")[0] for title in found}


def test_a_click_lights_the_route_and_its_backup(view):
    lit = [lightpath("ac", "ABC", 2), lightpath("ac", "ADC", 1, role="backup")]
    page = view(report(ring(4), traffic(demand("AC", protection="link")), existing=lit))
    row = page.locator(ROWS, has_text="working")
    row.click()
    assert titles(page, ".links .on") == {"AB", "BC"}
    assert titles(page, ".links .partner") == {"CD", "DA"}
    assert titles(page, ".node.on") == {"A", "B", "C"}
    assert page.locator("#spectrum tr.on td:first-child").all_inner_texts() == ["AB", "BC"]
    assert page.inner_text("#route").startswith("Wavelength 2 (200 km): A → B → C")
    row.click()
    assert page.locator(".on").count() == 0


def test_the_search_and_a_click_on_a_link_narrow_the_table(view):
    network = rwa.load_topology(ROOT / "topologies" / "nsfnet.yaml")
    demands = generate_demands(network, "all-pairs")
    plan = rwa.plan(network, demands, effort=0)
    page = view(plan_report(network, demands, plan))
    page.fill("#search", "SEATTLE houston")
    wanted = [path for path in plan.lightpaths if {"Seattle", "Houston"} <= set(path.path)]
    assert page.locator(f"{ROWS} td:first-child").all_inner_texts() == [p.demand for p in wanted]
    page.fill("#search", "λ1")
    assert page.locator(ROWS).count() == sum(path.wavelength == 1 for path in plan.lightpaths)
    page.fill("#search", "")
    page.locator("#map .links path").first.dispatch_event("click")
    assert page.locator(ROWS).count() == sum(
        network.links[0].id in p.links for p in plan.lightpaths
    )


def test_names_stay_text_in_a_plan(view, odd):
    page = view(report(*odd))
    assert page.locator("#map .node text").all_text_contents() == list(ODD_NAMES)
    assert MARKUP in page.inner_text("h1") and MARKUP in page.inner_text("#blocked")
    page.fill("#search", f"{MARKUP} zurich")
    page.locator(ROWS).first.click()
    assert MARKUP in page.inner_text("#route")
    assert page.locator("b:text-is('x')").count() == 0


def test_names_stay_text_in_studies(view, odd, tmp_path):
    rwa.save_topology(odd[0], tmp_path / "net.yaml")
    (tmp_path / "study.yaml").write_text(
        f"topology: net.yaml\ntraffic: all-pairs\nscale: [1, 3]\nscenario: [a, {MARKUP}]"
    )
    for study in (
        rwa.capacity_study(*odd, jobs=1),
        rwa.failure_study(*odd, jobs=1),
        rwa.batch_study(tmp_path / "study.yaml", tmp_path / "out", jobs=1),
    ):
        page = view(study_report(study))
        assert page.locator(".chart svg").count() >= 2
        assert page.locator("td", has_text=MARKUP).count() > 0
        assert page.locator("b:text-is('x')").count() == 0


@pytest.mark.parametrize("name", ["nsfnet", "coronet", "geant"])
def test_every_label_is_shown_inside_the_map_and_covers_nothing(view, name):
    network = rwa.load_topology(ROOT / "topologies" / f"{name}.yaml")
    page = view(report(network, generate_demands(network, "random", 20), refine=False))
    labels, nodes, [frame] = (
        page.eval_on_selector_all(selector, BOXES)
        for selector in (".node:not(.crowded) text", ".node circle", "#map")
    )
    assert len(labels) == len(network.nodes)
    for a, b in [*itertools.combinations(labels, 2), *itertools.product(labels, nodes)]:
        assert min(a[2], b[2]) <= max(a[0], b[0]) or min(a[3], b[3]) <= max(a[1], b[1])
    assert all(frame[i] <= box[i] and box[i + 2] <= frame[i + 2] for box in labels for i in (0, 1))


@pytest.mark.slow
def test_the_search_reaches_all_of_ten_thousand_lightpaths(view):
    network = generate_topology("torus", 100)
    demands = rwa.Demands(tuple(rwa.Demand(k.id, k.source, k.target, 50) for k in network.links))
    lit = (
        rwa.Lightpath(d.id, unit, "working", unit, (d.source, d.target), (d.id,))
        for d in demands.demands
        for unit in range(1, 51)
    )
    page = view(report(network, demands, existing=lit))
    assert page.inner_text("#count").startswith("10,000 in all")
    assert page.locator(ROWS).count() < 1000
    page.fill("#search", "n99--n100")
    assert page.locator(ROWS).count() == 50
    page.locator(ROWS).last.click()
    assert titles(page, ".links .on")


def test_a_plan_with_no_lightpaths_has_a_report(view):
    page = view(report(ring(0), traffic(demand("AC"))))
    assert "capacity" in page.inner_text("#blocked")


def test_one_plan_gives_one_report(odd):
    assert report(*odd) == report(*odd)


def test_the_grid_shows_existing_added_reserved_and_absent_wavelengths():
    network = ring(4, AB={"capacity": 3, "reserved": ((1, 1),), "fibres": 2})
    plan = rwa.plan(
        network, traffic(demand("AB", 2, max_hops=1)), existing=[lightpath("ab", "AB", 3)]
    )
    assert spectrum(network, plan).strips["AB"] == {
        "reserved": "M0 1v-1H1V1z",
        "absent": "M3 1v-1H4V1z",
        "lit": "M2 1v-1H3V1z",
        "existing": "M2 1v-0.5H3V1z",
    }


def placed(*places):
    network = ring(1)
    nodes = (rwa.Node(n.id, *place) for n, place in zip(network.nodes, places, strict=True))
    return node_positions(replace(network, nodes=tuple(nodes)))


def test_the_map_has_north_up_and_crosses_the_date_line():
    (tokyo, hawaii, seattle, sydney), _ = placed((36, 140), (21, -158), (48, -122), (-34, 151))
    assert tokyo[0] < sydney[0] < hawaii[0] < seattle[0]
    assert seattle[1] < tokyo[1] < hawaii[1] < sydney[1]


@pytest.mark.parametrize(
    "places",
    [
        [(), (), (), ()],
        [(1, 1), (), (), ()],
        [(1, 1), (), (1, 9), ()],
        [(0, 0), (0, 0), (0, 0), (0, 0)],
        [(0, 0), (0, 0), (0, 0), (5, 0)],
    ],
)
def test_nodes_are_apart_and_on_the_page_whatever_the_coordinates(places):
    points, height = placed(*places)
    assert ((points > 0) & (points < (WIDTH, height))).all()
    assert all(abs(a - b).max() > 15 for a, b in itertools.combinations(points, 2))


def test_a_regenerated_plan_shows_its_materials_and_true_widths(view):
    equipment = rwa.Equipment((rwa.Mode(MARKUP, 200, 37.5, max_km=100, cost=1.5),))
    demands = traffic(demand("AC", 2, via=("B",)))
    page = view(report(ring(4), demands, equipment=equipment, grid="flexible"))
    rows = [row.split() for row in page.locator("#materials tbody tr").all_inner_texts()]
    assert rows[0] == ["All", "sites", "4", "1", "6"] and rows[2] == ["B", "2", "1", "3"]
    assert titles(page, ".node:has(.regenerator)") == {"B"}
    assert f"{MARKUP}: 200 Gb/s in 37.5 GHz" in page.inner_text("#spectrum .legend")
    assert page.eval_on_selector_all(".signal", "all => all.map(e => e.getBBox().width)") == [3, 3]
    page.fill("#search", f"{MARKUP} λ2")
    page.locator(ROWS, has_text="segment 2").click()
    assert (titles(page, ".links .on"), titles(page, ".links .partner")) == ({"BC"}, {"AB"})
    assert page.inner_text("#route") == "Slots 1-3 (100 km): B → C. Dashed: the rest of its path"
    assert page.locator("b:text-is('x')").count() == 0


def test_each_fibre_has_its_own_lane_on_the_flexible_grid():
    network = replace(ring(8, AB={"fibres": 2}), grid="flexible")
    lit = [replace(lightpath("ab", "AB", 3), slots=2, fibres=(2,))]
    plan = rwa.plan(network, traffic(demand("AB", slots=2)), existing=lit)
    assert spectrum(network, plan).strips["AB"] == {"signal kind-0 faded": "M2 0.5v-0.5h2v0.5z"}


def listed(page, name):
    return page.locator(f"#{name} tbody tr:not([hidden]) td:first-child").all_text_contents()


def test_a_service_or_a_trunk_lights_its_whole_route(view):
    page = view(plan_report(NETWORK, DEMANDS, GROOMED))
    assert titles(page, ".node:has(.switch)") == {"B"}
    page.locator("#services tbody tr").first.click()
    assert titles(page, ".links .on") == {"AB", "BC", "CD"}
    assert titles(page, ".node:has(.change)") == {"B"}
    assert page.inner_text("#route").startswith("ad (300 km): A → B (T1) → D (T2). Ringed")
    page.click("[data-list=trunks]")
    page.locator("#trunks tr", has_text="cd (8 x 1GE)").click()
    assert titles(page, ".links .on") == {"CD"}
    assert titles(page, ".links .partner") == {"AB", "BC", "DA"}
    assert page.locator(".change").count() == 0
    page.click("[data-list=lightpaths]")
    page.locator(ROWS, has_text="segment 2").click()
    assert (titles(page, ".links .on"), titles(page, ".links .partner")) == ({"BC"}, {"CD"})


def test_a_trunk_a_wavelength_or_a_link_narrows_the_services(view):
    odd_one = replace(GROOMED.services[1], demand=f"T21 {MARKUP}", client=MARKUP)
    page = view(plan_report(NETWORK, DEMANDS, replace(GROOMED, unlisted_services=(odd_one,))))
    page.fill("#search", "t2")
    assert listed(page, "services") == ["ad", "bd"]
    page.fill("#search", "λ2")
    assert listed(page, "services") == ["cd"]
    page.fill("#search", MARKUP)
    assert listed(page, "services") == [f"T21 {MARKUP}, unlisted"]
    assert page.locator("b:text-is('x')").count() == 0
    page.fill("#search", "")
    page.locator("#map .links path").nth(1).dispatch_event("click")  # BC, which a backup takes too
    assert listed(page, "services") == ["ad", "bd", "cd"]
    page.click("[data-list=trunks]")
    assert listed(page, "trunks") == ["T2", "T3, protected"]


def test_a_page_without_grooming_says_what_grooming_could_save():
    equipment = rwa.Equipment((rwa.Mode("200G", 200, 50, cost=2),))
    demands = traffic(demand("AB"), demand("BA"))
    plan = rwa.plan(ring(4), demands, equipment=equipment)
    page = plan_report(ring(4), demands, plan, groomed_cost=4)
    assert "Cost 8, proved the least with no sharing between demands" in page
    assert "With --grooming the cost could be 4, a saving of 4 (50.0%)" in page


@pytest.mark.slow
def test_the_search_reaches_all_of_twenty_thousand_services(view):
    services = tuple(replace(GROOMED.services[0], demand=f"s{n}", count=1) for n in range(20_000))
    page = view(plan_report(NETWORK, DEMANDS, replace(GROOMED, services=services)))
    assert page.inner_text("#count") == "20,000 in all, the first 600 shown"
    page.fill("#search", "s19999")
    page.locator("#services tbody tr:not([hidden])").click()
    assert titles(page, ".links .on") == {"AB", "BC", "CD"}


def traced(page, kind):
    """The links that the map draws in one way, for a failure of the ring with a spur."""
    paths = page.locator(f"#overlay .{kind}").all()
    return {spur.NETWORK.links[int(path.get_attribute("data-link"))].id for path in paths}


def failure_rows(page):
    rows = page.locator("#failure tbody tr").all()
    return [row.locator("td").all_text_contents() for row in rows]


def test_choosing_a_link_shows_where_its_traffic_goes(view):
    page = view(plan_report(spur.NETWORK, spur.DEMANDS, spur.RESTORED))
    assert "1 failure leaves 1 demand with no allowed route" in page.inner_text("#warning")
    page.locator("#map .links path").first.dispatch_event("click")
    assert (traced(page, "failed"), traced(page, "hit")) == ({"AB"}, {"EA"})
    assert traced(page, "rerouted") == {"EA", "DA", "CD", "BC"}
    rows = failure_rows(page)
    assert rows[2] == ["eb unit 1", "1", "E → A → B", "restored", "E → A → D → C → B", "400", "3"]
    assert [row[3] for row in rows] == ["restored"] * 3 + ["down"]
    page.locator("#failure tbody tr").first.press("Enter")
    assert traced(page, "rerouted") == {"DA", "CD", "BC"}
    page.select_option("#failure-choice", label="EA (1 cut, 0 restored, 1 unrestorable)")
    assert failure_rows(page)[0][3:5] == ["unrestorable", "no route is left"]
    assert (traced(page, "failed"), traced(page, "rerouted")) == ({"EA"}, set())
    page.click("#clear")
    assert page.is_hidden("#failure") and page.locator("#overlay path, .on").count() == 0


def test_risk_groups_and_nodes_can_fail_too_and_names_stay_text(view):
    links = tuple(
        replace(link, srlg=(ODD_NAMES[1],)) if link.id == "AB" else link
        for link in spur.NETWORK.links
    )
    network = replace(spur.NETWORK, links=links)
    demands = traffic(
        rwa.Demand(MARKUP, "A", "C", restoration="node"), demand("AB", restoration="srlg")
    )
    page = view(
        report(network, demands, existing=[lightpath(MARKUP, "ABC", 1), lightpath("ab", "AB", 2)])
    )
    page.locator("#map .node").nth(1).dispatch_event("click")
    assert traced(page, "failed") == {"AB", "BC"}
    assert [(row[0], row[4]) for row in failure_rows(page)] == [
        (f"{MARKUP} unit 1", "A → D → C"),
        ("ab unit 1", "it starts or ends there"),
    ]
    page.locator("#failures tbody tr", has_text="SRLG").press("Enter")
    assert page.inner_text("#route").startswith(
        f"After the failure of SRLG {ODD_NAMES[1]}: 2 requests"
    )
    assert traced(page, "rerouted") == {"DA", "CD", "BC"}


def moved_report(plan=DEFRAGMENTED, network=defragmented_ring.NETWORK, **options):
    return plan_report(network, defragmented_ring.DEMANDS, plan, **options)


def test_a_click_on_a_step_shows_its_old_and_its_new_route(view):
    page = view(moved_report())
    assert "6 before, 2 after 3 moves: 200 GHz freed" in page.inner_text("#proof")
    assert "optimal" not in page.inner_text("body")
    assert "bound of a fresh plan" in page.inner_text("#progress .chart")
    steps = page.locator("#steps tbody tr:not([hidden])")
    cells = ["2", "ac unit 1", "6", "191.6", "A → B → C", "2", "191.4", "A → D → C", "4"]
    assert steps.nth(1).locator("td").all_inner_texts() == cells
    steps.nth(1).click()
    assert titles(page, ".links .on") == {"CD", "DA"}
    assert titles(page, ".links .partner") == {"AB", "BC"}
    assert page.inner_text("#route").startswith("Step 2: ac unit 1 moves from 6 to 2")
    page.fill("#search", "λ2")
    assert steps.locator("td:first-child").all_inner_texts() == ["1", "2"]
    page.fill("#search", "")
    page.locator("#map .links path").nth(1).dispatch_event("click")  # BC
    assert steps.locator("td:first-child").all_inner_texts() == ["2", "3"]
    page.click("#clear")
    page.click("[data-list=lightpaths]")
    page.fill("#search", "pinned")
    assert page.locator(f"{ROWS} td:first-child").all_inner_texts() == ["ab"]


@pytest.mark.parametrize("slots", [None, 3])
def test_the_spectrum_before_and_after_is_on_one_scale(view, slots):
    network = replace(ring(None), grid="flexible" if slots else "fixed")
    page = view(moved_report(defragmented_ring.defragmented(slots), network))
    # The state that is seen in the middle of each of the six wavelengths.
    states = """svg => [0, 1, 2, 3, 4, 5].map(cell => {
        const point = new DOMPoint((cell + 0.5) * svg.viewBox.baseVal.width / 6, 0.5);
        return [...svg.children].findLast(shape => shape.isPointInFill(point));
    }).map(shape => shape ? [...shape.classList].at(-1) : "-").join(" ")"""
    before, after = page.locator("#spectrum tr[data-link='0'] svg").all()  # AB
    assert before.get_attribute("viewBox") == after.get_attribute("viewBox")
    assert before.evaluate(states) == "pinned - - - - moved"
    assert after.evaluate(states) == "pinned - - - - -"
    assert page.locator("#spectrum tr[data-link='2'] svg").last.evaluate(states) == (
        "moved moved - - - -"
    )


def test_a_long_procedure_starts_with_its_first_steps():
    html = moved_report(defragmented_ring.descending(700), ring(None))
    steps = [line for line in html.splitlines() if line.startswith("<tr") and "old-links" in line]
    assert len(steps) == 700 and sum(" hidden>" in line for line in steps) == 100


def test_a_plan_that_does_not_say_where_lightpaths_were_shows_no_start():
    moves = tuple(replace(move, old=None) for move in DEFRAGMENTED.moves)
    html = moved_report(replace(DEFRAGMENTED, moves=moves, settings=rwa.model.Settings()))
    assert html.count("not recorded") == 3
    assert "before and after" not in html and 'id="progress"' not in html
    assert "no fresh plan is better" in html and "proved optimal" not in html
