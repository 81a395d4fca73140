"""The first plan and the slowest kinds of problem, alone or beside another checkout."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import networkx as nx
from common import ROOT, Measurement, heading, parser, row, run, saved

import rwa

NSFNET = ROOT / "topologies/nsfnet.yaml", "--requests", ROOT / "scenarios/nsfnet-demands.yaml"


class Case(NamedTuple):
    name: str
    topology: rwa.Topology
    demands: rwa.Demands
    flags: tuple[object, ...] = ()


def random_traffic(graph: nx.Graph, requests: int) -> tuple[rwa.Topology, rwa.Demands]:
    pick = random.Random(1)
    names = list(map(str, graph))
    links = tuple(rwa.Link(f"{a}-{b}", str(a), str(b)) for a, b in graph.edges)
    ends = (pick.sample(names, 2) for _ in range(requests))
    demands = tuple(rwa.Demand(f"d{i}", a, b) for i, (a, b) in enumerate(ends))
    return rwa.Topology(tuple(map(rwa.Node, names)), links), rwa.Demands(demands)


def report(name: str, ours: Measurement, other: Measurement | None = None) -> None:
    cells = [name, f"{ours.plan['summary']['wavelengths']:,}", f"{ours.seconds:.1f}"]
    if other:
        cells += [f"{other.plan['summary']['wavelengths']:,}", f"{other.seconds:.1f}"]
        cells.append(f"{ours.seconds / other.seconds:.2f}")
    row(cells)


def hubs(data: Path) -> Iterator[Case]:
    scale_free = nx.barabasi_albert_graph(150, 2, seed=1)
    yield Case("2,000 requests, 150 nodes, scale-free", *random_traffic(scale_free, 2000))
    yield Case("600 requests, star of 149 links", *random_traffic(nx.star_graph(149), 600))


def protected(data: Path) -> Iterator[Case]:
    topology, demands = rwa.load_problem(data / "operator/coronet-prot.yaml")
    yield Case("Ten times coronet-prot", topology, demands.scaled(10))


def more_time(data: Path) -> Iterator[Case]:
    _, demands = rwa.load_problem(data / "operator/coronet-prot.yaml")
    limited = rwa.Demands(tuple(replace(demand, max_km=9000) for demand in demands.demands))
    problem = rwa.load_topology(ROOT / "topologies/coronet.yaml").with_capacity(500), limited
    yield Case("coronet-prot within 9,000 km", *problem)
    yield Case("The same with `--time-limit 100`", *problem, ("--time-limit", 100))


PARTS = {"hubs": hubs, "protected": protected, "more-time": more_time}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("part", choices=["first-plan", *PARTS])
    options.add_argument("--beside", type=Path, help="another checkout, to compare with")
    arguments = options.parse_args()
    checkouts = [ROOT]
    names = ["Problem", "Wavelengths", "Seconds"]
    if arguments.beside:
        checkouts.append(arguments.beside)
        names += ["Other: wavelengths", "Seconds", "Time over the other's"]
    heading(*names)
    with tempfile.TemporaryDirectory() as folder:
        if arguments.part == "first-plan":
            for name in "NSFNET, empty cache", "NSFNET again":
                measured = (
                    run("plan", *NSFNET, checkout=checkout, cache=f"{folder}/{number}")
                    for number, checkout in enumerate(checkouts)
                )
                report(name, *measured)
            return
        for name, topology, demands, flags in PARTS[arguments.part](arguments.data):
            files = saved(Path(folder), topology, demands)
            report(name, *(run("plan", *files, *flags, checkout=one) for one in checkouts))


if __name__ == "__main__":
    main()
