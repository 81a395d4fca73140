"""Putting a topology that was read on the grid in use, with the frequencies that it reserves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rwa import limits
from rwa.formats.draft import Draft
from rwa.formats.source import Source
from rwa.model import Link, Topology
from rwa.model.frequencies import Band, Grid
from rwa.model.grids import on_grid
from rwa.model.names import some
from rwa.model.reservations import with_frequencies_reserved
from rwa.model.topology import GridKind

_COUNTED = {"fixed": "wavelength", "flexible": "slot"}


def regridded(draft: Draft, topology: Topology, kind: GridKind | None, grid: Grid) -> Topology:
    """Return the topology on the grid of this kind, or on its own grid if `kind` is None."""
    if draft.to_grid:
        converted = draft.to_grid(topology, kind, grid.spacing_ghz)
    else:
        converted = on_grid(topology, kind, grid.spacing_ghz)
        has_figures = any(link.capacity or link.reserved for link in topology.links)
        if converted.grid != topology.grid and has_figures:
            draft.source.notice(
                f"converted capacity and reserved from {_COUNTED[topology.grid]}s to "
                f"{_COUNTED[converted.grid]}s, at {grid.spacing_ghz:g} GHz a wavelength"
            )
    if converted is topology:
        return topology
    return replace(converted, links=tuple(map(_within_limit, converted.links)))


def _within_limit(link: Link) -> Link:
    most = limits.WAVELENGTHS
    reserved = tuple((first, min(last, most)) for first, last in link.reserved if first <= most)
    return replace(link, capacity=link.capacity and min(link.capacity, most), reserved=reserved)


def with_bands(
    source: Source, topology: Topology, bands: Mapping[str, Sequence[Band]], grid: Grid
) -> Topology:
    """Return the topology with every wavelength or slot reserved that a link's bands touch."""
    if not bands:
        return topology
    readings = []
    below = []
    for band in dict.fromkeys(band for own in bands.values() for band in own):
        first, last = grid.covering(band, topology.grid)
        first = max(first, 1)
        if last < 1:
            below.append(band)
        elif first < last:
            readings.append(f"{band} as {first}-{last}")
        else:
            readings.append(f"{band} as {first}")
    unit = _COUNTED[topology.grid]
    if readings:
        source.notice(
            f"reserved every {unit} that a frequency range touches: {some(readings, 3)}; {unit} 1 "
            f"starts at {grid.start_ghz / 1000:.9g} THz (set by --first-frequency and --spacing)"
        )
    if below:
        source.notice(f"left out reserved spectrum that is below {unit} 1: {some(below, 3)}")
    return with_frequencies_reserved(topology, {k: tuple(own) for k, own in bands.items()}, grid)
