"""The first run and the slowest kinds of problem, beside another checkout in the same run."""

import random
import tempfile
from pathlib import Path

import networkx as nx
from common import ROOT, Run, heading, parser, row, run, saved

import rwa

NSFNET = ROOT / "topologies/nsfnet.yaml", "--requests", ROOT / "scenarios/nsfnet-demands.yaml"


def random_traffic(graph: nx.Graph, requests: int) -> tuple[rwa.Topology, rwa.Demands]:
    pick, names = random.Random(1), list(map(str, graph))
    links = tuple(rwa.Link(f"{a}-{b}", str(a), str(b)) for a, b in graph.edges)
    ends = (pick.sample(names, 2) for _ in range(requests))
    demands = tuple(rwa.Demand(f"d{i}", a, b) for i, (a, b) in enumerate(ends))
    return rwa.Topology(tuple(map(rwa.Node, names)), links), rwa.Demands(demands)


def report(name: str, other: Run, ours: Run) -> None:
    cells = [
        cell
        for own in (other, ours)
        for cell in (f"{own.plan['summary']['wavelengths']:,}", f"{own.seconds:.1f}")
    ]
    row([name, *cells, f"{other.seconds / ours.seconds:.1f}"])


def main() -> None:
    options = parser(__doc__)
    options.add_argument("other", type=Path, help="the checkout to compare with")
    options.add_argument("part", choices=["first-run", "hubs", "protected"])
    arguments = options.parse_args()
    checkouts = arguments.other, ROOT
    heading("Problem", "Other: wavelengths", "Seconds", "This: wavelengths", "Seconds", "Speed-up")
    with tempfile.TemporaryDirectory() as folder:
        problems = {}
        if arguments.part == "first-run":
            for name in "NSFNET, empty cache", "NSFNET again":
                runs = (run("plan", *NSFNET, checkout=own, cache=folder) for own in checkouts)
                report(name, *runs)
        elif arguments.part == "hubs":
            scale_free = nx.barabasi_albert_graph(150, 2, seed=1)
            problems["2,000 requests, 150 nodes, scale-free"] = random_traffic(scale_free, 2000)
            problems["600 requests, star of 149 links"] = random_traffic(nx.star_graph(149), 600)
        else:
            topology, demands = rwa.load_problem(arguments.data / "operator/coronet-prot.yaml")
            problems["Ten times coronet-prot"] = topology, demands.scaled(10)
        for name, problem in problems.items():
            files = saved(Path(folder), *problem)
            report(name, *(run("plan", *files, checkout=own) for own in checkouts))


if __name__ == "__main__":
    main()
