"""Moving lit lightpaths off their detours, which leaves more room for whatever comes next."""

import numpy as np

from rwa.solver.core.instance import Context
from rwa.solver.moving.network import MovingNetwork, NumberedMove
from rwa.solver.moving.problem import MovingProblem
from rwa.solver.routing.trees import distances


def straightened(context: Context, problem: MovingProblem, max_moves: int) -> list[NumberedMove]:
    """Moves to free routes of fewer links, starting with the detours that waste most spectrum."""
    network = MovingNetwork(problem)
    lanes = problem.lanes.network
    rules = problem.untied.rules
    sources, row = np.unique(rules.source, return_inverse=True)
    fewest_hops = distances(lanes, np.ones(lanes.resources), sources)[row, rules.target]
    hops = np.array([len(location.arcs) for location in network.locations[: problem.count]])
    waste = problem.is_lit * problem.width * (hops - fewest_hops)
    for lightpath in np.argsort(-waste, kind="stable")[: np.count_nonzero(waste)].tolist():
        if len(network.moves) == max_moves or not context.budget.running():
            break
        location = network.any_free_location(lightpath, context.rng)
        if location and len(location.arcs) < hops[lightpath]:
            network.try_move(lightpath, location)
    return network.moves
