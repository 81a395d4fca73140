"""Seeking ejection trees around some locations, on the layers below a ceiling."""

from collections.abc import Collection, Sequence

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.scan import LAST_START, SPAN
from rwa.solver.improve.tolls import UNAVAILABLE
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.simd import WORDS, padded
from rwa.solver.moving.lanes import Location
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.moving.trees import MOVES, NO_TREE, TreeState, seek_tree

Tree = dict[int, Location]  # the new location of each member, from the root on

# The measured work of what is done in Python:
_WORK_PER_CALL = 20_000
_WORK_PER_SEARCH = 200_000  # that is set up, and ...
_WORK_PER_LIGHTPATH = 1_000  # ... for each of its lightpaths
_NO_ROOTS = np.zeros(0, np.int64)


class TreeSearch:
    """The lightpaths in `first` are the first to be allowed other routes; see `MovingProblem`.

    `price[resource]` is in the units of the tolls. The search keeps each tree that it finds.
    """

    def __init__(
        self,
        context: Context,
        problem: MovingProblem,
        locations: Sequence[Location],
        layers: int,
        price: Array,
        first: Sequence[int] = (),
        keeping: Collection[int] = (),
    ) -> None:
        params = context.params.moving.trees
        order = dict.fromkeys([*first, *context.rng.permutation(problem.count).tolist()])
        instance, solution = problem.instance_at(locations, order, keeping)
        no_values = np.zeros(problem.count)
        costs = new_costs(instance, price, no_values, instance.first_routes, params.jitter)
        self._search = EjectionSearch(
            context.of(instance), solution, np.arange(layers), no_values, costs
        )
        ejection = self._search.state
        ejection.solution.layer[:] = UNPLACED  # `forget` enters them in the tolls
        own_toll = np.where(problem.is_lit, params.move_toll, params.new_toll).astype(np.float64)
        most_cells = solution.arcs.shape[1] * int(problem.width.max())  # of one lightpath
        self._trees = TreeState(
            ejection=ejection,
            is_lit=problem.is_lit,
            own_toll=own_toll,
            toll=own_toll.copy(),
            members=np.zeros(problem.count, np.int64),
            withheld=np.zeros((params.most_moves * most_cells, 2), np.int32),
            counts=np.zeros(MOVES + 1, np.int64),
            params=params,
        )
        self._widths = np.array([1, *problem.modes.width])  # [tuning]
        self._ceiling = 0
        self._python_work = _WORK_PER_SEARCH + _WORK_PER_LIGHTPATH * problem.count
        self.forget(1.0)

    @property
    def work(self) -> int:
        return self._search.work + self._python_work

    def forget(self, share: float) -> None:
        """Take back a share of what the tolls have learnt, since the network has changed."""
        trees = self._trees
        trees.toll[:] += share * (trees.own_toll - trees.toll)
        seek_tree(trees, _NO_ROOTS, 0, 0, True)
        self._python_work += _WORK_PER_CALL

    def seek(
        self, roots: Sequence[int], ceiling: int, tries: int, most_moves: int, in_order: bool = True
    ) -> Tree | None:
        """A tree that puts the roots, and all that they eject, on the first so many layers."""
        self._set_ceiling(ceiling)
        self._python_work += _WORK_PER_CALL
        most_moves = min(most_moves, self._trees.params.most_moves)
        size = seek_tree(self._trees, np.array(roots, np.int64), tries, most_moves, in_order)
        if size == NO_TREE:
            return None
        solution = self._trees.ejection.solution
        return {
            member: Location(int(solution.layer[member]), tuple(solution.route(member).tolist()))
            for member in self._trees.members[:size].tolist()
        }

    def _set_ceiling(self, ceiling: int) -> None:
        """Close the layers above it, and make the lower ones a little cheaper than the higher."""
        if ceiling == self._ceiling:
            return
        self._ceiling = ceiling
        scan = self._trees.ejection.scan
        tunable = self._search.occupancy.tunable
        layers = np.arange(tunable.shape[1])
        is_open = tunable & (layers + self._widths[:, None] <= ceiling)
        price = self._trees.params.top_layer_price * np.minimum(layers / ceiling, 1)
        scan.surcharge[:, : len(layers)] = np.where(is_open, price, UNAVAILABLE)
        columns = padded(min(ceiling, len(layers)), WORDS)
        scan.window[SPAN] = min(columns, scan.cost.shape[1])
        scan.window[LAST_START] = columns - scan.window[SPAN]
