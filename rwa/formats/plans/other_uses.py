"""Headings that an inventory may use for something else, such as the `slot` of a shelf."""

from rwa.formats import fields, pinning, values
from rwa.formats.draft import Row
from rwa.formats.plans.frequencies import FREQUENCY_FIELDS
from rwa.formats.plans.layouts import MOVE
from rwa.formats.tables.cells import is_number
from rwa.formats.tables.columns import Columns
from rwa.model.topology import GridKind

_WAVELENGTHS = ("wavelength", "channel", *FREQUENCY_FIELDS)
SPECTRUM = (*_WAVELENGTHS, *fields.SLOTS.names)
LIGHTPATH_FIELDS = (*SPECTRUM, "path", "links")  # that no other kind of row has
_WIDTHS = ("slots", "m", "width_ghz")
_COMPANIONS = {  # a field counts only beside one of these
    "first_slot": (*_WIDTHS, "last_slot"),
    "n": _WIDTHS,
    "m": ("n", "first_slot", "frequency_thz"),
    "carries": ("mode", "segment"),
    "margin_db": ("mode",),
    "failure": ("failure_kind",),
    "failure_kind": ("failure",),
    "unit_cost": ("failure_kind",),
}


def lightpath_field(row: Row) -> str | None:
    """Return the first of the row's fields that only a lightpath has, if it has any."""
    for key in LIGHTPATH_FIELDS:
        if not values.is_nothing(row.fields.get(key)):
            return key
    return None


def locates_spectrum(columns: Columns) -> bool:
    """Whether the headings can say where in the spectrum a row is."""
    if columns.has(*_WAVELENGTHS, "first_slot", "spectrum", "start_thz", "slots"):
        return True
    return columns.has("n") and columns.has(*_WIDTHS)


def leave_other_uses(columns: Columns, kind: GridKind) -> None:
    """Leave unused the columns whose heading means something else here, so a notice names them."""
    if columns.written_by_rwa:
        others = set() if kind == "flexible" else {"fibres"}
    else:
        others = {name for name, beside in _COMPANIONS.items() if not columns.has(*beside)}
        others.add("cost")
        if not (kind == "flexible" and _has_widths(columns)):
            others.add("fibres")
        if not columns.has(*_WAVELENGTHS):
            others.discard("first_slot")
        elif not _are_figures(columns.cells("spectrum")):
            others.add("spectrum")
        if not _are_figures(columns.cells("segment")):
            others.add("segment")
        if not (columns.has("step") and MOVE in map(str.lower, columns.cells("status"))):
            others.update(fields.MOVE_FIELDS)
    _leave_other_locks(columns)
    for column, name in list(columns.fields.items()):
        if name in others and (name == "cost" or column not in columns.chosen):
            del columns.fields[column]
        elif name == "spectrum" and _holds_widths(columns, column):
            columns.fields[column] = "width_ghz"


def _leave_other_locks(columns: Columns) -> None:
    """A column `Locked` may hold dates or names, and then says neither yes nor no."""
    for column in columns.giving("pinned"):
        is_meant = column in columns.chosen or fields.squeeze(columns.name(column)) == "pinned"
        if not (is_meant or any(map(pinning.is_answer, columns.cells_of(column)))):
            del columns.fields[column]


def _holds_widths(columns: Columns, column: int) -> bool:
    """Under `Spectrum (GHz)`, single figures are widths and not ranges."""
    cells = (cell for cell in columns.cells("spectrum") if not values.is_nothing(cell))
    return columns.units.get(column) in ("ghz", "slots") and all(map(is_number, cells))


def _has_widths(columns: Columns) -> bool:
    return columns.has(*(fields.SLOTS.exact - {"first_slot", "n"}))


def _are_figures(cells: list[str]) -> bool:
    """Whether any cell holds a figure, and not just a word such as `metro` or `C band`."""
    return any(cell[:1].isdigit() or "=" in cell for cell in cells)
