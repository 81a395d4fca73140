"""Margins and limits against the real GNPy's planner."""

import json
import math
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path

import pytest
from format_samples import write
from gnpy_samples import network

import rwa
from rwa.physics import store
from rwa.physics.quality_source import signal_quality

gnpy = pytest.importorskip("gnpy")
EXAMPLES = Path(gnpy.__file__).parent / "example-data"
STANDARD = EXAMPLES / "eqpt_config.json"
LINES = {"ab": ("A", "B", 210), "bc": ("B", "C", 95), "cd": ("C", "D", 160), "da": ("D", "A", 40)}
CLOSE_DB = 1e-9


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_folder", lambda: tmp_path)


def library(folder, roadm=(), **mode):
    """GNPy's standard library with one made-up mode, on a few channels so that it is quick."""
    tree = json.loads(STANDARD.read_bytes())
    tree["Roadm"][0].update(roadm)
    signal = {"baud_rate": 32e9, "bit_rate": 100e9, "roll_off": 0.15, "min_spacing": 50e9}
    modes = [{"format": "m", "OSNR": 20, "tx_osnr": 38, "cost": 1, **signal, **mode}]
    band = {"min": 193e12, "max": 193.4e12}
    tree["Transceiver"] = [{"type_variety": "T", "frequency": band, "mode": modes}]
    return write(folder, json.dumps(tree), "library.json")


def routes(topology):
    between = {frozenset((k.source, k.target)): k.id for k in topology.links}
    for size in range(2, len(topology.nodes) + 1):
        for path in permutations(topology.node_by_id, size):
            links = [between.get(frozenset(pair)) for pair in pairwise(path)]
            if all(links) and path[0] < path[-1]:
                yield path, links


def planner_margins(network_file, library_file, paths):
    from gnpy.tools.json_io import load_equipment, load_network
    from gnpy.tools.worker_utils import designed_network, planning

    def request(number, path):
        hops = [{"node-id": f"roadm {node}", "hop-type": "STRICT"} for node in path]
        route = [{"index": index, "num-unnum-hop": hop} for index, hop in enumerate(hops)]
        signal = {"trx_type": "T", "trx_mode": "m", "spacing": 50e9, "path_bandwidth": 100e9}
        return {
            "request-id": str(number),
            "source": f"trx {path[0]}",
            "destination": f"trx {path[-1]}",
            "bidirectional": True,
            "path-constraints": {"te-bandwidth": signal},
            "explicit-route-objects": {"route-object-include-exclude": route},
        }

    equipment = load_equipment(library_file)
    designed = designed_network(equipment, load_network(network_file, equipment))[0]
    asked = {"path-request": [request(*numbered) for numbered in enumerate(paths)]}
    _, there, back, answers, *_ = planning(designed, equipment, asked)
    margins = [
        min(min(p[-1].remaining_margin) for p in pair) for pair in zip(there, back, strict=True)
    ]
    assert [a.blocking_reason == "MODE_NOT_FEASIBLE" for a in answers] == [m < 0 for m in margins]
    return margins


def allows(limit, links):
    return limit.allows([sum(row) for row in zip(*map(limit.amounts, links), strict=True)])


def check_against_planner(topology, network_file, library_file, slack_db):
    """The margins are GNPy's, and each limit errs on its own side by less than `slack_db`."""
    equipment = rwa.load_equipment(library_file)
    (mode,), cases = equipment.modes, list(routes(topology))
    truths = planner_margins(network_file, library_file, [path for path, _ in cases])
    quality, fresh = (signal_quality(topology, equipment, 50, fresh=f) for f in (False, True))
    assert fresh.margin_db(mode, *cases[-1]) == truths[-1]
    for (path, links), truth in zip(cases, truths, strict=True):
        assert quality.margin_db(mode, path, links) == pytest.approx(truth, abs=CLOSE_DB)

        def leaving(margin_db, truth=truth):
            return replace(mode, min_gsnr_db=mode.min_gsnr_db + truth - margin_db)

        if truth == -math.inf:
            assert not allows(quality.conservative(replace(mode, min_gsnr_db=0)), links)
        else:
            assert allows(quality.optimistic(leaving(0)), links)
            assert not allows(quality.conservative(leaving(-CLOSE_DB)), links)
            assert not allows(quality.optimistic(leaving(-slack_db)), links)
            assert allows(quality.conservative(leaving(slack_db)), links)
    return truths


def plain_ring():
    links = tuple(rwa.Link(name, *line) for name, line in LINES.items())
    return rwa.Topology(tuple(map(rwa.Node, "ABCD")), links)


def test_a_plain_topology_with_penalties(tmp_path):
    penalties = [
        {"chromatic_dispersion": 2000, "penalty_value": 0},
        {"chromatic_dispersion": 7000, "penalty_value": 1},
        {"pmd": 100, "penalty_value": 0},
        {"pdl": 1, "penalty_value": 0.5},
        {"pdl": 4, "penalty_value": 2.5},
    ]
    file = library(tmp_path, {"pdl": 1.5, "pmd": 3e-12}, penalties=penalties)
    rwa.save_topology(plain_ring(), written := tmp_path / "ring.gnpy.json")
    truths = check_against_planner(plain_ring(), written, file, 0.01)
    assert -math.inf in truths and max(truths) > 0 > max(t for t in truths if t < 0) > -math.inf
    equipment = rwa.load_equipment(file)
    limit = signal_quality(plain_ring(), equipment, 50).conservative(equipment.modes[0])
    assert len(limit.penalties) == 2  # PMD cannot matter


def test_a_gnpy_network_with_unequal_directions_and_a_roadm_short_of_power(tmp_path):
    tree = network(LINES)
    elements = {element["uid"]: element for element in tree["elements"]}
    elements["ab<"]["params"]["loss_coef"] = 0.21
    elements["bc>"]["params"]["length"] = 110
    tree["elements"].append({"uid": "splice", "type": "Fused"})  # so that C gets no preamplifier
    next(c for c in tree["connections"] if c["from_node"] == "bc>")["to_node"] = "splice"
    tree["connections"].append({"from_node": "splice", "to_node": "roadm C"})
    file = write(tmp_path, json.dumps(tree), "network.json")
    topology = pickle.loads(pickle.dumps(rwa.load_topology(file)))
    check_against_planner(topology, file, library(tmp_path), 3)
    equipment = rwa.load_equipment(library(tmp_path))
    survey = signal_quality(topology, equipment, 50)._survey
    comb = survey.mode("m", 50).comb
    load = frozenset(range(len(comb.frequencies)))
    (turn,) = survey.turns(comb, load, [(("B--C", "B"), ("C--D", "C"))])
    assert not turn.is_level


@pytest.mark.parametrize("osnr_db, route", [(12, "ADCB"), (22, "AB")])
def test_a_lightpath_is_moved_only_to_a_route_that_gnpy_accepts(tmp_path, osnr_db, route):
    file = library(tmp_path, OSNR=osnr_db)
    rwa.save_topology(plain_ring(), written := tmp_path / "ring.gnpy.json")
    [margin] = planner_margins(written, file, ["ADCB"])
    assert (margin >= 0) == (route == "ADCB")
    equipment = rwa.load_equipment(file)
    other = rwa.Lightpath("other", 1, "working", 1, ("A", "B"), ("ab",), mode="m")
    lit = other, replace(other, demand="ab", wavelength=2)
    demands = rwa.Demands((rwa.Demand("ab", "A", "B"),))
    plan = rwa.defragment(plain_ring(), demands, lit, equipment=equipment, first_thz=193.05)
    assert rwa.verify(plain_ring(), demands, plan, existing=lit, equipment=equipment) == []
    assert ["".join(one.path) for one in plan.lightpaths] == [route]


def test_removed_added_and_parallel_links(tmp_path):
    file = write(tmp_path, json.dumps(network({**LINES, "far": ("A", "B", 400)})), "network.json")
    topology, equipment = rwa.load_topology(file), rwa.load_equipment(library(tmp_path))
    (mode,) = equipment.modes
    whole = signal_quality(topology, equipment, 50)
    near, far = (whole.margin_db(mode, "AB", [link]) for link in ("A--B", "A--B#2"))
    kept = [link for link in topology.links if link.id != "A--B"]
    changed = replace(topology, links=(*kept, rwa.Link("new", "A", "C", 210)))
    quality = signal_quality(changed, equipment, 50, fresh=True)
    assert near > far + 1
    assert quality.margin_db(mode, "BA", ["A--B#2"]) == pytest.approx(far, abs=CLOSE_DB)
    assert quality.margin_db(mode, "AC", ["new"]) == pytest.approx(near, abs=CLOSE_DB)


def test_a_workbook_on_the_flexible_grid(tmp_path):
    topology = rwa.load_topology(EXAMPLES / "meshTopologyExampleV2.xls")
    equipment = rwa.load_equipment(library(tmp_path, min_spacing=70e9))
    link = topology.links[0]
    case = equipment.modes[0], (link.source, link.target), [link.id]
    flexible = signal_quality(replace(topology, grid="flexible"), equipment, 50).margin_db(*case)
    assert flexible == signal_quality(topology, equipment, 75).margin_db(*case)
    assert flexible != signal_quality(topology, equipment, 100).margin_db(*case)


def test_a_receiver_refuses_too_little_power(tmp_path):
    equipment = rwa.load_equipment(library(tmp_path, **{"rx-channel-power-min-dbm": -15}))
    quality, (mode,) = signal_quality(plain_ring(), equipment, 50), equipment.modes
    assert quality.margin_db(mode, "DA", ["da"]) == -math.inf
    assert not allows(quality.conservative(mode), ["da"])


def test_a_second_run_needs_no_gnpy(tmp_path):
    file = library(tmp_path)
    equipment, ring = rwa.load_equipment(file), plain_ring()
    quality = signal_quality(ring, equipment, 50)
    quality.conservative(equipment.modes[0])
    rwa.save_topology(replace(ring, links=ring.links[:3]), tmp_path / "cut.yaml")
    script = """if True:
        import rwa
        from rwa.physics.gnpy_process import RemoteSimulator
        from rwa.physics.quality_source import signal_quality
        del RemoteSimulator.ask
        equipment = rwa.load_equipment("library.json")
        quality = signal_quality(rwa.load_topology("cut.yaml"), equipment, 50)
        quality.optimistic(mode := equipment.modes[0])
        print(quality.margin_db(mode, "ABC", ["ab", "bc"]))
    """
    environment = {**os.environ, "RWA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment)
    margin = quality.margin_db(equipment.modes[0], "ABC", ["ab", "bc"])
    assert printed.decode().split() == [str(margin)]


def test_progress_is_shown_and_a_stop_leaves_safe_limits(tmp_path):
    class Impatient(rwa.Monitor):
        def progress(self, stage, done, total, note=""):
            if done == 3:
                self.stop.set()

    equipment, monitor = rwa.load_equipment(library(tmp_path)), Impatient()
    quality, (mode,) = signal_quality(plain_ring(), equipment, 50, monitor), equipment.modes
    assert not allows(quality.conservative(mode), ["da"]) and allows(
        quality.optimistic(mode), list(LINES)
    )
    assert quality.margin_db(mode, "DA", ["da"]) > 0


def test_what_gnpy_refuses_is_an_input_error(tmp_path):
    tree = network(LINES)
    tree["elements"][-1]["type_variety"] = "Glass"
    topology = rwa.load_topology(write(tmp_path, json.dumps(tree), "network.json"))
    equipment = rwa.load_equipment(library(tmp_path))
    with pytest.raises(rwa.InputError, match=r"network\.json:1: GNPy cannot design.*da<.*Glass"):
        signal_quality(topology, equipment, 50).conservative(equipment.modes[0])
    unmeasured = replace(plain_ring(), links=(rwa.Link("ab", "A", "B"),))
    with pytest.raises(rwa.InputError, match="km is missing on ab"):
        signal_quality(unmeasured, equipment, 50)
