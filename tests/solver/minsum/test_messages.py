"""The node update against enumeration and against NetworkX's matching.

The node is the centre of a star. `received[side, link, commodity]` holds the messages to it, and
`sent` holds its answers in the same order.
"""

import itertools
import random
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

from rwa.solver.core.network import build_network
from rwa.solver.minsum.messages import ARRIVES, LEAVES, NEVER
from rwa.solver.minsum.min_sum import Commodities, MinSum
from rwa.solver.params import MinSumParams

HUB = 0
SIDES = ARRIVES, LEAVES
USELESS = 500  # a message so dear that no matching takes it


class End(NamedTuple):
    """A commodity's target or source at the hub."""

    side: int
    commodity: int
    room: int
    reward: int


def updated_hub(seed, degree, commodities, duplex, density=1.0):
    """The hub after one update: what it received, its ends, and what it sent."""
    rng = np.random.default_rng(seed)
    links = [(HUB, leaf + 1) for leaf in range(degree)]
    network = build_network(degree + 1, links, np.ones(degree), duplex)
    source, target = np.array([rng.permutation(2) for _ in range(commodities)]).T
    passes_through = rng.random(commodities) < 0.3
    source[passes_through] = 1
    target[passes_through] = 1
    count = rng.integers(1, 4, commodities)
    reward = rng.integers(0, 9, commodities)
    wanted = Commodities(
        source=source,
        commodity=np.arange(commodities),
        target=target,
        paths=count,
        reward=reward.astype(float),
    )
    solver = MinSum(network, np.zeros(network.arcs), wanted, MinSumParams(0.0), rng)
    solver.scratch = solver.scratch._replace(order=np.array([HUB], np.int32))

    received = rng.integers(-20, 20, (2, degree, commodities)) / rng.choice([1, 4])
    received[rng.random(received.shape) > density] = USELESS
    solver.messages.arriving[:degree, :commodities] = received[ARRIVES]
    solver.messages.leaving[:degree, :commodities] = received[LEAVES]
    solver.sweep()
    back = network.reverse[:degree]
    sent = np.array([solver.messages.leaving[back], solver.messages.arriving[back]])
    ends = [End(ARRIVES, c, count[c], reward[c]) for c in range(commodities) if target[c] == HUB]
    ends += [End(LEAVES, c, count[c], 0) for c in range(commodities) if source[c] == HUB]
    return received, ends, sent[:, :, :commodities]


def cheapest_by_enumeration(received, ends, duplex, link, side, commodity):
    """The least cost over the states of all other arcs, with `commodity` on this one, or None."""
    _, degree, commodities = received.shape
    arcs = [(s, k) for k in range(degree) for s in SIDES]
    others = [(s, k) for s, k in arcs if k != link or not (duplex or s == side)]
    best = np.inf
    for states in itertools.product([None, *range(commodities)], repeat=len(others)):
        used = [(s, k, c) for (s, k), c in zip(others, states, strict=True) if c is not None]
        cost = sum(received[arc] for arc in used)
        if commodity is not None:
            used.append((side, link, commodity))
        if duplex and len({k for _, k, _ in used}) < len(used):
            continue
        for c in range(commodities):
            links = [[k for k in range(degree) if (s, k, c) in used] for s in SIDES]
            no_end = End(ARRIVES, c, room=0, reward=0)
            end = next((end for end in ends if end.commodity == c), no_end)
            cost += cheapest_ending(links, end)
        best = min(best, cost)
    return best


def cheapest_ending(links, end):
    """The cost of one commodity on `links[side]`: each path ends here, or takes another link."""
    on_end_side = links[end.side]
    passing = links[1 - end.side]
    ending = len(on_end_side) - len(passing)
    u_turn = len(on_end_side) == 1 and passing == on_end_side
    if u_turn or not 0 <= ending <= end.room:
        return np.inf
    return -end.reward * ending


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_node_update_equals_enumeration(seed, duplex):
    largest = (4, 2) if duplex else (3, 1)
    degree, commodities = [(1, 3), (2, 3), (3, 2), largest][seed % 4]
    received, ends, sent = updated_hub(seed, degree, commodities, duplex)
    for side, link in itertools.product(SIDES, range(degree)):
        idle = cheapest_by_enumeration(received, ends, duplex, link, side, None)
        for c in range(commodities):
            truth = cheapest_by_enumeration(received, ends, duplex, link, side, c) - idle
            if np.isinf(truth):
                assert sent[side, link, c] > NEVER / 2
            else:
                assert sent[side, link, c] == pytest.approx(truth, abs=1e-4)


def matching_graph(received, ends, duplex):
    """The positive gains as a graph, and the function that names its ports."""

    def port(side, link):
        return ("port", 0 if duplex else side, link)

    degree = received.shape[1]
    gains = [
        (port(ARRIVES, k), port(LEAVES, out), -(received[ARRIVES, k] + received[LEAVES, out]).min())
        for k, out in itertools.permutations(range(degree), 2)
    ]
    gains += [
        (port(side, k), ("end", c, copy), reward - received[side, k, c])
        for side, c, count, reward in ends
        for copy, k in itertools.product(range(count), range(degree))
    ]
    graph = nx.Graph()
    # In duplex two ports are joined twice. The larger gain comes last, and replaces the other.
    for one, other, gain in sorted(gains, key=lambda edge: edge[2]):
        if gain > 0:
            graph.add_edge(one, other, weight=gain)
    return graph, port


def best_matching(graph, *without):
    """The weight of the best matching that leaves out some vertices."""
    rest = graph.subgraph(set(graph) - set(without)).copy()
    return sum(rest.edges[pair]["weight"] for pair in nx.max_weight_matching(rest))


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize(
    ("degree", "commodities", "density", "samples"),
    [
        (5, 20, 1, 6),
        (7, 4, 0.5, 8),
        (9, 3, 1, 8),
        (12, 18, 0.2, 6),
        (20, 9, 0.3, 3),
        (71, 9, 0.06, 2),
    ],
)
def test_node_update_equals_networkx_matching(degree, commodities, density, samples, duplex):
    pick = random.Random(degree)
    for seed in range(samples):
        received, ends, sent = updated_hub(seed, degree, commodities, duplex, density)
        graph, port = matching_graph(received, ends, duplex)
        side = pick.randrange(2)
        link = pick.randrange(degree)
        taken = port(side, link)
        idle = best_matching(graph, taken)
        loss = {
            other: idle - best_matching(graph, taken, port(1 - side, other))
            for other in range(degree)
            if other != link and received[1 - side, other].min() < USELESS
        }
        for c in range(commodities):
            options = [received[1 - side, other, c] + lost for other, lost in loss.items()]
            options += [
                idle - best_matching(graph, taken, ("end", c, 0)) - end.reward
                for end in ends
                if (end.side, end.commodity) == (side, c)
            ]
            assert min(sent[side, link, c], 400) == pytest.approx(min([400, *options]), abs=1e-3)
