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
from rwa.solver.minsum.min_sum import Commodities, MinSum
from rwa.solver.params import MinSumParams


def random_tree(seed):
    """A topology that is a tree, and demands between different pairs of its nodes."""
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


def best_by_enumeration(topology, demands):
    """The most demands that fit on one wavelength of a tree, and the least km for so many."""
    paths = [next(exact.simple_paths(topology, d.source, d.target)) for d in demands.demands]
    for size in range(len(paths), 0, -1):
        lengths = []
        for chosen in itertools.combinations(paths, size):
            used = [slot for path in chosen for slot in exact.slots(demands.direction, *path, 1)]
            if len(set(used)) == len(used):
                lengths.append(sum(slot[0].km for slot in used))
        if lengths:
            return size, min(lengths)
    return 0, 0.0


@pytest.mark.parametrize("seed", range(40))
def test_plain_min_sum_is_exact_on_trees(seed):
    topology, demands = random_tree(seed)
    served, km = best_by_enumeration(topology, demands)
    plan = rwa.disjoint_paths(topology, demands, reinforcement=0, refine=False)
    assert plan.layers[0].by_messages == served
    assert plan.layers[0].by_fill == 0
    assert plan.summary.total_km == pytest.approx(km)
    assert plan.layers[0].converged


def test_parallel_links_and_repeated_pairs_are_all_used():
    links = tuple(rwa.Link(f"{a}{b}{i}", a, b) for a, b in ("ab", "bc") for i in range(9))
    topology = rwa.Topology(tuple(map(rwa.Node, "abc")), links)
    demands = rwa.Demands((rwa.Demand("x", "a", "c", 5), rwa.Demand("y", "a", "c", 6)))
    plan = rwa.disjoint_paths(topology, demands, refine=False)
    assert plan.layers[0].by_messages == 9


def test_the_loops_over_commodities_are_vector_instructions():
    network = build_network(2, [(0, 1)], np.ones(1), True)
    wanted = Commodities(
        source=np.array([0]),
        commodity=np.array([0]),
        target=np.array([1]),
        paths=np.array([1]),
        reward=np.array([5.0]),
    )
    solver = MinSum(network, np.ones(2), wanted, MinSumParams(0.0), np.random.default_rng(0))

    @numba.njit(_nrt=False)
    def price(scratch, gain, degree):
        messages._price_transits(scratch, gain, degree, degree)

    price(solver.scratch, solver.matcher.pairing.gain, 1)
    assert "fadd <16 x float>" in price.inspect_llvm(price.signatures[0])
