"""Square matrices, with sources down the side and targets along the top, or with no labels."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.draft import Row
from rwa.formats.source import Source
from rwa.formats.tables.cells import as_amount, as_name, echo, flaw, is_count, is_number, is_total
from rwa.formats.tables.table import HEADING_ROWS, Cells, Table
from rwa.model.names import fold, shown, some

_INFINITE = ("inf", "+inf", "infinity", "\u221e")
WIDEST_LIST = 3  # a square of numbers this small may be a list of links or demands


class Matrix(NamedTuple):
    table: Table
    start: int  # the position in `table.rows` of the first row of values
    first: int  # the column of the first values; the sources are in the one before
    top: list[str] | None  # the labels above the columns, from column 0; None if it has no labels

    @property
    def body(self) -> list[Cells]:
        return self.table.rows[self.start :]

    @property
    def captions(self) -> list[str]:
        """What may say what the values are: the corner cell, the titles and the sheet's name."""
        titles = self.table.rows[: self.start - bool(self.top)]
        corner = self.top[self.first - 1 : self.first] if self.top else []
        return [*corner, *(" ".join(cells) for _, cells in titles), self.table.name]

    def values(self) -> list[str]:
        return [cell for _, cells in self.body for cell in cells[self.first :] if cell]


class Axes(NamedTuple):
    """The node of each row, by line, and of each column that holds values."""

    sources: dict[int, str]
    targets: dict[int, str]


def _key(label: str) -> str:
    return fold(as_name(label)).removesuffix(".0")


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is nothing between its two nodes."""
    if is_number(cell):
        return not cell.lower().partition("e")[0].strip("0.,+-")
    return values.is_nothing(cell) or is_non_finite(cell)


def is_non_finite(cell: str) -> bool:
    return values.is_nan(cell) or cell.lower() in _INFINITE


def find_matrix(table: Table) -> Matrix | None:
    """The table as a matrix, if the names along a row recur down the column before them."""
    for index, (_, cells) in enumerate(table.rows[:HEADING_ROWS]):
        below = [row for _, row in table.rows[index + 1 : index + 2 * len(cells) + 4]]
        if not below or len(below) > 2 * len(cells) + 2:
            continue
        side = min(next(c for c, cell in enumerate(row) if cell) for row in below)
        if list(map(_key, cells)) == [_key(row[side]) for row in below] and all(
            len(row) == len(cells) + 1 for row in below
        ):
            cells = ["", *cells]  # there is no corner cell
        merged_side = echo(below[-1][side]) == "above"  # such as From, beside all the sources
        for column in range(side, side + 1 + merged_side):
            if _are_labels(cells, below, column):
                return Matrix(table, index + 1, column + 1, cells)
    return None


def _are_labels(top: list[str], below: list[list[str]], side: int) -> bool:
    labels = [_key(cell) for cell in top[side + 1 :] if cell and not echo(cell)]
    targets, sources = set(labels), {_key(row[side]) for row in below if row[side:]}
    common = len(targets & sources)
    needed = 1 if side < len(top) and not top[side] and len(targets) > 1 else 2
    if common < needed or 2 * common < max(len(targets), len(sources)) or is_number(top[side]):
        return False
    if all(map(is_number, labels)) and not _are_ids(labels, sources, [top, *below], side):
        return False
    body = [cell for row in below for cell in row[side + 1 :] if cell and not echo(cell)]
    return 4 * sum(_key(cell) in sources and not is_number(cell) for cell in body) <= len(body)


def _are_ids(labels: list[str], sources: set[str], rows: list[list[str]], side: int) -> bool:
    """Whether numbers along the top are the ids of nodes, and not a first row of values."""
    if len(sources.intersection(labels)) == 1:
        ids = _whole_numbers(sorted(sources.union(labels)))
        return bool(ids) and max(ids) - min(ids) < len(ids)
    ids = _whole_numbers(labels)
    return (bool(ids) and ids == sorted(set(ids))) or not _is_bare(rows, side)


def _whole_numbers(labels: list[str]) -> list[int]:
    return list(map(int, labels)) if all(map(is_count, labels)) else []


def find_bare_matrix(table: Table) -> Matrix | None:
    """A square of numbers or its lower triangle, perhaps under a title or under its size."""
    for start, (_, cells) in enumerate(table.rows[:HEADING_ROWS]):
        size = len(table.rows) - start
        if size > 1 and (size <= len(cells) + 1 or size == len(table.rows[-1][1])):
            rows = [row for _, row in table.rows[start:]]
            first = min(next(c for c, cell in enumerate(row) if cell) for row in rows)
            if _is_bare(rows, first):
                return Matrix(table, start, first, None)
        if sum(is_number(cell) for cell in cells) > 1:
            break
    return None


def _is_bare(rows: list[list[str]], first: int) -> bool:
    size = len(rows)
    square = [row[first:] + [""] * (first + size - len(row)) for row in rows]
    if any(any(row[size:]) for row in square) or not any(row[size - 1] for row in square):
        return False
    diagonal = all(is_blank(row[index]) for index, row in enumerate(square))
    filled = (is_number(c) or is_blank(c) or flaw(c) for row in square for c in row)
    return (diagonal or (size > WIDEST_LIST and bool(square[0][-1]))) and all(filled)


def axes_in_order(matrix: Matrix, names: list[str]) -> Axes:
    """The axes of a matrix with no labels, given a name for each row."""
    lines = (line for line, _ in matrix.body)
    return Axes(dict(zip(lines, names, strict=True)), dict(enumerate(names, matrix.first)))


def labelled_axes(source: Source, matrix: Matrix, notices: list[str]) -> Axes:
    """The labels that name nodes. Totals and remarks are left out, and added to `notices`."""
    table, start, first, top = matrix
    table.announce_rows_above(source, start - 1)
    head, body = table.rows[start - 1][0], matrix.body
    rows = {line: "".join(map(as_name, cells[first - 1 : first])) for line, cells in body}
    named_rows, named_columns = set(map(_key, rows.values())), set(map(_key, top or ()))
    axes, unused = Axes({}, {}), []
    for column, label in list(enumerate(top or ()))[first:]:
        under = [cell for _, cells in body for cell in cells[column : column + 1] if cell]
        if not label or (echo(label) and all(map(echo, under))):
            continue
        if is_total(label) or not (_key(label) in named_rows or any(map(_is_value, under))):
            unused.append(label)
        else:
            _check_label(source, table, (head, column, label), axes.targets, "column")
            axes.targets[column] = as_name(label)
    for line, cells in body:
        if is_total(rows[line]):
            notices.append(f"left out the total in {table.row_name(line)}")
        elif not rows[line] or _key(rows[line]) in named_columns or any(cells[first:]):
            label = next(iter(cells[first - 1 :]), "")
            _check_label(source, table, (line, first - 1, label), axes.sources, "row")
            _check_width(source, matrix, line, cells)
            axes.sources[line] = rows[line]
        else:
            notices.append(f"left out {shown(rows[line])} in {table.row_name(line)}")
    if unused:
        notices.append(f"columns that are not used: {some(unused)}")
    return axes


def _is_value(cell: str) -> bool:
    return cell[:1].isdigit() or bool(flaw(cell))


def _check_label(
    source: Source, table: Table, at: tuple[int, int, str], seen: dict[int, str], kind: str
) -> None:
    line, column, label = at
    if cause := flaw(label) or ("" if label else "is missing"):
        table.fault(source, line, column, f"the label of this {kind} {cause}")
    elif as_name(label) in seen.values():
        table.fault(source, line, column, f"the matrix has a second {kind} for {shown(label)}")


def _check_width(source: Source, matrix: Matrix, line: int, cells: list[str]) -> None:
    top = matrix.top or []
    for column, cell in enumerate(cells[matrix.first :], matrix.first):
        if not any(top[column : column + 1]) and cell and not echo(cell):
            cause = f"{shown(cell)} is in no column of the matrix; it has no label above it"
            matrix.table.fault(source, line, column, cause)
    if matrix.table.separator == " " and len(cells) < min(len(top), len(matrix.body[0][1])):
        cause = "this row is short, and spaces do not show which cells are empty; write 0 in them"
        source.fault(cause, line)


def entries(
    source: Source, matrix: Matrix, axes: Axes, notices: list[str], units: Mapping[str, float]
) -> Iterator[Row]:
    """Each cell off the diagonal that holds something, as `source`, `target` and `value`."""
    table = matrix.table
    keys = {column: _key(target) for column, target in axes.targets.items()}
    for line, cells in matrix.body:
        if not (origin := axes.sources.get(line)):
            continue
        own = _key(origin)
        for column, target in axes.targets.items():
            if column >= len(cells) or not (cell := cells[column]) or is_blank(cell):
                continue
            if keys[column] == own:
                if is_number(cell):
                    notices.append("left out the values on the diagonal")
            elif cause := flaw(cell):
                table.fault(source, line, column, f"the entry for {origin} to {target} {cause}")
            else:
                entry = {"source": origin, "target": target, "value": as_amount(cell, units)}
                yield Row(entry, line, table.cell_name(line, column) or f"column {target}")
