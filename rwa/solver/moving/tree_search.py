"""Seeking ejection trees on the layers below a ceiling, and carrying them out."""

import math
from collections.abc import Sequence

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import UNPLACED
from rwa.solver.improve.ejection_search import EjectionSearch, new_costs
from rwa.solver.improve.scan import LAST_START, SPAN
from rwa.solver.improve.tolls import UNAVAILABLE
from rwa.solver.kernels.simd import WORDS, padded
from rwa.solver.moving.guide import Guide
from rwa.solver.moving.lanes import Location, location_in
from rwa.solver.moving.migration import migrate
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.moving.trees import MOVES, NO_TREE, TreeState, seek_tree

_Tree = dict[int, Location]  # the new location of each member, from the roots on

# The measured work of what is done in Python:
_WORK_PER_CALL = 20_000
_WORK_PER_START = 200_000  # and ...
_WORK_PER_LIGHTPATH = 2_000  # ... for each lightpath, at each start
_NO_ROOTS = np.zeros(0, np.int64)


class TreeSearch:
    """On the first so many `layers`. Once it is made, only it may change the network."""

    def __init__(self, context: Context, network: MovingNetwork, layers: int, guide: Guide) -> None:
        self._context = context
        self._params = context.params.moving.trees
        if not guide.blames_failures:
            self._params = self._params._replace(failure_toll=0.0)
        self._network = network
        self._layers = np.arange(layers)
        self._guide = guide
        self._other_work = 0  # than that of the present search's kernel
        self._start(())

    @property
    def work(self) -> int:
        return self._search.work + self._other_work

    def start_again(self, first: Sequence[int] = ()) -> None:
        """Draw anew which of the tied lightpaths may take other routes.

        Those in `first` are the first to be allowed to.
        """
        self._other_work = self.work
        self._start(first)

    def forget(self, share: float) -> None:
        """Take back a share of what the tolls have learnt, since the network has changed."""
        trees = self._trees
        trees.toll[:] += share * (trees.own_toll - trees.toll)
        seek_tree(trees, _NO_ROOTS, 0, 0, True)
        self._other_work += _WORK_PER_CALL

    def place(
        self,
        roots: Sequence[int],
        ceiling: int,
        tries: int,
        most_moves: float = math.inf,
        parking: bool = False,
    ) -> bool:
        """Put the roots, and all that they eject, on the first so many layers, if that is found.

        With `parking`, lightpaths may take each other's places, at the price of further moves.
        """
        network = self._network
        tree = self._seek(roots, ceiling, tries, most_moves, in_order=not parking)
        if tree is None:
            return False
        of_lit = {one: place for one, place in tree.items() if network.problem.is_lit[one]}
        if parking and not migrate(network, of_lit, self._context.rng, most_moves):
            self.start_again(first=roots)  # the search has kept the tree
            return False
        for lightpath, location in reversed(tree.items()):
            if lightpath not in of_lit:
                network.locations[lightpath] = location
            elif not parking:
                network.move(lightpath, location)
        return True

    def _seek(
        self, roots: Sequence[int], ceiling: int, tries: int, most_moves: float, in_order: bool
    ) -> _Tree | None:
        self._set_ceiling(ceiling)
        self._other_work += _WORK_PER_CALL
        most = int(min(most_moves, self._params.most_moves))
        size = seek_tree(self._trees, np.array(roots, np.int64), tries, most, in_order)
        if size == NO_TREE:
            return None
        solution = self._trees.ejection.solution
        return {one: location_in(solution, one) for one in self._trees.members[:size].tolist()}

    def _start(self, first: Sequence[int]) -> None:
        params = self._params
        problem = self._network.problem
        order = dict.fromkeys([*first, *self._context.rng.permutation(problem.count).tolist()])
        instance = problem.instance_at(self._network.locations, order)
        solution = problem.solution_at(instance, self._network.locations)
        no_values = np.zeros(problem.count)
        guide = self._guide
        costs = new_costs(instance, guide.price, no_values, guide.known_routes, params.jitter)
        context = self._context.of(instance)
        self._search = EjectionSearch(context, solution, self._layers, no_values, costs)
        ejection = self._search.state
        ejection.solution.layer[:] = UNPLACED  # `forget` enters them in the tolls
        own_toll = np.where(problem.is_lit, params.move_toll, params.new_toll)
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
        self._ceiling = 0
        self._other_work += _WORK_PER_START + _WORK_PER_LIGHTPATH * problem.count
        self.forget(1.0)

    def _set_ceiling(self, ceiling: int) -> None:
        """Close the layers above it, and make the lower ones a little cheaper than the higher."""
        if ceiling == self._ceiling:
            return
        self._ceiling = ceiling
        layers = self._layers
        scan = self._trees.ejection.scan
        widths = np.array([1, *self._network.problem.modes.width])  # [tuning]
        is_open = self._search.occupancy.tunable & (layers + widths[:, None] <= ceiling)
        price = self._params.top_layer_price * np.minimum(layers / ceiling, 1)
        scan.surcharge[:, : len(layers)] = np.where(is_open, price, UNAVAILABLE)
        columns = padded(min(ceiling, len(layers)), WORDS)
        scan.window[SPAN] = min(columns, scan.cost.shape[1])
        scan.window[LAST_START] = columns - scan.window[SPAN]
