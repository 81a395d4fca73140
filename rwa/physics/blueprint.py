"""The GNPy network of a topology: the elements of its file, and plain ones for all the rest."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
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
    heads: dict[Way, str] = field(default_factory=dict)
    added: list[GnpyElement] = field(default_factory=list)
    connections: list[tuple[str, str]] = field(default_factory=list)

    def digest(self) -> str:
        """Of the file. With a line's sketch, it settles all that the line's figures depend on."""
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
        return way[0], self.heads[way]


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


def _directions(link: Link) -> Iterator[tuple[str, str]]:
    return pairwise((link.source, link.target, link.source))


def _add_node(blueprint: Blueprint, node: str) -> None:
    roadm, own = blueprint.layout.roadms.get(node, ""), blueprint.layout.transceivers.get(node)
    transceiver = own[0] if own else f"trx {node}"
    if not own:
        if not roadm:
            blueprint.added.append(GnpyElement(roadm := f"roadm {node}", ROADM, site=node))
        blueprint.added.append(GnpyElement(transceiver, TRANSCEIVER, site=node))
        blueprint.connections += pairwise((transceiver, roadm, transceiver))
    blueprint.transceivers[node] = transceiver
    blueprint.switches[node] = roadm or transceiver


def _add_line(blueprint: Blueprint, link: Link, tail: str, head: str) -> None:
    start, end = blueprint.switches[tail], blueprint.switches[head]
    if (elements := blueprint.layout.lines.get((link.id, tail))) is None:
        blueprint.added.append(fibre := plain_fibre(link, tail, head))
        blueprint.connections += pairwise((start, fibre.uid, end))
        sketch = LineSketch(start, end, fibre.uid, float(link.km or 0))
    else:
        fibres = [element for element in elements if element.kind in FIBRES]
        sketch = LineSketch(start, end, next((e.uid for e in fibres or elements), ""), None)
    blueprint.lines[link.id, tail] = sketch
    blueprint.heads[link.id, tail] = head


def _element(element: GnpyElement, fibre_type: str) -> dict[str, Any]:
    entry: dict[str, Any] = {"uid": element.uid, "type": element.kind}
    if element.kind in FIBRES:
        params = {"length": element.km, "length_units": "km", "loss_coef": LOSS_DB_PER_KM}
        entry.update(type_variety=fibre_type, params=params)
    return entry
