"""The cheapest way to serve all of a demand, where its lit units may take more requests."""

from collections.abc import Iterator

from rwa.checking.lit_units import LitUnit
from rwa.checking.open_requests import OpenDemand
from rwa.checking.weights import Prices


def least_price_of_demand(prices: Prices, open_demand: OpenDemand) -> int:
    """The least that the open requests pay, beyond the cost of the whole lit units as they are.

    This is a knapsack problem: each lit unit takes some requests, and new units take the rest.
    """
    in_pending = sum(unit.carries for unit in open_demand.pending)
    to_place = max(open_demand.requests - in_pending - open_demand.spare_room, 0)
    partner_may_be_lit = open_demand.spare_room > 0
    least_paid = {to_place: 0}  # by the number of requests that are left over
    for unit in (*open_demand.wholes, *open_demand.pending):
        offers = list(_offers(prices, unit, to_place, partner_may_be_lit))
        least_paid = _after_unit(least_paid, offers)
    demand = open_demand.demand
    return min(paid + prices.for_requests(demand, left) for left, paid in least_paid.items())


def _after_unit(least_paid: dict[int, int], offers: list[tuple[int, int]]) -> dict[int, int]:
    """The least that is paid for each number of requests left, once another unit takes some."""
    after: dict[int, int] = {}
    for left, paid in least_paid.items():
        for more_requests, price in offers:
            still_left = max(left - more_requests, 0)
            total = paid + price
            if still_left not in after or total < after[still_left]:
                after[still_left] = total
    return after


def _offers(
    prices: Prices, unit: LitUnit, to_place: int, partner_may_be_lit: bool
) -> Iterator[tuple[int, int]]:
    """How many more requests a lit unit could take, each with the least that it then pays."""
    already_paid = 0 if unit.is_pending else prices.for_lit_unit(unit, unit.carries)
    needs_new_partner = unit.is_half and not partner_may_be_lit
    for index, load in enumerate(_useful_loads(prices, unit, to_place)):
        partner_price = prices.for_partner(unit, load) if needs_new_partner else 0
        if partner_price is None and index > 0:
            return  # no second path can carry this many requests
        price = prices.for_lit_unit(unit, load) - already_paid + (partner_price or 0)
        yield load - unit.carries, price


def _useful_loads(prices: Prices, unit: LitUnit, to_place: int) -> Iterator[int]:
    """The capacities of the modes, from the unit's present load to the first that takes all."""
    for load in prices.loads(unit.demand):
        if unit.carries <= load <= unit.room:
            yield load
            if load >= unit.carries + to_place:
                return
