"""The rules that a trunk must keep to, so that each of its clients keeps to its own.

The solver may then reroute every trunk freely. A limit on km or hops is shared out: each trunk of
a ride may be as long as it was designed, and longer by an equal part of what the ride has to spare.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Demand, Service
from rwa.model.places import link_name
from rwa.model.trunks import Trunk
from rwa.solver.grooming.choices import Choices, Grooming
from rwa.solver.grooming.corridors import Corridor, corridor_of
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.wanted import strongest

# A trunk: its number in a grooming, or the id of a lit one that needs a second path.
TrunkKey = int | str


class _Leg(NamedTuple):
    key: TrunkKey | None  # None if the trunk is to stay as it is
    corridor: Corridor


def trunk_rules(problem: GroomingProblem, grooming: Grooming) -> dict[TrunkKey, Demand]:
    """For each trunk that has a path to be planned: a demand with its ends, rules and priority."""
    riders: dict[TrunkKey, list[Demand]] = defaultdict(list)

    def add(demand: Demand, legs: list[_Leg]) -> None:
        for key, rules in _by_leg(grooming.choices, demand, legs):
            riders[key].append(rules)

    for ride in grooming.rides:
        legs = [_chosen_leg(grooming, trunk) for trunk in ride.trunks]
        add(grooming.choices.groups[ride.group].demand, legs)
    rules = {}
    for key, demands in riders.items():
        rules[key] = for_all(demands)
        if len({demand.via for demand in demands} - {()}) > 1:
            rules[key] = replace(rules[key], via=_designed_route(grooming, int(key)))

    riders.clear()
    for service in problem.services:
        if not problem.halves.isdisjoint(service.trunks):
            add(problem.demand_of(service), [_lit_leg(problem, name) for name in service.trunks])
    return rules | {key: for_all(demands) for key, demands in riders.items()}


def rules_on_placed_trunks(
    problem: GroomingProblem, trunks: Mapping[str, Trunk], services: Iterable[Service]
) -> dict[str, list[Demand]]:
    """By trunk: for each service on it, its demand with the ends and the rules of that trunk."""
    numbering = problem.numbering
    no_choices = Choices(numbering, [], [], [], 0.0)
    leg_on = {k: _Leg(k, corridor_of(numbering, one, 0, 0.0)) for k, one in trunks.items()}
    riders = defaultdict(list)
    for service in services:
        legs = [leg_on[name] for name in service.trunks]
        for key, rules in _by_leg(no_choices, problem.demand_of(service), legs):
            riders[str(key)].append(rules)
    return dict(riders)


def _by_leg(
    choices: Choices, demand: Demand, legs: list[_Leg]
) -> Iterator[tuple[TrunkKey, Demand]]:
    """Each trunk of a ride that may be rerouted, with the client's rules for it."""
    for leg, via in zip(legs, _waypoints_by_leg(choices, demand, legs), strict=True):
        if leg.key is not None:
            yield leg.key, _on_one_leg(replace(demand, via=via), leg.corridor, legs)


def _chosen_leg(grooming: Grooming, trunk: int) -> _Leg:
    corridor = grooming.corridor(trunk)
    return _Leg(None if corridor.placed else trunk, corridor)


def _lit_leg(problem: GroomingProblem, name: str) -> _Leg:
    corridor = corridor_of(problem.numbering, problem.trunks[name], room=0, cost=0.0)
    return _Leg(name if name in problem.halves else None, corridor)


def _waypoints_by_leg(
    choices: Choices, demand: Demand, legs: Sequence[_Leg]
) -> Iterator[tuple[str, ...]]:
    """The waypoints that each leg takes, in the direction of its corridor."""
    via = choices.via_ahead(demand)
    site = demand.source
    for position, (_, corridor) in enumerate(legs, 1):
        backwards = corridor.source != site
        met = len(via)
        if via and position < len(legs):
            met = corridor.waypoints_met(choices.waypoints(via), backwards)
        yield via[:met][::-1] if backwards else via[:met]
        via = via[met:]
        site = corridor.source if backwards else corridor.target


def _on_one_leg(demand: Demand, corridor: Corridor, legs: Sequence[_Leg]) -> Demand:
    """A client's demand, with the ends of one trunk of its ride and that trunk's limits."""
    sharing = sum(leg.key is not None for leg in legs)
    max_km = demand.max_km
    if max_km is not None and len(legs) > 1:
        spare_km = max(max_km - math.fsum(leg.corridor.km for leg in legs), 0)
        max_km = corridor.km + spare_km / sharing
    max_hops = demand.max_hops
    if max_hops is not None:
        spare_hops = max_hops - sum(leg.corridor.hops for leg in legs)
        max_hops = corridor.hops + spare_hops // sharing
    return replace(
        demand, source=corridor.source, target=corridor.target, max_km=max_km, max_hops=max_hops
    )


def for_all(demands: Sequence[Demand]) -> Demand:
    """The strictest of each rule, and the highest priority."""
    km_limits = [demand.max_km for demand in demands if demand.max_km is not None]
    hop_limits = [demand.max_hops for demand in demands if demand.max_hops is not None]
    return Demand(
        "",
        demands[0].source,
        demands[0].target,
        priority=max(demand.priority for demand in demands),
        protection=strongest({demand.protection for demand in demands}),
        max_km=min(km_limits, default=None),
        max_hops=min(hop_limits, default=None),
        via=max(demand.via for demand in demands),
        avoid=tuple(sorted({name for demand in demands for name in demand.avoid})),
    )


def _designed_route(grooming: Grooming, trunk: int) -> tuple[str, ...]:
    """The links of its working path, as waypoints. That path suits all of its clients."""
    numbering = grooming.choices.numbering
    _, links = numbering.names_of(grooming.option(trunk).routes[0])
    return tuple(link_name(numbering.topology, link) for link in links)
