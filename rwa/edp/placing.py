"""Putting waiting legs on one layer: the decoder for min-sum's decisions, and the greedy fill.

Both take only whole, allowed paths on free channels, so the layer is valid whether or not the
messages converged.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import Array, kernel, part
from rwa.routing.graph import Graph
from rwa.routing.legs import (
    Legs,
    fits,
    is_backup,
    occupy,
    price_of,
    route_of,
    set_route,
)
from rwa.routing.rules import Rules, forbid, is_allowed
from rwa.routing.trees import Tree, grow_tree, new_tree, trace
from rwa.routing.walks import Walk, cheapest_walk, new_walk


class Backlog(NamedTuple):
    """Waiting legs in batches. The legs of a batch are interchangeable."""

    legs: Array
    task: Array  # [batch]
    next: Array  # [batch] its waiting legs are legs[next:end]
    end: Array  # [batch]

    @property
    def waiting(self) -> Array:
        return self.end - self.next


def new_backlog(legs: Legs, waiting: Array) -> Backlog:
    """Batch some legs, given in rising order. A protected leg is a batch of its own."""
    tasks = legs.task[waiting]
    starts = np.flatnonzero((np.diff(tasks, prepend=-1) != 0) | (legs.partner[waiting] >= 0))
    return Backlog(waiting, tasks[starts], starts, np.append(starts, len(waiting))[1:])


class Placer(NamedTuple):
    """The layer being filled, and scratch."""

    layer: Array  # [1] its number
    free: Array  # [1, channel] how many more paths fit
    closed: Array  # [arc]
    source_row: Array  # [node] its row of `nearest`
    nearest: Array  # [row, node] lower bounds on the free distance; they only grow as it fills
    tree: Tree
    walk: Walk


def new_placer(graph: Graph, rules: Rules) -> Placer:
    sources = np.unique(rules.source)
    return Placer(
        layer=np.zeros(1, np.int32),
        free=np.zeros((1, graph.channels), np.int16),
        closed=np.zeros(graph.arcs, np.bool_),
        source_row=np.searchsorted(sources, np.arange(graph.nodes)),
        nearest=np.zeros((len(sources), graph.nodes), np.float32),
        tree=new_tree(graph.nodes),
        walk=new_walk(graph, rules),
    )


@kernel
def decode(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    backlog: Backlog,
    placer: Placer,
    decision: Array,
    batches: Array,
    commodities: Array,
) -> int:
    """Split each commodity's arcs into paths to the targets that absorb it. Return how many."""
    placed = 0
    for i in range(len(batches)):
        batch, commodity = batches[i], commodities[i]
        source, target = rules.source[backlog.task[batch]], rules.target[backlog.task[batch]]
        absorbed = 0
        for arc in range(graph.first[target], graph.first[target + 1]):
            absorbed += int(decision[graph.reverse[arc]] == commodity) - (
                decision[arc] == commodity
            )
        for _ in range(min(absorbed, backlog.end[batch] - backlog.next[batch])):
            for arc in range(len(decision)):
                placer.closed[arc] = decision[arc] != commodity
            grow_tree(graph, graph.length, placer.closed, source, placer.tree)
            route = placer.walk.route[: trace(graph, placer.tree, target, placer.walk.route)]
            if _place(graph, rules, legs, backlog, placer, batch, route):
                placed += 1
                for arc in route:
                    decision[arc] = -1
    return placed


@kernel
def fill(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    backlog: Backlog,
    placer: Placer,
    price: Array,
    batches: Array,
    limits: Array,
) -> int:
    """Give each batch in turn its cheapest free routes, up to its limit in price."""
    placed, walk = 0, placer.walk
    for row in range(len(placer.nearest)):
        for node in range(placer.nearest.shape[1]):
            placer.nearest[row, node] = 0
    for i in range(len(batches)):
        batch, task = batches[i], backlog.task[batches[i]]
        source, target = rules.source[task], rules.target[task]
        nearest, limit = placer.nearest[placer.source_row[source]], min(limits[i], 1e30)
        while backlog.next[batch] < backlog.end[batch] and nearest[target] <= limit:
            for arc in range(len(placer.closed)):
                placer.closed[arc] = placer.free[0, graph.channel[arc]] <= 0
            grow_tree(graph, price, placer.closed, source, placer.tree)
            for node in range(len(nearest)):
                nearest[node] = placer.tree.distance[node] * (1 - 1e-6)
            if nearest[target] > limit:
                break
            leg = backlog.legs[backlog.next[batch]]
            for attempt in range(3):  # the cheapest route, the cheapest by the rules, the last one
                route = route_of(legs, leg)
                if attempt == 0:
                    route = walk.route[: trace(graph, placer.tree, target, walk.route)]
                elif attempt == 1:
                    backup = is_backup(legs, leg)
                    row = cheapest_walk(
                        graph, rules, task, backup, price, placer.free, np.inf, walk
                    )[1]
                    route = walk.route[: walk.hops[0] if row == 0 else 0]
                if price_of(graph, price, route) <= limit * (1 + 1e-5) and _place(
                    graph, rules, legs, backlog, placer, batch, route
                ):
                    placed += 1
                    break
            else:
                break
    return placed


@part
def _place(
    graph: Graph,
    rules: Rules,
    legs: Legs,
    backlog: Backlog,
    placer: Placer,
    batch: int,
    route: Array,
) -> bool:
    """Put a batch's next leg on a route, if it may go there. This sets `walk.forbidden`."""
    leg, task = backlog.legs[backlog.next[batch]], backlog.task[batch]
    forbidden = placer.walk.forbidden
    forbid(graph, rules, task, route_of(legs, legs.partner[leg]), forbidden)
    if len(route) > legs.arcs.shape[1] or not fits(graph, placer.free[0], route):
        return False
    if not is_allowed(graph, rules, task, is_backup(legs, leg), route, forbidden):
        return False
    set_route(legs, leg, route)
    occupy(graph, placer.free[0], route, 1)
    legs.layer[leg] = placer.layer[0]
    backlog.next[batch] += 1
    return True
