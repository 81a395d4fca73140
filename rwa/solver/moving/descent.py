"""Lowering the highest lit lightpath by ejection trees, again and again."""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.moving.guide import Guide
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.moving.tree_search import TreeSearch


class Descent:
    """A `varied` one has other prices, and takes the lightpaths above its aim in any order."""

    def __init__(
        self, context: Context, network: MovingNetwork, guide: Guide, varied: bool
    ) -> None:
        self._rng = context.rng
        self._varied = varied
        guide = guide.varied(context.rng) if varied else guide
        self._budget = context.budget
        self._params = context.params.moving
        self._network = network
        self._search = TreeSearch(context, network, network.highest, guide)

    @property
    def work(self) -> int:
        return self._search.work

    def run(self, aim: int, floor: int, most_moves: float, most_work: float) -> None:
        """Go down to the floor, unless a limit is reached or some lightpath finds no tree.

        Lightpaths go straight below the `aim` where that is easy, so as to move only once.
        """
        network = self._network
        first = network.highest
        level = first
        while network.highest > floor and len(network.moves) < most_moves:
            if self.work > most_work or not self._budget.running():
                return
            if network.highest < level:
                level = network.highest
                self._budget.progress("moves", first - level, first - floor, f"highest {level}")
                self._search.forget(self._params.forgetting)
            if self._varied and self._lower_any(aim):
                continue
            if not self._lower(int(network.tops.argmax()), aim):
                return

    def _lower_any(self, aim: int) -> bool:
        above = np.flatnonzero(self._network.tops > aim)
        if not len(above):
            return False
        return self._search.place([self._rng.choice(above)], aim, self._params.quick_tries)

    def _lower(self, root: int, aim: int) -> bool:
        """Parking takes more moves, so it is the last resort."""
        params = self._params
        search = self._search
        ceiling = self._network.highest - 1
        for draw in range(params.draws if self._network.problem.has_ties else 1):
            if draw:
                search.start_again(first=[root])
            if aim < ceiling and search.place([root], aim, params.quick_tries):
                return True
            for parking in False, True:
                if search.place([root], ceiling, params.tries, parking=parking):
                    return True
        return False
