"""Random networks of mixed bands and fibres, against every chain as GNPy itself judges it."""

import math
import os
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import exact
import pytest
from banded_networks import AMPLIFIERS, BOTH, Gnpy, Line, band_at, centre_thz, mode, written

import rwa
from rwa import Demand, Demands
from rwa.checking import examine

pytest.importorskip("gnpy")
SEEDS = int(os.environ.get("RWA_BAND_PROBLEMS", 8))
METHODS = ["mp", "mp", "greedy", "first-fit"]


def random_problem(pick, folder):
    sites = "ABCDE"[: pick.randint(3, 5)]
    pairs = {(pick.choice(sites[:index]), site) for index, site in enumerate(sites) if index}
    pairs |= set(pick.sample(list(combinations(sites, 2)), pick.randint(0, 3)))
    amplifiers = pick.choice([[BOTH], [BOTH, BOTH, "C", "L"], [BOTH, *AMPLIFIERS]])
    lines = [
        Line(
            *pair,
            pick.randint(70, 125),
            pick.choice(amplifiers),
            pick.choice(["SSMF"] * 5 + ["NEG"]),
        )
        for pair in sorted(pairs)
    ]
    most_dispersion = {"chromatic_dispersion": pick.choice([2500, 4000]), "penalty_value": 0.5}
    penalties = pick.choice([{}, {"penalties": [most_dispersion]}])
    modes = [
        mode("far", round(pick.uniform(20, 25), 2), ghz=37.5, **penalties),
        mode("near", round(pick.uniform(23, 28), 2), gbps=200, cost=1.5),
    ]
    topology, equipment = written(folder, lines, modes, tuning=(pick.choice([190.4, 190.6]), 191.8))
    nodes = tuple(replace(node, regenerate=pick.random() < 0.7) for node in topology.nodes)
    topology = replace(topology, nodes=nodes, grid=pick.choice(["fixed", "flexible"]))
    demands = tuple(
        Demand(
            f"d{number}",
            *pick.sample(sites, 2),
            count=pick.choice([1, 2, 3, 9]),
            protection=pick.choice(["none", "none", "link"]),
        )
        for number in range(4)
    )
    return topology, Demands(demands), equipment


class Truth:
    def __init__(self, topology, equipment, folder):
        self.topology = topology
        self.modes = equipment.modes
        self.gnpy = Gnpy(folder / "net.json", folder / "lib.json")
        self.margins = cache(self._margins)

    def _margins(self, path, mode):
        return self.gnpy.margins(path, mode.id, 50 if self.topology.grid == "fixed" else mode.ghz)

    def chain_cost(self, path, load):
        """Of the cheapest chain along a path, for so many requests."""
        costs = [math.inf]
        for end in range(1, len(path)):
            is_last = end == len(path) - 1
            if is_last or self.topology.node_by_id[path[end]].regenerate:
                rest = 0 if is_last else self.chain_cost(path[end:], load)
                costs += [
                    2 * mode.cost + rest
                    for mode in self.modes
                    if mode.gbps >= 100 * load
                    and any(db >= 0 for db in self.margins(path[: end + 1], mode).values())
                ]
        return min(costs)

    def unit_cost(self, demand, load):
        options = exact.options(self.topology, demand)
        costs = (sum(self.chain_cost(nodes, load) for nodes, _ in paths) for paths in options)
        return min(costs, default=math.inf)

    def demand_cost(self, demand):
        one, two = self.unit_cost(demand, 1), self.unit_cost(demand, 2)
        pairs, odd = divmod(demand.count, 2)
        return sum([min(two, 2 * one)] * pairs + [one] * odd)

    def reason(self, demand):
        if self.unit_cost(replace(demand, protection="none"), 1) == math.inf:
            return "reach"
        return "no-disjoint-path" if self.unit_cost(demand, 1) == math.inf else "capacity"


@pytest.mark.parametrize("seed", range(SEEDS))
def test_margins_reasons_and_the_least_cost_are_those_of_gnpy(seed, tmp_path):
    pick = random.Random(seed)
    topology, demands, equipment = random_problem(pick, tmp_path)
    truth = Truth(topology, equipment, tmp_path)
    plan = rwa.plan(topology, demands, equipment=equipment, method=pick.choice(METHODS), effort=0.1)
    assert rwa.verify(topology, demands, plan, equipment=equipment) == []
    for one in plan.lightpaths:
        margins = truth.margins(one.path, equipment.by_id[one.mode])
        margin = margins[band_at(centre_thz(plan, one))]
        assert margin >= 0 and one.margin_db == pytest.approx(margin, abs=1e-3)
    for entry in plan.blocked:
        assert entry.reason == truth.reason(demands.by_id[entry.demand])
        assert "gave up" not in entry.detail
    costs = [truth.demand_cost(demand) for demand in demands.demands]
    assert plan.summary.cost_bound == pytest.approx(sum(c for c in costs if c < math.inf))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_lit_network_grows_and_no_method_beats_the_bounds_of_another(seed, tmp_path):
    pick = random.Random(seed)
    topology, demands, equipment = random_problem(pick, tmp_path)
    links = tuple(replace(link, fibres=pick.choice([1, 1, 2])) for link in topology.links)
    topology = replace(topology, links=links)
    today = rwa.plan(topology, demands, equipment=equipment, method="first-fit")
    kept = {demand.id for demand in demands.demands if pick.random() < 0.5}
    lit = replace(today, lightpaths=tuple(one for one in today.lightpaths if one.demand in kept))
    grown = (
        replace(demand, count=demand.count * pick.randint(1, 3), priority=pick.randint(0, 1))
        for demand in demands.demands
    )
    demands = Demands(tuple(grown), pick.choice(["duplex", "simplex"]))
    given = {"equipment": equipment, "existing": lit}
    plans = [rwa.plan(topology, demands, method=m, effort=0.02, **given) for m in METHODS[1:]]
    for plan in plans:
        assert examine(topology, demands, plan, **given).faults == []
    for plan, other in product(plans, repeat=2):
        assert plan.summary.blocked >= other.summary.blocked_bound
        if all(entry.reason != "capacity" for entry in plan.blocked):
            assert plan.summary.spectrum >= other.summary.lower_bound
            assert plan.summary.cost >= other.summary.cost_bound
