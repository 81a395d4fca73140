"""The network on which lightpaths move, and the way between its numbers and their names.

A *lane* is a link; or one of its fibres, where a lightpath must keep to one over all of its slots.
Layers are in their natural order here, so layer 0 is wavelength or slot 1.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Lightpath, Topology
from rwa.model.plan import Position
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.numbering import Numbering

UNNAMED = 0  # in place of a fibre


class Location(NamedTuple):
    """A `Position` in numbers."""

    layer: int  # or UNPLACED, for a new lightpath that has only a route so far
    arcs: tuple[int, ...]


def location_in(solution: Solution, lightpath: int) -> Location:
    return Location(int(solution.layer[lightpath]), tuple(solution.route(lightpath).tolist()))


class Lanes:
    def __init__(self, topology: Topology, duplex: bool) -> None:
        self.links = Numbering(topology, duplex)
        has_fibres = any(link.fibres > 1 for link in topology.links)
        self._names_fibres = has_fibres and topology.grid == "flexible"
        self._link_and_fibre: dict[str, tuple[str, int]] = {}  # by the id of a lane
        lanes = []
        for link in topology.links:
            for fibre in range(1, link.fibres + 1) if self._names_fibres else [UNNAMED]:
                fibres = 1 if self._names_fibres else link.fibres
                lanes.append(replace(link, id=_lane_id(link.id, fibre), fibres=fibres))
                self._link_and_fibre[lanes[-1].id] = link.id, fibre
        # On the flexible grid the solver takes the layers in their natural order.
        self.numbering = Numbering(replace(topology, links=tuple(lanes), grid="flexible"), duplex)
        self.network = self.numbering.network
        link_numbers = [self.links.link[name] for name, _ in self._link_and_fibre.values()]
        self.link_of_lane = np.array(link_numbers, np.int64)
        self.link_of_arc = self.link_of_lane[self.network.link]

    def lanes_of(self, lightpath: Lightpath) -> tuple[str, ...]:
        """A lightpath that names no fibres is taken to be on the first."""
        fibres = [UNNAMED] * len(lightpath.links)
        if self._names_fibres:
            fibres = list(lightpath.fibres) or [1] * len(lightpath.links)
        return tuple(map(_lane_id, lightpath.links, fibres))

    def location_of(self, lightpath: Lightpath) -> Location:
        arcs = self.numbering.arcs_of(replace(lightpath, links=self.lanes_of(lightpath)))
        return Location(lightpath.wavelength - 1, tuple(arcs.tolist()))

    def position_of(self, location: Location) -> Position:
        path, lanes = self.numbering.names_of(np.array(location.arcs))
        links, fibres = zip(*map(self._link_and_fibre.__getitem__, lanes), strict=True)
        return Position(location.layer + 1, path, links, fibres if self._names_fibres else ())

    def links_of(self, location: Location) -> Array:
        return self.link_of_arc[list(location.arcs)]

    def resources_of(self, location: Location) -> Array:
        return self.network.resource[list(location.arcs)]


def _lane_id(link: str, fibre: int) -> str:
    return f"{fibre}/{link}"
