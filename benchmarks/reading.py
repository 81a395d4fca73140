"""Time the loading of a large demand file in YAML and CSV, beside PyYAML's own fastest loader.

usage: python benchmarks/reading.py [ROWS]

Each figure is the best of five fresh processes, start-up included.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SITES = [f"Site {number}" for number in range(200)]
LOAD = "import rwa, sys; rwa.load_problem(*sys.argv[1:], direction='simplex')"
PYYAML = "import sys, yaml; yaml.load(open(sys.argv[2]), yaml.CSafeLoader)"


def write_files(folder: Path, count: int) -> None:
    rng = random.Random(0)
    rows = [(*rng.sample(SITES, 2), rng.randint(1, 4)) for _ in range(count)]
    links = "".join(f"{SITES[0]},{site}\n" for site in SITES[1:])
    entries = "".join(f"  - {{source: {a}, target: {b}, count: {n}}}\n" for a, b, n in rows)
    cells = "".join(f"{a},{b},{n}\n" for a, b, n in rows)
    (folder / "links.csv").write_text("source,target\n" + links)
    (folder / "demands.yaml").write_text("demands:\n" + entries)
    (folder / "demands.csv").write_text("source,target,count\n" + cells)


def seconds(program: str, folder: Path, demands: str) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", program, "links.csv", demands], cwd=folder, check=True
        )
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder, int(sys.argv[1]) if sys.argv[1:] else 10_000)
        reference = seconds(PYYAML, folder, "demands.yaml")
        print(f"PyYAML, parsing only  {reference:5.2f} s")
        for demands in "demands.yaml", "demands.csv":
            taken = seconds(LOAD, folder, demands)
            print(f"rwa, {demands:<16} {taken:5.2f} s  {taken / reference:.2f} of PyYAML's time")


if __name__ == "__main__":
    main()
