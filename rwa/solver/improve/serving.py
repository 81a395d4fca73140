"""Serving more units where capacity is short, by auctions of three kinds.

- *Packing* tries to fit every unit at once. It is used only if the bounds allow that.
- *Swapping* values all units alike, so cheap ones replace dear ones. It decides which are served.
- *Inserting* adds one unit and keeps the rest. It values each unit by the room that it needs,
  so that long paths displace short ones, which fit into the gaps.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.construct.top_up import by_priority, top_up
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch, new_costs
from rwa.solver.improve.packing import capacity_of, packing_costs, run_bids, unit_values
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams
from rwa.solver.relaxation.fractional import admission

_SET_UP_WORK = 100_000  # that each inserting auction takes besides its bids


def serve_more(
    context: Context, solution: Solution, bounds: Bounds, auction: AuctionParams, work: float
) -> Solution:
    """Serve more of each priority, from the highest. Those with blocked units share the work."""
    instance = context.instance
    blocked_groups = solution.group[solution.layer < 0]
    blocked_priorities = len(np.unique(instance.priority[blocked_groups]))

    def serve(context: Context, trial: Solution, priority: int) -> Solution:
        if not (context.budget.running() and bounds.could_serve_more(trial, priority)):
            return trial
        auctions = _PriorityAuctions(context, trial, priority, bounds, auction)
        return auctions.serve(trial, work / blocked_priorities)

    served = by_priority(context, solution, serve, keep_equal=len(instance.priorities) == 1)
    return top_up(context, served)


class _AdmissionCosts(NamedTuple):
    """Costs at the prices of a fractional routing that serves as many units as fit."""

    swapping: EjectionCosts
    inserting: EjectionCosts
    room: Array  # [group] the price of the spectrum that its cheapest route takes


class _PriorityAuctions:
    """The auctions for more units of one priority, which lose none of a higher priority."""

    def __init__(
        self,
        context: Context,
        solution: Solution,
        priority: int,
        bounds: Bounds,
        auction: AuctionParams,
    ) -> None:
        instance = context.instance
        self.context = context
        self.params = context.params.refinement
        self.auction = auction
        self.is_higher = instance.priority > priority  # [group]
        is_current = instance.priority == priority  # [group]
        higher_count = np.where(self.is_higher, instance.served(solution), 0)
        self.count = np.where(is_current, instance.count, higher_count)  # [group] members wanted
        self.layers = self._layers_on_offer(solution)
        self.most = bounds.most(self.count)  # no more of those members than this can be served
        carries = instance.carries(solution)
        must_stay = self.is_higher[solution.group] & (solution.layer >= 0)
        current_worth = np.where(is_current[solution.group], carries, 0)
        self.worth = np.where(must_stay, carries.sum() + 1, current_worth)  # [lightpath]

    def serve(self, solution: Solution, work: float) -> Solution:
        """Try packing, and then take turns at swapping and inserting."""
        params = self.params
        if self.most == self.count.sum():
            solution = self._pack(solution, work * params.packing_share)
        if not self._may_serve_more(solution):
            return solution
        costs = self._admission_costs()
        swapping_work = params.swapping_share * work / params.turns
        for _ in range(params.turns):
            solution = self._swap(solution, costs, swapping_work)
            work_left = work / params.turns - swapping_work
            while work_left > 0 and self._may_serve_more(solution):
                solution, spent = self._insert(solution, costs, work_left)
                work_left = work_left - spent - _SET_UP_WORK
            if work_left > 0:  # the bound is met, or the time is up
                break
        return solution

    def _layers_on_offer(self, solution: Solution) -> Array:
        """The layers in use, and some spare ones for the blocked lightpaths."""
        instance = self.context.instance
        used = instance.layers.in_use(solution)
        blocked = int((solution.layer < 0).sum())
        spare = min(blocked, self.params.spare_layers) * instance.widest
        return np.union1d(used, instance.layers.spare(used, spare))

    def _may_serve_more(self, solution: Solution) -> bool:
        """Whether the bound and the time leave room for another try."""
        served = self.context.instance.served(solution).sum()
        return served < self.most and self.context.budget.running()

    def _admission_costs(self) -> _AdmissionCosts:
        instance = self.context.instance
        params = self.params
        routing = admission(self.context, self.count, capacity_of(self.context, self.layers))
        price = np.minimum(routing.extended_price, 1.0) * params.marginal_route
        folded = routing.cuts.fold(price)
        rebate = routing.rebate(price)
        distance = routing.survey(folded)
        value = rebate + params.swapping_value * np.where(
            self.is_higher, params.higher_priority, 1.0
        )
        swapping = new_costs(instance, folded, value, routing.kept, self.auction.jitter)
        return _AdmissionCosts(
            swapping=swapping,
            inserting=swapping._replace(value=unit_values(self.auction, distance, rebate)),
            room=(distance - rebate) * instance.rules.width,
        )

    def _pack(self, solution: Solution, work: float) -> Solution:
        costs = packing_costs(self.context, self.auction, self.count, self.layers)
        search = EjectionSearch(self.context, solution, self.layers, self.worth, costs)
        run_bids(self.context, search, self.auction, work)
        return search.result()

    def _swap(self, solution: Solution, costs: _AdmissionCosts, work: float) -> Solution:
        search = EjectionSearch(self.context, solution, self.layers, self.worth, costs.swapping)
        run_bids(self.context, search, self.auction, work, fixed=self.params.swapping)
        return search.result()

    def _insert(
        self, solution: Solution, costs: _AdmissionCosts, work: float
    ) -> tuple[Solution, int]:
        """Try to add the waiting unit that needs least room. Also return the work done."""
        waiting = np.flatnonzero((solution.layer < 0) & solution.leads & (self.worth > 0))
        chosen = waiting[np.argsort(costs.room[solution.group[waiting]])[:1]]
        is_wanted = solution.layer >= 0
        is_wanted[chosen] = True
        worth = np.where(is_wanted, self.worth, 0)
        search = EjectionSearch(self.context, solution, self.layers, worth, costs.inserting)
        run_bids(self.context, search, self.auction, work)
        return search.result(), search.work
