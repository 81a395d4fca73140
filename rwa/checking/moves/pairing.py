"""Which row of the inventory each lit lightpath of a plan is.

The inventory may number its units otherwise, list a duplex lightpath the other way round, or have
a plain unit where a groomed plan has a trunk. So the two are paired by where they start.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from rwa.checking.inventory import agrees
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.checking.moves.listing import first_moves
from rwa.model import Demands, Lightpath, Plan
from rwa.model.chains import inventory_units, units_of
from rwa.model.moves import LightpathKey, before_moves, key_of

_Likeness = tuple[object, ...]


class InventoryPairing:
    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        inventory: Sequence[Lightpath],
        mode_rules: ModeRules | None,
    ) -> None:
        self._demands = demands
        self._plan = plan
        self._inventory = inventory
        self._mode_rules = mode_rules
        self._lit_trunks = {row.trunk for row in inventory}
        self._rides = {(one.demand, name) for one in plan.services for name in one.trunks}
        listed = before_moves(plan)
        no_from = {key for key, (_, move) in first_moves(plan).items() if move.old is None}
        # The listed lightpaths whose start the plan gives, and the others:
        self._known = [one for one in listed if key_of(one) not in no_from]
        self._unknown = [replace(one, fibres=()) for one in listed if key_of(one) in no_from]

    def rows(self) -> dict[LightpathKey, int]:
        """The index in the inventory of each listed lit lightpath that it has."""
        by_place = defaultdict(list)
        by_ends = defaultdict(list)
        for index, row in enumerate(self._inventory):
            by_place[self._place(row)].append(index)
            by_ends[self._ends(row)].append(index)
        placed = [*self._known, *self._plan.unlisted]
        choices = [self._likeliest_first(one, by_place[self._place(one)]) for one in placed]
        for one in self._unknown:  # these take the rows that the others leave
            choices.append(self._likeliest_first(one, by_ends[self._ends(one)]))
        keys = [*map(key_of, self._known), *(None for _ in self._plan.unlisted)]
        keys += map(key_of, self._unknown)
        paired = matching(choices)
        return {key: paired[entry] for entry, key in enumerate(keys) if key and entry in paired}

    def _likeliest_first(self, lightpath: Lightpath, indices: Iterable[int]) -> list[int]:
        """Those of these rows that the lightpath may be. Parallel fibres can hold several."""
        rows = self._inventory
        possible = [index for index in indices if self._may_be(lightpath, rows[index])]
        if len(possible) > 1:
            possible.sort(key=lambda index: self._differences(lightpath, rows[index]))
        return possible

    def _may_be(self, lightpath: Lightpath, row: Lightpath) -> bool:
        if lightpath.trunk is None or lightpath.trunk in self._lit_trunks:
            has_its_name = row.demand == lightpath.demand
        else:
            has_its_name = row.trunk is None and row.demand in self._demands.by_id
        if row.fibres and not lightpath.fibres:
            row = replace(row, fibres=())
        return has_its_name and agrees(lightpath, row, self._demands, self._mode_rules)

    def _differences(self, lightpath: Lightpath, row: Lightpath) -> tuple[int, ...]:
        """How unlike a lightpath of the plan a row is, with what matters most first."""
        is_of_its_demand = row.demand == lightpath.demand
        is_of_a_client = (row.demand, lightpath.trunk) in self._rides
        own_unit = self._places_of_unit[id(lightpath)]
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
            *inventory_units(self._inventory),
            *inventory_units(self._plan.unlisted),
            *units_of([*self._known, *self._unknown]).values(),
        ]
        unknown = set(map(id, self._unknown))
        found: dict[int, frozenset[_Likeness]] = {}
        for unit in units:
            places = frozenset(self._place(one) for one in unit if id(one) not in unknown)
            found |= dict.fromkeys(map(id, unit), places)
        return found

    def _ends(self, lightpath: Lightpath) -> _Likeness:
        """What no move changes."""
        ends = lightpath.path[:1] + lightpath.path[-1:]
        if self._plan.direction == "duplex":
            ends = min(ends, ends[::-1])
        return lightpath.role, lightpath.slots, ends

    def _place(self, lightpath: Lightpath) -> _Likeness:
        return self._ends(lightpath), lightpath.wavelength, frozenset(lightpath.links)
