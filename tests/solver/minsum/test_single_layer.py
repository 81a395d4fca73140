"""Min-sum on one layer, and the kernels' machine code."""

import itertools
import random

import exact
import numba
import numpy as np
import pytest

import rwa
from rwa.solver.core.network import build_network
from rwa.solver.minsum import messages
from rwa.solver.minsum.run import Commodities, MinSum
from rwa.solver.params import MinSumParams


def random_tree(seed):
    pick = random.Random(seed)
    names = [f"n{i}" for i in range(pick.randint(3, 14))]
    links = tuple(
        rwa.Link(f"l{i}", name, pick.choice(names[:i]), km=pick.uniform(1, 3))
        for i, name in enumerate(names)
        if i
    )
    pairs = {frozenset(pair): pair for pair in (pick.sample(names, 2) for _ in range(10))}
    demands = tuple(rwa.Demand(f"d{i}", *pair) for i, pair in enumerate(pairs.values()))
    direction = pick.choice(["duplex", "simplex"])
    return rwa.Topology(tuple(map(rwa.Node, names)), links), rwa.Demands(demands, direction)


@pytest.mark.parametrize("seed", range(40))
def test_plain_min_sum_is_exact_on_trees(seed):
    topology, demands = random_tree(seed)
    paths = [next(exact.simple_paths(topology, d.source, d.target)) for d in demands.demands]
    best = (0, 0.0)
    for size in range(1, len(paths) + 1):
        for chosen in itertools.combinations(paths, size):
            used = [slot for path in chosen for slot in exact.slots(demands.direction, *path, 1)]
            if len(set(used)) == len(used):
                best = max(best, (size, -sum(slot[0].km for slot in used)))
    plan = rwa.disjoint_paths(topology, demands, reinforcement=0, refine=False)
    assert (plan.layers[0].by_messages, plan.layers[0].by_fill) == (best[0], 0)
    assert plan.summary.total_km == pytest.approx(-best[1])
    assert plan.layers[0].converged


def test_parallel_links_and_repeated_pairs_are_all_used():
    links = tuple(rwa.Link(f"{a}{b}{i}", a, b) for a, b in ("ab", "bc") for i in range(9))
    topology = rwa.Topology(tuple(map(rwa.Node, "abc")), links)
    demands = rwa.Demands((rwa.Demand("x", "a", "c", 5), rwa.Demand("y", "a", "c", 6)))
    plan = rwa.disjoint_paths(topology, demands, refine=False)
    assert plan.layers[0].by_messages == 9


def test_the_loops_over_commodities_are_vector_instructions():
    graph = build_network(2, [(0, 1)], np.ones(1), True)
    requests = Commodities(*(np.array([value]) for value in (0, 0, 1, 1, 5.0)))
    solver = MinSum(graph, np.ones(2), requests, MinSumParams(0.0), np.random.default_rng(0))

    @numba.njit(_nrt=False)
    def price(scratch, gain, degree):
        messages._price_transits(scratch, gain, degree, degree)

    price(solver.scratch, solver.matcher.pairing.gain, 1)
    assert "fadd <16 x float>" in price.inspect_llvm(price.signatures[0])
