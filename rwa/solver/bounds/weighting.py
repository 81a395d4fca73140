"""What a set of integer weights proves. docs/proofs.md gives the argument.

Each member *needs* at least the weight of its cheapest route. Each wavelength has *room* for the
weight of its free resources. No plan can place more need than it has room.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Instance
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM

_INFINITE = 10**30
_LARGEST_IN_ARRAY = 2**62  # above any sum of needs, and still a 64-bit integer


class Aim(NamedTuple):
    """What is to be bounded from below."""

    tally: int  # SPECTRUM, the requests BLOCKED in all, or those of one level by its number
    must_serve: tuple[int, ...] = ()  # the requests at each level, from the highest


@dataclass(frozen=True)
class Weighting:
    """Weights for the resources and cuts of an instance. All arithmetic is on exact integers."""

    instance: Instance
    cuts: Cuts
    weights: Array  # extended by the cuts
    member_need: Array  # [group] the least weight that one of its members takes up

    def bound(self, aim: Aim) -> int:
        """The least spectrum, or the fewest blocked members, that a plan can have."""
        need = 0
        for level, members in enumerate(aim.must_serve):
            need += self._need_of_cheapest(self._count_at(level), members)
        if aim.tally == SPECTRUM:
            return self.wavelengths(need, any(aim.must_serve))
        count = self.instance.count if aim.tally == BLOCKED else self._count_at(aim.tally)
        return int(count.sum()) - self.most(count, self.room - need)

    def need(self, count: Array) -> int:
        """The weight that `count[group]` members take up."""
        pairs = zip(self.member_need.tolist(), count.tolist(), strict=True)
        return sum(need * members for need, members in pairs)

    def wavelengths(self, need: int, any_lightpath: bool) -> int:
        """The fewest that have room for a need.

        If all of them together have not, it is the number that would with unlimited capacity.
        """
        spectrum = self.instance.spectrum
        if need > self.room:
            room = int(self.cuts.extend(spectrum.fibres).astype(np.int64) @ self.weights)
            used = _divided_up(need, room) if room else 0
        else:
            used = 0
            for room, size in self._subbands:
                taken = size if need > room * size else _divided_up(need, max(room, 1))
                need = max(need - room * taken, 0)
                used += taken
        used = max(used, spectrum.lit_count, 1 if any_lightpath else 0)
        return spectrum.rounded_up(used, self.instance.widths)

    def most(self, count: Array, room: int | None = None) -> int:
        """Of `count[group]` members, the most that fit in a room: the cheapest go first."""
        room = max(self.room if room is None else room, 0)
        need = self._rising_needs
        count = count[self._order]
        spent = np.cumsum(need * count)
        whole_groups = int(np.searchsorted(spent, min(room, _LARGEST_IN_ARRAY), side="right"))
        if whole_groups == len(count):
            return int(count.sum())
        left = room - (int(spent[whole_groups - 1]) if whole_groups else 0)
        return int(count[:whole_groups].sum()) + left // int(need[whole_groups])

    @cached_property
    def room(self) -> int:
        """The most weight that fits on all the wavelengths."""
        if self._rooms[-1]:  # the last subband is endless
            return _INFINITE
        return sum(room * size for room, size in self._subbands)

    def _count_at(self, level: int) -> Array:
        return np.where(self.instance.level == level, self.instance.count, 0)

    def _need_of_cheapest(self, count: Array, members: int) -> int:
        """The weight that so many of `count[group]` take up, if they are the cheapest ones."""
        count = count[self._order]
        cheaper = count.cumsum() - count
        return int(self._rising_needs @ np.clip(members - cheaper, 0, count))

    @cached_property
    def _order(self) -> Array:
        """The groups, cheapest first."""
        return np.argsort(self.member_need, kind="stable")

    @cached_property
    def _rising_needs(self) -> Array:
        return self.member_need[self._order]

    @cached_property
    def _rooms(self) -> Array:
        """[subband] the room on each of its wavelengths."""
        return self.cuts.extend(self.instance.spectrum.free).astype(np.int64) @ self.weights

    @cached_property
    def _subbands(self) -> list[tuple[int, int]]:
        """The room and the size of each subband, in the order of use."""
        spectrum = self.instance.spectrum
        ranked = spectrum.ranked(self._rooms)
        return list(zip(self._rooms[ranked].tolist(), spectrum.size[ranked].tolist(), strict=True))


def no_weights(instance: Instance) -> Weighting:
    """Weights of 0, which prove only that what is lit stays in use."""
    weights = np.zeros(instance.network.resources, np.int64)
    return Weighting(instance, Cuts.none(instance.network), weights, np.zeros_like(instance.count))


def whole_weights(cuts: Cuts, price: Array, scale: int) -> tuple[Cuts, Array]:
    """Extended prices rounded so that the largest is `scale`, without the cuts that come to 0."""
    resources = cuts.network.resources
    weights = np.rint(price * (scale / price.max())).astype(np.int64)
    kept = np.flatnonzero(weights[resources:])
    kept_cuts = Cuts(cuts.network, cuts.inside[kept])
    return kept_cuts, np.append(weights[:resources], weights[resources + kept])


def _divided_up(total: int, each: int) -> int:
    return (total + each - 1) // each
