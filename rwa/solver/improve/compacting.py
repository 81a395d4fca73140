"""Taking wavelengths away, one after another.

The lightpaths of one layer are unplaced, and an auction tries to fit them on the other layers.
"""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionCosts, EjectionSearch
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
        compacted = _without_one_layer(context, solution, used, costs, auction, work)
        if compacted is None:
            break
        solution = compacted
        used = instance.layers.in_use(solution)
    return solution


def _without_one_layer(
    context: Context,
    solution: Solution,
    used: Array,
    costs: EjectionCosts,
    auction: AuctionParams,
    work: float,
) -> Solution | None:
    """The same units on all but one of the `used` layers, or None if no auction achieves that."""
    candidates = layers_to_empty(context, solution, used)
    is_wanted = solution.layer >= 0
    for layer in candidates:
        search = EjectionSearch(context, solution, used[used != layer], is_wanted, costs)
        run_bids(context, search, auction, work / len(candidates))
        if not search.waiting:
            return search.result()
    return None


def layers_to_empty(context: Context, solution: Solution, used: Array) -> list[int]:
    """The emptiest layer in each of the least roomy subbands, or the highest slot."""
    layers = context.instance.layers
    if layers.spectrum.flexible:
        return [used[-1]]
    placed = solution.placed
    load = np.bincount(solution.layer[placed], solution.hops[placed], len(layers))
    fullest_first = sorted(used[layers.lit :], key=lambda layer: -load[layer])
    emptiest = {layers.subband[layer]: layer for layer in fullest_first}  # the last one stays
    least_roomy_first = sorted(emptiest.values(), reverse=True)
    return least_roomy_first[: context.params.refinement.layers_tried]
