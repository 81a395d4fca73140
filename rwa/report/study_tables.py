"""The findings of a study in the terminal."""

from collections.abc import Iterator
from itertools import groupby

from rich.cells import cell_len
from rich.console import RenderableType
from rich.text import Text

from rwa.report.findings import Findings, FindingsTable
from rwa.report.terminal import laid_out
from rwa.report.text import printable

_COLUMN_GAP = 2


def study_tables(findings: Findings, most_rows: int | None, width: int) -> Iterator[RenderableType]:
    """Yield the sentences, then each table that has rows, cut to `most_rows`."""
    yield Text(printable(findings.title), "bold")
    for sentence in findings.sentences:
        yield Text(printable(sentence))
    for data in findings.tables:
        if not data.rows:
            continue
        rows = [list(map(printable, row)) for row in data.rows[:most_rows]]
        yield ""
        yield Text(data.title, "bold")
        yield from _sections(data._replace(rows=rows), width)
        left_out = len(data.rows) - len(rows)
        if left_out:
            yield Text(f"and {left_out:,} more; --all lists them", "dim")
        if data.note:
            yield Text(data.note, "dim")


def _sections(data: FindingsTable, width: int) -> Iterator[RenderableType]:
    """Yield one table if it fits. Otherwise the leading columns become the headings of several."""
    moved = _columns_to_move(data, width)
    for values, rows in groupby(data.rows, lambda row: row[:moved]):
        if values:
            pairs = zip(data.columns, values, strict=False)
            heading = "; ".join(f"{name}: {value}" for name, value in pairs)
            yield Text(f"\n{heading}", "cyan")
        rest = [row[moved:] for row in rows]
        yield laid_out(FindingsTable("", data.columns[moved:], rest, data.text_columns - moved))


def _columns_to_move(data: FindingsTable, width: int) -> int:
    """Count the leading text columns that must go for the rest to fit. One always stays."""
    columns = zip(data.columns, *data.rows, strict=True)
    widths = [max(map(cell_len, cells)) + _COLUMN_GAP for cells in columns]
    moved = 0
    while moved < data.text_columns - 1 and sum(widths[moved:]) - _COLUMN_GAP > width:
        moved += 1
    return moved
