"""Taking wavelengths away, one after another.

The lightpaths of one layer are unplaced, and an auction tries to fit them on the other layers.
"""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.core.spectrum import Layers
from rwa.solver.improve.ejection_search import EjectionSearch
from rwa.solver.improve.packing import packing_costs, run_bids
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams


def compact(
    context: Context, solution: Solution, bounds: Bounds, auction: AuctionParams, work: float
) -> Solution:
    """The same units on fewer layers, if that can be done.

    It goes on until the bound is met, or until `work` is not enough to empty one more layer.
    """
    instance = context.instance
    costs = None
    used = instance.layers.in_use(solution)
    while len(used) > bounds.fewest_wavelengths(solution) and context.budget.running():
        if costs is None:
            costs = packing_costs(context, auction, instance.served(solution), used)
        kept = used[used != layer_to_empty(instance.layers, solution, used)]
        search = EjectionSearch(context, solution, kept, solution.layer >= 0, costs)
        run_bids(context, search, auction, work)
        if search.waiting:
            break
        solution = search.result()
        used = instance.layers.in_use(solution)
    return solution


def layer_to_empty(layers: Layers, solution: Solution, used: Array) -> int:
    """The emptiest of the `used` layers in the least roomy subband; or the highest slot."""
    if layers.spectrum.flexible:
        return int(used[-1])
    placed = solution.placed
    load = np.bincount(solution.layer[placed], solution.hops[placed], len(layers))
    last_first = used[layers.lit :][::-1]
    least_roomy = last_first[layers.subband[last_first] == layers.subband[last_first[0]]]
    return int(least_roomy[load[least_roomy].argmin()])
