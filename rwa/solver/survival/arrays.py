"""The arrays that the kernels of restoration and diversity work on.

A *state* is the network with nothing down, or with one failure. A *cell* is something of which a
state has only so much: one row of a lane, or the transceivers of one mode at one site. A *lane* is
a resource; or one of its fibres, where a lightpath must keep to one over all of its slots.

A path is an array `[hop, ARC to STARTS]`, which ends at the first hop whose arc is END.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.rules import Rules
from rwa.solver.kernels.jit import Array, inline
from rwa.solver.kernels.structs import struct
from rwa.solver.params import PathPricing
from rwa.solver.routing.walks import Walk

NOTHING_DOWN = 0  # the working state

# The columns of a path. Each hop repeats the row and the mode of its lightpath.
ARC = 0
LANE = 1
ROW = 2
MODE = 3
STARTS = 4  # 1 on the first hop of each lightpath
END = -1

# The places of a unit's paths. The restored ones follow these two.
WORKING = 0
BACKUP = 1
FIRST_RESTORED = 2
NOT_RESTORED = 0  # in `UnitPaths.place_in`

# What a failure asks of a unit whose working path it cuts:
NO_DUTY = 0  # nothing, since the unit is not restored after it
MUST_RESTORE = 1
EXCUSED = 2  # nothing, since its demand has no route left
MUST_AVOID = 3  # the unit is too large for the routes that are left, so it may not be cut at all

# The entries of `Cells.counts`.
CONFLICTS = 0  # the length of `Cells.conflicts`
WORK = 1


@struct
class StateTable(NamedTuple):
    is_down: Array  # [state, link]
    cutting_first: Array  # [link + 1] its stretch of `cutting`
    cutting: Array  # the states in which each link is down
    link_share: Array  # [state] of a restoration's price, for each link of a route that is down


@struct
class ModeArrays(NamedTuple):
    width: Array  # [mode]
    width_number: Array  # [mode] the place of its width among the different ones
    tuning: Array  # [mode] its row of `Cells.is_tunable`
    cost: Array  # [mode] over that of the cheapest mode that costs anything
    pool: Array  # [mode] its pool at each site. The bands of one mode share a pool.
    pools: int  # at each site; 0 with no equipment
    sums_are_trusted: bool  # whether a lightpath within `Rules.reach` is taken to work


@struct
class UnitTypes(NamedTuple):
    """A *type* is a group with a size of unit."""

    group: Array  # [type] the rules of its working and backup paths
    restored_group: Array  # [type] the rules of its restored paths
    suits: Array  # [type, mode] whether the mode holds it
    duty: Array  # [type, state]
    known: Array  # [type, state] its entry in `known_paths`, or -1
    known_paths: Array  # [entry, hop, column] chains that are known to work; they have no rows


@struct
class UnitPaths(NamedTuple):
    """The units of a group are neighbours. One that is not served may still have old paths."""

    type: Array  # [unit]
    is_served: Array  # [unit]
    paths: Array  # [unit, place, hop, column]
    place_in: Array  # [unit, state] the place of its restored path, or NOT_RESTORED
    is_lit: Array  # [unit, WORKING or BACKUP] the path cannot move, and `Cells.room` allows for it
    has_changed: Array  # [unit] since the last solution was kept


@struct
class Cells(NamedTuple):
    """The cells of the lanes come first, row after row, and then the pools, site after site.

    A cell's *toll* is its weight if it is full, and else nothing. A *conflict* is a cell that is
    overfull in some state, or a unit that shares a risk with one that it is to be diverse from.
    """

    rows: int
    lane_first: Array  # [resource + 1] its lanes
    first_pool: int  # the first cell that is a pool
    is_tunable: Array  # [tuning, row] whether a lightpath may start on it
    room: Array  # [state, cell] what is left of it; negative if it is overfull
    weight: Array  # [state, cell] infinite where it never has room
    all_tolls: Array  # [cell of a lane] the sum over all states
    pool_size: Array  # [cell - first_pool] its transceivers
    pools_grow: bool  # a pool is then never overfull, and its toll is the price of adding to it
    is_listed: Array  # [state, cell] whether it is in `conflicts`
    conflicts: Array  # state * cells + cell, or ~unit. Some may have been resolved since.
    counts: Array  # [CONFLICTS, WORK]


@struct
class DiversityTable(NamedTuple):
    """An *entry* is one other group that a group keeps apart from. Each pair has two."""

    entry_first: Array  # [group + 1] its entries
    other: Array  # [entry] the other group
    kind: Array  # [entry] LINK, NODE or SRLG
    unit_first: Array  # [group + 1] its units
    ends: Array  # [entry, 2] the nodes that the two may share, or -1
    weight: Array  # [entry, link] the toll for a link that shares a risk with the other group
    is_listed: Array  # [unit] whether it is in `Cells.conflicts`
    is_shared: Array  # [link] scratch


@struct
class PathScratch(NamedTuple):
    # The prices of one move:
    length: Array  # [resource] input: what a hop counts as, about 1 on average
    link_price: Array  # [resource] for each row of a lightpath's width
    start_price: Array  # [tuning, row] infinite where a lightpath may not start
    first_row: Array  # [1] where the search for a free row starts
    apart_price: Array  # [link] the tolls of diversity
    added_price: Array  # [link] what the search for routes adds to the spectrum's tolls
    # The states that cut one path:
    is_cut: Array  # [state]
    cut_states: Array
    # The search for routes:
    row_tolls: Array  # [resource, row]
    distance: Array  # [node, row]
    queue: Array  # [node]
    is_queued: Array  # [node]
    walk_price: Array  # [resource]
    all_free: Array  # [1, resource] ones
    route: Array  # [hop]
    partner: Array  # [1, hop] the route of the unit's other path
    partner_hops: Array  # [1]
    candidates: Array  # [for restoration or not, candidate, hop, column]
    # Lighting one route:
    lane_tolls: Array  # [row]
    window_tolls: Array  # [row]
    hop_tolls: Array  # [width number, hop, row]
    has_hop_tolls: Array  # [width number]
    running: Array  # [row] the price of one lightpath so far
    reach_sums: Array  # [sum]
    fees: Array  # [hop, pool, first or second transceiver]
    least: Array  # [hop, mode] the price of a chain that ends before this hop, in this mode
    came_from: Array  # [hop, mode, 3] its last lightpath's first hop, mode before it, and row
    # Replacing one unit:
    offer: Array  # [state, hop, column] its best path in each state
    offer_price: Array  # [state] or UNPRICED
    old_path: Array  # [hop, column]


@struct
class SurvivalState(NamedTuple):
    network: Network
    rules: Rules
    states: StateTable
    modes: ModeArrays
    types: UnitTypes
    units: UnitPaths
    cells: Cells
    diversity: DiversityTable
    scratch: PathScratch
    walk: Walk
    pricing: PathPricing
    random: Array


def hops_in(path: Array) -> Array:
    """A path without what lies past its end."""
    return path[: np.argmax(path[:, ARC] == END)]


@inline
def hops_of(path: Array) -> int:
    hops = 0
    while path[hops, ARC] != END:
        hops += 1
    return hops


@inline
def copy_path(path: Array, into: Array) -> None:
    for hop in range(hops_of(path) + 1):
        for column in range(STARTS + 1):
            into[hop, column] = path[hop, column]


@inline
def ends_lightpath(path: Array, hop: int) -> bool:
    return path[hop + 1, ARC] == END or path[hop + 1, STARTS] == 1


@inline
def pool_cell(state: SurvivalState, node: int, mode: int) -> int:
    return state.cells.first_pool + node * state.modes.pools + state.modes.pool[mode]
