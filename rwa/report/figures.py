"""Figures about a plan, for the terminal and for HTML alike.

Pass the topology as it was planned (`rwa.model.problem.as_planned`), so that capacities are right.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from rwa.checking.graph import Graph, shortest
from rwa.checking.lightpaths import route_km
from rwa.model import Lightpath, Link, Plan, Reason, Topology
from rwa.model.chains import chains_of, joined, units_of
from rwa.model.loads import peak_slots, slots_in_use, slots_on_offer
from rwa.model.trunks import service_route, trunks_of
from rwa.report.text import with_notes

_STRETCH_WORK = 1_000_000  # sources times links; past this, stretch is measured on a sample


@dataclass(frozen=True)
class LinkLoad:
    """The wavelengths, or slots, that are lit on a link; in simplex, on its busier direction."""

    link: Link
    used: int
    offered: int | None  # those on offer times fibres; None is unlimited
    peak: int  # the most in any state: with no failure, or after any that the plan restores

    @property
    def fill(self) -> float | None:
        """The share of the link that is in use at the peak."""
        return self.peak / self.offered if self.offered else None


@dataclass(frozen=True)
class Spread:
    least: float
    mean: float
    most: float

    def formatted(self, style: str, mean: str | None = None) -> tuple[str, str, str]:
        """Format the three figures in one style, unless the mean is given its own."""
        return format(self.least, style), format(self.mean, mean or style), format(self.most, style)


@dataclass(frozen=True)
class PathLengths:
    """Stretch is a working path's length over that of the shortest route between its ends."""

    hops: Spread | None
    km: Spread | None
    stretch: Spread | None
    sampled: bool  # whether stretch covers only some of the sources


def link_loads(topology: Topology, plan: Plan) -> list[LinkLoad]:
    """Return every link's load, unlisted lightpaths included, the fullest first."""
    used = slots_in_use(plan)
    peak = peak_slots(topology, plan)
    loads = [
        LinkLoad(link, used[link.id], slots_on_offer(link), peak[link.id])
        for link in topology.links
    ]
    return sorted(loads, key=lambda load: (-(load.fill or 0), -load.peak / load.link.fibres))


def whole_paths(plan: Plan) -> Sequence[Lightpath]:
    """Each path from its source to its target, whatever regenerators are on the way."""
    if all(lightpath.segment == 1 for lightpath in plan.lightpaths):
        return plan.lightpaths
    return [joined(chain) for chain in chains(plan)]


def chains(plan: Plan) -> list[list[Lightpath]]:
    """The lightpaths of each path, in order."""
    units = units_of(plan.lightpaths).values()
    return [chain for unit in units for chain in chains_of(unit).values()]


def regenerated_paths(lightpaths: Iterable[Lightpath]) -> set[tuple[str, int, str]]:
    """Return the demand, unit and role of each path that has more than one segment."""
    return {
        (lightpath.demand, lightpath.unit, lightpath.role)
        for lightpath in lightpaths
        if lightpath.segment > 1
    }


def lightpath_name(
    lightpath: Lightpath, regenerated: set[tuple[str, int, str]], state: str = ""
) -> str:
    """Its trunk or its unit, with notes in brackets. `regenerated` is from `regenerated_paths`."""
    notes = []
    if lightpath.role == "backup":
        notes.append("backup")
    if (lightpath.demand, lightpath.unit, lightpath.role) in regenerated:
        notes.append(f"segment {lightpath.segment}")
    if lightpath.mode:
        notes.append(lightpath.mode)
    if lightpath.carries > 1:
        notes.append(f"{lightpath.carries:,} requests")
    if state:
        notes.append(state)
    if lightpath.pinned:
        notes.append("pinned")
    return with_notes(lightpath.trunk or f"{lightpath.demand} unit {lightpath.unit}", notes)


def spectrum_text(lightpath: Lightpath) -> str:
    """Its wavelength, or its first and last slot."""
    first = lightpath.spectrum[0]
    last = lightpath.spectrum[-1]
    return str(first) if first == last else f"{first}-{last}"


def path_lengths(topology: Topology, plan: Plan) -> PathLengths:
    """Those of the paths of units or, in a groomed plan, of trunks."""
    paths = whole_paths(plan)
    return _lengths(topology, paths, [1] * len(paths))


def client_lengths(topology: Topology, plan: Plan) -> PathLengths:
    """Those of the clients of a groomed plan, each over all the trunks that it rides."""
    trunks = trunks_of(plan)
    routes = [service_route(service, trunks) for service in plan.services]
    return _lengths(topology, routes, [service.count for service in plan.services])


def lengths_by_prefix(topology: Topology, plan: Plan) -> dict[str, PathLengths]:
    """The lengths to tabulate, by what their rows' labels start with."""
    paths = path_lengths(topology, plan)
    if not plan.groomed:
        return {"": paths}
    return {"trunk ": paths, "client ": client_lengths(topology, plan)}


def _lengths(topology: Topology, paths: Sequence[Lightpath], counts: Sequence[int]) -> PathLengths:
    """`counts` says how often each path counts toward the means."""
    sources = list(dict.fromkeys(path.path[0] for path in paths))
    stride = 1 + len(sources) * len(topology.links) // _STRETCH_WORK
    sample = set(sources[::stride])
    measured = [
        index
        for index, path in enumerate(paths)
        if path.role == "working" and path.path[0] in sample
    ]
    stretch = stretches(topology, [paths[index] for index in measured])
    km = [route_km(topology, path.links) or 0 for path in paths] if topology.has_km else []
    return PathLengths(
        hops=_spread([len(path.links) for path in paths], counts),
        km=_spread(km, counts),
        stretch=_spread(stretch, [counts[index] for index in measured]),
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
            target = lightpaths[index].path[-1]
            least = distance[graph.node[target]]
            if length and least:
                found[index] = length / least
    return found


def blocked_by_reason(plan: Plan) -> list[tuple[Reason, int]]:
    """Blocked requests by reason, the commonest first."""
    units: Counter[Reason] = Counter()
    for entry in plan.blocked:
        units[entry.reason] += entry.count
    return units.most_common()


def _spread(values: Sequence[float], counts: Sequence[int]) -> Spread | None:
    return Spread(min(values), fmean(values, counts), max(values)) if values else None
