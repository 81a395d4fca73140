"""Lightpaths against the demands: each route's rules, each unit's roles, and the totals."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import get_args

from rwa.checking.lightpaths import KM_ROUNDING, label, route_km
from rwa.checking.rules import REACH_SLACK_KM
from rwa.model import Demand, Demands, Lightpath, Link, Node, Plan, Protection, Reason, Topology
from rwa.model.places import avoided_places, via_places

Units = dict[tuple[str, int], list[Lightpath]]  # the lightpaths of each served (demand, unit)
Risk = tuple[str, str]  # "link", "node" or "SRLG", and its id


def served_units(plan: Plan) -> Units:
    units = defaultdict(list)
    for lightpath in plan.lightpaths:
        units[lightpath.demand, lightpath.unit].append(lightpath)
    return units


def risks(
    topology: Topology, protection: Protection, path: Sequence[str], links: Sequence[str]
) -> set[Risk]:
    """What a route must not share with its partner."""
    found = {("link", name) for name in links}
    if protection == "node":
        found |= {("node", node) for node in path[1:-1]}
    if protection == "srlg":
        known = (topology.link_by_id[name] for name in links if name in topology.link_by_id)
        found |= {("SRLG", group) for link in known for group in link.srlg}
    return found


def unit_faults(topology: Topology, demands: Demands, units: Units) -> Iterator[str]:
    """Served units that are not what their demand asks for."""
    for (name, unit), group in units.items():
        demand = demands.by_id.get(name)
        if demand is None:
            yield f"{name} unit {unit}: there is no such demand"
            continue
        if not 1 <= unit <= demand.count:
            yield f"{name} unit {unit}: the demand's units run from 1 to {demand.count}"
        for lightpath in group:
            for fault in rule_faults(topology, demand, lightpath):
                yield f"{label(lightpath)}: {fault}"
        if len(group) > 1 or group[0].role != "working" or demand.protection != "none":
            for fault in role_faults(topology, demand, group):
                yield f"{name} unit {unit}: {fault}"


def rule_faults(topology: Topology, demand: Demand, lightpath: Lightpath) -> Iterator[str]:
    path, links = lightpath.path, lightpath.links
    if path and (path[0] != demand.source or path[-1] != demand.target):
        yield f"runs from {path[0]} to {path[-1]}, not from {demand.source} to {demand.target}"
    if demand.max_hops is not None and len(links) > demand.max_hops:
        yield f"has {len(links)} hops, limit {demand.max_hops} (max_hops)"
    if demand.max_km is not None:
        km = route_km(topology, links)
        if km is not None and km > demand.max_km + REACH_SLACK_KM:
            yield f"is {km:,.10g} km, limit {demand.max_km:,.10g} (max_km)"
    for place in avoided_places(topology, demand):
        if place.id in (links if isinstance(place, Link) else path):
            yield f"uses {place.id}, which it must avoid"
    if demand.via and lightpath.role == "working":
        ahead = _places_along(topology, lightpath)
        if not all(place in ahead for place in via_places(topology, demand)):
            yield f"does not go via {', then '.join(demand.via)}"


def _places_along(topology: Topology, lightpath: Lightpath) -> Iterator[Node | Link | None]:
    for node, link in zip_longest(lightpath.path, lightpath.links):
        yield topology.node_by_id.get(node)
        yield topology.link_by_id.get(link)


def role_faults(topology: Topology, demand: Demand, group: list[Lightpath]) -> Iterator[str]:
    wanted = ["working"] if demand.protection == "none" else ["working", "backup"]
    roles = sorted((lightpath.role for lightpath in group), reverse=True)
    if roles != wanted:
        yield f"has the roles {' + '.join(roles)}, but needs {' + '.join(wanted)}"
    elif len(group) == 2:
        first, second = (risks(topology, demand.protection, one.path, one.links) for one in group)
        if shared := sorted(first & second):
            yield f"working and backup share {', '.join(' '.join(risk) for risk in shared)}"


def accounting_faults(demands: Demands, plan: Plan, units: Units) -> Iterator[str]:
    """Demands whose units are not each either served or blocked."""
    served = Counter(name for name, _ in units)
    blocked: Counter[str] = Counter()
    for entry in plan.blocked:
        blocked[entry.demand] += entry.count
        if entry.demand not in demands.by_id:
            yield f"{entry.demand}: is blocked, but there is no such demand"
        if entry.count < 0:
            yield f"{entry.demand}: has a blocked count of {entry.count}"
        if entry.reason not in get_args(Reason):
            yield f"{entry.demand}: is blocked for the unknown reason {entry.reason!r}"
    for demand in demands.demands:
        carried, refused = served.get(demand.id, 0), blocked.get(demand.id, 0)
        if carried + refused != demand.count:
            yield f"{demand.id}: {demand.count} requested, but {carried} served, {refused} blocked"


def summary_faults(topology: Topology, demands: Demands, plan: Plan, units: Units) -> Iterator[str]:
    """Headline figures that differ from the lightpaths."""
    truth = {
        "requested": demands.units,
        "accommodated": len(units),
        "blocked": demands.units - len(units),
        "wavelengths": len({lightpath.wavelength for lightpath in plan.lightpaths}),
        "total_hops": sum(len(lightpath.links) for lightpath in plan.lightpaths),
    }
    for key, value in truth.items():
        if (stated := getattr(plan.summary, key)) != value:
            yield f"summary.{key} says {stated}, but it is {value}"
    if (total := plan.summary.total_km) is not None:
        km = route_km(topology, (link for one in plan.lightpaths for link in one.links))
        rounded = sum(lightpath.km or 0 for lightpath in plan.lightpaths)
        if km is None:
            yield f"summary.total_km says {total}, but the length of some link is unknown"
        elif not any(math.isclose(total, sum_, abs_tol=KM_ROUNDING) for sum_ in (km, rounded)):
            yield f"summary.total_km says {total}, but it is {km:.1f}"
