"""The built wheel, used outside the checkout."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_holds_every_file_and_writes_its_examples(cli, tmp_path):
    pytest.importorskip("hatchling", reason="building the wheel needs hatchling")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = set(archive.namelist())
    sources = [path for path in ROOT.glob("rwa/**/*.*") if "__pycache__" not in path.parts]
    assert {path.relative_to(ROOT).as_posix() for path in sources} <= packed

    cli("example", "out", "--all", PYTHONPATH=str(tmp_path / "site"))
    for path in [*ROOT.glob("topologies/*"), *ROOT.glob("scenarios/*")]:
        name = path.relative_to(ROOT)
        assert f"rwa/bundled/{name.as_posix()}" in packed
        assert (tmp_path / "out" / name).read_bytes() == path.read_bytes()
