"""Which tables of a file list lightpaths, blocked demands or services, and their rows."""

from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, get_args

from rwa.errors import InputError
from rwa.formats import fields, values
from rwa.formats.draft import Parsers, Row
from rwa.formats.plans import mode_widths, service_tables
from rwa.formats.plans.layouts import (
    CHANGE_COLUMNS,
    MATERIAL_SHEETS,
    MOVE_SHEET,
    RESTORATION_SHEET,
    SERVICE_SHEET,
    TRUNK_SHEET,
    are_ours,
)
from rwa.formats.plans.other_uses import SPECTRUM, leave_other_uses, locates_spectrum
from rwa.formats.source import Source
from rwa.formats.spreadsheet_text import original_text
from rwa.formats.tables import lookalikes
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.heading_row import find_columns
from rwa.formats.tables.sheet import row_ranges
from rwa.formats.tables.spare_columns import read_lookalikes, refuse_lookalikes
from rwa.formats.tables.table import Table
from rwa.model import Demands, Equipment, Protection
from rwa.model.frequencies import Grid
from rwa.model.names import shown
from rwa.model.topology import GridKind

_LIT = SPECTRUM, ("path", "links", "source")
_OWN_SHEETS = ("Blocked", RESTORATION_SHEET, MOVE_SHEET)  # rwa's, if it wrote the lightpaths
_IS_A_ROLLOUT = (
    "this lists what a rollout adds and retires, and is not a plan; "
    "rwa rollout --output DIR writes the plan of each period"
)
_SURVIVAL_KINDS = {kind: kind for kind in get_args(Protection)}
_survival = partial(values.choice, meanings=_SURVIVAL_KINDS, wanted="link, node, srlg or none")
_SETTINGS: Parsers = {
    "restoration": _survival,
    "protection": _survival,
    "max_moves": values.whole,
    "defragment": values.flag,
}
Sheet = tuple[Columns, list[Row]]


class Sheets(NamedTuple):
    lightpaths: list[Sheet]  # with the blocked demands
    services: list[Sheet]
    grid: Grid | None  # if the file states one
    settings: dict[str, Any]  # those that it states

    @property
    def have_trunks(self) -> bool:
        return any(columns.has("trunk") for columns, _ in self.lightpaths)


def read_sheets(
    source: Source,
    tables: list[Table],
    kind: GridKind,
    grid: Grid,
    equipment: Equipment | None,
    demands: Demands | None,
) -> Sheets:
    candidates = [plan_columns(source, table, kind) for table in tables]
    found = [columns for columns in candidates if columns]
    if not found:
        raise _not_a_plan(source, tables[0], kind)
    for columns in found:
        if tuple(columns.headings[: len(CHANGE_COLUMNS)]) == CHANGE_COLUMNS:
            raise source.fatal(_IS_A_ROLLOUT)
    ours = [columns for columns in found if are_ours(columns.headings)]
    for columns in found:
        columns.written_by_rwa = bool(ours) and (
            columns in ours or columns.table.name in _OWN_SHEETS
        )
    others = [table for table, columns in zip(tables, candidates, strict=True) if not columns]
    services = _service_columns(source, found, others)
    for columns in found:
        if not services:
            service_tables.leave_other_trunks(columns, demands)
        leave_other_uses(columns, "flexible" if in_slots(columns) else kind)
        if not columns.written_by_rwa and columns.has(*SPECTRUM):
            _settle_spare_columns(source, columns, kind, grid, equipment)
        elif columns in ours:  # the user may have added a column to pin lightpaths
            refuse_lookalikes(source, columns, lookalikes.PINNING)
    derived_names = ["Summary", *MATERIAL_SHEETS]
    if any(columns.has("trunk") for columns in ours):
        derived_names.append(TRUNK_SHEET)
    derived = {table.name: table for table in tables if ours and table.name in derived_names}
    for name in derived:
        source.unused.take_table(name)
    sheets = Sheets(
        [_sheet(source, columns, fields.LIGHTPATH) for columns in found],
        [_sheet(source, columns, service_tables.CHECKED_HEADINGS) for columns in services],
        _stated_grid(derived["Summary"]) if "Summary" in derived else None,
        _stated_settings(source, derived["Summary"]) if "Summary" in derived else {},
    )
    source.announce_unused()
    return sheets


def in_slots(columns: Columns) -> bool:
    """Whether rwa wrote this table on the flexible grid, where it stays whatever the topology."""
    return columns.written_by_rwa and columns.has("first_slot") and not columns.has("wavelength")


def _sheet(source: Source, columns: Columns, known: fields.Fields) -> Sheet:
    rows = columns.rows(source, known)
    for row in rows:
        for key, cell in row.fields.items():
            if cell.startswith("'"):
                row.fields[key] = original_text(cell)
    return columns, rows


def _service_columns(source: Source, found: list[Columns], others: list[Table]) -> list[Columns]:
    """Return the tables of services: rows among the lightpaths, and sheets of their own."""
    with_trunks = [columns for columns in found if columns.has("trunk")]
    if not with_trunks:
        return []
    is_ours = any(columns.written_by_rwa for columns in with_trunks)
    services = [service_tables.split_off_services(source, columns) for columns in with_trunks]
    for table in others:
        sheet = service_tables.service_sheet(table, is_ours and table.name == SERVICE_SHEET)
        if sheet:
            _refuse_hidden_rows(source, table, "clients")
        services.append(sheet)
    return [columns for columns in services if columns]


def _refuse_hidden_rows(source: Source, table: Table, things: str) -> None:
    if table.hidden:
        hidden = [line for line, _ in table.hidden]
        cause = (
            f"rows are hidden or filtered out ({row_ranges(hidden)}), and their {things} may be "
            "lit; show them, or delete them if they are not"
        )
        source.fault(f"{table.cell_name(hidden[0], 0)}: {cause}", hidden[0])


def _settle_spare_columns(
    source: Source, columns: Columns, kind: GridKind, grid: Grid, equipment: Equipment | None
) -> None:
    read_lookalikes(columns, lookalikes.INVENTORY[kind])
    if equipment:
        mode_widths.find_mode_column(columns, equipment)
    refuse_lookalikes(source, columns, lookalikes.INVENTORY[kind])
    if not (equipment and columns.has("mode", "gbps")):
        mode_widths.refuse_wide_signals(source, columns, grid)


def plan_columns(source: Source, table: Table, kind: GridKind = "flexible") -> Columns | None:
    """Return a table's columns if it lists lightpaths or blocked demands, and otherwise None.

    Hidden rows are an error: a hidden lightpath is still lit, so leaving it out could put another
    on its wavelength.
    """
    complete = partial(read_lookalikes, likenesses=lookalikes.INVENTORY[kind])
    columns = find_columns(table, fields.PLAN_COLUMNS, *_LIT, complete=complete)
    if columns and not locates_spectrum(columns):
        columns = None
    if columns:
        _refuse_hidden_rows(source, table, "lightpaths")
    return columns or find_columns(table, fields.LIGHTPATH, ("demand",), ("reason",))


def _not_a_plan(source: Source, table: Table, kind: GridKind) -> InputError:
    routed = find_columns(table, fields.PLAN_COLUMNS, ("path", "links"))
    if routed:
        refuse_lookalikes(source, routed, lookalikes.INVENTORY[kind])
    line, cells = next(iter(table.rows), (1, []))
    cause = (
        "this is not a plan: a table of lightpaths needs the headings `wavelength` (or "
        "`frequency_thz`, or `first_slot` with `slots`) and `path` (or `links`), but it starts "
        f"with {shown(', '.join(cells))}; --column HEADING=FIELD names other headings"
    )
    return source.fatal(table.placed(cause), line)


def _stated_settings(source: Source, summary: Table) -> dict[str, Any]:
    settings = {}
    for line, cells in summary.rows:
        if cells[1:] and cells[0] in _SETTINGS:
            name, cell = cells[:2]
            try:
                settings[name] = _SETTINGS[name](cell)
            except ValueError as error:
                summary.fault(source, line, 1, f"{name} {error}")
    return {name: value for name, value in settings.items() if value is not None}


def _stated_grid(summary: Table) -> Grid | None:
    figures = {cells[0]: cells[1] for _, cells in summary.rows if cells[1:]}
    with suppress(KeyError, ValueError, InputError):
        return Grid(float(figures["spacing_ghz"]), float(figures["first_thz"]))
    return None
