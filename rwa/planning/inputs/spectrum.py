"""Which wavelengths are free on which channels before planning starts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rwa.kernels.jit import Array
from rwa.model import Link
from rwa.routing.graph import Graph
from rwa.routing.legs import UNPLACED, Legs

ENDLESS = 10**9  # the width of the last band, which only unlimited links offer


@dataclass(frozen=True)
class Spectrum:
    """The wavelengths in *bands*: runs of them on which the same channels are free."""

    start: Array  # [band] its first wavelength
    width: Array  # [band]
    free: Array  # [band, channel] the paths that fit on each of its wavelengths
    lit: Array  # [band] it is one wavelength that a listed, existing lightpath is on
    fibres: Array  # [channel]

    @property
    def endless(self) -> Array:
        """[channel] whether its capacity is unlimited."""
        return self.free[-1] > 0

    def ranked(self, weights: Array) -> Array:
        """The useful bands: the lit ones, then the roomiest by these channel weights."""
        useful = np.flatnonzero(self.lit | self.free.any(axis=1))
        return useful[np.lexsort((-(self.free[useful] @ weights), ~self.lit[useful]))]

    def layers(self, weights: Array, most: int) -> "Layers":
        """The wavelengths in the order of `ranked`, and no more than `most` from any band."""
        bands = self.ranked(weights)
        widths = np.minimum(self.width[bands], most)
        band = np.repeat(bands, widths)
        offset = np.arange(len(band)) - np.repeat(widths.cumsum() - widths, widths)
        return Layers(self, band, self.start[band] + offset)


@dataclass(frozen=True)
class Layers:
    """Wavelengths in the order in which to use them. The lit ones come first."""

    spectrum: Spectrum
    band: Array  # [layer]
    wavelength: Array  # [layer]

    def __len__(self) -> int:
        return len(self.band)

    @property
    def lit(self) -> int:
        return int(self.spectrum.lit.sum())

    def free(self, layers: Array | int) -> Array:
        return self.spectrum.free[self.band[layers]]

    def room(self, graph: Graph, legs: Legs, layers: Array) -> Array:
        """[index in `layers`, channel] what the placed legs leave free."""
        free, row = self.free(layers), np.full(len(self) + 1, -1)
        row[layers] = np.arange(len(layers))
        leg, arc = legs.steps(np.flatnonzero(row[legs.layer] >= 0))
        cells = row[legs.layer[leg]] * graph.channels + graph.channel[arc]
        return free - np.bincount(cells, minlength=free.size).reshape(free.shape).astype(np.int16)

    def in_use(self, legs: Legs) -> Array:
        """The layers that are lit or hold a leg."""
        return np.union1d(np.arange(self.lit), legs.layer[legs.layer >= 0])

    def spare(self, used: Array, each: int) -> Array:
        """The first `each` layers of every band that are not among `used`."""
        unused = np.setdiff1d(np.arange(len(self)), used)
        starts = np.flatnonzero(np.diff(self.band[unused], prepend=-1))
        rank = np.arange(len(unused)) - np.repeat(starts, np.diff(starts, append=len(unused)))
        return unused[rank < each]

    def close_gaps(self, legs: Legs) -> None:
        """Move the used layers of each band down to its lowest wavelengths."""
        used, moved = self.in_use(legs), np.full(len(self) + 1, UNPLACED)
        for band in np.unique(self.band[used]):
            own = used[self.band[used] == band]
            moved[own] = np.flatnonzero(self.band == band)[: len(own)]
        legs.layer[:] = moved[legs.layer]

    def slots(self, first: int, end: int) -> Array:
        """[channel] the paths that fit on a range of layers together."""
        counts = np.bincount(self.band[first:end], minlength=len(self.spectrum.free))
        return counts.astype(np.float64) @ self.spectrum.free


def build_spectrum(
    graph: Graph, links: Sequence[Link], taken: Iterable[tuple[int, Array]], lit: set[int]
) -> Spectrum:
    """`taken` gives the wavelength and arcs of each lightpath that is there already."""
    routes = defaultdict(list)
    for wavelength, arcs in taken:
        routes[wavelength].append(arcs)
    edges = {1, *routes, *(wavelength + 1 for wavelength in routes)}
    edges |= {link.capacity + 1 for link in links if link.capacity is not None}
    edges |= {edge for link in links for low, high in link.reserved for edge in (low, high + 1)}
    start = np.array(sorted(edges))
    fibres = np.array([link.fibres for link in links], np.int16)
    capacity = np.array([np.inf if link.capacity is None else link.capacity for link in links])
    free = (start[:, None] <= capacity) * fibres
    for index, link in enumerate(links):
        for low, high in link.reserved:
            free[(low <= start) & (start <= high), index] = 0
    free = np.ascontiguousarray(free[:, graph.channel_link], np.int16)
    for wavelength, paths in routes.items():
        band = np.searchsorted(start, wavelength)
        np.subtract.at(free[band], graph.channel[np.concatenate(paths)], 1)
    width = np.array([end - first for first, end in pairwise(start)] + [ENDLESS])
    return Spectrum(start, width, free, np.isin(start, list(lit)), fibres[graph.channel_link])
