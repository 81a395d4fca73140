"""The sheets of an .xlsx workbook.

openpyxl's streaming mode gives a formula or its result, and neither merged ranges nor hidden rows.
Its row parser knows all of them, so that is used directly.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser

from rwa import limits
from rwa.formats.source import Source
from rwa.formats.tables.cells import annotated, error_flaw
from rwa.formats.tables.sheet import Merge, Sheet
from rwa.formats.tables.stored_values import stored_cell, uncomputed_cell

_LAST_COLUMN = 2**14
_TRUE = ("1", "true")
# Programs that write formulas without computing them set this; spreadsheet programs clear it.
_RECOMPUTE = re.compile(rb"""\bfullCalcOnLoad=["'](?:1|true)""")
_MANUAL = re.compile(rb"""\bcalcMode=["']manual|\bcalcCompleted=["'](?:0|false)""")


def read_sheets(source: Source) -> Iterator[Sheet | str]:
    """Yield each visible sheet, and the name of each hidden one."""
    settings = _settings(source)
    never_computed = bool(_RECOMPUTE.search(settings))
    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    for stored in book.worksheets:
        if stored.sheet_state != "visible":
            yield stored.title
            continue
        with stored._get_source() as stream:
            parser = _Parser(stream, stored, never_computed)
            sheet = parser.sheet(source)
        if parser.result_at and (never_computed or _MANUAL.search(settings)):
            source.notice(
                f"took the stored results of formulas in sheet {sheet.name}, such as in cell "
                f"{parser.result_at}; they may be out of date until it is recalculated and saved"
            )
        yield sheet


def _settings(source: Source) -> bytes:
    """Check the archive's size and kind, and return the XML of the workbook's settings."""
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    names = archive.namelist()
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise source.fatal(limits.exceeded("the unpacked workbook", limits.UNPACKED_BYTES, "bytes"))
    if "[Content_Types].xml" not in names or "xl/workbook.bin" in names:
        raise source.fatal("this archive is not an Excel workbook; unpack it, or save it as .xlsx")
    return b"".join(archive.read(name) for name in names if re.search(r"workbook\d*\.xml$", name))


class _Parser(WorkSheetParser):
    def __init__(self, stream: Any, stored: Any, never_computed: bool) -> None:
        book = stored.parent
        dates = book.epoch, book._date_formats, book._timedelta_formats
        super().__init__(stream, stored._shared_strings, True, *dates)
        self.stored = stored
        self.never_computed = never_computed
        self.formats: dict[int, str] = {}
        self.result_at = ""  # the first cell whose formula's stored result was taken

    def sheet(self, source: Source) -> Sheet:
        sheet = Sheet(source, self.stored.title)
        for line, found in self.parse():
            cells = [""] * max((column for column, text in found if text), default=0)
            for column, text in found:
                if text:
                    cells[column - 1] = text
            sheet.add_row(line, cells)
        for line, row in self.row_dimensions.items():
            if _is_hidden(row, "ht"):
                sheet.hidden_lines.add(int(line))
        for group in self.column_dimensions.values():
            if _is_hidden(group, "width"):
                last = min(int(group.get("max", group["min"])), _LAST_COLUMN)
                sheet.hidden_columns.update(range(int(group["min"]) - 1, last))
        if self.merged_cells:
            for area in self.merged_cells.mergeCell:
                left, top, right, bottom = area.bounds
                sheet.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
        return sheet

    def parse_cell(self, element: Any) -> tuple[int, str]:
        text = _take_plain_text(element)
        cell = super().parse_cell(element)
        value = text or cell["value"]
        column = cell["column"]
        formula = element.find(FORMULA_TAG)
        if formula is not None:
            absent = value is None and element.get("t") != "str"
            is_placeholder = value in (None, 0, "0") and value is not False
            if absent or (self.never_computed and is_placeholder):
                return column, uncomputed_cell(formula.text or "")
            self.result_at = self.result_at or element.get("r", "")
        if value is None:
            return column, ""
        if cell["data_type"] == "e":
            return column, annotated(value, flaw=error_flaw(value))
        return column, stored_cell(value, self._format(cell["style_id"] or 0))

    def _format(self, style: int) -> str:
        if style not in self.formats:
            try:
                self.formats[style] = ReadOnlyCell(self.stored, 1, 1, 0, "n", style).number_format
            except IndexError:  # some programs write no styles
                self.formats[style] = "General"
        return self.formats[style]


def _take_plain_text(element: Any) -> str | None:
    """Remove and return a cell's own unformatted text, which openpyxl is slow to read."""
    inline = element.find(INLINE_STRING)
    if inline is None or len(inline) != 1 or len(inline[0]):
        return None
    element.remove(inline)
    return inline[0].text


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size) or 1) == 0
