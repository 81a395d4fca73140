"""The knapsack that splits requests into units, against every multiset of units."""

import math
import random
from itertools import combinations_with_replacement

import pytest

from rwa.solver.design.splitting import Splits


@pytest.mark.parametrize("seed", range(20))
def test_the_split_is_the_cheapest_of_all(seed):
    pick = random.Random(seed)
    prices = {load: pick.randint(1, 9) for load in pick.sample(range(1, 6), pick.randint(1, 3))}
    splits = Splits(prices, 8)
    for requests in range(9):
        sets = (s for n in range(9) for s in combinations_with_replacement(prices, n))
        least = min(sum(map(prices.get, loads)) for loads in sets if sum(loads) >= requests)
        units = splits.units(requests)
        assert splits.least[requests] == least == sum(prices[load] for load, _ in units)
        assert sum(carries for _, carries in units) == requests
        assert all(carries <= load for load, carries in units)


def test_the_larger_unit_wins_a_tie():
    assert Splits({1: 1, 2: 2}, 2).units(2) == [(2, 2)]


def test_with_no_unit_there_is_no_split():
    splits = Splits({}, 2)
    assert (splits.least[2], splits.units(2)) == (math.inf, [])
