"""FlexOptim's tables. Its links are a plain list, with `slices` for the slots of a fibre."""

from dataclasses import replace

from rwa.formats.draft import Draft
from rwa.formats.fields import squeeze
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.table import HEADING_ROWS, Table

_DEMAND_HEADINGS = ["index", "origin", "destination", "slots", "max_length"]
_UNNAMED = [f"var{number}" for number in range(1, len(_DEMAND_HEADINGS) + 1)]


def _are(cells: list[str], headings: list[str]) -> bool:
    start, rest = cells[: len(headings)], cells[len(headings) :]
    return [*map(squeeze, start)] == [*map(squeeze, headings)] and not any(rest)


def with_headings(source: Source, table: Table) -> Table:
    """FlexOptim reads by position, so some of its demand files are headed Var1 to Var5."""
    for index, (line, cells) in enumerate(table.rows[:HEADING_ROWS]):
        if _are(cells, _UNNAMED):
            source.notice(f"took Var1 to Var5 as FlexOptim's {', '.join(_DEMAND_HEADINGS)}")
            rows = [*table.rows[:index], (line, _DEMAND_HEADINGS), *table.rows[index + 1 :]]
            return replace(table, rows=rows)
    return table


def honour_demands(draft: Draft, columns: Columns) -> None:
    """In FlexOptim's list each row is a request of its own, known by its index."""
    if _are(columns.headings, _DEMAND_HEADINGS):
        columns.fields[0] = "id"
        draft.reverses = "distinct"
