"""The way between a topology's names and its network's numbers."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from rwa.model import Lightpath, Link, Node, Topology
from rwa.solver.core.network import build_network
from rwa.solver.kernels.jit import Array


class Numbering:
    """Nodes and links are numbered in the topology's order."""

    def __init__(self, topology: Topology, duplex: bool) -> None:
        self.topology = topology
        self.node = {node.id: number for number, node in enumerate(topology.nodes)}
        self.link = {link.id: number for number, link in enumerate(topology.links)}
        ends = np.array([(self.node[k.source], self.node[k.target]) for k in topology.links])
        lengths = np.array([k.km if topology.has_km else 1 for k in topology.links])
        self.network = build_network(len(self.node), ends, lengths, duplex)
        by_link = np.argsort(self.network.link, kind="stable").astype(np.int32)
        self.link_arcs = by_link.reshape(-1, 2)  # [link] its two arcs

    def has_route(self, lightpath: Lightpath) -> bool:
        """Whether the topology has each of a lightpath's links, between the nodes that it says."""
        if len(lightpath.path) != len(lightpath.links) + 1:
            return False
        for name, ends in zip(lightpath.links, pairwise(lightpath.path), strict=True):
            link = self.topology.link_by_id.get(name)
            if link is None or {link.source, link.target} != set(ends):
                return False
        return bool(lightpath.links)

    def arcs_of(self, lightpath: Lightpath) -> Array:
        """The route of a lightpath whose links are all in the topology."""
        both = self.link_arcs[[self.link[name] for name in lightpath.links]]
        tails = [self.node[name] for name in lightpath.path[:-1]]
        return np.where(self.network.tail[both[:, 0]] == tails, both[:, 0], both[:, 1])

    def names_of(self, arcs: Array) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """A route's nodes and links."""
        steps = [self._steps[arc] for arc in arcs.tolist()]
        tails, heads, links = zip(*steps, strict=True)
        return (tails[0], *heads), links

    @cached_property
    def _steps(self) -> list[tuple[str, str, str]]:
        """[arc] the names of its tail, its head and its link."""
        network = self.network
        nodes = self.topology.nodes
        links = self.topology.links
        arcs = zip(network.tail.tolist(), network.head.tolist(), network.link.tolist(), strict=True)
        return [(nodes[tail].id, nodes[head].id, links[link].id) for tail, head, link in arcs]

    def number(self, place: Node | Link) -> int:
        """A node's number, or the complement of a link's."""
        return ~self.link[place.id] if isinstance(place, Link) else self.node[place.id]

    def banned_arcs(self, avoided: Sequence[int], source: int) -> Array:
        """[arc] whether it touches what is avoided, or passes on from an `ends_only` node."""
        network = self.network
        passes_on = np.isin(network.tail, list(self.ends_only)) & (network.tail != source)
        return self.touching(avoided) | passes_on

    def touching(self, places: Sequence[int]) -> Array:
        """[arc] whether it touches any of these nodes and links, as `number` gives them."""
        network = self.network
        at_a_node = np.isin(network.head, places) | np.isin(network.tail, places)
        return at_a_node | np.isin(~network.link, places)

    @cached_property
    def ends_only(self) -> set[int]:
        """The nodes that a route could pass through, but may not."""
        degree = np.diff(self.network.first)
        barred = (self.node[name] for name in self.topology.ends_only)
        return {node for node in barred if degree[node] > 1}

    @cached_property
    def risk_groups(self) -> dict[str, list[int]]:
        """The arcs in each shared-risk group."""
        groups = defaultdict(list)
        for link, arcs in zip(self.topology.links, self.link_arcs.tolist(), strict=True):
            for name in link.srlg:
                groups[name].extend(arcs)
        return dict(groups)
