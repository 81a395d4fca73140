"""A planning problem in the solver's terms."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rwa import limits
from rwa.edp.layer import MOST_RULED
from rwa.errors import InputError
from rwa.kernels.jit import Array
from rwa.model import Demand, Demands, Lightpath, Link, Node, Topology
from rwa.model.places import avoided_places
from rwa.planning.clock import Clock
from rwa.planning.inputs.existing import Inventory, take_inventory
from rwa.planning.inputs.screening import Screening, screen
from rwa.planning.inputs.spectrum import Spectrum, build_spectrum
from rwa.planning.inputs.tasks import Network, Task, build_rules, find_tasks
from rwa.routing.graph import Graph
from rwa.routing.legs import UNPLACED, Legs
from rwa.routing.router import NO_ROUTE, Router
from rwa.routing.rules import KM_TOLERANCE, Rules, forbid
from rwa.routing.trees import distances

ROUTE_CELLS = 4_000_000  # past this many stored hops, routes may no longer visit every node


@dataclass(frozen=True)
class Problem:
    network: Network
    demands: Demands
    inventory: Inventory
    spectrum: Spectrum
    tasks: list[Task]
    rules: Rules
    relaxed: Rules  # only those rules that a certificate can take in
    screening: Screening
    bytes: int  # an estimate of the memory that one search takes

    @property
    def graph(self) -> Graph:
        return self.network.graph

    @cached_property
    def count(self) -> Array:
        """[task] its units, or 0 if it is impossible."""
        count = np.array([len(task.units) for task in self.tasks], np.int64)
        count[list(self.screening.impossible)] = 0
        return count

    @cached_property
    def priority(self) -> Array:
        return np.array([task.demand.priority for task in self.tasks], np.int64)

    @cached_property
    def priorities(self) -> list[int]:
        """The priorities of the routable tasks, highest first."""
        return np.unique(self.priority[self.count > 0])[::-1].tolist()

    @cached_property
    def size(self) -> int:
        """Arcs times sources, which the time of a sweep or of a round of shortest paths follows."""
        return self.graph.arcs * max(len(np.unique(self.rules.source)), 16)

    def affordable(self, jobs: int) -> int:
        """As many of these threads as the memory limit allows."""
        return max(1, min(jobs, limits.SOLVER_BYTES // max(self.bytes, 1)))

    def new_router(self) -> Router:
        return Router(self.graph, self.rules, list(self.network.risk_groups.values()))

    def new_legs(self) -> Legs:
        """Every leg, unplaced and on its task's shortest route, in the order of the tasks."""
        first, paired = self.screening.routes, self.rules.protection > 0
        sizes = self.count * (1 + paired)
        task = np.repeat(np.arange(len(sizes)), sizes)
        leg = np.arange(len(task))
        backup = paired[task] & ((leg - (sizes.cumsum() - sizes)[task]) % 2 == 1)
        partner = np.where(paired[task], np.where(backup, leg - 1, leg + 1), -1)
        longest = int(first.hops.max(initial=1))
        width = min(self.graph.nodes, max(ROUTE_CELLS // max(len(task), 1), 3 * longest + 8))
        layer, hops = np.full(len(task), UNPLACED, np.int32), np.zeros(len(task), np.int32)
        legs = Legs(task, partner, layer, hops, np.zeros((len(task), width), np.int32))
        legs.take_routes(leg[~backup], first, task[~backup])
        return legs

    def waiting(self, legs: Legs, tasks: Array) -> Array:
        """The unplaced legs of the tasks in a mask."""
        return np.flatnonzero((legs.layer < 0) & tasks[legs.task])

    def served(self, legs: Legs) -> Array:
        """[task] its placed units. The legs must hold no half-placed unit."""
        return np.bincount(legs.task[legs.leads & (legs.layer >= 0)], minlength=len(self.tasks))


def build_problem(
    topology: Topology, demands: Demands, lit: Iterable[Lightpath], clock: Clock
) -> Problem:
    inventory = take_inventory(topology, demands, lit)
    need = _check_memory(topology, demands)
    network = Network(topology, demands.direction == "duplex")
    _check_rules_kept(network, demands, inventory)
    taken = [(p.wavelength, network.arcs_of(p)) for p in (*inventory.listed, *inventory.unlisted)]
    wavelengths = {lightpath.wavelength for lightpath in inventory.listed}
    spectrum = build_spectrum(network.graph, topology.links, taken, wavelengths)
    tasks = find_tasks(demands, inventory)
    rules = relaxed = build_rules(network, [_left_to_do(task) for task in tasks])
    eased = [_provable(task) for task in tasks]
    if any(demand is not task.demand for demand, task in zip(eased, tasks, strict=True)):
        relaxed = build_rules(network, eased)
        rules = _with_zones(rules, _partner_zones(network, tasks))
        rules = _with_zones(rules, _reach_zones(network.graph, rules))
    screening = screen(network, tasks, rules, clock)
    return Problem(network, demands, inventory, spectrum, tasks, rules, relaxed, screening, need)


def _left_to_do(task: Task) -> Demand:
    """The demand, or the one unprotected path that completes a half-lit unit."""
    if task.lit is None:
        return task.demand
    via = task.demand.via if task.lit.role == "backup" else ()
    return replace(task.demand, protection="none", via=via)


def _provable(task: Task) -> Demand:
    """The task under those rules that shortest paths can account for (docs/proofs.md)."""
    d = task.demand
    protection = "none" if task.lit else "link" if d.protection == "srlg" else d.protection
    via = d.via if d.protection == "none" else ()
    if (protection, via, None, None) == (d.protection, d.via, d.max_km, d.max_hops):
        return d
    return replace(d, protection=protection, via=via, max_km=None, max_hops=None)


def _partner_zones(network: Network, tasks: list[Task]) -> dict[int, Array]:
    halves = {number: task.lit for number, task in enumerate(tasks) if task.lit}
    whole = build_rules(network, [tasks[number].demand for number in halves])
    zones = {number: np.zeros(network.graph.arcs, np.bool_) for number in halves}
    for row, (number, lit) in enumerate(halves.items()):
        forbid(network.graph, whole, row, network.arcs_of(lit), zones[number])
    return zones


def _reach_zones(graph: Graph, rules: Rules) -> dict[int, Array]:
    """For each task with a limit, the arcs that lie on no route within it."""
    zones: dict[int, Array] = {}
    for lengths, limit, unlimited in (
        (graph.length, rules.max_km, np.inf),
        (np.ones(graph.channels), rules.max_hops, graph.nodes),
    ):
        limited = np.flatnonzero(limit < unlimited)
        ends = np.union1d(rules.source[limited], rules.target[limited])
        table = dict(zip(ends.tolist(), distances(graph, lengths, ends), strict=True))
        step = lengths[graph.channel]
        for task in limited.tolist():
            least = (
                table[rules.source[task]][graph.tail] + step + table[rules.target[task]][graph.head]
            )
            zones[task] = zones.get(task, False) | (least > limit[task] + 2 * KM_TOLERANCE)
    return zones


def _with_zones(rules: Rules, extra: dict[int, Array]) -> Rules:
    """The rules with more arcs banned for some tasks. Equal zones share a row."""
    rows, zone = (
        {row.tobytes(): i for i, row in reversed(list(enumerate(rules.banned)))},
        rules.zone.copy(),
    )
    banned = list(rules.banned)
    for task, arcs in extra.items():
        row = rules.banned[zone[task]] | arcs
        zone[task] = rows.setdefault(row.tobytes(), len(banned))
        if zone[task] == len(banned):
            banned.append(row)
    return rules._replace(zone=zone, banned=np.array(banned))


def _check_rules_kept(network: Network, demands: Demands, inventory: Inventory) -> None:
    """Refuse an existing lightpath that breaks the rules of the demand that it counts toward."""
    if not inventory.serving:
        return
    rules = build_rules(network, [demands.by_id[name] for name in inventory.serving])
    router, faults = Router(network.graph, rules, []), []
    for task, units in enumerate(inventory.serving.values()):
        for unit in units.values():
            partner = NO_ROUTE
            for p in unit:
                route, backup = network.arcs_of(p), p.role == "backup"
                name = f"existing lightpath {p.demand} unit {p.unit} ({p.role})"
                if not router.allows(task, backup, route):
                    cause = _broken_rule(network.topology, demands.by_id[p.demand], p)
                    faults.append(f"{name} {cause}")
                elif not router.allows(task, backup, route, partner):
                    faults.append(f"{name} shares a risk with the unit's other lightpath")
                partner = route
    if faults:
        raise InputError(*faults)


def _broken_rule(topology: Topology, demand: Demand, lightpath: Lightpath) -> str:
    """The wording for a lightpath that the rules have refused."""
    if demand.max_km is not None and (lightpath.km or 0) > demand.max_km:
        return f"is {lightpath.km:,g} km long, and its demand's limit is {demand.max_km:,g}"
    if demand.max_hops is not None and len(lightpath.links) > demand.max_hops:
        return f"has {len(lightpath.links)} hops, and its demand's limit is {demand.max_hops}"
    avoided = avoided_places(topology, demand)
    along = {Node: lightpath.path, Link: lightpath.links}
    if used := [place.id for place in avoided if place.id in along[type(place)]]:
        return f"uses {', '.join(used)}, which its demand avoids"
    return f"does not visit {', '.join(demand.via)} in order, as its demand requires"


def _check_memory(topology: Topology, demands: Demands) -> int:
    nodes, arcs = len(topology.nodes), 2 * len(topology.links)
    sources = len({d.source for d in demands.demands})
    ruled = sum(
        bool(d.protection != "none" or d.via or d.avoid or d.max_km or d.max_hops)
        for d in demands.demands
    )
    ends = [link.source for link in topology.links] + [link.target for link in topology.links]
    degree = int(np.unique(ends, return_counts=True)[1].max(initial=0))
    messages = (12 * arcs + 16 * nodes) * (sources + MOST_RULED * (ruled > 0))
    matching = 24 * (2 * degree + min(2 * degree**3, demands.units, sources * degree)) ** 2
    tables = 12 * nodes * min(nodes, 2 * len(demands.demands)) + 2 * arcs * ruled
    routes = 40 * min(nodes, 100) * len(demands.demands) + 2000 * demands.units
    if (need := messages + matching + tables + routes) > limits.SOLVER_BYTES:
        what = f"the solver's memory estimate, {need // limits.MIB:,} MiB,"
        raise InputError(limits.exceeded(what, limits.SOLVER_BYTES, "bytes"))
    return need
