"""The real GNPy must return the routes and slots of an exported plan."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from format_samples import GNPY_NETWORK, write

import rwa
from rwa.studies.generate import generate_demands

gnpy = pytest.importorskip("gnpy")
EXAMPLES = Path(gnpy.__file__).parent / "example-data"
COMMAND = "from gnpy.tools.cli_examples import path_requests_run; path_requests_run()"


def answers(folder, network, topology, demands, **grid):
    """Each lightpath of a plan, with the elements and the slot that GNPy gave it."""
    plan = rwa.plan(topology, demands, jobs=1)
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
        yield lightpath, uids, slots


@pytest.mark.parametrize("name", ["meshTopologyExampleV2.json", "meshTopologyExampleV2.xls"])
def test_gnpy_returns_our_routes_and_slots(tmp_path, name):
    topology = rwa.load_topology(EXAMPLES / name)
    demands = generate_demands(topology, "random", 20, seed=1)
    for lightpath, uids, slots in answers(tmp_path, EXAMPLES / name, topology, demands):
        assert [uid[6:] for uid in uids if uid.startswith("roadm ")] == list(lightpath.path)
        ((centre, width),) = slots
        assert (193_100 + 6.25 * centre, width) == (191_300 + 50 * lightpath.wavelength, 4)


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
