"""Going between the fixed grid and the flexible one. Wavelength 1 and slot 1 start together."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from rwa import limits
from rwa.errors import InputError
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.plan import Lightpath, Plan, Settings, lit_lightpaths
from rwa.model.reservations import (
    reserved_by_number_alone,
    reserved_frequencies,
    with_frequencies_reserved,
)
from rwa.model.topology import SLOT_GHZ, SPACING_GHZ, GridKind, Link, Topology


def on_grid(topology: Topology, grid: GridKind | None, spacing_ghz: float) -> Topology:
    """The topology on this grid, offering no spectrum that it did not; unchanged for None."""
    if grid is None or grid == topology.grid:
        return topology
    if frequencies := reserved_frequencies(topology):
        regridded = on_grid(reserved_by_number_alone(topology), grid, spacing_ghz)
        numbering = Grid(spacing_ghz, frequencies.grid.first_thz)
        return with_frequencies_reserved(regridded, frequencies.by_link, numbering)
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


def renumbered(topology: Topology, grid: Grid) -> Topology:
    """The topology with its reserved frequencies under the numbers of this grid."""
    frequencies = reserved_frequencies(topology)
    if frequencies is None or frequencies.grid == grid:
        return topology
    return with_frequencies_reserved(reserved_by_number_alone(topology), frequencies.by_link, grid)


def lit_on_grid(
    lit: Plan | Iterable[Lightpath],
    grid: GridKind,
    spacing_ghz: float,
    first_thz: float | None = None,
) -> tuple[Lightpath, ...]:
    """Lit lightpaths for a network on this grid. On the flexible one a wavelength becomes slots.

    Those of a plan that records other frequencies are renumbered, so that they keep their own.
    """
    recorded = lit.settings if isinstance(lit, Plan) else Settings()
    own_spacing = recorded.spacing_ghz or (SPACING_GHZ if recorded.first_thz else spacing_ghz)

    def converted(one: Lightpath) -> Lightpath:
        first, last = _covering(one.wavelength, one.wavelength, _slots_a_wavelength(own_spacing))
        return replace(one, wavelength=first, slots=last - first + 1)

    lightpaths = tuple(
        converted(one) if grid == "flexible" and one.slots is None else one
        for one in lit_lightpaths(lit)
    )
    first_thz = first_thz or FIRST_THZ
    own_first = recorded.first_thz or first_thz
    if (own_spacing, own_first) == (spacing_ghz, first_thz):
        return lightpaths
    own, new = Grid(own_spacing, own_first), Grid(spacing_ghz, first_thz)
    return tuple(_at_its_frequency(one, own, new) for one in lightpaths)


def _at_its_frequency(lightpath: Lightpath, own: Grid, new: Grid) -> Lightpath:
    taken = own.taken_by(lightpath.wavelength, lightpath.slots)
    starts = new.starts_within(taken, lightpath.slots)
    if not starts or starts[0] < 1 or not new.taken_by(starts[0], lightpath.slots).holds(taken):
        flags = f"--first-frequency {own.first_thz:.9g} --spacing {own.spacing_ghz:.9g}"
        cause = f"{lightpath.demand} is lit at {taken}, which is off the grid in use; give {flags}"
        raise InputError(lightpath.origin.problem(cause))
    return replace(lightpath, wavelength=starts[0])


def _slots_a_wavelength(spacing_ghz: float) -> Fraction:
    return Fraction(str(spacing_ghz)) / Fraction(str(SLOT_GHZ))


def _covering(first: int, last: int, scale: Fraction) -> tuple[int, int]:
    return math.floor((first - 1) * scale) + 1, math.ceil(last * scale)
