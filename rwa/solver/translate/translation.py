"""A problem as an `Instance`, with what it takes to name a solution again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rwa import limits
from rwa.errors import InputError
from rwa.model import Demands, Lightpath, Plan, Settings, Topology
from rwa.model.chains import UnitKey
from rwa.physics.optics import Optics
from rwa.solver.budget import Budget
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.spectrum import build_spectrum
from rwa.solver.design.chains import ChainFinder
from rwa.solver.design.modes import ModeTable
from rwa.solver.params import SolverParams
from rwa.solver.routing.proposals import new_routes
from rwa.solver.translate.chain_screening import ChainScreening
from rwa.solver.translate.equipment import Tunings, mode_table, tunings_of
from rwa.solver.translate.fibres import gaps_closed
from rwa.solver.translate.groups import Group, find_groups, rule_kinds
from rwa.solver.translate.halves import HalfFiller, fillable_halves
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.screening import Obstacle, screen
from rwa.solver.translate.zones import rules_with_zones


class PreparedProblem(NamedTuple):
    """A problem that has been checked, with the overrides of its `settings` applied."""

    topology: Topology
    demands: Demands
    inventory: Inventory
    optics: Optics | None
    settings: Settings
    lit_plan: Plan | None = None  # if what is lit was given as a plan that has restoration


class Precautions(NamedTuple):
    """What an earlier attempt showed that the solver must not count on."""

    distrust_sums: bool = False  # a lightpath that the sums over its links allowed did not work
    crowded: frozenset[str] = frozenset()  # links on which lightpaths did not fit the fibres
    overfilled: bool = False  # a lit half that was given more requests found no second path


@dataclass(frozen=True)
class Translation:
    problem: PreparedProblem
    instance: Instance
    numbering: Numbering
    inventory: Inventory  # the problem's, with more requests on some halves
    groups: list[Group]
    impossible: dict[int, Obstacle]  # by group
    bytes: int  # an estimate of the memory that one search takes
    modes: ModeTable | None  # with equipment


def translate(
    problem: PreparedProblem, params: SolverParams, budget: Budget, precautions: Precautions
) -> Translation:
    """The problem in numbers. Each group has its first routes, or the reason why it has none."""
    demands = problem.demands
    optics = problem.optics
    topology = optics.offered if optics else problem.topology
    numbering = Numbering(topology, demands.direction == "duplex")
    memory = _checked_memory(numbering, demands, params)
    tunings = tunings_of(optics) if optics else Tunings([], [])
    trust_sums = not precautions.distrust_sums

    inventory = problem.inventory
    if optics and inventory.serving and not precautions.overfilled:
        carries = _fuller_halves(problem, optics, numbering, trust_sums, params)
        inventory = inventory.with_fuller_halves(carries)
    groups = find_groups(demands, inventory, merging=optics is None)
    stand_ins = gaps_closed(inventory.lit, demands.direction, precautions.crowded)
    unlisted = [*inventory.unlisted, *stand_ins]
    instance = instance_for(numbering, groups, inventory.listed, unlisted, tunings.starts)

    context = Context(instance, params, budget, np.random.default_rng(0))
    routes, impossible = screen(numbering, groups, context)
    instance = replace(instance, first_routes=routes)
    modes = None
    if optics:
        modes = mode_table(numbering, groups, optics, tunings, trust_sums)
        screening = ChainScreening(numbering, groups, instance, modes, optics, params)
        impossible = screening.obstacles(impossible, budget)
        most = (int(instance.count.sum()) + 1) * int(modes.width.max())
        instance = replace(instance, mode_widths=tuple(modes.width.tolist()), most_layers=most)
    instance.count[list(impossible)] = 0
    return Translation(problem, instance, numbering, inventory, groups, impossible, memory, modes)


def unscreened(topology: Topology, demands: Demands) -> Instance:
    """An instance with no first routes, which takes no kernel to build."""
    numbering = Numbering(topology, demands.direction == "duplex")
    return instance_for(numbering, find_groups(demands, Inventory({}, []), merging=True))


def chain_finder(
    numbering: Numbering, groups: list[Group], optics: Optics, trust_sums: bool = True
) -> ChainFinder:
    """A search for the units of these groups, on the network with nothing lit."""
    modes = mode_table(numbering, groups, optics, tunings_of(optics), trust_sums)
    return ChainFinder(instance_for(numbering, groups), modes)


def _fuller_halves(
    problem: PreparedProblem,
    optics: Optics,
    numbering: Numbering,
    trust_sums: bool,
    params: SolverParams,
) -> dict[UnitKey, int]:
    """The lit halves that had best carry more than they do, with the requests for each."""
    groups = find_groups(problem.demands, problem.inventory, merging=False)
    fillable = fillable_halves(groups, optics)
    carries: dict[UnitKey, int] = {}
    if fillable:
        finder = chain_finder(numbering, groups, optics, trust_sums)
        filler = HalfFiller(groups, optics, finder, params.routing.thorough_branches)
        for new, halves in fillable.items():
            carries |= filler.fuller(new, halves)
    return carries


def instance_for(
    numbering: Numbering,
    groups: list[Group],
    listed: Sequence[Lightpath] = (),
    unlisted: Sequence[Lightpath] = (),
    tunings: Sequence[Sequence[range]] = (),
) -> Instance:
    """Both kinds of lit lightpath occupy spectrum. Only the `listed` ones serve requests, and
    only their wavelengths count toward the plan's total.
    """
    network = numbering.network
    rules = rules_with_zones(numbering, groups)
    taken = [(one.spectrum, numbering.arcs_of(one)) for one in (*listed, *unlisted)]
    in_use = {one.spectrum[-1] for one in listed}
    return Instance(
        network=network,
        rules=rules,
        risk_groups=list(numbering.risk_groups.values()),
        spectrum=build_spectrum(network, numbering.topology, taken, in_use, tunings),
        count=np.array([group.count for group in groups], np.int64),
        priority=np.array([group.demand.priority for group in groups], np.int64),
        first_routes=new_routes(len(groups), rules, 1),
        cuts=Cuts.none(network),
        layer_weights=np.zeros(network.resources),
    )


def _checked_memory(numbering: Numbering, demands: Demands, params: SolverParams) -> int:
    """The bytes that one search takes. Raises `InputError` if that is past the limit.

    The factors are the bytes that the largest arrays take for each of their entries.
    """
    nodes = numbering.network.nodes
    arcs = numbering.network.arcs
    degree = int(np.diff(numbering.network.first).max(initial=0))
    sources = len({demand.source for demand in demands.demands})
    with_rules = sum(rule_kinds(numbering, demand) != 0 for demand in demands.demands)
    commodities = sources + (params.construction.ruled_commodities if with_rules else 0)
    messages = (12 * arcs + 16 * nodes) * commodities
    matching = 24 * (2 * degree + min(2 * degree**3, demands.units, sources * degree)) ** 2
    tables = 12 * nodes * min(nodes, 2 * len(demands.demands)) + 2 * arcs * with_rules
    routes = 40 * min(nodes, 100) * len(demands.demands) + 2000 * demands.units
    total = messages + matching + tables + routes
    if total > limits.SOLVER_BYTES:
        what = f"the solver's memory estimate, {total // limits.MIB:,} MiB,"
        raise InputError(limits.exceeded(what, limits.SOLVER_BYTES, "bytes"))
    return total
