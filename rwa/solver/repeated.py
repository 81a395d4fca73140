"""`rwa plan` for protected traffic in large counts: plan a fraction of it, and repeat its layers.

Each protected lightpath is a commodity of its own, so a layer takes longer the more of them wait.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Layer, Method
from rwa.solver.construct.construction import Construction
from rwa.solver.core.instance import Context
from rwa.solver.core.rules import PAIR
from rwa.solver.core.solution import Solution, counting
from rwa.solver.kernels.jit import Array
from rwa.solver.strategies import ManyLayers


class _Block(NamedTuple):
    strategy: ManyLayers  # for a share of each group
    copies: int


class Repeated(ManyLayers):
    """Where no fraction is worth repeating, or its copies do not fit, this is `ManyLayers`."""

    def __init__(self, context: Context, seed: int) -> None:
        super().__init__(context, seed)
        self.blocks: list[_Block] = []

    def construct(self, method: Method) -> Construction:
        count = self.context.instance.count
        if method == "mp" and (copies := self._copies()) > 1:
            shares = zip(np.divmod(count, copies), (copies, 1), strict=True)
            self.blocks = [self._block(share, times) for share, times in shares if share.any()]
            built = [block.strategy.construct(method) for block in self.blocks]
            if stacked := self._stack(built):
                self.resume(stacked.solution)
                return stacked
        self.blocks = []
        return super().construct(method)

    def refine(self, share: float = 1.0) -> Solution:
        each = self.context.params.time.repeated_block
        refined = [Construction(block.strategy.refine(each), ()) for block in self.blocks]
        if refined and (stacked := self._stack(refined)):
            self.search.offer(stacked.solution, -1)
        return super().refine(share)

    def _copies(self) -> int:
        """The number of copies that leaves least to plan, or 1 if that is still too much."""
        instance, params = self.context.instance, self.params
        if self.bounds.search.short or not instance.layers.alike:
            return 1
        count = instance.count[instance.rules.has(PAIR)]
        tried = range(1, self.bounds.wavelengths // params.least_repeated + 1)
        left = {copies: int(np.sum(np.divmod(count, copies))) for copies in tried}
        best = min(left, key=left.__getitem__, default=1)
        return best if best > 1 and left[best] < params.repeated_share * left[1] else 1

    def _block(self, count: Array, copies: int) -> _Block:
        instance = replace(self.context.instance, count=count)
        return _Block(ManyLayers(self.context._replace(instance=instance), self.seed), copies)

    def _stack(self, built: list[Construction]) -> Construction | None:
        """The copies of each block, one above another."""
        instance, height = self.context.instance, 0
        whole, paths = instance.new_solution(), instance.paths_a_unit
        first = np.searchsorted(whole.group, np.arange(len(paths)))  # [group] next to be placed
        records: list[Layer] = []
        for (strategy, copies), (part, layers) in zip(self.blocks, built, strict=True):
            own, hops = strategy.context.instance, int(part.hops.max())
            used = own.layers.in_use(part)
            too_high = height + copies * len(used) > len(instance.layers)
            if too_high or not part.complete or hops > whole.arcs.shape[1]:
                return None
            for _ in range(copies):
                rows = first[part.group] + counting(own.count * paths)
                whole.layer[rows] = height + np.searchsorted(used, part.layer)
                whole.hops[rows], whole.arcs[rows, :hops] = part.hops, part.arcs[:, :hops]
                for layer in layers:
                    rank = np.searchsorted(own.layers.wavelength[used], layer.wavelength)
                    wavelength = int(instance.layers.wavelength[height + rank])
                    records.append(replace(layer, wavelength=wavelength))
                first, height = first + own.count * paths, height + len(used)
        return Construction(whole, tuple(records))
