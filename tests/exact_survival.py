"""Restoration and diversity in the integer programs of the exact solvers."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import exact_failures
import exact_routes as routing
from exact_program import Segment, lightpath_cost, repeated

from rwa.model import Restoration


class Need(NamedTuple):
    """What a restored path must be."""

    failure: exact_failures.Failure
    ends: tuple
    askers: tuple  # the demands whose rules it keeps
    gbps: float


class Restorations:
    """The restored paths of one `PlanProgram`, and the spare transceivers that they need.

    The *askers* of a unit or a trunk are those of its demands that have restoration.
    """

    def __init__(self, plans):
        self._plans = plans
        self._needs = defaultdict(Counter)  # by need: the sum that has it
        self._ways = defaultdict(list)  # by need: (variable, way)
        self._more = defaultdict(Counter)  # by failure, site and mode: the transceivers it adds
        self._is_restorable = cache(
            lambda demand, failure: exact_failures.is_restorable(
                plans.topology, demand, failure, plans.equipment
            )
        )

    def add_working_paths(self, variable, way, askers, gbps):
        """Each failure that cuts these paths needs others, which may reuse their transceivers."""
        for need, is_restorable in self._needs_of(way, askers, gbps):
            if is_restorable:
                self._needs[need][variable] -= 1
                self._count_transceivers(need.failure, variable, way, -1)

    def close(self):
        plans = self._plans
        for need, total in self._needs.items():
            most = sum(plans.program.upper[variable] for variable in total)
            for way in self._restored_ways(need):
                variable = plans.program.variable(most)
                self._ways[need].append((variable, way))
                plans.light(need.askers[0], variable, way)
                self._count_transceivers(need.failure, variable, way, 1)
                total[variable] = 1
            plans.program.row(total, 0, 0)
        spares = {}  # by site and mode
        for (_, site, mode), total in self._more.items():
            if (site, mode) not in spares:
                spares[site, mode] = plans.program.variable(plans.most_transceivers)
                plans.figures["cost"][spares[site, mode]] = lightpath_cost(mode) / 2
            plans.program.row({**total, spares[site, mode]: -1}, upper=0)

    def entries(self, values, starts, units):
        """Each of the `units` is a working lightpath, its way, its askers and their Gb/s.

        The last of each is the askers that do ride it, since a trunk may have been left to others.
        """
        ways = {need: repeated(own, values) for need, own in self._ways.items()}
        restored = defaultdict(list)  # by failure, as is the next
        lost = defaultdict(dict)
        for working, way, askers, gbps, riding in units:
            for need, is_restorable in self._needs_of(way, askers, gbps):
                if not any(map(need.failure.concerns, riding)):
                    continue
                if not is_restorable:
                    lost[need.failure][working.demand] = True
                    continue
                for index, segment in enumerate(ways[need].pop(), 1):
                    one = self._plans.new(working.demand, askers[0], "working", segment, starts)
                    one = replace(one, unit=working.unit, carries=working.carries, segment=index)
                    mode = segment.mode and segment.mode.id
                    restored[need.failure].append(replace(one, trunk=working.trunk, mode=mode))
        return tuple(
            Restoration(failure.kind, failure.id, tuple(restored[failure]), tuple(lost[failure]))
            for failure in self._plans.failures
            if restored[failure] or lost[failure]
        )

    def _needs_of(self, way, askers, gbps):
        """For each failure that cuts a way: its need, and whether any asker is left a route."""
        ends = way[0].nodes[0], way[-1].nodes[-1]
        for failure in self._plans.failures if askers else ():
            asking = tuple(filter(failure.concerns, askers))
            if asking and any(failure.cuts(segment.links) for segment in way):
                is_restorable = any(self._is_restorable(demand, failure) for demand in asking)
                yield Need(failure, ends, asking, gbps), is_restorable

    def _restored_ways(self, need):
        plans = self._plans
        source, target = need.ends
        between = (replace(demand, source=source, target=target) for demand in need.askers)
        first, *others = (exact_failures.detours(plans.topology, d, need.failure) for d in between)
        for route in first:
            if all(route in routes for routes in others):
                for chain in routing.chains(plans.topology, route, plans.equipment, need.gbps):
                    yield tuple(Segment(*one, states=frozenset([need.failure])) for one in chain)

    def _count_transceivers(self, failure, variable, way, change):
        for segment in way if self._plans.equipment else ():
            for site in segment.nodes[0], segment.nodes[-1]:
                self._more[failure, site, segment.mode][variable] += change


def keep_apart(program, demands, routes):
    """`routes` has, for each demand by id, the variables that put it on each working route."""
    for pair in exact_failures.diverse_pairs(demands):
        users = defaultdict(lambda: (set(), set()))  # by risk: the variables of either demand
        for side, demand in enumerate(pair):
            for variable, route in routes[demand.id]:
                for risk in exact_failures.exposure(pair, route):
                    users[risk][side].add(variable)
        for first, second in users.values():
            if not (first and second):
                continue
            for_first = program.variable(1)
            for variable in first:
                program.row({variable: 1, for_first: -program.upper[variable]}, upper=0)
            for variable in second:
                most = program.upper[variable]
                program.row({variable: 1, for_first: most}, upper=most)
