"""Which corridors are worth finding. Each is described by a demand, of which only the ends and
the rules count.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from rwa.model import Demand, Protection
from rwa.solver.grooming.clients import ClientGroup
from rwa.solver.routing.trees import distances
from rwa.solver.translate.numbering import Numbering

_MOST_JOINED = 10  # corridors between two sites that keep to the rules of two groups at once
_LEAST_SWITCHES = 2  # that each site gets corridors to, however many sites there are

Ends = tuple[str, str]


def direct_corridors(groups: Sequence[ClientGroup]) -> list[Demand]:
    """One for the rules of each group, and some that groups with the same ends could share."""
    by_ends: dict[Ends, dict[Demand, None]] = defaultdict(dict)
    for group in groups:
        demand = group.demand
        by_ends[demand.source, demand.target][rules_alone(demand)] = None
    wanted: list[Demand] = []
    for own in by_ends.values():
        wanted += own
        shared = (_under_both(first, second) for first, second in combinations(own, 2))
        wanted += islice(filter(None, shared), _MOST_JOINED)
    return list(dict.fromkeys(wanted))


def rules_alone(demand: Demand) -> Demand:
    """A demand's ends and rules, without its name, its amount and its priority.

    Restoration and diversity are left out too, since they are planned once the trunks are placed.
    """
    demand = replace(demand, restoration="none", diverse_from=(), diversity=Demand.diversity)
    return replace(demand, id="", count=1, gbps=None, priority=0, client=None)


def _under_both(first: Demand, second: Demand) -> Demand | None:
    """The rules of two demands together, if one demand can state them."""
    protections = {first.protection, second.protection}
    has_two_vias = first.via and second.via and first.via != second.via
    if {"node", "srlg"} <= protections or has_two_vias:
        return None
    return replace(
        first,
        protection=strongest(protections),
        via=first.via or second.via,
        avoid=tuple(dict.fromkeys(first.avoid + second.avoid)),
        max_km=min(filter(None, (first.max_km, second.max_km)), default=None),
        max_hops=min(filter(None, (first.max_hops, second.max_hops)), default=None),
    )


def strongest(protections: set[Protection]) -> Protection:
    """The one that implies the others. Of `node` and `srlg`, neither does."""
    in_order: tuple[Protection, ...] = "node", "srlg", "link"
    return next((kind for kind in in_order if kind in protections), "none")


def may_switch(demand: Demand, switches: Sequence[str]) -> bool:
    """Whether there is a site at which the demand's clients could change trunks.

    Only waypoints can make a change at one of its own ends worth while.
    """
    ends = () if demand.via else (demand.source, demand.target)
    return demand.protection != "node" and any(site not in ends for site in switches)


def switched_corridors(
    numbering: Numbering, groups: Sequence[ClientGroup], switches: Sequence[str], most: int
) -> list[Demand]:
    """About `most` corridors to and between the switches, first for the commonest rules.

    Those with no rules come first in any case, since the bound on the cost needs them.
    """
    traffic = Counter[Demand]()
    for group in groups:
        if may_switch(group.demand, switches):
            for rules in _rules_for_legs(group.demand):
                traffic[rules] += group.count * group.size
    if not traffic:
        return []
    plain = [Demand("", "", "")]
    if any(group.demand.protection != "none" for group in groups):
        plain.append(Demand("", "", "", protection="link"))
    ends = [(group.demand.source, group.demand.target) for group in groups]
    pairs = list(dict.fromkeys(_pairs(numbering, ends, switches, most // len(plain))))
    wanted = [_between(pair, rules) for rules in plain for pair in ends + pairs]
    for rules, _ in traffic.most_common():
        if rules not in plain and len(wanted) < most:
            wanted += [_between(pair, rules) for pair in pairs]
    return list(dict.fromkeys(wanted))


def _rules_for_legs(demand: Demand) -> Iterator[Demand]:
    """Rules for the trunks of a ride that has several. One of them may take any waypoint."""
    max_hops = demand.max_hops and max(demand.max_hops - 1, 1)
    rules = Demand("", "", "", protection=demand.protection, avoid=demand.avoid, max_hops=max_hops)
    yield rules
    for waypoint in demand.via:
        yield replace(rules, via=(waypoint,))


def _between(ends: Ends, rules: Demand) -> Demand:
    return replace(rules, source=ends[0], target=ends[1])


def _pairs(
    numbering: Numbering, ends: Sequence[Ends], switches: Sequence[str], most: int
) -> Iterator[Ends]:
    """The ends of the corridors between each site and as many of its nearest switches as fit."""
    network = numbering.network
    sites = list(dict.fromkeys([*(site for pair in ends for site in pair), *switches]))
    numbers = np.array([numbering.node[name] for name in switches])
    length = distances(network, network.length_prices, numbers)  # [switch, node]
    per_site = max(most // len(sites), _LEAST_SWITCHES)
    for site in sites:
        nearest = np.argsort(length[:, numbering.node[site]], kind="stable").tolist()
        others = (switches[index] for index in nearest if switches[index] != site)
        for switch in islice(others, per_site):
            yield min(site, switch), max(site, switch)
            if not network.duplex:
                yield max(site, switch), min(site, switch)
