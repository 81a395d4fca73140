"""Running min-sum on one layer until its decisions hold still."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rwa.edp.matching import new_matcher
from rwa.edp.messages import IDLE, NEVER, Desk, Ends, Messages, sweep
from rwa.kernels.jit import Array
from rwa.kernels.lanes import FLOATS, aligned, padded
from rwa.kernels.random import random_state
from rwa.routing.graph import Graph


class Requests(NamedTuple):
    """What one layer is asked to carry. Requests with the same ends share the best reward."""

    source: Array  # [commodity]
    commodity: Array  # [request]
    target: Array  # [request]
    paths: Array  # [request] the most paths that are wanted
    reward: Array  # [request] earned by each path
    banned: Array | None = None  # [commodity, arc]


@dataclass(frozen=True)
class Schedule:
    """How min-sum is driven. At sweep `t`, beliefs are fed back with strength `t * rate`."""

    rate: float
    cumulative: bool = True  # add to the current costs, or else to the original ones
    most_sweeps: int = 1000
    patience: int = 10  # unchanged sweeps that count as convergence (the paper's appendix A)
    noise: float = 0.01  # relative, on each arc's cost for each commodity; it breaks ties

    def __post_init__(self) -> None:
        if not (self.rate >= 0 and self.most_sweeps > 0 and self.patience > 0 and self.noise >= 0):
            raise ValueError(f"impossible schedule: {self}")

    def hurried(self, gear: int) -> "Schedule":
        """The schedule with its sweeps halved so many times, and the same total reinforcement."""
        return replace(self, rate=self.rate * 4**gear, most_sweeps=self.most_sweeps >> gear)


class Outcome(NamedTuple):
    decision: Array  # [arc] the commodity on it, or IDLE
    sweeps: int
    converged: bool


class MinSum:
    """The messages of one layer. An arc of infinite cost is closed."""

    def __init__(
        self,
        graph: Graph,
        arc_cost: Array,
        requests: Requests,
        schedule: Schedule,
        rng: np.random.Generator,
    ) -> None:
        self.graph, self.schedule, self.sweeps = graph, schedule, 0
        self.cap = float(requests.reward.max(initial=0))
        self.random = random_state(rng)
        self.messages = _first_messages(arc_cost, requests, schedule, rng)
        self.ends = _ends(graph, requests)
        degree = np.diff(graph.first)
        room = np.minimum(self.ends.room, degree.max()).sum(axis=1)[self.ends.row].sum(axis=1)
        members = int((2 * degree + np.minimum(room, 2 * degree.astype(np.int64) ** 3)).max())
        # A node with no open arc has nothing to say, and is skipped.
        is_open = np.isfinite(arc_cost)
        active = np.unique(graph.tail[is_open | is_open[graph.reverse]])
        self.desk = _desk(int(degree.max()), members, self.ends.cost.shape[1], active)
        self.matcher = new_matcher(members)

    def sweep(self) -> int:
        """Update every node once. Return how many arcs changed their decision."""
        self.sweeps += 1
        state = self.messages, self.ends, self.desk, self.matcher, self.random
        return sweep(self.graph, *state, float(self.sweeps * self.schedule.rate), self.cap)

    def run(self, carry_on: Callable[[int], bool] = lambda _: True) -> Outcome:
        """Sweep until convergence, the schedule's limit, or `carry_on(sweeps)` is false."""
        still, patience = 0, self.schedule.patience
        while still < patience and self.sweeps < self.schedule.most_sweeps:
            if not carry_on(self.sweeps):
                break
            still = 0 if self.sweep() else still + 1
        return Outcome(self.messages.decision, self.sweeps, still >= patience)


def _first_messages(
    arc_cost: Array, requests: Requests, schedule: Schedule, rng: np.random.Generator
) -> Messages:
    arcs, commodities = len(arc_cost), len(requests.source)
    width = padded(commodities, FLOATS)
    arriving, leaving, cost = (aligned(arcs, width, np.float32, NEVER) for _ in range(3))
    rng.random(out=cost, dtype=np.float32)
    cost *= schedule.noise
    cost += 1
    cost *= np.minimum(arc_cost, NEVER).astype(np.float32)[:, None]
    if requests.banned is not None:
        cost[:, :commodities][requests.banned.T] = NEVER
    anchor = cost if schedule.cumulative else cost.copy()
    favourite, decision = np.full((2, arcs), IDLE, np.int32)
    belief = np.zeros(arcs, np.float32)
    return Messages(arriving, leaving, cost, anchor, belief, favourite, decision)


def _ends(graph: Graph, requests: Requests) -> Ends:
    commodities = len(requests.source)
    has_ends = np.zeros((graph.nodes, 2), np.bool_)
    has_ends[requests.target, 0] = has_ends[requests.source, 1] = True
    row = (has_ends.cumsum().reshape(-1, 2) * has_ends).astype(np.int32)
    cost = aligned(int(row.max()) + 1, padded(commodities, FLOATS), np.float32, NEVER)
    count = np.zeros(cost.shape, np.int32)
    targets = row[requests.target, 0], requests.commodity
    flat = np.ravel_multi_index(targets, cost.shape)
    np.minimum.at(cost.reshape(-1), flat, -requests.reward.astype(np.float32))
    np.add.at(count.reshape(-1), flat, requests.paths.astype(np.int32))
    sources = row[requests.source, 1], np.arange(commodities)
    cost[sources], count[sources] = 0, np.bincount(requests.commodity, requests.paths, commodities)
    return Ends(row, cost, count)


def _desk(degree: int, members: int, width: int, active: Array) -> Desk:
    return Desk(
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
