"""The kernels of the fractional routing: shifting each group's flow to its cheapest route."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct
from rwa.solver.routing.proposals import Proposer, propose

HIGHEST_POWER = 9.0  # of e in a price, so that an overload stays well below a closed resource
_CHEAPER = 1 - 1e-9  # a new route must cost less than this share of the best one


@struct
class Flows(NamedTuple):
    """Flow is counted in layers. A *limit* is a resource or a cut, as in an extended vector."""

    network: Network
    kept: RouteTable  # an equal number of rows for each group
    amount: Array  # [group, kept route + 1] the flow on each route; the last is rejected
    worth: Array  # [group] the price above which a route is not worth taking
    load: Array  # [limit]
    extended_price: Array  # [limit] its price: floor + exp(rate * load + offset)
    floor: Array  # [limit]
    rate: Array  # [limit]
    change: Array  # [limit] scratch, zero between uses
    price: Array  # [resource] folded
    touched: Array  # scratch: limits
    moved: Array  # scratch, beside `touched`
    meets_first: Array  # [limit + 1] its stretch of `meets`
    meets: Array  # the cuts that a resource leaves, and the resources that leave a cut
    ends: Array  # [cut, group]


@inline
def _kept(flows: Flows) -> int:
    """The routes of each group; as an index of `amount`, its rejected flow."""
    return flows.amount.shape[1] - 1


@kernel
def add_up(flows: Flows) -> None:
    """Set the load of each resource."""
    kept = flows.kept
    for resource in range(len(flows.price)):
        flows.load[resource] = 0
    for row in range(len(kept.hops)):
        amount = flows.amount[divmod(row, _kept(flows))]
        for role in range(2 if amount != 0 else 0):
            for hop in range(kept.hops[row, role]):
                flows.load[flows.network.resource[kept.arcs[row, role, hop]]] += amount


@kernel
def balance_once(
    flows: Flows,
    groups: Array,
    proposer: Proposer,
    latest: RouteTable,
    offset: float,
    longest_step: float,
) -> None:
    """Look for each group's cheapest route; and unless `longest_step` is 0, shift flow to it."""
    source, start, each = proposer.rules.source, 0, _kept(flows)
    while start < len(groups):
        end = start + 1
        while end < len(groups) and source[groups[end]] == source[groups[start]]:
            end += 1
        propose(proposer, flows.price, groups[start:end], latest)
        for group in groups[start : end if longest_step else start]:
            best, least = _adopt(flows, latest, group, offset)
            proposer.distance[group] = least
            for cut in range(len(flows.ends) if flows.worth[group] < np.inf else 0):
                least -= flows.ends[cut, group] * flows.extended_price[len(flows.price) + cut]
            best = each if least > flows.worth[group] else best
            for other in range(each + 1):
                if other != best and flows.amount[group, other] > 0:
                    _shift(flows, group, other, best, offset, longest_step)
        start = end


@inline
def _price_row(flows: Flows, routes: RouteTable, row: int) -> float:
    total = 0.0
    for role in range(2):
        for hop in range(routes.hops[row, role]):
            total += flows.price[flows.network.resource[routes.arcs[row, role, hop]]]
    return total if routes.hops[row, 0] else np.inf


@inline
def _adopt(flows: Flows, latest: RouteTable, group: int, offset: float) -> tuple[int, float]:
    """Keep a group's latest route, if it is the cheapest. Return the cheapest and its price."""
    kept, each, best, least, slightest = flows.kept, _kept(flows), 0, np.inf, 0
    for k in range(each):
        price = _price_row(flows, kept, group * each + k)
        if price < least:
            best, least = k, price
        if flows.amount[group, k] <= flows.amount[group, slightest]:
            slightest = k
    price = _price_row(flows, latest, group)
    if price >= least * _CHEAPER:
        return best, least
    row, amount = group * each + slightest, flows.amount[group, slightest]
    if amount > 0 and slightest != best:
        _shift(flows, group, slightest, best, offset, np.inf)
    elif amount > 0:
        return best, least
    for role in range(2):
        kept.hops[row, role] = latest.hops[group, role]
        for hop in range(latest.hops[group, role]):
            kept.arcs[row, role, hop] = latest.arcs[group, role, hop]
    return slightest, price


@part
def _touch(flows: Flows, group: int, route: int, sign: float, touched: int) -> int:
    """Add to `change` what a unit of flow on a kept route, or rejected, puts on each limit."""
    kept, row, resources = flows.kept, group * _kept(flows) + route, len(flows.price)
    for cut in range(len(flows.ends) if route == _kept(flows) else 0):
        flows.change[resources + cut] += sign * flows.ends[cut, group]  # it gives up its rebate
        flows.touched[touched], touched = resources + cut, touched + 1
    for role in range(2 if route < _kept(flows) else 0):
        for hop in range(kept.hops[row, role]):
            resource = flows.network.resource[kept.arcs[row, role, hop]]
            flows.change[resource] += sign
            flows.touched[touched], touched = resource, touched + 1
            for index in range(flows.meets_first[resource], flows.meets_first[resource + 1]):
                flows.change[flows.meets[index]] += sign
                flows.touched[touched], touched = flows.meets[index], touched + 1
    return touched


@part
def _shift(
    flows: Flows, group: int, old: int, new: int, offset: float, longest_step: float
) -> None:
    """Move flow between two routes, by a Newton step on the log of their prices' ratio.

    With no `longest_step`, move all of it.
    """
    each, count = _kept(flows), 0
    dear, cheap = (
        flows.worth[group] if old == each else 0.0,
        flows.worth[group] if new == each else 0.0,
    )
    fall = rise = steepest = 0.0
    for index in range(_touch(flows, group, new, 1.0, _touch(flows, group, old, -1.0, 0))):
        limit = flows.touched[index]
        change, flows.change[limit] = flows.change[limit], 0
        slope = (
            (flows.extended_price[limit] - flows.floor[limit]) * flows.rate[limit] * change * change
        )
        if change < 0:
            dear, fall = dear - change * flows.extended_price[limit], fall + slope
        elif change > 0:
            cheap, rise = cheap + change * flows.extended_price[limit], rise + slope
            steepest = max(steepest, change * flows.rate[limit])
        if change != 0:  # each limit is listed again, once, beside its change
            flows.touched[count], flows.moved[count], count = limit, change, count + 1
    amount = flows.amount[group, old]
    if longest_step < np.inf:
        step = np.log(dear / cheap) / (fall / dear + rise / cheap) if dear > cheap else 0.0
        amount = min(amount, step, longest_step / steepest)
    flows.amount[group, old] -= amount
    flows.amount[group, new] += amount
    for index in range(count if amount > 0 else 0):
        _load(flows, flows.touched[index], amount * flows.moved[index], offset)


@inline
def _load(flows: Flows, limit: int, amount: float, offset: float) -> None:
    flows.load[limit] += amount
    power = min(flows.rate[limit] * flows.load[limit] + offset, HIGHEST_POWER)
    before, flows.extended_price[limit] = (
        flows.extended_price[limit],
        flows.floor[limit] + np.exp(power),
    )
    if limit < len(flows.price):
        flows.price[limit] = max(flows.price[limit] - before, 0.0) + flows.extended_price[limit]
        return
    for index in range(flows.meets_first[limit], flows.meets_first[limit + 1]):
        resource = flows.meets[index]
        flows.price[resource] = max(
            flows.price[resource] + flows.extended_price[limit] - before,
            flows.extended_price[resource],
        )
