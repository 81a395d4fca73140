"""The first-fit baseline: k shortest routes, and the lowest wavelength that any of them has."""

from collections import Counter
from itertools import islice

import numpy as np

from rwa.planning.inputs.screening import tie_broken_lengths
from rwa.planning.layers import Job
from rwa.routing.router import Query

ROUTES = 3
BRANCHES = 100


def first_fit(job: Job) -> None:
    """Place the units in the order listed, higher priorities first."""
    problem, layers, legs = job.problem, job.layers, job.legs
    graph, router, first = problem.graph, problem.new_router(), problem.screening.routes
    by_wavelength = np.argsort(layers.wavelength, kind="stable")
    bands = layers.band[by_wavelength]
    # Bit i of a channel's mask says that the i-th lowest wavelength has room on it.
    masks = [
        int.from_bytes(np.packbits(column[bands] > 0, bitorder="little").tobytes(), "little")
        for column in layers.spectrum.free.T
    ]
    taken: Counter[tuple[int, int]] = Counter()
    units = np.flatnonzero(legs.leads)
    units = units[np.argsort(-problem.priority[legs.task[units]], kind="stable")].tolist()
    task, price = -1, tie_broken_lengths(graph)
    for done, unit in enumerate(units):
        if legs.task[unit] != task:
            task = int(legs.task[unit])
            job.clock.progress("first fit", done, len(units))
            options = [[first.arcs[task, role, :n] for role, n in enumerate(first.hops[task]) if n]]
            if job.clock.running():
                found = islice(router.alternatives(Query(task, price), BRANCHES), ROUTES)
                options = [[path.arcs for path in paths] for paths in found] + options
            options = [o for o in options if max(map(len, o)) <= legs.arcs.shape[1]][:ROUTES]
            channels = [[graph.channel[route].tolist() for route in option] for option in options]
        slots = [[_lowest(masks, route) for route in option] for option in channels]
        usable = [index for index, slot in enumerate(slots) if min(slot) >= 0]
        if not usable:
            continue
        best = min(usable, key=lambda index: max(slots[index]))
        for role, slot in enumerate(slots[best]):
            legs.put(unit + role, by_wavelength[slot], options[best][role])
            for channel in channels[best][role]:
                taken[slot, channel] += 1
                if taken[slot, channel] == layers.spectrum.free[bands[slot], channel]:
                    masks[channel] ^= 1 << slot


def _lowest(masks: list[int], channels: list[int]) -> int:
    """The lowest bit that all these channels have, or -1."""
    common = -1
    for channel in channels:
        common &= masks[channel]
    return (common & -common).bit_length() - 1
