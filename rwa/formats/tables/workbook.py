"""Excel workbooks (.xlsx and .xls) as tables."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from rwa import limits
from rwa.errors import InputError
from rwa.formats.source import Source
from rwa.formats.tables.table import Table
from rwa.model.names import trim

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 2**20
_UNCOMPUTED = re.compile(
    rb'<c r="(\w{1,12})"(?![^>]{0,80}t="str")[^>]{0,80}><f[^>]{0,200}(?:/>|>[^<]*</f>)'
    rb"(?:<v ?/>|<v></v>)?</c>"
)
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_")
Sheets = Iterator[tuple[str, Iterable[Iterable[Any]]]]


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLE))


def read_workbook(source: Source) -> list[Table]:
    """The visible sheets that hold anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = _xlsx_sheets(source) if source.data.startswith(_ZIP) else _xls_sheets(source)
            tables = [_table(source, name, rows) for name, rows in sheets]
    except InputError:
        raise
    except Exception as error:  # the libraries raise every kind of error on a damaged file
        if "EntitiesForbidden" in repr((error, error.__cause__)):
            cause = "the workbook declares an XML entity; the limit on XML entities is none"
        else:
            cause = f"not a readable Excel workbook (damaged or locked?): {str(error)[:120]}"
        raise source.fatal(cause) from None
    if not any(table.rows for table in tables):
        raise source.fatal("the workbook is empty")
    return [table for table in tables if table.rows]


def _xlsx_sheets(source: Source) -> Sheets:
    _check_archive(source)
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # programs often record them wrongly
            yield sheet.title, sheet.values
        else:
            source.notice(f"left out the hidden sheet {sheet.title}")


def _check_archive(source: Source) -> None:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise source.fatal(limits.exceeded("the unpacked workbook", limits.UNPACKED_BYTES, "bytes"))
    if "[Content_Types].xml" not in archive.namelist():
        raise source.fatal("this archive is not an Excel workbook; unpack it, or save it as .xlsx")
    for name in archive.namelist():
        if "worksheets/" in name and (formula := _UNCOMPUTED.search(archive.read(name))):
            raise source.fatal(
                f"the formula in cell {formula[1].decode()} has no stored result; "
                "open the workbook in a spreadsheet program and save it again"
            )


def _xls_sheets(source: Source) -> Sheets:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return cell.value

    book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO(), ragged_rows=True)
    for sheet in book.sheets():
        if sheet.visibility:
            source.notice(f"left out the hidden sheet {sheet.name}")
        else:
            yield sheet.name, (map(value, row) for row in sheet.get_rows())


def _table(source: Source, name: str, raw_rows: Iterable[Iterable[Any]]) -> Table:
    rows, size = [], 0
    for line, raw in enumerate(raw_rows, 1):
        cells = list(map(_text, raw))
        size += len(cells)
        if size > limits.TABLE_CELLS or line > _LAST_ROW:
            raise source.fatal(limits.exceeded(f"sheet {name}", limits.TABLE_CELLS, "cells"))
        if any(cells):
            rows.append((line, cells))
    source.unused.watch_table(name, rows)
    return Table(name, rows)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"  # all that Excel shows, so 0.1 + 0.2 is 0.3
    if isinstance(value, str):
        return trim(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), value))
    return str(value)
