"""A first solution, with the record of how each of its layers was built."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Layer
from rwa.solver.construct.layer_loop import Tallies
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array

Build = Callable[[Solution, Array], Tallies]  # places some waiting lightpaths of a solution


class Construction(NamedTuple):
    solution: Solution
    layers: tuple[Layer, ...]


def in_tiers(context: Context, solution: Solution, build: Build, most: int = 0) -> list[Tallies]:
    """Build for the waiting units by falling priority, in at most so many tiers."""
    instance, tallies = context.instance, []
    tiers = min(most or context.params.construction.tiers, len(instance.priorities) or 1)
    for priorities in np.array_split(instance.priorities, tiers):
        groups = np.isin(instance.priority, priorities)
        tallies.append(build(solution, instance.waiting(solution, groups)))
        solution.drop_partial_units()
    return tallies


def construct(context: Context, build: Build, by_priority: bool) -> Construction:
    """Layers for all of the demand at once, or by priority, and then topped up."""
    solution = context.instance.new_solution()
    tallies = in_tiers(context, solution, build, 0 if by_priority else 1)
    return recorded(context.instance, top_up(context, solution), tallies)


def recorded(instance: Instance, solution: Solution, tallies: list[Tallies]) -> Construction:
    records, used = [], np.unique(solution.layer[solution.placed], return_counts=True)
    for layer, placed in zip(*(column.tolist() for column in used), strict=True):
        own = [tally[layer] for tally in tallies if layer in tally and tally[layer].placed]
        by_messages = min(placed, sum(tally.by_messages for tally in own))
        sweeps = sum(tally.sweeps for tally in own)
        converged = sweeps > 0 and all(tally.converged for tally in own)
        wavelength = int(instance.layers.wavelength[layer])
        records.append(Layer(wavelength, by_messages, placed - by_messages, sweeps, converged))
    return Construction(solution, tuple(sorted(records, key=lambda record: record.wavelength)))


def relabelled(instance: Instance, solution: Solution, layers: tuple[Layer, ...]) -> Construction:
    """A solution with lightpaths that were added after its layers, and count as their fill."""
    built = {layer.wavelength: layer for layer in layers}
    records = (
        replace(built[own.wavelength], by_fill=own.by_fill - built[own.wavelength].by_messages)
        if own.wavelength in built
        else own
        for own in recorded(instance, solution, []).layers
    )
    return Construction(solution, tuple(records))
