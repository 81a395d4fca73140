"""What a set of integer weights proves. docs/proofs.md gives the argument."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Instance
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.program import BLOCKED, SPECTRUM

_INFINITE = 10**30


class Aim(NamedTuple):
    """What is to be bounded from below."""

    tally: int  # SPECTRUM, the requests BLOCKED in all, or a level's by its number
    held: tuple[int, ...] = ()  # the requests that must be served at each level, from the highest


@dataclass(frozen=True)
class Weighting:
    """All arithmetic here is on exact integers."""

    instance: Instance
    cuts: Cuts
    weights: Array  # extended by the cuts
    price: Array  # [group] the least weight that one of its members takes up

    def bound(self, aim: Aim) -> int:
        count, level = self.instance.count, self.instance.level
        need = sum(
            self._cheapest(count * (level == own), held) for own, held in enumerate(aim.held)
        )
        if aim.tally == SPECTRUM:
            return self.wavelengths(need, any(aim.held))
        count = count if aim.tally == BLOCKED else count * (level == aim.tally)
        return int(count.sum()) - self.most(count, self.room - need)

    def need(self, count: Array) -> int:
        return sum(map(int.__mul__, self.price.tolist(), count.tolist()))

    def wavelengths(self, need: int, any_lightpath: bool) -> int:
        """The fewest with room for this weight; if it cannot fit, were capacity unlimited."""
        spectrum, used = self.instance.spectrum, 0
        if need > self.room:
            whole = int(self.cuts.extend(spectrum.fibres).astype(np.int64) @ self.weights)
            used = -(-need // whole) if whole else 0
        for room, size in self._runs if need <= self.room else ():
            taken = size if need > room * size else -(-need // max(room, 1))
            need, used = max(need - room * taken, 0), used + taken
        return spectrum.rounded_up(
            max(used, spectrum.lit_count, int(any_lightpath)), self.instance.widths
        )

    def most(self, count: Array, room: int | None = None) -> int:
        """The most of these members that fit, which is when the cheapest go first."""
        room, price, count = self.room if room is None else room, self._sorted, count[self._order]
        spent = np.cumsum(price * count)
        whole = int(np.searchsorted(spent, min(max(room, 0), 2**62), side="right"))
        if whole == len(count):
            return int(count.sum())
        left = max(room, 0) - (int(spent[whole - 1]) if whole else 0)
        return int(count[:whole].sum()) + left // int(price[whole])

    @cached_property
    def room(self) -> int:
        """The most weight that fits on all the wavelengths."""
        if self._rooms[-1]:
            return _INFINITE
        return sum(room * size for room, size in self._runs)

    def _cheapest(self, count: Array, members: int) -> int:
        count = count[self._order]
        return int(self._sorted @ np.clip(members - (count.cumsum() - count), 0, count))

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self.price, kind="stable")

    @cached_property
    def _sorted(self) -> Array:
        return self.price[self._order]

    @cached_property
    def _rooms(self) -> Array:
        """[run] the room on each of its wavelengths."""
        return self.cuts.extend(self.instance.spectrum.free).astype(np.int64) @ self.weights

    @cached_property
    def _runs(self) -> list[tuple[int, int]]:
        """The room and the size of each run, in the order of use."""
        runs = self.instance.spectrum.ranked(self._rooms)
        return list(
            zip(self._rooms[runs].tolist(), self.instance.spectrum.size[runs].tolist(), strict=True)
        )


def no_weights(instance: Instance) -> Weighting:
    weights = np.zeros(instance.network.resources, np.int64)
    return Weighting(instance, Cuts.none(instance.network), weights, 0 * instance.count)


def whole_weights(cuts: Cuts, price: Array, scale: int) -> tuple[Cuts, Array]:
    """Extended prices rounded so that the largest is `scale`, without the cuts that come to 0."""
    weights, resources = (
        np.rint(price * (scale / price.max())).astype(np.int64),
        cuts.network.resources,
    )
    kept = np.flatnonzero(weights[resources:])
    return Cuts(cuts.network, cuts.inside[kept]), np.append(
        weights[:resources], weights[resources + kept]
    )
