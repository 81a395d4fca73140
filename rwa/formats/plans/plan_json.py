"""Plans as JSON, in the format `rwa-plan/1`. Its keys are the fields of `rwa.model.plan`."""

import json
from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import cache
from typing import Any, Literal, get_args, get_origin, get_type_hints

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.json_tree import objects, parse_records
from rwa.formats.lines import Line, line_of
from rwa.formats.plans.lightpaths import (
    FIELDS,
    Routes,
    number_units,
    origin,
    parse_lightpaths,
    summarise,
)
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import (
    Blocked,
    Certificate,
    Lightpath,
    Plan,
    Settings,
    Stage,
    Summary,
    Topology,
    Weight,
)
from rwa.model.names import shown

FORMAT = "rwa-plan/1"
_FIRST_LATER = {
    Lightpath: "segment",
    Summary: "transceivers",
    Stage: "cost",
    Certificate: "weights_at_cost",
    Settings: "grid",
    Plan: "modes",
}
_ROW_LISTS = ("lightpaths", "blocked", "unlisted", "layers", "stages")


class _Misfit(ValueError):
    """A value that does not fit its field, with the line of its key."""

    def __init__(self, cause: str, line: Line) -> None:
        super().__init__(cause)
        self.line = line


def plan_to_json(plan: Plan) -> str:
    """The plan with one lightpath a line. Equal plans give equal text."""
    encode = json.JSONEncoder(default=_members, allow_nan=False).encode

    def member(key: str, value: Any) -> str:
        if key in _ROW_LISTS and value:
            return f'  "{key}": [\n    ' + ",\n    ".join(map(encode, value)) + "\n  ]"
        return f'  "{key}": {encode(value)}'

    members = {"format": FORMAT, **_members(plan)}
    return "{\n" + ",\n".join(member(*pair) for pair in members.items()) + "\n}\n"


def _members(record: Any) -> Any:
    if hasattr(record, "item"):  # a NumPy scalar
        return record.item()
    members = dict(vars(record))
    members.pop("origin", None)
    kind: Any = type(record)
    for name, default in _later_fields(kind):
        if members[name] == default:
            del members[name]
    if isinstance(record, Lightpath) and not record.existing:
        del members["existing"]
    if isinstance(record, Weight) and record.tail is None:
        del members["tail"]
    return members


@cache
def _later_fields(kind: Any) -> list[tuple[str, Any]]:
    """The fields that are written only where they differ from their defaults."""
    own = [(f.name, f.default) for f in fields(kind) if f.name != "origin"]
    names = [name for name, _ in own]
    return own[names.index(_FIRST_LATER[kind]) :] if kind in _FIRST_LATER else []


def read_plan(source: Source, topology: Topology | None) -> Plan:
    """Read a plan as it stands, right or wrong: judging it is for `rwa.checking`."""
    tree = parse_records(source)
    if not isinstance(tree, Record) or "lightpaths" not in tree:
        raise source.fatal('this is not a plan: it has no "lightpaths"', 1)
    if tree.get("format", FORMAT) != FORMAT:
        cause = f"the format is {shown(tree['format'])}; this version reads {FORMAT}"
        raise source.fatal(cause, line_of(tree.line, "format"))
    routes = Routes(topology)
    parts: dict[str, Any] = {
        key: _lightpaths(source, tree, key, routes) for key in ("lightpaths", "unlisted")
    }
    tree.setdefault("direction", "duplex")
    try:
        if "summary" not in tree:
            blocked = _member(tree, "blocked", _decoder(tuple[Blocked, ...] | None)) or ()
            parts["summary"] = summarise(parts["lightpaths"], blocked)
        plan = _record(Plan, tree, parts)
    except _Misfit as error:
        raise source.fatal(str(error), error.line) from None
    source.announce_unused()
    return plan


def _lightpaths(source: Source, tree: Record, key: str, routes: Routes) -> tuple[Lightpath, ...]:
    rows = []
    for number, entry in enumerate(objects(source, tree, key), 1):
        entry.taken = FIELDS  # shared, so that a large plan does not hold a set for each entry
        rows.append(Row(dict(entry), entry.line, f"{key} entry {number}"))
    parsed = parse_lightpaths(Draft(source), rows, routes)
    source.check()
    number_units(parsed)
    return tuple(
        Lightpath(**entry, origin=origin(source, row))
        for row, entry in zip(rows, parsed, strict=True)
    )


def _record(kind: Any, tree: Any, ready: dict[str, Any]) -> Any:
    """A dataclass from a JSON object. Keys that later versions may add only get a notice."""
    _expect(tree, isinstance(tree, Record), "an object")
    for key, decode, required in _layout(kind):
        if key not in ready and (required or tree.get(key) is not None):
            ready[key] = _member(tree, key, decode)
    return kind(**ready)


def _member(tree: Record, key: str, decode: Callable[[Any], Any]) -> Any:
    try:
        return decode(tree.get(key))
    except ValueError as error:
        cause = f"{key} {error}" if key in tree else f"{key} is missing"
        raise _Misfit(cause, getattr(error, "line", line_of(tree.line, key))) from None


@cache
def _layout(kind: Any) -> list[tuple[str, Callable[[Any], Any], bool]]:
    hints = get_type_hints(kind)
    return [
        (f.name, _decoder(hints[f.name]), f.default is MISSING and f.default_factory is MISSING)
        for f in fields(kind)
    ]


def _decoder(hint: Any) -> Callable[[Any], Any]:
    """The function that checks and converts a JSON value for a field of this type."""
    options = get_args(hint)
    if type(None) in options:
        inner = _decoder(options[0])
        return lambda value: None if value is None or value != value else inner(value)  # NaN too
    if get_origin(hint) is tuple:
        item = _decoder(options[0])
        return lambda value: tuple(map(item, _expect(value, isinstance(value, list), "a list")))
    if get_origin(hint) is Literal:
        return lambda value: _expect(value, value in options, " or ".join(options))
    return _SCALARS.get(hint) or (lambda value: _record(hint, value, {}))


def _expect(value: Any, holds: bool, wanted: str) -> Any:
    if not holds:
        raise ValueError(f"must be {wanted}, not {shown(value)}")
    return value


def _number(value: Any) -> Any:
    return _expect(value, type(value) in (int, float), "a number")


_SCALARS: dict[Any, Callable[[Any], Any]] = {
    bool: lambda value: _expect(value, isinstance(value, bool), "true or false"),
    int: lambda value: values.whole(_number(value)),
    float: lambda value: values.number(_number(value)),
    str: lambda value: str(_expect(value, type(value) in (str, int), "text")),
}
