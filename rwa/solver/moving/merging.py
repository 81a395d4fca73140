"""Making one move of two moves of a lightpath, wherever that is safe.

The lightpath then goes straight from its first place to its last. It must do so after all that
leave the last place, and before any other takes the first.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array
from rwa.solver.moving.network import NumberedMove
from rwa.solver.moving.overlaps import Overlaps
from rwa.solver.moving.precedence import moves_by_lightpath
from rwa.solver.moving.problem import MovingProblem


class _Timed(NamedTuple):
    """A move that stands for one or more of the given ones."""

    turn: float  # its place in the order; at first, its number
    move: NumberedMove
    first: int  # the given move whose old place it has ...
    last: int  # ... and that whose new place it has


def merged(
    problem: MovingProblem, moves: Sequence[NumberedMove], prompt: int = 0
) -> list[NumberedMove]:
    """None of the first so many moves, which are to be `prompt`, is put off."""
    return _Merger(problem, moves, prompt).merge_all()


class _Merger:
    def __init__(self, problem: MovingProblem, moves: Sequence[NumberedMove], prompt: int) -> None:
        self._tied = problem.ties.tied
        self._prompt = prompt
        self._old_places = Overlaps(problem, [(move.lightpath, move.old) for move in moves])
        self._new_places = Overlaps(problem, [(move.lightpath, move.new) for move in moves])
        # [given move] the turn at which its old place is left, and its new one taken; or NaN
        self._leaves_at = np.arange(len(moves), dtype=np.float64)
        self._arrives_at = self._leaves_at.copy()
        self._own = {
            lightpath: [_Timed(number, moves[number], number, number) for number in numbers]
            for lightpath, numbers in moves_by_lightpath(moves).items()
        }

    def merge_all(self) -> list[NumberedMove]:
        """One merge can make way for another, so this goes on until a pass finds none."""
        while sum(map(self._merge_some, self._own.values())):
            pass
        kept = sorted(timed for own in self._own.values() for timed in own)
        return [timed.move for timed in kept]

    def _merge_some(self, own: list[_Timed]) -> int:
        """Merge neighbours among the moves of one lightpath. Return by how many they are fewer."""
        before = len(own)
        for index in range(len(own) - 2, -1, -1):
            pair = own[index : index + 2]
            instead = self._instead_of(*pair) if len(pair) == 2 else None
            if instead is not None:
                self._set_turns(pair, keep=False)
                self._set_turns(instead, keep=True)
                own[index : index + 2] = instead
        return before - len(own)

    def _set_turns(self, moves: list[_Timed], keep: bool) -> None:
        for timed in moves:
            self._leaves_at[timed.first] = timed.turn if keep else np.nan
            self._arrives_at[timed.last] = timed.turn if keep else np.nan

    def _instead_of(self, early: _Timed, late: _Timed) -> list[_Timed] | None:
        """One move, or no move if the second only undoes the first. None if both must stay."""
        move = early.move._replace(new=late.move.new)
        if self._has_tie_between(early, late):
            return None
        on_old_place = self._new_places.with_location(move.lightpath, move.old)
        arrivals = _between(self._arrives_at[on_old_place], early, late)
        if move.old == move.new:
            return None if len(arrivals) or early.turn < self._prompt else []
        if late.last in on_old_place:
            return None
        on_new_place = self._old_places.with_location(move.lightpath, move.new)
        departures = _between(self._leaves_at[on_new_place], early, late)
        if not len(departures):
            return [_Timed(early.turn, move, early.first, late.last)]
        last_departure = departures.max()
        following = self._leaves_at[self._leaves_at > last_departure].min()
        turn = (last_departure + following) / 2
        is_in_time = last_departure < turn < following <= arrivals.min(initial=np.inf)
        if early.turn < self._prompt or not is_in_time:
            return None
        return [_Timed(turn, move, early.first, late.last)]

    def _has_tie_between(self, early: _Timed, late: _Timed) -> bool:
        """Whether a tied lightpath takes a new route while this one is on its middle route."""
        if not (early.move.reroutes or late.move.reroutes):
            return False
        tied = self._tied.get(early.move.lightpath, ())
        others = (timed for other in tied for timed in self._own.get(other, ()))
        return any(one.move.reroutes and early.turn < one.turn < late.turn for one in others)


def _between(turns: Array, early: _Timed, late: _Timed) -> Array:
    return turns[(early.turn < turns) & (turns < late.turn)]
