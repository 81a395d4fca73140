"""Whether the widths of the lightpaths rule out a highest slot that the weights would allow.

Take one width as a modulus. The remainder of a link's load then depends only on the lightpaths of
other widths. Slots that this remainder leaves over are wasted, and a request that crosses other
links to avoid the waste may pay more. If every choice loses more than there is to spare, no plan
fits below that slot.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from rwa.checking.weights import Prices
from rwa.model import Demand, Weight

_MOST_STATES = 1000
_MOST_WORK = 500_000  # states times requests

SlotsByLink = tuple[int, ...]  # one entry for each weighted link
Crossing = tuple[SlotsByLink, int]  # the slots that a unit takes, and the extra price of doing so


def widths_rule_out(
    prices: Prices,
    weights: Sequence[Weight],
    free_slots: Sequence[int],
    requests: Sequence[tuple[Demand, int]],
    slack: int,
) -> bool:
    """Whether the requests must waste more than `slack`, the room beyond what they need.

    `free_slots` has an entry for the link of each weight.
    """
    for modulus in sorted({demand.slots for demand, _ in requests} - {1}):
        other_widths = [(demand, count) for demand, count in requests if demand.slots % modulus]
        states = modulus ** len(weights)
        work = states * sum(count for _, count in other_widths)
        if states > _MOST_STATES or work > _MOST_WORK:
            continue
        extra_prices = _least_extra_prices(prices, weights, other_widths, modulus, slack)
        losses = (
            extra + _wasted_room(weights, free_slots, remainders, modulus)
            for remainders, extra in extra_prices.items()
        )
        if all(loss > slack for loss in losses):
            return True
    return False


def _least_extra_prices(
    prices: Prices,
    weights: Sequence[Weight],
    requests: Sequence[tuple[Demand, int]],
    modulus: int,
    slack: int,
) -> dict[SlotsByLink, int]:
    """For each set of remainders that the requests can leave, the least that they pay extra."""
    extra_prices: dict[SlotsByLink, int] = {(0,) * len(weights): 0}
    for demand, count in requests:
        crossings = list(_crossings(prices, weights, demand, slack))
        for _ in range(count):
            extra_prices = _after_one_more(extra_prices, crossings, modulus, slack)
    return extra_prices


def _wasted_room(
    weights: Sequence[Weight], free_slots: Sequence[int], remainders: SlotsByLink, modulus: int
) -> int:
    """The weight of the slots that lightpaths as wide as the modulus cannot fill."""
    wasted = 0
    for one, free, remainder in zip(weights, free_slots, remainders, strict=True):
        wasted += one.weight * ((free - remainder) % modulus)
    return wasted


def _crossings(
    prices: Prices, weights: Sequence[Weight], demand: Demand, slack: int
) -> Iterator[Crossing]:
    """Each set of weighted links that a unit might cross."""
    cheapest = prices.per_request(demand, 1)
    for added in product((0, demand.slots), repeat=len(weights)):
        by_weight = list(zip(weights, added, strict=True))
        on_crossed_links = sum(one.weight * slots for one, slots in by_weight)
        if on_crossed_links - cheapest > slack:
            continue
        avoided = [one for one, slots in by_weight if not slots]
        detour = prices.for_request_avoiding(demand, avoided)
        if detour is not None:
            yield added, max(on_crossed_links, detour, cheapest) - cheapest


def _after_one_more(
    extra_prices: dict[SlotsByLink, int], crossings: Sequence[Crossing], modulus: int, slack: int
) -> dict[SlotsByLink, int]:
    """The same table after one more unit. Entries that pay more than `slack` are dropped."""
    after: dict[SlotsByLink, int] = {}
    for loads, paid in extra_prices.items():
        for added, extra in crossings:
            by_link = zip(loads, added, strict=True)
            remainders = tuple((load + slots) % modulus for load, slots in by_link)
            if paid + extra < after.get(remainders, slack + 1):
                after[remainders] = paid + extra
    return after
