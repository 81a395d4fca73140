"""Ejection trees: a lightpath takes a place, and those that it ejects do the same in their turn.

No lightpath is ejected twice in one tree. While the tree grows, what the lit ones have left is
*withheld*, so that no other can take it. Carried out from the last one ejected back to the root,
the tree is then a list of make-before-break moves.

A lightpath's toll is an estimate of the moves that ejecting it will take. It learns from each
quote, as in Korf's real-time A*, and may rise when its tree fails. So later trees turn away from
the dead ends of earlier ones.
"""

from typing import NamedTuple

from rwa.solver.core.solution import route_of, set_route
from rwa.solver.improve.ejection_state import EjectionState, base_price, in_the_way, quote
from rwa.solver.improve.scan import WORK, slide_window
from rwa.solver.improve.tolls import UNAVAILABLE, offer_again, place, release, withhold
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.random import uniform
from rwa.solver.kernels.structs import struct
from rwa.solver.params import TreeParams

NO_TREE = -1
MEMBERS, WITHHELD, MOVES = range(3)  # the entries of `TreeState.counts`
_WORK_PER_MEMBER = 60  # besides its quote
_DEAREST_QUOTE = UNAVAILABLE // 2


@struct
class TreeState(NamedTuple):
    ejection: EjectionState  # its `best` is the solution from which the tree grows
    is_lit: Array  # [lightpath]
    own_toll: Array  # [lightpath] its toll if it has a free place to go to
    toll: Array  # [lightpath]
    members: Array  # the lightpaths of the tree, in the order of their ejection
    withheld: Array  # [entry, arc or layer] the cells that are withheld
    counts: Array
    params: TreeParams


@kernel
def seek_tree(trees: TreeState, roots: Array, tries: int, most_moves: int, in_order: bool) -> int:
    """Grow trees until one places the roots. Return how many members it has, or NO_TREE.

    Each try may be a little larger than the one before. With no roots, all tolls are set afresh.
    Without `in_order`, lightpaths may take each other's places, and no order of moves is known.
    """
    state = trees.ejection
    if len(roots) == 0:
        for lightpath in range(len(trees.toll)):
            _lift(trees, lightpath)
            _place_as_before(trees, lightpath)
        return NO_TREE
    for attempt in range(tries):
        slide_window(state.scan, state.random)
        size = min(most_moves, 1 + int(attempt * trees.params.growth))
        is_whole = _grow(trees, roots, size, in_order)
        _end_tree(trees, is_whole)
        if is_whole:
            return trees.counts[MEMBERS]
    return NO_TREE


@part
def _grow(trees: TreeState, roots: Array, most_moves: int, in_order: bool) -> bool:
    """Return whether every member has found a place."""
    state = trees.ejection
    counts = trees.counts
    counts[MEMBERS] = 0
    counts[MOVES] = 0
    for root in roots:
        _eject(trees, root)
    placed = 0
    cleared = 0  # the members whose old places are withheld
    while placed < counts[MEMBERS]:
        if counts[MOVES] > most_moves or counts[MEMBERS] > most_moves + trees.params.most_new:
            return False
        while in_order and cleared < counts[MEMBERS]:
            _withhold_old_place(trees, trees.members[cleared])
            cleared += 1
        lightpath = trees.members[placed]
        cost = quote(state, lightpath, _DEAREST_QUOTE)
        _learn(trees, lightpath, cost - base_price(state, lightpath))
        if state.quoted[lightpath] < 0 or not _clear_way(trees, lightpath):
            return False
        state.tolls.surplus[lightpath] = UNAVAILABLE
        place(state.tolls, lightpath, state.quoted[lightpath])
        placed += 1
    return True


@inline
def _clear_way(trees: TreeState, lightpath: int) -> bool:
    """Eject all that is in the way of a quote, unless a member is.

    That can be so with several fibres, where a quote takes one toll to cover several slots.
    """
    state = trees.ejection
    while True:
        holder = in_the_way(state, lightpath)
        if holder < 0:
            return True
        if state.tolls.surplus[holder] == UNAVAILABLE or state.solution.layer[holder] < 0:
            return False
        _eject(trees, holder)


@inline
def _eject(trees: TreeState, lightpath: int) -> None:
    _lift(trees, lightpath)
    trees.members[trees.counts[MEMBERS]] = lightpath
    trees.counts[MEMBERS] += 1
    if trees.is_lit[lightpath]:
        trees.counts[MOVES] += 1
    trees.ejection.scan.counts[WORK] += _WORK_PER_MEMBER


@inline
def _lift(trees: TreeState, lightpath: int) -> None:
    if trees.ejection.solution.layer[lightpath] >= 0:
        release(trees.ejection.tolls, lightpath)


@inline
def _withhold_old_place(trees: TreeState, lightpath: int) -> None:
    """Withhold what is free of a lit lightpath's old place. Its ejector has the rest."""
    state = trees.ejection
    before = state.best
    if not trees.is_lit[lightpath]:
        return
    first = before.layer[lightpath]
    for arc in route_of(before, lightpath):
        for layer in range(first, first + before.width[lightpath]):
            if state.tolls.free[layer, state.network.resource[arc]] > 0:
                withhold(state.tolls, arc, layer)
                trees.withheld[trees.counts[WITHHELD], 0] = arc
                trees.withheld[trees.counts[WITHHELD], 1] = layer
                trees.counts[WITHHELD] += 1


@inline
def _learn(trees: TreeState, lightpath: int, tolls_paid: float) -> None:
    params = trees.params
    latest = min(trees.own_toll[lightpath] + max(tolls_paid, 0.0), params.highest_toll)
    trees.toll[lightpath] += params.learning * (latest - trees.toll[lightpath])


@part
def _end_tree(trees: TreeState, is_kept: bool) -> None:
    """Keep the tree or undo it. Either way its members get their usual tolls again."""
    state = trees.ejection
    for entry in range(trees.counts[WITHHELD]):
        offer_again(state.tolls, trees.withheld[entry, 0], trees.withheld[entry, 1])
    trees.counts[WITHHELD] = 0
    members = trees.members[: trees.counts[MEMBERS]]
    for lightpath in members:
        if is_kept:
            state.best.layer[lightpath] = state.solution.layer[lightpath]
            set_route(state.best, lightpath, route_of(state.solution, lightpath))
        else:
            raised = trees.toll[lightpath] + trees.params.failure_toll
            trees.toll[lightpath] = min(raised, trees.params.highest_toll)
        _lift(trees, lightpath)
    for lightpath in members:
        _place_as_before(trees, lightpath)


@part
def _place_as_before(trees: TreeState, lightpath: int) -> None:
    """Give an unplaced lightpath the route and any layer that it has in `best`."""
    state = trees.ejection
    set_route(state.solution, lightpath, route_of(state.best, lightpath))
    if state.best.layer[lightpath] >= 0:
        noise = 1 + trees.params.noise * uniform(state.random)
        state.tolls.surplus[lightpath] = trees.toll[lightpath] * noise
        place(state.tolls, lightpath, state.best.layer[lightpath])
