"""Running min-sum on one layer until its decisions hold still."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state
from rwa.solver.kernels.simd import FLOATS, aligned, padded
from rwa.solver.minsum.matching import new_matcher
from rwa.solver.minsum.messages import IDLE, NEVER, Ends, Messages, NodeScratch, sweep
from rwa.solver.params import MinSumParams


class Commodities(NamedTuple):
    """What one layer is asked to carry. Requests with the same ends share the best reward."""

    source: Array  # [commodity]
    commodity: Array  # [request]
    target: Array  # [request]
    paths: Array  # [request] the most paths that are wanted
    reward: Array  # [request] earned by each path
    banned: Array | None = None  # [commodity, arc]


class Decisions(NamedTuple):
    decision: Array  # [arc] the commodity on it, or IDLE
    sweeps: int
    converged: bool


class MinSum:
    """The messages of one layer. An arc of infinite cost is closed."""

    def __init__(
        self,
        network: Network,
        arc_cost: Array,
        wanted: Commodities,
        params: MinSumParams,
        rng: np.random.Generator,
    ) -> None:
        self.network, self.params, self.sweeps = network, params, 0
        self.cap = float(wanted.reward.max(initial=0))
        self.random = random_state(rng)
        self.messages = _first_messages(arc_cost, wanted, params, rng)
        self.ends = _ends(network, wanted)
        degree = np.diff(network.first)
        room = np.minimum(self.ends.room, degree.max()).sum(axis=1)[self.ends.row].sum(axis=1)
        members = int((2 * degree + np.minimum(room, 2 * degree.astype(np.int64) ** 3)).max())
        # A node with no open arc has nothing to say, and is skipped.
        is_open = np.isfinite(arc_cost)
        active = np.unique(network.tail[is_open | is_open[network.reverse]])
        self.scratch = _scratch(int(degree.max()), members, self.ends.cost.shape[1], active)
        self.matcher = new_matcher(members, int(degree.max()), network.duplex, params.exact)

    def sweep(self) -> int:
        """Update every node once. Return how many arcs changed their decision."""
        self.sweeps += 1
        state = self.messages, self.ends, self.scratch, self.matcher, self.random
        return sweep(self.network, *state, float(self.sweeps * self.params.rate), self.cap)

    def run(self, carry_on: Callable[[int], bool] = lambda _: True) -> Decisions:
        """Sweep until convergence, the limit on sweeps, or `carry_on(sweeps)` is false."""
        still, patience = 0, self.params.patience
        while still < patience and self.sweeps < self.params.most_sweeps:
            if not carry_on(self.sweeps):
                break
            still = 0 if self.sweep() else still + 1
        return Decisions(self.messages.decision, self.sweeps, still >= patience)


def _first_messages(
    arc_cost: Array, wanted: Commodities, params: MinSumParams, rng: np.random.Generator
) -> Messages:
    arcs, commodities = len(arc_cost), len(wanted.source)
    width = padded(commodities, FLOATS)
    arriving, leaving, cost = (aligned(arcs, width, np.float32, NEVER) for _ in range(3))
    rng.random(out=cost, dtype=np.float32)
    cost *= params.noise
    cost += 1
    cost *= np.minimum(arc_cost, NEVER).astype(np.float32)[:, None]
    if wanted.banned is not None:
        cost[:, :commodities][wanted.banned.T] = NEVER
    anchor = cost if params.cumulative else cost.copy()
    favourite, decision = np.full((2, arcs), IDLE, np.int32)
    belief = np.zeros(arcs, np.float32)
    return Messages(arriving, leaving, cost, anchor, belief, favourite, decision)


def _ends(network: Network, wanted: Commodities) -> Ends:
    commodities = len(wanted.source)
    has_ends = np.zeros((network.nodes, 2), np.bool_)
    has_ends[wanted.target, 0] = has_ends[wanted.source, 1] = True
    row = (has_ends.cumsum().reshape(-1, 2) * has_ends).astype(np.int32)
    cost = aligned(int(row.max()) + 1, padded(commodities, FLOATS), np.float32, NEVER)
    count = np.zeros(cost.shape, np.int32)
    targets = row[wanted.target, 0], wanted.commodity
    flat = np.ravel_multi_index(targets, cost.shape)
    np.minimum.at(cost.reshape(-1), flat, -wanted.reward.astype(np.float32))
    np.add.at(count.reshape(-1), flat, wanted.paths.astype(np.int32))
    sources = row[wanted.source, 1], np.arange(commodities)
    cost[sources], count[sources] = 0, np.bincount(wanted.commodity, wanted.paths, commodities)
    return Ends(row, cost, count)


def _scratch(degree: int, members: int, width: int, active: Array) -> NodeScratch:
    return NodeScratch(
        heard=aligned(2 * degree, width, np.float32, 0),
        solo=np.zeros(2 * degree, np.float32),
        offers=np.zeros((2 * degree, degree), np.float32),
        offer_end=np.zeros((2 * degree, degree), np.int32),
        offer_count=np.zeros(2 * degree, np.int32),
        member_end=np.zeros(members, np.int32),
        member_cost=np.zeros(members, np.float32),
        end_member=np.full(2 * width, -1, np.int32),
        toll=np.zeros(degree, np.float32),
        order=active.astype(np.int32),
    )
