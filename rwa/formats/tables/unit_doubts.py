"""Columns that are read, but whose figures may not be in the unit that would be taken."""

from collections.abc import Mapping

from rwa.formats import money, values
from rwa.formats.column_choices import Choice
from rwa.formats.fields import squeeze
from rwa.formats.source import Source
from rwa.formats.tables.cells import is_number
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.likeness import Sample, unknown_unit, words_of
from rwa.formats.tables.units import UNITS, cell_unit, default_unit, unit_for, unit_named
from rwa.model.names import shown, some

_NARROWEST_CHANNEL_GHZ = 25  # a bare whole number below this is as likely to count slots
_UNIT_WORDS = "unit units uom currency ccy"
_FILLERS = "measure measurement code"  # as in `Unit of measure`


def check_units(source: Source, columns: Columns, spare: Mapping[int, Sample]) -> None:
    """Report each unit that is unknown, missing where it matters, or in a column of its own."""
    for column in columns.fields:
        cause = _unusable_unit(columns, column)
        if cause:
            columns.table.fault(source, columns.line, column, cause)
        else:
            _refuse_slots_as_ghz(source, columns, column)
    for column, sample in spare.items():
        measured = _measured_column(columns, column, sample)
        cause = "" if measured is None else _other_units(columns, column, measured)
        if cause:
            columns.table.fault(source, columns.line, column, cause)


def unit_doubt(heading: str, field: str) -> str:
    """Return why a heading needs a flag that states its unit, or "" if it needs none."""
    unit = unknown_unit(heading)
    usual = default_unit(field)
    if not (unit and usual):
        return ""
    flag = Choice(heading, f"{field} ({usual})")
    return f"{shown(unit)} is not a known unit; once its figures are in {usual}, give {flag}"


def _is_bare(cell: str) -> bool:
    """Whether a cell is a figure with no unit of its own."""
    return cell_unit(cell) == "" and cell[-1].isdigit()


def _states_unit(columns: Columns, column: int) -> bool:
    return column in columns.chosen and bool(columns.chosen[column].unit)


def _unusable_unit(columns: Columns, column: int) -> str:
    field = columns.fields[column]
    if column not in columns.chosen or field not in UNITS:
        return ""
    if not any(map(_is_bare, columns.cells_of(column))):
        return ""
    heading = columns.name(column)
    unit = columns.units.get(column, "")
    usual = default_unit(field)
    if usual and unit_for(field, unit) is None:
        return (
            f"the column {shown(heading)} is read as {field}, which cannot be in {unit}; once its "
            f"figures are in {usual}, give {columns.flag(column, f'{field} ({usual})')}"
        )
    doubt = "" if _states_unit(columns, column) else unit_doubt(heading, field)
    if doubt:
        return f"the column {shown(heading)} is read as {field}, but {doubt}"
    return ""


def _refuse_slots_as_ghz(source: Source, columns: Columns, column: int) -> None:
    """Refuse a bare width so small that it may count slots. One flag settles all such cells."""
    field = columns.fields[column]
    heading = columns.name(column)
    if UNITS.get(field) is not values.GHZ or column in columns.units or "ghz" in squeeze(heading):
        return
    body = columns.table.rows[columns.start :]
    for (line, _), cell in zip(body, columns.cells_of(column), strict=True):
        width = columns.amount(column, cell) if _is_bare(cell) else None
        if width and width.is_integer() and 0 < width < _NARROWEST_CHANNEL_GHZ:
            cause = (
                f"{shown(heading)} has no unit, and {shown(cell)} is too narrow for a channel in "
                "GHz; a number of slots goes under the heading slots, so give "
                f"{columns.flag(column, 'slots')}, or else {columns.flag(column, f'{field} (GHz)')}"
            )
            columns.table.fault(source, line, column, cause)
            return


def _measured_column(columns: Columns, column: int, sample: Sample) -> int | None:
    """Return the column whose unit or currency this one holds, if it holds one."""
    if not sample.says(_UNIT_WORDS) or any(map(is_number, sample.cells)):
        return None
    subject = set(sample.words) - {*_UNIT_WORDS.split(), *_FILLERS.split()}
    units = set(map(unit_named, sample.cells))
    measured = [other for other, field in columns.fields.items() if field in UNITS]
    # Columns to the left come first, and on each side the nearest.
    measured.sort(key=lambda other: (other > column, abs(other - column)))
    if subject:
        measured = [other for other in measured if subject & set(words_of(columns.name(other)))]
    if sample.says("currency ccy"):
        return next((other for other in measured if columns.fields[other] == "cost"), None)
    for other in measured:
        if not units.isdisjoint(UNITS[columns.fields[other]]):
            return other
    for other in measured:  # the cells are no known unit, so the place or the heading must tell
        follows = other == column - 1 and other not in columns.units
        if default_unit(columns.fields[other]) and (subject or follows):
            return other
    return None


def _other_units(columns: Columns, column: int, measured: int) -> str:
    """Return why a column of units cannot be left out, or "" if it has the units that are used."""
    field = columns.fields[measured]
    pairs = zip(columns.cells_of(measured), columns.cells_of(column), strict=True)
    typed = [unit for cell, unit in pairs if _is_bare(cell) and not values.is_nothing(unit)]
    spellings = {unit_named(unit) or unit.lower(): unit for unit in typed}
    factors = UNITS[field]
    taken_unit = columns.units.get(measured, "")
    taken = factors.get(taken_unit, 1.0)
    said = f"the column {shown(columns.name(column))} puts {shown(columns.name(measured))} in "
    said += some(spellings.values())
    ignore = f"give {columns.flag(column)} to plan without it"
    if field == "cost":
        currencies = {min(money.currencies(unit), default=unit) for unit in spellings}
        if len(currencies | money.currencies(taken_unit)) > 1:
            return f"{said}; give all prices in one currency, or {ignore}"
        if spellings.keys().isdisjoint(factors):
            return ""
    if all(factors.get(unit) == taken for unit in spellings):
        return ""
    if len(spellings) == 1 and spellings.keys() <= factors.keys():
        flag = columns.flag(measured, f"{field} ({typed[0]})")
        return f"{said}; give {flag} to read it in that unit, or {ignore}"
    example = f"80 {default_unit(field) or 'kEUR'}"
    return f"{said}; write each figure with a known unit, as in {shown(example)}, or {ignore}"
