"""What the exact solvers share: an integer program, the spectrum, and the figures of a plan."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import exact_failures
import exact_routes as routing
import highspy
import numpy as np

from rwa import Lightpath
from rwa.model import Blocked, Summary

MOST_NODES = 300  # of a search that may give up
COST_SLACK = 1e-3  # less than any real difference of cost, and more than the solver's tolerance
ROLES = "working", "backup"
WORKING_STATE = None  # the other states are failures
OTHER_ROLE = {"working": "backup", "backup": "working"}


class Undecided(Exception):
    """The search reached its limit."""


class Segment(NamedTuple):
    nodes: tuple
    links: tuple
    mode: object
    lit: int | None = None  # its place in the inventory, unless it is new
    states: frozenset = frozenset([WORKING_STATE])  # those in which a new one is lit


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


class PlanProgram:
    """The plans on wavelengths or slots 1 to `wavelengths`.

    Their *figures* are the requests blocked at each priority, `blocked`, `cost`, `spectrum` and
    `length`. A subclass says which lightpaths it wants, calls `_close`, and gives `_plan`
    and the `reasons` of the demands on the empty network.
    """

    def __init__(self, topology, demands, lit, wavelengths, equipment):
        self.topology = topology
        self.demands = demands
        self.equipment = equipment
        self.lit = [replace(one, existing=True, km=None, margin_db=None) for one in lit]
        self.failures = exact_failures.failures_of(topology, demands)
        self.program = Program()
        self.used = {w: self.program.variable(1) for w in range(1, wavelengths + 1)}
        self.figures = defaultdict(Counter, spectrum=Counter(self.used.values()))
        self.stranded = Counter()  # by demand: the requests of halves that can have no partner
        self._blocked = {}  # by demand: its variable
        self._wanted = defaultdict(Counter)  # by new segment: the sum that needs one
        self._starts = defaultdict(list)  # by new segment: (variable, first slot)
        self._listed = defaultdict(Counter)  # by lit lightpath: the sum that lists it

    def find(self, limits, aim=None, most_nodes=MOST_NODES):
        """A plan whose figures are within these limits, with the least of `aim`; or None."""
        rows = {row: limits.get(name, math.inf) for name, row in self._rows.items()}
        values = self.program.solve(rows, self.figures[aim], most_nodes)
        return None if values is None else self._plan(values)

    @property
    def most_transceivers(self):
        """At one site."""
        return 2 * len(self.used) * sum(link.fibres for link in self.topology.links)

    def reason(self, demand, plan):
        """Why a plan blocks requests of a demand."""
        given = self.topology, self.demands, demand, plan, self.equipment
        if self.reasons[demand.id] == "capacity" and exact_failures.must_give_way(*given):
            return "no-disjoint-path"
        return self.reasons[demand.id]

    def _with_blocked(self, plan, values):
        counts = ((demand, values[self._blocked[demand.id]]) for demand in self.demands.demands)
        blocked = (Blocked(d.id, count, self.reason(d, plan)) for d, count in counts if count)
        return replace(plan, blocked=tuple(blocked))

    def _close(self):
        for place, listed in self._listed.items():
            self.program.row(listed, upper=1)
            for w in self.lit[place].spectrum:
                self.program.row({**listed, self.used[w]: -1}, upper=0)
        self._add_spectrum()
        names = [*aims_of(self.demands, equipped=True), "blocked"]
        self._rows = {name: self.program.row(self.figures[name]) for name in names}

    def _add_blocked(self, demand):
        blocked = self._blocked[demand.id] = self.program.variable(demand.count)
        self.figures["blocked"][blocked] = self.figures[demand.priority][blocked] = 1
        return blocked

    def _route(self, places):
        """The nodes and links of some lit lightpaths in a row."""
        chain = [self.lit[place] for place in places]
        nodes = chain[0].path[:1] + tuple(node for one in chain for node in one.path[1:])
        return nodes, tuple(self.topology.link_by_id[k] for one in chain for k in one.links)

    def _use(self, demand, variable, way):
        for segment in way:
            self.figures["cost"][variable] += lightpath_cost(segment.mode)
            self.figures["length"][variable] += routing.length(self.topology, segment.links)
        self.light(demand, variable, way)

    def _working_way(self, chain):
        """A new path, which stays lit after the failures that spare all of it."""
        links = [link for _, own, _ in chain for link in own]
        states = frozenset([WORKING_STATE, *(one for one in self.failures if not one.cuts(links))])
        return tuple(Segment(*segment, states=states) for segment in chain)

    def light(self, demand, variable, way):
        for segment in way:
            if segment.lit is None:
                self._wanted[self._key(demand, segment)][variable] -= 1
            else:
                self._listed[segment.lit][variable] += 1

    def _key(self, demand, segment):
        width = routing.width(self.topology, demand, segment.mode)
        return segment.nodes, segment.links, width, segment.states

    # Spectrum

    def _add_spectrum(self):
        program = self.program
        spans = defaultdict(lambda: defaultdict(Counter))  # by state, link and direction, then span
        for key, total in self._wanted.items():
            nodes, links, width, states = key
            for first in range(1, len(self.used) - width + 2):
                span = range(first, first + width)
                if all(link.offers(w) for link in links for w in span):
                    variable = program.variable(min(link.fibres for link in links))
                    self._starts[key].append((variable, first))
                    total[variable] = 1
                    for link, tail, _ in routing.slots(self.demands.direction, nodes, links, 0):
                        for state in states:
                            spans[state, link, tail][span][variable] = 1
            program.row(total, 0, 0)
        lit = {state: self._lit_in(state) for state in (WORKING_STATE, *self.failures)}
        order = {state: number for number, state in enumerate(lit)}
        for (state, link, tail), own in sorted(spans.items(), key=lambda item: order[item[0][0]]):
            taken = routing.load_of(self.topology, self.demands.direction, lit[state])
            for w, on_it in _by_slot(own).items():
                free = link.fibres - taken[link, tail, w]
                program.row({**on_it, self.used[w]: -free}, upper=0)
            if self.topology.grid == "flexible" and link.fibres > 1:
                self._keep_to_fibres(link, tail, own, lit[state])
        for w in list(self.used)[1:] if self.topology.grid == "flexible" else ():
            program.row({self.used[w]: 1, self.used[w - 1]: -1}, upper=0)

    def _lit_in(self, state):
        """A failure puts out the whole of each lit path that it cuts."""
        if state is WORKING_STATE:
            return self.lit
        cut = {(p.demand, p.unit, p.role) for p in self.lit if state.links.intersection(p.links)}
        return [p for p in self.lit if (p.demand, p.unit, p.role) not in cut]

    def _keep_to_fibres(self, link, tail, spans, lit):
        """Counting is enough on a link unless some lit lightpath names its fibre there."""
        named, unnamed = set(), Counter()
        for one in lit:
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

    def new(self, name, demand, role, segment, starts):
        key = self._key(demand, segment)
        names = tuple(link.id for link in segment.links)
        slots = key[2] if self.topology.grid == "flexible" else None
        return Lightpath(name, 1, role, starts[key].pop(), segment.nodes, names, slots=slots)


def lightpath_cost(mode):
    return 2 * round(mode.cost, 6) if mode else 0


def _by_slot(spans):
    totals = defaultdict(Counter)
    for span, total in spans.items():
        for w in span:
            totals[w].update(total)
    return totals


def repeated(choices, values):
    """Each choice, as many times as its variable says."""
    return [choice for variable, choice in choices for _ in range(values[variable])]


def with_true_totals(plan, demands, equipment):
    """The plan with a summary that adds up and claims nothing."""
    blocked = sum(entry.count for entry in plan.blocked)
    restored = [one for entry in plan.restoration for one in entry.lightpaths]
    spectrum = {w for one in (*plan.lightpaths, *restored) for w in one.spectrum}
    hops = sum(len(one.links) for one in plan.lightpaths)
    summary = Summary(demands.units, demands.units - blocked, blocked, len(spectrum), hops, None)
    if plan.grid == "flexible":
        summary = replace(summary, highest_slot=max(spectrum, default=0))
    if equipment:
        cost = sum(lightpath_cost(equipment.by_id.get(one.mode)) for one in plan.lightpaths)
        cost += sum(lightpath_cost(equipment.by_id.get(mode)) / 2 for _, mode in _spares(plan))
        summary = replace(summary, cost=round(cost, 6))
    if plan.groomed:
        summary = _with_switching(summary, plan, equipment)
    return replace(plan, summary=summary)


def _spares(plan):
    """The site and the mode of each transceiver that some state needs beyond the working one."""

    def transceivers(lightpaths):
        return Counter((site, p.mode) for p in lightpaths for site in p.path[:1] + p.path[-1:])

    held = transceivers(plan.lightpaths)
    for entry in plan.restoration:
        moved = {(one.demand, one.unit) for one in entry.lightpaths}
        staying = [one for one in plan.lightpaths if (one.demand, one.unit) not in moved]
        held |= transceivers([*staying, *entry.lightpaths])
    return (held - transceivers(plan.lightpaths)).elements()


def _with_switching(summary, plan, equipment):
    gbps = sum(s.count * s.gbps * (len(s.trunks) - 1) for s in plan.services)
    cost = switching_cost(gbps, equipment)
    return replace(
        summary,
        trunks=len({one.trunk for one in plan.lightpaths}),
        switched_gbps=gbps,
        switching_cost=round(cost, 6),
        cost=round(summary.cost + cost, 6),
    )


def switching_cost(gbps, equipment):
    return float(gbps) * equipment.switch_cost / 100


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
