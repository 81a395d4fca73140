"""GML. NetworkX's reader refuses repeated labels and undeclared parallel links; this keeps them."""

import html
import re

from rwa import limits
from rwa.formats.draft import Draft
from rwa.formats.graphs.graph import Edge, GraphFile, Vertex, flag, graph_draft
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model.names import shown

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[^\s\[\]"]+|[^ \t]')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")
_LIST_MARKS = ("_networkx_list_start", "[]", "()")  # NetworkX's lists of one value, and of none
_STRUCTURE = {"graph", "node", "edge", "id", "source", "target", "directed"}


def read(source: Source) -> Draft:
    tree = source.unused.watch_record(_parse(source), "attributes")
    graphs = _blocks(source, tree, "graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else 1
        raise source.fatal(f"expected one `graph [ ... ]`, found {len(graphs)}", line)
    top = graphs[0]
    graph = GraphFile(top)
    for node in _blocks(source, top, "node"):
        graph.vertices.append(Vertex(node.get("id" if "id" in node else "label"), node))
    directed = bool(flag(source, "directed", top.get("directed"), top.line))
    for edge in _blocks(source, top, "edge"):
        edge.get("key")  # NetworkX's number for a parallel edge
        graph.edges.append(Edge(edge.get("source"), edge.get("target"), edge, directed))
    return graph_draft(source, graph)[0]


def _blocks(source: Source, parent: Record, key: str) -> list[Record]:
    found = parent.get(key, [])
    blocks = found if isinstance(found, list) else [found]
    for block in blocks:
        if not isinstance(block, Record):
            raise source.fatal(f"expected `{key} [ ... ]`, not {shown(block)}", parent.line)
    return blocks


def _add(block: Record, key: str, value: str | Record) -> None:
    """A repeated key makes a list."""
    if isinstance(value, str) and value in _LIST_MARKS:
        return
    key = key.lower() if key.lower() in _STRUCTURE else key
    earlier = dict.get(block, key)
    if isinstance(earlier, list):
        earlier.append(value)
    else:
        block[key] = value if earlier is None else [earlier, value]


def _parse(source: Source) -> Record:
    enclosing = [Record((), 1)]
    key = None  # the key that awaits its value
    line = 1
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
            block = Record((), line)
            _add(enclosing[-1], key, block)
            enclosing.append(block)
            key = None
            if len(enclosing) > limits.NESTING:
                raise source.fatal(limits.exceeded("nesting", limits.NESTING, "levels"), line)
        else:
            text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            _add(enclosing[-1], key, text)
            key = None
        line += token.count("\n")
    if key or len(enclosing) > 1:
        raise source.fatal("not valid GML: the file ends before its last `]`", line)
    return enclosing[0]
