"""Whether the list of moves is about the plan's own lit lightpaths, and ends where they are."""

from collections.abc import Iterator

from rwa.checking.lightpaths import label
from rwa.model import Lightpath, Move, Plan
from rwa.model.moves import LightpathKey, key_of, position_of
from rwa.model.names import counted


def move_label(plan: Plan, number: int) -> str:
    """How a fault names a move. They count from 1."""
    move = plan.moves[number - 1]
    trunk = move.demand if plan.groomed else None
    named = Lightpath(
        move.demand, move.unit, move.role, 0, (), (), segment=move.segment, trunk=trunk
    )
    return f"move {number} ({label(named)})"


def first_moves(plan: Plan) -> dict[LightpathKey, tuple[int, Move]]:
    """The first move of each lightpath that has any, with its number."""
    first: dict[LightpathKey, tuple[int, Move]] = {}
    for number, move in enumerate(plan.moves, 1):
        first.setdefault(key_of(move), (number, move))
    return first


def whereabouts(lightpath: Lightpath) -> str:
    """Its position, as a fault gives it."""
    noun = "wavelength" if lightpath.slots is None else "slot"
    fibres = f" (fibres {', '.join(map(str, lightpath.fibres))})" if lightpath.fibres else ""
    return f"{noun} {lightpath.wavelength} of {', '.join(lightpath.links)}{fibres}"


def listing_faults(plan: Plan, has_inventory: bool) -> Iterator[str]:
    """What is wrong with the moves, whatever the network is like."""
    limit = plan.settings.max_moves
    if limit is not None and len(plan.moves) > limit:
        yield f"the plan has {counted(len(plan.moves), 'move')}, limit {limit} (--max-moves)"
    listed = {key_of(one): one for one in plan.lightpaths}
    unlisted = set(map(key_of, plan.unlisted))
    last_numbers = {key_of(move): number for number, move in enumerate(plan.moves, 1)}
    for key, (number, move) in first_moves(plan).items():
        final = listed.get(key)
        if final is None and key in unlisted:
            fault = "serves no listed demand, so it must not move"
        elif final is None:
            fault = "the plan has no such lightpath"
        elif not final.existing:
            fault = "is new, and only a lit lightpath can move"
        elif final.pinned:
            fault = "is pinned, so it must not move"
        elif move.old is None and not has_inventory:
            fault = "does not say where the lightpath was lit; give the inventory (--existing)"
        elif position_of(final) != plan.moves[last_numbers[key] - 1].to:
            number = last_numbers[key]
            fault = f"is its last move, but the plan has it on {whereabouts(final)}"
        else:
            continue
        yield f"{move_label(plan, number)}: {fault}"
