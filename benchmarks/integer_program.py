"""Set W: the time to a proved optimum, beside a path-based integer program in HiGHS.

The program is the textbook one: a binary variable for each of a demand's k shortest routes on each
wavelength that first-fit needed, and one for each wavelength, which are used in order.
"""

import itertools
import time
from collections import defaultdict

import highspy
import networkx as nx
import numpy as np
from common import heading, instances, parser, row, run

import rwa

ROUTES = 5


def solve(topology: rwa.Topology, demands: rwa.Demands, seconds: float) -> tuple[str, float]:
    """The program's result, and the time that HiGHS took."""
    graph = nx.Graph((link.source, link.target) for link in topology.links)
    waves = rwa.plan(topology, demands, method="first-fit").summary.wavelengths
    columns = itertools.count(waves)  # the first `waves` say which wavelengths are used
    on_arc = defaultdict(list)
    rows = []
    for demand in demands.demands:
        own = []
        routes = nx.shortest_simple_paths(graph, demand.source, demand.target)
        for route, wave in itertools.product(itertools.islice(routes, ROUTES), range(waves)):
            own.append(next(columns))
            for arc in itertools.pairwise(route):
                on_arc[arc, wave].append(own[-1])
        rows.append((demand.count, demand.count, own, [1] * len(own)))
    rows += [(-np.inf, 0, [*own, wave], [1] * len(own) + [-1]) for (_, wave), own in on_arc.items()]
    rows += [(0, np.inf, [wave, wave + 1], [1, -1]) for wave in range(waves - 1)]
    highs = highspy.Highs()
    total = next(columns)
    highs.silent()
    highs.setOptionValue("time_limit", seconds)
    everything = np.arange(total, dtype=np.int32)
    highs.addVars(total, np.zeros(total), np.ones(total))
    highs.changeColsCost(total, everything, (everything < waves).astype(float))
    highs.changeColsIntegrality(total, everything, np.ones(total, np.uint8))
    for low, high, indices, values in rows:
        highs.addRow(low, high, len(indices), np.array(indices, np.int32), np.array(values, float))
    started = time.perf_counter()
    highs.run()
    taken = time.perf_counter() - started
    value = highs.getObjectiveValue()
    if highs.getInfo().primal_solution_status != 2:
        return "no plan", taken
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return f"{value:.0f}" + ("" if proved else ", not proved"), taken


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--time-limit", type=float, default=30)
    options = options.parse_args()
    heading("Instance", "rwa", "Seconds", "Integer program", "Seconds")
    for name, path, _ in instances(options, "rwa"):
        if name[:2] not in ("Y.", "Z."):
            ours = run("plan", path)
            summary = ours.plan["summary"]
            result, seconds = solve(*rwa.load_problem(path), options.time_limit)
            count = f"{summary['wavelengths']}{'' if summary['optimal'] else ', not proved'}"
            row([name, count, f"{ours.seconds:.1f}", result, f"{seconds:.1f}"])


if __name__ == "__main__":
    main()
