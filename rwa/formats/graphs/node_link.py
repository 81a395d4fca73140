"""NetworkX node-link JSON and D3's, with the demands that TopoHub adds to it."""

from contextlib import suppress
from typing import Any

from rwa.formats import fields
from rwa.formats.draft import Draft, Row
from rwa.formats.geography import are_degrees, great_circle_km
from rwa.formats.graphs.graph import Edge, GraphFile, Vertex, flag, graph_draft
from rwa.formats.json_tree import objects
from rwa.formats.lines import line_of
from rwa.formats.sites import ends, key_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import Node
from rwa.model.names import some

_COMPUTED = "graph.stats ecmp_fwd ecmp_bwd index vx vy"  # by TopoHub, and by D3's layout


def read(source: Source, tree: Record) -> Draft:
    if "links" in tree and "edges" in tree:
        cause = 'the file has both "links" and "edges"; keep one'
        raise source.fatal(cause, line_of(tree.line, "edges"))
    source.unused.dismiss(_COMPUTED)
    graph = GraphFile(_graph_attributes(source, tree))
    nodes = objects(source, tree, "nodes")
    graph.vertices = [Vertex(_node_key(node, index), node) for index, node in enumerate(nodes)]
    directed = bool(flag(source, "directed", tree.get("directed"), tree.line))
    for edge in objects(source, tree, "links" if "links" in tree else "edges"):
        graph.edges.append(Edge(_end(edge, "source"), _end(edge, "target"), edge, directed))
    _resolve_ends(source, graph, isinstance(tree.get("graph"), list))
    _merge_repeats(source, graph, flag(source, "multigraph", tree.get("multigraph"), tree.line))
    draft, ids = graph_draft(source, graph)
    if _lengths_come_from_pixels(graph):
        source.notice(
            "dist was computed from drawing positions as if they were degrees, "
            "so the lengths in this file are not real"
        )
    traffic = graph.attributes.get("demands")
    if traffic:
        _add_demands(draft, ids, traffic)
    return draft


def _graph_attributes(source: Source, tree: Record) -> Record:
    """Return the graph's own attributes, which NetworkX 1 wrote as a list of pairs."""
    found = tree.get("graph") or []
    if isinstance(found, Record):
        return found
    line = line_of(tree.line, "graph")
    if not isinstance(found, list) or any(type(p) is not list or len(p) != 2 for p in found):
        raise source.fatal("graph must be an object that holds the graph's attributes", line)
    pairs = Record(((str(key), value) for key, value in found), line)
    return source.unused.watch_record(pairs, "keys", "graph")


def _node_key(node: Record, position: int) -> Any:
    key = node.find("id")
    return position if key is None else key


def _end(edge: Record, name: str) -> Any:
    """Return the node key in an edge's `source` or `target`. D3 may put the whole node there."""
    key = name
    if key not in edge:
        key = next((other for other in edge if fields.LINK.find(other) == name), name)
    end = edge.get(key)
    if not isinstance(end, Record):
        return end
    end.dismiss()
    return end.get("id", end.get("index", end.get("name")))


def _resolve_ends(source: Source, graph: GraphFile, positional: bool) -> None:
    """NetworkX 1 and D3 give an end as its node's position, and D3 also as its name."""
    given = [end for edge in graph.edges for end in edge[:2]]
    keys = [vertex.key for vertex in graph.vertices]
    if not positional and set(map(key_of, keys)).issuperset(map(key_of, given)):
        return
    names = {key_of(dict.get(v.attributes, "name")): v.key for v in graph.vertices}
    if all(type(end) is int and 0 <= end < len(keys) for end in given):
        meant = {str(place): key for place, key in enumerate(keys)}
        how = "positions, from 0,"
    elif len(names) == len(keys) and all(end and key_of(end) in names for end in given):
        meant = names
        how = "names"
    else:
        return
    source.notice(f"took the ends of links as {how} in the list of nodes")
    graph.edges = [
        edge._replace(source=meant[key_of(edge.source)], target=meant[key_of(edge.target)])
        for edge in graph.edges
    ]


def _merge_repeats(source: Source, graph: GraphFile, multigraph: bool | None) -> None:
    """As in NetworkX, an edge that is listed again is the same edge, with its values updated."""
    kept: dict[object, Edge] = {}
    repeated = []
    for position, edge in enumerate(graph.edges):
        key = edge.attributes.get("key")
        if key is None and multigraph is not False:
            kept[position] = edge
            continue
        pair = key_of(edge.source), key_of(edge.target)
        number = "" if multigraph is False else key_of(key)
        link_ends = pair if edge.directed else frozenset(pair)
        first = kept.setdefault((link_ends, number), edge)
        if first is not edge:
            first.attributes.update(edge.attributes)
            first.attributes.taken.update(edge.attributes.taken)
            edge.attributes.dismiss()
            repeated.append("--".join(pair))
    graph.edges = list(kept.values())
    if repeated:
        why = '"multigraph" is false' if multigraph is False else "they have the same key"
        source.notice(
            f"merged repeated links, since {why}; the last values are used: {some(repeated)}"
        )


def _add_demands(draft: Draft, ids: dict[str, str], traffic: Any) -> None:
    if not isinstance(traffic, Record) or not all(type(row) is Record for row in traffic.values()):
        draft.source.notice("graph.demands is left out: it is not {source: {target: value}}")
        if isinstance(traffic, Record):
            traffic.dismiss()
        return
    draft.amounts = "unitless"
    draft.reverses = "halves"
    draft.demands = []
    for a in traffic:
        row = traffic[a]
        for b in row:
            if row[b]:
                line = line_of(row.line, b)
                demand = ends(draft, ids, (a, b), line) | {"gbps": row[b]}
                draft.demands.append(Row(demand, line, f"demand from {a} to {b}"))
    draft.source.check()


def _lengths_come_from_pixels(graph: GraphFile) -> bool:
    """Whether every `dist` is the great-circle distance between positions that are not degrees."""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        points = {key_of(v.key): tuple(map(float, v.attributes["pos"])) for v in graph.vertices}
        nodes = {key: Node(key, y, x) for key, (x, y) in points.items()}
        lengths = []
        for edge in graph.edges:
            given = edge.attributes["dist"]
            km = great_circle_km(nodes[key_of(edge.source)], nodes[key_of(edge.target)])
            lengths.append((given, km))
        agree = bool(lengths) and all(abs(given - km) <= given / 100 for given, km in lengths)
        return agree and not are_degrees([(x, y) for x, y in points.values()])
    return False
