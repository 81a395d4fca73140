"""Filling one layer from a backlog of lightpaths, by message passing or greedily.

The *backlog* holds the waiting lightpaths, in *batches* of interchangeable ones. A *round* passes
messages once, for one fibre of each free resource. In it, a *commodity* is a flow of paths that
have the same source and may use the same arcs. The *fill* places lightpaths one at a time, on
their cheapest free routes.
"""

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
from rwa.solver.minsum.min_sum import Commodities, MinSum
from rwa.solver.params import MinSumParams
from rwa.solver.routing.trees import distances


@dataclass
class LayerStats:
    """What the rounds and the fill of one layer achieved."""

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
    reward: Array  # beside `batches`: what each of its lightpaths earns if it is placed


class LayerBuilder:
    """Places a backlog on one layer after another, writing the routes into the solution."""

    def __init__(self, context: Context, solution: Solution, backlog: Backlog) -> None:
        self.network = context.instance.network
        self.rules = context.instance.rules
        self.widths = context.instance.widths
        self.params = context.params
        self.rng = context.rng
        self.solution = solution
        self.backlog = backlog
        self.stats = LayerStats()  # of the open layer
        self.placer = new_placer(self.network, self.rules, solution, backlog)
        self.left_out = False  # whether the last round had no commodity for some batches
        self.free = self.placer.free  # [layer from the open one up, resource]

    def open(self, layer: int, tunable: Array) -> None:
        """Start on a layer, once `free` has been set for it. `tunable` is by tuning."""
        self.placer.layer[0] = layer
        self.placer.tunable[:] = tunable[: len(self.placer.tunable)]
        self.stats = LayerStats()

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
        """Play one round of min-sum, and place the paths that it chose. Return how many."""
        network = self.network
        commodities, batches = self._commodities(offer)
        price = np.where(self.open_for(self.widths[0]), offer.price, np.inf)
        min_sum = MinSum(network, price[network.resource], commodities, params, self.rng)
        outcome = min_sum.solve(carry_on)
        placed = decode(self.placer, outcome.decision, batches, commodities.commodity)
        self.stats.by_messages += placed
        self.stats.sweeps += outcome.sweeps
        self.stats.converged &= outcome.converged
        return placed

    def connected(self, batches: Array) -> Array:
        """Those of the batches that still wait, and whose ends the free resources join."""
        network = self.network
        groups = self.backlog.group[batches]
        sources, targets = self.rules.source[groups], self.rules.target[groups]
        price = np.where(self.open_for(self.widths[0]), 1.0, np.inf)
        if not network.duplex:  # a link that is free in either direction joins its ends
            price = np.minimum(price, price[network.reverse])
        component = np.full(network.nodes, -1)  # [node] a source that it is joined to
        for source in sources.tolist():
            if component[source] < 0:
                distance = distances(network, price, np.array([source]))[0]
                component[np.isfinite(distance)] = source
        joined = component[sources] == component[targets]
        return batches[joined & (self.backlog.waiting[batches] > 0)]

    def fill(self, price: Array, batches: Array, limits: Array | float = np.inf) -> int:
        """Place batches in the given order on their cheapest free routes. Return how many paths.

        `limits` is the highest price of a route, for all of the batches or for each.
        """
        placed = fill(self.placer, price, batches, np.full(len(batches), limits, np.float64))
        self.stats.by_fill += placed
        return placed

    def fill_best_of(
        self, starts: int, price: Array, limit: float, carry_on: Callable[[int], bool]
    ) -> int:
        """Try the fill in some random orders, and keep the one with the most and cheapest paths.

        `carry_on` is told how many orders were tried. Return how many paths are placed.
        """
        batches = np.flatnonzero(self.backlog.waiting)
        best_score = (-1, 0.0)
        best_order = batches
        for start in range(starts):
            order = self.rng.permutation(batches)
            placed, total_price = self._try_fill(price, order, limit)
            score = (placed, -total_price)
            if score > best_score:
                best_score = score
                best_order = order
            placed_all = placed == len(self.backlog.lightpaths)
            # Under a time limit `starts` is endless, so the usual number ends a complete fill.
            tried_enough = start >= self.params.baseline.single_layer_starts
            if not carry_on(start + 1) or (placed_all and tried_enough):
                break
        return self.fill(price, best_order, limit)

    def _try_fill(self, price: Array, order: Array, limit: float) -> tuple[int, float]:
        """Fill, and unplace again, keeping the new routes. Return the paths and their price."""
        backlog = self.backlog
        free_before = self.free.copy()
        next_before = backlog.next.copy()
        placed = self.fill(price, order, limit)
        total_price = float((free_before[0] - self.free[0]) @ price)
        for batch in np.flatnonzero(backlog.next > next_before):
            lightpaths = backlog.lightpaths[next_before[batch] : backlog.next[batch]]
            self.solution.layer[lightpaths] = UNPLACED
        backlog.next[:] = next_before
        self.free[:] = free_before
        self.stats.by_fill -= placed
        return placed, total_price

    def _commodities(self, offer: LayerOffer) -> tuple[Commodities, Array]:
        """The commodities of a round, and the batch of each of their requests.

        Batches without rules share a commodity if they have the same source, and if their widths
        find the same resources open. Each batch with rules has a commodity to itself.
        """
        rules = self.rules
        nodes = self.network.nodes
        plain, ruled = self._taking_part(offer)
        chosen = np.concatenate([plain, ruled])
        batches = offer.batches[chosen]
        groups = self.backlog.group[batches]
        closed, closed_row = self._closed_by_width(groups)
        key = closed_row * nodes + rules.source[groups]
        key[len(plain) :] = len(closed) * nodes + np.arange(len(ruled))
        _, first, commodity = np.unique(key, return_index=True, return_inverse=True)
        banned = None
        if len(ruled) or closed_row.any():
            banned = self._banned_by_rules(len(first), offer.batches[ruled])
            if closed_row.any():
                banned |= closed[closed_row[first]][:, self.network.resource]
        commodities = Commodities(
            source=rules.source[groups[first]],
            commodity=commodity,
            target=rules.target[groups],
            paths=offer.paths[chosen],
            reward=offer.reward[chosen],
            banned=banned,
        )
        return commodities, batches

    def _taking_part(self, offer: LayerOffer) -> tuple[Array, Array]:
        """The positions in the offer of the batches of a round: those without rules, and with.

        If too many have rules, a random choice of them takes part, and `left_out` is set.
        """
        most = self.params.construction.ruled_commodities
        several_widths = len(self.widths) > 1
        groups = self.backlog.group[offer.batches]
        has_rules = self.rules.has_other_than(LIMITS)[groups]  # the decoder sees to the limits
        plain = np.flatnonzero(~has_rules)
        ruled = np.flatnonzero(has_rules)
        if len(ruled) > most and (several_widths or self.stats.placed):
            batches = offer.batches[ruled]
            ruled = ruled[np.isin(batches, self.connected(batches))]
        self.left_out = len(ruled) > most
        if self.left_out:
            noisy_reward = offer.reward[ruled] * self.rng.random(len(ruled))
            ruled = ruled[np.argsort(-noisy_reward, kind="stable")[:most]]
        if several_widths:  # the decoder serves them in this order
            plain = plain[np.argsort(-offer.reward[plain], kind="stable")]
        return plain, ruled

    def _closed_by_width(self, groups: Array) -> tuple[Array, Array]:
        """[width, resource] whether it is closed, and the first row that suits each group."""
        closed = np.array([~self.open_for(width) for width in self.widths])
        # What is closed to one width is closed to all wider ones, so equal counts mean equal rows.
        counts = closed.sum(axis=1)
        first_equal_row = np.searchsorted(counts, counts)
        width_row = np.searchsorted(self.widths, self.rules.width[groups])
        return closed, first_equal_row[width_row]

    def _banned_by_rules(self, commodities: int, ruled_batches: Array) -> Array:
        """[commodity, arc] whether rules ban it. The last commodities are these batches'."""
        banned = np.zeros((commodities, self.network.arcs), np.bool_)
        if len(ruled_batches):
            lightpaths = self.backlog.lightpaths[self.backlog.next[ruled_batches]]
            last_rows = banned[-len(lightpaths) :]
            _restrict(self.network, self.rules, self.solution, lightpaths, last_rows)
        return banned


@kernel
def _restrict(
    network: Network, rules: Rules, solution: Solution, lightpaths: Array, banned: Array
) -> None:
    """Set the arcs that each lightpath may not use. One with waypoints keeps to its own route."""
    for row in range(len(lightpaths)):
        lightpath = lightpaths[row]
        group = solution.group[lightpath]
        close_arcs_for(network, rules, solution, lightpath, banned[row])
        if len(waypoints(rules, group, is_backup(solution, lightpath))):
            for arc in range(banned.shape[1]):
                banned[row, arc] = True
            for arc in route_of(solution, lightpath):
                banned[row, arc] = False
