"""From a solution back to a plan with names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rwa.model import Blocked, Lightpath, Method, Plan, Role, Stage, Summary, sum_km
from rwa.solver.core.instance import Instance
from rwa.solver.core.solution import Solution, counting
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.equipment import cost_step, numbered_modes
from rwa.solver.translate.groups import Group
from rwa.solver.translate.screening import Obstacle
from rwa.solver.translate.translation import Translation
from rwa.version import __version__

_MARGIN_DECIMALS = 3


def assemble(
    translation: Translation, instance: Instance, solution: Solution, method: Method
) -> Plan:
    """The plan, with no claims yet. A lit half of a unit that stays blocked becomes unlisted."""
    demands, topology, served = (
        translation.demands,
        translation.numbering.topology,
        _served(translation, instance, solution),
    )
    lightpaths, stranded = _lit(translation, served)
    lightpaths += _Namer(translation, instance, solution).lightpaths()
    if optics := translation.optics:
        for index, one in enumerate(lightpaths):
            margin = optics.margin_db(one)
            lightpaths[index] = replace(
                one, margin_db=None if margin is None else round(margin, _MARGIN_DECIMALS) + 0.0
            )
    flexible, tried = (
        topology.grid == "flexible",
        "its shortest routes" if method == "first-fit" else "any allowed route",
    )
    full = Obstacle(
        "capacity", f"no {'run of slots' if flexible else 'wavelength'} is free along {tried}"
    )
    blocked: Counter[tuple[str, Obstacle]] = Counter()
    for number, group in enumerate(translation.groups):
        for demand, _ in group.requests[served[number] :]:
            blocked[demand, translation.impossible.get(number, full)] += 1
    place = {demand.id: index for index, demand in enumerate(demands.demands)}
    lightpaths.sort(key=lambda p: (place[p.demand], p.unit, p.role == "backup", p.segment))
    entries = [Blocked(name, n, why.reason, why.detail) for (name, why), n in blocked.items()]
    entries.sort(key=lambda entry: place[entry.demand])
    figures, lengths = stage("", translation, instance, solution), [one.km for one in lightpaths]
    summary = Summary(
        requested=demands.units,
        accommodated=figures.accommodated,
        blocked=blocked.total(),
        wavelengths=figures.wavelengths,
        total_hops=figures.total_hops,
        total_km=sum_km(lengths) if lengths or topology.has_km else None,
        transceivers=2 * len(lightpaths) if optics else None,
        regenerators=sum(one.segment > 1 for one in lightpaths) if optics else None,
        cost=figures.cost,
        highest_slot=figures.highest_slot,
    )
    unlisted, modes = (
        (*translation.inventory.unlisted, *stranded),
        optics.usable if optics else (),
    )
    return Plan(
        demands.direction,
        summary,
        tuple(lightpaths),
        tuple(entries),
        unlisted,
        version=__version__,
        modes=modes,
        grid=topology.grid,
    )


def stage(name: str, translation: Translation, instance: Instance, solution: Solution) -> Stage:
    """The figures of a solution's plan, without building it."""
    network, topology, served = (
        instance.network,
        translation.numbering.topology,
        _served(translation, instance, solution),
    )
    lit, placed = _lit(translation, served)[0], solution.placed
    arcs, first, width = (
        solution.steps(placed)[1],
        instance.layers.wavelength[solution.layer[placed]],
        solution.width[placed],
    )
    spectrum = {
        *(np.repeat(first, width) + counting(width)).tolist(),
        *(k for p in lit for k in p.spectrum),
    }
    waiting = sum(group.count for group in translation.groups) - sum(served)
    km = float(network.length[network.resource[arcs]].sum() + sum(p.km or 0 for p in lit))
    cost = None
    if (optics := translation.optics) and translation.modes and instance.units:
        steps = int(translation.modes.cost[instance.units.mode[placed]].sum())
        cost = float(optics.cost(lit) + steps * cost_step(optics))
    return Stage(
        name,
        accommodated=translation.demands.units - waiting,
        wavelengths=len(spectrum),
        total_hops=len(arcs) + sum(len(p.links) for p in lit),
        total_km=round(km, 3) if topology.has_km else None,
        cost=cost,
        highest_slot=max(spectrum, default=0) if topology.grid == "flexible" else None,
    )


def _owners(instance: Instance, solution: Solution) -> Array:
    """[lightpath] the group of the translation that it serves."""
    return instance.units.owner if instance.units else solution.group


def _served(translation: Translation, instance: Instance, solution: Solution) -> list[int]:
    """[group] its requests that are served."""
    carried = instance.carries(solution) * (solution.leads & (solution.layer >= 0))
    return (
        np.bincount(_owners(instance, solution), carried, len(translation.groups))
        .astype(np.int64)
        .tolist()
    )


def _lit(translation: Translation, served: list[int]) -> tuple[list[Lightpath], list[Lightpath]]:
    """The lit lightpaths that serve a unit, and the halves whose unit is blocked."""
    stranded = [
        one
        for group, n in zip(translation.groups, served, strict=True)
        if not n
        for one in group.lit
    ]
    left_out = set(stranded)
    return [p for p in translation.inventory.listed if p not in left_out], stranded


class _Namer:
    def __init__(self, translation: Translation, instance: Instance, solution: Solution) -> None:
        self.translation, self.instance, self.solution = translation, instance, solution
        self.wavelength, self.carries = (
            instance.layers.wavelength.tolist(),
            instance.carries(solution).tolist(),
        )
        self.first, self.topology = solution.first.tolist(), translation.numbering.topology
        self.modes = numbered_modes(translation.optics) if translation.optics else []
        owner, arc = solution.steps(solution.placed)
        lengths = instance.network.length[instance.network.resource[arc]]
        self.length = np.bincount(solution.path[owner], lengths, len(self.first))  # [path]

    def lightpaths(self) -> Iterator[Lightpath]:
        solution, named = self.solution, Counter[int]()
        leads = np.flatnonzero(solution.leads & (solution.layer >= 0))
        owners, paths = (
            _owners(self.instance, solution)[leads].tolist(),
            solution.path[leads].tolist(),
        )
        for owner, path in zip(owners, paths, strict=True):
            group = self.translation.groups[owner]
            demand, unit = group.requests[named[owner]]
            named[owner] += 1
            for own, role in enumerate(self._roles(group, path), path):
                for segment, lightpath in enumerate(range(self.first[own], self.first[own + 1]), 1):
                    yield self._lightpath(lightpath, demand, unit, role, segment)

    def _roles(self, group: Group, path: int) -> list[Role]:
        if group.lit:
            return ["backup" if group.lit[0].role == "working" else "working"]
        if group.demand.protection == "none":
            return ["working"]
        swapped = not group.demand.via and self.length[path + 1] < self.length[path]
        return ["backup", "working"] if swapped else ["working", "backup"]  # the shorter one works

    def _lightpath(
        self, number: int, demand: str, unit: int, role: Role, segment: int
    ) -> Lightpath:
        solution, units = self.solution, self.instance.units
        path, links = self.translation.numbering.names_of(solution.route(number))
        return Lightpath(
            *(demand, unit, role, self.wavelength[solution.layer[number]], path, links),
            km=sum_km([self.topology.link_by_id[link].km for link in links]),
            segment=segment,
            mode=self.modes[units.mode[number]].mode.id if units else None,
            carries=self.carries[number],
            slots=int(solution.width[number]) if self.topology.grid == "flexible" else None,
        )
