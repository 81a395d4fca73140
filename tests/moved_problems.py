"""Tiny seeded lit networks in which moves usually matter, and the best that moves can do there."""

import random
from collections import Counter
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import restored_problems
from exact_moves import MoveRules, MoveSearch
from groomed_problems import equipment, route_rules
from mixed_problems import Problem, pins, priorities, random_unit
from random_problems import placed
from restored_problems import BLOCKED_AND_COST, one_protected, widths
from survival_features import diversity, keeps_apart

import rwa
from rwa import Demand, Demands, Plan

CAPACITIES = {"fixed": (3, 3, 4), "flexible": (6, 7, 8)}
FEWEST_LIT = 4
MOST_LIT = 7
DEFRAGMENTING_LIMITS = None, 2, None, 3  # on the moves, taken in turn by the seeds
ADMITTING_LIMITS = 1, 2, 2, 3
TRIES = 40  # to light one more unit
UNLISTED = "gone"  # the name of lit lightpaths that serve no demand

# Each with its chance, in the order in which they apply.
FEATURES = {equipment: 0.3, widths: 1, one_protected: 0.25, route_rules: 0.3, diversity: 0.25}


def fragmented_problem(seed):
    """Every request is lit. It is drawn until the same lightpaths could fit in less spectrum."""
    pick = random.Random(f"fragmented {seed}")
    while True:
        problem = _lit_problem(pick)
        highest = max(one.spectrum[-1] for one in problem.lit if one.demand != UNLISTED)
        if MoveSearch(problem).can_end_at(highest - 1):
            return problem


def crowded_problem(seed):
    """With further requests. It is drawn until a fresh plan serves more than any with no moves."""
    pick = random.Random(f"crowded {seed}")
    while True:
        problem = _with_new_requests(_lit_problem(pick), pick)
        ranked = _with_lit_demands_first(problem)
        _, blocked, *_ = _least_blocked_and_cost(ranked)
        if blocked and _least_blocked_and_cost(_fresh(ranked))[:2] < (0, blocked):
            return priorities(problem, pick) if pick.random() < 0.3 else problem


def _lit_problem(pick):
    """Every request is lit, anywhere in the spectrum and on any allowed route."""
    while True:
        problem = _with_all_lit(_unlit_problem(pick), pick)
        if len(problem.lit) >= FEWEST_LIT and problem.demands.demands:
            return pins(problem, pick) if pick.random() < 0.25 else problem


def _unlit_problem(pick):
    topology = restored_problems.tiny_topology(pick, CAPACITIES)
    demands = (_demand(f"S{number}", topology, pick) for number in range(1, MOST_LIT))
    problem = Problem(topology, Demands(tuple(demands), pick.choice(3 * ["duplex"] + ["simplex"])))
    for feature, chance in FEATURES.items():
        if pick.random() < chance:
            problem = feature(problem, pick)
    return problem


def _demand(name, topology, pick):
    return Demand(name, *pick.sample(list(topology.node_by_id), 2))


def _with_all_lit(problem, pick):
    """Light units at random, and then keep just the requests that they carry."""
    demands = list(problem.demands.demands)
    if pick.random() < 0.25:
        demands.insert(1, replace(demands[-1], id=UNLISTED, diverse_from=()))
    wanted = pick.randint(FEWEST_LIT, MOST_LIT)
    carried = Counter()
    for demand in (*demands, *pick.choices(demands, k=TRIES)):
        number = len({one.unit for one in problem.lit if one.demand == demand.id}) + 1
        unit = random_unit(problem, demand, number, pick)
        is_whole = len({one.role for one in unit}) == (1 if demand.protection == "none" else 2)
        if is_whole and len(problem.lit) + len(unit) <= wanted:
            grown = _with_unit(problem, unit, pick)
            if grown:
                problem = grown
                carried[demand.id] += unit[0].carries
    lit_demands = (
        replace(d, count=carried[d.id], diverse_from=tuple(filter(carried.get, d.diverse_from)))
        for d in problem.demands.demands
        if carried[d.id]
    )
    return replace(problem, demands=replace(problem.demands, demands=tuple(lit_demands)))


def _with_unit(problem, unit, pick):
    """The problem with this unit lit somewhere; None if no room was found."""
    rules = MoveRules(problem)
    for _ in range(TRIES):
        lit = (*problem.lit, *(placed(problem.topology, one, pick) for one in unit))
        if rules.fit(lit):
            grown = replace(problem, lit=lit)
            return grown if keeps_apart(grown) else None
    return None


def _with_new_requests(problem, pick):
    new = []
    for number in range(pick.randint(1, 2)):
        demand = _demand(f"N{number + 1}", problem.topology, pick)
        is_wide = problem.topology.grid == "flexible" and not problem.equipment
        slots = pick.randint(1, 3) if is_wide else 1
        new.append(replace(demand, count=pick.randint(1, 3), slots=slots))
    demands = replace(problem.demands, demands=(*problem.demands.demands, *new))
    return replace(problem, demands=demands)


def _with_lit_demands_first(problem):
    """A fresh plan must then serve them all, as moves must."""
    lit = {one.demand for one in problem.lit}
    ranked = (replace(d, priority=int(d.id in lit)) for d in problem.demands.demands)
    return replace(problem, demands=replace(problem.demands, demands=tuple(ranked)))


def _fresh(problem):
    """With only the unlisted lightpaths still lit. No moves can do better than its best plan."""
    return replace(problem, lit=tuple(p for p in problem.lit if p.demand == UNLISTED))


class Outcome(NamedTuple):
    """The plan that rwa makes, with its figures and the best that there are."""

    problem: Problem
    plan: Plan
    achieved: tuple
    best: tuple


def defragmented(seed):
    """The figures are the highest wavelength or slot, and then the moves."""
    problem = fragmented_problem(seed)
    max_moves = DEFRAGMENTING_LIMITS[seed % len(DEFRAGMENTING_LIMITS)]
    plan = rwa.defragment(problem.topology, problem.demands, **problem.files, max_moves=max_moves)
    achieved = max(one.spectrum[-1] for one in plan.lightpaths), len(plan.moves)
    return Outcome(problem, plan, achieved, best_highest_and_moves(problem, max_moves))


def admitted(seed):
    """The figures are the blocking of each priority from the highest, any cost, and the moves."""
    problem = crowded_problem(seed)
    max_moves = ADMITTING_LIMITS[seed % len(ADMITTING_LIMITS)]
    plan = replace(problem, options={"max_moves": max_moves}).plan()
    achieved = *restored_problems.achieved(problem, plan, BLOCKED_AND_COST), len(plan.moves)
    return Outcome(problem, plan, achieved, best_blocked_cost_and_moves(problem, max_moves))


def best_highest_and_moves(problem, max_moves=None):
    """The search stops early only at a state that no arrangement at all could beat."""
    search = MoveSearch(problem)
    floor = next(highest for highest in count(1) if search.can_end_at(highest))
    best = None
    for state, moves in search.states(max_moves):
        figures = search.highest(state), moves
        best = min(best or figures, figures)
        if best[0] == floor:
            break
    return best


def best_blocked_cost_and_moves(problem, max_moves):
    """The new requests are planned exactly in every state that so many moves can reach."""
    search = MoveSearch(problem)
    floor = _least_blocked_and_cost(_fresh(problem))
    best = None
    for state, moves in search.states(max_moves):
        figures = *_least_blocked_and_cost(replace(problem, lit=search.lightpaths(state))), moves
        best = min(best or figures, figures)
        if best[:-1] == floor:
            break
    return best


def _least_blocked_and_cost(problem):
    best = restored_problems.best_plan(problem, BLOCKED_AND_COST)
    return restored_problems.achieved(problem, best, BLOCKED_AND_COST)
