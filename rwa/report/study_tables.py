"""The findings of a study in the terminal."""

from collections.abc import Iterator
from itertools import groupby

from rich.cells import cell_len
from rich.console import RenderableType
from rich.text import Text

from rwa.report.findings import Findings, FindingsTable
from rwa.report.plan_tables import laid_out
from rwa.report.text import printable


def study_tables(findings: Findings, most_rows: int | None, width: int) -> Iterator[RenderableType]:
    """The sentences, then each table that has rows, cut to `most_rows`."""
    yield Text(printable(findings.title), "bold")
    yield from (Text(printable(sentence)) for sentence in findings.sentences)
    for data in findings.tables:
        if not data.rows:
            continue
        rows = [[printable(cell) for cell in row] for row in data.rows[:most_rows]]
        yield from ("", Text(data.title, "bold"), *_sections(data._replace(rows=rows), width))
        if left_out := len(data.rows) - len(rows):
            yield Text(f"and {left_out:,} more; --all lists them", "dim")
        if data.note:
            yield Text(data.note, "dim")


def _sections(data: FindingsTable, width: int) -> Iterator[RenderableType]:
    """One table if it fits. Otherwise leading columns become the headings of several."""
    widths = [max(map(cell_len, cells)) + 2 for cells in zip(data.columns, *data.rows, strict=True)]
    lifted = 0
    while lifted < data.text - 1 and sum(widths[lifted:]) - 2 > width:
        lifted += 1
    for values, rows in groupby(data.rows, lambda row: row[:lifted]):
        if values:
            pairs = zip(data.columns, values, strict=False)
            yield Text("\n" + "; ".join(f"{name}: {value}" for name, value in pairs), "cyan")
        rest = [row[lifted:] for row in rows]
        yield laid_out(FindingsTable("", data.columns[lifted:], rest, data.text - lifted))
