"""Emptying a wavelength where the links have no room to spare, by building some layers again.

The auction melts when every layer must be filled exactly. Messages fill them exactly, but for the
last few, so those are built again with others until little is left over.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rwa.solver.construct.priced_layers import priced_layers
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import Solution
from rwa.solver.improve.packing import capacity_of
from rwa.solver.kernels.jit import Array
from rwa.solver.relaxation.fractional import Fractional


def can_rebuild(instance: Instance, solution: Solution) -> bool:
    """Whether the lightpaths of any layers could trade places with no regard to the others."""
    alone = not instance.units and bool(solution.leads.all())
    return alone and solution.complete and instance.layers.alike and not instance.spectrum.flexible


def rebuilt(context: Context, solution: Solution) -> Iterator[Solution]:
    """Solutions with less and less on the emptiest layer, in terms of the scarce resources."""
    params = context.params.rebuilding
    tries = params.first_patience
    need = _needs(context, context.instance.layers.in_use(solution))[solution.group]
    while tries and context.budget.running():
        if len(used := context.instance.layers.in_use(solution)) == 1:
            return
        filled = np.bincount(solution.layer, need, used[-1] + 1)
        emptiest = used[filled[used].argmin()]
        chosen = _choose(context, solution, used[used != emptiest], filled)
        tries -= 1
        if (trial := _build(context, solution, np.append(chosen, emptiest))) is None:
            continue
        gain = (filled[emptiest] - need[trial.layer == emptiest].sum()) / need.mean()
        solution = trial if gain > -params.tolerance else solution
        if gain > params.tolerance:
            tries = params.patience
            yield solution


def _needs(context: Context, layers: Array) -> Array:
    """[group] the least that it pays, at prices that fall on the fullest resources alone."""
    params, routing = context.params.rebuilding, Fractional(context)
    routing.carry(context.instance.count)
    for sharpness, passes in params.price_steps:
        routing.balance(capacity_of(context, layers), sharpness, params.floor, passes)
    return routing.survey(routing.cuts.fold(routing.own)) - routing.rebate(routing.own)


def _choose(context: Context, solution: Solution, layers: Array, filled: Array) -> Array:
    """Layers that waste room, and layers of many short lightpaths, which fill gaps best."""
    params, rng = context.params.rebuilding, context.rng
    crowded = np.bincount(solution.layer)[layers] ** rng.uniform(*params.crowd_power)
    usual = np.median(filled[layers]) * (1 - params.unnoticed)
    waste = np.maximum(usual - filled[layers], 0)
    chance = crowded / crowded.sum() + params.waste_share * waste / (waste.sum() or 1)
    count = min(int(rng.integers(*params.layers)), len(layers))
    return np.sort(rng.choice(layers, count, replace=False, p=chance / chance.sum()))


def _build(context: Context, solution: Solution, layers: Array) -> Solution | None:
    """With these layers built again, to spare the last of them; None if they overflow."""
    lifted, params = np.flatnonzero(np.isin(solution.layer, layers)), context.params
    count = np.bincount(solution.group[lifted], minlength=len(context.instance.count))
    construction = replace(params.construction, variants=params.rebuilding.variants)
    own = context._replace(
        instance=replace(context.instance, count=count),
        params=replace(params, construction=construction),
    )
    variant = int(context.rng.integers(len(construction.variants)))
    part = priced_layers(own, variant, len(layers) - 1).solution
    too_long = part.hops.max() > solution.arcs.shape[1]
    if not part.complete or part.layer.max() >= len(layers) or too_long:
        return None
    solution = solution.copy()
    for row, lightpath in enumerate(lifted.tolist()):
        solution.put(lightpath, layers[part.layer[row]], part.route(row))
    return solution
