"""Lit lightpaths: that a plan keeps them all as they are, and invents none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rwa.checking.lightpaths import label
from rwa.checking.lit_units import may_be_in
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.model import Direction, Lightpath, Plan

Identity = tuple[object, ...]


def identity_of(lightpath: Lightpath, direction: Direction) -> Identity:
    route = (lightpath.path, lightpath.links)
    if direction == "duplex":
        route = min(route, (lightpath.path[::-1], lightpath.links[::-1]))
    return lightpath.demand, lightpath.role, lightpath.spectrum, route


def agrees(lightpath: Lightpath, lit: Lightpath, mode_rules: ModeRules | None) -> bool:
    """Whether it keeps the mode and the fibres that were stated of a lit lightpath."""
    if lightpath.mode and not may_be_in(lit, lightpath.mode, mode_rules):
        return False
    return not lit.fibres or _fibres(lightpath) == _fibres(lit)


def _fibres(lightpath: Lightpath) -> dict[str, int]:
    return dict(zip(lightpath.links, lightpath.fibres, strict=False))


def moved_faults(
    plan: Plan, existing: Iterable[Lightpath], mode_rules: ModeRules | None
) -> Iterator[str]:
    """Lit lightpaths that the plan has moved or lost, and new ones that it passes off as lit."""
    lit: dict[Identity, list[Lightpath]] = defaultdict(list)
    for one in existing:
        lit[identity_of(one, plan.direction)].append(one)
    marked: dict[Identity, list[Lightpath]] = defaultdict(list)
    for one in (*(one for one in plan.lightpaths if one.existing), *plan.unlisted):
        marked[identity_of(one, plan.direction)].append(one)
    unmarked: dict[Identity, list[Lightpath]] = defaultdict(list)
    for one in plan.lightpaths if lit else ():
        if not one.existing:
            unmarked[identity_of(one, plan.direction)].append(one)
    for identity in {**marked, **lit}:
        yield from _changes(lit[identity], marked[identity], unmarked[identity], mode_rules)


def _changes(
    lit: list[Lightpath],
    marked: list[Lightpath],
    unmarked: list[Lightpath],
    mode_rules: ModeRules | None,
) -> Iterator[str]:
    """For lightpaths of one route and spectrum. The plan gives the `marked` ones as lit."""
    for one in marked[len(lit) :]:
        yield f"{label(one)}: is given as already lit, but is not in the existing plan"
    marked = marked[: len(lit)]
    listed = marked + unmarked
    for one in lit[len(listed) :]:
        noun = "wavelength" if one.slots is None else "slot"
        yield f"{label(one)}: was lit on {noun} {one.wavelength}, and is not kept"
    choices = [
        [index for index, old in enumerate(lit) if agrees(one, old, mode_rules)] for one in listed
    ]
    paired = matching(choices)
    changed = [one for index, one in enumerate(listed) if index not in paired]
    changed_marked = sum(index not in paired for index in range(len(marked)))
    missing = min(len(lit), len(listed)) - len(paired)
    for one in changed[: max(changed_marked, missing)]:
        yield f"{label(one)}: was lit in another mode or on another fibre"
