"""Seeded networks and traffic. One seed gives one result."""

import logging
import math
import random
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, combinations, permutations
from typing import TYPE_CHECKING, Literal, get_args

from rwa import limits
from rwa.errors import InputError
from rwa.model import Demand, Demands, Direction, Link, Node, Topology

if TYPE_CHECKING:
    import networkx as nx

Family = Literal["regular", "erdos-renyi", "regular-plus", "scale-free", "mesh", "ring", "torus"]
Traffic = Literal["random", "all-pairs", "gravity"]

_DEFAULT_DEGREE = 3
_GRIDS = ("mesh", "torus")


def generate_topology(
    family: Family,
    nodes: int | None = None,
    *,
    degree: float | None = None,
    base_degree: int | None = None,
    rows: int | None = None,
    columns: int | None = None,
    capacity: int | None = None,
    connected: bool = False,
    seed: int = 0,
) -> Topology:
    """A network of nodes `n1`, `n2`, ... without lengths.

    `degree` is the mean degree of a random family (default 3). `regular-plus` adds random links
    to a regular graph of `base_degree` (default 2). A mesh or torus takes `rows` and `columns`,
    or a square number of `nodes`. `connected` keeps only the largest connected part.
    """
    import networkx as nx

    if family not in get_args(Family):
        raise InputError(f"unknown family {family!r}; choose from {', '.join(get_args(Family))}")
    if degree is not None and family in (*_GRIDS, "ring"):
        raise InputError(f"--degree does not apply to a {family}")
    if base_degree is not None and family != "regular-plus":
        raise InputError("--base-degree applies only to regular-plus")
    if family in _GRIDS:
        rows, columns = _grid_size(nodes, rows, columns)
        _check_size(rows * columns, 2 * rows * columns)
        graph = nx.grid_2d_graph(rows, columns, periodic=family == "torus")
    elif nodes is None or rows is not None or columns is not None:
        raise InputError(f"{family} takes --nodes, and neither --rows nor --columns")
    elif nodes < 3:
        raise InputError("--nodes must be at least 3")
    elif family == "ring":
        _check_size(nodes, nodes)
        graph = nx.cycle_graph(nodes)
    else:
        degree = _DEFAULT_DEGREE if degree is None else degree
        graph = _random_graph(family, nodes, degree, base_degree, random.Random(seed))
    parts = list(nx.connected_components(graph))
    if connected:
        graph = graph.subgraph(max(parts, key=len))
    elif len(parts) > 1:
        message = "the network has %d unconnected parts; --connected keeps only the largest"
        logging.getLogger("rwa").warning(message, len(parts))
    name = f"{family} {rows}x{columns}" if family in _GRIDS else f"{family} {len(graph)}"
    return _to_topology(graph, name, capacity)


def generate_demands(
    topology: Topology,
    kind: Traffic = "random",
    count: int | None = None,
    seed: int = 0,
    direction: Direction | None = "duplex",
) -> Demands:
    """Traffic between the topology's nodes, with one demand for each pair that has any.

    `all-pairs` gives every pair `count` lightpaths (default 1). `random` draws `count` pairs
    uniformly. `gravity` gives each node an exponentially distributed mass, and draws `count`
    pairs in proportion to the product of their masses. Pairs are ordered only in simplex.
    """
    names = [node.id for node in topology.nodes]
    direction = direction or "duplex"
    if kind not in get_args(Traffic):
        raise InputError(f"unknown traffic {kind!r}; choose from {', '.join(get_args(Traffic))}")
    if len(names) < 2:
        raise InputError("traffic needs at least 2 nodes")
    if count is None and kind != "all-pairs":
        raise InputError(f"{kind} traffic needs --count, the number of lightpaths")
    count = 1 if count is None else count
    if count < 1:
        raise InputError("--count must be at least 1")
    ordered = direction == "simplex"
    if kind == "all-pairs":
        wanted = _all_pairs(len(names), count, ordered)
    else:
        _check_lightpaths(count)
        pairs = _draw_pairs(len(names), count, kind == "gravity", random.Random(seed))
        wanted = Counter(pair if ordered else (min(pair), max(pair)) for pair in pairs)
    demands = (
        Demand(f"{names[source]}--{names[target]}", names[source], names[target], units)
        for (source, target), units in sorted(wanted.items())
    )
    return Demands(tuple(demands), direction)


def _all_pairs(nodes: int, count: int, ordered: bool) -> dict[tuple[int, int], int]:
    """Give every pair of nodes the same count of lightpaths."""
    if ordered:
        _check_lightpaths(count * math.perm(nodes, 2))
        return dict.fromkeys(permutations(range(nodes), 2), count)
    _check_lightpaths(count * math.comb(nodes, 2))
    return dict.fromkeys(combinations(range(nodes), 2), count)


def _draw_pairs(
    nodes: int, count: int, by_mass: bool, rng: random.Random
) -> Iterable[tuple[int, int]]:
    masses = [rng.expovariate(1) if by_mass else 1 for _ in range(nodes)]
    cumulative = list(accumulate(masses))
    while count:
        source, target = rng.choices(range(nodes), cum_weights=cumulative, k=2)
        if source != target:
            count -= 1
            yield source, target


def _grid_size(nodes: int | None, rows: int | None, columns: int | None) -> tuple[int, int]:
    if rows is None and columns is None and nodes is not None and nodes > 0:
        rows = math.isqrt(nodes)
        columns = rows
    if rows is None or columns is None or nodes not in (None, rows * columns):
        raise InputError("give --rows and --columns, or a square number of --nodes")
    if min(rows, columns) < 2:
        raise InputError("a mesh or torus needs at least 2 rows and 2 columns")
    return rows, columns


def _random_graph(
    family: Family, nodes: int, degree: float, base_degree: int | None, rng: random.Random
) -> "nx.Graph":
    import networkx as nx

    least = 2 if family == "scale-free" else 1
    if not least <= degree <= nodes - 1:
        raise InputError(f"--degree must be from {least} to {nodes - 1}, one less than --nodes")
    _check_size(nodes, min(nodes, limits.NODES) * degree / 2)
    links = round(nodes * degree / 2)
    if family == "erdos-renyi":
        return nx.gnm_random_graph(nodes, links, rng)
    if family == "scale-free":  # each new node brings degree / 2 links on average
        fewer = math.floor(degree / 2)
        more = math.ceil(degree / 2)
        chance_of_fewer = more - degree / 2
        return nx.dual_barabasi_albert_graph(nodes, fewer, more, chance_of_fewer, rng)
    if family == "regular":
        return _regular_graph(nodes, degree, rng)
    base_degree = 2 if base_degree is None else base_degree
    if not 0 <= base_degree <= degree:
        raise InputError("--base-degree must be from 0 to --degree")
    graph = _regular_graph(nodes, base_degree, rng)
    missing = links - graph.number_of_edges()
    while missing:
        ends = rng.sample(range(nodes), 2)
        if not graph.has_edge(*ends):
            graph.add_edge(*ends)
            missing -= 1
    return graph


def _regular_graph(nodes: int, degree: float, rng: random.Random) -> "nx.Graph":
    import networkx as nx

    if degree % 1 or nodes * degree % 2:
        raise InputError(
            f"no regular graph has {nodes} nodes of degree {degree:g}: "
            "the degree must be whole, and it or the number of nodes even"
        )
    if 2 * degree < nodes:
        return nx.random_regular_graph(int(degree), nodes, rng)
    # Pairing link ends at random almost never succeeds in a dense graph.
    return nx.complement(nx.random_regular_graph(nodes - 1 - int(degree), nodes, rng))


def _to_topology(graph: "nx.Graph", name: str, capacity: int | None) -> Topology:
    number = {node: index for index, node in enumerate(sorted(graph), 1)}
    nodes = [Node(f"n{index}") for index in number.values()]
    ends = [sorted((number[source], number[target])) for source, target in graph.edges]
    links = [
        Link(f"n{source}--n{target}", f"n{source}", f"n{target}", capacity=capacity)
        for source, target in sorted(ends)
    ]
    return Topology(tuple(nodes), tuple(links), name)


def _check_size(nodes: int, links: float) -> None:
    if nodes > limits.NODES:
        raise InputError(limits.exceeded("the topology", limits.NODES, "nodes"))
    if links > limits.LINKS:
        raise InputError(limits.exceeded("the topology", limits.LINKS, "links"))


def _check_lightpaths(count: int) -> None:
    if count > limits.LIGHTPATHS:
        raise InputError(limits.exceeded("the traffic", limits.LIGHTPATHS, "lightpaths"))
