"""The rules of the groups: those to plan by, and the weaker ones that a certificate takes in."""

from dataclasses import replace

import numpy as np

from rwa.model import Demand
from rwa.solver.core.network import Network
from rwa.solver.core.rules import BANS, KM_TOLERANCE, Rules, forbid
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.trees import distances
from rwa.solver.translate.groups import Group, build_rules
from rwa.solver.translate.numbering import Numbering


def strict_and_relaxed_rules(numbering: Numbering, groups: list[Group]) -> tuple[Rules, Rules]:
    rules = build_rules(numbering, [_left_to_do(group) for group in groups])
    eased = [_provable(group) for group in groups]
    if all(demand is group.demand for demand, group in zip(eased, groups, strict=True)):
        return rules, rules
    rules = _with_zones(rules, _partner_zones(numbering, groups))
    return _with_zones(rules, _reach_zones(numbering.network, rules)), build_rules(numbering, eased)


def _left_to_do(group: Group) -> Demand:
    """The demand, or the one unprotected path that completes a half-lit unit."""
    if group.lit is None:
        return group.demand
    via = group.demand.via if group.lit.role == "backup" else ()
    return replace(group.demand, protection="none", via=via)


def _provable(group: Group) -> Demand:
    """The group under those rules that shortest paths can account for (docs/proofs.md)."""
    d = group.demand
    protection = "none" if group.lit else "link" if d.protection == "srlg" else d.protection
    via = d.via if d.protection == "none" else ()
    if (protection, via, None, None) == (d.protection, d.via, d.max_km, d.max_hops):
        return d
    return replace(d, protection=protection, via=via, max_km=None, max_hops=None)


def _partner_zones(numbering: Numbering, groups: list[Group]) -> dict[int, Array]:
    halves = {number: group.lit for number, group in enumerate(groups) if group.lit}
    whole = build_rules(numbering, [groups[number].demand for number in halves])
    zones = {number: np.zeros(numbering.network.arcs, np.bool_) for number in halves}
    for row, (number, lit) in enumerate(halves.items()):
        forbid(numbering.network, whole, row, numbering.arcs_of(lit), zones[number])
    return zones


def _reach_zones(network: Network, rules: Rules) -> dict[int, Array]:
    """For each group with a limit, the arcs that lie on no route within it."""
    zones: dict[int, Array] = {}
    for lengths, limit, unlimited in (
        (network.length, rules.max_km, np.inf),
        (np.ones(network.resources), rules.max_hops, network.nodes),
    ):
        limited = np.flatnonzero(limit < unlimited)
        ends = np.union1d(rules.source[limited], rules.target[limited])
        table = dict(zip(ends.tolist(), distances(network, lengths, ends), strict=True))
        step = lengths[network.resource]
        for group in limited.tolist():
            least = (
                table[rules.source[group]][network.tail]
                + step
                + table[rules.target[group]][network.head]
            )
            zones[group] = zones.get(group, False) | (least > limit[group] + 2 * KM_TOLERANCE)
    return zones


def _with_zones(rules: Rules, extra: dict[int, Array]) -> Rules:
    """The rules with more arcs banned for some groups. Equal zones share a row."""
    rows = {row.tobytes(): i for i, row in reversed(list(enumerate(rules.banned)))}
    zone, banned = rules.zone.copy(), list(rules.banned)
    for group, arcs in extra.items():
        row = rules.banned[zone[group]] | arcs
        zone[group] = rows.setdefault(row.tobytes(), len(banned))
        if zone[group] == len(banned):
            banned.append(row)
    return rules._replace(
        zone=zone, kinds=rules.kinds | (BANS * (zone > 0)).astype(np.int8), banned=np.array(banned)
    )
