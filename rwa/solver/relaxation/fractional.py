"""A fractional routing of the demand, whose congestion prices the resources.

A resource's price grows exponentially with its load, and each group shifts flow from its dearer
routes to its cheapest (gradient projection, as in road traffic assignment). As the exponent is
sharpened, the prices approach the dual of the multicommodity flow program.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.network import Network
from rwa.solver.core.rules import Rules
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array, inline, kernel
from rwa.solver.kernels.structs import struct
from rwa.solver.routing.proposals import Proposer, new_proposer, new_routes, propose

CLOSED = 1e6  # the price of a resource with no capacity
_HIGHEST_POWER = 9.0  # of e in a price, so that an overload stays well below CLOSED
_CHEAPER = 1 - 1e-9  # a new route must cost less than this share of the best one


@struct
class Flows(NamedTuple):
    network: Network
    rules: Rules
    kept: RouteTable  # an equal number of rows for each group
    amount: Array  # [group, kept route + 1] the flow on each route; the last is rejected
    load: Array  # [resource]
    price: Array  # [resource] floor + exp(rate * load + offset)
    floor: Array  # [resource]
    rate: Array  # [resource]
    change: Array  # [resource] scratch, zero between uses


class Pass(NamedTuple):
    offset: float  # of the exponent in each price
    reject: float  # the price above which a route is not worth taking
    longest_step: float


class Fractional:
    """With `rejecting`, a unit is dropped where its route costs more than 1."""

    def __init__(self, context: Context, rejecting: bool = False, relaxed: bool = False) -> None:
        instance, self.params, self.rejecting = (
            context.instance,
            context.params.fractional,
            rejecting,
        )
        network, rules = instance.network, instance.relaxed if relaxed else instance.rules
        self.network, self.rules, first = network, rules, instance.first_routes
        groups, longest, each = (
            len(rules.source),
            int(first.hops.max(initial=1)),
            self.params.routes_kept,
        )
        hops = min(first.room_for_detours, max(longest, network.nodes))
        self.proposer = new_proposer(network, rules, strict=not relaxed)
        self.latest, kept = new_routes(groups, rules, hops), new_routes(groups * each, rules, hops)
        kept.hops[::each], kept.arcs[::each, :, :longest] = first.hops, first.arcs[:, :, :longest]
        self.flows = Flows(
            network, rules, kept, np.zeros((groups, each + 1)), *np.zeros((5, network.resources))
        )
        self.count, self.groups = np.zeros(groups), self.proposer.order[:0]

    @property
    def least_price(self) -> float:
        """A floor so low that no unit is rejected for the length of its route alone."""
        return self.params.least_route_price / self.network.nodes

    @property
    def routed(self) -> Array:
        """[group, kept route] the flow on it."""
        return self.flows.amount[:, :-1]

    @property
    def price(self) -> Array:
        return self.flows.price

    @property
    def distance(self) -> Array:
        """[group] the price of its cheapest route, when it was last looked for."""
        return self.proposer.distance

    def carry(self, count: Array) -> None:
        """Scale each group's flows to a new number of units."""
        amount, known = self.flows.amount, self.count > 0
        amount *= np.divide(count, self.count, out=np.zeros(len(count)), where=known)[:, None]
        amount[~known, -1 if self.rejecting else 0] = count[~known]
        self.count, order = count.astype(np.float64), self.proposer.order
        self.groups = order[count[order] > 0]
        _add_up(self.flows)

    def congestion(self, capacity: Array) -> float:
        """The highest load over capacity."""
        return float((self.flows.load[capacity > 0] / capacity[capacity > 0]).max(initial=0))

    def balance(self, capacity: Array, sharpness: float, floor: float, passes: int = 1) -> None:
        """Improve the flows. The fullest resource costs `exp(sharpness)` times an empty one."""
        flows, is_open = self.flows, capacity > 0
        flows.floor[:] = np.where(is_open, floor, CLOSED)
        offset = -sharpness + (np.log(self.params.full_price) if self.rejecting else 0.0)
        for _ in range(passes):
            full = 1.0 if self.rejecting else self.congestion(capacity) or 1.0
            flows.rate[:] = np.where(is_open, sharpness / full / np.maximum(capacity, 1e-9), 0)
            flows.price[:] = flows.floor + np.exp(
                np.minimum(flows.rate * flows.load + offset, _HIGHEST_POWER)
            )
            _balance(
                flows,
                self.groups,
                self.proposer,
                self.latest,
                Pass(offset, 1.0 if self.rejecting else np.inf, self.params.longest_step),
            )

    def survey(self, price: Array) -> Array:
        """[group] its least price, at fixed resource prices. The routes go into `latest`."""
        self.distance[:] = 0
        propose(self.proposer, price, self.groups, self.latest)
        return self.distance.copy()


def admission(context: Context, count: Array, capacity: Array) -> Fractional:
    """A fractional routing of as many of these units as fit in the capacity."""
    routing = Fractional(context, rejecting=True)
    routing.carry(count)
    for sharpness, passes in routing.params.admission_steps:
        for turn in range(passes):
            if turn == 0 or context.budget.running():
                routing.balance(capacity, sharpness, routing.least_price)
    return routing


@inline
def _kept(flows: Flows) -> int:
    """The routes of each group; as an index of `amount`, its rejected flow."""
    return flows.amount.shape[1] - 1


@kernel
def _add_up(flows: Flows) -> None:
    network = flows.network
    for resource in range(len(flows.load)):
        flows.load[resource] = 0
    for row in range(len(flows.kept.hops)):
        _spread(network, flows.kept, row, flows.load, flows.amount[divmod(row, _kept(flows))])


@inline
def _spread(network: Network, routes: RouteTable, row: int, totals: Array, amount: float) -> None:
    """Add an amount to each resource of a row's routes. Row -1 has none."""
    for role in range(2 if row >= 0 and amount != 0 else 0):
        for hop in range(routes.hops[row, role]):
            totals[network.resource[routes.arcs[row, role, hop]]] += amount


@inline
def _price_row(network: Network, routes: RouteTable, row: int, price: Array) -> float:
    total = 0.0
    for role in range(2):
        for hop in range(routes.hops[row, role]):
            total += price[network.resource[routes.arcs[row, role, hop]]]
    return total if routes.hops[row, 0] else np.inf


@kernel
def _balance(
    flows: Flows, groups: Array, proposer: Proposer, latest: RouteTable, terms: Pass
) -> None:
    rules = flows.rules
    start, each = 0, _kept(flows)
    while start < len(groups):
        end = start + 1
        while end < len(groups) and rules.source[groups[end]] == rules.source[groups[start]]:
            end += 1
        propose(proposer, flows.price, groups[start:end], latest)
        for group in groups[start:end]:
            best, least = _adopt(flows, latest, group, terms)
            proposer.distance[group] = least
            best = each if least > terms.reject else best
            for other in range(each + 1):
                if other != best and flows.amount[group, other] > 0:
                    _shift(flows, group, other, best, terms, False)
        start = end


@inline
def _adopt(flows: Flows, latest: RouteTable, group: int, terms: Pass) -> tuple[int, float]:
    """Keep a group's latest route, if it is the cheapest. Return the cheapest and its price."""
    network = flows.network
    kept, each, best, least, slightest = flows.kept, _kept(flows), 0, np.inf, 0
    for k in range(each):
        price = _price_row(network, kept, group * each + k, flows.price)
        if price < least:
            best, least = k, price
        if flows.amount[group, k] <= flows.amount[group, slightest]:
            slightest = k
    price = _price_row(network, latest, group, flows.price)
    if price >= least * _CHEAPER:
        return best, least
    row, amount = group * each + slightest, flows.amount[group, slightest]
    if amount > 0 and slightest != best:
        _shift(flows, group, slightest, best, terms, True)
    elif amount > 0:
        return best, least
    for role in range(2):
        kept.hops[row, role] = latest.hops[group, role]
        for hop in range(latest.hops[group, role]):
            kept.arcs[row, role, hop] = latest.arcs[group, role, hop]
    return slightest, price


@kernel
def _shift(flows: Flows, group: int, old: int, new: int, terms: Pass, everything: bool) -> None:
    """Move flow between two routes, by a Newton step on the log of their prices' ratio."""
    network = flows.network
    kept, each, change = flows.kept, _kept(flows), flows.change
    rows = group * each + old if old < each else -1, group * each + new if new < each else -1
    _spread(network, kept, rows[0], change, -1.0)
    _spread(network, kept, rows[1], change, 1.0)
    dear, cheap = 1.0 * (old == each), 1.0 * (new == each)
    fall = rise = steepest = 0.0
    for row in rows:
        for role in range(2 if row >= 0 else 0):
            for hop in range(kept.hops[row, role]):
                resource = network.resource[kept.arcs[row, role, hop]]
                slope = (flows.price[resource] - flows.floor[resource]) * flows.rate[resource]
                if change[resource] < 0:
                    dear, fall = dear + flows.price[resource], fall + slope
                elif change[resource] > 0:
                    cheap, rise = cheap + flows.price[resource], rise + slope
                    steepest = max(steepest, flows.rate[resource])
    amount = flows.amount[group, old]
    if not everything:
        step = np.log(dear / cheap) / (fall / dear + rise / cheap) if dear > cheap else 0.0
        amount = min(amount, step, terms.longest_step / steepest)
    flows.amount[group, old] -= amount
    flows.amount[group, new] += amount
    for row in rows:
        for role in range(2 if row >= 0 else 0):
            for hop in range(kept.hops[row, role]):
                resource = network.resource[kept.arcs[row, role, hop]]
                if change[resource] != 0 and amount > 0:
                    flows.load[resource] += amount * change[resource]
                    power = min(
                        flows.rate[resource] * flows.load[resource] + terms.offset, _HIGHEST_POWER
                    )
                    flows.price[resource] = flows.floor[resource] + np.exp(power)
                change[resource] = 0
