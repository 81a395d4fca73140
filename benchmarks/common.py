"""What the benchmarks share: the public instances, running the command, and Markdown tables."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

import rwa

ROOT = Path(__file__).resolve().parents[1]


class Instance(NamedTuple):
    name: str
    path: Path
    record: dict[str, str]  # its row of the published results


class Measurement(NamedTuple):
    plan: dict[str, Any]
    seconds: float  # of the whole process
    megabytes: float


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument(
        "--data",
        type=Path,
        default=ROOT.parent / "shared" / "data",
        help="the folder of instances that docs/benchmarks.md describes",
    )
    options.add_argument("--only", nargs="+", default=["*"], help="patterns of instance names")
    options.add_argument("--jobs", type=int, default=os.cpu_count(), help="for untimed work")
    return options


def instances(options: argparse.Namespace, suite: str, suffix: str = ".txt") -> list[Instance]:
    folder = options.data / suite
    if not (folder / "records.csv").is_file():
        sys.exit(f"{folder} has no records.csv; see docs/benchmarks.md for the data")
    return [
        Instance(row["instance"], folder / f"{row['instance']}{suffix}", row)
        for row in csv.DictReader((folder / "records.csv").read_text().splitlines())
        if any(fnmatch(row["instance"], pattern) for pattern in options.only)
    ]


def saved(folder: Path, topology: rwa.Topology, demands: rwa.Demands) -> tuple[object, ...]:
    """The arguments that name this problem, once it is written to a folder."""
    rwa.save_topology(topology, folder / "topology.yaml")
    rwa.save_demands(demands, folder / "demands.yaml")
    return folder / "topology.yaml", "--requests", folder / "demands.yaml"


def run(*arguments: object, checkout: Path = ROOT, cache: str | None = None) -> Measurement:
    """Run `rwa ... --json` as a user would. The command verifies its plan before printing it."""
    command = [sys.executable, "-P", "-m", "rwa", *map(str, arguments), "--json"]
    environment = {**os.environ, "PYTHONPATH": str(checkout)}
    environment |= {"RWA_CACHE_DIR": cache} if cache else {}
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(command)} failed: {errors.read().decode()}")
        return Measurement(json.load(output), seconds, usage.ru_maxrss / 1024)


def in_parallel(work: Callable[..., Any], cases: Sequence[tuple], jobs: int) -> dict[tuple, Any]:
    """`work(*case)` for each case."""
    with ProcessPoolExecutor(jobs) as pool:
        return dict(zip(cases, pool.map(work, *zip(*cases, strict=True)), strict=True))


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names: str) -> None:
    row(names)
    row(["---", *["--:"] * (len(names) - 1)])
