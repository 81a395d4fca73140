"""The units being planned. A unit is one or two paths, and a path is a chain of lightpaths."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import Rules, close_arcs, is_allowed
from rwa.solver.kernels.jit import Array, inline, part, view
from rwa.solver.kernels.structs import struct

UNPLACED = -1
_DETOUR_TIMES = 3  # a sensible route has at most this many times the hops of a shortest one ...
_DETOUR_HOPS = 8  # ... and this many more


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

    def each_hop(self, rows: Array) -> tuple[Array, Array]:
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
        self.layer[lightpath] = layer
        self.hops[lightpath] = len(route)
        self.arcs[lightpath, : len(route)] = route

    def take_routes(self, leads: Array, routes: RouteTable, rows: Array) -> None:
        """Give each of some unplaced units the routes in a row, if it has any and they fit."""
        room = min(self.arcs.shape[1], routes.arcs.shape[2])
        usable = (routes.hops[rows, 0] > 0) & (routes.hops[rows].max(axis=1) <= room)
        for role in range(routes.arcs.shape[1]):
            taking = usable & (routes.hops[rows, role] > 0)
            self.hops[leads[taking] + role] = routes.hops[rows[taking], role]
            self.arcs[leads[taking] + role, :room] = routes.arcs[rows[taking], role, :room]

    def each_hop(self, lightpaths: Array) -> tuple[Array, Array]:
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
        return np.diff(self.unit, prepend=-1) != 0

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
        working_path = self.path[lightpaths] & ~1
        return self.first[working_path + 2] - self.first[working_path]

    def unit_total(self, values: Array) -> Array:
        """[lightpath] the sum of a value over the lightpaths of its unit."""
        unit = self.unit
        return np.bincount(unit, values)[unit]

    def drop_partial_units(self) -> None:
        """Unplace each lightpath whose unit is not placed in full."""
        self.layer[self.unit_total(self.layer < 0) > 0] = UNPLACED


def positions_within(sizes: Array) -> Array:
    """For blocks of these sizes in a row, each item's position within its block.

    >>> positions_within(np.array([2, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    return np.arange(sizes.sum()) - np.repeat(sizes.cumsum() - sizes, sizes)


def new_solution(group: Array, path: Array, width: Array, longest: int) -> Solution:
    """Unplaced lightpaths, with room for routes of `longest` hops."""
    units = path.max(initial=-1) // 2 + 1
    return Solution(
        group=group,
        path=path,
        first=np.searchsorted(path, np.arange(2 * units + 1)),
        width=width,
        layer=np.full(len(group), UNPLACED, np.int32),
        hops=np.zeros(len(group), np.int32),
        arcs=np.zeros((len(group), longest), np.int32),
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
    working_path = solution.path[lightpath] & ~1
    return solution.first[working_path], solution.first[working_path + 2]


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
    """Whether a lightpath may take a route, once `close_arcs_for` has set what is closed."""
    group = solution.group[lightpath]
    backup = is_backup(solution, lightpath)
    allowed = is_allowed(network, rules, group, backup, route, closed)
    return allowed and len(route) <= solution.arcs.shape[1]


@inline
def price_of(network: Network, price: Array, route: Array) -> float:
    """The sum of `price[resource]` along a route."""
    total = 0.0
    for arc in route:
        total += price[network.resource[arc]]
    return total
