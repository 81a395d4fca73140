"""Splitting a demand's requests into units: a small knapsack."""

import math
from collections.abc import Mapping


class Splits:
    """The cheapest splits of up to so many requests, given the price of a unit of each load."""

    def __init__(self, prices: Mapping[int, float], requests: int) -> None:
        self.least: list[float] = [0]  # by the number of requests
        self._first = [0]  # beside it: the load of one of its units
        for served in range(1, requests + 1):
            offers = (
                (price + self.least[max(served - load, 0)], -load) for load, price in prices.items()
            )
            price, load = min(offers, default=(math.inf, 0))
            self.least.append(price)
            self._first.append(-load)

    def units(self, requests: int) -> list[tuple[int, int]]:
        """The load of each unit, and the requests that it carries."""
        units = []
        while requests > 0 and (load := self._first[requests]):
            units.append((load, min(load, requests)))
            requests -= load
        return units
