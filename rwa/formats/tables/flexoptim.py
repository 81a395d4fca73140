"""FlexOptim's tables. Its links are a plain list, with `slices` for the slots of a fibre."""

from dataclasses import replace

from rwa.formats.draft import Draft
from rwa.formats.fields import squeeze
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.table import HEADING_ROWS, Table

_DEMAND_HEADINGS = ["index", "origin", "destination", "slots", "max_length"]
_UNNAMED = {f"var{number}": heading for number, heading in enumerate(_DEMAND_HEADINGS, 1)}


def with_headings(source: Source, table: Table) -> Table:
    """FlexOptim reads by position, so some of its demand files are headed Var1 to Var5."""
    for index, (line, cells) in enumerate(table.rows[:HEADING_ROWS]):
        if _UNNAMED.keys() <= {cell.lower() for cell in cells}:
            source.notice(f"took Var1 to Var5 as FlexOptim's {', '.join(_DEMAND_HEADINGS)}")
            named = [_UNNAMED.get(cell.lower(), cell) for cell in cells]
            rows = list(table.rows)
            rows[index] = line, named
            return replace(table, rows=rows)
    return table


def honour_demands(draft: Draft, columns: Columns) -> None:
    """In FlexOptim's list each row is a request of its own, known by its index."""
    headings = [squeeze(heading) for heading in columns.headings]
    if all(squeeze(heading) in headings for heading in _DEMAND_HEADINGS):
        draft.reverses = "distinct"
        if not columns.has("id"):
            columns.fields[headings.index("index")] = "id"
