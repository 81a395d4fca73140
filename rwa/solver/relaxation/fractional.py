"""A fractional routing of the demand, whose congestion prices the resources.

A resource's price grows exponentially with its load, and each group shifts flow from its dearer
routes to its cheapest (gradient projection, as in road traffic assignment). As the exponent is
sharpened, the prices approach the dual of the multicommodity flow program.

An *extended* vector has an entry for each resource, and then one for each odd cut (see
`core/cuts.py`). A *folded* price is a resource's own plus those of the cuts whose boundary it is
on. Flow is counted in layers, so a unit brings as much flow as it is wide.
"""

import numpy as np

from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.flows import HIGHEST_POWER, Flows, add_up, balance_once
from rwa.solver.routing.proposals import new_proposer, new_routes

CLOSED = 1e6  # the price of a resource with no capacity


class Fractional:
    """The flow of each group on a few kept routes, and the prices that its load gives.

    With `rejecting`, a unit of the mean width is dropped where its route costs more than 1. With
    `strict`, routes obey the instance's `flow_rules` if it has any. `hops` is the room for each
    route; by default there is enough for any sensible detour.
    """

    def __init__(
        self, context: Context, rejecting: bool = False, strict: bool = True, hops: int = 0
    ) -> None:
        instance = context.instance
        network = instance.network
        rules = instance.flow_rules if strict and instance.flow_rules else instance.rules
        self.params = context.params.fractional
        self.rejecting = rejecting
        self.network = network
        self.rules = rules
        self.proposer = new_proposer(network, rules)

        groups = len(rules.source)
        routes_kept = self.params.routes_kept
        first = instance.first_routes
        longest = int(first.hops.max(initial=1))
        if not hops:
            hops = min(first.room_for_detours, max(longest, network.nodes))
        self.latest = new_routes(groups, rules, hops)  # the route last found for each group
        self.kept = new_routes(groups * routes_kept, rules, hops)
        self.kept.hops[::routes_kept] = first.hops
        self.kept.arcs[::routes_kept, :, :longest] = first.arcs[:, :, :longest]

        self.amount = np.zeros((groups, routes_kept + 1))  # as in `Flows`
        self.count = np.zeros(groups)  # [group] all its flow, routed or rejected
        self.groups = np.zeros(0, self.proposer.order.dtype)  # those with flow, in routing order
        if rejecting:
            mean_width = (instance.count @ rules.width + 1e-9) / (instance.count.sum() + 1e-9)
            self.worth = mean_width / rules.width
        else:
            self.worth = np.full(groups, np.inf)
        self.use_cuts(instance.cuts)

    def use_cuts(self, cuts: Cuts) -> None:
        """Price these cuts from now on. The flows stay, and prices are 0 until `balance`."""
        resources = self.network.resources
        constraints = resources + len(cuts)
        coupled_first, coupled = _couplings(cuts, resources)
        most_touched = 4 * (constraints + len(coupled))  # A shift is between two pairs of routes.
        self.cuts = cuts
        self.flows = Flows(
            network=self.network,
            kept=self.kept,
            amount=self.amount,
            worth=self.worth,
            load=np.zeros(constraints),
            extended_price=np.zeros(constraints),
            floor=np.zeros(constraints),
            rate=np.zeros(constraints),
            change=np.zeros(constraints),
            price=np.zeros(resources),
            touched=np.zeros(most_touched, np.int64),
            touched_change=np.zeros(most_touched),
            coupled_first=coupled_first,
            coupled=coupled,
            ends=np.ascontiguousarray(cuts.ends(self.rules)),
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
        """An extended vector with a value on each resource, and nothing on the cuts."""
        return np.append(np.full(self.network.resources, value), np.zeros(len(self.cuts)))

    def rebate(self, own: Array) -> Array:
        """[group] what to take off its folded price, for the cuts that separate its ends.

        `own` is an extended vector of prices that are not folded.
        """
        cut_price = own[self.network.resources :]
        return cut_price @ self.flows.ends

    def set_units(self, units: Array) -> None:
        """Scale each group's flows to a new number of units.

        A group that had no flow starts as rejected if that is allowed, or else on its first kept
        route.
        """
        count = units * self.rules.width
        had_flow = self.count > 0
        scale = np.divide(count, self.count, out=np.zeros(len(count)), where=had_flow)
        self.amount *= scale[:, None]
        starting_route = -1 if self.rejecting else 0
        self.amount[~had_flow, starting_route] = count[~had_flow]
        self.count = count.astype(np.float64)
        order = self.proposer.order
        self.groups = order[count[order] > 0]
        self._add_up()

    def congestion(self, capacity: Array) -> float:
        """The highest ratio of load to capacity. `capacity` is an extended vector."""
        is_open = capacity > 0
        return float((self.flows.load[is_open] / capacity[is_open]).max(initial=0))

    def balance(self, capacity: Array, sharpness: float, floor: float, passes: int = 1) -> None:
        """Improve the flows, in some passes over the groups. `capacity` is an extended vector.

        Above the floor, the fullest resource costs `exp(sharpness)` times as much as an empty one.
        With `rejecting`, that holds for a resource that is exactly full.
        """
        flows = self.flows
        is_open = capacity > 0
        flows.floor[:] = np.where(is_open, self.on_resources(floor), self.on_resources(CLOSED))
        log_full_price = np.log(self.params.full_price) if self.rejecting else 0.0
        offset = log_full_price - sharpness
        for _ in range(passes):
            full = 1.0  # the ratio of load to capacity that has the full price
            if not self.rejecting:
                full = self.congestion(capacity) or 1.0
            flows.rate[:] = np.where(is_open, sharpness / full / np.maximum(capacity, 1e-9), 0)
            power = np.minimum(flows.rate * flows.load + offset, HIGHEST_POWER)
            flows.extended_price[:] = flows.floor + np.exp(power)
            flows.price[:] = self.cuts.fold(flows.extended_price)
            balance_once(
                flows, self.groups, self.proposer, self.latest, offset, self.params.longest_step
            )

    def survey(self, price: Array) -> Array:
        """[group] its cheapest route's price at fixed folded prices. Routes go into `latest`."""
        self.distance[:] = 0
        self.proposer.least[:] = 0
        flows = self.flows._replace(price=price.astype(np.float64))
        balance_once(flows, self.groups, self.proposer, self.latest, offset=0.0, longest_step=0.0)
        return self.distance.copy()

    def _add_up(self) -> None:
        """Write the load of every resource and cut, from the flows."""
        add_up(self.flows)
        if len(self.cuts):
            load = self.flows.load
            resources = self.network.resources
            crossings = self.cuts.boundary @ load[:resources]
            separated = self.flows.ends @ self.routed.sum(axis=1)
            load[resources:] = crossings - separated


def _couplings(cuts: Cuts, resources: int) -> tuple[Array, Array]:
    """`Flows.coupled_first` and `Flows.coupled`, which pair each cut with its boundary."""
    cut, resource = np.nonzero(cuts.boundary)
    constraint = np.append(resource, resources + cut)
    coupled = np.append(resources + cut, resource)
    order = np.argsort(constraint, kind="stable")
    first = np.searchsorted(constraint[order], np.arange(resources + len(cuts) + 1))
    return first, coupled[order]


def admission(context: Context, count: Array, capacity: Array) -> Fractional:
    """A fractional routing of as many of these units as fit in the capacity."""
    routing = Fractional(context, rejecting=True)
    routing.set_units(count)
    for sharpness, passes in routing.params.admission_schedule:
        for turn in range(passes):
            if turn == 0 or context.budget.running():
                routing.balance(capacity, sharpness, routing.least_price)
    return routing
