"""How often default plans of tiny constrained problems equal an exact integer program's."""

import sys

from common import ROOT, heading, in_parallel, parser, row

import rwa

sys.path.insert(0, str(ROOT / "tests"))
import exact
from random_problems import random_problem, varied_problem

VARIED = {"Equipment": (True, False), "Flexible grid": (False, True), "Both": (True, True)}
PROBLEMS = {"Rules": 1000, "Equipment": 300, "Flexible grid": 300, "Both": 150}


def compare(kind: str, seed: int) -> tuple[bool, bool, bool]:
    """Whether the plan equals the optimum, is proved, and is proved although it does not."""
    if kind in VARIED:
        topology, demands, lit, equipment = varied_problem(seed, *VARIED[kind], nodes=5, demands=4)
    else:
        topology, demands, lit = random_problem(seed, nodes=5, demands=6)
        equipment = None
    plan = rwa.plan(topology, demands, existing=lit, equipment=equipment)
    spectrum = exact.wavelengths_to_try(topology, plan, 5 if topology.grid == "flexible" else 1)
    aims = slice(-2 if equipment else -1)
    best = exact.optimum(topology, demands, lit, spectrum, equipment, aims)
    equal = exact.achieved(topology, demands, plan)[aims] == best
    return equal, plan.summary.optimal, plan.summary.optimal and not equal


if __name__ == "__main__":
    jobs = parser(__doc__).parse_args().jobs
    heading("Kind", "Problems", "Equal to the optimum", "Proved optimal", "Wrongly proved")
    for kind, count in PROBLEMS.items():
        results = in_parallel(compare, [(kind, seed) for seed in range(count)], jobs).values()
        row([kind, f"{count:,}", *map(sum, zip(*results, strict=True))])
