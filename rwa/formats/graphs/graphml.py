"""GraphML."""

from typing import Any

from rwa.formats.draft import Draft
from rwa.formats.graphs.graph import Edge, Graph, Vertex, graph_draft
from rwa.formats.source import Source
from rwa.formats.xml_tree import Element
from rwa.model.names import counted


def read(source: Source, root: Element) -> Draft:
    source.unused.dismiss("key.for key.attrtype graph.id")
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise source.fatal(f"expected one <graph>, found {len(graphs)}", root.line)
    top, keys = graphs[0], _Keys(root)
    about = keys.attributes(top)
    graph = Graph(about.get("name") or about.get("label"), capacity=about.get("capacity"))
    for node in top.descendants("node"):
        graph.vertices.append(Vertex(node.get("id"), keys.attributes(node), node.line))
    for edge in top.descendants("edge"):
        attributes = keys.attributes(edge)
        attributes.pop("key", None)
        if not (edge.get("id") or "0").lstrip("e").isdigit():
            attributes.setdefault("id", edge.get("id"))
        directed = (edge.get("directed") or top.get("edgedefault")) in ("true", "directed")
        graph.edges.append(
            Edge(edge.get("source"), edge.get("target"), attributes, edge.line, directed)
        )
    if hyperedges := list(top.descendants("hyperedge")):
        source.notice(f"left out {counted(len(hyperedges), 'hyperedge')}: a link has two ends")
    if any(top.descendants("graph")):
        source.notice("nested graphs are read as one flat graph")
    return graph_draft(source, graph)[0]


class _Keys:
    """The declared attributes: their names and default values."""

    def __init__(self, root: Element) -> None:
        self.declared = root.all("key")
        self.names = {key.get("id"): key.get("attr.name", "id") or "" for key in self.declared}
        self.defaults = {tag: self._defaults(tag) for tag in ("graph", "node", "edge")}

    def _defaults(self, tag: str) -> dict[str, Any]:
        return {
            self.names[key.get("id")]: key.value("default")
            for key in self.declared
            if key.value("default") and key.get("for") in (tag, "all", None)
        }

    def attributes(self, element: Element) -> dict[str, Any]:
        found = dict(self.defaults[element.tag])
        for data in element.all("data"):
            if text := data.text.strip():
                found[self.names.get(data.get("key")) or data.get("key") or ""] = text
            for label in data.descendants("NodeLabel"):  # yEd keeps names with the drawing
                found.setdefault("label", label.text)
        return found
