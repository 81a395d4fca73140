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
        """Add an element and return its uid, made unique where two rows join the same sites."""
        self.uses[element.uid] += 1
        use = self.uses[element.uid]
        if use > 1:
            element = element._replace(uid=f"{element.uid} #{use}")
        self.listings.append(Listing(element, row.line, **facts))
        return element.uid

    def connect(self, *uids: str) -> None:
        self.connections += [Connection(*pair) for pair in pairwise(filter(None, uids))]

    def add_roadm(self, row: Row) -> None:
        city = row.fields["id"]
        name = self.names[city]
        place = {key: row.fields.get(key) for key in ("lon", "lat")}
        roadm = self.add(GnpyElement(f"roadm {name}", ROADM, site=city), row, **place)
        transceiver = self.add(GnpyElement(f"trx {name}", TRANSCEIVER, site=city), row)
        self.connect(transceiver, roadm, transceiver)
        for neighbour, leaving, arriving in self.degrees[city]:
            east = ""
            west = ""
            if neighbour in self.amplified.get(city, ()):
                stem = f"edfa in {name} to {self.names[neighbour]}"
                east = self.add(GnpyElement(f"east {stem}", "Edfa"), row)
                west = self.add(GnpyElement(f"{WEST} {stem}", "Edfa"), row)
            self.connect(roadm, east, leaving)
            self.connect(arriving, west, roadm)

    def add_in_line(self, row: Row, fused: bool) -> None:
        city = row.fields["id"]
        sides = [WEST, "east"]
        first, second = self.degrees[city]
        stem = f"{'fused spans' if fused else 'edfa'} in {self.names[city]}"
        toward = self.amplified.get(city)
        if toward and not fused:
            stem += f" to {self.names[toward[0]]}"
            if toward[0] != first.neighbour:
                sides.reverse()
        for side, (one, other) in zip(sides, ((first, second), (second, first)), strict=True):
            element = GnpyElement(f"{side} {stem}", "Fused" if fused else "Edfa", site=city)
            self.connect(one.arriving, self.add(element, row), other.leaving)


def sheet_network(source: Source, nodes: Sheet, links: Sheet, amplified: list[Row]) -> Draft:
    node_columns, node_rows = nodes
    link_columns, link_rows = links
    stored = StoredNames(source, (node_columns, ["id"]), (link_columns, ["cable", f"{WEST}cable"]))
    marks = link_columns.table.marks(link_columns.cells("km", f"{WEST}km", "capacity", "fibres"))
    names = {row.fields["id"]: stored.name(node_columns, row, "id") for row in node_rows}
    builder = _SheetBuilder(Draft(source, marks=marks), names)
    cities = Names(names, numeric=True)
    ids = Ids(builder.draft, "node")
    for row in node_rows:
        ids.assign(row, row.fields)
        builder.draft.parse(row, {"lat": values.degrees, "lon": values.degrees})
    for row in link_rows:
        ends = _ends(builder.draft, cities, row)
        if ends:
            _add_fibres(builder, row, ends, partial(stored.name, link_columns, row))
    for row in amplified:
        ends = _ends(builder.draft, cities, row)
        if ends:
            builder.amplified.setdefault(ends[0], []).append(ends[1])
    source.check()
    cities.announce(source)
    _announce_links(source, link_rows, builder)
    _add_sites(builder, node_rows)
    if node_rows and not any(listing.element.kind == ROADM for listing in builder.listings):
        raise source.fatal("sheet Nodes: no site has the type ROADM", node_rows[0].line)
    return network_draft(source, builder.listings, builder.connections)


def _ends(draft: Draft, cities: Names, row: Row) -> tuple[str, str] | None:
    if not draft.require(row, row.fields, "source", "target"):
        return None
    ends = {end: cities.resolve(row.fields[end]) for end in ("source", "target")}
    absent = [end for end, city in ends.items() if city not in cities.known]
    draft.report(row, [(end, unknown("node", ends[end], cities.known)) for end in absent])
    return None if absent else (ends["source"], ends["target"])


def _add_fibres(
    builder: _SheetBuilder, row: Row, ends: tuple[str, str], stored: partial[str]
) -> None:
    """Add a row's two fibres. The west one is like the east, except where the row differs."""
    distance = partial(_distance, builder.draft.marks)
    lengths = builder.draft.parse(row, {"km": distance, f"{WEST}km": distance})
    link = _link_fields(builder.draft, row)
    km = lengths.get("km", None if "km" in row.fields else _DEFAULT_KM)
    uids = []
    cable = "cable"  # the field that names this direction's cable
    for side, (a, z) in ("", ends), (WEST, ends[::-1]):
        km = lengths.get(f"{side}km", km)
        if f"{side}cable" in row.fields:
            cable = f"{side}cable"
        uid = f"fiber ({builder.names[a]} -> {builder.names[z]})-{stored(cable)}"
        facts = {"cable": row.fields.get(cable, ""), "link": row._replace(fields=link)}
        uids.append(builder.add(GnpyElement(uid, "Fiber", km), row, **facts))
    builder.degrees[ends[0]].append(_Degree(ends[1], *uids))
    builder.degrees[ends[1]].append(_Degree(ends[0], *uids[::-1]))


def _link_fields(draft: Draft, row: Row) -> dict[str, Any]:
    """Return the link fields that we add to GNPy's. Faults are reported here, by their cells."""
    parsers = link_parsers(draft.marks)
    link = draft.parse(row, {key: parsers[key] for key in ("capacity", "fibres", "reserved")})
    for key in "capacity", "fibres":
        cause = number_fault(key, link[key]) if type(link.get(key)) is int else None
        if cause:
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
    blank = [row.line for row in rows if "km" not in row.fields]
    if blank:
        distances = counted(len(blank), "blank distance")
        source.notice(f"took GNPy's {_DEFAULT_KM:g} km for {distances}, in rows {some(blank)}")
    pairs: Counter[tuple[str, str]] = Counter()
    for city, degrees in builder.degrees.items():
        pairs.update((city, degree.neighbour) for degree in degrees)
    repeated = [f"{a}--{z}" for (a, z), count in pairs.items() if count > 1 and a < z]
    if repeated:
        source.notice(f"took repeated links as parallel, which GNPy refuses: {some(repeated)}")


def _add_sites(builder: _SheetBuilder, rows: list[Row]) -> None:
    """A site that has two links lies within a link, unless its type is ROADM."""
    remarks: defaultdict[str, list[str]] = defaultdict(list)
    for row in rows:
        city = row.fields["id"]
        typed = row.fields.get("type", "")
        kind = typed.upper()
        is_through = len(builder.degrees[city]) == 2
        if kind != "ROADM" and is_through:
            builder.add_in_line(row, kind == "FUSED")
            remark = "these sites lie within links, and are nodes only if given the type ROADM"
        else:
            builder.add_roadm(row)
            remark = "took these sites as ROADMs, since they do not have exactly two links"
        if kind != "ROADM":
            remarks[remark].append(f"{city} ({typed})" if typed else city)
        elif typed != kind and is_through:
            remarks[
                "GNPy itself needs the type ROADM in capitals, so correct it for these sites"
            ].append(city)
    for remark, cities in remarks.items():
        builder.draft.source.notice(f"{remark}: {some(cities, 12)}")
