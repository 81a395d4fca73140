"""Getting lightpaths to given locations, where some wait for each other in a circle.

Each moves as soon as its target is free. When none can, one is *parked*: it moves to spectrum that
no other wants, and moves again later.
"""

import math
from collections import defaultdict, deque
from collections.abc import Mapping

import numpy as np

from rwa.solver.moving.lanes import Location
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.moving.overlaps import Overlaps


def migrate(
    network: MovingNetwork,
    targets: Mapping[int, Location],
    rng: np.random.Generator,
    most_moves: float = math.inf,
) -> bool:
    """Return whether all got to their targets in so many moves. If not, no move is made."""
    moves = len(network.moves)
    away = {one: target for one, target in targets.items() if target != network.locations[one]}
    if _Migration(network, away, rng).run() and len(network.moves) - moves <= most_moves:
        return True
    network.go_back_to(moves)
    return False


class _Migration:
    """Its arrays are by *entry*, which is the place of a lightpath among the targets."""

    def __init__(
        self, network: MovingNetwork, targets: dict[int, Location], rng: np.random.Generator
    ) -> None:
        problem = network.problem
        self._network = network
        self._rng = rng
        self._targets = list(targets.items())
        self._entry_of = {lightpath: entry for entry, lightpath in enumerate(targets)}
        self._overlaps = Overlaps(problem, self._targets)
        tops = (target.layer + problem.width[one] for one, target in self._targets)
        self._first_unwanted = int(max(tops, default=0))  # layer
        self._is_pending = np.ones(len(targets), np.bool_)
        self._may_park = np.ones(len(targets), np.bool_)
        self._waiters: dict[int, list[int]] = {}  # those whose targets it is in the way of
        self._blockers: dict[int, list[int]] = defaultdict(list)  # the reverse of that
        self._waiter_count = np.zeros(len(targets), np.int64)  # that are pending
        self._blocker_count = np.zeros(len(targets), np.int64)
        self._queue = deque(range(len(targets)))
        for entry in range(len(targets)):
            self._note_arrival(entry)

    def run(self) -> bool:
        while True:
            self._move_all_that_can()
            if not self._is_pending.any():
                return True
            if not self._park_one():
                return False

    def _move_all_that_can(self) -> None:
        while self._queue:
            entry = self._queue.popleft()
            if self._is_pending[entry] and self._network.try_move(*self._targets[entry]):
                self._is_pending[entry] = False
                self._waiter_count[self._blockers[entry]] -= 1
                self._note_departure(entry)

    def _park_one(self) -> bool:
        """Take the one that most circles are likely to pass through, of those that find room."""
        circles = self._waiter_count * self._blocker_count
        score = circles * (1 + self._rng.random(len(circles)))
        candidates = np.flatnonzero(self._is_pending & self._may_park & (circles > 0))
        for entry in candidates[np.argsort(-score[candidates])].tolist():
            if self._park(entry):
                self._may_park[entry] = False
                self._note_departure(entry)
                self._note_arrival(entry)
                self._queue.append(entry)
                return True
        return False

    def _park(self, entry: int) -> bool:
        network = self._network
        lightpath, _ = self._targets[entry]
        location = network.free_location_from(lightpath, self._first_unwanted)
        location = location or network.any_free_location(lightpath, self._rng)
        return location is not None and network.try_move(lightpath, location)

    def _note_arrival(self, entry: int) -> None:
        lightpath, _ = self._targets[entry]
        waiters = self._overlaps.with_location(lightpath, self._network.locations[lightpath])
        waiters = waiters[self._is_pending[waiters]]
        self._waiters[entry] = waiters.tolist()
        self._waiter_count[entry] = len(waiters)
        self._blocker_count[waiters] += 1
        for waiter in self._waiters[entry]:
            self._blockers[waiter].append(entry)

    def _note_departure(self, entry: int) -> None:
        """Those that it was in the way of, or is tied to, may now be able to move."""
        lightpath, _ = self._targets[entry]
        waiters = self._waiters.pop(entry)
        self._blocker_count[waiters] -= 1
        for waiter in waiters:
            self._blockers[waiter].remove(entry)
        tied = self._network.problem.ties.tied.get(lightpath, ())
        self._queue += waiters
        self._queue += (self._entry_of[other] for other in sorted(tied) if other in self._entry_of)
