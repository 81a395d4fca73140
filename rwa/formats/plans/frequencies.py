"""The wavelength of each row of a table, from columns that must all say the same."""

from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

from rwa.errors import InputError
from rwa.formats import values
from rwa.formats.draft import Draft, Parsers, Row
from rwa.formats.source import Source
from rwa.formats.tables.columns import Columns
from rwa.formats.values import FIBRE_NM
from rwa.model.frequencies import NM_THZ, Grid, channel_thz
from rwa.model.names import shown

FREQUENCY_FIELDS = ("frequency_thz", "itu_channel", "wavelength_nm")
_HIGHEST_THZ = 10_000  # a frequency above this is in GHz
# How far rounding may move a frequency. A tenth of a nanometre is 12.5 GHz.
_ERROR_THZ = {"frequency_thz": 0.001, "itu_channel": 0.001, "wavelength_nm": 0.007}
_THOUSANDS: values.Marks = {".": False, ",": False}
_FINEST_SPACING_GHZ = 1.0
_cached = lru_cache(maxsize=1024)  # a table has many rows on few wavelengths


class _Reading(NamedTuple):
    row: Row
    number: int | None
    thz: dict[str, float]  # by field, the most exact first


@_cached
def _frequency(cell: str) -> float | None:
    thz = values.number(cell, values.DECIMAL, values.THZ)
    if thz and 0 < thz < 1:  # 193,100 GHz has a separator of thousands
        thz = values.number(cell, _THOUSANDS, values.THZ)
    return thz / 1000 if thz and thz > _HIGHEST_THZ else thz


@_cached
def _itu_channel(cell: str) -> float | None:
    """C21 is 192.1 THz, and H21 is half a channel higher."""
    digits = cell.lower().removeprefix("ch").lstrip("ch").strip()
    try:
        number = values.number(digits, values.DECIMAL)
    except ValueError:
        raise ValueError(f"must be a channel such as 21 or C21, not {shown(cell)}") from None
    if number is None:
        return None
    return channel_thz(number + 0.5 if cell[0] in "Hh" else number)


def _nanometres(cell: str) -> float | None:
    nm = values.number(cell, values.DECIMAL, {"nm": 1})
    if nm is not None and not FIBRE_NM[0] <= nm <= FIBRE_NM[1]:
        raise ValueError(f"must be from {FIBRE_NM[0]} to {FIBRE_NM[1]}, not {shown(cell)}")
    return nm and NM_THZ / nm


def _number(cell: str) -> int | None:
    try:
        return values.whole(cell)
    except ValueError as error:
        hint = "frequencies and ITU channels go under frequency_thz and itu_channel"
        raise ValueError(f"{error}; {hint}") from None


WAVELENGTH_PARSERS: Parsers = {
    "wavelength": _number,
    "frequency_thz": _frequency,
    "itu_channel": _itu_channel,
    "wavelength_nm": _nanometres,
}


def settle_wavelengths(
    draft: Draft, columns: Columns, rows: list[Row], grid: Grid, written_on: Grid | None
) -> Grid | None:
    """Give each row its `wavelength`, and return the grid of those, if the rows give frequencies.

    A table that rwa wrote may be on a grid of its own. That is `written_on` if the file states
    one, and otherwise the one that fits all its rows.
    """
    readings = [_read(draft, row) for row in rows]
    fitted = _fitted_grid(readings, grid)
    own_grid = written_on or fitted
    if columns.written_by_rwa and own_grid and not _fits(readings, grid):
        grid = own_grid
        announce_own_grid(draft.source, grid, "wavelength")
    if any(reading.number is None and reading.thz for reading in readings):
        draft.source.notice(
            f"numbered the frequencies from {grid.first_thz:g} THz in steps of "
            f"{grid.spacing_ghz:g} GHz; --first-frequency and --spacing set another grid"
        )
    if not columns.written_by_rwa and readings and all(map(_is_like_nanometres, readings)):
        draft.source.notice(
            f"took {shown(columns.heading('wavelength'))} as numbers that count from 1; if they "
            "are nanometres, give their decimals under the heading wavelength_nm"
        )
    for reading in readings:
        try:
            number = _wavelength(columns, reading, grid, fitted)
        except ValueError as error:
            draft.report(reading.row, [error.args])
            number = 1  # a valid placeholder keeps later checks from reporting the row again
        reading.row.fields["wavelength"] = number
    return grid if any(reading.thz for reading in readings) else None


def announce_own_grid(source: Source, own: Grid, counted: str) -> None:
    source.notice(
        f"the file's frequencies show that its {counted}s are numbered with {grid_flags(own)}"
    )


def _is_like_nanometres(reading: _Reading) -> bool:
    return not reading.thz and FIBRE_NM[0] <= (reading.number or 0) <= FIBRE_NM[1]


def _read(draft: Draft, row: Row) -> _Reading:
    cells = row.fields
    earlier_faults = len(draft.source.problems)
    if not cells.get("wavelength", "0").isdigit() and "wavelength_nm" not in cells:
        with suppress(ValueError):  # such as 1550.12, which can only be in nanometres
            if _nanometres(cells["wavelength"]):
                cells["wavelength_nm"] = cells.pop("wavelength")
    if "channel" in cells and not cells.keys() & WAVELENGTH_PARSERS.keys():
        cells["wavelength"] = cells.pop("channel")
    parsed: dict[str, Any] = draft.parse(row, WAVELENGTH_PARSERS)
    if len(draft.source.problems) > earlier_faults:
        cells.pop("channel", None)
        return _Reading(row, 1, {})
    thz = {key: parsed[key] for key in FREQUENCY_FIELDS if key in parsed}
    return _Reading(row, parsed.get("wavelength"), thz)


def _on_grid(grid: Grid, key: str, thz: float) -> int | None:
    return grid.wavelength_at(thz, _ERROR_THZ[key] if key == "wavelength_nm" else None)


def _fits(readings: list[_Reading], grid: Grid) -> bool:
    """Whether every row that has a number and a frequency has them agree on this grid."""
    for reading in readings:
        if reading.number is not None:
            for key, thz in reading.thz.items():
                if not _is_at(grid, reading.number, key, thz):
                    return False
    return True


@_cached
def _is_at(grid: Grid, number: int, key: str, thz: float) -> bool:
    return _on_grid(grid, key, thz) == number or grid.thz(number) == round(thz, 6)


def _fitted_grid(readings: list[_Reading], usual: Grid) -> Grid | None:
    """Return a grid on which every row's number and frequency agree, if there is one."""
    points = []
    for reading in readings:
        if reading.number and reading.thz:
            most_exact = next(iter(reading.thz.values()))
            points.append((reading.number, most_exact))
    if not points:
        return None
    low, low_thz = min(points)
    high, high_thz = max(points)
    spacings = [usual.spacing_ghz, _FINEST_SPACING_GHZ]
    if high > low:
        spacings = [round((high_thz - low_thz) * 1000 / (high - low), 6)]
    for spacing in spacings:
        with suppress(InputError):
            grid = Grid(spacing, round(low_thz - (low - 1) * spacing / 1000, 6))
            if _fits(readings, grid):
                return grid
    return None


def grid_flags(grid: Grid) -> str:
    return f"--first-frequency {grid.first_thz:.9g} --spacing {grid.spacing_ghz:.9g}"


def _wavelength(columns: Columns, reading: _Reading, grid: Grid, fitted: Grid | None) -> int | None:
    """Return a row's wavelength number. Raises ValueError with the faulty field and the cause."""
    row, number, frequencies = reading
    quoted = partial(_quoted, columns, row)
    if frequencies:
        (key, thz), *others = frequencies.items()
        for other, other_thz in others:
            if abs(other_thz - thz) > _ERROR_THZ[other]:
                cause = (
                    f"{quoted(other)} is {other_thz:.7g} THz, which disagrees with {quoted(key)}"
                )
                raise ValueError(other, f"{cause}; correct one, or remove its column")
        if number is None:
            number = _on_grid(grid, key, thz)
        if number is None:
            cause = f"{quoted(key)} is not on the grid that --first-frequency and --spacing give"
            cause += f" ({grid.first_thz:g} THz, {grid.spacing_ghz:g} GHz)"
            raise ValueError(key, f"{cause}; on the flexible grid, give its width_ghz too")
        if not _is_at(grid, number, key, thz):
            cause = f"{quoted('wavelength')} is {grid.thz(number):.9g} THz on the grid in use"
            advice = _advice(columns.heading("wavelength"), number, thz, fitted)
            raise ValueError(key, f"{cause}, which disagrees with {quoted(key)}; {advice}")
    if number is not None and not _is_channel(row.fields.get("channel"), number, grid):
        cause = (
            f"{quoted('channel')} disagrees with {quoted('wavelength')}, which is number {number} "
            f"and ITU channel {grid.itu_channel(number):g} on the grid in use"
        )
        advice = "correct one, remove its column, or give --first-frequency and --spacing"
        raise ValueError("channel", f"{cause}; {advice}")
    return number


def _quoted(columns: Columns, row: Row, key: str) -> str:
    """Return a cell with its heading, for a message."""
    cells = row.fields
    key = key if key in cells else next(other for other in FREQUENCY_FIELDS if other in cells)
    moved = key == "wavelength_nm" and not columns.has(key)
    return f"{columns.heading('wavelength' if moved else key)} {shown(cells[key])}"


def _advice(heading: str, number: int, thz: float, fitted: Grid | None) -> str:
    ways = []
    if abs(channel_thz(number) - thz) <= _ERROR_THZ["wavelength_nm"]:
        ways.append(f"if {shown(heading)} holds ITU channels, rename it itu_channel")
        fitted = Grid(100, channel_thz(1))
    flags = grid_flags(fitted) if fitted else "--first-frequency and --spacing"
    ways.append(f"if the table is on another grid, give {flags}")
    return "; ".join([*ways, "or else correct one, or remove its column"])


def _is_channel(cell: str | None, number: int, grid: Grid) -> bool:
    """Whether a second numbering, if there is one, is ours or the ITU's."""
    if cell is None or values.is_nothing(cell) or cell == str(number):
        return True
    with suppress(ValueError):
        thz = _itu_channel(cell)
        return (thz is not None and grid.wavelength_at(thz) == number) or _number(cell) == number
    return False
