"""The cheapest chains of lightpaths for one unit, on the empty network or in the free spectrum."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.reach import Reach
from rwa.solver.core.solution import UNPLACED
from rwa.solver.design.working_chains import WorkingChains
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import FoundPath, RouteQuery, Router
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import FEE, MODE, ROW, SCALE, WIDTH

_ROW_FEE = 1e-7  # of the least price, for each row: the lowest one wins a tie
_LABELS_A_ROW = 4  # take as long as looking at one row of the free spectrum does


@dataclass(frozen=True)
class ModeTable:
    """The usable modes by number, and what else of the equipment a design needs.

    Where there are several bands, a mode has a number in each, and one more for all at once.
    Chains are sought in single bands, so that the links of a lightpath have one in common.
    """

    holds: Array  # [mode] requests
    width: Array  # [mode]
    cost: Array  # [mode] of a lightpath, in whole steps
    tuning: Array  # [mode] its row of `Spectrum.tunable`
    sought: int  # how many of the modes, from the first, are in a single band
    in_all_bands: Array  # [mode] the same mode, free to take any band
    hopeful: Reach  # allows every lightpath that works
    sure: Reach  # allows only those
    is_sure: Callable[[int, Array], bool]  # whether `sure` allows a mode on a route
    works: Callable[[int, Array], bool]
    regenerates: Array  # [node]
    whole: Array  # [group] whether its requests complete a lit unit, and so cannot be split
    twin: Array  # [group] the first one with the same ends and rules

    def loads(self, group: int, requests: int) -> list[int]:
        """The sizes of unit that are of use for so many requests, rising."""
        sizes = self._sizes
        useful = [
            size for before, size in zip([0, *sizes], sizes, strict=False) if before < requests
        ]
        return [size for size in useful if size >= requests or not self.whole[group]]

    def least_confined(self, mode: int, arcs: Array) -> int:
        """The mode in all bands, if it is sure to work in each on this route; else as it is."""
        anywhere = int(self.in_all_bands[mode])
        return anywhere if anywhere != mode and self.is_sure(anywhere, arcs) else mode

    @cached_property
    def _sizes(self) -> list[int]:
        return np.unique(self.holds).tolist()


class Segment(NamedTuple):
    mode: int
    arcs: Array
    layer: int = UNPLACED


@dataclass(frozen=True, eq=False)
class UnitDesign:
    group: int
    carries: int
    paths: tuple[tuple[Segment, ...], ...]
    cost: int  # in steps
    resources: Array  # of all its lightpaths
    usage: Array  # beside `resources`: the width there

    @property
    def segments(self) -> Iterator[Segment]:
        return (segment for path in self.paths for segment in path)

    def of(self, group: int, carries: int) -> "UnitDesign":
        return (
            self
            if (group, carries) == (self.group, self.carries)
            else replace(self, group=group, carries=carries)
        )


class ChainFinder:
    """After `find`, no unit that works is cheaper than `least`; `gave_up` is as in `Router`."""

    def __init__(self, instance: Instance, modes: ModeTable, rows: int = 1) -> None:
        self.instance, self.modes, self.least, self.gave_up = instance, modes, 0.0, False
        self._rows_seen = 0
        self.routers = [
            Router(
                instance.network,
                instance.rules._replace(reach=reach),
                instance.risk_groups,
                len(modes.holds) * rows,
            )
            for reach in (modes.hopeful, modes.sure)
        ]
        for router in self.routers:
            router.walk.regenerates[:] = modes.regenerates
            router.all_free = np.ones((modes.width.max(), instance.network.resources), np.int16)
        self.set_prices(instance.network.length_prices)

    @property
    def work(self) -> int:
        return sum(router.work for router in self.routers) + _LABELS_A_ROW * self._rows_seen

    def set_prices(self, price: Array, a_step: float | None = None) -> None:
        """Price each resource, and each step of cost. By default cost comes before any price."""
        self.price, self._to_go = price, dict[int, Array]()
        self.a_step = 2.0 * self.modes.width.max() * price.sum() + 1 if a_step is None else a_step

    def price_of(self, unit: UnitDesign) -> float:
        return unit.cost * self.a_step + float(self.price[unit.resources] @ unit.usage)

    def find(
        self, group: int, load: int, branches: int, occupancy: Occupancy | None = None
    ) -> UnitDesign | None:
        """With an occupancy, each lightpath has a layer on which it is free."""
        options = self._options(load, occupancy)
        self.least, self.gave_up = np.inf, False
        if not len(options):
            return None
        target = int(self.instance.rules.target[group])
        if target not in self._to_go:
            self._to_go[target] = distances_to(
                self.instance.network, self.price, np.array([target])
            )[0]
        query = RouteQuery(
            group, self.price, occupancy.free if occupancy else None, options=len(options)
        )
        for router in self.routers:
            self._set_options(router, options, self._to_go[target])
        hopeful, sure = self.routers

        def unit_of(found: list[FoundPath] | None) -> UnitDesign | None:
            paths = tuple(_segments(path, options, occupancy) for path in found or ())
            return designed(self.instance, self.modes, group, load, paths) if paths else None

        unit = unit_of(hopeful.search(query, branches))
        self.least, self.gave_up = hopeful.least, hopeful.gave_up
        if unit is None or self._works(unit):
            return unit
        working = WorkingChains(hopeful, self.modes.works, branches)
        unit = unit_of(hopeful.search(query, branches, working.path))
        self.gave_up = hopeful.gave_up or working.gave_up
        if not self.gave_up:
            self.least = hopeful.least
            return unit
        found = filter(None, (unit, unit_of(sure.search(query, branches))))
        return min(filter(self._works, found), key=self.price_of, default=None)

    def _works(self, unit: UnitDesign) -> bool:
        return all(self.modes.works(segment.mode, segment.arcs) for segment in unit.segments)

    def _set_options(self, router: Router, options: Array, to_go: Array) -> None:
        walk, count = router.walk, len(options)
        row_fees = options[:, ROW] * (_ROW_FEE * self.price.min())
        walk.options[:count] = options
        walk.rates[:count, SCALE] = options[:, WIDTH]
        walk.rates[:count, FEE] = self.modes.cost[options[:, MODE]] * self.a_step + row_fees
        walk.to_go[:] = to_go * options[:, WIDTH].min()

    def _options(self, load: int, occupancy: Occupancy | None) -> Array:
        """Each mode that holds the load, on the lowest row of each pattern of free resources."""
        modes = np.flatnonzero(self.modes.holds[: self.modes.sought] >= load)
        if occupancy is None:
            return np.column_stack([modes, 0 * modes, self.modes.width[modes]])
        shapes = [(int(self.modes.width[mode]), int(self.modes.tuning[mode])) for mode in modes]
        rows = {shape: occupancy.distinct_rows(*shape) for shape in set(shapes)}
        self._rows_seen += len(rows) * len(occupancy.layers)
        options = [
            (mode, row, width)
            for mode, (width, tuning) in zip(modes.tolist(), shapes, strict=True)
            for row in rows[width, tuning]
        ]
        return np.array(options, np.int64).reshape(-1, WIDTH + 1)


def designed(
    instance: Instance,
    modes: ModeTable,
    group: int,
    carries: int,
    paths: tuple[tuple[Segment, ...], ...],
) -> UnitDesign:
    segments = [segment for path in paths for segment in path]
    own = [segment.mode for segment in segments]
    resources = instance.network.resource[np.concatenate([segment.arcs for segment in segments])]
    usage = np.repeat(modes.width[own], [len(segment.arcs) for segment in segments])
    return UnitDesign(group, carries, paths, int(modes.cost[own].sum()), resources, usage)


def _segments(path: FoundPath, options: Array, occupancy: Occupancy | None) -> tuple[Segment, ...]:
    starts = np.flatnonzero(path.starts >= 0).tolist()
    return tuple(
        Segment(mode, path.arcs[start:end], int(occupancy.layers[row]) if occupancy else UNPLACED)
        for start, end, (mode, row, _) in zip(
            starts, [*starts[1:], None], options[path.starts[starts]].tolist(), strict=True
        )
    )
