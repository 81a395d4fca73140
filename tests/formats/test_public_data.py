"""Real files from other tools: their published counts, and that they plan and verify."""

import json
from pathlib import Path

import pytest

import rwa
from rwa.formats import demands_to_yaml, topology_to_yaml
from rwa.studies.generate import generate_demands

MESH = "gnpy-topology/meshTopologyExampleV2.json"
YANG = "gnpy-topology/GNPy_yang_formatted-testTopology_auto_design_expected.json"
SAMPLES = [  # the files; nodes, fibre pairs and directed demands; a line rate that suits them
    ([MESH, "gnpy-services/meshTopologyExampleV2_services.json"], (5, 6, 8), 100),
    ([YANG, "gnpy-services/testTopology_testservices_expected.json"], (13, 15, 19), 100),
    (["gnpy-topology/CORONET_CONUS_Topology.json"], (75, 99, 0), None),
    (["gnpy-xlsx/meshTopologyExampleV2.xls"], (5, 6, 8), 100),
    (["gnpy-xlsx/CORONET_Global_Topology.xlsx"], (100, 136, 0), None),
    (["sndlib-native/polska.txt"], (12, 18, 66), 100),
    (["sndlib-native/janos-us.txt"], (26, 42, 650), 1000),
    (["sndlib-xml/germany50.xml"], (50, 88, 662), 100),
    (["sndlib-xml/ta1.xml"], (24, 55, 396), 1e5),
    (["topology-zoo-gml/Geant2012.gml"], (40, 61, 0), None),
    (["topology-zoo-gml/Cogentco.gml"], (197, 245, 0), None),
    (["topology-zoo-graphml/Geant2012.graphml"], (40, 61, 0), None),
    (["topology-zoo-graphml/Cogentco.graphml"], (197, 245, 0), None),
    (["topohub/polska.json"], (12, 18, 66), 100),
    (["topohub/Geant2012.json"], (37, 58, 0), None),
    (["net2plan/example7nodes_ipOverWDM.n2p"], (7, 8, 130), 100),
    (["net2plan/NSFNet_N14_E42_complete.n2p"], (14, 21, 182), 100),
]


def assert_plans(topology, demands, **options):
    demands = demands or generate_demands(topology, "random", 10, seed=1)
    plan = rwa.plan(topology, demands, refine=False, jobs=1, **options)
    assert plan.summary.accommodated > 0
    assert rwa.verify(topology, demands, plan) == []


@pytest.mark.parametrize(("names", "counts", "rate"), SAMPLES, ids=[s[0][-1] for s in SAMPLES])
def test_samples(shared, tmp_path, names, counts, rate):
    files = [shared / "data" / "formats" / name for name in names]
    topology = rwa.load_topology(files[0])
    directed = (
        rwa.load_problem(*files, line_rate=rate, direction="simplex")[1].demands if rate else ()
    )
    assert (len(topology.nodes), len(topology.links), len(directed)) == counts
    demands = rwa.load_problem(*files, line_rate=rate)[1] if rate else None
    assert_plans(topology, demands)
    both = topology_to_yaml(topology) + demands_to_yaml(demands or rwa.Demands(()))
    (tmp_path / "both.yaml").write_bytes(both.encode())
    again = rwa.load_problem(tmp_path / "both.yaml")
    assert (again[0].nodes, again[0].links) == (topology.nodes, topology.links)
    assert again[1] == (demands or rwa.Demands(()))


@pytest.mark.parametrize(
    ("name", "counts"), [("rwa/ATT.txt", (90, 137, 359)), ("edp/mesh15_10_1.txt", (225, 420, 22))]
)
def test_benchmark_instances(shared, name, counts):
    topology, demands = rwa.load_problem(shared / "data" / name)
    assert (len(topology.nodes), len(topology.links), demands.units) == counts


@pytest.mark.parametrize("collection", ["sndlib", "topozoo"])
@pytest.mark.slow
def test_every_topohub_network(collection):
    folder = Path(pytest.importorskip("topohub").__file__).parent / "data" / collection
    paths = sorted(folder.glob("*.json"))
    assert len(paths) > 20
    for path in paths:
        graph = json.loads(path.read_bytes())
        traffic = [value for row in graph["graph"]["demands"].values() for value in row.values()]
        if traffic:
            topology, demands = rwa.load_problem(path, line_rate=max(traffic))
        else:
            topology, demands = rwa.load_topology(path), None
        assert (len(topology.nodes), len(topology.links)) == (
            len(graph["nodes"]),
            len(graph["edges"]),
        )
        assert_plans(topology, demands, method="first-fit" if len(traffic) > 300 else "mp")


def test_flexoptim_instances(shared):
    files = sorted((shared / "data/rsa").glob("*/*[Dd]emands*.csv"))
    assert len(files) == 22

    def cells(path):
        lines = filter(str.strip, path.read_text().splitlines()[1:])
        return [[float(cell) for cell in x.replace(",", ".").split(";")[1:5]] for x in lines]

    for path in files:
        topology, traffic = rwa.load_problem(path.with_name("Link.csv"), path)
        links = [[int(k.source), int(k.target), k.km, k.capacity] for k in topology.links]
        demands = [[int(d.source), int(d.target), d.slots, d.max_km] for d in traffic.demands]
        assert (links, demands) == (cells(path.with_name("Link.csv")), cells(path))
        assert (topology.grid, traffic.direction, traffic.units) == (
            "flexible",
            "duplex",
            len(demands),
        )
