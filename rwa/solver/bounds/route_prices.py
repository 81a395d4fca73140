"""The least that each group's allowed routes or pairs cost at some prices."""

from functools import cached_property

import numpy as np

from rwa.solver.bounds.weighting import Weighting, whole_weights
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context
from rwa.solver.core.rules import PAIR
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.fractional import Fractional
from rwa.solver.routing.router import RouteQuery, Router

_TIE_BREAK = 0.25  # the price of all the lengths together, so that they never make a whole weight
_SAME_PRICE = 1e-9  # a pair within this of its lower bound needs no search


class RoutePrices:
    """Prices every group in one quick survey, which is exact for all but some protected pairs.

    Those pairs can then get an exact search, while the work lasts.
    """

    def __init__(self, context: Context, fractional: Fractional) -> None:
        self.instance = context.instance
        self.params = context.params.bound
        self.branches = context.params.routing.thorough_branches
        self.budget = context.budget
        self.fractional = fractional
        self.least = fractional.proposer.least  # [group] no allowed route or pair is cheaper
        self.work = self.params.exact_work * max(self.budget.effort, self.params.least_effort)

    @cached_property
    def router(self) -> Router:
        return Router.of(self.instance)

    def survey(self, price: Array) -> Array:
        """[group] the price of its route in `fractional.latest`; infinite where there is none."""
        distance = self.fractional.survey(price)
        return np.where(self.fractional.latest.hops[:, 0] > 0, distance, np.inf)

    def search_exactly(self, price: Array, distance: Array, worth: Array) -> None:
        """After a survey, improve `distance` and `least` where a pair may be under `worth`."""
        latest = self.fractional.latest
        cutoff = np.minimum(distance, worth) - _SAME_PRICE
        is_pair = self.instance.rules.has(PAIR) & (self.instance.count > 0)
        for group in np.flatnonzero(is_pair & (self.least < cutoff)).tolist():
            if self.router.work > self.work or not self.budget.running():
                break
            query = RouteQuery(group, price, cutoff=cutoff[group])
            paths = self.router.search(query, self.branches)
            self.least[group] = max(self.least[group], self.router.least)
            if paths and max(len(path.arcs) for path in paths) <= latest.arcs.shape[2]:
                distance[group] = sum(path.price for path in paths)
                for role, path in enumerate(paths):
                    latest.put(group, role, path.arcs)

    def weighting(self, cuts: Cuts, price: Array, scale: int, exact: bool) -> Weighting:
        """Whole weights of up to `scale` from extended prices, with what each member must pay."""
        network = self.instance.network
        rules = self.instance.rules
        cuts, weights = whole_weights(cuts, price, scale)
        folded = cuts.fold(weights)
        if exact and rules.has(PAIR).any():  # among equals, a short pair is the soonest found
            folded = folded + network.length_prices * (_TIE_BREAK / network.length_prices.sum())
            distance = self.survey(folded)
            self.search_exactly(folded, distance, np.floor(distance))
        else:
            self.survey(folded)
        whole = np.ceil(self.least - 2 * _TIE_BREAK)  # each path of a pair pays the tie-break
        least = np.maximum(whole - cuts.rebate(weights, rules), 0)
        return Weighting(self.instance, cuts, weights, least.astype(np.int64) * rules.width)
