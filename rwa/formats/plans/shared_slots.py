"""Lit neighbours whose common edge lies inside a slot.

G.694.1 puts centres on steps of 6.25 GHz, so two lightpaths can reach into one slot of 12.5 GHz
and not overlap. A slot has one holder on each fibre, and that is the upper lightpath. Where the
lower one runs on without such a neighbour, a one-slot stand-in keeps the slot taken.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from rwa.formats.plans.bands import ERROR_GHZ
from rwa.model import Direction, Lightpath, Topology
from rwa.model.frequencies import Band

_Spot = tuple[str, str, int]  # a link, in simplex the node that sends, and a slot
_Hop = tuple[int, int]  # the position of a lightpath in the list, and of a link on its route


class SharedSlots:
    """`bands` has the exact frequencies of each lightpath, where its row gives them."""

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
        self._starting: dict[_Spot, list[_Hop]] = defaultdict(list)
        self._ending: dict[_Spot, list[_Hop]] = defaultdict(list)
        for index, one in enumerate(lightpaths):
            if bands[index] is None or len(one.spectrum) == 1:
                continue
            for hop, (link, tail) in enumerate(self._places(one)):
                self._starting[link, tail, one.spectrum[0]].append((index, hop))
                self._ending[link, tail, one.spectrum[-1]].append((index, hop))

    def settle(self) -> tuple[dict[int, Lightpath], list[Lightpath]]:
        """The lightpaths that give up their top slot, by position, and the stand-ins."""
        covered: set[_Hop] = set()  # where a neighbour holds the top slot
        yielding: set[int] = set()
        for spot in self._ending.keys() & self._starting.keys():
            for lower, upper in self._neighbours(spot):
                covered.add(lower)
                if self._is_crowded(spot) or (self._fibre(lower) and self._fibre(upper)):
                    yielding.add(lower[0])
        narrowed = {}
        stand_ins: list[Lightpath] = []
        for index in sorted(yielding):
            one = self._lightpaths[index]
            narrowed[index] = replace(one, slots=len(one.spectrum) - 1)
            for hop in range(len(one.links)):
                if (index, hop) not in covered:
                    stand_ins.append(_stand_in(one, hop, unit=len(stand_ins) + 1))
        return narrowed, stand_ins

    def _places(self, one: Lightpath) -> Iterator[tuple[str, str]]:
        for link, tail in zip(one.links, one.path, strict=False):
            yield link, tail if self._direction == "simplex" else ""

    def _neighbours(self, spot: _Spot) -> Iterator[tuple[_Hop, _Hop]]:
        """Pairs of a lower and an upper lightpath that can share this slot of one fibre."""
        uppers = list(self._starting[spot])
        for lower in self._ending[spot]:
            upper = next((upper for upper in uppers if self._fit(lower, upper)), None)
            if upper is not None:
                uppers.remove(upper)
                yield lower, upper

    def _fit(self, lower: _Hop, upper: _Hop) -> bool:
        below, above = self._bands[lower[0]], self._bands[upper[0]]
        assert below and above
        fibres = {self._fibre(lower), self._fibre(upper)} - {None}
        return len(fibres) < 2 and below.high_ghz <= above.low_ghz + ERROR_GHZ

    def _fibre(self, hop: _Hop) -> int | None:
        fibres = self._lightpaths[hop[0]].fibres
        return fibres[hop[1]] if fibres else None

    def _is_crowded(self, spot: _Spot) -> bool:
        """Whether more lightpaths reach into the slot than the link has fibres."""
        link = self._topology.link_by_id.get(spot[0])
        if link is None or link.fibres == 1:
            return True
        return self._users[spot] > link.fibres

    @cached_property
    def _users(self) -> Counter[_Spot]:
        return Counter(
            (link, tail, slot)
            for one in self._lightpaths
            for link, tail in self._places(one)
            for slot in one.spectrum
        )


def _stand_in(one: Lightpath, hop: int, unit: int) -> Lightpath:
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
