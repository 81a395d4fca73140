"""Writing tables as an Excel workbook in which text stays text."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from rwa.formats.spreadsheet_text import safe_cell

Rows = list[Sequence[Any]]  # the first holds the headings

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# This stands for the time of writing, so that equal plans give equal files.
_EPOCH = datetime(2000, 1, 1)


def rows_of(columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> Rows:
    rows: Rows = [columns]
    for record in records:
        rows.append([record.get(column) for column in columns])
    return rows


def workbook_of(sheets: Mapping[str, Rows]) -> bytes:
    """Return an xlsx file with these sheets, by title."""
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        _add_sheet(book, title, rows)
    book.properties.creator = "rwa"
    book.properties.created = _EPOCH
    book.properties.modified = _EPOCH
    packed = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(packed, "w")).save()
    return _without_dates(zipfile.ZipFile(packed))


def _add_sheet(book: Any, title: str, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", safe_cell(value))
        if not text.startswith("#"):
            return text or None
        typed = WriteOnlyCell(sheet, text)
        typed.data_type = "s"  # or #N/A would become an error value
        return typed

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
    for number, column in enumerate(zip(*rows[:200], strict=True), 1):
        width = max(len(str(value)) for value in column) + 4
        sheet.column_dimensions[get_column_letter(number)].width = min(width, 60)
    headings = [WriteOnlyCell(sheet, heading) for heading in rows[0]]
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    for row in rows[1:]:
        sheet.append(list(map(cell, row)))


def _without_dates(archive: zipfile.ZipFile) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in archive.namelist():
            copy.writestr(zipfile.ZipInfo(name), archive.read(name), zipfile.ZIP_DEFLATED)
    return packed.getvalue()
