"""Closing beforehand the arcs that a group could never use.

A group's *zone* is the set of arcs that it may not use, which is a row of `Rules.banned`.
"""

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.reach import NO_MODE, NOISE
from rwa.solver.core.rules import BANS, KM_TOLERANCE, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.trees import distances


def within_reach(network: Network, rules: Rules) -> Rules:
    """The rules, banning for each group the arcs that lie on no route within its limits."""
    too_far: dict[int, Array] = {}  # for each group with a limit: [arc] whether it is out of reach
    for amount, limit in _limits(network, rules):
        limited = np.flatnonzero(limit < np.inf)
        ends = np.union1d(rules.source[limited], rules.target[limited])
        distance_from = dict(zip(ends.tolist(), distances(network, amount, ends), strict=True))
        arc_amount = amount[network.resource]
        for group in limited.tolist():
            from_source = distance_from[rules.source[group]]
            from_target = distance_from[rules.target[group]]
            least_through = from_source[network.tail] + arc_amount + from_target[network.head]
            is_beyond = least_through > limit[group] + 2 * KM_TOLERANCE
            too_far[group] = too_far.get(group, False) | is_beyond
    return with_zones(rules, too_far) if too_far else rules


def _limits(network: Network, rules: Rules) -> list[tuple[Array, Array]]:
    """The sums along a route that are limited: its km, its hops, and its noise in each mode.

    Each is given as what every resource adds, and the most for every group, which may be infinite.
    """
    max_hops = np.where(rules.max_hops < network.nodes, rules.max_hops, np.inf)
    limits = [(network.length, rules.max_km), (np.ones(network.resources), max_hops)]
    reach = rules.reach
    has_noise = reach.amounts.shape[2] > NOISE
    if has_noise:
        for mode in np.unique(rules.mode[rules.mode != NO_MODE]):
            noise = reach.amounts[mode, network.resource_link, NOISE]
            most_noise = reach.curves[mode, NOISE, 0, 1]  # at the least penalty
            limits.append((noise, np.where(rules.mode == mode, most_noise, np.inf)))
    return limits


def with_zones(rules: Rules, extra: dict[int, Array]) -> Rules:
    """The rules, with `extra[group][arc]` banned as well. Equal zones share a row."""
    banned = list(rules.banned)
    zone_of_row: dict[bytes, int] = {}
    for number, row in enumerate(banned):
        zone_of_row.setdefault(row.tobytes(), number)
    zone = rules.zone.copy()
    for group, arcs in extra.items():
        row = rules.banned[zone[group]] | arcs
        key = row.tobytes()
        if key not in zone_of_row:
            zone_of_row[key] = len(banned)
            banned.append(row)
        zone[group] = zone_of_row[key]
    kinds = rules.kinds.copy()
    kinds[zone > 0] |= BANS
    return rules._replace(zone=zone, kinds=kinds, banned=np.array(banned))
