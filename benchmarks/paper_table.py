"""The paper's table of 54 edge-disjoint path instances: mean (minimum to maximum) over seeds."""

from itertools import product
from pathlib import Path
from statistics import mean

from common import heading, in_parallel, instances, parser, row, run

import rwa

OURS = {
    "Plain": {"reinforcement": 0},
    "rho 0.002": {"reinforcement": 0.002},
    "Default rate": {},
    "Greedy": {"method": "greedy"},
}
PAPER = {"MP": "mp", "Reinforced": "reinforced", "Greedy": "msg", "Ants": "aco", "Local": "ls"}


def routed(path: Path, variant: str, seed: int) -> int:
    plan = rwa.disjoint_paths(
        *rwa.load_problem(path), seed=seed, refine=False, jobs=1, **OURS[variant]
    )
    return plan.summary.accommodated


def spread(counts: list[int]) -> str:
    low, high = min(counts), max(counts)
    return str(low) if low == high else f"{mean(counts):.1f} ({low}-{high})"


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seeds", type=int, default=5)
    options.add_argument("--time-limit", default=10)
    options = options.parse_args()
    suite = instances(options, "edp")
    seeds = range(options.seeds)
    cases = list(product([instance.path for instance in suite], OURS, seeds))
    results = in_parallel(routed, cases, options.jobs)
    heading("Instance", *(f"Paper: {name}" for name in PAPER), "Paper: best", *OURS, "Timed")
    table = []
    for name, path, record in suite:
        paper = [record[f"{key}_mean"] for key in PAPER.values()] + [record["best"]]
        ours = [[results[path, variant, seed] for seed in seeds] for variant in OURS]
        timed = run("edp", path, "--time-limit", options.time_limit).plan["summary"]["accommodated"]
        shown = [f"{float(figure):g}" if figure else "" for figure in paper]
        row([name, *shown, *map(spread, ours), f"**{timed}**" if timed > int(paper[-1]) else timed])
        table.append([*(float(figure or "nan") for figure in paper), *map(mean, ours), timed])
    totals = [sum(column) for column in zip(*table, strict=True)]
    row(["Total", *(f"{total:,.0f}".replace("nan", "") for total in totals)])
    leads = [figures[-1] - figures[len(PAPER)] for figures in table]
    above, below = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
    print(f"\nTimed: above the paper's best on {above}, and below it on {below}.")


if __name__ == "__main__":
    main()
