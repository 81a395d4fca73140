"""Rounding the highest slot up by the widths, against every way to load parallel links."""

import random
from itertools import product

import numpy as np
from contexts import context_of

from rwa import Demand, Demands, Link, Node, Topology
from rwa.solver.bounds.residues import rounded_by_residues
from rwa.solver.bounds.weighting import Weighting


def bounds_on(links, widths):
    """The plain and the rounded bound, with each of some parallel links weighing 1."""
    parallel = tuple(Link(str(number), "A", "B") for number in range(links))
    topology = Topology((Node("A"), Node("B")), parallel, grid="flexible")
    demands = (Demand(str(number), "A", "B", slots=width) for number, width in enumerate(widths))
    context = context_of(topology, Demands(tuple(demands)))
    instance = context.instance
    price = instance.rules.width.astype(np.int64)
    weighting = Weighting(instance, instance.cuts, np.ones(links, np.int64), price)
    plain = -(-sum(widths) // links)
    return plain, rounded_by_residues(context, weighting, plain)


def least_highest_slot(links, widths):
    loads = (np.bincount(way, widths) for way in product(range(links), repeat=len(widths)))
    return min(load.max() for load in loads)


def test_two_links_cannot_share_five_wide_lightpaths_and_a_narrow_one_evenly():
    assert bounds_on(2, [3, 3, 3, 3, 3, 1]) == (8, 9)


def test_the_rounded_bound_is_never_above_the_optimum():
    raised = 0
    for seed in range(60):
        pick = random.Random(seed)
        links = pick.choice([2, 3])
        usual = pick.randint(3, 6)
        widths = [usual] * pick.randint(2, 5) + [pick.randint(1, 7) for _ in range(2)]
        plain, rounded = bounds_on(links, widths)
        assert plain <= rounded <= least_highest_slot(links, widths), seed
        raised += rounded > plain
    assert raised >= 15
