"""Whether the paper's best count for an instance can be reached at all, by integer programming.

There is a unit flow for each served request. The links used across any cut, and the served
requests that cross it, add up to an even number, which gives the parity cuts that HiGHS needs.
"""

from collections.abc import Iterator

import highspy
import networkx as nx
from common import instances, parser

import rwa

LARGEST_SIDE = 4  # nodes, of the cuts that are tried


def small_sets(graph: nx.MultiGraph) -> Iterator[frozenset]:
    sets = {frozenset([node]) for node in graph}
    for _ in range(LARGEST_SIDE):
        yield from sorted(sets, key=sorted)
        sets = {side | {node} for side in sets for node in nx.node_boundary(graph, side)}


def parity_cut(members: list, values: list[float], highs: highspy.Highs) -> bool:
    """Add the most violated inequality of "these binary variables have an even sum", if any."""
    ones = [value > 0.5 for value in values]
    if sum(ones) % 2 == 0:
        ones[min(range(len(values)), key=lambda i: abs(values[i] - 0.5))] ^= True
    if sum(1 - value if one else value for one, value in zip(ones, values, strict=True)) > 0.999:
        return False
    highs.addConstr(
        highs.qsum(1 - x if one else x for one, x in zip(ones, members, strict=True)) >= 1
    )
    return True


def reachable(topology: rwa.Topology, demands: rwa.Demands, count: int) -> str:
    graph = rwa.to_networkx(topology)
    highs = highspy.Highs()
    highs.silent()
    served = {demand: highs.addVariable(0, 1) for demand in demands.demands}
    used = {link: highs.addVariable(0, 1) for link in topology.links}
    flows: dict[rwa.Link, list] = {link: [] for link in topology.links}
    for demand, unit in served.items():
        balance: dict[str, list] = {node: [] for node in graph}
        balance[demand.source].append(-1 * unit)
        balance[demand.target].append(unit)
        for link in topology.links:
            there, back = highs.addVariable(0, 1), highs.addVariable(0, 1)
            balance[link.source].append(there - back)
            balance[link.target].append(back - there)
            flows[link] += [there, back]
        for terms in balance.values():
            highs.addConstr(highs.qsum(terms) == 0)
    for link, terms in flows.items():
        highs.addConstr(highs.qsum(terms) == used[link])
    cuts = [
        [x for ends, x in (served | used).items() if (ends.source in side) != (ends.target in side)]
        for side in small_sets(graph)
    ]
    highs.addConstr(highs.qsum(served.values()) >= count)
    highs.maximize(highs.qsum(served.values()))
    while highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        values = highs.getSolution().col_value
        if not sum(parity_cut(cut, [values[x.index] for x in cut], highs) for cut in cuts):
            highs.setInteger(highs.getVariables())
            highs.minimize(0 * highs.qsum(served.values()))
            break
        highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower()


if __name__ == "__main__":
    options = parser(__doc__)
    options.set_defaults(only=["steinb10_40", "plan100_40"])
    for name, path, record in instances(options.parse_args(), "edp"):
        count = int(record["best"])
        print(f"{name}, {count} paths: {reachable(*rwa.load_problem(path), count)}", flush=True)
