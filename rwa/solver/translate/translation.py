"""A topology and its demands as an `Instance`, with what it takes to name a solution again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rwa import limits
from rwa.checking.modes import Optics
from rwa.errors import InputError
from rwa.model import Demands, Lightpath, Topology
from rwa.solver.budget import Budget
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.rules import Rules
from rwa.solver.core.spectrum import build_spectrum
from rwa.solver.design.chains import ModeTable
from rwa.solver.params import SolverParams
from rwa.solver.routing.proposals import new_routes
from rwa.solver.translate.chain_screening import ChainScreening
from rwa.solver.translate.equipment import mode_table, tunings_of
from rwa.solver.translate.fibres import gaps_closed
from rwa.solver.translate.groups import Group, find_groups, rule_kinds
from rwa.solver.translate.inventory import Inventory, take_inventory
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.screening import Obstacle, screen
from rwa.solver.translate.zones import rules_with_zones


@dataclass(frozen=True)
class Translation:
    instance: Instance
    numbering: Numbering
    demands: Demands
    inventory: Inventory
    groups: list[Group]
    impossible: dict[int, Obstacle]  # by group
    bytes: int  # an estimate of the memory that one search takes
    optics: Optics | None
    modes: ModeTable | None


class Caution(NamedTuple):
    """What an earlier attempt showed that the solver must not count on."""

    distrust_sums: bool = False  # a lightpath that the sums over its links allowed did not work
    crowded: frozenset[str] = frozenset()  # links on which lightpaths did not fit the fibres
    overfilled: bool = False  # a lit half that was given more requests found no second path


_NO_CAUTION = Caution()


def translate(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    params: SolverParams,
    budget: Budget,
    optics: Optics | None = None,
    caution: Caution = _NO_CAUTION,
) -> Translation:
    inventory = take_inventory(topology, demands, lit, optics, not caution.overfilled)
    numbering = Numbering(optics.offered if optics else topology, demands.direction == "duplex")
    need = _check_memory(numbering, demands, params)
    there = (
        *inventory.listed,
        *inventory.unlisted,
        *gaps_closed(lit, demands.direction, caution.crowded),
    )
    groups = find_groups(demands, inventory, merging=optics is None)
    rules = rules_with_zones(numbering, groups)
    tunings = tunings_of(optics)[0] if optics else []
    instance = _instance(numbering, groups, rules, there, inventory.listed, tunings)
    routes, impossible = screen(
        numbering, groups, Context(instance, params, budget, np.random.default_rng(0))
    )
    instance = replace(instance, first_routes=routes)
    modes = None
    if optics:
        modes = mode_table(numbering, groups, optics, not caution.distrust_sums)
        impossible = ChainScreening(numbering, groups, instance, modes, optics, params).obstacles(
            impossible, budget
        )
        most = (int(instance.count.sum()) + 1) * int(modes.width.max())
        instance = replace(instance, mode_widths=tuple(modes.width.tolist()), most_layers=most)
    instance.count[list(impossible)] = 0
    return Translation(
        instance, numbering, demands, inventory, groups, impossible, need, optics, modes
    )


def unscreened(topology: Topology, demands: Demands) -> Instance:
    """An instance with no first routes, which takes no kernel to build."""
    numbering = Numbering(topology, demands.direction == "duplex")
    groups = find_groups(demands, Inventory({}, []), merging=True)
    rules = rules_with_zones(numbering, groups)
    return _instance(numbering, groups, rules, (), (), ())


def _instance(
    numbering: Numbering,
    groups: list[Group],
    rules: Rules,
    there: Sequence[Lightpath],
    listed: Sequence[Lightpath],
    tunings: Sequence[Sequence[range]],
) -> Instance:
    network, taken = numbering.network, [(one.spectrum, numbering.arcs_of(one)) for one in there]
    return Instance(
        network=network,
        rules=rules,
        risk_groups=list(numbering.risk_groups.values()),
        spectrum=build_spectrum(
            network, numbering.topology, taken, {one.spectrum[-1] for one in listed}, tunings
        ),
        count=np.array([group.count for group in groups], np.int64),
        priority=np.array([group.demand.priority for group in groups], np.int64),
        first_routes=new_routes(len(groups), rules, 1),
        cuts=Cuts.none(network),
        layer_weights=np.zeros(network.resources),
    )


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
