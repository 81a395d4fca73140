"""Placing and releasing lightpaths of any width."""

import numpy as np
import pytest
from contexts import context_of
from rings import demand, ring, traffic

from rwa.errors import RwaError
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


def one_placed(layer, width):
    instance = context_of(ring(6), traffic(demand("AB", 6))).instance
    solution = instance.new_solution()
    solution.layer[0] = layer
    solution.width[:2] = width
    return instance, solution


@pytest.mark.parametrize("layer", [2, 3], ids=["partly", "wholly"])
def test_rows_that_leave_out_a_placed_lightpath_are_refused(layer):
    instance, solution = one_placed(layer, width=2)
    with pytest.raises(RwaError, match="outside the spectrum"):
        Occupancy(instance, solution, np.arange(3))


@pytest.mark.parametrize("layer", [2, 3, 5])
def test_no_answer_is_given_for_layers_off_the_rows(layer):
    instance, solution = one_placed(0, width=2)
    occupancy = Occupancy(instance, solution, np.array([0, 1, 2, 4, 5]))
    with pytest.raises(RwaError, match="outside the spectrum"):
        occupancy.fits(1, layer, solution.route(1))


def test_spectrum_cannot_be_taken_twice():
    instance, solution = one_placed(0, width=2)
    occupancy = Occupancy(instance, solution, np.arange(6))
    with pytest.raises(RwaError, match="not free"):
        occupancy.place(1, 1, solution.route(1))
    solution.layer[1] = 1
    with pytest.raises(RwaError, match="not free"):
        Occupancy(instance, solution, np.arange(6))
