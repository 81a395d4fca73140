"""The mode and the width of inventory rows that leave them out, from what else the row says."""

from contextlib import suppress
from typing import NamedTuple

from rwa.formats import values
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.fields import MODE
from rwa.formats.plans.bands import MODE_WIDTH, lacks_width
from rwa.formats.source import Source
from rwa.formats.tables.cells import as_amount, as_name, is_number
from rwa.formats.tables.columns import Columns
from rwa.formats.tables.likeness import Likeness
from rwa.formats.tables.spare_columns import spare_columns
from rwa.formats.tables.units import BAUD, cell_unit, split_heading, unit_named
from rwa.model import Demands, Equipment, Mode
from rwa.model.frequencies import Grid
from rwa.model.names import counted, shown, some
from rwa.model.topology import GridKind

_RATE = Likeness(
    "gbps",
    names="rate linerate bitrate datarate speed capacity",
    hints="bandwidth bw",
    qualifiers="line data bit channel",
    never="baud symbol client",
)
_WIDTHS = ("slots", "m", "width_ghz", "last_slot", "end_thz", "spectrum")
_HINTS = "mode_hints"  # the field of a row that holds its `_Hint`s


class _Hint(NamedTuple):
    """A cell in an unused column that names a mode, or the rate of one."""

    column: int
    ghz: float
    cause: str


def find_mode_column(columns: Columns, equipment: Equipment) -> None:
    """With no column `mode`, take one whose cells all name modes, or else one of line rates."""
    _take_chosen_rate(columns)
    if columns.has("mode", "gbps"):
        return
    names = Names(equipment.by_id)
    spare = list(spare_columns(columns))
    for column, _, sample in spare:
        if all(names.matches(as_name(cell)) and not is_number(cell) for cell in sample.cells):
            columns.assign(column, "mode")
            columns.inferred.add(column)
            return
    for column, _, sample in spare:
        if _RATE.match(sample) == "certain" and not columns.has("gbps"):
            columns.assign(column, "gbps", sample.unit)
            columns.inferred.add(column)


def _take_chosen_rate(columns: Columns) -> None:
    """Take the column that `--column` names as the rate, from which a row's mode is found."""
    for column in range(columns.width):
        heading = columns.name(column)
        choice = columns.table.choice_for(heading)
        if choice and column not in columns.chosen and MODE.find(choice.name) == "gbps":
            unit = unit_named(choice.unit) or choice.unit or split_heading(heading).unit
            columns.assign(column, "gbps", unit)
            columns.chosen[column] = choice


def _note_hints(columns: Columns, rows: list[Row], equipment: Equipment) -> None:
    """Note the modes that unused columns suggest for the rows with no known mode and no width."""
    modeless = (row for row in rows if row.fields.get("mode") not in equipment.by_id)
    bare = {row.line: row for row in modeless if lacks_width(row) and "gbps" not in row.fields}
    if not bare:
        return
    names = Names(equipment.by_id)
    lines = [line for line, _ in columns.table.rows[columns.start :]]
    for column, heading, sample in spare_columns(columns):
        if sample.is_remark:
            continue
        unit = split_heading(sample.heading).unit
        for line, cell in zip(lines, columns.cells_of(column), strict=True):
            if line not in bare or not cell:
                continue
            field, modes = _modes_meant(cell, unit, names, equipment)
            if modes:
                widest = max(modes, key=lambda mode: mode.ghz)
                cause = (
                    f"{shown(cell)} in the column {shown(heading)} looks like the mode "
                    f"{widest.id}, which is {_width(widest)} wide, and this row has no width; give "
                    f"{columns.flag(column, field)} to read it, or {columns.flag(column)} to take "
                    "the grid spacing as the width"
                )
                hint = _Hint(column, widest.ghz, columns.table.placed(cause))
                bare[line].fields.setdefault(_HINTS, []).append(hint)


def _modes_meant(
    cell: str, unit: str, names: Names, equipment: Equipment
) -> tuple[str, list[Mode]]:
    """Return the field as which a cell would name modes, and the modes that it may stand for."""
    named = [] if is_number(cell) else names.matches(as_name(cell))
    if named:
        return "mode", [equipment.by_id[name] for name in named]
    if (cell_unit(cell) or unit) in values.GBPS:
        with suppress(ValueError):
            gbps = values.number(as_amount(cell, values.GBPS, unit), units=values.GBPS)
            return "gbps", [mode for mode in equipment.modes if mode.gbps == gbps]
    return "", []


def _refuse_wide_hints(source: Source, rows: list[Row], grid: Grid) -> None:
    """Report each unused column that suggests a mode wider than the spacing, once."""
    named = set()
    for row in rows:
        for hint in row.fields.pop(_HINTS, ()):
            if hint.ghz > grid.spacing_ghz and hint.column not in named:
                source.fault(hint.cause, row.line)
                named.add(hint.column)


def settle_modes(
    draft: Draft, columns: Columns, rows: list[Row], equipment: Equipment, demands: Demands | None
) -> None:
    """Spell each row's mode as the equipment does, or find it from the row's rate."""
    listed = Names(demands.by_id if demands else (), numeric=True)
    names = Names(equipment.by_id)
    unmatched = []
    for row in rows:
        if "mode" in row.fields:
            row.fields["mode"] = names.resolve(row.fields["mode"])
            if row.fields["mode"] not in equipment.by_id and "gbps" in row.fields:
                _take_width_from_rate(row, equipment)
        elif "gbps" in row.fields:
            modes = _modes_at_rate(row, equipment)
            if len(modes) == 1:
                row.fields["mode"] = modes[0].id
            elif not modes:
                unmatched.append(row.fields["gbps"])
            elif _may_serve(row, listed) or (lacks_width(row) and _differ_in_width(modes)):
                draft.report(row, [("gbps", _several_modes(columns, row, modes))])
            elif lacks_width(row):
                row.fields[MODE_WIDTH] = _width(modes[0])
    _note_hints(columns, rows, equipment)
    names.announce(draft.source)
    if unmatched:
        draft.source.notice(f"no mode has the rate {some(dict.fromkeys(unmatched))}")


def _take_width_from_rate(row: Row, equipment: Equipment) -> None:
    """A mode that the equipment lacks is taken to be as wide as the widest at its rate."""
    modes = _modes_at_rate(row, equipment) if lacks_width(row) else []
    if modes:
        row.fields[MODE_WIDTH] = _width(max(modes, key=lambda mode: mode.ghz))


def _may_serve(row: Row, listed: Names) -> bool:
    """Whether the row may count toward a demand, so that its mode's cost matters."""
    name = row.fields.get("demand")
    return bool(listed.known) and (name is None or listed.resolve(name) in listed.known)


def _differ_in_width(modes: list[Mode]) -> bool:
    return len({mode.ghz for mode in modes}) > 1


def _width(mode: Mode) -> str:
    return f"{mode.ghz:g} GHz"


def _modes_at_rate(row: Row, equipment: Equipment) -> list[Mode]:
    """Return the modes that have the row's rate, or just those with its width too, if any."""
    modes = []
    with suppress(ValueError):
        gbps = values.number(row.fields["gbps"], units=values.GBPS)
        modes = [mode for mode in equipment.modes if mode.gbps == gbps]
        ghz = values.number(row.fields.get("width_ghz"), values.DECIMAL, values.GHZ)
        return [mode for mode in modes if mode.ghz == ghz] or modes
    return modes


def _several_modes(columns: Columns, row: Row, modes: list[Mode]) -> str:
    column = columns.giving("gbps")[0]
    return (
        f"{columns.name(column)} {shown(row.fields['gbps'])} fits the modes "
        f"{some(mode.id for mode in modes)}; add a column mode, or give {columns.flag(column)} "
        "to take the cheapest mode that works"
    )


def take_widths_from_modes(
    source: Source, rows: list[Row], equipment: Equipment, kind: GridKind, grid: Grid
) -> None:
    """Give rows with no width that of their mode, unless it fits one fixed-grid wavelength."""
    _refuse_wide_hints(source, rows, grid)
    count = 0
    for row in rows:
        mode = equipment.by_id.get(row.fields.get("mode", ""))
        if mode is None or (kind == "fixed" and mode.ghz <= grid.spacing_ghz):
            continue
        if lacks_width(row):
            row.fields[MODE_WIDTH] = _width(mode)
            count += 1
    if count:
        source.notice(f"took the width from the mode for {counted(count, 'row')} with no width")


def refuse_wide_signals(source: Source, columns: Columns, grid: Grid) -> None:
    """Refuse a table with no widths if it has symbol rates that are too high for the spacing."""
    if columns.has(*_WIDTHS):
        return
    for column, heading, sample in spare_columns(columns):
        is_baud = sample.unit in BAUD or sample.says("baud baudrate symbol")
        if is_baud and max(sample.numbers, default=0) > grid.spacing_ghz:
            cause = (
                f"the column {shown(heading)} shows signals that are wider than the spacing of "
                f"{grid.spacing_ghz:g} GHz, and no column gives their width; add width_ghz, "
                f"add mode and --equipment, or give {columns.flag(column)}"
            )
            columns.table.fault(source, columns.line, column, cause)
