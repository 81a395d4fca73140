"""Delimited text as a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

from rwa import limits
from rwa.formats import fields
from rwa.formats.source import Source
from rwa.formats.tables.cells import flaw
from rwa.formats.tables.table import HEADING_ROWS, Cells, Table
from rwa.model.names import some, trim

_SEPARATORS = "\t;|, "  # the first wins a tie, as commas and spaces also occur inside cells
_DECLARED = re.compile(r'"?sep=([^\w"\uffff])"?[^\w\n]*\n', re.IGNORECASE)
_END = "\uffff"  # a last line, which an open quote would swallow with all the rows before it
# Two names and a number, or numbers alone, with nothing but white space between them.
_SPACED = re.compile(r"[^\s,;|]+\s+[^\s,;|]+\s+\d[\d.,]*|\d+|[\d.]+(?:\s+\d[\d.,]*)+")


def read_delimited(
    source: Source, most_rows: int = limits.LIGHTPATHS, of: str = "lightpaths"
) -> Table:
    """Return the file as a table. One that plainly has more than `most_rows` is refused unsplit."""
    text = source.text
    declared = _DECLARED.match(text)
    if declared:
        separator = declared[1]
        text = text[declared.end() :]
        skipped = 1
    else:
        separator = _separator(text)
        skipped = 0
    if text.count("\n") > most_rows and _has_more_rows(text, most_rows + HEADING_ROWS):
        raise source.fatal(limits.exceeded("the table", most_rows, of))
    if separator != " " and text.count(separator) > limits.TABLE_CELLS:
        raise source.fatal(limits.exceeded("the table", limits.TABLE_CELLS, "cells"))
    if separator == " ":
        rows = _without_remarks(_split(source, text.replace("\t", " "), separator, skipped))
    else:
        rows = _without_comments(source, _split(source, text, separator, skipped))
    source.unused.watch_table("", rows)
    return Table("", rows, separator, choice_for=source.choice_for)


def _separator(text: str) -> str:
    sample = [line for line in text[:500_000].split("\n") if line.strip()][: 2 * HEADING_ROWS]
    uncommented = (line.partition("# ")[0].strip() for line in sample)
    data = [line for line in uncommented if line]
    if any(" " in line for line in data) and all(map(_SPACED.fullmatch, data)):
        return " "
    sample = [line for line in sample if not line.startswith("# ")] or sample
    return max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))


def _split(source: Source, text: str, separator: str, skipped: int) -> list[Cells]:
    rows = []
    reader = _reader(io.StringIO(f"{text}\n{_END}"), separator)
    line = 1 + skipped
    try:
        for raw in reader:
            cells = list(map(trim, raw))
            if any(cells):
                rows.append((line, cells))
            line = reader.line_num + 1 + skipped
    except csv.Error as error:
        raise source.fatal(f"not valid CSV: {error}; is a quote left open?", line) from None
    if rows[-1][1] != [_END]:
        raise source.fatal("not valid CSV: a quote in this row is never closed", rows[-1][0])
    return rows[:-1]


def _without_comments(source: Source, rows: list[Cells]) -> list[Cells]:
    """A comment with as many cells as the table may be a row, so it gets a notice."""
    comments = {line: cells for line, cells in rows if cells[0][:1] == "#" and _is_comment(cells)}
    kept = [row for row in rows if row[0] not in comments]
    width = len(kept[-1][1]) if kept else 0
    lines = [line for line, cells in comments.items() if len(cells) == width and any(cells[1:])]
    if lines:
        source.notice(f"left out the rows that start with #: {some(lines)}")
    return kept


def _without_remarks(rows: list[Cells]) -> list[Cells]:
    """In space-separated text, # starts a remark anywhere, unless it only marks the headings."""
    kept: list[Cells] = []
    for line, cells in rows:
        words = cells[:-1] if len(cells) > 1 and not cells[-1] else cells
        if words[0] == "#" and not kept and _are_headings(words[1:]):
            words = words[1:]
        elif "#" in words:
            words = words[: words.index("#")]
        if any(words) and not _is_comment(words):
            kept.append((line, words))
    return kept


def _are_headings(words: list[str]) -> bool:
    names = [fields.LINK.find(word) or fields.DEMAND.find(word) for word in words]
    return names[:2] == ["source", "target"] and all(names) and len(set(names)) == len(names)


def _has_more_rows(text: str, count: int) -> bool:
    return any(islice(re.finditer(r"\w.*", text), count, None))


def _reader(lines: Iterable[str], separator: str) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _is_comment(cells: list[str]) -> bool:
    """Whether this is a remark after `#`, and not headings or a name that starts with one."""
    remark = cells[0].startswith("# ") or (cells[0][:1] == "#" and not any(cells[1:]))
    return remark and _known_headings(cells) < 2 and not flaw(cells[0])


def _known_headings(cells: list[str]) -> int:
    """Return how many fields the cells name, in the kind of table that they fit best."""
    kinds = (fields.LINK, fields.DEMAND, fields.PLAN_COLUMNS)
    return max(len({kind.find(cell) for cell in cells[:100]} - {None}) for kind in kinds)


def _fitness(sample: list[str], separator: str) -> tuple[bool, bool, int]:
    """Score a separator on the first lines. A higher score is better.

    The score is whether it splits most lines (a space never counts), whether that gives known
    headings, and how many rows have the commonest width.
    """
    try:
        rows = list(_reader(sample, separator))
    except csv.Error:
        return False, False, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    even_rows = max(widths.values(), default=0)
    splits_most = separator != " " and 2 * widths.total() >= len(rows)
    return splits_most, any(_known_headings(row) >= 2 for row in rows), even_rows
