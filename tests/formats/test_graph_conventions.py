"""The flags and conventions of graph formats, as NetworkX honours them."""

import json
import math

import networkx as nx
import pytest
from format_samples import GML, GRAPHML, refusal, write

import rwa
from rwa import load_topology

NODES = [{"id": "A"}, {"id": "B"}, {"id": "C"}]


def links(tmp_path, content):
    text = content if isinstance(content, str) else json.dumps(content)
    return [(link.id, link.km) for link in load_topology(write(tmp_path, text)).links]


@pytest.mark.parametrize("multigraph", [True, False])
@pytest.mark.parametrize("keys", [(0, 0), (0, 1)])
def test_repeated_edges_are_as_in_networkx(tmp_path, caplog, multigraph, keys):
    edges = [
        {"source": "A", "target": "B", "km": 5, "key": keys[0]},
        {"source": "B", "target": "A", "km": 7, "key": keys[1]},
    ]
    tree = {"directed": False, "multigraph": multigraph, "nodes": NODES, "edges": edges}
    theirs = [km for *_, km in nx.node_link_graph(tree, edges="edges").edges(data="km")]
    assert [km for _, km in links(tmp_path, tree)] == theirs
    assert ("merged repeated" in caplog.text) == (len(theirs) == 1)
    assert "not used" not in caplog.text


@pytest.mark.parametrize(
    ("tree", "link"),
    [
        ({"nodes": NODES, "links": [{"source": 2, "target": 0}]}, "C--A"),
        (
            {"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": "B", "target": "A"}]},
            "B--A",
        ),
        (
            {"graph": {}, "nodes": NODES, "links": [{"source": NODES[0], "target": NODES[2]}]},
            "A--C",
        ),
        ({"graph": {}, "nodes": [{"id": 1}, {"id": 0}], "links": [{"from": 0, "to": 1}]}, "0--1"),
        ({"graph": [], "nodes": [{"id": 1}, {"id": 0}], "links": [{"from": 0, "to": 1}]}, "1--0"),
    ],
)
def test_ends_by_id_position_or_name(tmp_path, tree, link):
    assert links(tmp_path, tree) == [(link, None)]


def test_graphml_directions_belong_to_the_edge_or_its_own_graph(tmp_path):
    text = """<graphml><key id="k" attr.name="km" for="edge"><default>9</default></key>
      <graph edgedefault="undirected"><node id="A"/><node id="B"/>
        <edge source="A" target="B" directed="1"/><edge source="B" target="A" directed="true"/>
        <node id="G"><graph edgedefault="directed"><node id="C"/><node id="D"/>
          <edge source="C" target="D"/><edge source="D" target="C"/>
          <edge source="C" target="A" directed="false"/><edge source="A" target="C" directed="0"/>
        </graph></node></graph></graphml>"""
    assert sorted(links(tmp_path, text)) == [("A--B", 9), ("A--C", 9), ("C--A", 9), ("C--D", 9)]


def test_each_edge_may_have_its_own_word_for_length(tmp_path):
    edges = [{"source": "A", "target": "B", "km": 1}, {"source": "B", "target": "C", "Length": 2}]
    assert links(tmp_path, {"graph": {}, "nodes": NODES, "edges": edges}) == [
        ("A--B", 1),
        ("B--C", 2),
    ]


@pytest.mark.parametrize(
    "writer",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    ],
)
def test_nan_is_unknown_and_transit_is_kept(tmp_path, caplog, writer):
    graph = nx.Graph([("A", "B", {"km": math.nan, "owner": "us"})])
    graph.add_node("A", lat=math.nan, lon=math.nan, transit=False)
    graph.add_node("B", lat=50.5)
    for read in (
        lambda: load_topology(write(tmp_path, writer(graph))),
        lambda: rwa.from_networkx(graph),
    ):
        caplog.clear()
        topology = read()
        assert topology.nodes == (rwa.Node("A", transit=False), rwa.Node("B"))
        assert topology.links == (rwa.Link("A--B", "A", "B"),)
        assert ".owner" in caplog.text and "one coordinate: B" in caplog.text
    assert rwa.from_networkx(rwa.to_networkx(topology)) == topology


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAPHML.replace(">12<", ">far<"), ":9: km must be a number, not 'far'"),
        (GRAPHML.replace('"directed"', '"both"'), ":4: edgedefault must be directed or undirected"),
        (GRAPHML.replace("10</data>", '10</data><data key="d0">4</data>'), ":8: km is given twice"),
        (GML.replace('label "Zoo"', "directed 2"), "directed must be true or false, not '2'"),
        (
            '{"graph": {}, "nodes": [{"id": 1}, {"id": 2}], "links": [\n{"source": 1,\n'
            '"target": 2,\n"Length": "far"}]}',
            ":4: link 1--2: km must be a number, not 'far'",
        ),
        ('{"graph": {}, "nodes": [{"id": 1}],\n"links": [{"source": 1,\n"target": 7}]}', ":3: unk"),
        ('{"graph": {},\n"nodes": [1]}', ":2: nodes must be a list of objects, not 1"),
        (
            '{"elements": {"nodes": [], "edges": []}}',
            "Cytoscape JSON, a format that rwa does not read",
        ),
        ('{"graph": {}, "nodes": [], "adjacency": []}', "adjacency JSON"),
        ('{"ietf-network:network": []}', "RFC 8345"),
        ('<networks xmlns="urn:ietf:params:xml:ns:yang:ietf-network"/>', "RFC 8345"),
        ('{"Edfa": [], "Fiber": []}', "a GNPy equipment library"),
    ],
)
def test_faults(tmp_path, text, message):
    assert message in refusal(load_topology, write(tmp_path, text))
