"""The one place that decides whether a route is allowed.

A *task* is a number of interchangeable units with the same ends and rules. A route is an array
of arcs. Searches may use the rules to prune, but what they find must pass `is_allowed`.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, inline, kernel, view
from rwa.routing.graph import Graph

NONE, LINK, NODE, SRLG = range(4)
KM_TOLERANCE = 1e-7


class Rules(NamedTuple):
    source: Array  # [task]
    target: Array  # [task]
    protection: Array  # [task] NONE, LINK, NODE or SRLG
    max_km: Array  # [task] infinite where there is no limit
    max_hops: Array  # [task] the number of nodes where there is no limit
    zone: Array  # [task] its row of `banned`
    via_first: Array  # [task + 1] its stretch of `via`
    via: Array  # what the working path takes, in order: a node, or ~link
    banned: Array  # [zone, arc] row 0 bans nothing
    sharing_first: Array  # [link + 1] its stretch of `sharing`
    sharing: Array  # the arcs that share a risk group with a link

    @property
    def intricate(self) -> Array:
        """[task] whether a unit is more than one plain path: it is protected, or has a `via`."""
        return (self.protection != NONE) | (self.via_first[1:] > self.via_first[:-1])


@view
def waypoints(rules: Rules, task: int, backup: bool) -> Array:
    first = rules.via_first[task]
    return rules.via[first : first if backup else rules.via_first[task + 1]]


@inline
def advance(via: Array, passed: int, place: int) -> int:
    """How many waypoints are passed after a node, or ~link."""
    return passed + (passed < len(via) and via[passed] == place)


@inline
def is_plain(graph: Graph, rules: Rules, task: int) -> bool:
    """Whether every simple path that keeps off the task's banned arcs is allowed."""
    unlimited = rules.max_km[task] == np.inf and rules.max_hops[task] >= len(graph.first) - 1
    return unlimited and rules.protection[task] == NONE and not len(waypoints(rules, task, False))


@kernel
def forbid(graph: Graph, rules: Rules, task: int, partner: Array, forbidden: Array) -> None:
    """Set `forbidden[arc]` for a task's route, given its unit's other route (empty if none)."""
    for arc in range(len(forbidden)):
        forbidden[arc] = rules.banned[rules.zone[task], arc]
    for arc in partner:
        forbidden[arc] = forbidden[graph.reverse[arc]] = True
        node, link = graph.head[arc], graph.link[arc]
        if rules.protection[task] == NODE and node != rules.target[task]:
            for out in range(graph.first[node], graph.first[node + 1]):
                forbidden[out] = forbidden[graph.reverse[out]] = True
        if rules.protection[task] == SRLG:
            for other in rules.sharing[rules.sharing_first[link] : rules.sharing_first[link + 1]]:
                forbidden[other] = True


@kernel
def is_allowed(
    graph: Graph, rules: Rules, task: int, backup: bool, route: Array, forbidden: Array
) -> bool:
    """Whether a walk from the task's source to its target is a simple path within its rules."""
    via, visited, km = waypoints(rules, task, backup), 0, 0.0
    for hop in range(len(route)):
        arc = route[hop]
        if forbidden[arc]:
            return False
        for earlier in range(hop):
            if graph.tail[route[earlier]] == graph.head[arc]:
                return False
        km += graph.length[graph.channel[arc]]
        visited = advance(via, advance(via, visited, ~graph.link[arc]), graph.head[arc])
    within_reach = km <= rules.max_km[task] + KM_TOLERANCE and len(route) <= rules.max_hops[task]
    return within_reach and visited == len(via) and len(route) > 0
