"""Seeded problems that mix every feature of the planner.

To add a feature, write a function that changes a problem, and list it in `FEATURES`.
"""

import random
from dataclasses import dataclass, field, replace
from itertools import islice

import client_features
import exact_routes as routing
import survival_features
from exact_program import with_true_totals
from random_problems import placed, random_problem, varied_problem

import rwa
from rwa import Demands, Equipment, Lightpath, Mode, Plan, Topology
from rwa.checking import existing_faults
from rwa.model import Service, Settings
from rwa.model.chains import chains_of, from_source, units_of

LARGER_EVERY = 4  # of so many seeds, one is too large for the exact solver
TINY = {"nodes": 4, "demands": 3}
LARGER = {"nodes": 9, "demands": 10}
ROUTES_TRIED = 12  # for a lit path
PLACES_TRIED = 4  # in the spectrum, for a lit unit


@dataclass(frozen=True)
class Problem:
    topology: Topology
    demands: Demands
    equipment: Equipment | None = None
    lit: tuple[Lightpath, ...] = ()
    options: dict = field(default_factory=dict)  # further keywords of `rwa.plan`
    tiny: bool = True  # whether the exact solver can take it
    turned: bool = False  # whether rwa is given the lit paths from their targets
    services: tuple[Service, ...] = ()  # that ride the lit trunks

    @property
    def has_lit_trunks(self):
        return any(one.trunk for one in self.lit)

    @property
    def groomed(self):
        return self.options.get("grooming", self.demands.has_clients or self.has_lit_trunks)

    @property
    def equipped(self):
        """With the one mode that stands in, where clients or trunks have no equipment."""
        if self.equipment or not (self.groomed or self.demands.has_clients):
            return self
        ghz = 50.0
        if self.topology.grid == "flexible":
            ghz = 12.5 * max(demand.slots for demand in self.demands.demands)
        nodes = tuple(replace(node, regenerate=False) for node in self.topology.nodes)
        equipment = Equipment((Mode("100G", routing.LINE_RATE_GBPS, ghz),))
        return replace(self, topology=replace(self.topology, nodes=nodes), equipment=equipment)

    @property
    def files(self):
        """The keywords that `rwa.plan` and `rwa.verify` share."""
        lit = self.lit
        if self.turned:
            paths = (path for unit in units_of(lit).values() for path in chains_of(unit).values())
            lit = tuple(one for path in paths for one in from_source(path, path[0].path[0]))
        if self.has_lit_trunks:
            lit = self._groomed_plan(lit)
        return {"existing": lit, "equipment": self.equipment}

    def plan(self):
        return rwa.plan(self.topology, self.demands, jobs=1, **self.files, **self.options)

    def once_lit(self, plan):
        """The same problem, with a plan as its inventory."""
        lit = plan.lightpaths + plan.unlisted
        services = plan.services + plan.unlisted_services
        return replace(self, lit=lit, services=services, turned=False)

    def _groomed_plan(self, lit):
        equipment = self.equipped.equipment
        plan = Plan(
            self.demands.direction,
            None,
            tuple(one for one in lit if one.trunk),
            unlisted=tuple(one for one in lit if not one.trunk),
            settings=Settings(grooming=True),
            modes=equipment.modes,
            grid=self.topology.grid,
            services=self.services,
        )
        return with_true_totals(plan, self.demands, equipment)


def mixed_problem(seed, features=None):
    """With `FEATURES` it may have clients, trunks, restoration, diversity and pins.

    The default is `LIGHTPATH_FEATURES`.
    """
    pick = random.Random(f"mixed {seed}")
    tiny = seed % LARGER_EVERY > 0
    size = TINY if tiny else LARGER
    equipped = pick.random() < 0.5
    flexible = pick.random() < 0.5
    if equipped or flexible:
        topology, demands, _, equipment = varied_problem(
            seed, equipped, flexible, lit=False, **size
        )
    else:
        topology, demands, _ = random_problem(seed, lit=False, **size)
        equipment = None
    problem = Problem(topology, demands, equipment, tiny=tiny)
    for feature, chance in (features or LIGHTPATH_FEATURES).items():
        if pick.random() < chance:
            problem = feature(problem, pick)
    return problem


def _with_links(problem, links):
    return replace(problem, topology=replace(problem.topology, links=tuple(links)))


def _with_demands(problem, demands):
    return replace(problem, demands=replace(problem.demands, demands=tuple(demands)))


def _with_lit(problem, lit):
    return replace(problem, lit=tuple(lit))


def a_ring(problem, pick):
    """Links that give most demands a second route."""
    topology = problem.topology
    names = [node.id for node in topology.nodes]
    joined = {frozenset((link.source, link.target)) for link in topology.links}
    added = [
        replace(pick.choice(topology.links), id=f"ring{source}", source=source, target=target)
        for source, target in zip(names, names[1:] + names[:1], strict=True)
        if topology.links and frozenset((source, target)) not in joined
    ]
    return _with_links(problem, [*topology.links, *added])


def fewer_rules(problem, pick):
    """Most demands then have a route, and compete for spectrum."""
    free = {"via": (), "avoid": (), "max_km": None, "max_hops": None}
    return _with_demands(problem, (replace(d, **free) for d in problem.demands.demands))


def short_capacity(problem, pick):
    low, high = (3, 9) if problem.topology.grid == "flexible" else (1, 3)
    links = problem.topology.links
    return _with_links(problem, (replace(k, capacity=pick.randint(low, high)) for k in links))


def several_fibres(problem, pick):
    links = problem.topology.links
    return _with_links(problem, (replace(k, fibres=pick.choice([1, 2, 2, 3])) for k in links))


def priorities(problem, pick):
    demands = problem.demands.demands
    return _with_demands(problem, (replace(d, priority=pick.randint(0, 2)) for d in demands))


def protection(problem, pick):
    kinds = "none", "link", "link", "node", "srlg"
    demands = problem.demands.demands
    return _with_demands(problem, (replace(d, protection=pick.choice(kinds)) for d in demands))


def long_decimals(problem, pick):
    if not problem.equipment:
        return problem
    modes = (replace(m, cost=m.cost * pick.choice([1, 100]) / 3) for m in problem.equipment.modes)
    return replace(problem, equipment=replace(problem.equipment, modes=tuple(modes)))


def lit_units(problem, pick):
    """Whole units and halves anywhere in the spectrum. Some are more than their demand needs."""
    demands = problem.demands.demands
    for demand in (*demands, replace(pick.choice(demands), id="gone")):
        numbers = range(1, demand.count + 2)
        for number in pick.sample(numbers, min(pick.choice([0, 1, 1, 2, 3]), len(numbers))):
            unit = random_unit(problem, demand, number, pick)
            for _ in range(PLACES_TRIED):
                lit = [*problem.lit, *(placed(problem.topology, one, pick) for one in unit)]
                if not existing_faults(problem.topology, problem.demands.direction, lit):
                    problem = _with_lit(problem, lit)
                    break
    return problem


def random_unit(problem, demand, number, pick):
    """The lightpaths of a unit that keeps to its demand's rules; none if none was found."""
    roles = ["working"]
    if demand.protection != "none":
        roles = pick.choice([["working"], ["working"], ["backup"], ["working", "backup"]])
    carries = pick.choice([1, 1, 2, 3]) if problem.equipment else 1
    unit, risks = [], set()
    for role in roles:
        routes = islice(routing.allowed_paths(problem.topology, demand, role), ROUTES_TRIED)
        routes = [route for route in routes if not risks & routing.risks(demand, *route)]
        route = pick.choice(routes) if routes else None
        gbps = carries * routing.request_gbps(demand)
        chains = route and routing.chains(problem.topology, route, problem.equipment, gbps)
        if not chains:
            return []
        risks = routing.risks(demand, *route)
        chain = min(pick.choices(chains, k=2), key=len)
        for segment, (nodes, links, mode) in enumerate(chain, 1):
            slots = None
            if problem.topology.grid == "flexible":
                slots = routing.width(problem.topology, demand, mode) + pick.choice([0, 0, 0, 1])
            names = tuple(link.id for link in links)
            one = Lightpath(demand.id, number, role, 1, nodes, names, slots=slots)
            unit.append(replace(one, segment=segment, mode=mode and mode.id, carries=carries))
    return unit


def unstated_modes(problem, pick):
    lit = (replace(one, mode=None) if pick.random() < 0.7 else one for one in problem.lit)
    return _with_lit(problem, lit)


def modes_that_cannot_be(problem, pick):
    """One lit unit states no mode, and more requests than any mode holds."""
    if not (problem.equipment and problem.lit):
        return problem
    chosen = pick.choice(problem.lit)
    lit = (
        replace(one, mode=None, carries=5)
        if (one.demand, one.unit) == (chosen.demand, chosen.unit)
        else one
        for one in problem.lit
    )
    return _with_lit(problem, lit)


def unstated_fibres(problem, pick):
    lit = (replace(one, fibres=()) if pick.random() < 0.5 else one for one in problem.lit)
    return _with_lit(problem, lit)


def lit_from_the_target(problem, _):
    return replace(problem, turned=problem.demands.direction == "duplex")


def demands_cut_back(problem, pick):
    """Since the inventory was lit, some demands have shrunk or given up their protection."""
    changes = [{}, {"count": 1}, {"protection": "none"}]
    demands = problem.demands.demands
    return _with_demands(problem, (replace(d, **pick.choice(changes)) for d in demands))


def pins(problem, pick):
    """Some lit lightpaths may not move, and now and then none may."""
    share = pick.choice([0.2, 0.2, 0.5, 1])
    return _with_lit(problem, (replace(one, pinned=pick.random() < share) for one in problem.lit))


def method_and_effort(problem, pick):
    options = {
        "method": pick.choice(["mp", "mp", "mp", "greedy", "first-fit"]),
        "effort": pick.choice([0, 0.002, 0.002, 0.01, 0.01, 0.01, 0.03, 0.1]),
        "refine": pick.random() < 0.85,
        "seed": pick.randint(0, 3),
    }
    return replace(problem, options=problem.options | options)


# Each with its chance, in the order in which they apply. What is lit must fit what comes before.
LIGHTPATH_FEATURES = {
    a_ring: 0.6,
    fewer_rules: 0.4,
    short_capacity: 0.4,
    several_fibres: 0.3,
    priorities: 0.3,
    protection: 0.3,
    long_decimals: 0.15,
    lit_units: 0.6,
    unstated_modes: 0.35,
    modes_that_cannot_be: 0.1,
    unstated_fibres: 0.5,
    lit_from_the_target: 0.2,
    demands_cut_back: 0.15,
    method_and_effort: 1,
}
FEATURES = LIGHTPATH_FEATURES | {
    client_features.clients: 0.3,
    client_features.grooming_turned_off: 0.2,
    client_features.grooming_turned_on: 0.03,
    client_features.switches: 0.7,
    client_features.lit_trunks: 0.4,
    survival_features.restoration: 0.25,
    survival_features.diversity: 0.2,
    pins: 0.3,
}
