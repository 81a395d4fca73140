"""What a set of integer channel weights proves. docs/proofs.md gives the argument."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.inputs.spectrum import Spectrum

INFINITE = 10**30


@dataclass(frozen=True)
class Proof:
    """All arithmetic here is on exact integers. `count` arguments give units by task."""

    spectrum: Spectrum
    weights: Array  # [channel]
    price: Array  # [task] the least weight that one of its units takes up

    @cached_property
    def _bands(self) -> list[tuple[int, int]]:
        """The room on each wavelength of a band, and its width: lit first, then the roomiest."""
        bands = self.spectrum.ranked(self.weights)
        rooms = self.spectrum.free[bands].astype(np.int64) @ self.weights
        return list(zip(rooms.tolist(), self.spectrum.width[bands].tolist(), strict=True))

    def room(self, wavelengths: int | None = None) -> int:
        """The most weight that fits on this many wavelengths, or on all of them."""
        if wavelengths is None and self.weights[self.spectrum.endless].any():
            return INFINITE
        total, left = 0, INFINITE if wavelengths is None else wavelengths
        for room, width in self._bands:
            total, left = total + room * min(width, left), max(0, left - width)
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
        for room, width in self._bands:
            if need <= room * width:
                return max(least, used - (-need // room))
            need, used = need - room * width, used + width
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
