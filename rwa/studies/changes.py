"""What-if edits to a network, and the checked replanning that every study does."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from rwa.checking import examine
from rwa.errors import RwaError
from rwa.model import Demands, Link, Plan, Topology
from rwa.model.places import link_name, places_named, via_places


def without_links(
    topology: Topology, demands: Demands, gone: Collection[str]
) -> tuple[Topology, Demands]:
    """The problem once these links are gone. One that a `via` names stays, and all avoid it."""
    via = (place for demand in demands.demands for place in via_places(topology, demand))
    named = {place.id for place in via if isinstance(place, Link)}
    links = tuple(link for link in topology.links if link.id not in gone or link.id in named)
    rest = replace(topology, links=links)
    barred = [link_name(rest, link.id) for link in links if link.id in gone]
    kept = (
        replace(d, avoid=(*(name for name in d.avoid if places_named(rest, name)), *barred))
        for d in demands.demands
    )
    return rest, replace(demands, demands=tuple(kept))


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
    from rwa.solver.api import plan

    made = plan(topology, demands, jobs=jobs, **options)
    if faults := examine(topology, demands, made, existing=options.get("existing", ())).faults:
        raise RwaError(f"the plan failed its check: {faults[0]}")
    return made
