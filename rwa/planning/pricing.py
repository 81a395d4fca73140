"""Message-passing layers, priced by the congestion of the demand that is still to come."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from rwa.edp.layer import Offer, Tally
from rwa.edp.minsum import Schedule
from rwa.kernels.jit import Array
from rwa.planning.clock import Clock
from rwa.planning.fractional import CLOSED, KEPT, Fractional
from rwa.planning.inputs.problem import Problem
from rwa.planning.layers import Job, LayerLoop

ADMISSION_STEPS = (4, 5), (12, 15)  # a sharpness, and the passes at it
ADMISSION_FLOOR = 0.03  # on each price, where a rejection costs 1
MOST_PASSES = 1000  # over all layers; the more layers, the less each one changes the prices
WORTH_A_ROUND = 0.3  # once a round places less than this share of the best, the fill does the rest
GEARS = 4  # of `_Pace`; each halves the sweeps
DETOUR = 2  # the fill takes no route dearer than this many times the cheapest


@dataclass(frozen=True)
class Recipe:
    """How the layers are priced and rewarded."""

    sharpness: float = 12.0  # the fullest channel costs exp(sharpness) times an empty one ...
    floor: float = 0.03  # ... over this, where the fullest costs 1
    memory: float = 0.6  # the share of the last layer's prices that is kept
    passes: int = 3  # of the fractional routing before each layer
    gain: float = 2.2  # a path of mean price earns this many times its price, as profit
    power: float = 1.2  # how much faster than in proportion the profit grows with the price
    schedule: Schedule = field(default=Schedule(3e-4, most_sweeps=190, patience=3))


def admission(job: Job, count: Array, slots: Array) -> Fractional:
    """A fractional routing of as many of these units as fit in the slots."""
    problem = job.problem
    routing = Fractional(problem.graph, problem.rules, problem.screening.routes, True, True)
    routing.carry(count)
    for sharpness, passes in ADMISSION_STEPS:
        for turn in range(passes):
            if turn == 0 or job.clock.running():
                routing.balance(slots, sharpness, _least_price(problem))
    return routing


def _least_price(problem: Problem) -> float:
    """So low that no unit is rejected for the length of its route alone."""
    return 0.2 / problem.graph.nodes


def message_layers(
    job: Job, waiting: Array, recipe: Recipe, horizon: int | None
) -> dict[int, Tally]:
    """Place waiting legs, which are expected to need `horizon` layers.

    With no horizon, capacity is short, and the aim is to place the most units.
    """
    loop, clock, bands = LayerLoop(job, waiting), job.clock, job.layers.band
    builder, backlog, pricer = loop.builder, loop.backlog, _Pricer(job, loop, recipe, horizon)
    several_fibres = job.problem.spectrum.fibres.max(initial=0) > 1
    pace = _Pace(clock, recipe.schedule)
    for layer in loop:
        schedule = pace.schedule(max((horizon or len(bands)) - layer, 1))
        best = 0
        while True:  # a round for each fibre
            offer, distance = pricer.offer(layer, reprice=schedule is not None)
            if schedule is None or not len(offer.batches):
                break
            placed = builder.pass_messages(offer, schedule, lambda _: clock.running())
            best = max(best, placed)
            if not (several_fibres and placed > WORTH_A_ROUND * best and backlog.waiting.any()):
                break
        order = np.argsort(-distance, kind="stable")
        builder.fill(offer.price, offer.batches[order], DETOUR * distance[order])
        last_of_band = layer + 1 == len(bands) or bands[layer + 1] != bands[layer]
        if horizon and (last_of_band or not builder.tally.by_messages + builder.tally.by_fill):
            builder.fill(offer.price, np.flatnonzero(backlog.waiting))
    return loop.tallies


class _Pace:
    """Under a time limit, speeds up reinforcement so that every layer gets its turn."""

    def __init__(self, clock: Clock, slowest: Schedule) -> None:
        self.clock, self.slowest, self.gear, self.last = clock, slowest, 0, math.inf

    def schedule(self, layers_left: int) -> Schedule | None:
        """The next layer's schedule, or None if there is only time to fill it."""
        now = time.monotonic()
        behind = 1.25 * (now - self.last) * layers_left > self.clock.seconds_left
        self.gear, self.last = min(max(self.gear + (1 if behind else -1), 0), GEARS), now
        if self.gear == GEARS or not self.clock.running():
            return None
        return self.slowest.hurried(self.gear)


class _Pricer:
    """Keeps a fractional routing of the waiting legs, and makes each round's offer from it."""

    def __init__(self, job: Job, loop: LayerLoop, recipe: Recipe, horizon: int | None) -> None:
        self.job, self.loop, self.recipe, self.horizon = job, loop, recipe, horizon
        self.legs_a_unit = 1 + (job.problem.rules.protection > 0)
        problem, units, slots = job.problem, self._units(), self._slots(0)
        if horizon is None:
            self.routing = admission(job, units, slots)
        else:
            self.routing = Fractional(problem.graph, problem.rules, problem.screening.routes, True)
            self.routing.carry(units)
            self.routing.balance(slots, recipe.sharpness / 2, recipe.floor, 5 * job.clock.running())
        self.price: Array | None = None
        self.layer = -1  # the last one that was priced

    def offer(self, layer: int, reprice: bool) -> tuple[Offer, Array]:
        """The offer for the open layer, and the priced distance of each batch in it."""
        recipe, backlog = self.recipe, self.loop.backlog
        if reprice or self.price is None:
            self._reprice(layer)
        assert self.price is not None
        count = backlog.waiting if self.horizon else self._admitted()
        batches = np.flatnonzero(count)
        distance = self._distances(batches)
        batches, distance = batches[distance < CLOSED], distance[distance < CLOSED]
        mean = np.average(distance, weights=count[batches]) if len(batches) else 1.0
        reward = distance + recipe.gain * mean * (distance / mean) ** recipe.power
        if self.horizon is None and len(batches):  # towards the end, only the count matters
            reward += (reward.max() - reward) / (len(self.job.layers) - layer)
        return Offer(self.price, batches, count[batches], reward), distance

    def _units(self) -> Array:
        backlog = self.loop.backlog
        return np.bincount(backlog.task, backlog.waiting, len(self.legs_a_unit)) / self.legs_a_unit

    def _slots(self, layer: int) -> Array:
        end = max(self.horizon, layer + 2) if self.horizon else len(self.job.layers)
        return self.loop.slots(layer, end)

    def _reprice(self, layer: int) -> None:
        recipe, routing, slots = self.recipe, self.routing, self._slots(layer)
        routing.carry(self._units())
        most = (
            1 if layer == self.layer else MOST_PASSES // (self.horizon or len(self.job.layers)) + 1
        )
        if self.horizon:
            routing.balance(slots, recipe.sharpness, recipe.floor, min(recipe.passes, most))
            price = routing.price
        else:
            floor = _least_price(self.job.problem)
            routing.balance(slots, recipe.sharpness, floor, min(recipe.passes + 2, most))
            price = np.minimum(routing.price, 1.0) + ADMISSION_FLOOR
        self.layer = layer
        price = np.where(slots > 0, price, 1.0)
        self.price = price if self.price is None else price + recipe.memory * (self.price - price)
        routing.survey(np.where(slots > 0, self.price, CLOSED))

    def _admitted(self) -> Array:
        """[batch] its legs that the routing has room for, rounded at random."""
        backlog, legs, routing = self.loop.backlog, self.job.legs, self.routing
        share = routing.flows.amount[:, :KEPT].sum(axis=1) / np.maximum(routing.count, 1e-9)
        count = np.floor(
            backlog.waiting * share[backlog.task] + self.job.rng.random(len(backlog.task))
        )
        partner = legs.partner[backlog.legs[backlog.end - 1]]
        begun = (partner >= 0) & (legs.layer[partner] >= 0)
        return np.where(begun, backlog.waiting, np.minimum(count, backlog.waiting)).astype(np.int64)

    def _distances(self, batches: Array) -> Array:
        """A protected leg is priced by its own route, which is first renewed where it may be."""
        backlog, legs, problem = self.loop.backlog, self.job.legs, self.job.problem
        distance = self.routing.distance[backlog.task[batches]]
        leg = backlog.legs[backlog.next[batches]]
        paired = legs.partner[leg] >= 0
        guided = problem.rules.intricate[legs.task[leg]]
        if guided.any() and self.price is not None:
            untouched = ~paired | ((legs.partner[leg] > leg) & (legs.layer[legs.partner[leg]] < 0))
            units, flows = leg[guided & untouched], self.routing.flows
            shares = flows.amount[legs.task[units], :KEPT]
            chosen = (shares * self.job.rng.random(shares.shape)).argmax(axis=1)
            legs.take_routes(units, flows.kept, legs.task[units] * KEPT + chosen)
            owner, arc = legs.steps(leg[paired])
            own = np.bincount(owner, self.price[problem.graph.channel[arc]], len(legs.task))
            distance[paired] = own[leg[paired]]
        return distance
