"""Picking the reader of a JSON or XML file. A reader is imported only when it is needed."""

import re
from itertools import islice
from typing import Any

from rwa import limits
from rwa.errors import InputError
from rwa.formats import fields
from rwa.formats.draft import Draft
from rwa.formats.lines import Line, line_of
from rwa.formats.source import Source
from rwa.formats.unused import Record

_GNPY_WRAPPERS = ("gnpy-network-topology:topology", "gnpy-path-computation:services")
_IETF = "an IETF network topology (RFC 8345)"
# Formats that are recognised only to be refused by name. Each is known by a top-level key, by the
# YANG module that starts such a key (`module:`), or by a key and one within it (`outer.inner`).
_OTHER_JSON = {
    **dict.fromkeys(("ietf-network:", "ietf-network-state:", "networks.network"), _IETF),
    **dict.fromkeys(
        ("ietf-restconf:data.ietf-network:networks", "data.ietf-network:networks"), _IETF
    ),
    **dict.fromkeys(("tapi-common:", "tapi-topology:"), "ONF Transport API data"),
    **dict.fromkeys(("graphs", "graph.nodes"), "the JSON Graph Format"),
    **dict.fromkeys(("gnpy-eqpt-config:", "Edfa", "Transceiver"), "a GNPy equipment library"),
    **dict.fromkeys(("gnpy-path-computation:responses", "response"), "GNPy's result file"),
    "elements.nodes": "Cytoscape JSON",
    "adjacency": "NetworkX's adjacency JSON",
    "features": "GeoJSON",
}


def refuse_oversized(source: Source, node: str, link: str) -> None:
    """Refuse a file with far too many nodes or links, without parsing it.

    `node` and `link` are the patterns to count. A link may be listed once for each direction, so
    only twice the limit is refused here.
    """
    for pattern, limit, unit in (node, limits.NODES, "nodes"), (link, limits.LINKS, "links"):
        if any(islice(re.finditer(pattern, source.text), 2 * limit, None)):
            raise source.fatal(limits.exceeded("the topology", limit, unit))


def read_xml(source: Source) -> Draft:
    from rwa.formats import sndlib
    from rwa.formats.graphs import graphml
    from rwa.formats.net2plan import design
    from rwa.formats.xml_tree import parse_xml

    refuse_oversized(source, r"<node\b", r"<(?:edge|link)\b")
    root = parse_xml(source)
    if root.tag == "graphml":
        return graphml.read(source, root)
    if "urn:ietf:params:xml:ns:yang:ietf-network" in source.text:
        raise _not_read(source, _IETF, root.line)
    if root.tag != "network":
        cause = f"XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan"
        raise source.fatal(cause, root.line)
    if root.all("networkStructure") or root.all("demands"):
        return sndlib.read_xml(source, root)
    return design.read(source, root)


def read_json(source: Source) -> Draft:
    from rwa.formats import yaml_reader
    from rwa.formats.gnpy import network, services
    from rwa.formats.graphs import node_link
    from rwa.formats.json_tree import parse_records

    tree = parse_records(source)
    if not isinstance(tree, Record):
        raise source.fatal('expected an object with "links" or "demands", not a list', 1)
    for key in _GNPY_WRAPPERS:
        if isinstance(dict.get(tree, key), Record):
            tree = tree[key]
            break
    _refuse_other_json(source, tree)
    if "elements" in tree or "path-request" in tree:
        draft = network.read(source, tree) if "elements" in tree else Draft(source)
        return services.read(draft, tree) if "path-request" in tree else draft
    if "lightpaths" in tree:
        raise source.fatal("this is a plan, not a topology or demands")
    if _is_node_link(tree):
        return node_link.read(source, tree)
    source.problems.clear()  # the YAML reader finds the same repeated keys
    source.unused.forget()  # and refuses any key that it does not know
    return yaml_reader.read(source)


def _refuse_other_json(source: Source, tree: Record) -> None:
    """Refuse a known but unsupported format by name, before a reader reports it as faulty."""
    if tree.keys() & {"links", "edges", "demands", "connections", "path-request"}:
        return
    for key, value in tree.items():
        kind = _OTHER_JSON.get(key) or _OTHER_JSON.get(key.partition(":")[0] + ":")
        if isinstance(value, dict):
            for inner in value:
                kind = kind or _OTHER_JSON.get(f"{key}.{inner}")
        if kind:
            raise _not_read(source, kind, line_of(tree.line, key))


def _not_read(source: Source, kind: str, line: Line) -> InputError:
    instead = "give a network or its demands as YAML, a table, or one of the formats in the manual"
    return source.fatal(f"this is {kind}, a format that rwa does not read; {instead}", line)


def _is_node_link(tree: dict[str, Any]) -> bool:
    """Whether this is a NetworkX graph rather than one of our own files written as JSON."""
    if tree.keys() & {"directed", "multigraph", "graph"}:
        return True
    if tree.keys() not in ({"nodes", "links"}, {"nodes", "edges"}):
        return False
    nodes = _entries(tree, "nodes")
    links = _entries(tree, "links", "edges")
    if any("id" not in node or not fields.NODE.exact.issuperset(node) for node in nodes):
        return True
    ends = [dict.get(link, end) for link in links for end in ("source", "target")]
    unnumbered = nodes and not any(str(dict.get(node, "id")).isdigit() for node in nodes)
    return bool(unnumbered and ends) and all(type(end) is int for end in ends)


def _entries(tree: dict[str, Any], *keys: str) -> list[dict[str, Any]]:
    """Return the objects in the lists under these keys, without marking the keys as used."""
    entries = []
    for key in keys:
        items = dict.get(tree, key)
        if isinstance(items, list):
            entries += [item for item in items if isinstance(item, dict)]
    return entries
