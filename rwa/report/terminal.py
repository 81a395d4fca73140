"""Laying out tables and sentences for a terminal."""

import textwrap
from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.columns import Columns
from rich.table import Table
from rich.text import Text

from rwa.report.findings import FindingsTable
from rwa.report.text import printable

WIDTH = 80
_NAMED = 4  # the most ids in a sentence


def result_style(is_proved: bool) -> str:
    return "bold green" if is_proved else "bold"


def titled_table(data: FindingsTable) -> Table | None:
    return with_title(laid_out(data), data.title) if data.rows else None


def side_by_side(*tables: Table | None) -> Columns:
    return Columns([table for table in tables if table is not None], padding=(1, 4))


def with_title(table: Table, title: str) -> Table:
    table.title = title
    table.title_justify = "left"
    table.title_style = "bold"
    table.min_width = len(title)
    return table


def text_table(*headings: str, text_columns: int = 1) -> Table:
    """A compact table: `text_columns` of text, then columns of numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index < text_columns else "right")
    return table


def laid_out(data: FindingsTable) -> Table:
    """Lay out the headings and cells alone. They stay text, whatever markup they hold."""
    table = text_table(*map(printable, data.columns), text_columns=data.text_columns)
    for index, column in enumerate(table.columns):
        column.overflow = "fold"
        column.no_wrap = index >= data.text_columns
    for row in data.rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def naming(lead: str, names: Sequence[str], style: str = "") -> Text:
    """A sentence that ends in the first few names, with no line break inside a name."""
    parts = [printable(name) for name in names[:_NAMED]]
    if len(names) > _NAMED:
        parts.append(f"and {len(names) - _NAMED:,} more")
    with_commas = [f"{part}," for part in parts[:-1]]
    lines = [lead]
    for part in [*with_commas, parts[-1]]:
        if cell_len(f"{lines[-1]} {part}") > WIDTH:
            lines.append(" ")
        lines[-1] += f" {part}"
    return Text("\n".join(lines), style)


def paragraph(text: str, style: str = "") -> Text:
    """Text whose later lines are indented."""
    lines = textwrap.wrap(printable(text), WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return Text("\n".join(lines), style)
