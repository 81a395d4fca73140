"""The frequencies of a plan's grid, where the user has not given them."""

from collections.abc import Iterable

from rwa.model import Equipment, Lightpath, Plan, Settings, Topology, lit_lightpaths
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.reservations import reserved_by_number_alone, reserved_frequencies
from rwa.model.topology import SPACING_GHZ
from rwa.monitor import Monitor
from rwa.physics.quality_source import signal_quality
from rwa.physics.usable_spectrum import UsableSpectrum

Lit = Plan | Iterable[Lightpath]


def spacing_for(existing: Lit, spacing_ghz: float | None) -> float:
    """The spacing that was given, or else that of the lit plan, or else the usual one."""
    if spacing_ghz is not None:
        return spacing_ghz
    return _recorded(existing).spacing_ghz or SPACING_GHZ


def first_frequency_for(
    topology: Topology,
    equipment: Equipment | None,
    existing: Lit,
    spacing_ghz: float,
    monitor: Monitor | None = None,
) -> float | None:
    """The frequency of wavelength 1, or None where nothing calls for another than the usual one.

    With a GNPy library it is the lowest that can be lit, but numbers in the input keep their
    meaning: capacities, reserved ranges, and lit lightpaths that do not say their frequency.
    """
    frequencies = reserved_frequencies(topology)
    if frequencies and frequencies.grid.first_thz != FIRST_THZ:  # it was given when that was read
        return frequencies.grid.first_thz
    recorded = _recorded(existing).first_thz
    if not (equipment and equipment.library):
        return None if recorded == FIRST_THZ else recorded
    has_lit = bool(lit_lightpaths(existing))
    if has_lit and recorded is None:
        return FIRST_THZ
    grid = Grid(spacing_ghz, recorded or FIRST_THZ)
    passbands = signal_quality(topology, equipment, spacing_ghz, monitor).passbands
    assert passbands
    slots = {mode.id: mode.slots for mode in equipment.modes}
    extent = UsableSpectrum(topology, equipment.modes, slots, grid, passbands).extent
    if not extent:
        return grid.first_thz
    lowest = extent.start
    if topology.grid == "flexible":  # the first wavelength that starts at that slot or above
        lowest = grid.starts_within(grid.band(extent.start, len(extent)), slots=None).start
    if is_numbered(topology):
        all_below_the_grid = extent.stop <= 1
        return grid.thz(lowest) if all_below_the_grid else grid.first_thz
    if has_lit:  # the grid may grow downwards, but must keep the lit lightpaths on it
        lowest = min(lowest, 1)
    return grid.thz(lowest)


def is_numbered(topology: Topology) -> bool:
    """Whether it gives spectrum by number, which would move with wavelength 1."""
    links = reserved_by_number_alone(topology).links
    return any(link.capacity is not None or link.reserved for link in links)


def _recorded(existing: Lit) -> Settings:
    return existing.settings if isinstance(existing, Plan) else Settings()
