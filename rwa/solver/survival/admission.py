"""The first aim: restoring the first plan, and serving the most requests without a conflict."""

import math

import numpy as np

from rwa.solver.budget import Budget
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.network import SurvivingNetwork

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
        units = network.served[has_duty[network.units.type[network.served]]]
        if len(units):
            self._add_rows(params.first_rows - 1)
        network.set_prices(params.pricing._replace(top_row_price=params.first_row_price))
        units = units[np.argsort(self._roster.level[self._roster.group[units]], kind="stable")]
        for done in range(0, len(units), _UNITS_AT_ONCE):
            self._budget.progress("restoration", done, len(units))
            network.move(units[done : done + _UNITS_AT_ONCE], keep_working=True)
        self._resolve_conflicts()
        self._drop_conflicting()
        network.keep()
        self.top_up()
        network.set_prices(params.pricing)

    def top_up(self) -> None:
        """Serve each waiting request that fits as the others are, from the highest priority."""
        network = self._network
        if not any(network.blocked):
            return
        self._add_rows(self._params.row_growth - 1)
        network.fade_weights(0)
        network.keep()
        for group in self._waiting_groups():
            for unit in self._waiting_lit_units(group).tolist():
                self._try(np.array([unit]), 0, network.blocked)
            for largest in reversed(self._roster.usable_types(group)):
                self._fill(group, largest, work=0)

    def start_again(self) -> None:
        """Lift some or all of the units, and serve the waiting requests in a random order."""
        network = self._network
        rng = network.rng
        network.let_pools_grow()
        movable = network.served[~self._roster.has_lit_path[network.served]]
        network.lift(movable[rng.random(len(movable)) < rng.choice(self._params.lifted_shares)])
        self._add_rows(self._params.first_rows - 1)
        network.keep()
        groups = rng.permutation(self._waiting_groups()).tolist()
        for group in sorted(groups, key=self._roster.level.__getitem__):
            types = self._roster.usable_types(group)
            for largest in rng.choice(types, min(len(types), 1)).tolist():
                self._fill(group, largest, self._params.admission_share * self._work)
        self.top_up()

    def _fill(self, group: int, largest: int, work: float) -> None:
        """Add units for a group, up to the size of a type, while that serves more."""
        while True:
            before = self._network.blocked
            self._try(self._prepared_unit(group, largest), work, before)
            if self._network.blocked == before:
                return

    def serve_more(self, least_blocked: int) -> None:
        """Add one waiting unit after another. Others move for it, or give way at no loss."""
        network = self._network
        params = self._params
        most_work = network.work + self._work
        fruitless = 0
        while network.work < most_work and self._budget.running():
            groups = self._waiting_groups()
            blocked = network.blocked
            is_at_bound = network.blocked_requests <= least_blocked and not any(blocked[:-2])
            if not groups or is_at_bound or fruitless > params.trials_per_group * len(groups):
                break
            self._budget.progress("serving more", self._work - most_work + network.work, self._work)
            # Of two random groups, take the one of higher priority.
            group = groups[network.rng.integers(len(groups), size=2).min()]
            self._try(self._some_waiting_unit(group), params.admission_share * self._work, blocked)
            fruitless = 0 if network.blocked < blocked else fruitless + 1
        self.top_up()

    def _try(self, units: Array, work: float, before: tuple[int, ...]) -> None:
        """Serve a unit, and keep the result unless more is blocked than `before`.

        With no work, the others do not move.
        """
        network = self._network
        if not len(units):
            network.revert()
            return
        is_clear = network.move(units, work)
        if work and not is_clear:
            self._drop_conflicting(spared=int(units[0]))
        if (
            network.units.is_served[units[0]]
            and not network.conflicts
            and network.blocked <= before
        ):
            network.keep()
        else:
            network.revert()

    def _resolve_conflicts(self) -> None:
        """Offer more rows while paths overlap, and repair for as long as that helps."""
        network = self._network
        params = self._params
        fewest = math.inf
        idle_slices = 0
        slice_work = max(self._work, params.work_range[0]) / params.slices
        for _ in range(params.slices):
            if network.repair(slice_work):
                return
            cells = network.cells
            if cells.room[:, : cells.first_pool].min(initial=0) < 0:
                self._add_rows(params.row_growth - 1)
            idle_slices = 0 if network.conflicts < fewest else idle_slices + 1
            fewest = min(fewest, network.conflicts)
            if idle_slices == params.idle_slices or not self._budget.running():
                return

    def _drop_conflicting(self, spared: int = -1) -> None:
        """Stop serving units until no conflict is left.

        The first to go are of the lowest priority, are not lit, and are deepest in conflict for
        what they carry. The `spared` one is the last of its priority.
        """
        network = self._network
        roster = self._roster
        suspects = network.served
        while not network.repair(0):
            weights = network.conflict_weights(suspects)
            suspects = suspects[weights > 0]
            group = roster.group[suspects]
            requests = network.carries[suspects] * roster.worth[group].sum(axis=1)
            depth = weights[weights > 0] / requests
            keys = -depth, roster.has_lit_path[suspects], suspects == spared, -roster.level[group]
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

    def _waiting_groups(self) -> list[int]:
        """Those that could serve more, from the highest priority."""
        network = self._network
        roster = self._roster
        lit_waiting = roster.group[roster.has_lit_path & ~network.units.is_served].tolist()
        with_open = filter(roster.usable_types, np.flatnonzero(network.waiting).tolist())
        return sorted({*lit_waiting, *with_open}, key=lambda group: (roster.level[group], group))

    def _waiting_lit_units(self, group: int) -> Array:
        units = np.array(self._roster.units_of(group), np.int64)
        return units[self._roster.has_lit_path[units] & ~self._network.units.is_served[units]]

    def _prepared_unit(self, group: int, largest: int) -> Array:
        """The largest unit of the cheapest split of a group's waiting requests, if it has any."""
        split = self._roster.split(group, int(self._network.waiting[group]), largest)
        return self._network.prepare(group, sorted(split, key=lambda one: -one.carries)[:1])

    def _some_waiting_unit(self, group: int) -> Array:
        """A lit one, or a new one. That may take over the requests of smaller units too."""
        network = self._network
        rng = network.rng
        lit = self._waiting_lit_units(group)
        types = self._roster.usable_types(group) if network.waiting[group] else []
        choice = rng.integers(len(lit) + len(types))
        if choice < len(lit):
            return lit[choice : choice + 1]
        largest = types[choice - len(lit)]
        own = np.array(self._roster.units_of(group), np.int64)
        own = own[network.units.is_served[own] & ~self._roster.has_lit_path[own]]
        smaller = own[network.carries[own] < self._roster.types[largest].size]
        network.lift(rng.permutation(smaller)[: rng.integers(len(smaller) + 1)])
        return self._prepared_unit(group, largest)
