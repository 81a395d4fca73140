"""Handing trunks to the solver as demands, and taking back those that it has placed.

Each trunk is one request, with a client as large as its load. The solver chooses its modes,
regenerators, routes and spectrum, and may put trunks that are alike into one unit.
"""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Demand, Lightpath, Plan
from rwa.model.chains import units_of
from rwa.model.trunks import Trunk
from rwa.solver.grooming.choices import ChosenTrunk, Grooming, Ride
from rwa.solver.grooming.clients import KBPS
from rwa.solver.grooming.corridors import Corridor, capacity_of, corridor_of
from rwa.solver.grooming.problem import GroomingProblem, lit_load
from rwa.solver.grooming.trunk_rules import trunk_rules
from rwa.solver.grooming.wanted import rules_alone
from rwa.solver.translate.equipment import total_cost
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem


class Placement(NamedTuple):
    """What the solver has made of some trunks."""

    grooming: Grooming  # each of its corridors is one placed trunk
    lit: dict[str, Trunk]  # by id, with any second paths that they were given
    halves: set[str]  # the lit trunks that needed a second path, and got none
    unplaced: list[int]  # the trunks that found no spectrum, by their numbers as they were chosen


class TrunkDemands:
    """The trunks of a grooming as demands. Their ids are numbers.

    The blocked clients that are `offered` trunks get the smallest that hold them, if there is
    spectrum left once all the chosen trunks of their priority are placed.
    """

    def __init__(
        self,
        problem: GroomingProblem,
        grooming: Grooming,
        offered: bool,
        lit: dict[str, Trunk] | None = None,
    ) -> None:
        """`lit` has the lit trunks as an earlier placement left them, if there was one."""
        self._problem = problem
        self._grooming = grooming
        self._lit = problem.trunks if lit is None else lit
        self._halves = problem.halves if lit is None else set()
        self._rules = trunk_rules(problem, grooming)
        self._rates = sorted({math.floor(mode.gbps * KBPS) for mode in problem.optics.usable})
        self._demands: list[Demand] = []
        self._kept: dict[str, Trunk] = {}  # by demand: the trunk that it has already
        self._chosen: dict[str, list[int]] = defaultdict(list)  # by demand: trunks of `grooming`
        self._admits: dict[str, frozenset[str]] = {}  # by demand: as `Corridor.admits`

        for trunk in self._lit.values():
            self._keep(trunk)
        self._add_chosen()
        if offered:
            self._add_for_blocked_clients()

    def prepared(self) -> PreparedProblem:
        """The problem for the solver."""
        prepared = self._problem.prepared
        serving = {}
        lit = list(prepared.inventory.unlisted)
        for name, trunk in self._kept.items():
            lightpaths = [replace(one, demand=name, unit=1, carries=1) for one in trunk.lightpaths]
            serving[name] = {1: lightpaths}
            lit += lightpaths
        return prepared._replace(
            demands=replace(prepared.demands, demands=tuple(self._demands)),
            inventory=Inventory(serving, prepared.inventory.unlisted, lit),
        )

    def placement(self, plan: Plan) -> Placement:
        """From the solver's plan. Clients lose their rides on the trunks that it has blocked."""
        lit = dict(self._lit)
        corridors: list[Corridor] = []
        corridor_number = {}  # by trunk of the grooming
        waiting = {name: list(trunks) for name, trunks in self._chosen.items()}
        for (name, _), unit in units_of(plan.lightpaths).items():
            kept = self._kept.get(name)
            if kept and kept.existing:
                lit[kept.id] = replace(kept, lightpaths=tuple(unit))
                continue
            own = waiting.get(name, [])
            for trunk in own[: unit[0].carries]:
                corridor_number[trunk] = len(corridors)
            del own[: unit[0].carries]
            corridors.append(self._corridor(unit, self._admits[name]))

        corridors += self._problem.corridors_of(lit.values())
        lit_number = {one.placed.id: index for index, one in enumerate(corridors) if one.placed}
        for trunk in range(len(self._grooming.trunks)):
            placed = self._grooming.corridor(trunk).placed
            if placed and placed.existing:
                corridor_number[trunk] = lit_number[placed.id]
        unplaced = [trunk for trunks in waiting.values() for trunk in trunks]
        halves = {name for name in self._halves if len(lit[name].paths) == 1}
        return Placement(self._on(corridors, corridor_number), lit, halves, unplaced)

    def _add(self, demand: Demand, admits: frozenset[str]) -> str:
        name = str(len(self._demands))
        self._admits[name] = admits
        self._demands.append(replace(demand, id=name))
        return name

    def _keep(self, trunk: Trunk, admits: frozenset[str] = frozenset()) -> str:
        """Add a trunk that is placed. Unless it needs a second path, it is to stay as it is."""
        demand = Demand("", trunk.source, trunk.target, client=self._rate_for(0))
        if len(trunk.paths) > 1:
            demand = replace(demand, protection="link")
        elif trunk.id in self._halves:
            demand = _ranked(self._rules[trunk.id], is_chosen=True)
            demand = replace(demand, client=self._rate_for(lit_load(trunk)))
        name = self._add(demand, admits)
        self._kept[name] = trunk
        return name

    def _add_chosen(self) -> None:
        grooming = self._grooming
        load = Counter[int]()
        for ride in grooming.rides:
            for trunk in ride.trunks:
                load[trunk] += ride.clients * grooming.choices.groups[ride.group].size
        alike: dict[tuple[Demand, frozenset[str]], list[int]] = defaultdict(list)
        for trunk in range(len(grooming.trunks)):
            placed = grooming.corridor(trunk).placed
            admits = grooming.corridor(trunk).admits
            if placed is None:
                demand = _ranked(self._rules[trunk], is_chosen=True)
                alike[replace(demand, client=self._rate_for(load[trunk])), admits].append(trunk)
            elif not placed.existing:
                self._chosen[self._keep(placed, admits)] = [trunk]
        for (demand, admits), trunks in alike.items():
            self._chosen[self._add(replace(demand, count=len(trunks)), admits)] = trunks

    def _add_for_blocked_clients(self) -> None:
        groups = self._grooming.choices.groups
        for group, waiting in zip(groups, self._grooming.waiting.tolist(), strict=True):
            if waiting and group.size <= self._rates[-1]:
                rate = self._rate_for(group.size)
                trunks = math.ceil(waiting / (round(rate * KBPS) // group.size))
                demand = replace(rules_alone(group.demand), priority=group.demand.priority)
                demand = replace(_ranked(demand, is_chosen=False), count=trunks, client=rate)
                self._add(demand, group.shares_with)

    def _rate_for(self, load: int) -> float:
        """The Gb/s of the slowest mode that holds a load in kb/s."""
        return next((rate for rate in self._rates if rate >= load), load) / KBPS

    def _corridor(self, unit: list[Lightpath], admits: frozenset[str]) -> Corridor:
        optics = self._problem.optics
        trunk = Trunk("", tuple(unit), (), None)
        cost = total_cost(optics, unit, 0)
        return corridor_of(self._problem.numbering, trunk, capacity_of(optics, trunk), cost, admits)

    def _on(self, corridors: list[Corridor], corridor_number: dict[int, int]) -> Grooming:
        """The grooming's rides whose trunks are all placed, on the corridors of those."""
        trunk_number: dict[int, int] = {}  # by corridor
        clients = Counter[tuple[int, tuple[int, ...]]]()  # rides become alike where trunks merge
        for ride in self._grooming.rides:
            if all(trunk in corridor_number for trunk in ride.trunks):
                ridden = (corridor_number[trunk] for trunk in ride.trunks)
                numbers = tuple(trunk_number.setdefault(one, len(trunk_number)) for one in ridden)
                clients[ride.group, numbers] += ride.clients
        rides = [Ride(group, count, numbers) for (group, numbers), count in clients.items()]
        trunks = [ChosenTrunk(corridor, 0) for corridor in trunk_number]
        return Grooming(replace(self._grooming.choices, corridors=corridors), trunks, rides)


def _ranked(demand: Demand, is_chosen: bool) -> Demand:
    """Within each priority, the chosen trunks go before those that are only offered."""
    return replace(demand, priority=2 * demand.priority + (1 if is_chosen else 0))
