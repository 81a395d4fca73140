"""Graphs with free-form attributes: what GML, GraphML, node-link JSON and NetworkX share."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rwa import limits
from rwa.formats import fields, values
from rwa.formats.arcs import pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.sites import Site, add_sites, ends, key_of
from rwa.formats.source import Source
from rwa.formats.unused import Part
from rwa.model.names import some

_NODE = fields.Fields(
    label="", name="", lat="latitude", lon="longitude long lng", pos="position", x="", y=""
)
_LINK_FIELDS = ("km", "capacity", "fibres", "srlg", "reserved")
_SERIAL_ID = re.compile(r"e?\d+")  # what drawing programs number their edges with


class Vertex(NamedTuple):
    key: Any
    attributes: dict[str, Any]
    line: int | None = None


class Edge(NamedTuple):
    source: Any
    target: Any
    attributes: dict[str, Any]
    line: int | None = None
    directed: bool = False


@dataclass
class Graph:
    name: Any = None
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    capacity: Any = None


def graph_draft(source: Source, graph: Graph) -> tuple[Draft, dict[str, str]]:
    """The draft of a graph, and each node's id by its key."""
    settings = Row({"name": key_of(graph.name), "capacity": graph.capacity})
    draft = Draft(source, settings=settings, foreign=True)
    unused: dict[str, None] = {}
    source.unused.watch(lambda: [Part("attributes", key) for key in unused])
    ids = _add_vertices(draft, graph.vertices, unused)
    rows = [
        Row(ends(draft, ids, edge[:2], edge.line) | link, edge.line)
        for edge, link in zip(graph.edges, _link_fields(source, graph.edges, unused), strict=True)
    ]
    source.check()
    kinds = list(zip(rows, graph.edges, strict=True))
    draft.links = [row for row, edge in kinds if not edge.directed]
    draft.links += pair_arcs(source, [row for row, edge in kinds if edge.directed])
    draft.links = [row._replace(label=_label(row)) for row in draft.links]
    return draft, ids


def _label(link: Row) -> str:
    return "" if link.line else f"link {link.fields['source']}--{link.fields['target']}"


def _add_vertices(draft: Draft, vertices: list[Vertex], unused: dict[str, None]) -> dict[str, str]:
    named = [{_NODE.find(key): value for key, value in v.attributes.items()} for v in vertices]
    unused.update({key: None for v in vertices for key in v.attributes if not _NODE.find(key)})
    unused.pop("id", None)
    geographic = any("lat" in node for node in named)
    sites = []
    for vertex, node in zip(vertices, named, strict=True):
        x, y = (node.get("lon"), node.get("lat")) if geographic else _position(node)
        sites.append(Site(vertex.key, node.get("label", node.get("name")), x, y, vertex.line))
    return add_sites(draft, sites, geographic or None)


def _position(node: dict[str | None, Any]) -> tuple[Any, Any]:
    position = node.get("pos")
    if isinstance(position, (list, tuple)) and len(position) >= 2:
        return position[0], position[1]
    return node.get("x"), node.get("y")


def _link_fields(source: Source, edges: list[Edge], unused: dict[str, None]) -> list[dict]:
    keys = dict.fromkeys(key for edge in edges for key in edge.attributes if key != "id")
    meanings: dict[str, str] = {}
    for key in sorted(keys, key=lambda key: key not in _LINK_FIELDS):
        meaning = fields.LINK.find(key)
        if meaning == "capacity" and not all(_is_channels(e.attributes.get(key)) for e in edges):
            source.notice(f"{key} is left out, as it does not look like a number of wavelengths")
        elif meaning in _LINK_FIELDS and meaning not in meanings.values():
            meanings[key] = meaning
        else:
            unused[key] = None
    for key, meaning in meanings.items():
        if meaning == "km" and "k" not in key.lower():
            source.notice(f"took the link attribute {key} as km")
    links = [{meanings[k]: v for k, v in e.attributes.items() if k in meanings} for e in edges]
    for link, name in zip(links, _link_ids(source, edges), strict=True):
        link["id"] = name
    return links


def _is_channels(value: Any) -> bool:
    with suppress(ValueError):
        return (values.whole(value) or 0) <= limits.WAVELENGTHS
    return False


def _link_ids(source: Source, edges: list[Edge]) -> list[str | None]:
    """The ids that the file gives its edges, unless they are mere serial numbers or repeat."""
    ids = [key_of(edge.attributes.get("id")) or None for edge in edges]
    if None in ids and all(name is None or _SERIAL_ID.fullmatch(name) for name in ids):
        return [None] * len(ids)
    uses = Counter(ids)
    if repeated := [name for name in uses if name and uses[name] > 1]:
        source.notice(f"links that share an id are named after their ends: {some(repeated)}")
    return [name if uses[name] == 1 else None for name in ids]
