"""From a solution back to a plan with names."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rwa.model import Blocked, Lightpath, Method, Plan, Role, Stage, Summary, sum_km
from rwa.solver.core.solution import Solution
from rwa.solver.translate.groups import Group
from rwa.solver.translate.screening import Obstacle
from rwa.solver.translate.translation import Translation
from rwa.version import __version__


def assemble(translation: Translation, solution: Solution, method: Method) -> Plan:
    """The plan, with no claims yet. A lit half of a unit that stays blocked becomes unlisted."""
    demands, served = translation.demands, translation.instance.served(solution).tolist()
    lightpaths, stranded = _lit(translation, served)
    namer, leads = (
        _Namer(translation, solution),
        iter(np.flatnonzero(solution.leads & (solution.layer >= 0)).tolist()),
    )
    tried = "its shortest routes" if method == "first-fit" else "any allowed route"
    full = Obstacle("capacity", f"no wavelength is free along {tried}")
    blocked: Counter[tuple[str, Obstacle]] = Counter()
    for number, group in enumerate(translation.groups):
        for demand, unit in group.units[: served[number]]:
            lightpaths += namer.unit(group, next(leads), demand, unit)
        for demand, _ in group.units[served[number] :]:
            blocked[demand, translation.impossible.get(number, full)] += 1
    place = {demand.id: index for index, demand in enumerate(demands.demands)}
    lightpaths.sort(key=lambda p: (place[p.demand], p.unit, p.role == "backup"))
    entries = [Blocked(name, n, why.reason, why.detail) for (name, why), n in blocked.items()]
    entries.sort(key=lambda entry: place[entry.demand])
    lengths = [lightpath.km for lightpath in lightpaths]
    summary = Summary(
        requested=demands.units,
        accommodated=demands.units - blocked.total(),
        blocked=blocked.total(),
        wavelengths=len({lightpath.wavelength for lightpath in lightpaths}),
        total_hops=sum(len(lightpath.links) for lightpath in lightpaths),
        total_km=sum_km(lengths) if lengths or translation.numbering.topology.has_km else None,
    )
    unlisted = (*translation.inventory.unlisted, *stranded)
    return Plan(
        demands.direction, summary, tuple(lightpaths), tuple(entries), unlisted, version=__version__
    )


def stage(name: str, translation: Translation, solution: Solution) -> Stage:
    """The figures that `assemble` would give now, without building the plan."""
    instance, network, served = (
        translation.instance,
        translation.instance.network,
        translation.instance.served(solution),
    )
    lit, arcs = _lit(translation, served.tolist())[0], solution.steps(solution.placed)[1]
    km = network.length[network.resource[arcs]].sum() + sum(p.km or 0 for p in lit)
    waiting = sum(len(group.units) for group in translation.groups) - int(served.sum())
    new = instance.layers.wavelength[solution.layer[solution.placed]].tolist()
    wavelengths, hops = (
        {*new, *(p.wavelength for p in lit)},
        len(arcs) + sum(len(p.links) for p in lit),
    )
    result = Stage(name, translation.demands.units - waiting, len(wavelengths), hops)
    return (
        replace(result, total_km=round(float(km), 3))
        if translation.numbering.topology.has_km
        else result
    )


def _lit(translation: Translation, served: list[int]) -> tuple[list[Lightpath], list[Lightpath]]:
    """The lit lightpaths that serve a unit, and the halves whose unit is blocked."""
    stranded = [g.lit for g, n in zip(translation.groups, served, strict=True) if g.lit and not n]
    left_out = set(stranded)
    return [p for p in translation.inventory.listed if p not in left_out], stranded


class _Namer:
    def __init__(self, translation: Translation, solution: Solution) -> None:
        network, topology = translation.instance.network, translation.numbering.topology
        self.network, self.solution = network, solution
        self.wavelength = translation.instance.layers.wavelength.tolist()
        self.tail = [topology.nodes[node].id for node in network.tail.tolist()]
        self.head = [topology.nodes[node].id for node in network.head.tolist()]
        self.link = [topology.links[link] for link in network.link.tolist()]

    def unit(self, group: Group, lead: int, demand: str, unit: int) -> list[Lightpath]:
        roles: list[Role] = (
            ["working"] if group.demand.protection == "none" else ["working", "backup"]
        )
        roles = [role for role in roles if not (group.lit and group.lit.role == role)]
        if len(roles) == 2 and not group.demand.via and self._length(lead + 1) < self._length(lead):
            roles.reverse()  # the shorter path of a pair does the work
        return [self._lightpath(own, demand, unit, role) for own, role in enumerate(roles, lead)]

    def _length(self, lightpath: int) -> float:
        return float(
            self.network.length[self.network.resource[self.solution.route(lightpath)]].sum()
        )

    def _lightpath(self, lightpath: int, demand: str, unit: int, role: Role) -> Lightpath:
        arcs = self.solution.route(lightpath).tolist()
        path = (self.tail[arcs[0]], *[self.head[arc] for arc in arcs])
        links, km = (
            tuple([self.link[arc].id for arc in arcs]),
            sum_km([self.link[arc].km for arc in arcs]),
        )
        return Lightpath(
            demand, unit, role, self.wavelength[self.solution.layer[lightpath]], path, links, km
        )
