"""Units, paths and lightpaths: putting the chains of a plan together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from rwa.model.plan import Lightpath, Plan, Role, sum_km

UnitKey = tuple[str, int]  # the demand, and the unit's number


def units_of(lightpaths: Iterable[Lightpath]) -> dict[UnitKey, list[Lightpath]]:
    """The lightpaths of each unit."""
    units = defaultdict(list)
    for lightpath in lightpaths:
        units[lightpath.demand, lightpath.unit].append(lightpath)
    return dict(units)


def inventory_units(lit: Iterable[Lightpath]) -> list[list[Lightpath]]:
    """Lit lightpaths by unit.

    An inventory may give several units one number. A lightpath whose role and segment are already
    taken in the latest of them starts a new unit.
    """
    units: list[list[Lightpath]] = []
    latest: dict[UnitKey, list[Lightpath]] = {}
    for one in lit:
        key = one.demand, one.unit
        unit = latest.get(key, [])
        is_taken = any(other.role == one.role and other.segment == one.segment for other in unit)
        if not unit or is_taken:
            unit = []
            latest[key] = unit
            units.append(unit)
        unit.append(one)
    return units


def chains_of(unit: Sequence[Lightpath]) -> dict[Role, list[Lightpath]]:
    """The lightpaths of each of a unit's paths, in order."""
    if len(unit) > 1:
        unit = sorted(unit, key=lambda one: one.segment)
    chains: dict[Role, list[Lightpath]] = {}
    for lightpath in unit:
        chains.setdefault(lightpath.role, []).append(lightpath)
    return chains


def lit_paths(lit: Iterable[Lightpath]) -> list[list[Lightpath]]:
    """Group lit lightpaths into paths, each a chain of segments.

    Unlisted paths may share a name, so a segment must also start where the one before it ends.
    """
    chains: list[list[Lightpath]] = []
    # The chains so far, by their name, the number of their last segment and their last node.
    unfinished: dict[tuple[object, ...], list[Lightpath]] = {}
    for lightpath in sorted(lit, key=lambda lightpath: lightpath.segment):
        name = (lightpath.demand, lightpath.unit, lightpath.role, lightpath.trunk)
        chain = unfinished.pop((name, lightpath.segment - 1, lightpath.path[0]), None)
        if chain is None:
            chain = []
            chains.append(chain)
        chain.append(lightpath)
        unfinished[name, lightpath.segment, lightpath.path[-1]] = chain
    return chains


def lit_chains(plan: Plan) -> list[list[Lightpath]]:
    """Every path of a plan with nothing down, whether it is listed or not."""
    return lit_paths(plan.lightpaths) + lit_paths(plan.unlisted)


def is_cut(chain: Iterable[Lightpath], failed_links: Collection[str]) -> bool:
    """A path is down when any of its lightpaths is."""
    return any(link in failed_links for lightpath in chain for link in lightpath.links)


def joined(chain: Sequence[Lightpath]) -> Lightpath:
    """A whole path, in the form of its first lightpath."""
    if len(chain) == 1:
        return chain[0]
    path = chain[0].path[:1] + tuple(node for one in chain for node in one.path[1:])
    links = tuple(link for one in chain for link in one.links)
    return replace(chain[0], path=path, links=links, km=sum_km([one.km for one in chain]))


def from_source(chain: Sequence[Lightpath], target: str) -> list[Lightpath]:
    """A duplex chain, turned round if it starts at its demand's target."""
    if chain[0].path[0] != target:
        return list(chain)
    return [
        replace(turned_round(one), segment=other.segment)
        for one, other in zip(reversed(chain), chain, strict=True)
    ]


def turned_round(one: Lightpath) -> Lightpath:
    """A duplex lightpath, given from its other end."""
    return replace(one, path=one.path[::-1], links=one.links[::-1], fibres=one.fibres[::-1])
