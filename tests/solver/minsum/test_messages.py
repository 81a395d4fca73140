"""The node update against enumeration and against NetworkX's matching."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

from rwa.solver.core.network import build_network
from rwa.solver.minsum.messages import NEVER
from rwa.solver.minsum.run import Commodities, MinSum
from rwa.solver.params import MinSumParams

ARRIVES, LEAVES = 0, 1


def updated_hub(seed, degree, commodities, duplex, density=1.0):
    """A star's centre after one update: what it heard, its ends, and what it sent."""
    rng = np.random.default_rng(seed)
    graph = build_network(degree + 1, [(0, k + 1) for k in range(degree)], np.ones(degree), duplex)
    source, target = np.array([rng.permutation(2) for _ in range(commodities)]).T
    through = rng.random(commodities) < 0.3
    source[through] = target[through] = 1
    count, reward = rng.integers(1, 4, commodities), rng.integers(0, 9, commodities)
    requests = Commodities(source, np.arange(commodities), target, count, reward.astype(float))
    solver = MinSum(graph, np.zeros(graph.arcs), requests, MinSumParams(0.0), rng)
    solver.scratch = solver.scratch._replace(order=np.zeros(1, np.int32))
    heard = rng.integers(-20, 20, (2, degree, commodities)) / rng.choice([1, 4])
    heard[rng.random(heard.shape) > density] = 500
    solver.messages.arriving[:degree, :commodities] = heard[ARRIVES]
    solver.messages.leaving[:degree, :commodities] = heard[LEAVES]
    solver.sweep()
    back = graph.reverse[:degree]
    sent = np.array([solver.messages.leaving[back], solver.messages.arriving[back]])
    ends = [(ARRIVES, c, count[c], reward[c]) for c in range(commodities) if target[c] == 0]
    ends += [(LEAVES, c, count[c], 0) for c in range(commodities) if source[c] == 0]
    return heard, ends, sent[:, :, :commodities]


def cheapest_by_enumeration(heard, ends, duplex, link, side, commodity):
    """The least cost over the states of all other arcs, with `commodity` on this one, or None."""
    _, degree, commodities = heard.shape
    arcs = [(s, k) for k in range(degree) for s in (ARRIVES, LEAVES)]
    others = [(s, k) for s, k in arcs if k != link or not (duplex or s == side)]
    best = np.inf
    for states in itertools.product([None, *range(commodities)], repeat=len(others)):
        used = [(s, k, c) for (s, k), c in zip(others, states, strict=True) if c is not None]
        cost = sum(heard[arc] for arc in used)
        used += [] if commodity is None else [(side, link, commodity)]
        if duplex and len({k for _, k, _ in used}) < len(used):
            continue
        for c in range(commodities):
            flow = [[k for s, k, own in used if (s, own) == (way, c)] for way in (ARRIVES, LEAVES)]
            cost += cheapest_ending(flow, [end for end in ends if end[1] == c])
        best = min(best, cost)
    return best


def cheapest_ending(flow, ends):
    """The cost of one commodity's arcs at the node: they end here, or go on by another link."""
    way, _, room, reward = ends[0] if ends else (ARRIVES, 0, 0, 0)
    ending, passing = len(flow[way]) - len(flow[1 - way]), flow[1 - way]
    u_turn = len(flow[way]) == 1 and passing == flow[way]
    return -reward * ending if 0 <= ending <= room and not u_turn else np.inf


@pytest.mark.parametrize("duplex", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_node_update_equals_enumeration(seed, duplex):
    degree, commodities = [(1, 3), (2, 3), (3, 2), (4, 2) if duplex else (3, 1)][seed % 4]
    heard, ends, sent = updated_hub(seed, degree, commodities, duplex)
    for side, link in itertools.product((ARRIVES, LEAVES), range(degree)):
        idle = cheapest_by_enumeration(heard, ends, duplex, link, side, None)
        for c in range(commodities):
            truth = cheapest_by_enumeration(heard, ends, duplex, link, side, c) - idle
            if np.isinf(truth):
                assert sent[side, link, c] > NEVER / 2
            else:
                assert sent[side, link, c] == pytest.approx(truth, abs=1e-4)


def matching_graph(heard, ends, duplex):
    def port(side, link):
        return ("port", 0 if duplex else side, link)

    degree = heard.shape[1]
    gains = [
        (port(ARRIVES, k), port(LEAVES, out), -(heard[ARRIVES, k] + heard[LEAVES, out]).min())
        for k, out in itertools.permutations(range(degree), 2)
    ]
    gains += [
        (port(side, k), ("end", c, copy), reward - heard[side, k, c])
        for side, c, count, reward in ends
        for copy, k in itertools.product(range(count), range(degree))
    ]
    graph = nx.Graph()
    graph.add_weighted_edges_from(sorted((g for g in gains if g[2] > 0), key=lambda g: g[2]))
    return graph, port


def best_matching(graph, *without):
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
        heard, ends, sent = updated_hub(seed, degree, commodities, duplex, density)
        graph, port = matching_graph(heard, ends, duplex)
        side, link = pick.randrange(2), pick.randrange(degree)
        own = port(side, link)
        idle = best_matching(graph, own)
        loss = {
            k: idle - best_matching(graph, own, port(1 - side, k))
            for k in range(degree)
            if k != link and heard[1 - side, k].min() < 500
        }
        for c in range(commodities):
            options = [heard[1 - side, k, c] + lost for k, lost in loss.items()]
            options += [
                idle - best_matching(graph, own, ("end", c, 0)) - reward
                for way, end, _, reward in ends
                if (way, end) == (side, c)
            ]
            assert min(sent[side, link, c], 400) == pytest.approx(min([400, *options]), abs=1e-3)
