"""The moves of a plan, as steps from the network that was lit to the one that the plan has."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from rwa.model.chains import units_of
from rwa.model.demands import Demands
from rwa.model.plan import Lightpath, Move, Plan, Position, Role, sum_km
from rwa.model.topology import Topology

LightpathKey = tuple[str, int, Role, int]  # the demand, the unit, the role and the segment


class Step(NamedTuple):
    """One move, with its lightpath as it is before and after."""

    before: Lightpath | None  # None if the plan does not say where the lightpath was lit
    after: Lightpath
    highest: int  # the highest wavelength or slot of the listed lit lightpaths, once it is done


def key_of(one: Lightpath | Move) -> LightpathKey:
    """What names a lightpath among those that a plan lists."""
    return one.demand, one.unit, one.role, one.segment


def position_of(lightpath: Lightpath) -> Position:
    return Position(lightpath.wavelength, lightpath.path, lightpath.links, lightpath.fibres)


def move_between(before: Lightpath, after: Lightpath) -> Move:
    return Move(*key_of(after), to=position_of(after), old=position_of(before))


def moved_to(lightpath: Lightpath, position: Position, topology: Topology | None) -> Lightpath:
    """The same lightpath elsewhere. It has no margin there, and no length without a topology."""
    if position == position_of(lightpath):
        return lightpath
    km = lightpath.km if position.links == lightpath.links else None
    if topology and topology.link_by_id.keys() >= set(position.links):
        km = sum_km([topology.link_by_id[name].km for name in position.links])
    return replace(lightpath, **vars(position), km=km, margin_db=None)


def highest_of(lightpaths: Iterable[Lightpath]) -> int:
    """Their highest wavelength or slot, or 0."""
    return max((one.spectrum[-1] for one in lightpaths), default=0)


def before_moves(plan: Plan, topology: Topology | None = None) -> list[Lightpath]:
    """The listed lightpaths that were lit, each where its first move says that it was."""
    first_position = {key_of(move): move.old for move in reversed(plan.moves)}
    lit = []
    for one in plan.lightpaths:
        position = first_position.get(key_of(one))
        if one.existing:
            lit.append(moved_to(one, position, topology) if position else one)
    return lit


def steps_of(plan: Plan, topology: Topology | None = None) -> list[Step]:
    """A step for each move that names a lit lightpath of the plan."""
    final = {key_of(one): one for one in plan.lightpaths if one.existing}
    present = {key_of(one): one for one in before_moves(plan, topology)}
    tops = Counter(one.spectrum[-1] for one in present.values())
    has_moved = set()
    steps = []
    for move in plan.moves:
        key = key_of(move)
        if key not in final:
            continue
        before = present[key]
        after = moved_to(final[key], move.to, topology)
        tops -= Counter([before.spectrum[-1]])
        tops[after.spectrum[-1]] += 1
        is_known = move.old is not None or key in has_moved
        steps.append(Step(before if is_known else None, after, max(tops)))
        present[key] = after
        has_moved.add(key)
    return steps


def as_inventory(plan: Plan) -> Plan:
    """The plan without its moves, its blocking, its certificate and the record of its search."""
    settings = replace(plan.settings, max_moves=None, defragment=False)
    return replace(
        plan, settings=settings, moves=(), blocked=(), certificate=None, layers=(), stages=()
    )


def kept_in_fresh_plan(plan: Plan, demands: Demands) -> list[Lightpath]:
    """What a *fresh plan* is made around: lit lightpaths that no move could get out of its way.

    Those are the ones of no listed demand, and without grooming the units that are wholly pinned.
    All else is planned as if it were not lit, so the bounds of a fresh plan hold after any moves.
    """
    kept = [one for one in plan.unlisted if one.demand not in demands.by_id]
    if not plan.groomed:
        for unit in units_of(plan.lightpaths).values():
            if all(one.existing and one.pinned for one in unit):
                kept += unit
    return kept
