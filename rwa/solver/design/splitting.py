"""Splitting a demand's requests into units: a small knapsack."""

import math
from collections.abc import Mapping


class Splits:
    """The cheapest splits of up to so many requests, given the price of a unit of each load.

    Among equally cheap ones, that with the larger units wins.
    """

    def __init__(self, prices: Mapping[int, float], requests: int) -> None:
        self.least: list[float] = [0]  # the price, by the number of requests
        self._last_load = [0]  # beside it: the load of one unit of that split, or 0 if none is
        for served in range(1, requests + 1):
            best_price = math.inf
            best_load = 0
            for load, price in prices.items():
                total = price + self.least[max(served - load, 0)]
                if total < best_price or (total == best_price and load > best_load):
                    best_price = total
                    best_load = load
            self.least.append(best_price)
            self._last_load.append(best_load)

    def units(self, requests: int) -> list[tuple[int, int]]:
        """The load of each unit of the cheapest split, and the requests that it carries."""
        units = []
        while requests > 0 and self._last_load[requests]:
            load = self._last_load[requests]
            units.append((load, min(load, requests)))
            requests -= load
        return units
