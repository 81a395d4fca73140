"""Exact routes and protected pairs under all the rules, by conflict-based search.

Each path of a unit is found on its own. Where the two share a risk, the search branches on which
of them gives way. The first result without a conflict is the cheapest, and running out of
branches proves that there is none.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Instance
from rwa.solver.core.network import Network
from rwa.solver.core.rules import NO_ROUTE, NODE, PAIR, SRLG, VIA, Rules, closed_arcs, is_allowed
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.walks import FOUND_HOPS, LABELS, cheapest_allowed_walk, new_walk

_LABELS_PER_CALL = 200  # take as long as calling the kernel does


class FoundPath(NamedTuple):
    price: float
    row: int  # of the free resources that were searched
    arcs: Array
    starts: Array  # beside `arcs`: the option of a lightpath that starts there, or -1


class RouteQuery(NamedTuple):
    """What to search for. The defaults ask for a transparent unit on an empty network."""

    group: int
    price: Array  # [resource]
    free: Array | None = None  # [row, resource] each lightpath must fit from one row up
    without: frozenset[int] = frozenset()  # arcs
    cutoff: float = np.inf  # on the price of the whole unit
    options: int = 0  # of `Router.walk`, that the paths are to be chains of


# The cheapest path for a query, as the backup or not, that keeps off some arcs.
PathSearch = Callable[[RouteQuery, bool, frozenset[int]], FoundPath | None]


class Router:
    """After a search, no unit is cheaper than `least`; `gave_up` says if that is all it proved."""

    def __init__(
        self, network: Network, rules: Rules, risk_groups: list[list[int]], options: int = 1
    ) -> None:
        self.network, self.rules, self.gave_up, self.least = network, rules, False, 0.0
        self.risk_groups = [frozenset(arcs) for arcs in risk_groups]
        self.walk = new_walk(network, rules, options)
        self.all_free = np.ones((rules.width.max(initial=1), network.resources), np.int16)

    @classmethod
    def of(cls, instance: Instance) -> "Router":
        return cls(instance.network, instance.rules, instance.risk_groups)

    @property
    def work(self) -> int:
        """The labels that its searches have made so far."""
        return int(self.walk.counts[LABELS])

    def allows(self, group: int, backup: bool, route: Array, partner: Array = NO_ROUTE) -> bool:
        closed = closed_arcs(self.network, self.rules, group, partner)
        return is_allowed(self.network, self.rules, group, backup, route, closed)

    def search(
        self, query: RouteQuery, branches: int, path_of: PathSearch | None = None
    ) -> list[FoundPath] | None:
        """The cheapest allowed path, or working and backup paths; else any found in the limit.

        `path_of` takes the place of `path`, for a search with a further rule.
        """
        self.walk.overflowed[0] = False
        found, self.least, exhausted = self._branch(query, branches, path_of or self.path)
        self.gave_up = bool(self.walk.overflowed[0]) or not exhausted
        if self.walk.overflowed[0]:
            self.least = 0.0
        return found

    def _branch(
        self, query: RouteQuery, branches: int, path_of: PathSearch
    ) -> tuple[list[FoundPath] | None, float, bool]:
        kinds, working = self.rules.kinds[query.group], path_of(query, False, query.without)
        if not kinds & PAIR or not working:
            return working and [working], working.price if working else query.cutoff, True
        backup = path_of(query, True, query.without) if kinds & VIA else working
        start, tick, least = (query.without, query.without), itertools.count(), 0.0
        queue = (
            [(working.price + backup.price, next(tick), start, [working, backup])] if backup else []
        )
        seen, diving = {start}, False
        for step in range(branches):
            if not queue:
                break
            key, _, bans, found = heapq.heappop(queue)
            least = least if diving else key
            if not (risk := self._shared_risk(query.group, found[0].arcs, found[1].arcs)):
                return found, least, not diving
            # Late in the search, diving for any answer beats holding out for the best.
            diving = 2 * step >= branches
            for role in (1, 0):
                child = (bans[0], bans[1] | risk) if role else (bans[0] | risk, bans[1])
                if child in seen or not (path := path_of(query, role == 1, child[role])):
                    continue
                seen |= {child} if kinds & VIA else {child, child[::-1]}
                both = [found[0], path] if role else [path, found[1]]
                if (price := both[0].price + both[1].price) < query.cutoff:
                    heapq.heappush(
                        queue, (-float(step) if diving else price, next(tick), child, both)
                    )
        return None, least if queue else query.cutoff, not queue

    def alternatives(self, query: RouteQuery, branches: int) -> Iterator[list[FoundPath]]:
        """Different allowed routes or pairs, cheapest first."""
        tick, seen = itertools.count(), set()
        queue: list[tuple[float, int, frozenset[int], list[FoundPath]]] = []
        omissions = [query.without]
        while True:
            for without in omissions:
                if found := self.search(query._replace(without=without), branches):
                    heapq.heappush(queue, (sum(p.price for p in found), next(tick), without, found))
            if not queue:
                return
            *_, without, found = heapq.heappop(queue)
            arcs = [arc for path in found for arc in path.arcs.tolist()]
            omissions = [without | {arc} for arc in arcs]
            if frozenset(arcs) not in seen:
                seen.add(frozenset(arcs))
                yield found

    def path(self, query: RouteQuery, backup: bool, without: frozenset[int]) -> FoundPath | None:
        """The cheapest single path that keeps off some arcs."""
        walk, group = self.walk, query.group
        omitted = np.fromiter(without, np.int32, len(without)) if without else NO_ROUTE
        free = query.free
        if free is None:
            free = self.all_free if query.options else self.all_free[: self.rules.width[group]]
        price, row = cheapest_allowed_walk(
            walk, group, backup, query.price, free, float(query.cutoff), query.options, omitted
        )
        hops, walk.counts[LABELS] = walk.counts[FOUND_HOPS], walk.counts[LABELS] + _LABELS_PER_CALL
        return (
            FoundPath(price, row, walk.route[:hops].copy(), walk.starts[:hops].copy())
            if row >= 0
            else None
        )

    def _shared_risk(self, group: int, working: Array, backup: Array) -> frozenset[int]:
        """The arcs of the widest risk that both paths run, or none."""
        network, protection = self.network, self.rules.protection[group]
        one, other = set(working.tolist()), set(backup.tolist())
        if protection == NODE:
            for node in np.intersect1d(network.head[working[:-1]], network.head[backup[:-1]]):
                return frozenset(range(network.first[node], network.first[node + 1]))
        shared = (
            [g for g in self.risk_groups if g & one and g & other] if protection == SRLG else []
        )
        shared += [
            frozenset((arc, back))
            for arc, back in zip(working.tolist(), network.reverse[working].tolist(), strict=True)
            if arc in other or back in other
        ]
        return max(shared, key=len, default=frozenset())
