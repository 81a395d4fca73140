"""Serving whatever still fits in the gaps, and letting no unit keep out one of higher priority."""

from collections.abc import Callable

import numpy as np

from rwa.kernels.jit import Array
from rwa.planning.inputs.screening import tie_broken_lengths
from rwa.planning.layers import Job, LayerLoop
from rwa.routing.legs import UNPLACED, Legs
from rwa.routing.router import Query

BRANCHES = 60  # of the search for one unit's routes


def top_up(job: Job, tasks: Array) -> None:
    """Place each waiting unit of the tasks in a mask that has a free route, shortest first."""
    problem, legs = job.problem, job.legs
    legs.drop_halves()
    intricate = problem.rules.intricate
    if len(waiting := problem.waiting(legs, tasks & ~intricate)):
        loop, hops = LayerLoop(job, waiting), np.ones(problem.graph.channels)
        order = np.argsort(problem.screening.routes.hops[loop.backlog.task, 0], kind="stable")
        for _ in loop:
            loop.builder.fill(hops, order)
    if len(waiting := problem.waiting(legs, tasks & intricate)):
        _place_exactly(job, waiting[legs.leads[waiting]])


def _place_exactly(job: Job, units: Array) -> None:
    graph, layers, legs, router = job.problem.graph, job.layers, job.legs, job.problem.new_router()
    price, hopeless = tie_broken_lengths(graph), set()
    used = layers.in_use(legs)
    rows = np.concatenate([used, layers.spare(used, 2)])
    free = layers.room(graph, legs, rows)
    for unit in units.tolist():
        if (task := int(legs.task[unit])) in hopeless:
            continue
        branches = BRANCHES if job.clock.running() else 2
        paths = router.search(Query(task, price, free[: len(used)]), branches)
        if not paths and len(rows) > len(used):
            paths = router.search(Query(task, price, free), branches)
        if not paths or any(len(path.arcs) > legs.arcs.shape[1] for path in paths):
            hopeless.add(task)
            continue
        for leg, path in enumerate(paths, unit):
            legs.put(leg, rows[path.row], path.arcs)
            free[path.row, graph.channel[path.arcs]] -= 1
        if any(path.row >= len(used) for path in paths):
            used = layers.in_use(legs)
            rows = np.concatenate([used, layers.spare(used, 2)])
            free = layers.room(graph, legs, rows)


def by_priority(job: Job, serve: Callable[[Job, int], Legs], keep_equal: bool = False) -> Legs:
    """Let `serve` try for more of each priority in turn, with all lower ones out of its way."""
    problem, legs = job.problem, job.legs
    for priority in problem.priorities:
        own = problem.priority == priority
        if not len(problem.waiting(legs, own)):
            continue
        lower = np.flatnonzero((problem.priority < priority)[legs.task] & (legs.layer >= 0))
        trial = legs.copy()
        trial.layer[lower] = UNPLACED
        trial = serve(job._replace(legs=trial), priority)
        if problem.served(trial)[own].sum() + keep_equal > problem.served(legs)[own].sum():
            _put_back(job._replace(legs=trial), legs, lower)
            legs = trial
    return legs


def top_up_by_priority(job: Job) -> Legs:
    def serve(trial: Job, priority: int) -> Legs:
        top_up(trial, trial.problem.priority == priority)
        return trial.legs

    return by_priority(job, serve)


def _put_back(job: Job, before: Legs, lifted: Array) -> None:
    """Return lifted legs to their places, where those are still free."""
    graph, legs = job.problem.graph, job.legs
    rows, row_of = np.unique(before.layer[lifted], return_inverse=True)
    free = job.layers.room(graph, legs, rows)
    for leg, row in zip(lifted.tolist(), row_of.tolist(), strict=True):
        channels = graph.channel[before.route(leg)]
        fits = (free[row, channels] > 0).all()
        legs.put(leg, before.layer[leg] if fits else UNPLACED, before.route(leg))
        free[row, channels] -= fits
    legs.drop_halves()
