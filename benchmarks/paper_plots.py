"""The paper's figures, drawn again into docs/images."""

import argparse
import math
import random
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from statistics import mean

import matplotlib.pyplot as plt
from common import ROOT, in_parallel, parser

import rwa
from rwa.studies.generate import generate_topology

FAMILIES = "regular", "regular-plus", "erdos-renyi", "scale-free"
METHODS = {
    "plain min-sum": {"reinforcement": 0},
    "reinforced": {"reinforcement": 0.002},
    "greedy": {"method": "greedy"},
}
NODES = 1000


def on_random_graph(
    family: str, nodes: int, degree: int, requests: int, method: str, seed: int
) -> tuple[int, int]:
    """The paths routed and their total hops. As in the paper, no two requests share an end."""
    topology = generate_topology(family, nodes, degree=degree, connected=True, seed=seed)  # type: ignore[arg-type]
    ends = random.Random(seed).sample([node.id for node in topology.nodes], 2 * requests)
    demands = rwa.Demands(
        tuple(rwa.Demand(str(i), *ends[2 * i : 2 * i + 2]) for i in range(requests))
    )
    plan = rwa.disjoint_paths(topology, demands, seed=seed, refine=False, jobs=1, **METHODS[method])
    return plan.summary.accommodated, plan.summary.total_hops


def on_instance(path: Path, rho: float, seed: int) -> tuple[int, float]:
    """The sweeps, and the share of the requests routed."""
    plan = rwa.disjoint_paths(*rwa.load_problem(path), seed=seed, reinforcement=rho, refine=False)
    return plan.layers[0].sweeps, plan.summary.accommodated / plan.summary.requested


def panels(count: int, x_label: str, y_labels: Iterable[str], **options: object) -> list[plt.Axes]:
    axes = plt.subplots(1, count, figsize=(11, 3.2), layout="constrained", **options)[1]
    for axis, label in zip(axes, y_labels, strict=False):
        axis.set_ylabel(label)
    for axis in axes:
        axis.set_xlabel(x_label)
        axis.grid(alpha=0.3)
    return list(axes)


def accommodated(options: argparse.Namespace) -> list[plt.Axes]:
    loads = (20, 50, 80, 120, 170, 240, 320, 400)
    seeds = range(options.samples)
    cases = list(product(FAMILIES, [NODES], [3], loads, METHODS, seeds))
    results = in_parallel(on_random_graph, cases, options.jobs)
    axes = panels(4, "M / V", ["share accommodated"], sharey=True)
    for (axis, family), method in product(zip(axes, FAMILIES, strict=True), METHODS):
        shares = [
            mean(results[family, NODES, 3, m, method, s][0] / m for s in seeds) for m in loads
        ]
        axis.plot([m / NODES for m in loads], shares, "o-", markersize=3, label=method)
        axis.set_title(family)
    return axes


def length(options: argparse.Namespace) -> list[plt.Axes]:
    """Only where both methods route equally many, as in the paper."""
    loads = {3: (10, 20, 35, 50, 70), 5: (40, 80, 130, 190, 260), 7: (60, 140, 230, 330, 440)}
    seeds = range(options.samples)
    methods = ("reinforced", "greedy")
    cases = []
    for family, degree in product(FAMILIES, loads):
        cases += product([family], [NODES], [degree], loads[degree], methods, seeds)
    results = in_parallel(on_random_graph, cases, options.jobs)
    axes = panels(3, "M / V", ["greedy's extra length (%)"])
    for (axis, degree), family in product(zip(axes, loads, strict=True), FAMILIES):
        points = {}
        for m in loads[degree]:
            pairs = [
                [results[family, NODES, degree, m, method, s] for method in methods] for s in seeds
            ]
            extra = [100 * (b[1] / a[1] - 1) for a, b in pairs if a[0] == b[0]]
            if extra:
                points[m / NODES] = mean(extra)
        axis.plot(points.keys(), points.values(), "o-", markersize=3, label=family)
        axis.set_title(f"mean degree {degree}")
    return axes


def reinforcement(options: argparse.Namespace) -> list[plt.Axes]:
    names = ("blrand_25_1", "mesh15_10_1", "mesh15_40_1", "steinc6_40")
    seeds = range(3 * options.samples)
    rates = 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02
    paths = [options.data / "edp" / f"{name}.txt" for name in names]
    results = in_parallel(on_instance, list(product(paths, rates, seeds)), options.jobs)
    axes = panels(2, "reinforcement rho", ["sweeps (at most 900)", "share accommodated"])
    for (figure, axis), path in product(enumerate(axes), paths):
        values = [mean(results[path, rho, s][figure] for s in seeds) for rho in rates]
        axis.semilogx(rates, values, "o-", markersize=3, label=path.stem)
    return axes


def transition(options: argparse.Namespace) -> list[plt.Axes]:
    sizes = (1000, 3000, 10_000)
    xs = (0.2, 0.4, 0.6, 0.8, 1.0, 1.3)
    families = ("regular", "erdos-renyi")
    cases = [
        (f, v, 3, round(x * v / math.log(v)), "reinforced", 0)
        for f, v, x in product(families, sizes, xs)
    ]
    results = in_parallel(on_random_graph, cases, options.jobs)
    axes = panels(4, "M ln V / V", ["share not accommodated", "total length / V"] * 2)
    for (index, family), nodes in product(enumerate(families), sizes):
        own = {case[3]: result for case, result in results.items() if case[:2] == (family, nodes)}
        curves = [1 - own[m][0] / m for m in own], [own[m][1] / nodes for m in own]
        for axis, curve in zip(axes[2 * index :], curves, strict=False):
            axis.plot(xs, curve, "o-", markersize=3, label=f"V = {nodes:,}")
            axis.set_title(family)
    return axes


def main() -> None:
    figures = {draw.__name__: draw for draw in (accommodated, length, reinforcement, transition)}
    options = parser(__doc__)
    options.add_argument("figure", choices=figures)
    options.add_argument("--samples", type=int, default=3, help="random graphs for each point")
    options = options.parse_args()
    plt.switch_backend("agg")
    figures[options.figure](options)[0].legend(fontsize="small")
    plt.savefig(ROOT / "docs" / "images" / f"edp-{options.figure}.png", dpi=90)


if __name__ == "__main__":
    main()
