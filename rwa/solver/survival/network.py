"""The units in every state, on some of the layers, as the stages of the search change them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rwa.solver.core.objective import Objective
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state
from rwa.solver.params import PathPricing, SurvivalParams
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    CONFLICTS,
    END,
    FIRST_RESTORED,
    MODE,
    NOT_RESTORED,
    NOTHING_DOWN,
    ROW,
    WORK,
    Cells,
    SurvivalState,
    UnitPaths,
)
from rwa.solver.survival.cells import GIVE_BACK, LOOK, TAKE, occupy_units
from rwa.solver.survival.lit_restoration import LitRestoration
from rwa.solver.survival.repair import draw_units_in_conflict, move_and_repair
from rwa.solver.survival.roster import Roster, SizedUnit
from rwa.solver.survival.rows import CellBuilder, new_scratch
from rwa.solver.survival.tables import SurvivalTables, write_chain

NO_UNITS = np.zeros(0, np.int64)
_COST_DECIMALS = 9  # to which the costs of pools are compared
LEAST_SAVING = 0.5 * 10**-_COST_DECIMALS
_TRANSCEIVERS_PER_LIGHTPATH = 2
_RETIRED_WEIGHT = 1e6  # of a cell on a row that is to be emptied; no other ever weighs so much

# The measured work of what is done in Python:
_WORK_PER_CALL = 40_000  # of a kernel
_CELLS_PER_WORK = 1  # that are built or faded


class SavedUnits(NamedTuple):
    """A solution to go back to."""

    units: UnitPaths
    carries: Array
    layers: Array


class Hops(NamedTuple):
    """One entry for each hop of the paths that are served and not lit."""

    unit: Array
    place: Array
    columns: Array  # [entry, ARC to STARTS]


class SurvivingNetwork:
    """Its paths may be in conflict. It starts with the working paths of the first plan."""

    _state: SurvivalState

    def __init__(self, roster: Roster, params: SurvivalParams, rng: np.random.Generator) -> None:
        self.roster = roster
        self.problem = roster.problem
        self.params = params
        self.rng = rng
        self.tables = SurvivalTables(roster)
        self.builder = CellBuilder(self.tables)
        self.builder.check_memory(rows=1)
        self.units = self.tables.first_units()
        LitRestoration(self.tables).write_into(self.units)
        first = roster.first_lightpaths
        self.carries = np.array([unit[0].carries if unit else 0 for unit in first], np.int64)
        self.units.is_served[:] = self.carries > 0
        self.pricing = params.pricing
        self.length = np.ones(self.tables.network.resources)  # of each, for `PathPricing.hop_price`
        self._pool_weight = 1.0  # that of a pool of the cheapest mode, before it is raised
        self._pools_grow = True
        self._faded_at = 0
        self._random = random_state(rng)
        self._walk = self.tables.walk()
        self._diversity = self.tables.diversity()
        self.layers = np.arange(len(self.problem.instance.layers))  # [row]
        self._build(self._on_rows(self.with_spare_layers(1)), work=0)
        self._kept = self.copy_solution()

    @property
    def cells(self) -> Cells:
        return self._state.cells

    @property
    def work(self) -> int:
        return int(self.cells.counts[WORK])

    @property
    def conflicts(self) -> int:
        """How many there were after the last call of `move`."""
        return int(self.cells.counts[CONFLICTS])

    @property
    def served(self) -> Array:
        return np.flatnonzero(self.units.is_served)

    @property
    def is_set_aside(self) -> Array:
        """[unit] whether it has a lit path, but is not served."""
        return self.roster.has_lit_path & ~self.units.is_served

    @property
    def blocked(self) -> tuple[int, ...]:
        """The requests that wait at each level, and last how many lit units are set aside."""
        roster = self.roster
        set_aside = self.is_set_aside
        of_lit = self.carries[set_aside] @ roster.worth[roster.group[set_aside]]
        return (*(self.waiting @ roster.worth + of_lit).tolist(), int(set_aside.sum()))

    @property
    def blocked_requests(self) -> int:
        return sum(self.blocked[:-1])

    @property
    def waiting(self) -> Array:
        """[group] its open requests that no unit carries."""
        roster = self.roster
        new = self.units.is_served & ~roster.has_lit_path
        carried = np.bincount(roster.group[new], self.carries[new], len(roster.open_requests))
        return roster.open_requests - carried.astype(np.int64)

    @property
    def pool_cost(self) -> float:
        """Of the pools as they are, in transceivers of the cheapest mode."""
        return round(float(self.cells.pool_size @ self.builder.pool_cost), _COST_DECIMALS)

    def cheapest_costs(self) -> Array:
        """[state] as `pool_cost`, if each served unit had its cheapest paths for that state."""
        costs = np.zeros(self.problem.states)
        for number, units in Counter(self.units.type[self.served].tolist()).items():
            known = self.roster.types[number].known
            working = known[NOTHING_DOWN]
            if working and working.cost:
                costs += units * np.array([(paths or working).cost for paths in known])
        steps = self.problem.modes.cost  # [mode] of a lightpath
        return _TRANSCEIVERS_PER_LIGHTPATH * costs / steps[steps > 0].min(initial=np.inf)

    def objective(self) -> Objective:
        """The blocking and the cost, once the pools are fitted."""
        self.fit_pools()
        return Objective(self.blocked, round(self.pool_cost * 10**_COST_DECIMALS))

    def set_prices(self, pricing: PathPricing, length: Array | None = None) -> None:
        self.pricing = pricing
        if length is not None:
            self.length = length
        self._state.scratch.length[:] = self.length
        self._state = self._state._replace(pricing=pricing)

    def move(self, units: Array, work: float = 0, keep_working: bool = False) -> bool:
        """Call `move_and_repair`, and return whether no conflict is left."""
        self.cells.counts[WORK] += _WORK_PER_CALL
        move_and_repair(self._state, units.astype(np.int64), keep_working, int(work))
        if self.work - self._faded_at > self.params.fade_work * self.cells.room.size:
            self.fade_weights(self.params.fade)
        return not self.conflicts

    def repair(self, work: float) -> bool:
        return self.move(NO_UNITS, work)

    def lift(self, units: Array) -> None:
        """Stop serving some units."""
        self._occupy(units[self.units.is_served[units]], GIVE_BACK)

    def conflict_weights(self, units: Array) -> Array:
        """For each of some served units, the weight of the conflicts that it is in."""
        return self._occupy(units, LOOK)

    def some_units_in_conflict(self, draws: int) -> Array:
        """The served ones that so many random draws find, each once. There must be a conflict."""
        units = np.zeros(draws, np.int64)
        self.cells.counts[WORK] += _WORK_PER_CALL
        draw_units_in_conflict(self._state, units)
        drawn = np.unique(units[units >= 0])
        return drawn[self.units.is_served[drawn]]

    def prepare(self, group: int, sized: Sequence[SizedUnit]) -> Array:
        """Give these sizes to units of a group that are not served, as far as it has such."""
        roster = self.roster
        units = self.units
        own = roster.units_of(group)
        blank = own[~units.is_served[own] & ~roster.has_lit_path[own]][: len(sized)]
        for unit, (unit_type, carries) in zip(blank.tolist(), sized, strict=False):
            known = roster.types[unit_type].known[NOTHING_DOWN]
            assert known
            for place, chain in enumerate(known.paths):
                write_chain(chain, units.paths[unit, place])
            units.type[unit] = unit_type
            units.place_in[unit] = NOT_RESTORED
            units.has_changed[unit] = True
            self.carries[unit] = carries
        return blank

    def keep(self) -> None:
        """Make this the solution that `revert` goes back to. It must have no conflict."""
        changed = np.flatnonzero(self.units.has_changed)
        self.units.has_changed[:] = False
        for kept, present in zip(self._kept.units, self.units, strict=True):
            kept[changed] = present[changed]
        self._kept = self._kept._replace(carries=self.carries.copy(), layers=self.layers)

    def copy_solution(self) -> SavedUnits:
        """The present solution, which must have no conflict."""
        return SavedUnits(UnitPaths(*map(np.copy, self.units)), self.carries.copy(), self.layers)

    def go_back_to(self, saved: SavedUnits) -> None:
        for old, present in zip(saved.units, self.units, strict=True):
            present[:] = old
        self.carries[:] = saved.carries
        self._build(saved.layers, self.work)
        self._kept = self.copy_solution()

    def revert(self) -> None:
        kept = self._kept
        changed = np.flatnonzero(self.units.has_changed)
        has_same_rows = kept.layers is self.layers
        if has_same_rows:
            self.lift(changed)
        for old, present in zip(kept.units, self.units, strict=True):
            present[changed] = old[changed]
        self.carries[:] = kept.carries
        if has_same_rows:
            self._occupy(changed[self.units.is_served[changed]], TAKE)
        else:
            self._build(kept.layers, self.work)
        self.units.has_changed[:] = False
        self.fit_pools()
        self.repair(0)

    # The pools

    def let_pools_grow(self) -> None:
        """From now on a pool grows when it is needed. All weights start afresh."""
        self._set_pools(grow=True, weight=1)
        self.fade_weights(0)

    def hold_pools(self, weight: float) -> None:
        """From now on a pool can be overfull. All weights start afresh, with this for a pool."""
        self._set_pools(grow=False, weight=weight)
        self.fade_weights(0)

    def _set_pools(self, grow: bool, weight: float) -> None:
        self.fit_pools()
        self._pools_grow = grow
        self._pool_weight = weight
        self._state = self._state._replace(cells=self.cells._replace(pools_grow=grow))

    def fit_pools(self) -> None:
        """Make each pool as large as its fullest state needs."""
        cells = self.cells
        spare = cells.room[:, cells.first_pool :].min(axis=0)
        spare[self.builder.pool_cost == 0] = 0
        cells.room[:, cells.first_pool :] -= spare
        cells.pool_size[:] -= spare

    def resize_pool(self, pool: int, by: int) -> None:
        cells = self.cells
        cell = cells.first_pool + pool
        cells.pool_size[pool] += by
        cells.room[:, cell] += by
        self._list_conflicts(np.array([cell]))

    # The weights

    def fade_weights(self, kept_share: float) -> None:
        """Take back all but a share of what the weights of the cells have been raised by."""
        cells = self.cells
        of_lanes = cells.weight[:, : cells.first_pool]
        of_pools = cells.weight[:, cells.first_pool :]
        first = self.builder.pool_cost * self._pool_weight
        is_raised = (of_lanes > 1) & (of_lanes < _RETIRED_WEIGHT)
        of_lanes[is_raised] = 1 + np.floor((of_lanes[is_raised] - 1) * kept_share)
        of_pools[:] = first + (of_pools - first) * kept_share
        is_full = cells.room[:, : cells.first_pool] <= 0
        np.sum(of_lanes, axis=0, where=is_full, out=cells.all_tolls)
        cells.counts[WORK] += cells.room.size // _CELLS_PER_WORK
        self._faded_at = self.work

    def raised_weights(self) -> Array:
        """[state] how much the weights of its lanes have been raised."""
        weight = self.cells.weight[:, : self.cells.first_pool]
        return np.sum(weight - 1, axis=1, where=weight < _RETIRED_WEIGHT)

    # The rows

    def hops(self) -> Hops:
        units = self.units
        paths = FIRST_RESTORED + np.count_nonzero(units.place_in, axis=1)
        is_placed = np.arange(units.paths.shape[1]) < np.where(units.is_served, paths, 0)[:, None]
        is_placed[:, : BACKUP + 1] &= ~units.is_lit
        unit, place = np.nonzero(is_placed)
        placed = units.paths[unit, place]
        path, hop = np.nonzero(np.logical_and.accumulate(placed[:, :, ARC] != END, axis=1))
        return Hops(unit[path], place[path], placed[path, hop])

    def used_layers(self) -> Array:
        """Those that count toward the plan's spectrum."""
        columns = self.hops().columns
        width = self.tables.modes.width[columns[:, MODE]]
        return self.problem.instance.layers.in_use_by(self.layers[columns[:, ROW]], width)

    def with_spare_layers(self, each: int) -> Array:
        """The layers in use, and from each subband enough for so many of the widest lightpaths."""
        used = self.used_layers()
        instance = self.problem.instance
        return np.union1d(used, instance.layers.spare(used, each * instance.widest))

    def use_layers(self, layers: Array) -> None:
        """Change the rows. They must include all that are in use."""
        self._build(self._on_rows(layers), self.work)

    def retire(self, rows: Array) -> None:
        """Leave some rows with no room, so that every path on them is in conflict."""
        cells = self.cells
        lanes = np.arange(cells.lane_first[-1])
        retired = (lanes[:, None] * cells.rows + rows).ravel()
        self.layers = self.layers.copy()  # so that `revert` builds the cells again
        when_empty = self.builder.room_of_lanes(self.layers[rows])
        cells.room[:, retired] -= when_empty.reshape(len(cells.room), -1)
        cells.weight[:, retired] = np.maximum(cells.weight[:, retired], _RETIRED_WEIGHT)
        cells.all_tolls[retired] = cells.weight[:, retired].sum(axis=0)
        self._list_conflicts(retired)

    def _list_conflicts(self, among: Array) -> None:
        """After the room of these cells was cut."""
        cells = self.cells
        state, index = np.nonzero((cells.room[:, among] < 0) & ~cells.is_listed[:, among])
        cells.is_listed[state, among[index]] = True
        listed = cells.counts[CONFLICTS]
        cells.conflicts[listed : listed + len(state)] = state * cells.room.shape[1] + among[index]
        cells.counts[CONFLICTS] += len(state)

    def _on_rows(self, layers: Array) -> Array:
        """Renumber the rows of all paths for these layers, and return those."""
        row_of = np.zeros(len(self.problem.instance.layers), np.int32)
        row_of[layers] = np.arange(len(layers))
        rows = self.units.paths[..., ROW]
        rows[:] = row_of[self.layers].take(rows, mode="clip") if len(self.layers) else 0
        self.units.has_changed[:] = True
        return layers

    def _build(self, layers: Array, work: int) -> None:
        """Start from empty cells on these layers, and have the served units take theirs."""
        tables = self.tables
        self.layers = layers
        cells = self.builder.empty(layers, work)
        cells.counts[WORK] += cells.room.size // _CELLS_PER_WORK
        cells.weight[:, cells.first_pool :] *= self._pool_weight
        self._diversity.is_listed[:] = False
        self._state = SurvivalState(
            network=tables.network,
            rules=tables.rules,
            states=tables.states,
            modes=tables.modes,
            types=tables.types,
            units=self.units,
            cells=cells,
            diversity=self._diversity,
            scratch=new_scratch(tables, len(layers), self.pricing),
            walk=self._walk,
            pricing=self.pricing,
            random=self._random,
        )
        self._occupy(self.served, TAKE)
        self._faded_at = self.work
        self.set_prices(self.pricing)
        self._set_pools(self._pools_grow, self._pool_weight)

    def _occupy(self, units: Array, by: int) -> Array:
        weights = np.zeros(len(units))
        self.cells.counts[WORK] += _WORK_PER_CALL
        occupy_units(self._state, units.astype(np.int64), by, weights)
        return weights
