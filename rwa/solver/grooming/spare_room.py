"""Giving blocked clients the room that is left on the trunks, once those have their restoration."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from rwa.model import Lightpath, Plan
from rwa.model.failures import restored_lightpaths
from rwa.model.trunks import trunks_of
from rwa.solver.budget import Budget
from rwa.solver.grooming.assembly import new_services
from rwa.solver.grooming.choices import Choices, Grooming
from rwa.solver.grooming.corridors import capacity_of, corridor_of
from rwa.solver.grooming.problem import GroomingProblem, lit_load
from rwa.solver.grooming.search import filled
from rwa.solver.params import GroomingParams


def with_spare_room_filled(
    problem: GroomingProblem, plan: Plan, params: GroomingParams, budget: Budget
) -> Plan:
    """Only for clients with neither restoration nor diversity, which ask nothing new of a trunk."""
    waiting = replace(problem, services=plan.services, withheld=problem.asking_to_survive)
    if not waiting.groups:
        return plan
    restored: dict[str, list[Lightpath]] = defaultdict(list)  # by trunk
    for lightpath in restored_lightpaths(plan):
        restored[lightpath.demand].append(lightpath)
    corridors = []
    for trunk in trunks_of(plan).values():
        in_every_state = replace(trunk, lightpaths=(*trunk.lightpaths, *restored[trunk.id]))
        room = capacity_of(problem.optics, in_every_state) - lit_load(trunk)
        if room > 0:
            corridors.append(corridor_of(problem.numbering, trunk, room, cost=0.0))
    choices = Choices(
        problem.numbering, waiting.groups, corridors, problem.switches, problem.switch_cost
    )
    grooming = filled(Grooming(choices, [], []), params, np.random.default_rng(0), budget)
    placed = (grooming.corridor(trunk).placed for trunk in range(len(grooming.trunks)))
    names = [trunk.id for trunk in placed if trunk]
    return replace(plan, services=(*plan.services, *new_services(problem, grooming, names)))
