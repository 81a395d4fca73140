"""The search of `rwa defragment`: the lowest highest wavelength or slot, then the fewest moves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.moving.descent import Descent
from rwa.solver.moving.guide import guide_for
from rwa.solver.moving.merging import merged
from rwa.solver.moving.migration import migrate
from rwa.solver.moving.network import MovingNetwork, NumberedMove
from rwa.solver.moving.precedence import lowering
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.moving.repacking import repacked, targets_near


class Procedure(NamedTuple):
    """Moves, and what they achieve. Of two procedures, the one with the lower `rank` is better."""

    highest: int
    moves: list[NumberedMove]

    @property
    def rank(self) -> tuple[int, int]:
        return self.highest, len(self.moves)


class Defragmentation:
    """There is no search below `floor`, which is a bound on the highest wavelength or slot."""

    def __init__(
        self, context: Context, problem: MovingProblem, floor: int, max_moves: int | None
    ) -> None:
        self._context = context
        self._params = context.params.moving
        self._problem = problem
        self._network = MovingNetwork(problem)
        self._first_tops = self._network.tops.copy()
        self._first_highest = self._network.highest
        self._most_moves = math.inf if max_moves is None else max_moves
        self._floor = max(floor, Bounds(context, problem.floor, seek_cuts=False).wavelengths)
        self._guide = guide_for(context, self._floor)
        self._work = 0
        self._most_work = self._params.work_for(problem.count, context.budget.effort)
        self.best = Procedure(self._first_highest, [])

    @property
    def moves(self) -> list[NumberedMove]:
        return self.best.moves

    def by_trees(self) -> None:
        """Descend again and again, each time aiming just below the best so far, or at it."""
        params = self._params
        network = self._network
        for number in range(params.descents):
            if self._is_done() or (number and self._work > params.restart_share * self._most_work):
                return
            turn, is_below = divmod(number, 2)
            aim = max(self.best.highest - is_below, self._floor) if number else self._floor
            network.go_back_to(0)
            descent = Descent(self._context, network, self._guide, varied=turn % 2 == 1)
            most_moves = params.overshoot * self._most_moves
            descent.run(aim, self._floor, most_moves, self._most_work - self._work)
            self._work += descent.work
            self._offer(network.moves)

    def by_migration(self) -> None:
        """Repack the best so far. Go there after all its moves, and after the prompt ones."""
        context = self._context
        network = self._network
        for _ in range(self._params.draws if self._problem.has_ties else 1):
            has_moves_left = len(self.best.moves) * self._params.overshoot < self._most_moves
            if self.best.highest <= self._floor or not (
                has_moves_left and context.budget.running()
            ):
                return
            moves = self.best.moves
            network.carry_out(moves)
            effort = context.budget.scaled(self._params.repacking_effort)
            packing = repacked(context._replace(budget=effort), network)
            if packing is None:
                return
            for kept in len(moves), self._prompt(moves):
                network.go_back_to(kept)
                if migrate(network, targets_near(network, packing), context.rng):
                    self._offer(network.moves)

    def down_to(self, goal: int) -> list[NumberedMove]:
        """Those of the best moves that it takes to reach a higher goal."""
        return self._shortest(self.best.moves, goal)

    def _is_done(self) -> bool:
        """It is if no procedure can be better: each lightpath above a level takes a move."""
        best = self.best
        can_go_lower = (
            best.highest > self._floor and self._above(best.highest - 1) <= self._most_moves
        )
        can_be_shorter = len(best.moves) > self._above(best.highest)
        return not (can_go_lower or can_be_shorter) or not self._context.budget.running()

    def _above(self, level: int) -> int:
        return int(np.count_nonzero(self._first_tops > level))

    def _offer(self, moves: Sequence[NumberedMove]) -> None:
        """Keep the most that these moves achieve within the limit, if that is the best so far."""
        goal = min(self._highest_after_each(moves))
        shortest = self._shortest(moves, goal)
        while len(shortest) > self._most_moves:
            levels = list(self._highest_after_each(shortest))
            within_limit = min(levels[: int(self._most_moves) + 1])
            # Without the moves for the last levels, more of the others can be merged.
            goal = max(within_limit - 1, goal + 1)
            shortest = self._shortest(shortest, goal)
        found = Procedure(min(self._highest_after_each(shortest)), shortest)
        self.best = min(self.best, found, key=lambda procedure: procedure.rank)

    def _shortest(self, moves: Sequence[NumberedMove], goal: int) -> list[NumberedMove]:
        problem = self._problem
        shorter = lowering(problem, moves, goal)
        while True:
            before = len(shorter)
            shorter = lowering(problem, merged(problem, shorter, self._prompt(shorter)), goal)
            if len(shorter) == before:
                return shorter

    def _prompt(self, moves: Sequence[NumberedMove]) -> int:
        """How many of the first moves are not put off to make a long list shorter.

        They are those that bring the first half of its gain.
        """
        if len(moves) <= self._params.short_list:
            return 0
        levels = np.fromiter(self._highest_after_each(moves), np.int64)
        return int(np.argmax(2 * levels <= levels[0] + levels.min()))

    def _highest_after_each(self, moves: Sequence[NumberedMove]) -> Iterator[int]:
        """Starting with the highest wavelength or slot before any move."""
        floor = self._problem.floor
        tops = self._first_tops.copy()
        yield self._first_highest
        for move in moves:
            tops[move.lightpath] = move.new.layer + self._problem.width[move.lightpath]
            yield max(int(tops.max()), floor)
