"""The weight that each wavelength, or slot, has free. Its lightpaths cannot pay more."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from rwa.checking.lightpaths import Place, places
from rwa.model import Direction, Lightpath, Link, Topology, Weight
from rwa.model.plan import OddCut


def boundary(topology: Topology, cut: OddCut) -> list[Link]:
    inside = set(cut.nodes)
    return [link for link in topology.links if (link.source in inside) != (link.target in inside)]


class Rooms:
    """Kept as runs, because capacity may be endless. `lit` wavelengths are in use in any plan.

    Slots are used from the lowest up. Wavelengths are used from the roomiest down.
    """

    def __init__(
        self,
        topology: Topology,
        direction: Direction,
        weights: Sequence[Weight],
        pinned: Iterable[Lightpath],
        lit: Collection[int],
        cuts: Sequence[OddCut] = (),
    ) -> None:
        # A pool is some fibres with one weight, which are used in steps of one, or in a cut of two.
        pools = [(int(one.weight), 1, [(one.link, one.tail)]) for one in weights]
        pools += [
            (int(cut.weight), 2, [(k.id, None) for k in boundary(topology, cut)]) for cut in cuts
        ]
        members: dict[Place, list[int]] = defaultdict(list)
        change: dict[int, Counter[int]] = defaultdict(Counter)  # of each pool's free fibres
        self.empty = 0  # the room of a wavelength that every fibre offers
        for pool, (weight, step, own) in enumerate(pools):
            links = [topology.link_by_id[name] for name, _ in own]
            self.empty += weight * (sum(link.fibres for link in links) // step * step)
            for place, link in zip(own, links, strict=True):
                members[place].append(pool)
                for wavelength, by in _offer_steps(link):
                    change[wavelength][pool] += by * link.fibres
        for lightpath in pinned:
            for place in places(lightpath, direction):
                for pool in members.get(place, ()):
                    for number in lightpath.spectrum:
                        # A lit lightpath may lie where no new one can, such as in a guard band.
                        if topology.link_by_id[place[0]].offers(number):
                            change[number][pool] -= 1
                            change[number + 1][pool] += 1

        self.lit = 0  # the room of all lit wavelengths together
        self._runs: list[tuple[int, int | None]] = []  # the others: (room, how many or endless)
        room, free, flexible = 0, [0] * len(pools), topology.grid == "flexible"
        starts = sorted({1, *change, *lit, *(wavelength + 1 for wavelength in lit)})
        for start, end in zip(starts, [*starts[1:], None], strict=False):
            for pool, by in change[start].items():
                weight, step, _ = pools[pool]
                room += weight * step * ((free[pool] + by) // step - free[pool] // step)
                free[pool] += by
            if start in lit:
                self.lit += room
            elif room > 0 or (flexible and end is not None):
                self._runs.append((room, None if end is None else end - start))
        if not flexible:
            self._runs.sort(key=lambda run: -run[0])

    def total(self) -> int | None:
        """The room of all wavelengths; None if it is endless."""
        if any(length is None for _, length in self._runs):
            return None
        return self.lit + sum(room * (length or 0) for room, length in self._runs)

    def with_others(self, count: int) -> int:
        """The room of the lit wavelengths and the `count` roomiest others."""
        total = self.lit
        for room, length in self._runs:
            taken = count if length is None else min(count, length)
            total += taken * room
            count -= taken
        return total

    def others_needed(self, amount: int) -> int | None:
        """The fewest wavelengths beyond the lit ones that make room for `amount`, if any do."""
        count, amount = 0, amount - self.lit
        for room, length in self._runs:
            needed = max(0, -(-amount // room)) if room else (length or 0) * (amount > 0)
            taken = needed if length is None else min(needed, length)
            count += taken
            amount -= taken * room
        return count if amount <= 0 else None


def _offer_steps(link: Link) -> Iterator[tuple[int, int]]:
    """The wavelengths at which a link starts (+1) and stops (-1) offering."""
    edges = {1, *(edge for first, last in link.reserved for edge in (first, last + 1))}
    if link.capacity is not None:
        edges.add(link.capacity + 1)
    for wavelength in edges:
        yield wavelength, link.offers(wavelength) - link.offers(wavelength - 1)


def best_end(
    topology: Topology,
    pinned: Iterable[Lightpath],
    widths: Collection[int],
    least: int,
    lowest_starts: Iterable[int] = (),
) -> int:
    """The first slot from `least` up at which a best plan may end.

    Slid down as far as it goes, each lightpath starts at slot 1, after something that is taken, or
    at one of the `lowest_starts` that its transceiver can tune to.
    """
    ends = {
        0,
        *(start - 1 for start in lowest_starts),
        *(one.spectrum[-1] for one in pinned),
        *(last for k in topology.links for _, last in k.reserved),
    }
    for slot in range(1, least + max(widths) + 1):
        if any(slot - width in ends for width in widths):
            if slot >= least:
                return slot
            ends.add(slot)
    return least
