"""The moves against the inventory: where they start, and what they make of it."""

from collections.abc import Iterator, Sequence

from rwa.checking.lightpaths import label, route_faults
from rwa.checking.lit_units import in_mode
from rwa.checking.modes import ModeRules
from rwa.checking.moves.listing import first_moves, move_label, whereabouts
from rwa.checking.moves.pairing import InventoryPairing
from rwa.model import Demands, Lightpath, Move, Plan
from rwa.model.chains import turned_round
from rwa.model.moves import LightpathKey, before_moves, key_of, moved_to, position_of


class StartOfMoves:
    """With no inventory, the plan's word is taken for the start."""

    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        inventory: Sequence[Lightpath] | None,
        mode_rules: ModeRules | None,
    ) -> None:
        self._plan = plan
        self._inventory = inventory
        self._mode_rules = mode_rules
        self._first_moves = first_moves(plan)
        self._indices: dict[LightpathKey, int] = {}  # of the plan's lightpaths in the inventory
        self._rows: dict[LightpathKey, Lightpath] = {}
        if inventory and plan.may_move:
            self._indices = InventoryPairing(demands, plan, inventory, mode_rules).rows()
            self._rows = {key: inventory[index] for key, index in self._indices.items()}

    def faults(self) -> Iterator[str]:
        """Moves of what the inventory lacks or pins, and pins that differ from its own."""
        if self._inventory is None:
            return
        for one in before_moves(self._plan):
            key = key_of(one)
            row = self._rows.get(key)
            if key in self._first_moves:
                number, move = self._first_moves[key]
                for fault in self._first_move_faults(move, one, row):
                    yield f"{move_label(self._plan, number)}: {fault}"
            elif row and row.pinned and not one.pinned:
                yield f"{label(one)}: is pinned in the existing plan, but not in this one"
            elif row and one.pinned and not row.pinned:
                yield f"{label(one)}: is given as pinned, but is not pinned in the existing plan"

    def _first_move_faults(
        self, move: Move, stated: Lightpath, row: Lightpath | None
    ) -> Iterator[str]:
        """A row that states no mode is in one that works where it is, and no move changes that."""
        mode_rules = self._mode_rules
        if row is None:
            where = f" on {whereabouts(stated)}" if move.old else ""
            yield f"the existing plan has no such lightpath{where}"
        elif row.pinned:
            yield "is pinned in the existing plan, so it must not move"
        elif mode_rules and stated.mode and not row.mode:
            has_real_route = not any(route_faults(mode_rules.optics.topology, row))
            if has_real_route and any(mode_rules.faults(in_mode(row, stated.mode))):
                yield f"must keep its mode, but {stated.mode} does not work where it was lit"

    def lightpaths(self) -> list[Lightpath]:
        """The listed lightpaths that were lit, where they were, under the plan's names."""
        return list(map(self._at_start, before_moves(self._plan)))

    def _at_start(self, stated: Lightpath) -> Lightpath:
        """The inventory fills in what a first move leaves out: the position, or the fibres."""
        key = key_of(stated)
        if key not in self._first_moves or key not in self._rows:
            return stated
        _, move = self._first_moves[key]
        if move.old and move.old.fibres:
            return stated
        return moved_to(stated, position_of(_along(self._rows[key], stated)), None)

    def inventory_as_moved(self) -> Sequence[Lightpath] | None:
        """The inventory under its own names, with each lightpath where the moves leave it."""
        if self._inventory is None or not self._plan.moves:
            return self._inventory
        moved = list(self._inventory)
        for final in self._plan.lightpaths:
            key = key_of(final)
            if key in self._first_moves and key in self._rows:
                row = self._rows[key]
                moved[self._indices[key]] = moved_to(row, position_of(_along(final, row)), None)
        return moved


def _along(lightpath: Lightpath, other: Lightpath) -> Lightpath:
    """A lightpath, turned round if need be to start where another with the same ends does."""
    if lightpath.path[:1] == other.path[:1]:
        return lightpath
    return turned_round(lightpath)
