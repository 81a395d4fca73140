"""Setting up an ejection search over some layers, and running it in slices of work.

An *ejection search* places a lightpath by unplacing those in its way, which then look for places
of their own. It runs either as an auction, to serve more, or as ejection chains, to cut the total
length.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.rules import CHAINED
from rwa.solver.core.solution import RouteTable, Solution
from rwa.solver.improve.auction import run_auction
from rwa.solver.improve.ejection_chains import run_ejection_chains
from rwa.solver.improve.ejection_state import (
    BEST_SCORE,
    JITTER_SHIFTS,
    SCORE,
    TRIES,
    WAITING,
    EjectionState,
)
from rwa.solver.improve.scan import WIDEST_WINDOW, WORK, new_scan
from rwa.solver.improve.tolls import UNAVAILABLE, new_tolls
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state
from rwa.solver.params import BiddingParams
from rwa.solver.routing.trees import distances_to


class EjectionCosts(NamedTuple):
    """The prices and values of an ejection search, in the 16-bit units of its tolls."""

    base: Array  # [resource] its price, which is whole and positive
    value: Array  # [group] the most that a member pays, before raises
    known_routes: RouteTable  # allowed routes, in an equal number of rows for each group
    jitter: int  # the largest random cost that breaks ties between layers
    targets: Array  # the nodes at which groups end, rising
    to_go: Array  # [target, node] the base price of the cheapest route
    by_member: bool = True  # whether a unit's value is the sum over its members, or its lead's


def new_costs(
    instance: Instance, price: Array, value: Array, known_routes: RouteTable, jitter: int
) -> EjectionCosts:
    """Costs whose base prices are `price[resource]`, rounded and kept within 16 bits."""
    base = np.clip(np.rint(price), 1, UNAVAILABLE // 2)
    targets = np.unique(instance.rules.target)
    to_go = np.minimum(distances_to(instance.network, base, targets), UNAVAILABLE)
    return EjectionCosts(
        base=base,
        value=value,
        known_routes=known_routes,
        jitter=jitter,
        targets=targets,
        to_go=to_go.astype(np.uint16),
    )


class EjectionSearch:
    """Tries to place the waiting lightpaths on `layers`. Those on any other are unplaced first.

    `worth[lead]` scores a unit: 1 if it is wanted, more if it must not be lost, 0 to leave it out.
    With `keep_routes`, lightpaths may change only their layers.
    """

    def __init__(
        self,
        context: Context,
        solution: Solution,
        layers: Array,
        worth: Array,
        costs: EjectionCosts,
        keep_routes: bool = False,
    ) -> None:
        self.occupancy = Occupancy(context.instance, solution, layers, take_placed=False)
        self.state = _new_state(context, self.occupancy, worth, costs, keep_routes)

    @property
    def waiting(self) -> int:
        """How many units lack a lightpath."""
        return int(self.state.counts[WAITING])

    @property
    def work(self) -> int:
        """The work that is done so far."""
        return int(self.state.scan.counts[WORK])

    def bid(self, params: BiddingParams, work: float) -> None:
        """Run the auction until nothing waits, or for this much more work."""
        run_auction(self.state, params, self.work + int(work))

    def shorten(self, longest: int, work: float) -> int:
        """Try chains of up to `longest` steps for this much more work. Return how many gained."""
        at_least_one_try = max(int(work), 1)  # the first try marks the tolls as filled
        return run_ejection_chains(self.state, longest, self.work + at_least_one_try)

    def result(self) -> Solution:
        """The best solution, or the latest if that is as good."""
        state = self.state
        latest_is_best = state.counts[SCORE] == state.counts[BEST_SCORE]
        solution = self.occupancy.from_rows(state.solution if latest_is_best else state.best)
        solution.drop_partial_units()
        return solution


def _new_state(
    context: Context, occupancy: Occupancy, worth: Array, costs: EjectionCosts, keep_routes: bool
) -> EjectionState:
    """The state in which every unit of some worth waits, unless it lies wholly on the rows."""
    instance = context.instance
    network = instance.network
    solution = occupancy.on_rows()
    lightpaths = len(solution.group)
    tolls = new_tolls(network, solution, occupancy.free)

    is_lead = solution.leads
    is_served = solution.unit_total(solution.layer < 0) == 0
    waiting_leads = np.flatnonzero(is_lead & ~is_served & (worth > 0))
    waiting = np.zeros(lightpaths, np.int64)
    waiting[: len(waiting_leads)] = waiting_leads
    waiting_index = np.full(lightpaths, -1)
    waiting_index[waiting_leads] = np.arange(len(waiting_leads))

    counts = np.zeros(TRIES + 1, np.int64)
    counts[WAITING] = len(waiting_leads)
    counts[SCORE] = worth[is_lead & is_served].sum()
    counts[BEST_SCORE] = counts[SCORE]

    jitter_shape = (1, JITTER_SHIFTS + WIDEST_WINDOW)
    return EjectionState(
        network=network,
        rules=instance.rules,
        solution=solution,
        best=solution.copy(),
        tolls=tolls,
        scan=new_scan(network, tolls, costs.base, costs.targets, costs.to_go, occupancy.tunable),
        worth=worth.astype(np.int64),
        value=_lightpath_values(instance, solution, costs),
        raised=np.zeros(lightpaths),
        quoted=np.zeros(lightpaths, np.int64),
        waiting=waiting,
        waiting_index=waiting_index,
        changed=np.zeros(lightpaths, np.int64),
        is_changed=np.zeros(lightpaths, np.bool_),
        counts=counts,
        known_routes=costs.known_routes,
        closed=np.zeros(network.arcs, np.bool_),
        none_closed=np.zeros(network.arcs, np.bool_),
        route=np.zeros(solution.arcs.shape[1], np.int32),
        jitter=context.rng.integers(0, costs.jitter + 1, jitter_shape, np.uint16),
        random=random_state(context.rng),
        keep_routes=keep_routes,
    )


def _lightpath_values(instance: Instance, solution: Solution, costs: EjectionCosts) -> Array:
    """[lightpath] the value of its unit. Each lightpath of a chained unit is a member."""
    value = costs.value[solution.group].astype(np.float64)
    if not costs.by_member:
        return value
    is_chained = instance.rules.has(CHAINED)[solution.group]
    return np.where(is_chained, solution.unit_total(value), value)
