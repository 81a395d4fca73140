"""What the names in `via` and `avoid` stand for, where nodes and links may share an id."""

from rwa.model.demands import Demand
from rwa.model.topology import Link, Node, Topology

NODE_PREFIX = "node:"
LINK_PREFIX = "link:"


def places_named(topology: Topology, name: str) -> list[Node | Link]:
    """The node and the link with this id, node first. `node:7` or `link:7` picks one of them."""
    nodes = topology.node_by_id
    links = topology.link_by_id
    found = [place for place in (nodes.get(name), links.get(name)) if place]
    if found or not isinstance(name, str):
        return found
    for prefix, places in (NODE_PREFIX, nodes), (LINK_PREFIX, links):
        if name.startswith(prefix) and name.removeprefix(prefix) in places:
            return [places[name.removeprefix(prefix)]]
    return []


def link_name(topology: Topology, link_id: str) -> str:
    """The name that stands for this link, and for no node, in `via` and `avoid`."""
    return LINK_PREFIX + link_id if link_id in topology.node_by_id else link_id


def via_places(topology: Topology, demand: Demand) -> list[Node | Link]:
    """What the working path must take, in order. An id that both have means the node."""
    return [places_named(topology, name)[0] for name in demand.via]


def avoided_places(topology: Topology, demand: Demand) -> list[Node | Link]:
    """What neither path may use. An id that a node and a link share means both."""
    return [place for name in demand.avoid for place in places_named(topology, name)]
