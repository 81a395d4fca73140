"""The lightpaths being planned. A *leg* is one of them; a protected unit has two."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, inline, view
from rwa.routing.graph import Graph

UNPLACED = -1


class Routes(NamedTuple):
    """Rows of a working route and a backup. A row without a route has no hops."""

    hops: Array  # [row, role]
    arcs: Array  # [row, role, hop]

    def steps(self, rows: Array) -> tuple[Array, Array]:
        """Every hop of these rows, as the row's position in `rows` and the arc."""
        used = np.arange(self.arcs.shape[2]) < self.hops[rows, : self.arcs.shape[1], None]
        return np.nonzero(used)[0], self.arcs[rows][used]


class Legs(NamedTuple):
    """A leg that is not placed still has a route, which its partner stays disjoint from."""

    task: Array  # [leg]
    partner: Array  # [leg] the next leg for a working path, the one before for a backup, or -1
    layer: Array  # [leg] or UNPLACED
    hops: Array  # [leg]
    arcs: Array  # [leg, hop]

    def copy(self) -> "Legs":
        return self._replace(layer=self.layer.copy(), hops=self.hops.copy(), arcs=self.arcs.copy())

    def route(self, leg: int) -> Array:
        return self.arcs[leg, : self.hops[leg]]

    def put(self, leg: int, layer: int, route: Array) -> None:
        self.layer[leg], self.hops[leg], self.arcs[leg, : len(route)] = layer, len(route), route

    def take_routes(self, units: Array, routes: Routes, rows: Array) -> None:
        """Give unplaced units, named by their first legs, the routes in some rows."""
        width = min(self.arcs.shape[1], routes.arcs.shape[2])
        usable = (routes.hops[rows, 0] > 0) & (routes.hops[rows].max(axis=1) <= width)
        for role in range(routes.arcs.shape[1]):
            has = usable & (routes.hops[rows, role] > 0)
            self.hops[units[has] + role] = routes.hops[rows[has], role]
            self.arcs[units[has] + role, :width] = routes.arcs[rows[has], role, :width]

    def steps(self, legs: Array) -> tuple[Array, Array]:
        """Every hop of these legs, as the leg and the arc."""
        hops = self.hops[legs]
        owner = np.repeat(legs, hops)
        return owner, self.arcs[
            owner, np.arange(len(owner)) - np.repeat(hops.cumsum() - hops, hops)
        ]

    @property
    def placed(self) -> Array:
        return np.flatnonzero(self.layer >= 0)

    @property
    def leads(self) -> Array:
        """[leg] whether it is the first of its unit."""
        return (self.partner < 0) | (self.partner > np.arange(len(self.task)))

    def drop_halves(self) -> None:
        """Unplace each leg whose partner is not placed."""
        self.layer[(self.partner >= 0) & (self.layer[self.partner] < 0)] = UNPLACED


@view
def route_of(legs: Legs, leg: int) -> Array:
    """The route of a leg, or an empty one for leg -1."""
    return legs.arcs[leg, : legs.hops[leg] if leg >= 0 else 0]


@inline
def is_backup(legs: Legs, leg: int) -> bool:
    return 0 <= legs.partner[leg] < leg


@inline
def set_route(legs: Legs, leg: int, route: Array) -> None:
    legs.hops[leg] = len(route)
    for hop in range(len(route)):
        legs.arcs[leg, hop] = route[hop]


@inline
def occupy(graph: Graph, free: Array, route: Array, paths: int) -> None:
    """Take `paths` from the free count of each channel on a route."""
    for arc in route:
        free[graph.channel[arc]] -= paths


@inline
def fits(graph: Graph, free: Array, route: Array) -> bool:
    tightest = 1
    for arc in route:
        tightest = min(tightest, free[graph.channel[arc]])
    return tightest > 0


@inline
def price_of(graph: Graph, price: Array, route: Array) -> float:
    total = 0.0
    for arc in route:
        total += price[graph.channel[arc]]
    return total
