"""How often default plans of tiny constrained problems equal an exact integer program's."""

import sys

from common import ROOT, in_parallel, parser

import rwa

sys.path.insert(0, str(ROOT / "tests"))
import exact
from random_problems import random_problem

PROBLEMS = 1000


def compare(seed: int) -> tuple[bool, bool, bool]:
    topology, demands, lit = random_problem(seed, nodes=5, demands=6)
    plan = rwa.plan(topology, demands, existing=lit)
    ours = exact.achieved(topology, demands, plan)
    best = exact.optimum(topology, demands, lit, exact.wavelengths_to_try(topology, plan))
    return ours[:-1] == best[:-1], ours == best, plan.summary.optimal


if __name__ == "__main__":
    cases = [(seed,) for seed in range(PROBLEMS)]
    results = in_parallel(compare, cases, parser(__doc__).parse_args().jobs).values()
    labels = "equal in blocking and wavelengths", "equal in total length too", "proved optimal"
    for label, column in zip(labels, zip(*results, strict=True), strict=True):
        print(f"{sum(column)} of {PROBLEMS} {label}")
