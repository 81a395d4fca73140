"""Rival columns: unused ones that look like a field which another column gives already."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.source import Source
from rwa.formats.tables.cells import as_amount, cell_at, is_total
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.likeness import Likeness, Sample
from rwa.formats.tables.units import cell_unit, unit_for
from rwa.model.names import shown
from rwa.model.topology import SLOT_GHZ

_GHZ_PER_UNIT = {"width_ghz": 1.0, "slots": SLOT_GHZ, "m": SLOT_GHZ}  # of an inventory's widths


class _Rival(NamedTuple):
    column: int
    sample: Sample
    likeness: Likeness
    read_columns: list[int]  # those that give the field or its like, with the field itself first


def check_rivals(
    source: Source, columns: Columns, likenesses: Sequence[Likeness], spare: Mapping[int, Sample]
) -> None:
    """Give each rival a notice, or an error if some row shows that the plan needs it."""
    for rival in _rivals(columns, likenesses, spare):
        read_column = rival.read_columns[0]
        field = rival.likeness.field
        fault = next(_faults(columns, rival), None)
        if fault:
            line, cause = fault
            columns.table.fault(source, line, rival.column, cause)
        elif columns.fields[read_column] == field and read_column not in columns.chosen:
            notice = (
                f"the column {shown(columns.name(rival.column))} looks like {field} too; "
                f"{columns.flag(rival.column, field)} takes it instead of "
                f"{shown(columns.name(read_column))}"
            )
            source.notice(columns.table.placed(notice))


def _rivals(
    columns: Columns, likenesses: Sequence[Likeness], spare: Mapping[int, Sample]
) -> Iterator[_Rival]:
    for column, sample in spare.items():
        for likeness in likenesses:
            read_columns = columns.giving(likeness.field)
            read_columns += columns.giving(*likeness.given_by.split())
            if read_columns and _could_replace(likeness, sample):
                yield _Rival(column, sample, likeness, read_columns)
                break


def _could_replace(likeness: Likeness, sample: Sample) -> bool:
    """Whether the heading suggests the field. A unit or cells alone are too weak a sign here."""
    if likeness.cause or not likeness.readable or unit_for(likeness.field, sample.unit) is None:
        return False
    match = likeness.match(sample)
    has_amounts = bool(sample.unit or sample.numbers)  # unlike a range of temperatures
    is_named = sample.says(likeness.names) or (sample.says(likeness.hints) and has_amounts)
    return match == "certain" or (match == "possible" and is_named)


def _faults(columns: Columns, rival: _Rival) -> Iterator[tuple[int, str]]:
    """Yield the line and cause for each row in which the rival fills a gap or is wider."""
    heading = shown(columns.name(rival.column))
    ignore = columns.flag(rival.column)
    for line, row in columns.table.rows[columns.start :]:
        cell = cell_at(row, rival.column)
        if cell_unit(cell) is None or is_total(next(filter(None, row))):
            continue
        filled = [c for c in rival.read_columns if c < len(row) and not values.is_nothing(row[c])]
        if not filled:
            empty = shown(columns.name(rival.read_columns[0]))
            cause = (
                f"{empty} is empty in this row, but {heading} has {shown(cell)}; fill it in, or "
                f"give {ignore} to plan without that figure"
            )
            yield line, cause
        elif _is_wider(columns, rival, cell, filled[0], row[filled[0]]):
            cause = (
                f"{heading} is {shown(cell)}, which is wider than the {shown(row[filled[0]])} of "
                f"{shown(columns.name(filled[0]))}; give {_taking(columns, rival, filled[0])} to "
                f"use the wider figure, or {ignore} to use the narrower"
            )
            yield line, cause


def _taking(columns: Columns, rival: _Rival, read_column: int) -> str:
    """Return the flags that put the rival in the place of a column."""
    flag = columns.flag(rival.column, rival.likeness.field)
    if columns.fields[read_column] == rival.likeness.field:
        return flag
    return f"{flag} {columns.flag(read_column)}"


def _is_wider(columns: Columns, rival: _Rival, cell: str, read_column: int, given: str) -> bool:
    """Whether the rival gives a lit channel more slots, which new lightpaths could overlap."""
    field = rival.likeness.field
    own_field = columns.fields[read_column]
    if "width_ghz" not in (field, own_field) or read_column in columns.chosen:
        return False
    if field not in _GHZ_PER_UNIT or own_field not in _GHZ_PER_UNIT:
        return False
    sample = rival.sample
    if not (sample.unit or sample.says(f"{rival.likeness.names} spectrum")):
        return False  # a bare `Bandwidth` may be a rate
    unit = sample.unit or ("ghz" if field == "width_ghz" else "slots")
    with suppress(ValueError):
        ghz = values.number(as_amount(cell, values.GHZ, unit), values.DECIMAL, values.GHZ)
        own = columns.amount(read_column, given)
        if own:
            own_ghz = own * _GHZ_PER_UNIT[own_field]
            return math.ceil(ghz / SLOT_GHZ) > math.ceil(own_ghz / SLOT_GHZ)
    return False
