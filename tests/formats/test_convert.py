"""`rwa convert`."""

import json

import format_samples as samples
import pytest
from format_samples import write

from rwa.formats import load_problem


@pytest.mark.parametrize("name", ["SNDLIB", "NET2PLAN", "MIN_RWA"])
def test_the_yaml_holds_the_same_problem(cli, tmp_path, name):
    path = write(tmp_path, getattr(samples, name))
    cli("convert", path, "--output", "t.yaml", "--demands-output", "d.yaml", "--line-rate", 40)
    assert load_problem(tmp_path / "t.yaml", tmp_path / "d.yaml") == load_problem(
        path, line_rate=40
    )


def test_demands_left_behind_are_mentioned(cli, tmp_path):
    result = cli("convert", write(tmp_path, samples.SNDLIB), "--capacity", 80)
    assert result.stdout.startswith("name: channel\ncapacity: 80\nnodes:\n")
    assert "--demands-output" in result.stderr


def test_demands_alone(cli, tmp_path):
    result = cli("convert", write(tmp_path, samples.MATRIX), "--direction", "simplex")
    assert result.stdout.startswith("direction: simplex\ndemands:\n  - {source: Zürich")


def test_nothing_is_written_on_bad_input_or_over_the_input(cli, tmp_path):
    path = write(tmp_path, samples.SNDLIB, "net.yaml")
    result = cli("convert", path, "-o", "t.yaml", "--demands-output", "d.yaml", status=2)
    assert "--line-rate" in result.stderr
    assert "overwrite" in cli("convert", path, "-o", path, status=2).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == [samples.SNDLIB]


def test_a_plan_into_another_format(cli, tmp_path):
    topology = write(tmp_path, samples.TOPOLOGY, "t.yaml")
    inventory = write(tmp_path, samples.INVENTORY)
    cli("convert", inventory, "--topology", topology, "-o", "p.gnpy.json", "--transceiver", "T1")
    first = json.loads((tmp_path / "p.gnpy.json").read_text())["path-request"][0]
    bandwidth = first["path-constraints"]["te-bandwidth"]
    assert (first["source"], bandwidth["trx_type"]) == ("trx München", "T1")
    assert bandwidth["effective-freq-slot"] == [{"N": -264, "M": 4}]  # 191.45 THz
    options = "--topology", topology, "-o", "p.gnpy.json", "--spacing", 40
    assert "multiple of 12.5 GHz" in cli("convert", inventory, *options, status=2).stderr


def test_a_file_without_demands_still_gives_its_topology(cli, tmp_path):
    result = cli(
        "convert", write(tmp_path, samples.GML), "-o", "t.yaml", "--demands-output", "d.yaml"
    )
    assert "holds no demands" in result.stderr
    assert [path.name for path in tmp_path.glob("*.yaml")] == ["t.yaml"]
