"""From the solver's legs back to a plan with names."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rwa.kernels.jit import Array
from rwa.model import Blocked, Lightpath, Plan, Role, Stage, Summary, Weight, sum_km
from rwa.planning.inputs.problem import Problem
from rwa.planning.inputs.screening import Verdict
from rwa.planning.inputs.spectrum import Layers
from rwa.routing.legs import Legs
from rwa.version import __version__

FULL = Verdict("capacity", "no wavelength is free along any allowed route")
FULL_FOR_FIRST_FIT = Verdict("capacity", "no wavelength is free along its shortest routes")


def assemble(problem: Problem, layers: Layers, legs: Legs, full: Verdict = FULL) -> Plan:
    """The plan, with no claims yet. A lit half of a unit that stays blocked becomes unlisted."""
    lightpaths, unlisted = problem.inventory.listed, list(problem.inventory.unlisted)
    names, served = _Names(problem, layers, legs), problem.served(legs).tolist()
    units = iter(np.flatnonzero(legs.leads & (legs.layer >= 0)).tolist())
    blocked: Counter[tuple[str, Verdict]] = Counter()
    stranded = set()
    for number, task in enumerate(problem.tasks):
        roles: list[Role] = (
            ["working"] if task.demand.protection == "none" else ["working", "backup"]
        )
        roles = [role for role in roles if not (task.lit and task.lit.role == role)]
        for demand, unit in task.units[: served[number]]:
            lead = next(units)
            own = range(lead, lead + len(roles))
            if (
                len(own) == 2
                and not task.demand.via
                and names.length(lead + 1) < names.length(lead)
            ):
                own = own[::-1]  # the shorter path of a pair does the work
            lightpaths += [
                names.lightpath(leg, demand, unit, role)
                for leg, role in zip(own, roles, strict=True)
            ]
        for demand, _ in task.units[served[number] :]:
            blocked[demand, problem.screening.impossible.get(number, full)] += 1
        if task.lit and not served[number]:
            stranded.add(task.lit)
            unlisted.append(task.lit)
    place = {demand.id: index for index, demand in enumerate(problem.demands.demands)}
    lightpaths = [p for p in lightpaths if p not in stranded] if stranded else lightpaths
    lightpaths.sort(key=lambda p: (place[p.demand], p.unit, p.role == "backup"))
    entries = [
        Blocked(name, count, why.reason, why.detail) for (name, why), count in blocked.items()
    ]
    lengths = [lightpath.km for lightpath in lightpaths]
    summary = Summary(
        requested=problem.demands.units,
        accommodated=problem.demands.units - blocked.total(),
        blocked=blocked.total(),
        wavelengths=len({lightpath.wavelength for lightpath in lightpaths}),
        total_hops=sum(len(lightpath.links) for lightpath in lightpaths),
        total_km=sum_km(lengths) if lengths or problem.network.topology.has_km else None,
    )
    return Plan(
        problem.demands.direction,
        summary,
        tuple(lightpaths),
        tuple(sorted(entries, key=lambda entry: place[entry.demand])),
        tuple(unlisted),
        version=__version__,
    )


def stage(name: str, problem: Problem, layers: Layers, legs: Legs) -> Stage:
    """The figures that `assemble` would give now, without building the plan."""
    served, graph = problem.served(legs), problem.graph
    stranded = {
        task.lit for task, n in zip(problem.tasks, served, strict=True) if task.lit and not n
    }
    lit = [p for p in problem.inventory.listed if p not in stranded]
    arcs = legs.steps(legs.placed)[1]
    km = graph.length[graph.channel[arcs]].sum() + sum(p.km or 0 for p in lit)
    waiting = sum(len(task.units) for task in problem.tasks) - int(served.sum())
    wavelengths = {
        *layers.wavelength[legs.layer[legs.placed]].tolist(),
        *(p.wavelength for p in lit),
    }
    hops = len(arcs) + sum(len(p.links) for p in lit)
    result = Stage(name, problem.demands.units - waiting, len(wavelengths), hops)
    return (
        replace(result, total_km=round(float(km), 3)) if problem.network.topology.has_km else result
    )


def named_weights(problem: Problem, weights: Array) -> tuple[Weight, ...]:
    """The positive weights, in the order of the links."""
    graph, topology = problem.graph, problem.network.topology
    channels = np.flatnonzero(weights)
    return tuple(
        Weight(
            topology.links[graph.channel_link[channel]].id,
            int(weights[channel]),
            None if graph.duplex else topology.nodes[graph.tail[channel]].id,
        )
        for channel in channels[np.argsort(graph.channel_link[channels], kind="stable")]
    )


class _Names:
    def __init__(self, problem: Problem, layers: Layers, legs: Legs) -> None:
        graph, topology = problem.graph, problem.network.topology
        self.graph, self.legs, self.wavelength = graph, legs, layers.wavelength.tolist()
        self.tail = [topology.nodes[node].id for node in graph.tail.tolist()]
        self.head = [topology.nodes[node].id for node in graph.head.tolist()]
        self.link = [topology.links[link].id for link in graph.link.tolist()]
        self.km = [topology.links[link].km for link in graph.link.tolist()]

    def length(self, leg: int) -> float:
        return float(self.graph.length[self.graph.channel[self.legs.route(leg)]].sum())

    def lightpath(self, leg: int, demand: str, unit: int, role: Role) -> Lightpath:
        arcs = self.legs.route(leg).tolist()
        path = (self.tail[arcs[0]], *[self.head[arc] for arc in arcs])
        lengths = [self.km[arc] for arc in arcs]
        km = sum_km(lengths)
        wavelength = self.wavelength[self.legs.layer[leg]]
        return Lightpath(
            demand, unit, role, wavelength, path, tuple([self.link[arc] for arc in arcs]), km
        )
