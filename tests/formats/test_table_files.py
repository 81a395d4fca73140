"""Link lists, demand lists and matrices in CSV, TSV and workbooks."""

import unicodedata

import pytest
from format_samples import DEMAND_LIST, LINK_LIST, MATRIX, TOPOLOGY, refusal, workbook, write

from rwa import Link
from rwa.formats import load_demands, load_problem, load_topology


@pytest.fixture
def read(tmp_path):
    topology = load_topology(write(tmp_path, TOPOLOGY, "t.yaml"))
    return lambda content, **options: load_demands(write(tmp_path, content), topology, **options)


def amounts(demands):
    return {(d.source, d.target): d.count for d in demands.demands}


def continental(text):
    return text.replace(",", ";").replace(".", ",")


SAVED_AS = [
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode("mac_roman"),
    lambda text: continental(text).encode("cp1252"),
    lambda text: "sep=;\n" + continental(text),
    lambda text: "Forecast: spring, revised\n,,\n\n" + text.replace("\n", "\n\n") + ",,,\n",
    lambda text: "# exported\n" + text.replace(",", " , "),
    lambda text: text.replace("source,target", "A End,Z End").replace("count", "Wavelengths"),
    lambda text: text.replace("source,target", "FROM,Destination").replace("fibres", "fibers"),
    lambda text: text.replace(",3", ",3.0", 1) if "km,cap" not in text else text,
    lambda text: unicodedata.normalize("NFD", text),
    lambda text: text.replace("\nSt Gallen", "\nst  gallen"),
    lambda text: workbook(Sheet1=text),
    lambda text: workbook(Notes=[["draft"]], Data="Title\n\n" + text),
]


@pytest.mark.parametrize("save", SAVED_AS)
def test_files_as_people_save_them(tmp_path, read, save):
    assert load_topology(write(tmp_path, save(LINK_LIST))) == load_topology(
        write(tmp_path, LINK_LIST)
    )
    for clean in DEMAND_LIST, MATRIX:
        assert read(save(clean)) == read(clean)


def test_the_clean_files(tmp_path, read):
    link = load_topology(write(tmp_path, LINK_LIST)).links[2]
    assert link == Link("München--St Gallen", "München", "St Gallen", 225.25, 40, 2)
    found = [(d.count, d.max_km) for d in read(DEMAND_LIST).demands]
    assert found == [(3, 400.5), (12, None), (1, 900)]


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Århus", "Besançon"]),
        ("cp1250", ["Łódź", "Poznań"]),
        ("cp1251", ["Москва", "Тверь"]),
        ("cp850", ["Zürich", "Köln"]),
        ("cp932", ["東京", "大阪"]),
        ("cp936", ["北京", "上海市中心"]),
        ("cp949", ["서울", "부산"]),
    ],
)
def test_code_pages_are_told_apart(tmp_path, caplog, page, names):
    path = write(tmp_path, f"source,target\n{names[0]},{names[1]}\n".encode(page))
    assert [node.id for node in load_topology(path).nodes] == names
    assert "not UTF-8" in caplog.text


def test_the_topology_settles_a_doubtful_code_page(tmp_path):
    topology = load_topology(write(tmp_path, "source,target\nPlzeň,Brno\n"))
    path = write(tmp_path, "source,target\nPlzeň,Brno\n".encode("cp1250"))
    assert load_demands(path, topology).demands[0].source == "Plzeň"


def test_a_matrix_is_one_set_of_demands_in_duplex(read, caplog):
    pairs = {("Zürich", "Genève"): 3, ("Zürich", "München"): 1, ("Genève", "München"): 4}
    assert amounts(read(MATRIX)) == pairs
    assert "symmetric" in caplog.text
    assert read(MATRIX, direction="simplex").units == 16
    assert amounts(read(MATRIX.replace("Genève,3", "Genève,5")))["Zürich", "Genève"] == 5
    assert "the larger is used" in caplog.text
    triangle = "x,Zürich,Genève,München,Total\nZürich,-,3,1,4\nGenève,,-,4,4\nTotal,,3,5,8\n"
    assert amounts(read(triangle)) == pairs


def test_a_matrix_of_nodes_named_like_headings_or_numbers(tmp_path):
    for a, b in "AB", "12":
        demands = load_demands(write(tmp_path, f",{a},{b}\n{a},0,2\n{b},2,0\n"))
        assert amounts(demands) == {(a, b): 2}


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("from,to,Gb/s\nZürich,Genève,250", 3),
        ("from,to,Traffic (Mbps)\nZürich,Genève,250000", 3),
        ("from,to,bandwidth\nZürich,Genève,400G", 4),
        ("from,to,demand\nZürich,Genève,7", 7),
        ("demand,from,to\nvideo,Zürich,Genève", 1),
        ("from;to;gbps;max_km\nZürich;Genève;1.200;500,5", 12),
        ('from,to,gbps,max_km\nZürich,Genève,"1,200",500.5', 12),
        ("Gbps,Zürich,Genève\nZürich,0,450\nGenève,450,0", 5),
        ("Zürich,Genève,2", 2),
        ("from,to,count\nZürich,Genève,2\nTotal,,2", 2),
    ],
)
def test_amounts(read, text, count):
    assert read(text).units == count


@pytest.mark.parametrize(
    "text",
    ["from,to,traffic\nZürich,Genève,3000000", ",Zürich,Genève\nZürich,,3e6\nGenève,3e6,"],
)
def test_traffic_with_no_unit_needs_a_line_rate(read, text):
    assert "--line-rate" in refusal(read, text)
    assert read(text, line_rate=1e6).units == 3


def test_lists_units_and_unused_columns(tmp_path, read, caplog):
    text = 'A,Z,Length (m),SRLG,Reserved,Owner\nX,Y,1500,"d1, d2",1; 5-8,us\n'
    link = load_topology(write(tmp_path, text)).links[0]
    assert (link.km, link.srlg, link.reserved) == (1.5, ("d1", "d2"), ((1, 1), (5, 8)))
    assert "not used: Owner" in caplog.text
    demand = read("from,to,via,avoid\nZürich,Genève,München - St Gallen,Zürich--Genève").demands[0]
    assert (demand.via, demand.avoid) == (("München", "St Gallen"), ("Zürich--Genève",))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from;to;gbps\nZürich;Genève;1.200", ":2: gbps '1.200' is ambiguous"),
        ("from,to,gbps\nZürich,Genève,2,5", ":2: this row has 4 cells"),
        ("from,to,count,wavelengths\nZürich,Genève,1,2", "both give count"),
        ("from,to,protecton\nZürich,Genève,link", "did you mean 'protection'"),
        ("from,to,count,gbps\nZürich,Genève,1,400", "count and gbps disagree"),
        ("title\n\nfrom,to,count\nZürich,Genf,2", ":4: unknown node 'Genf'"),
        ("von,nach,anzahl\nZürich,Genève,2", "needs the headings `source` and `target`"),
        ("A,B\nB,C\n", "may be headings or node names"),
        ('from,to,note\nZürich,Genève,"new\nZürich,München,', ":2: not valid CSV: a quote"),
        ("from,to\n", "no demands under the headings"),
        (MATRIX + "Zürich,0,1,1\n", ":5: the matrix has a second row"),
        (LINK_LIST.replace("capacity", "srlg"), "looks like a topology"),
        (
            DEMAND_LIST.encode() + b"Z\xfcrich,Bern",
            ":5: a character in this line is not valid UTF-8",
        ),
        (bytes(range(256)), "not a text file"),
        (workbook(Low=DEMAND_LIST, High=DEMAND_LIST), "'Low', 'High' could each hold"),
        (workbook(S=[["from", "to", "count"], ["Zürich", "Genève", "=1+1"]]), "cell C2"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, message):
    assert message in refusal(read, content)


def test_one_workbook_with_nodes_links_and_demands(tmp_path):
    book = workbook(
        Sites=[["Name", "Latitude", "Longitude"], [1, 0.0, 10.0], [2.0, 1.0, 10.0]],
        Links=[["Node A", "Node Z"], [1.0, "2"]],
        Traffic=[["from", "to", "wavelengths"], ["2.0", 1, 3.0]],
    )
    topology, demands = load_problem(write(tmp_path, book))
    assert topology.links == (Link("1--2", "1", "2", 111.2),)  # one degree of a meridian
    assert amounts(demands) == {("2", "1"): 3}


def test_links_listed_in_both_directions(tmp_path, caplog):
    rows = ["X,Y", "Y,X", "Y,Z", "Z,Y"]
    assert len(load_topology(write(tmp_path, "\n".join(["from,to", *rows]))).links) == 2
    named = [f"{row},link {number}" for number, row in enumerate(rows)]
    assert len(load_topology(write(tmp_path, "\n".join(["from,to,id", *named]))).links) == 4
    assert "into 2 fibre pairs" in caplog.text and "these are parallel links" in caplog.text
