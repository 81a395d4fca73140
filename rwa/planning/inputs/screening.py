"""A first route for every task, or the true reason why it can have none."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array
from rwa.model import Reason
from rwa.planning.clock import Clock
from rwa.planning.inputs.tasks import Network, Task, build_rules
from rwa.routing.graph import Graph
from rwa.routing.integer_route import integer_route
from rwa.routing.legs import Routes
from rwa.routing.proposals import new_proposer, new_routes, propose
from rwa.routing.router import Query, Router
from rwa.routing.rules import Rules
from rwa.routing.trees import distances

BRANCHES = 400  # of the search for a first route, before the integer program takes over
USUAL_HOPS = 64  # longer first routes are found one at a time


class Verdict(NamedTuple):
    reason: Reason
    detail: str
    proved: bool = True


class Screening(NamedTuple):
    routes: Routes  # [task]
    impossible: dict[int, Verdict]  # by task


def tie_broken_lengths(graph: Graph) -> Array:
    """Lengths as prices: all positive, and preferring fewer hops between equal km."""
    return graph.length + 1e-9 * max(1.0, graph.length.max(initial=0))


def screen(network: Network, tasks: list[Task], rules: Rules, clock: Clock) -> Screening:
    graph, price = network.graph, tie_broken_lengths(network.graph)
    proposer = new_proposer(graph, rules, strict=True)
    routes = new_routes(len(tasks), rules, min(graph.nodes, USUAL_HOPS))
    propose(graph, rules, price, proposer.order, proposer, routes)
    hard = np.flatnonzero(routes.hops[:, 0] == 0).tolist()
    router = Router(graph, rules, list(network.risk_groups.values()))
    impossible, found, examiner = {}, {}, _Examiner(network, [tasks[task] for task in hard])
    for row, task in enumerate(hard):
        clock.progress("routes", row, len(hard))
        paths, certain = None, True
        if np.isfinite(proposer.distance[task]):
            paths, certain = _search(router, Query(task, price))
        if paths:
            found[task] = paths
        else:
            impossible[task] = examiner.verdict(row, certain)
    longest = max((len(path) for paths in found.values() for path in paths), default=0)
    wider = max(0, longest - routes.arcs.shape[2])
    routes = routes._replace(arcs=np.pad(routes.arcs, [(0, 0), (0, 0), (0, wider)]))
    for task, paths in found.items():
        for role, path in enumerate(paths):
            routes.hops[task, role] = len(path)
            routes.arcs[task, role, : len(path)] = path
    return Screening(routes, impossible)


def _search(router: Router, query: Query) -> tuple[list[Array] | None, bool]:
    """Any allowed routes, and whether their absence is certain.

    This goes on when the time is up, since a routable request must never be called impossible.
    """
    if paths := router.search(query, BRANCHES):
        return [path.arcs for path in paths], True
    return integer_route(router, query.task) if router.gave_up else (None, True)


class _Examiner:
    """Finds the rule that makes a task impossible, by applying the rules one after another."""

    def __init__(self, network: Network, tasks: list[Task]) -> None:
        self.network, self.tasks = network, tasks
        graph, rules = network.graph, build_rules(network, [task.demand for task in tasks])
        no_km, no_hops = (
            np.full_like(rules.max_km, np.inf),
            np.full_like(rules.max_hops, graph.nodes),
        )
        rules = rules._replace(protection=np.zeros_like(rules.protection))
        self.any_length = Router(graph, rules._replace(max_km=no_km, max_hops=no_hops), [])
        self.within_reach = Router(graph, rules, [])
        self.reachable: dict[str, Array] = {}

    def verdict(self, row: int, proved: bool) -> Verdict:
        reason, detail = self._cause(row)
        return Verdict(reason, detail if proved else f"{detail} (search limit reached)", proved)

    def _cause(self, row: int) -> tuple[Reason, str]:
        graph, node, demand = self.network.graph, self.network.node, self.tasks[row].demand
        if demand.source not in self.reachable:
            banned = self.network.banned_arcs((), node[demand.source])
            table = distances(graph, graph.length, np.array([node[demand.source]]), banned)
            self.reachable[demand.source] = np.isfinite(table[0])
        if not self.reachable[demand.source][node[demand.target]]:
            barred = " through nodes that pass light" if self.network.ends_only else ""
            return "no-path", f"no links join {demand.source} and {demand.target}{barred}"
        query = Query(row, tie_broken_lengths(graph))
        limited = demand.max_km is not None or demand.max_hops is not None
        more_rules = limited or demand.protection != "none"
        shortest = _search(self.any_length, query)[0] if more_rules else None
        if shortest is None:
            rules = [f"visits {', '.join(demand.via)}"] * bool(demand.via)
            rules += [f"avoids {', '.join(demand.avoid)}"] * bool(demand.avoid)
            return "route-constraint", f"no route {' and '.join(rules)}"
        km = float(graph.length[graph.channel[shortest[0]]].sum())
        if limited and _search(self.within_reach, query)[0] is None:
            if demand.max_km is not None and km > demand.max_km:
                return "reach", f"shortest route is {_km(km)} km, limit {_km(demand.max_km)}"
            fewest = _search(self.any_length, query._replace(price=np.ones(graph.channels)))[0]
            hops = len((fewest or shortest)[0])
            if demand.max_km is None or hops > (demand.max_hops or hops):
                return "reach", f"shortest route is {hops} hops, limit {demand.max_hops}"
            return (
                "reach",
                f"no route is within both {_km(demand.max_km)} km and {demand.max_hops} hops",
            )
        kind = "SRLG" if demand.protection == "srlg" else demand.protection
        if lit := self.tasks[row].lit:
            return (
                "no-disjoint-path",
                f"no allowed route is {kind}-disjoint from the lit {lit.role} path",
            )
        limits = [f" within {_km(demand.max_km)} km"] if demand.max_km is not None else []
        limits += [f" within {demand.max_hops} hops"] if demand.max_hops is not None else []
        limits += [" within its via and avoid"] if demand.via or demand.avoid else []
        return "no-disjoint-path", f"no two {kind}-disjoint routes{' and'.join(limits)}"


def _km(km: float) -> str:
    return f"{km:,.3f}".rstrip("0").rstrip(".")
