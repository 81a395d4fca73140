"""A `LiveNetwork` that carries out moves, keeps their list, and can take them back."""

from typing import NamedTuple

import numpy as np

from rwa.errors import RwaError
from rwa.solver.design.live_network import LiveNetwork
from rwa.solver.design.units import Segment, UnitDesign, new_unit
from rwa.solver.moving.lanes import Location
from rwa.solver.moving.problem import MovingProblem


class NumberedMove(NamedTuple):
    lightpath: int
    old: Location
    new: Location

    @property
    def reroutes(self) -> bool:
        return self.old.arcs != self.new.arcs


class MovingNetwork:
    """It holds the lit lightpaths alone. New ones are lit only after the last move."""

    def __init__(self, problem: MovingProblem) -> None:
        self.problem = problem
        self.locations = list(problem.first_locations)
        self.moves: list[NumberedMove] = []
        layers = np.arange(len(problem.untied.layers))
        self._live = LiveNetwork(problem.untied, problem.modes, layers)
        self._units: dict[int, UnitDesign] = {}
        for lightpath in np.flatnonzero(problem.is_lit).tolist():
            self._units[lightpath] = self._unit(lightpath, self.locations[lightpath])
            self._live.place(self._units[lightpath])
        first_layers = [location.layer for location in self.locations[: problem.count]]
        self.tops = np.where(problem.is_lit, first_layers + problem.width, 0)  # [lightpath]

    @property
    def highest(self) -> int:
        """The highest wavelength or slot of the listed lit lightpaths."""
        return max(int(self.tops.max(initial=0)), self.problem.floor)

    def try_move(self, lightpath: int, location: Location) -> bool:
        """Make a move, unless the location is taken or its route breaks a tie."""
        move = NumberedMove(lightpath, self.locations[lightpath], location)
        if move.reroutes and not self.problem.keeps_ties(lightpath, location, self.locations):
            return False
        unit = self._unit(lightpath, location)
        if move.old == move.new or not self._live.move(self._units[lightpath], unit):
            return False
        self.moves.append(move)
        self._note(lightpath, location, unit)
        return True

    def move(self, lightpath: int, location: Location) -> None:
        if not self.try_move(lightpath, location):
            raise RwaError(
                "a lightpath was moved to a place that is not free; this is a bug in rwa"
            )

    def go_back_to(self, moves: int) -> None:
        """Take back all but the first so many moves."""
        while len(self.moves) > moves:
            lightpath, old, _ = self.moves.pop()
            unit = self._unit(lightpath, old)
            self._live.release(self._units[lightpath])
            self._live.place(unit)
            self._note(lightpath, old, unit)

    def carry_out(self, moves: list[NumberedMove]) -> None:
        """Make these the only moves."""
        self.go_back_to(0)
        for move in moves:
            self.move(move.lightpath, move.new)

    def free_location_from(self, lightpath: int, layer: int) -> Location | None:
        """The lowest one on the lightpath's own route, from a layer up."""
        [segment] = self._units[lightpath].segments
        lowest = self._live.lowest_free(segment._replace(layer=layer))
        return None if lowest is None else self.locations[lightpath]._replace(layer=lowest)

    def any_free_location(self, lightpath: int, rng: np.random.Generator) -> Location | None:
        """One on a random short route that keeps the lightpath's own rules."""
        self._live.finder.set_prices(1 + rng.random(self.problem.lanes.network.resources))
        unit = self._live.find_room(lightpath, size=1, branches=1)
        if unit is None:
            return None
        [segment] = unit.segments
        return Location(segment.layer, tuple(segment.arcs.tolist()))

    def _note(self, lightpath: int, location: Location, unit: UnitDesign) -> None:
        self._units[lightpath] = unit
        self.locations[lightpath] = location
        self.tops[lightpath] = location.layer + self.problem.width[lightpath]

    def _unit(self, lightpath: int, location: Location) -> UnitDesign:
        problem = self.problem
        arcs = np.array(location.arcs, np.int32)
        segment = Segment(int(problem.kind[lightpath]), arcs, location.layer)
        return new_unit(problem.untied, problem.modes, lightpath, 1, ((segment,),))
