"""The terminal report on plans with moves, built by hand."""

from dataclasses import replace
from pathlib import Path

import groomed_ring
import pytest
from defragmented_ring import DEFRAGMENTED, DEMANDS, NETWORK, defragmented, descending, lit
from printing import report_text, words
from rings import demand, lightpath, traffic

from rwa.model import Blocked, Certificate, Layer, Restoration, Settings, Stage, Summary, Weight
from rwa.model.moves import move_between
from rwa.model.plan import PriorityResult
from rwa.report import claims, defragment_findings
from rwa.report.listing import listing
from rwa.report.move_findings import gain_sentence, step_rows

# The same moves, made to admit a request from D to A.
ADMITTING = replace(
    DEFRAGMENTED,
    summary=Summary(5, 5, 0, 3, 6, 600, lower_bound=2),
    lightpaths=(*DEFRAGMENTED.lightpaths, lightpath("da", "DA", 4)),
    stages=(Stage("no moves", 4, 4, 5, 500), Stage("layers", 5, 3, 6, 600)),
    certificate=Certificate((Weight("CD", 1),)),
    settings=Settings(max_moves=3),
)
STEPS = """\
Step  Circuit, and where it moves
   1  cd unit 1
      from wavelength 2 (191.4 THz): C > D
      to   wavelength 1 (191.35 THz): the same route
   2  ac unit 1
      from wavelength 6 (191.6 THz): A > B > C
      to   wavelength 2 (191.4 THz): A > D > C
   3  bc unit 1
      from wavelength 4 (191.5 THz): B > C
      to   wavelength 1 (191.35 THz): the same route
"""


def printed(plan=DEFRAGMENTED, demands=DEMANDS, topology=NETWORK, **options):
    return report_text(topology, plan, demands, **options)


def listed(plan):
    return "\n".join(listing(plan, 80))


def claiming(plan, **changes):
    return replace(plan, summary=replace(plan.summary, **changes))


def test_defragmenting_has_a_report_of_its_own():
    text = printed()
    assert text.splitlines()[1:3] == [
        "Highest wavelength 6 before, 2 after 3 moves: 200 GHz freed",
        "A fresh plan needs at least 2 wavelengths: the bound is met",
    ]
    assert "0 6 0 as lit 6 4 500 2 4 100 ejection trees 2 2 500 3 2 200" in words(text)
    assert STEPS in text and "safe to stop after any step" in text
    for false in "optimal", "Added", "blocked", "first plan", "New lightpaths", "Restoration":
        assert false not in text


def test_the_manual_shows_this_report():
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
    assert "\n".join(printed().splitlines()[:3]) in manual
    assert STEPS.partition("   3")[0] in manual


def test_frequencies_and_widths_are_on_the_grid_of_the_plan():
    settings = Settings(spacing_ghz=100, first_thz=192, max_moves=3, defragment=True)
    text = printed(replace(DEFRAGMENTED, settings=settings))
    assert "after 3 moves (the limit): 400 GHz freed" in text
    assert "from wavelength 6 (192.5 THz)" in text
    text = printed(defragmented(slots=3))
    assert "Highest slot 18 before, 6 after 3 moves: 150 GHz freed" in text
    # Slot 1 starts at 191.325 THz, and the centre of slots 16 to 18 is 16.5 slots above that.
    assert "from slots 16-18 (191.53125 THz): A > B > C" in text


def test_few_wavelengths_in_use_do_not_meet_a_bound_on_the_highest():
    high = lit("ab", "AB", 7, pinned=True), lit("cd", "CD", 1)
    unlisted = lit("old", "DA", 8), lit("low", "DA", 1)
    text = printed(replace(DEFRAGMENTED, lightpaths=high, unlisted=unlisted, moves=()))
    assert "Highest wavelength 7; nothing is moved\n" in text
    assert "needs at least 2 wavelengths\n" in text
    assert "Wavelength 7 cannot be freed, since it holds ab unit 1 (pinned)\n" in text
    assert "Unlisted lightpaths stay above it, up to wavelength 8: old unit 1\n" in text
    assert "Where to stop" not in text and "Step" not in text
    assert "pinned" not in printed()


def test_requests_that_are_not_lit_are_no_shortage_of_capacity():
    plan = replace(
        claiming(DEFRAGMENTED, requested=7, blocked=3, blocked_bound=1),
        blocked=(Blocked("da", 3, "capacity", "not lit"),),
        certificate=Certificate(blocking_weights=(Weight("DA", 1),)),
    )
    text = printed(plan, traffic(*DEMANDS.demands, demand("DA", 3)))
    assert "3 requests are not lit: see rwa plan --existing --max-moves\n" in text
    assert "for all routable requests, lit or not, needs at least 2 wavelengths\n" in text
    assert "da: not lit" in listed(plan)
    for false in "capacity", "block", "is met":
        assert false not in (text + listed(plan)).lower()


def test_a_lit_request_that_lacks_restoration_is_not_counted_as_dark():
    plan = replace(
        claiming(DEFRAGMENTED, requested=6, blocked=2),
        blocked=(Blocked("da", 2, "capacity"),),
        unlisted=(lit("da", "DA", 1),),
    )
    text = printed(plan, traffic(*DEMANDS.demands, demand("DA", 2, restoration="link")))
    assert "1 request is not lit" in text
    assert "1 blocked request is lit, but has no restoration: da" in text


def test_the_bound_is_compared_with_new_backups_and_all_failures():
    backup = lightpath("bc", "BADC", 3, role="backup")
    plan = replace(
        DEFRAGMENTED,
        lightpaths=(*DEFRAGMENTED.lightpaths, backup),
        restoration=(Restoration("link", "AB", (lightpath("ab", "ADCB", 5),)),),
    )
    text = printed(plan)
    assert "6 before, 2 after 3 moves" in text and "is met" not in text
    assert "Added 1 lightpath to complete 1+1 protection; the highest wavelength is then 3" in text
    assert "the highest wavelength over all failures is 5" in text
    assert "Restoration is planned only for the state after the last move" in text
    assert "is met" in printed(claiming(plan, lower_bound=5))


def test_a_long_procedure_is_thinned_and_listed_whole_on_request():
    plan = descending(1200)
    table = defragment_findings.stop_table(plan, 4)
    assert [row[:2] for row in table.rows] == [
        ("0", "1,201"),
        ("400", "801"),
        ("800", "401"),
        ("1,200", "1"),
    ]
    text = printed(plan)
    assert "6 of the 1,200 steps that reach a new low" in text
    assert "and 1,198 more steps; --lightpaths lists them all" in text
    assert len(text.splitlines()) <= 30
    assert listed(plan).count("from wavelength") == 1200
    assert "\n1,200  ab unit 1\n       from wavelength 2 " in listed(plan)


def test_a_step_that_goes_up_is_no_place_to_stop():
    positions = [lit("ab", "AB", wavelength) for wavelength in (5, 7, 6, 3, 4, 3, 1)]
    plan = replace(descending(1), moves=tuple(map(move_between, positions, positions[1:])))
    rows = defragment_findings.stop_table(plan, 7).rows
    assert rows == [("0", "5", "0"), ("3", "3", "100"), ("6", "1", "200")]


def test_the_list_marks_what_is_pinned_and_what_moved():
    text = listed(replace(DEFRAGMENTED, unlisted=(lit("old", "DA", 8, pinned=True),)))
    assert "ab unit 1 (existing, pinned): A > B" in text
    assert "ac unit 1 (moved): A > D > C" in text
    assert "old unit 1 (unlisted, pinned): D > A" in text
    assert STEPS in text


def test_a_step_names_the_services_on_its_trunk():
    lightpaths = tuple(replace(one, existing=True) for one in groomed_ring.GROOMED.lightpaths)
    plan = replace(
        groomed_ring.GROOMED,
        lightpaths=lightpaths,
        services=tuple(replace(one, existing=True) for one in groomed_ring.GROOMED.services),
        moves=(move_between(replace(lightpaths[2], wavelength=4), lightpaths[2]),),
        settings=Settings(grooming=True, defragment=True),
    )
    assert "1  T2 (segment 2, 100G), with ad (3 x 10GE), bd (2 x 10GE)\n" in listed(plan)
    idle = replace(plan, services=plan.services[:-1], unlisted_services=plan.services[-1:])
    text = printed(idle, groomed_ring.DEMANDS, groomed_ring.NETWORK)
    assert "Trunks with no listed client stay on wavelength 2: T3 (100G)" in text


@pytest.mark.parametrize(
    ("old", "new", "routes"),
    [
        ({"links": ("AB2",)}, {}, ("A > B, by AB2", "A > B, by AB")),
        ({"fibres": (2,)}, {"fibres": (1,)}, ("A > B (fibre 2)", "A > B (fibre 1)")),
        ({"fibres": (1,)}, {"fibres": (1,)}, ("A > B", "A > B")),
    ],
)
def test_a_step_shows_a_change_of_link_or_fibre_between_the_same_sites(old, new, routes):
    after = lit("ab", "AB", 1, **new)
    move = move_between(lit("ab", "AB", 2, **old), after)
    (row,) = step_rows(replace(DEFRAGMENTED, lightpaths=(after,), moves=(move,)), ">")
    assert (row.old.route, row.new.route) == routes


def test_names_stay_text_in_a_step():
    name = "[red]x\x1b[2J"
    after = lit(name, "AB", 1)
    move = move_between(lit(name, "AB", 2), after)
    text = printed(replace(DEFRAGMENTED, lightpaths=(after,), moves=(move,)))
    assert "1  [red]x\\x1b[2J unit 1" in text


def test_a_plan_with_moves_says_what_they_gain_and_whose_bounds_it_gives():
    text = printed(ADMITTING)
    assert "3 wavelengths; a fresh plan needs at least 2\n" in text
    assert "3 moves (the limit): 1 more request served than with no moves\n" in text
    assert "Links that set the bound of a fresh plan: CD" in text
    assert "Added 1 lightpath to 4 existing, using no more wavelengths" in text  # `bc` was on 4
    assert STEPS in text and "New lightpaths are lit after the last move." in text
    assert "3 wavelengths; no fresh plan is better" in printed(claiming(ADMITTING, optimal=True))
    assert "No lit lightpath is moved" in printed(replace(ADMITTING, moves=()))
    unmoved = printed(replace(ADMITTING, moves=(), stages=(), settings=Settings(max_moves=0)))
    assert "at most 1 above the optimum" in unmoved and "move" not in unmoved


def test_the_layers_of_the_plan_with_no_moves_are_left_out():
    plan = replace(ADMITTING, layers=(Layer(1, 1, 0),))
    assert "placed in first plan" in printed(plan)
    text = printed(replace(plan, stages=(Stage("start", 5, 3, 6, 600),)))
    assert "after moves 5 3 600" in words(text) and "first plan" not in text


def test_the_moves_of_a_groomed_plan_gain_clients():
    plan = groomed_ring.GROOMED
    plan = replace(plan, stages=(Stage("no moves", 11, 2, 6, 600, 9),), moves=ADMITTING.moves)
    text = printed(plan, groomed_ring.DEMANDS, groomed_ring.NETWORK)
    assert "3 moves: 3 more clients served than with no moves" in text
    assert "no moves - 9 2 600" in words(text)


def test_moves_may_gain_cost_or_priority_alone():
    plan = replace(ADMITTING, stages=(Stage("no moves", 5, 4, 5, cost=12),))
    assert gain_sentence(claiming(plan, cost=10)).endswith("cost is 2 lower than with no moves")
    plan = claiming(plan, cost=12)
    assert gain_sentence(plan) == "3 moves (the limit) of lit lightpaths"
    priorities = PriorityResult(1, 5, 5, 0), PriorityResult(0, 1, 0, 1)
    assert "requests of a higher priority" in gain_sentence(claiming(plan, priorities=priorities))


def test_the_bounds_on_cost_and_blocking_are_those_of_a_fresh_plan():
    plan = claiming(ADMITTING, cost=12, cost_bound=10)
    assert claims.cost_claim(plan) == "Cost 12; a fresh plan costs at least 10"
    plan = claiming(plan, requested=8, blocked=3, blocked_bound=2, lower_bound=9)
    plan = replace(plan, blocked=(Blocked("da", 3, "capacity"),))
    assert claims.blocking_claim(plan).endswith("; even a fresh plan blocks at least 2")
    assert "a fresh plan carrying every routable request takes at least 9" in printed(plan)


def test_a_plan_with_no_moves_says_whether_they_might_help():
    plan = replace(ADMITTING, moves=(), stages=(), settings=Settings())
    assert "might admit some blocked requests (see --max-moves)" in printed(
        plan, moves_might_help=True
    )
    assert "cannot help: a fresh plan blocks as many" in printed(plan, moves_might_help=False)
    assert "Moving" not in printed(plan)
