"""Diverse demands keep apart, and give way only where they must."""

from dataclasses import replace

import pytest
from restored_plans import path, plan_of, riding, trunk
from rings import demand, ring, traffic

import rwa
from rwa import Demand, Equipment, Mode
from rwa.errors import InputError
from rwa.model import Blocked

DUCT = {"srlg": ("duct",)}
RING = ring(4, AB=DUCT, CD=DUCT)
EQUIPMENT = Equipment((Mode("100G", 100, 50),))


def pair(first, second, diversity, **fields):
    """The demands `one` and `two`, between the ends of these routes."""
    two = Demand("two", second[0], second[-1], diverse_from=("one",), diversity=diversity, **fields)
    return traffic(Demand("one", first[0], first[-1]), two)


@pytest.mark.parametrize(
    ("first", "second", "diversity", "shared"),
    [
        ("AB", "ABC", "link", "link AB"),
        ("AB", "CD", "link", None),
        ("AB", "CD", "srlg", "SRLG duct"),
        ("AB", "CD", "node", None),
        ("ABC", "ADC", "node", None),
        ("AB", "BC", "node", None),
        ("ADC", "ABC", "srlg", "SRLG duct"),
    ],
)
def test_diverse_working_paths_share_nothing(first, second, diversity, shared):
    demands = pair(first, second, diversity)
    plan = plan_of(demands, [path("one", first, 1), path("two", second, 2)])
    fault = f"two must be {diversity}-diverse from one, but their working paths share {shared}"
    assert rwa.verify(RING, demands, plan) == ([fault] if shared else [])


def test_a_node_diverse_path_keeps_off_an_end_that_is_not_its_own():
    topology = replace(RING, links=(*RING.links, rwa.Link("BD", "B", "D")))
    across = rwa.Lightpath("two", 1, "working", 1, ("B", "D"), ("BD",))
    demands = pair("ABC", "BD", "node")
    (fault,) = rwa.verify(topology, demands, plan_of(demands, [path("one", "ABC", 1), across]))
    assert fault.endswith("share node B")


def test_a_backup_is_free():
    demands = pair("AB", "AB", "link", protection="link")
    paths = [path("one", "AB", 1), path("two", "ADCB", 1), path("two", "AB", 2, role="backup")]
    assert rwa.verify(RING, demands, plan_of(demands, paths)) == []


@pytest.mark.parametrize("protection", ["none", "link"])
@pytest.mark.parametrize("loser", ["one", "two"])
@pytest.mark.parametrize(
    ("diversity", "truth"), [("link", "capacity"), ("srlg", "no-disjoint-path")]
)
def test_a_request_gives_way_only_if_no_route_keeps_apart(diversity, truth, loser, protection):
    demands = pair("AB", "AB", diversity)
    listed = (replace(d, protection=protection) if d.id == loser else d for d in demands.demands)
    demands = traffic(*listed)
    (winner,) = {"one", "two"} - {loser}
    for reason in "capacity", "no-disjoint-path":
        plan = plan_of(demands, [path(winner, "AB", 1)], blocked=(Blocked(loser, 1, reason),))
        assert bool(rwa.verify(RING, demands, plan)) == (reason != truth)


def test_a_request_that_gives_way_is_not_impossible():
    demands = pair("AB", "AB", "srlg")
    plan = plan_of(
        demands, [path("one", "AB", 1)], blocked=(Blocked("two", 1, "no-disjoint-path"),)
    )
    plan = replace(plan, summary=replace(plan.summary, blocked_bound=1))
    (fault,) = rwa.verify(RING, demands, plan)
    assert fault.startswith("summary.blocked_bound says 1")


def test_lit_units_that_break_their_diversity_are_refused():
    lit = [path("one", "AB", 1), path("two", "CD", 1)]
    with pytest.raises(InputError, match="already lit: two must be srlg-diverse from one"):
        rwa.plan(RING, pair("AB", "CD", "srlg"), existing=lit)


def test_diverse_clients_share_no_trunk_even_if_they_are_lit():
    other = Demand("other", "A", "B", client="10GE", diverse_from=("ab",))
    demands = traffic(demand("AB", client="10GE"), other)
    services = riding("ab", 1, "T1"), riding("other", 1, "T1")
    plan = plan_of(demands, [trunk("T1", "AB", 1, "100G")], services=services, equipment=EQUIPMENT)
    (fault,) = rwa.verify(RING, demands, plan, equipment=EQUIPMENT)
    assert fault.endswith("share SRLG duct, link AB")
    with pytest.raises(InputError, match="already lit: other must be srlg-diverse from ab"):
        rwa.plan(RING, demands, existing=plan, equipment=EQUIPMENT)
