"""The driver of every search: numbered rounds, each with its own random numbers, and their best."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Event, Lock

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.objective import Objective
from rwa.solver.core.solution import Solution

Round = Callable[[Context, int], Solution]  # takes the number of the round, and gives its result
BEFORE_ROUNDS = -1  # stands for the number of a solution that no round gave


class MultiStart:
    """Holds the best solution of one search. Its methods may run on several threads."""

    def __init__(self, context: Context, bounds: Bounds, first: Solution) -> None:
        self.context = context
        self.bounds = bounds
        self.best = first
        self._best_number = BEFORE_ROUNDS
        self._latest_wins = False  # among equals, so that a long search keeps moving
        self._lock = Lock()

    @property
    def finished(self) -> bool:
        return self.bounds.are_met(self.best)

    def offer(self, solution: Solution, number: int = BEFORE_ROUNDS) -> bool:
        """Keep a round's result if it is the best so far, and return whether it is."""
        with self._lock:
            is_better = self._rank(solution, number) < self._rank(self.best, self._best_number)
            if is_better:
                self.best = solution
                self._best_number = number
        return is_better

    def play(self, one_round: Round, numbers: Iterable[int], side_by_side: bool = False) -> None:
        """Play rounds until the bounds are met.

        Rounds that are played side by side may read `best` only under a time limit. Otherwise
        the plan would depend on which of them ends first, and not just on the seed.
        """
        budget = self.context.budget
        self._latest_wins = side_by_side and budget.timed
        budget = replace(budget, done=Event(), jobs=budget.jobs if side_by_side else 1)

        def play_and_offer(number: int) -> bool:
            rng = np.random.default_rng([self.context.seed, number])
            self.offer(one_round(self.context._replace(budget=budget, rng=rng), number), number)
            if self.finished and budget.timed:
                budget.done.set()
            return self.finished

        if not self.finished:
            budget.run_rounds(play_and_offer, numbers)

    def _rank(self, solution: Solution, number: int) -> tuple[Objective, int]:
        """Lower is better.

        Length does not count between solutions that meet the bounds. The earliest of them wins,
        since the later rounds may never be played.
        """
        objective = self.context.instance.objective(solution)
        if self.bounds.are_met(solution):
            objective = objective._replace(length=-1)
        return objective, -number if self._latest_wins else number
