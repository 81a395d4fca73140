"""The one place that decides whether a route is allowed.

A *group* is a number of interchangeable units with the same ends and rules. A route is an array
of arcs. Searches may use the rules to prune, but what they find must pass `is_allowed`.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.reach import NO_MODE, Reach, judge
from rwa.solver.kernels.jit import Array, inline, kernel, part, view
from rwa.solver.kernels.structs import struct

NONE, LINK, NODE, SRLG = range(4)
# The bits of `Rules.kinds`. A CHAINED group's members are single lightpaths of larger units.
PAIR, VIA, BANS, LIMITS, CHAINED = 1, 2, 4, 8, 16
KM_TOLERANCE = 1e-7


@struct
class Rules(NamedTuple):
    source: Array  # [group]
    target: Array  # [group]
    kinds: Array  # [group] the kinds of rule that it has
    protection: Array  # [group] NONE, LINK, NODE or SRLG
    width: Array  # [group] of each lightpath, in layers
    mode: Array  # [group] whose reach each lightpath keeps to, or NO_MODE
    tuning: Array  # [group] its row of `Spectrum.tunable`
    max_km: Array  # [group] infinite where there is no limit
    max_hops: Array  # [group] the number of nodes where there is no limit
    zone: Array  # [group] its row of `banned`
    via_first: Array  # [group + 1] its stretch of `via`
    via: Array  # what the working path takes, in order: a node, or ~link
    banned: Array  # [zone, arc] row 0 bans nothing
    sharing_first: Array  # [link + 1] its stretch of `sharing`
    sharing: Array  # the arcs that share a risk group with a link
    reach: Reach

    def beyond(self, handled: int) -> Array:
        """[group] whether it has rules other than these kinds, so a new kind is never skipped."""
        return self.kinds & ~handled != 0

    def has(self, kinds: int) -> Array:
        return self.kinds & kinds != 0

    @property
    def intricate(self) -> Array:
        """[group] whether its units are routed whole, by more than a search for a cheap path."""
        return self.beyond(BANS | LIMITS) & ~self.has(CHAINED)


@view
def waypoints(rules: Rules, group: int, backup: bool) -> Array:
    first = rules.via_first[group]
    return rules.via[first : first if backup else rules.via_first[group + 1]]


@inline
def advance(via: Array, passed: int, place: int) -> int:
    """How many waypoints are passed after a node, or ~link."""
    return passed + (passed < len(via) and via[passed] == place)


@kernel
def forbid(network: Network, rules: Rules, group: int, partner: Array, forbidden: Array) -> None:
    """Set `forbidden[arc]` for a group's route, given its unit's other path (empty if none)."""
    for arc in range(len(forbidden)):
        forbidden[arc] = rules.banned[rules.zone[group], arc]
    forbid_risks(network, rules, rules.protection[group], partner, rules.target[group], forbidden)


@part
def forbid_risks(
    network: Network, rules: Rules, protection: int, route: Array, end: int, forbidden: Array
) -> None:
    """Also forbid the arcs that share a risk with a route, which is part of a path to `end`."""
    for arc in route:
        forbidden[arc] = forbidden[network.reverse[arc]] = True
        node, link = network.head[arc], network.link[arc]
        if protection == NODE and node != end:
            forbid_node(network, node, forbidden)
        if protection == SRLG:
            for other in rules.sharing[rules.sharing_first[link] : rules.sharing_first[link + 1]]:
                forbidden[other] = True


@part
def forbid_node(network: Network, node: int, forbidden: Array) -> None:
    for out in range(network.first[node], network.first[node + 1]):
        forbidden[out] = forbidden[network.reverse[out]] = True


@kernel
def is_allowed(
    network: Network, rules: Rules, group: int, backup: bool, route: Array, forbidden: Array
) -> bool:
    """Whether a walk from the group's source to its target is a simple path within its rules."""
    via, visited, km = waypoints(rules, group, backup), 0, 0.0
    for hop in range(len(route)):
        arc = route[hop]
        if forbidden[arc]:
            return False
        for earlier in range(hop):
            if network.tail[route[earlier]] == network.head[arc]:
                return False
        km += network.length[network.resource[arc]]
        visited = advance(via, advance(via, visited, ~network.link[arc]), network.head[arc])
    within_reach = km <= rules.max_km[group] + KM_TOLERANCE and len(route) <= rules.max_hops[group]
    if not (within_reach and visited == len(via) and len(route) > 0):
        return False
    return rules.mode[group] == NO_MODE or _mode_reaches(
        network, rules.reach, rules.mode[group], route
    )


@inline
def _mode_reaches(network: Network, reach: Reach, mode: int, route: Array) -> bool:
    penalty = 0.0
    for index in range(reach.amounts.shape[2] - 1, -1, -1):
        total = 0.0
        for arc in route:
            total += reach.amounts[mode, network.link[arc], index]
        penalty = judge(reach, mode, index, total, penalty)
    return penalty < np.inf
