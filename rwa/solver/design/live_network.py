"""A network with units placed on it, which can be changed one unit at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rwa.solver.core.instance import Instance
from rwa.solver.core.objective import Objective
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.design.chains import ChainFinder
from rwa.solver.design.modes import ModeTable
from rwa.solver.design.units import Segment, UnitDesign
from rwa.solver.kernels.jit import Array

_Units = dict[UnitDesign, None]  # a set that keeps its order


class LiveNetwork:
    """Places, releases and moves units, and finds room for a new one, on some of the layers.

    It starts with nothing but what the instance has lit or reserved. It keeps account of the
    spectrum alone: a unit that `find_room` did not give must have been checked against its rules.
    """

    def __init__(self, requests: Instance, modes: ModeTable, layers: Array) -> None:
        self.requests = requests
        self.modes = modes
        self.waiting = requests.count.copy()  # [group] the requests that no unit carries
        self.cost = np.zeros_like(requests.count)  # [group] of its units, in steps
        no_lightpaths = requests.unrouted(np.zeros(0, np.int64), np.zeros(0, np.int64))
        self._occupancy = Occupancy(requests, no_lightpaths, layers)
        self._units: _Units = {}
        self._users: dict[int, _Units] = defaultdict(dict)  # by resource
        self.finder = ChainFinder(requests, modes, max(len(layers), 1))

    @property
    def units(self) -> list[UnitDesign]:
        """All that are placed, in the order of their placing."""
        return list(self._units)

    def units_on(self, resource: int) -> list[UnitDesign]:
        return list(self._users[resource])

    @property
    def free(self) -> Array:
        """[resource] how many more wavelengths or slots it could carry."""
        return self._occupancy.free.sum(axis=0)

    @property
    def objective(self) -> Objective:
        """The blocking and the cost."""
        return Objective(self.requests.by_level(self.waiting), int(self.cost.sum()))

    def find_room(self, group: int, size: int, branches: int) -> UnitDesign | None:
        """The unit for `size` requests that is cheapest at the finder's prices, and fits."""
        return self.finder.find(group, size, branches, self._occupancy)

    def fits(self, unit: UnitDesign) -> bool:
        return all(map(self._is_free, unit.segments))

    def lowest_free(self, segment: Segment) -> int | None:
        """The first layer, from a segment's own up, on which its route is free."""
        mode, arcs, layer = segment
        width = int(self.modes.width[mode])
        return self._occupancy.lowest_room(layer, width, int(self.modes.tuning[mode]), arcs)

    def place(self, unit: UnitDesign) -> None:
        """Place a unit, which must fit."""
        for mode, arcs, layer in unit.segments:
            self._occupancy.take(layer, self.modes.width[mode], arcs)
        self.waiting[unit.group] -= unit.carries
        self.cost[unit.group] += unit.cost
        self._units[unit] = None
        for resource in unit.resources.tolist():
            self._users[resource][unit] = None

    def release(self, unit: UnitDesign) -> None:
        del self._units[unit]
        for resource in unit.resources.tolist():
            del self._users[resource][unit]
        for mode, arcs, layer in unit.segments:
            self._occupancy.give_back(layer, self.modes.width[mode], arcs)
        self.waiting[unit.group] += unit.carries
        self.cost[unit.group] -= unit.cost

    def move(self, old: UnitDesign, new: UnitDesign) -> bool:
        """Put one unit in another's place, make before break, and return whether that was done.

        Each lightpath that changes must find its new place free while the old one is still lit.
        """
        staying = set(map(_place_of, old.segments))
        changing = [segment for segment in new.segments if _place_of(segment) not in staying]
        if not all(map(self._is_free, changing)):
            return False
        self.release(old)
        self.place(new)
        return True

    def _is_free(self, segment: Segment) -> bool:
        mode, arcs, layer = segment
        width = int(self.modes.width[mode])
        return self._occupancy.has_room(layer, width, int(self.modes.tuning[mode]), arcs)


def layers_around(
    requests: Instance, modes: ModeTable, units: Sequence[UnitDesign], spare_widths: int
) -> Array:
    """The layers that are lit or that some units use, and then spare ones.

    Each subband gives enough of those for `spare_widths` of the widest lightpaths.
    """
    layers = requests.layers
    segments = [segment for unit in units for segment in unit.segments]
    first = np.array([segment.layer for segment in segments], np.int64)
    width = np.array([modes.width[segment.mode] for segment in segments], np.int64)
    used = layers.in_use_by(first, width)
    return np.concatenate([used, layers.spare(used, spare_widths * requests.widest)])


def _place_of(segment: Segment) -> tuple[int, int, tuple[int, ...]]:
    return segment.mode, segment.layer, tuple(segment.arcs.tolist())
