"""The key of the kernel cache, and bounds checking of vector loads."""

import shutil
from pathlib import Path

import numba
import numpy as np
import pytest

import rwa
from rwa.solver.kernels import cache
from rwa.solver.kernels.simd import load, lowest

KERNEL = "solver.improve.ejection_chains"


@pytest.mark.parametrize(
    ("edited", "stale"),
    [("improve/free_routes", True), ("kernels/heap", True), ("construct/greedy", False)],
)
def test_the_key_follows_every_module_that_a_kernel_imports(tmp_path, edited, stale):
    package = Path(rwa.__file__).parent
    before = shutil.copytree(package, tmp_path / "before")
    after = shutil.copytree(package, tmp_path / "after")
    with open(after / "solver" / f"{edited}.py", "a") as source:
        source.write("SHORTER = 1\n")
    assert (cache.fingerprint(before, KERNEL) != cache.fingerprint(after, KERNEL)) == stale


def test_the_key_follows_the_processor(monkeypatch):
    ours = cache._machine()
    monkeypatch.setattr(cache.binding, "get_host_cpu_name", lambda: "another")
    assert cache._machine.__wrapped__() != ours


def test_bounds_checking_covers_the_last_lane_of_a_vector():
    @numba.njit(boundscheck=True)
    def least(matrix, column):
        return lowest(load(matrix, 0, column))

    matrix = np.arange(40, dtype=np.float32).reshape(2, 20)
    assert least(matrix, 4) == 4
    with pytest.raises(IndexError):
        least(matrix, 5)
