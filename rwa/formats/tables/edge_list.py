"""Lists with no headings: two nodes a row and perhaps a number, perhaps after counts."""

import re
from itertools import dropwhile
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.draft import Part, Row
from rwa.formats.source import Source
from rwa.formats.tables.cells import as_name, flaw, is_count, is_number
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.table import Cells, Table
from rwa.model.names import counted, shown
from rwa.model.validate import size_fault

_MOST_COUNTS = 2  # of nodes, then of rows
_FLOAT = re.compile(r"\d{1,15}(?:\.0+|(?:\.\d+)?[eE]\+0\d)")


class EdgeList(NamedTuple):
    columns: Columns
    nodes: list[Row] | None  # where a count of nodes says which there are


def find_edge_list(source: Source, table: Table, wanted: Part) -> EdgeList | None:
    """Return the table as a list of node pairs with no headings, or None if it is not one."""
    trimmed = ((line, _without_empty_end(cells)) for line, cells in table.rows)
    rows = list(dropwhile(_is_title, trimmed))
    widths = sorted(len(cells) for _, cells in rows[-3:] if len(cells) > 1)
    width = widths[len(widths) // 2] if widths else 0
    counts, start = _counts(rows, width)
    body = rows[start:]
    if width not in (2, 3) or not body or not _is_list(body, bool(counts)):
        return None
    width = _checked_width(source, table, body)
    names = ["source", "target", "km" if wanted == "links" else "amount"][:width]
    source.notice(f"there are no headings, so took the columns as {', '.join(names)}")
    for line, cells in table.rows[: len(table.rows) - len(rows)]:
        source.notice(f"left out the title {shown(cells[0])} in {table.row_name(line)}")
    body = _with_whole_ids(body)
    ends = {as_name(cell) for _, cells in body for cell in cells[:2]}
    nodes = _counted_nodes(source, counts, ends, body, rows[0][0]) if counts else None
    listed = Table(table.name, body, table.separator)
    source.unused.take_table(table.name)
    return EdgeList(Columns(listed, 0, names, dict(enumerate(names))), nodes)


def _without_empty_end(cells: list[str]) -> list[str]:
    if cells[-1]:
        return cells
    last = max(column for column, cell in enumerate(cells) if cell)
    return cells[: last + 1]


def _is_title(row: Cells) -> bool:
    return len(row[1]) == 1 and not is_number(row[1][0])


def _with_whole_ids(body: list[Cells]) -> list[Cells]:
    """Programs that save an array write node 1 as 1.0 or 1.0e+00."""
    others = {cell for _, cells in body for cell in cells[:2] if not is_count(cell)}
    if not others or not all(_FLOAT.fullmatch(c) and float(c).is_integer() for c in others):
        return body
    whole = {cell: f"{float(cell):.0f}" for cell in others}
    rows = []
    for line, cells in body:
        ends = [whole.get(cell, cell) for cell in cells[:2]]
        rows.append((line, ends + cells[2:]))
    return rows


def _counts(rows: list[Cells], width: int) -> tuple[list[int], int]:
    """Return the whole numbers in short rows at the top, and the position of the next row."""
    counts: list[int] = []
    for start, (_, cells) in enumerate(rows):
        fits = len(cells) < width and len(counts) + len(cells) <= _MOST_COUNTS
        if not (fits and all(map(is_count, cells))):
            return counts, start
        counts += map(int, cells)
    return counts, len(rows)


def _is_list(body: list[Cells], has_counts: bool) -> bool:
    """Whether the first row is data and not headings.

    If it has just two names, there must be counts above it, or one of the names must recur, or
    both must be numbers.
    """
    first = body[0][1]
    if len(first) not in (2, 3) or not all(first):
        return False
    if len(first) == 3:
        return is_number(first[2]) or values.is_nan(first[2]) or bool(flaw(first[2]))
    recurs = any(set(first) & set(cells) for _, cells in body[1:])
    return has_counts or recurs or all(map(is_number, first))


def _checked_width(source: Source, table: Table, body: list[Cells]) -> int:
    """Return the number of cells in a row, and refuse rows that have too many or too few."""
    width = len(body[0][1])
    fewest = width if table.separator == " " else 2  # spaces do not show which cell is missing
    for line, cells in body:
        if not fewest <= len(cells) <= width:
            cause = f"expected {width} values as in line {body[0][0]}, not {shown(' '.join(cells))}"
            source.fault(cause, line)
    source.check()
    return width


def _counted_nodes(
    source: Source, counts: list[int], ends: set[str], body: list[Cells], line: int
) -> list[Row] | None:
    """Check the counts at the top of a list, and return the nodes if they are numbered."""
    if counts == [len(body)]:
        nodes = None
        what = "rows"
    else:
        nodes = _numbered_nodes(source, counts[0], ends, line)
        what = "nodes"
    if len(counts) > 1:
        what = "nodes and rows"
        if len(body) != counts[1] and not _both_ways(body, counts[1]):
            cause = f"the file declares {counted(counts[1], 'row')}, but {len(body):,} follow"
            raise source.fatal(cause, line)
    source.notice(f"took {' and '.join(map(str, counts))} at the top as the number of {what}")
    return nodes


def _numbered_nodes(source: Source, count: int, ends: set[str], line: int) -> list[Row] | None:
    """Return nodes numbered from 1, or from 0 if there is a node 0, or None if they have names."""
    cause = size_fault(nodes=count)
    if cause:
        raise source.fatal(cause, line)
    if all(map(is_count, ends)) and ends & {"0", "1"}:
        first = 0 if "0" in ends else 1
        return [Row({"id": str(first + index)}, line) for index in range(count)]
    if count != len(ends):
        cause = f"the file declares {counted(count, 'node')}, but the rows name {len(ends):,}"
        raise source.fatal(cause, line)
    return None


def _both_ways(body: list[Cells], links: int) -> bool:
    """Whether the rows list this many links, each once in each direction."""
    pairs = {(cells[0], cells[1]) for _, cells in body}
    return len(body) == 2 * links and all(pair[::-1] in pairs for pair in pairs)
