"""Sites that only end light, links in `via`, and ids that could be taken for one another."""

import pytest
from format_samples import refusal, workbook, write

from rwa.formats import demands_to_yaml, load_demands, load_topology, topology_to_yaml

NUMBERED = """\
links:
  - {id: 1, source: 1, target: 2}
  - {id: 2, source: 2, target: 3}
  - {id: East, source: 1, target: 3}
"""


@pytest.fixture
def read(tmp_path):
    topology = load_topology(write(tmp_path, NUMBERED, "t.yaml"))
    return lambda content: load_demands(write(tmp_path, content), topology)


@pytest.mark.parametrize(
    "content",
    [
        "nodes: [{id: X, transit: No}, {id: Y, transit: true}]\nlinks: [{source: X, target: Y}]",
        workbook(Nodes=[["name", "Transit"], ["X", False], ["Y", None]], Links="from,to\nX,Y"),
    ],
)
def test_transit_is_read_and_written(tmp_path, content):
    topology = load_topology(write(tmp_path, content))
    assert [node.transit for node in topology.nodes] == [False, True]
    assert load_topology(write(tmp_path, topology_to_yaml(topology))) == topology


def test_transit_must_be_true_or_false(tmp_path):
    path = write(tmp_path, "nodes:\n- {id: X, transit: maybe}\nlinks: []")
    assert ":2: transit must be true or false, not 'maybe'" in refusal(load_topology, path)


@pytest.mark.parametrize(
    "content",
    [
        "demands: [{source: 1, target: 3, via: [east, link:2, 'node:2']}]",
        "demands: [{source: 1, target: 3, via: [East, link: 2, Node: 2]}]",
        "from,to,via\n1,3,EAST > Link: 2 > node:2",
    ],
)
def test_via_names_links(read, caplog, content):
    demands = read(content)
    assert demands.demands[0].via == ("East", "link:2", "node:2")
    assert "share the id" not in caplog.text
    assert read(demands_to_yaml(demands)) == demands


@pytest.mark.parametrize(("key", "taken"), [("via", "the node"), ("avoid", "both")])
def test_an_id_of_both_a_node_and_a_link_gets_a_notice(read, caplog, key, taken):
    read(f"from,to,{key}\n1,3,2")
    assert f"share the id '2'; took {taken}; write node:2 or link:2" in caplog.text


def test_default_ids_never_collide(tmp_path):
    text = "from,to\na,b\na,b#2\na,b\na--b,c\na,b--c\n"
    topology = load_topology(write(tmp_path, text))
    ids = [link.id for link in topology.links]
    assert ids == ["a--b", "a--b#2", "a--b#3", "a--b--c", "a--b--c#2"]
    assert load_topology(write(tmp_path, topology_to_yaml(topology))) == topology


@pytest.mark.parametrize("rows", ["a--b,c,d\n,a,b", ",a,b\na--b,c,d"])
@pytest.mark.parametrize("load", [load_topology, load_demands])
def test_an_id_may_not_repeat_a_default_one(tmp_path, rows, load):
    message = refusal(load, write(tmp_path, f"id,from,to\n{rows}"))
    assert (
        "id 'a--b' (first on line 2)" in message and "with no id is named after its ends" in message
    )
