"""The hops of a request's route as `via` and `avoid`, by GNPy's rules."""

import re
from collections import defaultdict
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.rules import rules_of
from rwa.checking.search import RouteSearch
from rwa.checking.walks import GaveUp
from rwa.formats.draft import Names
from rwa.formats.gnpy.listing import site_name
from rwa.formats.lines import Line
from rwa.model import Demand, Topology
from rwa.model.names import shown, unknown
from rwa.model.places import link_name
from rwa.physics.layout import layout_of

# What GNPy's design adds to a fibre's uid, for its spans and for the amplifiers beside them.
_DESIGNED = re.compile(r"(?:Edfa_(?:booster_.*?_to_|preamp_.*?_from_)?)?(.*?)\s*(?:_\(\d+/\d+\))?")


class Hop(NamedTuple):
    uid: str
    strict: bool
    excluded: bool = False
    line: Line = None


class Route(NamedTuple):
    via: list[str]
    avoid: list[str]
    remarks: list[str]
    faults: list[tuple[str, Line]]


class Places:
    """Finds the node or link that an element's uid or a site's name stands for."""

    def __init__(self, topology: Topology | None) -> None:
        self.topology = topology
        layout = layout_of(topology)
        self.names = Names(topology.node_by_id if topology else ())
        self.transceivers: dict[str, str] = {}  # the node of each
        for node, uids in layout.transceivers.items():
            for uid in uids:
                self.transceivers[uid.strip()] = node
        self.nodes = {uid.strip(): node for node, uid in layout.roadms.items()} | self.transceivers
        self.lines: dict[str, tuple[str, str, str]] = {}  # the tail, the link and the head
        self.sites: defaultdict[str, set[str]] = defaultdict(set)  # the links through each
        for (name, tail), elements in layout.lines.items():
            link = topology.link_by_id.get(name) if topology else None
            if not (topology and link):
                continue
            head = link.target if tail == link.source else link.source
            place = link_name(topology, name)
            for element in elements:
                self.lines[element.uid.strip()] = tail, place, head
                self.sites[element.site].add(place)
        self.site_names = Names(filter(None, self.sites))

    def node(self, uid: str) -> str:
        """Return the node that a uid stands for, or the name to report if there is none."""
        if uid in self.nodes:
            return self.nodes[uid]
        return uid if uid in self.names.known else self.names.resolve(site_name(uid))

    def is_node(self, name: str) -> bool:
        return self.topology is None or name in self.names.known

    def links_through(self, site: str) -> set[str]:
        """Return the links within which an amplifier or fused site lies."""
        name = self.site_names.resolve(site)
        return self.sites[name] if name in self.site_names.known else set()

    def route(self, hops: list[Hop], source: str, target: str) -> Route:
        """Return the hops as `via` and `avoid`.

        If one hop is strict, all must be met. If none is, GNPy drops them when no route meets them.
        """
        route = Route([], [], [], [])
        kept = []
        for hop in hops:
            if self._follow(hop, (source, target), route):
                kept.append(hop)
        via = [name for name, _ in groupby(route.via)]
        if via and via[0] == source:
            del via[0]
        if via and via[-1] == target:
            del via[-1]
        route.via[:] = via
        strict = {hop.strict for hop in kept if not hop.excluded}
        if strict == {True, False}:
            route.remarks.append(
                "loose hops are treated as strict where another hop is strict, as in GNPy"
            )
        elif strict == {False} and self._can_meet(route, source, target):
            route.remarks.append(
                "loose hops are kept, as in GNPy, since some route passes them all"
            )
        elif strict == {False}:
            route.remarks.append(
                "left out loose hops, since no route was found that passes them all"
            )
            route.via.clear()
        if route.avoid:
            route.remarks.append("excluded hops are avoided, though GNPy 3.0 would include them")
        return route

    def _follow(self, hop: Hop, ends: tuple[str, str], route: Route) -> bool:
        """Add a hop to the route, or note why it is left out. Return whether it was added."""
        if hop.uid in self.transceivers and self.nodes[hop.uid] in ends and not hop.excluded:
            return False
        names = self._stands_for(hop.uid)
        if not names and hop.strict:
            route.faults.append((f"a strict hop {self._fault(hop.uid)}", hop.line))
        elif not names:
            route.remarks.append(f"left out the loose hop {shown(hop.uid)}, which is on no line")
        elif hop.excluded:
            route.avoid.append(names[len(names) // 2])  # of a line, only the link
        elif route.via[-len(names) :] != names:
            route.via.extend(names)
        return bool(names)

    def _stands_for(self, uid: str) -> list[str]:
        """Return the places that a uid names. A line is one-way, so it is tail, link and head."""
        if uid in self.transceivers:
            return []
        if uid in self.lines:
            return list(self.lines[uid])
        node = self.node(uid)
        if self.is_node(node):
            return [node]
        designed = _DESIGNED.fullmatch(uid)
        if designed and designed[1] in self.lines:
            return list(self.lines[designed[1]])
        links = self.links_through(uid)
        return list(links) if len(links) == 1 else []

    def _fault(self, uid: str) -> str:
        if uid in self.transceivers:
            return f"names the transceiver {shown(uid)}, which no route passes; name its ROADM"
        if self.links_through(uid):
            return f"names the site {shown(uid)}, which is on several lines; name an element"
        known = [*self.names.known, *self.nodes, *self.lines, *self.site_names.known]
        return f"names the {unknown('element', uid, known)}"

    @cached_property
    def _search(self) -> tuple[Graph, RouteSearch]:
        assert self.topology
        graph = Graph(self.topology)
        return graph, RouteSearch(graph, graph.hops)

    def _can_meet(self, route: Route, source: str, target: str) -> bool:
        """Whether some route meets the hops. It is assumed if the topology or an end is unknown."""
        if not route.via or source == target or not self.names.known >= {source, target}:
            return True
        graph, search = self._search
        demand = Demand("", source, target, via=tuple(route.via), avoid=tuple(route.avoid))
        try:
            return search.exists(rules_of(graph, demand))
        except GaveUp:
            return False
