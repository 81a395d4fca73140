"""Every plan that `verify` accepts for a tiny problem, as one integer program.

It is as free as the verifier with what is lit. Its solutions are plans, which `verify` can check.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import exact_routes as routing
from exact_program import (
    OTHER_ROLE,
    PlanProgram,
    Segment,
    lightpath_cost,
    repeated,
    with_true_totals,
)
from exact_survival import Restorations, keep_apart

from rwa import Plan
from rwa.model import Settings


class LitUnit(NamedTuple):
    paths: dict  # by role: the places in the inventory of its lightpaths, from the source on
    carries: int


class AllPlans(PlanProgram):
    """The plans in which each demand has lightpaths of its own.

    Lit paths must keep to their demands' rules, and be written from their sources.
    """

    def __init__(self, topology, demands, lit, wavelengths, equipment=None):
        super().__init__(topology, demands, lit, wavelengths, equipment)
        self.reasons = {d.id: routing.true_reason(topology, d, equipment) for d in demands.demands}
        self._units = defaultdict(list)  # by demand: (variable, least, most, ways, routes)
        self._ways = defaultdict(list)  # by demand, load, role and route: (variable, way)
        self._restorations = Restorations(self)
        self._routes = defaultdict(list)  # by demand: (variable, working route)
        for demand in demands.demands:
            self._add_demand(demand)
        self._restorations.close()
        keep_apart(self.program, demands, self._routes)
        self._close()

    @property
    def impossible(self):
        return sum(d.count for d in self.demands.demands if self.reasons[d.id] != "capacity")

    # What is lit

    def _modes(self, place, load):
        """Those that a lit lightpath may be in, if it is to carry this load."""
        if not self.equipment:
            return [None]
        one = self.lit[place]
        return [
            mode
            for mode in self.equipment.modes
            if one.mode in (None, mode.id)
            and routing.holds(mode, self.demands.by_id[one.demand]) >= max(load, one.carries)
            and routing.width(self.topology, None, mode) <= len(one.spectrum)
            and routing.works(self.topology, mode, self._route([place])[1], self.equipment)
        ]

    def _lit_units(self, demand):
        """By number and role, the places in the inventory of each path's lightpaths."""
        units = defaultdict(lambda: defaultdict(list))
        for place, one in sorted(enumerate(self.lit), key=lambda pair: pair[1].segment):
            if one.demand == demand.id and (one.role == "working" or demand.protection != "none"):
                units[one.unit][one.role].append(place)
        return units

    def _in_service(self, demand):
        """Lit units serve in the order of their numbers, until the requests run out."""
        units = self._lit_units(demand)
        left = demand.count
        for number in sorted(units, key=lambda number: (number > demand.count, number)):
            places = [place for path in units[number].values() for place in path]
            carries = self.lit[places[0]].carries
            if left and all(self._modes(place, carries) for place in places):
                yield LitUnit(dict(units[number]), min(carries, left))
                left -= min(carries, left)

    # Units and their paths

    def _add_demand(self, demand):
        program = self.program
        blocked = self._add_blocked(demand)
        loads = {1}
        if self.equipment:
            loads = {routing.holds(mode, demand) for mode in self.equipment.modes} - {0}
        options = routing.options(self.topology, demand)
        roles = ["working"] if demand.protection == "none" else ["working", "backup"]
        for load, option in product(sorted(loads), options):
            self._add_unit(demand, 1, load, {}, dict(zip(roles, option, strict=True)))
        idle = Counter({blocked: 1})  # a lit unit that may be left out blocks its requests if it is
        waiting = 0
        for unit in self._in_service(demand):
            variables = list(self._add_lit_unit(demand, unit, loads, options))
            if len(unit.paths) == len(roles) and demand.restoration == "none":
                program.row(Counter(variables), 1, 1)
            elif variables:
                idle.update(dict.fromkeys(variables, unit.carries))
                waiting += unit.carries
            else:
                self.stranded[demand.id] += unit.carries
        program.row(idle, lower=waiting)
        units = self._units[demand.id]
        program.row({blocked: 1, **{unit[0]: unit[1] for unit in units}}, upper=demand.count)
        program.row({blocked: 1, **{unit[0]: unit[2] for unit in units}}, lower=demand.count)
        self._add_paths(demand)

    def _add_lit_unit(self, demand, unit, loads, options):
        """A variable for each load and, for a half, for each route that can complete it."""
        partners = [{}]
        if demand.protection != "none" and len(unit.paths) == 1:
            [(role, places)] = unit.paths.items()
            own = int(role == "backup")
            pairs = (pair for pair in options if pair[own] == self._route(places))
            partners = [{OTHER_ROLE[role]: pair[1 - own]} for pair in pairs]
        for load in sorted(load for load in loads if load >= unit.carries):
            choices = (self._in_modes(demand, places, load) for places in unit.paths.values())
            for chosen, routes in product(product(*choices), partners):
                if all(self._chains(demand, route, load) for route in routes.values()):
                    ways = dict(zip(unit.paths, chosen, strict=True))
                    yield self._add_unit(demand, unit.carries, load, ways, routes)

    def _chains(self, demand, route, load):
        gbps = load * routing.request_gbps(demand)
        return routing.chains(self.topology, route, self.equipment, gbps)

    def _in_modes(self, demand, places, load):
        """The ways in which a lit path can carry a load.

        The cheapest modes are best, unless restoration could reuse the transceivers of others.
        """
        choices = []
        for place in places:
            modes = sorted(self._modes(place, load), key=lightpath_cost)
            useful = modes[:1] if demand.restoration == "none" else modes
            choices.append([Segment(*self._route([place]), mode, place) for mode in useful])
        return list(product(*choices))

    def _add_unit(self, demand, least, load, ways, routes):
        """Units with some paths as given in `ways`, and others on `routes` in any way."""
        variable = self.program.variable(1 if ways else demand.count)
        self._units[demand.id].append((variable, least, load, ways, routes))
        for role, way in ways.items():
            self._add_way(demand, variable, role, way, load)
        return variable

    def _add_way(self, demand, variable, role, way, load):
        self._use(demand, variable, way)
        if role == "working":
            gbps = load * routing.request_gbps(demand)
            self._restorations.add_working_paths(variable, way, _askers(demand), gbps)
            self._routes[demand.id] += ((variable, (one.nodes, one.links)) for one in way)

    def _add_paths(self, demand):
        needs = defaultdict(Counter)
        for variable, _, load, _, routes in self._units[demand.id]:
            for role, route in routes.items():
                needs[load, role, route][variable] = -1
        for (load, role, route), total in needs.items():
            chains = self._chains(demand, route, load)
            ways = map(self._working_way, chains)
            for way in (*ways, *self._lit_ways(demand, role, route, load)):
                variable = self.program.variable(demand.count)
                self._ways[demand.id, load, role, route].append((variable, way))
                self._add_way(demand, variable, role, way, load)
                total[variable] = 1
            self.program.row(total, 0, 0)

    def _lit_ways(self, demand, role, route, load):
        """The lit paths of this demand and role on a route."""
        for paths in self._lit_units(demand).values():
            if role in paths and self._route(paths[role]) == route:
                yield from self._in_modes(demand, paths[role], load)

    # From values to a plan

    def _plan(self, values):
        ways = {key: repeated(own, values) for key, own in self._ways.items()}
        starts = {key: repeated(own, values) for key, own in self._starts.items()}
        unlisted = dict(enumerate(self.lit))
        lightpaths, working = [], []
        for demand in self.demands.demands:
            units = repeated([(unit[0], unit[1:]) for unit in self._units[demand.id]], values)
            refused = values[self._blocked[demand.id]]
            extra = demand.count - refused - sum(least for least, *_ in units)
            for number, (least, load, given, routes) in enumerate(units, 1):
                carries = min(load, least + extra)
                extra -= carries - least
                drawn = {r: ways[demand.id, load, r, route].pop() for r, route in routes.items()}
                for role, way in {**given, **drawn}.items():
                    for index, segment in enumerate(way, 1):
                        if segment.lit is None:
                            one = self.new(demand.id, demand, role, segment, starts)
                        else:
                            one = unlisted.pop(segment.lit)
                        mode = segment.mode and segment.mode.id
                        lightpaths.append(
                            replace(one, unit=number, segment=index, carries=carries, mode=mode)
                        )
                    if role == "working":
                        askers = _askers(demand)
                        gbps = load * routing.request_gbps(demand)
                        working.append((lightpaths[-1], way, askers, gbps, askers))
        plan = Plan(
            self.demands.direction,
            None,
            tuple(lightpaths),
            unlisted=tuple(unlisted.values()),
            grid=self.topology.grid,
            restoration=self._restorations.entries(values, starts, working),
        )
        plan = self._with_blocked(plan, values)
        if self.demands.has_clients:
            plan = replace(plan, settings=Settings(grooming=False), modes=self.equipment.modes)
        return with_true_totals(plan, self.demands, self.equipment)


def _askers(demand):
    return () if demand.restoration == "none" else (demand,)
