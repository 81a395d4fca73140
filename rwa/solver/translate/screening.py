"""A first route for every group, or the true reason why it can have none."""

from typing import NamedTuple

import numpy as np

from rwa.model import Demand, Reason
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

_GAVE_UP = " (the search gave up, so this is not proved)"
_USUAL_HOPS = 64  # the survey has room for so many; longer routes are found one at a time


class Obstacle(NamedTuple):
    """Why a group's requests are blocked."""

    reason: Reason
    detail: str
    proved: bool = True

    def unless_gave_up(self, gave_up: bool) -> "Obstacle":
        """The same; or if the search gave up, one that says that it is not proved."""
        return Obstacle(self.reason, self.detail + _GAVE_UP, proved=False) if gave_up else self


def protection_name(demand: Demand) -> str:
    return "SRLG" if demand.protection == "srlg" else demand.protection


def screen(
    numbering: Numbering, groups: list[Group], context: Context
) -> tuple[RouteTable, dict[int, Obstacle]]:
    """Short allowed routes for each group, and an obstacle for each group that has none.

    One quick survey routes nearly all of them. The others get an exact search each.
    """
    instance = context.instance
    network = instance.network
    params = context.params.routing
    routing = Fractional(context, hops=min(network.nodes, _USUAL_HOPS))
    routing.set_units(instance.count)
    distance = routing.survey(network.length_prices)
    unrouted = np.flatnonzero(routing.latest.hops[:, 0] == 0).tolist()

    router = Router.of(instance)
    diagnosis = _Diagnosis(numbering, [groups[group] for group in unrouted], params)
    found: dict[int, list[Array]] = {}
    impossible = {}
    for row, group in enumerate(unrouted):
        context.budget.progress("routes", row, len(unrouted))
        paths = None
        certain = True
        if np.isfinite(distance[group]):
            paths, certain = _search(router, RouteQuery(group, network.length_prices), params)
        if paths:
            found[group] = paths
        else:
            impossible[group] = diagnosis.obstacle(row).unless_gave_up(not certain)
    return _with_routes(routing.latest, found), impossible


def _with_routes(routes: RouteTable, found: dict[int, list[Array]]) -> RouteTable:
    """The table with more routes, made wider if they need it."""
    longest = max((len(path) for paths in found.values() for path in paths), default=0)
    missing = max(0, longest - routes.arcs.shape[2])
    routes = routes._replace(arcs=np.pad(routes.arcs, [(0, 0), (0, 0), (0, missing)]))
    for group, paths in found.items():
        for role, path in enumerate(paths):
            routes.put(group, role, path)
    return routes


def _search(
    router: Router, query: RouteQuery, params: RoutingParams
) -> tuple[list[Array] | None, bool]:
    """Any allowed routes, and whether their absence is certain.

    This goes on when the time is up, since a routable request must never be called impossible.
    """
    paths = router.search(query, params.thorough_branches)
    if paths:
        return [path.arcs for path in paths], True
    if router.gave_up:
        return integer_route(router, query.group, params.integer_nodes)
    return None, True


class _Diagnosis:
    """Finds the rule that makes a group impossible, by applying the rules one after another."""

    def __init__(self, numbering: Numbering, groups: list[Group], params: RoutingParams) -> None:
        self.numbering = numbering
        self.network = numbering.network
        self.groups = groups
        self.params = params
        rules = build_rules(numbering, [group.demand for group in groups])
        one_path = rules._replace(kinds=rules.kinds & ~PAIR)
        unlimited = one_path._replace(
            max_km=np.full_like(rules.max_km, np.inf),
            max_hops=np.full_like(rules.max_hops, self.network.nodes),
        )
        self.any_length = Router(self.network, unlimited, [])
        self.within_limits = Router(self.network, one_path, [])
        self._reachable: dict[int, Array] = {}  # by source: whether each node can be reached

    def obstacle(self, row: int) -> Obstacle:
        """The obstacle of one of the groups, which is known to have no allowed routes."""
        demand = self.groups[row].demand
        if not self._are_joined(demand):
            barred = " through nodes that pass light" if self.numbering.ends_only else ""
            return Obstacle("no-path", f"no links join {demand.source} and {demand.target}{barred}")
        lengths = self.network.length_prices
        has_limits = demand.max_km is not None or demand.max_hops is not None
        shortest = None
        if has_limits or demand.protection != "none":
            shortest = self._cheapest(self.any_length, row, lengths)
        if shortest is None:
            return Obstacle("route-constraint", _via_and_avoid_detail(demand))
        if has_limits and self._cheapest(self.within_limits, row, lengths) is None:
            return Obstacle("reach", self._limits_detail(row, shortest))
        return Obstacle("no-disjoint-path", _disjointness_detail(self.groups[row]))

    def _are_joined(self, demand: Demand) -> bool:
        network = self.network
        source = self.numbering.node[demand.source]
        if source not in self._reachable:
            banned = self.numbering.banned_arcs((), source)
            table = distances(network, network.length, np.array([source]), banned)
            self._reachable[source] = np.isfinite(table[0])
        return bool(self._reachable[source][self.numbering.node[demand.target]])

    def _cheapest(self, router: Router, row: int, price: Array) -> Array | None:
        paths, _ = _search(router, RouteQuery(row, price), self.params)
        return paths[0] if paths else None

    def _limits_detail(self, row: int, shortest: Array) -> str:
        demand = self.groups[row].demand
        km = self.network.length_of(shortest)
        if demand.max_km is not None and km > demand.max_km:
            return f"shortest route is {_km(km)} km, limit {_km(demand.max_km)}"
        fewest_hops = self._cheapest(self.any_length, row, np.ones(self.network.resources))
        hops = len(shortest if fewest_hops is None else fewest_hops)
        if demand.max_km is None or (demand.max_hops is not None and hops > demand.max_hops):
            return f"shortest route is {hops} hops, limit {demand.max_hops}"
        return f"no route is within both {_km(demand.max_km)} km and {demand.max_hops} hops"


def _via_and_avoid_detail(demand: Demand) -> str:
    rules = []
    if demand.via:
        rules.append(f"visits {', '.join(demand.via)}")
    if demand.avoid:
        rules.append(f"avoids {', '.join(demand.avoid)}")
    return f"no route {' and '.join(rules)}"


def _disjointness_detail(group: Group) -> str:
    demand = group.demand
    kind = protection_name(demand)
    if group.lit:
        return f"no allowed route is {kind}-disjoint from the lit {group.lit[0].role} path"
    limits = []
    if demand.max_km is not None:
        limits.append(f" within {_km(demand.max_km)} km")
    if demand.max_hops is not None:
        limits.append(f" within {demand.max_hops} hops")
    if demand.via or demand.avoid:
        limits.append(" within its via and avoid")
    return f"no two {kind}-disjoint routes{' and'.join(limits)}"


def _km(km: float) -> str:
    return f"{km:,.3f}".rstrip("0").rstrip(".")
