"""The one account of what lightpaths leave free: whether one fits, placing it, releasing it.

Kernels work on `Occupancy.free`, or on a cache of it, through `fits` and `occupy`.
"""

import numpy as np

from rwa.errors import RwaError
from rwa.solver.core.instance import Instance
from rwa.solver.core.network import Network
from rwa.solver.core.solution import UNPLACED, Solution, positions_within
from rwa.solver.kernels.jit import Array, inline, kernel

_OFF_ROWS = "a lightpath lies outside the spectrum that is accounted for; this is a bug in rwa"
_OVERBOOKED = "a lightpath was placed on spectrum that is not free; this is a bug in rwa"


class Occupancy:
    """The free capacity on some of the layers, its *rows*, kept in step with a solution.

    It raises rather than lose count: for a lightpath off its rows, or on spectrum that is taken.
    """

    def __init__(
        self, instance: Instance, solution: Solution, layers: Array, take_placed: bool = True
    ) -> None:
        """If `take_placed`, the placed lightpaths take their spectrum, and must lie on `layers`."""
        self.network = instance.network
        self.solution = solution
        self.layers = layers  # [row]
        self.free = instance.layers.free(layers)  # [row, resource]
        self.tunable = instance.layers.tunable(layers)  # [tuning, row]
        self._tuning = instance.rules.tuning  # [group]
        self._row = np.full(len(instance.layers) + 1, UNPLACED, np.int32)  # [layer]
        self._row[layers] = np.arange(len(layers))
        if take_placed:
            self._take_solution()

    def _take_solution(self) -> None:
        solution = self.solution
        owner, arc = solution.each_hop(solution.placed)
        width = solution.width[owner]
        rows = self._row[np.repeat(solution.layer[owner], width) + positions_within(width)]
        if (rows < 0).any():
            raise RwaError(_OFF_ROWS)
        resources = self.network.resource[np.repeat(arc, width)]
        cells = rows * np.int64(self.network.resources) + resources
        taken = np.bincount(cells, minlength=self.free.size).reshape(self.free.shape)
        if (taken > self.free).any():
            raise RwaError(_OVERBOOKED)
        self.free -= taken.astype(np.int16)

    def fits(self, lightpath: int, layer: int, route: Array) -> bool:
        """Whether a route is free for the width of one of the solution's lightpaths."""
        cells = self._cells(layer, self.solution.width[lightpath], route)
        return bool((self.free[cells] > 0).all())

    def lowest_fit(self, lightpath: int, route: Array) -> int:
        """The first row on which a route is free, and a lightpath may start; or -1."""
        width = int(self.solution.width[lightpath])
        tuning = self._tuning[self.solution.group[lightpath]]
        return _lowest_fit(self.network, self.free, self.tunable[tuning], width, route)

    def lowest_room(self, layer: int, width: int, tuning: int, route: Array) -> int | None:
        """The first layer, from this one up, for which `has_room` is true."""
        first = int(np.searchsorted(self.layers, layer))
        tunable = self.tunable[tuning, first:]
        row = _lowest_fit(self.network, self.free[first:], tunable, width, route)
        return None if row < 0 else int(self.layers[first + row])

    def distinct_rows(self, width: int, tuning: int) -> list[int]:
        """The rows worth searching for a lightpath of some width and tuning, rising.

        Rows on which it finds the same resources free are equally good, so only the lowest counts.
        """
        starts = max(len(self.free) - width + 1, 0)
        is_open = self.free[:starts] > 0  # [row, resource]
        for above in range(1, width):
            is_open &= self.free[above : above + starts] > 0
        is_open[~self.tunable[tuning, :starts]] = False
        patterns = np.packbits(is_open, axis=1)
        lowest: dict[bytes, int] = {}
        for row in np.flatnonzero(is_open.any(axis=1)).tolist():
            lowest.setdefault(patterns[row].tobytes(), row)
        return list(lowest.values())

    def place(self, lightpath: int, layer: int, route: Array) -> None:
        self.take(layer, self.solution.width[lightpath], route)
        self.solution.put(lightpath, layer, route)

    def release(self, lightpath: int) -> None:
        solution = self.solution
        layer = solution.layer[lightpath]
        self.give_back(layer, solution.width[lightpath], solution.route(lightpath))
        solution.layer[lightpath] = UNPLACED

    def has_room(self, layer: int, width: int, tuning: int, route: Array) -> bool:
        """Whether a lightpath that is not in the solution could start on a layer."""
        if not self._has_rows(layer, width) or not self.tunable[tuning, self._row[layer]]:
            return False
        return bool((self.free[self._cells(layer, width, route)] > 0).all())

    def take(self, layer: int, width: int, route: Array) -> None:
        """Take a route from what is free, without changing the solution."""
        cells = self._cells(layer, width, route)
        left = self.free[cells] - 1
        if left.min() < 0:
            raise RwaError(_OVERBOOKED)
        self.free[cells] = left

    def give_back(self, layer: int, width: int, route: Array) -> None:
        self.free[self._cells(layer, width, route)] += 1

    def on_rows(self) -> Solution:
        """A copy of the solution for a kernel, to which the rows are all the layers there are."""
        return self.solution.copy()._replace(layer=self._rows_of(self.solution))

    def from_rows(self, solution: Solution) -> Solution:
        """The reverse of `on_rows`."""
        layers = np.append(self.layers, UNPLACED).astype(np.int32)
        return solution.copy()._replace(layer=layers[solution.layer])

    def _rows_of(self, solution: Solution) -> Array:
        """[lightpath] its row, if the rows hold its whole width."""
        top = np.where(solution.layer >= 0, solution.layer + solution.width - 1, UNPLACED)
        return np.where(self._row[top] >= 0, self._row[solution.layer], UNPLACED).astype(np.int32)

    def _has_rows(self, layer: int, width: int) -> bool:
        """Whether so many layers, from this one up, are rows one after another."""
        first = self._row[layer]
        last = first + width - 1
        return first >= 0 and last < len(self.layers) and self.layers[last] == layer + width - 1

    def _cells(self, layer: int, width: int, route: Array) -> tuple[slice, Array]:
        """The index into `free` of all that a lightpath takes."""
        if not self._has_rows(layer, width):
            raise RwaError(_OFF_ROWS)
        first = self._row[layer]
        return slice(first, first + width), self.network.resource[route]


@inline
def fits(network: Network, free: Array, layer: int, width: int, route: Array) -> bool:
    """Whether a whole route has room in `free[layer, resource]` for a width from a layer up."""
    clear = True
    for arc in route:
        clear = clear and is_open(free, layer, width, network.resource[arc])
    return clear


@inline
def occupy(
    network: Network, free: Array, solution: Solution, lightpath: int, layer: int, by: int
) -> None:
    """Take a lightpath's route from what is free at a layer, or give it back if `by` is -1."""
    for covered in range(layer, layer + solution.width[lightpath]):
        for hop in range(solution.hops[lightpath]):
            free[covered, network.resource[solution.arcs[lightpath, hop]]] -= by


@kernel
def _lowest_fit(network: Network, free: Array, tunable: Array, width: int, route: Array) -> int:
    for layer in range(len(free)):
        if tunable[layer] and fits(network, free, layer, width, route):
            return layer
    return -1


@inline
def is_open(free: Array, layer: int, width: int, resource: int) -> bool:
    """Whether one resource has room for a width from a layer up."""
    for covered in range(layer, layer + width):
        if covered >= len(free) or free[covered, resource] <= 0:
            return False
    return True
