"""GNPy workbooks: the sheets Nodes, Links and Service."""

from collections import defaultdict
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Draft, Names
from rwa.formats.fields import squeeze
from rwa.formats.gnpy.network import Element, network_draft
from rwa.formats.gnpy.services import Hop, Service, add_services
from rwa.formats.source import Source
from rwa.formats.tables.table import Table
from rwa.model.names import counted, shown, unknown

_DEFAULT_KM = 80.0
_HEADINGS = {"nodes": {"city"}, "links": {"nodea", "nodez"}, "service": {"routeid", "trxtype"}}
_USED = {
    *("city", "type", "latitude", "longitude", "nodea", "nodez", "distance", "distancekm"),
    *("cableid", "routeid", "source", "destination", "systemspacing", "pathbandwidth"),
    *("routingpath", "routingisloose", "routingdisjointfrom"),
}
Record = tuple[int, dict[str, str]]  # a row's number, and its cells by squeezed heading


def read(source: Source, tables: list[Table]) -> Draft | None:
    """The workbook's network and services; None if it is not laid out as GNPy's."""
    sheets = {squeeze(table.name): table for table in tables}
    nodes, links, services = (
        _records(source, sheets[name], headings) if name in sheets else None
        for name, headings in _HEADINGS.items()
    )
    if nodes is not None and links is not None:
        draft = network_draft(source, *_network(source, nodes, links))
    elif services is not None and links is None:
        draft = Draft(source)
    else:
        return None
    if services:
        disjoint = [
            [row["routeid"], *_listed(row["routingdisjointfrom"])]
            for _, row in services
            if row["routingdisjointfrom"]
        ]
        add_services(draft, [_service(*record) for record in services], disjoint)
    return draft


def _records(source: Source, table: Table, required: set[str]) -> list[Record] | None:
    """The rows below the headings. A heading's second use, in the west block, gets `west`."""
    for index, (_, cells) in enumerate(table.rows[:20]):
        headings = [squeeze(cell) for cell in cells]
        if required <= set(headings):
            keys = [f"west{key}" if key in headings[:i] else key for i, key in enumerate(headings)]
            used = [column for column, key in enumerate(headings) if key in _USED]
            source.unused.take_columns(table.name, cells, index + 1, used)
            return [
                (line, defaultdict(str, zip(keys, row, strict=False)))
                for line, row in table.rows[index + 1 :]
            ]
    return None


def _network(
    source: Source, nodes: list[Record], links: list[Record]
) -> tuple[list[Element], list[tuple[str, str]]]:
    """The elements and connections that GNPy's own converter would make, less the amplifiers."""
    cities = Names(row["city"] for _, row in nodes)
    elements: list[Element] = []
    fibres_at: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)  # leaving and arriving
    used: set[str] = set()
    for line, row in links:
        a, z = cities.resolve(row["nodea"]), cities.resolve(row["nodez"])
        for city in {a, z} - cities.known:
            source.fault(f"sheet Links: {unknown('node', city, cities.known)}", line)
        east = _fibre(source, (line, row), "", (a, z), used)
        west = _fibre(source, (line, row), "west", (z, a), used)
        elements += [east, west]
        fibres_at[a].append((east.uid, west.uid))
        fibres_at[z].append((west.uid, east.uid))
    source.check()
    cities.announce(source)
    if blank := sum(not _distance(row, "") for _, row in links):
        source.notice(f"took GNPy's {_DEFAULT_KM:g} km for {counted(blank, 'blank distance')}")
    connections = []
    for line, row in (record for record in nodes if record[1]["city"]):
        fibres = fibres_at[row["city"]]
        if row["type"].upper() != "ROADM" and len(fibres) == 2:
            connections += [(fibres[0][1], fibres[1][0]), (fibres[1][1], fibres[0][0])]
            continue
        uid = f"roadm {row['city']}"
        elements.append(Element(uid, "Roadm", 0, row["longitude"], row["latitude"], line=line))
        for leaving, arriving in fibres:
            connections += [(uid, leaving), (arriving, uid)]
    return elements, connections


def _distance(row: dict[str, str], side: str) -> str:
    return row[f"{side}distancekm"] or row[f"{side}distance"]


def _fibre(
    source: Source, record: Record, side: str, ends: tuple[str, str], used: set[str]
) -> Element:
    line, row = record
    try:
        km = values.number(_distance(row, side) or _distance(row, ""), units=values.KM)
        if km is not None and km < 0:
            raise ValueError(f"must not be negative, not {shown(km)}")
    except ValueError as error:
        source.fault(f"sheet Links: the distance {error}", line)
        km = None
    cable = row[f"{side}cableid"] or row["cableid"]
    uid = f"fiber ({ends[0]} -> {ends[1]})-{cable}"
    if uid in used:
        uid += f" in row {line}{side}"
    used.add(uid)
    return Element(uid, "Fiber", _DEFAULT_KM if km is None else km, cable=cable)


def _listed(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|") if part.strip()]


def _service(line: int, row: dict[str, Any]) -> Service:
    strict = row["routingisloose"].lower() not in ("", "yes")
    return Service(
        id=row["routeid"],
        source=row["source"],
        target=row["destination"],
        gbps=row["pathbandwidth"] if row["pathbandwidth"] != "0" else None,
        hops=[Hop(uid, strict) for uid in _listed(row["routingpath"])],
        spacing=row["systemspacing"],
        line=line,
    )
