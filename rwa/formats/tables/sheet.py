"""From a sheet as it is stored to the table that a person sees in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from rwa import limits
from rwa.formats.source import Source
from rwa.formats.tables.cells import annotated, cell_at, column_letters, copied_from
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.model.names import shown, some


class Merge(NamedTuple):
    lines: range  # counted from 1
    columns: range  # counted from 0


@dataclass
class Sheet:
    """What the readers of both kinds of workbook fill in."""

    source: Source
    name: str
    rows: dict[int, list[str]] = field(default_factory=dict)  # by line; none is empty
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    _size: int = 0

    def add_row(self, line: int, cells: list[str]) -> None:
        self._count(len(cells))
        if any(cells):
            self.rows[line] = cells

    def table(self) -> Table:
        """Return the visible cells, with the value of a merged range in each of its cells."""
        hidden = sorted(self.hidden_lines & self.rows.keys())
        hidden_columns = self._hide_columns()
        last = max(self.rows, default=0)
        for merge in self.merges:
            self._spread(merge, last)
        rows = []
        for line in sorted(self.rows.keys() - self.hidden_lines):
            cells = self._visible(self.rows[line])
            if any(cell and not copied_from(cell) for cell in cells):
                rows.append((line, cells))
        if hidden:
            self.source.notice(
                f"left out the hidden rows of sheet {self.name}: {row_ranges(hidden)}"
            )
        hidden_rows = [(line, self.rows[line]) for line in hidden]
        return Table(
            self.name,
            rows,
            hidden=hidden_rows,
            hidden_columns=hidden_columns,
            choice_for=self.source.choice_for,
        )

    def _count(self, cells: int) -> None:
        self._size += cells
        if self._size > limits.TABLE_CELLS:
            cause = limits.exceeded(f"sheet {self.name}", limits.TABLE_CELLS, "cells")
            raise self.source.fatal(cause)

    def _visible(self, cells: list[str]) -> list[str]:
        if not self.hidden_columns:
            return cells
        return ["" if column in self.hidden_columns else cell for column, cell in enumerate(cells)]

    def _spread(self, merge: Merge, last_line: int) -> None:
        """Copy a merged range's value over its other cells, which may hold old, unseen values."""
        corner = cell_at(self.rows.get(merge.lines[0], []), merge.columns[0])
        span = range(merge.lines.start, min(merge.lines.stop, last_line + 1))
        self._count(len(span) * merge.columns.stop)
        lines = [line for line in span if line not in self.hidden_lines]
        columns = [column for column in merge.columns if column not in self.hidden_columns]
        first, left, above = (
            annotated(str(corner), corner, merged=True, copied_from=side) if corner else ""
            for side in ("", "left", "above")
        )
        for line in lines:
            cells = self.rows.setdefault(line, [])
            cells += [""] * (merge.columns.stop - len(cells))
            for column in columns:
                if line > lines[0]:
                    cells[column] = above
                elif column > columns[0]:
                    cells[column] = left
                else:
                    cells[column] = first

    def _hide_columns(self) -> dict[int, dict[int, str]]:
        """Return the cells of each hidden column. One that `--column` names becomes visible."""
        if not self.hidden_columns:
            return {}
        found: dict[int, dict[int, str]] = {}
        for line, cells in self.rows.items():
            for column, cell in enumerate(cells):
                if cell and column in self.hidden_columns:
                    found.setdefault(column, {})[line] = cell
        names = []
        for column in sorted(found):
            top = list(islice(found[column].values(), HEADING_ROWS))
            if any(map(self.source.choice_for, top)):
                self.hidden_columns.remove(column)
                del found[column]
            else:
                names.append(f"{column_letters(column)} ({shown(top[0])})")
        if names:
            self.source.notice(f"left out the hidden columns of sheet {self.name}: {some(names)}")
        return found


def row_ranges(lines: Iterable[int]) -> str:
    """Return rising row numbers in short, such as `3-5, 9`."""
    ranges: list[list[int]] = []
    for line in lines:
        if ranges and line == ranges[-1][-1] + 1:
            ranges[-1].append(line)
        else:
            ranges.append([line])
    return some((f"{rows[0]}-{rows[-1]}" if len(rows) > 1 else rows[0] for rows in ranges), 12)
