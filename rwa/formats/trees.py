"""Picking the reader of a JSON or XML file. A reader is imported only when it is needed."""

import re
from itertools import islice
from typing import Any

from rwa import limits
from rwa.formats import fields
from rwa.formats.draft import Draft
from rwa.formats.source import Source
from rwa.formats.unused import Record


def refuse_crowds(source: Source, node: str, link: str) -> None:
    """Refuse a file that is far past a limit without parsing it. A link may be listed twice."""
    for pattern, limit, unit in (node, limits.NODES, "nodes"), (link, limits.LINKS, "links"):
        if any(islice(re.finditer(pattern, source.text), 2 * limit, None)):
            raise source.fatal(limits.exceeded("the topology", limit, unit))


def read_xml(source: Source) -> Draft:
    from rwa.formats import net2plan, sndlib
    from rwa.formats.graphs import graphml
    from rwa.formats.xml_tree import parse_xml

    refuse_crowds(source, r"<node\b", r"<(?:edge|link)\b")
    root = parse_xml(source)
    if root.tag == "graphml":
        return graphml.read(source, root)
    if root.tag != "network":
        cause = f"XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan"
        raise source.fatal(cause, root.line)
    if root.all("networkStructure") or root.all("demands"):
        return sndlib.read_xml(source, root)
    return net2plan.read(source, root)


def read_json(source: Source) -> Draft:
    from rwa.formats import yaml_reader
    from rwa.formats.gnpy import network, services
    from rwa.formats.graphs import node_link
    from rwa.formats.json_tree import parse_records

    tree = parse_records(source)
    if not isinstance(tree, Record):
        raise source.fatal('expected an object with "links" or "demands", not a list', 1)
    for key in "gnpy-network-topology:topology", "gnpy-path-computation:services":
        if isinstance(tree.get(key), dict):
            tree = tree[key]
    if "elements" in tree:
        return network.read(source, tree)
    if "path-request" in tree:
        return services.read(source, tree)
    if "lightpaths" in tree:
        raise source.fatal("this is a plan, not a topology or demands")
    if _is_node_link(tree):
        return node_link.read(source, tree)
    source.problems.clear()  # the YAML reader finds the same repeated keys, with their lines
    source.unused.forget()  # and refuses any key that it does not know
    return yaml_reader.read(source)


def _is_node_link(tree: dict[str, Any]) -> bool:
    """Whether this is a NetworkX graph rather than one of our own files written as JSON."""
    if tree.keys() & {"directed", "multigraph", "graph"}:
        return True
    nodes = tree.get("nodes")
    if tree.keys() not in ({"nodes", "links"}, {"nodes", "edges"}) or not isinstance(nodes, list):
        return False
    return any(
        isinstance(node, dict) and ("id" not in node or not fields.NODE.exact.issuperset(node))
        for node in nodes
    )
