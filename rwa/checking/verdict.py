"""All the checks, in order."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from rwa.checking.graph import Graph
from rwa.checking.lightpaths import existing_faults, length_faults
from rwa.checking.problem import as_planned
from rwa.checking.proof import Proof
from rwa.checking.reasons import GaveUp, RouteFinder
from rwa.checking.service import (
    accounting_faults,
    moved_faults,
    served_units,
    summary_faults,
    unit_faults,
)
from rwa.checking.shape import shape_faults
from rwa.model import Demands, Lightpath, Plan, Topology


@dataclass
class Verdict:
    """What is wrong with a plan and, where nothing is, what had to be taken on trust."""

    faults: list[str]
    assumed_lit: int = 0  # lightpaths given as already lit, with no existing plan to compare
    undecided: list[str] = field(default_factory=list)  # demands not shown to be impossible


def verify(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    *,
    existing: Plan | Iterable[Lightpath] | None = None,
) -> list[str]:
    """Everything that is wrong with a plan and its claims; empty when it is valid.

    The overrides in `plan.settings`, such as a capacity, apply. With `existing`, those
    lightpaths must all be kept as they are.
    """
    return examine(topology, demands, plan, existing=existing).faults


def examine(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    *,
    existing: Plan | Iterable[Lightpath] | None = None,
) -> Verdict:
    """As `verify`. The claims are examined only once the lightpaths themselves are sound."""
    if faults := list(shape_faults(plan)):
        return Verdict(faults)
    topology, demands = as_planned(topology, demands, plan.settings)
    direction, units = demands.direction, served_units(plan)
    if plan.direction != direction:
        faults.append(
            f"the plan is {plan.direction}, but the demands are {direction} (--direction)"
        )
    faults += existing_faults(topology, direction, (*plan.lightpaths, *plan.unlisted))
    faults += length_faults(topology, plan.lightpaths)
    faults += unit_faults(topology, demands, units)
    faults += accounting_faults(demands, plan, units)
    faults += summary_faults(topology, demands, plan, units)
    if isinstance(existing, Plan):
        existing = (*existing.lightpaths, *existing.unlisted)
    if existing is not None:
        faults += moved_faults(plan, direction, existing)
    if faults:
        return Verdict(faults)

    graph = Graph(topology)
    verdict = _examine_reasons(graph, demands, plan)
    verdict.faults += Proof(graph, demands, plan, units).faults()
    if existing is None:
        verdict.assumed_lit = sum(one.existing for one in plan.lightpaths) + len(plan.unlisted)
    return verdict


def _examine_reasons(graph: Graph, demands: Demands, plan: Plan) -> Verdict:
    """Look for a route for each request that is blocked for a reason other than capacity."""
    verdict, finder = Verdict([]), RouteFinder(graph)
    stranded = Counter(
        lightpath.demand
        for lightpath in plan.unlisted
        if lightpath.demand in demands.by_id
        and finder.is_stranded(demands.by_id[lightpath.demand], lightpath)
    )
    impossible = (entry for entry in plan.blocked if entry.reason != "capacity")
    for entry in sorted(impossible, key=lambda entry: demands.by_id[entry.demand].source):
        stranded[entry.demand] -= entry.count
        if stranded[entry.demand] >= 0:
            continue
        try:
            if finder.is_routable(demands.by_id[entry.demand]):
                fault = f"{entry.demand}: is blocked as {entry.reason}, but it can be routed"
                verdict.faults.append(fault)
        except GaveUp:
            verdict.undecided.append(entry.demand)
    return verdict
