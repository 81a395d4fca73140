"""The kernels of the fractional routing: shifting each group's flow to its cheapest route.

Flow is counted in layers. Each group spreads its flow over a few *kept* routes, and may have some
of it *rejected*, which acts as one more route with a fixed price. For a protected group, a route
here is a working route and its backup.

A *constraint* is a resource or an odd cut (see `core/cuts.py`). The resources are numbered first.
The price of a constraint grows exponentially with its load. A resource's *folded* price adds the
prices of the cuts whose boundary it is on. Flow that is served gets a *rebate* of the price of each
cut that separates its ends.
"""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.network import Network
from rwa.solver.core.solution import RouteTable
from rwa.solver.kernels.jit import Array, inline, kernel, part
from rwa.solver.kernels.structs import struct
from rwa.solver.routing.proposals import Proposer, propose

HIGHEST_POWER = 9.0  # The exponent of a price stops here, well below that of a closed resource.
_CHEAPER = 1 - 1e-9  # A new route must cost less than this share of the best kept one.


@struct
class Flows(NamedTuple):
    network: Network
    kept: RouteTable  # an equal number of rows for each group
    amount: Array  # [group, kept route + 1] the flow on each route; the last is rejected
    worth: Array  # [group] the price above which a route is not worth taking
    load: Array  # [constraint]
    extended_price: Array  # [constraint] its price: floor + exp(rate * load + offset)
    floor: Array  # [constraint]
    rate: Array  # [constraint]
    change: Array  # [constraint] scratch: its load for each unit of flow shifted; zero between uses
    price: Array  # [resource] folded
    touched: Array  # scratch: the constraints whose load a shift changes
    touched_change: Array  # scratch: the `change` of each of those
    coupled_first: Array  # [constraint + 1] where its entries in `coupled` start
    coupled: Array  # for a cut, the resources of its boundary; for a resource, those cuts
    ends: Array  # [cut, group] how many lightpaths of a unit have exactly one end inside


@inline
def _routes_kept(flows: Flows) -> int:
    """The number of kept routes of each group. This is also the index of its rejected flow."""
    return flows.amount.shape[1] - 1


@kernel
def add_up(flows: Flows) -> None:
    """Write the load of each resource, from the flow on the kept routes."""
    kept = flows.kept
    for resource in range(len(flows.price)):
        flows.load[resource] = 0
    for row in range(len(kept.hops)):
        group, route = divmod(row, _routes_kept(flows))
        amount = flows.amount[group, route]
        if amount == 0:
            continue
        for role in range(2):
            for hop in range(kept.hops[row, role]):
                resource = flows.network.resource[kept.arcs[row, role, hop]]
                flows.load[resource] += amount


@kernel
def balance_once(
    flows: Flows,
    groups: Array,
    proposer: Proposer,
    latest: RouteTable,
    offset: float,
    longest_step: float,
) -> None:
    """Write each group's cheapest route into `latest`, and shift flow to it.

    One shift raises the exponent of a price by at most `longest_step`. If that is 0, no flow
    moves. Neighbouring groups with the same source are routed together, at the same prices.
    """
    source = proposer.rules.source
    start = 0
    while start < len(groups):
        end = start + 1
        while end < len(groups) and source[groups[end]] == source[groups[start]]:
            end += 1
        same_source = groups[start:end]
        propose(proposer, flows.price, same_source, latest)
        if longest_step != 0:
            for group in same_source:
                best, price = _keep_if_cheapest(flows, latest, group, offset)
                proposer.distance[group] = price
                _shift_to_best(flows, group, best, price, offset, longest_step)
        start = end


@inline
def _shift_to_best(
    flows: Flows, group: int, best: int, price: float, offset: float, longest_step: float
) -> None:
    """Shift a group's flow towards its best route, or reject flow if that route is too dear."""
    rejected = _routes_kept(flows)
    if flows.worth[group] < np.inf:
        resources = len(flows.price)
        for cut in range(len(flows.ends)):
            rebate = flows.ends[cut, group] * flows.extended_price[resources + cut]
            price -= rebate
    if price > flows.worth[group]:
        best = rejected
    for other in range(rejected + 1):
        if other != best and flows.amount[group, other] > 0:
            _shift(flows, group, other, best, offset, longest_step)


@inline
def _price_row(flows: Flows, routes: RouteTable, row: int) -> float:
    """The folded price of a row's working route and backup. It is infinite for an empty row."""
    total = 0.0
    for role in range(2):
        for hop in range(routes.hops[row, role]):
            total += flows.price[flows.network.resource[routes.arcs[row, role, hop]]]
    return total if routes.hops[row, 0] else np.inf


@inline
def _keep_if_cheapest(
    flows: Flows, latest: RouteTable, group: int, offset: float
) -> tuple[int, float]:
    """If a group's latest route is its cheapest, keep it in place of the one with the least flow.

    Return the cheapest kept route and its price.
    """
    kept = flows.kept
    first_row = group * _routes_kept(flows)
    best = 0
    best_price = np.inf
    emptiest = 0
    for route in range(_routes_kept(flows)):
        price = _price_row(flows, kept, first_row + route)
        if price < best_price:
            best = route
            best_price = price
        if flows.amount[group, route] <= flows.amount[group, emptiest]:
            emptiest = route
    latest_price = _price_row(flows, latest, group)
    if latest_price >= best_price * _CHEAPER:
        return best, best_price

    if flows.amount[group, emptiest] > 0:
        if emptiest == best:  # No cheaper kept route can take over its flow.
            return best, best_price
        _shift(flows, group, emptiest, best, offset, np.inf)
    row = first_row + emptiest
    for role in range(2):
        kept.hops[row, role] = latest.hops[group, role]
        for hop in range(latest.hops[group, role]):
            kept.arcs[row, role, hop] = latest.arcs[group, role, hop]
    return emptiest, latest_price


@part
def _add_change(flows: Flows, group: int, route: int, sign: float, listed: int) -> int:
    """Add to `change` the load of `sign` units of flow on a kept route, or of rejected flow.

    The constraints are appended to the first `listed` entries of `touched`, perhaps more than once.
    Return the new number of entries.
    """
    if route == _routes_kept(flows):  # Rejected flow only gives up its rebates.
        for cut in range(len(flows.ends)):
            constraint = len(flows.price) + cut
            flows.change[constraint] += sign * flows.ends[cut, group]
            flows.touched[listed] = constraint
            listed += 1
        return listed
    kept = flows.kept
    row = group * _routes_kept(flows) + route
    for role in range(2):
        for hop in range(kept.hops[row, role]):
            resource = flows.network.resource[kept.arcs[row, role, hop]]
            flows.change[resource] += sign
            flows.touched[listed] = resource
            listed += 1
            for index in range(flows.coupled_first[resource], flows.coupled_first[resource + 1]):
                constraint = flows.coupled[index]
                flows.change[constraint] += sign
                flows.touched[listed] = constraint
                listed += 1
    return listed


@part
def _shift(
    flows: Flows, group: int, old: int, new: int, offset: float, longest_step: float
) -> None:
    """Move flow from one route to another, by a Newton step on the log of their prices' ratio.

    The prices leave out what the two routes share. If `longest_step` is infinite, all of the old
    route's flow moves.
    """
    rejected = _routes_kept(flows)
    old_price = flows.worth[group] if old == rejected else 0.0
    new_price = flows.worth[group] if new == rejected else 0.0
    old_slope = 0.0  # how fast the old price falls as flow moves
    new_slope = 0.0  # how fast the new price rises
    steepest = 0.0  # how fast the exponent of any one constraint rises
    listed = _add_change(flows, group, old, -1.0, 0)
    listed = _add_change(flows, group, new, 1.0, listed)
    changed = 0
    for index in range(listed):
        constraint = flows.touched[index]
        change = flows.change[constraint]
        flows.change[constraint] = 0  # A constraint that is listed again then counts for nothing.
        price = flows.extended_price[constraint]
        slope = (price - flows.floor[constraint]) * flows.rate[constraint] * change * change
        if change < 0:
            old_price -= change * price
            old_slope += slope
        elif change > 0:
            new_price += change * price
            new_slope += slope
            steepest = max(steepest, change * flows.rate[constraint])
        if change != 0:  # The list is rewritten to hold each constraint that changes, once.
            flows.touched[changed] = constraint
            flows.touched_change[changed] = change
            changed += 1

    amount = flows.amount[group, old]
    if longest_step < np.inf:
        step = 0.0
        if old_price > new_price:
            step = np.log(old_price / new_price) / (old_slope / old_price + new_slope / new_price)
        amount = min(amount, step, longest_step / steepest)
    flows.amount[group, old] -= amount
    flows.amount[group, new] += amount
    if amount > 0:
        for index in range(changed):
            _add_load(flows, flows.touched[index], amount * flows.touched_change[index], offset)


@inline
def _add_load(flows: Flows, constraint: int, amount: float, offset: float) -> None:
    """Add to a constraint's load, and update its price and the folded prices that include it."""
    flows.load[constraint] += amount
    power = min(flows.rate[constraint] * flows.load[constraint] + offset, HIGHEST_POWER)
    before = flows.extended_price[constraint]
    after = flows.floor[constraint] + np.exp(power)
    flows.extended_price[constraint] = after
    # Each `max` keeps rounding errors from taking a folded price below the resource's own.
    if constraint < len(flows.price):
        price_of_cuts = max(flows.price[constraint] - before, 0.0)
        flows.price[constraint] = price_of_cuts + after
        return
    for index in range(flows.coupled_first[constraint], flows.coupled_first[constraint + 1]):
        resource = flows.coupled[index]
        folded = flows.price[resource] + after - before
        flows.price[resource] = max(folded, flows.extended_price[resource])
