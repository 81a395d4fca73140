"""The stages of planning, in order: bound, layers, refinement, shortening, proof."""

from dataclasses import replace

import numpy as np

from rwa.model import Method, Plan, Settings
from rwa.planning import drafts
from rwa.planning.assembly import FULL, FULL_FOR_FIRST_FIT, assemble, stage
from rwa.planning.bounding.claims import Claims
from rwa.planning.campaign import Campaign
from rwa.planning.clock import Clock
from rwa.planning.first_fit import first_fit
from rwa.planning.inputs.problem import Problem
from rwa.planning.layers import Job
from rwa.planning.polish import polish


def solve(
    problem: Problem, method: Method, settings: Settings, seed: int, jobs: int, clock: Clock
) -> Plan:
    legs = problem.new_legs()
    clock = clock.reserving(len(legs.task), problem.size)
    claims = Claims(problem, clock)
    # The baselines take wavelengths in their natural order, as their users would.
    weights = (
        claims.wavelengths.prices + 0.01 if method == "mp" else np.zeros(problem.graph.channels)
    )
    layers = problem.spectrum.layers(weights, max(len(legs.task), 1))
    job = Job(problem, layers, legs, np.random.default_rng(seed), clock)
    if method == "mp":
        campaign = Campaign(job, claims, seed, settings.effort)
        draft = campaign.draft
    elif method == "greedy":
        draft = drafts.greedy(job, settings.effort)
    else:
        first_fit(job)
        draft = drafts.recorded(layers, legs, [])
    legs, stages = draft.legs, [stage("layers", problem, layers, draft.legs)]
    if method == "mp" and settings.refine:
        legs = campaign.refine(jobs)
        stages.append(stage("refinement", problem, layers, legs))
        legs = polish(job._replace(legs=legs, clock=clock.in_reserve()), settings.effort)
        layers.close_gaps(legs)
        stages.append(stage("shortening", problem, layers, legs))
    full = FULL_FOR_FIRST_FIT if method == "first-fit" else FULL
    plan = claims.certify(assemble(problem, layers, legs, full), legs)
    return replace(plan, layers=draft.layers, stages=tuple(stages))
