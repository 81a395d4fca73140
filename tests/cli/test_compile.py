"""Compiling ahead."""

import os
from pathlib import Path

import pytest


@pytest.mark.slow
def test_no_plan_compiles_after_everything_was_compiled(cli, tmp_path):
    """`.ci/run` names the new cache, so that its other tests need not compile again."""
    cache = Path(os.environ.get("RWA_TEST_NEW_CACHE", tmp_path / "empty-cache"))
    cache.mkdir()

    def kernel_files():
        return {path.name for path in cache.rglob("*.kernel")}

    cli("compile", RWA_CACHE_DIR=str(cache))
    compiled = kernel_files()
    assert compiled

    cli("example")
    lit = "nsfnet.yaml", "--requests", "circuits.csv", "--existing", "inventory.csv"
    cli("defragment", *lit, "--effort", 0.05, RWA_CACHE_DIR=str(cache))
    problem = ("nsfnet.yaml", "--effort", 0.05, "--requests")
    for options in (
        ("demands.yaml",),
        ("demands.yaml", "--capacity", 8, "--max-km", 4000),
        ("demands.yaml", "--equipment", "transceivers.yaml"),
        ("services.csv", "--equipment", "transceivers.yaml", "--switch", "all", "--capacity", 3),
        ("demands.yaml", "--equipment", "transceivers.yaml", "--restoration", "node"),
    ):
        planned = cli("plan", *problem, *options, RWA_CACHE_DIR=str(cache))
        assert "Compiling" not in planned.stderr
        assert kernel_files() == compiled
