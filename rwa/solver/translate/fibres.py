"""Which fibre of each link a lightpath keeps to, on the flexible grid.

The solver counts only the lightpaths on each slot. Taken from the lowest up, they then always fit
the fibres, unless lit lightpaths that are tied to theirs leave gaps that are too short.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rwa.model import Direction, Lightpath, Plan, Topology
from rwa.model.fibres import Place, TooManyWays, fitted_fibres, places


def with_fibres(topology: Topology, plan: Plan) -> tuple[Plan, set[str]]:
    """The plan with its fibres named, and the links on which some lightpath found none."""
    if topology.grid != "flexible" or all(link.fibres == 1 for link in topology.links):
        return plan, set()
    named, crowded = _named(topology, plan.direction, plan.lightpaths + plan.unlisted)
    listed = len(plan.lightpaths)
    return replace(plan, lightpaths=tuple(named[:listed]), unlisted=tuple(named[listed:])), crowded


def _named(
    topology: Topology, direction: Direction, lightpaths: Sequence[Lightpath]
) -> tuple[list[Lightpath], set[str]]:
    """The lightpaths with their fibres, and the links on which a new one found none."""
    users: dict[Place, list[tuple[int, int]]] = defaultdict(list)
    for index, lightpath in enumerate(lightpaths):
        for hop, place in enumerate(places(lightpath, direction)):
            users[place].append((index, hop))
    fibres = [list(one.fibres or [0] * len(one.links)) for one in lightpaths]
    crowded = set()
    for (link, _), own in users.items():
        spans = [(lightpaths[index].spectrum, fibres[index][hop]) for index, hop in own]
        try:
            fitted = fitted_fibres(topology.link_by_id[link].fibres, spans)
        except TooManyWays:
            fitted = None
        if fitted is None:
            crowded.add(link)
            continue
        for (index, hop), fibre in zip(own, fitted, strict=True):
            fibres[index][hop] = fibre
    named = [
        replace(one, fibres=tuple(own)) if all(own) else one
        for one, own in zip(lightpaths, fibres, strict=True)
    ]
    return named, crowded


def gaps_closed(
    lit: Sequence[Lightpath], direction: Direction, links: Collection[str]
) -> Iterator[Lightpath]:
    """One-link stand-ins that fill the gaps below tied lightpaths, on these links."""
    tied: dict[tuple[Place, int], list[tuple[range, Lightpath]]] = defaultdict(list)
    for one in lit:
        for hop, (place, fibre) in enumerate(zip(places(one, direction), one.fibres, strict=False)):
            if place[0] in links:
                step = replace(one, path=one.path[hop : hop + 2], links=one.links[hop : hop + 1])
                tied[place, fibre].append((one.spectrum, step))
    for own in tied.values():
        start = 1
        for slots, step in sorted(own, key=lambda pair: pair[0].start):
            if slots.start > start:
                yield replace(step, wavelength=start, slots=slots.start - start)
            start = slots.stop
