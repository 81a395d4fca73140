"""Lightpaths against the demands: each route's rules, each unit's roles, and the totals."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, zip_longest
from typing import get_args

from rwa.checking.lightpaths import (
    KM_ROUNDING,
    in_every_state,
    label,
    most_visited,
    route_faults,
    route_km,
)
from rwa.checking.modes import ModeRules
from rwa.checking.rules import REACH_SLACK_KM
from rwa.checking.spares import spares_by_mode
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
        for chain in chains_of(unit).values():
            for lightpath, fault in path_faults(topology, demand, chain, mode_rules):
                yield f"{label(lightpath)}: {fault}"
        if len(unit) > 1 or unit[0].role != "working" or demand.protection != "none":
            for fault in role_faults(topology, demand, unit):
                yield f"{name} unit {number}: {fault}"


def path_faults(
    topology: Topology, demand: Demand, chain: list[Lightpath], mode_rules: ModeRules | None
) -> Iterator[tuple[Lightpath, str]]:
    """What keeps the lightpaths of one role from being a path that serves the demand."""
    if len(chain) > 1 and all(one.segment == 1 for one in chain):
        return  # these are several paths, which is a fault of their unit
    if len(chain) > 1 or chain[0].segment != 1:
        yield from _segment_faults(topology, chain, has_equipment=mode_rules is not None)
    for fault in rule_faults(topology, demand, joined(chain)):
        yield chain[0], fault
    for one in chain:
        if mode_rules is None:
            faults = _faults_without_equipment(demand, one)
        elif any(route_faults(topology, one)):
            continue  # a mode can be judged only on a real route
        else:
            faults = mode_rules.faults(one, demand)
        for fault in faults:
            yield one, fault


def _segment_faults(
    topology: Topology, chain: list[Lightpath], has_equipment: bool
) -> Iterator[tuple[Lightpath, str]]:
    """What keeps the segments of a path from joining end to end at regenerators."""
    if [one.segment for one in chain] != list(range(1, len(chain) + 1)):
        yield chain[0], "its segments are not numbered from 1"
    for before, after in pairwise(chain):
        site = topology.node_by_id.get(after.path[0]) if after.path else None
        if before.path[-1:] != after.path[:1]:
            yield after, "does not start where the segment before it ends"
        elif site and not (has_equipment and site.regenerate and site.transit):
            yield after, f"cannot be regenerated at {site.id}"
    for fault in loop_faults(joined(chain)):
        yield chain[0], fault


def loop_faults(whole: Lightpath) -> Iterator[str]:
    """For a path that is given as one whole lightpath."""
    if len(set(whole.path)) < len(whole.path):
        yield f"its path visits {most_visited(whole.path)} more than once"


def _faults_without_equipment(demand: Demand, lightpath: Lightpath) -> Iterator[str]:
    """A lightpath then carries one request in its demand's width. A lit one may be wider."""
    width = lightpath.slots or 1
    if lightpath.carries != 1:
        yield f"carries {lightpath.carries} requests, but without --equipment it can carry only one"
    elif width < demand.slots or (width > demand.slots and not lightpath.existing):
        yield f"has {counted(width, 'slot')}, but its demand asks for {demand.slots}"


def rule_faults(topology: Topology, demand: Demand, lightpath: Lightpath) -> Iterator[str]:
    """The demand's rules that a path breaks. The path is given as one whole lightpath."""
    path = lightpath.path
    links = lightpath.links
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
        # Each test uses up the iterator as far as its match, so the order is checked too.
        ahead = _places_along(topology, lightpath)
        if not all(place in ahead for place in via_places(topology, demand)):
            yield f"does not go via {', then '.join(demand.via)}"


def _places_along(topology: Topology, lightpath: Lightpath) -> Iterator[Node | Link | None]:
    for node, link in zip_longest(lightpath.path, lightpath.links):
        yield topology.node_by_id.get(node)
        yield topology.link_by_id.get(link)


def role_faults(topology: Topology, demand: Demand, unit: list[Lightpath]) -> Iterator[str]:
    """What keeps a unit from having the paths that its demand's protection asks for."""
    wanted = ["working"] if demand.protection == "none" else ["working", "backup"]
    roles = sorted((one.role for one in unit if one.segment == 1), reverse=True)
    chains = chains_of(unit)
    if len({one.carries for one in unit}) > 1:
        yield "its lightpaths carry different numbers of requests"
    if roles != wanted or len(chains) != len(wanted):
        fault = f"has the roles {' + '.join(roles)}, but needs {' + '.join(wanted)}"
        asks_for_nothing = demand.protection == demand.restoration == "none"
        is_unasked = asks_for_nothing and roles == ["working", "backup"]
        yield f"{fault} (was the plan made with --protection?)" if is_unasked else fault
    elif demand.protection != "none":
        paths = map(joined, chains.values())
        first, second = (risks(topology, demand.protection, one.path, one.links) for one in paths)
        shared = [f"{kind} {name}" for kind, name in sorted(first & second)]
        if shared:
            yield f"working and backup share {', '.join(shared)}"


def served_requests(units: Units) -> Counter[str]:
    """The requests that some units carry, by demand."""
    served: Counter[str] = Counter()
    for (name, _), unit in units.items():
        served[name] += unit[0].carries
    return served


def accounting_faults(demands: Demands, plan: Plan, served: Counter[str]) -> Iterator[str]:
    """Demands whose requests are not each either served or blocked."""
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
        carried = served.get(demand.id, 0)
        refused = blocked.get(demand.id, 0)
        if carried + refused != demand.count:
            yield f"{demand.id}: {demand.count} requested, but {carried} served, {refused} blocked"


def summary_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    served: Counter[str],
    mode_rules: ModeRules | None,
    switched_gbps: Fraction = Fraction(0),
) -> Iterator[str]:
    """Headline figures that differ from the lightpaths and the services."""
    counts = _true_counts(topology, demands, plan, served, has_equipment=mode_rules is not None)
    for key, count in counts.items():
        stated = getattr(plan.summary, key)
        if stated is not None and stated != count:
            yield f"summary.{key} says {stated}, but it is {count}"
    if mode_rules:
        yield from _cost_faults(plan, mode_rules, switched_gbps)
    yield from _priority_faults(demands, plan, served)
    yield from _total_km_faults(topology, plan)


def _true_counts(
    topology: Topology, demands: Demands, plan: Plan, served: Counter[str], has_equipment: bool
) -> dict[str, int]:
    """What the whole numbers of the summary should be, by key."""
    lightpaths = plan.lightpaths
    spectrum = {number for one in in_every_state(plan) for number in one.spectrum}
    counts = {
        "requested": demands.units,
        "accommodated": served.total(),
        "blocked": demands.units - served.total(),
        "total_hops": sum(len(lightpath.links) for lightpath in lightpaths),
        "wavelengths": len(spectrum),
    }
    if topology.grid == "flexible" or plan.summary.highest_slot is not None:
        counts["highest_slot"] = max(spectrum, default=0)
    if has_equipment:
        counts["transceivers"] = 2 * len(lightpaths)
        counts["regenerators"] = sum(one.segment > 1 for one in lightpaths)
        counts["spare_transceivers"] = spares_by_mode(plan).total()
    if plan.summary.trunks is not None:
        counts["trunks"] = len({one.trunk for one in lightpaths} - {None})
    return counts


def _cost_faults(plan: Plan, mode_rules: ModeRules, switched_gbps: Fraction) -> Iterator[str]:
    switching_cost = switched_gbps * mode_rules.switch_cost_per_gbps
    figures = {
        "cost": mode_rules.cost_with_spares(plan) + switching_cost,
        "switched_gbps": switched_gbps,
        "switching_cost": switching_cost,
    }
    # Another tool may not round the costs. Each transceiver is then off by half the last decimal.
    pairs = len(plan.lightpaths) + spares_by_mode(plan).total() / 2
    rounding = pairs * 10.0**-mode_rules.optics.equipment.cost_decimals
    for key, figure in figures.items():
        stated = getattr(plan.summary, key)
        if stated is not None and not math.isclose(stated, figure, abs_tol=rounding):
            yield f"summary.{key} says {stated}, but it is {float(figure)}"


def _priority_faults(demands: Demands, plan: Plan, served: Counter[str]) -> Iterator[str]:
    for row in plan.summary.priorities:
        of_priority = [demand for demand in demands.demands if demand.priority == row.priority]
        requested = sum(demand.count for demand in of_priority)
        carried = sum(served[demand.id] for demand in of_priority)
        stated = (row.requested, row.accommodated, row.blocked)
        if stated != (requested, carried, requested - carried):
            yield (
                f"summary.priorities is wrong: priority {row.priority} has {carried} of "
                f"{requested} requests served"
            )


def _total_km_faults(topology: Topology, plan: Plan) -> Iterator[str]:
    """The total may add up either the links or the lightpaths' own rounded lengths."""
    stated = plan.summary.total_km
    if stated is None:
        return
    by_links = route_km(topology, (link for one in plan.lightpaths for link in one.links))
    by_lightpaths = sum(lightpath.km or 0 for lightpath in plan.lightpaths)
    if by_links is None:
        yield f"summary.total_km says {stated}, but the length of some link is unknown"
    elif not any(math.isclose(stated, km, abs_tol=KM_ROUNDING) for km in (by_links, by_lightpaths)):
        yield f"summary.total_km says {stated}, but it is {by_links:.1f}"
