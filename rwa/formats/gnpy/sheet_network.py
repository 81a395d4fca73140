"""The elements and connections that GNPy's own converter makes of the sheets Nodes and Links."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from rwa.formats import values
from rwa.formats.build_topology import link_parsers
from rwa.formats.draft import Draft, Ids, Names, Row
from rwa.formats.gnpy.listing import Listing
from rwa.formats.gnpy.sections import Connection, network_draft
from rwa.formats.gnpy.stored_names import StoredNames
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.name_lists import split_names
from rwa.model.names import counted, shown, some, unknown
from rwa.model.validate import number_fault
from rwa.physics.layout import ROADM, TRANSCEIVER, GnpyElement

SITE_TYPES = ("ROADM", "ILA", "FUSED")
WEST = "west"  # starts the name of a field that holds for the way from Z to A
_DEFAULT_KM = 80.0
Sheet = tuple[Columns, list[Row]]


class _Degree(NamedTuple):
    """A site's pair of fibres toward one neighbour."""

    neighbour: str
    leaving: str
    arriving: str


@dataclass
class _SheetBuilder:
    draft: Draft
    names: dict[str, str]  # GNPy's spelling of each city
    amplified: dict[str, list[str]] = field(default_factory=dict)  # neighbours, by city
    listings: list[Listing] = field(default_factory=list)
    connections: list[Connection] = field(default_factory=list)
    degrees: defaultdict[str, list[_Degree]] = field(default_factory=lambda: defaultdict(list))
    uses: Counter[str] = field(default_factory=Counter)

    def add(self, element: GnpyElement, row: Row, **facts: Any) -> str:
        """Returns the uid, which is made unique where two rows join the same sites."""
        self.uses[element.uid] += 1
        if (use := self.uses[element.uid]) > 1:
            element = element._replace(uid=f"{element.uid} #{use}")
        self.listings.append(Listing(element, row.line, **facts))
        return element.uid

    def connect(self, *uids: str) -> None:
        self.connections += [Connection(*pair) for pair in pairwise(filter(None, uids))]

    def add_roadm(self, row: Row) -> None:
        city, name = row.fields["id"], self.names[row.fields["id"]]
        place = {key: row.fields.get(key) for key in ("lon", "lat")}
        roadm = self.add(GnpyElement(f"roadm {name}", ROADM, site=city), row, **place)
        transceiver = self.add(GnpyElement(f"trx {name}", TRANSCEIVER, site=city), row)
        self.connect(transceiver, roadm, transceiver)
        for neighbour, leaving, arriving in self.degrees[city]:
            east = west = ""
            if neighbour in self.amplified.get(city, ()):
                stem = f"edfa in {name} to {self.names[neighbour]}"
                east, west = (
                    self.add(GnpyElement(f"{s} {stem}", "Edfa"), row) for s in ("east", WEST)
                )
            self.connect(roadm, east, leaving)
            self.connect(arriving, west, roadm)

    def add_in_line(self, row: Row, fused: bool) -> None:
        city, sides = row.fields["id"], [WEST, "east"]
        first, second = self.degrees[city]
        stem = f"{'fused spans' if fused else 'edfa'} in {self.names[city]}"
        if not fused and (toward := self.amplified.get(city)):
            stem += f" to {self.names[toward[0]]}"
            sides = sides if toward[0] == first.neighbour else sides[::-1]
        for side, (one, other) in zip(sides, ((first, second), (second, first)), strict=True):
            element = GnpyElement(f"{side} {stem}", "Fused" if fused else "Edfa", site=city)
            self.connect(one.arriving, self.add(element, row), other.leaving)


def sheet_network(source: Source, nodes: Sheet, links: Sheet, amplified: list[Row]) -> Draft:
    stored = StoredNames(source, (nodes[0], ["id"]), (links[0], ["cable", f"{WEST}cable"]))
    marks = links[0].table.marks(links[0].cells("km", f"{WEST}km", "capacity", "fibres"))
    names = {row.fields["id"]: stored.name(nodes[0], row, "id") for row in nodes[1]}
    builder, cities = _SheetBuilder(Draft(source, marks=marks), names), Names(names, numeric=True)
    ids = Ids(builder.draft, "node")
    for row in nodes[1]:
        ids.assign(row, row.fields)
        builder.draft.parse(row, {"lat": values.degrees, "lon": values.degrees})
    for row in links[1]:
        if ends := _ends(builder.draft, cities, row):
            _add_fibres(builder, row, ends, partial(stored.name, links[0], row))
    for row in amplified:
        if ends := _ends(builder.draft, cities, row):
            builder.amplified.setdefault(ends[0], []).append(ends[1])
    source.check()
    cities.announce(source)
    _announce_links(source, links[1], builder)
    _add_sites(builder, nodes[1])
    if nodes[1] and not any(listing.element.kind == ROADM for listing in builder.listings):
        raise source.fatal("sheet Nodes: no site has the type ROADM", nodes[1][0].line)
    return network_draft(source, builder.listings, builder.connections)


def _ends(draft: Draft, cities: Names, row: Row) -> tuple[str, str] | None:
    if not draft.require(row, row.fields, "source", "target"):
        return None
    ends = {end: cities.resolve(row.fields[end]) for end in ("source", "target")}
    strangers = {end: city for end, city in ends.items() if city not in cities.known}
    draft.report(row, [(end, unknown("node", c, cities.known)) for end, c in strangers.items()])
    return None if strangers else (ends["source"], ends["target"])


def _add_fibres(
    builder: _SheetBuilder, row: Row, ends: tuple[str, str], stored: partial[str]
) -> None:
    """The west direction is as the east, except where the row says otherwise."""
    distance = partial(_distance, builder.draft.marks)
    lengths = builder.draft.parse(row, {"km": distance, f"{WEST}km": distance})
    link = _link_fields(builder.draft, row)
    km = lengths.get("km", None if "km" in row.fields else _DEFAULT_KM)
    uids, cable = [], "cable"
    for side, (a, z) in ("", ends), (WEST, ends[::-1]):
        km = lengths.get(f"{side}km", km)
        cable = side + cable if side + cable in row.fields else cable
        uid = f"fiber ({builder.names[a]} -> {builder.names[z]})-{stored(cable)}"
        facts = {"cable": row.fields.get(cable, ""), "link": row._replace(fields=link)}
        uids.append(builder.add(GnpyElement(uid, "Fiber", km), row, **facts))
    builder.degrees[ends[0]].append(_Degree(ends[1], *uids))
    builder.degrees[ends[1]].append(_Degree(ends[0], *uids[::-1]))


def _link_fields(draft: Draft, row: Row) -> dict[str, Any]:
    """What the row's added columns hold. Faults are reported here, where their cells are known."""
    parsers = link_parsers(draft.marks)
    link = draft.parse(row, {key: parsers[key] for key in ("capacity", "fibres", "reserved")})
    for key in "capacity", "fibres":
        if type(link.get(key)) is int and (cause := number_fault(key, link[key])):
            draft.report(row, [(key, cause)])
    if "reserved" in link:
        link["reserved"] = row.fields["reserved"]
    if "srlg" in row.fields:
        link["srlg"] = split_names(row.fields["srlg"])
    return link


def _distance(marks: values.Marks, cell: str) -> float | None:
    km = values.length(cell, marks)
    if km and km < 0:
        raise ValueError(f"must not be negative, not {shown(cell)}")
    return km


def _announce_links(source: Source, rows: list[Row], builder: _SheetBuilder) -> None:
    if blank := [row.line for row in rows if "km" not in row.fields]:
        distances = counted(len(blank), "blank distance")
        source.notice(f"took GNPy's {_DEFAULT_KM:g} km for {distances}, in rows {some(blank)}")
    pairs = Counter((a, d.neighbour) for a, degrees in builder.degrees.items() for d in degrees)
    if repeated := [f"{a}--{z}" for (a, z), count in pairs.items() if count > 1 and a < z]:
        source.notice(f"took repeated links as parallel, which GNPy refuses: {some(repeated)}")


def _add_sites(builder: _SheetBuilder, rows: list[Row]) -> None:
    """A site that has two links lies within a link, unless its type is ROADM."""
    remarks: defaultdict[str, list[str]] = defaultdict(list)
    for row in rows:
        city, typed = row.fields["id"], row.fields.get("type", "")
        kind, is_through = typed.upper(), len(builder.degrees[city]) == 2
        if kind != "ROADM" and is_through:
            builder.add_in_line(row, kind == "FUSED")
            remark = "these sites lie within links, and are nodes only if given the type ROADM"
        else:
            builder.add_roadm(row)
            remark = "took as ROADMs these sites, which do not have exactly two links"
        if kind != "ROADM":
            remarks[remark].append(f"{city} ({typed})" if typed else city)
        elif typed != kind and is_through:
            remarks["GNPy itself needs the type ROADM in capitals, for"].append(city)
    for remark, cities in remarks.items():
        builder.draft.source.notice(f"{remark}: {some(cities, 12)}")
