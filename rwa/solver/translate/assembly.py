"""From a solution back to a plan with names."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rwa.model import Blocked, Lightpath, Method, Plan, Role, Stage, Summary, sum_km
from rwa.physics.optics import Optics
from rwa.solver.core.instance import Instance
from rwa.solver.core.solution import Solution, positions_within
from rwa.solver.translate.equipment import numbered_modes, total_cost
from rwa.solver.translate.groups import Group
from rwa.solver.translate.screening import Obstacle
from rwa.solver.translate.translation import Translation
from rwa.version import __version__

_MARGIN_DECIMALS = 3


def assemble(
    translation: Translation, instance: Instance, solution: Solution, method: Method
) -> Plan:
    """The plan, with no claims yet. A lit half of a unit that stays blocked becomes unlisted."""
    demands = translation.problem.demands
    optics = translation.problem.optics
    topology = translation.numbering.topology
    served = instance.served_requests(solution).tolist()
    place = {demand.id: index for index, demand in enumerate(demands.demands)}

    lightpaths, stranded = _lit(translation, served)
    lightpaths += _Namer(translation, instance, solution).lightpaths()
    if optics:
        lightpaths = [with_margin(optics, lightpath) for lightpath in lightpaths]
    lightpaths.sort(
        key=lambda one: (place[one.demand], one.unit, one.role == "backup", one.segment)
    )
    blocked = sorted(_blocked(translation, served, method), key=lambda entry: place[entry.demand])

    figures = stage_of("", translation, instance, solution)
    lengths = [lightpath.km for lightpath in lightpaths]
    summary = Summary(
        requested=demands.units,
        accommodated=figures.accommodated,
        blocked=sum(entry.count for entry in blocked),
        wavelengths=figures.wavelengths,
        total_hops=figures.total_hops,
        total_km=sum_km(lengths) if lengths or topology.has_km else None,
        transceivers=2 * len(lightpaths) if optics else None,
        regenerators=sum(one.segment > 1 for one in lightpaths) if optics else None,
        cost=figures.cost,
        highest_slot=figures.highest_slot,
    )
    return Plan(
        demands.direction,
        summary,
        tuple(lightpaths),
        tuple(blocked),
        unlisted=(*translation.inventory.unlisted, *stranded),
        version=__version__,
        modes=optics.usable if optics else (),
        grid=topology.grid,
    )


def stage_of(name: str, translation: Translation, instance: Instance, solution: Solution) -> Stage:
    """The figures of a solution's plan, lit lightpaths included, without building the plan."""
    topology = translation.numbering.topology
    optics = translation.problem.optics
    served = instance.served_requests(solution).tolist()
    waiting = sum(group.count for group in translation.groups) - sum(served)
    lit, _ = _lit(translation, served)
    placed = solution.placed
    objective = instance.objective(solution)

    first = instance.layers.wavelength[solution.layer[placed]]
    width = solution.width[placed]
    spectrum = set((np.repeat(first, width) + positions_within(width)).tolist())
    for lightpath in lit:
        spectrum.update(lightpath.spectrum)
    km = objective.length + sum(lightpath.km or 0 for lightpath in lit)
    return Stage(
        name,
        accommodated=translation.problem.demands.units - waiting,
        wavelengths=len(spectrum),
        total_hops=int(solution.hops[placed].sum()) + sum(len(one.links) for one in lit),
        total_km=round(km, 3) if topology.has_km else None,
        cost=total_cost(optics, lit, objective.cost) if optics else None,
        highest_slot=max(spectrum, default=0) if topology.grid == "flexible" else None,
    )


def stage_from(name: str, summary: Summary) -> Stage:
    """The figures of a finished plan. With grooming, a stage counts trunks."""
    return Stage(
        name,
        accommodated=summary.accommodated if summary.trunks is None else summary.trunks,
        wavelengths=summary.wavelengths,
        total_hops=summary.total_hops,
        total_km=summary.total_km,
        cost=summary.cost,
        highest_slot=summary.highest_slot,
    )


def _lit(translation: Translation, served: list[int]) -> tuple[list[Lightpath], list[Lightpath]]:
    """The lit lightpaths that serve a unit, and the halves whose unit is blocked."""
    stranded: list[Lightpath] = []
    for group, count in zip(translation.groups, served, strict=True):
        if not count:
            stranded += group.lit
    left_out = set(stranded)
    return [one for one in translation.inventory.listed if one not in left_out], stranded


def with_margin(optics: Optics, lightpath: Lightpath) -> Lightpath:
    margin = optics.margin_db(lightpath)
    if margin is not None:
        margin = round(margin, _MARGIN_DECIMALS) + 0.0  # adding 0 turns -0.0 into 0.0
    return replace(lightpath, margin_db=margin)


def _blocked(translation: Translation, served: list[int], method: Method) -> list[Blocked]:
    """An entry for each demand and reason. Within a group, the last requests are the blocked."""
    flexible = translation.numbering.topology.grid == "flexible"
    spectrum = "run of slots" if flexible else "wavelength"
    counts: Counter[tuple[str, Obstacle]] = Counter()
    for number, group in enumerate(translation.groups):
        routes = _routes_tried(group, method)
        no_room = Obstacle("capacity", f"no {spectrum} is free along {routes}")
        for demand, _ in group.requests[served[number] :]:
            counts[demand, translation.impossible.get(number, no_room)] += 1
    return [Blocked(name, count, why.reason, why.detail) for (name, why), count in counts.items()]


def _routes_tried(group: Group, method: Method) -> str:
    if group.demand.protection == "none":
        return "its shortest routes" if method == "first-fit" else "any allowed route"
    return "its shortest pairs of routes" if method == "first-fit" else "any allowed pair of routes"


class _Namer:
    """Gives each placed lightpath its demand, unit number, role, nodes and links."""

    def __init__(self, translation: Translation, instance: Instance, solution: Solution) -> None:
        optics = translation.problem.optics
        self.groups = translation.groups
        self.numbering = translation.numbering
        self.instance = instance
        self.solution = solution
        self.modes = numbered_modes(optics) if optics else []
        self.wavelength = instance.layers.wavelength.tolist()  # [layer]
        self.carries = instance.carries(solution).tolist()  # [lightpath]
        self.first = solution.first.tolist()  # [path]
        owner, arc = solution.each_hop(solution.placed)
        lengths = instance.network.length[instance.network.resource[arc]]
        self.length = np.bincount(solution.path[owner], lengths, len(self.first))  # [path]

    def lightpaths(self) -> Iterator[Lightpath]:
        leads = self.solution.placed_leads
        owners = self.instance.owners(self.solution)[leads].tolist()
        first_paths = self.solution.path[leads].tolist()
        named = Counter[int]()  # by group: its units so far
        for owner, first_path in zip(owners, first_paths, strict=True):
            group = self.groups[owner]
            demand, unit = group.requests[named[owner]]
            named[owner] += 1
            for path, role in enumerate(self._roles(group, first_path), first_path):
                rows = range(self.first[path], self.first[path + 1])
                for segment, row in enumerate(rows, 1):
                    yield self._lightpath(row, demand, unit, role, segment)

    def _roles(self, group: Group, first_path: int) -> list[Role]:
        """Of a unit's new paths. The shorter of two is the working one, unless there is a via."""
        if group.lit:
            return ["backup" if group.lit[0].role == "working" else "working"]
        if group.demand.protection == "none":
            return ["working"]
        if not group.demand.via and self.length[first_path + 1] < self.length[first_path]:
            return ["backup", "working"]
        return ["working", "backup"]

    def _lightpath(self, row: int, demand: str, unit: int, role: Role, segment: int) -> Lightpath:
        solution = self.solution
        topology = self.numbering.topology
        design = self.instance.design
        path, links = self.numbering.names_of(solution.route(row))
        return Lightpath(
            demand,
            unit,
            role,
            self.wavelength[solution.layer[row]],
            path,
            links,
            km=sum_km([topology.link_by_id[link].km for link in links]),
            segment=segment,
            mode=self.modes[design.mode[row]].mode.id if design else None,
            carries=self.carries[row],
            slots=int(solution.width[row]) if topology.grid == "flexible" else None,
        )
