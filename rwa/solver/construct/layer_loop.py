"""The layer loop: fill one wavelength, remove what it served, and go on to the next.

Lightpaths start on the *open* layer. A wide one also covers the next layers, so the builder keeps
the free capacity of a *window* of layers, from the open one up.
"""

from collections.abc import Iterator

import numpy as np

from rwa.solver.construct.layer_builder import LayerBuilder, LayerStats
from rwa.solver.construct.placing import new_backlog
from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array

StatsByLayer = dict[int, LayerStats]


class LayerLoop:
    """Opens the layers in turn for a caller that fills them, around what is placed already."""

    def __init__(self, context: Context, solution: Solution, waiting: Array) -> None:
        self.budget = context.budget
        self.layers = context.instance.layers
        self.cuts = context.instance.cuts
        self.backlog = new_backlog(solution, waiting)
        self.builder = LayerBuilder(context, solution, self.backlog)
        self.stats: StatsByLayer = {}
        ends = (solution.layer + solution.width)[solution.placed]
        self.first_empty = int(ends.max(initial=0))  # at the start, nothing lies on it or above
        lower_layers = np.arange(self.first_empty)
        self.lower_free = Occupancy(context.instance, solution, lower_layers).free
        self.window = len(self.builder.free)  # the layers that one lightpath can cover
        self.layer = -self.window  # the open one, once there is one

    def __iter__(self) -> Iterator[int]:
        """Yield each layer once it is open, until nothing waits or no layer is left."""
        layers = self.layers
        noun = "slot" if layers.spectrum.flexible else "wavelength"
        total = len(self.backlog.lightpaths)
        empty_from = self.first_empty
        layer = 0
        while layer < len(layers):
            left = int(self.backlog.waiting.sum())
            if not left:
                break
            self.budget.progress("layers", total - left, total, f"{noun} {layer + 1}")
            self._open(layer)
            yield layer
            self.stats[layer] = self.builder.stats
            if self.builder.stats.placed:
                empty_from = max(empty_from, layer + self.window)
            elif layer >= empty_from:  # the layers like it, in its subband, are of no use either
                layer = max(layer, self._subband_end(layer) - self.window)
            layer += 1

    def _subband_end(self, layer: int) -> int:
        """The layer after the last one of a layer's subband."""
        subband = self.layers.subband
        return int(np.flatnonzero(subband == subband[layer])[-1]) + 1

    def _open(self, layer: int) -> None:
        """Slide the window up to a layer. What wide lightpaths took of it stays taken."""
        free = self.builder.free
        overlap = max(self.layer + self.window - layer, 0)
        free[:overlap] = free[self.window - overlap :]
        for row in range(overlap, self.window):
            free[row] = self._free_at_start(layer + row)
        self.layer = layer
        self.builder.open(layer, self.layers.tunable(layer))

    def _free_at_start(self, layer: int) -> Array | int:
        """[resource] what was free on a layer before the loop; 0 past the last layer."""
        if layer < self.first_empty:
            return self.lower_free[layer]
        if layer < len(self.layers):
            return self.layers.free(layer)
        return 0

    def capacity(self, horizon: int) -> Array:
        """The room on the layers from the open one to `horizon`, for each resource and each cut."""
        above_window = self.layer + self.window
        window_rows = horizon - self.layer if self.layer >= 0 else 0
        partly_used = np.concatenate(
            [self.builder.free[:window_rows], self.lower_free[above_window:horizon]]
        )
        empty_by_subband = self.layers.subbands_in(max(above_window, self.first_empty), horizon)
        on_partly_used = self.cuts.extend(partly_used).sum(axis=0)
        on_empty = empty_by_subband @ self.cuts.extend(self.layers.spectrum.free)
        return on_partly_used + on_empty
