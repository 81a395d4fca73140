"""Names as GNPy gets them from a workbook, which is not always as a person sees them.

GNPy keeps the spaces around a name, and any number in an .xls file ends in `.0`. Its uids are made
of these names, so path requests must spell them in the same way.
"""

import io
import warnings
import zipfile
from collections.abc import Sequence
from typing import Any

from rwa.formats.draft import Row
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns

_KEPT_SPACE = b'space="preserve"'


class StoredNames:
    """Opens the workbook a second time, unless its names can only be as they appear."""

    def __init__(self, source: Source, *sheets: tuple[Columns, list[str]]) -> None:
        self.values: dict[str, Sequence[Sequence[Any]]] = {}  # the rows of each sheet
        titles = [columns.table.name for columns, _ in sheets]
        cells = (cell for columns, names in sheets for cell in columns.cells(*names))
        if not zipfile.is_zipfile(io.BytesIO(source.data)):
            self.values = _xls_values(source, titles)
        elif any(type(cell) is not str for cell in cells) or _keeps_spaces(source):
            self.values = _xlsx_values(source, titles)

    def name(self, columns: Columns, row: Row, field: str) -> str:
        """Return a row's field as the workbook stores it."""
        rows = self.values.get(columns.table.name)
        if rows and field in row.fields and row.line:
            column = columns.giving(field)[0]
            cells = rows[int(row.line) - 1]
            if column < len(cells):
                return "" if cells[column] is None else str(cells[column])
        return row.fields.get(field, "")


def _keeps_spaces(source: Source) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    texts = (name for name in archive.namelist() if "worksheets/" in name or "Strings" in name)
    return any(_KEPT_SPACE in archive.read(name) for name in texts)


def _xls_values(source: Source, titles: list[str]) -> dict[str, Sequence[Sequence[Any]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO(), on_demand=True)
    sheets = map(book.sheet_by_name, titles)
    return {sheet.name: list(map(sheet.row_values, range(sheet.nrows))) for sheet in sheets}


def _xlsx_values(source: Source, titles: list[str]) -> dict[str, Sequence[Sequence[Any]]]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        for title in titles:
            book[title].reset_dimensions()
        return {title: list(book[title].values) for title in titles}
