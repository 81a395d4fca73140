"""The spectrum of rows that have a width, from columns that must all say the same."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from rwa import limits
from rwa.errors import InputError
from rwa.formats import fields, values
from rwa.formats.draft import Draft, Row
from rwa.formats.plans.frequencies import (
    FREQUENCY_FIELDS,
    WAVELENGTH_PARSERS,
    announce_own_grid,
    grid_flags,
)
from rwa.formats.reserved import spectrum
from rwa.formats.tables.columns import Columns
from rwa.model.frequencies import Band, Grid, itu_band
from rwa.model.names import counted, shown, some
from rwa.model.topology import SLOT_GHZ, GridKind

_WAVELENGTH_FIELDS = (*FREQUENCY_FIELDS, "wavelength", "channel")
MODE_WIDTH = "mode_ghz"  # the field of a width that comes from the row's mode
_FIELDS = (*fields.SLOTS.names, MODE_WIDTH, *_WAVELENGTH_FIELDS)  # the most exact first
_PLACED_BY_FREQUENCY = ("n", "spectrum", "start_thz", "end_thz", *FREQUENCY_FIELDS)
ERROR_GHZ = 1.0  # how far rounding may move a frequency
_NM_ERROR_GHZ = 7.0
_NARROWEST_GHZ = SLOT_GHZ / 2
# Points of a band, as a share of its width from its lower edge.
_LOW = 0.0
_CENTRE = 0.5
_HIGH = 1.0
_Cells = tuple[tuple[str, str], ...]


class _Fact(NamedTuple):
    """What one cell says of a band: the frequency of one of its points, or its width."""

    key: str
    share: float | None  # _LOW, _CENTRE or _HIGH for a frequency, and None for a width
    ghz: float


class _Placement(NamedTuple):
    """A band, with the first and last slot or wavelength that it reaches into."""

    first: int
    last: int
    band: Band


def has_width(row: Row) -> bool:
    """Whether the row gives a band, and not just a wavelength."""
    cells = row.fields
    if _is_band(cells.get("frequency_thz", "")):
        return True
    stated = cells.keys() & {*fields.SLOTS.exact, MODE_WIDTH}
    return any(not values.is_nothing(cells[key]) for key in stated)


def lacks_width(row: Row) -> bool:
    """Whether the row gives at most one point of the spectrum, such as a centre or a first slot."""
    given = {key for key in _FIELDS if not values.is_nothing(row.fields.get(key))}
    points = {_MEANINGS[key][0] if key in _MEANINGS else None for key in given}
    is_range = _is_band(row.fields.get("frequency_thz", ""))
    return len(points) == 1 and None not in points and not is_range


def _is_band(cell: str) -> bool:
    if not cell.replace(".", "").isdigit():
        with suppress(ValueError):
            return any(isinstance(part, Band) and part.width_ghz for part in spectrum(cell))
    return False


def settle_bands(
    draft: Draft, columns: Columns, rows: list[Row], grid: Grid, kind: GridKind
) -> Grid | None:
    """Give each row its `first_slot` and `slots`, or on the fixed grid its `wavelength`.

    On the flexible grid, `band` keeps the frequencies that those slots were rounded from.
    Return the grid that the numbers count on, if the rows give frequencies.
    """
    given = [_take_spectrum_cells(row) for row in rows]
    own_grid = _fitted_grid(set(given), grid) if columns.written_by_rwa else None
    if own_grid is not None and own_grid != grid:
        grid = own_grid
        announce_own_grid(draft.source, grid, "slot")
    reader = _BandReader(columns, grid, kind)
    known: dict[_Cells, _Placement] = {}  # a table has many rows on few bands
    for row, cells in zip(rows, given, strict=True):
        try:
            if cells not in known:
                known[cells] = reader.place(cells)
            first, last, band = known[cells]
        except ValueError as error:
            draft.report(row, [error.args])
            # A valid placeholder keeps later checks from reporting the row again.
            first, last, band = _Placement(1, 1, grid.band(1, 1))
        if kind == "fixed":
            row.fields["wavelength"] = first
        else:
            row.fields.update(first_slot=first, slots=last - first + 1, band=band)
    for notice in reader.notices(known):
        draft.source.notice(notice)
    stated = {key for cells in known for key, _ in cells}
    return None if stated.isdisjoint(_PLACED_BY_FREQUENCY) else grid


def _take_spectrum_cells(row: Row) -> _Cells:
    """Remove from a row, and return, the cells that say where it is in the spectrum."""
    return tuple((key, row.fields.pop(key)) for key in _FIELDS if key in row.fields)


def _fitted_grid(rows: set[_Cells], usual: Grid) -> Grid | None:
    """Return another grid on which every row's slots are at its frequency, if there is one."""
    shifts = set()
    with suppress(KeyError, ValueError, TypeError, InputError):
        for cells in map(dict, rows):
            first = values.whole(cells["first_slot"])
            slots = values.whole(cells["slots"])
            thz = WAVELENGTH_PARSERS["frequency_thz"](cells["frequency_thz"])
            shifts.add(round(thz - usual.band(first, slots).thz, 6))
        if len(shifts) == 1:
            shift = shifts.pop()
            if abs(shift) * 1000 > ERROR_GHZ:
                return Grid(usual.spacing_ghz, round(usual.first_thz + shift, 6))
    return None


class _BandReader:
    """Places rows on the grid. Its methods raise ValueError with the faulty field and the cause."""

    def __init__(self, columns: Columns, grid: Grid, kind: GridKind) -> None:
        self.columns = columns
        self.grid = grid
        self.kind = kind
        self.widened: list[Band] = []

    def place(self, cells: _Cells) -> _Placement:
        quoted = {key: f"{self.columns.heading(key)} {shown(cell)}" for key, cell in cells}
        if MODE_WIDTH in quoted:
            quoted[MODE_WIDTH] = f"its mode's width of {dict(cells)[MODE_WIDTH]}"
        facts = [fact for key, cell in cells for fact in self._facts(key, cell)]
        band, basis = _solve(facts, quoted)
        both = " with ".join(dict.fromkeys(quoted[fact.key] for fact in basis))
        if band.width_ghz <= 0:
            raise ValueError(basis[-1].key, f"{both} runs backwards")
        for fact in facts:
            if not _holds(fact, band):
                cause = f"{quoted[fact.key]} disagrees with {both}, which is {band}"
                raise ValueError(fact.key, f"{cause}; {self._advice(cells)}")
        first, last = self.grid.covering(band, self.kind, ERROR_GHZ)
        cause = self._why_off_grid(first, last)
        if cause:
            raise ValueError(basis[0].key, f"{both} is {band}, which {cause}")
        if self.grid.band(first, last - first + 1).width_ghz > band.width_ghz + 2 * ERROR_GHZ:
            self.widened.append(band)
        return _Placement(first, last, band)

    def _facts(self, key: str, cell: str) -> list[_Fact]:
        if values.is_nothing(cell):
            return []
        try:
            if key == "spectrum" or _is_range(key, cell):
                band = self._range(cell)
                return [_Fact(key, _LOW, band.low_ghz), _Fact(key, _HIGH, band.high_ghz)]
            share, parse = _MEANINGS[key]
            return [_Fact(key, share, parse(cell, self.grid))]
        except ValueError as error:
            raise ValueError(key, f"{self.columns.heading(key)} {error}") from None

    def _range(self, cell: str) -> Band:
        parts = spectrum(cell)
        if len(parts) != 1 or (isinstance(parts[0], Band) and not parts[0].width_ghz):
            raise ValueError(f"must be one range, such as 192.1-192.2 THz, not {shown(cell)}")
        if isinstance(parts[0], Band):
            return parts[0]
        first, last = parts[0]
        return self.grid.band(first, last - first + 1)

    def _advice(self, cells: _Cells) -> str:
        usual = "correct one, or remove its column"
        fitted = _fitted_grid({cells}, self.grid)
        return (
            f"if the table is on another grid, give {grid_flags(fitted)}; or {usual}"
            if fitted
            else usual
        )

    def _why_off_grid(self, first: int, last: int) -> str:
        if first < 1:
            start = f"{self.grid.start_ghz / 1000:.9g} THz"
            return f"starts below the grid's lower edge of {start}; give a lower --first-frequency"
        if self.kind == "fixed" and last > first:
            return (
                f"takes wavelengths {first} to {last} of the fixed grid; give --grid flexible, "
                "or a --first-frequency and --spacing with which it fits one wavelength"
            )
        if last - first >= limits.SLOTS:
            return f"is past the limit of {limits.SLOTS} slots a lightpath"
        return ""

    def notices(self, rows: dict[_Cells, _Placement]) -> list[str]:
        grid = self.grid
        found = []
        if self.kind == "fixed" and rows:
            found.append(
                "gave each lightpath the wavelength that holds its spectrum, with wavelength 1 at "
                f"{grid.first_thz:g} THz and steps of {grid.spacing_ghz:g} GHz"
            )
        elif any("first_slot" not in dict(cells) for cells in rows):
            found.append(
                f"counted slots from {grid.start_ghz / 1000:.9g} THz; --first-frequency and "
                "--spacing set another start"
            )
        if self.kind == "flexible" and self.widened:
            bands = list(dict.fromkeys(self.widened))
            found.append(
                f"widened {counted(len(bands), 'range')} to whole slots: " + some(bands, 3)
            )
        return found


def _is_range(key: str, cell: str) -> bool:
    if key == "slots":
        return any(mark in cell[1:] for mark in ("-", "\u2013", "..", "to"))
    return key == "frequency_thz" and _is_band(cell)


def _solve(facts: list[_Fact], quoted: dict[str, str]) -> tuple[Band, tuple[_Fact, _Fact]]:
    """Return the band that the first two independent facts give, and those two facts."""
    one = next((fact for fact in facts if fact.share is not None), None)
    if one is None or one.share is None:
        cause = "gives only a width; add first_slot, frequency_thz or n"
        raise ValueError(facts[0].key, f"{quoted[facts[0].key]} {cause}")
    other = next((fact for fact in facts if fact.share != one.share), None)
    if other is None:
        raise ValueError(one.key, f"{quoted[one.key]} has no width; add slots, width_ghz or m")
    width = other.ghz
    if other.share is not None:
        width = (other.ghz - one.ghz) / (other.share - one.share)
    low = one.ghz - one.share * width
    return Band(low, low + width), (one, other)


def _holds(fact: _Fact, band: Band) -> bool:
    """Whether a fact is true of a band. Widths agree if they take the same number of slots."""
    if fact.share is None:
        return _slots_in(fact.ghz) == _slots_in(band.width_ghz)
    error = _NM_ERROR_GHZ if fact.key == "wavelength_nm" else ERROR_GHZ
    return abs(band.low_ghz + fact.share * band.width_ghz - fact.ghz) <= error


def _slots_in(ghz: float) -> int:
    return math.ceil((ghz - ERROR_GHZ) / SLOT_GHZ)


def _whole(cell: str, least: int = 1) -> int:
    number = values.whole(cell)
    if not least <= number <= limits.WAVELENGTHS:
        raise ValueError(f"must be from {least:,} to {limits.WAVELENGTHS:,}, not {shown(cell)}")
    return number


def _width(cell: str, _: Grid) -> float:
    ghz = values.number(cell, values.DECIMAL, values.GHZ)
    if ghz < _NARROWEST_GHZ:
        hint = "a number of slots goes under the heading slots"
        raise ValueError(f"must be at least {_NARROWEST_GHZ} GHz, not {shown(cell)}; {hint}")
    return ghz


def _frequency(key: str, cell: str, _: Grid) -> float:
    thz = WAVELENGTH_PARSERS[key](cell)
    if thz is None:
        raise ValueError(f"must be a number, not {shown(cell)}")
    return thz * 1000


def _wavelength(cell: str, grid: Grid) -> float:
    with suppress(ValueError):
        return _frequency("wavelength_nm", cell, grid)
    return grid.thz(_whole(cell)) * 1000


# For each field: the point of the band that it gives (None for the width), and its reader in GHz.
_MEANINGS: dict[str, tuple[float | None, Callable[[Any, Grid], float]]] = {
    "first_slot": (_LOW, lambda cell, grid: grid.band(_whole(cell), 1).low_ghz),
    "last_slot": (_HIGH, lambda cell, grid: grid.band(_whole(cell), 1).high_ghz),
    **dict.fromkeys(("slots", "m"), (None, lambda cell, _: _whole(cell) * SLOT_GHZ)),
    "n": (_CENTRE, lambda cell, _: itu_band(_whole(cell, -limits.WAVELENGTHS), 0).low_ghz),
    **dict.fromkeys(("width_ghz", MODE_WIDTH), (None, _width)),
    "start_thz": (_LOW, partial(_frequency, "frequency_thz")),
    "end_thz": (_HIGH, partial(_frequency, "frequency_thz")),
    **{key: (_CENTRE, partial(_frequency, key)) for key in FREQUENCY_FIELDS},
    **dict.fromkeys(("wavelength", "channel"), (_CENTRE, _wavelength)),
}
