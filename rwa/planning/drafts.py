"""A first plan: the layers of one method, for ample or for short capacity."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rwa.edp.layer import Tally
from rwa.kernels.jit import Array
from rwa.model import Layer
from rwa.planning.inputs.problem import Problem
from rwa.planning.inputs.spectrum import Layers
from rwa.planning.layers import Job, greedy_layers
from rwa.planning.pricing import Recipe, message_layers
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
    """Layers for as many units as fit, by falling priority."""
    tallies = []
    for tasks in tiers(job.problem):
        tallies.append(message_layers(job, job.problem.waiting(job.legs, tasks), recipe, None))
        job.legs.drop_halves()
    return finished(job, tallies)


def greedy(job: Job, effort: float) -> Draft:
    """Greedy layers for all of the demand, or by falling priority if that leaves some blocked."""
    tallies = [greedy_layers(job, np.arange(len(job.legs.task)), effort)]
    if len(job.problem.priorities) > 1 and (job.legs.layer < 0).any():
        job, tallies = job._replace(legs=job.problem.new_legs()), []
        for tasks in tiers(job.problem):
            tallies.append(greedy_layers(job, job.problem.waiting(job.legs, tasks), effort))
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


def tiers(problem: Problem) -> Iterator[Array]:
    """Masks of tasks, by falling priority."""
    for priorities in np.array_split(problem.priorities, min(TIERS, len(problem.priorities) or 1)):
        yield np.isin(problem.priority, priorities)
