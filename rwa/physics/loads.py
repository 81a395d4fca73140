"""Which channels of a comb are lit on a route: those that all of its amplifiers pass.

A line is noisier under more channels, so its figures hold only for the load that they were
measured with.
"""

from collections.abc import Iterable, Mapping

from rwa.physics.blueprint import Way
from rwa.physics.figures import Comb, LinePassband, Load

MOST_LOADS = 24  # that each line is measured with


class Loads:
    """The loads of one comb on one network."""

    def __init__(self, comb: Comb, passbands: Mapping[Way, LinePassband]) -> None:
        self._every = frozenset(range(len(comb.frequencies)))
        self._unamplified = self._every  # what GNPy lights on a route with no amplifier
        self._amplified: set[Way] = set()
        self._narrow_ends: set[Way] = set()  # adding or dropping there passes less than the line
        self.passed: dict[Way, Load] = {}  # by the line and its ends
        for way, passband in passbands.items():
            line = self._every if passband.line is None else comb.within(passband.line)
            ends = self._every if passband.ends is None else comb.within(passband.ends)
            self.passed[way] = line & ends
            self._unamplified = comb.within(passband.unamplified)
            if passband.line is not None or passband.ends is not None:
                self._amplified.add(way)
            if not line <= ends:
                self._narrow_ends.add(way)

    def of(self, route: Iterable[Way]) -> Load:
        """The channels that are lit on a route."""
        route = list(route)
        if self._amplified.isdisjoint(route):
            return self._unamplified
        return self._every.intersection(*(self.passed[way] for way in route))

    def is_known(self, route: Iterable[Way]) -> bool:
        """Whether `of` gives the load that GNPy would light.

        It may not where an add or drop amplifier is narrower than its line, since light that only
        passes through the site does not cross that amplifier.
        """
        return self._narrow_ends.isdisjoint(route)

    def possible(self) -> tuple[list[Load], bool]:
        """The loads to measure with, and whether they include that of every route."""
        distinct = dict.fromkeys(self.of([way]) for way in self.passed)
        of_lines = [load for load in distinct if load]
        found = list(of_lines)
        for load in found:  # the list grows until it holds every intersection
            shared = dict.fromkeys(load & other for other in of_lines)
            found += [common for common in shared if common and common not in found]
            if len(found) > MOST_LOADS:
                return found[: max(len(of_lines), MOST_LOADS)], False
        return found, not self._narrow_ends
