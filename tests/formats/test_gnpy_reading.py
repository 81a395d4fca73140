"""GNPy's files: what is kept, what is announced, and where faults are placed."""

import gnpy_samples as samples
import pytest
from format_samples import refusal, workbook, write

import rwa
from rwa import Link, load_problem, load_topology

PAIR = {"x": ("A", "B", 50)}
NODES = "City,Type\nA,ROADM\nHut,ILA\nB,ROADM"
LINKS = "Node A,Node Z,Distance (km)\nA,Hut,10\nHut,B,20"


def line_with(text, part):
    return text[: text.index(part)].count("\n") + 1


def connect(tree, *pairs):
    for a, b in pairs:
        tree["connections"] += [{"from_node": a, "to_node": b}, {"from_node": b, "to_node": a}]


def test_a_transceiver_at_two_roadms_does_not_join_them(tmp_path):
    tree = samples.network(PAIR, "AB")
    connect(tree, ("trx A", "roadm B"))
    topology = load_topology(write(tmp_path, samples.text(tree)))
    assert {n.id: n.transit for n in topology.nodes} == {"trx A": False, "A": True, "B": True}
    demands = rwa.Demands((rwa.Demand("d", "A", "B"),))
    assert rwa.plan(topology, demands, jobs=1).lightpaths[0].km == 50


def test_a_loop_an_unknown_length_and_a_missing_unit_are_announced(tmp_path, caplog):
    tree = samples.network({"x": ("A", "B", float("nan")), "loop": ("A", "A", 5)}, "AB")
    del tree["elements"][-1]["params"]["length_units"]
    assert load_topology(write(tmp_path, samples.text(tree))).links == (Link("A--B", "A", "B"),)
    assert "return to their start, at A" in caplog.text and "took km for 1 fibre" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"length": 50', '"length": "far"', "fibre 'x>': length must be a number, not 'far'"),
        ('"length": 50', '"length": -5', "length must not be negative, not -5"),
        ('"length_units": "km"', '"length_units": "ft"', "must be km or m, not 'ft'"),
        ('"type": "Roadm"', '"type": "Rodam"', "unknown type 'Rodam'; did you mean 'Roadm'?"),
        ('"to_node": "x<"', '"to_node": "y<"', "unknown element 'y<'"),
        ('"type": "Fiber"', '"type": "Fiber", "type": "Edfa"', "repeated key 'type'"),
        ('"loss_coef": 0.2', '"loss_coef": low', "not valid JSON: Expecting value at 'low'"),
    ],
)
def test_faults_in_a_network_have_their_line_and_text(tmp_path, old, new, message):
    text = samples.text(samples.network(PAIR, "AB")).replace(old, new, 1)
    first = refusal(load_topology, write(tmp_path, text)).splitlines()[0]
    assert f":{line_with(text, new)}: " in first and message in first


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"trx B"', '"trx Z"', "unknown node 'Z'"),
        ('"x>"', '"y>"', "a strict hop names the unknown element 'y>'"),
        ('"STRICT"', '"FIRM"', "must be STRICT or LOOSE, not 'FIRM'"),
        ("100000000000.0", '"lots"', "path_bandwidth must be a number, not 'lots'"),
    ],
)
def test_faults_in_services_have_their_line_and_text(tmp_path, old, new, message):
    network = write(tmp_path, samples.text(samples.network(PAIR, "AB")), "n")
    text = samples.text(samples.services("A", "B", "x>")).replace(old, new)
    error = refusal(load_problem, network, write(tmp_path, text))
    assert f":{line_with(text, new)}: request 'r': " in error and message in error


def test_one_file_may_hold_a_network_and_its_services(tmp_path):
    tree = samples.network(PAIR, "AB") | samples.services("B", "A", "x<")
    [demand] = load_problem(write(tmp_path, samples.text(tree)))[1].demands
    assert (demand.source, demand.via) == ("B", ("A--B",))


def test_added_columns_hold_for_a_link_of_several_rows(tmp_path, caplog):
    links = "Node A,Node Z,Length (m),Channels,Fibres,SRLG,Reserved,Owner\n"
    links += "A,Hut,10000,40,2,d1;d2,3,us\nHut,B,20000,32,4,d3,5,them"
    topology = load_topology(write(tmp_path, workbook(Nodes=NODES, Links=links)))
    [link] = topology.links
    assert (link.km, link.capacity, link.fibres) == (30, 32, 2)
    assert (set(link.srlg), set(link.reserved)) == ({"d1", "d2", "d3"}, {(3, 3), (5, 5)})
    assert "Owner (sheet Links)" in caplog.text and "Hut (ILA)" in caplog.text


def test_parallel_rows_keep_their_own_two_directions(tmp_path, caplog):
    book = samples.book(
        {"A": "ROADM", "B": "ROADM"}, [("A", "B", 50, 1, 70), ("A", "B", 60, 2, 55)]
    )
    assert [link.km for link in load_topology(write(tmp_path, book)).links] == [70, 60]
    assert "which GNPy refuses: A--B" in caplog.text and "not used" not in caplog.text


@pytest.mark.parametrize(
    "top",
    [
        [[None, None, "west", "east"], ["Node A", "Node Z", "Distance (km)", "Distance (km)"]],
        [["Node A", "Node Z", "west", "east"], [None, None, "Distance (km)", "Distance (km)"]],
    ],
)
def test_the_banners_say_which_block_is_west(tmp_path, top):
    book = workbook(Nodes="City\nA\nB", Links=[*top, ["A", "B", None, 20]])
    assert load_topology(write(tmp_path, book)).links == (Link("A--B", "A", "B", 20),)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Nodes": "City\nA\nHut\nB"},
        {"Nodes": "City,Type\nA,core\nHut,metro\nB,ROADM"},
        {"Nodes": NODES, "Demands": "from,to,count\nA,Hut,1"},
    ],
)
def test_a_workbook_that_only_resembles_gnpys_keeps_every_site(tmp_path, sheets):
    topology = load_topology(write(tmp_path, workbook(Links=LINKS, **sheets)))
    assert [link.km for link in topology.links] == [10, 20]


@pytest.mark.parametrize(
    ("sheets", "messages"),
    [
        ({"Links": LINKS.replace("Node A", "")}, [":1: sheet Links", "heading 'Node A'"]),
        ({"Links": LINKS.replace("20", "far")}, [":3: sheet Links, cell C3", "not 'far'"]),
        ({"Links": LINKS.replace("Hut,B", "Hut,Z")}, ["cell B3: unknown node 'Z'"]),
        ({"Links": "Node A,Node Z,Capacity\nA,Hut,4\nHut,B,many"}, ["cell C3: capacity must"]),
        (
            {"Nodes": NODES.replace("ROADM", ""), "Links": LINKS + "\nB,A,5"},
            ["no site has the type"],
        ),
        ({"Nodes": NODES + "\nHut,ILA"}, [":5: sheet Nodes", "repeated node id 'Hut'"]),
        ({"Service": "route id,Source,TRX type\nr,A,V"}, ["sheet Service", "'Destination'"]),
        (
            {"Service": "route id,Source,Destination,TRX type\nr,A,hut,V"},
            ["cell C2: 'hut' is an amplifier or fused site", "type ROADM"],
        ),
    ],
)
def test_faults_in_a_workbook(tmp_path, sheets, messages):
    path = write(tmp_path, workbook(**{"Nodes": NODES, "Links": LINKS} | sheets))
    error = refusal(load_problem, path)
    assert [message for message in messages if message not in error] == []


def test_added_columns_of_a_service(tmp_path):
    service = "route id,Source,Destination,TRX type,Priority,Protection\nr,A,B,V,2,link"
    book = workbook(Nodes=NODES, Links=LINKS, Service=service)
    [demand] = load_problem(write(tmp_path, book))[1].demands
    assert (demand.count, demand.priority, demand.protection) == (1, 2, "link")


def test_an_export_names_a_missing_and_an_unknown_transceiver(tmp_path, caplog):
    tree = samples.network(PAIR, "AB")
    del tree["elements"][0], tree["connections"][:2]
    topology = load_topology(write(tmp_path, samples.text(tree)))
    plan = rwa.plan(topology, rwa.Demands((rwa.Demand("d", "A", "B"),)), jobs=1)
    rwa.save_plan(plan, tmp_path / "p.gnpy.json", topology=topology, transceiver="Mine")
    assert "no transceiver at A" in caplog.text and "Mine is not in GNPy's" in caplog.text
