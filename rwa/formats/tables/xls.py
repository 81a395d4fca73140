"""The sheets of an .xls workbook."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from rwa.formats.source import Source
from rwa.formats.tables.cells import annotated, error_flaw
from rwa.formats.tables.sheet import Merge, Sheet
from rwa.formats.tables.stored_values import date_cell, stored_cell, uncomputed_cell

_HEADER = struct.Struct("<HH")  # a record's kind and size
_FORMULA_FIELDS = struct.Struct("<HH2x8sH")  # row, column, result and flags
# The kinds of record that are looked for.
_FORMULA = 0x0006
_END = 0x000A
_ENGINE = 0x01C1  # names the program that last computed the workbook
_COMPUTE_ON_LOAD = 0x02
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"


def read_sheets(source: Source) -> Iterator[Sheet | str]:
    """Yield each visible sheet, and the name of each hidden one."""
    book = xlrd.open_workbook(
        file_contents=source.data,
        logfile=io.StringIO(),
        ragged_rows=True,
        formatting_info=True,
        on_demand=True,  # keeps the records, since xlrd does not say which cells are formulas
    )
    for index in range(book.nsheets):
        stored = book.sheet_by_index(index)
        yield stored.name if stored.visibility else _sheet(source, book, stored)


def _sheet(source: Source, book: Any, stored: Any) -> Sheet:
    sheet = Sheet(source, stored.name)
    uncomputed = set(_uncomputed(book, stored.number))
    for row, cells in enumerate(stored.get_rows()):
        texts = [
            uncomputed_cell() if (row, column) in uncomputed else _text(book, cell)
            for column, cell in enumerate(cells)
        ]
        sheet.add_row(row + 1, texts)
    sheet.hidden_lines = {row + 1 for row, info in stored.rowinfo_map.items() if info.hidden}
    columns = stored.colinfo_map.items()
    sheet.hidden_columns = {column for column, info in columns if info.hidden or not info.width}
    for top, bottom, left, right in stored.merged_cells:
        sheet.merges.append(Merge(range(top + 1, bottom + 1), range(left, right)))
    return sheet


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return stored_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        except OverflowError:
            return date_cell(stored_cell(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        text = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return annotated(text, flaw=error_flaw(text))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return stored_cell(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return stored_cell(cell.value, (form and form.format_str) or "General")
    return stored_cell(cell.value)


def _uncomputed(book: Any, index: int) -> Iterator[tuple[int, int]]:
    """Yield the row and column of each formula that no spreadsheet program has computed."""
    if any(kind == _ENGINE for kind, _ in _records(book.mem, book.base)):
        return
    for kind, start in _records(book.mem, book._sh_abs_posn[index]):
        if kind == _FORMULA:
            row, column, result, flags = _FORMULA_FIELDS.unpack_from(book.mem, start)
            if result == _EMPTY_RESULT or (flags & _COMPUTE_ON_LOAD and not any(result)):
                yield row, column


def _records(data: bytes, position: int) -> Iterator[tuple[int, int]]:
    """Yield the kind of each record up to the end of a part, and where its content starts."""
    while position + _HEADER.size <= len(data):
        kind, size = _HEADER.unpack_from(data, position)
        if kind == _END:
            return
        yield kind, position + _HEADER.size
        position += _HEADER.size + size
