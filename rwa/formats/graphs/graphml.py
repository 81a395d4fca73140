"""GraphML."""

from collections.abc import Iterator

from rwa.formats.draft import Draft
from rwa.formats.graphs.graph import Edge, GraphFile, Vertex, flag, graph_draft
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.formats.xml_tree import Element
from rwa.model.names import counted, shown

# Remarks, types, hints for parsers, and how yEd draws a group.
_IRRELEVANT = """
    desc attr_type key.for graph.id parse_nodes parse_edges parse_nodeids parse_edgeids parse_order
    parse_maxindegree parse_maxoutdegree parse_indegree parse_outdegree yfiles_foldertype
"""
_DIRECTIONS = {"directed": True, "undirected": False}


def read(source: Source, root: Element) -> Draft:
    graphs = root.all("graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else root.line
        raise source.fatal(f"expected one <graph>, found {len(graphs)}", line)
    source.unused.dismiss(_IRRELEVANT)
    keys = _Keys(source, root)
    keys.attributes(root)
    graph = GraphFile(keys.attributes(graphs[0]))
    members = list(_members(source, graphs[0], False))
    for element, directed in members:
        if element.tag == "node":
            graph.vertices.append(Vertex(element.get("id"), keys.attributes(element)))
        elif element.tag == "edge":
            graph.edges.append(_edge(source, element, keys.attributes(element), directed))
        elif element.tag == "graph":
            keys.attributes(element)
        else:
            element.dismiss()
    tags = [element.tag for element, _ in members]
    hyperedges = tags.count("hyperedge")
    if hyperedges:
        source.notice(f"left out {counted(hyperedges, 'hyperedge')}: a link has two ends")
    if "graph" in tags:
        source.notice("nested graphs are read as one flat graph")
    return graph_draft(source, graph)[0]


def _members(source: Source, graph: Element, directed: bool) -> Iterator[tuple[Element, bool]]:
    """Yield a graph's parts at any depth, each with whether its own graph is directed."""
    default = graph.get("edgedefault")
    if default is not None:
        if default.strip().lower() not in _DIRECTIONS:
            cause = f"edgedefault must be directed or undirected, not {shown(default)}"
            raise source.fatal(cause, graph.line)
        directed = _DIRECTIONS[default.strip().lower()]
    for element in (*graph.all("node"), *graph.all("edge"), *graph.all("hyperedge")):
        yield element, directed
        for nested in element.all("graph"):
            yield nested, directed
            yield from _members(source, nested, directed)


def _edge(source: Source, edge: Element, attributes: Record, directed: bool) -> Edge:
    attributes.get("key")  # NetworkX's number for a parallel edge
    if not (edge.get("id") or "0").lstrip("e").isdigit():
        attributes.setdefault("id", edge.get("id"))
    own = flag(source, "directed", edge.get("directed"), edge.line)
    if own is not None:
        directed = own
    return Edge(edge.get("source"), edge.get("target"), attributes, directed)


class _Keys:
    """The declared attributes: their names and default values."""

    def __init__(self, source: Source, root: Element) -> None:
        self.source = source
        self.names: dict[str | None, str] = {}
        self.drawings: set[str | None] = set()
        self.defaults: dict[str, dict[str, str]] = {}  # by tag
        for key in root.all("key"):
            name = key.get("attr.name", "id") or ""
            self.names[key.get("id")] = name
            if key.get("yfiles.type"):
                self.drawings.add(key.get("id"))
                continue
            default = key.value("default")
            if default:
                scope = (key.get("for") or "all").lower()
                tags = ["graph", "node", "edge"] if scope == "all" else [scope]
                for tag in tags:
                    self.defaults.setdefault(tag, {})[name] = default

    def attributes(self, element: Element) -> Record:
        own: dict[str, str] = {}
        labels = []
        for data in element.all("data"):
            key = data.get("key")
            name = self.names.get(key) or key or ""
            text = data.text.strip()
            drawn = list(data.descendants("NodeLabel"))  # yEd keeps names there
            labels += drawn
            if key in self.drawings or drawn:
                data.dismiss()
            if text and own.setdefault(name, text) != text:
                both = f"{shown(own[name])} and {shown(text)}"
                self.source.fault(f"{name} is given twice, as {both}", data.line)
        if labels:
            own.setdefault("label", labels[0].text)
        found = Record(self.defaults.get(element.tag, {}) | own, element.line)
        if element.tag == "node":
            found.get("id")  # the same as the element's own, from programs that keep it twice
        return self.source.unused.watch_record(found, "attributes", element.tag)
