"""One run for a single wavelength, by min-sum or by the multi-start greedy."""

import numpy as np

from rwa.edp.layer import Offer, Tally
from rwa.edp.minsum import Schedule
from rwa.kernels.jit import Array
from rwa.model import Settings
from rwa.planning import drafts
from rwa.planning.inputs.problem import Problem
from rwa.planning.layers import Job, LayerLoop, hop_limit

RATE, SWEEPS = 2e-6, 900  # of cumulative reinforcement, unless the graph is too large for them
REWARD = 4.0  # for a path, in lengths of the longest request
GREEDY_STARTS = 100
SIZE_SWEEPS = 1.5e10  # a run makes no more sweeps than this over `Problem.size`
LARGE = 3e6  # past this size there are no bounds, and by default no search


def schedule_for(problem: Problem, settings: Settings) -> Schedule:
    sweeps = int(np.clip(SIZE_SWEEPS / max(problem.size, 1), 100, SWEEPS))
    if settings.reinforcement is None:
        return Schedule(RATE * (SWEEPS / sweeps) ** 2, most_sweeps=sweeps)
    noise = 0.01 if settings.reinforcement else 1e-3
    return Schedule(settings.reinforcement, bool(settings.cumulative), sweeps, noise=noise)


def _prices(problem: Problem) -> Array:
    length = problem.graph.length
    return length / (length.mean() or 1.0) + 1e-4 if len(length) else length


def run_greedy(job: Job, bounded: bool) -> list[Tally]:
    problem, clock = job.problem, job.clock
    price = np.ones(problem.graph.channels) if bounded else _prices(problem)
    limit, starts = (
        hop_limit(problem) if bounded else np.inf,
        10**9 if clock.timed else GREEDY_STARTS,
    )

    def carry_on(done: int) -> bool:
        clock.progress("greedy", done, max(done, GREEDY_STARTS))
        return clock.running()

    for tasks in drafts.tiers(problem):
        for _ in (loop := LayerLoop(job, problem.waiting(job.legs, tasks))):
            loop.builder.fill_best_of(starts, price, limit, carry_on)
        job.legs.drop_halves()
    return []


def run_min_sum(job: Job, schedule: Schedule, reward: float = REWARD) -> list[Tally]:
    """One run and its fill for the waiting legs; or one for each priority, and each fibre."""
    problem, legs, price, tallies = job.problem, job.legs, _prices(job.problem), []
    task, arc = problem.screening.routes.steps(np.arange(len(problem.tasks)))
    distance = np.bincount(task, price[problem.graph.channel[arc]], len(problem.tasks))
    # On a tree plain min-sum is exact, given a reward that no saving in length can outweigh.
    exact = not schedule.rate and problem.graph.arcs < 2 * problem.graph.nodes
    reward = price.sum() + 1 if exact else reward * distance.max(initial=1)

    def carry_on(sweeps: int) -> bool:
        job.clock.progress("message passing", sweeps, schedule.most_sweeps)
        return job.clock.running()

    for tasks in drafts.tiers(problem):
        loop = LayerLoop(job._replace(clock=job.clock.silenced()), problem.waiting(legs, tasks))
        builder, backlog = loop.builder, loop.backlog
        for _ in loop:
            batches = np.argsort(distance[backlog.task], kind="stable")
            while len(open_ := builder.connected(batches)):
                offer = Offer(price, open_, backlog.waiting[open_], np.full(len(open_), reward))
                if (
                    not builder.pass_messages(offer, schedule, carry_on)
                    or problem.spectrum.fibres.max() == 1
                ):
                    break
            builder.fill(price, batches)
            tallies.append(builder.tally)
        legs.drop_halves()
    return tallies
