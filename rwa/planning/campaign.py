"""How the effort is spent: a few drafts, then rounds of refinement and fresh starts."""

import itertools
from dataclasses import replace
from threading import Event, Lock

import numpy as np

from rwa.edp.minsum import Schedule
from rwa.planning import drafts
from rwa.planning.bounding.claims import Claims
from rwa.planning.drafts import Draft, rank
from rwa.planning.layers import HURRIED, Job
from rwa.planning.pricing import Recipe
from rwa.planning.refinement import STYLES, Refiner
from rwa.planning.rounds import run_rounds
from rwa.routing.legs import Legs

SLOW = Schedule(1e-4, most_sweeps=330, patience=3)
RECIPES = (
    Recipe(),
    Recipe(sharpness=16.0, passes=4, gain=2.0, power=1.25, schedule=SLOW),
    Recipe(sharpness=6.0, floor=0.1, passes=1, gain=1.5, power=1.25),
    Recipe(floor=0.01, passes=4, gain=2.5, power=1.1, schedule=SLOW),
    Recipe(sharpness=8.0, floor=0.1, gain=0.6, power=1.6),
)
# Work is counted, not timed, so that a seed gives one plan. A second is roughly 2e8 of it.
WORK_A_LEG = 200_000
PROTECTED_WORK = 8  # a protected leg counts as this many more, since pairs are slow to move
LEAST_WORK, MOST_WORK = 20_000_000, 1_200_000_000
WORK_AN_ARC_SWEEP = 200
WORK_AN_ARC_PRICED = 60  # for each layer, and each task that needs a search of its own
WORK_A_LAYER = 300_000
DRAFTS, DRAFT_WORK = 3, 250_000_000  # more than one is built only while they are this cheap
ROUNDS = 6


class Campaign:
    """Holds the best legs so far. Its methods may run on several threads."""

    def __init__(self, job: Job, claims: Claims, seed: int, effort: float) -> None:
        self.job, self.claims, self.seed, self.effort = job, claims, seed, effort
        self.lock = Lock()
        self.draft = self._draft(job, 0, short=claims.wavelengths.short)
        self.draft_work = self._cost(self.draft)
        self.best = self.draft.legs
        for number in range(1, min(DRAFTS, int(effort * DRAFT_WORK / self.draft_work) + 1)):
            if self._is_unbeatable() or not job.clock.running():
                break
            draft = self._draft(job, number, short=bool((self.best.layer < 0).any()))
            if self._offer(draft.legs):
                self.draft = draft

    def refine(self, jobs: int) -> Legs:
        """Play the fixed rounds, or with a time limit as many as fit, until the bound is met."""
        job, clock, effort = self.job, self.job.clock, self.effort
        weight = len(job.legs.task) + PROTECTED_WORK * (job.legs.partner >= 0).sum()
        budget = effort * np.clip(WORK_A_LEG * weight, LEAST_WORK, MOST_WORK)
        share = budget / ROUNDS
        self._play(job, 0, share / 2)
        if not self._is_unbeatable():
            self.claims.tighten(self.best, job.layers, effort, clock)
        if not clock.timed:
            for number in range(1, ROUNDS if effort >= HURRIED else 2):
                if not self._is_unbeatable() and clock.running():
                    fresh = number % 2 == 0 and self.draft_work < 2 * share
                    self._play(job, number, share, recipe=number // 2 if fresh else None)
        elif not self._is_unbeatable():
            self._race(max(share, LEAST_WORK), jobs)
        return self.best

    def _race(self, work: float, jobs: int) -> None:
        clock = replace(self.job.clock, done=Event())
        job, seconds = self.job._replace(clock=clock.silenced()), clock.seconds_left

        def play(number: int) -> bool:
            note = f"{len(job.layers.in_use(self.best))} wavelengths"
            clock.progress("refinement", seconds - clock.seconds_left, seconds, note)
            if number == ROUNDS:  # perhaps it is the bound that falls short
                self.claims.tighten(self.best, job.layers, 10 * self.effort, job.clock)
            recipe = number // 2 if number % 2 == 0 else None
            self._play(job, number, work * min(max(1, number / ROUNDS), 20), recipe)
            if self._is_unbeatable():
                clock.done.set()
            return clock.done.is_set()

        run_rounds(play, itertools.count(1), job.problem.affordable(jobs), clock)

    def _play(self, job: Job, number: int, work: float, recipe: int | None = None) -> None:
        """Refine the best legs, or a fresh draft by the given recipe."""
        job = job._replace(legs=self.best, rng=np.random.default_rng([self.seed, number]))
        if recipe is not None:
            short = bool((self.best.layer < 0).any()) and (
                self.claims.wavelengths.short or recipe % 2 == 0
            )
            job = job._replace(legs=self._draft(job, recipe, short).legs)
        self._offer(Refiner(self.claims, STYLES[number % len(STYLES)]).improve(job, work))

    def _draft(self, job: Job, number: int, short: bool) -> Draft:
        job, recipe = job._replace(legs=job.problem.new_legs()), RECIPES[number % len(RECIPES)]
        if self.effort < HURRIED:
            recipe = replace(recipe, passes=1, schedule=recipe.schedule.hurried(2))
        if short:
            return drafts.most_requests(job, recipe)
        return drafts.fewest_wavelengths(job, recipe, self.claims.wavelengths.value)

    def _cost(self, draft: Draft) -> int:
        problem, sweeps = self.job.problem, sum(layer.sweeps for layer in draft.layers)
        pricing = WORK_AN_ARC_PRICED * problem.graph.arcs * int(problem.rules.intricate.sum())
        layers = (WORK_A_LAYER + pricing) * (len(draft.layers) + 1)
        return WORK_AN_ARC_SWEEP * sweeps * problem.graph.arcs + layers

    def _offer(self, legs: Legs) -> bool:
        """Keep these legs if they are the best so far."""
        problem, layers = self.job.problem, self.job.layers
        with self.lock:
            better = rank(problem, layers, legs) < rank(problem, layers, self.best)
            self.best = legs if better else self.best
        return better

    def _is_unbeatable(self) -> bool:
        claims, legs = self.claims, self.best
        if any(claims.could_serve_more(legs, p) for p in self.job.problem.priorities):
            return False
        return len(self.job.layers.in_use(legs)) <= claims.fewest_wavelengths(legs)
