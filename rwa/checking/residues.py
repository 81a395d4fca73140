"""Whether the widths rule out a highest slot that the weights alone would allow.

Modulo a width, each weighted link's load depends only on the lightpaths of other widths. The room
that its remainder leaves over is wasted, and a request that crosses other links may pay more.
"""

from collections.abc import Iterator, Sequence
from itertools import product

from rwa.checking.weights import Prices
from rwa.model import Demand, Weight

_MOST_STATES = 1000
_MOST_WORK = 500_000  # states times requests

Remainders = tuple[int, ...]  # by weight


def rules_out(
    prices: Prices,
    weights: Sequence[Weight],
    free: Sequence[int],
    wanted: Sequence[tuple[Demand, int]],
    slack: int,
) -> bool:
    """`free` gives the slots of each weight's link, and `slack` the room beyond what is needed."""
    for modulus in sorted({demand.slots for demand, _ in wanted} - {1}):
        others, states = (
            [(d, count) for d, count in wanted if d.slots % modulus],
            modulus ** len(weights),
        )
        if states > _MOST_STATES or states * sum(count for _, count in others) > _MOST_WORK:
            continue
        loss: dict[Remainders, int] = {(0,) * len(weights): 0}
        for demand, count in others:
            ways = list(_ways(prices, weights, demand, slack))
            for _ in range(count):
                loss = _after_one_more(loss, ways, modulus, slack)
        wasted = (
            lost
            + sum(
                one.weight * ((room - load) % modulus)
                for one, room, load in zip(weights, free, loads, strict=True)
            )
            for loads, lost in loss.items()
        )
        if all(total > slack for total in wasted):
            return True
    return False


def _ways(
    prices: Prices, weights: Sequence[Weight], demand: Demand, slack: int
) -> Iterator[tuple[Remainders, int]]:
    """The slots that a unit may add to each link, and the least that it then pays extra."""
    price = prices.a_request(demand, 1)
    for added in product((0, demand.slots), repeat=len(weights)):
        least = sum(one.weight * slots for one, slots in zip(weights, added, strict=True))
        closed = [one for one, slots in zip(weights, added, strict=True) if not slots]
        if least - price <= slack and (own := prices.without(demand, closed)) is not None:
            yield added, max(least, own, price) - price


def _after_one_more(
    loss: dict[Remainders, int], ways: Sequence[tuple[Remainders, int]], modulus: int, slack: int
) -> dict[Remainders, int]:
    after: dict[Remainders, int] = {}
    for (loads, lost), (added, excess) in product(loss.items(), ways):
        state = tuple((load + slots) % modulus for load, slots in zip(loads, added, strict=True))
        if lost + excess < after.get(state, slack + 1):
            after[state] = lost + excess
    return after
