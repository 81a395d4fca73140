"""A problem of restoration and diversity in numbers, with the paths that are known to work.

Each demand is a group. After those come the groups whose rules are for restored paths.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa import limits
from rwa.model import Demand, Lightpath, Plan
from rwa.model.failures import (
    Outage,
    is_restored_after,
    outages_of,
    restored_kinds,
    restored_lightpaths,
)
from rwa.solver.budget import Budget
from rwa.solver.core.instance import Instance
from rwa.solver.design.chains import ChainFinder
from rwa.solver.design.units import UnitDesign
from rwa.solver.kernels.jit import Array
from rwa.solver.params import SolverParams
from rwa.solver.survival.arrays import EXCUSED, MUST_AVOID, MUST_RESTORE, NO_DUTY, NOTHING_DOWN
from rwa.solver.survival.needs import Apart, SurvivalNeeds, after_failure
from rwa.solver.translate.equipment import Tunings, mode_table, transparent_modes, tunings_of
from rwa.solver.translate.groups import Group, ends_and_rules
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import PreparedProblem, instance_for


class UnitType(NamedTuple):
    group: int
    size: int  # the most requests that it carries
    duty: Array  # [state]
    known: list[UnitDesign | None]  # [state] its cheapest paths; none where it is not restored


class _Chains(NamedTuple):
    """The cheapest path of one size in each state, on the empty network."""

    paths: list[UnitDesign | None]  # [state]
    has_none: Array  # [state] whether that is proved


class SurvivalProblem:
    """`first` is a plan of working paths, which takes no account of restoration or diversity."""

    def __init__(
        self,
        prepared: PreparedProblem,
        first: Plan,
        needs: SurvivalNeeds,
        params: SolverParams,
        trust_sums: bool,
    ) -> None:
        optics = prepared.optics
        self.prepared = prepared
        self.first = first
        self.trust_sums = trust_sums
        self._apart = needs.apart
        self.demands = prepared.demands.demands
        self.needs = [needs.by_demand[demand.id] for demand in self.demands]  # [group]
        self.group_of = {demand.id: group for group, demand in enumerate(self.demands)}
        topology = optics.offered if optics else prepared.topology
        self.numbering = Numbering(topology, prepared.demands.direction == "duplex")
        kinds = restored_kinds(asker for one in self.needs for asker in one.askers)
        self.outages = outages_of(topology, kinds)  # that of state 1, and so on
        self._branches = params.routing.thorough_branches

        restored = [one.restored for one in self.needs if one.askers]
        restored += [after_failure(asker) for one in self.needs for asker in one.askers]
        distinct = {ends_and_rules(demand): demand for demand in restored}
        self._restored_group = {key: group for group, key in enumerate(distinct, len(self.demands))}
        groups = [Group(demand) for demand in (*self.demands, *distinct.values())]
        tunings = tunings_of(optics) if optics else Tunings([], [])
        if optics:
            self.modes = mode_table(self.numbering, groups, optics, tunings, trust_sums)
        else:
            self.modes = transparent_modes(self.numbering, groups)
        self.instance = self._instance(groups, tunings)
        self.finder = ChainFinder(self.instance, self.modes)
        self._chains: dict[tuple[int, int], _Chains] = {}  # by group and size

    @property
    def states(self) -> int:
        return 1 + len(self.outages)

    def outage(self, state: int) -> Outage:
        return self.outages[state - 1]

    @cached_property
    def is_down(self) -> Array:
        """[state, link]"""
        is_down = np.zeros((self.states, len(self.numbering.link)), np.bool_)
        for state, outage in enumerate(self.outages, 1):
            is_down[state, [self.numbering.link[name] for name in outage.links]] = True
        return is_down

    @cached_property
    def lit(self) -> tuple[list[Lightpath], list[Lightpath]]:
        """The lit lightpaths that the first plan lists, and those that it does not."""
        return [one for one in self.first.lightpaths if one.existing], list(self.first.unlisted)

    @cached_property
    def diverse_from(self) -> dict[str, list[Apart]]:
        """By demand: its pairs, each with it as the first, whichever of the two asked for that."""
        pairs = defaultdict(list)
        for pair in self._apart:
            pairs[pair.first].append(pair)
            pairs[pair.second].append(pair._replace(first=pair.second, second=pair.first))
        return dict(pairs)

    def cutting_states(self, arcs: Array) -> Array:
        return np.flatnonzero(self.is_down[:, self.numbering.network.link[arcs]].any(axis=1))

    def restored_group(self, group: int) -> int:
        needs = self.needs[group]
        return self._restored_group[ends_and_rules(needs.restored)] if needs.askers else group

    def unit_types(self, sizes: Iterable[tuple[int, int]], budget: Budget) -> list[UnitType]:
        """A type for each of some groups and sizes."""
        wanted = list(sizes)
        types = []
        for done, (group, size) in enumerate(wanted):
            budget.progress("restoration routes", done, len(wanted))
            duty, known = self._duties(group, size)
            must_avoid = self._arcs_down(duty == MUST_AVOID)
            known[NOTHING_DOWN] = self.finder.find(group, size, self._branches, without=must_avoid)
            types.append(UnitType(group, size, duty, known))
        return types

    def has_route(self, group: int, without: frozenset[int]) -> bool:
        """Whether one request has a working path off some arcs; true if the search gives up."""
        found = self.finder.find(group, 1, self._branches, without=without)
        return found is not None or self.finder.gave_up

    def _instance(self, groups: list[Group], tunings: Tunings) -> Instance:
        """It has no members. Its layers are enough for every path to have some of its own."""
        instance = instance_for(self.numbering, groups, *self.lit, tunings.starts)
        paths = 2 * sum(demand.count for demand in self.demands) + 1
        lit_plan = self.prepared.lit_plan
        given = (*self.first.lightpaths, *(restored_lightpaths(lit_plan) if lit_plan else ()))
        highest = min(max((one.spectrum[-1] for one in given), default=0), limits.WAVELENGTHS)
        return replace(
            instance,
            layer_weights=np.ones(instance.network.resources),
            mode_widths=tuple(self.modes.width.tolist()),
            most_layers=highest + paths * int(self.modes.width.max()),
        )

    def _duties(self, group: int, size: int) -> tuple[Array, list[UnitDesign | None]]:
        """What each failure asks of a unit, and its cheapest path after those that restore it."""
        duty = np.full(self.states, NO_DUTY, np.int8)
        askers = self.needs[group].askers
        if not askers:
            return duty, [None] * self.states
        is_needed = np.zeros(self.states, np.bool_)
        for asker in askers:
            is_asked = self._asked_by(asker)
            alone = self._chains_of(self._restored_group[ends_and_rules(after_failure(asker))], 1)
            duty[is_asked] = EXCUSED
            is_needed |= is_asked & ~alone.has_none
        paths = self._chains_of(self.restored_group(group), size).paths
        has_path = np.array([path is not None for path in paths])
        duty[is_needed] = MUST_AVOID
        duty[(duty != NO_DUTY) & has_path] = MUST_RESTORE
        is_restored = (duty == MUST_RESTORE).tolist()
        return duty, [path if kept else None for path, kept in zip(paths, is_restored, strict=True)]

    def _asked_by(self, demand: Demand) -> Array:
        """[state] whether a demand asks to be restored in it."""
        return np.array([False, *(is_restored_after(demand, outage) for outage in self.outages)])

    def _chains_of(self, group: int, size: int) -> _Chains:
        """The cheapest path of all serves in every state that does not cut it."""
        size = self.modes.useful_sizes(group, size)[-1] if self.modes.sizes(group) else size
        if (group, size) in self._chains:
            return self._chains[group, size]
        cheapest = self.finder.find(group, size, self._branches)
        paths = [cheapest] * self.states
        has_none = np.full(self.states, cheapest is None and not self.finder.gave_up)
        if cheapest:
            for state in self.cutting_states(route_of_unit(cheapest)).tolist():
                without = self._arcs_down(np.array([state]))
                paths[state] = self.finder.find(group, size, self._branches, without=without)
                has_none[state] = paths[state] is None and not self.finder.gave_up
        self._chains[group, size] = _Chains(paths, has_none)
        return self._chains[group, size]

    def _arcs_down(self, states: Array) -> frozenset[int]:
        """The arcs that are down in any of some states, which are given as an index."""
        links = self.is_down[states].any(axis=0)
        return frozenset(self.numbering.link_arcs[links].ravel().tolist())


def route_of_unit(unit: UnitDesign) -> Array:
    """The arcs of all its lightpaths."""
    return np.concatenate([segment.arcs for segment in unit.segments])
