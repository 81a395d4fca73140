"""Running min-sum on one layer until its decisions hold still.

A *commodity* is a set of paths from one source. A *sweep* updates the messages of every node once,
and then decides which commodity each arc carries. The equations are in `messages.py`. A node's
*members* are here the links and the ends of paths that it pairs up; see `pairing.py`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state
from rwa.solver.kernels.simd import FLOATS, aligned, padded
from rwa.solver.minsum.matching import new_matcher
from rwa.solver.minsum.messages import (
    ARRIVES,
    IDLE,
    LEAVES,
    NEVER,
    Ends,
    Messages,
    NodeScratch,
    sweep,
)
from rwa.solver.params import MinSumParams


class Commodities(NamedTuple):
    """What one layer is asked to carry. It comes in batches of paths with the same ends.

    Batches with the same commodity and target share the best of their rewards.
    """

    source: Array  # [commodity]
    commodity: Array  # [batch]
    target: Array  # [batch]
    paths: Array  # [batch] the most paths that are wanted
    reward: Array  # [batch] earned by each path
    banned: Array | None = None  # [commodity, arc] whether it may not use the arc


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
        self.network = network
        self.params = params
        self.sweeps = 0
        self.belief_cap = float(wanted.reward.max(initial=0))  # the most that is reinforced
        self.random = random_state(rng)
        self.messages = _first_messages(arc_cost, wanted, params, rng)
        self.ends = _ends(network, wanted)

        degree = int(np.diff(network.first).max())
        members = _most_members(network, self.ends)
        width = self.ends.cost.shape[1]
        # A node with no open arc has nothing to send, and is skipped.
        is_open = np.isfinite(arc_cost)
        active_nodes = np.unique(network.tail[is_open | is_open[network.reverse]])
        self.scratch = _scratch(degree, members, width, active_nodes)
        self.matcher = new_matcher(members, degree, network.duplex, params.exact)

    def sweep(self) -> int:
        """Update every node once. Return how many arcs changed their decision."""
        self.sweeps += 1
        strength = float(self.sweeps * self.params.rate)
        return sweep(
            self.network,
            self.messages,
            self.ends,
            self.scratch,
            self.matcher,
            self.random,
            strength,
            self.belief_cap,
        )

    def solve(self, carry_on: Callable[[int], bool] = lambda _: True) -> Decisions:
        """Sweep until convergence, the limit on sweeps, or `carry_on(sweeps)` is false."""
        patience = self.params.patience
        unchanged_sweeps = 0
        while unchanged_sweeps < patience and self.sweeps < self.params.most_sweeps:
            if not carry_on(self.sweeps):
                break
            changes = self.sweep()
            unchanged_sweeps = 0 if changes else unchanged_sweeps + 1
        converged = unchanged_sweeps >= patience
        return Decisions(self.messages.decision, self.sweeps, converged)


def _first_messages(
    arc_cost: Array, wanted: Commodities, params: MinSumParams, rng: np.random.Generator
) -> Messages:
    """Messages in which every arc is idle, with a little noise on the costs to break ties."""
    arcs = len(arc_cost)
    commodities = len(wanted.source)
    width = padded(commodities, FLOATS)
    cost = aligned(arcs, width, np.float32, NEVER)
    # This is `arc_cost * (1 + noise * random)`, worked in place because the matrix is large.
    rng.random(out=cost, dtype=np.float32)
    cost *= params.noise
    cost += 1
    cost *= np.minimum(arc_cost, NEVER).astype(np.float32)[:, None]
    if wanted.banned is not None:
        cost[:, :commodities][wanted.banned.T] = NEVER
    return Messages(
        arriving=aligned(arcs, width, np.float32, NEVER),
        leaving=aligned(arcs, width, np.float32, NEVER),
        cost=cost,
        base_cost=cost if params.cumulative else cost.copy(),
        belief=np.zeros(arcs, np.float32),
        best_commodity=np.full(arcs, IDLE, np.int32),
        decision=np.full(arcs, IDLE, np.int32),
    )


def _ends(network: Network, wanted: Commodities) -> Ends:
    """The targets and sources of the commodities. The reward of a path is earned at its target."""
    commodities = len(wanted.source)
    has_ends = np.zeros((network.nodes, 2), np.bool_)
    has_ends[wanted.target, ARRIVES] = True
    has_ends[wanted.source, LEAVES] = True
    numbers = has_ends.cumsum().reshape(-1, 2)
    row = np.where(has_ends, numbers, 0).astype(np.int32)
    cost = aligned(int(row.max()) + 1, padded(commodities, FLOATS), np.float32, NEVER)
    room = np.zeros(cost.shape, np.int32)

    target_rows = row[wanted.target, ARRIVES]
    target_cells = np.ravel_multi_index((target_rows, wanted.commodity), cost.shape)
    np.minimum.at(cost.reshape(-1), target_cells, -wanted.reward.astype(np.float32))
    np.add.at(room.reshape(-1), target_cells, wanted.paths.astype(np.int32))

    source_cells = row[wanted.source, LEAVES], np.arange(commodities)
    cost[source_cells] = 0
    room[source_cells] = np.bincount(wanted.commodity, wanted.paths, commodities)
    return Ends(row, cost, room)


def _most_members(network: Network, ends: Ends) -> int:
    """An upper bound on the ports and contested ends in the matching of any node."""
    degree = np.diff(network.first).astype(np.int64)  # [node]
    ports = 2 * degree
    paths_by_row = np.minimum(ends.room, degree.max()).sum(axis=1)
    paths_by_node = paths_by_row[ends.row].sum(axis=1)
    # Each port contests at most `degree` ends, and each of those has at most `degree` members.
    contested = np.minimum(paths_by_node, ports * degree**2)
    return int((ports + contested).max())


def _scratch(degree: int, members: int, width: int, active_nodes: Array) -> NodeScratch:
    """Scratch for nodes with at most so many links and members, and `width` commodities."""
    return NodeScratch(
        received=aligned(2 * degree, width, np.float32, 0),
        sure_gain=np.zeros(2 * degree, np.float32),
        offers=np.zeros((2 * degree, degree), np.float32),
        offer_end=np.zeros((2 * degree, degree), np.int32),
        offer_count=np.zeros(2 * degree, np.int32),
        member_end=np.zeros(members, np.int32),
        member_cost=np.zeros(members, np.float32),
        end_member=np.full(2 * width, -1, np.int32),
        link_loss=np.zeros(degree, np.float32),
        order=active_nodes.astype(np.int32),
    )
