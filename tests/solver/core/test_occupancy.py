"""Placing and releasing lightpaths of any width."""

import numpy as np
from contexts import context_of
from rings import demand, ring, traffic

from rwa.solver.core.occupancy import Occupancy


def test_a_lightpath_takes_its_whole_width_until_it_is_released():
    instance = context_of(ring(6, AB={"reserved": ((6, 6),)}), traffic(demand("AB", 6))).instance
    solution, layers = instance.new_solution(), np.arange(6)
    solution.width[:2] = 3, 2
    occupancy, route = Occupancy(instance, solution, layers), solution.route(0)
    occupancy.place(0, 1, route)
    assert [occupancy.fits(2, layer, route) for layer in layers] == [1, 0, 0, 0, 1, 0]
    assert (occupancy.lowest_fit(2, route), occupancy.lowest_fit(1, route)) == (0, -1)
    assert np.array_equal(occupancy.free, Occupancy(instance, solution, layers).free)
    occupancy.release(0)
    assert occupancy.lowest_fit(1, route) == 0 and not len(solution.placed)
