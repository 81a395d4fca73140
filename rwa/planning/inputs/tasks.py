"""From named demands to the solver's numbered tasks and their rules."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rwa.kernels.jit import Array
from rwa.model import Demand, Demands, Lightpath, Link, Node, Topology
from rwa.model.places import avoided_places, via_places
from rwa.planning.inputs.existing import Inventory
from rwa.routing.graph import build_graph
from rwa.routing.rules import LINK, NODE, NONE, SRLG, Rules

PROTECTION = {"none": NONE, "link": LINK, "node": NODE, "srlg": SRLG}


@dataclass
class Task:
    """Units that are still to be planned, and have the same ends and rules."""

    demand: Demand  # any one of theirs
    units: list[tuple[str, int]] = field(default_factory=list)  # demand id and unit number
    lit: Lightpath | None = None  # the half of a protected unit that exists already


class Network:
    """A topology's graph, with the way between its names and its numbers."""

    def __init__(self, topology: Topology, duplex: bool) -> None:
        self.topology = topology
        self.node = {node.id: number for number, node in enumerate(topology.nodes)}
        self.link = {link.id: number for number, link in enumerate(topology.links)}
        ends = np.array([(self.node[k.source], self.node[k.target]) for k in topology.links])
        lengths = np.array([k.km if topology.has_km else 1 for k in topology.links])
        self.graph = build_graph(len(self.node), ends, lengths, duplex)
        self.link_arcs = np.argsort(self.graph.link, kind="stable").reshape(-1, 2).astype(np.int32)

    def arcs_of(self, lightpath: Lightpath) -> Array:
        both = self.link_arcs[[self.link[name] for name in lightpath.links]]
        tails = [self.node[name] for name in lightpath.path[:-1]]
        return np.where(self.graph.tail[both[:, 0]] == tails, both[:, 0], both[:, 1])

    def number(self, place: Node | Link) -> int:
        """A node's number, or the complement of a link's."""
        return ~self.link[place.id] if isinstance(place, Link) else self.node[place.id]

    def banned_arcs(self, avoided: Sequence[int], source: int) -> Array:
        """[arc] whether it touches what is avoided, or leaves a node that only ends light."""
        graph = self.graph
        touched = np.isin([~graph.link, graph.head, graph.tail], avoided).any(axis=0)
        return touched | (np.isin(graph.tail, list(self.ends_only)) & (graph.tail != source))

    @cached_property
    def ends_only(self) -> set[int]:
        """The nodes that a route could pass through, but may not."""
        barred = (self.node[name] for name in self.topology.ends_only)
        return {node for node in barred if self.graph.first[node + 1] - self.graph.first[node] > 1}

    @cached_property
    def risk_groups(self) -> dict[str, list[int]]:
        """The arcs in each shared-risk group."""
        groups = defaultdict(list)
        for link, arcs in zip(self.topology.links, self.link_arcs.tolist(), strict=True):
            for name in link.srlg:
                groups[name].extend(arcs)
        return dict(groups)


def find_tasks(demands: Demands, inventory: Inventory) -> list[Task]:
    whole: dict[tuple, Task] = {}
    halves = []
    for d in demands.demands:
        serving = inventory.serving.get(d.id, {})
        if units := [(d.id, unit) for unit in range(1, d.count + 1) if unit not in serving]:
            key = d.source, d.target, d.priority, d.protection, d.max_km, d.max_hops, d.via, d.avoid
            whole.setdefault(key, Task(d)).units.extend(units)
        if d.protection != "none":
            halves += [Task(d, [(d.id, n)], lit[0]) for n, lit in serving.items() if len(lit) == 1]
    return [*whole.values(), *halves]


def build_rules(network: Network, demands: Sequence[Demand]) -> Rules:
    """Rules with one task for each of these demands."""
    graph, node = network.graph, network.node
    bans = [_bans(network, d) for d in demands]
    zones = {ban: row + 1 for row, ban in enumerate(dict.fromkeys(filter(None, bans)))}
    vias = [_inner_via(network, d) for d in demands]
    sharing = [
        sorted({arc for name in link.srlg for arc in network.risk_groups[name]})
        for link in network.topology.links
    ]
    hops = [
        min(d.max_hops, graph.nodes) if d.max_hops is not None else graph.nodes for d in demands
    ]
    return Rules(
        source=np.array([node[d.source] for d in demands], np.int64),
        target=np.array([node[d.target] for d in demands], np.int64),
        protection=np.array([PROTECTION[d.protection] for d in demands], np.int8),
        max_km=np.array([np.inf if d.max_km is None else d.max_km for d in demands], np.float64),
        max_hops=np.array(hops, np.int32),
        zone=np.array([zones[ban] if ban else 0 for ban in bans], np.int32),
        via_first=_starts(vias),
        via=_joined(vias),
        banned=np.array(
            [np.zeros(graph.arcs), *(network.banned_arcs(*ban) for ban in zones)], np.bool_
        ),
        sharing_first=_starts(sharing),
        sharing=_joined(sharing),
    )


def _bans(network: Network, demand: Demand) -> tuple[tuple[int, ...], int] | None:
    """The arguments of `Network.banned_arcs`, or None if nothing is banned."""
    if not (demand.avoid or network.ends_only):
        return None
    source = network.node[demand.source]
    avoided = tuple(map(network.number, avoided_places(network.topology, demand)))
    return avoided, source if source in network.ends_only else -1


def _inner_via(network: Network, demand: Demand) -> list[int]:
    """A `via` may start with the source and end with the target, which every route satisfies."""
    via = [network.number(place) for place in via_places(network.topology, demand)]
    via = via[1:] if via[:1] == [network.node[demand.source]] else via
    return via[:-1] if via[-1:] == [network.node[demand.target]] else via


def _starts(lists: list[list[int]]) -> Array:
    return np.cumsum([0, *map(len, lists)], dtype=np.int32)


def _joined(lists: list[list[int]]) -> Array:
    return np.array([item for items in lists for item in items], np.int64)
