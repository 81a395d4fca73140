"""Other tools' formats, each on a small file that holds its traps."""

import json

import format_samples as samples
import networkx as nx
import pytest
from format_samples import refusal, workbook, write

from rwa import Demand, Link, from_networkx, to_networkx
from rwa.formats import load_problem, load_topology


def ids(items):
    return [item.id for item in items]


def test_sndlib_native(tmp_path, caplog):
    path = write(tmp_path, samples.SNDLIB)
    assert "--line-rate" in refusal(load_problem, path)
    topology, demands = load_problem(path, line_rate=100)
    assert ids(topology.links) == ["L1", "L2"]
    assert topology.links[0].km == pytest.approx(343.6, abs=0.2)  # London to Paris
    assert [(d.count, d.max_hops) for d in demands.demands] == [(3, None), (2, 1)]
    assert "great-circle" in caplog.text and "admissible paths are not supported" in caplog.text


@pytest.mark.parametrize("point", ["283.5 248.5", "3.00 50.00"])
def test_sndlib_pixels_give_no_lengths(tmp_path, point):
    text = samples.SNDLIB.replace("3.06 50.63", point)
    text = text.replace("-0.1278 51.5074", "10 20").replace("2.3522 48.8566", "30 40")
    topology = load_topology(write(tmp_path, text))
    assert {link.km for link in topology.links} == {node.lat for node in topology.nodes} == {None}


def test_sndlib_xml_with_parallel_links_and_a_unit(tmp_path):
    topology, demands = load_problem(write(tmp_path, samples.SNDLIB_XML.encode("latin-1")))
    assert topology.links == (Link("L1", "Köln", "Bonn"), Link("L2", "Köln", "Bonn"))
    assert demands.demands == (Demand("D1", "Bonn", "Köln", 3, 250),)


def test_gml_loses_no_node_or_parallel_link(tmp_path, caplog):
    topology = load_topology(write(tmp_path, samples.GML))
    assert ids(topology.nodes) == ["NO", "Hub", "Hub#2", "Alone"]
    assert ids(topology.links) == ["NO--Hub", "NO--Hub#2", "Hub--Hub#2"]
    assert "renamed 1 node" in caplog.text and "1 self-loop" in caplog.text


def test_graphml_directions_and_defaults(tmp_path, caplog):
    topology = load_topology(write(tmp_path, samples.GRAPHML))
    assert topology.links == (Link("A--B", "A", "B", 12), Link("B--C", "B", "C", 80))
    assert "differ on A--B" in caplog.text and "return fibre where none is listed" in caplog.text


def test_node_link_with_topohub_demands(tmp_path):
    path = write(tmp_path, samples.NODE_LINK)
    topology, demands = load_problem(path, line_rate=100)
    assert (topology.nodes[0].lat, topology.links) == (52.4, (Link("A--1", "A", "1", 0),))
    assert demands.units == 3
    assert load_problem(path, line_rate=100, direction="simplex")[1].units == 5


def test_net2plan_reads_the_wdm_layer(tmp_path, caplog):
    topology, demands = load_problem(write(tmp_path, samples.NET2PLAN))
    assert topology.links == (Link("A--B", "A", "B", 55.5, 40, srlg=("srg-9",)),)
    assert demands.demands == (Demand("A--B", "A", "B", 3, 300, protection="link"),)
    assert "left out 'IP'" in caplog.text


def test_net2plan_without_a_version_and_its_traffic_files(tmp_path):
    network = """<network><physicalTopology><node name="A"/><node name="B"/>
        <link originNodeId="0" destinationNodeId="1" linkLengthInKm="7" linkCapacityInErlangs="9"/>
        </physicalTopology></network>"""
    traffic = """<network><physicalTopology><node name="n0"/><node name="n1"/></physicalTopology>
        <demandSet><demandEntry ingressNodeId="1" egressNodeId="0" offeredTrafficInErlangs="2"/>
        </demandSet></network>"""
    files = write(tmp_path, network, "n"), write(tmp_path, traffic, "t")
    topology, demands = load_problem(*files, line_rate=1)
    assert topology.links == (Link("A--B", "A", "B", 7),)
    assert demands.demands == (Demand("B--A", "B", "A", 2, 2),)


def test_min_rwa_instances_whole_and_as_net_with_trf(tmp_path):
    topology, demands = load_problem(write(tmp_path, samples.MIN_RWA, "x.txt"))
    assert topology.links == (Link("0--1", "0", "1"), Link("1--2", "1", "2"))
    assert (demands.direction, [d.count for d in demands.demands]) == ("simplex", [2, 1])
    net = write(tmp_path, "3 4\n0 1\n1 0\n1 2\n2 1\n", "x.net")
    trf = write(tmp_path, "3\n0 2\n2 0\n0 2\n", "x.trf")
    assert load_problem(net, trf) == load_problem(net) == (topology, demands)


def test_edge_disjoint_path_instances(tmp_path):
    topology, demands = load_problem(write(tmp_path, samples.EDP))
    assert topology.links == (Link("1--2", "1", "2", None, 1), Link("2--3", "2", "3", None, 1))
    assert (demands.direction, demands.units) == ("duplex", 2)


@pytest.mark.parametrize("wrapper", [None, "gnpy-network-topology:topology"])
def test_gnpy_network_and_services(tmp_path, wrapper):
    network = samples.GNPY_NETWORK
    if wrapper:
        network = json.dumps({wrapper: json.loads(network, parse_int=str)})
    files = write(tmp_path, network, "n"), write(tmp_path, samples.GNPY_SERVICES, "s")
    topology, demands = load_problem(*files)
    assert topology.links == (Link("A--B", "A", "B", 70), Link("A--B#2", "A", "B", 95))
    assert demands.demands == (Demand("7", "A", "B", 3, 250, avoid=("A--B",)),)


def test_gnpy_workbook(tmp_path):
    blank = [[None]] * 4
    links = [
        ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)"],
        ["A", "amp", None, "c1"],
        ["amp", "B", 20, None, 25],
        ["B", "spur", 5, "c1"],
    ]
    book = workbook(
        Nodes=[*blank, ["City", "Type"], ["A", "ROADM"], ["amp"], ["B", "ROADM"], ["spur"]],
        Links=[*blank, *links],
        Service=[
            *blank,
            ["route id", "Source", "Destination", "TRX type", "routing: path", "path bandwidth"],
            [1.0, "A", "spur", "Voyager", "roadm B", 200],
        ],
    )
    topology, demands = load_problem(write(tmp_path, book))
    found = [(link.id, link.km, link.srlg) for link in topology.links]
    assert found == [("A--B", 105, ("c1",)), ("B--spur", 5, ("c1",))]
    assert demands.demands == (Demand("1", "A", "spur", 2, 200, via=("B",)),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (samples.GML.replace("target 2 ]", "target 9 ]", 1), ":9: unknown node '9'"),
        (samples.GML[:-2], "ends before its last `]`"),
        (samples.SNDLIB.replace("( Paris Lille ) 0", "( Paris ) 0"), ":10: expected `id ("),
        (samples.GRAPHML.replace("</graph>", ""), ":12: not valid XML"),
        (samples.GNPY_NETWORK.replace('"to_node": "A1"', '"to_node": "A9"'), "element 'A9'"),
        (samples.GNPY_NETWORK[:200], "not valid JSON"),
        (samples.MIN_RWA + "1 2\n", ":9: there are more lines than the file declares"),
        (samples.MIN_RWA[:-4], "declares 3 requests"),
        ("<html></html>", "is not GraphML, SNDlib or Net2Plan"),
    ],
)
def test_faults_are_placed(tmp_path, text, message):
    assert message in refusal(load_topology, write(tmp_path, text))


def test_networkx_both_ways_and_through_its_writers(tmp_path):
    def content(topology):
        links = {(frozenset((k.source, k.target)), k.id, k.km, k.capacity) for k in topology.links}
        rules = {(link.id, link.fibres, link.srlg, link.reserved) for link in topology.links}
        return topology.name, topology.nodes, links, rules

    topology = load_topology(write(tmp_path, samples.TOPOLOGY))
    graph = to_networkx(topology)
    assert nx.shortest_path_length(graph, "München", "Genève", weight="km") == 585.25
    assert content(from_networkx(graph)) == content(topology)
    for text in (
        "\n".join(nx.generate_gml(graph)),
        json.dumps(nx.node_link_data(graph, edges="edges")),
    ):
        assert content(load_topology(write(tmp_path, text))) == content(topology)


def test_any_networkx_graph():
    grid = from_networkx(nx.grid_2d_graph(2, 3).to_directed())
    assert (len(grid.nodes), len(grid.links), grid.nodes[0].id) == (6, 7, "(0, 0)")
    assert not from_networkx(nx.random_geometric_graph(9, 0.9, seed=1)).has_km
    assert "km must not be negative" in refusal(from_networkx, nx.Graph([(1, 2, {"km": -1})]))
