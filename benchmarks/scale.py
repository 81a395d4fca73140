"""Time and memory on large random regular graphs, and how the time of a sweep grows."""

import argparse
import tempfile
from pathlib import Path

from common import heading, row, run, saved
from sweep_speed import ours

import rwa
from rwa.studies.generate import generate_demands, generate_topology

CASES = ("plan", 100, 4, 100_000), ("plan", 1000, 3, 10_000), ("edp", 10_000, 3, 1000)


def problem(nodes: int, degree: int, lightpaths: int) -> tuple[rwa.Topology, rwa.Demands]:
    topology = generate_topology("regular", nodes, degree=degree)
    return topology, generate_demands(topology, "random", lightpaths)


def large() -> None:
    heading(
        "Command", "Nodes", "Degree", "Requests", "Served", "Wavelengths", "Bound", "Seconds", "MB"
    )
    for command, *size in CASES:
        with tempfile.TemporaryDirectory() as folder:
            plan, seconds, megabytes = run(command, *saved(Path(folder), *problem(*size)))
        figures = [*size, *map(plan["summary"].get, ("accommodated", "wavelengths", "lower_bound"))]
        row([f"`rwa {command}`", *(f"{figure:,.0f}" for figure in (*figures, seconds, megabytes))])


def sweeps() -> None:
    heading("Nodes", "Links times commodities", "ms a sweep", "ns for each")
    for nodes in 1250, 2500, 5000, 10_000:
        topology, demands = problem(nodes, 3, nodes // 10)
        size = len(topology.links) * len({demand.source for demand in demands.demands})
        seconds = ours(topology, demands)
        row([f"{nodes:,}", f"{size:,}", f"{1e3 * seconds:.1f}", f"{1e9 * seconds / size:.2f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["large", "sweeps"])
    {"large": large, "sweeps": sweeps}[parser.parse_args().part]()
