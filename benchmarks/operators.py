"""Problems with an operator's rules, on the flexible grid, and with equipment."""

import argparse
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from common import ROOT, Measurement, heading, instances, parser, row, run, saved

import rwa
from rwa.studies.generate import generate_topology

CORONET = ROOT / "topologies" / "coronet.yaml"
FOUR_MODES = """modes:
  - {id: 100G, gbps: 100, ghz: 50, max_km: 3500, cost: 1}
  - {id: 200G, gbps: 200, ghz: 50, max_km: 2000, cost: 1.4}
  - {id: 300G, gbps: 300, ghz: 50, max_km: 1200, cost: 1.8}
  - {id: 400G, gbps: 400, ghz: 50, max_km: 700, cost: 2.1}
"""
AMPLE = "--capacity", 20_000


def by_messages(plan: dict) -> str:
    placed = [sum(layer[key] for layer in plan["layers"]) for key in ("by_messages", "by_fill")]
    return f"{placed[0] / sum(placed):.0%}"


def rules(options: argparse.Namespace) -> None:
    heading("Problem", "Wavelengths", "Bound", "Blocked", "Bound", "Proved", "Seconds")
    for name, path, _ in instances(options, "operator", ".yaml"):
        plan, seconds, _ = run("plan", path)
        summary = plan["summary"]
        levels = plan["summary"].get("priorities") or [plan["summary"]]
        blocked = [", ".join(str(k[key]) for k in levels) for key in ("blocked", "blocked_bound")]
        spectrum = summary["wavelengths"], "" if summary["blocked"] else summary["lower_bound"]
        proved = "yes" if summary["optimal"] else "no"
        row([name, *spectrum, *blocked, proved, f"{seconds:.1f}"])


def slots(options: argparse.Namespace) -> None:
    heading("Instance", "Flow bound", "Layers", "By messages", "Default", "Our bound", "Seconds")
    for name, demands, record in instances(options, "rsa", ".csv"):
        plan, seconds, _ = run("plan", demands.with_name("Link.csv"), "--requests", demands, *AMPLE)
        layers = plan["stages"][0]["highest_slot"], by_messages(plan)
        ours = map(plan["summary"].get, ("highest_slot", "lower_bound"))
        row([name, record["lower_bound"], *layers, *ours, f"{seconds:.1f}"])


def random_demands(topology: rwa.Topology, requests: int, counts: list[int]) -> list[rwa.Demand]:
    pick = random.Random(1)
    names = [node.id for node in topology.nodes]
    demands: list[rwa.Demand] = []
    while requests:
        count = min(pick.choice(counts), requests)
        source, target = pick.sample(names, 2)
        demands.append(rwa.Demand(f"d{len(demands)}", source, target, count))
        requests -= count
    return demands


def large_plans(folder: Path) -> Iterator[tuple[str, Measurement]]:
    modes = folder / "modes.yaml"
    modes.write_text(FOUR_MODES)
    coronet = rwa.load_topology(CORONET)
    demands = rwa.Demands(tuple(random_demands(coronet, 5000, [1, 1, 2, 2, 3, 4, 8])))
    files = saved(folder, coronet, demands)
    yield "CORONET, four modes", run("plan", *files, "--equipment", modes, *AMPLE)
    regular = generate_topology("regular", 100, degree=4)
    pick = random.Random(2)
    listed = random_demands(regular, 10_000, [1])
    demands = rwa.Demands(tuple(replace(d, slots=pick.choice([3, 4, 6, 8, 12])) for d in listed))
    files = saved(folder, replace(regular, grid="flexible"), demands)
    yield "100 nodes, 3 to 12 slots", run("plan", *files)


def gnpy_plans(data: Path) -> Iterator[tuple[str, Measurement]]:
    import gnpy

    examples = Path(gnpy.__file__).parent / "example-data"
    given = examples / "CORONET_CONUS_Topology.json", "--equipment", examples / "eqpt_config.json"
    for name, grid, capacity in ("100g", "fixed", 76), ("mixed", "flexible", 380):
        options = "--transceiver", "Voyager", "--grid", grid, "--capacity", capacity
        demands = data / "lightable" / f"{name}.csv"
        yield f"CORONET, Voyager, {name}", run("plan", *given, "--requests", demands, *options)


def equipment(options: argparse.Namespace) -> None:
    names = "Requests", "Lightpaths", "Cost", "Bound", "Spectrum", "Bound", "By messages"
    heading("Problem", *names, "Seconds", "MB")
    with tempfile.TemporaryDirectory() as folder:
        for plans in gnpy_plans(options.data), large_plans(Path(folder)):
            for name, (plan, seconds, megabytes) in plans:
                summary = plan["summary"]
                figures = summary["accommodated"], len(plan["lightpaths"])
                figures += summary.get("cost"), summary.get("cost_bound")
                figures += (summary.get("highest_slot") or summary["wavelengths"],)
                figures += (summary.get("lower_bound_at_cost") or summary["lower_bound"],)
                cells = [f"{figure:,g}" if figure else "" for figure in figures]
                row([name, *cells, by_messages(plan), f"{seconds:.0f}", f"{megabytes:.0f}"])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rules, slots, equipment)}
    options = parser(__doc__)
    options.add_argument("part", choices=parts)
    arguments = options.parse_args()
    parts[arguments.part](arguments)
