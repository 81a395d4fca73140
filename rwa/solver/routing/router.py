"""Exact routes and protected pairs under all the rules, by conflict-based search.

Each path of a unit is found on its own. Where the result breaks a rule that couples them (two
stretches of the working path cross, or the two paths share a risk), the search branches on
which of the two gives way. The first result without a conflict is the cheapest, and running out
of branches proves that there is none.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Instance
from rwa.solver.core.network import Network
from rwa.solver.core.rules import NODE, NONE, SRLG, Rules, forbid, is_allowed
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.walks import cheapest_walk, new_walk

NO_ROUTE = np.zeros(0, np.int32)


class FoundPath(NamedTuple):
    price: float
    row: int  # of the free resources that were searched
    arcs: Array


class RouteQuery(NamedTuple):
    """What to search for. The defaults ask for a whole unit on an empty network."""

    group: int
    price: Array  # [resource]
    free: Array | None = None  # [row, resource] each path must fit on one row
    only_backup: bool | None = None  # find one path alone: the backup, or the working one
    partner: Array = NO_ROUTE  # the unit's other path, when one alone is sought
    without: frozenset[int] = frozenset()  # arcs
    cutoff: float = np.inf


class _Bans(NamedTuple):
    arcs: frozenset[int] = frozenset()
    nodes: frozenset[tuple[int, int]] = frozenset()  # (stage, node)


class Router:
    """`gave_up` tells whether the last search stopped at its limit, and so proved nothing."""

    def __init__(self, network: Network, rules: Rules, risk_groups: list[list[int]]) -> None:
        """`risk_groups` holds the arcs of each shared-risk group."""
        self.network, self.rules, self.gave_up = network, rules, False
        self.risk_groups = [frozenset(arcs) for arcs in risk_groups]
        self.walk = new_walk(network, rules)
        self.all_free = np.ones((1, network.resources), np.int16)

    @classmethod
    def of(cls, instance: Instance) -> "Router":
        return cls(instance.network, instance.rules, instance.risk_groups)

    def allows(self, group: int, backup: bool, route: Array, partner: Array = NO_ROUTE) -> bool:
        forbid(self.network, self.rules, group, partner, self.walk.forbidden)
        return is_allowed(self.network, self.rules, group, backup, route, self.walk.forbidden)

    def search(self, query: RouteQuery, branches: int) -> list[FoundPath] | None:
        """The cheapest allowed path, or working and backup paths; else any found in the limit."""
        self.gave_up = self.walk.overflowed[0] = False
        roles = [False] if self.rules.protection[query.group] == NONE else [False, True]
        roles = roles if query.only_backup is None else [query.only_backup]
        start = tuple(_Bans(query.without) for _ in roles)
        found = [path for backup in roles if (path := self._path(query, backup, start[0]))]
        tick, seen = itertools.count(), {start}
        queue = [(0.0, next(tick), start, found)] if len(found) == len(roles) else []
        for step in range(branches):
            if not queue:
                break
            _, _, bans, found = heapq.heappop(queue)
            choices = self._conflict(query.group, found)
            if not choices:
                return found
            for index, extra in choices:
                ban = _Bans(bans[index].arcs | extra.arcs, bans[index].nodes | extra.nodes)
                child = (*bans[:index], ban, *bans[index + 1 :])
                if child not in seen and (path := self._path(query, roles[index], ban)):
                    seen.add(child)
                    both = [*found[:index], path, *found[index + 1 :]]
                    # Late in the search, diving for any answer beats holding out for the best.
                    key = sum(p.price for p in both) if 2 * step < branches else -float(step)
                    heapq.heappush(queue, (key, next(tick), child, both))
        self.gave_up = bool(queue) or bool(self.walk.overflowed[0])
        return None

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

    def _path(self, query: RouteQuery, backup: bool, bans: _Bans) -> FoundPath | None:
        network, rules, walk = self.network, self.rules, self.walk
        forbid(network, rules, query.group, query.partner, walk.forbidden)
        if bans.arcs:
            walk.forbidden[list(bans.arcs)] = True
        for place in bans.nodes:
            walk.keep_out[place] = True
        free = self.all_free if query.free is None else query.free
        price, row = cheapest_walk(walk, query.group, backup, query.price, free, query.cutoff)
        for place in bans.nodes:
            walk.keep_out[place] = False
        return FoundPath(price, row, walk.route[: walk.hops[0]].copy()) if row >= 0 else None

    def _conflict(self, group: int, paths: list[FoundPath]) -> list[tuple[int, _Bans]]:
        """The ways out of one conflict, as a path's index and what more it must keep off."""
        first, last = self.rules.via_first[group : group + 2]
        if first < last and (crossing := self._crossing(paths[0], self.rules.via[first:last])):
            return [(0, _Bans(nodes=frozenset([place]))) for place in crossing]
        if len(paths) == 2 and (risk := self._shared_risk(group, paths[0].arcs, paths[1].arcs)):
            return [(0, _Bans(risk)), (1, _Bans(risk))]
        return []

    def _crossing(self, path: FoundPath, via: Array) -> list[tuple[int, int]]:
        stage, entered_in = 0, dict[int, int]()
        for arc in path.arcs.tolist():
            node = int(self.network.head[arc])
            stage += int(stage < len(via) and ~self.network.link[arc] == via[stage])
            if node in entered_in:
                return [(entered_in[node], node), (stage, node)]
            entered_in[node] = stage
            stage += int(stage < len(via) and node == via[stage])
        return []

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
