"""The layer loop: fill one wavelength, remove what it served, and go on to the next."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rwa.edp.layer import LayerBuilder, Tally
from rwa.edp.placing import new_backlog
from rwa.kernels.jit import Array
from rwa.planning.clock import Clock
from rwa.planning.inputs.problem import Problem
from rwa.planning.inputs.spectrum import Layers
from rwa.routing.legs import Legs
from rwa.routing.trees import distances

GREEDY_STARTS = 10
HURRIED = 0.1  # below this effort, the layers are built faster too


class Job(NamedTuple):
    """Legs to be put on the layers, around any that are placed already."""

    problem: Problem
    layers: Layers
    legs: Legs
    rng: np.random.Generator
    clock: Clock


class LayerLoop:
    """Opens the layers in turn for a caller that fills them, and records what each achieved."""

    def __init__(self, job: Job, waiting: Array) -> None:
        problem, legs = job.problem, job.legs
        self.job, self.backlog = job, new_backlog(legs, waiting)
        self.builder = LayerBuilder(problem.graph, problem.rules, legs, self.backlog, job.rng)
        self.tallies: dict[int, Tally] = {}
        self.begun = int(legs.layer.max(initial=-1)) + 1
        self.room = job.layers.room(problem.graph, legs, np.arange(self.begun))

    def __iter__(self) -> Iterator[int]:
        layers, total, layer = self.job.layers, len(self.backlog.legs), 0
        while layer < len(layers) and (left := int(self.backlog.waiting.sum())):
            self.job.clock.progress("layers", total - left, total, f"wavelength {layer + 1}")
            self.builder.open(layer, self.room[layer] if layer < self.begun else layers.free(layer))
            yield layer
            tally, band = self.builder.tally, layers.band[layer]
            if tally.by_messages + tally.by_fill:
                self.tallies[layer] = tally
            elif layer >= self.begun:  # the rest of its band would be no more use
                layer = int(np.flatnonzero(layers.band == band)[-1])
            layer += 1

    def slots(self, layer: int, horizon: int) -> Array:
        """[channel] the room from the open layer up to the horizon."""
        later = self.job.layers.slots(max(layer + 1, self.begun), horizon)
        return self.builder.free + self.room[layer + 1 : horizon].sum(axis=0) + later


def greedy_layers(job: Job, waiting: Array, effort: float) -> dict[int, Tally]:
    """The baseline: each layer by the bounded-length multi-start greedy."""
    graph, loop = job.problem.graph, LayerLoop(job, waiting)
    hops = np.ones(graph.channels)
    limit = hop_limit(job.problem)
    for _ in loop:
        starts = (GREEDY_STARTS if effort >= HURRIED else 2) if job.clock.running() else 1
        if not loop.builder.fill_best_of(starts, hops, limit, lambda _: job.clock.running()):
            loop.builder.fill(hops, np.flatnonzero(loop.backlog.waiting))
    return loop.tallies


def hop_limit(problem: Problem) -> float:
    """Kleinberg's bound on a greedy path: the diameter or the root of the link count."""
    graph = problem.graph
    table = distances(graph, np.ones(graph.channels), np.unique(problem.rules.source))
    return max(table[np.isfinite(table)].max(initial=1), np.sqrt(graph.arcs / 2))
