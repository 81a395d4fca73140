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

_TILT = 0.25  # all the lengths together, so that they never add up to a whole weight


class RoutePrices:
    """A survey settles all but some pairs. Those get an exact search, while the work lasts."""

    def __init__(self, context: Context, fractional: Fractional) -> None:
        self.instance, self.params, self.budget = (
            context.instance,
            context.params.bound,
            context.budget,
        )
        self.fractional, self.least = fractional, fractional.proposer.least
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
        latest, cutoff = self.fractional.latest, np.minimum(distance, worth)
        unsettled = (
            self.instance.rules.has(PAIR)
            & (self.instance.count > 0)
            & (self.least < cutoff - self.params.settled)
        )
        for group in np.flatnonzero(unsettled).tolist():
            if self.router.work > self.work or not self.budget.running():
                break
            query = RouteQuery(group, price, cutoff=cutoff[group] - self.params.settled)
            paths = self.router.search(query, self.params.exact_branches)
            self.least[group] = max(self.least[group], self.router.least)
            if paths and max(len(path.arcs) for path in paths) <= latest.arcs.shape[2]:
                distance[group] = sum(path.price for path in paths)
                for role, path in enumerate(paths):
                    latest.hops[group, role], latest.arcs[group, role, : len(path.arcs)] = (
                        len(path.arcs),
                        path.arcs,
                    )

    def weighting(self, cuts: Cuts, price: Array, scale: int, exact: bool) -> Weighting:
        cuts, weights = whole_weights(cuts, price, scale)
        folded, rules, network = cuts.fold(weights), self.instance.rules, self.instance.network
        if exact and rules.has(PAIR).any():  # among equals, a short pair is the soonest found
            folded = folded + network.length_prices * (_TILT / network.length_prices.sum())
            distance = self.survey(folded)
            self.search_exactly(folded, distance, np.floor(distance))
        else:
            self.survey(folded)
        least = np.maximum(np.ceil(self.least - 2 * _TILT) - cuts.rebate(weights, rules), 0)
        return Weighting(self.instance, cuts, weights, least.astype(np.int64) * rules.width)
