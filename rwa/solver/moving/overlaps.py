"""Finding, among many locations, those that share spectrum with a given one."""

from collections.abc import Sequence

import numpy as np

from rwa.solver.kernels.jit import Array
from rwa.solver.moving.lanes import Location
from rwa.solver.moving.problem import MovingProblem


class Overlaps:
    """Each entry is a lightpath at some location."""

    def __init__(self, problem: MovingProblem, entries: Sequence[tuple[int, Location]]) -> None:
        self._problem = problem
        self._first = np.array([location.layer for _, location in entries], np.int64)
        self._end = self._first + problem.width[[lightpath for lightpath, _ in entries]]
        self._takes = np.zeros((problem.lanes.network.resources, len(entries)), np.bool_)
        for entry, (_, location) in enumerate(entries):
            self._takes[problem.lanes.resources_of(location), entry] = True

    def with_location(self, lightpath: int, location: Location) -> Array:
        """The entries that overlap a lightpath at this location, rising."""
        end = location.layer + self._problem.width[lightpath]
        shares_layer = (self._first < end) & (location.layer < self._end)
        shares_resource = self._takes[self._problem.lanes.resources_of(location)].any(axis=0)
        return np.flatnonzero(shares_layer & shares_resource)
