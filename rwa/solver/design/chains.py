"""The cheapest chains of lightpaths for one unit, on the empty network or in the free spectrum."""

import numpy as np

from rwa.solver.core.instance import Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.reach import Reach
from rwa.solver.core.solution import UNPLACED
from rwa.solver.design.feasible_chains import FeasibleChains
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.units import Chain, Segment, UnitDesign, new_unit
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import FoundPath, RouteQuery, Router
from rwa.solver.routing.trees import distances_to
from rwa.solver.routing.walks import FEE, MODE, ROW, SCALE, WIDTH

_ROW_FEE = 1e-7  # of the least price, for each row: the lowest one wins a tie
_LABELS_PER_ROW = 4  # take as long as looking at one row of the free spectrum does


class ChainFinder:
    """Searches for one unit at a time. `rows` is the most that an occupancy given to it has.

    After `find`, no unit that works has a price under `least`. `gave_up` says whether the search
    stopped at its limit, so that a cheaper unit than the one found may exist.
    """

    def __init__(self, instance: Instance, modes: ModeTable, rows: int = 1) -> None:
        self.instance = instance
        self.modes = modes
        self.least = 0.0
        self.gave_up = False
        self._optimistic = self._new_router(modes.optimistic, rows)
        self._conservative = self._new_router(modes.conservative, rows)
        self._rows_seen = 0
        self.set_prices(instance.network.length_prices)

    @property
    def work(self) -> int:
        """What its searches have taken so far, in labels."""
        return self._optimistic.work + self._conservative.work + _LABELS_PER_ROW * self._rows_seen

    def set_prices(self, price: Array, step_price: float | None = None) -> None:
        """Price each resource, and each step of cost. By default cost comes before any price."""
        if step_price is None:
            step_price = 2.0 * self.modes.width.max() * price.sum() + 1
        self.price = price
        self.step_price = step_price
        self._to_go: dict[int, Array] = {}  # by target: each node's distance to it

    def price_of(self, unit: UnitDesign) -> float:
        return unit.cost * self.step_price + float(self.price[unit.resources] @ unit.usage)

    def find(
        self,
        group: int,
        size: int,
        branches: int,
        occupancy: Occupancy | None = None,
        without: frozenset[int] = frozenset(),
    ) -> UnitDesign | None:
        """The cheapest unit that works and holds `size` requests of a group, if one is found.

        With an occupancy, each of its lightpaths has a layer on which it is free. Its working path
        keeps off the arcs in `without`.
        """
        self.least = np.inf
        self.gave_up = False
        options = self._options(group, size, occupancy)
        if not len(options):
            return None
        self._set_options(group, options)
        free = occupancy.free if occupancy else None
        query = RouteQuery(group, self.price, free, options=len(options), working_without=without)

        def unit_of(found: list[FoundPath] | None) -> UnitDesign | None:
            if not found:
                return None
            paths = tuple(_chain_of(path, options, occupancy) for path in found)
            return new_unit(self.instance, self.modes, group, size, paths)

        router = self._optimistic
        unit = unit_of(router.search(query, branches))
        self.least = router.least
        self.gave_up = router.gave_up
        if unit is None or self._works(unit):
            return unit

        # The optimistic limits were wrong about it, so search again and test every lightpath.
        feasible = FeasibleChains(router, self.modes.works, branches)
        unit = unit_of(router.search(query, branches, feasible.path))
        self.gave_up = router.gave_up or feasible.gave_up
        if not self.gave_up:
            self.least = router.least
            return unit

        safe_unit = unit_of(self._conservative.search(query, branches))
        found = [own for own in (unit, safe_unit) if own and self._works(own)]
        return min(found, key=self.price_of, default=None)

    def _new_router(self, reach: Reach, rows: int) -> Router:
        network = self.instance.network
        rules = self.instance.rules._replace(reach=reach)
        router = Router(network, rules, self.instance.risk_groups, len(self.modes.width) * rows)
        router.walk.regenerates[:] = self.modes.regenerates
        router.all_free = np.ones((self.modes.width.max(), network.resources), np.int16)
        return router

    def _works(self, unit: UnitDesign) -> bool:
        return all(self.modes.works(segment.mode, segment.arcs) for segment in unit.segments)

    def _options(self, group: int, size: int, occupancy: Occupancy | None) -> Array:
        """[option, MODE to WIDTH] the ways in which a lightpath can start.

        Each mode that holds so many is offered on the lowest row of each pattern of free
        resources. Without an occupancy, all the spectrum is one such row.
        """
        table = self.modes
        is_wide_enough = table.width >= self.instance.rules.width[group]
        is_suitable = (table.holds(group) >= size) & is_wide_enough
        modes = np.flatnonzero(is_suitable[: table.in_one_band])
        if occupancy is None:
            return np.column_stack([modes, np.zeros_like(modes), table.width[modes]])
        rows: dict[tuple[int, int], list[int]] = {}  # by width and tuning
        options = []
        for mode in modes.tolist():
            width = int(table.width[mode])
            tuning = int(table.tuning[mode])
            if (width, tuning) not in rows:
                rows[width, tuning] = occupancy.distinct_rows(width, tuning)
            options += [(mode, row, width) for row in rows[width, tuning]]
        self._rows_seen += len(rows) * len(occupancy.layers)
        return np.array(options, np.int64).reshape(-1, WIDTH + 1)

    def _set_options(self, group: int, options: Array) -> None:
        """Tell both routers the options, their prices, and the least price left to the target."""
        target = int(self.instance.rules.target[group])
        if target not in self._to_go:
            table = distances_to(self.instance.network, self.price, np.array([target]))
            self._to_go[target] = table[0]
        row_fees = options[:, ROW] * (_ROW_FEE * self.price.min())
        fees = self.modes.cost[options[:, MODE]] * self.step_price + row_fees
        to_go = self._to_go[target] * options[:, WIDTH].min()
        for walk in self._optimistic.walk, self._conservative.walk:
            walk.options[: len(options)] = options
            walk.rates[: len(options), SCALE] = options[:, WIDTH]
            walk.rates[: len(options), FEE] = fees
            walk.to_go[:] = to_go


def _chain_of(path: FoundPath, options: Array, occupancy: Occupancy | None) -> Chain:
    """A found path, cut at its regenerators."""
    starts = np.flatnonzero(path.starts >= 0).tolist()
    ends = [*starts[1:], len(path.arcs)]
    segments = []
    for start, end in zip(starts, ends, strict=True):
        mode, row, _ = options[path.starts[start]].tolist()
        layer = int(occupancy.layers[row]) if occupancy else UNPLACED
        segments.append(Segment(mode, path.arcs[start:end], layer))
    return tuple(segments)
