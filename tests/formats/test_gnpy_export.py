"""The real GNPy must return the routes and slots of an exported plan."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from format_samples import GNPY_NETWORK, write

import rwa
from rwa.model import Settings, Summary
from rwa.studies.generate import generate_demands

gnpy = pytest.importorskip("gnpy")
EXAMPLES = Path(gnpy.__file__).parent / "example-data"
COMMAND = "from gnpy.tools.cli_examples import path_requests_run; path_requests_run()"


def answers(folder, network, topology, demands, **grid):
    """Each lightpath of a plan, with the elements and the slot that GNPy gave it."""
    plan = rwa.plan(topology, demands, jobs=1)
    for *answer, _ in answers_to(plan, folder, network, topology, demands, **grid):
        yield answer


def answers_to(plan, folder, network, topology, demands=None, **grid):
    """The same for a given plan, with GNPy's mode too."""
    requests, results = folder / "plan.gnpy.json", folder / "results.json"
    rwa.save_plan(plan, requests, topology=topology, demands=demands, **grid)
    arguments = [sys.executable, "-c", COMMAND, network, requests, "-o", results]
    run = subprocess.run(arguments, capture_output=True, text=True, cwd=folder)
    assert run.returncode == 0, run.stdout + run.stderr
    tree = json.loads(results.read_text())
    responses = tree.get("gnpy-path-computation:responses", tree)["response"]
    assert len(responses) == len(plan.lightpaths) > 0
    for lightpath, response in zip(plan.lightpaths, responses, strict=True):
        assert "no-path" not in response, response["no-path"]["no-path"]
        steps = [s["path-route-object"] for s in response["path-properties"]["path-route-objects"]]
        uids = [step["num-unnum-hop"]["node-id"] for step in steps if "num-unnum-hop" in step]
        slots = {(s["N"], s["M"]) for step in steps for s in step.get("label-hop", ())}
        modes = {step["transponder"]["transponder-mode"] for step in steps if "transponder" in step}
        yield lightpath, uids, slots, modes


@pytest.mark.parametrize("name", ["meshTopologyExampleV2.json", "meshTopologyExampleV2.xls"])
@pytest.mark.slow
def test_gnpy_returns_our_routes_and_slots(tmp_path, name):
    topology = rwa.load_topology(EXAMPLES / name)
    demands = generate_demands(topology, "random", 20, seed=1)
    for lightpath, uids, slots in answers(tmp_path, EXAMPLES / name, topology, demands):
        assert [uid[6:] for uid in uids if uid.startswith("roadm ")] == list(lightpath.path)
        ((centre, width),) = slots
        assert (193_100 + 6.25 * centre, width) == (191_300 + 50 * lightpath.wavelength, 4)


@pytest.mark.slow
def test_gnpy_accepts_our_routes_for_the_disjoint_groups_of_its_example(tmp_path):
    network = EXAMPLES / "meshTopologyExampleV2.json"
    topology, demands = rwa.load_problem(network, EXAMPLES / "meshTopologyExampleV2_services.json")
    for lightpath, uids, _ in answers(tmp_path, network, topology, demands):
        assert [uid[6:] for uid in uids if uid.startswith("roadm ")] == list(lightpath.path)
    groups = json.loads((tmp_path / "plan.gnpy.json").read_text())["synchronization"]
    assert [group["svec"]["request-id-number"] for group in groups] == [
        ["3/1", "1/1"],
        ["3/1", "1/2"],
        ["4/1", "5/1"],
        ["4/2", "5/1"],
    ]


@pytest.mark.slow
def test_parallel_lines_are_told_apart_on_another_grid(tmp_path):
    tree = json.loads(GNPY_NETWORK)
    for element in tree["elements"]:
        if element["type"] == "Fiber":
            element["type_variety"] = "SSMF"
            element["params"]["loss_coef"] = 0.2
        if element["uid"] in ("A3", "B3"):
            element["params"]["length"] = 400  # GNPy cuts this into spans with new names
    network = write(tmp_path, json.dumps(tree), "network.json")
    topology = rwa.load_topology(network)
    short, long = topology.links  # on two wavelengths, as GNPy returns over the first link only
    links = replace(short, capacity=1), replace(long, reserved=((1, 1),))
    topology = replace(topology, links=links)
    demands = rwa.Demands((rwa.Demand("d", "B", "A", protection="link"),))
    grid = {"spacing_ghz": 75, "first_thz": 193.1}
    for lightpath, uids, slots in answers(tmp_path, network, topology, demands, **grid):
        assert ("B1" in uids) == (lightpath.links == ("A--B",))
        assert slots == {(12 * (lightpath.wavelength - 1), 6)}


def test_modes_and_flexible_slots_on_a_network_that_we_wrote(cli, tmp_path):
    write(tmp_path, "source,target,km\nA,B,60\nB,C,170\nA,C,70\n", "links.csv")
    cli("convert", "links.csv", "--output", "network.gnpy.json")
    twin = rwa.Lightpath("d", 1, "working", 1, ("A", "B", "C"), ("A--B", "B--C"), mode="mode 1")
    twins = [replace(twin, unit=n + 1, wavelength=1 + 3 * n, slots=3) for n in range(4)]
    wide = replace(twin, demand="e", wavelength=14, slots=5, mode="mode 3", carries=3)
    chain = [
        replace(wide, path=("A", "B"), links=("A--B",)),
        replace(wide, path=("B", "C"), links=("B--C",), segment=2, slots=6, mode="mode 2"),
    ]
    apart = replace(twins[0], demand="f", path=("A", "C"), links=("A--C",))
    summary, settings = Summary(8, 8, 0, 18, 11, None), Settings(transceiver="Voyager")
    plan = rwa.Plan("duplex", summary, (*twins, *chain, apart), settings=settings, grid="flexible")
    diverse = rwa.Demand("f", "A", "C", diverse_from=("d",))
    demands = rwa.Demands((rwa.Demand("d", "A", "C", count=4), diverse))
    topology, network = rwa.load_topology(tmp_path / "links.csv"), tmp_path / "network.gnpy.json"
    for lightpath, uids, slots, modes in answers_to(plan, tmp_path, network, topology, demands):
        assert [uid[6:] for uid in uids if uid.startswith("roadm ")] == list(lightpath.path)
        ((centre, width),) = slots
        assert 193_100 + 6.25 * (centre - width) == 191_325 + 12.5 * (lightpath.wavelength - 1)
        assert (width, modes) == (lightpath.slots, {lightpath.mode})
    read_back = rwa.load_demands(tmp_path / "plan.gnpy.json", rwa.load_topology(network))
    assert [demand.gbps for demand in read_back.demands] == [100] * 4 + [300] * 2 + [100]
    assert len(read_back.diverse_pairs) == 4


@pytest.mark.slow
def test_gnpy_lights_each_trunk_of_a_groomed_plan(tmp_path):
    network = EXAMPLES / "meshTopologyExampleV2.json"
    topology = rwa.load_topology(network)
    equipment = rwa.load_equipment(EXAMPLES / "eqpt_config.json", transceiver="Voyager")
    demands = rwa.Demands(
        (
            rwa.Demand("small", "Lannion_CAS", "Lorient_KMA", 7, client="10GE"),
            rwa.Demand("large", "Lannion_CAS", "Lorient_KMA", 5, client="100GE"),
            rwa.Demand("safe", "Brest_KLA", "Vannes_KBE", 3, client="10GE", protection="link"),
        )
    )
    plan = rwa.plan(topology, demands, equipment=equipment, spacing_ghz=75, jobs=1)
    assert plan.summary.accommodated == 15
    for lightpath, uids, slots, modes in answers_to(plan, tmp_path, network, topology):
        assert [uid[6:] for uid in uids if uid.startswith("roadm ")] == list(lightpath.path)
        assert (len(slots), modes) == (1, {lightpath.mode})
    read_back = rwa.load_demands(tmp_path / "plan.gnpy.json", topology)
    assert max(demand.gbps for demand in read_back.demands) > 100
