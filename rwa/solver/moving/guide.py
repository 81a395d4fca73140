"""What steers moved lightpaths off the bottlenecks: a fractional routing of them all."""

from typing import NamedTuple

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.core.solution import RouteTable
from rwa.solver.improve.packing import packing_costs
from rwa.solver.kernels.jit import Array


class Guide(NamedTuple):
    price: Array  # [resource] in the units of the tolls
    known_routes: RouteTable  # as in `EjectionState`
    blames_failures: bool = False  # whether the tolls of a tree's members rise when it fails

    def varied(self, rng: np.random.Generator) -> "Guide":
        """For another attempt: its prices are drawn at random toward the lowest.

        Blame gets a search out of a rut, but soon hides what the tolls have learnt. So only some
        attempts use it.
        """
        lowest = self.price.min()
        price = lowest + rng.random() * (self.price - lowest)
        return self._replace(price=price, blames_failures=bool(rng.integers(2)))


def guide_for(context: Context, layers: int) -> Guide:
    """For fitting the lightpaths of a `MovingProblem`'s untied instance on so many layers."""
    params = context.params.moving
    auction = context.params.refinement.variants[params.pricing_variant]
    costs = packing_costs(context, auction, context.instance.count, np.arange(layers))
    price = params.hop_price + params.bottleneck_price * costs.base / costs.base.max()
    return Guide(price, costs.known_routes)
