"""Which wavelengths are free on which resources before planning starts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rwa.model import Link
from rwa.solver.core.network import Network
from rwa.solver.core.solution import UNPLACED, Solution, counting
from rwa.solver.kernels.jit import Array

ENDLESS = 10**9  # the size of the last run, which only unlimited links offer


@dataclass(frozen=True)
class Spectrum:
    """The wavelengths in *runs*: stretches of them on which the same resources are free."""

    start: Array  # [run] its first wavelength
    size: Array  # [run]
    free: Array  # [run, resource] the paths that fit on each of its wavelengths
    lit: Array  # [run] it is one wavelength that a listed, existing lightpath is on
    fibres: Array  # [resource]

    @property
    def endless(self) -> Array:
        """[resource] whether its capacity is unlimited."""
        return self.free[-1] > 0

    def ranked(self, weights: Array) -> Array:
        """The useful runs: the lit ones, then the roomiest by these resource weights."""
        useful = np.flatnonzero(self.lit | self.free.any(axis=1))
        return useful[np.lexsort((-(self.free[useful] @ weights), ~self.lit[useful]))]

    def layers(self, weights: Array, most: int) -> "Layers":
        """The wavelengths in the order of `ranked`, and no more than `most` from any run."""
        runs = self.ranked(weights)
        sizes = np.minimum(self.size[runs], most)
        run = np.repeat(runs, sizes)
        return Layers(self, run, self.start[run] + counting(sizes))


@dataclass(frozen=True)
class Layers:
    """Wavelengths in the order in which to use them. The lit ones come first."""

    spectrum: Spectrum
    run: Array  # [layer]
    wavelength: Array  # [layer]

    def __len__(self) -> int:
        return len(self.run)

    @property
    def lit(self) -> int:
        return int(self.spectrum.lit.sum())

    def free(self, layers: Array | int) -> Array:
        return self.spectrum.free[self.run[layers]]

    def in_use(self, solution: Solution) -> Array:
        """The layers that are lit or hold a lightpath."""
        return np.union1d(np.arange(self.lit), solution.layer[solution.layer >= 0])

    def spare(self, used: Array, each: int) -> Array:
        """The first `each` layers of every run that are not among `used`."""
        unused = np.setdiff1d(np.arange(len(self)), used)
        starts = np.flatnonzero(np.diff(self.run[unused], prepend=-1))
        return unused[counting(np.diff(starts, append=len(unused))) < each]

    def close_gaps(self, solution: Solution) -> None:
        """Move the used layers of each run down to its lowest wavelengths."""
        used, moved = self.in_use(solution), np.full(len(self) + 1, UNPLACED)
        for run in np.unique(self.run[used]):
            own = used[self.run[used] == run]
            moved[own] = np.flatnonzero(self.run == run)[: len(own)]
        solution.layer[:] = moved[solution.layer]

    def capacity(self, first: int, end: int) -> Array:
        """[resource] the paths that fit on a range of layers together."""
        counts = np.bincount(self.run[first:end], minlength=len(self.spectrum.free))
        return counts.astype(np.float64) @ self.spectrum.free


def build_spectrum(
    network: Network, links: Sequence[Link], taken: Iterable[tuple[int, Array]], lit: set[int]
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
    free = np.ascontiguousarray(free[:, network.resource_link], np.int16)
    for wavelength, paths in routes.items():
        run = np.searchsorted(start, wavelength)
        np.subtract.at(free[run], network.resource[np.concatenate(paths)], 1)
    size = np.array([end - first for first, end in pairwise(start)] + [ENDLESS])
    return Spectrum(start, size, free, np.isin(start, list(lit)), fibres[network.resource_link])
