"""Whatever GNPy does with a file, the run ends with a message."""

import json
import os
import shutil
import signal

import pytest
from banded_networks import Line, library, mode, network, written
from test_bands import CASES, FILES, between, case

import rwa
from rwa.physics import gnpy_process, store


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_folder", lambda: tmp_path)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("mode-without-tx-osnr", "lib.json:1: mode '100G' has no tx_osnr"),
        ("libyang-segfault", "net.json: with this network, GNPy crashed"),
        ("design-band-no-spacing", "at 'roadm A', each of its design_bands needs a 'spacing'"),
    ],
)
def test_the_command_ends_with_status_2(name, words, cli, tmp_path):
    shutil.copytree(CASES / name, tmp_path, dirs_exist_ok=True)
    errors = cli("plan", *FILES, "--capacity", 40, "-o", "plan.json", status=2).stderr
    assert words in " ".join(errors.split()) and "not used" not in errors
    assert not (tmp_path / "plan.json").exists()


def test_a_program_goes_on_after_a_crash():
    topology, demands, equipment = case("libyang-segfault")
    with pytest.raises(rwa.InputError, match=r"crashed, after printing: .*to_degree"):
        rwa.plan(topology, demands, equipment=equipment)
    topology, demands, equipment = case("outside-tuning-range")
    assert not rwa.plan(topology, demands, equipment=equipment).blocked


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="processes cannot be halted here")
def test_gnpy_is_not_waited_for_without_end(tmp_path, monkeypatch):
    topology, equipment = written(tmp_path, [Line("A", "B", 80)], [mode("m", 10)])
    rwa.plan(topology, between("A", "B"), equipment=equipment)
    gnpy_process._process_of(os.getpid())._child.send_signal(signal.SIGSTOP)
    monkeypatch.setattr(gnpy_process, "TIMEOUT_S", 0.2)
    monkeypatch.setattr(gnpy_process, "TIMEOUT_S_PER_LINE", 0)
    with pytest.raises(rwa.InputError, match="GNPy gave no answer"):
        rwa.plan(topology, between("A", "B"), equipment=equipment, spacing_ghz=100)


def test_a_line_that_is_listed_one_way_is_served():
    topology, demands, equipment = case("one-way-line")
    plan = rwa.plan(topology, demands, equipment=equipment, capacity=40, direction="simplex")
    assert not plan.blocked
    assert rwa.verify(topology, demands, plan, equipment=equipment) == []


def places(tree):
    """Each value of a JSON tree, as its container and its key there."""
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], (dict, list)):
            yield from places(tree[key])


@pytest.mark.parametrize("damage", ["missing", 0, -1])
def test_a_damaged_library_gives_a_plan_or_a_message(damage, tmp_path):
    penalties = [{"chromatic_dispersion": 4000, "penalty_value": 0.5}]
    (tmp_path / "net.json").write_text(json.dumps(network([Line("A", "B", 80)])))
    topology = rwa.load_topology(tmp_path / "net.json")
    tree = library([mode("m", 10, penalties=penalties)])
    outcomes = set()
    for container, key in list(places(tree["Transceiver"])):
        if isinstance(container, list):
            continue
        value = container.pop(key)
        if damage != "missing":
            container[key] = damage
        (tmp_path / "lib.json").write_text(json.dumps(tree))
        container[key] = value
        try:
            equipment = rwa.load_equipment(tmp_path / "lib.json")
            plan = rwa.plan(topology, between("A", "B"), equipment=equipment)
        except rwa.InputError:
            outcomes.add("message")
        else:
            assert rwa.verify(topology, between("A", "B"), plan, equipment=equipment) == [], key
            outcomes.add("plan")
    assert outcomes == {"message", "plan"}


@pytest.mark.parametrize("figure", ["loss_coef", "dispersion"])
def test_a_fibre_for_which_gnpy_gives_no_noise_is_named(figure, tmp_path):
    _, equipment = written(tmp_path, [Line("A", "B", 80)], [mode("m", 10)])
    tree = network([Line("A", "B", 80)])
    (fibre,) = (element for element in tree["elements"] if element["uid"] == "fibre AB")
    fibre["params"][figure] = 0
    (tmp_path / "net.json").write_text(json.dumps(tree))
    topology = rwa.load_topology(tmp_path / "net.json")
    with pytest.raises(rwa.InputError, match="no figure for the noise of 'fibre AB'"):
        rwa.plan(topology, between("A", "B"), equipment=equipment)


def test_a_transceiver_needs_a_tuning_range(tmp_path):
    tree = library([mode("m", 10)])
    del tree["Transceiver"][0]["frequency"]
    (tmp_path / "lib.json").write_text(json.dumps(tree))
    with pytest.raises(rwa.InputError, match="'T' needs a frequency"):
        rwa.load_equipment(tmp_path / "lib.json")
