"""Which trunks the clients with diversity may ride, so that the trunks can be kept apart later.

Such a client rides only corridors that *admit* its demand, and a corridor admits no two demands
that are to be diverse. Clients with no diversity may ride any.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from rwa.model import Demand, Demands
from rwa.solver.grooming.clients import ClientGroup
from rwa.solver.grooming.corridors import Corridor
from rwa.solver.grooming.wanted import rules_alone


def sharing_sets(demands: Demands, waiting: Collection[str]) -> list[frozenset[str]]:
    """The demands with diversity and waiting clients, in sets whose members may share trunks."""
    import networkx as nx

    graph = nx.Graph((one.id, other.id) for one, other, _ in demands.diverse_pairs)
    graph.remove_nodes_from([name for name in list(graph) if name not in waiting])
    colour = nx.greedy_color(graph)
    shades = sorted(set(colour.values()))
    return [frozenset(name for name in colour if colour[name] == shade) for shade in shades]


def admitting(
    found: Mapping[Demand, Corridor | None], groups: Sequence[ClientGroup], free: frozenset[str]
) -> Iterator[Corridor]:
    """The corridors found, which admit the `free` demands; and copies for each other sharing set.

    A set gets copies of those between the ends of its demands. If that leaves one with none, it
    gets copies of all, so that its clients can change trunks.
    """
    corridors = list({one.identity: one for one in found.values() if one}.values())
    yield from (replace(one, admits=free) if free else one for one in corridors)
    others = [group for group in groups if group.shares_with and group.shares_with != free]
    for admitted in dict.fromkeys(group.shares_with for group in others):
        own = [group for group in others if group.shares_with == admitted]
        ends = {_ends(group.demand.source, group.demand.target) for group in own}
        direct = [one for one in corridors if _ends(one.source, one.target) in ends]
        copied = direct if all(found[rules_alone(group.demand)] for group in own) else corridors
        yield from (replace(corridor, admits=admitted) for corridor in copied)


def _ends(source: str, target: str) -> frozenset[str]:
    return frozenset([source, target])
