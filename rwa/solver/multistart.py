"""The driver of every search: numbered rounds, each with its own random numbers, and their best."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Event, Lock

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution

Round = Callable[[Context, int], Solution]  # from its number to its result


class MultiStart:
    """Holds the best solution so far. Its methods may run on several threads."""

    def __init__(self, context: Context, bounds: Bounds, seed: int, first: Solution) -> None:
        self.context, self.bounds, self.seed, self.lock = context, bounds, seed, Lock()
        self.best, self._number = first, -1
        self._latest_wins = False  # among equals, so that a long search keeps moving

    @property
    def finished(self) -> bool:
        return self.bounds.are_met(self.best)

    def offer(self, solution: Solution, number: int) -> bool:
        """Keep a round's result if it is the best, in whatever order the rounds end."""
        with self.lock:
            if better := self._rank(solution, number) < self._rank(self.best, self._number):
                self.best, self._number = solution, number
        return better

    def run(self, play: Round, numbers: Iterable[int], side_by_side: bool) -> None:
        """Play rounds until the bounds are met.

        Side by side, rounds that are not timed must not read `best`, so that a seed gives one plan.
        """
        budget = self.context.budget
        self._latest_wins = side_by_side and budget.timed
        budget = replace(budget, done=Event(), jobs=budget.jobs if side_by_side else 1)

        def one_round(number: int) -> bool:
            rng = np.random.default_rng([self.seed, number])
            self.offer(play(self.context._replace(budget=budget, rng=rng), number), number)
            if self.finished and budget.timed:
                budget.done.set()
            return self.finished

        if not self.finished:
            budget.run_rounds(one_round, numbers)

    def _rank(self, solution: Solution, number: int) -> tuple[float, ...]:
        """Of those that meet the bounds the first wins, since later rounds may never be played."""
        *counts, length = self.context.instance.objective(solution)
        return (
            *counts,
            -1 if self.bounds.are_met(solution) else length,
            -number if self._latest_wins else number,
        )
