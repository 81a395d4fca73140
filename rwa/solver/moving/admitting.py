"""Making room for new lightpaths with as few moves as can be found."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED
from rwa.solver.moving.guide import Guide, guide_for
from rwa.solver.moving.lanes import Location
from rwa.solver.moving.merging import merged
from rwa.solver.moving.network import MovingNetwork, NumberedMove
from rwa.solver.moving.precedence import Precedence
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.moving.ties import Circuit
from rwa.solver.moving.tree_search import TreeSearch


class Room(NamedTuple):
    """Moves, and the new lightpaths that can be lit after them."""

    moves: list[NumberedMove]
    new: dict[int, Location]
    has_room: list[bool]  # beside `Ties.circuits`


class RoomMaking:
    """The new lightpaths that are `placed` have room already. The others have only a route."""

    def __init__(
        self, context: Context, problem: MovingProblem, placed: Collection[int], max_moves: int
    ) -> None:
        self._context = context
        self._params = context.params.moving
        self._problem = problem
        self._max_moves = max_moves
        self._network = MovingNetwork(problem)
        self._layers = len(problem.untied.layers)
        self._guide = guide_for(context, self._layers)
        self._first = {  # the location of each new lightpath
            one: location if one in placed else location._replace(layer=UNPLACED)
            for one, location in enumerate(problem.first_locations[: problem.count])
            if not problem.is_lit[one]
        }
        self._work_left = self._params.work_for(problem.count, context.budget.effort)

    def best(self) -> Room:
        """Of several rounds, that which serves the most by priority, with the fewest moves."""
        rooms = [self._round(self._guide)]
        restart_work = (1 - self._params.restart_share) * self._work_left
        for _ in range(1, self._params.descents):
            waiting, moves = min(map(self._rank, rooms))
            is_best = not any(waiting) and moves <= 1
            if is_best or self._work_left < restart_work or not self._context.budget.running():
                break
            rooms.append(self._round(self._guide.varied(self._context.rng)))
        return min(rooms, key=self._rank)

    def _rank(self, room: Room) -> tuple[list[int], int]:
        waiting = Counter[int]()  # by priority
        for circuit, has_room in zip(self._problem.ties.circuits, room.has_room, strict=True):
            waiting[circuit.demand.priority] += 0 if has_room else circuit.requests
        return [waiting[priority] for priority in sorted(waiting, reverse=True)], len(room.moves)

    def _round(self, guide: Guide) -> Room:
        """Serve the circuits by priority, and within one those first that take the fewest moves."""
        context = self._context
        network = self._network
        network.go_back_to(0)
        for lightpath, location in self._first.items():
            network.locations[lightpath] = location
        search = TreeSearch(context, network, self._layers, guide)
        waiting = [one for one in self._problem.ties.circuits if self._unplaced(one)]
        circuits = [waiting[number] for number in context.rng.permutation(len(waiting))]
        circuits.sort(key=lambda circuit: -circuit.requests)
        for priority in sorted({one.demand.priority for one in circuits}, reverse=True):
            own = [circuit for circuit in circuits if circuit.demand.priority == priority]
            for size, parking in self._passes():
                own = self._admit_some(search, own, size, parking)
        self._work_left -= search.work
        return self._room()

    def _passes(self) -> Iterator[tuple[int, bool]]:
        """The most moves for one circuit in each pass, and whether lightpaths may be parked."""
        for size in self._params.admission_sizes:
            left = self._max_moves - len(self._network.moves)
            for _ in range(self._params.draws if self._problem.has_ties else 1):
                yield size, False
            if min(size, left) > 1:
                yield size, True
            if size >= left:
                return

    def _admit_some(
        self, search: TreeSearch, circuits: list[Circuit], size: int, parking: bool
    ) -> list[Circuit]:
        """Return those that still wait."""
        budget = self._context.budget
        network = self._network
        tries = min(self._params.tries, self._params.tries_per_move * (1 + size))
        if circuits and self._problem.has_ties:
            search.start_again()
        for circuit in circuits:
            if search.work > self._work_left or not budget.running():
                break
            budget.progress("moves", len(network.moves), self._max_moves)
            roots = self._unplaced(circuit)
            most_moves = min(len(network.moves) + size, self._max_moves)
            if roots and self._clear_ties(search, roots, tries, most_moves):
                search.place(roots, self._layers, tries, most_moves - len(network.moves), parking)
        search.forget(self._params.forgetting)
        return [circuit for circuit in circuits if self._unplaced(circuit)]

    def _clear_ties(
        self, search: TreeSearch, roots: list[int], tries: int, most_moves: int
    ) -> bool:
        """Reroute the lit lightpaths that the roots must keep apart from, and do not."""
        problem = self._problem
        network = self._network
        tied = {other for root in roots for other in problem.ties.tied.get(root, ())}
        for other in sorted(tied):
            is_movable = other < problem.count and problem.is_lit[other]
            if not is_movable or problem.is_apart(other, roots, network.locations):
                continue
            moves_left = most_moves - len(network.moves)
            if not moves_left:
                return False
            search.start_again(first=[other])
            if not search.place([other], self._layers, tries, moves_left):
                return False
        return True

    def _unplaced(self, circuit: Circuit) -> list[int]:
        locations = self._network.locations
        own = dict.fromkeys(circuit.lightpaths)
        return [lightpath for lightpath in own if locations[lightpath].layer == UNPLACED]

    def _room(self) -> Room:
        """It keeps only the moves that some new lightpath needs."""
        problem = self._problem
        locations = self._network.locations
        new = {one: locations[one] for one in self._first if locations[one].layer != UNPLACED}
        precedence = Precedence(problem, merged(problem, self._network.moves))
        for lightpath, location in new.items():
            precedence.make_room(lightpath, location)
        has_room = [not self._unplaced(circuit) for circuit in problem.ties.circuits]
        return Room(precedence.done, new, has_room)
