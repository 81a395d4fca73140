"""Which fibre of each link a lightpath keeps to, on the flexible grid.

The solver counts only the lightpaths on each slot. Taken from the lowest up, they then always fit
the fibres, unless lit lightpaths that are tied to theirs leave gaps that are too short.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rwa.checking.lightpaths import Place, places
from rwa.model import Direction, Lightpath, Plan, Topology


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
    fibres, crowded = [list(one.fibres or [0] * len(one.links)) for one in lightpaths], set()
    for (link, _), own in users.items():
        tied: list[list[range]] = [[] for _ in range(topology.link_by_id[link].fibres)]
        own.sort(key=lambda user: lightpaths[user[0]].wavelength)
        for index, hop in own:
            if fibres[index][hop]:
                tied[fibres[index][hop] - 1].append(lightpaths[index].spectrum)
        free_from = [0] * len(tied)
        for index, hop in (user for user in own if not fibres[user[0]][user[1]]):
            slots = lightpaths[index].spectrum
            gaps = (
                (_gap_end(taken, slots), n)
                for n, taken in enumerate(tied)
                if free_from[n] <= slots.start
            )
            if fitting := [(end, n) for end, n in gaps if end >= slots.stop]:
                fibre = min(fitting)[1]  # the shortest gap
                fibres[index][hop], free_from[fibre] = fibre + 1, slots.stop
            else:
                crowded.add(link)
    return [
        replace(one, fibres=tuple(own) * all(own))
        for one, own in zip(lightpaths, fibres, strict=True)
    ], crowded


def _gap_end(taken: list[range], slots: range) -> float:
    """The start of the first lit lightpath that ends after these slots start."""
    index = bisect_right(taken, slots.start, key=lambda own: own.stop)
    return taken[index].start if index < len(taken) else math.inf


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
