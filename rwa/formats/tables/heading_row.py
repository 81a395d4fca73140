"""Finding a table's row of headings, and giving each column its field."""

from collections.abc import Callable
from dataclasses import replace

from rwa.formats.fields import Fields, squeeze
from rwa.formats.tables.cells import copied_from, is_number
from rwa.formats.tables.columns import WIDEST, Columns
from rwa.formats.tables.headings import (
    NAME_FIELDS,
    continues_below,
    headings_at,
    meaning,
    with_units,
)
from rwa.formats.tables.table import HEADING_ROWS, Table
from rwa.formats.tables.units import split_heading, unit_for, unit_named

_FEWEST_HEADINGS = 2  # that are known, in a row that is more than a title


def find_columns(
    table: Table,
    known: Fields,
    *needed: tuple[str, ...],
    complete: Callable[[Columns], None] | None = None,
) -> Columns | None:
    """Return the columns under the first row that has a field from each `needed` group, if any.

    `complete` may give further columns a field, in a row that has some already.
    """
    for index, (_, cells) in enumerate(table.rows[:HEADING_ROWS]):
        if any(map(is_number, cells)):
            continue
        columns = _columns_at(table, index, known)
        if complete and columns.fields:
            complete(columns)
        has_all = all(columns.has(*group) for group in needed)
        if has_all and not continues_below(table, index, list(columns.fields)):
            _prefer_own_names(columns)
            return columns
    return None


def _columns_at(table: Table, index: int, known: Fields) -> Columns:
    """Return the row at this position as headings, joined with any row of units under it."""
    columns = _headed(table, index, headings_at(table, index, known), known)
    below = table.rows[index + 1][1] if index + 1 < len(table.rows) else []
    is_merged_down = any(copied_from(cell) == "above" for cell in below)
    if is_merged_down or len(columns.fields) < _FEWEST_HEADINGS:
        return columns
    names = {column for column, name in columns.fields.items() if name in NAME_FIELDS}
    joined = with_units(columns.headings, below, names)
    if joined:
        rows = [*table.rows[: index + 1], *table.rows[index + 2 :]]
        return _headed(replace(table, rows=rows), index, joined, known)
    return columns


def _headed(table: Table, index: int, headings: list[str], known: Fields) -> Columns:
    columns = Columns(table, index + 1, headings)
    for column, heading in enumerate(headings[:WIDEST]):
        found = meaning(heading, known)
        if found:
            columns.assign(column, *found)
    _apply_choices(columns, known)
    return columns


def _apply_choices(columns: Columns, known: Fields) -> None:
    """A column that `--column` gives a field takes the place of any other with that field."""
    for column in range(columns.width):
        heading = columns.name(column)
        choice = columns.table.choice_for(heading)
        if not choice:
            continue
        name = known.find(choice.name)
        if choice.ignores:
            if column in columns.fields:
                columns.overruled[column] = columns.fields.pop(column)
        elif name:
            stated = unit_named(choice.unit) or choice.unit or split_heading(heading).unit
            padding = [""] * (column + 1 - len(columns.headings))
            columns.headings = columns.headings + padding
            columns.assign(column, name, _chosen_unit(name, stated))
        else:
            continue
        columns.chosen[column] = choice
    taken = {name for column, name in columns.fields.items() if column in columns.chosen}
    for column, name in list(columns.fields.items()):
        if name in taken and column not in columns.chosen:
            del columns.fields[column]


def _chosen_unit(name: str, stated: str) -> str:
    """A unit that does not suit the field is kept, so that the cells are refused with it."""
    if name in NAME_FIELDS:
        return ""
    fitting = unit_for(name, stated)
    return stated if fitting is None else fitting


def _prefer_own_names(columns: Columns) -> None:
    """Beside a column named `id` or `demand`, leave a synonym such as `name` unused.

    Beside `wavelength`, a `channel` may be numbered in another way, so it is a field of its own.
    """
    names = columns.fields
    own = {name for column, name in names.items() if squeeze(columns.headings[column]) == name}
    for column, name in list(names.items()):
        if name in own and squeeze(columns.headings[column]) != name:
            if name == "wavelength":
                names[column] = "channel"
            elif name in ("id", "demand"):
                del names[column]
