"""The true reason where a request has routes, but no chain of modes can carry it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from rwa.model import Mode, Reason
from rwa.model.frequencies import Band
from rwa.physics.optics import Optics
from rwa.physics.quality import SLACK_DB
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Instance
from rwa.solver.core.rules import KM_TOLERANCE, PAIR
from rwa.solver.design.chains import ChainFinder
from rwa.solver.design.modes import ModeTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams
from rwa.solver.routing.router import RouteQuery, Router
from rwa.solver.translate.groups import Group, build_rules
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.screening import GAVE_UP, Obstacle

_ROUTES_EXPLAINED = 8  # the shortest ones, of which the nearest miss is named
_SMALLEST_MISS_DB = 1e-6  # of a stretch that needs only another grid


class ChainScreening:
    """Finds the groups that have routes, but none that the modes can light."""

    def __init__(
        self,
        numbering: Numbering,
        groups: list[Group],
        instance: Instance,
        modes: ModeTable,
        optics: Optics,
        params: SolverParams,
    ) -> None:
        self.numbering, self.groups, self.modes, self.optics = (
            numbering,
            groups,
            modes,
            optics,
        )
        rules = build_rules(numbering, [group.demand for group in groups])
        alone = replace(instance, rules=rules._replace(kinds=rules.kinds & ~PAIR))
        self.alone, self.whole, self.router = (
            ChainFinder(alone, modes),
            ChainFinder(instance, modes),
            Router.of(alone),
        )
        self.branches = params.design.first_branches

    def obstacles(self, known: dict[int, Obstacle], budget: Budget) -> dict[int, Obstacle]:
        """The known ones, corrected and added to."""
        found: dict[int, Obstacle | None] = {}
        for number, twin in enumerate(self.modes.first_alike.tolist()):
            budget.progress("reach", number, len(self.groups))
            found[number] = (
                found[twin] if twin < number else self._obstacle(number, known.get(number))
            )
        return {number: why for number, why in found.items() if why}

    def _obstacle(self, number: int, known: Obstacle | None) -> Obstacle | None:
        group = self.groups[number]
        if known and known.reason != "no-disjoint-path":
            return known
        if not self.alone.find(number, 1, self.branches):
            return _worded("reach", self._nearest_miss(number), self.alone.gave_up)
        if known or group.demand.protection == "none":
            return known
        if self.whole.find(number, group.count if group.lit else 1, self.branches):
            return None
        kind = "SRLG" if group.demand.protection == "srlg" else group.demand.protection
        detail = f"no path that the modes can light is {kind}-disjoint from "
        detail += f"the lit {group.lit[0].role} path" if group.lit else "another"
        return _worded("no-disjoint-path", detail, self.whole.gave_up)

    def _nearest_miss(self, number: int) -> str:
        """On the route that comes nearest to working, the stretch that is furthest from it."""
        routes = self.router.alternatives(
            RouteQuery(number, self.numbering.network.length_prices), self.branches
        )
        worst = (
            max(map(self._miss, self._stretches(paths[0].arcs)))
            for paths in islice(routes, _ROUTES_EXPLAINED)
        )
        return min(worst, default=(0, ""))[1] or "no chain of modes that works was found"

    def _stretches(self, arcs: Array) -> list[Array]:
        """A route, cut at every node that may regenerate."""
        return np.split(
            arcs, 1 + np.flatnonzero(self.modes.regenerates[self.numbering.network.head[arcs[:-1]]])
        )

    def _band_below_the_grid(self, path: Sequence[str], links: Sequence[str]) -> Band | None:
        """One in which a stretch works, if it works in none that the grid reaches."""
        optics = self.optics
        assert optics.spectrum

        def works_in(band: Band) -> bool:
            return any(optics.quality.works(mode, path, links, band) for mode in optics.usable)

        below = next(filter(works_in, optics.spectrum.unreached), None)
        return None if below is None or any(map(works_in, optics.spectrum.bands)) else below

    def _miss(self, arcs: Array) -> tuple[float, str]:
        """By how many dB a stretch misses in its best mode, and that in words."""
        path, links = self.numbering.names_of(arcs)
        where = (
            f"link {links[0]}" if len(links) == 1 else f"{' > '.join(path)}, with no regenerator,"
        )

        spectrum = self.optics.spectrum
        bands: Sequence[Band | None] = [None]
        if spectrum:
            for link in links:
                if why := spectrum.why_closed(link):
                    return math.inf, f"link {link} {why}"
            if band := self._band_below_the_grid(path, links):
                below = "which is below the start of the grid (--first-frequency)"
                return _SMALLEST_MISS_DB, f"{where} works only in {band}, {below}"
            bands = spectrum.bands_along(links)
            if not bands:
                return math.inf, f"{where} has no frequency that all its links pass"
        km = float(self.numbering.network.length[self.numbering.network.resource[arcs]].sum())

        def miss(mode: Mode, band: Band | None) -> tuple[float, str]:
            misses = [(0.0, "")]
            if mode.max_km is not None and km > mode.max_km + KM_TOLERANCE:
                over = f"{km - mode.max_km:,.6g} km past the {mode.max_km:,.10g} km"
                db = 10 * math.log10(km / mode.max_km)
                misses.append((db, f"{where} is {over} of mode {mode.id}"))
            quality = self.optics.quality
            if (margin := quality.margin_db(mode, path, links, band) or 0) < -SLACK_DB:
                misses.append((-margin, f"{where} {quality.shortfall(mode, path, links, band)}"))
            return max(misses)

        return min(miss(mode, band) for mode in self.optics.usable for band in bands)


def _worded(reason: Reason, detail: str, gave_up: bool) -> Obstacle:
    return Obstacle(reason, detail + GAVE_UP if gave_up else detail, proved=not gave_up)
