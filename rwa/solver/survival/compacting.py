"""The third and fourth aims: the least spectrum over all states, and then short working paths.

Rows are left with no room, and the conflicts of their paths are repaired.
The pools keep their sizes, so the cost does not rise.
"""

import math

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.arrays import ARC, BACKUP, ROW
from rwa.solver.survival.network import SurvivingNetwork

_SHORTEST_LINK = 0.05  # of the mean length: what any link counts as at least
_UNITS_AT_ONCE = 50  # between two looks at the clock


class Compaction:
    """Each call of `down_to` has the whole work."""

    def __init__(self, network: SurvivingNetwork, budget: Budget, work: float) -> None:
        self._network = network
        self._params = network.params
        self._budget = budget
        self._work = work
        self._first_work = 0
        # [state] how far its weights had risen when the search last failed
        self.strain = np.zeros(network.problem.states)

    def down_to(self, floor: int) -> int:
        """Take rows away until only so many are left, if that can be done. Return their number."""
        network = self._network
        params = self._params
        network.hold_pools(params.held_pool_weight)
        self._first_work = network.work
        used = self._keep_used()
        floor = max(floor, network.problem.instance.layers.lit, 1)
        step = math.ceil(params.first_step * (used - floor))
        while used > floor and self._work_left > 0 and self._budget.running():
            step = min(step, math.ceil(params.first_step * (used - floor)))
            choices = self._rows_to_empty(step)
            work = params.step_share * self._work if step > 1 else self._work_left / len(choices)
            if any(self._empty(rows, work, used) for rows in choices):
                used = self._keep_used()
            elif step == 1:
                break
            else:
                step //= 2
        return used

    @property
    def _work_left(self) -> float:
        return self._first_work + self._work - self._network.work

    def _keep_used(self) -> int:
        network = self._network
        used = network.used_layers()
        if len(used) < len(network.layers):
            network.use_layers(used)
        network.fit_pools()
        network.keep()
        return len(used)

    def _rows_to_empty(self, step: int) -> list[Array]:
        """Choices of so many rows: the highest slots, or the emptiest wavelengths.

        Where wavelengths differ, those of the least roomy subbands are tried first.
        """
        network = self._network
        all_layers = network.problem.instance.layers
        rows = np.arange(all_layers.lit, len(network.layers))
        if all_layers.spectrum.flexible:
            return [rows[-step:]]
        load = np.bincount(network.hops().columns[:, ROW], minlength=len(network.layers))
        subband = all_layers.subband[network.layers[rows]]
        rank = np.cumsum(np.diff(subband, prepend=subband[0]) != 0)  # from the roomiest
        order = np.lexsort((load[rows], -rank))
        if step > 1:
            return [rows[order[:step]]]
        _, first = np.unique(-rank[order], return_index=True)
        return list(rows[order[first]][: self._params.rows_tried].reshape(-1, 1))

    def _empty(self, rows: Array, work: float, used: int) -> bool:
        """Move all paths off some rows, or else go back to how they were."""
        network = self._network
        network.retire(rows)
        most_work = network.work + work
        is_clear = network.repair(0)
        while not is_clear and network.work < most_work and self._budget.running():
            done = self._work - self._work_left
            self._budget.progress("joint refinement", done, self._work, f"{used} in use")
            is_clear = network.repair(self._work / self._params.slices)
        if is_clear:
            return True
        self.strain = network.raised_weights()
        network.revert()
        return False


def shorten(network: SurvivingNetwork, budget: Budget) -> None:
    """Move each unit to shorter working routes, as far as it finds any without a conflict."""
    params = network.params
    length = network.tables.network.length
    network.hold_pools(params.held_pool_weight)
    network.keep()
    relative = np.maximum(length / (length.mean() or 1), _SHORTEST_LINK)
    network.set_prices(params.shortening, relative)
    shortest = _working_length(network)
    for _ in range(params.shortening_passes):
        units = network.rng.permutation(network.served)
        for done in range(0, len(units), _UNITS_AT_ONCE):
            if not budget.running():
                return
            budget.progress("shortening", done, len(units))
            if network.move(units[done : done + _UNITS_AT_ONCE]):
                network.keep()
            else:
                network.revert()
        before = shortest
        shortest = _working_length(network)
        if shortest >= before:
            return


def _working_length(network: SurvivingNetwork) -> float:
    hops = network.hops()
    return network.tables.network.length_of(hops.columns[hops.place <= BACKUP, ARC])
