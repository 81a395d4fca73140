"""Diversity as links to avoid, so that diverse clients can be groomed as any others are.

One request of each demand is routed first, apart from the others. Of two demands that are to be
diverse, one then keeps to its own route, and the other keeps off it. Both may change trunks, and
share them with any other demand. Protected demands take no part, since `avoid` binds a backup too.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rwa import limits
from rwa.model import Demand, Lightpath, Plan, Topology
from rwa.model.places import link_name
from rwa.solver.grooming.apart import sharing_sets
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.survival.needs import arcs_at_risk_with
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem


def with_territories(
    problem: GroomingProblem, plan_apart: Callable[[PreparedProblem], Plan]
) -> GroomingProblem:
    """The problem in which `avoid` stands for the diversity of all that `plan_apart` can route."""
    demands = problem.prepared.demands
    routes = {one.demand: one for one in plan_apart(_one_request_each(problem)).lightpaths}
    if not routes:
        return problem
    unconfined, *_ = sharing_sets(demands, routes)
    closed = {name: set(problem.lit_risks[name]) for name in routes}  # arcs
    for pair in demands.diverse_pairs:
        for one, other in (pair.first, pair.second), (pair.second, pair.first):
            if one.id in unconfined and other.id in routes:
                route = [routes[other.id]]
                closed[one.id] |= arcs_at_risk_with(
                    problem.numbering, route, pair.diversity, pair.common_ends
                )
    for name in routes.keys() - unconfined:
        closed[name] = _arcs_off(problem, routes[name])

    def settled(demand: Demand) -> Demand:
        if demand.id not in routes:
            return demand
        others = tuple(name for name in demand.diverse_from if name not in routes)
        return replace(_avoiding(problem, demand, closed[demand.id]), diverse_from=others)

    demands = replace(demands, demands=tuple(map(settled, demands.demands)))
    return replace(problem, prepared=problem.prepared._replace(demands=demands))


def _one_request_each(problem: GroomingProblem) -> PreparedProblem:
    """With no equipment and with spectrum to spare, so that only the routes count."""
    prepared = problem.prepared
    groups = (group for group in problem.groups if group.shares_with)
    unprotected = (group.shares[0].demand for group in groups if group.demand.protection == "none")
    demands = []
    for demand in unprotected:
        demand = _avoiding(problem, demand, problem.lit_risks[demand.id])
        demands.append(replace(demand, count=1, gbps=None, client=None, restoration="none"))
    links = (
        replace(link, capacity=None, reserved=(), fibres=limits.FIBRES)
        for link in prepared.topology.links
    )
    return prepared._replace(
        topology=Topology(prepared.topology.nodes, tuple(links)),
        demands=replace(prepared.demands, demands=tuple(demands)),
        inventory=Inventory({}, []),
        optics=None,
    )


def _arcs_off(problem: GroomingProblem, route: Lightpath) -> set[int]:
    numbering = problem.numbering
    own = numbering.link_arcs[[numbering.link[name] for name in route.links]]
    return set(range(numbering.network.arcs)) - set(own.ravel().tolist())


def _avoiding(problem: GroomingProblem, demand: Demand, arcs: Iterable[int]) -> Demand:
    topology = problem.numbering.topology
    links = sorted({int(problem.numbering.network.link[arc]) for arc in arcs})
    names = (link_name(topology, topology.links[link].id) for link in links)
    return replace(demand, avoid=(*demand.avoid, *names))
