"""Closing beforehand the arcs that a group could never use."""

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.reach import NO_MODE, NOISE
from rwa.solver.core.rules import BANS, KM_TOLERANCE, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.trees import distances


def within_reach(network: Network, rules: Rules) -> Rules:
    """The rules, banning for each group the arcs that lie on no route within its limits."""
    limits = [
        (network.length, rules.max_km),
        (
            np.ones(network.resources),
            np.where(rules.max_hops < network.nodes, rules.max_hops, np.inf),
        ),
    ]
    for mode in (
        np.unique(rules.mode[rules.mode != NO_MODE]) if rules.reach.amounts.shape[2] > NOISE else ()
    ):
        most = np.where(rules.mode == mode, rules.reach.curves[mode, NOISE, 0, 1], np.inf)
        limits.append((rules.reach.amounts[mode, network.resource_link, NOISE], most))
    zones: dict[int, Array] = {}
    for amounts, limit in limits:
        limited = np.flatnonzero(limit < np.inf)
        ends = np.union1d(rules.source[limited], rules.target[limited])
        table = dict(zip(ends.tolist(), distances(network, amounts, ends), strict=True))
        step = amounts[network.resource]
        for group in limited.tolist():
            source, target = table[rules.source[group]], table[rules.target[group]]
            least = source[network.tail] + step + target[network.head]
            zones[group] = zones.get(group, False) | (least > limit[group] + 2 * KM_TOLERANCE)
    return with_zones(rules, zones) if zones else rules


def with_zones(rules: Rules, extra: dict[int, Array]) -> Rules:
    """The rules with more arcs banned for some groups. Equal zones share a row."""
    rows = {row.tobytes(): i for i, row in reversed(list(enumerate(rules.banned)))}
    zone, banned = rules.zone.copy(), list(rules.banned)
    for group, arcs in extra.items():
        row = rules.banned[zone[group]] | arcs
        zone[group] = rows.setdefault(row.tobytes(), len(banned))
        if zone[group] == len(banned):
            banned.append(row)
    return rules._replace(
        zone=zone,
        kinds=rules.kinds | (BANS * (zone > 0)).astype(rules.kinds.dtype),
        banned=np.array(banned),
    )
