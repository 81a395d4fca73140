"""Hunt for invalid plans and false claims, on random problems that mix every feature.

Set NUMBA_BOUNDSCHECK=1 to catch indices out of bounds too. The exit status is 1 after any fault.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import ROOT, heading, row

sys.path.insert(0, str(ROOT / "tests"))
from hunting import any_problem, hunt
from restored_problems import any_groomed_problem

SEEDS_A_TASK = 20


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="the number of problems")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--groomed", action="store_true", help="take only tiny groomed problems")
    options = parser.parse_args()
    hunt_one = partial(hunt, problem_of=any_groomed_problem if options.groomed else any_problem)
    seeds = range(options.first_seed, options.first_seed + options.count)
    total = Counter({"with a fault": 0})
    started = time.perf_counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(hunt_one, seeds, chunksize=SEEDS_A_TASK)
        for seed, (faults, tally) in zip(seeds, results, strict=True):
            total.update(tally)
            total["with a fault"] += bool(faults)
            for fault in faults:
                print(f"seed {seed}: {fault}", flush=True)
    heading("Figure", "Count")
    for name, count in total.items():
        row([name.capitalize(), f"{count:,}"])
    row(["Seconds", f"{time.perf_counter() - started:,.0f}"])
    return int(total["with a fault"] > 0)


if __name__ == "__main__":
    sys.exit(main())
