"""Lowering the highest lit lightpath by ejection trees, again and again."""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.moving.migration import migrate
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.moving.tree_search import Tree, TreeSearch


class Descent:
    """It goes on from the moves that the network has made. `work` is what it has taken so far."""

    def __init__(self, context: Context, network: MovingNetwork, price: Array) -> None:
        self._context = context
        self._params = context.params.moving
        self._network = network
        self._price = price
        self._earlier_work = 0
        self._search = self._new_search(network.tops.argmax())

    @property
    def work(self) -> int:
        return self._earlier_work + self._search.work

    def run(self, aim: int, floor: int, most_moves: float, most_work: float, parking: bool) -> None:
        """Lightpaths go straight below the `aim` where that is easy, so as to move only once."""
        network = self._network
        level = network.highest
        while network.highest > floor and len(network.moves) < most_moves:
            if self.work > most_work or not self._context.budget.running():
                return
            if network.highest < level:
                level = network.highest
                self._search.forget(self._params.forgetting)
            if not self._lower(int(network.tops.argmax()), aim, parking):
                return

    def _lower(self, root: int, aim: int, parking: bool) -> bool:
        params = self._params
        network = self._network
        ceiling = network.highest - 1
        most = params.trees.most_moves
        if aim < ceiling and self._carry_out(self._search.seek([root], aim, params.quick_tries, most)):
            return True
        for draw in range(params.draws if network.problem.has_ties else 1):
            if draw:
                self._start_again(root)
            if self._carry_out(self._search.seek([root], ceiling, params.tries, most)):
                return True
            if parking:
                tree = self._search.seek([root], ceiling, params.tries, most, in_order=False)
                if tree and migrate(network, tree, self._context.rng):
                    return True
                if tree:
                    self._start_again(root)
        return False

    def _carry_out(self, tree: Tree | None) -> bool:
        for lightpath, location in reversed((tree or {}).items()):
            self._network.move(lightpath, location)
        return tree is not None

    def _start_again(self, root: int) -> None:
        self._earlier_work = self.work
        self._search = self._new_search(root)

    def _new_search(self, root: int | np.intp) -> TreeSearch:
        network = self._network
        problem = network.problem
        return TreeSearch(
            self._context, problem, network.locations, network.highest, self._price, [int(root)]
        )
