"""Time the study commands as a user runs them, start-up included.

usage: python benchmarks/studies.py [batch] [scaling] [coronet]
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OPERATOR = ROOT / "scenarios" / "coronet-operator"
RUNS_PER_SEED = 20
SCALING_SECONDS = 60  # the least that one worker should take


def seconds(*arguments: object) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "rwa", *map(str, arguments)], check=True, capture_output=True
    )
    return time.perf_counter() - started


def nsfnet_study(seeds: int, *options: object) -> tuple[float, bytes]:
    """The time and the results of a study at default effort, with and without blocking."""
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.yaml")
        study.write_text(
            f"topology: {ROOT / 'topologies' / 'nsfnet.yaml'}\n"
            f"requests: {ROOT / 'scenarios' / 'nsfnet-demands.yaml'}\n"
            "scale: [0.5, 1, 1.5, 2, 2.5]\ncapacity: [16, 40]\nmethod: [mp, first-fit]\n"
            f"seed: {list(range(seeds))}\n"
        )
        taken = seconds("batch", study, "--output", folder, *options)
        return taken, Path(folder, "results.csv").read_bytes()


def batch() -> None:
    taken, _ = nsfnet_study(200 // RUNS_PER_SEED)
    print(f"200 runs on NSFNET, all cores: {taken:.1f} s")


def scaling() -> None:
    seeds = 2
    single_seconds, single_results = nsfnet_study(seeds, "--jobs", 1)
    while single_seconds < SCALING_SECONDS:
        seeds = math.ceil(seeds * 1.25 * SCALING_SECONDS / single_seconds)
        single_seconds, single_results = nsfnet_study(seeds, "--jobs", 1)
    double_seconds, double_results = nsfnet_study(seeds, "--jobs", 2)
    agreement = "identical" if single_results == double_results else "DIFFERENT"
    print(
        f"{seeds * RUNS_PER_SEED} runs: {single_seconds:.1f} s on one worker, "
        f"{double_seconds:.1f} s on two, {single_seconds / double_seconds:.2f} times as fast; "
        f"results {agreement}"
    )


def coronet() -> None:
    inputs = (f"{OPERATOR}-network.yaml", "--requests", f"{OPERATOR}-demands.yaml")
    for command in ("capacity", "failures"):
        taken = seconds(command, *inputs, "--existing", f"{OPERATOR}-existing.csv")
        print(f"rwa {command} on the CORONET operator scenario: {taken:.1f} s")


def main() -> None:
    parts = {part.__name__: part for part in (batch, scaling, coronet)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts or list(parts)
    unknown = set(chosen) - set(parts)
    if unknown:
        parser.error(f"unknown part {min(unknown)!r}")
    nsfnet_study(1)  # so that no timing includes the one-time compilation
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
