"""Lit lightpaths: that a plan keeps them all as they are, and invents none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from rwa.checking.lightpaths import label
from rwa.checking.lit_units import may_be_in
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.model import Demands, Direction, Lightpath, Plan

Identity = tuple[object, ...]


def identity_of(lightpath: Lightpath, direction: Direction) -> Identity:
    """What makes two lightpaths the same one: the demand, role, spectrum and route."""
    route = (lightpath.path, lightpath.links)
    if direction == "duplex":
        route = min(route, (lightpath.path[::-1], lightpath.links[::-1]))
    return lightpath.demand, lightpath.role, lightpath.spectrum, route


def agrees(
    lightpath: Lightpath, lit: Lightpath, demands: Demands, mode_rules: ModeRules | None
) -> bool:
    """Whether it keeps the mode and the fibres that were stated of a lit lightpath."""
    demand = demands.by_id.get(lit.demand)
    if lightpath.mode and not may_be_in(lit, lightpath.mode, mode_rules, demand):
        return False
    return not lit.fibres or _fibres(lightpath) == _fibres(lit)


def _fibres(lightpath: Lightpath) -> dict[str, int]:
    return dict(zip(lightpath.links, lightpath.fibres, strict=False))


def keeping_faults(
    plan: Plan, existing: Iterable[Lightpath], demands: Demands, mode_rules: ModeRules | None
) -> Iterator[str]:
    """Lit lightpaths that the plan has changed or lost, and new ones that it passes off as lit."""
    listed_as_lit = [one for one in plan.lightpaths if one.existing]
    listed_as_new = [one for one in plan.lightpaths if not one.existing]
    lit = _by_identity(existing, plan.direction)
    marked = _by_identity([*listed_as_lit, *plan.unlisted], plan.direction)
    # The new lightpaths matter only if one of them could be a lit one that has lost its mark.
    unmarked = _by_identity(listed_as_new if lit else [], plan.direction)
    for identity in {**marked, **lit}:
        yield from _changes(
            lit[identity], marked[identity], unmarked[identity], demands, mode_rules
        )


def _by_identity(
    lightpaths: Iterable[Lightpath], direction: Direction
) -> defaultdict[Identity, list[Lightpath]]:
    grouped: defaultdict[Identity, list[Lightpath]] = defaultdict(list)
    for one in lightpaths:
        grouped[identity_of(one, direction)].append(one)
    return grouped


def _changes(
    lit: list[Lightpath],
    marked: list[Lightpath],
    unmarked: list[Lightpath],
    demands: Demands,
    mode_rules: ModeRules | None,
) -> Iterator[str]:
    """The faults among lightpaths of one identity. The plan gives the `marked` ones as lit."""
    for one in marked[len(lit) :]:
        yield f"{label(one)}: is given as already lit, but is not in the existing plan"
    marked = marked[: len(lit)]
    in_plan = marked + unmarked
    for one in lit[len(in_plan) :]:
        noun = "wavelength" if one.slots is None else "slot"
        yield f"{label(one)}: was lit on {noun} {one.wavelength}, and is not kept"

    def lit_ones_like(one: Lightpath) -> list[int]:
        return [index for index, old in enumerate(lit) if agrees(one, old, demands, mode_rules)]

    paired = matching([lit_ones_like(one) for one in in_plan])
    changed = [one for index, one in enumerate(in_plan) if index not in paired]
    changed_marked = sum(index not in paired for index in range(len(marked)))
    missing = min(len(lit), len(in_plan)) - len(paired)
    for one in changed[: max(changed_marked, missing)]:
        yield f"{label(one)}: was lit in another mode or on another fibre"
