"""Splitting a demand's requests into units: a small knapsack.

The *size* of a unit is the most requests that it can carry.
"""

import math
from collections.abc import Mapping


class Splits:
    """The cheapest splits of up to so many requests, given the price of a unit of each size.

    Among equally cheap ones, that with the larger units wins.
    """

    def __init__(self, prices: Mapping[int, float], requests: int) -> None:
        self.least: list[float] = [0]  # the price, by the number of requests
        self._last_size = [0]  # beside it: the size of one unit of that split, or 0 if none is
        for served in range(1, requests + 1):
            best_price = math.inf
            best_size = 0
            for size, price in prices.items():
                total = price + self.least[max(served - size, 0)]
                if total < best_price or (total == best_price and size > best_size):
                    best_price = total
                    best_size = size
            self.least.append(best_price)
            self._last_size.append(best_size)

    def units(self, requests: int) -> list[tuple[int, int]]:
        """The size of each unit of the cheapest split, and the requests that it carries."""
        units = []
        while requests > 0 and self._last_size[requests]:
            size = self._last_size[requests]
            units.append((size, min(size, requests)))
            requests -= size
        return units
