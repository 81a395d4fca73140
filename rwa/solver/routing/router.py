"""Exact routes and protected pairs under all the rules, by conflict-based search.

A *risk* is a set of arcs that only one path of a protected unit may use: a link, a shared-risk
group, or the arcs out of a node. Each path is found on its own. Where the two share a risk, the
search branches on which of them must keep off it. The first result without a conflict is the
cheapest, and running out of branches proves that there is none.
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

_LABELS_PER_CALL = 200  # Calling the kernel takes as long as making this many labels.


class FoundPath(NamedTuple):
    price: float
    row: int  # the row of `RouteQuery.free` on which it fits
    arcs: Array
    starts: Array  # [hop] the option of a lightpath that starts there, or -1


class RouteQuery(NamedTuple):
    """What to search for. The defaults ask for a transparent unit on an empty network."""

    group: int
    price: Array  # [resource]
    free: Array | None = None  # [row, resource] each lightpath must fit from one row up
    without: frozenset[int] = frozenset()  # arcs that no path may use
    cutoff: float = np.inf  # the price of the whole unit must be below this
    options: int = 0  # if not 0, paths are chains of the first so many options of `Router.walk`
    working_without: frozenset[int] = frozenset()  # further arcs that the working path may not use


# A function that gives the cheapest path for a query, as the backup or not, off some arcs.
PathSearch = Callable[[RouteQuery, bool, frozenset[int]], FoundPath | None]


class _Branch(NamedTuple):
    """One branch of the search for a pair. Branches are taken in the order of these tuples."""

    key: float  # the price of the two paths; while diving, less for a later branch
    number: int  # breaks ties in the order of creation
    bans: tuple[frozenset[int], frozenset[int]]  # the arcs that each path keeps off
    paths: list[FoundPath]  # the cheapest working path and backup under those bans


class _Outcome(NamedTuple):
    paths: list[FoundPath] | None
    least: float  # no allowed unit is cheaper
    proved: bool  # whether the paths are the cheapest, or else there are none


class Router:
    """Searches for one unit at a time.

    After a search, no allowed unit is cheaper than `least`. If `gave_up` is set, that is all that
    the search proved: what it found may not be the cheapest, and it may have missed a unit.
    """

    def __init__(
        self, network: Network, rules: Rules, risk_groups: list[list[int]], options: int = 1
    ) -> None:
        self.network = network
        self.rules = rules
        self.gave_up = False
        self.least = 0.0
        self.risk_groups = [frozenset(arcs) for arcs in risk_groups]
        self.walk = new_walk(network, rules, options)
        self.all_free = np.ones((rules.width.max(initial=1), network.resources), np.int16)

    @classmethod
    def of(cls, instance: Instance) -> "Router":
        return cls(instance.network, instance.rules, instance.risk_groups)

    @property
    def work(self) -> int:
        """The labels, or partial paths, that its searches have made so far."""
        return int(self.walk.counts[LABELS])

    def allows(self, group: int, backup: bool, route: Array, partner: Array = NO_ROUTE) -> bool:
        """Whether a route obeys its group's rules, given the route of its unit's other path."""
        closed = closed_arcs(self.network, self.rules, group, partner)
        return is_allowed(self.network, self.rules, group, backup, route, closed)

    def search(
        self, query: RouteQuery, branches: int, path_of: PathSearch | None = None
    ) -> list[FoundPath] | None:
        """The cheapest allowed path, or working and backup paths, or None.

        A search for a pair takes at most so many `branches`, and may then settle for a dearer pair.
        `path_of` takes the place of `path`, for a search with a further rule.
        """
        self.walk.overflowed[0] = False
        outcome = self._search(query, branches, path_of or self.path)
        overflowed = bool(self.walk.overflowed[0])
        self.gave_up = overflowed or not outcome.proved
        self.least = 0.0 if overflowed else outcome.least
        return outcome.paths

    def _search(self, query: RouteQuery, branches: int, path_of: PathSearch) -> _Outcome:
        """Find each path of the unit on its own, and then resolve the conflicts of a pair."""
        kinds = self.rules.kinds[query.group]
        bans = query.without | query.working_without, query.without
        working = path_of(query, False, bans[0])
        if working is None:
            return _Outcome(None, query.cutoff, proved=True)
        if not kinds & PAIR:
            return _Outcome([working], working.price, proved=True)
        backup = working if self._roles_are_alike(query) else path_of(query, True, bans[1])
        if backup is None:
            return _Outcome(None, query.cutoff, proved=True)
        root = _Branch(working.price + backup.price, 0, bans, [working, backup])
        return self._resolve_conflicts(query, root, branches, path_of)

    def _roles_are_alike(self, query: RouteQuery) -> bool:
        """Whether the two paths of a pair have the same rules."""
        return not (self.rules.kinds[query.group] & VIA or query.working_without)

    def _resolve_conflicts(
        self, query: RouteQuery, root: _Branch, branches: int, path_of: PathSearch
    ) -> _Outcome:
        """Branch from the root until two paths share no risk.

        The first half of the branches are taken cheapest first. After that the search *dives*: it
        takes the newest branch first, because any pair is then better than none.
        """
        roles_are_alike = self._roles_are_alike(query)
        queue = [root]
        seen = {root.bans}
        numbers = itertools.count(1)
        least = 0.0
        diving = False
        for step in range(branches):
            if not queue:
                break
            branch = heapq.heappop(queue)
            if not diving:
                least = branch.key
            working, backup = branch.paths
            risk = self._shared_risk(query.group, working.arcs, backup.arcs)
            if not risk:
                return _Outcome(branch.paths, least, proved=not diving)
            diving = 2 * step >= branches

            working_bans, backup_bans = branch.bans
            backup_gives_way = working_bans, backup_bans | risk
            working_gives_way = working_bans | risk, backup_bans
            for role, bans in (1, backup_gives_way), (0, working_gives_way):
                if bans in seen:
                    continue
                path = path_of(query, role == 1, bans[role])
                if path is None:
                    continue
                seen.add(bans)
                if roles_are_alike:
                    seen.add((bans[1], bans[0]))
                paths = branch.paths.copy()
                paths[role] = path
                price = paths[0].price + paths[1].price
                if price < query.cutoff:
                    key = -float(step) if diving else price
                    heapq.heappush(queue, _Branch(key, next(numbers), bans, paths))
        if queue:
            return _Outcome(None, least, proved=False)
        return _Outcome(None, query.cutoff, proved=True)

    def alternatives(self, query: RouteQuery, branches: int) -> Iterator[list[FoundPath]]:
        """Different allowed routes or pairs, cheapest first.

        Each result leads to further searches, each of which also keeps off one of its arcs.
        """
        numbers = itertools.count()  # They break ties in the order of discovery.
        seen = set()
        queue: list[tuple[float, int, frozenset[int], list[FoundPath]]] = []
        omissions = [query.without]
        while True:
            for without in omissions:
                found = self.search(query._replace(without=without), branches)
                if found:
                    price = sum(path.price for path in found)
                    heapq.heappush(queue, (price, next(numbers), without, found))
            if not queue:
                return
            _, _, without, found = heapq.heappop(queue)
            arcs = [arc for path in found for arc in path.arcs.tolist()]
            omissions = [without | {arc} for arc in arcs]
            if frozenset(arcs) not in seen:
                seen.add(frozenset(arcs))
                yield found

    def path(self, query: RouteQuery, backup: bool, without: frozenset[int]) -> FoundPath | None:
        """The cheapest single path that keeps off some arcs, or None."""
        walk = self.walk
        group = query.group
        omitted = np.fromiter(without, np.int32, len(without)) if without else NO_ROUTE
        free = query.free
        if free is None:
            free = self.all_free if query.options else self.all_free[: self.rules.width[group]]
        price, row = cheapest_allowed_walk(
            walk, group, backup, query.price, free, float(query.cutoff), query.options, omitted
        )
        walk.counts[LABELS] += _LABELS_PER_CALL
        if row < 0:
            return None
        hops = walk.counts[FOUND_HOPS]
        return FoundPath(
            price, row, arcs=walk.route[:hops].copy(), starts=walk.starts[:hops].copy()
        )

    def _shared_risk(self, group: int, working: Array, backup: Array) -> frozenset[int]:
        """The arcs of a risk that both routes share, or none.

        A shared node comes first. Otherwise it is the risk with the most arcs.
        """
        network = self.network
        protection = self.rules.protection[group]
        if protection == NODE:
            shared_nodes = np.intersect1d(network.head[working[:-1]], network.head[backup[:-1]])
            if len(shared_nodes):
                node = shared_nodes[0]
                return frozenset(range(network.first[node], network.first[node + 1]))
        backup_arcs = set(backup.tolist())
        shared = []
        if protection == SRLG:
            working_arcs = set(working.tolist())
            shared = [
                risk for risk in self.risk_groups if risk & working_arcs and risk & backup_arcs
            ]
        for arc, back in zip(working.tolist(), network.reverse[working].tolist(), strict=True):
            if arc in backup_arcs or back in backup_arcs:
                shared.append(frozenset((arc, back)))
        return max(shared, key=len, default=frozenset())
