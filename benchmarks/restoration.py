"""Restoration beside no recovery and 1+1: three networks, and CORONET."""

import random
import tempfile
from pathlib import Path

import networkx as nx
from common import ROOT, heading, instances, parser, row, run, saved

import rwa

REQUESTS = 1000
LEAST_LIMIT_KM = 2500  # of a request, which may otherwise take ...
MOST_STRETCH = 2  # ... this many times its shortest route
CORONET_REACH_KM = 2500
SHORT_CAPACITY = 96
AMPLE_CAPACITY = 1000


def one_mode(folder: Path, reach_km: object) -> tuple[object, ...]:
    """The arguments for equipment with one 100G mode, whose transceivers cost 1."""
    modes = folder / "modes.yaml"
    modes.write_text(f"modes: [{{id: 100G, gbps: 100, ghz: 50, max_km: {reach_km}}}]")
    return "--equipment", modes


def networks(options) -> None:
    names = "Unprotected", "1+1", "First restored", "Restoration", "Bound"
    heading("Network", "Aim", *names, "Wavelengths", "Seconds")
    for name, path, record in instances(options, "restoration", ".yaml"):
        topology, demands = rwa.load_problem(path)
        plain = (rwa.Demand(one.id, one.source, one.target, one.count) for one in demands.demands)
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            files = saved(folder, topology, rwa.Demands(tuple(plain)))
            for key, bound, flags in (
                ("wavelengths", "lower_bound", ()),
                ("cost", "cost_bound", one_mode(folder, record["reach_km"])),
            ):
                ways = (), ("--protection", "link"), ("--restoration", "link")
                *others, restored = (run("plan", *files, *flags, *way) for way in ways)
                summary = restored.plan["summary"]
                first = next(one for one in restored.plan["stages"] if one["name"] == "restoration")
                figures = [one.plan["summary"][key] for one in others]
                figures += [first[key], summary[key], summary[bound], summary["wavelengths"]]
                row([name, key, *(f"{figure:,.0f}" for figure in (*figures, restored.seconds))])


def random_requests(topology: rwa.Topology, limited: bool) -> rwa.Demands:
    graph = nx.Graph((link.source, link.target, {"km": link.km}) for link in topology.links)
    pick = random.Random(1)
    demands = []
    for number in range(1, REQUESTS + 1):
        ends = pick.sample(list(topology.node_by_id), 2)
        shortest = nx.shortest_path_length(graph, *ends, weight="km")
        max_km = max(LEAST_LIMIT_KM, MOST_STRETCH * shortest) if limited else None
        demands.append(rwa.Demand(f"D{number}", *ends, max_km=max_km))
    return rwa.Demands(tuple(demands))


def coronet(options) -> None:
    import gnpy

    names = "Blocked", "Bound", "Cost", "Bound", "Wavelengths", "Bound"
    heading("Problem", *names, "Seconds", "MB")
    topology = rwa.load_topology(ROOT / "topologies" / "coronet.yaml")
    examples = Path(gnpy.__file__).parent / "example-data"

    def measure(name: str, capacity: int, *arguments: object) -> None:
        flags = "--restoration", "link", "--capacity", capacity
        plan, seconds, megabytes = run("plan", *arguments, *flags)
        keys = "blocked", "blocked_bound", "cost", "cost_bound", "wavelengths", "lower_bound"
        figures = [*map(plan["summary"].get, keys), seconds, megabytes]
        row([name, *("" if figure is None else f"{figure:,.0f}" for figure in figures)])

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        files = saved(folder, topology, random_requests(topology, limited=True))
        measure("With km limits", AMPLE_CAPACITY, *files)
        measure(f"The same in {SHORT_CAPACITY} wavelengths", SHORT_CAPACITY, *files)
        files = saved(folder, topology, random_requests(topology, limited=False))
        measure("With regenerators", AMPLE_CAPACITY, *files, *one_mode(folder, CORONET_REACH_KM))
    voyager = "--equipment", examples / "eqpt_config.json", "--transceiver", "Voyager"
    demands = "--requests", options.data / "lightable" / "100g.csv"
    measure("GNPy, Voyager, 100g", 76, examples / "CORONET_CONUS_Topology.json", *demands, *voyager)


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["networks", "coronet"])
    options = arguments.parse_args()
    {"networks": networks, "coronet": coronet}[options.part](options)
