"""Every way for a client to ride the trunks of a tiny problem, by brute force.

A trunk's *paths* are its working route and perhaps its backup, each as its nodes and its links.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

import exact_routes as routing

from rwa import Demand

ARRIVED = "arrived"  # in place of the last `Stop`


class Stop(NamedTuple):
    """A client between two trunks, with as much of its past as its rules need."""

    site: str
    passed: int = 0  # of the places in `via`
    km: float = 0
    hops: int = 0
    seen: frozenset = frozenset()  # earlier stops since the last place in `via`


class Rider:
    """The rules of one demand, over all the trunks that a client rides."""

    def __init__(self, topology, demands, demand):
        self.topology = topology
        self.duplex = demands.direction == "duplex"
        self.demand = demand
        self.via = [routing.places(topology, name)[0] for name in demand.via]
        self.avoid = {place for name in demand.avoid for place in routing.places(topology, name)}
        self.start = Stop(demand.source)

    def after(self, stop, paths):
        """Where a trunk takes the client; None if it may not ride that from here."""
        demand = self.demand
        if self.duplex and paths[0][0][-1] == stop.site:
            paths = [(nodes[::-1], links[::-1]) for nodes, links in paths]
        if paths[0][0][0] != stop.site or not self._suits(paths):
            return None
        stop = self._moved(stop, paths)
        if demand.max_km is not None and stop.km > demand.max_km:
            return None
        if demand.max_hops is not None and stop.hops > demand.max_hops:
            return None
        if (stop.site, stop.passed) == (demand.target, len(self.via)):
            return ARRIVED
        return None if "node" in (demand.protection, demand.restoration) else stop

    def _suits(self, paths):
        if not all(self.avoid.isdisjoint(_along(*path)) for path in paths):
            return False
        if self.demand.restoration != "none":
            return len(paths) == 1
        return self.demand.protection == "none" or is_protected(self.demand, paths)

    def _moved(self, stop, paths):
        passed = stop.passed
        for place in _along(*paths[0])[1:]:
            if self.via[passed : passed + 1] == [place]:
                passed += 1
        moved = Stop(paths[0][0][-1], passed)
        if self.demand.max_km is not None:
            km = max(sum(link.km for link in links) for _, links in paths)
            moved = moved._replace(km=stop.km + km)
        if self.demand.max_hops is not None:
            moved = moved._replace(hops=stop.hops + max(len(links) for _, links in paths))
        if (moved.km or moved.hops) and passed == stop.passed:
            moved = moved._replace(seen=stop.seen | {stop.site})
        return moved

    def arrives(self, trunks):
        """Whether these paths of trunks, in this order, keep the rules. Any site may switch."""
        stop = self.start
        for paths in trunks:
            if stop in (None, ARRIVED):
                return False
            stop = self.after(stop, paths)
        return stop == ARRIVED

    def rides(self, trunks):
        """Each stop, trunk and next stop on some way to the target. `trunks` maps to paths."""
        rides = []
        stops = [self.start]
        for stop in stops:
            for trunk, paths in trunks.items():
                there = self.after(stop, paths)
                if there == ARRIVED or (there and self._may_change(there)):
                    rides.append((stop, trunk, there))
                    if there != ARRIVED and there not in stops:
                        stops.append(there)
        useful = {ARRIVED}
        for _ in stops:
            useful |= {stop for stop, _, there in rides if there in useful}
        return [ride for ride in rides if ride[2] in useful]

    def _may_change(self, stop):
        """Going round in a circle is left out, unless it passes a place in `via`."""
        is_circle = stop == self.start or stop.site in stop.seen
        return self.topology.node_by_id[stop.site].switch and not is_circle


def _along(nodes, links):
    along = [("node", nodes[0])]
    for link, node in zip(links, nodes[1:], strict=True):
        along += [("link", link.id), ("node", node)]
    return along


def is_protected(demand, paths):
    """Whether a trunk has the protection that a demand asks for."""
    risks = [routing.risks(demand, *path) for path in paths]
    return len(risks) == 2 and risks[0].isdisjoint(risks[1])


def routes_between(topology, source, target):
    return list(routing.allowed_paths(topology, Demand("", source, target), "working"))


def possible_trunks(topology, demands):
    """The paths of each trunk that could be of use."""
    ends = combinations if demands.direction == "duplex" else permutations
    roles_differ = any(demand.via or demand.diverse_from for demand in demands.demands)
    pairs = permutations if roles_differ else combinations
    for source, target in ends(topology.node_by_id, 2):
        routes = routes_between(topology, source, target)
        yield from ((route,) for route in routes)
        for paths in pairs(routes, 2):
            if any(d.protection != "none" and is_protected(d, paths) for d in demands.demands):
                yield paths


def true_reason(topology, demands, demand, equipment):
    """The first reason for blocking that applies, where clients may change trunks."""
    gbps = routing.request_gbps(demand)
    can_be_lit = cache(lambda path: bool(routing.chains(topology, path, equipment, gbps)))
    every = {paths: paths for paths in possible_trunks(topology, demands)}
    lit = {paths: paths for paths in every if all(map(can_be_lit, paths))}
    unprotected = replace(demand, protection="none")
    any_length = replace(unprotected, max_km=None, max_hops=None)
    steps = {
        "no-path": (replace(any_length, via=(), avoid=()), every),
        "route-constraint": (any_length, every),
        "reach": (unprotected, lit),
        "no-disjoint-path": (demand, lit),
    }
    for reason, (relaxed, trunks) in steps.items():
        if not Rider(topology, demands, relaxed).rides(trunks):
            return reason
    return "capacity"
