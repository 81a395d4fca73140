"""The rows of a table that list the moves of a plan, one step a row."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from rwa.formats import fields
from rwa.formats.draft import Draft, Names, Parsers, Row
from rwa.formats.lines import Line
from rwa.formats.plans.layouts import MOVE
from rwa.formats.plans.lightpaths import from_one, name_in, origin, position_in
from rwa.formats.tables.columns import Columns
from rwa.model import Lightpath, Move, Plan
from rwa.model.moves import key_of
from rwa.model.names import shown
from rwa.model.plan import Position

_STEP: Parsers = {"step": from_one}
_IS_OLD = "is_old"  # the field that marks a row which was made for the old position of a move
_IN_BOTH_POSITIONS = ("source", "mode", "slots", "width_ghz", "m")
_KEPT = ("mode", "slots")  # by a lightpath that moves


def is_a_move(columns: Columns, row: Row) -> bool:
    """An inventory that is kept by hand may say `move` of a lightpath that is lit."""
    if "step" in row.fields or _IS_OLD in row.fields:
        return True
    has_moves = columns.written_by_rwa or columns.has("step")
    return has_moves and row.fields.get("status", "").lower() == MOVE


def with_old_positions(columns: Columns, rows: list[Row]) -> Iterator[Row]:
    """Yield the rows, and after each move one for its old position, to be read like any other."""
    for row in rows:
        yield row
        old = _of_old_position(row.fields) if is_a_move(columns, row) else {}
        if old:
            shared = {key: row.fields[key] for key in _IN_BOTH_POSITIONS if key in row.fields}
            label = f"{row.label}, old position" if row.label else "old position"
            letters = _of_old_position(dict(row.columns or {}))
            yield Row({**shared, **old, _IS_OLD: "yes"}, row.line, label, letters)


def _of_old_position(by_field: dict[str, str]) -> dict[str, str]:
    """Return what the fields such as `old_path` have, under their plain names."""
    return {plain: by_field[old] for plain, old in fields.OLD_POSITION.items() if old in by_field}


class MoveReader:
    """Gathers the moves, and puts them in the order of their steps however the rows are sorted."""

    def __init__(self, draft: Draft, rows: Sequence[Row]) -> None:
        """`rows` are all those that are moves."""
        self.draft = draft
        self.entries: list[tuple[Row, dict[str, Any]]] = []
        lines: dict[int, Line] = {}  # by step
        for row in rows:
            if row.fields.get("status", MOVE).lower() != MOVE:
                wanted = f"in a row with a step, status must be {MOVE}"
                draft.report(row, [("status", f"{wanted}, not {shown(row.fields['status'])}")])
            parsed = draft.parse(row, _STEP)
            if not draft.require(row, parsed, "step"):
                continue
            step = parsed["step"]
            if step in lines:
                draft.report(row, [("step", f"repeated step {step} (first on line {lines[step]})")])
            lines.setdefault(step, row.line)

    def add(self, row: Row, entry: dict[str, Any]) -> None:
        """Take a row that `with_old_positions` gave, with the fields of its lightpath."""
        if _IS_OLD in row.fields:
            _, latest = self.entries[-1]
            latest["old"] = entry
        else:
            self.draft.require(row, entry, "demand")
            self.entries.append((row, entry | self.draft.parse(row, _STEP)))

    def completed(self, plan: Plan, either_way: bool) -> Plan:
        """Return the plan with its moves. With `either_way`, its paths may have been turned."""
        if not self.entries:
            return plan
        source = self.draft.source
        if not plan.lightpaths:
            cause = "this table lists moves but no lightpaths; give the whole plan"
            raise source.fatal(cause, self.entries[0][0].line)
        owners = Names({one.demand for one in plan.lightpaths}, numeric=True)
        paths = defaultdict(list)
        for one in plan.lightpaths:
            paths[one.demand, one.unit, one.role].append(one)
        lightpaths = {key_of(one): one for one in plan.lightpaths}
        moves = []
        for row, entry in sorted(self.entries, key=lambda pair: pair[1]["step"]):
            entry["demand"] = owners.resolve(entry["demand"])
            old = position_in(entry["old"]) if "old" in entry else None
            move = Move(*name_in(entry), position_in(entry), old, origin(source, row))
            if either_way:
                move = _aligned(move, paths[move.demand, move.unit, move.role])
            if key_of(move) in lightpaths:
                self._check_signal(row, entry, lightpaths[key_of(move)])
            moves.append(move)
        owners.announce(source)
        source.check()
        return replace(plan, moves=tuple(moves))

    def _check_signal(self, row: Row, entry: dict[str, Any], lightpath: Lightpath) -> None:
        for key in _KEPT:
            own = getattr(lightpath, key)
            if entry.get(key, own) != own:
                cause = f"{key} {shown(entry[key])} disagrees with the lightpath's {shown(own)}"
                self.draft.report(row, [(key, f"{cause}; a move keeps its mode and width")])


def _aligned(move: Move, segments: list[Lightpath]) -> Move:
    """Turn a move that runs against its lightpath, as when the demand has its ends swapped."""
    for one in segments:
        if (one.path[-1], one.path[0]) == (move.to.path[0], move.to.path[-1]):
            old = _turned(move.old) if move.old else None
            return replace(move, segment=one.segment, to=_turned(move.to), old=old)
    return move


def _turned(position: Position) -> Position:
    along = position.path[::-1], position.links[::-1], position.fibres[::-1]
    return Position(position.wavelength, *along)
