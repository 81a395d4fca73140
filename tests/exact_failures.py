"""The failures of a tiny problem, the routes that each leaves, and what diverse demands share."""

from dataclasses import replace
from typing import NamedTuple

import exact_routes as routing


class Failure(NamedTuple):
    kind: str
    id: str
    links: frozenset  # by id

    def cuts(self, links):
        return any(link.id in self.links for link in links)

    def concerns(self, demand):
        """Whether the demand asks for a new path after it."""
        if self.kind == "node" and self.id in (demand.source, demand.target):
            return False
        return demand.restoration != "none" and self.kind in ("link", demand.restoration)


def every_failure(topology):
    links = topology.links
    for link in links:
        yield Failure("link", link.id, frozenset([link.id]))
    for group in sorted({group for link in links for group in link.srlg}):
        yield Failure("srlg", group, frozenset(k.id for k in links if group in k.srlg))
    for node in topology.node_by_id:
        yield Failure("node", node, frozenset(k.id for k in links if node in (k.source, k.target)))


def failures_of(topology, demands):
    """Those after which some demand is restored."""
    return [one for one in every_failure(topology) if any(map(one.concerns, demands.demands))]


def detours(topology, demand, failure):
    """The routes that a restored path may take."""
    routes = routing.allowed_paths(topology, replace(demand, via=()), "working")
    return [route for route in routes if not failure.cuts(route[1])]


def is_restorable(topology, demand, failure, equipment):
    gbps = routing.request_gbps(demand)
    routes = detours(topology, demand, failure)
    return any(routing.chains(topology, route, equipment, gbps) for route in routes)


def diverse_pairs(demands):
    """The demand that asks, and its partner."""
    return [(one, demands.by_id[name]) for one in demands.demands for name in one.diverse_from]


def exposure(pair, route):
    """What a working route of one demand of a pair leaves the other no use of."""
    asking, partner = pair
    nodes, links = route
    found = {("link", link.id) for link in links}
    if asking.diversity == "srlg":
        found |= {("group", group) for link in links for group in link.srlg}
    if asking.diversity == "node":
        common_ends = {asking.source, asking.target} & {partner.source, partner.target}
        found |= {("node", node) for node in nodes if node not in common_ends}
    return found


def working_routes(topology, lightpaths, services, demand):
    """Those of each working lightpath that carries the demand."""
    trunks = {name for one in services if one.demand == demand.id for name in one.trunks}
    return [
        (one.path, tuple(topology.link_by_id[name] for name in one.links))
        for one in lightpaths
        if one.role == "working" and (one.trunk in trunks if one.trunk else one.demand == demand.id)
    ]


def are_apart(pair, routes, other_routes):
    return not any(exposure(pair, a) & exposure(pair, b) for a in routes for b in other_routes)


def broken_pairs(topology, demands, lightpaths, services):
    return [
        pair
        for pair in diverse_pairs(demands)
        if not are_apart(pair, *(working_routes(topology, lightpaths, services, d) for d in pair))
    ]


def must_give_way(topology, demands, demand, plan, equipment):
    """Whether it has units of its own, but none that is apart from its partners in this plan."""
    pairs = [pair for pair in diverse_pairs(demands) if demand in pair]
    if not pairs:
        return False
    options = routing.units(topology, demand, equipment)
    apart = options
    for pair in pairs:
        partner = pair[1] if pair[0] == demand else pair[0]
        taken = working_routes(topology, plan.lightpaths, plan.services, partner)
        apart = [option for option in apart if are_apart(pair, option[:1], taken)]
    return bool(options) and not apart
