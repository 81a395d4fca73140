"""A first plan: the layers of one method, for ample or for short capacity."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rwa.edp.layer import Tally
from rwa.kernels.jit import Array
from rwa.model import Layer
from rwa.planning.fractional import KEPT, Fractional
from rwa.planning.layers import Job, Recipe, greedy_layers, message_layers
from rwa.planning.problem import Problem
from rwa.planning.spectrum import Layers
from rwa.planning.top_up import top_up_by_priority
from rwa.routing.legs import Legs

TIERS = 6  # with more priorities than this, neighbouring ones share their layers


class Draft(NamedTuple):
    legs: Legs
    layers: tuple[Layer, ...]  # how each wavelength was built


def rank(problem: Problem, layers: Layers, legs: Legs) -> tuple[float, ...]:
    """Lower is better: the units blocked at each priority, then wavelengths, then length."""
    graph, blocked = problem.graph, problem.count - problem.served(legs)
    levels = np.unique(-problem.priority, return_inverse=True)[1]
    length = graph.length[graph.channel[legs.steps(legs.placed)[1]]].sum()
    return (*np.bincount(levels, blocked).tolist(), len(layers.in_use(legs)), float(length))


def fewest_wavelengths(job: Job, recipe: Recipe, bound: int) -> Draft:
    """Layers for all of the demand at once."""
    return finished(job, [message_layers(job, np.arange(len(job.legs.task)), recipe, bound)])


def most_requests(job: Job, recipe: Recipe) -> Draft:
    """Layers for the units that a fractional routing finds room for, by falling priority."""
    problem, layers, legs, tallies = job.problem, job.layers, job.legs, []
    for tasks in _tiers(problem):
        used = layers.in_use(legs)
        taken = layers.free(used) - layers.room(problem.graph, legs, used)
        slots = layers.slots(0, len(layers)) - taken.sum(axis=0)
        routing = admission(problem, problem.count * tasks, slots)
        shares = routing.flows.amount[:, :KEPT].sum(axis=1) * tasks
        admitted = np.diff(np.floor(shares.cumsum() + 0.5), prepend=0)
        unit = np.arange(len(legs.task)) - np.searchsorted(legs.task, legs.task)
        waiting = np.flatnonzero(unit // (1 + (legs.partner >= 0)) < admitted[legs.task])
        horizon = _horizon(layers, routing.flows.load + taken.sum(axis=0))
        tallies.append(message_layers(job, waiting, recipe, horizon))
        legs.drop_halves()
    return finished(job, tallies)


def greedy(job: Job) -> Draft:
    """Greedy layers for all of the demand, or by falling priority if that leaves some blocked."""
    tallies = [greedy_layers(job, np.arange(len(job.legs.task)))]
    if len(job.problem.priorities) > 1 and (job.legs.layer < 0).any():
        job, tallies = job._replace(legs=job.problem.new_legs()), []
        for tasks in _tiers(job.problem):
            tallies.append(greedy_layers(job, job.problem.waiting(job.legs, tasks)))
            job.legs.drop_halves()
    return finished(job, tallies)


def finished(job: Job, tallies: list[dict[int, Tally]]) -> Draft:
    """Top the layers up, and record what built each."""
    job.legs.drop_halves()
    return recorded(job.layers, top_up_by_priority(job), tallies)


def recorded(layers: Layers, legs: Legs, tallies: list[dict[int, Tally]]) -> Draft:
    records = []
    for layer, placed in zip(*np.unique(legs.layer[legs.placed], return_counts=True), strict=True):
        own = [tally[layer] for tally in tallies if layer in tally]
        by_messages = min(int(placed), sum(tally.by_messages for tally in own))
        sweeps = sum(tally.sweeps for tally in own)
        converged = sweeps > 0 and all(tally.converged for tally in own)
        wavelength = int(layers.wavelength[layer])
        records.append(Layer(wavelength, by_messages, int(placed) - by_messages, sweeps, converged))
    return Draft(legs, tuple(sorted(records, key=lambda record: record.wavelength)))


def admission(problem: Problem, count: Array, slots: Array) -> Fractional:
    """A fractional routing of as many of these units as fit in the slots."""
    routing = Fractional(problem.graph, problem.rules, problem.screening.routes, True, True)
    routing.carry(count)
    for sharpness, passes in (4, 4), (12, 6), (32, 10), (80, 10):
        routing.balance(slots, sharpness, 0.2 / problem.graph.nodes, passes)
    return routing


def _tiers(problem: Problem) -> Iterator[Array]:
    """Masks of tasks, by falling priority."""
    for priorities in np.array_split(problem.priorities, min(TIERS, len(problem.priorities) or 1)):
        yield np.isin(problem.priority, priorities)


def _horizon(layers: Layers, load: Array) -> int:
    """The fewest layers that have room for a load."""
    low, high = 1, len(layers)
    load = np.minimum(load, layers.slots(0, high))
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if (layers.slots(0, middle) >= load).all() else (middle + 1, high)
    return low
