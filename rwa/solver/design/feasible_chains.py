"""The cheapest chain that truly works, where the optimistic limits also allow some that do not.

Routes are taken in the order of their optimistic prices, and each is lit in the cheapest way that
works. The search ends when no further route could be cheaper. Running out of routes proves that
no chain works.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import FoundPath, RouteQuery, Router
from rwa.solver.routing.walks import FEE, MODE, ROW, SCALE, WIDTH

_SAME_PRICE = 1e-12  # relative


class FeasibleChains:
    """Stands in for `Router.path`. It tries so many routes in all, and then sets `gave_up`."""

    def __init__(self, router: Router, works: Callable[[int, Array], bool], routes: int) -> None:
        self._router = router
        self._works = works
        self._routes_left = routes
        self.gave_up = False

    def path(self, query: RouteQuery, backup: bool, without: frozenset[int]) -> FoundPath | None:
        """The cheapest chain that works and keeps off some arcs; or the best found in the limit."""
        best: FoundPath | None = None
        queue: list[tuple[float, int, frozenset[int], FoundPath]] = []
        arrival = itertools.count()  # breaks ties in the queue
        branches: Iterator[frozenset[int]] = iter([without])
        while True:
            for closed in branches:
                found = self._router.path(query, backup, closed)
                if found:
                    heapq.heappush(queue, (found.price, next(arrival), closed, found))
            if not queue or _is_no_dearer(best, queue[0][0]):
                return best
            price, _, closed, found = heapq.heappop(queue)
            feasible = self._cheapest_along(query, found.arcs)
            if feasible and not _is_no_dearer(best, feasible.price):
                best = feasible
            if _is_no_dearer(best, price):
                return best
            self._routes_left -= 1
            if self._routes_left < 0:
                self.gave_up = True
                return best
            branches = self._other_routes(found.arcs, closed)

    def _other_routes(self, route: Array, closed: frozenset[int]) -> Iterator[frozenset[int]]:
        """For each hop, the arcs to close so that a route follows this one just up to that hop."""
        network = self._router.network
        for arc in route.tolist():
            yield closed | {arc}
            tail = network.tail[arc]
            closed |= set(range(network.first[tail], network.first[tail + 1])) - {arc}

    def _cheapest_along(self, query: RouteQuery, route: Array) -> FoundPath | None:
        """The best places for the regenerators of one route, by dynamic programming."""
        network = self._router.network
        walk = self._router.walk
        least = [0.0] + [np.inf] * len(route)  # [hop] of a chain that ends just before it
        last = [(0, -1)] * len(least)  # beside `least`: its last lightpath's first hop and option
        is_open = self._open_along(query, route)
        for start in range(len(route)):
            may_start = start == 0 or walk.regenerates[network.tail[route[start]]]
            if least[start] == np.inf or not may_start:
                continue
            for end in range(start + 1, len(route) + 1):
                arcs = route[start:end]
                links_price = query.price[network.resource[arcs]].sum()
                rates = walk.rates[: query.options]
                price = least[start] + rates[:, FEE] + rates[:, SCALE] * links_price
                better = np.flatnonzero(is_open[:, start:end].all(axis=1) & (price < least[end]))
                option = self._first_that_works(better[np.argsort(price[better])], arcs)
                if option is not None:
                    least[end] = price[option]
                    last[end] = start, option
        if least[-1] == np.inf:
            return None
        starts = np.full(len(route), -1)
        hop = len(route)
        while hop:
            hop, option = last[hop]
            starts[hop] = option
        return FoundPath(least[-1], 0, route, starts)

    def _open_along(self, query: RouteQuery, route: Array) -> Array:
        """[option, hop] whether its spectrum is free there."""
        if query.free is None:
            return np.ones((query.options, len(route)), np.bool_)
        free = query.free[:, self._router.network.resource[route]] > 0
        options = self._router.walk.options[: query.options, [ROW, WIDTH]].tolist()
        return np.array([free[row : row + width].all(axis=0) for row, width in options])

    def _first_that_works(self, options: Array, arcs: Array) -> int | None:
        """The first of some options whose mode works on a route. Each mode is tested once."""
        refused = set()
        for option in options.tolist():
            mode = int(self._router.walk.options[option, MODE])
            if mode not in refused and self._works(mode, arcs):
                return int(option)
            refused.add(mode)
        return None


def _is_no_dearer(found: FoundPath | None, price: float) -> bool:
    return found is not None and found.price <= price * (1 + _SAME_PRICE)
