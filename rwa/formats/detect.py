"""Recognising a file's format by its content. A reader is imported only when it is needed."""

import re
from itertools import islice
from typing import Any, Literal

from rwa import limits
from rwa.formats import fields
from rwa.formats.draft import Draft
from rwa.formats.source import Source
from rwa.formats.tables.workbook import is_workbook, read_workbook

_LINES = re.MULTILINE | re.IGNORECASE
_HEAD = 100_000  # characters that are looked at
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_JSON = re.compile(r'\{\s*["}/]|\[\s*[{\["\]]')
_SNDLIB = re.compile(r"\A\?SNDlib|^NODES *\( *$", _LINES)
_GML = re.compile(r"^[ \t]*graph\s*\[", _LINES)
_NUMBERS = re.compile(r"\d+(?:[^\S\n]+\d+){0,2}[^\S\n]*(?:\n[\d\s.+-]*)?", re.ASCII)
_YAML_START = re.compile(r"""[{\[]|---|%YAML|- |["']?[\w -]{1,40}["']?:""")
_YAML_LIST = re.compile(
    r"""^[ \t]*["']?(?:links|edges|nodes|demands|requests)["']? *:\s*(?:- |\[|&)""", _LINES
)


def read_draft(source: Source, wanted: Literal["links", "demands"] | None = None) -> Draft:
    """Read a file of any format. `wanted` settles what a bare table of node pairs holds."""
    if is_workbook(source):
        from rwa.formats.gnpy import sheets
        from rwa.formats.tables import reader

        tables = read_workbook(source)
        return sheets.read(source, tables) or reader.read(source, tables, wanted)
    head = _COMMENT.sub("", source.text.lstrip()[:_HEAD]).strip()
    if not head and len(source.text) < _HEAD:
        raise source.fatal("the file is empty", 1)
    if re.match(r"<[?!\w]", head):
        return _read_xml(source)
    if _JSON.match(head):
        return _read_json(source)
    if _SNDLIB.search(head):
        from rwa.formats import sndlib

        return sndlib.read_native(source)
    if _GML.search(head):
        from rwa.formats.graphs import gml

        _refuse_crowds(source, r"node\s*\[", r"edge\s*\[")
        return gml.read(source)
    if _NUMBERS.fullmatch(head) and not _has_extension(source, ".tsv"):
        from rwa.formats import benchmark

        return benchmark.read(source)
    if _is_yaml(source, head):
        return _read_yaml(source)
    from rwa.formats.tables import reader, table

    most = (limits.LINKS, "links") if wanted == "links" else (limits.LIGHTPATHS, "lightpaths")
    return reader.read(source, [table.read_delimited(source, *most)], wanted)


def _refuse_crowds(source: Source, node: str, link: str) -> None:
    """Refuse a file that is far past a limit without parsing it. A link may be listed twice."""
    for pattern, limit, unit in (node, limits.NODES, "nodes"), (link, limits.LINKS, "links"):
        if any(islice(re.finditer(pattern, source.text), 2 * limit, None)):
            raise source.fatal(limits.exceeded("the topology", limit, unit))


def _has_extension(source: Source, *extensions: str) -> bool:
    """Only a tie-breaker, where the content fits two formats."""
    return (source.name or "").lower().endswith(extensions)


def _is_yaml(source: Source, head: str) -> bool:
    if not head or _YAML_LIST.search(head):
        return True
    if _has_extension(source, ".yaml", ".yml"):
        return ":" in head or not any(separator in head for separator in ",;\t")
    first_lines = filter(None, map(str.strip, head.split("\n", 4)[:4]))
    return all(map(_YAML_START.match, first_lines)) and not _has_extension(source, ".csv", ".tsv")


def _read_yaml(source: Source) -> Draft:
    from rwa.formats import yaml_reader

    return yaml_reader.read(source)


def _read_xml(source: Source) -> Draft:
    from rwa.formats import net2plan, sndlib
    from rwa.formats.graphs import graphml
    from rwa.formats.xml_tree import parse_xml

    _refuse_crowds(source, r"<node\b", r"<(?:edge|link)\b")
    root = parse_xml(source)
    if root.tag == "graphml":
        return graphml.read(source, root)
    if root.tag != "network":
        cause = f"XML that starts with <{root.tag}> is not GraphML, SNDlib or Net2Plan"
        raise source.fatal(cause, root.line)
    if root.all("networkStructure") or root.all("demands"):
        return sndlib.read_xml(source, root)
    return net2plan.read(source, root)


def _read_json(source: Source) -> Draft:
    from rwa.formats.gnpy import network, services
    from rwa.formats.graphs import node_link
    from rwa.formats.json_tree import parse_json

    tree = parse_json(source)
    if not isinstance(tree, dict):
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
    return _read_yaml(source)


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
