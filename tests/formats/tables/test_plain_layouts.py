"""Edge lists, distance matrices, matrices with no labels, and unknown figures."""

from pathlib import Path

import pytest
from format_samples import refusal, workbook, write

from rwa.formats import load_demands, load_problem, load_topology

CASES = Path(__file__).parents[1] / "cases"
LINE = [("1", "2", 100), ("2", "3", 150)]
BARE_LINE = [("1", "2", None), ("2", "3", None)]
TOWNS = [("Ash", "Elm", 50), ("Elm", "Oak", 70)]


def links(path):
    return [(link.source, link.target, link.km) for link in load_topology(path).links]


def amounts(demands):
    return {(d.source, d.target): d.count for d in demands.demands}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("edge-list/links.txt", [("0", "1", 700), ("0", "2", 900), ("1", "2", 400)]),
        ("counted-edge-list/net.txt", LINE),
        ("distance-matrix/distances.csv", TOWNS),
    ],
)
def test_topology_cases(name, expected):
    assert links(CASES / name) == expected


def test_convert_knows_a_distance_matrix(cli):
    assert "target: Oak, km: 70" in cli("convert", CASES / "distance-matrix/distances.csv").stdout


def test_bare_matrix_case(caplog):
    _, demands = load_problem(CASES / "bare-matrix/links.csv", CASES / "bare-matrix/traffic.csv")
    assert list(amounts(demands).values()) == [3, 1, 2, 2, 1, 4]
    assert "matched it to the nodes by order: 0, 1, 2, 3" in caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2 100\n2 3 150", LINE),
        ("  1  2\t100 \n2\t3 150  # new\n", LINE),
        ("1 2 100,0\n2 3 150,0", LINE),
        ("# links, from A to B\n1 2 1e2\n2 3 150.0", LINE),
        ("# source target km\n1 2 100\n2 3 150", LINE),
        ("1.00e+00 2.00e+00 1.00e+02\n2.00e+00 3.00e+00 1.50e+02", LINE),
        ("Spring survey\t\t\n1\t2\t100\n2\t3\t150", LINE),
        ("3 2\n1 2 100\n2 3 150", LINE),
        ("3\n1 2 100\n2 3 150", LINE),
        ("2\n1 2 100\n2 3 150", LINE),
        ("3\n2\n1,2,100\n2,3,150", LINE),
        ("3\n4\n1 2 100\n2 1 100\n2 3 150\n3 2 150", LINE),
        ("3\n2\nAsh Elm 50\nElm Oak 70", TOWNS),
        ("1 2\n2 3", BARE_LINE),
        ("3 2\n1 2\n2 3", BARE_LINE),
        ("3\n2\n1 2\n2 3", BARE_LINE),
        ("0 1\n1 2", [("0", "1", None), ("1", "2", None)]),
        ("1 2 NaN\n2 3 150", [("1", "2", None), ("2", "3", 150)]),
        ("0 100 0\n100 0 150\n0 150 0", LINE),
        ("3\n0 100 inf\n100 0 150\ninf 150 0", LINE),
        ("0\n100 0\n0 150 0", [("2", "1", 100), ("3", "2", 150)]),
        ("-,100,-\n100,-,150\n-,150,-", LINE),
        (",100,\n100,,150\n,150,", LINE),
        ("0.0e+00 1.0e+02 nan\n1.0e+02 0.0e+00 1.5e+02\nnan 1.5e+02 0.0e+00", LINE),
        ("0 1 0\n1 0 1\n0 1 0", BARE_LINE),
        (",1,2,3\n1,,100,\n2,100,,150\n3,,150,", LINE),
        (",Ash,Elm,Oak\nAsh,,50,\nElm,,,70\nOak,,,", TOWNS),
        ("Ash Elm Oak\nAsh 0 50 0\nElm 50 0 70\nOak 0 70 0", TOWNS),
        ("Distance (m),Ash,Elm,Oak\nAsh,0,50000,0\nElm,49000,0,70000\nOak,0,70000,0", TOWNS),
        (workbook(Distances=",ASH,Elm,Oak\nAsh,,50\nElm,50,,70\nOak,,70\nSurveyed in May"), TOWNS),
    ],
)
def test_layouts_of_links(tmp_path, text, expected):
    assert links(write(tmp_path, text)) == expected


def test_counted_nodes_are_kept_though_they_have_no_link(tmp_path):
    for text, names in ("4\n1\n1 2 9", "1234"), ("3 1\n0 1 9", "012"):
        assert [node.id for node in load_topology(write(tmp_path, text)).nodes] == list(names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n3\n1 2 100\n2 3 150", ":1: the file declares 3 rows, but 2 follow"),
        ("3\n2\n1 2 100\n2 7 150", ":4: unknown node '7'"),
        ("1 2 100\n2 3\n3 4 5\n4 5 6", ":2: expected 3 values as in line 1, not '2 3'"),
        ("4 6\n0 1\n1 0\n1 2\n2 1", "declares 6 arcs, but only 4 lines follow"),
        ("km,A,B\nA,0,5\nB,far,0", ":3: column A: km must be a number, not 'far'"),
        ("km A B C\nA 0 5 6\nB 0 7\nC 0", ":3: this row is short"),
        ("Gb/s,A,B\nA,0,5\nB,5,0", "looks like a demand file"),
        ("\t1\t700\n0\t2\t900\n1\t2\t400", ":1: the format is not recognised"),
        (workbook(Links="to,km\nB,5", Demands="from,to\nA,B"), "sheet Links: no `source` among"),
        ("0 1 70 4\n1 2 30 4\n2 3 1 4\n3 0 5 4", ":2: a matrix of distances has 0 on its diagonal"),
        ("0,1,2,3\n1,0,5,6\n2,5,0,7\n3,6,7,0", ":1: the first row and column may be labels"),
        ("from,too,km\nA,B,5", ":1: no `target` among the headings 'from, too, km'"),
        ("from,to,km\nA,B,5\nB,A,far", ":3: km must be a number, not 'far'"),
        ("from,to,km,Length (mi)\nA,B,80,80", ":2: the columns 'km' and 'Length (mi)' both give"),
    ],
)
def test_bad_layouts(tmp_path, text, message):
    assert message in refusal(load_topology, write(tmp_path, text))


def test_a_workbook_with_a_matrix_of_each_kind(tmp_path):
    book = workbook(Distances=",A,B\nA,,50\nB,50,", Traffic=[[0, 2], [2, 0]])
    topology, demands = load_problem(write(tmp_path, book))
    assert (topology.links[0].km, amounts(demands)) == (50, {("A", "B"): 2})


def test_a_matrix_with_no_labels_follows_the_numbers_of_the_nodes(tmp_path):
    topology = load_topology(write(tmp_path, "from,to\n10,2\n2,1", "t.csv"))
    path = write(tmp_path, "0 5 0\n5 0 0\n0 0 0")
    assert amounts(load_demands(path, topology)) == {("1", "2"): 5}
    assert "give --topology" in refusal(load_demands, path)
    assert "2 rows, but the topology has 3 nodes" in refusal(
        load_demands, write(tmp_path, "0,1\n1,0"), topology
    )


def test_distances_are_not_taken_for_traffic():
    assert "looks like a topology" in refusal(load_demands, CASES / "distance-matrix/distances.csv")


def test_a_list_of_demands_in_whole_numbers(tmp_path):
    demands = load_demands(write(tmp_path, "0 1 2\n0 2 3\n1 2 4"))
    assert amounts(demands) == {("0", "1"): 2, ("0", "2"): 3, ("1", "2"): 4}


@pytest.mark.parametrize(
    "content",
    [
        "nodes: [{id: A, lat: .nan, lon: NaN}, B]\nlinks: [{source: A, target: B, km: .NaN}]",
        '{"nodes": [{"id": "A", "lat": NaN}, "B"], "links": [{"from": "A", "to": "B", "km": NaN}]}',
        workbook(Nodes="id,lat,lon\nA,nan,nan\nB,,", Links="from,to,Length (m)\nA,B,NaN"),
    ],
)
def test_nan_is_unknown(tmp_path, content):
    topology = load_topology(write(tmp_path, content))
    assert (topology.nodes[0].lat, topology.nodes[0].lon, topology.links[0].km) == (None,) * 3


def test_columns_that_say_the_same_thing(tmp_path):
    assert links(write(tmp_path, "from,to,km,Length (mi)\n1,2,100,62\n2,3,150,")) == LINE
    text = "from,to,count,Bandwidth (Gb/s)\nA,B,2,800"
    message = refusal(load_demands, write(tmp_path, text))
    assert "count is 2, but gbps 800 takes 8" in message and "--line-rate" in message
    assert load_demands(write(tmp_path, text), line_rate=400).units == 2


def test_rows_that_are_left_out_are_named(tmp_path, caplog):
    assert links(write(tmp_path, "0,1,5\nfrom,to,km\n1,2,100\n# 1,3,7\n2,3,150")) == LINE
    assert "above the headings: 1" in caplog.text and "start with #: 4" in caplog.text
