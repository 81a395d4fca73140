"""On the flexible grid a lightpath keeps to one fibre, whether or not it names it."""

import itertools
import random
from dataclasses import replace
from pathlib import Path

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.checking import existing_faults
from rwa.errors import InputError
from rwa.model import fibres
from rwa.model.fibres import fitted_fibres

CASE = Path(__file__).parent / "cases" / "verify-unnamed-fibre"
TWO_FIBRES = replace(ring(8, AB={"fibres": 2}), grid="flexible")


def lit(first, last, fibre=None, route="AB"):
    one = lightpath(f"from {first}", route, first)
    return replace(one, slots=last - first + 1, fibres=(fibre,) if fibre else ())


def is_clear(spans):
    cells = [(fibre, slot) for slots, fibre in spans if fibre for slot in slots]
    return len(cells) == len(set(cells))


def test_a_lightpath_that_fits_on_neither_fibre_is_a_fault(cli):
    files = CASE / "net.yaml", "-r", CASE / "d.yaml", "--existing", CASE / "lit.csv"
    said = cli("verify", *files, "--plan", CASE / "plan.json", status=1).stdout
    assert "on one fibre for all its slots: new unit 1" in " ".join(said.split())


def test_fibres_are_found_exactly_when_brute_force_finds_some():
    pick = random.Random(0)
    answers = []
    while len(answers) < 600:
        count = pick.randint(2, 3)
        starts = pick.choices(range(1, 12), k=7)
        spans = [(range(s, s + pick.randint(1, 4)), pick.randint(-2, count)) for s in starts]
        spans = [(slots, max(fibre, 0)) for slots, fibre in spans]
        if not is_clear(spans):
            continue
        choices = ([fibre] if fibre else range(1, count + 1) for _, fibre in spans)
        slots = [own for own, _ in spans]
        ways = [w for w in itertools.product(*choices) if is_clear(zip(slots, w, strict=True))]
        found = fitted_fibres(count, spans)
        assert tuple(found) in ways if found else not ways, spans
        answers.append(bool(found))
    assert 100 < sum(answers) < 500


def test_an_inventory_that_fits_no_fibres_is_refused():
    inventory = [lit(1, 2, fibre=1), lit(3, 4, fibre=2), lit(2, 3)]
    with pytest.raises(InputError, match="cannot keep each of these on one fibre"):
        rwa.plan(TWO_FIBRES, traffic(demand("AB")), existing=inventory)


def test_the_two_directions_have_their_own_fibres_in_simplex():
    inventory = [lit(1, 2, fibre=1), lit(3, 4, fibre=2), lit(2, 3, route="BA")]
    assert existing_faults(TWO_FIBRES, "simplex", inventory) == []
    assert existing_faults(TWO_FIBRES, "duplex", inventory)


# The first unnamed one fits either gap, and taking the shorter leaves no fibre for the last.
NEEDS_A_SECOND_TRY = [lit(5, 5, fibre=1), lit(1, 2), lit(2, 4), lit(3, 6)]


def test_lit_lightpaths_get_fibres_where_the_shortest_gap_is_the_wrong_one():
    demands = traffic(demand("AB", slots=2))
    plan = rwa.plan(TWO_FIBRES, demands, existing=NEEDS_A_SECOND_TRY)
    assert [one.fibres for one in plan.unlisted] == [(1,), (2,), (1,), (2,)]
    assert rwa.verify(TWO_FIBRES, demands, plan, existing=NEEDS_A_SECOND_TRY) == []


def test_a_search_that_gives_up_asks_for_the_fibres(monkeypatch):
    monkeypatch.setattr(fibres, "_MOST_DEAD_ENDS", 0)
    [fault] = existing_faults(TWO_FIBRES, "duplex", NEEDS_A_SECOND_TRY)
    assert "name the fibres" in fault
