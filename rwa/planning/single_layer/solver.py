"""One wavelength: the most edge-disjoint paths, shortest in total. This is the paper's problem."""

from dataclasses import replace

import numpy as np

from rwa.model import Layer, Plan, Settings
from rwa.planning import drafts
from rwa.planning.assembly import assemble, stage
from rwa.planning.bounding.claims import Claims
from rwa.planning.clock import Clock
from rwa.planning.inputs.problem import Problem
from rwa.planning.layers import Job
from rwa.planning.polish import polish
from rwa.planning.single_layer.run import LARGE, run_greedy, run_min_sum, schedule_for
from rwa.planning.single_layer.search import Search


def solve_single(
    problem: Problem, method: str, settings: Settings, seed: int, jobs: int, clock: Clock
) -> Plan:
    layers, legs = problem.spectrum.layers(np.ones(problem.graph.channels), 1), problem.new_legs()
    clock = clock.reserving(len(legs.task), problem.size)
    job = Job(problem, layers, legs, np.random.default_rng(seed), clock)
    schedule = schedule_for(problem, settings)
    tallies = (
        run_greedy(job, bool(settings.bounded))
        if method == "greedy"
        else run_min_sum(job, schedule)
    )
    legs = drafts.finished(job, []).legs
    by_messages = min(sum(tally.by_messages for tally in tallies), len(legs.placed))
    sweeps, converged = sum(t.sweeps for t in tallies), all(t.converged for t in tallies)
    record = Layer(1, by_messages, len(legs.placed) - by_messages, sweeps, converged and sweeps > 0)
    stages, refine = [stage("layers", problem, layers, legs)], settings.refine and method == "mp"
    blocked, large = bool((legs.layer < 0).any()), problem.size > LARGE
    claims = Claims(problem, clock.at_most(0.5 if refine and blocked and not large else 0))
    if refine:
        if blocked and (clock.timed or not large):
            legs = Search(job._replace(legs=legs), claims, schedule, seed).run(jobs)
        stages.append(stage("refinement", problem, layers, legs))
        legs = polish(job._replace(legs=legs, clock=clock.in_reserve()), effort=4.0)
        stages.append(stage("shortening", problem, layers, legs))
    plan = claims.certify(assemble(problem, layers, legs), legs)
    return replace(plan, layers=(record,), stages=tuple(stages))
