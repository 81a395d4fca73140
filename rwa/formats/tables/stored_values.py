"""From what a workbook stores in a cell, and its number format, to the cell's text."""

import re
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from rwa.formats.tables.cells import UNCOMPUTED, Cell, annotated
from rwa.model.names import shown, trim

_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_")
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?")
_PLAIN_FORMATS = ("General", "0", "@")
_THOUSAND = 1000
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")


class _Format(NamedTuple):
    """The part of a number format that is for positive numbers."""

    whole: list[str]  # digit placeholders, and quoted text before and between them
    decimals: list[str]
    suffix: str
    scale: int  # each comma after the digits shows the number in thousands
    percent: bool


def stored_cell(value: Any, number_format: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return trim(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), value))
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, (date, time, timedelta)):
        return date_cell(str(value).removesuffix(" 00:00:00"))
    return _number_cell(value, number_format)


def date_cell(text: str) -> Cell:
    flaw = (
        f"holds the date or time {shown(text)}, perhaps because the spreadsheet converted an "
        "entry such as 5-8; format the cell as text and type it again"
    )
    return annotated(text, flaw=flaw)


def uncomputed_cell(formula: str = "") -> Cell:
    what = f"the formula {shown('=' + formula)}" if formula else "a formula"
    return annotated(f"={formula}", flaw=f"holds {what} {UNCOMPUTED}")


def _digits(value: float) -> str:
    """Return the 15 digits that Excel shows, so that 0.1 + 0.2 is 0.3."""
    return str(value) if type(value) is int else f"{value:.15g}"


def _exact(value: float) -> str:
    """Return the digits, with 1.234 as 1.2340 so that it cannot be read as thousands."""
    text = _digits(value)
    return text + "0" if _THREE_DECIMALS.fullmatch(text) else text


def _number_cell(value: float, number_format: str) -> str:
    text = _digits(value)
    form = None if number_format in _PLAIN_FORMATS else _parse(number_format)
    if form is None:
        return annotated(text, amount=_exact(value)) if "." in text else text
    if form.percent:
        return f"{_digits(value * 100.0)}%"
    seen = value / form.scale
    unit = form.suffix.strip().lower()
    return annotated(text, label=_label(seen, form), amount=_exact(seen), unit=unit)


def _label(value: float, form: _Format) -> str:
    """Return the number as its format shows it, or "" if the format would round it."""
    padded = form.decimals.count("0")
    whole, _, decimals = _digits(value).partition(".")
    if not whole.isdigit() or len(decimals) > len(form.decimals):
        return ""
    decimals = decimals.ljust(padded, "0")
    digits = list(whole)
    parts = []  # from right to left
    first = next(index for index, token in enumerate(form.whole) if token in _DIGITS)
    for index, token in reversed(list(enumerate(form.whole))):
        if token not in _DIGITS:
            parts.append(token[1:])
        elif index == first and digits:
            parts.append("".join(digits))
        else:
            parts.append(digits.pop() if digits else token.strip("#?"))
    return trim("".join(reversed(parts)) + (f".{decimals}" if decimals else "") + form.suffix)


@lru_cache(maxsize=256)
def _parse(number_format: str) -> _Format | None:
    """Return the parsed format, or None for one with no plain digits, such as a fraction."""
    tokens = _tokens(number_format)
    places = [index for index, token in enumerate(tokens) if token in _DIGITS]
    if not places or {'"E', '"e', '"/'} & set(tokens[places[0] : places[-1]]):
        return None
    body = tokens[: places[-1] + 1]
    tail = tokens[places[-1] + 1 :]
    point = body.index(".") if "." in body else len(body)
    whole = [token for token in body[:point] if token not in (",", "%")]
    return _Format(
        whole=whole if places[0] < point else [*whole, "#"],
        decimals=[token for token in body[point:] if token in _DIGITS],
        suffix="".join(token[1:] for token in tail),
        scale=_THOUSAND ** tail.count(","),
        percent="%" in tokens,
    )


def _tokens(number_format: str) -> list[str]:
    """Return a format's placeholders and marks as they are, and literal text with `"` before it."""
    tokens: list[str] = []
    for token in _TOKEN.findall(number_format):
        if token == ";":
            break
        if token.lower() == "general":
            tokens += "0.###############"
        elif token in (*_DIGITS, ".", ",", "%"):
            tokens.append(token)
        elif token[0] not in "[_*":
            tokens.append('"' + token.removeprefix("\\").strip('"'))
    return tokens
