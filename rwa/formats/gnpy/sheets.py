"""GNPy workbooks: telling them from others, and finding the columns of their sheets."""

from dataclasses import replace
from functools import partial
from typing import NoReturn

from rwa.formats import fields
from rwa.formats.draft import Draft, Row
from rwa.formats.fields import Fields, squeeze
from rwa.formats.gnpy.disjoint_groups import USUAL_DISJOINTNESS, DisjointGroup
from rwa.formats.gnpy.hops import Hop
from rwa.formats.gnpy.services import PathRequest, add_services
from rwa.formats.gnpy.sheet_network import SITE_TYPES, WEST, sheet_network
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.heading_row import find_columns
from rwa.formats.tables.periods import leave_other_periods
from rwa.formats.tables.table import Table
from rwa.formats.values import is_nothing
from rwa.model.names import shown, some

_HEADING_LINE = 5
_TOP_ROWS = 20  # in which GNPy's headings are looked for
_NODES = Fields(id="city", type="", lat="latitude", lon="longitude")
_LINKS = Fields(**{k: v for k, v in fields.LINK.synonyms.items() if k != "id"}, cable="cableid")
# These are not GNPy's own columns.
_ADDED = ("priority", "protection", "restoration", "max_km", "max_hops", "period", "until")
_SERVICE = Fields(
    id="routeid",
    source="",
    target="destination",
    gbps="pathbandwidth",
    spacing="systemspacing",
    path="routingpath",
    loose="routingisloose",
    disjoint="routingdisjointfrom",
    **{key: fields.DEMAND.synonyms[key] for key in _ADDED},
)
_ENDS = {"source": "Node A", "target": "Node Z"}
_SERVICE_KEYS = {"id": "route id", "source": "Source", "target": "Destination"}
_OWN_HEADINGS = {  # that no other kind of workbook has, by sheet
    "nodes": {"boosterrestriction", "preamprestriction"},
    "links": {"lineicatt", "conin", "conout", "east", "eastcablefromatoz"},
    "eqpt": {"amptype"},
    "service": {"trxtype", "systemspacing", "routingpath", "routingisloose"},
}
_KEY_HEADINGS = {"city", "distancekm", "amptype", "routeid", "source", "nodea", "nodez"}
# Addresses, and what decides signal quality.
_IRRELEVANT = """
    State Country Region Booster_restriction Preamp_restriction Fiber_type lineic_att Con_in Con_out
    PMD Roadms TRX_type Mode System_input_power_dBm System_nb_of_channels
    amp_type amp_gain delta_p tilt att_in att_out
"""


def read(source: Source, tables: list[Table]) -> Draft | None:
    """Return the workbook's network and services, or None if it is not laid out as GNPy's."""
    sheets = {squeeze(table.name): table for table in tables}
    marked = {name for name, own in _OWN_HEADINGS.items() if own & _headings(sheets.get(name))}
    if {"nodes", "links"} <= sheets.keys() and (marked or _has_site_types(sheets)):
        draft = _network(source, sheets)
    elif "service" in marked and "links" not in sheets:
        draft = Draft(source)
        if "nodes" in sheets:
            source.notice("there is no sheet Links, so only the services are read")
    elif "links" in marked and "service" in marked:
        raise source.fatal("this is a GNPy workbook, but it has no sheet Nodes")
    else:
        return None
    source.unused.dismiss(_IRRELEVANT)
    draft.tabular = True
    if "service" in marked:
        _add_services(draft, sheets["service"])
    return draft


def _headings(table: Table | None) -> set[str]:
    """Return the cells that may be headings: all down to the first row with one of GNPy's."""
    if table is None:
        return set()
    found: set[str] = set()
    for _, cells in table.rows[:_TOP_ROWS]:
        found.update(map(squeeze, cells))
        more_below = "east" in found and "distancekm" not in found  # `east` is above the headings
        if found & _KEY_HEADINGS and not more_below:
            return found
    return set()


def _has_site_types(sheets: dict[str, Table]) -> bool:
    """Whether a workbook with none of GNPy's own headings still uses its types of site."""
    nodes = find_columns(sheets["nodes"], _NODES, ("id",), ("type",))
    if not nodes or "city" not in map(squeeze, nodes.headings):
        return False
    link_headings = _headings(sheets["links"])
    if not link_headings & {"nodea", "nodez"}:
        return False
    types = {cell.upper() for cell in nodes.cells("type") if cell}
    like_gnpy = types <= set(SITE_TYPES) if types else "distancekm" in link_headings
    others = (table for name, table in sheets.items() if name not in _OWN_HEADINGS)
    demand_lists = (
        find_columns(table, fields.DEMAND, ("source",), ("target",)) for table in others
    )
    return like_gnpy and not any(demand_lists)


def _network(source: Source, sheets: dict[str, Table]) -> Draft:
    nodes = _columns(sheets["nodes"], _NODES, {"id": "City"})
    links = _columns(_with_one_heading_row(sheets["links"]), _LINKS, _ENDS)
    if not nodes:
        _refuse(source, sheets["nodes"], _NODES, {"id": "City"})
    if not links:
        _refuse(source, sheets["links"], _LINKS, _ENDS)
    _mark_west(links)
    amplified = _amplified(source, sheets["eqpt"]) if "eqpt" in sheets else []
    sites = _rows(source, nodes, _NODES, "id")
    spans = _rows(source, links, _LINKS, "source")
    return sheet_network(source, (nodes, sites), (links, spans), amplified)


def _columns(table: Table, known: Fields, needed: dict[str, str]) -> Columns | None:
    return find_columns(table, known, *((field,) for field in needed))


def _refuse(
    source: Source, table: Table, known: Fields, needed: dict[str, str], *_: object
) -> NoReturn:
    """Raise an error that names the missing headings, in the row that has the most known ones."""
    line, cells = max(table.rows[:_TOP_ROWS], key=lambda row: len({*map(known.find, row[1])}))
    missing = [shown(name) for key, name in needed.items() if key not in map(known.find, cells)]
    cause = f"lacks the heading {' and '.join(missing)}" if missing else "has no row of headings"
    raise source.fatal(f"{table.label} of this GNPy workbook {cause}", line)


def _with_one_heading_row(table: Table) -> Table:
    """Return the table with `Node A` and `Node Z` moved down, if they are above the headings."""
    for index, (_, cells) in enumerate(table.rows[: min(_TOP_ROWS, len(table.rows) - 1)]):
        line, below = table.rows[index + 1]
        if "nodea" in map(squeeze, cells) and _banner(cells, "east") and not any(below[:2]):
            rows = list(table.rows)
            rows[index] = line - 1, ["", "", *cells[2:]]
            rows[index + 1] = line, cells[:2] + below[2:]
            return replace(table, rows=rows)
    return table


def _banner(cells: list[str], side: str) -> int | None:
    """Return the column at which the block of one direction starts, if this row marks it."""
    return next((c for c, cell in enumerate(cells) if squeeze(cell).startswith(side)), None)


def _mark_west(links: Columns) -> None:
    """Rename the west fields: those under `west`, or else the second use of each heading."""
    above = links.table.rows[links.start - 2][1] if links.start > 1 else []
    west, east = _banner(above, WEST), _banner(above, "east")
    seen = set()
    for column, name in links.fields.items():
        if name in ("km", "cable"):
            if west is None or east is None:
                is_west = squeeze(links.headings[column]) in seen
            elif west < east:
                is_west = west <= column < east
            else:
                is_west = west <= column
            links.fields[column] = WEST + name if is_west else name
            seen.add(squeeze(links.headings[column]))


def _rows(source: Source, columns: Columns, known: Fields, first: str) -> list[Row]:
    """Return the rows of a sheet. As in GNPy, one whose `first` field is empty is left out."""
    rows = _without_titles(columns).rows(source, known)
    blank = [row.line for row in rows if first not in row.fields]
    if blank:
        source.notice(
            f"as GNPy does, left out the rows of {columns.table.label} that have no "
            f"{shown(columns.heading(first))}: {some(blank)}"
        )
    return [row for row in rows if first in row.fields]


def _without_titles(columns: Columns) -> Columns:
    """Return the columns without the first rows, which GNPy's layout keeps for titles."""
    rows = []
    for index, (line, cells) in enumerate(columns.table.rows):
        is_title = line < _HEADING_LINE and index < columns.start - 1
        rows.append((line, [] if is_title else cells))
    return replace(columns, table=replace(columns.table, rows=rows))


def _amplified(source: Source, table: Table) -> list[Row]:
    """Return the sites and neighbours in the sheet Eqpt, after which GNPy names amplifiers."""
    ends = Fields(source="nodea", target="nodez")
    columns = _columns(table, ends, _ENDS)
    return _rows(source, columns, ends, "source") if columns else []


def _add_services(draft: Draft, table: Table) -> None:
    """A fault in the headings stops only a command that needs the services."""
    columns = _columns(table, _SERVICE, _SERVICE_KEYS)
    if not columns:
        draft.demands = []
        draft.finish_demands = partial(_refuse, draft.source, table, _SERVICE, _SERVICE_KEYS)
        return
    leave_other_periods(draft, columns)
    rows = _rows(draft.source, columns, _SERVICE, "id")
    if rows:
        groups = [_group(row) for row in rows if not is_nothing(row.fields.get("disjoint"))]
        add_services(draft, list(map(_service, rows)), groups)
        draft.demand_marks = table.marks(columns.cells("gbps", "max_km"))


def _listed(row: Row, key: str) -> list[str]:
    return [part.strip() for part in row.fields.get(key, "").split("|") if part.strip()]


def _group(row: Row) -> DisjointGroup:
    """As in GNPy, the requests that a row names are also disjoint from one another."""
    return DisjointGroup(row, [row.fields["id"], *_listed(row, "disjoint")], USUAL_DISJOINTNESS)


def _service(row: Row) -> PathRequest:
    strict = row.fields.get("loose", "yes").lower() != "yes"
    hops = [Hop(uid, strict, line=row.line) for uid in _listed(row, "path")]
    return PathRequest(row, hops, row.fields.get("spacing", ""))
