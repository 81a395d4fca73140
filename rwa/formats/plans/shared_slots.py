"""Lit neighbours whose common edge lies inside a slot.

G.694.1 puts centres on steps of 6.25 GHz, so two lightpaths can reach into one slot of 12.5 GHz
and not overlap. On each fibre a slot belongs to one lightpath, so the upper one gets it. On links
where the lower one has no such neighbour, a placeholder lightpath of one slot keeps the slot taken.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from rwa.formats.plans.bands import ERROR_GHZ
from rwa.model import Direction, Lightpath, Topology
from rwa.model.frequencies import Band

_Spot = tuple[str, str, int]  # a link, in simplex the node that sends, and a slot


class _PathHop(NamedTuple):
    lightpath: int  # its position in the list
    link: int  # the position of the link on its route


class Settlement(NamedTuple):
    """Lightpaths go by their positions in the list."""

    narrowed: dict[int, Lightpath]  # those that give up their top slot
    sharing: set[int]  # those, and the neighbours that get it; their slots are wrong after a move
    placeholders: list[Lightpath]


class SharedSlots:
    """Finds shared slots. `bands` has each lightpath's exact frequencies, if its row gives them."""

    def __init__(
        self,
        lightpaths: list[Lightpath],
        bands: list[Band | None],
        topology: Topology,
        direction: Direction,
    ) -> None:
        self._lightpaths = lightpaths
        self._bands = bands
        self._topology = topology
        self._direction = direction
        self._starting: dict[_Spot, list[_PathHop]] = defaultdict(list)
        self._ending: dict[_Spot, list[_PathHop]] = defaultdict(list)
        for index, one in enumerate(lightpaths):
            if bands[index] is None or len(one.spectrum) == 1:
                continue
            for position, (link, tail) in enumerate(self._places(one)):
                hop = _PathHop(index, position)
                self._starting[link, tail, one.spectrum[0]].append(hop)
                self._ending[link, tail, one.spectrum[-1]].append(hop)

    def settle(self) -> Settlement:
        covered: set[_PathHop] = set()  # where a neighbour holds the top slot
        yielding: set[int] = set()
        holding: set[int] = set()
        for spot in self._ending.keys() & self._starting.keys():
            for lower, upper in self._neighbours(spot):
                covered.add(lower)
                if self._is_crowded(spot) or (self._fibre(lower) and self._fibre(upper)):
                    yielding.add(lower.lightpath)
                    holding.add(upper.lightpath)
        narrowed = {}
        placeholders: list[Lightpath] = []
        for index in sorted(yielding):
            one = self._lightpaths[index]
            narrowed[index] = replace(one, slots=len(one.spectrum) - 1)
            for position in range(len(one.links)):
                if _PathHop(index, position) not in covered:
                    placeholders.append(_placeholder(one, position, unit=len(placeholders) + 1))
        return Settlement(narrowed, yielding | holding, placeholders)

    def _places(self, one: Lightpath) -> Iterator[tuple[str, str]]:
        for link, tail in zip(one.links, one.path, strict=False):
            yield link, (tail if self._direction == "simplex" else "")

    def _neighbours(self, spot: _Spot) -> Iterator[tuple[_PathHop, _PathHop]]:
        """Yield pairs of a lower and an upper lightpath that can share this slot of one fibre."""
        uppers = list(self._starting[spot])
        for lower in self._ending[spot]:
            upper = next((upper for upper in uppers if self._fit(lower, upper)), None)
            if upper is not None:
                uppers.remove(upper)
                yield lower, upper

    def _fit(self, lower: _PathHop, upper: _PathHop) -> bool:
        below = self._bands[lower.lightpath]
        above = self._bands[upper.lightpath]
        assert below and above
        fibres = {self._fibre(lower), self._fibre(upper)} - {None}
        return len(fibres) < 2 and below.high_ghz <= above.low_ghz + ERROR_GHZ

    def _fibre(self, hop: _PathHop) -> int | None:
        fibres = self._lightpaths[hop.lightpath].fibres
        return fibres[hop.link] if fibres else None

    def _is_crowded(self, spot: _Spot) -> bool:
        """Whether more lightpaths reach into the slot than the link has fibres."""
        link = self._topology.link_by_id.get(spot[0])
        if link is None or link.fibres == 1:
            return True
        return self._users[spot] > link.fibres

    @cached_property
    def _users(self) -> Counter[_Spot]:
        """The number of lightpaths that reach into each slot of each link."""
        users: Counter[_Spot] = Counter()
        for one in self._lightpaths:
            for link, tail in self._places(one):
                users.update((link, tail, slot) for slot in one.spectrum)
        return users


def _placeholder(one: Lightpath, hop: int, unit: int) -> Lightpath:
    """Return a lightpath that takes just the top slot of `one`, on one link of its route."""
    return Lightpath(
        f"{one.demand} (edge)",
        unit,
        "working",
        one.spectrum[-1],
        one.path[hop : hop + 2],
        one.links[hop : hop + 1],
        existing=True,
        slots=1,
        fibres=one.fibres[hop : hop + 1],
        origin=one.origin,
    )
