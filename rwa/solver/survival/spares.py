"""The second aim: the cheapest pools of transceivers that serve every state.

The pools are held just under the best cost so far, and the paths are moved to fit them. Where that
fails, the pool that is most wanted grows, and those that would be missed least shrink in return.
"""

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.core.objective import Objective
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.arrays import ARC, BACKUP, END, WORKING
from rwa.solver.survival.network import LEAST_SAVING, SurvivingNetwork

_REGENERATOR = 2  # transceivers
_NO_POOL = -1


class _PoolTrader:
    """Changes the sizes of the pools, for the units that are served when it is made."""

    def __init__(self, network: SurvivingNetwork) -> None:
        self._network = network
        self._floor = _least_sizes(network)  # [pool]
        self.repair_work = network.params.pool_work_per_arc * network.tables.network.arcs

    @property
    def pools_to_shrink(self) -> int:
        return int((self._network.cells.pool_size > self._floor).sum())

    def trade(self, most_cost: float) -> bool:
        """Grow the most wanted pool, and shrink others to this cost. Return if they could be."""
        grown = self._grow_most_wanted()
        while self._network.pool_cost > most_cost:
            if not self._shrink_least_missed(spared=grown):
                return False
        return True

    def _grow_most_wanted(self) -> int:
        """The one whose shortage weighs most for its cost, if any is short. Return its number."""
        network = self._network
        cells = network.cells
        room = cells.room[:, cells.first_pool :]
        pools = np.flatnonzero(room.min(axis=0) < 0)
        if not len(pools):
            return _NO_POOL
        is_short = room[:, pools] < 0
        wanted = (cells.weight[:, cells.first_pool + pools] * is_short).sum(axis=0)
        pool = int(pools[np.argmax(wanted / network.builder.pool_cost[pools])])
        network.resize_pool(pool, min(-room[:, pool].min(), _REGENERATOR))
        return pool

    def _shrink_least_missed(self, spared: int) -> bool:
        network = self._network
        cells = network.cells
        most = _REGENERATOR  # with one mode, a site's transceivers come and go in pairs
        if network.tables.modes.pools > 1:
            most = int(network.rng.integers(1, _REGENERATOR + 1))
        step = np.minimum(cells.pool_size - self._floor, most)
        pools = np.flatnonzero(step > 0)
        if len(pools) > 1:
            pools = pools[pools != spared]
        if not len(pools):
            return False
        room = cells.room[:, cells.first_pool + pools]
        lacking = np.clip(step[pools] - room, 0, step[pools])  # [state, pool] once it has shrunk
        missed = (cells.weight[:, cells.first_pool + pools] * lacking).sum(axis=0)
        saved = step[pools] * network.builder.pool_cost[pools]
        noise = 1 + network.params.pool_noise * network.rng.random(len(pools))
        pool = pools[np.argmin(noise * missed / saved)]
        network.resize_pool(pool, -step[pool])
        return True


def shrink_pools(network: SurvivingNetwork, budget: Budget, work: float) -> None:
    network.hold_pools(weight=1)
    network.keep()
    trader = _PoolTrader(network)
    best = network.pool_cost
    patience = network.params.pool_patience * trader.pools_to_shrink
    least = network.cheapest_costs().max()
    first_work = network.work
    fruitless = 0
    while fruitless < patience and network.work < first_work + work and budget.running():
        if best < least + LEAST_SAVING:
            break
        budget.progress("shared spares", network.work - first_work, work)
        if not trader.trade(most_cost=best - LEAST_SAVING):
            break
        fruitless += 1
        if network.repair(min(trader.repair_work, work / network.params.slices)):
            network.fit_pools()
            network.keep()
            best = network.pool_cost
            fruitless = 0
    network.revert()


def resize_units(network: SurvivingNetwork, budget: Budget, work: float) -> None:
    """Split each group's requests anew, by each size of unit, and keep whatever is cheaper."""
    roster = network.roster
    network.let_pools_grow()
    network.keep()
    most_work = network.work + work
    best = _merit(network)
    for group in network.rng.permutation(len(roster.open_requests)).tolist():
        own = roster.units_of(group)
        own = own[~roster.has_lit_path[own]]
        for main in roster.usable_types(group):
            if network.work > most_work or not budget.running():
                return
            served = int(roster.open_requests[group] - network.waiting[group])
            network.lift(own)
            network.fit_pools()
            units = network.prepare(group, roster.split_by(group, served, main))
            is_clear = network.move(units, work / network.params.slices)
            if is_clear and _merit(network) < best:
                best = _merit(network)
                network.keep()
            else:
                network.revert()


def _merit(network: SurvivingNetwork) -> tuple[Objective, int]:
    """Lower is better. At the same cost, fewer units are likely to need less spectrum."""
    return network.objective(), len(network.served)


def _least_sizes(network: SurvivingNetwork) -> Array:
    """[pool] what it needs for the ends of the paths that have no choice of mode."""
    tables = network.tables
    modes = tables.modes
    units = network.units
    floor = np.zeros((tables.network.nodes, modes.pools), np.int64)
    for unit in network.served.tolist():
        unit_type = units.type[unit]
        pools = np.unique(modes.pool[tables.types.suits[unit_type]])
        group = tables.types.group[unit_type]
        if len(pools) == 1:
            paths = np.count_nonzero(units.paths[unit, [WORKING, BACKUP], 0, ARC] != END)
            floor[[tables.rules.source[group], tables.rules.target[group]], pools[0]] += paths
    return np.where(network.builder.pool_cost > 0, floor.ravel(), network.cells.pool_size)
