from collections import Counter

import networkx as nx
import pytest

from rwa.errors import InputError
from rwa.studies.generate import generate_demands, generate_topology


def graph_of(topology):
    graph = nx.Graph([(link.source, link.target) for link in topology.links])
    graph.add_nodes_from(node.id for node in topology.nodes)
    assert graph.number_of_edges() == len(topology.links) and not nx.number_of_selfloops(graph)
    return graph


def degrees(family, nodes, **options):
    return [degree for _, degree in graph_of(generate_topology(family, nodes, **options)).degree]


@pytest.mark.parametrize("family", ["regular", "erdos-renyi", "regular-plus", "scale-free"])
@pytest.mark.parametrize("degree", [3, 4, 7])
def test_random_families_have_the_mean_degree_and_follow_the_seed(family, degree):
    assert sum(degrees(family, 1000, degree=degree)) / 1000 == pytest.approx(degree, abs=0.15)
    first, again, other = (generate_topology(family, 30, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_each_family_has_its_shape():
    assert set(degrees("regular", 100, degree=5)) == {5}
    assert set(degrees("regular", 60, degree=57)) == {57}
    assert min(degrees("regular-plus", 500, degree=4, base_degree=3)) == 3
    assert max(degrees("scale-free", 1000)) > 2 * max(degrees("erdos-renyi", 1000))
    assert nx.is_isomorphic(graph_of(generate_topology("ring", 7)), nx.cycle_graph(7))
    assert Counter(degrees("mesh", 225)) == {2: 4, 3: 52, 4: 169}
    assert degrees("torus", None, rows=4, columns=25) == [4] * 100


def test_a_disconnected_network_is_noticed_or_cut_down(caplog):
    assert not nx.is_connected(graph_of(generate_topology("erdos-renyi", 200, degree=2)))
    assert "--connected" in caplog.text
    assert nx.is_connected(
        graph_of(generate_topology("erdos-renyi", 200, degree=2, connected=True))
    )


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("regular", {"nodes": 7}, "no regular graph"),
        ("regular", {"nodes": 8, "degree": 8}, "--degree must be from 1 to 7"),
        ("regular", {}, "takes --nodes"),
        ("regular", {"nodes": 10**400}, "limit"),
        ("ring", {"nodes": 8, "degree": 3}, "does not apply"),
        ("mesh", {"nodes": 10}, "square number"),
        ("torus", {"rows": 1000, "columns": 1000}, "limit"),
        ("star", {"nodes": 10}, "unknown family"),
    ],
)
def test_impossible_networks_are_refused(family, options, cause):
    with pytest.raises(InputError, match=cause):
        generate_topology(family, **options)


def test_all_pairs_are_ordered_only_in_simplex():
    ring = generate_topology("ring", 6)
    assert [d.count for d in generate_demands(ring, "all-pairs", 2).demands] == [2] * 15
    assert len(generate_demands(ring, "all-pairs", direction="simplex").by_id) == 30


@pytest.mark.parametrize("kind", ["random", "gravity"])
def test_drawn_traffic_has_the_count_and_follows_the_seed(kind):
    ring = generate_topology("ring", 10)
    first, again, other = (generate_demands(ring, kind, 300, seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.units == 300
    pairs = {frozenset((demand.source, demand.target)) for demand in first.demands}
    assert len(pairs) == len(first.demands) and {len(pair) for pair in pairs} == {2}


def test_gravity_traffic_is_a_product_of_masses():
    demands = generate_demands(generate_topology("ring", 4), "gravity", 100_000, seed=1)
    ab, ac, ad, bc, bd, cd = (demand.count for demand in demands.demands)
    assert [ac * bd, ad * bc] == pytest.approx([ab * cd] * 2, rel=0.15)
    assert max(ab, ac, ad, bc, bd, cd) > 2 * min(ab, ac, ad, bc, bd, cd)
