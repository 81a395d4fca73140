"""The *room* of a wavelength or slot: the total weight of the fibres on which it is free.

The lightpaths that use a wavelength cannot together pay more than its room.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from rwa.model import Direction, Lightpath, Link, Topology, Weight
from rwa.model.fibres import Place, places
from rwa.model.plan import OddCut


class _Pool(NamedTuple):
    """Fibres that have one weight: those of a link, or those on the boundary of an odd cut."""

    weight: int
    step: int  # a link's fibres are used one at a time, and a cut's two at a time
    places: list[Place]

    def room(self, free_fibres: int) -> int:
        return self.weight * (free_fibres - free_fibres % self.step)


def boundary(topology: Topology, cut: OddCut) -> list[Link]:
    """The links that have just one end inside a cut."""
    inside = set(cut.nodes)
    return [link for link in topology.links if (link.source in inside) != (link.target in inside)]


def divided_rounding_up(amount: int, divisor: int) -> int:
    return -(-amount // divisor)


class Rooms:
    """The rooms of all wavelengths, in the order in which a plan is taken to use them.

    The `lit` wavelengths come first, since they are in use in any plan. Other wavelengths follow
    from the roomiest down, and other slots from the lowest up. They are kept as runs of equal
    room, because a link's capacity may be unlimited.
    """

    def __init__(
        self,
        topology: Topology,
        direction: Direction,
        weights: Sequence[Weight],
        lit_lightpaths: Iterable[Lightpath],
        lit: Collection[int],
        cuts: Sequence[OddCut] = (),
    ) -> None:
        pools = _pools(topology, weights, cuts)
        self.when_empty = 0  # the room of a wavelength that is free on every fibre
        for pool in pools:
            fibres = sum(topology.link_by_id[link].fibres for link, _ in pool.places)
            self.when_empty += pool.room(fibres)

        flexible = topology.grid == "flexible"
        changes = _changes_in_free_fibres(topology, direction, pools, lit_lightpaths)
        self._lit_room = 0  # of all the lit wavelengths together
        self._runs: list[tuple[int, int | None]] = []  # (room, wavelengths); None is endless
        for start, length, room in _runs_of_equal_room(pools, changes, lit):
            if start in lit:
                self._lit_room += room
            elif room > 0 or (flexible and length is not None):
                self._runs.append((room, length))
        if not flexible:
            self._runs.sort(key=lambda run: -run[0])

    def total(self) -> int | None:
        """The room of all wavelengths; None if it is endless."""
        total = self._lit_room
        for room, length in self._runs:
            if length is None:
                return None
            total += room * length
        return total

    def with_others(self, count: int) -> int:
        """The room of the lit wavelengths and of the first `count` others."""
        total = self._lit_room
        for room, length in self._runs:
            taken = count if length is None else min(count, length)
            total += taken * room
            count -= taken
        return total

    def others_needed(self, amount: int) -> int | None:
        """The fewest wavelengths beyond the lit ones that make room for `amount`, if any do."""
        missing = amount - self._lit_room
        count = 0
        for room, length in self._runs:
            if missing <= 0:
                break
            if not room:  # full slots still count towards the highest slot
                count += length or 0
                continue
            needed = divided_rounding_up(missing, room)
            taken = needed if length is None else min(needed, length)
            count += taken
            missing -= taken * room
        return count if missing <= 0 else None


def _pools(topology: Topology, weights: Sequence[Weight], cuts: Sequence[OddCut]) -> list[_Pool]:
    pools = [_Pool(int(one.weight), 1, [(one.link, one.tail)]) for one in weights]
    for cut in cuts:
        on_boundary: list[Place] = [(link.id, None) for link in boundary(topology, cut)]
        pools.append(_Pool(int(cut.weight), 2, on_boundary))
    return pools


def _changes_in_free_fibres(
    topology: Topology,
    direction: Direction,
    pools: Sequence[_Pool],
    lit_lightpaths: Iterable[Lightpath],
) -> dict[int, Counter[int]]:
    """By wavelength and pool: how many more fibres are free than on the wavelength below."""
    changes: dict[int, Counter[int]] = defaultdict(Counter)
    pools_at: dict[Place, list[int]] = defaultdict(list)
    for index, pool in enumerate(pools):
        for place in pool.places:
            pools_at[place].append(index)
            link = topology.link_by_id[place[0]]
            for wavelength, change in _changes_in_offer(link):
                changes[wavelength][index] += change * link.fibres
    for lightpath in lit_lightpaths:
        for place in places(lightpath, direction):
            for index in pools_at.get(place, ()):
                link = topology.link_by_id[place[0]]
                # A lit lightpath may lie where no new one can, such as in a guard band.
                for wavelength in filter(link.offers, lightpath.spectrum):
                    changes[wavelength][index] -= 1
                    changes[wavelength + 1][index] += 1
    return changes


def _changes_in_offer(link: Link) -> Iterator[tuple[int, int]]:
    """The wavelengths at which a link starts (+1) and stops (-1) offering."""
    edges = {1}
    for first, last in link.reserved:
        edges.update((first, last + 1))
    if link.capacity is not None:
        edges.add(link.capacity + 1)
    for wavelength in edges:
        yield wavelength, int(link.offers(wavelength)) - int(link.offers(wavelength - 1))


def _runs_of_equal_room(
    pools: Sequence[_Pool], changes: dict[int, Counter[int]], lit: Collection[int]
) -> Iterator[tuple[int, int | None, int]]:
    """The start, length and room of each run. The last is endless, and a lit one has length 1."""
    after_lit = (wavelength + 1 for wavelength in lit)
    starts = sorted({1, *changes, *lit, *after_lit})
    free_fibres = [0] * len(pools)
    room = 0
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        for index, change in changes[start].items():
            room -= pools[index].room(free_fibres[index])
            free_fibres[index] += change
            room += pools[index].room(free_fibres[index])
        length = None if end is None else end - start
        yield start, length, room


def first_possible_end(
    topology: Topology,
    lit_lightpaths: Iterable[Lightpath],
    widths: Collection[int],
    least: int,
    lowest_starts: Iterable[int] = (),
) -> int:
    """The first slot from `least` up at which a best plan may end.

    Slid down as far as it goes, each lightpath starts at slot 1, after something that is taken, or
    at one of the `lowest_starts` that its transceiver can tune to.
    """
    ends = {0}  # the slots after which a lightpath can start
    ends.update(start - 1 for start in lowest_starts)
    ends.update(one.spectrum[-1] for one in lit_lightpaths)
    ends.update(last for link in topology.links for _, last in link.reserved)
    for slot in range(1, least + max(widths) + 1):
        if any(slot - width in ends for width in widths):
            if slot >= least:
                return slot
            ends.add(slot)
    return least
