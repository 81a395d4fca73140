"""Which wavelengths are free on which resources before planning starts.

On the flexible grid, read "slot" for "wavelength". There the aim is the lowest highest slot, so
they are taken in their natural order, and all below one in use count as in use.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rwa.model import Topology
from rwa.solver.core.network import Network
from rwa.solver.core.solution import UNPLACED, Solution, positions_within
from rwa.solver.kernels.jit import Array

ENDLESS = 10**9  # the size of the last subband, which only unlimited links offer


@dataclass(frozen=True)
class Spectrum:
    """The wavelengths in *subbands*: stretches of them on which the same resources are free."""

    start: Array  # [subband] its first wavelength
    size: Array  # [subband]
    free: Array  # [subband, resource] the paths that fit on each of its wavelengths
    lit: Array  # [subband] whether listed, existing lightpaths put it in use
    fibres: Array  # [resource]
    flexible: bool
    tunable: Array  # [tuning, subband] whether a lightpath may start on it; tuning 0 allows all

    @property
    def lit_count(self) -> int:
        return int(self.size[self.lit].sum())

    def sizes_up_to(self, highest: int) -> Array:
        """[subband] how many of its wavelengths have this number or a lower one."""
        return np.clip(highest + 1 - self.start, 0, self.size)

    def ranked(self, rooms: Array) -> Array:
        """The useful subbands: the lit ones, then the roomiest."""
        useful = np.flatnonzero(self.lit | self.free.any(axis=1))
        if self.flexible:
            return np.arange(useful.max(initial=-1) + 1)
        return useful[np.lexsort((-rooms[useful], ~self.lit[useful]))]

    def layers(self, weights: Array, most: int) -> "Layers":
        """The wavelengths as `ranked` by these resource weights, with no more than can be used."""
        subbands = self.ranked(self.free @ weights)
        sizes = np.minimum(self.size[subbands], most)
        if self.flexible:
            sizes[:-1] = self.size[subbands[:-1]]
            sizes[self.lit[subbands]] = self.size[subbands][self.lit[subbands]]
        subband = np.repeat(subbands, sizes)
        return Layers(self, subband, self.start[subband] + positions_within(sizes))

    def rounded_up(self, highest: int, widths: Sequence[int]) -> int:
        """The next slot at which a best plan may end.

        Slid down as far as it goes, each lightpath starts after another, or where a subband does.
        """
        if not (self.flexible and widths) or highest <= self.lit_count:
            return highest
        ends, below = (
            sum(1 << start - 1 for start in self.start.tolist()),
            (1 << highest + max(widths)) - 1,
        )
        for width in widths:
            while width < highest + max(widths):
                ends, width = (ends | ends << width) & below, 2 * width
        later = ends >> highest
        return highest + (later & -later).bit_length() - 1


@dataclass(frozen=True)
class Layers:
    """Wavelengths in the order in which to use them. The lit ones come first."""

    spectrum: Spectrum
    subband: Array  # [layer]
    wavelength: Array  # [layer]

    def __len__(self) -> int:
        return len(self.subband)

    @property
    def lit(self) -> int:
        return self.spectrum.lit_count

    @property
    def alike(self) -> bool:
        """Whether any layer is as good as any other."""
        return len(np.unique(self.subband)) == 1 and not self.lit

    def free(self, layers: Array | int) -> Array:
        return self.spectrum.free[self.subband[layers]]

    def tunable(self, layers: Array | int) -> Array:
        """[tuning, layer] whether a lightpath may start on it."""
        return np.ascontiguousarray(self.spectrum.tunable[:, self.subband[layers]])

    def in_use(self, solution: Solution) -> Array:
        """The layers that are lit or hold a lightpath."""
        placed = solution.placed
        return self.in_use_by(solution.layer[placed], solution.width[placed])

    def in_use_by(self, first: Array, width: Array) -> Array:
        """The same, for lightpaths that are given by their first layers and their widths."""
        if self.spectrum.flexible:
            return np.arange((first + width).max(initial=self.lit))
        return np.union1d(np.arange(self.lit), first)

    def spare(self, used: Array, each: int) -> Array:
        """The first `each` layers of every subband that are not `used`; slots leave no gap."""
        if self.spectrum.flexible and len(self):
            last_subband = np.searchsorted(self.subband, self.subband[-1])
            return np.arange(len(used), min(max(len(used), last_subband) + each, len(self)))
        unused = np.setdiff1d(np.arange(len(self)), used)
        starts = np.flatnonzero(np.diff(self.subband[unused], prepend=-1))
        return unused[positions_within(np.diff(starts, append=len(unused))) < each]

    def close_gaps(self, solution: Solution) -> None:
        """Move the used layers of each subband down to its lowest wavelengths."""
        if self.spectrum.flexible:
            return
        used, moved = self.in_use(solution), np.full(len(self) + 1, UNPLACED)
        for subband in np.unique(self.subband[used]):
            own = used[self.subband[used] == subband]
            moved[own] = np.flatnonzero(self.subband == subband)[: len(own)]
        solution.layer[:] = moved[solution.layer]

    def subbands_in(self, first: int, end: int) -> Array:
        """[subband] how many of its layers lie in a range."""
        return np.bincount(self.subband[first:end], minlength=len(self.spectrum.free)).astype(
            np.float64
        )


def build_spectrum(
    network: Network,
    topology: Topology,
    taken: Iterable[tuple[range, Array]],
    in_use: Collection[int],
    tunings: Sequence[Sequence[range]] = (),
) -> Spectrum:
    """`taken` gives the spectrum and arcs of each lightpath that is there already.

    Each of `tunings`, which count from 1, has the wavelengths that some lightpaths must start on.
    """
    links, flexible, routes = topology.links, topology.grid == "flexible", defaultdict(list)
    for spectrum, arcs in taken:
        routes[spectrum].append(arcs)
    edges = {1, *(edge for spectrum in routes for edge in (spectrum.start, spectrum.stop))}
    edges |= {link.capacity + 1 for link in links if link.capacity is not None}
    edges |= {edge for link in links for low, high in link.reserved for edge in (low, high + 1)}
    edges |= {edge for own in tunings for starts in own for edge in (starts.start, starts.stop)}
    start = np.array(sorted(edges))
    tunable = np.ones((1 + len(tunings), len(start)), np.bool_)
    for tuning, own in enumerate(tunings, 1):
        tunable[tuning] = [any(first in starts for starts in own) for first in start.tolist()]
    fibres = np.array([link.fibres for link in links], np.int16)
    capacity = np.array([np.inf if link.capacity is None else link.capacity for link in links])
    free = (start[:, None] <= capacity) * fibres
    for index, link in enumerate(links):
        for low, high in link.reserved:
            free[(low <= start) & (start <= high), index] = 0
    free = np.ascontiguousarray(free[:, network.resource_link], np.int16)
    for spectrum, paths in routes.items():
        first, end = np.searchsorted(start, (spectrum.start, spectrum.stop))
        paths_on = np.bincount(network.resource[np.concatenate(paths)], minlength=network.resources)
        free[first:end] -= paths_on.astype(np.int16)
    np.maximum(free, 0, out=free)
    lit = start <= max(in_use, default=0) if flexible else np.isin(start, list(in_use))
    size = np.diff(start, append=start[-1] + ENDLESS)
    return Spectrum(start, size, free, lit, fibres[network.resource_link], flexible, tunable)
