"""A step for protected traffic in large counts: plan a fraction of it, and repeat its layers.

Each protected lightpath is a commodity of its own, so a layer takes longer the more of them wait.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rwa.model import Layer
from rwa.solver.bounds.bounds import Bounds
from rwa.solver.core.instance import Context, Instance
from rwa.solver.core.rules import PAIR
from rwa.solver.core.solution import positions_within
from rwa.solver.kernels.jit import Array
from rwa.solver.strategies.candidate import Candidate, Subproblem


def fractions_to_repeat(context: Context, bounds: Bounds) -> list[tuple[Array, int]]:
    """Counts by group, each with its number of copies, which add up to the traffic.

    These are a fraction and its remainder. The list is empty where repeating would not help.
    """
    copies = _best_copies(context, bounds)
    if copies == 1:
        return []
    fraction, remainder = np.divmod(context.instance.count, copies)
    return [(count, times) for count, times in ((fraction, copies), (remainder, 1)) if count.any()]


def _best_copies(context: Context, bounds: Bounds) -> int:
    """The number of copies that leaves the fewest protected units to plan, or 1 if too many are."""
    instance = context.instance
    params = context.params.multi_start
    protected = instance.count[instance.rules.has(PAIR)]
    if not protected.any() or bounds.short or not instance.layers.alike:
        return 1

    def left_to_plan(copies: int) -> int:
        return int((protected // copies + protected % copies).sum())

    most_copies = bounds.wavelengths // params.least_repeated
    best = min(range(1, most_copies + 1), key=left_to_plan, default=1)
    return best if left_to_plan(best) < params.repeated_share * protected.sum() else 1


def stacked(instance: Instance, parts: Sequence[Subproblem]) -> Candidate | None:
    """The copies of each part, one above another; or None if they do not serve everything."""
    whole = instance.new_solution()
    next_row = np.searchsorted(whole.group, np.arange(len(instance.count)))  # [group]
    height = 0  # the layers that are filled
    records: list[Layer] = []
    for part in parts:
        solution = part.candidate.solution
        used = part.candidate.instance.layers.in_use(solution)
        hops = int(solution.hops.max())
        too_high = height + part.copies * len(used) > len(instance.layers)
        if too_high or not solution.complete or hops > whole.arcs.shape[1]:
            return None
        lightpaths = part.candidate.instance.count * instance.paths_per_unit  # [group]
        wavelengths = part.candidate.instance.layers.wavelength[used]
        for _ in range(part.copies):
            rows = next_row[solution.group] + positions_within(lightpaths)
            whole.layer[rows] = height + np.searchsorted(used, solution.layer)
            whole.hops[rows] = solution.hops
            whole.arcs[rows, :hops] = solution.arcs[:, :hops]
            for record in part.candidate.layers:
                layer = height + np.searchsorted(wavelengths, record.wavelength)
                records.append(replace(record, wavelength=int(instance.layers.wavelength[layer])))
            next_row = next_row + lightpaths
            height += len(used)
    return Candidate(instance, whole, tuple(records), parts=tuple(parts))
