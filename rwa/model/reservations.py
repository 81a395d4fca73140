"""Spectrum that is reserved by frequency, whose numbers must follow the grid."""

from collections.abc import Mapping
from dataclasses import replace

from rwa import limits
from rwa.model.frequencies import Band, Grid
from rwa.model.topology import GridKind, Link, ReservedFrequencies, Topology


def reserved_frequencies(topology: Topology) -> ReservedFrequencies | None:
    return topology._frequencies


def with_frequencies_reserved(
    topology: Topology, by_link: Mapping[str, tuple[Band, ...]], grid: Grid
) -> Topology:
    """Reserve, on each link that is named, all that its bands touch."""

    def extended(link: Link) -> Link:
        spans = _spans(by_link.get(link.id, ()), grid, topology.grid)
        return replace(link, reserved=(*link.reserved, *spans))

    links = tuple(map(extended, topology.links))
    return replace(topology, links=links, _frequencies=ReservedFrequencies(by_link, grid))


def reserved_by_number_alone(topology: Topology) -> Topology:
    """The topology as it was before `with_frequencies_reserved`."""
    frequencies = reserved_frequencies(topology)
    if frequencies is None:
        return topology

    def released(link: Link) -> Link:
        reserved = list(link.reserved)
        for span in _spans(frequencies.by_link.get(link.id, ()), frequencies.grid, topology.grid):
            if span in reserved:
                reserved.remove(span)
        return replace(link, reserved=tuple(reserved))

    return replace(topology, links=tuple(map(released, topology.links)), _frequencies=None)


def _spans(bands: tuple[Band, ...], grid: Grid, kind: GridKind) -> list[tuple[int, int]]:
    """The numbers that the bands touch, as far as the grid has them."""
    touched = (grid.covering(band, kind) for band in bands)
    clipped = ((max(first, 1), min(last, limits.WAVELENGTHS)) for first, last in touched)
    return [(first, last) for first, last in dict.fromkeys(clipped) if first <= last]
