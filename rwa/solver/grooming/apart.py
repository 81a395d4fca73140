"""Which clients with diversity may share a trunk.

Such a client rides a single trunk, and only one whose corridor *admits* its demand. A corridor
admits demands of which no two are to be diverse. Clients with no diversity may ride any.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rwa.model import Demands
from rwa.solver.grooming.clients import ClientGroup
from rwa.solver.grooming.corridors import Corridor


def sharing_sets(demands: Demands) -> dict[str, frozenset[str]]:
    """For each demand with diversity: those that it may share a trunk with, itself included."""
    import networkx as nx

    graph = nx.Graph((one.id, other.id) for one, other, _ in demands.diverse_pairs)
    colour = nx.greedy_color(graph)
    sets = {
        shade: frozenset(name for name in colour if colour[name] == shade)
        for shade in set(colour.values())
    }
    return {name: sets[shade] for name, shade in colour.items()}


def admitting(corridors: Iterable[Corridor], groups: Sequence[ClientGroup]) -> Iterator[Corridor]:
    """Copies of the corridors between the ends of the groups with diversity, which admit those."""
    by_ends: dict[frozenset[str], dict[frozenset[str], None]] = {}
    for group in groups:
        if group.shares_with:
            ends = frozenset([group.demand.source, group.demand.target])
            by_ends.setdefault(ends, {})[group.shares_with] = None
    for corridor in corridors:
        for admitted in by_ends.get(frozenset([corridor.source, corridor.target]), ()):
            yield replace(corridor, admits=admitted)
