"""The entries of `moves` in a plan's JSON."""

from typing import Any

from rwa.formats.draft import Draft, Row
from rwa.formats.json_tree import objects
from rwa.formats.plans.lightpaths import Routes, origin, parse_name, parse_position
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.formats.values import described
from rwa.model import Lightpath, Move, Plan
from rwa.model.moves import key_of, steps_of
from rwa.model.plan import Position

_NAME = ("trunk", "demand", "unit", "role", "segment")
_POSITION = ("wavelength", "first_slot", "path", "links", "fibres")


def move_entries(plan: Plan) -> list[dict[str, Any]]:
    trunks = {one.trunk for one in plan.lightpaths}
    start = "first_slot" if plan.grid == "flexible" else "wavelength"
    entries = []
    for move in plan.moves:
        entry: dict[str, Any] = {"trunk": move.demand} if move.demand in trunks else {}
        entry.update(demand=move.demand, unit=move.unit, role=move.role, segment=move.segment)
        if move.old:
            entry["from"] = _position_entry(move.old, start)
        entry["to"] = _position_entry(move.to, start)
        entries.append(entry)
    steps = steps_of(plan)
    if len(steps) == len(entries):  # otherwise some move names no lit lightpath
        for entry, step in zip(entries, steps, strict=True):
            entry["highest"] = step.highest
    return entries


def _position_entry(position: Position, start: str) -> dict[str, Any]:
    entry = {start: position.wavelength, "path": position.path, "links": position.links}
    if position.fibres:
        entry["fibres"] = position.fibres
    return entry


def read_moves(
    source: Source, tree: Record, routes: Routes, lightpaths: tuple[Lightpath, ...]
) -> tuple[Move, ...]:
    """Read the moves as they stand. The `lightpaths` give a direction to bare lists of links."""
    draft = Draft(source)
    entries = objects(source, tree, "moves")
    starts = {key_of(one): one.path[0] for one in lightpaths if entries and one.path}
    moves = []
    for number, entry in enumerate(entries, 1):
        row = _row(entry, _NAME, f"moves entry {number}")
        entry.taken.add("highest")  # it follows from the rest
        key = parse_name(draft, row)
        start = starts.get(key) if key else None
        if entry.get("to") is None:
            draft.report(row, [("to", "to is missing")])
        to, old = (_position(draft, entry, side, row, routes, start) for side in ("to", "from"))
        if key and to:
            moves.append(Move(*key, to, old, origin(source, row)))
    routes.announce(source)
    source.check()
    return tuple(moves)


def _position(
    draft: Draft, entry: Record, side: str, row: Row, routes: Routes, start: str | None
) -> Position | None:
    value = entry.get(side)
    if isinstance(value, Record):
        return parse_position(draft, _row(value, _POSITION, f"{row.label}, {side}"), routes, start)
    if value is not None:
        draft.report(row, [(side, f"{side} must be an object, not {described(value)}")])
    return None


def _row(entry: Record, keys: tuple[str, ...], label: str) -> Row:
    return Row({key: entry[key] for key in keys if key in entry}, entry.line, label)
