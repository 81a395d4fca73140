"""The layer loop: fill one wavelength, remove what it served, and go on to the next."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rwa.edp.layer import LayerBuilder, Offer, Tally
from rwa.edp.minsum import Schedule
from rwa.edp.placing import new_backlog
from rwa.kernels.jit import Array
from rwa.planning.clock import Clock
from rwa.planning.fractional import CLOSED, KEPT, Fractional
from rwa.planning.problem import Problem
from rwa.planning.spectrum import Layers
from rwa.routing.legs import Legs
from rwa.routing.trees import distances

GREEDY_STARTS = 10


@dataclass(frozen=True)
class Recipe:
    """How the layers are priced and rewarded. docs/method.md explains each figure."""

    sharpness: float = 6.0  # the fullest channel costs exp(sharpness) times an empty one ...
    floor: float = 0.1  # ... over this, where the fullest costs 1
    memory: float = 0.6  # the share of the last layer's prices that is kept
    gain: float = 1.5  # a path of mean price earns this many times its price, as profit
    power: float = 1.25  # how much faster than in proportion the profit grows with the price
    schedule: Schedule = field(default=Schedule(5e-4, most_sweeps=150, patience=3))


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


def greedy_layers(job: Job, waiting: Array) -> dict[int, Tally]:
    """The baseline: each layer by the bounded-length multi-start greedy."""
    graph, loop = job.problem.graph, LayerLoop(job, waiting)
    hops = np.ones(graph.channels)
    limit = hop_limit(job.problem)
    for _ in loop:
        starts = GREEDY_STARTS if job.clock.running() else 1
        if not loop.builder.fill_best_of(starts, hops, limit, lambda _: job.clock.running()):
            loop.builder.fill(hops, np.flatnonzero(loop.backlog.waiting))
    return loop.tallies


def hop_limit(problem: Problem) -> float:
    """Kleinberg's bound on a greedy path: the diameter or the root of the link count."""
    graph = problem.graph
    table = distances(graph, np.ones(graph.channels), np.unique(problem.rules.source))
    return max(table[np.isfinite(table)].max(initial=1), np.sqrt(graph.arcs / 2))


def message_layers(job: Job, waiting: Array, recipe: Recipe, horizon: int) -> dict[int, Tally]:
    """Each layer by min-sum, priced by the congestion of what is still to come.

    `horizon` is the number of layers that the waiting legs are expected to need.
    """
    loop, clock = LayerLoop(job, waiting), job.clock
    builder, backlog, pricer = loop.builder, loop.backlog, _Pricer(job, loop, recipe, horizon)
    for layer in loop:
        placed = 1
        while placed and backlog.waiting.any():  # a round for each fibre
            offer, distance = pricer.offer(layer, fresh=clock.running())
            placed = 0
            if clock.running() and len(offer.batches):
                placed = builder.pass_messages(offer, recipe.schedule, lambda _: clock.running())
            if builder.free.max() <= 1 and not (placed and pricer.several_fibres):
                break
        order = np.argsort(-distance, kind="stable")
        builder.fill(offer.price, offer.batches[order], 2 * distance[order])
        last = layer + 1 == len(job.layers) or job.layers.band[layer + 1] != job.layers.band[layer]
        if last or not builder.tally.by_messages + builder.tally.by_fill:
            builder.fill(offer.price, np.flatnonzero(backlog.waiting))
    return loop.tallies


class _Pricer:
    """Keeps a fractional routing of the waiting legs, and makes each layer's offer from it."""

    def __init__(self, job: Job, loop: LayerLoop, recipe: Recipe, horizon: int) -> None:
        problem = job.problem
        self.job, self.loop, self.recipe, self.horizon = job, loop, recipe, horizon
        self.fractional = Fractional(problem.graph, problem.rules, problem.screening.routes, True)
        self.legs_a_unit = 1 + (problem.rules.protection > 0)
        self.several_fibres = problem.spectrum.fibres.max() > 1
        self.price: Array | None = None

    def offer(self, layer: int, fresh: bool) -> tuple[Offer, Array]:
        """The offer for the open layer, and the priced distance of each batch in it."""
        recipe, backlog, fractional = self.recipe, self.loop.backlog, self.fractional
        waiting = backlog.waiting
        if fresh or self.price is None:
            legs = np.bincount(backlog.task, waiting, len(self.legs_a_unit))
            fractional.carry(legs / self.legs_a_unit)
            slots = self.loop.slots(layer, max(self.horizon, layer + 2))
            passes = 8 if self.price is None and fresh else 1
            fractional.balance(slots, recipe.sharpness, recipe.floor, passes)
            price = np.where(slots > 0, fractional.price, 1.0)
            self.price = (
                price if self.price is None else price + recipe.memory * (self.price - price)
            )
            fractional.survey(np.where(slots > 0, self.price, CLOSED))
        batches = np.flatnonzero(waiting)
        distance = self._distances(batches)
        batches, distance = batches[distance < CLOSED], distance[distance < CLOSED]
        mean = np.average(distance, weights=waiting[batches]) if len(batches) else 1.0
        reward = distance + recipe.gain * mean * (distance / mean) ** recipe.power
        return Offer(self.price, batches, reward), distance

    def _distances(self, batches: Array) -> Array:
        """A protected leg is priced by its own route, which is first renewed where it may be."""
        job, backlog = self.job, self.loop.backlog
        legs, graph, flows = job.legs, job.problem.graph, self.fractional.flows
        distance = self.fractional.distance[backlog.task[batches]]
        leg = backlog.legs[backlog.next[batches]]
        paired = np.flatnonzero(legs.partner[leg] >= 0)
        guided = (np.diff(job.problem.rules.via_first) > 0)[legs.task[leg]] | (
            legs.partner[leg] >= 0
        )
        if guided.any():
            free = leg[
                guided
                & legs.leads[leg]
                & ((legs.partner[leg] < 0) | (legs.layer[legs.partner[leg]] < 0))
            ]
            shares = flows.amount[legs.task[free], :KEPT]
            rows = legs.task[free] * KEPT + (shares * job.rng.random(shares.shape)).argmax(axis=1)
            legs.take_routes(free, flows.kept, rows)
            owner, arc = legs.steps(leg[paired])
            prices = np.bincount(owner, self.fractional.price[graph.channel[arc]], len(legs.task))
            distance[paired] = np.where(
                distance[paired] < CLOSED, np.minimum(prices[leg[paired]], distance[paired]), CLOSED
            )
        return distance
