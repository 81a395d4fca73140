"""Taking wavelengths away, one after another, by auction."""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.solution import Solution
from rwa.solver.improve.ejection_search import EjectionSearch
from rwa.solver.improve.packing import packing_costs, run_bids
from rwa.solver.kernels.jit import Array
from rwa.solver.params import AuctionParams


def compact(
    context: Context, solution: Solution, bounds: Bounds, own: AuctionParams, work: float
) -> Solution:
    """Go on until the bound is met, or until a wavelength resists all the work."""
    instance, costs = context.instance, None
    while len(used := instance.layers.in_use(solution)) > bounds.fewest_wavelengths(solution):
        if not context.budget.running():
            break
        costs = costs or packing_costs(context, own, instance.served(solution), used)
        tried = victims(context, solution, used)
        for victim in tried:
            search = EjectionSearch(
                context, solution, used[used != victim], solution.layer >= 0, costs
            )
            if not run_bids(context, search, own, work / len(tried)).waiting:
                solution = search.result()
                break
        else:
            break
    return solution


def victims(context: Context, solution: Solution, used: Array) -> list[int]:
    """The emptiest layer in each of the least roomy subbands, or the highest slot."""
    layers, placed = context.instance.layers, solution.placed
    if layers.spectrum.flexible:
        return [used[-1]]
    load = np.bincount(solution.layer[placed], solution.hops[placed], len(layers))
    emptiest = {layers.subband[k]: k for k in sorted(used[layers.lit :], key=lambda k: -load[k])}
    return sorted(emptiest.values(), reverse=True)[: context.params.refinement.layers_tried]
