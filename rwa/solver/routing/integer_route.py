"""One unit's route or pair as an integer program, for when the branching search gives up.

A path's *stops* are its source, its waypoints and its target, and a *stretch* leads from one stop
to the next. A stop is a node, or `~link` for a link. There is a flow of 1 for each stretch of the
working path, and one for the backup. Each path enters a node at most once, so it is simple; any
stray cycle is left out when it is read back.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import KM_TOLERANCE, NODE, PAIR, SRLG, closed_arcs
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import Router

# The variable, or sum of variables, that is 1 if an arc is used.
_Uses = dict[int, Any]


def integer_route(router: Router, group: int, nodes: int) -> tuple[list[Array] | None, bool]:
    """A group's route or pair, or None; and whether that answer is certain.

    HiGHS stops at the first solution, or after so many `nodes` of its branch and bound.
    """
    import highspy

    network = router.network
    rules = router.rules
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_max_nodes", nodes)
    highs.setOptionValue("mip_rel_gap", 1.0)

    source, target = rules.source[group], rules.target[group]
    is_usable = ~closed_arcs(network, rules, group)
    is_usable &= (network.head != source) & (network.tail != target)
    arcs = np.flatnonzero(is_usable)
    via = rules.via[rules.via_first[group] : rules.via_first[group + 1]].tolist()
    paths = [_add_path(highs, router, group, arcs.tolist(), [source, *via, target])]
    if rules.has(PAIR)[group]:
        paths.append(_add_path(highs, router, group, arcs.tolist(), [source, target]))
        _keep_apart(highs, paths[0], paths[1], _risks(router, group, arcs))

    highs.minimize(highs.qsum(use for path in paths for use in path.values()))
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    routes = [_read_route(highs, network, path, source, target) for path in paths]
    # The program does not know every rule, so what it finds may break one.
    if not router.allows(group, False, routes[0]):
        return None, False
    if len(routes) == 2 and not router.allows(group, True, routes[1], routes[0]):
        return None, False
    return routes, True


def _risks(router: Router, group: int, arcs: Array) -> list[set[int]]:
    """The sets of arcs that only one of a group's two paths may use."""
    network = router.network
    protection = router.rules.protection[group]
    risks = [{arc, int(network.reverse[arc])} for arc in arcs.tolist()]
    if protection == SRLG:
        risks += [set(risk_group) for risk_group in router.risk_groups]
    if protection == NODE:
        heads = network.head[arcs]
        inner_nodes = set(heads.tolist()) - {router.rules.target[group]}
        risks += [set(arcs[heads == node].tolist()) for node in inner_nodes]
    return risks


def _keep_apart(highs: Any, working: _Uses, backup: _Uses, risks: list[set[int]]) -> None:
    """Give each risk to either the working path or the backup."""
    for risk in risks:
        working_has_it = highs.addBinary()
        for arc in sorted(risk & working.keys()):
            highs.addConstr(working[arc] <= working_has_it)
            highs.addConstr(backup[arc] <= 1 - working_has_it)


def _read_route(highs: Any, network: Network, path: _Uses, source: int, target: int) -> Array:
    """The arcs that a path takes in the solution, in order."""
    arc_out_of = {network.tail[arc]: arc for arc, use in path.items() if highs.val(use) > 0.5}
    route = [arc_out_of[source]]
    while network.head[route[-1]] != target:
        route.append(arc_out_of[network.head[route[-1]]])
    return np.array(route, np.int32)


def _add_path(highs: Any, router: Router, group: int, arcs: list[int], stops: list[int]) -> _Uses:
    """Add a simple path through the stops, within the group's limits. Return its use of arcs."""
    network = router.network
    rules = router.rules
    into = defaultdict(list)
    out_of = defaultdict(list)
    for arc in arcs:
        into[network.head[arc]].append(arc)
        out_of[network.tail[arc]].append(arc)
    flows = [{arc: highs.addBinary() for arc in arcs} for _ in pairwise(stops)]
    zero = highs.addVariable(0, 0)  # It keeps a sum from being empty.
    # A stop that is a link is crossed on one of its arcs, between two stretches.
    crossings = [
        {arc: highs.addBinary() for arc in arcs if ~network.link[arc] == stop} for stop in stops
    ]

    def total(node_arcs: list[int], *variables: _Uses) -> Any:
        terms = [uses[arc] for uses in variables for arc in node_arcs if arc in uses]
        return highs.qsum([zero, *terms])

    for stretch, (start, end) in enumerate(pairwise(stops)):
        end_nodes = [stop for stop in (start, end) if stop >= 0]
        for node in sorted({*into, *out_of, *end_nodes}):
            leaving = total(out_of[node], flows[stretch], crossings[stretch + 1])
            entering = total(into[node], flows[stretch], crossings[stretch])
            supply = int(node == start) - int(node == end)
            highs.addConstr(leaving - entering == supply)
    for stop, crossing in zip(stops, crossings, strict=True):
        times_crossed = 1 if stop < 0 else 0
        highs.addConstr(highs.qsum([zero, *crossing.values()]) == times_crossed)

    path = {arc: highs.qsum(uses[arc] for uses in flows + crossings if arc in uses) for arc in arcs}
    for ways_in in into.values():
        if ways_in:
            highs.addConstr(highs.qsum(path[arc] for arc in ways_in) <= 1)
    km = [float(network.length[network.resource[arc]]) * use for arc, use in path.items()]
    highs.addConstr(highs.qsum([zero, *km]) <= rules.max_km[group] + KM_TOLERANCE)
    highs.addConstr(highs.qsum([zero, *path.values()]) <= int(rules.max_hops[group]))
    return path
