"""A first route for every group, or the true reason why it can have none."""

from functools import partial
from typing import NamedTuple

import numpy as np

from rwa.model import Reason
from rwa.solver.core.instance import Context
from rwa.solver.core.rules import PAIR
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array
from rwa.solver.params import RoutingParams
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.routing.integer_route import integer_route
from rwa.solver.routing.router import RouteQuery, Router
from rwa.solver.routing.trees import distances
from rwa.solver.translate.groups import Group, build_rules
from rwa.solver.translate.numbering import Numbering

GAVE_UP = " (the search gave up, so this is not proved)"


class Obstacle(NamedTuple):
    reason: Reason
    detail: str
    proved: bool = True


def screen(
    numbering: Numbering, groups: list[Group], context: Context
) -> tuple[RouteTable, dict[int, Obstacle]]:
    """The context's instance has no first routes yet."""
    instance, params, budget = context.instance, context.params.routing, context.budget
    network, rules, price = instance.network, instance.rules, instance.network.length_prices
    routing = Fractional(context, hops=min(network.nodes, params.usual_hops))
    routing.set_units(instance.count)
    distance, routes = routing.survey(price), routing.latest
    hard = np.flatnonzero(routes.hops[:, 0] == 0).tolist()
    router = Router(network, rules, list(numbering.risk_groups.values()))
    impossible, found, diagnosis = {}, {}, _Diagnosis(numbering, [groups[g] for g in hard], params)
    for row, group in enumerate(hard):
        budget.progress("routes", row, len(hard))
        paths, certain = None, True
        if np.isfinite(distance[group]):
            paths, certain = _search(router, RouteQuery(group, price), params)
        if paths:
            found[group] = paths
        else:
            impossible[group] = diagnosis.obstacle(row, certain)
    longest = max((len(path) for paths in found.values() for path in paths), default=0)
    wider = max(0, longest - routes.arcs.shape[2])
    routes = routes._replace(arcs=np.pad(routes.arcs, [(0, 0), (0, 0), (0, wider)]))
    for group, paths in found.items():
        for role, path in enumerate(paths):
            routes.hops[group, role] = len(path)
            routes.arcs[group, role, : len(path)] = path
    return routes, impossible


def _search(
    router: Router, query: RouteQuery, params: RoutingParams
) -> tuple[list[Array] | None, bool]:
    """Any allowed routes, and whether their absence is certain.

    This goes on when the time is up, since a routable request must never be called impossible.
    """
    if paths := router.search(query, params.first_branches):
        return [path.arcs for path in paths], True
    return (
        integer_route(router, query.group, params.integer_nodes) if router.gave_up else (None, True)
    )


class _Diagnosis:
    """Finds the rule that makes a group impossible, by applying the rules one after another."""

    def __init__(self, numbering: Numbering, groups: list[Group], params: RoutingParams) -> None:
        self.numbering, self.groups, self.search = (
            numbering,
            groups,
            partial(_search, params=params),
        )
        network, rules = (
            numbering.network,
            build_rules(numbering, [group.demand for group in groups]),
        )
        no_km, no_hops = rules.max_km + np.inf, np.full_like(rules.max_hops, network.nodes)
        rules = rules._replace(kinds=rules.kinds & ~PAIR)
        self.any_length = Router(network, rules._replace(max_km=no_km, max_hops=no_hops), [])
        self.within_reach = Router(network, rules, [])
        self.reachable: dict[str, Array] = {}

    def obstacle(self, row: int, proved: bool) -> Obstacle:
        reason, detail = self._cause(row)
        return Obstacle(reason, detail if proved else detail + GAVE_UP, proved)

    def _cause(self, row: int) -> tuple[Reason, str]:
        network, node, demand = self.numbering.network, self.numbering.node, self.groups[row].demand
        if demand.source not in self.reachable:
            banned = self.numbering.banned_arcs((), node[demand.source])
            table = distances(network, network.length, np.array([node[demand.source]]), banned)
            self.reachable[demand.source] = np.isfinite(table[0])
        if not self.reachable[demand.source][node[demand.target]]:
            barred = " through nodes that pass light" if self.numbering.ends_only else ""
            return "no-path", f"no links join {demand.source} and {demand.target}{barred}"
        query = RouteQuery(row, network.length_prices)
        limited = demand.max_km is not None or demand.max_hops is not None
        more_rules = limited or demand.protection != "none"
        shortest = self.search(self.any_length, query)[0] if more_rules else None
        if shortest is None:
            rules = [f"visits {', '.join(demand.via)}"] * bool(demand.via)
            rules += [f"avoids {', '.join(demand.avoid)}"] * bool(demand.avoid)
            return "route-constraint", f"no route {' and '.join(rules)}"
        km = float(network.length[network.resource[shortest[0]]].sum())
        if limited and self.search(self.within_reach, query)[0] is None:
            if demand.max_km is not None and km > demand.max_km:
                return "reach", f"shortest route is {_km(km)} km, limit {_km(demand.max_km)}"
            fewest = self.search(self.any_length, query._replace(price=np.ones(network.resources)))[
                0
            ]
            hops = len((fewest or shortest)[0])
            if demand.max_km is None or hops > (demand.max_hops or hops):
                return "reach", f"shortest route is {hops} hops, limit {demand.max_hops}"
            return (
                "reach",
                f"no route is within both {_km(demand.max_km)} km and {demand.max_hops} hops",
            )
        kind = "SRLG" if demand.protection == "srlg" else demand.protection
        if lit := self.groups[row].lit:
            return (
                "no-disjoint-path",
                f"no allowed route is {kind}-disjoint from the lit {lit[0].role} path",
            )
        limits = [f" within {_km(demand.max_km)} km"] if demand.max_km is not None else []
        limits += [f" within {demand.max_hops} hops"] if demand.max_hops is not None else []
        limits += [" within its via and avoid"] if demand.via or demand.avoid else []
        return "no-disjoint-path", f"no two {kind}-disjoint routes{' and'.join(limits)}"


def _km(km: float) -> str:
    return f"{km:,.3f}".rstrip("0").rstrip(".")
