"""The files of the kernel cache, through processes that need one small kernel."""

import os
import subprocess
import sys
import time

import pytest

PROGRAM = """
import numpy as np
from rwa.solver.compiling import _toy
from rwa.solver.routing.trees import distances
print(distances(_toy().instance.network, np.ones(2), np.array([1]))[0].tolist())
"""


def start(folder, cache="."):
    environment = {**os.environ, "RWA_CACHE_DIR": cache}
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM], cwd=folder, env=environment, stdout=subprocess.PIPE
    )


def finish(*processes):
    for process in processes:
        assert process.communicate()[0].strip() == b"[1.0, 0.0, 2.0]"


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    """Made by two first runs at once, with the working directory as the cache."""
    folder = tmp_path_factory.mktemp("cache")
    finish(start(folder), start(folder))
    return max(folder.glob("kernels/*.kernel"), key=lambda path: path.stat().st_size)


def test_a_sound_entry_is_reused(entry):
    before = entry.stat().st_ino
    finish(start(entry.parents[1]))
    assert entry.stat().st_ino == before


@pytest.mark.parametrize("kept", [0, 500])
def test_a_damaged_entry_is_rebuilt_and_only_stale_ones_go(entry, kept):
    stale, recent = (entry.with_name(f"other-{digit * 24}.kernel") for digit in "01")
    notes = entry.with_name("notes.txt")
    for path, days in (stale, 40), (recent, 1), (notes, 400):
        path.touch()
        os.utime(path, (time.time() - days * 86_400,) * 2)
    entry.write_bytes(entry.read_bytes()[:kept])
    finish(start(entry.parents[1]))
    assert entry.stat().st_size > kept
    assert (stale.exists(), recent.exists(), notes.exists()) == (False, True, True)
