"""The equipment as a `ModeTable`, and the true reason where no chain can carry a request."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from rwa.checking.modes import Optics
from rwa.model import Mode
from rwa.physics.quality import SLACK_DB
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Instance
from rwa.solver.core.reach import build_reach
from rwa.solver.core.rules import KM_TOLERANCE, PAIR
from rwa.solver.design.chains import ChainFinder, ModeTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams
from rwa.solver.routing.router import RouteQuery, Router
from rwa.solver.translate.groups import Group, build_rules, ends_and_rules
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.screening import Obstacle

_ROUTES_EXPLAINED = 8  # the shortest ones, of which the nearest miss is named


def cost_step(optics: Optics) -> Fraction:
    """The largest cost that every lightpath's is a multiple of."""
    costs = [2 * Fraction(str(mode.cost)) for mode in optics.usable]
    return Fraction(
        math.gcd(*(cost.numerator for cost in costs)) or 1,
        math.lcm(*(cost.denominator for cost in costs)),
    )


def mode_table(
    numbering: Numbering, groups: list[Group], optics: Optics, trusting: bool
) -> ModeTable:
    """Unless `trusting` the sums over links, every lightpath is judged whole and then stays put."""
    modes, quality, topology = optics.usable, optics.quality, numbering.topology
    names, km = (
        [link.id for link in topology.links],
        np.array([link.km or 0.0 for link in topology.links]),
    )
    max_km = [math.inf if mode.max_km is None else mode.max_km + KM_TOLERANCE for mode in modes]
    limits = [quality.sure(mode) for mode in modes]
    sure = build_reach(names, km, max_km, limits)

    def is_sure(mode: int, arcs: Array) -> bool:
        if (limit := limits[mode]) is None:
            return True
        sums = sure.amounts[mode, numbering.network.link[arcs]].sum(axis=0).tolist()
        return trusting and limit.allows(sums[1 : 2 + len(limit.penalties)])

    def works(mode: int, arcs: Array) -> bool:
        return (
            is_sure(mode, arcs)
            or (quality.margin_db(modes[mode], *numbering.names_of(arcs)) or 0) >= -SLACK_DB
        )

    first: dict[object, int] = {}
    twins = (
        n if group.lit else first.setdefault(ends_and_rules(group.demand), n)
        for n, group in enumerate(groups)
    )
    return ModeTable(
        holds=np.array([optics.holds[mode.id] for mode in modes]),
        width=np.array([optics.width(mode) for mode in modes]),
        cost=np.array([float(2 * Fraction(str(mode.cost)) / cost_step(optics)) for mode in modes]),
        hopeful=build_reach(names, km, max_km, [quality.hopeful(mode) for mode in modes]),
        sure=sure,
        is_sure=is_sure,
        works=works,
        regenerates=np.array([node.regenerate and node.transit for node in topology.nodes]),
        whole=np.array([bool(group.lit) for group in groups]),
        twin=np.array(list(twins), np.int64),
    )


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
        for number, twin in enumerate(self.modes.twin.tolist()):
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
            return Obstacle("reach", self._nearest_miss(number), not self.alone.gave_up)
        if known or group.demand.protection == "none":
            return known
        if self.whole.find(number, group.count if group.lit else 1, self.branches):
            return None
        kind = "SRLG" if group.demand.protection == "srlg" else group.demand.protection
        detail = f"no path that the modes can light is {kind}-disjoint from "
        detail += f"the lit {group.lit[0].role} path" if group.lit else "another"
        return Obstacle(
            "no-disjoint-path",
            detail + " (search limit reached)" * self.whole.gave_up,
            not self.whole.gave_up,
        )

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

    def _miss(self, arcs: Array) -> tuple[float, str]:
        """By how many dB a stretch misses in its best mode, and that in words."""
        path, links = self.numbering.names_of(arcs)
        where = (
            f"link {links[0]}" if len(links) == 1 else f"{' > '.join(path)}, with no regenerator,"
        )

        def misses(mode: Mode) -> Iterator[tuple[float, str]]:
            km = float(self.numbering.network.length[self.numbering.network.resource[arcs]].sum())
            if mode.max_km is not None and km > mode.max_km + KM_TOLERANCE:
                over = (
                    f"{km - mode.max_km:,.6g} km past the {mode.max_km:,.10g} km of mode {mode.id}"
                )
                yield 10 * math.log10(km / mode.max_km), f"{where} is {over}"
            if (margin := self.optics.quality.margin_db(mode, path, links) or 0) < -SLACK_DB:
                how = f"{-margin:.2f} dB too noisy" if margin > -math.inf else "too distorted"
                yield -margin, f"{where} is {how} for mode {mode.id}"

        return min(max(misses(mode), default=(0.0, "")) for mode in self.optics.usable)
