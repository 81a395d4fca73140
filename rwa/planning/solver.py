"""The stages of planning, in order: bound, layers, refinement, shortening, proof."""

from dataclasses import replace

import numpy as np

from rwa.model import Method, Plan, Settings
from rwa.planning import drafts
from rwa.planning.assembly import assemble, stage
from rwa.planning.claims import Claims
from rwa.planning.clock import Clock
from rwa.planning.first_fit import first_fit
from rwa.planning.layers import Job, Recipe
from rwa.planning.problem import Problem
from rwa.planning.refinement import Refiner, Style
from rwa.planning.top_up import top_up_by_priority
from rwa.routing.legs import UNPLACED, Legs
from rwa.search.shortening import shorten


def solve(
    problem: Problem, method: Method, settings: Settings, seed: int, jobs: int, clock: Clock
) -> Plan:
    claims, legs = Claims(problem, clock), problem.new_legs()
    weights = (
        claims.wavelengths.prices + 0.01 if method == "mp" else np.zeros(problem.graph.channels)
    )
    layers = problem.spectrum.layers(weights, max(len(legs.task), 1))
    job = Job(problem, layers, legs, np.random.default_rng(seed), clock)
    if method == "first-fit":
        first_fit(job)
        draft = drafts.recorded(layers, legs, [])
    elif method == "greedy":
        draft = drafts.greedy(job)
    elif claims.wavelengths.short:
        draft = drafts.most_requests(job, Recipe())
    else:
        draft = drafts.fewest_wavelengths(job, Recipe(), claims.wavelengths.value)
    legs = draft.legs
    stages = [stage("layers", problem, layers, legs)]
    if method == "mp" and settings.refine:
        refiner = Refiner(claims, Style())
        work = settings.effort * min(1e9, 2e5 * len(legs.task))
        for share in (0.1, 0.9):
            legs = refiner.serve(job._replace(legs=legs), work * share)
            legs = top_up_by_priority(job._replace(legs=legs))
            legs = refiner.compact(job._replace(legs=legs), work * share)
            claims.tighten(legs, layers, clock)
        stages.append(stage("refinement", problem, layers, legs))
        legs = shortened(job._replace(legs=legs))
        layers.close_gaps(legs)
        stages.append(stage("shortening", problem, layers, legs))
    plan = claims.certify(assemble(problem, layers, legs), legs)
    return replace(plan, layers=draft.layers, stages=tuple(stages))


def shortened(job: Job) -> Legs:
    """Shorten routes, and serve whatever that makes room for, until neither changes anything."""
    problem, layers, legs = job.problem, job.layers, job.legs.copy()
    while True:
        used = layers.in_use(legs)
        free = layers.room(problem.graph, legs, used)
        rows = np.where(legs.layer >= 0, np.searchsorted(used, legs.layer), UNPLACED).astype(
            np.int32
        )
        shorten(problem.new_router(), legs._replace(layer=rows), free, lambda: True)
        legs.layer[rows >= 0] = used[rows[rows >= 0]]
        fuller = top_up_by_priority(job._replace(legs=legs))
        if fuller is legs:
            return legs
        legs = fuller
