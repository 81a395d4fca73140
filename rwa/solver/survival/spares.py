"""The second aim: the cheapest pools of transceivers that serve every state.

The pools are held just under the best cost so far, and the paths are moved to fit them. Where that
fails, the pool that is most wanted grows, and those that would be missed least shrink in return.
"""

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.arrays import ARC, BACKUP, END, WORKING
from rwa.solver.survival.network import SurvivingNetwork

_REGENERATOR = 2  # transceivers
_NO_POOL = -1


def shrink_pools(network: SurvivingNetwork, budget: Budget, work: float) -> None:
    params = network.params
    network.let_pools_grow(False)
    network.fade_weights(0)
    network.keep()
    floor = _least_sizes(network)
    best = network.pool_cost
    step_work = params.pool_work_per_path * network.tables.network.arcs
    patience = params.pool_patience * int((network.cells.pool_size > floor).sum())
    first_work = network.work
    fruitless = 0
    grown = _NO_POOL
    while fruitless < patience and network.work < first_work + work and budget.running():
        budget.progress("shared spares", network.work - first_work, work)
        if not _shrink_below(network, best, floor, grown):
            break
        fruitless += 1
        grown = _NO_POOL
        if network.repair(step_work):
            network.fit_pools()
            network.keep()
            best = network.pool_cost
            fruitless = 0
        else:
            grown = _grow_most_wanted(network)
    network.revert()


def resize_units(network: SurvivingNetwork, budget: Budget, work: float) -> None:
    """Split each group's requests anew, up to each size of unit, and keep whatever is cheaper."""
    roster = network.roster
    network.let_pools_grow(True)
    network.fade_weights(0)
    network.keep()
    most_work = network.work + work
    best = network.objective()
    for group in network.rng.permutation(len(roster.open_requests)).tolist():
        own = np.array(roster.units_of(group), np.int64)
        own = own[~roster.has_lit_path[own]]
        for largest in roster.usable_types(group):
            if network.work > most_work or not budget.running():
                return
            served = int(roster.open_requests[group] - network.waiting[group])
            network.lift(own)
            network.fit_pools()
            units = network.prepare(group, roster.split(group, served, largest))
            is_clear = network.move(units, network.params.admission_share * work)
            if is_clear and network.objective() < best:
                best = network.objective()
                network.keep()
            else:
                network.revert()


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


def _shrink_below(network: SurvivingNetwork, cost: float, floor: Array, spared: int) -> bool:
    """Shrink pools until they cost less than this, and return whether they could be."""
    cells = network.cells
    rng = network.rng
    room = cells.room[:, cells.first_pool :]
    weight = cells.weight[:, cells.first_pool :]
    while network.pool_cost >= cost:
        # With one mode, a site's transceivers come and go in pairs.
        most = (
            _REGENERATOR if network.tables.modes.pools == 1 else rng.integers(1, _REGENERATOR + 1)
        )
        step = np.minimum(cells.pool_size - floor, most)
        pools = np.flatnonzero(step > 0)
        if len(pools) > 1:
            pools = pools[pools != spared]
        if not len(pools):
            return False
        lost = np.clip(step[pools] - room[:, pools], 0, step[pools])  # [state, pool]
        missed = (weight[:, pools] * lost).sum(axis=0)
        saved = step[pools] * network.builder.pool_cost[pools]
        noise = 1 + network.params.pool_noise * rng.random(len(pools))
        pool = pools[np.argmin(noise * missed / saved)]
        network.resize_pool(pool, -step[pool])
    return True


def _grow_most_wanted(network: SurvivingNetwork) -> int:
    """Grow the pool whose shortage weighs most for its cost, if any is short. Return it."""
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
