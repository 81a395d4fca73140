"""Designed units as an instance whose requests are their lightpaths, and back again."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Instance, Units
from rwa.solver.core.reach import NO_MODE
from rwa.solver.core.rules import BANS, CHAINED, LIMITS, NONE, PAIR, VIA, Rules
from rwa.solver.core.solution import Solution
from rwa.solver.design.chains import ModeTable, Segment, UnitDesign, designed
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.proposals import new_routes
from rwa.solver.routing.zones import with_zones, within_reach


class _Kind(NamedTuple):
    """What the lightpaths of one group have in common."""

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
    pinned: bool  # it keeps to its route
    route: tuple[int, ...]  # that the fractional routing keeps it to, if any


def instance_of(
    requests: Instance, modes: ModeTable, units: list[UnitDesign]
) -> tuple[Instance, Solution]:
    """The instance, and the solution in which each lightpath has its segment's layer."""
    listed = sorted(
        ((list(_kinds(requests, modes, unit)), unit) for unit in units), key=lambda pair: pair[0]
    )
    segments = [segment for _, unit in listed for segment in unit.segments]
    own = [kind for kinds, _ in listed for kind in kinds]
    count, examples = Counter(own), dict(zip(own, segments, strict=True))
    rules, kinds = _rules(requests, modes, list(count)), list(count)
    routes = new_routes(
        len(kinds), rules, max((len(segment.arcs) for segment in segments), default=1)
    )
    for group, kind in enumerate(kinds):
        routes.hops[group, 0] = len(arcs := examples[kind].arcs)
        routes.arcs[group, 0, : len(arcs)] = arcs
    instance = replace(
        requests,
        rules=rules,
        flow_rules=_kept_to_routes(
            requests, rules, {g: k.route for g, k in enumerate(kinds) if k.route}
        ),
        count=np.array(list(count.values()), np.int64),
        priority=np.array([kind.priority for kind in kinds], np.int64),
        first_routes=routes,
        mode_widths=(),
    )
    number = {kind: group for group, kind in enumerate(kinds)}
    path = [
        2 * n + role
        for n, (_, unit) in enumerate(listed)
        for role, chain in enumerate(unit.paths)
        for _ in chain
    ]
    solution = instance.unrouted(
        np.array([number[kind] for kind in own], np.int64),
        np.array(path, np.int64),
        routes.arcs.shape[2],
    )
    for lightpath, segment in enumerate(segments):
        solution.put(lightpath, segment.layer, segment.arcs)
    unplaced, unit = solution.copy(), solution.path >> 1
    unplaced.layer[:] = -1
    carries, owner = (
        np.array([getattr(u, name) for _, u in listed], np.int64)[unit]
        for name in ("carries", "group")
    )
    mode = np.array([kind.mode for kind in own], np.int64)
    return replace(instance, units=Units(unplaced, carries, owner, mode)), solution


def placed_units(instance: Instance, modes: ModeTable, solution: Solution) -> list[UnitDesign]:
    assert instance.units
    units, first = instance.units, solution.first.tolist()

    def chain(path: int) -> tuple[Segment, ...]:
        lightpaths = range(first[path], first[path + 1])
        return tuple(
            Segment(int(units.mode[i]), solution.route(i).copy(), int(solution.layer[i]))
            for i in lightpaths
        )

    return [
        designed(
            instance,
            modes,
            int(units.owner[lead]),
            int(units.carries[lead]),
            tuple(filter(None, (chain(path), chain(path + 1)))),
        )
        for lead in np.flatnonzero(solution.leads & (solution.layer >= 0)).tolist()
        for path in [int(solution.path[lead])]
    ]


def _kinds(requests: Instance, modes: ModeTable, unit: UnitDesign) -> Iterator[_Kind]:
    """A path's limits hold however its lightpaths move, since each has a share of the slack."""
    network, rules, group = requests.network, requests.rules, unit.group
    several, paired = len(unit.paths) > 1 or len(unit.paths[0]) > 1, rules.kinds[group] & PAIR
    for role, path in enumerate(unit.paths):
        lengths = [float(network.length[network.resource[segment.arcs]].sum()) for segment in path]
        spare_km = max(rules.max_km[group] - sum(lengths), 0) / len(path)
        spare_hops = (rules.max_hops[group] - sum(len(segment.arcs) for segment in path)) // len(
            path
        )
        for (designed_in, arcs, _), km in zip(path, lengths, strict=True):
            mode = modes.least_confined(designed_in, arcs)
            pinned = bool(rules.kinds[group] & VIA and role == 0) or not modes.is_sure(mode, arcs)
            limited = rules.max_hops[group] < network.nodes
            yield _Kind(
                priority=int(requests.priority[group]),
                carries=unit.carries,
                source=int(network.tail[arcs[0]]),
                target=int(network.head[arcs[-1]]),
                mode=mode,
                kinds=LIMITS | CHAINED * several | BANS * bool(rules.zone[group]),
                protection=int(rules.protection[group]) if paired else NONE,
                zone=int(rules.zone[group]),
                max_km=min(km + spare_km, max(modes.sure.max_km[mode], km)),
                max_hops=len(arcs) + int(spare_hops) if limited else network.nodes,
                pinned=pinned,
                route=tuple(arcs.tolist()) if pinned or paired else (),
            )


def _rules(requests: Instance, modes: ModeTable, kinds: list[_Kind]) -> Rules:
    def column(name: str) -> Array:
        return np.array(
            [getattr(kind, name) for kind in kinds], getattr(requests.rules, name).dtype
        )

    names = "source", "target", "kinds", "protection", "zone", "max_km", "max_hops", "mode"
    rules = requests.rules._replace(**{name: column(name) for name in names}, reach=modes.sure)
    rules = rules._replace(
        width=modes.width[rules.mode].astype(np.int32),
        tuning=modes.tuning[rules.mode].astype(np.int32),
        mode=np.where([kind.pinned for kind in kinds], NO_MODE, rules.mode).astype(np.int32),
        via_first=np.zeros(len(kinds) + 1, np.int32),
    )
    pinned = {group: kind.route for group, kind in enumerate(kinds) if kind.pinned}
    return _kept_to_routes(requests, within_reach(requests.network, rules), pinned)


def _kept_to_routes(requests: Instance, rules: Rules, routes: dict[int, tuple[int, ...]]) -> Rules:
    arcs = np.arange(requests.network.arcs)
    return with_zones(rules, {group: ~np.isin(arcs, route) for group, route in routes.items()})
