"""Every plan that `verify` accepts for a tiny problem, as one integer program.

It is as free as the verifier with what is lit. Its solutions are plans, which `verify` can check.
"""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import exact_routes as routing
import highspy
import numpy as np

from rwa import Lightpath, Plan
from rwa.model import Blocked, Summary

MOST_NODES = 300  # of a search that may give up
COST_SLACK = 1e-3  # less than any real difference of cost, and more than the solver's tolerance
OTHER_ROLE = {"working": "backup", "backup": "working"}


class Undecided(Exception):
    """The search reached its limit."""


class Segment(NamedTuple):
    nodes: tuple
    links: tuple
    mode: object
    lit: int | None = None  # its place in the inventory, unless it is new


class LitUnit(NamedTuple):
    paths: dict  # by role: the places in the inventory of its lightpaths, from the source on
    carries: int


class Program:
    """Whole variables from 0 up. A sum is a mapping from variables to their factors."""

    def __init__(self):
        self.upper = []
        self.rows = []
        self.highs = None

    def variable(self, upper):
        self.upper.append(upper)
        return len(self.upper) - 1

    def row(self, total, lower=-math.inf, upper=math.inf):
        self.rows.append((total, lower, upper))
        return len(self.rows) - 1

    def solve(self, limits, aim, most_nodes):
        """The values that minimise `aim` within the limits of some rows, or None."""
        highs = self._highs()
        highs.clearSolver()
        highs.setOptionValue("mip_max_nodes", most_nodes)
        for row, upper in limits.items():
            highs.changeRowBounds(row, -math.inf, upper)
        count = len(self.upper)
        costs = [aim.get(variable, 0) for variable in range(count)]
        highs.changeColsCost(count, np.arange(count), np.array(costs, float))
        highs.run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise Undecided
        return [round(value) for value in highs.getSolution().col_value]

    def _highs(self):
        if self.highs is None:
            self.highs = highs = highspy.Highs()
            highs.silent()
            highs.setOptionValue("mip_rel_gap", 0)
            count = len(self.upper)
            highs.addVars(count, np.zeros(count), np.array(self.upper, float))
            highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
            for total, lower, upper in self.rows:
                factors = np.array(list(total.values()), float)
                highs.addRow(lower, upper, len(total), np.array(list(total), np.int32), factors)
        return self.highs


class AllPlans:
    """The plans on wavelengths or slots 1 to `wavelengths`.

    Their *figures* are the requests blocked at each priority, `blocked`, `cost`, `spectrum` and
    `length`. Lit paths must keep to their demands' rules, and be written from their sources.
    """

    def __init__(self, topology, demands, lit, wavelengths, equipment=None):
        self.topology = topology
        self.demands = demands
        self.equipment = equipment
        self.lit = [replace(one, existing=True, km=None, margin_db=None) for one in lit]
        self.program = Program()
        self.used = {w: self.program.variable(1) for w in range(1, wavelengths + 1)}
        self.figures = defaultdict(Counter, spectrum=Counter(self.used.values()))
        self.reasons = {d.id: routing.true_reason(topology, d, equipment) for d in demands.demands}
        self.stranded = Counter()  # by demand: the requests of halves that can have no partner
        self._blocked = {}  # by demand: its variable
        self._units = defaultdict(list)  # by demand: (variable, least, most, ways, routes)
        self._ways = defaultdict(list)  # by demand, load, role and route: (variable, way)
        self._wanted = defaultdict(Counter)  # by new segment: the sum that needs one
        self._starts = defaultdict(list)  # by new segment: (variable, first slot)
        self._listed = defaultdict(Counter)  # by lit lightpath: the sum that lists it
        for demand in demands.demands:
            self._add_demand(demand)
        self._add_lit()
        self._add_spectrum()
        self._rows = {name: self.program.row(self.figures[name]) for name in self._names()}

    @property
    def impossible(self):
        return sum(d.count for d in self.demands.demands if self.reasons[d.id] != "capacity")

    def find(self, limits, aim=None, most_nodes=MOST_NODES):
        """A plan whose figures are within these limits, with the least of `aim`; or None."""
        rows = {row: limits.get(name, math.inf) for name, row in self._rows.items()}
        values = self.program.solve(rows, self.figures[aim], most_nodes)
        return None if values is None else self._plan(values)

    def _names(self):
        return [*aims_of(self.demands, equipped=True), "blocked"]

    # What is lit

    def _route(self, places):
        """The nodes and links of some lit lightpaths in a row."""
        chain = [self.lit[place] for place in places]
        nodes = chain[0].path[:1] + tuple(node for one in chain for node in one.path[1:])
        return nodes, tuple(self.topology.link_by_id[k] for one in chain for k in one.links)

    def _modes(self, place, load):
        """Those that a lit lightpath may be in, if it is to carry this load."""
        if not self.equipment:
            return [None]
        one = self.lit[place]
        return [
            mode
            for mode in self.equipment.modes
            if one.mode in (None, mode.id)
            and routing.holds(mode) >= max(load, one.carries)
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

    def _add_lit(self):
        for place, listed in self._listed.items():
            self.program.row(listed, upper=1)
            for w in self.lit[place].spectrum:
                self.program.row({**listed, self.used[w]: -1}, upper=0)

    # Units and their paths

    def _add_demand(self, demand):
        program = self.program
        blocked = self._blocked[demand.id] = program.variable(demand.count)
        self.figures["blocked"][blocked] = self.figures[demand.priority][blocked] = 1
        loads = {routing.holds(mode) for mode in self.equipment.modes} if self.equipment else {1}
        options = routing.options(self.topology, demand)
        roles = ["working"] if demand.protection == "none" else ["working", "backup"]
        for load, option in product(sorted(loads), options):
            self._add_unit(demand, 1, load, {}, dict(zip(roles, option, strict=True)))
        idle = Counter({blocked: 1})  # a half that could be completed blocks its requests if not
        waiting = 0
        for unit in self._in_service(demand):
            variables = list(self._add_lit_unit(demand, unit, loads, options))
            if len(unit.paths) == len(roles):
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
            ways = {role: self._cheapest(places, load) for role, places in unit.paths.items()}
            for routes in partners if all(ways.values()) else ():
                if all(
                    routing.chains(self.topology, r, self.equipment, load) for r in routes.values()
                ):
                    yield self._add_unit(demand, unit.carries, load, ways, routes)

    def _cheapest(self, places, load):
        """A lit path in its cheapest modes for a load; None if it cannot carry that."""
        way = []
        for place in places:
            if not (modes := self._modes(place, load)):
                return None
            way.append(Segment(*self._route([place]), min(modes, key=_cost), place))
        return tuple(way)

    def _add_unit(self, demand, least, load, ways, routes):
        """Units with some paths as given in `ways`, and others on `routes` in any way."""
        variable = self.program.variable(1 if ways else demand.count)
        self._units[demand.id].append((variable, least, load, ways, routes))
        for way in ways.values():
            self._use(demand, variable, way)
        return variable

    def _add_paths(self, demand):
        needs = defaultdict(Counter)
        for variable, _, load, _, routes in self._units[demand.id]:
            for role, route in routes.items():
                needs[load, role, route][variable] = -1
        for (load, role, route), total in needs.items():
            chains = routing.chains(self.topology, route, self.equipment, load)
            ways = [tuple(Segment(*segment) for segment in chain) for chain in chains]
            for way in (*ways, *self._lit_ways(demand, role, route, load)):
                variable = self.program.variable(demand.count)
                self._ways[demand.id, load, role, route].append((variable, way))
                self._use(demand, variable, way)
                total[variable] = 1
            self.program.row(total, 0, 0)

    def _lit_ways(self, demand, role, route, load):
        """The lit paths of this demand and role on a route."""
        for paths in self._lit_units(demand).values():
            if role in paths and self._route(paths[role]) == route:
                yield from filter(None, [self._cheapest(paths[role], load)])

    def _use(self, demand, variable, way):
        for segment in way:
            self.figures["cost"][variable] += _cost(segment.mode)
            self.figures["length"][variable] += routing.length(self.topology, segment.links)
            if segment.lit is None:
                self._wanted[self._key(demand, segment)][variable] -= 1
            else:
                self._listed[segment.lit][variable] += 1

    def _key(self, demand, segment):
        return segment.nodes, segment.links, routing.width(self.topology, demand, segment.mode)

    # Spectrum

    def _add_spectrum(self):
        program = self.program
        spans = defaultdict(lambda: defaultdict(Counter))  # by link and direction, then by span
        for (nodes, links, width), total in self._wanted.items():
            for first in range(1, len(self.used) - width + 2):
                span = range(first, first + width)
                if all(link.offers(w) for link in links for w in span):
                    variable = program.variable(min(link.fibres for link in links))
                    self._starts[nodes, links, width].append((variable, first))
                    total[variable] = 1
                    for link, tail, _ in routing.slots(self.demands.direction, nodes, links, 0):
                        spans[link, tail][span][variable] = 1
            program.row(total, 0, 0)
        taken = routing.load_of(self.topology, self.demands.direction, self.lit)
        for (link, tail), own in spans.items():
            for w, on_it in _by_slot(own).items():
                free = link.fibres - taken[link, tail, w]
                program.row({**on_it, self.used[w]: -free}, upper=0)
            if self.topology.grid == "flexible" and link.fibres > 1:
                self._keep_to_fibres(link, tail, own)
        for w in list(self.used)[1:] if self.topology.grid == "flexible" else ():
            program.row({self.used[w]: 1, self.used[w - 1]: -1}, upper=0)

    def _keep_to_fibres(self, link, tail, spans):
        """Counting is enough on a link unless some lit lightpath names its fibre there."""
        named, unnamed = set(), Counter()
        for one in self.lit:
            for hop, name in enumerate(one.links):
                if name == link.id and tail in (None, one.path[hop]):
                    if one.fibres:
                        named |= {(one.fibres[hop], w) for w in one.spectrum}
                    else:
                        unnamed[one.spectrum] += 1
        if not named:
            return
        on_fibre = defaultdict(Counter)
        for span in {**spans, **unnamed}:
            total = Counter(dict.fromkeys(spans.get(span, ()), -1))
            for fibre in range(1, link.fibres + 1):
                if not any((fibre, w) in named for w in span):
                    variable = self.program.variable(1)
                    total[variable] = 1
                    for w in span:
                        on_fibre[fibre, w][variable] = 1
            self.program.row(total, unnamed[span], unnamed[span])
        for total in on_fibre.values():
            self.program.row(total, upper=1)

    # From values to a plan

    def _plan(self, values):
        ways = {key: _repeated(own, values) for key, own in self._ways.items()}
        starts = {key: _repeated(own, values) for key, own in self._starts.items()}
        unlisted = dict(enumerate(self.lit))
        lightpaths, blocked = [], []
        for demand in self.demands.demands:
            units = _repeated([(unit[0], unit[1:]) for unit in self._units[demand.id]], values)
            refused = values[self._blocked[demand.id]]
            extra = demand.count - refused - sum(least for least, *_ in units)
            for number, (least, load, given, routes) in enumerate(units, 1):
                carries = min(load, least + extra)
                extra -= carries - least
                drawn = {r: ways[demand.id, load, r, route].pop() for r, route in routes.items()}
                for role, way in {**given, **drawn}.items():
                    for index, segment in enumerate(way, 1):
                        if segment.lit is None:
                            one = self._new(demand, role, segment, starts)
                        else:
                            one = unlisted.pop(segment.lit)
                        mode = segment.mode and segment.mode.id
                        lightpaths.append(
                            replace(one, unit=number, segment=index, carries=carries, mode=mode)
                        )
            if refused:
                blocked.append(Blocked(demand.id, refused, self.reasons[demand.id]))
        plan = Plan(
            self.demands.direction,
            None,
            tuple(lightpaths),
            tuple(blocked),
            tuple(unlisted.values()),
            grid=self.topology.grid,
        )
        return with_true_totals(plan, self.demands, self.equipment)

    def _new(self, demand, role, segment, starts):
        key = self._key(demand, segment)
        names = tuple(link.id for link in segment.links)
        slots = key[2] if self.topology.grid == "flexible" else None
        return Lightpath(demand.id, 0, role, starts[key].pop(), segment.nodes, names, slots=slots)


def _cost(mode):
    return 2 * round(mode.cost, 6) if mode else 0


def _by_slot(spans):
    totals = defaultdict(Counter)
    for span, total in spans.items():
        for w in span:
            totals[w].update(total)
    return totals


def _repeated(choices, values):
    """Each choice, as many times as its variable says."""
    return [choice for variable, choice in choices for _ in range(values[variable])]


def with_true_totals(plan, demands, equipment):
    """The plan with a summary that adds up and claims nothing."""
    blocked = sum(entry.count for entry in plan.blocked)
    spectrum = {w for one in plan.lightpaths for w in one.spectrum}
    hops = sum(len(one.links) for one in plan.lightpaths)
    summary = Summary(demands.units, demands.units - blocked, blocked, len(spectrum), hops, None)
    if plan.grid == "flexible":
        summary = replace(summary, highest_slot=max(spectrum, default=0))
    if equipment:
        cost = sum(_cost(equipment.by_id.get(one.mode)) for one in plan.lightpaths)
        summary = replace(summary, cost=round(cost, 6))
    return replace(plan, summary=summary)


def aims_of(demands, equipped):
    """The names of the figures that make one plan better than another, in their order."""
    priorities = sorted({demand.priority for demand in demands.demands}, reverse=True)
    return [*priorities, *(["cost"] if equipped else []), "spectrum", "length"]


def figures_of(topology, demands, plan):
    figures = dict.fromkeys(aims_of(demands, equipped=False), 0)
    for entry in plan.blocked:
        figures[demands.by_id[entry.demand].priority] += entry.count
    links = [topology.link_by_id[name] for one in plan.lightpaths for name in one.links]
    return figures | {
        "blocked": plan.summary.blocked,
        "cost": plan.summary.cost,
        "spectrum": plan.summary.spectrum,
        "length": round(routing.length(topology, links)),
    }
