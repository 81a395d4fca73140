"""The units being planned. A unit is one or two paths, and a path is a chain of lightpaths."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import Rules, close_arcs, is_allowed
from rwa.solver.kernels.jit import Array, inline, part, view
from rwa.solver.kernels.structs import struct

UNPLACED = -1
_DETOUR_TIMES, _DETOUR_HOPS = 3, 8


@struct
class RouteTable(NamedTuple):
    """Rows of a working route and a backup. A row without a route has no hops."""

    hops: Array  # [row, role]
    arcs: Array  # [row, role, hop]

    @property
    def room_for_detours(self) -> int:
        """Hops enough for any sensible route in place of these."""
        return _DETOUR_TIMES * int(self.hops.max(initial=1)) + _DETOUR_HOPS

    def put(self, row: int, role: int, route: Array) -> None:
        self.hops[row, role] = len(route)
        self.arcs[row, role, : len(route)] = route

    def steps(self, rows: Array) -> tuple[Array, Array]:
        """Every hop of these rows, as the row's position in `rows` and the arc."""
        used = np.arange(self.arcs.shape[2]) < self.hops[rows, : self.arcs.shape[1], None]
        return np.nonzero(used)[0], self.arcs[rows][used]


@struct
class Solution(NamedTuple):
    """Lightpaths in the order of their paths. One that is not placed still has a route, which
    the others of its unit keep clear of. Kernels know a unit by its first lightpath, its *lead*.
    """

    group: Array  # [lightpath]
    path: Array  # [lightpath] twice its unit's number, and 1 more on the backup path
    first: Array  # [path + 1] its first lightpath; an unprotected unit's backup has none
    width: Array  # [lightpath] the layers that it takes, from its own up
    layer: Array  # [lightpath] or UNPLACED
    hops: Array  # [lightpath]
    arcs: Array  # [lightpath, hop]

    def copy(self) -> "Solution":
        return self._replace(layer=self.layer.copy(), hops=self.hops.copy(), arcs=self.arcs.copy())

    def route(self, lightpath: int) -> Array:
        return self.arcs[lightpath, : self.hops[lightpath]]

    def put(self, lightpath: int, layer: int, route: Array) -> None:
        self.layer[lightpath], self.hops[lightpath] = layer, len(route)
        self.arcs[lightpath, : len(route)] = route

    def take_routes(self, units: Array, routes: RouteTable, rows: Array) -> None:
        """Give unplaced units, named by their leads, the routes in some rows."""
        width = min(self.arcs.shape[1], routes.arcs.shape[2])
        usable = (routes.hops[rows, 0] > 0) & (routes.hops[rows].max(axis=1) <= width)
        for role in range(routes.arcs.shape[1]):
            has = usable & (routes.hops[rows, role] > 0)
            self.hops[units[has] + role] = routes.hops[rows[has], role]
            self.arcs[units[has] + role, :width] = routes.arcs[rows[has], role, :width]

    def steps(self, lightpaths: Array) -> tuple[Array, Array]:
        """Every hop of these lightpaths, as the lightpath and the arc."""
        owner = np.repeat(lightpaths, self.hops[lightpaths])
        return owner, self.arcs[owner, positions_within(self.hops[lightpaths])]

    @property
    def placed(self) -> Array:
        return np.flatnonzero(self.layer >= 0)

    @property
    def complete(self) -> bool:
        return not (self.layer < 0).any()

    @property
    def leads(self) -> Array:
        """[lightpath] whether it is the first of its unit."""
        return np.diff(self.path >> 1, prepend=-1) != 0

    @property
    def placed_leads(self) -> Array:
        """The first lightpath of each placed unit."""
        return np.flatnonzero(self.leads & (self.layer >= 0))

    @property
    def unit(self) -> Array:
        """[lightpath] the number of its unit."""
        return self.path >> 1

    def unit_size(self, lightpaths: Array | slice = slice(None)) -> Array:
        """How many lightpaths each one's unit has."""
        return self.first[(self.path[lightpaths] | 1) + 1] - self.first[self.path[lightpaths] & ~1]

    def unit_total(self, values: Array) -> Array:
        """[lightpath] the sum of a value over the lightpaths of its unit."""
        return np.bincount(self.path >> 1, values)[self.path >> 1]

    def drop_partial_units(self) -> None:
        """Unplace each lightpath whose unit is not placed in full."""
        self.layer[self.unit_total(self.layer < 0) > 0] = UNPLACED


def positions_within(sizes: Array) -> Array:
    """0 to n - 1 for each size n, joined."""
    return np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)


def new_solution(group: Array, path: Array, width: Array, longest: int) -> Solution:
    """Unplaced lightpaths, with room for routes of `longest` hops."""
    first = np.searchsorted(path, np.arange((path.max(initial=-1) | 1) + 2))
    layer, hops = np.full(len(group), UNPLACED, np.int32), np.zeros(len(group), np.int32)
    return Solution(
        group, path, first, width, layer, hops, np.zeros((len(group), longest), np.int32)
    )


@view
def route_of(solution: Solution, lightpath: int) -> Array:
    return solution.arcs[lightpath, : solution.hops[lightpath]]


@inline
def is_backup(solution: Solution, lightpath: int) -> bool:
    return solution.path[lightpath] & 1 == 1


@inline
def unit_of(solution: Solution, lightpath: int) -> tuple[int, int]:
    """The lead of a lightpath's unit, and the lightpath after its last."""
    path = solution.path[lightpath]
    return solution.first[path & ~1], solution.first[(path | 1) + 1]


@inline
def set_route(solution: Solution, lightpath: int, route: Array) -> None:
    solution.hops[lightpath] = len(route)
    for hop in range(len(route)):
        solution.arcs[lightpath, hop] = route[hop]


@part
def close_arcs_for(
    network: Network, rules: Rules, solution: Solution, lightpath: int, closed: Array
) -> None:
    """Call `close_arcs` for a lightpath, with the routes that its unit has in this solution."""
    lead, end = unit_of(solution, lightpath)
    first_backup = solution.first[solution.path[lightpath] | 1]
    close_arcs(
        network,
        rules,
        solution.group[lightpath],
        solution.arcs[lead:end],
        solution.hops[lead:end],
        first_backup - lead,
        lightpath - lead,
        closed,
    )


@part
def may_take(
    network: Network,
    rules: Rules,
    solution: Solution,
    lightpath: int,
    route: Array,
    closed: Array,
) -> bool:
    """Whether a lightpath may move to a route, once `close_arcs_for` has set what is closed."""
    group, backup = solution.group[lightpath], is_backup(solution, lightpath)
    allowed = is_allowed(network, rules, group, backup, route, closed)
    return allowed and len(route) <= solution.arcs.shape[1]


@inline
def price_of(network: Network, price: Array, route: Array) -> float:
    total = 0.0
    for arc in route:
        total += price[network.resource[arc]]
    return total
