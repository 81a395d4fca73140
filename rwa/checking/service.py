"""Lightpaths against the demands: each route's rules, each unit's roles, and the totals."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import get_args

from rwa.checking.lightpaths import KM_ROUNDING, label, route_faults, route_km
from rwa.checking.modes import ModeRules
from rwa.checking.rules import REACH_SLACK_KM
from rwa.model import Demand, Demands, Lightpath, Link, Node, Plan, Protection, Reason, Topology
from rwa.model.chains import UnitKey, chains_of, joined
from rwa.model.names import counted
from rwa.model.places import avoided_places, via_places

Units = dict[UnitKey, list[Lightpath]]
Risk = tuple[str, str]  # "link", "node" or "SRLG", and its id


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


def unit_faults(
    topology: Topology, demands: Demands, units: Units, mode_rules: ModeRules | None
) -> Iterator[str]:
    """Served units that are not what their demand asks for."""
    for (name, number), unit in units.items():
        demand = demands.by_id.get(name)
        if demand is None:
            yield f"{name} unit {number}: there is no such demand"
            continue
        if not 1 <= number <= demand.count:
            yield f"{name} unit {number}: the demand's units run from 1 to {demand.count}"
        chains = chains_of(unit)
        for chain in chains.values():
            for lightpath, fault in path_faults(topology, demand, chain, mode_rules):
                yield f"{label(lightpath)}: {fault}"
        if len(unit) > 1 or unit[0].role != "working" or demand.protection != "none":
            yield from (f"{name} unit {number}: {f}" for f in role_faults(topology, demand, unit))


def path_faults(
    topology: Topology, demand: Demand, chain: list[Lightpath], mode_rules: ModeRules | None
) -> Iterator[tuple[Lightpath, str]]:
    """What keeps the lightpaths of one role from being a path that serves the demand."""
    if len(chain) > 1 and all(one.segment == 1 for one in chain):
        return  # these are several paths, which is a fault of their unit
    if len(chain) > 1 or chain[0].segment != 1:
        if [one.segment for one in chain] != list(range(1, len(chain) + 1)):
            yield chain[0], "its segments are not numbered from 1"
        for before, after in pairwise(chain):
            site = topology.node_by_id.get(after.path[0]) if after.path else None
            if before.path[-1:] != after.path[:1]:
                yield after, "does not start where the segment before it ends"
            elif site and not (mode_rules and site.regenerate and site.transit):
                yield after, f"cannot be regenerated at {site.id}"
        if len(set(path := joined(chain).path)) < len(path):
            yield chain[0], f"its path visits {Counter(path).most_common(1)[0][0]} more than once"
    yield from ((chain[0], fault) for fault in rule_faults(topology, demand, joined(chain)))
    for one in chain:
        if mode_rules:
            yield from _mode_faults(topology, one, mode_rules)
        elif one.carries != 1:
            yield one, f"carries {one.carries} requests, which takes equipment"
        elif (width := one.slots or 1) < demand.slots or (
            width > demand.slots and not one.existing
        ):
            yield one, f"has {counted(width, 'slot')}, but its demand asks for {demand.slots}"


def _mode_faults(
    topology: Topology, lightpath: Lightpath, mode_rules: ModeRules
) -> Iterator[tuple[Lightpath, str]]:
    if not any(route_faults(topology, lightpath)):
        yield from ((lightpath, fault) for fault in mode_rules.faults(lightpath))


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


def role_faults(topology: Topology, demand: Demand, unit: list[Lightpath]) -> Iterator[str]:
    wanted = ["working"] if demand.protection == "none" else ["working", "backup"]
    roles = sorted((one.role for one in unit if one.segment == 1), reverse=True)
    if len({one.carries for one in unit}) > 1:
        yield "its lightpaths carry different numbers of requests"
    if roles != wanted or len(chains := chains_of(unit)) != len(wanted):
        yield f"has the roles {' + '.join(roles)}, but needs {' + '.join(wanted)}"
    elif len(wanted) == 2:
        paths = map(joined, chains.values())
        first, second = (risks(topology, demand.protection, one.path, one.links) for one in paths)
        if shared := sorted(first & second):
            yield f"working and backup share {', '.join(' '.join(risk) for risk in shared)}"


def served_requests(units: Units) -> Counter[str]:
    served: Counter[str] = Counter()
    for (name, _), unit in units.items():
        served[name] += unit[0].carries
    return served


def accounting_faults(demands: Demands, plan: Plan, units: Units) -> Iterator[str]:
    """Demands whose units are not each either served or blocked."""
    served = served_requests(units)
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


def summary_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    units: Units,
    mode_rules: ModeRules | None,
) -> Iterator[str]:
    """Headline figures that differ from the lightpaths."""
    lightpaths, summary, served = plan.lightpaths, plan.summary, served_requests(units)
    truth = {
        "requested": demands.units,
        "accommodated": served.total(),
        "blocked": demands.units - served.total(),
        "total_hops": sum(len(lightpath.links) for lightpath in lightpaths),
        "wavelengths": len({layer for one in lightpaths for layer in one.spectrum}),
    }
    if topology.grid == "flexible" or summary.highest_slot is not None:
        truth["highest_slot"] = max((one.spectrum[-1] for one in lightpaths), default=0)
    if mode_rules:
        truth["transceivers"] = 2 * len(lightpaths)
        truth["regenerators"] = sum(one.segment > 1 for one in lightpaths)
    for key, value in truth.items():
        if (stated := getattr(summary, key)) != value and stated is not None:
            yield f"summary.{key} says {stated}, but it is {value}"
    if mode_rules and summary.cost is not None:
        cost = float(mode_rules.cost(lightpaths))
        # Another tool may not round: each of a lightpath's transceivers is then half a place off.
        rounding = len(lightpaths) * 10.0**-mode_rules.optics.equipment.cost_decimals
        if not math.isclose(summary.cost, cost, abs_tol=rounding):
            yield f"summary.cost says {summary.cost}, but it is {cost}"
    for row in summary.priorities:
        own = [demand for demand in demands.demands if demand.priority == row.priority]
        requested, carried = sum(d.count for d in own), sum(served[d.id] for d in own)
        if (row.requested, row.accommodated, row.blocked) != (
            requested,
            carried,
            requested - carried,
        ):
            yield f"summary.priorities is wrong: {row.priority} has {carried} of {requested} served"
    if (total := plan.summary.total_km) is not None:
        km = route_km(topology, (link for one in plan.lightpaths for link in one.links))
        rounded = sum(lightpath.km or 0 for lightpath in plan.lightpaths)
        if km is None:
            yield f"summary.total_km says {total}, but the length of some link is unknown"
        elif not any(math.isclose(total, sum_, abs_tol=KM_ROUNDING) for sum_ in (km, rounded)):
            yield f"summary.total_km says {total}, but it is {km:.1f}"
