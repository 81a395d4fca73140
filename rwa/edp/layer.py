"""Filling one layer from a backlog of legs, by message passing or greedily."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rwa.edp.minsum import MinSum, Requests, Schedule
from rwa.edp.placing import Backlog, decode, fill, new_placer
from rwa.kernels.jit import Array, kernel
from rwa.routing.graph import Graph
from rwa.routing.legs import UNPLACED, Legs, is_backup, route_of
from rwa.routing.rules import Rules, forbid, waypoints
from rwa.routing.trees import distances

MOST_RULED = 256  # commodities a round for legs with rules of their own; the rest wait their turn
ENOUGH_STARTS = 100  # of the greedy, once one of them has placed everything


@dataclass
class Tally:
    """What one layer's rounds achieved."""

    by_messages: int = 0
    by_fill: int = 0
    sweeps: int = 0
    converged: bool = True


class Offer(NamedTuple):
    """The terms on which batches compete for a layer."""

    price: Array  # [channel]
    batches: Array
    paths: Array  # beside `batches`: how many of its legs are on offer
    reward: Array  # beside `batches`: for each leg


class LayerBuilder:
    """Places legs of a backlog on one layer after another, writing their routes into `legs`."""

    def __init__(
        self, graph: Graph, rules: Rules, legs: Legs, backlog: Backlog, rng: np.random.Generator
    ) -> None:
        self.graph, self.rules, self.legs, self.backlog = graph, rules, legs, backlog
        self.rng, self.placer, self.tally = rng, new_placer(graph, rules), Tally()

    @property
    def free(self) -> Array:
        return self.placer.free[0]

    def open(self, layer: int, free: Array) -> None:
        self.placer.layer[0], self.placer.free[0], self.tally = layer, free, Tally()

    def pass_messages(
        self, offer: Offer, schedule: Schedule, carry_on: Callable[[int], bool] = lambda _: True
    ) -> int:
        """Run min-sum on one fibre of each free channel, and place the paths that it chose."""
        graph = self.graph
        requests, batches = self._requests(offer)
        arc_cost = np.where(self.free > 0, offer.price, np.inf)[graph.channel]
        outcome = MinSum(graph, arc_cost, requests, schedule, self.rng).run(carry_on)
        state = graph, self.rules, self.legs, self.backlog, self.placer
        placed = decode(*state, outcome.decision, batches, requests.commodity)
        self.tally.by_messages += placed
        self.tally.sweeps += outcome.sweeps
        self.tally.converged &= outcome.converged
        return placed

    def connected(self, batches: Array) -> Array:
        """Those of the batches that still wait, and whose ends the free channels join."""
        graph, tasks = self.graph, self.backlog.task[batches]
        part, price = np.full(graph.nodes, -1), np.where(self.free > 0, 1.0, np.inf)
        price = price if graph.duplex else np.minimum(price, price[graph.reverse])
        for node in self.rules.source[tasks].tolist():
            if part[node] < 0:
                part[np.isfinite(distances(graph, price, np.array([node]))[0])] = node
        joined = part[self.rules.source[tasks]] == part[self.rules.target[tasks]]
        return batches[joined & (self.backlog.waiting[batches] > 0)]

    def fill(self, price: Array, batches: Array, limits: Array | float = np.inf) -> int:
        """Place batches in the given order on their cheapest free routes, within the limits."""
        state = self.graph, self.rules, self.legs, self.backlog, self.placer
        placed = fill(*state, price, batches, np.zeros(len(batches)) + limits)
        self.tally.by_fill += placed
        return placed

    def fill_best_of(
        self, starts: int, price: Array, limit: float, carry_on: Callable[[int], bool]
    ) -> int:
        """The multi-start greedy: fill in random orders, and keep the most and cheapest paths."""
        backlog, legs, free = self.backlog, self.legs, self.free.copy()
        before, batches = backlog.next.copy(), np.flatnonzero(backlog.waiting)
        best, best_order = (-1, 0.0), batches
        for start in range(starts):
            order = self.rng.permutation(batches)
            placed = self.fill(price, order, limit)
            score = placed, float((self.free - free) @ price)
            if score > best:
                best, best_order = score, order
            for batch in np.flatnonzero(backlog.next > before):
                legs.layer[backlog.legs[before[batch] : backlog.next[batch]]] = UNPLACED
            backlog.next[:], self.free[:] = before, free
            self.tally.by_fill -= placed
            if not carry_on(start + 1) or (placed == len(backlog.legs) and start >= ENOUGH_STARTS):
                break
        return self.fill(price, best_order, limit)

    def _requests(self, offer: Offer) -> tuple[Requests, Array]:
        """One commodity for each source, and one for each batch whose arcs are restricted."""
        rules, nodes = self.rules, self.graph.nodes
        tasks = self.backlog.task[offer.batches]
        ruled = (rules.intricate | (rules.zone > 0))[tasks]
        plain, own = np.flatnonzero(~ruled), np.flatnonzero(ruled)
        if len(own) > MOST_RULED:
            luck = offer.reward[own] * self.rng.random(len(own))
            own = own[np.argsort(-luck, kind="stable")[:MOST_RULED]]
        is_source = np.bincount(rules.source[tasks[plain]], minlength=nodes) > 0
        shared = int(is_source.sum())
        chosen = np.concatenate([plain, own])
        batches, tasks = offer.batches[chosen], tasks[chosen]
        commodity = is_source.cumsum()[rules.source[tasks]] - 1
        commodity[len(plain) :] = shared + np.arange(len(own))
        banned = np.zeros((shared + len(own), self.graph.arcs), np.bool_)
        own_legs = self.backlog.legs[self.backlog.next[batches[len(plain) :]]]
        _restrict(self.graph, rules, self.legs, own_legs, banned[shared:])
        source = np.concatenate([np.flatnonzero(is_source), rules.source[tasks[len(plain) :]]])
        count, reward = offer.paths[chosen], offer.reward[chosen]
        return Requests(
            source, commodity, rules.target[tasks], count, reward, banned if len(own) else None
        ), batches


@kernel
def _restrict(graph: Graph, rules: Rules, legs: Legs, which: Array, banned: Array) -> None:
    """Keep each leg off its partner's risks. A path through waypoints keeps to its own route."""
    for row in range(len(which)):
        leg, task = which[row], legs.task[which[row]]
        forbid(graph, rules, task, route_of(legs, legs.partner[leg]), banned[row])
        if len(waypoints(rules, task, is_backup(legs, leg))):
            for arc in range(banned.shape[1]):
                banned[row, arc] = True
            for arc in route_of(legs, leg):
                banned[row, arc] = False
