"""A topology and its demands as an `Instance`, with what it takes to name a solution again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rwa import limits
from rwa.errors import InputError
from rwa.model import Demands, Lightpath, Topology
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Instance
from rwa.solver.core.spectrum import build_spectrum
from rwa.solver.params import SolverParams
from rwa.solver.translate.groups import Group, find_groups, rule_kinds
from rwa.solver.translate.inventory import Inventory, take_inventory
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.screening import Obstacle, screen
from rwa.solver.translate.zones import strict_and_relaxed_rules


@dataclass(frozen=True)
class Translation:
    instance: Instance
    numbering: Numbering
    demands: Demands
    inventory: Inventory
    groups: list[Group]
    impossible: dict[int, Obstacle]  # by group
    bytes: int  # an estimate of the memory that one search takes


def translate(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    params: SolverParams,
    budget: Budget,
) -> Translation:
    inventory = take_inventory(topology, demands, lit)
    numbering = Numbering(topology, demands.direction == "duplex")
    need = _check_memory(numbering, demands, params)
    taken = [(p.wavelength, numbering.arcs_of(p)) for p in (*inventory.listed, *inventory.unlisted)]
    wavelengths = {lightpath.wavelength for lightpath in inventory.listed}
    groups = find_groups(demands, inventory)
    rules, relaxed = strict_and_relaxed_rules(numbering, groups)
    routes, impossible = screen(numbering, groups, rules, params.routing, budget)
    instance = Instance(
        network=numbering.network,
        rules=rules,
        relaxed=relaxed,
        risk_groups=list(numbering.risk_groups.values()),
        spectrum=build_spectrum(numbering.network, topology.links, taken, wavelengths),
        count=np.array(
            [len(g.units) * (n not in impossible) for n, g in enumerate(groups)], np.int64
        ),
        priority=np.array([group.demand.priority for group in groups], np.int64),
        first_routes=routes,
    )
    return Translation(instance, numbering, demands, inventory, groups, impossible, need)


def _check_memory(numbering: Numbering, demands: Demands, params: SolverParams) -> int:
    """The factors are the bytes that the largest arrays take for each of their entries."""
    nodes, arcs = numbering.network.nodes, numbering.network.arcs
    sources, degree = (
        len({d.source for d in demands.demands}),
        int(np.diff(numbering.network.first).max(initial=0)),
    )
    ruled = sum(rule_kinds(numbering, demand) != 0 for demand in demands.demands)
    messages = (12 * arcs + 16 * nodes) * (
        sources + params.construction.own_commodities * (ruled > 0)
    )
    matching = 24 * (2 * degree + min(2 * degree**3, demands.units, sources * degree)) ** 2
    tables = 12 * nodes * min(nodes, 2 * len(demands.demands)) + 2 * arcs * ruled
    routes = 40 * min(nodes, 100) * len(demands.demands) + 2000 * demands.units
    if (need := messages + matching + tables + routes) > limits.SOLVER_BYTES:
        what = f"the solver's memory estimate, {need // limits.MIB:,} MiB,"
        raise InputError(limits.exceeded(what, limits.SOLVER_BYTES, "bytes"))
    return need
