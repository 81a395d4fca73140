"""Plans as JSON, `rwa-plan/1` to `rwa-plan/3`. The keys are the fields of `rwa.model.plan`."""

import json
from collections.abc import Callable
from dataclasses import MISSING, fields
from functools import cache
from itertools import islice
from typing import Any, Literal, get_args, get_origin, get_type_hints

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.json_tree import objects, parse_records
from rwa.formats.lines import Line, line_of
from rwa.formats.plans import services
from rwa.formats.plans.chains import find_chains, number_units
from rwa.formats.plans.lightpaths import (
    FIELDS,
    Routes,
    grid_of,
    origin,
    parse_lightpaths,
    summarise,
    with_restoration,
)
from rwa.formats.plans.move_entries import move_entries, read_moves
from rwa.formats.plans.versions import FORMATS, figures, format_of, is_extended, lists_moves, stated
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import Blocked, Lightpath, Plan, Restoration, Service, Topology, Weight
from rwa.model.names import shown
from rwa.model.plan import SitePrices
from rwa.model.trunks import Trunk, trunks_of

_LIGHTPATH_LISTS = ("lightpaths", "unlisted")
_SERVICE_LISTS = ("services", "unlisted_services")
_OTHER_LISTS = ("trunks", "blocked", "layers", "stages", "modes", "moves")
_ROW_LISTS = (*_LIGHTPATH_LISTS, *_SERVICE_LISTS, *_OTHER_LISTS)
_PROOF_LISTS = ("site_prices", "failures")  # in the certificate
_Prices = tuple[tuple[str, int], ...]  # in JSON, an object with a key for each site


class _BadValue(ValueError):
    """A value that does not fit its field, with the line of its key."""

    def __init__(self, cause: str, line: Line) -> None:
        super().__init__(cause)
        self.line = line


def plan_to_json(plan: Plan) -> str:
    """Return the plan as JSON with one lightpath a line. Equal plans give equal text."""
    encode = json.JSONEncoder(default=_members, allow_nan=False).encode
    extended = is_extended(plan)

    def in_rows(items: Any, indent: str = "  ") -> str:
        rows = ",".join(f"\n{indent}  {encode(item)}" for item in items)
        return f"[{rows}\n{indent}]" if rows else "[]"

    def failure(one: Restoration) -> str:
        entries = (_restored_entry(lightpath, extended) for lightpath in one.lightpaths)
        name = f'"kind": {encode(one.kind)}, "id": {encode(one.id)}'
        lightpaths = f'"lightpaths": {in_rows(entries, "    ")}'
        return f'    {{{name}, {lightpaths}, "unrestorable": {encode(one.unrestorable)}}}'

    def member(key: str, value: Any) -> str:
        if key in _ROW_LISTS and value:
            return f'  "{key}": {in_rows(value)}'
        if key == "restoration" and value:
            return f'  "{key}": [\n' + ",\n".join(map(failure, value)) + "\n  ]"
        if key == "certificate" and value:
            texts = {
                name: in_rows(part) if name in _PROOF_LISTS else encode(part)
                for name, part in stated(value).items()
            }
            joined = ", ".join(f'"{name}": {text}' for name, text in texts.items())
            return f'  "{key}": {{{joined}}}'
        return f'  "{key}": {encode(value)}'

    always: tuple[str, ...] = ("services", "switch_cost") if plan.groomed else ()
    if plan.restores:
        always += ("restoration",)
    members = {"format": format_of(plan), **stated(plan, always), "summary": figures(plan)}
    if plan.groomed:
        members["trunks"] = [_trunk_entry(trunk) for trunk in trunks_of(plan).values()]
    if lists_moves(plan):
        members["moves"] = move_entries(plan)
    for key in _LIGHTPATH_LISTS:
        members[key] = [lightpath_entry(lightpath, extended) for lightpath in members[key]]
    return "{\n" + ",\n".join(member(*pair) for pair in members.items()) + "\n}\n"


def lightpath_entry(one: Lightpath, extended: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {"demand": one.demand, "unit": one.unit, "role": one.role}
    if one.trunk is not None:
        entry = {"trunk": one.trunk, **entry}
    if extended:
        entry.update(segment=one.segment, mode=one.mode, carries=one.carries)
    if one.slots is None:
        entry["wavelength"] = one.wavelength
    else:
        entry.update(first_slot=one.first_slot, slots=one.slots)
    entry.update(path=one.path, links=one.links, km=one.km)
    if extended:
        entry["margin_db"] = one.margin_db
    if one.fibres:
        entry["fibres"] = one.fibres
    if one.existing:
        entry["existing"] = one.existing
    if one.pinned:
        entry["pinned"] = one.pinned
    return entry


def _restored_entry(one: Lightpath, extended: bool) -> dict[str, Any]:
    """It always states its segment, and has no role, since none is a backup."""
    entry = lightpath_entry(one, extended)
    del entry["role"]
    name = {key: entry[key] for key in ("trunk", "demand", "unit") if key in entry}
    return name | {"segment": one.segment} | entry


def _trunk_entry(trunk: Trunk) -> dict[str, Any]:
    """Return what follows from a trunk's lightpaths and services. It is not read back."""
    path = trunk.paths[0].path
    return {
        "id": trunk.id,
        "source": "".join(path[:1]),
        "target": "".join(path[-1:]),
        "gbps": trunk.gbps,
        "load_gbps": trunk.load_gbps,
        "clients": trunk.clients,
    }


def _members(record: Any) -> Any:
    if hasattr(record, "item"):  # a NumPy scalar
        return record.item()
    members = stated(record)
    if isinstance(record, Weight) and record.tail is None:
        del members["tail"]
    elif isinstance(record, SitePrices):
        members["prices"] = dict(record.prices)
    elif isinstance(record, Service):
        del members["origin"]
        if not record.existing:
            del members["existing"]
    return members


def read_plan(source: Source, topology: Topology | None) -> Plan:
    """Read a plan as it stands, right or wrong: judging it is for `rwa.checking`."""
    tree = parse_records(source)
    if not isinstance(tree, Record) or "lightpaths" not in tree:
        raise source.fatal('this is not a plan: it has no "lightpaths"', 1)
    if tree.get("format", FORMATS[0]) not in FORMATS:
        known = f"{FORMATS[0]} to {FORMATS[-1]}"
        cause = f"the format is {shown(tree['format'])}; this version reads {known}"
        raise source.fatal(cause, line_of(tree.line, "format"))
    routes = Routes(topology)
    parts: dict[str, Any] = {k: _lightpaths(source, tree, k, routes) for k in _LIGHTPATH_LISTS}
    for key in _SERVICE_LISTS:
        parts[key] = _services(source, tree, key)
    parts["moves"] = read_moves(source, tree, routes, parts["lightpaths"])
    _dismiss_trunks(source, tree)
    tree.setdefault("direction", "duplex")
    try:
        parts["restoration"] = _restoration(source, tree, routes)
        _settle_grid(tree, parts["lightpaths"] + parts["unlisted"])
        _complete_summary(tree, parts)
        plan = _record(Plan, tree, parts)
    except _BadValue as error:
        raise source.fatal(str(error), error.line) from None
    source.announce_unused()
    if plan.restoration and "summary" not in tree:
        return with_restoration(plan, plan.restoration)
    return plan


def _settle_grid(tree: Record, lit: tuple[Lightpath, ...]) -> None:
    """Set the grid of a plan that does not name one, by whether it has slots."""
    summary = tree.get("summary")
    has_figure = isinstance(summary, dict) and summary.get("highest_slot") is not None
    if tree.get("grid") is None:
        tree["grid"] = "flexible" if has_figure and not lit else grid_of(lit)
    elif tree["grid"] == "fixed" and grid_of(lit) != "fixed":
        cause = "grid is 'fixed', but lightpaths have first_slot and slots; correct one"
        raise _BadValue(cause, line_of(tree.line, "grid"))


def _complete_summary(tree: Record, parts: dict[str, Any]) -> None:
    """Compute the summary if it is absent, or just its `wavelengths` on the flexible grid."""
    summary = tree.get("summary")
    grid = tree["grid"]
    if "summary" not in tree:
        blocked = _member(tree, "blocked", _decoder(tuple[Blocked, ...] | None)) or ()
        parts["summary"] = summarise(parts["lightpaths"], blocked, grid, parts["services"])
    elif grid == "flexible" and isinstance(summary, dict) and summary.get("wavelengths") is None:
        summary["wavelengths"] = summarise(parts["lightpaths"], (), grid).wavelengths


def _lightpaths(source: Source, tree: Record, key: str, routes: Routes) -> tuple[Lightpath, ...]:
    rows = _rows(source, tree, key, FIELDS)
    parsed = parse_lightpaths(Draft(source), rows, routes)
    source.check()
    return _numbered(source, rows, parsed)


def _restoration(source: Source, tree: Record, routes: Routes) -> tuple[Restoration, ...]:
    failures = objects(source, tree, "restoration")
    draft = Draft(source)
    groups = [
        _rows(source, failure, "lightpaths", FIELDS, f"restoration entry {number}, ")
        for number, failure in enumerate(failures, 1)
    ]
    rows = [row for group in groups for row in group]
    parsed = parse_lightpaths(draft, rows, routes) if rows else []
    for row, entry in zip(rows, parsed, strict=True):
        draft.require(row, entry, "demand")
    source.check()
    entries = iter(parsed)
    restoration = []
    for number, (failure, group) in enumerate(zip(failures, groups, strict=True), 1):
        lightpaths = _numbered(source, group, list(islice(entries, len(group))))
        try:
            restoration.append(_record(Restoration, failure, {"lightpaths": lightpaths}))
        except _BadValue as error:
            raise _BadValue(f"restoration entry {number}: {error}", error.line) from None
    return tuple(restoration)


def _numbered(
    source: Source, rows: list[Row], parsed: list[dict[str, Any]]
) -> tuple[Lightpath, ...]:
    """Return the lightpaths, with a demand and a unit for those that name none."""
    if not all("demand" in entry and "unit" in entry for entry in parsed):
        number_units(find_chains(parsed))
    return tuple(
        Lightpath(**entry, origin=origin(source, row))
        for row, entry in zip(rows, parsed, strict=True)
    )


def _services(source: Source, tree: Record, key: str) -> tuple[Service, ...]:
    parsed = services.parse_services(Draft(source), _rows(source, tree, key, services.FIELDS))
    source.check()
    return tuple(service for _, service in parsed)


def _dismiss_trunks(source: Source, tree: Record) -> None:
    """The list of trunks only repeats what the lightpaths and the services say."""
    for entry in objects(source, tree, "trunks"):
        entry.dismiss()


def _rows(source: Source, tree: Record, key: str, known: set[str], within: str = "") -> list[Row]:
    rows = []
    for number, entry in enumerate(objects(source, tree, key), 1):
        entry.taken = known  # shared, so that a large plan does not hold a set for each entry
        rows.append(Row(dict(entry), entry.line, f"{within}{key} entry {number}"))
    return rows


def _record(kind: Any, tree: Any, ready: dict[str, Any]) -> Any:
    """Return a dataclass from a JSON object. Keys that later versions may add only get a notice."""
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
        raise _BadValue(cause, getattr(error, "line", line_of(tree.line, key))) from None


@cache
def _layout(kind: Any) -> list[tuple[str, Callable[[Any], Any], bool]]:
    """Return the name and the decoder of each field of a dataclass, and whether it is required."""
    hints = get_type_hints(kind)
    layout = []
    for field in fields(kind):
        required = field.default is MISSING and field.default_factory is MISSING
        layout.append((field.name, _decoder(hints[field.name]), required))
    return layout


def _decoder(hint: Any) -> Callable[[Any], Any]:
    """Return the function that checks and converts a JSON value for a field of this type."""
    if hint == _Prices:
        return _prices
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


def _prices(tree: Any) -> _Prices:
    _expect(tree, isinstance(tree, Record), "an object")
    return tuple((site, _member(tree, site, _SCALARS[int])) for site in tree)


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
