"""Where the moves start: which lightpath of the inventory each lit one of the plan is.

The inventory may number its units otherwise, list a duplex lightpath the other way round, or have
a plain unit where a groomed plan has a trunk. So the two are paired by position.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from rwa.checking.inventory import agrees
from rwa.checking.lightpaths import label
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.checking.moves.listing import first_moves, move_label, whereabouts
from rwa.model import Demands, Lightpath, Plan
from rwa.model.chains import inventory_units, turned_round, units_of
from rwa.model.moves import before_moves, key_of, moved_to, position_of

_Likeness = tuple[object, ...]


class StartOfMoves:
    """For a plan with no `listing_faults`. With no inventory, its word is taken for the start."""

    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        lit: Sequence[Lightpath] | None,
        mode_rules: ModeRules | None,
    ) -> None:
        self._demands = demands
        self._plan = plan
        self._inventory = lit
        self._mode_rules = mode_rules
        self._first_moves = first_moves(plan)

    def faults(self) -> Iterator[str]:
        """Moves of what the inventory pins or lacks, and pins that differ from its own."""
        if self._inventory is None:
            return
        for index, one in enumerate(self._stated):
            number, move = self._first_moves.get(key_of(one), (0, None))
            row = self._inventory[self._rows[index]] if index in self._rows else None
            if move and row is None:
                where = f" on {whereabouts(one)}" if move.old else ""
                fault = f"the existing plan has no such lightpath{where}"
                yield f"{move_label(self._plan, number)}: {fault}"
            elif move and row and row.pinned:
                fault = "is pinned in the existing plan, so it must not move"
                yield f"{move_label(self._plan, number)}: {fault}"
            elif row and row.pinned and not one.pinned:
                yield f"{label(one)}: is pinned in the existing plan, but not in this one"
            elif row and one.pinned and not row.pinned:
                yield f"{label(one)}: is given as pinned, but is not pinned in the existing plan"

    def lightpaths(self) -> list[Lightpath]:
        """The listed lightpaths that were lit, where they were, under the plan's names."""
        found = list(self._stated)
        for index, row in self._moved_rows():
            position = position_of(_along(row, found[index]))
            if not position.fibres and self._has_known_start(found[index]):
                continue  # the plan may name fibres that the inventory does not
            found[index] = moved_to(found[index], position, None)
        return found

    def inventory_as_moved(self) -> Sequence[Lightpath] | None:
        """The inventory under its own names, with each lightpath where the moves leave it."""
        if self._inventory is None or not self._plan.moves:
            return self._inventory
        final = [one for one in self._plan.lightpaths if one.existing]
        moved = list(self._inventory)
        for index, row in self._moved_rows():
            moved[self._rows[index]] = moved_to(row, position_of(_along(final[index], row)), None)
        return moved

    def _moved_rows(self) -> Iterator[tuple[int, Lightpath]]:
        """Each lightpath that moves, by its index among the lit ones, as the inventory has it."""
        if self._inventory is None:
            return
        for index, row in self._rows.items():
            if index < len(self._stated) and key_of(self._stated[index]) in self._first_moves:
                yield index, self._inventory[row]

    def _has_known_start(self, lightpath: Lightpath) -> bool:
        _, move = self._first_moves.get(key_of(lightpath), (0, None))
        return move is None or move.old is not None

    @cached_property
    def _stated(self) -> list[Lightpath]:
        return before_moves(self._plan)

    @cached_property
    def _rows(self) -> dict[int, int]:
        """For the lit lightpaths of the plan, the listed ones first, their rows. All by index."""
        inventory = self._inventory or ()
        by_place = defaultdict(list)
        by_ends = defaultdict(list)
        for index, row in enumerate(inventory):
            by_place[self._place(row)].append(index)
            by_ends[self._ends(row)].append(index)
        in_plan = [*self._stated, *self._plan.unlisted]
        choices = {}
        unknown_starts = {}
        for index, one in enumerate(in_plan):
            is_listed = index < len(self._stated)
            if is_listed and not self._has_known_start(one):
                unknown_starts[index] = self._likeliest_first(one, by_ends[self._ends(one)])
            else:
                choices[index] = self._likeliest_first(one, by_place[self._place(one)])
        choices |= unknown_starts  # these take the rows that the others leave
        order = list(choices)
        return {order[entry]: row for entry, row in matching(list(choices.values())).items()}

    def _likeliest_first(self, lightpath: Lightpath, indices: Iterable[int]) -> list[int]:
        """Those of these rows that the lightpath may be. Parallel fibres can hold several."""
        inventory = self._inventory or ()
        possible = [index for index in indices if self._may_be(lightpath, inventory[index])]
        if len(possible) > 1:
            possible.sort(key=lambda index: self._differences(lightpath, inventory[index]))
        return possible

    def _may_be(self, lightpath: Lightpath, row: Lightpath) -> bool:
        may_become_trunk = row.trunk is None and row.demand in self._demands.by_id
        if lightpath.trunk is not None and lightpath.trunk not in self._lit_trunks:
            has_its_name = may_become_trunk
        else:
            has_its_name = row.demand == lightpath.demand
        if not (lightpath.fibres and self._has_known_start(lightpath)):
            row = replace(row, fibres=()) if row.fibres else row
        return has_its_name and agrees(lightpath, row, self._demands, self._mode_rules)

    def _differences(self, lightpath: Lightpath, row: Lightpath) -> tuple[int, ...]:
        """How unlike a lightpath of the plan a row is, with what matters most first."""
        is_of_its_demand = row.demand == lightpath.demand
        is_of_a_client = (row.demand, lightpath.trunk) in self._rides
        own_unit = self._places_of_unit.get(id(lightpath), frozenset())
        return (
            not (is_of_its_demand or is_of_a_client),
            row.pinned != lightpath.pinned,
            len(own_unit ^ self._places_of_unit[id(row)]),
            row.unit != lightpath.unit,
            row.carries != lightpath.carries,
        )

    @cached_property
    def _places_of_unit(self) -> dict[int, frozenset[_Likeness]]:
        """By the `id` of a lightpath or a row, the known places of all that are in its unit."""
        units = [
            *inventory_units(self._inventory or ()),
            *inventory_units(self._plan.unlisted),
            *units_of(self._stated).values(),
        ]
        unknown = {id(one) for one in self._stated if not self._has_known_start(one)}
        found: dict[int, frozenset[_Likeness]] = {}
        for unit in units:
            places = frozenset(self._place(one) for one in unit if id(one) not in unknown)
            found |= dict.fromkeys(map(id, unit), places)
        return found

    @cached_property
    def _lit_trunks(self) -> set[str | None]:
        return {row.trunk for row in self._inventory or ()}

    @cached_property
    def _rides(self) -> set[tuple[str, str]]:
        """Each demand of a service, with each trunk that it rides."""
        return {(one.demand, name) for one in self._plan.services for name in one.trunks}

    def _ends(self, lightpath: Lightpath) -> _Likeness:
        """What no move changes."""
        ends = lightpath.path[:1] + lightpath.path[-1:]
        if self._plan.direction == "duplex":
            ends = min(ends, ends[::-1])
        return lightpath.role, lightpath.slots, ends

    def _place(self, lightpath: Lightpath) -> _Likeness:
        return self._ends(lightpath), lightpath.wavelength, frozenset(lightpath.links)


def _along(lightpath: Lightpath, other: Lightpath) -> Lightpath:
    """A lightpath, turned round if need be to start where another with the same ends does."""
    if lightpath.path[:1] == other.path[:1]:
        return lightpath
    return turned_round(lightpath)
