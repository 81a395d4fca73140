"""From the raw rows of any equipment file to checked `Equipment`."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rwa import limits
from rwa.formats import money, values
from rwa.formats.draft import Draft, Ids, Parsers, Row
from rwa.model import Equipment, Mode
from rwa.model.names import shown, some
from rwa.model.topology import SLOT_GHZ
from rwa.model.validate import mode_faults, number_fault


def build_equipment(draft: Draft, rows: list[Row]) -> Equipment:
    """The margin is in the draft's settings, or else the same in every row that gives one."""
    source = draft.source
    if len(rows) > limits.MODES:
        raise source.fatal(limits.exceeded("the equipment", limits.MODES, "modes"))
    if not rows and not source.problems:
        source.fault("there are no modes", draft.settings.line)
    ids = Ids(draft, "mode")
    modes = tuple(mode for row in rows if (mode := _mode(draft, row, ids)))
    margin_db = _margin(draft, [draft.settings, *rows])
    _check_currencies(draft, rows)
    source.check()
    _announce_default_costs(draft, rows)
    _announce_unlimited(draft, modes)
    if margin_db and all(mode.min_gsnr_db is None for mode in modes):
        source.notice("margin_db has no effect, since no mode has a min_gsnr_db")
    return Equipment(modes, margin_db)


def _check_currencies(draft: Draft, rows: list[Row]) -> None:
    first = None
    for row in rows:
        for currency in sorted(money.currencies(row.fields.get("cost")))[:1]:
            first = first or currency
            if currency != first:
                cause = f"cost {shown(row.fields['cost'])} is not in {first.upper()} as those above"
                draft.report(row, [("cost", f"{cause}; give all prices in one currency")])


def _announce_default_costs(draft: Draft, rows: list[Row]) -> None:
    """A mode may leave out the key `cost`, where costs are relative to that of a basic mode."""
    unpriced = [row.fields["id"] for row in rows if values.is_nothing(row.fields.get("cost"))]
    if 0 < len(unpriced) < len(rows):
        draft.source.notice(
            f"took the default cost of {Mode.cost:g} for {some(unpriced)}, "
            "although other modes state theirs"
        )


def _announce_unlimited(draft: Draft, modes: tuple[Mode, ...]) -> None:
    unlimited = [mode.id for mode in modes if mode.max_km is None and mode.min_gsnr_db is None]
    if 0 < len(unlimited) < len(modes):
        draft.source.notice(
            f"no max_km or min_gsnr_db limits {some(unlimited)}, which may be lit over any "
            "length, although other modes have a limit"
        )


def _limit(value: Any, parse: Callable[[Any], float | None]) -> float | None:
    """An unknown limit must not pass for no limit."""
    if values.is_unknown(value):
        raise ValueError(
            f"must be a number, not {shown(value)}; give the figure, or leave it empty if this "
            "mode has no such limit"
        )
    return parse(value)


def _decibels(value: Any) -> float | None:
    """A margin is never unknown, so NaN is an error here."""
    return values.number(value) if values.is_nan(value) else values.decibels(value)


def _parsers(marks: values.Marks) -> Parsers:
    return {
        "id": values.name,
        "gbps": partial(values.number, marks=marks, units=values.GBPS),
        "ghz": partial(values.number, marks=marks, units=values.GHZ),
        "slots": partial(values.slot_count, marks=marks),
        "max_km": partial(_limit, parse=partial(values.length, marks=marks)),
        "min_gsnr_db": partial(_limit, parse=values.decibels),
        "cost": partial(money.price, marks=marks),
    }


def _mode(draft: Draft, row: Row, ids: Ids) -> Mode | None:
    parsed = draft.parse(row, _parsers(draft.marks))
    if (slots := parsed.pop("slots", None)) is not None:
        if cause := number_fault("slots", slots):
            draft.report(row, [("slots", cause)])
            return None
        parsed.setdefault("ghz", slots * SLOT_GHZ)
    if not draft.require(row, parsed, "id", "gbps", "ghz"):
        return None
    ids.assign(row, parsed)
    mode = Mode(**parsed)
    draft.report(row, faults := list(mode_faults(mode)))
    if not faults and slots not in (None, mode.slots):
        cause = f"slots is {slots}, but {mode.ghz:g} GHz takes {mode.slots} of {SLOT_GHZ} GHz"
        draft.report(row, [("slots", cause)])
    return mode


def _margin(draft: Draft, rows: list[Row]) -> float:
    parsers = {"margin_db": _decibels}
    first = None
    for row in rows:
        if (margin := draft.parse(row, parsers).get("margin_db")) is None:
            continue
        first = margin if first is None else first
        cause = number_fault("margin_db", margin)
        if margin != first:
            cause = (
                f"margin_db is one figure for all modes, but is {margin:g} here and {first:g} "
                "above; add the difference to this mode's min_gsnr_db"
            )
        draft.report(row, [("margin_db", cause)] if cause else [])
    return first or 0.0
