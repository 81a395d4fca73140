"""The findings of a study in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from rwa.report.findings import Findings
from rwa.report.plan_tables import text_table
from rwa.report.text import printable


def study_tables(findings: Findings, most_rows: int | None) -> Iterator[RenderableType]:
    """The sentences, then each table that has rows, cut to `most_rows`."""
    yield Text(printable(findings.title), "bold")
    yield from (Text(printable(sentence)) for sentence in findings.sentences)
    for data in findings.tables:
        if not data.rows:
            continue
        table = text_table(*data.columns, text_columns=data.text)
        for index, column in enumerate(table.columns):
            column.overflow, column.no_wrap = "fold", index >= data.text
        for row in data.rows[:most_rows]:
            table.add_row(*(Text(printable(cell)) for cell in row))
        yield from ("", Text(data.title, "bold"), table)
        if left_out := len(data.rows) - table.row_count:
            yield Text(f"and {left_out:,} more; --all lists them", "dim")
        if data.note:
            yield Text(data.note, "dim")
