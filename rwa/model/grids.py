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


def plan_grid(plan: Plan) -> Grid:
    """The frequencies by which a plan numbers its spectrum."""
    return Grid(plan.settings.spacing_ghz or SPACING_GHZ, plan.settings.first_thz or FIRST_THZ)


def on_grid(topology: Topology, grid: GridKind | None, spacing_ghz: float) -> Topology:
    """The topology on this grid, offering no spectrum that it did not; unchanged for None."""
    if grid is None or grid == topology.grid:
        return topology
    frequencies = reserved_frequencies(topology)
    if frequencies:
        regridded = on_grid(reserved_by_number_alone(topology), grid, spacing_ghz)
        numbering = Grid(spacing_ghz, frequencies.grid.first_thz)
        return with_frequencies_reserved(regridded, frequencies.by_link, numbering)
    scale = _slots_per_wavelength(spacing_ghz)
    if grid != "flexible":
        scale = 1 / scale
    links = tuple(_rescaled(link, scale) for link in topology.links)
    return replace(topology, links=links, grid=grid)


def _rescaled(link: Link, scale: Fraction) -> Link:
    """The link on a grid that has `scale` numbers for each of its present ones."""
    capacity = link.capacity
    if capacity is not None:
        capacity = min(math.floor(capacity * scale), limits.WAVELENGTHS)
    reserved = []
    for span in link.reserved:
        first, last = _covering(*span, scale)
        if first <= limits.WAVELENGTHS:
            reserved.append((first, min(last, limits.WAVELENGTHS)))
    return replace(link, capacity=capacity, reserved=tuple(reserved))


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
    # A plan that records its first frequency leaves out the spacing only if that is the usual one.
    lit_spacing = recorded.spacing_ghz or (SPACING_GHZ if recorded.first_thz else spacing_ghz)
    lightpaths = lit_lightpaths(lit)
    if grid == "flexible":
        lightpaths = tuple(_in_slots(one, lit_spacing) for one in lightpaths)
    first_thz = first_thz or FIRST_THZ
    lit_first_thz = recorded.first_thz or first_thz
    if lit_spacing == spacing_ghz and lit_first_thz == first_thz:
        return lightpaths
    old = Grid(lit_spacing, lit_first_thz)
    new = Grid(spacing_ghz, first_thz)
    return tuple(_at_its_frequency(one, old, new) for one in lightpaths)


def lit_network_on_grid(
    lit: Plan | Iterable[Lightpath],
    grid: GridKind,
    spacing_ghz: float,
    first_thz: float | None = None,
) -> Plan | tuple[Lightpath, ...]:
    """As `lit_on_grid`, but a plan stays a plan if it has services, or records how it survives.

    Like bare lightpaths, it then records no frequencies: its numbers are those of this grid. It
    keeps its restoration only if no number has changed.
    """
    lightpaths = lit_on_grid(lit, grid, spacing_ghz, first_thz)
    if not isinstance(lit, Plan) or not (lit.groomed or lit.restores or lit.settings.protection):
        return lightpaths
    listed = len(lit.lightpaths)
    return replace(
        lit,
        lightpaths=lightpaths[:listed],
        unlisted=lightpaths[listed:],
        restoration=lit.restoration if lightpaths == lit_lightpaths(lit) else (),
        grid=grid,
        settings=replace(lit.settings, spacing_ghz=None, first_thz=None),
    )


def _in_slots(lightpath: Lightpath, spacing_ghz: float) -> Lightpath:
    """A lightpath of the fixed grid takes all the slots that its wavelength reaches into."""
    if lightpath.slots is not None:
        return lightpath
    wavelength = lightpath.wavelength
    first, last = _covering(wavelength, wavelength, _slots_per_wavelength(spacing_ghz))
    return replace(lightpath, wavelength=first, slots=last - first + 1)


def _at_its_frequency(lightpath: Lightpath, old: Grid, new: Grid) -> Lightpath:
    """The lightpath under the number that its frequency has on the new grid."""
    taken = old.taken_by(lightpath.wavelength, lightpath.slots)
    starts = new.starts_within(taken, lightpath.slots)
    if not starts or starts[0] < 1 or not new.taken_by(starts[0], lightpath.slots).holds(taken):
        flags = f"--first-frequency {old.first_thz:.9g} --spacing {old.spacing_ghz:.9g}"
        cause = f"{lightpath.demand} is lit at {taken}, which is off the grid in use; give {flags}"
        raise InputError(lightpath.origin.problem(cause))
    return replace(lightpath, wavelength=starts[0])


def _slots_per_wavelength(spacing_ghz: float) -> Fraction:
    return Fraction(str(spacing_ghz)) / Fraction(str(SLOT_GHZ))


def _covering(first: int, last: int, scale: Fraction) -> tuple[int, int]:
    """The first and last number that a range reaches into, on a grid `scale` times as fine."""
    return math.floor((first - 1) * scale) + 1, math.ceil(last * scale)
