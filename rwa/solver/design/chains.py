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
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import FoundPath, RouteQuery, Router
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import FEE, MODE, ROW, SCALE, WIDTH

_ROW_FEE = 1e-7  # of the least price, for each row: the lowest one wins a tie


@dataclass(frozen=True)
class ModeTable:
    """The usable modes by number, and what else of the equipment a design needs."""

    holds: Array  # [mode] requests
    width: Array  # [mode]
    cost: Array  # [mode] of a lightpath, in whole steps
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
        return sum(router.work for router in self.routers)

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
        modes, self.least, self.gave_up = options[:, MODE], np.inf, False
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
            walk = router.walk
            walk.options[: len(options)], walk.rates[: len(options), SCALE] = (
                options,
                options[:, WIDTH],
            )
            walk.rates[: len(options), FEE] = self.modes.cost[modes] * self.a_step + options[
                :, ROW
            ] * (_ROW_FEE * self.price.min())
            walk.to_go[:] = self._to_go[target] * options[:, WIDTH].min()
            found = router.search(query, branches)
            if router is self.routers[0]:
                self.least, self.gave_up = router.least, router.gave_up
            if not found:
                return None
            paths = tuple(_segments(path, options, occupancy) for path in found)
            if all(
                self.modes.works(segment.mode, segment.arcs) for path in paths for segment in path
            ):
                return designed(self.instance, self.modes, group, load, paths)
            self.gave_up = True  # others near their limits may work, and are not tried
        return None

    def _options(self, load: int, occupancy: Occupancy | None) -> Array:
        """Each mode that holds the load, on the lowest row of each pattern of free resources."""
        modes = np.flatnonzero(self.modes.holds >= load)
        if occupancy is None:
            return np.column_stack([modes, 0 * modes, self.modes.width[modes]])
        widths = self.modes.width[modes].tolist()
        rows = {width: occupancy.distinct_rows(width) for width in set(widths)}
        options = [
            (mode, row, width)
            for mode, width in zip(modes.tolist(), widths, strict=True)
            for row in rows[width]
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
