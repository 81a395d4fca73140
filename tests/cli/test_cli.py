"""The real commands, run as a user runs them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import rwa

ROOT = Path(__file__).resolve().parents[2]
NSFNET = ROOT / "topologies/nsfnet.yaml"
PROBLEM = (NSFNET, "--requests", ROOT / "scenarios/nsfnet-demands.yaml")


def test_version_and_help_load_nothing_heavy(cli):
    assert cli("--version").stdout == f"rwa {rwa.__version__}\n"
    result = cli("--help", PYTHONPROFILEIMPORTTIME="1")
    assert all(command in result.stdout for command in ("plan", "edp", "verify", "generate"))
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "networkx", "matplotlib", "openpyxl", "jinja2"}


def test_the_example_plans_on_one_screen_without_the_report_libraries(cli):
    cli("example")
    result = cli("plan", "nsfnet.yaml", "--requests", "demands.yaml", PYTHONPROFILEIMPORTTIME="1")
    lines = result.stdout.splitlines()
    assert "proved optimal" in result.stdout
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert not loaded & {"networkx", "matplotlib", "openpyxl", "jinja2"}


def test_example_overwrites_nothing(cli, tmp_path):
    (tmp_path / "here").mkdir()
    (tmp_path / "here/demands.yaml").write_text("mine")
    assert "left as it is" in cli("example", "here", "--all").stderr
    assert (tmp_path / "here/demands.yaml").read_text() == "mine"
    assert (tmp_path / "here/topologies/nsfnet.yaml").read_bytes() == NSFNET.read_bytes()
    assert "not a directory" in cli("example", "here/demands.yaml", status=2).stderr


def test_one_seed_gives_the_same_bytes_everywhere(cli, tmp_path):
    printed = cli("plan", *PROBLEM, "--seed", 3, "--jobs", 1, "--json", PYTHONHASHSEED="1").stdout
    cli("plan", *PROBLEM, "--seed", 3, "--jobs", 2, "--output", "plan.json", PYTHONHASHSEED="2")
    assert (tmp_path / "plan.json").read_text() == printed
    assert json.loads(printed)["seed"] == 3


def test_blocking_is_a_result_unless_asked_and_verify_applies_the_recorded_capacity(cli, tmp_path):
    outputs = "-o", "plan.json", "-o", "plan.csv"
    result = cli("plan", *PROBLEM, "--capacity", 8, *outputs, "--fail-on-blocking", status=1)
    assert "must be blocked" in result.stdout
    checked = cli("verify", *PROBLEM, "--plan", "plan.json")
    assert "--capacity 8" in checked.stderr and "Proved: at least" in checked.stdout
    assert "Valid" in cli("verify", *PROBLEM, "--plan", "plan.csv").stdout
    tighter = cli("verify", *PROBLEM, "--plan", "plan.json", "--capacity", 7, "--json", status=1)
    assert "its capacity is 7" in json.loads(tighter.stdout)["faults"][0]

    plan = json.loads((tmp_path / "plan.json").read_text())
    plan["summary"]["blocked_bound"] = plan["summary"]["blocked"] + 1
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert "blocked_bound" in cli("verify", *PROBLEM, "--plan", "plan.json", status=1).stdout


def test_an_existing_plan_can_be_extended_in_place(cli, tmp_path):
    for name, count in ("before.yaml", 2), ("after.yaml", 5):
        demands = f"demands: [{{source: Seattle, target: Ithaca, count: {count}}}]"
        (tmp_path / name).write_text(demands)
    before = cli("plan", NSFNET, "-r", "before.yaml", "-o", "plan.json", "--json").stdout
    (tmp_path / "old.json").write_text(before)
    after = "-r", "after.yaml", "--existing"
    result = cli("plan", NSFNET, *after, "plan.json", "-o", "plan.json", "--lightpaths")
    assert "Added 3 lightpaths" in result.stdout
    assert result.stdout.count("Seattle--Ithaca unit") == 5
    assert "Assumed" not in cli("verify", NSFNET, *after, "old.json", "--plan", "plan.json").stdout


def test_generated_files_feed_edp(cli, tmp_path):
    cli("generate", "topology", "mesh", "--nodes", 25, "--output", "mesh.yaml")
    demands = cli("generate", "demands", "mesh.yaml", "--count", 20, "--seed", 1).stdout
    (tmp_path / "pairs.yaml").write_text(demands)
    problem = "mesh.yaml", "--requests", "pairs.yaml"
    assert "Message passing placed" in cli("edp", *problem, "--output", "layer.json").stdout
    assert "on 1 wavelength" in cli("verify", *problem, "--plan", "layer.json").stdout
    greedy = json.loads(cli("edp", *problem, "--method", "greedy", "--bounded", "--json").stdout)
    assert (greedy["method"], greedy["settings"]["bounded"]) == ("greedy", True)


def test_every_fault_of_the_input_is_listed(cli, tmp_path):
    rows = "- {source: Seatle, target: Ithaca}", "- {source: Boulder, target: Ithaca, count: -1}"
    (tmp_path / "bad.yaml").write_text("\n".join(["demands:", *rows]))
    result = cli("plan", NSFNET, "--requests", "bad.yaml", status=2)
    first, second = result.stderr.splitlines()
    assert first.startswith("error: bad.yaml:2:") and "Seattle" in first
    assert second.startswith("error: bad.yaml:3:")
    assert result.stdout == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("plan", "absent.yaml"), "absent.yaml"),
        (("plan", NSFNET), "--requests"),
        (("plan", *PROBLEM, "--time-limit", "nan"), "--time-limit"),
        (("plan", *PROBLEM, "--output", "plan.pdf"), "must end in"),
        (("plan", *PROBLEM, "--output", "absent/plan.json"), "does not exist"),
        (("plan", *PROBLEM, "-o", "a.json", "-o", "a.gnpy.json", "--spacing", 33), "12.5 GHz"),
        (("edp", *PROBLEM, "--bounded"), "--method greedy"),
        (("verify", *PROBLEM, "--plan", NSFNET), "nsfnet.yaml"),
        (("generate", "demands", NSFNET), "--count"),
    ],
)
def test_bad_arguments_exit_with_2(cli, tmp_path, arguments, cause):
    assert cause in cli(*arguments, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_an_output_never_overwrites_an_input(cli, tmp_path):
    demands = tmp_path / "demands.csv"
    demands.write_text("source,target\nSeattle,Ithaca\n")
    result = cli("plan", NSFNET, "--requests", "demands.csv", "--output", demands, status=2)
    assert "is an input file" in result.stderr
    assert demands.read_text() == "source,target\nSeattle,Ithaca\n"


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "rwa", "generate", "topology", "ring", "--nodes", "5000"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


# Runs the real command, and presses Ctrl-C when the solver first reports progress.
PRESS_CTRL_C = """
import os, signal, sys
from rwa.cli import main
from rwa.cli.progress import ProgressBar

presses = [signal.SIGINT] * int(sys.argv.pop(1))

def progress(self, *arguments, **options):
    while presses:
        os.kill(os.getpid(), presses.pop())
        self.stop.wait(5)

ProgressBar.progress = progress
main()
"""


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_keeps_the_best_plan_and_twice_quits(cli, tmp_path, presses):
    arguments = presses, "plan", *PROBLEM, "--time-limit", 600, "--output", "plan.json"
    command = [sys.executable, "-c", PRESS_CTRL_C, *map(str, arguments)]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 130, result.stderr
    assert "Traceback" not in result.stderr
    if presses == 1:
        assert "Interrupted" in result.stdout
        cli("verify", *PROBLEM, "--plan", "plan.json")
    else:
        assert (result.stdout, list(tmp_path.iterdir())) == ("", [])
