"""GNPy networks, in which fibres and amplifiers are vertices between the ROADMs."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from rwa.formats import values
from rwa.formats.arcs import match_arcs, pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.json_tree import dig, objects
from rwa.formats.sites import Site, add_sites, key_of
from rwa.formats.source import Source
from rwa.model import Topology
from rwa.model.names import counted, shown, some, unknown

FIBRES = ("Fiber", "RamanFiber")
_IN_LINE = (*FIBRES, "Edfa", "Multiband_amplifier", "Fused")
_ENDS = ("Roadm", "Transceiver")
_PHYSICS = """
    metadata city region type_variety variety_list operational amplifiers loss loss_coef att_in
    con_in con_out restrictions target_pch_out_db per_degree_power_targets
"""
_KINDS = {kind.lower(): kind for kind in (*_ENDS, *_IN_LINE)}


class Element(NamedTuple):
    uid: str
    kind: str
    km: float = 0.0
    lon: Any = None
    lat: Any = None
    cable: str = ""
    line: int | None = None


class _Section(NamedTuple):
    """One direction of a line, from a ROADM or transceiver to the next."""

    start: str
    end: str
    elements: tuple[Element, ...]

    @property
    def has_fibre(self) -> bool:
        return any(element.kind in FIBRES for element in self.elements)


@dataclass(frozen=True)
class Equipment:
    """GNPy's names for the parts of a topology."""

    roadms: dict[str, str] = field(default_factory=dict)  # uid by node
    transceivers: dict[str, list[str]] = field(default_factory=dict)  # uids by node
    lines: dict[tuple[str, str], tuple[Element, ...]] = field(default_factory=dict)  # by link, tail


@dataclass(frozen=True)
class GnpyTopology(Topology):
    """A topology that remembers its equipment, for reading services and writing path requests."""

    equipment: Equipment = field(default_factory=Equipment, compare=False, repr=False)


def equipment_of(topology: Topology | None) -> Equipment:
    return topology.equipment if isinstance(topology, GnpyTopology) else Equipment()


def read(source: Source, tree: dict[str, Any]) -> Draft:
    source.unused.dismiss(_PHYSICS)
    elements = [_element(source, item) for item in objects(source, tree, "elements")]
    connections = [
        (key_of(item.get("from_node")), key_of(item.get("to_node")))
        for item in objects(source, tree, "connections")
    ]
    draft = network_draft(source, elements, connections)
    draft.settings = Row({"name": key_of(dig(tree, "network_name"))})
    return draft


def _element(source: Source, item: dict[str, Any]) -> Element:
    uid, kind, km = key_of(item.get("uid")), key_of(item.get("type")), 0.0
    if kind.lower() not in _KINDS:
        source.fault(f"element {shown(uid)}: {unknown('type', kind, _KINDS.values())}")
    kind = _KINDS.get(kind.lower(), kind)
    if kind in FIBRES:
        length, unit = dig(item, "params", "length"), dig(item, "params", "length_units") or "km"
        try:
            km = values.number(f"{length} {unit}", units=values.KM)
        except ValueError:
            source.fault(f"fibre {shown(uid)} needs a length in km or m, not {length} {unit}")
    place = dig(item, "metadata", "location")
    return Element(uid, kind, km, dig(place, "longitude"), dig(place, "latitude"))


def network_draft(
    source: Source, elements: list[Element], connections: list[tuple[str, str]]
) -> Draft:
    """ROADMs become nodes, as do transceivers that face a fibre with no ROADM between."""
    sections = _sections(source, elements, connections)
    homes = _transceiver_homes(elements, sections)
    ends = [e for e in elements if e.kind in _ENDS and e.uid not in homes]
    draft = Draft(source, foreign=True)
    sites = [Site(e.uid, site_name(e.uid), e.lon, e.lat, e.line) for e in ends]
    ids = add_sites(draft, sites, True)
    ids.update({uid: ids[roadm] for uid, roadm in homes.items()})
    sections = [s for s in sections if ids[s.start] != ids[s.end]]
    arcs = [_arc(section, ids) for section in sections]
    draft.links = _with_shared_cables(source, pair_arcs(source, arcs))
    equipment = Equipment(roadms={ids[e.uid]: e.uid for e in ends if e.kind == "Roadm"})
    for element in elements:
        if element.kind == "Transceiver":
            equipment.transceivers.setdefault(ids[element.uid], []).append(element.uid)
    lines = [[sections[i].elements for i in pair if i is not None] for pair in match_arcs(arcs)]
    draft.finish_topology = partial(_with_equipment, equipment, lines)
    example = next(
        (f", so {shown(s.key)} is {shown(s.label)}" for s in sites if s.key != s.label), ""
    )
    source.notice(f"each ROADM is a node{example}; amplifier and fused sites lie within links")
    source.notice("GNPy states no channel count; --capacity sets one")
    return draft


def site_name(uid: str) -> str:
    """The site in a uid such as `roadm Brest` or `trx Brest`."""
    return re.sub(r"(?i)^(roadm|trx)\s+", "", uid)


def _sections(
    source: Source, elements: list[Element], connections: list[tuple[str, str]]
) -> list[_Section]:
    by_uid = {element.uid: element for element in elements}
    for uid, count in Counter(element.uid for element in elements).items():
        if count > 1:
            source.fault(f"{count} elements have the uid {shown(uid)}")
    following = defaultdict(list)
    for pair in dict.fromkeys(connections):
        for uid in pair:
            if uid not in by_uid:
                source.fault(f"connections: {unknown('element', uid, by_uid)}")
        following[pair[0]].append(pair[1])
    source.check()
    unwalked = {uid: element for uid, element in by_uid.items() if element.kind in _IN_LINE}
    sections, stranded = [], []
    for start in (element.uid for element in elements if element.kind in _ENDS):
        for uid in following[start]:
            line = []
            while uid in unwalked and len(following[uid]) == 1:
                line.append(unwalked.pop(uid))
                uid = following[uid][0]
            if by_uid[uid].kind in _ENDS:
                sections.append(_Section(start, uid, tuple(line)))
            elif following[uid]:
                source.fault(f"the line from {shown(start)} splits or merges at {shown(uid)}")
            else:
                stranded += [element.uid for element in line]
    source.check()
    if stranded := [*stranded, *unwalked]:
        lost = counted(len(stranded), "element")
        source.notice(f"left out {lost} on no line between two ROADMs: {some(stranded, 3)}")
    return sections


def _transceiver_homes(elements: list[Element], sections: list[_Section]) -> dict[str, str]:
    """The ROADM at which each transceiver adds and drops."""
    kinds = {element.uid: element.kind for element in elements}
    return {
        one: other
        for section in sections
        for one, other in ((section.start, section.end), (section.end, section.start))
        if (kinds[one], kinds[other]) == ("Transceiver", "Roadm") and not section.has_fibre
    }


def _arc(section: _Section, ids: dict[str, str]) -> Row:
    source, target = ids[section.start], ids[section.end]
    fields = {
        "source": source,
        "target": target,
        "km": round(sum(element.km for element in section.elements), 6),
        "srlg": [element.cable for element in section.elements if element.cable],
    }
    return Row(fields, None, f"the line from {source} to {target}")


def _with_shared_cables(source: Source, links: list[Row]) -> list[Row]:
    """Keep as risk groups only the cables that more than one link runs in."""
    uses = Counter(cable for link in links for cable in set(link.fields["srlg"]))
    for link in links:
        link.fields["srlg"] = [cable for cable in link.fields["srlg"] if uses[cable] > 1]
    if shared := sorted(cable for cable in uses if uses[cable] > 1):
        source.notice(f"took cables that several links share as risk groups: {some(shared)}")
    return links


def _with_equipment(
    equipment: Equipment, lines: list[list[tuple[Element, ...]]], topology: Topology
) -> Topology:
    for link, directions in zip(topology.links, lines, strict=True):
        for tail, elements in zip((link.source, link.target), directions, strict=False):
            equipment.lines[link.id, tail] = elements
    return GnpyTopology(topology.nodes, topology.links, topology.name, equipment)
