"""GML. NetworkX's reader refuses repeated labels and undeclared parallel links; this keeps them."""

import html
import re
from typing import Any, NamedTuple

from rwa import limits
from rwa.formats.draft import Draft
from rwa.formats.graphs.graph import Edge, Graph, Vertex, graph_draft
from rwa.formats.source import Source
from rwa.model.names import shown

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[^\s\[\]"]+|[^ \t]')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")
_LIST_MARK = "_networkx_list_start"  # how NetworkX shows that one value is a list of one


class _Entry(NamedTuple):
    key: str
    value: "str | list[_Entry]"
    line: int


def read(source: Source) -> Draft:
    graphs = _blocks(_parse(source), "graph")
    if len(graphs) != 1:
        raise source.fatal(f"expected one `graph [ ... ]`, found {len(graphs)}")
    entries, _ = graphs[0]
    top = _attributes(entries)
    graph = Graph(top.get("name") or top.get("label"), capacity=top.get("capacity"))
    for block, line in _blocks(entries, "node"):
        node = _attributes(block)
        graph.vertices.append(Vertex(node.pop("id", node.get("label")), node, line))
    directed = top.get("directed") == "1"
    for block, line in _blocks(entries, "edge"):
        edge = _attributes(block)
        edge.pop("key", None)
        source_key, target_key = edge.pop("source", None), edge.pop("target", None)
        graph.edges.append(Edge(source_key, target_key, edge, line, directed))
    return graph_draft(source, graph)[0]


def _blocks(entries: list[_Entry], key: str) -> list[tuple[list[_Entry], int]]:
    return [
        (entry.value, entry.line)
        for entry in entries
        if entry.key.lower() == key and isinstance(entry.value, list)
    ]


def _attributes(entries: list[_Entry]) -> dict[str, Any]:
    """The plain values of a block. A repeated key makes a list."""
    lists: dict[str, list[str]] = {}
    for key, value, _ in entries:
        if isinstance(value, str) and value not in (_LIST_MARK, "[]", "()"):
            structural = key.lower() in ("id", "source", "target", "directed")
            lists.setdefault(key.lower() if structural else key, []).append(value)
    return {key: found[0] if len(found) == 1 else found for key, found in lists.items()}


def _parse(source: Source) -> list[_Entry]:
    enclosing: list[list[_Entry]] = [[]]
    key, line = None, 1
    for token in _TOKEN.findall(source.text):
        if token.isspace() or token[0] == "#":
            pass
        elif key is None and token == "]" and len(enclosing) > 1:
            enclosing.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token
        elif key is None or token in ("]", '"'):
            wanted = f"a value for {shown(key)}" if key else "a key"
            raise source.fatal(f"not valid GML: expected {wanted}, found {shown(token)}", line)
        elif token == "[":
            block: list[_Entry] = []
            enclosing[-1].append(_Entry(key, block, line))
            enclosing.append(block)
            key = None
            if len(enclosing) > limits.NESTING:
                raise source.fatal(limits.exceeded("nesting", limits.NESTING, "levels"), line)
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            enclosing[-1].append(_Entry(key, text, line))
            key = None
        line += token.count("\n")
    if key or len(enclosing) > 1:
        raise source.fatal("not valid GML: the file ends before its last `]`", line)
    return enclosing[0]
