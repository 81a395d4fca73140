"""Filling one layer from a backlog of lightpaths, by message passing or greedily."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rwa.solver.construct.placing import Backlog, decode, fill, new_placer
from rwa.solver.core.instance import Context
from rwa.solver.core.network import Network
from rwa.solver.core.rules import LIMITS, Rules, waypoints
from rwa.solver.core.solution import UNPLACED, Solution, close_arcs_for, is_backup, route_of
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
        self.params, self.rng, self.widths = context.params, context.rng, context.instance.widths
        self.solution, self.backlog, self.tally = solution, backlog, LayerTally()
        self.placer = new_placer(self.network, self.rules, solution, backlog)
        self.left_out = False  # whether the last round had no commodity for some batches
        self.free = self.placer.free  # [layer from the open one up, resource]

    def open(self, layer: int, tunable: Array) -> None:
        """Start on a layer, once `free` has been set for it. `tunable` is by tuning."""
        self.placer.layer[0] = layer
        self.placer.tunable[:] = tunable[: len(self.placer.tunable)]
        self.tally = LayerTally()

    @property
    def may_start(self) -> Array:
        """[batch] whether its transceivers can be tuned to the open layer."""
        return self.placer.tunable[self.rules.tuning[self.backlog.group]]

    def open_for(self, width: int) -> Array:
        """[resource] whether a lightpath of this width can start on it."""
        return self.free[:width].min(axis=0) > 0

    def pass_messages(
        self,
        offer: LayerOffer,
        params: MinSumParams,
        carry_on: Callable[[int], bool] = lambda _: True,
    ) -> int:
        """Run min-sum on one fibre of each free resource, and place the paths that it chose."""
        network = self.network
        wanted, batches = self._commodities(offer)
        arc_cost = np.where(self.open_for(self.widths[0]), offer.price, np.inf)[network.resource]
        outcome = MinSum(network, arc_cost, wanted, params, self.rng).run(carry_on)
        placed = decode(self.placer, outcome.decision, batches, wanted.commodity)
        self.tally.by_messages += placed
        self.tally.sweeps += outcome.sweeps
        self.tally.converged &= outcome.converged
        return placed

    def connected(self, batches: Array) -> Array:
        """Those of the batches that still wait, and whose ends the free resources join."""
        network, groups = self.network, self.backlog.group[batches]
        part, price = (
            np.full(network.nodes, -1),
            np.where(self.open_for(self.widths[0]), 1.0, np.inf),
        )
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
            score = placed, float((self.free[0] - free[0]) @ price)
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
        """One commodity for each source, and one for each batch whose arcs are restricted.

        Widths that find the same resources open share their source's commodity.
        """
        rules, network, most = self.rules, self.network, self.params.construction.own_commodities
        groups = self.backlog.group[offer.batches]
        ruled = rules.has_other_than(LIMITS)[groups]  # limits alone are left to the decoder
        plain, own = np.flatnonzero(~ruled), np.flatnonzero(ruled)
        if len(own) > most and (len(self.widths) > 1 or self.tally.placed):
            own = own[np.isin(offer.batches[own], self.connected(offer.batches[own]))]
        self.left_out = len(own) > most
        if self.left_out:
            luck = offer.reward[own] * self.rng.random(len(own))
            own = own[np.argsort(-luck, kind="stable")[:most]]
        if len(self.widths) > 1:  # the decoder serves them in this order
            plain = plain[np.argsort(-offer.reward[plain], kind="stable")]
        chosen = np.concatenate([plain, own])
        batches, groups = offer.batches[chosen], groups[chosen]
        closed = np.array([~self.open_for(width) for width in self.widths])
        alike = np.searchsorted(closed.sum(axis=1), closed.sum(axis=1))
        kind = alike[np.searchsorted(self.widths, rules.width[groups])]
        key = kind * network.nodes + rules.source[groups]
        key[len(plain) :] = len(closed) * network.nodes + np.arange(len(own))
        _, first, commodity = np.unique(key, return_index=True, return_inverse=True)
        banned = np.zeros((len(first), network.arcs), np.bool_) if len(own) or kind.any() else None
        if len(own) and banned is not None:
            lightpaths = self.backlog.lightpaths[self.backlog.next[batches[len(plain) :]]]
            _restrict(network, rules, self.solution, lightpaths, banned[-len(own) :])
        if kind.any() and banned is not None:
            banned |= closed[kind[first]][:, network.resource]
        ends = rules.source[groups[first]], commodity, rules.target[groups]
        return Commodities(*ends, offer.paths[chosen], offer.reward[chosen], banned), batches


@kernel
def _restrict(
    network: Network, rules: Rules, solution: Solution, which: Array, banned: Array
) -> None:
    """Set the arcs that each lightpath may not use. One with waypoints keeps to its own route."""
    for row in range(len(which)):
        lightpath, group = which[row], solution.group[which[row]]
        close_arcs_for(network, rules, solution, lightpath, banned[row])
        if len(waypoints(rules, group, is_backup(solution, lightpath))):
            for arc in range(banned.shape[1]):
                banned[row, arc] = True
            for arc in route_of(solution, lightpath):
                banned[row, arc] = False
