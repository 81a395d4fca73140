"""What a set of integer resource weights proves. docs/proofs.md gives the argument."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rwa.solver.core.spectrum import Spectrum
from rwa.solver.kernels.jit import Array

INFINITE = 10**30


@dataclass(frozen=True)
class Weighting:
    """All arithmetic here is on exact integers. `count` arguments give units by group."""

    spectrum: Spectrum
    weights: Array  # [resource]
    price: Array  # [group] the least weight that one of its units takes up

    @cached_property
    def _runs(self) -> list[tuple[int, int]]:
        """The room on each wavelength of a run, and its size: lit first, then the roomiest."""
        runs = self.spectrum.ranked(self.weights)
        rooms = self.spectrum.free[runs].astype(np.int64) @ self.weights
        return list(zip(rooms.tolist(), self.spectrum.size[runs].tolist(), strict=True))

    def room(self, wavelengths: int | None = None) -> int:
        """The most weight that fits on this many wavelengths, or on all of them."""
        if wavelengths is None and self.weights[self.spectrum.endless].any():
            return INFINITE
        total, left = 0, INFINITE if wavelengths is None else wavelengths
        for room, size in self._runs:
            total, left = total + room * min(size, left), max(0, left - size)
        return total

    def need(self, count: Array) -> int:
        return sum(map(int.__mul__, self.price.tolist(), count.tolist()))

    def fits(self, count: Array) -> bool:
        return self.need(count) <= self.room()

    def wavelengths(self, count: Array) -> int:
        """The fewest wavelengths for these units; if they cannot fit, were capacity unlimited."""
        need, lit = self.need(count), int(self.spectrum.lit.sum())
        least = max(lit, int(count.any()))
        if need == 0:
            return least
        if need > self.room():
            return max(least, -(-need // int(self.weights @ self.spectrum.fibres)))
        used = 0
        for room, size in self._runs:
            if need <= room * size:
                return max(least, used - (-need // room))
            need, used = need - room * size, used + size
        return max(least, used)

    def most(self, count: Array, wavelengths: int | None = None) -> int:
        """The most of these units that fit, which is when the cheapest go first."""
        room, served = self.room(wavelengths), 0
        order = np.argsort(self.price, kind="stable")
        for price, units in zip(self.price[order].tolist(), count[order].tolist(), strict=True):
            if price * units > room:
                return served + room // price
            room, served = room - price * units, served + units
        return served
