"""Tables of text cells, and how to get one from delimited text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from rwa import limits
from rwa.formats import fields, values
from rwa.formats.source import Source
from rwa.model.names import trim

HEADING_ROWS = 50  # how far down the headings may be
_SEPARATORS = "\t;|, "  # the first wins a tie, as commas and spaces also occur inside cells
_DECLARED = re.compile(r'"?sep=([^\w"\uffff])"?[^\w\n]*\n', re.IGNORECASE)
_END = "\uffff"  # a last line, which an open quote would swallow with all the rows before it
Cells = tuple[int, list[str]]  # a row's number in its file or sheet, and its trimmed cells


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. `name` is that of the sheet, in a workbook."""

    name: str
    rows: list[Cells]
    separator: str = ""

    @property
    def label(self) -> str:
        return f"sheet {self.name}" if self.name else ""

    def marks(self, numbers: list[str]) -> values.Marks:
        """The meaning of points and commas, given the cells that should hold numbers."""
        marks = values.infer_marks(set(numbers), trust_point=self.separator != ";")
        if not self.separator and marks.get(","):
            return {",": True}  # in a workbook, 1.234 may also be a cell that holds a true number
        return marks


def read_delimited(
    source: Source, most_rows: int = limits.LIGHTPATHS, of: str = "lightpaths"
) -> Table:
    """A table that plainly has more than `most_rows` is refused before it is split."""
    text, skipped = source.text, 0
    if declared := _DECLARED.match(text):
        separator, text, skipped = declared[1], text[declared.end() :], 1
    else:
        sample = [line for line in text[:500_000].split("\n") if line.strip()][: 2 * HEADING_ROWS]
        separator = max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))
    if text.count("\n") > most_rows and _has_more_rows(text, most_rows + HEADING_ROWS):
        raise source.fatal(limits.exceeded("the table", most_rows, of))
    if separator != " " and text.count(separator) > limits.TABLE_CELLS:
        raise source.fatal(limits.exceeded("the table", limits.TABLE_CELLS, "cells"))
    rows = []
    reader = _reader(io.StringIO(f"{text}\n{_END}"), separator)
    line = 1 + skipped
    try:
        for raw in reader:
            if any(cells := list(map(trim, raw))) and not _is_comment(cells):
                rows.append((line, cells))
            line = reader.line_num + 1 + skipped
    except csv.Error as error:
        raise source.fatal(f"not valid CSV: {error}; is a quote left open?", line) from None
    if rows[-1][1] != [_END]:
        raise source.fatal("not valid CSV: a quote in this row is never closed", rows[-1][0])
    rows.pop()
    source.unused.watch_table("", rows)
    return Table("", rows, separator)


def _has_more_rows(text: str, count: int) -> bool:
    return any(islice(re.finditer(r"\w.*", text), count, None))


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _is_comment(cells: list[str]) -> bool:
    """Whether this is a remark after `#`, and not headings or a name that starts with one."""
    remark = cells[0].startswith("# ") or (cells[0][:1] == "#" and not any(cells[1:]))
    return remark and _headings(cells) < 2 and _END not in cells[-1]


def _headings(cells: list[str]) -> int:
    kinds = (fields.LINK, fields.DEMAND, fields.LIGHTPATH)
    return max(len({kind.find(cell) for cell in cells[:100]} - {None}) for kind in kinds)


def _fitness(sample: list[str], separator: str) -> tuple[bool, bool, int]:
    """How well a separator splits the first lines: into known headings, and into even rows."""
    try:
        rows = list(_reader(sample, separator))
    except csv.Error:
        return False, False, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    even = max(widths.values(), default=0)
    usual = separator != " " and 2 * widths.total() >= len(rows)
    return usual, any(_headings(row) >= 2 for row in rows), even
