"""Excel workbooks (.xlsx and .xls) as tables."""

import warnings
from collections.abc import Iterator

from rwa.errors import InputError
from rwa.formats.source import Source
from rwa.formats.tables.table import Table

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLE))


def read_workbook(source: Source) -> list[Table]:
    """Return the visible sheets that hold anything, as a person sees them."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            tables = [table for table in _tables(source) if table.rows]
    except InputError:
        raise
    except Exception as error:  # the libraries raise every kind of error on a damaged file
        if "EntitiesForbidden" in repr((error, error.__cause__)):
            cause = "the workbook declares an XML entity; XML entities are not allowed, for safety"
        else:
            cause = f"not a readable Excel workbook (damaged or locked?): {str(error)[:120]}"
        raise source.fatal(cause) from None
    if not tables:
        raise source.fatal("the workbook is empty")
    for table in tables:
        source.unused.watch_table(table.name, table.rows)
    return tables


def _tables(source: Source) -> Iterator[Table]:
    if source.data.startswith(_ZIP):
        from rwa.formats.tables.xlsx import read_sheets
    else:
        from rwa.formats.tables.xls import read_sheets

    for sheet in read_sheets(source):
        if isinstance(sheet, str):
            source.notice(f"left out the hidden sheet {sheet}")
        else:
            yield sheet.table()
