"""The prices that steer moved lightpaths off the bottlenecks."""

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.kernels.jit import Array
from rwa.solver.moving.network import MovingNetwork


def bounds_around(context: Context, network: MovingNetwork) -> Bounds:
    """Those of one instance around the network's locations. With ties, they are only estimates."""
    problem = network.problem
    order = context.rng.permutation(problem.count).tolist()
    instance, _ = problem.instance_at(network.locations, order)
    return Bounds(context.of(instance), problem.floor, seek_cuts=False)


def link_prices(bounds: Bounds) -> Array:
    """[resource] in the units of the tolls, from the weights of the bound."""
    params = bounds.context.params.moving
    weights = bounds.layer_weights
    return params.hop_price + params.bottleneck_price * weights / weights.max()
