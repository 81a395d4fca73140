"""Demands as a square matrix, with sources down the side and targets along the top."""

import re
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.fields import squeeze
from rwa.formats.tables.columns import TOTALS, is_number
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.model.names import fold, shown, some

_RATE = re.compile(r"\b([mgt])(?:bps|b/s|bit/s|bit|bs)\b", re.IGNORECASE)
_COUNT = re.compile(r"\b(lightpaths|wavelengths|channels|lambdas)\b", re.IGNORECASE)


class Matrix(NamedTuple):
    table: Table
    top: int  # the position in `table.rows` of the row of targets
    side: int  # the column of sources


def _key(label: str) -> str:
    return fold(label).removesuffix(".0")


def find_matrix(table: Table) -> Matrix | None:
    """The table as a matrix, if the names along a row recur down the column before them."""
    for top, (_, cells) in enumerate(table.rows[:HEADING_ROWS]):
        below = table.rows[top + 1 :]
        if not below or len(below) > 2 * len(cells) + 2:
            continue
        side = min(next(c for c, cell in enumerate(row) if cell) for _, row in below)
        targets = {_key(cell) for cell in cells[side + 1 :] if cell}
        sources = {_key(row[side]) for _, row in below}
        common = len(targets & sources)
        needed = 1 if side < len(cells) and not cells[side] and len(targets) > 1 else 2
        if (
            common < needed
            or 2 * common < max(len(targets), len(sources))
            or is_number(cells[side])
        ):
            continue
        body = [cell for _, row in below for cell in row[side + 1 :] if cell]
        if 4 * sum(_key(cell) in sources and not is_number(cell) for cell in body) <= len(body):
            return Matrix(table, top, side)
    return None


def add_matrix(draft: Draft, matrix: Matrix) -> None:
    table, top, side = matrix
    head, targets = table.rows[top]
    body = table.rows[top + 1 :]
    _check_labels(draft, [(head, cell) for cell in targets[side + 1 :]], "column")
    _check_labels(draft, [(line, cells[side]) for line, cells in body], "row")
    draft.source.unused.take_table(table.name)
    field, unit = _meaning(draft, matrix)
    left_out = _other_columns(matrix)
    if left_out:
        draft.demand_notices.append(f"columns that are not used: {some(sorted(left_out))}")
    draft.reverses, draft.demands = "halves", []
    for line, cells in body:
        if any(cells[len(targets) :]):
            draft.source.fault("this row has more cells than the matrix has columns", line)
        if squeeze(cells[side]) in TOTALS:
            continue
        for target, cell in zip(targets[side + 1 :], cells[side + 1 :], strict=False):
            if _is_empty(cell) or target in left_out:
                continue
            if _key(target) == _key(cells[side]):
                if is_number(cell):
                    draft.demand_notices.append("left out the values on the diagonal")
                continue
            entry = {"source": cells[side], "target": target}
            entry[field] = f"{cell} {unit}" if unit and cell[-1].isdigit() else cell
            draft.demands.append(Row(entry, line, f"{table.label} column {target}".strip()))
    draft.marks = table.marks([cell for _, cells in body for cell in cells[side + 1 :]])


def _other_columns(matrix: Matrix) -> set[str]:
    """The headings of totals, and of remarks: columns that name no row and hold no number."""
    table, top, side = matrix
    body = [cells for _, cells in table.rows[top + 1 :]]
    sources = {_key(cells[side]) for cells in body}
    return {
        label
        for column, label in enumerate(table.rows[top][1])
        if column > side and label
        if squeeze(label) in TOTALS
        or not (_key(label) in sources or any(c[column][:1].isdigit() for c in body if c[column:]))
    }


def _is_empty(cell: str) -> bool:
    return not cell.strip("0.,") or values.is_nothing(cell)


def _check_labels(draft: Draft, labels: list[tuple[int, str]], kind: str) -> None:
    seen = set()
    for line, label in labels:
        if label in seen:
            draft.source.fault(f"the matrix has a second {kind} for {shown(label)}", line)
        elif kind == "row" and squeeze(label) in TOTALS:
            draft.demand_notices.append(f"left out the total in row {line}")
        elif label:
            seen.add(label)


def _meaning(draft: Draft, matrix: Matrix) -> tuple[str, str]:
    """The field and unit of the values, from the corner cell, the title or the sheet's name."""
    table, top, side = matrix
    titles = (" ".join(cells) for _, cells in table.rows[:top])
    for caption in table.rows[top][1][side], *titles, table.name:
        if rate := _RATE.search(caption):
            return "gbps", rate[0].lower().replace("bs", "bps")
        if _COUNT.search(caption):
            return "count", ""
    draft.amounts = "unclear"
    return "gbps", ""
