"""Which moves of a list it takes to reach a goal, and an order in which they gain soonest."""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from rwa.solver.moving.lanes import Location
from rwa.solver.moving.network import NumberedMove
from rwa.solver.moving.overlaps import Overlaps
from rwa.solver.moving.problem import MovingProblem

_Moves = list[NumberedMove]


class Precedence:
    """Which moves of a list each one must wait for. Any order that keeps to that is safe.

    A move waits for those that leave its new place, and for the earlier ones of its lightpath. If
    it takes another route, it also waits for the new routes of the lightpaths that it is tied to.
    """

    def __init__(self, problem: MovingProblem, moves: Sequence[NumberedMove]) -> None:
        self._problem = problem
        self._moves = moves
        self._old_places = Overlaps(problem, [(move.lightpath, move.old) for move in moves])
        self._of_lightpath = moves_by_lightpath(moves)
        self._is_done = [False] * len(moves)
        self.done: _Moves = []

    def make_room(self, lightpath: int, location: Location) -> None:
        """Do the moves after which a new lightpath can be lit at a location."""
        end = len(self._moves)
        leaving = self._old_places.with_location(lightpath, location).tolist()
        self._do([*leaving, *self._tied_before(lightpath, end)])

    def lower_to(self, goal: int) -> None:
        """Move the highest lightpath, again and again, until none is above the goal."""
        waiting = {one: deque(numbers) for one, numbers in self._of_lightpath.items()}
        heap = [self._entry(numbers[0]) for numbers in waiting.values()]
        heapq.heapify(heap)
        while heap and -heap[0][0] > goal:
            _, number = heapq.heappop(heap)
            for done in self._do([number]):
                own = waiting[self._moves[done].lightpath]
                own.popleft()
                if own:
                    heapq.heappush(heap, self._entry(own[0]))

    def _entry(self, number: int) -> tuple[int, int]:
        move = self._moves[number]
        return -int(move.old.layer + self._problem.width[move.lightpath]), number

    def _do(self, wanted: Iterable[int]) -> list[int]:
        """Do some moves, and all that they wait for. Return those that were not done yet."""
        numbers = []
        stack = list(wanted)
        while stack:
            number = stack.pop()
            if not self._is_done[number]:
                self._is_done[number] = True
                numbers.append(number)
                stack += self._waits_for(number)
        numbers.sort()
        self.done += (self._moves[number] for number in numbers)
        return numbers

    def _waits_for(self, number: int) -> list[int]:
        move = self._moves[number]
        leaving = self._old_places.with_location(move.lightpath, move.new).tolist()
        own = self._of_lightpath[move.lightpath]
        earlier = [other for other in (*leaving, *own) if other < number]
        if move.reroutes:
            earlier += self._tied_before(move.lightpath, number)
        return earlier

    def _tied_before(self, lightpath: int, end: int) -> list[int]:
        tied = self._problem.ties.tied.get(lightpath, ())
        numbers = (number for other in tied for number in self._of_lightpath.get(other, ()))
        return [number for number in numbers if number < end and self._moves[number].reroutes]


def moves_by_lightpath(moves: Sequence[NumberedMove]) -> dict[int, list[int]]:
    numbers = defaultdict(list)
    for number, move in enumerate(moves):
        numbers[move.lightpath].append(number)
    return dict(numbers)


def lowering(problem: MovingProblem, moves: Sequence[NumberedMove], goal: int) -> _Moves:
    """Those of the moves that it takes to get down to the goal, the most urgent first."""
    precedence = Precedence(problem, moves)
    precedence.lower_to(goal)
    return precedence.done
