"""Plans from tables: those that rwa wrote, and inventories that people keep by hand."""

from collections import Counter, defaultdict
from functools import partial
from typing import Any, get_args

from rwa.formats import fields, values
from rwa.formats.draft import Draft, Names, Parsers, Row
from rwa.formats.grid import Grid, channel_thz
from rwa.formats.plans.lightpaths import Routes, number_units, parse_lightpaths, summarise
from rwa.formats.source import Source
from rwa.formats.spreadsheet_text import original_text
from rwa.formats.tables.columns import Columns, find_columns, split_names
from rwa.formats.tables.table import Table
from rwa.model import Blocked, Demand, Demands, Direction, Lightpath, Plan, Reason, Topology
from rwa.model.names import shown, some

_LIT = ("wavelength", "frequency_thz", "itu_channel"), ("path", "links", "source")
_STATUSES = ("new", "existing", "unlisted", "blocked")


def read_plan(
    source: Source,
    tables: list[Table],
    topology: Topology | None,
    demands: Demands | None,
    grid: Grid,
) -> Plan:
    routes = Routes(topology)
    rows, marks = _rows(source, tables)
    draft = Draft(source, marks=marks)
    direction = _direction(draft, rows, demands)
    blocked = tuple(filter(None, (_blocked(draft, row) for row in rows if _is_blocked(row))))
    rows = [row for row in rows if not _is_blocked(row)]
    _announce(source, rows, grid)
    for row in rows:
        _prepare(draft, row, routes, grid)
    entries = parse_lightpaths(draft, rows, routes)
    source.check()
    if demands:
        _match_demands(source, entries, demands)
    number_units(entries)
    groups: dict[bool, list[Lightpath]] = {False: [], True: []}
    for row, entry in zip(rows, entries, strict=True):
        entry.setdefault("km", routes.km(entry["links"]))
        groups[_status(row) == "unlisted"].append(Lightpath(**entry))
    lightpaths, unlisted = tuple(groups[False]), tuple(groups[True])
    return Plan(direction, summarise(lightpaths, blocked), lightpaths, blocked, unlisted)


def _rows(source: Source, tables: list[Table]) -> tuple[list[Row], values.Marks]:
    """The rows of every sheet that lists lightpaths or blocked demands."""
    found: list[Columns] = []
    for table in tables:
        if columns := (
            find_columns(table, fields.LIGHTPATH, *_LIT)
            or find_columns(table, fields.LIGHTPATH, ("demand",), ("reason",))
        ):
            found.append(columns)
        elif table.name == "Summary":
            source.unused.take_table(table.name)
    if not found:
        raise source.fatal(
            "this is not a plan: a table of lightpaths needs the headings `wavelength` "
            "(or `frequency_thz`) and `path` (or `links`)"
        )
    rows = [row for columns in found for row in columns.rows(source, fields.LIGHTPATH)]
    source.announce_unused()
    for row in rows:
        row.fields.update({key: original_text(cell) for key, cell in row.fields.items()})
    return rows, found[0].table.marks(found[0].cells("km", "frequency_thz", "itu_channel"))


def _status(row: Row) -> str:
    return row.fields.get("status", "").lower()


def _is_blocked(row: Row) -> bool:
    unrouted = "reason" in row.fields and not row.fields.keys() & {"wavelength", "path", "links"}
    return unrouted or _status(row) == "blocked"


def _direction(draft: Draft, rows: list[Row], demands: Demands | None) -> Direction:
    stated = {row.fields["direction"].lower() for row in rows if "direction" in row.fields}
    for direction in get_args(Direction):
        if stated == {direction}:
            return direction
    if stated:
        draft.source.fault(
            f"direction must be all duplex or all simplex, not {some(sorted(stated))}"
        )
    return demands.direction if demands else "duplex"


def _blocked(draft: Draft, row: Row) -> Blocked | None:
    parsers: Parsers = {
        "demand": values.name,
        "count": values.whole,
        "reason": partial(values.word, synonyms={}),
        "detail": str,
    }
    entry: dict[str, Any] = {"count": 1, "reason": "capacity"} | draft.parse(row, parsers)
    if entry["reason"] not in get_args(Reason):
        draft.report(row, [("reason", f"reason must be one of {some(get_args(Reason))}")])
    return Blocked(**entry) if draft.require(row, entry, "demand") else None


def _announce(source: Source, rows: list[Row], grid: Grid) -> None:
    if others := sorted({_status(row) for row in rows} - {"", *_STATUSES}):
        source.notice(f"rows with the status {some(others)} are taken as lit, like all others")
    if any("wavelength" not in row.fields and row.fields.keys() & set(_LIT[0]) for row in rows):
        source.notice(
            f"numbered the frequencies from {grid.first_thz:g} THz in steps of "
            f"{grid.spacing_ghz:g} GHz; --first-frequency and --spacing set another grid"
        )


def _prepare(draft: Draft, row: Row, routes: Routes, grid: Grid) -> None:
    """Turn the cells of a row into the fields of a lightpath."""
    cells = row.fields
    for key, known in ("path", routes.nodes), ("links", routes.links):
        if key in cells:
            cells[key] = split_names(cells[key], known)
    if not cells.keys() & {"path", "links"} and cells.keys() >= {"source", "target"}:
        cells["path"] = [cells["source"], cells["target"]]
    if cells.get("count", "1") != "1":
        draft.report(row, [("count", "a row is one lightpath, so its count must be 1 or empty")])
    cells["existing"] = _status(row) in ("existing", "unlisted")
    key = next((key for key in _LIT[0] if key in cells), "wavelength")
    if key != "wavelength":
        try:
            cells["wavelength"] = _wavelength_of(key, cells[key], grid)
        except ValueError as error:
            cells["wavelength"] = 1  # stands in, so that the fault is reported once
            draft.report(row, [(key, f"{key} {error}")])


def _wavelength_of(key: str, cell: str, grid: Grid) -> int:
    number = values.number(cell.lstrip("Cc"), {".": True, ",": True}, {"thz": 1, "ghz": 1e-3})
    if number is not None:
        wavelength = grid.wavelength_at(channel_thz(number) if key == "itu_channel" else number)
        if wavelength is not None:
            return wavelength
    raise ValueError(f"{shown(cell)} is not on the grid that --first-frequency and --spacing give")


def _match_demands(source: Source, entries: list[dict[str, Any]], demands: Demands) -> None:
    """Tie each lightpath to a listed demand: by name, or where it has none, by its ends."""
    names = Names(demands.by_id)
    by_ends = defaultdict(list)
    for demand in demands.demands:
        by_ends[demand.source, demand.target].append(demand)
        if demands.direction == "duplex":
            by_ends[demand.target, demand.source].append(demand)
    served: Counter[tuple[str, str]] = Counter()
    for entry in sorted(entries, key=lambda entry: "demand" not in entry):
        ends = entry["path"][:1] + entry["path"][-1:]
        match: Demand | None
        if "demand" in entry:
            match = demands.by_id.get(names.resolve(entry["demand"]))
        else:
            match = next((d for d in by_ends[ends] if served[d.id, entry["role"]] < d.count), None)
        if match:
            entry["demand"] = match.id
            served[match.id, entry["role"]] += 1
            if demands.direction == "duplex" and ends == (match.target, match.source):
                entry["path"], entry["links"] = entry["path"][::-1], entry["links"][::-1]
    names.announce(source)
