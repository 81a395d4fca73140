"""The commands, code and links in the manual work as written."""

import doctest
import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def rwa_commands(page):
    """The arguments of each `rwa` command. Installing and testing are left to `.ci/run`."""
    script = "".join(blocks(page, "sh")).replace("\\\n", "")
    commands = (shlex.split(command, comments=True) for command in re.split("\n|&&", script))
    return [words[1:] for words in commands if words[:1] == ["rwa"]]


def test_the_readme_commands_run_and_print_its_sample(cli, tmp_path):
    for folder in "topologies", "scenarios":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    simple, _, groomed, *_ = [cli(*command).stdout for command in rwa_commands("README.md")]
    simple_sample, groomed_sample = blocks("README.md", "text")
    assert simple.splitlines()[:3] == simple_sample.splitlines()[:3]
    # The search for the bound may round otherwise on another processor.
    assert groomed.partition(", at most")[0] == groomed_sample.partition(", at most")[0]
    assert (tmp_path / "report.html").is_file() and (tmp_path / "results/results.csv").is_file()


@pytest.mark.slow
def test_the_operator_walk_through_runs(cli, tmp_path):
    page = "docs/operator-network.md"
    example, *commands = rwa_commands(page)
    cli(*example)
    shutil.copytree(tmp_path / "scenarios", tmp_path, dirs_exist_ok=True)
    planned, checked, limited = (cli(*command).stdout for command in commands)
    assert "none blocked" in planned and checked.startswith("Valid")
    assert blocks(page, "text")[-1] in limited


@pytest.mark.slow
def test_the_lit_network_walk_through_runs(cli, tmp_path):
    page = "docs/lit-network.md"
    example, *commands = rwa_commands(page)
    cli(*example)
    circuits, inventory, order = blocks(page, "csv")
    assert (tmp_path / "inventory.csv").read_text().startswith(inventory)
    assert (tmp_path / "circuits.csv").read_text().startswith(circuits)
    (tmp_path / "orders.csv").write_text((tmp_path / "circuits.csv").read_text() + order)
    tidy, checked, _, blocked, admitted, years = (cli(*words).stdout for words in commands)
    _, hint, admitted_sample, _ = blocks(page, "text")
    assert "22 wavelengths: the bound is met" in tidy and "Replayed" in checked
    assert hint in blocked and admitted.splitlines()[2] == admitted_sample.splitlines()[2]
    assert years.startswith("Rollout: NSFNET")


def test_the_library_examples_run(cli, tmp_path, monkeypatch, capsys):
    cli("example")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("docs/library.md", "python")), {})
    assert "unknown node 'Z'" in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_docstring_examples_hold():
    sources = [path for path in ROOT.glob("rwa/**/*.py") if b">>> " in path.read_bytes()]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sources]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
