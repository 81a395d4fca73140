"""The solver's choice of fibres on the flexible grid, against brute force."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import product

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa.model import Plan, Summary, fibres
from rwa.planning import attempts
from rwa.solver.translate.fibres import gaps_closed, with_fibres

SLOTS = 8
FIBRES = {"AB": 2, "BC": 3}
RING = ring(SLOTS, AB={"fibres": FIBRES["AB"]}, BC={"fibres": FIBRES["BC"]})
NETWORK = replace(RING, links=RING.links[:2], nodes=RING.nodes[:3], grid="flexible")  # A - B - C
ROUTES = ["AB", "BA", "BC", "CB", "ABC", "CBA"]


def on_slots(route, first, width, on_fibres=(), name="lit"):
    return replace(lightpath(name, route, first), slots=width, fibres=tuple(on_fibres))


def plan_of(direction, listed, unlisted=()):
    summary = Summary(0, 0, 0, 0, 0, None)
    return Plan(direction, summary, tuple(listed), unlisted=tuple(unlisted), grid="flexible")


def users_by_place(lightpaths, direction):
    """The slots and the fibre, or None, of all that use each link, or each direction in simplex."""
    users = defaultdict(list)
    for one in lightpaths:
        for hop, link in enumerate(one.links):
            sender = one.path[hop] if direction == "simplex" else None
            fibre = one.fibres[hop] if one.fibres else None
            users[link, sender].append((one.spectrum, fibre))
    return users


def can_share(users, fibre_count):
    """Whether some choice of the fibres that are not named puts no two on one slot of a fibre."""
    choices = [[fibre] if fibre else range(1, fibre_count + 1) for _, fibre in users]
    for chosen in product(*choices):
        cells = []
        for (slots, _), fibre in zip(users, chosen, strict=True):
            cells += [(fibre, slot) for slot in slots]
        if len(cells) == len(set(cells)):
            return True
    return False


def crowded_places(lightpaths, direction):
    by_place = users_by_place(lightpaths, direction)
    return {place for place, users in by_place.items() if not can_share(users, FIBRES[place[0]])}


def random_lightpath(pick, with_named_fibres):
    width = pick.randint(1, 3)
    one = on_slots(pick.choice(ROUTES), pick.randint(1, SLOTS - width + 1), width)
    if not with_named_fibres:
        return one
    return replace(one, fibres=tuple(pick.randint(1, FIBRES[link]) for link in one.links))


def random_inventory(pick, direction, tries=4):
    """Lit lightpaths that name their fibres, and do not clash."""
    lit = []
    for number in range(tries):
        one = replace(random_lightpath(pick, with_named_fibres=True), demand=f"lit {number}")
        if not crowded_places([*lit, one], direction):
            lit.append(one)
    return lit


@pytest.fixture
def crowded_by_attempt(monkeypatch):
    """The links that each attempt of the solver was told are crowded."""
    told = []
    translate = attempts.translate

    def recording(problem, params, budget, precautions):
        told.append(set(precautions.crowded))
        return translate(problem, params, budget, precautions)

    monkeypatch.setattr(attempts, "translate", recording)
    return told


@pytest.mark.parametrize("direction", ["duplex", "simplex"])
def test_fibres_are_named_exactly_where_brute_force_finds_some(direction):
    crowded_cases = 0
    for seed in range(200):
        pick = random.Random(seed)
        lit = random_inventory(pick, direction)
        new = [random_lightpath(pick, with_named_fibres=False) for _ in range(4)]
        plan, crowded = with_fibres(NETWORK, plan_of(direction, new, lit))

        unsolvable = crowded_places([*new, *lit], direction)
        assert crowded == {link for link, _ in unsolvable}, seed
        assert list(plan.unlisted) == lit, seed
        assert [replace(one, fibres=()) for one in plan.lightpaths] == new, seed
        for one in plan.lightpaths:
            assert bool(one.fibres) == unsolvable.isdisjoint(users_by_place([one], direction)), seed
            for link, fibre in zip(one.links, one.fibres, strict=False):
                assert 1 <= fibre <= FIBRES[link], seed
        named = [one for one in plan.lightpaths if one.fibres]
        assert not crowded_places([*named, *lit], direction), seed
        crowded_cases += bool(crowded)
    assert 20 < crowded_cases < 180


def test_no_fibres_are_named_on_the_fixed_grid_or_where_each_link_has_one():
    plan = plan_of("duplex", [on_slots("AB", 1, 2)])
    assert with_fibres(replace(NETWORK, grid="fixed"), plan) == (plan, set())
    assert with_fibres(replace(ring(SLOTS), grid="flexible"), plan) == (plan, set())


def test_a_link_whose_search_gives_up_counts_as_crowded(monkeypatch):
    # The first new one fits on either fibre, and the search tries the wrong one first.
    new = [on_slots("AB", 1, 2), on_slots("AB", 2, 3), on_slots("AB", 3, 4)]
    plan = plan_of("duplex", new, [on_slots("AB", 5, 1, on_fibres=[1])])
    assert with_fibres(NETWORK, plan)[1] == set()
    monkeypatch.setattr(fibres, "_MOST_DEAD_ENDS", 0)
    assert with_fibres(NETWORK, plan)[1] == {"AB"}


@pytest.mark.parametrize("direction", ["duplex", "simplex"])
def test_stand_ins_fill_each_fibre_up_to_its_highest_lit_slot(direction):
    for seed in range(200):
        pick = random.Random(seed)
        lit = random_inventory(pick, direction, tries=6)
        links = pick.choice([{"AB"}, {"BC"}, {"AB", "BC"}])
        free_to_move = random_lightpath(pick, with_named_fibres=False)
        stand_ins = list(gaps_closed([*lit, free_to_move], direction, links))

        gaps = []
        for place, users in users_by_place(lit, direction).items():
            if place[0] not in links:
                continue
            for fibre in {fibre for _, fibre in users}:
                taken = {slot for slots, on in users if on == fibre for slot in slots}
                gaps += [(place, slot) for slot in range(1, max(taken)) if slot not in taken]
        filled = []
        for place, users in users_by_place(stand_ins, direction).items():
            filled += [(place, slot) for slots, _ in users for slot in slots]
        assert sorted(filled) == sorted(gaps), seed


def test_a_crowded_link_is_solved_again(crowded_by_attempt):
    # Slots 1 to 4 each have a free fibre, but no one fibre has them all.
    lit = [on_slots("AB", 1, 2, [1], "low"), on_slots("AB", 3, 2, [2], "high")]
    demands = traffic(demand("AB", slots=4))
    plan = rwa.plan(NETWORK, demands, existing=lit, refine=False)
    assert crowded_by_attempt == [set(), {"AB"}]
    assert [(one.first_slot, one.fibres) for one in plan.lightpaths] == [(3, (1,))]
    assert rwa.verify(NETWORK, demands, plan, existing=lit) == []


def best_by_brute_force(lit, width, count):
    """The fewest blocked requests on link AB, and the lowest highest slot that serves them all."""
    starts = range(1, SLOTS - width + 2)
    for served in range(count, 0, -1):
        highest_slots = []
        for firsts in product(starts, repeat=served):
            new = [on_slots("AB", first, width) for first in firsts]
            if not crowded_places([*lit, *new], "duplex"):
                highest_slots.append(max(firsts) + width - 1)
        if highest_slots:
            return count - served, min(highest_slots)
    return count, 0


def test_plans_around_lit_fibres_can_be_lit_and_claim_no_more_than_is_true(crowded_by_attempt):
    for seed in range(40):
        pick = random.Random(seed)
        lit = [
            on_slots("AB", pick.randint(1, 5), pick.randint(1, 2), [fibre], f"lit {fibre}")
            for fibre in (1, 2)
        ]
        width = pick.randint(2, 4)
        demands = traffic(demand("AB", 2, slots=width))
        plan = rwa.plan(NETWORK, demands, existing=lit, refine=False)

        assert all(one.fibres for one in plan.lightpaths), seed
        assert not crowded_places([*plan.lightpaths, *lit], "duplex"), seed
        fewest_blocked, highest_slot = best_by_brute_force(lit, width, 2)
        summary = plan.summary
        assert summary.blocked_bound <= fewest_blocked <= summary.blocked, seed
        if fewest_blocked == 0:
            assert summary.lower_bound <= highest_slot, seed
        if summary.optimal:
            assert (summary.blocked, summary.highest_slot) == (fewest_blocked, highest_slot), seed
    assert crowded_by_attempt.count({"AB"}) >= 5
