"""Routes first and then wavelengths, from a poor plan, against the verifier and known optima."""

import networkx as nx
import numpy as np
import pytest
from contexts import context_of, translated
from random_problems import random_problem

import rwa
from rwa import Demand, Demands, Link, Node, Topology
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.construct.first_fit import first_fit
from rwa.solver.improve.reassigning import assign, reassign
from rwa.solver.improve.rerouting import rerouted
from rwa.solver.translate.assembly import assemble

AMPLE = 1e9


def loads(instance, solution):
    _, arcs = solution.each_hop(np.arange(len(solution.group)))
    return np.bincount(instance.network.resource[arcs], minlength=instance.network.resources)


def triangle(count):
    links = tuple(Link(a + b, a, b) for a, b in ("AB", "BC", "AC"))
    return Topology(tuple(map(Node, "ABC")), links), Demands((Demand("d", "A", "B", count),))


def test_no_more_routes_change_than_must():
    context = context_of(*triangle(10))
    direct = context.instance.new_solution()
    direct.layer[:] = np.arange(10)
    fitted, _ = rerouted(context, direct, np.full(3, 7), AMPLE)
    assert loads(context.instance, fitted).tolist() == [7, 3, 3]
    assert np.array_equal(fitted.layer < 0, fitted.hops == 2)


@pytest.mark.parametrize(("capacity", "work"), [(4, AMPLE), (7, 1)])
def test_it_gives_up_without_the_room_or_the_work(capacity, work):
    context = context_of(*triangle(10))
    assert rerouted(context, context.instance.new_solution(), np.full(3, capacity), work)[0] is None


def test_loads_that_fit_are_not_always_enough():
    """Three paths through a node of three links load each link twice, but meet in pairs."""
    star = Topology(tuple(map(Node, "HABC")), tuple(Link(end, "H", end) for end in "ABC"))
    context = context_of(star, Demands(tuple(Demand(a + b, a, b) for a, b in ("AB", "BC", "AC"))))
    waiting = context.instance.new_solution()
    assert assign(context, waiting, np.arange(2)) is None
    assert sorted(assign(context, waiting, np.arange(3)).layer) == [0, 1, 2]


@pytest.mark.parametrize("capacity", [None, 8])
def test_it_fills_a_torus_exactly_where_first_fit_does_not(capacity):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4, periodic=True))
    links = tuple(Link(f"{a}-{b}", str(a), str(b), capacity=capacity) for a, b in graph.edges)
    torus = Topology(tuple(Node(str(node)) for node in graph), links)
    listed = (Demand(f"{a}>{b}", str(a), str(b)) for a in graph for b in graph if a != b)
    demands = Demands(tuple(listed), "simplex")
    context = context_of(torus, demands)
    first = first_fit(context).solution
    assert not first.complete or first.layer.max() >= 8
    last = reassign(context, first, Bounds(context), AMPLE)
    assert last.complete
    assert len(set(last.layer)) == 8 == exact_load(graph, demands)
    assert len(set(zip(*cells(last), strict=True))) == last.hops.sum()


def exact_load(graph, demands):
    """The load of each arc if shortest routes spread the demands evenly."""
    hops = (nx.shortest_path_length(graph, int(d.source), int(d.target)) for d in demands.demands)
    return sum(hops) / (2 * len(graph.edges))


def cells(solution):
    """The layer and the arc of every hop that is placed."""
    lightpath, arc = solution.each_hop(solution.placed)
    return solution.layer[lightpath], arc


@pytest.mark.parametrize("seed", range(60))
def test_every_rule_is_kept(seed):
    topology, demands, lit = random_problem(seed, nodes=9, demands=20)
    context = context_of(topology, demands, lit)
    instance = context.instance
    first = first_fit(context).solution
    last = reassign(context, first, Bounds(context), AMPLE)
    plan = assemble(translated(topology, demands, lit), instance, last, "mp")
    assert rwa.verify(topology, demands, plan) == []
    assert instance.objective(last)[:-1] <= instance.objective(first)[:-1]
