"""The wavelengths or slots that the amplifiers pass and the transceiver can tune to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from rwa import limits
from rwa.model import Lightpath, Link, Mode, Topology
from rwa.model.frequencies import Band, Grid
from rwa.model.names import some
from rwa.model.topology import SLOT_GHZ
from rwa.physics.passbands import GUARD_GHZ, Passbands, common


class UsableSpectrum:
    """Passbands as the numbers of one grid, for some modes. `slots` has the modes' widths."""

    def __init__(
        self,
        topology: Topology,
        modes: Sequence[Mode],
        slots: Mapping[str, int],
        grid: Grid,
        passbands: Passbands,
    ) -> None:
        self._topology = topology
        self._modes = modes
        self._slots = slots
        self._grid = grid
        self._passbands = passbands
        self._all_bands = passbands.bands

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The bands in which some mode can be lit."""
        return tuple(band for band in self._all_bands if self._covered([band]))

    @cached_property
    def unreached(self) -> list[Band]:
        """The bands in which some mode could be lit, were they not below the grid."""
        usable = (band for band in self._all_bands if self._covered([band], lowest=None))
        return [band for band in usable if band not in self.bands]

    @cached_property
    def extent(self) -> range:
        """From the lowest number that could be lit to the highest. It may start below 1."""
        covered = self._covered(self._all_bands, lowest=None)
        if not covered:
            return range(0)
        return range(covered[0].start, max(numbers.stop for numbers in covered))

    def starts(self, mode: Mode, band: Band, lowest: int | None = 1) -> range:
        """The wavelengths, or first slots, on which a mode can be lit within a band."""
        slots = self._slots[mode.id] if self._topology.grid == "flexible" else None
        ghz = self._grid.spacing_ghz if slots is None else slots * SLOT_GHZ
        tunable = self._passbands.tuning.widened(ghz / 2)
        within = common([band], [tunable])
        if self._passbands.guarded:
            within = common(within, [self._passbands.guarded])
        if not within:
            return range(0)
        starts = self._grid.starts_within(within[0], slots)
        return starts if lowest is None else range(max(starts.start, lowest), starts.stop)

    def fitting(self, mode: Mode) -> set[int]:
        """The starts from which a mode's width lies on numbers that some mode can be lit on."""
        covered = {number for numbers in self._covered(self.bands) for number in numbers}
        width = self._width(mode)
        return {first for first in covered if covered.issuperset(range(first, first + width))}

    def band_of(self, lightpath: Lightpath) -> Band | None:
        taken = self._grid.taken_by(lightpath.wavelength, lightpath.slots)
        return next((band for band in self._all_bands if band.holds(taken)), None)

    def bands_along(self, links: Iterable[str]) -> list[Band]:
        """The bands in which some mode can be lit on all these links at once."""
        passed = self.bands
        for link in links:
            passed = common(passed, self._passbands.by_link[link])
        return [band for band in self.bands if self._covered(common([band], passed))]

    @property
    def is_uniform(self) -> bool:
        """Whether all links pass the same."""
        return len(set(self._passbands.by_link.values())) <= 1

    def offered(self) -> Topology:
        """The topology, with all that cannot be lit on a link reserved or past its capacity."""
        by_link = self._passbands.by_link
        covered = {passed: self._covered(passed) for passed in set(by_link.values())}
        links = (_narrowed(link, covered[by_link[link.id]]) for link in self._topology.links)
        return replace(self._topology, links=tuple(links))

    def faults(self, lightpath: Lightpath) -> Iterator[str]:
        """Why a lightpath cannot be at its frequency. One that is already lit gets some slack."""
        passbands = self._passbands
        taken = self._grid.taken_by(lightpath.wavelength, lightpath.slots)
        for link in lightpath.links:
            if not any(band.holds(taken) for band in passbands.by_link[link]):
                yield f"takes {taken}, but link {link} passes {self._passed(link)}{self._hint()}"
                return
        if lightpath.existing:
            can_tune = passbands.tuning.overlap(taken) is not None
        else:
            can_tune = passbands.tuning.widened(taken.width_ghz / 2).holds(taken)
        if not can_tune:
            yield f"is at {taken.thz:.9g} THz, but the transceiver tunes over {passbands.tuning}"
        elif passbands.guarded and not lightpath.existing and not passbands.guarded.holds(taken):
            edges = passbands.guarded.widened(GUARD_GHZ)
            yield f"takes {taken}, but GNPy keeps {GUARD_GHZ:g} GHz clear at each edge of {edges}"

    def why_closed(self, link: str) -> str | None:
        """Why nothing can be lit on a link, as the rest of a sentence about it."""
        passed = self._passbands.by_link[link]
        if self._covered(passed):
            return None
        if self._covered(passed, lowest=None):
            return f"passes {self._passed(link)}, below the start of the grid (--first-frequency)"
        tuning = self._passbands.tuning
        return f"passes {self._passed(link)}, where no mode fits within the transceiver's {tuning}"

    def notices(self) -> Iterator[str]:
        """Notices of the links that are closed, and of spectrum that the grid does not reach."""
        closed: dict[str, list[str]] = {}
        for link in self._topology.links:
            why = self.why_closed(link.id) or self._why_past_capacity(link)
            if why:
                closed.setdefault(why, []).append(link.id)
        for why, links in closed.items():
            subject = "it" if len(links) == 1 else "each"
            yield f"closed {some(links)} to this transceiver: {subject} {why}"
        if self.unreached:
            yield (
                f"the band {some(self.unreached)} is not used, since wavelength 1 is at "
                f"{self._grid.first_thz:.9g} THz. A lower --first-frequency takes it in, but moves "
                "all that is given only by number: capacities, reserved ranges and lit lightpaths. "
                "A lit plan keeps its frequencies if `rwa convert` first writes it as a table"
            )

    def _why_past_capacity(self, link: Link) -> str | None:
        """For a link that is not closed, but whose capacity ends below all that it could carry."""
        lowest = self._covered(self._passbands.by_link[link.id])[0].start
        if not link.capacity or link.capacity >= lowest:
            return None
        noun = "slot" if self._topology.grid == "flexible" else "wavelength"
        return f"can be lit from {noun} {lowest} up, but has a capacity of {link.capacity}"

    def _covered(self, bands: Iterable[Band], lowest: int | None = 1) -> list[range]:
        """For each mode in each band, the numbers that its lightpaths can take. Lowest first."""
        covered = []
        for band in bands:
            for mode in self._modes:
                starts = self.starts(mode, band, lowest)
                if starts:
                    covered.append(range(starts.start, starts.stop + self._width(mode) - 1))
        return sorted(covered, key=lambda numbers: numbers.start)

    def _width(self, mode: Mode) -> int:
        return self._slots[mode.id] if self._topology.grid == "flexible" else 1

    def _passed(self, link: str) -> str:
        bands = self._passbands.by_link[link]
        if not bands:
            return "no frequency that is common to its two directions"
        return "only " + " and ".join(map(str, bands))

    def _hint(self) -> str:
        """For a plan that seems to be numbered on another grid."""
        return "" if self.bands else "; give the --first-frequency that it was made with"


def _narrowed(link: Link, covered: Sequence[range]) -> Link:
    """The link with only these numbers on offer: gaps are reserved, and the capacity lowered."""
    gaps = []
    top = 0
    for numbers in covered:
        if numbers.start > limits.WAVELENGTHS:
            break
        if numbers.start > top + 1:
            gaps.append((top + 1, numbers.start - 1))
        top = min(max(top, numbers.stop - 1), limits.WAVELENGTHS)
    capacity = top if link.capacity is None else min(link.capacity, top)
    return replace(link, capacity=capacity, reserved=(*link.reserved, *gaps))
