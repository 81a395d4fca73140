"""The same small files, given to GNPy and to rwa."""

import json
from pathlib import Path

import gnpy_samples as samples
import pytest
from format_samples import write

import rwa
from rwa.formats.gnpy.export_notices import STANDARD_MODES
from rwa.physics.layout import layout_of

gnpy = pytest.importorskip("gnpy", reason="GNPy is not installed")
EXAMPLES = Path(gnpy.__file__).parent / "example-data"
CASES = Path(__file__).parent / "cases"
LINES = {
    "north": ("A", "B", 50),
    "south": ("A", "B", 70),
    "ac": ("A", "C", 41),
    "cb": ("C", "B", 42),
    "long": ("A", "B", 200),
    "spur": ("A", "D", 30),
}
SITES = {"A": "ROADM", "B": "ROADM", "C": "ROADM", "Hut": "ILA", "Box": "FUSED", "Far": None}
SPANS = [
    ("A", "B", 50, 7),
    ("A", "Hut", 40, "x ", 40, 1.5),
    ("Box", "Hut", 21),
    ("Box", "B", 22),
    ("A", "C"),
    ("C", "B", 33),
    ("Far", "C", 60),
]


def gnpy_routes(network_file, requests_file):
    """The km of each request's route; None if it is blocked, and "error" if GNPy refuses."""
    from gnpy.core.elements import Fiber
    from gnpy.core.exceptions import ServiceError
    from gnpy.tools import json_io, worker_utils

    equipment = json_io.load_equipment(EXAMPLES / "eqpt_config.json")
    network = json_io.load_network(network_file, equipment)
    network, *_ = worker_utils.designed_network(equipment, network)
    try:
        if requests_file.suffix == ".json":
            data = json.loads(requests_file.read_text())
        else:
            data = json_io.load_requests(requests_file, equipment, False, network, network_file)
        _, paths, _, requests, *_ = worker_utils.planning(network, equipment, data)
    except ServiceError:
        return "error"
    return [
        None
        if getattr(request, "blocking_reason", None)
        else round(sum(e.params.length for e in path if isinstance(e, Fiber)) / 1000, 3)
        for request, path in zip(requests, paths, strict=True)
    ]


def our_routes(*files):
    try:
        topology, demands = rwa.load_problem(*files)
    except rwa.InputError:
        return "error"
    lengths = {lit.demand: lit.km for lit in rwa.plan(topology, demands, jobs=1).lightpaths}
    return [lengths.get(demand.id) for demand in demands.demands]


@pytest.mark.parametrize(
    ("hops", "km"),
    [
        ((), 50),
        (("south>",), 70),
        (("?south>",), 70),
        (("south<",), None),
        (("?south<",), 50),
        (("trx A", "roadm A", "south>", "roadm B", "trx B"), 70),
        (("Edfa_booster_roadm A_to_south>", "Edfa_preamp_roadm B_from_south>"), 70),
        (("long>_(1/2)", "Edfa_long>_(1/2)"), 200),
        (("roadm C",), 83),
        (("?roadm C",), 83),
        (("cb>",), 83),
        (("cb>", "ac>"), None),
        (("north>", "south>"), None),
        (("roadm D",), None),
        (("?roadm D",), 50),
        (("?roadm D", "?roadm C"), 50),
        (("?roadm D", "roadm C"), None),
        (("?nowhere", "roadm C"), 83),
        (("?trx C",), 50),
        (("trx C",), "error"),
        (("nowhere",), "error"),
    ],
    ids=str,
)
def test_hops(tmp_path, hops, km):
    network = write(tmp_path, samples.text(samples.network(LINES)), "net.json")
    requests = write(tmp_path, samples.text(samples.services("A", "B", *hops)), "services.json")
    expected = km if km == "error" else [km]
    assert our_routes(network, requests) == gnpy_routes(network, requests) == expected


def test_a_workbooks_services(tmp_path):
    requests = [
        ("plain", "A", "B", None, None),
        ("site", "A", "B", "Hut | B", "no"),
        ("fused", "B", "A", "Box | Hut | A", "no"),
        ("amplifier", "B", "A", "east edfa in Hut", "no"),
        ("city", "A", "B", "C", "no"),
        ("spur", "A", "B", "Far", "yes"),
        ("unknown", "A", "B", "Moor", None),
        ("retyped", "Far", "B", None, None),
        (None, "A", "C", None, None),
    ]
    path = write(tmp_path, samples.book(SITES, SPANS, requests), "net.xlsx")
    assert our_routes(path) == gnpy_routes(path, path) == [50, 83, 83, 83, 113, 50, 50, 93]


def assert_same_lines(path):
    """Every line has the uids, in order, that GNPy's converter gives it."""
    from gnpy.tools.convert import xls_to_json_data

    def uids(layout):
        lines = {tuple((e.uid, e.km) for e in line) for line in layout.lines.values()}
        return lines, set(layout.roadms.values()), sorted(layout.transceivers.values())

    converted = write(path.parent, json.dumps(xls_to_json_data(path)), "converted.json")
    assert uids(layout_of(rwa.load_topology(path))) == uids(layout_of(rwa.load_topology(converted)))


@pytest.mark.parametrize("amplifiers", [[], [("A", "Hut"), ("Hut", "Box")], [("Hut", "A")]])
def test_a_workbooks_elements(tmp_path, amplifiers):
    sites, spans = SITES | {12: "ROADM", "Ash ": None}, [*SPANS, ("B", 12, 10), ("Ash ", "B", 5)]
    assert_same_lines(write(tmp_path, samples.book(sites, spans, (), amplifiers), "net.xlsx"))


@pytest.mark.parametrize(
    "path", [EXAMPLES / "meshTopologyExampleV2.xls", CASES / "gnpy-numeric-cable/net.xls"]
)
def test_the_elements_of_an_xls_file(tmp_path, path):
    assert_same_lines(write(tmp_path, path.read_bytes(), "net.xls"))


def exported(tmp_path, network, line_rate=100, **grid):
    topology = rwa.load_topology(network)
    demands = rwa.Demands((rwa.Demand("d", "A", "B"),), line_rate_gbps=line_rate)
    path = tmp_path / "plan.gnpy.json"
    rwa.save_plan(rwa.plan(topology, demands, jobs=1), path, topology=topology, **grid)
    return path


def test_gnpy_accepts_an_export_with_a_numeric_cable(tmp_path):
    network = CASES / "gnpy-numeric-cable/net.xls"
    assert gnpy_routes(network, exported(tmp_path, network)) == [80]


@pytest.mark.parametrize(
    ("gbps", "ghz"), [(100, 37.5), (100, 25), (200, 50), (200, 62.5), (400, 62.5), (400, 75)]
)
def test_a_notice_comes_just_where_the_transceiver_fails(tmp_path, caplog, gbps, ghz):
    network = CASES / "gnpy-line-rate/net.json"
    path = exported(tmp_path, network, gbps, spacing_ghz=ghz, first_thz=193.1)
    assert ("cannot carry" in caplog.text) == (gnpy_routes(network, path) != [80])


@pytest.mark.parametrize(
    ("thz", "ghz"),
    [(191.3, 50), (191.325, 50), (191.325, 100), (196.05, 100), (196.075, 100), (196.1, 50)],
)
def test_a_notice_comes_just_where_the_band_ends(tmp_path, caplog, thz, ghz):
    network = CASES / "gnpy-line-rate/net.json"
    path = exported(tmp_path, network, first_thz=thz, spacing_ghz=ghz)
    assert ("outside the C band" in caplog.text) == (gnpy_routes(network, path) != [80])


def test_the_standard_library_is_as_the_notices_say():
    library = json.loads((EXAMPLES / "eqpt_config.json").read_text())["Transceiver"]
    assert {
        t["type_variety"]: {m["bit_rate"] / 1e9: m["min_spacing"] / 1e9 for m in t["mode"]}
        for t in library
    } == STANDARD_MODES
