"""Tables of text cells, from delimited text or from one sheet of a workbook."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from rwa.formats import values
from rwa.formats.column_choices import Choice
from rwa.formats.source import Source
from rwa.formats.spreadsheet_text import original_text
from rwa.formats.tables.cells import Cell, annotated, column_letters
from rwa.model.names import some

HEADING_ROWS = 50  # how far down the headings may be
Cells = tuple[int, list[str]]  # a row's number in its file or sheet, and its trimmed cells


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. `name` is that of the sheet, in a workbook."""

    name: str
    rows: list[Cells]
    separator: str = ""
    hidden: list[Cells] = field(default_factory=list)  # rows that are hidden or filtered out
    hidden_columns: dict[int, dict[int, str]] = field(default_factory=dict)  # cells by line
    choice_for: Callable[[str], Choice | None] = field(default=lambda _: None, compare=False)

    @property
    def label(self) -> str:
        return f"sheet {self.name}" if self.name else ""

    def placed(self, cause: str) -> str:
        """Return a message with the sheet's name before it, if the table is in a workbook."""
        return f"{self.label}: {cause}" if self.name else cause

    def row_name(self, line: int) -> str:
        return f"row {line} of {self.label}" if self.name else f"row {line}"

    def cell_name(self, line: int, column: int) -> str:
        """Return a cell's place for a message, or "" in delimited text, where a line is enough."""
        return f"{self.label}, cell {column_letters(column)}{line}" if self.name else ""

    def fault(self, source: Source, line: int, column: int, cause: str) -> None:
        source.fault(f"{self.cell_name(line, column)}: {cause}" if self.name else cause, line)

    def announce_rows_above(self, source: Source, top: int) -> None:
        """Name the rows before position `top` that hold more than a title."""
        above = self.rows[: max(top, 0)]
        lines = [line for line, cells in above if _is_more_than_a_title(cells)]
        if lines:
            source.notice(self.placed(f"left out the rows above the headings: {some(lines)}"))

    def marks(self, numbers: list[str]) -> values.Marks:
        """Return the meaning of points and commas, given the cells that should hold numbers."""
        typed = {cell for cell in numbers if not (type(cell) is Cell and cell.amount)}
        return values.infer_marks(typed, trust_point=self.separator != ";")

    def cleaned(self) -> "Table":
        """Return the table with accents in one encoding, and no apostrophes that guard formulas."""
        return replace(self, rows=[(line, list(map(_clean, cells))) for line, cells in self.rows])


def _clean(cell: str) -> str:
    text = unicodedata.normalize("NFC", original_text(cell))
    return annotated(text, cell) if type(cell) is Cell else text


def _is_more_than_a_title(cells: list[str]) -> bool:
    return sum(not (type(cell) is Cell and cell.merged) for cell in cells if cell) > 1
