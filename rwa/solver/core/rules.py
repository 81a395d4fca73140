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

NONE, LINK, NODE, SRLG = range(4)  # the kinds of protection
# The bits of `Rules.kinds`:
PAIR = 1  # a unit has a working and a backup path
VIA = 2  # the working path has waypoints
BANS = 4  # some arcs are banned
LIMITS = 8  # on length, hops or the reach of a mode
CHAINED = 16  # the members are single lightpaths of larger units
KM_TOLERANCE = 1e-7
NO_ROUTE = np.zeros(0, np.int32)


@struct
class Rules(NamedTuple):
    """The rules of every group. A link is told from a node by its complement, ~link."""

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

    def has_other_than(self, handled: int) -> Array:
        """[group] whether it has any other kind of rule than these.

        A shortcut names the kinds that it can handle, so that it never skips a new one.
        """
        return self.kinds & ~handled != 0

    def has(self, kinds: int) -> Array:
        """[group] whether it has any of these kinds of rule."""
        return self.kinds & kinds != 0

    @property
    def routed_whole(self) -> Array:
        """[group] whether its units need an exact search: pairs, waypoints or any further rule.

        Bans and limits alone do not count. Nor does a CHAINED group, whose members are lightpaths.
        """
        return self.has_other_than(BANS | LIMITS) & ~self.has(CHAINED)


# The fields of `Rules` that have one entry for each group. A new field is one, unless it is named.
_NOT_BY_GROUP = "via_first", "via", "banned", "sharing_first", "sharing", "reach"
BY_GROUP = tuple(name for name in Rules._fields if name not in _NOT_BY_GROUP)


@view
def waypoints(rules: Rules, group: int, backup: bool) -> Array:
    """The nodes and links that a path must pass, in order. A backup has none."""
    first = rules.via_first[group]
    end = first if backup else rules.via_first[group + 1]
    return rules.via[first:end]


@inline
def advance(via: Array, passed: int, place: int) -> int:
    """How many waypoints have been passed after one more node, or ~link."""
    is_next = passed < len(via) and via[passed] == place
    return passed + 1 if is_next else passed


@kernel
def close_arcs(
    network: Network,
    rules: Rules,
    group: int,
    routes: Array,
    hops: Array,
    first_backup: int,
    own: int,
    closed: Array,
) -> None:
    """Set `closed[arc]` to the arcs that one lightpath of a group may not use.

    `routes[row, hop]` and `hops[row]` are the routes of its unit, as far as they are known. The
    rows of the working path come first, and those from `first_backup` on are the backup's. The
    lightpath's own row is `own`.
    """
    for arc in range(len(closed)):
        closed[arc] = rules.banned[rules.zone[group], arc]
    for row in range(len(hops)):
        route = routes[row, : hops[row]]
        if (row < first_backup) != (own < first_backup):
            ends_its_path = row == first_backup - 1 or row == len(hops) - 1
            _close_risks(network, rules, rules.protection[group], route, ends_its_path, closed)
        elif row != own:  # a path visits no node twice
            for arc in route:
                far_end = network.tail[arc] if row < own else network.head[arc]
                _close_node(network, far_end, closed)


def closed_arcs(network: Network, rules: Rules, group: int, partner: Array = NO_ROUTE) -> Array:
    """[arc] the result of `close_arcs` for a whole path, given its unit's other path."""
    closed = np.zeros(network.arcs, np.bool_)
    hops = np.array([len(partner)], np.int32)
    routes = np.array([partner], np.int32)
    own = 1  # a row past the last, so that the partner is the unit's other path
    close_arcs(network, rules, group, routes, hops, own, own, closed)
    return closed


@part
def _close_risks(
    network: Network,
    rules: Rules,
    protection: int,
    route: Array,
    ends_its_path: bool,
    closed: Array,
) -> None:
    """Also close the arcs that could fail together with a route of the unit's other path."""
    for hop in range(len(route)):
        arc = route[hop]
        closed[arc] = True
        closed[network.reverse[arc]] = True
        reaches_target = ends_its_path and hop == len(route) - 1
        if protection == NODE and not reaches_target:
            _close_node(network, network.head[arc], closed)
        if protection == SRLG:
            link = network.link[arc]
            for other in rules.sharing[rules.sharing_first[link] : rules.sharing_first[link + 1]]:
                closed[other] = True


@part
def _close_node(network: Network, node: int, closed: Array) -> None:
    for arc in range(network.first[node], network.first[node + 1]):
        closed[arc] = True
        closed[network.reverse[arc]] = True


@kernel
def is_allowed(
    network: Network, rules: Rules, group: int, backup: bool, route: Array, closed: Array
) -> bool:
    """Whether a walk from the group's source to its target is a simple path within its rules.

    `closed` is what `close_arcs` has set for it.
    """
    if len(route) == 0 or len(route) > rules.max_hops[group]:
        return False
    via = waypoints(rules, group, backup)
    passed = 0
    km = 0.0
    for hop in range(len(route)):
        arc = route[hop]
        if closed[arc]:
            return False
        for earlier in range(hop):
            if network.tail[route[earlier]] == network.head[arc]:
                return False
        km += network.length[network.resource[arc]]
        passed = advance(via, passed, ~network.link[arc])
        passed = advance(via, passed, network.head[arc])
    if passed < len(via) or km > rules.max_km[group] + KM_TOLERANCE:
        return False
    mode = rules.mode[group]
    return mode == NO_MODE or _mode_reaches(network, rules.reach, mode, route)


@inline
def _mode_reaches(network: Network, reach: Reach, mode: int, route: Array) -> bool:
    penalty = 0.0
    for index in range(reach.amounts.shape[2] - 1, -1, -1):
        total = 0.0
        for arc in route:
            total += reach.amounts[mode, network.link[arc], index]
        penalty = judge(reach, mode, index, total, penalty)
    return penalty < np.inf
