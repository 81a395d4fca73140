"""Spare columns, which no field has taken.

A spare column that looks like a missing field is read if the match is certain, and is otherwise
an error, since leaving it out could change the plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from string import Formatter
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.column_choices import IGNORE, Choice
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns, misspelling
from rwa.formats.tables.headings import LONGEST
from rwa.formats.tables.likeness import Likeness, Match, Sample
from rwa.formats.tables.rivals import check_rivals
from rwa.formats.tables.unit_doubts import check_units, unit_doubt
from rwa.formats.tables.units import UNITS, split_heading, unit_for
from rwa.model.names import shown

_SAMPLE = 100  # cells by which a column is judged


class _Lookalike(NamedTuple):
    column: int
    heading: str
    sample: Sample
    field: str
    match: Match
    cause: str


def read_lookalikes(columns: Columns, likenesses: Sequence[Likeness]) -> None:
    """Give each absent field the column that certainly holds it, unless another column might."""
    by_field = defaultdict(list)
    for found in _lookalikes(columns, likenesses, spare_columns(columns)):
        by_field[found.field].append(found)
    for name, (first, *rivals) in by_field.items():
        if first.match == "certain" and all(_repeats(columns, first, rival) for rival in rivals):
            unit = unit_for(name, split_heading(first.heading).unit)
            columns.assign(first.column, name, unit or "")
            columns.inferred.add(first.column)


def refuse_lookalikes(source: Source, columns: Columns, likenesses: Sequence[Likeness]) -> None:
    """Stop if an unused column, or a unit that is in doubt, would change the plan."""
    earlier_faults = len(source.problems)
    spare = list(spare_columns(columns))
    unread = [
        *((found, "") for found in _lookalikes(columns, likenesses, spare)),
        *((found, "hidden ") for found in _hidden_lookalikes(columns, likenesses)),
    ]
    for found, state in unread:
        cause = f"the {state}column {shown(found.heading)} {_cause(found)}"
        if found.match == "misspelt":
            cause = misspelling(found.heading, found.field)
        columns.table.fault(source, columns.line, found.column, cause)
    named = {found.column for found, _ in unread}
    others = {column: sample for column, _, sample in spare if column not in named}
    check_units(source, columns, others)
    check_rivals(source, columns, likenesses, others)
    if len(source.problems) > earlier_faults:
        source.check()


def spare_columns(columns: Columns) -> Iterator[tuple[int, str, Sample]]:
    """Yield the position, heading and sample of each filled column that is not read or ignored."""
    for column in range(columns.width):
        if column not in columns.fields and column not in columns.chosen:
            heading = columns.name(column)
            cells = _first_values(columns.cells_of(column))
            if cells:
                yield column, heading, Sample(heading[:LONGEST], cells)


def _first_values(cells: Iterable[str]) -> list[str]:
    filled = (cell for cell in cells if cell and not values.is_nothing(cell))
    return list(islice(filled, _SAMPLE))


def _repeats(columns: Columns, one: _Lookalike, other: _Lookalike) -> bool:
    """Whether the other column says just the same, as `Rx frequency` beside `Tx frequency`."""
    same_cells = list(columns.cells_of(one.column)) == list(columns.cells_of(other.column))
    return same_cells and one.sample.unit == other.sample.unit


def _lookalikes(
    columns: Columns, likenesses: Sequence[Likeness], spare: Iterable[tuple[int, str, Sample]]
) -> Iterator[_Lookalike]:
    candidates = list(spare)
    if not candidates:
        return
    present = {name for column, name in columns.fields.items() if any(columns.cells_of(column))}
    absent = [one for one in likenesses if present.isdisjoint([one.field, *one.given_by.split()])]
    for column, heading, sample in candidates:
        for likeness in absent:
            match = likeness.match(sample)
            if match:
                yield _Lookalike(column, heading, sample, likeness.field, match, likeness.cause)
                break


def _hidden_lookalikes(columns: Columns, likenesses: Sequence[Likeness]) -> Iterator[_Lookalike]:
    """Yield hidden columns that look like `pinned`, or like a field with a unit.

    Any other is taken as left out.
    """
    spare = []
    for column, by_line in columns.table.hidden_columns.items():
        heading = by_line.get(columns.line, "")
        cells = _first_values(cell for line, cell in by_line.items() if line > columns.line)
        if heading and cells:
            spare.append((column, heading, Sample(heading[:LONGEST], cells)))
    vital = [one for one in likenesses if one.field in UNITS or one.field == "pinned"]
    return _lookalikes(columns, vital, spare)


def _cause(found: _Lookalike) -> str:
    if not found.cause:
        return f"looks like {found.field}{_advice(found)}"
    fields = (name for _, name, _, _ in Formatter().parse(found.cause) if name)
    return found.cause.format_map({name: Choice(found.heading, name) for name in fields})


def _advice(found: _Lookalike) -> str:
    read = Choice(found.heading, found.field)
    ignore = Choice(found.heading, IGNORE)
    unit = found.sample.unit
    if unit_for(found.field, unit) is None and (found.field, unit) != ("slots", "ghz"):
        return (
            f", but {found.field} cannot be in {unit}; add a column {found.field}, "
            f"or give {ignore} to plan without it"
        )
    doubt = "" if unit else unit_doubt(found.heading, found.field)
    if doubt:
        return f", but {doubt}, or give {ignore} to plan without it"
    return f", which no other column gives; give {read} to read it, or {ignore} to plan without it"
