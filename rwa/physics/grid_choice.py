"""The frequencies of a plan's grid, where the user has not given them."""

from collections.abc import Iterable

from rwa.model import Equipment, Lightpath, Plan, Settings, Topology, lit_lightpaths
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.topology import SPACING_GHZ
from rwa.monitor import Monitor
from rwa.physics.quality import signal_quality
from rwa.physics.usable_spectrum import UsableSpectrum

Lit = Plan | Iterable[Lightpath]


def spacing_for(existing: Lit, spacing_ghz: float | None) -> float:
    """The spacing that was given, or else that of the lit plan, or else the usual one."""
    return _recorded(existing).spacing_ghz or SPACING_GHZ if spacing_ghz is None else spacing_ghz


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
    recorded = _recorded(existing).first_thz
    if not (equipment and equipment.library):
        return None if recorded == FIRST_THZ else recorded
    has_lit = bool(lit_lightpaths(existing))
    if has_lit and recorded is None:
        return FIRST_THZ
    grid = Grid(spacing_ghz, recorded or FIRST_THZ)
    passbands = signal_quality(topology, equipment, spacing_ghz, monitor).passbands
    assert passbands
    extent = UsableSpectrum(topology, equipment.modes, grid, passbands).extent
    if not extent:
        return grid.first_thz
    slots = 1 if topology.grid == "flexible" else None
    lowest, _ = grid.covering(grid.taken_by(extent.start, slots), "fixed")
    if slots and grid.taken_by(extent.start, slots).low_ghz > grid.taken_by(lowest, None).low_ghz:
        lowest += 1  # a part of one wavelength is not worth renumbering the slots for
    is_numbered = any(link.capacity is not None or link.reserved for link in topology.links)
    if is_numbered:
        return grid.first_thz if extent.stop > 1 else grid.thz(lowest)
    return grid.thz(min(lowest, 1) if has_lit else lowest)


def _recorded(existing: Lit) -> Settings:
    return existing.settings if isinstance(existing, Plan) else Settings()
