"""A fractional routing of the demand, whose congestion prices the channels.

A channel's price grows exponentially with its load, and each task shifts flow from its dearer
routes to its cheapest (gradient projection, as in road traffic assignment). As the exponent is
sharpened, the prices approach the dual of the multicommodity flow program.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, inline, kernel
from rwa.routing.graph import Graph
from rwa.routing.legs import Routes
from rwa.routing.proposals import Proposer, new_proposer, new_routes, propose
from rwa.routing.rules import Rules

KEPT = 4  # routes a task
CLOSED = 1e6  # the price of a channel with no slots
FULL_PRICE = 0.3  # of a full channel, where rejecting a unit costs 1


class Flows(NamedTuple):
    kept: Routes  # row `task * KEPT + k` is a task's route k
    amount: Array  # [task, KEPT + 1] the flow on each route; the last is rejected
    load: Array  # [channel]
    price: Array  # [channel] floor + exp(rate * load + offset)
    floor: Array  # [channel]
    rate: Array  # [channel]
    change: Array  # [channel] scratch, zero between uses


class Fractional:
    """With `rejecting`, a unit is dropped where its route costs more than 1."""

    def __init__(
        self, graph: Graph, rules: Rules, first: Routes, strict: bool, rejecting: bool = False
    ) -> None:
        tasks, longest = len(rules.source), int(first.hops.max(initial=1))
        width = min(3 * longest + 8, max(longest, graph.nodes))
        self.graph, self.rules, self.rejecting = graph, rules, rejecting
        self.proposer, self.latest = (
            new_proposer(graph, rules, strict),
            new_routes(tasks, rules, width),
        )
        kept = new_routes(tasks * KEPT, rules, width)
        kept.hops[::KEPT], kept.arcs[::KEPT, :, :longest] = first.hops, first.arcs[:, :, :longest]
        self.flows = Flows(kept, np.zeros((tasks, KEPT + 1)), *np.zeros((5, graph.channels)))
        self.count, self.tasks = np.zeros(tasks), self.proposer.order[:0]

    @property
    def price(self) -> Array:
        return self.flows.price

    @property
    def distance(self) -> Array:
        """[task] the price of its cheapest route, when it was last looked for."""
        return self.proposer.distance

    def carry(self, count: Array) -> None:
        """Scale each task's flows to a new number of units."""
        amount, known = self.flows.amount, self.count > 0
        amount *= np.divide(count, self.count, out=np.zeros(len(count)), where=known)[:, None]
        amount[~known, -1 if self.rejecting else 0] = count[~known]
        self.count, order = count.astype(np.float64), self.proposer.order
        self.tasks = order[count[order] > 0]
        _add_up(self.graph, self.flows)

    def congestion(self, slots: Array) -> float:
        """The highest load a slot."""
        return float((self.flows.load[slots > 0] / slots[slots > 0]).max(initial=0))

    def balance(self, slots: Array, sharpness: float, floor: float, passes: int = 1) -> None:
        """Improve the flows. The fullest channel costs `exp(sharpness)` times an empty one."""
        flows, is_open = self.flows, slots > 0
        flows.floor[:] = np.where(is_open, floor, CLOSED)
        offset = -sharpness + (np.log(FULL_PRICE) if self.rejecting else 0.0)
        for _ in range(passes):
            full = 1.0 if self.rejecting else self.congestion(slots) or 1.0
            flows.rate[:] = np.where(is_open, sharpness / full / np.maximum(slots, 1e-9), 0)
            flows.price[:] = flows.floor + np.exp(np.minimum(flows.rate * flows.load + offset, 9))
            reject = 1.0 if self.rejecting else np.inf
            _balance(
                self.graph,
                self.rules,
                self.tasks,
                self.proposer,
                self.latest,
                flows,
                offset,
                reject,
            )

    def survey(self, price: Array) -> Array:
        """[task] its least price, at fixed channel prices. The routes go into `latest`."""
        self.distance[:] = 0
        propose(self.graph, self.rules, price, self.tasks, self.proposer, self.latest)
        return self.distance.copy()


@kernel
def _add_up(graph: Graph, flows: Flows) -> None:
    for channel in range(len(flows.load)):
        flows.load[channel] = 0
    for row in range(len(flows.kept.hops)):
        _spread(graph, flows.kept, row, flows.load, flows.amount[row // KEPT, row % KEPT])


@inline
def _spread(graph: Graph, routes: Routes, row: int, totals: Array, amount: float) -> None:
    """Add an amount to each channel of a row's routes. Row -1 has none."""
    for role in range(2 if row >= 0 and amount != 0 else 0):
        for hop in range(routes.hops[row, role]):
            totals[graph.channel[routes.arcs[row, role, hop]]] += amount


@inline
def _price_row(graph: Graph, routes: Routes, row: int, price: Array) -> float:
    total = 0.0
    for role in range(2):
        for hop in range(routes.hops[row, role]):
            total += price[graph.channel[routes.arcs[row, role, hop]]]
    return total if routes.hops[row, 0] else np.inf


@kernel
def _balance(
    graph: Graph,
    rules: Rules,
    tasks: Array,
    proposer: Proposer,
    latest: Routes,
    flows: Flows,
    offset: float,
    reject: float,
) -> None:
    start = 0
    while start < len(tasks):
        end = start + 1
        while end < len(tasks) and rules.source[tasks[end]] == rules.source[tasks[start]]:
            end += 1
        propose(graph, rules, flows.price, tasks[start:end], proposer, latest)
        for task in tasks[start:end]:
            best, least = _adopt(graph, flows, latest, task, offset)
            proposer.distance[task] = least
            best = KEPT if least > reject else best
            for other in range(KEPT + 1):
                if other != best and flows.amount[task, other] > 0:
                    _shift(graph, flows, task, other, best, offset, False)
        start = end


@inline
def _adopt(
    graph: Graph, flows: Flows, latest: Routes, task: int, offset: float
) -> tuple[int, float]:
    """Keep a task's latest route, if it is the cheapest. Return the cheapest and its price."""
    kept, best, least, slightest = flows.kept, 0, np.inf, 0
    for k in range(KEPT):
        price = _price_row(graph, kept, task * KEPT + k, flows.price)
        if price < least:
            best, least = k, price
        if flows.amount[task, k] <= flows.amount[task, slightest]:
            slightest = k
    price = _price_row(graph, latest, task, flows.price)
    if price >= least * (1 - 1e-9):
        return best, least
    row, amount = task * KEPT + slightest, flows.amount[task, slightest]
    if amount > 0 and slightest != best:
        _shift(graph, flows, task, slightest, best, offset, True)
    elif amount > 0:
        return best, least
    for role in range(2):
        kept.hops[row, role] = latest.hops[task, role]
        for hop in range(latest.hops[task, role]):
            kept.arcs[row, role, hop] = latest.arcs[task, role, hop]
    return slightest, price


@kernel
def _shift(
    graph: Graph, flows: Flows, task: int, old: int, new: int, offset: float, everything: bool
) -> None:
    """Move flow between two routes, by a Newton step on the log of their prices' ratio."""
    kept, change = flows.kept, flows.change
    rows = task * KEPT + old if old < KEPT else -1, task * KEPT + new if new < KEPT else -1
    _spread(graph, kept, rows[0], change, -1.0)
    _spread(graph, kept, rows[1], change, 1.0)
    dear, cheap = 1.0 * (old == KEPT), 1.0 * (new == KEPT)
    fall = rise = steepest = 0.0
    for row in rows:
        for role in range(2 if row >= 0 else 0):
            for hop in range(kept.hops[row, role]):
                channel = graph.channel[kept.arcs[row, role, hop]]
                slope = (flows.price[channel] - flows.floor[channel]) * flows.rate[channel]
                if change[channel] < 0:
                    dear, fall = dear + flows.price[channel], fall + slope
                elif change[channel] > 0:
                    cheap, rise = cheap + flows.price[channel], rise + slope
                    steepest = max(steepest, flows.rate[channel])
    amount = flows.amount[task, old]
    if not everything:
        step = np.log(dear / cheap) / (fall / dear + rise / cheap) if dear > cheap else 0.0
        amount = min(amount, step, 3 / steepest)  # a price may rise by e**3 at once, no more
    flows.amount[task, old] -= amount
    flows.amount[task, new] += amount
    for row in rows:
        for role in range(2 if row >= 0 else 0):
            for hop in range(kept.hops[row, role]):
                channel = graph.channel[kept.arcs[row, role, hop]]
                if change[channel] != 0 and amount > 0:
                    flows.load[channel] += amount * change[channel]
                    power = min(flows.rate[channel] * flows.load[channel] + offset, 9.0)
                    flows.price[channel] = flows.floor[channel] + np.exp(power)
                change[channel] = 0
