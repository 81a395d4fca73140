"""Lowering the highest lightpath with no regard for how many move, as a fresh plan would."""

import numpy as np

from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context
from rwa.solver.core.occupancy import Occupancy
from rwa.solver.moving.lanes import Location, location_in
from rwa.solver.moving.network import MovingNetwork
from rwa.solver.strategies.candidate import Candidate
from rwa.solver.strategies.layer_by_layer import LayerByLayer


def repacked(context: Context, network: MovingNetwork) -> Candidate | None:
    """The network's lightpaths on fewer layers, if the refinement of a plan achieves that."""
    problem = network.problem
    order = context.rng.permutation(problem.count).tolist()
    instance = problem.instance_at(network.locations, order)
    bounds = Bounds(context.of(instance), problem.floor, seek_cuts=False)
    first = Candidate(instance, problem.solution_at(instance, network.locations))
    best = LayerByLayer(context.of(instance), bounds).refine(first)
    is_lower = len(instance.layers.in_use(best.solution)) < network.highest
    return best if is_lower else None


def targets_near(network: MovingNetwork, packing: Candidate) -> dict[int, Location]:
    """The locations of a packing, but for those lightpaths that can as well stay where they are."""
    instance = packing.instance
    solution = packing.solution.copy()
    layers = instance.layers.in_use(solution)
    occupancy = Occupancy(instance, solution, layers)
    problem = network.problem
    for lightpath, present in enumerate(network.locations[: problem.count]):
        target = location_in(solution, lightpath)
        keeps_ties = present.arcs == target.arcs or not problem.ties.tied.get(lightpath)
        if keeps_ties and network.tops[lightpath] <= len(layers):
            occupancy.release(lightpath)
            can_stay = occupancy.fits(lightpath, present.layer, np.array(present.arcs))
            layer, arcs = present if can_stay else target
            occupancy.place(lightpath, layer, np.array(arcs))
    return {lightpath: location_in(solution, lightpath) for lightpath in range(problem.count)}
