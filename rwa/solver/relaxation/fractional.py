"""A fractional routing of the demand, whose congestion prices the resources.

A resource's price grows exponentially with its load, and each group shifts flow from its dearer
routes to its cheapest (gradient projection, as in road traffic assignment). As the exponent is
sharpened, the prices approach the dual of the multicommodity flow program.
"""

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.flows import HIGHEST_POWER, Flows, add_up, balance_once
from rwa.solver.routing.proposals import new_proposer, new_routes

CLOSED = 1e6  # the price of a resource with no capacity


class Fractional:
    """Capacities and `own` prices are extended by the cuts. With `rejecting`, a unit of the mean
    width is dropped where its route costs more than 1.
    """

    def __init__(
        self, context: Context, rejecting: bool = False, strict: bool = True, hops: int = 0
    ) -> None:
        instance, self.params, self.rejecting = (
            context.instance,
            context.params.fractional,
            rejecting,
        )
        network, rules = instance.network, (strict and instance.flow_rules) or instance.rules
        self.network, self.rules, first = network, rules, instance.first_routes
        groups, longest, each = (
            len(rules.source),
            int(first.hops.max(initial=1)),
            self.params.routes_kept,
        )
        hops = hops or min(first.room_for_detours, max(longest, network.nodes))
        self.proposer = new_proposer(network, rules)
        self.latest, self.kept = (
            new_routes(groups, rules, hops),
            new_routes(groups * each, rules, hops),
        )
        self.kept.hops[::each], self.kept.arcs[::each, :, :longest] = (
            first.hops,
            first.arcs[:, :, :longest],
        )
        self.amount, self.count = np.zeros((groups, each + 1)), np.zeros(groups)
        mean_width = (instance.count @ rules.width + 1e-9) / (instance.count.sum() + 1e-9)
        self.worth = mean_width / rules.width if rejecting else np.full(groups, np.inf)
        self.groups = self.proposer.order[:0]
        self.use_cuts(instance.cuts)

    def use_cuts(self, cuts: Cuts) -> None:
        resources = self.network.resources
        limits, (cut, resource) = resources + len(cuts), np.nonzero(cuts.boundary)
        limit, meets = np.append(resource, resources + cut), np.append(resources + cut, resource)
        order, room = np.argsort(limit, kind="stable"), 4 * (limits + len(meets))
        load, own, floor, rate, change = np.zeros((5, limits))
        self.cuts, self.flows = (
            cuts,
            Flows(
                *(self.network, self.kept, self.amount, self.worth, load, own, floor, rate, change),
                price=np.zeros(resources),
                touched=np.zeros(room, np.int64),
                moved=np.zeros(room),
                meets_first=np.searchsorted(limit[order], np.arange(limits + 1)),
                meets=meets[order],
                ends=np.ascontiguousarray(cuts.ends(self.rules)),
            ),
        )
        self._add_up()

    @property
    def least_price(self) -> float:
        """A floor so low that no unit is rejected for the length of its route alone."""
        return self.params.least_route_price / self.network.nodes

    @property
    def routed(self) -> Array:
        """[group, kept route] the flow on it."""
        return self.amount[:, :-1]

    @property
    def extended_price(self) -> Array:
        return self.flows.extended_price

    @property
    def distance(self) -> Array:
        """[group] the folded price of its cheapest route, when it was last looked for."""
        return self.proposer.distance

    def on_resources(self, value: float) -> Array:
        """An extended vector with nothing on the cuts."""
        return np.append(np.full(self.network.resources, value), np.zeros(len(self.cuts)))

    def rebate(self, own: Array) -> Array:
        return own[self.network.resources :] @ self.flows.ends

    def set_units(self, units: Array) -> None:
        """Scale each group's flows to a new number of units."""
        amount, known, count = self.amount, self.count > 0, units * self.rules.width
        amount *= np.divide(count, self.count, out=np.zeros(len(count)), where=known)[:, None]
        amount[~known, -1 if self.rejecting else 0] = count[~known]
        self.count, order = count.astype(np.float64), self.proposer.order
        self.groups = order[count[order] > 0]
        self._add_up()

    def congestion(self, capacity: Array) -> float:
        """The highest load over capacity."""
        return float((self.flows.load[capacity > 0] / capacity[capacity > 0]).max(initial=0))

    def balance(self, capacity: Array, sharpness: float, floor: float, passes: int = 1) -> None:
        """Improve the flows. The fullest resource costs `exp(sharpness)` times an empty one."""
        flows, is_open = self.flows, capacity > 0
        flows.floor[:] = np.where(is_open, self.on_resources(floor), self.on_resources(CLOSED))
        offset = -sharpness + (np.log(self.params.full_price) if self.rejecting else 0.0)
        for _ in range(passes):
            full = 1.0 if self.rejecting else self.congestion(capacity) or 1.0
            flows.rate[:] = np.where(is_open, sharpness / full / np.maximum(capacity, 1e-9), 0)
            power = np.minimum(flows.rate * flows.load + offset, HIGHEST_POWER)
            flows.extended_price[:] = flows.floor + np.exp(power)
            flows.price[:] = self.cuts.fold(flows.extended_price)
            balance_once(
                flows, self.groups, self.proposer, self.latest, offset, self.params.longest_step
            )

    def survey(self, price: Array) -> Array:
        """[group] its cheapest route's price at fixed folded prices. Routes go into `latest`."""
        self.distance[:] = self.proposer.least[:] = 0
        flows = self.flows._replace(price=price.astype(np.float64))
        balance_once(flows, self.groups, self.proposer, self.latest, 0.0, 0.0)
        return self.distance.copy()

    def _add_up(self) -> None:
        add_up(self.flows)
        load, resources = self.flows.load, self.network.resources
        if len(self.cuts):
            crossings = self.cuts.boundary @ load[:resources]
            load[resources:] = crossings - self.flows.ends @ self.routed.sum(axis=1)


def admission(context: Context, count: Array, capacity: Array) -> Fractional:
    """A fractional routing of as many of these units as fit in the capacity."""
    routing = Fractional(context, rejecting=True)
    routing.set_units(count)
    for sharpness, passes in routing.params.admission_steps:
        for turn in range(passes):
            if turn == 0 or context.budget.running():
                routing.balance(capacity, sharpness, routing.least_price)
    return routing
