"""Filling one layer from a backlog of lightpaths, by message passing or greedily."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rwa.solver.construct.placing import Backlog, decode, fill, new_placer
from rwa.solver.core.instance import Context
from rwa.solver.core.network import Network
from rwa.solver.core.rules import LIMITS, Rules, waypoints
from rwa.solver.core.solution import UNPLACED, Solution, confine, is_backup, route_of
from rwa.solver.kernels.jit import Array, kernel
from rwa.solver.minsum.run import Commodities, MinSum
from rwa.solver.params import MinSumParams
from rwa.solver.routing.trees import distances


@dataclass
class LayerTally:
    """What one layer's rounds achieved."""

    by_messages: int = 0
    by_fill: int = 0
    sweeps: int = 0
    converged: bool = True

    @property
    def placed(self) -> int:
        return self.by_messages + self.by_fill


class LayerOffer(NamedTuple):
    """The terms on which batches compete for a layer."""

    price: Array  # [resource]
    batches: Array
    paths: Array  # beside `batches`: how many of its lightpaths are on offer
    reward: Array  # beside `batches`: for each lightpath


class LayerBuilder:
    """Places a backlog on one layer after another, writing the routes into the solution."""

    def __init__(self, context: Context, solution: Solution, backlog: Backlog) -> None:
        self.network, self.rules = context.instance.network, context.instance.rules
        self.params, self.rng, self.solution, self.backlog = (
            context.params,
            context.rng,
            solution,
            backlog,
        )
        self.placer, self.tally = (
            new_placer(self.network, self.rules, solution, backlog),
            LayerTally(),
        )

    @property
    def free(self) -> Array:
        return self.placer.free[0]

    def open(self, layer: int, free: Array) -> None:
        self.placer.layer[0], self.placer.free[0], self.tally = layer, free, LayerTally()

    def pass_messages(
        self,
        offer: LayerOffer,
        params: MinSumParams,
        carry_on: Callable[[int], bool] = lambda _: True,
    ) -> int:
        """Run min-sum on one fibre of each free resource, and place the paths that it chose."""
        network = self.network
        wanted, batches = self._commodities(offer)
        arc_cost = np.where(self.free > 0, offer.price, np.inf)[network.resource]
        outcome = MinSum(network, arc_cost, wanted, params, self.rng).run(carry_on)
        placed = decode(self.placer, outcome.decision, batches, wanted.commodity)
        self.tally.by_messages += placed
        self.tally.sweeps += outcome.sweeps
        self.tally.converged &= outcome.converged
        return placed

    def connected(self, batches: Array) -> Array:
        """Those of the batches that still wait, and whose ends the free resources join."""
        network, groups = self.network, self.backlog.group[batches]
        part, price = np.full(network.nodes, -1), np.where(self.free > 0, 1.0, np.inf)
        price = price if network.duplex else np.minimum(price, price[network.reverse])
        for node in self.rules.source[groups].tolist():
            if part[node] < 0:
                part[np.isfinite(distances(network, price, np.array([node]))[0])] = node
        joined = part[self.rules.source[groups]] == part[self.rules.target[groups]]
        return batches[joined & (self.backlog.waiting[batches] > 0)]

    def fill(self, price: Array, batches: Array, limits: Array | float = np.inf) -> int:
        """Place batches in the given order on their cheapest free routes, within the limits."""
        placed = fill(self.placer, price, batches, np.zeros(len(batches)) + limits)
        self.tally.by_fill += placed
        return placed

    def fill_best_of(
        self, starts: int, price: Array, limit: float, carry_on: Callable[[int], bool]
    ) -> int:
        """The multi-start greedy: fill in random orders, and keep the most and cheapest paths."""
        backlog, solution, free = self.backlog, self.solution, self.free.copy()
        before, batches = backlog.next.copy(), np.flatnonzero(backlog.waiting)
        best, best_order = (-1, 0.0), batches
        for start in range(starts):
            order = self.rng.permutation(batches)
            placed = self.fill(price, order, limit)
            score = placed, float((self.free - free) @ price)
            if score > best:
                best, best_order = score, order
            for batch in np.flatnonzero(backlog.next > before):
                solution.layer[backlog.lightpaths[before[batch] : backlog.next[batch]]] = UNPLACED
            backlog.next[:], self.free[:] = before, free
            self.tally.by_fill -= placed
            enough = start >= self.params.baseline.single_layer_starts
            if not carry_on(start + 1) or (placed == len(backlog.lightpaths) and enough):
                break
        return self.fill(price, best_order, limit)

    def _commodities(self, offer: LayerOffer) -> tuple[Commodities, Array]:
        """One commodity for each source, and one for each batch whose arcs are restricted."""
        rules, nodes = self.rules, self.network.nodes
        groups = self.backlog.group[offer.batches]
        ruled = rules.beyond(LIMITS)[groups]  # limits alone are left to the decoder
        plain, own = np.flatnonzero(~ruled), np.flatnonzero(ruled)
        if len(own) > (most := self.params.construction.own_commodities):
            luck = offer.reward[own] * self.rng.random(len(own))
            own = own[np.argsort(-luck, kind="stable")[:most]]
        is_source = np.bincount(rules.source[groups[plain]], minlength=nodes) > 0
        shared = int(is_source.sum())
        chosen = np.concatenate([plain, own])
        batches, groups = offer.batches[chosen], groups[chosen]
        commodity = is_source.cumsum()[rules.source[groups]] - 1
        commodity[len(plain) :] = shared + np.arange(len(own))
        banned = np.zeros((shared + len(own), self.network.arcs), np.bool_)
        lightpaths = self.backlog.lightpaths[self.backlog.next[batches[len(plain) :]]]
        _restrict(self.network, rules, self.solution, lightpaths, banned[shared:])
        source = np.concatenate([np.flatnonzero(is_source), rules.source[groups[len(plain) :]]])
        count, reward = offer.paths[chosen], offer.reward[chosen]
        return Commodities(
            source, commodity, rules.target[groups], count, reward, banned if len(own) else None
        ), batches


@kernel
def _restrict(
    network: Network, rules: Rules, solution: Solution, which: Array, banned: Array
) -> None:
    """Set the arcs that each lightpath may not use. One with waypoints keeps to its own route."""
    for row in range(len(which)):
        lightpath, group = which[row], solution.group[which[row]]
        confine(network, rules, solution, lightpath, banned[row])
        if len(waypoints(rules, group, is_backup(solution, lightpath))):
            for arc in range(banned.shape[1]):
                banned[row, arc] = True
            for arc in route_of(solution, lightpath):
                banned[row, arc] = False
