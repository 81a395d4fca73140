"""Rounds on several threads, and stopping early."""

import threading
from collections import Counter
from pathlib import Path

import pytest
from contexts import context_of
from random_problems import random_problem
from rings import demand, ring, traffic

import rwa
from rwa.formats import plan_to_json
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.construct.first_fit import first_fit
from rwa.solver.improve.ejection_search import EjectionSearch
from rwa.solver.minsum.min_sum import MinSum
from rwa.solver.strategies.multistart import MultiStart
from rwa.studies.generate import generate_demands

GEANT = rwa.load_topology(Path(__file__).parents[2] / "topologies" / "geant.yaml")


def test_the_earliest_round_that_meets_the_bounds_wins_whichever_ends_first():
    context = context_of(ring(4), traffic(demand("AB")), jobs=2)
    results = [first_fit(context).solution for _ in range(2)]
    search = MultiStart(context, Bounds(context), context.instance.new_solution())

    def play(_, number):
        while number == 0 and search.best is not results[1]:
            assert not context.budget.monitor.stop.wait(0.001)
        return results[number]

    search.play(play, range(2), side_by_side=True)
    assert search.best is results[0]


def test_a_seed_gives_one_plan_however_many_threads_play_its_rounds():
    class Threads(rwa.Monitor):
        def progress(self, stage, *_):
            if stage == "search":
                seen.add(threading.get_ident())

    demands, plans = generate_demands(GEANT, "random", 60, 2, "duplex"), set()
    for jobs in (1, 3):
        seen = set()
        plans.add(plan_to_json(rwa.disjoint_paths(GEANT, demands, jobs=jobs, monitor=Threads())))
        assert min(len(seen), 2) == min(jobs, 2)
    assert len(plans) == 1


class Impatient(rwa.Monitor):
    def __init__(self, after):
        super().__init__()
        self.left = after

    def progress(self, *_):
        self.left -= 1
        if self.left < 0:
            self.stop.set()


@pytest.mark.parametrize("after", [0, 1, 3, 10, 40])
@pytest.mark.parametrize("solve", [rwa.plan, rwa.disjoint_paths])
def test_a_stopped_run_gives_a_valid_plan(solve, after):
    topology, demands, _ = random_problem(after, nodes=14, demands=40, capacity=4)
    monitor = Impatient(after)
    plan = solve(topology, demands, monitor=monitor, time_limit=5)
    assert plan.interrupted == monitor.stop.is_set()
    assert rwa.verify(topology, demands, plan) == []


@pytest.mark.parametrize("after", [2, 6, 30])
@pytest.mark.parametrize("solve", [rwa.plan, rwa.disjoint_paths])
def test_no_more_work_starts_after_a_stop(solve, after, monkeypatch):
    monitor, work = Impatient(after), Counter()

    def counting(real):
        return lambda *args: work.update([monitor.stop.is_set()]) or real(*args)

    for owner, name in (MinSum, "sweep"), (EjectionSearch, "bid"), (EjectionSearch, "shorten"):
        monkeypatch.setattr(owner, name, counting(getattr(owner, name)))
    demands = generate_demands(GEANT, "random", 300, 2, "duplex")
    assert solve(GEANT.with_capacity(12), demands, monitor=monitor, jobs=1).interrupted
    assert work[False] > 0 and work[True] <= 1  # a slice may follow the report that stopped it
