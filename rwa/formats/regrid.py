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
    """The topology on the grid of this kind, or on its own for None."""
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
    """Reserve, on each link that `bands` names, all that its bands touch."""
    if not bands:
        return topology
    spans = {band: grid.covering(band, topology.grid) for own in bands.values() for band in own}
    unit = _COUNTED[topology.grid]
    if kept := {band: (max(a, 1), b) for band, (a, b) in spans.items() if b >= 1}:
        readings = (f"{band} as {a}" + f"-{b}" * (a < b) for band, (a, b) in kept.items())
        source.notice(
            f"reserved every {unit} that a frequency range touches: {some(readings, 3)}; {unit} 1 "
            f"starts at {grid.start_ghz / 1000:.9g} THz, by --first-frequency and --spacing"
        )
    if below := [band for band in spans if band not in kept]:
        source.notice(f"left out reserved spectrum that is below {unit} 1: {some(below, 3)}")
    return with_frequencies_reserved(topology, {k: tuple(own) for k, own in bands.items()}, grid)
