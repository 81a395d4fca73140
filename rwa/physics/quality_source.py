"""Choosing where the signal quality comes from: the figures of the links, or GNPy."""

from rwa.model import Equipment, Topology
from rwa.monitor import Monitor
from rwa.physics.quality import SignalQuality, StatedQuality


def signal_quality(
    topology: Topology,
    equipment: Equipment,
    spacing_ghz: float,
    monitor: Monitor | None = None,
    *,
    fresh: bool = False,
) -> SignalQuality:
    """On the flexible grid each mode is spaced by its own slots, and not by `spacing_ghz`.

    With `fresh`, GNPy propagates each lightpath for its margin, whatever is stored on disk.
    """
    if equipment.library is None:
        return StatedQuality(topology, equipment)
    from rwa.physics.propagated import GnpyQuality

    return GnpyQuality(topology, equipment, spacing_ghz, monitor or Monitor(), fresh)
