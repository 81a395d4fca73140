"""A first solution, with the record of how each of its layers was built.

A *tier* is one or more neighbouring priorities, whose units are placed together.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rwa.model import Layer
from rwa.solver.construct.layer_builder import LayerStats
from rwa.solver.construct.layer_loop import StatsByLayer
from rwa.solver.construct.top_up import top_up
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.solution import Solution
from rwa.solver.kernels.jit import Array

Build = Callable[[Solution, Array], StatsByLayer]  # places some waiting lightpaths of a solution


class Construction(NamedTuple):
    solution: Solution
    layers: tuple[Layer, ...]


def in_tiers(
    context: Context, solution: Solution, build: Build, by_priority: bool = True
) -> list[StatsByLayer]:
    """Build for the waiting units by falling priority, or else as a single tier.

    The lightpaths are placed in `solution`. The statistics of each tier are returned.
    """
    instance = context.instance
    most_tiers = context.params.construction.tiers if by_priority else 1
    tiers = min(most_tiers, len(instance.priorities) or 1)
    stats = []
    for priorities in np.array_split(instance.priorities, tiers):
        groups = np.isin(instance.priority, priorities)
        stats.append(build(solution, instance.waiting(solution, groups)))
        solution.drop_partial_units()
    return stats


def construct(context: Context, build: Build, by_priority: bool) -> Construction:
    """Build layers for all of the demand at once, or by priority, and then top them up."""
    solution = context.instance.new_solution()
    stats = in_tiers(context, solution, build, by_priority)
    return recorded(context.instance, top_up(context, solution), stats)


def recorded(instance: Instance, solution: Solution, tiers: list[StatsByLayer]) -> Construction:
    """A solution with a record of each layer on which a lightpath starts."""
    layers, counts = np.unique(solution.layer[solution.placed], return_counts=True)
    records = []
    for layer, placed in zip(layers.tolist(), counts.tolist(), strict=True):
        stats = [tier[layer] for tier in tiers if layer in tier and tier[layer].placed]
        wavelength = int(instance.layers.wavelength[layer])
        records.append(layer_record(wavelength, placed, stats))
    records.sort(key=lambda record: record.wavelength)
    return Construction(solution, tuple(records))


def layer_record(wavelength: int, placed: int, stats: list[LayerStats]) -> Layer:
    """The record of a layer with `placed` lightpaths, from the tiers that worked on it.

    Every lightpath that message passing did not place counts as placed by the fill.
    """
    by_messages = min(placed, sum(tier.by_messages for tier in stats))
    sweeps = sum(tier.sweeps for tier in stats)
    return Layer(
        wavelength=wavelength,
        by_messages=by_messages,
        by_fill=placed - by_messages,
        sweeps=sweeps,
        converged=sweeps > 0 and all(tier.converged for tier in stats),
    )


def with_added_fill(
    instance: Instance, solution: Solution, layers: tuple[Layer, ...]
) -> Construction:
    """A solution that has gained lightpaths since `layers` were recorded. They count as fill."""
    earlier = {layer.wavelength: layer for layer in layers}
    records = []
    for record in recorded(instance, solution, []).layers:
        if record.wavelength in earlier:
            placed = record.by_fill  # without statistics, all of them count as fill
            built = earlier[record.wavelength]
            records.append(replace(built, by_fill=placed - built.by_messages))
        else:
            records.append(record)
    return Construction(solution, tuple(records))
