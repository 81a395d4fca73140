"""Figures and sentences about a plan, for the terminal and for HTML alike.

Pass the topology as it was planned (`rwa.checking.as_planned`), so that capacities are right.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from rwa.checking.graph import Graph, shortest
from rwa.checking.lightpaths import route_km
from rwa.model import Lightpath, Link, Plan, Reason, Topology, Weight
from rwa.report.text import counted

_STRETCH_WORK = 1_000_000  # sources times links; past this, stretch is measured on a sample


@dataclass(frozen=True)
class LinkLoad:
    """The lightpaths on a link; in simplex, on its busier direction."""

    link: Link
    used: int
    slots: int | None  # wavelengths on offer times fibres; None is unlimited

    @property
    def fill(self) -> float | None:
        return self.used / self.slots if self.slots else None


@dataclass(frozen=True)
class Spread:
    least: float
    mean: float
    most: float


@dataclass(frozen=True)
class PathLengths:
    """Stretch is a working route's length over that of the shortest route between its ends."""

    hops: Spread | None
    km: Spread | None
    stretch: Spread | None
    sampled: bool  # whether stretch covers only some of the sources


def link_loads(topology: Topology, plan: Plan) -> list[LinkLoad]:
    """Every link's load, unlisted lightpaths included, the fullest first."""
    used: Counter[tuple[str, str]] = Counter()
    for lightpath in (*plan.lightpaths, *plan.unlisted):
        used.update(zip(lightpath.links, lightpath.path, strict=False))
    combine = max if plan.direction == "simplex" else sum
    loads = [
        LinkLoad(
            link, combine(used[link.id, end] for end in (link.source, link.target)), _slots(link)
        )
        for link in topology.links
    ]
    return sorted(loads, key=lambda load: (-(load.fill or 0), -load.used / load.link.fibres))


def path_lengths(topology: Topology, plan: Plan) -> PathLengths:
    sources = list(dict.fromkeys(lightpath.path[0] for lightpath in plan.lightpaths))
    sample = set(sources[:: 1 + len(sources) * len(topology.links) // _STRETCH_WORK])
    measured = [one for one in plan.lightpaths if one.role == "working" and one.path[0] in sample]
    km = [route_km(topology, one.links) or 0 for one in plan.lightpaths if topology.has_km]
    return PathLengths(
        hops=_spread([len(lightpath.links) for lightpath in plan.lightpaths]),
        km=_spread(km),
        stretch=_spread(stretches(topology, measured)),
        sampled=len(sample) < len(sources),
    )


def stretches(topology: Topology, lightpaths: Sequence[Lightpath]) -> list[float]:
    """Each lightpath's stretch, in km where every link has a length and in hops otherwise."""
    graph = Graph(topology)
    arcs = graph.arcs(graph.km if topology.has_km else graph.hops)
    by_source = defaultdict(list)
    for index, lightpath in enumerate(lightpaths):
        by_source[lightpath.path[0]].append(index)
    found = [1.0] * len(lightpaths)
    for source, indices in by_source.items():
        distance, _ = shortest(arcs, graph.node[source])
        for index in indices:
            links = lightpaths[index].links
            length = route_km(topology, links) if topology.has_km else len(links)
            if length and (least := distance[graph.node[lightpaths[index].path[-1]]]):
                found[index] = length / least
    return found


def blocked_by_reason(plan: Plan) -> list[tuple[Reason, int]]:
    """Blocked units by reason, the commonest first."""
    units: Counter[Reason] = Counter()
    for entry in plan.blocked:
        units[entry.reason] += entry.count
    return units.most_common()


def is_short_of_capacity(plan: Plan) -> bool:
    return any(entry.reason == "capacity" for entry in plan.blocked)


def forcing_links(plan: Plan) -> list[str]:
    """The links that carry the proof, heaviest first: of the blocking if there is any."""
    if plan.certificate is None:
        return []
    weights: Sequence[Weight] = plan.certificate.weights
    if is_short_of_capacity(plan):
        weights = plan.certificate.blocking_weights
    heaviest = sorted(weights, key=lambda one: -one.weight)
    # Weights far below the heaviest are the residue of an iterative method, not a bottleneck.
    return list(dict.fromkeys(w.link for w in heaviest if 10 * w.weight >= heaviest[0].weight))


def wavelength_claim(plan: Plan) -> str:
    """The wavelength count and what is proved about it, as in "22 wavelengths, proved optimal"."""
    used, bound = plan.summary.wavelengths, plan.summary.lower_bound
    count = counted(used, "wavelength")
    if plan.summary.optimal:
        return f"{count}, proved optimal"
    if not bound:
        return count
    if bound > used:
        return f"{count}; carrying every routable request takes at least {bound:,}"
    if is_short_of_capacity(plan) or bound == used:
        return count
    return f"{count}, at most {used - bound:,} above the optimum (lower bound {bound:,})"


def blocking_claim(plan: Plan) -> str:
    """The blocking and what is proved about it."""
    summary = plan.summary
    if not summary.blocked:
        return "none blocked"
    blocked = f"{summary.blocked:,} blocked ({summary.blocked / summary.requested:.1%})"
    if not summary.blocked_bound:
        return blocked
    return f"{blocked}; at least {summary.blocked_bound:,} must be blocked"


def _slots(link: Link) -> int | None:
    if link.capacity is None:
        return None
    offered, done = link.capacity, 0
    for first, last in sorted(link.reserved):
        offered -= max(0, min(last, link.capacity) - max(first - 1, done))
        done = max(done, last)
    return offered * link.fibres


def _spread(values: Sequence[float]) -> Spread | None:
    return Spread(min(values), fmean(values), max(values)) if values else None
