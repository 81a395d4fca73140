"""Tiny seeded problems in which restoration, diversity and short spectrum often matter.

Every link has a capacity, so the exact solver searches all the spectrum that there is.
"""

import random
from dataclasses import replace
from itertools import pairwise

import exact
from exact_plans import AllPlans
from groomed_problems import COST_DECIMALS, equipment, exact_plans, groomed_problem, route_rules
from mixed_problems import Problem, lit_units, priorities
from survival_features import diversity, restoration

from rwa import Demand, Demands, Link, Node, Topology

ALL_BUT_LENGTH = slice(-1)  # of the aims
BLOCKED_AND_COST = slice(-2)
SURVIVING_EVERY = 4  # of so many groomed problems, one has restoration or diversity
CAPACITIES = {"fixed": (1, 2, 3, 4, 6, 6), "flexible": (4, 6, 8, 10, 12)}


def restored_problem(seed):
    """With restoration, and sometimes diversity."""
    return _problem(f"restored {seed}", {restoration: 1, diversity: 0.25})


def diverse_problem(seed):
    """With diversity, and sometimes restoration."""
    return _problem(f"diverse {seed}", {restoration: 0.2, diversity: 1})


def restored_groomed_problem(seed):
    """A groomed problem with restoration, diversity or both."""
    pick = random.Random(f"restored groomed {seed}")
    problem = groomed_problem(seed)
    for feature in pick.choice(
        [[restoration], [restoration], [diversity], [restoration, diversity]]
    ):
        problem = feature(problem, pick)
    return problem


def any_groomed_problem(seed):
    return restored_groomed_problem(seed) if seed % SURVIVING_EVERY == 0 else groomed_problem(seed)


def _problem(name, last_features):
    pick = random.Random(name)
    topology = tiny_topology(pick)
    problem = Problem(topology, _demands(topology, pick))
    for feature, chance in (FEATURES | last_features).items():
        if pick.random() < chance:
            problem = feature(problem, pick)
    return problem


def tiny_topology(pick, capacities=CAPACITIES):
    """A ring with up to two chords. Now and then the ring is open."""
    names = "ABCDE"[: pick.choice([4, 4, 5])]
    pairs = list(pairwise(names))
    if pick.random() < 0.9:
        pairs.append((names[-1], names[0]))
    pairs += (pick.sample(names, 2) for _ in range(pick.choice([0, 1, 1, 2])))
    grid = pick.choice(["fixed", "fixed", "flexible"])
    capacity = pick.choice(capacities[grid])
    links = (
        Link(
            f"L{number}",
            *pair,
            km=float(pick.randint(1, 5)),
            capacity=capacity,
            fibres=2 if pick.random() < 0.12 else 1,
            srlg=(pick.choice(["duct", "bridge"]),) if pick.random() < 0.4 else (),
            reserved=((1, 1),) if pick.random() < 0.05 else (),
        )
        for number, pair in enumerate(pairs, 1)
    )
    nodes = (Node(n, transit=pick.random() < 0.97, regenerate=pick.random() < 0.8) for n in names)
    return Topology(tuple(nodes), tuple(links), grid=grid)


def _demands(topology, pick):
    names = list(topology.node_by_id)
    demands = (
        Demand(f"S{number}", *pick.sample(names, 2), count=pick.choice([1, 1, 2, 3]))
        for number in range(1, pick.randint(2, 4) + 1)
    )
    return Demands(tuple(demands), pick.choice(["duplex", "duplex", "simplex"]))


def widths(problem, pick):
    if problem.equipment or problem.topology.grid == "fixed":
        return problem
    demands = tuple(replace(d, slots=pick.randint(1, 3)) for d in problem.demands.demands)
    return replace(problem, demands=replace(problem.demands, demands=demands))


def one_protected(problem, pick):
    first, *others = problem.demands.demands
    demands = replace(first, protection=pick.choice(["link", "node", "srlg"])), *others
    return replace(problem, demands=replace(problem.demands, demands=demands))


# Each with its chance, in the order in which they apply.
FEATURES = {
    equipment: 0.45,
    widths: 1,
    one_protected: 0.25,
    route_rules: 0.3,
    priorities: 0.3,
    lit_units: 0.25,
}


def best_plan(problem, aims=ALL_BUT_LENGTH):
    if problem.groomed:
        return exact.best_plan(exact_plans(problem), aims)
    spectrum = max(link.capacity for link in problem.topology.links)
    given = problem.topology, problem.demands, problem.lit
    return exact.best_plan(AllPlans(*given, spectrum, problem.equipment), aims)


def achieved(problem, plan, aims=ALL_BUT_LENGTH):
    """The requests blocked at each priority from the highest, any cost, and the spectrum."""
    figures = exact.achieved(problem.topology, problem.demands, plan)[aims]
    return tuple(round(figure, COST_DECIMALS) for figure in figures)
