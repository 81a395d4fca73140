"""Tables with a row of headings: which field each column holds, and the rows under them."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field

from rwa.formats import values
from rwa.formats.draft import Names, Row
from rwa.formats.fields import Fields, squeeze
from rwa.formats.source import Source
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.model.names import shown

TOTALS = ("total", "totals", "sum", "grandtotal")
_UNITS = {"km": values.KM, "max_km": values.KM, "gbps": values.GBPS, "amount": values.GBPS}
_WITH_UNIT = re.compile(r"(.*?)(?:[\s_]+in)?[\s_,(\[]+([A-Za-z/]+)[)\]]?")
_SEPARATORS = (" > ", "->", "\u2192", ">", "|", ";", ",", "\n")
_DOUBTFUL_SEPARATORS = (" - ", "\u2013", "--", "/", "-", " ")  # these also occur within names


@dataclass
class Columns:
    """A table's headings, read as one kind of record."""

    table: Table
    start: int  # the position in `table.rows` of the first row of data
    headings: list[str]
    fields: dict[int, str] = field(default_factory=dict)  # by column
    units: dict[int, str] = field(default_factory=dict)  # by column, where the heading has one

    def has(self, *names: str) -> bool:
        return any(name in self.fields.values() for name in names)

    def cells(self, *names: str) -> list[str]:
        columns = [column for column, name in self.fields.items() if name in names]
        return [row[c] for _, row in self.table.rows[self.start :] for c in columns if c < len(row)]

    def rows(self, source: Source, known: Fields) -> list[Row]:
        """The data, without empty cells. Reports what is doubtful or left out."""
        self._check_headings(source, known)
        source.unused.take_columns(self.table.name, self.headings, self.start, self.fields)
        rows, width = [], len(self.headings)
        for line, cells in self.table.rows[self.start :]:
            if cells == self.headings:
                continue
            found = {
                name: self._with_unit(cells[column], column) if self.units else cells[column]
                for column, name in self.fields.items()
                if column < len(cells) and cells[column]
            }
            if "target" not in found and squeeze(next(filter(None, cells))) in TOTALS:
                source.notice(f"left out the total in row {line}")
            elif self.table.separator and any(cells[width:]):
                source.fault(_too_many_cells(self.table.separator, len(cells), width), line)
            elif found:
                rows.append(Row(found, line, self.table.label))
        return rows

    def _with_unit(self, cell: str, column: int) -> str:
        bare = column in self.units and cell[-1].isdigit()
        return f"{cell} {self.units[column]}" if bare else cell

    def _check_headings(self, source: Source, known: Fields) -> None:
        line = self.table.rows[max(self.start - 1, 0)][0]
        first: dict[str, str] = {}
        for column, heading in enumerate(self.headings):
            name = self.fields.get(column)
            if name in first:
                both = f"{shown(first[name])} and {shown(heading)}"
                source.fault(f"the columns {both} both give {name}; remove one", line)
            elif name:
                first[name] = heading
            elif (close := known.misspelt(heading, 0.85)) and not self.has(close):
                source.fault(f"unknown column {shown(heading)}; did you mean {close!r}?", line)


def _too_many_cells(separator: str, count: int, width: int) -> str:
    cause = f"this row has {count} cells but there are {width} headings"
    return f"{cause}; put quotes around any value that holds a {shown(separator)}"


def find_columns(table: Table, known: Fields, *needed: tuple[str, ...]) -> Columns | None:
    """The first row of headings that has a field from each of the `needed` groups."""
    for index, (_, cells) in enumerate(table.rows[:HEADING_ROWS]):
        columns = Columns(table, index + 1, cells)
        for column, heading in enumerate(cells[:1000]):
            if meaning := _meaning(heading, known):
                columns.fields[column] = meaning[0]
                if meaning[1]:
                    columns.units[column] = meaning[1]
        if all(columns.has(*group) for group in needed) and not any(map(is_number, cells)):
            _prefer_own_names(columns)
            return columns
    return None


def _meaning(heading: str, known: Fields) -> tuple[str, str] | None:
    """The field and unit of a heading such as `Length (m)`."""
    if len(heading) > 100:
        return None
    if parts := _WITH_UNIT.fullmatch(heading):
        name, unit = known.find(parts[1]), parts[2].lower()
        if name and unit in _UNITS.get(name, ()):
            return name, unit
    if name := known.find(heading):
        return name, ""
    if "gbps" in known.exact and len(heading) > 2 and heading.lower() in values.GBPS:
        return "gbps", heading.lower()
    stem, _, remark = heading.replace("[", "(").partition("(")
    name = known.find(stem)
    if name == "amount" and known.find(remark) == "count":
        return "count", ""
    other_unit = name in ("km", "max_km") or remark.strip(")] ").lower() in (*values.GBPS, "nm")
    return (name, "") if name and not other_unit else None


def _prefer_own_names(columns: Columns) -> None:
    """Beside a column named `id`, one named `name` is a description, and so on."""
    names = columns.fields
    own = {name for column, name in names.items() if squeeze(columns.headings[column]) == name}
    for column, name in list(names.items()):
        if (
            name in own & {"id", "demand", "wavelength"}
            and squeeze(columns.headings[column]) != name
        ):
            del names[column]


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d[\d.,]*", cell))


def split_names(cell: str, known: Names | None = None) -> list[str]:
    """The names in one cell. Where the possible names are known, almost any separator will do."""
    if cell.startswith("[") and cell.endswith("]") and not (known and cell in known.known):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(cell)]
        cell = cell[1:-1]
    if known and known.known:
        if cell in known.known:
            return [cell]
        for separator in (*_SEPARATORS, *_DOUBTFUL_SEPARATORS, "\0"):
            parts = _split(cell, separator)
            if known.known.issuperset(parts) or all(map(known.matches, parts)):
                return parts
    if values.is_nothing(cell):
        return []
    return _split(cell, next((mark for mark in _SEPARATORS if mark in cell), "\0"))


def join_names(names: tuple[str, ...]) -> str:
    """Names as one cell, from which `split_names` gets them back."""
    cell = " > ".join(names)
    return cell if split_names(cell) == list(names) else json.dumps(names, ensure_ascii=False)


def _split(cell: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(separator))))
