"""What a matrix holds, distances or traffic, and the links or demands that follow."""

import re
from functools import partial

from rwa.formats import values
from rwa.formats.draft import Draft, Part, Row
from rwa.formats.tables.cells import as_amount, cell_at
from rwa.formats.tables.link_pairs import paired
from rwa.formats.tables.matrix import (
    WIDEST_LIST,
    Axes,
    Matrix,
    axes_in_order,
    entries,
    is_blank,
    is_non_finite,
    labelled_axes,
)
from rwa.model import Topology
from rwa.model.names import counted, fold, shown, some


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_RATE = _words(r"[mgt](?:bps|b/s|bit/s|bit|bs)")
_COUNT = _words("lightpaths|wavelengths|channels|lambdas")
_LENGTH_UNITS = {
    "km": _words("kms?|kilomet(?:re|er)s"),
    "mi": _words("mi|miles?"),
    "m": _words(r"^m$|(?<=[(\[])m(?=[)\]])|(?<=in )m|met(?:re|er)s"),
}
_DISTANCE = _words("dist|distances?|lengths?")
_HINTS: tuple[tuple[re.Pattern[str], Part], ...] = (
    (_RATE, "demands"),
    (_COUNT, "demands"),
    *((pattern, "links") for pattern in _LENGTH_UNITS.values()),
    (_words("traffic|demands?|requests?"), "demands"),
    (_DISTANCE, "links"),
    (_words("adjacency|adj|topology|links"), "links"),
)
_NOT_LENGTHS = _words("ms|latency|delays?|costs?|capacity|fib(?:re|er)s|loss|db")


def hinted_part(*captions: str) -> Part | None:
    """Return what a matrix holds, going by the first caption that gives a hint."""
    for caption in captions:
        for hint, part in _HINTS:
            if hint.search(caption):
                return part
    return None


def stated_part(matrix: Matrix) -> Part | None:
    """Return what the matrix's own captions and units say that it holds, if anything."""
    if any(map(_NOT_LENGTHS.search, matrix.captions)) and not _is_distance(matrix):
        return "demands"
    samples = (as_amount(cell, {"km", "mi", "miles"}) for cell in matrix.values()[:100])
    return hinted_part(*matrix.captions, *samples)


def _is_distance(matrix: Matrix) -> bool:
    patterns = (_DISTANCE, *_LENGTH_UNITS.values())
    return any(pattern.search(text) for text in matrix.captions for pattern in patterns)


def _length_unit(matrix: Matrix) -> str:
    """Return the first unit of length that a caption names, or ""."""
    for caption in matrix.captions:
        for unit, pattern in _LENGTH_UNITS.items():
            if pattern.search(caption):
                return unit
    return ""


def add_distances(draft: Draft, matrix: Matrix) -> None:
    source = draft.source
    notices: list[str] = []
    source.unused.take_table(matrix.table.name)
    if matrix.top:
        axes = labelled_axes(source, matrix, notices)
    else:
        _refuse_doubtful_square(draft, matrix)
        axes = _numbered(matrix, notices)
    draft.marks = matrix.table.marks(matrix.values())
    draft.nodes = _nodes(axes, notices)
    arcs = list(entries(source, matrix, axes, notices, values.KM))
    unit = _length_unit(matrix)
    is_adjacency = not _is_distance(matrix) and all(_is_one(arc.fields["value"]) for arc in arcs)
    for arc in arcs:
        value = arc.fields.pop("value")
        arc.fields["km"] = None if is_adjacency else as_amount(value, unit=unit)
    what = "links with no lengths" if is_adjacency else f"link lengths in {unit or 'km'}"
    source.notice(f"read the matrix as {what}; an empty cell, 0, NaN or inf means no link")
    for notice in dict.fromkeys(notices):
        source.notice(notice)
    ends = {(arc.fields["source"], arc.fields["target"]) for arc in arcs}
    draft.links = paired(draft, arcs) if any(pair[::-1] in ends for pair in ends) else arcs


def _is_one(value: str) -> bool:
    return bool(re.fullmatch(r"1(?:\.0*(?:e\+0+)?)?", value))


def _refuse_doubtful_square(draft: Draft, matrix: Matrix) -> None:
    """Refuse a square of numbers that may also be a wide list, or have numbers as its labels."""
    rows = [(line, cells[matrix.first :]) for line, cells in matrix.body]
    for index, (line, cells) in enumerate(rows):
        own = cell_at(cells, index)
        if not is_blank(own):
            cause = f"a matrix of distances has 0 on its diagonal, not {shown(own)}"
            raise draft.source.fatal(f"{cause}; if this is a list of links, give it headings", line)
    labels = list(map(str, range(len(rows))))
    top = rows[0][1]
    side = [cell_at(cells, 0) for _, cells in rows]
    if len(rows) > WIDEST_LIST and top == labels and side == labels:
        cause = (
            "the first row and column may be labels or distances; if they are labels, replace the "
            "0 in the corner with km, and otherwise add labels"
        )
        raise draft.source.fatal(cause, rows[0][0])


def _numbered(matrix: Matrix, notices: list[str]) -> Axes:
    size = len(matrix.body)
    notices.append(f"the matrix has no labels, so numbered its nodes from 1 to {size}")
    return axes_in_order(matrix, [str(number) for number in range(1, size + 1)])


def _nodes(axes: Axes, notices: list[str]) -> list[Row]:
    """Return one node for each label. Labels along the top take their spelling from the side."""
    side = {fold(name): name for name in axes.sources.values() if name}
    exact = set(axes.sources.values())
    for column, name in axes.targets.items():
        axes.targets[column] = name if name in exact else side.get(fold(name), name)
    names = list(filter(None, dict.fromkeys((*axes.sources.values(), *axes.targets.values()))))
    both = exact.intersection(axes.targets.values())
    lone = [name for name in names if name not in both]
    if lone:
        notices.append(
            f"took these labels as nodes, though only one side of the matrix has them: {some(lone)}"
        )
    return [Row({"id": name}) for name in names]


def add_traffic(draft: Draft, matrix: Matrix) -> None:
    draft.source.unused.take_table(matrix.table.name)
    draft.reverses = "halves"
    draft.demand_marks = matrix.table.marks(matrix.values())
    if matrix.top:
        axes = labelled_axes(draft.source, matrix, draft.demand_notices)
        draft.demands = _demands(draft, matrix, axes)
    else:
        draft.demands = []
        draft.finish_demands = partial(_demands_by_order, draft, matrix)


def _demands_by_order(draft: Draft, matrix: Matrix, topology: Topology | None) -> list[Row]:
    size = len(matrix.body)
    line = matrix.body[0][0]
    advice = "put the node names along its top and down its side"
    if topology is None:
        cause = f"the matrix has no labels; give --topology to match it by order, or {advice}"
        raise draft.source.fatal(cause, line)
    names = [node.id for node in topology.nodes]
    if len(names) != size:
        cause = f"the matrix has no labels and {size} rows"
        nodes = counted(len(names), "node")
        raise draft.source.fatal(f"{cause}, but the topology has {nodes}; {advice}", line)
    if all(name.isdecimal() for name in names):
        names.sort(key=int)
    draft.demand_notices.append(
        f"the matrix has no labels, so matched it to the nodes by order: {some(names, 12)}"
    )
    return _demands(draft, matrix, axes_in_order(matrix, names))


def _demands(draft: Draft, matrix: Matrix, axes: Axes) -> list[Row]:
    field, unit = _traffic_meaning(draft, matrix)
    rows = list(entries(draft.source, matrix, axes, draft.demand_notices, values.GBPS))
    amounts = [row.fields.pop("value") for row in rows]
    for row, amount in zip(rows, amounts, strict=True):
        row.fields[field] = as_amount(amount, unit=unit)
    if amounts and all(amount[-1].isalpha() for amount in amounts):
        draft.amounts = "gbps"
    non_finite = [cell for cell in matrix.values() if is_non_finite(cell)]
    if non_finite:
        draft.demand_notices.append(f"took {non_finite[0]} in the matrix to mean no traffic")
    return rows


def _traffic_meaning(draft: Draft, matrix: Matrix) -> tuple[str, str]:
    """Return the field and the unit of the values, going by the captions."""
    for caption in matrix.captions:
        rate = _RATE.search(caption)
        if rate:
            return "gbps", rate[0].lower().replace("bs", "bps")
        if _COUNT.search(caption):
            return "count", ""
    draft.amounts = "unclear"
    return "gbps", ""
