"""One unit's route or pair as an integer program, for when the branching search gives up.

There is a unit flow for each stretch of the working path, and one for the backup. Each path
enters a node at most once, so it is simple; any stray cycle is left out when it is read back.
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from rwa.kernels.jit import Array
from rwa.routing.router import Router
from rwa.routing.rules import KM_TOLERANCE, NODE, NONE, SRLG

NODES = 2000  # of branch and bound; counted and not timed, so that runs repeat


def integer_route(router: Router, task: int) -> tuple[list[Array] | None, bool]:
    """The routes, if any were found, and whether the answer is certain."""
    import highspy

    graph, rules, highs = router.graph, router.rules, highspy.Highs()
    highs.silent()
    for option, value in ("mip_max_nodes", NODES), ("mip_rel_gap", 1.0):
        highs.setOptionValue(option, value)
    source, target, protection = rules.source[task], rules.target[task], rules.protection[task]
    arcs = np.flatnonzero(
        ~rules.banned[rules.zone[task]] & (graph.head != source) & (graph.tail != target)
    )
    via = rules.via[rules.via_first[task] : rules.via_first[task + 1]].tolist()
    stops = [[source, *via, target]] + [[source, target]] * int(protection != NONE)
    paths = [_add_path(highs, router, task, arcs.tolist(), own) for own in stops]
    if len(paths) == 2:
        risks = [{arc, int(graph.reverse[arc])} for arc in arcs.tolist()]
        risks += [set(group) for group in router.groups] if protection == SRLG else []
        inner = set(graph.head[arcs].tolist()) - {target} if protection == NODE else set()
        for risk in risks + [set(arcs[graph.head[arcs] == node].tolist()) for node in inner]:
            working_has_it = highs.addBinary()
            for arc in sorted(risk & paths[0].keys()):
                highs.addConstr(paths[0][arc] <= working_has_it)
                highs.addConstr(paths[1][arc] <= 1 - working_has_it)
    highs.minimize(highs.qsum(use for path in paths for use in path.values()))
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None, highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    routes = []
    for path in paths:
        onward = {graph.tail[arc]: arc for arc, use in path.items() if highs.val(use) > 0.5}
        route = [onward[source]]
        while graph.head[route[-1]] != target:
            route.append(onward[graph.head[route[-1]]])
        routes.append(np.array(route, np.int32))
    allowed = all(router.allows(task, i == 1, route, *routes[:i]) for i, route in enumerate(routes))
    return (routes, True) if allowed else (None, False)


def _add_path(
    highs: Any, router: Router, task: int, arcs: list[int], stops: list[int]
) -> dict[int, Any]:
    """Add a simple path through the stops. Return its use of each arc."""
    graph, rules = router.graph, router.rules
    into, out_of = defaultdict(list), defaultdict(list)
    for arc in arcs:
        into[graph.head[arc]].append(arc)
        out_of[graph.tail[arc]].append(arc)
    flows = [{arc: highs.addBinary() for arc in arcs} for _ in pairwise(stops)]
    nothing = highs.addVariable(0, 0)
    # A stop that is a link is crossed on one of its arcs, between two stretches.
    crossings = [{a: highs.addBinary() for a in arcs if ~graph.link[a] == stop} for stop in stops]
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
    km = (float(graph.length[graph.channel[arc]]) * use for arc, use in uses.items())
    highs.addConstr(highs.qsum([nothing, *km]) <= rules.max_km[task] + KM_TOLERANCE)
    highs.addConstr(highs.qsum([nothing, *uses.values()]) <= int(rules.max_hops[task]))
    return uses
