"""The frequencies that the links pass, and that the transceiver can tune to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import TYPE_CHECKING

from rwa.model.frequencies import Band

if TYPE_CHECKING:
    from rwa.physics.blueprint import Way
    from rwa.physics.figures import LinePassband, Ranges

GUARD_GHZ = 25.0  # GNPy's planner keeps this clear at the two outermost edges of the amplifiers
HZ_PER_GHZ = 1e9


@dataclass(frozen=True)
class Passbands:
    by_link: Mapping[str, tuple[Band, ...]]  # what both directions pass
    tuning: Band  # of a lightpath's centre
    guarded: Band | None  # all that lies between the guard bands; None with no amplifier

    @property
    def bands(self) -> tuple[Band, ...]:
        """The unbroken ranges that some link passes, from the lowest: such as L and C."""
        merged: list[Band] = []
        for band in sorted({band for passed in self.by_link.values() for band in passed}):
            if merged and band.low_ghz <= merged[-1].high_ghz:
                merged[-1] = Band(merged[-1].low_ghz, max(merged[-1].high_ghz, band.high_ghz))
            else:
                merged.append(band)
        return tuple(merged)


def passbands_of(lines: Mapping["Way", "LinePassband"], tuning_hz: "Ranges") -> Passbands:
    """A link passes what the amplifiers of both its directions, and of their ends, all pass."""
    limits: dict[str, list[tuple[Band, ...]]] = {}  # by link
    for (link, _), passband in lines.items():
        on_line = passband.unamplified if passband.line is None else passband.line
        limits.setdefault(link, []).append(_in_ghz(on_line))
        if passband.ends is not None:
            limits[link].append(_in_ghz(passband.ends))
    edges = [edge / HZ_PER_GHZ for passband in lines.values() for edge in passband.edges]
    return Passbands(
        by_link={link: reduce(common, of_link) for link, of_link in limits.items()},
        tuning=_in_ghz(tuning_hz)[0],
        guarded=Band(min(edges), max(edges)).widened(-GUARD_GHZ) if edges else None,
    )


def common(some: Iterable[Band], others: Iterable[Band]) -> tuple[Band, ...]:
    """The frequencies that lie in both."""
    overlaps = (one.overlap(other) for one, other in product(some, others))
    return tuple(sorted(band for band in overlaps if band and band.width_ghz))


def _in_ghz(ranges: "Ranges") -> tuple[Band, ...]:
    return tuple(Band(low / HZ_PER_GHZ, high / HZ_PER_GHZ) for low, high in ranges)
