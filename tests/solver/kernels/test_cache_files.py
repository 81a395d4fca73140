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
    """A process in the folder that loads the kernel, or else compiles it."""
    environment = {**os.environ, "RWA_CACHE_DIR": cache}
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM], cwd=folder, env=environment, stdout=subprocess.PIPE
    )


def finish(*processes):
    """Wait for the processes, and check what each has computed."""
    for process in processes:
        assert process.communicate()[0].strip() == b"[1.0, 0.0, 2.0]"


@pytest.fixture(scope="module")
def entry(tmp_path_factory):
    """The kernel's file, as left by two processes that started together on an empty cache."""
    folder = tmp_path_factory.mktemp("cache")
    finish(start(folder), start(folder))
    return max(folder.glob("kernels/*.kernel"), key=lambda path: path.stat().st_size)


def test_a_sound_entry_is_reused(entry):
    before = entry.stat().st_ino
    finish(start(entry.parents[1]))
    assert entry.stat().st_ino == before


@pytest.mark.parametrize("kept", [0, 500])
def test_a_damaged_entry_is_rebuilt_and_only_stale_ones_go(entry, kept):
    stale = entry.with_name(f"other-{'0' * 24}.kernel")
    recent = entry.with_name(f"other-{'1' * 24}.kernel")
    notes = entry.with_name("notes.txt")
    for path, days in (stale, 40), (recent, 1), (notes, 400):
        path.touch()
        last_used = time.time() - days * 86_400
        os.utime(path, (last_used, last_used))
    entry.write_bytes(entry.read_bytes()[:kept])
    finish(start(entry.parents[1]))
    assert entry.stat().st_size > kept
    assert not stale.exists()
    assert recent.exists()
    assert notes.exists()
