"""Tables with a row of headings: which field each column holds, and the rows under them."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from rwa.formats import money, values
from rwa.formats.column_choices import IGNORE, Choice
from rwa.formats.draft import Row
from rwa.formats.fields import Fields, squeeze
from rwa.formats.source import Source
from rwa.formats.tables.cells import (
    as_amount,
    as_name,
    cell_at,
    column_letters,
    copied_from,
    flaw,
    is_count,
    is_total,
    is_uncomputed,
)
from rwa.formats.tables.headings import NAME_FIELDS
from rwa.formats.tables.survival_cells import fuller_cell
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.formats.tables.units import UNITS
from rwa.model.clients import signal_named
from rwa.model.names import fold, shown, some

_ROUTE_FIELDS = ("target", "path", "links")  # a total has none of them
_NOT_MISSPELT = ("slot", "snrdb", "registration")  # close to a field, but words of their own
# So `Client ID`, `Switches`, `Periods` and `Util` are no misspellings.
_KNOWN_BY_CELLS = ("client", "switch", "period", "until")
WIDEST = 1000  # columns that are looked at for headings
_BAND_FIELDS = ("reserved", "spectrum")  # in which a bare number is a wavelength or a slot
_ITEM_END = re.compile(r"(?<=\d)(?=\s*(?:[;|]|,\s|$))")
_CONVERSION_ERROR = 0.01  # how far apart the same amount may be, rounded in two units


@dataclass
class Columns:
    """A table's headings, read as one kind of record."""

    table: Table
    start: int  # the position in `table.rows` of the first row of data
    headings: list[str]
    fields: dict[int, str] = field(default_factory=dict)  # by column
    units: dict[int, str] = field(default_factory=dict)  # by column, where the heading has one
    written_by_rwa: bool = False  # if so, text such as #N/A or Total is a name
    chosen: dict[int, Choice] = field(default_factory=dict)  # by column, what --column says
    inferred: set[int] = field(default_factory=set)  # columns that only look like their field
    overruled: dict[int, str] = field(default_factory=dict)  # the fields of ignored columns

    @property
    def line(self) -> int:
        """The line of the headings."""
        return self.table.rows[max(self.start - 1, 0)][0]

    @property
    def width(self) -> int:
        """The number of columns. A workbook may have cells beyond its last heading."""
        widths = [len(self.headings)]
        if not self.table.separator:
            first_rows = self.table.rows[self.start : self.start + HEADING_ROWS]
            widths += [len(cells) for _, cells in first_rows]
        return min(max(widths), WIDEST)

    def name(self, column: int) -> str:
        """Return a column's heading, or `column N` if it has none."""
        return str(cell_at(self.headings, column)) or f"column {column + 1}"

    def flag(self, column: int, field: str = IGNORE) -> str:
        """Return the `--column` flag that gives a column this field."""
        return str(Choice(self.name(column), field))

    def assign(self, column: int, name: str, unit: str = "") -> None:
        self.fields[column] = name
        self.units.pop(column, None)
        if unit:
            self.units[column] = unit

    def has(self, *names: str) -> bool:
        return any(name in self.fields.values() for name in names)

    def heading(self, name: str) -> str:
        """Return the heading of a field as it was typed, or the field's name if it has none."""
        columns = self.giving(name)
        return self.headings[columns[0]] if columns else name

    def cells(self, *names: str) -> list[str]:
        """Return all cells of data in the columns that give any of these fields."""
        columns = self.giving(*names)
        return [row[c] for _, row in self.table.rows[self.start :] for c in columns if c < len(row)]

    def cells_of(self, column: int) -> Iterator[str]:
        """Yield one cell for each row of data, which is empty where the row is short."""
        body = islice(self.table.rows, self.start, None)
        return (cell_at(cells, column) for _, cells in body)

    def giving(self, *names: str) -> list[int]:
        """Return the columns that give any of these fields."""
        return [column for column, name in self.fields.items() if name in names]

    def amount(self, column: int, cell: str) -> float | None:
        """Return a cell's figure in the unit of its column's field, or None if it has none."""
        with suppress(ValueError):
            units = UNITS.get(self.fields[column])
            return values.number(self._value(cell, column), values.DECIMAL, units)
        return None

    def value(self, column: int, cells: list[str]) -> str:
        """Return a row's cell in a column that is read, with any unit that its heading gives."""
        return self._value(cell_at(cells, column), column)

    def rows(self, source: Source, known: Fields) -> list[Row]:
        """Return the rows of data without their empty cells. Report what is wrong or left out."""
        self._check_headings(source, known)
        self._account_for_columns(source)
        table = self.table
        heading_cells = table.rows[self.start - 1][1] if self.start else None
        in_reverse = reversed(self.fields.items())  # so that a field's first column wins
        letters = {name: column_letters(c) for c, name in in_reverse} if table.name else None
        rows = []
        for line, cells in table.rows[self.start :]:
            if cells == heading_cells:
                continue
            found = self._record(source, line, cells)
            if found:
                rows.append(Row(found, line, table.label, letters))
        self._announce_merges(source)
        return rows

    def _account_for_columns(self, source: Source) -> None:
        applied = {
            column: choice
            for column, choice in self.chosen.items()
            if choice.ignores or column in self.fields
        }
        source.choices.note_table(source.name or "", self.headings, applied.values())
        taken = [*self.fields, *applied]
        source.unused.take_columns(self.table.name, self.headings, self.start, taken)
        for column in sorted(self.inferred & self.fields.keys()):
            taken_as = f"read the column {shown(self.name(column))} as {self.fields[column]}"
            source.notice(self.table.placed(taken_as))
        for column, name in self.overruled.items():  # the flag may have been meant for another file
            left_out = f"{self.chosen[column]} leaves out a column that would give {name}"
            source.notice(self.table.placed(left_out))

    def _record(self, source: Source, line: int, cells: list[str]) -> dict[str, str] | None:
        """Return a row's cells by field, or None if the row is faulty or is not an entry."""
        used = [(c, name) for c, name in self.fields.items() if c < len(cells) and cells[c]]
        other_kind = "" if self.written_by_rwa else self._other_kind_of_row(cells, used)
        if other_kind:
            source.notice(f"left out the {other_kind} in {self.table.row_name(line)}")
            return None
        if self.table.separator and any(cells[len(self.headings) :]):
            source.fault(_too_many_cells(self.table.separator, cells, self.headings), line)
            return None
        found: dict[str, str] = {}
        for column, name in used:
            cell = cells[column]
            cause = "" if self.written_by_rwa and type(cell) is str else flaw(cell)
            if cause:
                self.table.fault(source, line, column, f"{shown(self.headings[column])} {cause}")
                return None
            if type(cell) is not str or column in self.units:
                cell = self._value(cell, column)
            first = found.setdefault(name, cell)
            if first is not cell:
                fuller = fuller_cell(name, first, cell)
                if fuller is None:
                    self._check_agreement(source, line, column, (first, cell))
                else:
                    found[name] = fuller
        return found

    def _other_kind_of_row(self, cells: list[str], used: list[tuple[int, str]]) -> str:
        """Return what a row is, such as "total" or "title", or "" if it is an ordinary entry."""
        if cells is self.table.rows[-1][1] and is_total(cells[0]) and self._sums_targets(used):
            return "total"
        if any(name in _ROUTE_FIELDS and not copied_from(cells[c]) for c, name in used):
            return ""
        if is_total(next(filter(None, cells))):
            return "total"
        if any(name in _ROUTE_FIELDS and copied_from(cells[c]) == "left" for c, name in used):
            own_values = [cell for cell in cells if cell and not copied_from(cell)]
            return "title" if len(own_values) == 1 else ""
        if used and all(copied_from(cells[column]) for column, _ in used):
            return "rest of a merged entry"
        return ""

    def _sums_targets(self, used: list[tuple[int, str]]) -> bool:
        """Whether the last target is the sum of the others, as in a total of numbered nodes."""
        column = next((c for c, name in used if name == "target"), None)
        if column is None:
            return False
        ends = [row[column] for _, row in self.table.rows[self.start :] if column < len(row)]
        numbered = len(ends) > 2 and all(map(is_count, ends))
        return numbered and sum(map(int, ends[:-1])) == int(ends[-1])

    def _value(self, cell: str, column: int) -> str:
        name = self.fields[column]
        if name in NAME_FIELDS:
            return as_name(cell)
        if name == "client" and signal_named(cell):  # ODU2 ends in a digit, but takes no unit
            return str(cell)
        units = UNITS.get(name, {})
        unit = self.units.get(column, "")
        if name in _BAND_FIELDS and unit and not unit.startswith("slot"):
            return _ITEM_END.sub(f" {unit}", as_amount(cell))
        implied = units.get(unit) == 1 and units is not money.UNITS  # a currency is never implied
        return as_amount(cell, units, "" if implied else unit)

    def _check_agreement(
        self, source: Source, line: int, column: int, pair: tuple[str, str]
    ) -> None:
        name = self.fields[column]
        if not _agree(name, *pair):
            both = f"{shown(self.heading(name))} and {shown(self.headings[column])}"
            cause = (
                f"the columns {both} both give {name}, but as {shown(pair[0])} and "
                f"{shown(pair[1])}; correct one, remove it, or give {self.flag(column)}"
            )
            self.table.fault(source, line, column, cause)

    def _check_headings(self, source: Source, known: Fields) -> None:
        line = self.line
        for column, heading in enumerate(self.headings):
            if column in self.fields or column in self.chosen or squeeze(heading) in _NOT_MISSPELT:
                continue
            if is_uncomputed(heading):
                self.table.fault(source, line, column, f"the heading {flaw(heading)}")
                continue
            close = known.misspelt(heading, 0.85)
            if close and close not in _KNOWN_BY_CELLS and not self.has(close):
                self.table.fault(source, line, column, misspelling(heading, close))
        self.table.announce_rows_above(source, self.start - 1)

    def _announce_merges(self, source: Source) -> None:
        if self.table.separator:
            return
        spread = []
        for line, cells in self.table.rows[self.start :]:
            for column in self.fields:
                if column < len(cells) and copied_from(cells[column]) == "above":
                    spread.append(f"{column_letters(column)}{line}")
        if spread:
            source.notice(
                f"in {self.table.label}, gave these cells the value of their merged range: "
                + some(spread)
            )


def misspelling(heading: str, field: str) -> str:
    """Return the message for a heading that is close to a field's name."""
    flags = f"{Choice(heading, field)} or {Choice(heading, IGNORE)}"
    return f"unknown column {shown(heading)}; did you mean {field!r}? Give {flags}"


def _agree(name: str, one: str, other: str) -> bool:
    """Whether two cells give a field the same value. Lengths with units may differ by rounding."""
    if name not in NAME_FIELDS:
        with suppress(ValueError, TypeError):
            a, b = (values.number(text, units=UNITS.get(name)) for text in (one, other))
            converted = one[-1].isalpha() or other[-1].isalpha()
            tolerance = _CONVERSION_ERROR if converted and "km" in name else 0
            return math.isclose(a, b, rel_tol=tolerance)
    return fold(one) == fold(other)


def _too_many_cells(separator: str, cells: list[str], headings: list[str]) -> str:
    extra = shown(next(filter(None, cells[len(headings) :])))
    return (
        f"this row has {len(cells)} cells but there are {len(headings)} headings, so {extra} has "
        f"no heading; put quotes around any value that holds a {shown(separator)}"
    )
