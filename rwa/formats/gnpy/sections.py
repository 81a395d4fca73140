"""From GNPy's graph, in which fibres and amplifiers are vertices, to nodes and links."""

from collections import Counter, defaultdict
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

from rwa.formats.arcs import PAIR, match_arcs, merge_worse, pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.gnpy.listing import Listing
from rwa.formats.lines import Line, line_of
from rwa.formats.sites import Site, add_sites, key_of
from rwa.formats.source import Source
from rwa.formats.tables.workbook import is_workbook
from rwa.model import Topology
from rwa.model.names import counted, shown, some, unknown
from rwa.physics.layout import (
    ENDS,
    FIBRES,
    IN_LINE,
    ROADM,
    TRANSCEIVER,
    GnpyElement,
    GnpyTopology,
    Layout,
)


class Connection(NamedTuple):
    tail: str
    head: str
    line: Line = None


class _Section(NamedTuple):
    """One direction of a line, from a ROADM or transceiver to the next."""

    start: str
    end: str
    listings: tuple[Listing, ...]

    @property
    def elements(self) -> tuple[GnpyElement, ...]:
        return tuple(listing.element for listing in self.listings)

    @property
    def cables(self) -> list[str]:
        return list(dict.fromkeys(listing.cable for listing in self.listings if listing.cable))

    @property
    def has_fibre(self) -> bool:
        return any(listing.element.kind in FIBRES for listing in self.listings)


def network_draft(source: Source, listings: list[Listing], connections: list[Connection]) -> Draft:
    """Return the draft of a network. Its nodes are the ROADMs and any stand-alone transceivers."""
    sections = _sections(source, listings, connections)
    ends = [listing for listing in listings if listing.element.kind in ENDS]
    homes = _transceiver_homes(ends, sections)
    draft = Draft(source, foreign=True)
    ids = _add_nodes(draft, [end for end in ends if end.element.uid not in homes])
    ids.update({uid: ids[roadm] for uid, roadm in homes.items()})
    loops = [ids[s.start] for s in sections if ids[s.start] == ids[s.end] and s.has_fibre]
    if loops:
        source.notice(f"left out lines that return to their start, at {some(dict.fromkeys(loops))}")
    sections = [section for section in sections if ids[section.start] != ids[section.end]]
    arcs = [_arc(section, ids) for section in sections]
    _group_by_cable(source, arcs, sections)
    draft.links = pair_arcs(source, arcs)
    lines = []  # for each link, the elements of each direction
    for pair in match_arcs(arcs):
        lines.append([sections[index].elements for index in pair if index is not None])
    draft.finish_topology = partial(_with_layout, _end_layout(source, ends, ids), lines)
    if not any("capacity" in arc.fields for arc in arcs):
        source.notice(
            "GNPy states no channel count; give --capacity, or a GNPy library whose bands set it"
        )
    return draft


def _add_nodes(draft: Draft, ends: list[Listing]) -> dict[str, str]:
    """Add ROADMs and transceivers as nodes, and return the id of each by its uid.

    No route may pass through a transceiver. If one shares its site with a ROADM, the ROADM gets
    the site's name.
    """
    roadms = [end.element for end in ends if end.element.kind == ROADM]
    taken = {roadm.site for roadm in roadms}
    sites = []
    for end in ends:
        uid, kind, _, site = end.element
        label = uid if kind == TRANSCEIVER and site in taken else site
        sites.append(Site(uid, label, end.lon, end.lat, end.line, transit=kind == ROADM))
    by_key = add_sites(draft, sites, True)
    ids = {site.key: by_key[key_of(site.key)] for site in sites}
    renamed = next((roadm for roadm in roadms if roadm.uid != roadm.site), None)
    example = f", so {shown(renamed.uid)} is {shown(renamed.site)}" if renamed else ""
    draft.source.notice(
        f"each ROADM is a node{example}; amplifier and fused sites lie within links"
    )
    alone = [ids[site.key] for site in sites if not site.transit]
    if alone:
        draft.source.notice(
            "transceivers not attached to a single ROADM are nodes at which routes may only end: "
            + some(alone)
        )
    return ids


def _successors(
    source: Source, listings: list[Listing], connections: list[Connection]
) -> dict[str, list[str]]:
    following: dict[str, dict[str, None]] = {}
    for listing in listings:
        if listing.element.uid in following:
            source.fault(f"repeated uid {shown(listing.element.uid)}", listing.line)
        following[listing.element.uid] = {}
    for tail, head, line in connections:
        for key, uid in ("from_node", tail), ("to_node", head):
            if uid not in following:
                cause = unknown("element", uid, following) if uid else f"{key} is missing"
                source.fault(f"connections: {cause}", line_of(line, key))
        following.get(tail, {})[head] = None
    source.check()
    return {uid: list(heads) for uid, heads in following.items()}


def _sections(
    source: Source, listings: list[Listing], connections: list[Connection]
) -> list[_Section]:
    following = _successors(source, listings, connections)
    by_uid = {listing.element.uid: listing for listing in listings}
    unwalked = {uid: listing for uid, listing in by_uid.items() if listing.element.kind in IN_LINE}
    starts = [uid for uid, listing in by_uid.items() if listing.element.kind in ENDS]
    sections = []
    stranded = []
    for start in starts:
        for uid in following[start]:
            line = []
            while uid in unwalked and len(following[uid]) == 1:
                line.append(unwalked.pop(uid))
                uid = following[uid][0]
            if by_uid[uid].element.kind in ENDS:
                sections.append(_Section(start, uid, tuple(line)))
            elif following[uid]:
                cause = f"the line from {shown(start)} splits or merges at {shown(uid)}"
                source.fault(cause, by_uid[uid].line)
            else:
                stranded += [listing.element.uid for listing in line]
    source.check()
    stranded += unwalked
    if stranded:
        lost = counted(len(stranded), "element")
        source.notice(f"left out {lost} not on a line between two ROADMs: {some(stranded, 3)}")
    return sections


def _transceiver_homes(ends: list[Listing], sections: list[_Section]) -> dict[str, str]:
    """Return the ROADM of each transceiver that is joined to just that one, through no fibre."""
    kinds = {end.element.uid: end.element.kind for end in ends}
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for section in sections:
        for one, other in (section.start, section.end), (section.end, section.start):
            if kinds[one] == TRANSCEIVER:
                neighbours[one].add("" if section.has_fibre else other)
    only = {uid: others.pop() for uid, others in neighbours.items() if len(others) == 1}
    return {uid: other for uid, other in only.items() if kinds.get(other) == ROADM}


def _arc(section: _Section, ids: dict[str, str]) -> Row:
    """Return a section as a one-way link, with its fibres' total length and least capacity."""
    source, target = ids[section.start], ids[section.end]
    lengths = [listing.element.km for listing in section.listings]
    km = None if None in lengths else round(sum(filter(None, lengths)), 6)
    figures: dict[str, Any] = {"source": source, "target": target, "km": km}
    rows = [listing.link for listing in section.listings if listing.link]
    if rows:
        for row in rows:
            merge_worse(figures, row)
        figures[PAIR] = frozenset(row.line for row in rows)
    line = section.listings[0].line if section.listings else None
    return Row(figures, line, f"the line from {source} to {target}")


def _group_by_cable(source: Source, arcs: list[Row], sections: list[_Section]) -> None:
    """Make a risk group of each cable that more than one link runs in."""
    cables = [section.cables for section in sections]
    if not any(cables):
        return
    uses: Counter[str] = Counter()
    for first, second in match_arcs(arcs):
        return_cables = [] if second is None else cables[second]
        uses.update({*cables[first], *return_cables})
    for arc, own in zip(arcs, cables, strict=True):
        merge_worse(arc.fields, Row({"srlg": [cable for cable in own if uses[cable] > 1]}))
    shared = sorted(cable for cable in uses if uses[cable] > 1)
    if shared:
        source.notice(f"took cables that several links share as risk groups: {some(shared)}")


def _end_layout(source: Source, ends: list[Listing], ids: dict[str, str]) -> Layout:
    document = source.data if is_workbook(source) else source.text
    layout = Layout(document=document, file=source.name or "")
    for end in ends:
        uid = end.element.uid
        if end.element.kind == ROADM:
            layout.roadms[ids[uid]] = uid
        else:
            layout.transceivers.setdefault(ids[uid], []).append(uid)
    return layout


def _with_layout(
    layout: Layout, lines: list[list[tuple[GnpyElement, ...]]], topology: Topology
) -> Topology:
    for link, directions in zip(topology.links, lines, strict=True):
        for tail, elements in zip((link.source, link.target), directions, strict=False):
            layout.lines[link.id, tail] = elements
    parts = {part.name: getattr(topology, part.name) for part in fields(topology)}
    return GnpyTopology(**parts, layout=layout)
