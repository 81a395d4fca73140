"""Setting up an ejection search over some layers, and running it in slices."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.rules import CHAINED
from rwa.solver.core.solution import RouteTable, Solution
from rwa.solver.improve.auction import run_auction
from rwa.solver.improve.ejection_chains import run_ejection_chains
from rwa.solver.improve.moves import BEST, BIDS, JITTERS, SERVED, WAITING, EjectionState
from rwa.solver.improve.scan import WINDOW, WORK, new_scan
from rwa.solver.improve.tolls import SHUT, new_tolls
from rwa.solver.kernels.jit import Array
from rwa.solver.kernels.random import random_state
from rwa.solver.params import BiddingParams
from rwa.solver.routing.trees import distances_to


class EjectionCosts(NamedTuple):
    """The prices and values of an ejection search, in the 16-bit units of its tolls."""

    base: Array  # [resource] whole and positive
    value: Array  # [group]
    stock: RouteTable
    jitter: int
    targets: Array
    to_go: Array  # [target, node]
    by_member: bool = True  # a unit is worth the sum of its members, and not just its lead


def new_costs(
    instance: Instance, price: Array, value: Array, stock: RouteTable, jitter: int
) -> EjectionCosts:
    base, targets = np.clip(np.rint(price), 1, SHUT // 2), np.unique(instance.rules.target)
    to_go = np.minimum(distances_to(instance.network, base, targets), SHUT).astype(np.uint16)
    return EjectionCosts(base, value, stock, jitter, targets, to_go)


class EjectionSearch:
    """Tries to place the waiting lightpaths on `layers`. Those on any other are unplaced first.

    `worth[lead]` scores a unit: 1 if it is wanted, more if it must not be lost, 0 to leave it out.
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
        instance, network, count = context.instance, context.instance.network, len(solution.group)
        self.occupancy = Occupancy(instance, solution, layers, seated=False)
        solution = self.occupancy.on_rows()
        tolls = new_tolls(network, solution, self.occupancy.free)
        tunable = self.occupancy.tunable
        leads, whole = solution.leads, solution.unit_total(solution.layer < 0) == 0
        units, counts = np.flatnonzero(leads & ~whole & (worth > 0)), np.zeros(BIDS + 1, np.int64)
        waiting, place = np.zeros(count, np.int64), np.full(count, -1)
        waiting[: len(units)], place[units] = units, np.arange(len(units))
        counts[WAITING], counts[[SERVED, BEST]] = len(units), worth[leads & whole].sum()
        value = costs.value[solution.group].astype(np.float64)
        self.state = EjectionState(
            network=network,
            rules=instance.rules,
            solution=solution,
            best=solution.copy(),
            tolls=tolls,
            scan=new_scan(network, tolls, costs.base, costs.targets, costs.to_go, tunable),
            worth=worth.astype(np.int64),
            value=np.where(
                instance.rules.has(CHAINED)[solution.group] & costs.by_member,
                solution.unit_total(value),
                value,
            ),
            raised=np.zeros(count),
            quoted=np.zeros(count, np.int64),
            waiting=waiting,
            place=place,
            changed=np.zeros(count, np.int64),
            is_changed=np.zeros(count, np.bool_),
            counts=counts,
            stock=costs.stock,
            closed=np.zeros((2, network.arcs), np.bool_),
            route=np.zeros(solution.arcs.shape[1], np.int32),
            jitter=context.rng.integers(0, costs.jitter + 1, (1, JITTERS + WINDOW), np.uint16),
            random=random_state(context.rng),
            keep_routes=keep_routes,
        )

    @property
    def waiting(self) -> int:
        return int(self.state.counts[WAITING])

    @property
    def work(self) -> int:
        return int(self.state.scan.counts[WORK])

    def bid(self, params: BiddingParams, work: float) -> None:
        """Run the auction until nothing waits, or for this much more work."""
        run_auction(self.state, params, self.work + int(work))

    def shorten(self, longest: int, work: float) -> int:
        """Trade places to cut the total length, for this much more work. Return the trades."""
        return run_ejection_chains(self.state, longest, self.work + int(work))

    def result(self) -> Solution:
        """The best solution; the latest, if that is as good."""
        state = self.state
        solution = state.solution if state.counts[SERVED] == state.counts[BEST] else state.best
        solution = self.occupancy.from_rows(solution)
        solution.drop_partial_units()
        return solution
