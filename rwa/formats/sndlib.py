"""SNDlib networks, in the native format and in XML."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from rwa.formats import values
from rwa.formats.arcs import all_reversed, pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.sites import Site, add_sites
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.formats.xml_tree import Element
from rwa.model.names import shown

_SECTION = re.compile(r"([A-Za-z_]+)\s*\(\s*(\))?")
_PAIR = re.compile(r"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*)")
_LONE_NODE = re.compile(r"([^\s()]+)[\s()]*")
_SHAPES = {
    "NODES": "id ( longitude latitude )",
    "LINKS": "id ( source target ) ...",
    "DEMANDS": "id ( source target ) routing_unit value max_path_length",
}
_UNITS = {
    "BITSPERSEC": 1e-9,
    "KBITPERSEC": 1e-6,
    "MBITPERSEC": 1e-3,
    "GBITPERSEC": 1.0,
    "TBITPERSEC": 1e3,
}
# Where the data came from, and the modules and costs of links, which have a notice of their own.
_IRRELEVANT = """
    version meta.granularity meta.time meta.origin
    preInstalledModule additionalModules routingCost setupCost
"""
Lines = list[tuple[int, str]]


@dataclass
class _Network:
    name: str = ""
    unit: str = ""
    geographic: bool | None = None
    sites: list[Site] = field(default_factory=list)
    links: list[Row] = field(default_factory=list)
    demands: list[Row] = field(default_factory=list)
    has_paths: bool = False


def read_native(source: Source) -> Draft:
    kind = re.search(r"\?SNDlib.*?type:\s*(\w+)", source.text[:200])
    if kind and kind[1].lower() != "network":
        raise source.fatal(f"this is an SNDlib {kind[1]} file; give the network file", 1)
    sections = _sections(source)
    source.unused.dismiss(_IRRELEVANT)
    name = re.search(r"^# network +(\S+)", source.text[:2000], re.MULTILINE)
    network = _Network(name[1] if name else "", has_paths=bool(sections.get("ADMISSIBLE_PATHS")))
    meta = Record(_setting(text) for _, text in sections.get("META", []))
    network.unit = source.unused.watch_record(meta, "keys", "META").find("unit") or ""
    for section in _SHAPES:
        for line, text in sections.get(section, []):
            if not _add_entry(network, section, text, line):
                source.fault(f"expected `{_SHAPES[section]}`, not {shown(text)}", line)
    source.check()
    return _draft(source, network)


def _setting(text: str) -> tuple[str, str]:
    """Return the key and value of a line of META. A line of free text has neither."""
    key, equals, value = text.partition("=")
    return (key.strip(), value.strip()) if equals else ("", "")


def _sections(source: Source) -> dict[str, Lines]:
    """Return the lines within each section, by the section's name."""
    sections: dict[str, Lines] = {}
    current = ""
    depth = 0  # of open brackets
    line = 0
    for line, raw in enumerate(source.text.split("\n"), 1):
        text = raw.partition("#")[0].strip()
        if not text or text.startswith("?"):
            continue
        if depth:
            if current != "META" or text == ")":  # META holds free text
                depth = max(0, depth + text.count("(") - text.count(")"))
            if depth or text != ")":
                sections[current].append((line, text if depth else text[:-1]))
            continue
        start = _SECTION.fullmatch(text)
        if not start:
            raise source.fatal(f"expected a section such as `NODES (`, not {shown(text)}", line)
        current = start[1].upper()
        depth = 0 if start[2] else 1  # an empty section closes on the same line
        sections.setdefault(current, [])
        if current not in (*_SHAPES, "META", "ADMISSIBLE_PATHS"):
            source.fault(f"unknown section {shown(current)}", line)
    if depth:
        raise source.fatal(f"the file ends before the `)` that closes {current}", line)
    return sections


def _add_entry(network: _Network, section: str, text: str, line: int) -> bool:
    """Add a line's node, link or demand. Return whether the line has the right form."""
    pair = _PAIR.fullmatch(text)
    if not pair:
        lone = _LONE_NODE.fullmatch(text) if section == "NODES" else None
        if lone:
            network.sites.append(Site(lone[1], line=line))
        return lone is not None
    name, first, second, rest = pair.groups()
    entry = {"id": name, "source": first, "target": second}
    if section == "NODES":
        if rest.strip("() \t"):
            return False
        network.sites.append(Site(name, None, first.rstrip(","), second, line))
    elif section == "LINKS":
        network.links.append(Row(entry, line))
    else:
        figures = rest.split()
        if len(figures) != 3:
            return False
        entry.update(zip(("routing_unit", "gbps", "max_hops"), figures, strict=True))
        network.demands.append(Row(entry, line))
    return True


def read_xml(source: Source, root: Element) -> Draft:
    def entry(element: Element, **tags: str) -> Row:
        tags.update(source="source", target="target")
        found = {key: element.value(tag) for key, tag in tags.items()}
        return Row({"id": element.get("id"), **found}, element.line)

    source.unused.dismiss(_IRRELEVANT)
    network = _Network(unit=root.value("meta/unit") or "")
    for nodes in root.all("networkStructure/nodes"):
        kind = nodes.get("coordinatesType")
        network.geographic = None if kind is None else kind.lower() == "geographical"
        for node in nodes.all("node"):
            x, y = node.value("coordinates/x"), node.value("coordinates/y")
            network.sites.append(Site(node.get("id"), None, x, y, node.line))
    network.links = [entry(link) for link in root.all("networkStructure/links/link")]
    network.demands = [
        entry(demand, routing_unit="routingUnit", gbps="demandValue", max_hops="maxPathLength")
        for demand in root.all("demands/demand")
    ]
    for paths in root.all("demands/demand/admissiblePaths"):
        network.has_paths |= bool(paths.children)
        paths.dismiss()
    return _draft(source, network)


def _draft(source: Source, network: _Network) -> Draft:
    draft = Draft(source, settings=Row({"name": network.name}), foreign=True, reverses="halves")
    add_sites(draft, network.sites, network.geographic)
    if network.links:
        two_way = all_reversed(network.links)
        draft.links = pair_arcs(source, network.links) if two_way else network.links
        source.notice("link modules and costs are not used; --capacity sets the wavelengths")
    if network.demands:
        _add_demands(draft, network)
    return draft


def _add_demands(draft: Draft, network: _Network) -> None:
    factor = _UNITS.get(network.unit.upper())
    if factor is None:
        draft.amounts = "unitless"
        if network.unit:
            draft.demand_notices.append(f"the unit {shown(network.unit)} is not a bit rate")
    else:
        draft.demand_notices.append(f"converted the demand values from {network.unit} to Gb/s")
    if network.has_paths:
        draft.demand_notices.append("admissible paths are not supported: any route may be used")
    draft.demands = network.demands
    for row in network.demands:
        demand = row.fields
        if str(demand["max_hops"]).upper() == "UNLIMITED":
            demand["max_hops"] = None
        if values.is_nothing(demand["gbps"]):
            draft.source.fault("the demand has no value", row.line)
            continue
        size = draft.parse(row, {"routing_unit": values.number}).get("routing_unit") or 1
        with suppress(ValueError, TypeError):  # then it stays as typed, and is reported later
            amount = values.number(demand["gbps"]) * size
            demand["gbps"] = float(f"{amount * (factor or 1):.12g}")
