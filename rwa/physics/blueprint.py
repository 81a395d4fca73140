"""The GNPy network of a topology: the elements of its file, and plain ones for all the rest."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rwa.errors import InputError
from rwa.model import Link, Topology
from rwa.model.validate import missing_lengths
from rwa.physics.layout import FIBRES, ROADM, TRANSCEIVER, GnpyElement, Layout, layout_of

FIBRE_TYPE = "SSMF"
LOSS_DB_PER_KM = 0.2
Way = tuple[str, str]  # one direction of a link: its id, and the node that it leaves


class LineSketch(NamedTuple):
    """What tells one direction of a link from all others in GNPy's network."""

    start: str  # the uid of a ROADM, or of a transceiver that has none
    end: str
    marker: str  # the uid of its first fibre, or else of any element; empty if it has none
    km: float | None  # of a fibre that is not in the file


@dataclass
class Blueprint:
    """The network before GNPy's design: the file in `layout`, and what is added to it."""

    layout: Layout
    switches: dict[str, str] = field(default_factory=dict)  # by node, the uid that its lines meet
    transceivers: dict[str, str] = field(default_factory=dict)  # by node
    lines: dict[Way, LineSketch] = field(default_factory=dict)
    heads: dict[Way, str] = field(default_factory=dict)  # the node at which each line arrives
    added: list[GnpyElement] = field(default_factory=list)
    connections: list[tuple[str, str]] = field(default_factory=list)

    def digest(self) -> str:
        """A hash of the file. A line's figures depend only on this and on the line's sketch."""
        document = self.layout.document
        data = document if isinstance(document, bytes) else document.encode()
        return hashlib.sha256(data).hexdigest()

    def additions(self, fibre_type: str = FIBRE_TYPE) -> dict[str, list[dict[str, Any]]]:
        """What is not in the file, as GNPy's topology JSON."""
        return {
            "elements": [_element(element, fibre_type) for element in self.added],
            "connections": [{"from_node": a, "to_node": b} for a, b in self.connections],
        }

    def back(self, way: Way) -> Way:
        """The other direction of the same link."""
        link, _ = way
        return link, self.heads[way]


def blueprint_of(topology: Topology) -> Blueprint:
    """Lines of the file that the topology has lost stay, so that the design is not disturbed."""
    blueprint = Blueprint(layout_of(topology))
    for node in topology.nodes:
        _add_node(blueprint, node.id)
    for link in topology.links:
        for tail, head in _directions(link):
            if (link.id, tail) not in blueprint.layout.lines and link.km is None:
                raise InputError(missing_lengths("GNPy", topology))
            _add_line(blueprint, link, tail, head)
    return blueprint


def plain_fibre(link: Link, tail: str, head: str) -> GnpyElement:
    return GnpyElement(f"fiber ({tail} -> {head})-{link.id}", FIBRES[0], link.km)


def _directions(link: Link) -> list[tuple[str, str]]:
    return [(link.source, link.target), (link.target, link.source)]


def _add_node(blueprint: Blueprint, node: str) -> None:
    """A node with no transceiver in the file gets one, and a ROADM if it lacks that too."""
    roadm = blueprint.layout.roadms.get(node, "")
    in_file = blueprint.layout.transceivers.get(node)
    transceiver = in_file[0] if in_file else f"trx {node}"
    if not in_file:
        if not roadm:
            roadm = f"roadm {node}"
            blueprint.added.append(GnpyElement(roadm, ROADM, site=node))
        blueprint.added.append(GnpyElement(transceiver, TRANSCEIVER, site=node))
        blueprint.connections += [(transceiver, roadm), (roadm, transceiver)]
    blueprint.transceivers[node] = transceiver
    blueprint.switches[node] = roadm or transceiver


def _add_line(blueprint: Blueprint, link: Link, tail: str, head: str) -> None:
    """A direction of a link that the file lacks gets one plain fibre."""
    start, end = blueprint.switches[tail], blueprint.switches[head]
    elements = blueprint.layout.lines.get((link.id, tail))
    if elements is None:
        fibre = plain_fibre(link, tail, head)
        blueprint.added.append(fibre)
        blueprint.connections += [(start, fibre.uid), (fibre.uid, end)]
        sketch = LineSketch(start, end, fibre.uid, float(link.km or 0))
    else:
        fibres = [element for element in elements if element.kind in FIBRES]
        markers = fibres or elements
        sketch = LineSketch(start, end, markers[0].uid if markers else "", None)
    blueprint.lines[link.id, tail] = sketch
    blueprint.heads[link.id, tail] = head


def _element(element: GnpyElement, fibre_type: str) -> dict[str, Any]:
    entry: dict[str, Any] = {"uid": element.uid, "type": element.kind}
    if element.kind in FIBRES:
        params = {"length": element.km, "length_units": "km", "loss_coef": LOSS_DB_PER_KM}
        entry.update(type_variety=fibre_type, params=params)
    return entry
