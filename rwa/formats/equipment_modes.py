"""From the raw rows of any equipment file to checked `Equipment`."""

from functools import partial
from typing import Any

from rwa import limits
from rwa.formats import values
from rwa.formats.draft import Draft, Ids, Parsers, Row
from rwa.model import Equipment, Mode
from rwa.model.topology import SLOT_GHZ
from rwa.model.validate import mode_faults, number_fault

_DB = {"db": 1.0}
_CURRENCIES = "$\u20ac\u00a3\u00a5 \u00a0"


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
    source.check()
    if margin_db and all(mode.min_gsnr_db is None for mode in modes):
        source.notice("margin_db has no effect, since no mode has a min_gsnr_db")
    return Equipment(modes, margin_db)


def _parsers(marks: values.Marks) -> Parsers:
    def cost(value: Any) -> Any:
        return values.number(value.strip(_CURRENCIES) if isinstance(value, str) else value, marks)

    return {
        "id": values.name,
        "gbps": partial(values.number, marks=marks, units=values.GBPS),
        "ghz": partial(values.number, marks=marks, units=values.GHZ),
        "slots": partial(values.whole, marks=marks),
        "max_km": partial(values.length, marks=marks),
        "min_gsnr_db": partial(values.number, marks=values.DECIMAL, units=_DB),
        "cost": cost,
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
    parsers = {"margin_db": partial(values.number, marks=values.DECIMAL, units=_DB)}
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
