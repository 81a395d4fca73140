"""A table of transceiver modes, such as a vendor's datasheet."""

from functools import partial

from rwa.errors import InputError
from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.fields import MODE, MODE_COLUMNS, squeeze
from rwa.formats.source import Source
from rwa.formats.tables import delimited, lookalikes, workbook
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.heading_row import find_columns
from rwa.formats.tables.spare_columns import read_lookalikes, refuse_lookalikes
from rwa.formats.tables.table import Table
from rwa.model.names import shown, some

_ID_HEADINGS = ["id", *MODE.synonyms["id"].split()]  # the likeliest to name a mode comes first
_find = partial(find_columns, complete=partial(read_lookalikes, likenesses=lookalikes.MODES))


def read_mode_table(source: Source) -> tuple[Draft, list[Row]]:
    columns = _mode_columns(source)
    table = columns.table
    if not columns.has("id"):
        cause = "a column `mode` must name each mode"
        spare = [column for column in range(columns.width) if column not in columns.fields]
        if spare:
            flag = columns.flag(spare[0], "id")
            cause += f"; if {shown(columns.name(spare[0]))} does, give {flag}"
        raise source.fatal(table.placed(cause), columns.line)
    _keep_one_id(columns)
    refuse_lookalikes(source, columns, lookalikes.MODES)
    figure_fields = [name for name in MODE_COLUMNS.names if name != "id"]
    marks = table.marks(columns.cells(*figure_fields))
    rows = columns.rows(source, MODE_COLUMNS)
    _refuse_empty_prices(source, columns, rows)
    return Draft(source, settings=Row({}, columns.line, table.label), marks=marks), rows


def _mode_columns(source: Source) -> Columns:
    is_book = workbook.is_workbook(source)
    stored = workbook.read_workbook(source) if is_book else [delimited.read_delimited(source)]
    tables = [table.cleaned() for table in stored]
    candidates = [_find(table, MODE_COLUMNS, ("gbps",), ("ghz", "slots")) for table in tables]
    found = [columns for columns in candidates if columns]
    if len(found) > 1:
        names = some(shown(columns.table.name) for columns in found)
        raise source.fatal(f"the sheets {names} could each hold the modes; keep one")
    if not found:
        raise _no_modes(source, tables)
    return found[0]


def _no_modes(source: Source, tables: list[Table]) -> InputError:
    needs = "a table of modes needs the columns mode, gbps and ghz"
    for table in tables:
        part = _find(table, MODE_COLUMNS, ("gbps", "ghz", "slots"))
        if part:
            refuse_lookalikes(source, part, lookalikes.MODES)
            missing = "ghz" if part.has("gbps") else "gbps"
            cause = f"{needs}, but none of {some(filter(None, part.headings), 12)} gives {missing}"
            advice = f"if one does, give --column HEADING={missing}"
            return source.fatal(table.placed(f"{cause}; {advice}"), part.line)
    advice = "if they have other headings, give --column HEADING=FIELD"
    return source.fatal(f"{needs}; no such headings were found; {advice}", 1)


def _keep_one_id(columns: Columns) -> None:
    """Of columns such as `Name` and `Format`, take the likeliest that tells the modes apart."""

    def rank(column: int) -> tuple[int, int]:
        names = set(columns.cells_of(column)) - {""}
        heading = squeeze(columns.name(column))
        order = _ID_HEADINGS.index(heading) if heading in _ID_HEADINGS else len(_ID_HEADINGS)
        return -len(names), order

    for column in sorted(columns.giving("id"), key=rank)[1:]:
        del columns.fields[column]


def _refuse_empty_prices(source: Source, columns: Columns, rows: list[Row]) -> None:
    """Refuse a missing price beside real ones, since the default cost would be almost nothing."""
    unpriced = [row for row in rows if values.is_nothing(row.fields.get("cost"))]
    if len(unpriced) in (0, len(rows)):
        return
    column = max(columns.giving("cost"))
    for row in unpriced:
        mode = f"mode {shown(row.fields['id'])}" if "id" in row.fields else "this mode"
        cause = (
            f"{shown(columns.name(column))} is empty for {mode}, but other modes have a price; "
            f"fill it in, or give {columns.flag(column)} to make every mode cost 1"
        )
        columns.table.fault(source, int(row.line or columns.line), column, cause)
