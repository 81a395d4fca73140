"""`rwa.rollout_study`, on a ring where each period can be worked out on paper."""

import logging
from dataclasses import replace

import pytest
from rings import demand, lightpath, ring, traffic

import rwa
from rwa import Demand, Equipment, Mode
from rwa.report.rollout_findings import rollout_findings
from rwa.studies.schedule import schedule

ONE_MODE = Equipment((Mode("100G", 100, 50, cost=3),))


def rollout(topology, *demands, **options):
    return rwa.rollout_study(topology, traffic(*demands), jobs=1, effort=0.05, **options)


def each(study, figure_of):
    return [figure_of(period) for period in study.periods]


def bought(period):
    return {(one.site, one.mode): one.bought for one in period.purchases if one.bought}


def counts(*demands, growth=0, periods=None):
    by_period = schedule(traffic(*demands), growth, periods)
    return {n: {one.id: one.count for one in own.demands} for n, own in by_period.items()}


def with_nodes(topology, **fields):
    return replace(topology, nodes=tuple(replace(node, **fields) for node in topology.nodes))


def test_the_periods_run_until_the_last_demand_has_started_or_ended():
    dated = demand("AB"), demand("BC", period=2028), demand("CD", period=2027, until=2028)
    assert counts(*dated) == {
        2027: {"ab": 1, "cd": 1},
        2028: {"ab": 1, "bc": 1, "cd": 1},
        2029: {"ab": 1, "bc": 1},
    }
    assert list(counts(*dated, periods=2)) == [2027, 2028]


def test_growth_compounds_from_the_stated_amount_in_a_demands_first_period():
    grown = counts(demand("AB", 100, period=1), demand("BC", 10, period=2), growth=0.1, periods=3)
    assert grown == {1: {"ab": 100}, 2: {"ab": 110, "bc": 10}, 3: {"ab": 121, "bc": 11}}
    assert [own["ab"] for own in counts(demand("AB"), growth=0.3, periods=4).values()] == [
        1,
        2,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({}, {}, "more than one period"),
        ({"period": 2030}, {}, "more than one period"),
        ({}, {"growth": 0.3}, "needs --periods"),
        ({}, {"growth": 30, "periods": 2}, "at most 1,000%"),
        ({}, {"growth": -1, "periods": 2}, "above -100%"),
        ({}, {"growth": float("nan"), "periods": 2}, "--growth must be"),
        ({}, {"periods": 0}, "from 1 to 100"),
        ({"period": 1, "until": 2030}, {}, "limit of 100 periods"),
        ({}, {"growth": 9, "periods": 9}, "period 8: the traffic"),
    ],
)
def test_an_unsound_schedule_is_refused(fields, options, message):
    with pytest.raises(rwa.InputError, match=message):
        rollout(ring(4), demand("AB", **fields), **options)


def test_what_is_retired_makes_room_and_what_was_blocked_is_offered_again():
    stranger = lightpath("other", "CD", 1)
    demands = demand("AB", until=1, priority=1), Demand("late", "A", "B")
    study = rollout(ring(1), *demands, existing=[stranger])
    first, second = study.periods
    assert [(entry.demand, entry.count) for entry in first.plan.blocked] == [("late", 1)]
    assert [one.demand for one in second.retired.lightpaths] == ["ab"]
    assert [(one.demand, one.path) for one in second.added.lightpaths] == [("late", ("A", "B"))]
    assert [one.demand for one in second.plan.unlisted] == ["other"]
    assert (study.first_blocking, study.cost) == (first, None)
    assert {link.link for link in first.bottlenecks} == {"AB", "CD"}


def test_a_demand_that_shrinks_gives_up_its_unlisted_and_then_its_highest_lightpaths():
    lit = [
        lightpath("ab", "AB", wavelength, unit) for unit, wavelength in enumerate((7, 2, 9, 1), 1)
    ]
    lit[2] = replace(lit[2], pinned=True)
    study = rollout(ring(9), demand("AB", 3), existing=lit, growth=-0.5, periods=3)
    assert each(study, lambda p: [one.wavelength for one in p.retired.lightpaths]) == [
        [],
        [7, 1],
        [2],
    ]
    assert each(study, lambda period: period.added.lightpaths) == [(), (), ()]


def test_a_lightpath_that_is_lit_before_its_demand_starts_is_kept_and_owned():
    demands = demand("CD", period=1), demand("AB", period=2)
    study = rollout(ring(4), *demands, existing=[lightpath("ab", "AB", 3)], equipment=ONE_MODE)
    assert each(study, bought) == [{("C", "100G"): 1, ("D", "100G"): 1}, {}]
    assert each(study, lambda period: period.idle) == [0, 0]


def test_a_freed_transceiver_is_used_again_only_at_its_own_site():
    demands = demand("AB", 2, until=1), demand("BC", 3, period=2), demand("AD", period=3)
    study = rollout(ring(4), *demands, equipment=ONE_MODE)
    assert each(study, bought) == [
        {("A", "100G"): 2, ("B", "100G"): 2},
        {("B", "100G"): 1, ("C", "100G"): 3},
        {("D", "100G"): 1},
    ]
    assert each(study, lambda p: (p.reused, p.idle, p.cost)) == [(0, 0, 12), (2, 2, 12), (1, 1, 3)]
    assert study.cost == 27


def test_regenerators_and_spares_are_bought_and_used_again():
    """A--B is restored over D and C, and regenerates at both."""
    short = Equipment((Mode("100G", 100, 50, max_km=100),))
    demands = demand("AB", until=1, restoration="link"), demand("CD", 3, period=2)
    study = rollout(with_nodes(ring(4), regenerate=True), *demands, equipment=short)
    first, second = (list(bought(period).values()) for period in study.periods)
    assert (first, second) == ([1, 1, 2, 2], [1, 1])
    assert not study.periods[1].lit.restoration


def test_a_trunk_is_retired_with_its_last_client():
    demands = (
        Demand("short", "A", "B", 4, client="10GE", until=1),
        Demand("long", "A", "B", 2, client="10GE", until=2),
        demand("CD", period=1),
    )
    study = rollout(ring(4), *demands)
    assert each(study, lambda p: (p.retired.clients, len(p.retired.lightpaths))) == [
        (0, 0),
        (4, 0),
        (2, 1),
    ]
    assert each(study, lambda period: period.summary.trunks) == [2, 2, 1]


def test_switching_is_bought_only_beyond_what_the_site_has_had():
    equipment = replace(ONE_MODE, switch_cost=1)
    demands = (
        demand("AB", client="10GE"),
        demand("BC", client="10GE"),
        Demand("first", "A", "C", 2, client="10GE", period=2, until=2),
        Demand("second", "A", "C", 3, client="10GE", period=3),
    )
    dated = replace(demands[0], period=1), *demands[1:]
    study = rollout(ring(4), *dated, equipment=equipment, switch="B")
    assert each(study, lambda p: [(one.site, one.bought_gbps) for one in p.switching]) == [
        [],
        [("B", 20)],
        [("B", 10)],
    ]
    assert (study.transceiver_cost, study.switching_cost, study.cost) == (12, 0.3, 12.3)


def test_diversity_holds_only_while_both_demands_are_needed():
    demands = Demand("one", "A", "B", until=1), Demand("two", "A", "B", diverse_from=("one",))
    first, second = rollout(ring(4), *demands).periods
    assert sorted(len(one.links) for one in first.plan.lightpaths) == [1, 3]
    assert [one.diverse_from for one in second.demands.demands] == [()]


def scattered(**options):
    """A--C finds no wavelength that is free on both AB and BC, and may not go round by D."""
    lit = [lightpath("ab", "AB", 1), lightpath("bc", "BC", 2)]
    demands = demand("AB", period=1), demand("BC"), demand("AC", period=2, avoid=("D",))
    return rollout(ring(2), *demands, existing=lit, **options)


def test_moves_cure_blocking_that_a_fresh_plan_would_not_have():
    fixed = scattered()
    assert each(fixed, lambda p: (p.summary.spectrum, p.fresh.lower_bound)) == [(2, 1), (2, 2)]
    assert fixed.first_blocking.number == 2
    assert "--max-moves may help" in rollout_findings(fixed).sentences[1]
    moved = scattered(max_moves=1)
    assert each(moved, lambda period: len(period.plan.moves)) == [0, 1]
    assert moved.first_blocking is None


def test_moves_on_the_flexible_grid_leave_a_pinned_lightpath_where_it_is():
    lit = [
        replace(lightpath("ab", "AB", 1), slots=1, pinned=True),
        replace(lightpath("bc", "BC", 2), slots=1),
        replace(lightpath("cd", "CD", 1), slots=1),
    ]
    demands = (
        demand("AB", period=1),
        demand("BC"),
        demand("CD"),
        demand("AC", period=2, avoid=("D",)),
    )
    study = rollout(replace(ring(2), grid="flexible"), *demands, existing=lit, max_moves=2)
    assert each(study, lambda period: [move.demand for move in period.plan.moves]) == [[], ["bc"]]
    assert not any(one.fibres for one in study.periods[1].plan.lightpaths)


def test_blocking_that_no_fresh_plan_avoids_is_proved():
    """Two links leave A, so four lightpaths fit."""
    study = rollout(
        ring(2, BC={"capacity": 9}, CD={"capacity": 9}), demand("AC", 3), growth=1, periods=2
    )
    period = study.first_blocking
    assert (period.number, period.blocked_for_capacity, period.fresh.blocked_bound) == (2, 2, 2)
    assert {(link.link, link.proved) for link in period.bottlenecks} >= {("AB", True), ("DA", True)}
    assert "would block too (at least 2)" in rollout_findings(study).sentences[1]


def test_a_request_beyond_reach_is_not_a_lack_of_capacity():
    study = rollout(ring(4), demand("AC", max_km=150), demand("AB"), growth=1, periods=2)
    assert study.first_blocking is None
    assert "other reasons than capacity: up to 2" in rollout_findings(study).sentences[-1]


def test_a_notice_is_given_once(caplog):
    equipment = Equipment((*ONE_MODE.modes, Mode("wide", 400, 75)))
    with caplog.at_level(logging.WARNING, "rwa"):
        rollout(ring(9), demand("AB"), equipment=equipment, growth=1, periods=3)
    assert sum("modes left out" in message for message in caplog.messages) == 1


class StopIn(rwa.Monitor):
    def __init__(self, period):
        super().__init__()
        self.stage = f"Period {period}:"

    def progress(self, stage, done, total, note=""):
        if stage.startswith(self.stage):
            self.stop.set()


def test_a_stop_gives_the_finished_periods():
    study = rollout(ring(9), demand("AC"), growth=1, periods=4, monitor=StopIn(3))
    assert (each(study, lambda period: period.number), study.length) == ([1, 2], 4)
    assert rollout_findings(study).sentences[0] == "Stopped after 2 of 4 periods."
    with pytest.raises(KeyboardInterrupt):
        rollout(ring(9), demand("AC"), growth=1, periods=4, monitor=StopIn(1))
