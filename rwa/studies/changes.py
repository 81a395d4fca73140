"""What-if edits to a network, and the checked replanning that every study does."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from rwa.checking import verify
from rwa.errors import RwaError
from rwa.model import Demands, Plan, Topology


def without_links(
    topology: Topology, demands: Demands, gone: Collection[str]
) -> tuple[Topology, Demands]:
    """The problem once these links are gone. Demands need no longer avoid them."""
    links = tuple(link for link in topology.links if link.id not in gone)
    stale = set(gone) - topology.node_by_id.keys()
    kept = (
        replace(demand, avoid=tuple(name for name in demand.avoid if name not in stale))
        for demand in demands.demands
    )
    return replace(topology, links=links), replace(demands, demands=tuple(kept))


def with_extra_fibre(topology: Topology, link_id: str) -> Topology:
    """The network with one more fibre pair on a link."""
    links = (
        replace(link, fibres=link.fibres + 1) if link.id == link_id else link
        for link in topology.links
    )
    return replace(topology, links=tuple(links))


def checked_plan(
    topology: Topology, demands: Demands, jobs: int | None = 1, **options: Any
) -> Plan:
    """A plan that has passed the independent check. Studies plan side by side, on a thread each."""
    from rwa.planning.api import plan

    made = plan(topology, demands, jobs=jobs, **options)
    if faults := verify(topology, demands, made):
        raise RwaError(f"the plan failed its check: {faults[0]}")
    return made
