"""Which wavelengths are free on which resources before planning starts.

On the flexible grid, read "slot" for "wavelength". There the aim is the lowest highest slot, so
they are taken in their natural order, and all below one in use count as in use.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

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
        """The wavelengths that are in use before anything is planned."""
        return int(self.size[self.lit].sum())

    def sizes_up_to(self, highest: int) -> Array:
        """[subband] how many of its wavelengths have this number or a lower one."""
        return np.clip(highest + 1 - self.start, 0, self.size)

    def ranked(self, rooms: Array) -> Array:
        """The subbands that are of use: the lit ones, and then by falling `rooms[subband]`."""
        useful = np.flatnonzero(self.lit | self.free.any(axis=1))
        if self.flexible:
            return np.arange(useful.max(initial=-1) + 1)
        return useful[np.lexsort((-rooms[useful], ~self.lit[useful]))]

    def layers(self, weights: Array, most: int) -> "Layers":
        """The wavelengths, `ranked` by their room at these resource weights.

        No subband gives more than `most`, but for slots that are lit or lie below others.
        """
        subbands = self.ranked(self.free @ weights)
        sizes = np.minimum(self.size[subbands], most)
        if self.flexible:
            kept_whole = self.lit[subbands]
            kept_whole[:-1] = True
            sizes = np.where(kept_whole, self.size[subbands], sizes)
        subband = np.repeat(subbands, sizes)
        return Layers(self, subband, self.start[subband] + positions_within(sizes))

    def rounded_up(self, highest: int, widths: Sequence[int]) -> int:
        """The next slot at which a best plan may end.

        Slid down as far as it goes, each lightpath starts after another, or where a subband does.
        """
        if not (self.flexible and widths) or highest <= self.lit_count:
            return highest
        # Bit n of `ends` says whether slots 1 to n can be filled up in that way.
        limit = highest + max(widths)
        within_limit = (1 << limit) - 1
        ends = sum(1 << (start - 1) for start in self.start.tolist())
        for width in widths:
            shift = width  # doubling it allows any number of lightpaths of this width
            while shift < limit:
                ends = (ends | ends << shift) & within_limit
                shift *= 2
        from_highest = ends >> highest
        lowest_bit = from_highest & -from_highest
        return highest + lowest_bit.bit_length() - 1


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
        """How many of them, from the first, are in use before anything is planned."""
        return self.spectrum.lit_count

    @property
    def alike(self) -> bool:
        """Whether any layer is as good as any other."""
        return len(np.unique(self.subband)) == 1 and not self.lit

    def free(self, layers: Array | int) -> Array:
        """[layer, resource] the paths that fit before anything is planned."""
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
        """The first `each` layers of every subband that are not `used`.

        On the flexible grid: all the slots above the used ones, up to `each` of the last subband.
        """
        if self.spectrum.flexible and len(self):
            last_subband = np.searchsorted(self.subband, self.subband[-1])
            return np.arange(len(used), min(max(len(used), last_subband) + each, len(self)))
        unused = np.setdiff1d(np.arange(len(self)), used)
        starts = np.flatnonzero(np.diff(self.subband[unused], prepend=-1))
        return unused[positions_within(np.diff(starts, append=len(unused))) < each]

    def close_gaps(self, solution: Solution) -> None:
        """Move the used layers of each subband down to its lowest wavelengths."""
        new_layer = np.append(self.without_gaps(self.in_use(solution)), UNPLACED)
        solution.layer[:] = new_layer[solution.layer]  # the last entry keeps UNPLACED as it is

    def without_gaps(self, used: Array) -> Array:
        """[layer] where `close_gaps` moves it, if it is one of those that are used."""
        new_layer = np.arange(len(self))
        if self.spectrum.flexible:
            return new_layer
        for subband in np.unique(self.subband[used]):
            its_used = used[self.subband[used] == subband]
            new_layer[its_used] = np.flatnonzero(self.subband == subband)[: len(its_used)]
        return new_layer

    def subbands_in(self, first: int, end: int) -> Array:
        """[subband] how many of its layers lie in a range."""
        counts = np.bincount(self.subband[first:end], minlength=len(self.spectrum.free))
        return counts.astype(np.float64)


def build_spectrum(
    network: Network,
    topology: Topology,
    taken: Iterable[tuple[range, Array]],
    in_use: Collection[int],
    tunings: Sequence[Sequence[range]] = (),
) -> Spectrum:
    """`taken` gives the spectrum and arcs of each lightpath that is there already.

    `in_use` has the wavelengths, or the top slots, of those that count toward the plan. Each of
    `tunings`, which count from 1, has the wavelengths that some lightpaths must start on.
    """
    flexible = topology.grid == "flexible"
    routes: dict[range, list[Array]] = defaultdict(list)  # by the spectrum that they take
    for spectrum, arcs in taken:
        routes[spectrum].append(arcs)
    start = _subband_starts(topology, [*routes, *chain.from_iterable(tunings)])

    free = np.ascontiguousarray(free_by_link(topology, start)[:, network.resource_link], np.int16)
    for spectrum, its_routes in routes.items():
        first, end = np.searchsorted(start, (spectrum.start, spectrum.stop))
        resources = network.resource[np.concatenate(its_routes)]
        free[first:end] -= np.bincount(resources, minlength=network.resources).astype(np.int16)
    np.maximum(free, 0, out=free)

    tunable = np.ones((1 + len(tunings), len(start)), np.bool_)
    for tuning, ranges in enumerate(tunings, 1):
        tunable[tuning] = [any(first in starts for starts in ranges) for first in start.tolist()]
    fibres = np.array([link.fibres for link in topology.links], np.int16)
    return Spectrum(
        start=start,
        size=np.diff(start, append=start[-1] + ENDLESS),
        free=free,
        lit=start <= max(in_use, default=0) if flexible else np.isin(start, list(in_use)),
        fibres=fibres[network.resource_link],
        flexible=flexible,
        tunable=tunable,
    )


def _subband_starts(topology: Topology, ranges: Iterable[range]) -> Array:
    """Each wavelength at which one of these ranges, or what a link offers, begins or has ended."""
    starts = {1}
    for numbers in ranges:
        starts |= {numbers.start, numbers.stop}
    for link in topology.links:
        if link.capacity is not None:
            starts.add(link.capacity + 1)
        for low, high in link.reserved:
            starts |= {low, high + 1}
    return np.array(sorted(starts))


def free_by_link(topology: Topology, start: Array) -> Array:
    """[subband, link] its fibres, or 0 where the subband is reserved or past its capacity."""
    links = topology.links
    capacity = np.array([np.inf if link.capacity is None else link.capacity for link in links])
    fibres = np.array([link.fibres for link in links], np.int16)
    free = np.where(start[:, None] <= capacity, fibres, np.int16(0))
    for index, link in enumerate(links):
        for low, high in link.reserved:
            free[(low <= start) & (start <= high), index] = 0
    return free
