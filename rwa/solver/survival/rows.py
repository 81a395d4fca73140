"""Building the arrays of `arrays.py` that depend on the rows in use."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa import limits
from rwa.errors import InputError
from rwa.model.chains import lit_paths
from rwa.solver.core.spectrum import free_by_link
from rwa.solver.kernels.jit import Array
from rwa.solver.params import PathPricing
from rwa.solver.survival.arrays import NOTHING_DOWN, STARTS, WORK, Cells, PathScratch
from rwa.solver.survival.tables import SurvivalTables

_BYTES_PER_CELL = 24  # in each state, with the copies that are made of it
_BYTES_PER_HOP = 60  # of the room for paths, likewise
_KNOWN_CANDIDATES = 2  # a path's own, and the cheapest on the empty network
_PLENTY = 10**8  # of transceivers that cost nothing


class _LitCells(NamedTuple):
    """One entry for each cell of a lit path; or for each such cell and each state that cuts it."""

    state: Array
    lane: Array
    layer: Array


class CellBuilder:
    def __init__(self, tables: SurvivalTables) -> None:
        self._tables = tables
        self._problem = tables.problem
        modes = tables.modes
        cost = np.zeros(modes.pools)
        if modes.pools:
            cost[modes.pool] = modes.cost
        self.pool_cost = np.tile(cost, tables.network.nodes)  # [pool] relative, of a transceiver

    def check_memory(self, rows: int) -> None:
        """Raise `InputError` if the search would take more memory than the solver may."""
        tables = self._tables
        cells = self._problem.states * (int(tables.lane_first[-1]) * rows + len(self.pool_cost))
        hops = len(tables.roster.group) * tables.places * tables.hop_room
        total = _BYTES_PER_CELL * cells + _BYTES_PER_HOP * hops
        if total > limits.SOLVER_BYTES:
            what = f"the memory estimate for restoration, {total // limits.MIB:,} MiB,"
            raise InputError(limits.exceeded(what, limits.SOLVER_BYTES, "bytes"))

    def empty(self, layers: Array, work: int) -> Cells:
        """With nothing but what is lit or reserved, and with empty pools that may grow."""
        self.check_memory(len(layers))
        states = self._problem.states
        of_lanes = self.room_of_lanes(layers).reshape(states, -1)
        first_pool = of_lanes.shape[1]
        pool_size = np.where(self.pool_cost > 0, 0, _PLENTY).astype(np.int32)
        room = np.concatenate([of_lanes, np.tile(pool_size, (states, 1))], axis=1)
        weight = np.where(room > 0, np.float32(1), np.float32(np.inf))
        weight[:, first_pool:] = self.pool_cost
        is_closed = of_lanes[NOTHING_DOWN] <= 0
        counts = np.zeros(WORK + 1, np.int64)
        counts[WORK] = work
        return Cells(
            rows=len(layers),
            lane_first=self._tables.lane_first,
            first_pool=first_pool,
            is_tunable=self._problem.instance.layers.tunable(layers),
            room=room,
            weight=weight,
            all_tolls=np.where(is_closed, np.float32(np.inf), np.float32(0)),
            pool_size=pool_size,
            pools_grow=True,
            is_listed=np.zeros(room.shape, np.bool_),
            conflicts=np.empty(room.size + len(self._tables.roster.group), np.int64),
            counts=counts,
        )

    def room_of_lanes(self, layers: Array) -> Array:
        """[state, lane, row]"""
        tables = self._tables
        all_layers = self._problem.instance.layers
        topology = self._problem.numbering.topology
        lane_link = np.repeat(tables.network.resource_link, np.diff(tables.lane_first))
        offered = free_by_link(topology, all_layers.wavelength[layers])[:, lane_link].T
        if tables.names_fibres:
            offered = np.minimum(offered, 1)
        row_of = np.full(len(all_layers), -1)
        row_of[layers] = np.arange(len(layers))
        taken, given_up = self._lit_cells
        free = offered.astype(np.int32)
        row = row_of[taken.layer]
        np.subtract.at(free, (taken.lane[row >= 0], row[row >= 0]), 1)
        room = np.repeat(free[None], self._problem.states, axis=0)
        row = row_of[given_up.layer]
        np.add.at(room, (given_up.state[row >= 0], given_up.lane[row >= 0], row[row >= 0]), 1)
        return np.maximum(room, 0)

    @cached_property
    def _lit_cells(self) -> tuple[_LitCells, _LitCells]:
        """What the lit paths take, and what they give up where they are cut."""
        problem = self._problem
        layer_of = self._tables.layer_of
        taken = []
        given_up = []
        for chain in (chain for lit in problem.lit for chain in lit_paths(lit)):
            arcs = np.concatenate([problem.numbering.arcs_of(one) for one in chain])
            cutting = problem.cutting_states(arcs).tolist()
            for one in chain:
                layers = [layer_of[number] for number in one.spectrum if number in layer_of]
                lanes = self._tables.lanes_of(one).tolist()
                cells = [(lane, layer) for lane in lanes for layer in layers]
                taken += [(NOTHING_DOWN, *cell) for cell in cells]
                given_up += [(state, *cell) for state in cutting for cell in cells]
        return _as_columns(taken), _as_columns(given_up)


def _as_columns(entries: list[tuple[int, int, int]]) -> _LitCells:
    return _LitCells(*np.array(entries, np.int64).reshape(-1, len(_LitCells._fields)).T)


def new_scratch(tables: SurvivalTables, rows: int, pricing: PathPricing) -> PathScratch:
    network = tables.network
    resources = network.resources
    states, links = tables.problem.is_down.shape
    hops = tables.hop_room
    modes = len(tables.modes.width)
    widths = len(np.unique(tables.modes.width))
    path = hops + 1, STARTS + 1
    candidates = _KNOWN_CANDIDATES + pricing.working_rounds * (pricing.rows_tried + 1)
    return PathScratch(
        length=np.ones(resources),
        link_price=np.zeros(resources),
        start_price=np.zeros((len(tables.problem.instance.spectrum.tunable), rows), np.float32),
        first_row=np.zeros(1, np.int64),
        apart_price=np.zeros(links),
        added_price=np.zeros(links),
        is_cut=np.zeros(states, np.bool_),
        cut_states=np.zeros(states, np.int64),
        row_tolls=np.zeros((resources, rows), np.float32),
        distance=np.zeros((network.nodes, rows), np.float32),
        queue=np.zeros(network.nodes, np.int64),
        is_queued=np.zeros(network.nodes, np.bool_),
        walk_price=np.zeros(resources),
        all_free=np.ones((1, resources), np.int16),
        route=np.zeros(hops, np.int32),
        partner=np.zeros((1, hops), np.int32),
        partner_hops=np.zeros(1, np.int32),
        candidates=np.zeros((2, candidates, *path), np.int32),
        lane_tolls=np.zeros(rows, np.float32),
        window_tolls=np.zeros(rows, np.float32),
        hop_tolls=np.zeros((widths, hops, rows), np.float32),
        has_hop_tolls=np.zeros(widths, np.bool_),
        running=np.zeros(rows, np.float32),
        reach_sums=np.zeros(tables.rules.reach.amounts.shape[2]),
        fees=np.zeros((hops + 1, max(tables.modes.pools, 1), 2)),
        least=np.zeros((hops + 1, modes)),
        came_from=np.zeros((hops + 1, modes, 3), np.int64),
        offer=np.zeros((states, *path), np.int32),
        offer_price=np.zeros(states),
        old_path=np.zeros(path, np.int32),
    )
