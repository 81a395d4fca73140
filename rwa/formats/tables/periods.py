"""Telling the periods of a rollout from other columns that are headed `Period` or `Until`."""

from rwa.formats import values
from rwa.formats.draft import Draft
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.likeness import words_of
from rwa.model.names import shown
from rwa.model.validate import number_fault

_DURATIONS = {"hours", "days", "weeks", "months", "years"}  # as in `Period (months)`
_THOUSANDS: values.Marks = {".": False, ",": False}


def leave_other_periods(draft: Draft, columns: Columns) -> None:
    """Leave such a column unused if it holds durations, or mostly dates or words like `monthly`."""
    for column in columns.giving("period", "until"):
        if column in columns.chosen:
            continue
        heading = columns.name(column)
        cells = [cell for cell in columns.cells_of(column) if not values.is_nothing(cell)]
        others = [cell for cell in cells if not _is_period(cell) and cell != heading]
        if _DURATIONS.intersection(words_of(heading)):
            del columns.fields[column]
        elif 2 * len(others) > len(cells):
            field = columns.fields.pop(column)
            if len(others) < len(cells):
                notice = (
                    f"did not read the column {shown(heading)} as {field}, since most of its "
                    f"cells, such as {shown(others[0])}, are not whole numbers like 1 or 2027"
                )
                draft.demand_notices.append(columns.table.placed(notice))


def _is_period(cell: str) -> bool:
    try:
        return number_fault("period", values.whole(cell, _THOUSANDS)) is None
    except ValueError:
        return False
