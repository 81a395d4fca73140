"""The pages on studies work as written."""

import pytest
import yaml
from test_docs import blocks, rwa_commands

from rwa.studies.study_file import load_study


@pytest.mark.slow
def test_the_first_study_runs_and_prints_its_samples(cli, tmp_path, monkeypatch, capsys):
    page = "docs/first-study.md"
    *commands, _ = rwa_commands(page)  # the last is the batch that the library runs below
    printed = "".join(cli(*command).stdout for command in commands)
    assert all(sample in printed for sample in blocks(page, "text"))
    handed_out = yaml.safe_load((tmp_path / "study.yaml").read_text())
    assert yaml.safe_load(blocks(page, "yaml")[0]) == handed_out

    monkeypatch.chdir(tmp_path)
    exec(blocks("docs/studies.md", "python")[0], {})
    assert capsys.readouterr().out.endswith("24 0.0\n")


def test_the_study_in_the_reference_is_valid(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("docs/studies.md", "yaml")[0])
    assert load_study(tmp_path / "study.yaml").size == 144


@pytest.mark.slow
def test_the_rollout_page_runs_and_prints_its_sample(cli, tmp_path):
    page = "docs/rollout.md"
    example, _, dated, check = rwa_commands(page)
    cli(*example)
    (tmp_path / "years.yaml").write_text(blocks(page, "yaml")[0])
    assert cli(*dated).stdout.startswith(blocks(page, "text")[0])
    assert cli(*check).stdout.startswith("Valid")
