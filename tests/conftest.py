"""Fixtures for the tests that run the real `rwa` command or need data from outside."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of public benchmark data beside the repository; the test skips without it."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the benchmark data in ../shared is absent")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run `rwa` in `tmp_path` on 80 columns. It must exit with `status`, with no traceback."""

    def run(*arguments, status=0, **environment):
        result = subprocess.run(
            [sys.executable, "-m", "rwa", *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, "COLUMNS": "80", "PYTHONIOENCODING": "utf-8", **environment},
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in result.stderr, result.stderr
        assert result.returncode == status, result.stdout + result.stderr
        return result

    return run
