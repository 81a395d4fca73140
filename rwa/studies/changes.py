"""What-if edits to a problem, and the checked replanning that every study does.

The solver is imported only when a plan is needed, so that reading results does not load Numba.
"""

from collections.abc import Collection
from dataclasses import replace

from rwa.model import Demands, Link, Plan, Settings, Topology
from rwa.model.places import link_name, places_named, via_places
from rwa.model.problem import PlanningProblem, SearchOptions, as_planned
from rwa.model.validate import check_equipment, check_survival
from rwa.monitor import Monitor
from rwa.physics.grid_choice import spacing_for
from rwa.physics.optics import optics_of
from rwa.planning.claims import check_claims


def checked_plan(
    problem: PlanningProblem, options: SearchOptions, monitor: Monitor | None = None
) -> Plan:
    """Make a plan, and have the verifier check its claims as well as its lightpaths."""
    from rwa.planning.api import make_plan

    plan = make_plan(problem, options, monitor)
    check_claims(problem, plan)
    return plan


def with_survival_applied(problem: PlanningProblem) -> PlanningProblem:
    """Give the demands the problem's `protection` or `restoration`. Plans still record these."""
    check_survival(problem.protection, problem.restoration)
    demands = problem.demands.with_survival(problem.protection, problem.restoration)
    return replace(problem, demands=demands)


def converted_topology(problem: PlanningProblem) -> Topology:
    """Return the topology on the problem's grid, with regenerators only if they are allowed."""
    from rwa.planning.preparation import check_grid

    spacing_ghz = spacing_for(problem.existing, problem.spacing_ghz)
    check_grid(problem.grid, spacing_ghz, problem.first_thz)
    topology, _ = as_planned(problem.topology, Demands(()), _optical_settings(problem))
    return topology


def usable_topology(problem: PlanningProblem) -> Topology:
    """Return the topology with only the spectrum that the equipment can use."""
    if not problem.equipment:
        return problem.topology
    check_equipment(problem.topology, problem.equipment)
    settings = _optical_settings(problem)
    return optics_of(problem.topology, problem.demands, problem.equipment, settings).offered


def _optical_settings(problem: PlanningProblem) -> Settings:
    return Settings(
        grid=problem.grid,
        spacing_ghz=spacing_for(problem.existing, problem.spacing_ghz),
        regenerators=problem.regenerators,
        first_thz=problem.first_thz,
    )


def without_links(problem: PlanningProblem, removed: Collection[str]) -> PlanningProblem:
    """Return the problem without these links.

    A link that some demand's `via` names stays in the topology, and every demand avoids it.
    """
    required = _links_in_via(problem.topology, problem.demands)
    links = tuple(
        link for link in problem.topology.links if link.id not in removed or link.id in required
    )
    topology = replace(problem.topology, links=links)
    barred = [link_name(topology, link.id) for link in links if link.id in removed]
    demands = []
    for demand in problem.demands.demands:
        still_present = [name for name in demand.avoid if places_named(topology, name)]
        demands.append(replace(demand, avoid=(*still_present, *barred)))
    return replace(
        problem, topology=topology, demands=replace(problem.demands, demands=tuple(demands))
    )


def _links_in_via(topology: Topology, demands: Demands) -> set[str]:
    link_ids = set()
    for demand in demands.demands:
        for place in via_places(topology, demand):
            if isinstance(place, Link):
                link_ids.add(place.id)
    return link_ids


def without_capacities(topology: Topology) -> Topology:
    """Return the network with unlimited spectrum on every link that offers any."""
    links = (replace(link, capacity=None) if link.capacity else link for link in topology.links)
    return replace(topology, links=tuple(links))


def with_extra_fibre(topology: Topology, link_id: str) -> Topology:
    """Return the network with one more fibre pair on a link."""
    links = (
        replace(link, fibres=link.fibres + 1) if link.id == link_id else link
        for link in topology.links
    )
    return replace(topology, links=tuple(links))
