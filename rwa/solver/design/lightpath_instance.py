"""Designed units as an instance whose members are their lightpaths, and back again.

Each lightpath gets rules of its own, which keep its whole path allowed however it is rerouted:

- It inherits every rule of its requests that this module does not name.
- It has a share of what the path has to spare in length and hops.
- It is *pinned* to its designed route where that is not enough: where the path has waypoints,
  where only that route is known to work, and where a regenerated path has any further rule.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Design, Instance
from rwa.solver.core.reach import NO_MODE
from rwa.solver.core.rules import BANS, BY_GROUP, CHAINED, LIMITS, NONE, PAIR, VIA, Rules
from rwa.solver.core.solution import UNPLACED, RouteTable, Solution
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.units import Chain, Segment, UnitDesign, new_unit
from rwa.solver.routing.proposals import new_routes
from rwa.solver.routing.zones import with_zones, within_reach

_SHARED_OUT = PAIR | VIA | BANS | LIMITS  # the kinds of rule that this module handles by name


class _Lightpath(NamedTuple):
    """What makes lightpaths interchangeable. Those that are equal in this form one group."""

    priority: int
    carries: int
    source: int
    target: int
    mode: int
    kinds: int
    protection: int
    zone: int
    max_km: float
    max_hops: int
    pinned: bool
    route: tuple[int, ...]  # that the fractional routing keeps it to, if any
    inherited: tuple[bytes, ...]  # its requests' entry in each of the other rules


_STATED = [name for name in BY_GROUP if name in _Lightpath._fields]
_INHERITED = [name for name in BY_GROUP if name not in (*_STATED, "width", "tuning")]


def instance_of(
    requests: Instance, modes: ModeTable, units: Sequence[UnitDesign]
) -> tuple[Instance, Solution]:
    """The instance, and the solution in which each lightpath has its segment's route and layer."""
    described = [(list(_lightpaths(requests, modes, unit)), unit) for unit in units]
    described.sort(key=lambda pair: pair[0])  # so that the members of a group are neighbours
    units = [unit for _, unit in described]
    lightpaths = [lightpath for own, _ in described for lightpath in own]
    segments = [segment for unit in units for segment in unit.segments]
    path = np.array(list(_path_numbers(units)), np.int64)  # [lightpath]
    owner = np.array([unit.group for unit in units], np.int64)[path // 2]

    count = Counter(lightpaths)
    groups = list(count)
    example = {lightpath: index for index, lightpath in enumerate(lightpaths)}
    rules = _rules(requests, modes, groups, [owner[example[group]] for group in groups])
    guided = {number: group.route for number, group in enumerate(groups) if group.route}
    longest = max((len(segment.arcs) for segment in segments), default=1)
    instance = replace(
        requests,
        rules=rules,
        flow_rules=_kept_to_routes(requests, rules, guided),
        count=np.array(list(count.values()), np.int64),
        priority=np.array([group.priority for group in groups], np.int64),
        first_routes=_route_table(rules, [segments[example[group]] for group in groups], longest),
        mode_widths=(),
    )

    number = {group: index for index, group in enumerate(groups)}
    group_of = np.array([number[lightpath] for lightpath in lightpaths], np.int64)
    solution = instance.unrouted(group_of, path, longest)
    for index, segment in enumerate(segments):
        solution.put(index, segment.layer, segment.arcs)
    unplaced = solution.copy()
    unplaced.layer[:] = UNPLACED
    carries = np.array([lightpath.carries for lightpath in lightpaths], np.int64)
    mode = np.array([lightpath.mode for lightpath in lightpaths], np.int64)
    design = Design(requests, unplaced, carries, owner, mode, modes.cost[mode])
    return replace(instance, design=design), solution


def placed_units(instance: Instance, modes: ModeTable, solution: Solution) -> list[UnitDesign]:
    """The units that a solution of `instance_of` has placed, on their present routes and layers."""
    design = instance.design
    assert design
    first = solution.first.tolist()

    def chain_of(path: int) -> Chain:
        return tuple(
            Segment(int(design.mode[one]), solution.route(one).copy(), int(solution.layer[one]))
            for one in range(first[path], first[path + 1])
        )

    units = []
    for lead in solution.placed_leads.tolist():
        working = chain_of(int(solution.path[lead]))
        backup = chain_of(int(solution.path[lead]) + 1)
        paths = (working, backup) if backup else (working,)
        group = int(design.owner[lead])
        units.append(new_unit(instance, modes, group, int(design.carries[lead]), paths))
    return units


def _path_numbers(units: Sequence[UnitDesign]) -> Iterator[int]:
    """`Solution.path` for the lightpaths of some units."""
    for number, unit in enumerate(units):
        for role, chain in enumerate(unit.paths):
            yield from [2 * number + role] * len(chain)


def _lightpaths(requests: Instance, modes: ModeTable, unit: UnitDesign) -> Iterator[_Lightpath]:
    """The rules for each lightpath of a unit, as the module's docstring gives them."""
    network = requests.network
    rules = requests.rules
    group = unit.group
    own_kinds = int(rules.kinds[group])
    further_kinds = own_kinds & ~_SHARED_OUT
    kinds = LIMITS
    if len(unit.paths) > 1 or len(unit.paths[0]) > 1:
        kinds |= CHAINED
    if rules.zone[group]:
        kinds |= BANS
    inherited = tuple(getattr(rules, name)[group].tobytes() for name in _INHERITED)

    for role, path in enumerate(unit.paths):
        has_waypoints = role == 0 and own_kinds & VIA != 0
        has_rule_over_all = further_kinds != 0 and len(path) > 1
        for segment, (km, max_km, max_hops) in zip(
            path, _shares_of_limits(requests, group, path), strict=True
        ):
            arcs = segment.arcs
            mode = modes.in_any_band(segment.mode, arcs)
            pinned = has_waypoints or has_rule_over_all or not modes.noise_surely_fits(mode, arcs)
            yield _Lightpath(
                priority=int(requests.priority[group]),
                carries=unit.carries,
                source=int(network.tail[arcs[0]]),
                target=int(network.head[arcs[-1]]),
                mode=mode,
                kinds=kinds if pinned else kinds | further_kinds,
                protection=int(rules.protection[group]) if own_kinds & PAIR else NONE,
                zone=int(rules.zone[group]),
                max_km=min(max_km, max(modes.conservative.max_km[mode], km)),
                max_hops=max_hops,
                pinned=pinned,
                route=tuple(arcs.tolist()) if pinned or own_kinds & PAIR else (),
                inherited=inherited,
            )


def _shares_of_limits(
    requests: Instance, group: int, path: Chain
) -> Iterator[tuple[float, float, int]]:
    """For each segment: its length, and its limits on length and hops."""
    network = requests.network
    max_hops = int(requests.rules.max_hops[group])
    lengths = [network.length_of(segment.arcs) for segment in path]
    spare_km = max(requests.rules.max_km[group] - sum(lengths), 0) / len(path)
    spare_hops = (max_hops - sum(len(segment.arcs) for segment in path)) // len(path)
    for segment, km in zip(path, lengths, strict=True):
        hops = len(segment.arcs) + spare_hops if max_hops < network.nodes else network.nodes
        yield km, km + spare_km, hops


def _rules(
    requests: Instance, modes: ModeTable, groups: list[_Lightpath], owners: list[int]
) -> Rules:
    """The rules of some groups of lightpaths, each of which serves a group of the requests."""
    old = requests.rules
    arrays = {name: getattr(old, name)[np.array(owners, np.int64)] for name in _INHERITED}
    for name in _STATED:
        values = [getattr(group, name) for group in groups]
        arrays[name] = np.array(values, getattr(old, name).dtype)
    rules = old._replace(**arrays)
    # A pinned route is known to work, so the limits of its mode must not judge it again.
    mode_kept_to = np.where([group.pinned for group in groups], NO_MODE, rules.mode)
    rules = rules._replace(
        width=modes.width[rules.mode].astype(np.int32),
        tuning=modes.tuning[rules.mode].astype(np.int32),
        mode=mode_kept_to.astype(np.int32),
        via_first=np.zeros(len(groups) + 1, np.int32),
        reach=modes.conservative,
    )
    pinned = {number: group.route for number, group in enumerate(groups) if group.pinned}
    return _kept_to_routes(requests, within_reach(requests.network, rules), pinned)


def _kept_to_routes(requests: Instance, rules: Rules, routes: dict[int, tuple[int, ...]]) -> Rules:
    """The rules, with every arc but those of its route banned for some groups."""
    arcs = np.arange(requests.network.arcs)
    return with_zones(rules, {group: ~np.isin(arcs, route) for group, route in routes.items()})


def _route_table(rules: Rules, segments: list[Segment], longest: int) -> RouteTable:
    routes = new_routes(len(segments), rules, longest)
    for group, segment in enumerate(segments):
        routes.put(group, 0, segment.arcs)
    return routes
