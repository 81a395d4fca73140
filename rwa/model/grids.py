"""Going between the fixed grid and the flexible one. Wavelength 1 and slot 1 start together."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from rwa import limits
from rwa.model.plan import Lightpath
from rwa.model.topology import SLOT_GHZ, GridKind, Link, Topology


def on_grid(topology: Topology, grid: GridKind | None, spacing_ghz: float) -> Topology:
    """The topology on this grid, offering no spectrum that it did not; unchanged for None."""
    if grid is None or grid == topology.grid:
        return topology
    scale = _slots_a_wavelength(spacing_ghz) ** (1 if grid == "flexible" else -1)

    def converted(link: Link) -> Link:
        capacity = (
            None
            if link.capacity is None
            else min(math.floor(link.capacity * scale), limits.WAVELENGTHS)
        )
        spans = (_covering(first, last, scale) for first, last in link.reserved)
        reserved = tuple(
            (first, min(last, limits.WAVELENGTHS))
            for first, last in spans
            if first <= limits.WAVELENGTHS
        )
        return replace(link, capacity=capacity, reserved=reserved)

    return replace(topology, links=tuple(map(converted, topology.links)), grid=grid)


def lit_on_grid(
    lit: Iterable[Lightpath], grid: GridKind, spacing_ghz: float
) -> tuple[Lightpath, ...]:
    """Lit lightpaths for a network on this grid. On the flexible one a wavelength becomes slots."""

    def converted(one: Lightpath) -> Lightpath:
        first, last = _covering(one.wavelength, one.wavelength, _slots_a_wavelength(spacing_ghz))
        return replace(one, wavelength=first, slots=last - first + 1)

    return tuple(converted(p) if grid == "flexible" and p.slots is None else p for p in lit)


def _slots_a_wavelength(spacing_ghz: float) -> Fraction:
    return Fraction(str(spacing_ghz)) / Fraction(str(SLOT_GHZ))


def _covering(first: int, last: int, scale: Fraction) -> tuple[int, int]:
    return math.floor((first - 1) * scale) + 1, math.ceil(last * scale)
