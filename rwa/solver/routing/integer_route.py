"""One unit's route or pair as an integer program, for when the branching search gives up.

There is a unit flow for each stretch of the working path, and one for the backup. Each path
enters a node at most once, so it is simple; any stray cycle is left out when it is read back.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from rwa.solver.core.rules import KM_TOLERANCE, NODE, PAIR, SRLG, closed_arcs
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.router import Router


def integer_route(router: Router, group: int, nodes: int) -> tuple[list[Array] | None, bool]:
    """The routes, if any were found, and whether that is certain after so many branching nodes."""
    import highspy

    network, rules, highs = router.network, router.rules, highspy.Highs()
    highs.silent()
    for option, value in ("mip_max_nodes", nodes), ("mip_rel_gap", 1.0):
        highs.setOptionValue(option, value)
    source, target, protection = rules.source[group], rules.target[group], rules.protection[group]
    arcs = np.flatnonzero(
        ~closed_arcs(network, rules, group) & (network.head != source) & (network.tail != target)
    )
    via = rules.via[rules.via_first[group] : rules.via_first[group + 1]].tolist()
    stops = [[source, *via, target]] + [[source, target]] * int(rules.has(PAIR)[group])
    paths = [_add_path(highs, router, group, arcs.tolist(), own) for own in stops]
    if len(paths) == 2:
        risks = [{arc, int(network.reverse[arc])} for arc in arcs.tolist()]
        risks += [set(shared) for shared in router.risk_groups] if protection == SRLG else []
        inner = set(network.head[arcs].tolist()) - {target} if protection == NODE else set()
        for risk in risks + [set(arcs[network.head[arcs] == node].tolist()) for node in inner]:
            working_has_it = highs.addBinary()
            for arc in sorted(risk & paths[0].keys()):
                highs.addConstr(paths[0][arc] <= working_has_it)
                highs.addConstr(paths[1][arc] <= 1 - working_has_it)
    highs.minimize(highs.qsum(use for path in paths for use in path.values()))
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    routes = []
    for path in paths:
        onward = {network.tail[arc]: arc for arc, use in path.items() if highs.val(use) > 0.5}
        route = [onward[source]]
        while network.head[route[-1]] != target:
            route.append(onward[network.head[route[-1]]])
        routes.append(np.array(route, np.int32))
    allowed = all(
        router.allows(group, i == 1, route, *routes[:i]) for i, route in enumerate(routes)
    )
    return (routes, True) if allowed else (None, False)


def _add_path(
    highs: Any, router: Router, group: int, arcs: list[int], stops: list[int]
) -> dict[int, Any]:
    """Add a simple path through the stops. Return its use of each arc."""
    network, rules = router.network, router.rules
    into, out_of = defaultdict(list), defaultdict(list)
    for arc in arcs:
        into[network.head[arc]].append(arc)
        out_of[network.tail[arc]].append(arc)
    flows = [{arc: highs.addBinary() for arc in arcs} for _ in pairwise(stops)]
    nothing = highs.addVariable(0, 0)
    # A stop that is a link is crossed on one of its arcs, between two stretches.
    crossings = [{a: highs.addBinary() for a in arcs if ~network.link[a] == stop} for stop in stops]
    for stretch, (start, end) in enumerate(pairwise(stops)):
        flow, (before, after) = flows[stretch], crossings[stretch : stretch + 2]
        for node in sorted({*into, *out_of, *(stop for stop in (start, end) if stop >= 0)}):
            leaving = (use[arc] for use in (flow, after) for arc in out_of[node] if arc in use)
            entering = (use[arc] for use in (flow, before) for arc in into[node] if arc in use)
            net = highs.qsum([nothing, *leaving]) - highs.qsum([nothing, *entering])
            highs.addConstr(net == int(node == start) - int(node == end))
    for stop, crossing in zip(stops, crossings, strict=True):
        highs.addConstr(highs.qsum([nothing, *crossing.values()]) == int(stop < 0))
    uses = {arc: highs.qsum(use[arc] for use in flows + crossings if arc in use) for arc in arcs}
    for ways_in in filter(None, into.values()):
        highs.addConstr(highs.qsum(uses[arc] for arc in ways_in) <= 1)
    km = (float(network.length[network.resource[arc]]) * use for arc, use in uses.items())
    highs.addConstr(highs.qsum([nothing, *km]) <= rules.max_km[group] + KM_TOLERANCE)
    highs.addConstr(highs.qsum([nothing, *uses.values()]) <= int(rules.max_hops[group]))
    return uses
