"""The first aim: serving more requests where spectrum is short, or routes are.

The search always serves more than the best solution so far, and so has conflicts. While they last,
it swaps a unit that is in one for a waiting unit.
"""

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.network import NO_UNITS, SurvivingNetwork
from rwa.solver.survival.waiting import some_waiting_unit, waiting_groups


class Swapping:
    """For one level of priority. Lower ones give way to it, and lit units only to higher ones.

    `need[group]` is the room that one unit takes, at the prices of the scarce spectrum.
    """

    def __init__(self, network: SurvivingNetwork, level: int, need: Array) -> None:
        self._network = network
        self._roster = network.roster
        self._params = network.params
        self._level = level
        self._need = need
        self._added = NO_UNITS  # the latest unit

    def serve_more(self, budget: Budget, work: float, least_blocked: int) -> None:
        """No plan blocks fewer requests than `least_blocked`, at all the levels together."""
        network = self._network
        params = self._params
        network.keep()
        best = self._blocked()
        patience = params.swaps_per_group * len(self._candidates())
        swap_work = min(
            params.swap_work_per_arc * network.tables.network.arcs, work / params.slices
        )
        first_work = network.work
        fruitless = 0
        while fruitless < patience and network.work < first_work + work and budget.running():
            budget.progress("serving more", network.work - first_work, work)
            fruitless += 1
            if self._blocked() >= best and not self._add_unit():
                break
            if not network.repair(swap_work):
                self._drop_unit()
            if network.repair(0) and self._blocked() < best:
                network.keep()
                best = self._blocked()
                fruitless = 0
                if network.blocked_requests <= least_blocked and not any(best[:-2]):
                    break
        network.revert()

    def _blocked(self) -> tuple[int, ...]:
        """The requests of this level and the higher ones, and then the lit units among them."""
        network = self._network
        roster = self._roster
        set_aside = network.is_set_aside
        lit = np.count_nonzero(roster.level[roster.group[set_aside]] <= self._level)
        return (*network.blocked[: self._level + 1], int(lit))

    def _candidates(self) -> Array:
        groups = np.array(waiting_groups(self._network), np.int64)
        return groups[self._roster.level[groups] == self._level]

    def _add_unit(self) -> bool:
        """Place a waiting unit, most often one that needs little room. Return if there was any."""
        network = self._network
        groups = self._candidates()
        if not len(groups):
            return False
        by_need = groups[np.argsort(self._need[groups], kind="stable")]
        rank = len(groups) * network.rng.random() ** self._params.need_bias
        self._added = some_waiting_unit(network, int(by_need[int(rank)]))
        network.move(self._added)
        return True

    def _drop_unit(self) -> None:
        """Lift one of the units in conflict. If none of them may give way, perhaps start over."""
        network = self._network
        roster = self._roster
        suspects = network.some_units_in_conflict(self._params.suspects)
        level = roster.level[roster.group[suspects]]
        may_give_way = np.where(
            roster.has_lit_path[suspects], level > self._level, level >= self._level
        )
        weights = network.conflict_weights(suspects)
        may_give_way &= weights > 0  # a lit unit never gives way to diversity
        suspects = suspects[may_give_way]
        if not len(suspects):
            if network.rng.random() < self._params.giving_up_share:
                network.revert()
            return
        group = roster.group[suspects]
        requests = network.carries[suspects] * roster.worth[group].sum(axis=1)
        gain = weights[may_give_way] * self._need[group] / requests
        order = np.lexsort((-gain, np.isin(suspects, self._added), -roster.level[group]))
        network.lift(suspects[order[:1]])
