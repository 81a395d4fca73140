"""The cells of a table: plain text, or text with what else a workbook knows about it."""

import re
from collections.abc import Container, Sequence
from typing import Any, Literal

from rwa.model.names import shown

UNCOMPUTED = "with no computed result; open the workbook in a spreadsheet program and save it again"
_LETTERS = 26
_LONGEST_COUNT = 17  # digits
_TOTAL = re.compile(r"\W*(?:sum|(?:grand|sub)?-?totals?|.* total)\W*", re.IGNORECASE)
# Error values as Excel and LibreOffice show them, in English and in the main other languages.
_ERROR = re.compile(
    r"#(?:N/[ABD]|NV|###+|GETTING_DATA|[\u00a1\u00bf]?[^\W\d_]{3,12}(?:/0)?[!?])|Err:\d{3}"
)


class Cell(str):
    """A cell whose text is its stored value. Most cells need no more, and are plain `str`."""

    label = ""  # a number as its format shows it, such as 007
    amount = ""  # a true number, written so that no decimal mark can be mistaken
    unit = ""  # what a number's format puts after it, such as km
    flaw = ""  # why the value cannot be used, as the rest of a sentence about the cell
    merged = False
    copied_from: Literal["", "above", "left"] = ""  # set in the later cells of a merged range


def annotated(text: str, like: str = "", **facts: Any) -> Cell:
    """Return a cell with this text, the attributes of the cell `like`, and these further ones."""
    cell = Cell(text)
    vars(cell).update(getattr(like, "__dict__", ()), **facts)
    return cell


def as_name(cell: str) -> str:
    """Return the cell as the spreadsheet shows it."""
    return (cell.label or str(cell)) if type(cell) is Cell else cell


def as_amount(cell: str, units: Container[str] = (), unit: str = "") -> str:
    """Return the cell's exact value, with its own unit if that is in `units`, or else `unit`."""
    if type(cell) is Cell:
        unit = cell.unit if cell.unit in units else unit
        cell = cell.amount or str(cell)
    return f"{cell} {unit}" if unit and cell[-1:].isdigit() else cell


def flaw(cell: str) -> str:
    """Return why a cell holds no usable value, or "" if it holds one."""
    if type(cell) is Cell and cell.flaw:
        return cell.flaw
    if cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell):
        return error_flaw(cell)
    return ""


def error_flaw(text: str) -> str:
    return f"holds the error value {shown(text)}; correct its formula or type the value"


def is_uncomputed(cell: str) -> bool:
    return type(cell) is Cell and cell.flaw.endswith(UNCOMPUTED)


def copied_from(cell: str) -> str:
    """Return "above" or "left" if the cell repeats the value of a merged range, or else ""."""
    return cell.copied_from if type(cell) is Cell else ""


def cell_at(cells: Sequence[str], column: int) -> str:
    """Return the cell in a column, which is empty if the row is too short to have one."""
    return cells[column] if column < len(cells) else ""


def first_filled(cells: Sequence[str]) -> int:
    """Return the first column that holds something, in a row that is not empty."""
    return next(column for column, cell in enumerate(cells) if cell)


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?\d[\d.,]*(?:[eE][+-]?\d+)?", cell))


def is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell) <= _LONGEST_COUNT


def is_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(cell))


def column_letters(column: int) -> str:
    """Return a spreadsheet's name for a column that is counted from 0."""
    before, last = divmod(column, _LETTERS)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
