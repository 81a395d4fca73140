"""The single failures that a plan can be asked to survive, and what is lit after each."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from rwa.model.chains import UnitKey, is_cut, lit_chains
from rwa.model.demands import Demand
from rwa.model.plan import FailureKind, Lightpath, Plan, Restoration
from rwa.model.topology import Topology

Pool = tuple[str, str]  # a site, and the mode of its transceivers


class Outage(NamedTuple):
    """One failure, with the links that it takes down."""

    kind: FailureKind
    id: str
    links: frozenset[str]


def outages_of(topology: Topology, kinds: Collection[str]) -> list[Outage]:
    """The failures of these kinds: links, then risk groups, then nodes, in the topology's order."""
    groups = defaultdict(set)
    links_at = defaultdict(set)
    for link in topology.links:
        links_at[link.source].add(link.id)
        links_at[link.target].add(link.id)
        for name in link.srlg:
            groups[name].add(link.id)
    outages = []
    if "link" in kinds:
        outages += [Outage("link", link.id, frozenset([link.id])) for link in topology.links]
    if "srlg" in kinds:
        outages += [Outage("srlg", name, frozenset(links)) for name, links in groups.items()]
    if "node" in kinds:
        nodes = (node.id for node in topology.nodes)
        outages += [Outage("node", name, frozenset(links_at[name])) for name in nodes]
    return outages


def restored_kinds(demands: Iterable[Demand]) -> set[str]:
    """The kinds of failure that any of these demands is restored after."""
    kinds: set[str] = {one.restoration for one in demands if one.restoration != "none"}
    return kinds | {"link"} if kinds else kinds


def ends_at(demand: Demand, outage: Outage) -> bool:
    """Whether what fails is the node at which the demand starts or ends."""
    return outage.kind == "node" and outage.id in (demand.source, demand.target)


def is_restored_after(demand: Demand, outage: Outage) -> bool:
    """Whether a demand asks for a new path if this failure cuts it."""
    if demand.restoration == "none":
        return False
    if ends_at(demand, outage):
        return False
    return outage.kind in ("link", demand.restoration)


def restored_lightpaths(plan: Plan) -> Iterator[Lightpath]:
    """Those of all the failures."""
    for restoration in plan.restoration:
        yield from restoration.lightpaths


def lit_after(
    plan: Plan, restoration: Restoration, failed_links: Collection[str]
) -> list[Lightpath]:
    """All that takes spectrum after a failure: the paths that it spares, and the restored ones."""
    paths = lit_chains(plan)
    spared = [one for path in paths if not is_cut(path, failed_links) for one in path]
    return [*spared, *restoration.lightpaths]


def spare_transceivers(plan: Plan) -> Counter[Pool]:
    """The most that any one failure needs of each pool, beyond those of the working plan.

    A restored unit gives up the transceivers of its working path. Any other path keeps its own.
    """
    working: dict[UnitKey, list[Lightpath]] = defaultdict(list)
    for one in plan.lightpaths:
        working[one.demand, one.unit].append(one)
    spares = Counter[Pool]()
    for restoration in plan.restoration:
        units = {(one.demand, one.unit) for one in restoration.lightpaths}
        given_up = transceivers_of(one for unit in units for one in working[unit])
        spares |= transceivers_of(restoration.lightpaths) - given_up
    return spares


def transceivers_of(lightpaths: Iterable[Lightpath]) -> Counter[Pool]:
    """One at each end of every lightpath that has a mode."""
    pools = Counter[Pool]()
    for one in lightpaths:
        if one.mode is not None and one.path:
            pools[one.path[0], one.mode] += 1
            pools[one.path[-1], one.mode] += 1
    return pools
