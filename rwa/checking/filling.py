"""The cheapest way to serve all of a demand, where its lit units may take more requests."""

from collections.abc import Iterator
from typing import NamedTuple

from rwa.checking.lit_units import LitUnit
from rwa.checking.open_requests import OpenDemand
from rwa.checking.weights import Prices


class Filling(NamedTuple):
    price: int  # beyond the cost of the whole lit units as they are
    loads: tuple[tuple[LitUnit, int], ...] = ()  # of the lit units that take more requests


def cheapest_filling(prices: Prices, own: OpenDemand) -> Filling:
    """A knapsack: each lit unit takes some of the requests, and new units take the rest."""
    wanted = max(own.requests - sum(half.carries for half in own.halves) - own.spare_room, 0)
    best = {wanted: Filling(0)}  # by the requests that are left over
    for unit in (*own.wholes, *own.halves):
        offers = list(_offers(prices, unit, wanted, partner_is_lit=own.spare_room > 0))
        after: dict[int, Filling] = {}
        for left, filling in best.items():
            for load, price in offers:
                more = min(load - unit.carries, left)
                total = filling.price + price
                if left - more not in after or total < after[left - more].price:
                    filled = ((unit, unit.carries + more),) if more else ()
                    after[left - more] = Filling(total, filling.loads + filled)
        best = after
    complete = (
        Filling(filling.price + prices.requests(own.demand, left), filling.loads)
        for left, filling in best.items()
    )
    return min(complete, key=lambda filling: filling.price)


def _offers(
    prices: Prices, unit: LitUnit, wanted: int, partner_is_lit: bool
) -> Iterator[tuple[int, int]]:
    """Each load that is worth a lit unit's taking, with the least that it then pays."""
    paid = 0 if unit.is_half else prices.lit_cost(unit, unit.carries)
    for index, load in enumerate(_loads(prices, unit, wanted)):
        partner: int | None = 0
        if unit.is_half and not partner_is_lit:
            partner = prices.partner(unit, load)
        if partner is None and index > 0:
            return
        yield load, prices.lit_cost(unit, load) - paid + (partner or 0)


def _loads(prices: Prices, unit: LitUnit, wanted: int) -> Iterator[int]:
    """What the modes hold, from the first that holds its requests to the first that holds all."""
    for load in prices.loads:
        if unit.carries <= load <= unit.room:
            yield load
            if load >= unit.carries + wanted:
                return
