"""The last stage: short routes, once the counts are settled."""

import numpy as np

from rwa.planning.inputs.screening import tie_broken_lengths
from rwa.planning.layers import Job
from rwa.planning.top_up import top_up_by_priority
from rwa.routing.legs import UNPLACED, Legs
from rwa.search.ejection import Ejection, new_terms
from rwa.search.shortening import shorten

WORK_A_LEG = 30_000
LEAST_WORK, MOST_WORK = 500_000, 200_000_000
SLICES = 20
LONGEST = 6000  # the longest shortest route, in the search's 16-bit units
TOLL = 2.0  # the highest toll, in mean links


def polish(job: Job, effort: float) -> Legs:
    """Trade places for a shorter total, and leave no lightpath with a shorter free route."""
    legs = _straighten(job)
    work = effort * np.clip(WORK_A_LEG * len(legs.task), LEAST_WORK, MOST_WORK)
    if len(legs.placed) and work and job.clock.running():
        legs = _trade(job._replace(legs=legs, clock=job.clock.at_most(0.4)), work)
        legs = _straighten(job._replace(legs=legs))
    return legs


def _trade(job: Job, work: float) -> Legs:
    problem, legs = job.problem, job.legs
    graph, first = problem.graph, problem.screening.routes
    price, lanes = tie_broken_lengths(graph), job.layers.in_use(legs)
    task, arc = first.steps(np.flatnonzero(problem.count))
    price *= LONGEST / np.bincount(task, price[graph.channel[arc]]).max()
    toll = np.full(len(problem.tasks), min(TOLL * price.mean(), LONGEST))
    terms = new_terms(graph, problem.rules, price, toll, first, jitter=0)
    free, worth = job.layers.free(lanes), legs.layer >= 0
    search = Ejection(graph, problem.rules, legs, lanes, free, worth, terms, job.rng)
    idle = 0
    for done in range(SLICES):
        job.clock.progress("shortening", done, SLICES)
        idle = 0 if search.shorten(work // SLICES) else idle + 1
        if idle == 4 or not job.clock.running():
            break
    return search.result()


def _straighten(job: Job) -> Legs:
    """Take free shorter routes, and serve what that makes room for, until nothing changes."""
    problem, layers, legs = job.problem, job.layers, job.legs.copy()
    while job.clock.running():
        used = layers.in_use(legs)
        free = layers.room(problem.graph, legs, used)
        rows = np.where(legs.layer >= 0, np.searchsorted(used, legs.layer), UNPLACED).astype(
            np.int32
        )
        shorten(problem.new_router(), legs._replace(layer=rows), free, job.clock.running)
        legs.layer[rows >= 0] = used[rows[rows >= 0]]
        fuller = top_up_by_priority(job._replace(legs=legs))
        if fuller is legs:
            break
        legs = fuller
    return legs
