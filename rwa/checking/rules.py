"""A demand's rules by number. Nodes and links are numbered apart, so their ids never collide."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.model import Demand, Lightpath, Link, Node, Protection
from rwa.model.places import avoided_places, via_places

REACH_SLACK_KM = 1e-6  # for the error in adding up decimal lengths

Route = tuple[int, ...]  # arcs
Waypoint = tuple[bool, int]  # whether it is a link, and its number


class DemandRules(NamedTuple):
    source: int
    target: int
    protection: Protection = "none"
    via: tuple[Waypoint, ...] = ()  # of the working path
    banned: frozenset[int] = frozenset()  # links
    max_km: float = math.inf
    max_hops: float = math.inf
    load: float = 0  # the Gb/s that its modes must have; 0 where equipment is left aside
    closed: frozenset[int] = frozenset()  # links that only the working path of a pair may not use

    def without(self, links: Iterable[int]) -> "DemandRules":
        """The same rules, with these links banned too."""
        return self._replace(banned=self.banned.union(links))

    def alone(self, backup: bool = False) -> "DemandRules":
        """The rules for one path of a unit, whatever its partner does."""
        one_path = self._replace(protection="none", closed=frozenset())
        return one_path._replace(via=()) if backup else one_path.without(self.closed)

    def apart_from(self, links: frozenset[int]) -> "DemandRules":
        """The same rules, with these links banned for the working path."""
        return self.without(links) if self.protection == "none" else self._replace(closed=links)


def rules_of(graph: Graph, demand: Demand, switches: Iterable[int] = ()) -> DemandRules:
    """The route may pass through the `switches`, even if light may not."""
    source, target = graph.node[demand.source], graph.node[demand.target]
    via = [_waypoint(graph, place) for place in via_places(graph.topology, demand)]
    if via and via[0] == (False, source):  # every path has passed its source already
        via = via[1:]
    return DemandRules(
        source,
        target,
        demand.protection,
        via=tuple(via),
        banned=_banned_links(graph, demand, ends={source, target, *switches}),
        max_km=math.inf if demand.max_km is None else demand.max_km + REACH_SLACK_KM,
        max_hops=math.inf if demand.max_hops is None else demand.max_hops,
    )


def _banned_links(graph: Graph, demand: Demand, ends: set[int]) -> frozenset[int]:
    """The links that a demand avoids, and those at any node that it may not pass through."""
    banned = set(graph.down)
    for node in graph.ends_only - ends:
        banned |= graph.links_at[node]
    for place in avoided_places(graph.topology, demand):
        if isinstance(place, Link):
            banned.add(graph.link[place.id])
        else:
            banned |= graph.links_at[graph.node[place.id]]
    return frozenset(banned)


def _waypoint(graph: Graph, place: Node | Link) -> Waypoint:
    if isinstance(place, Link):
        return True, graph.link[place.id]
    return False, graph.node[place.id]


def route_of(graph: Graph, lightpath: Lightpath) -> Route:
    """The arcs of a lightpath that is known to be a real path."""
    steps = zip(lightpath.links, lightpath.path, strict=False)
    return tuple(graph.arc(link, tail) for link, tail in steps)


def risk_zones(graph: Graph, protection: Protection, route: Sequence[int]) -> list[frozenset[int]]:
    """For each risk that a route runs, the links that its partner must therefore keep off."""
    zones = [frozenset([arc // 2]) for arc in route]
    if protection == "node":
        zones += [graph.links_at[graph.tails[arc]] for arc in route[1:]]
    if protection == "srlg":
        groups = (name for arc in route for name in graph.topology.links[arc // 2].srlg)
        zones += [graph.risk_groups[name] for name in dict.fromkeys(groups)]
    return zones


def partner_rules(graph: Graph, demand: Demand, half: Lightpath, load: float) -> DemandRules:
    """The rules for the path that completes a lit one, which is given as one whole lightpath."""
    zones = risk_zones(graph, demand.protection, route_of(graph, half))
    rules = rules_of(graph, demand).alone(backup=half.role == "working")
    return rules._replace(load=load).without(link for zone in zones for link in zone)
