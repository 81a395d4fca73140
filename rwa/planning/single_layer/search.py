"""Improving on one run for a single wavelength: restarts and local search."""

import itertools
from dataclasses import replace
from threading import Event, Lock

import numpy as np

from rwa.edp.minsum import Schedule
from rwa.planning import drafts
from rwa.planning.bounding.claims import Claims
from rwa.planning.layers import Job
from rwa.planning.refinement import STYLES, Refiner
from rwa.planning.rounds import run_rounds
from rwa.planning.single_layer.run import LARGE, run_min_sum
from rwa.planning.top_up import top_up_by_priority
from rwa.routing.legs import UNPLACED, Legs
from rwa.routing.trees import distances

ROUNDS, REGIONS = 4, 4  # restarts by default, and regions solved again in each


class Search:
    """Restarts, each followed by local search: regions solved again, then ejection."""

    def __init__(self, job: Job, claims: Claims, schedule: Schedule, seed: int) -> None:
        self.job = job._replace(clock=replace(job.clock, done=Event()))
        self.claims, self.schedule, self.seed, self.lock = claims, schedule, seed, Lock()
        self.results: dict[int, Legs] = {-1: job.legs}

    def run(self, jobs: int) -> Legs:
        """The best of the rounds, up to the first that cannot be beaten, whatever `jobs` is."""
        job, clock = self.job, self.job.clock
        if not self._is_unbeatable(job.legs):
            numbers = itertools.count() if clock.timed else range(ROUNDS)
            run_rounds(self._play, numbers, job.problem.affordable(jobs), clock)
        results = [self.results[number] for number in sorted(self.results)]
        return next(filter(self._is_unbeatable, results), None) or min(results, key=self._rank)

    def _play(self, number: int) -> bool:
        clock, rng = self.job.clock, np.random.default_rng([self.seed, number])
        clock.progress("search", number, max(ROUNDS, number + 1))
        job, schedule = self.job._replace(rng=rng, clock=clock.silenced()), self.schedule
        if clock.timed and number % 2:
            with self.lock:
                job = job._replace(legs=min(reversed(self.results.values()), key=self._rank))
        elif number:
            job = job._replace(legs=job.problem.new_legs())
            run_min_sum(
                job,
                replace(schedule, rate=schedule.rate * rng.uniform(0.3, 1.5)),
                rng.uniform(3, 6),
            )
            job = job._replace(legs=top_up_by_priority(job))
        for _ in range(REGIONS):
            if clock.running() and not self._is_unbeatable(job.legs):
                job = job._replace(legs=self._solve_region(job))
        if not self._is_unbeatable(job.legs) and job.problem.size <= LARGE:
            refiner = Refiner(self.claims, STYLES[number % len(STYLES)])
            job = job._replace(legs=refiner.serve(job, 20 * job.problem.size + 1e6))
        with self.lock:
            self.results[number] = job.legs
            if clock.timed:
                self.results = {number: min(reversed(self.results.values()), key=self._rank)}
        if self._is_unbeatable(job.legs) and clock.timed:
            clock.done.set()
        return self._is_unbeatable(job.legs)

    def _solve_region(self, job: Job) -> Legs:
        """Lift the paths nearest to a blocked request's end, and pass messages in the space."""
        graph, rules, legs, placed = (
            job.problem.graph,
            job.problem.rules,
            job.legs.copy(),
            job.legs.placed,
        )
        task = legs.task[job.rng.choice(np.flatnonzero(legs.layer < 0))]
        centre = job.rng.choice([rules.source[task], rules.target[task]], 1)
        away = distances(graph, job.rng.uniform(1, 2, graph.channels), centre)[0]
        leg, arc = legs.steps(placed)
        nearest = np.full(len(legs.task), np.inf)
        np.minimum.at(nearest, leg, away[graph.head[arc]])
        lifted = int(len(placed) * job.rng.uniform(0.2, 0.7)) + 1
        legs.layer[np.argsort(nearest, kind="stable")[:lifted]] = UNPLACED
        legs.drop_halves()
        schedule = replace(
            self.schedule, rate=self.schedule.rate * 4, most_sweeps=self.schedule.most_sweeps // 4
        )
        run_min_sum(job._replace(legs=legs), schedule, job.rng.uniform(3, 6))
        legs = top_up_by_priority(job._replace(legs=legs))
        return legs if self._rank(legs)[:-1] <= self._rank(job.legs)[:-1] else job.legs

    def _rank(self, legs: Legs) -> tuple[float, ...]:
        return drafts.rank(self.job.problem, self.job.layers, legs)

    def _is_unbeatable(self, legs: Legs) -> bool:
        return not any(self.claims.could_serve_more(legs, p) for p in self.job.problem.priorities)
