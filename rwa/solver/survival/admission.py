"""First solutions: the layers' plan with its restoration, and filling the room that is left."""

import math

import numpy as np

from rwa.errors import RwaError
from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.survival.waiting import next_unit, waiting_groups, waiting_lit_units

_UNITS_AT_ONCE = 50  # between two reports of progress


class Admission:
    """Pools grow as they are needed here, since serving a request comes before its cost."""

    def __init__(self, network: SurvivingNetwork, budget: Budget, work: float) -> None:
        self._network = network
        self._roster = network.roster
        self._params = network.params
        self._budget = budget
        self._work = work

    def restore_first_plan(self) -> None:
        """Add the restored paths, resolve the conflicts, and serve whatever else then fits.

        Every served unit must have its restoration, so that part is done even if time is up.
        """
        network = self._network
        params = self._params
        has_duty = np.count_nonzero(network.tables.types.duty, axis=1) > 0  # [type]
        is_restored = np.count_nonzero(network.units.place_in, axis=1) > 0  # it was, when lit
        lacks_paths = has_duty[network.units.type] & ~is_restored
        units = np.flatnonzero(network.units.is_served & lacks_paths)
        if has_duty.any():
            self._add_rows(params.first_rows - 1)
        network.set_prices(self._params.first_fit)
        units = units[np.argsort(self._roster.level[self._roster.group[units]], kind="stable")]
        for done in range(0, len(units), _UNITS_AT_ONCE):
            self._budget.progress("restoration", done, len(units))
            network.move(units[done : done + _UNITS_AT_ONCE], keep_working=True)
        self._resolve_conflicts()
        self._drop_conflicting()
        network.keep()
        network.set_prices(params.pricing)
        self.top_up()

    def top_up(self) -> None:
        """Serve each waiting request that fits as the others are, from the highest priority."""
        network = self._network
        if not any(network.blocked):
            return
        self._add_rows(self._params.row_growth - 1)
        network.let_pools_grow()
        network.keep()
        self._fill(self._by_level(waiting_groups(network), self._roster.hops), work=0)

    def start_again(self, lifted_share: float, need: Array, random_sizes: bool) -> None:
        """Lift a share of the units, and serve the waiting requests by rising `need[group]`."""
        network = self._network
        network.let_pools_grow()
        movable = network.served[~self._roster.has_lit_path[network.served]]
        network.lift(movable[network.rng.random(len(movable)) < lifted_share])
        self._add_rows(self._params.first_rows - 1)
        network.keep()
        groups = self._by_level(waiting_groups(network), need)
        work = self._params.filling_share * self._work / max(len(groups), 1)
        self._fill(groups, work, random_sizes)
        self.top_up()

    def _by_level(self, groups: list[int], need: Array) -> list[int]:
        return sorted(groups, key=lambda group: (self._roster.level[group], need[group]))

    def _fill(self, groups: list[int], work: float, random_sizes: bool = False) -> None:
        """Add units for each group in turn while they fit. Others may move for each, given work."""
        network = self._network
        network.set_prices(self._params.first_fit)
        for done, group in enumerate(groups):
            self._budget.progress("serving more", done, len(groups))
            if not self._budget.running():
                break
            for unit in waiting_lit_units(network, group).reshape(-1, 1):
                self._try(unit, work)
            types = self._roster.usable_types(group)
            if random_sizes and types:
                types = types[: 1 + network.rng.integers(len(types))]
            for largest in reversed(types):
                fits = True
                while fits and network.waiting[group]:
                    fits = self._try(next_unit(network, group, largest), work)
        network.set_prices(self._params.pricing)

    def _try(self, unit: Array, work: float) -> bool:
        """Serve a unit, if so much work resolves its conflicts. Return whether it is served."""
        network = self._network
        if network.move(unit, work) and network.units.is_served[unit].any():
            network.keep()
            return True
        network.revert()
        return False

    def _resolve_conflicts(self) -> None:
        """Offer more rows while paths overlap, and repair for as long as that helps.

        A few slices are done even if time is up, since each conflict left blocks a request.
        """
        network = self._network
        params = self._params
        fewest = math.inf
        idle_slices = 0
        slice_work = max(self._work, params.work_range[0]) / params.slices
        for done in range(params.slices):
            if network.repair(slice_work):
                return
            cells = network.cells
            if cells.room[:, : cells.first_pool].min(initial=0) < 0:
                self._add_rows(params.row_growth - 1)
            idle_slices = 0 if network.conflicts < fewest else idle_slices + 1
            fewest = min(fewest, network.conflicts)
            is_late = done >= params.idle_slices and not self._budget.running()
            if idle_slices == params.idle_slices or is_late:
                return

    def _drop_conflicting(self) -> None:
        """Stop serving units until no conflict is left.

        The first to go are of the lowest priority, are not lit, and are deepest in conflict for
        what they carry.
        """
        network = self._network
        roster = self._roster
        suspects = network.served
        while not network.repair(0):
            weights = network.conflict_weights(suspects)
            suspects = suspects[weights > 0]
            if not len(suspects):
                raise RwaError("no unit can give way in a conflict; this is a bug in rwa")
            group = roster.group[suspects]
            requests = network.carries[suspects] * roster.worth[group].sum(axis=1)
            depth = weights[weights > 0] / requests
            keys = -depth, roster.has_lit_path[suspects], -roster.level[group]
            dropped = math.ceil(self._params.dropped_share * len(suspects))
            for unit in suspects[np.lexsort(keys)[:dropped]].reshape(-1, 1):
                if network.conflict_weights(unit).any():
                    network.lift(unit)
            suspects = suspects[network.units.is_served[suspects]]

    def _add_rows(self, share: float) -> None:
        """Have spare rows for this share of those that are in use, as far as there are any."""
        network = self._network
        widths = len(network.used_layers()) / network.problem.instance.widest
        layers = network.with_spare_layers(math.ceil(share * widths) + self._params.spare_widths)
        if not np.isin(layers, network.layers).all():
            network.use_layers(np.union1d(layers, network.layers))
