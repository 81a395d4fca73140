"""NetworkX node-link JSON, with the demands that TopoHub adds to it."""

from contextlib import suppress
from typing import Any

from rwa.formats.draft import Draft, Row
from rwa.formats.geography import are_degrees, great_circle_km
from rwa.formats.graphs.graph import Edge, Graph, Vertex, graph_draft
from rwa.formats.json_tree import dig, objects
from rwa.formats.sites import ends, key_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import Node


def read(source: Source, tree: dict[str, Any]) -> Draft:
    source.unused.dismiss("multigraph stats")
    if "links" in tree and "edges" in tree:
        raise source.fatal('the file has both "links" and "edges"; keep one')
    graph = Graph(dig(tree, "graph", "name"), capacity=dig(tree, "graph", "capacity"))
    for index, node in enumerate(objects(source, tree, "nodes")):
        node.taken.update(node)
        graph.vertices.append(Vertex(node.get("id", index), node))
    for edge in objects(source, tree, "links" if "links" in tree else "edges"):
        edge.taken.update(edge)
        attributes = {k: v for k, v in edge.items() if k not in ("source", "target", "key")}
        directed = tree.get("directed") is True
        graph.edges.append(Edge(edge.get("source"), edge.get("target"), attributes, None, directed))
    draft, ids = graph_draft(source, graph)
    if _lengths_come_from_pixels(graph):
        source.notice(
            "dist was computed from drawing positions as if they were degrees, "
            "so the lengths in this file are not real"
        )
    if traffic := dig(tree, "graph", "demands"):
        _add_demands(draft, ids, traffic)
    return draft


def _add_demands(draft: Draft, ids: dict[str, str], traffic: Any) -> None:
    if not isinstance(traffic, Record) or not all(
        isinstance(row, dict) for row in traffic.values()
    ):
        draft.source.notice("graph.demands is left out: it is not {source: {target: value}}")
        return
    for mapping in traffic, *traffic.values():
        mapping.taken.update(mapping)
    draft.amounts, draft.reverses = "unitless", "halves"
    draft.demands = [
        Row(ends(draft, ids, (a, b), None) | {"gbps": value}, None, f"demand from {a} to {b}")
        for a, row in traffic.items()
        for b, value in row.items()
        if value
    ]
    draft.source.check()


def _lengths_come_from_pixels(graph: Graph) -> bool:
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        points = {key_of(v.key): tuple(map(float, v.attributes["pos"])) for v in graph.vertices}
        nodes = {key: Node(key, y, x) for key, (x, y) in points.items()}
        lengths = [
            (edge.attributes["dist"], great_circle_km(*(nodes[key_of(key)] for key in edge[:2])))
            for edge in graph.edges
        ]
        agree = bool(lengths) and all(abs(given - km) <= given / 100 for given, km in lengths)
        return agree and not are_degrees([(x, y) for x, y in points.values()])
    return False
