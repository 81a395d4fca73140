"""One wavelength: the most edge-disjoint paths, shortest in total. This is the paper's problem."""

from dataclasses import replace

import numpy as np

from rwa.edp.layer import Offer, Tally
from rwa.edp.minsum import Schedule
from rwa.kernels.jit import Array
from rwa.model import Plan, Settings
from rwa.planning import drafts
from rwa.planning.assembly import assemble, stage
from rwa.planning.clock import Clock
from rwa.planning.layers import Job, LayerLoop
from rwa.planning.problem import Problem

RATE = 1e-5
REWARD = 3.0


def solve_single(
    problem: Problem, method: str, settings: Settings, seed: int, jobs: int, clock: Clock
) -> Plan:
    layers = problem.spectrum.layers(np.ones(problem.graph.channels), 1)
    job = Job(problem, layers, problem.new_legs(), np.random.default_rng(seed), clock)
    tally = run_once(job, Schedule(RATE), REWARD)
    draft = drafts.finished(job, [{0: tally}])
    return replace(
        assemble(problem, layers, draft.legs),
        layers=draft.layers,
        stages=(stage("layers", problem, layers, draft.legs),),
    )


def prices(problem: Problem) -> Array:
    length = problem.graph.length
    return length / (length.mean() or 1.0) + 1e-3


def run_once(job: Job, schedule: Schedule, reward: float) -> Tally:
    problem = job.problem
    price, loop = prices(problem), LayerLoop(job, np.arange(len(job.legs.task)))
    leg, arc = job.legs.steps(np.arange(len(job.legs.task)))
    distance = np.bincount(leg, price[problem.graph.channel[arc]])[
        loop.backlog.legs[loop.backlog.next]
    ]
    for _ in loop:
        batches = np.argsort(distance, kind="stable")
        loop.builder.pass_messages(
            Offer(price, batches, np.full(len(batches), reward * distance.max())), schedule
        )
        loop.builder.fill(price, batches)
    return loop.builder.tally
