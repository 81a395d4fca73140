"""Moves on lit networks: defragmenting, admitting blocked requests, and a rollout."""

import random
import tempfile
from dataclasses import replace
from fnmatch import fnmatch
from functools import cache
from itertools import count, pairwise
from pathlib import Path

import networkx as nx
from common import ROOT, heading, instances, parser, row, run, saved

import rwa
from rwa.model import Summary

FEW_MOVES = 30
LIGHTPATHS = 5000
TURNOVER = 3  # times that the lit traffic is replaced, one lightpath after another
WIDTHS = 3, 4, 6  # of lightpaths on the flexible grid
AMPLE_CAPACITY = 8000
REACH_KM = 7000  # of the one mode, which no shortest route exceeds
MOVE_LIMITS = 0, 10, 30, 100


def highest(plan: dict) -> int:
    """The highest wavelength or slot."""
    lightpaths = plan["lightpaths"]
    return plan["summary"].get("highest_slot") or max(one["wavelength"] for one in lightpaths)


def aged(options) -> None:
    names = "As lit", f"In {FEW_MOVES} moves", "Trial", "With no limit", "Trial", "Moves", "Bound"
    heading("Network", *names, "Seconds")
    for name, path, record in instances(options, "aged", ".yaml"):
        files = path, "--existing", path.with_suffix(".csv")
        few = run("defragment", *files, "--max-moves", FEW_MOVES)
        plan, seconds, _ = run("defragment", *files)
        figures = [record["lit"], highest(few.plan), record["trial_in_30_moves"], highest(plan)]
        figures += [record["trial"], len(plan["moves"]), plan["summary"]["lower_bound"]]
        row([name, *figures, f"{max(seconds, few.seconds):.0f}"])


def admitting(options) -> None:
    """The links offer no more than is lit, and the traffic grows until its bound is about that."""
    heading("Network", "New requests", *(f"{n} moves" for n in MOVE_LIMITS), "Bound", "Seconds")
    for name, path, record in instances(options, "aged", ".yaml"):
        topology, demands = rwa.load_problem(path)
        pick = random.Random(1)
        scale = int(record["lit"]) / int(record["bound"])
        grown = (replace(k, count=int(scale * k.count + pick.random())) for k in demands.demands)
        grown_demands = replace(demands, demands=tuple(grown))
        flags = "--existing", path.with_suffix(".csv"), "--capacity", record["lit"], "--max-moves"
        with tempfile.TemporaryDirectory() as temporary:
            files = saved(Path(temporary), topology, grown_demands)
            runs = [run("plan", *files, *flags, limit) for limit in MOVE_LIMITS]
        blocked = [f"{one.plan['summary']['blocked']} ({len(one.plan['moves'])})" for one in runs]
        bound = runs[-1].plan["summary"]["blocked_bound"]
        seconds = max(one.seconds for one in runs)
        row([name, grown_demands.units - demands.units, *blocked, bound, f"{seconds:.0f}"])


def after_first_fit(topology: rwa.Topology, widths: tuple[int, ...]) -> list[rwa.Lightpath]:
    """What is lit after random requests have come and gone, each on its shortest route."""
    graph = nx.Graph((link.source, link.target, vars(link)) for link in topology.links)
    shortest = cache(lambda *ends: tuple(nx.shortest_path(graph, *ends, weight="km")))
    pick = random.Random(1)
    taken = dict.fromkeys(topology.link_by_id, 0)  # a bit for each wavelength or slot
    lit = []
    for number in range(TURNOVER * LIGHTPATHS):
        if len(lit) == LIGHTPATHS:
            leaving, bits = lit.pop(pick.randrange(len(lit)))
            for link in leaving.links:
                taken[link] -= bits
        path = shortest(*pick.sample(list(topology.node_by_id), 2))
        links = tuple(graph.edges[hop]["id"] for hop in pairwise(path))
        width = pick.choice(widths)
        busy = 0
        for link in links:
            busy |= taken[link]
        mask = (1 << width) - 1
        first = next(first for first in count(1) if not busy >> first & mask)
        for link in links:
            taken[link] += mask << first
        slots = width if topology.grid == "flexible" else None
        lightpath = rwa.Lightpath(f"D{number}", 1, "working", first, path, links, slots=slots)
        lit.append((lightpath, mask << first))
    return [lightpath for lightpath, _ in lit]


def coronet(options) -> None:
    heading("Problem", "As lit", "After", "Moves", "Bound", "Seconds", "MB")
    network = rwa.load_topology(ROOT / "topologies" / "coronet.yaml").with_capacity(AMPLE_CAPACITY)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        mode = f"{{id: 100G, gbps: 100, ghz: 50, max_km: {REACH_KM}}}"
        (folder / "modes.yaml").write_text(f"modes: [{mode}]")
        for name, grid, widths, flags in (
            ("Fixed grid", "fixed", (1,), ()),
            (f"The same in {FEW_MOVES} moves", "fixed", (1,), ("--max-moves", FEW_MOVES)),
            ("With equipment", "fixed", (1,), ("--equipment", folder / "modes.yaml")),
            ("Flexible grid", "flexible", WIDTHS, ()),
        ):
            if not any(fnmatch(name, pattern) for pattern in options.only):
                continue
            topology = replace(network, grid=grid)
            lit = after_first_fit(topology, widths)
            demands = (rwa.Demand(k.demand, k.path[0], k.path[-1], slots=k.slots or 1) for k in lit)
            files = saved(folder, topology, rwa.Demands(tuple(demands)))
            inventory = rwa.Plan("duplex", Summary(0, 0, 0, 0, 0, None), tuple(lit), grid=grid)
            rwa.save_plan(inventory, folder / "lit.json")
            plan, *cost = run("defragment", *files, "--existing", folder / "lit.json", *flags)
            figures = [max(one.spectrum[-1] for one in lit), highest(plan), len(plan["moves"])]
            figures += [plan["summary"]["lower_bound"], *cost]
            row([name, *(f"{figure:,.0f}" for figure in figures)])


def rollout(options) -> None:
    heading("Moves a period", "Requests", "Blocked", "Moves", "First blocking", "Seconds")
    parts = "network.yaml", "demands.yaml", "existing.csv"
    network, demands, lit = (ROOT / "scenarios" / f"coronet-operator-{part}" for part in parts)
    files = network, "--requests", demands, "--existing", lit
    for limit in 0, FEW_MOVES:
        flags = "--growth", "30%", "--periods", 5, "--max-moves", limit
        study, seconds, _ = run("rollout", *files, *flags)
        last = study["periods"][-1]["summary"]
        moves = sum(len(period["moves"]) for period in study["periods"])
        figures = last["requested"], last["blocked"], moves, study["first_blocking"]
        row([limit, *figures, f"{seconds:.0f}"])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (aged, admitting, coronet, rollout)}
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=list(parts))
    options = arguments.parse_args()
    parts[options.part](options)
