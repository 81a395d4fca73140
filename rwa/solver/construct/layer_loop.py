"""The layer loop: fill one wavelength, remove what it served, and go on to the next."""

from collections.abc import Iterator

import numpy as np

from rwa.solver.construct.layer_builder import LayerBuilder, LayerTally
from rwa.solver.construct.placing import new_backlog
from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array

Tallies = dict[int, LayerTally]  # by layer


class LayerLoop:
    """Opens the layers in turn for a caller that fills them, around what is placed already."""

    def __init__(self, context: Context, solution: Solution, waiting: Array) -> None:
        self.budget, self.layers = context.budget, context.instance.layers
        self.backlog = new_backlog(solution, waiting)
        self.builder = LayerBuilder(context, solution, self.backlog)
        self.tallies: Tallies = {}
        self.begun = int(solution.layer.max(initial=-1)) + 1
        self.room = Occupancy(context.instance, solution, np.arange(self.begun)).free

    def __iter__(self) -> Iterator[int]:
        layers, total, layer = self.layers, len(self.backlog.lightpaths), 0
        while layer < len(layers) and (left := int(self.backlog.waiting.sum())):
            self.budget.progress("layers", total - left, total, f"wavelength {layer + 1}")
            self.builder.open(layer, self.room[layer] if layer < self.begun else layers.free(layer))
            yield layer
            tally = self.tallies[layer] = self.builder.tally
            if not tally.placed and layer >= self.begun:  # the rest of its run is no more use
                layer = int(np.flatnonzero(layers.run == layers.run[layer])[-1])
            layer += 1

    def capacity(self, layer: int, horizon: int) -> Array:
        """[resource] the room from the open layer up to the horizon."""
        later = self.layers.capacity(max(layer + 1, self.begun), horizon)
        return self.builder.free + self.room[layer + 1 : horizon].sum(axis=0) + later
