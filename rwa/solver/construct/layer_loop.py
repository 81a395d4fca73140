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
        self.budget, self.layers, self.cuts = (
            context.budget,
            context.instance.layers,
            context.instance.cuts,
        )
        self.backlog = new_backlog(solution, waiting)
        self.builder = LayerBuilder(context, solution, self.backlog)
        self.tallies: Tallies = {}
        self.begun = int((solution.layer + solution.width)[solution.placed].max(initial=0))
        self.room = Occupancy(context.instance, solution, np.arange(self.begun)).free
        self.window = len(self.builder.free)  # the layers that one lightpath can cover
        self.layer = -self.window  # the open one, once there is one

    def __iter__(self) -> Iterator[int]:
        layers, total, layer, settled = self.layers, len(self.backlog.lightpaths), 0, self.begun
        noun = "slot" if layers.spectrum.flexible else "wavelength"
        while layer < len(layers) and (left := int(self.backlog.waiting.sum())):
            self.budget.progress("layers", total - left, total, f"{noun} {layer + 1}")
            self._slide(layer)
            yield layer
            tally = self.tallies[layer] = self.builder.tally
            if tally.placed:
                settled = max(settled, layer + self.window)
            elif layer >= settled:  # the rest of its subband is no more use
                subband_end = int(np.flatnonzero(layers.subband == layers.subband[layer])[-1]) + 1
                layer = max(layer, subband_end - self.window)
            layer += 1

    def _slide(self, layer: int) -> None:
        """Open a layer. What wider lightpaths took of the next ones stays taken."""
        free, kept = self.builder.free, max(self.layer + self.window - layer, 0)
        free[:kept] = free[self.window - kept :]
        for own in range(layer + kept, layer + self.window):
            untouched = self.layers.free(own) if own < len(self.layers) else 0
            free[own - layer] = self.room[own] if own < self.begun else untouched
        self.layer = layer
        self.builder.open(layer, self.layers.tunable(layer))

    def capacity(self, horizon: int) -> Array:
        """The room from the open layer up to the horizon, extended by the cuts."""
        extend, first = self.cuts.extend, self.layer + self.window
        near = np.concatenate(
            [
                self.builder.free[: (horizon - self.layer) * (self.layer >= 0)],
                self.room[first:horizon],
            ]
        )
        later = self.layers.subbands_in(max(first, self.begun), horizon)
        return extend(near).sum(axis=0) + later @ extend(self.layers.spectrum.free)
