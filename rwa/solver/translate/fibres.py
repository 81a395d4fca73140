"""Which fibre of each link a lightpath keeps to, on the flexible grid.

The solver only counts the lightpaths on each slot. Given fibres from the lowest slot up, they
always fit, unless lit lightpaths, which cannot change fibre, leave gaps that are too narrow.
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
    users: dict[Place, list[tuple[int, int]]] = defaultdict(list)  # a lightpath, and its hop
    for index, lightpath in enumerate(lightpaths):
        for hop, place in enumerate(places(lightpath, direction)):
            users[place].append((index, hop))
    fibres = [list(one.fibres or [0] * len(one.links)) for one in lightpaths]  # 0 until chosen
    crowded = set()
    for (link, _), its_users in users.items():
        spans = [(lightpaths[index].spectrum, fibres[index][hop]) for index, hop in its_users]
        try:
            fitted = fitted_fibres(topology.link_by_id[link].fibres, spans)
        except TooManyWays:
            fitted = None
        if fitted is None:
            crowded.add(link)
            continue
        for (index, hop), fibre in zip(its_users, fitted, strict=True):
            fibres[index][hop] = fibre
    named = [
        replace(lightpath, fibres=tuple(chosen)) if all(chosen) else lightpath
        for lightpath, chosen in zip(lightpaths, fibres, strict=True)
    ]
    return named, crowded


def gaps_closed(
    lit: Sequence[Lightpath], direction: Direction, links: Collection[str]
) -> Iterator[Lightpath]:
    """Stand-ins that take the slots below each lit lightpath on its fibre, on these links.

    With them in place, whatever the solver fits by counting also fits the fibres.
    """
    on_fibre: dict[tuple[Place, int], list[Lightpath]] = defaultdict(list)
    for one in lit:
        for hop, (place, fibre) in enumerate(zip(places(one, direction), one.fibres, strict=False)):
            if one.links[hop] in links:
                step = replace(one, path=one.path[hop : hop + 2], links=one.links[hop : hop + 1])
                on_fibre[place, fibre].append(step)
    for steps in on_fibre.values():
        first_free = 1
        for step in sorted(steps, key=lambda step: step.wavelength):
            if step.wavelength > first_free:
                yield replace(step, wavelength=first_free, slots=step.wavelength - first_free)
            first_free = step.spectrum.stop
