"""The link-by-wavelength grid, as a strip of SVG shapes for each link."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rwa.model import Link, Plan, Topology

SPARE_SHOWN = 160  # spare wavelengths above this one are left off the grid


class SpectrumChart(NamedTuple):
    """Each strip is `wavelengths` wide and 1 high. It maps a CSS class to SVG path data."""

    wavelengths: int
    strips: dict[str, dict[str, str]]  # by link id
    classes: set[str]


def spectrum(topology: Topology, plan: Plan) -> SpectrumChart:
    """A cell fills from the bottom with its share of the link's fibres, existing ones first.

    In simplex a cell stands for both directions, so that one lightpath fills half of it.
    """
    lit: dict[str, Counter[int]] = defaultdict(Counter)
    old: dict[str, Counter[int]] = defaultdict(Counter)
    for paths, unlisted in ((plan.lightpaths, False), (plan.unlisted, True)):
        for path in paths:
            for name in path.links:
                lit[name][path.wavelength] += 1
                old[name][path.wavelength] += unlisted or path.existing
    highest = max((max(cells) for cells in lit.values()), default=1)
    offered = max((link.capacity or 0 for link in topology.links), default=0)
    width = max(highest, min(offered, SPARE_SHOWN))
    strips = {}
    for link in topology.links:
        slots = link.fibres * (2 if plan.direction == "simplex" else 1)
        shapes = {
            **_closed(link, width),
            "lit": "".join(_bars(lit[link.id], slots)),
            "existing": "".join(_bars(old[link.id], slots)),
        }
        strips[link.id] = {name: shape for name, shape in shapes.items() if shape}
    return SpectrumChart(width, strips, {name for strip in strips.values() for name in strip})


def _closed(link: Link, width: int) -> dict[str, str]:
    """The wavelengths that a link does not offer."""
    last = width if link.capacity is None else min(link.capacity, width)
    reserved = (_box(first, min(end, last), 1) for first, end in link.reserved if first <= last)
    return {"reserved": "".join(reserved), "absent": _box(last + 1, width, 1) * (last < width)}


def _bars(cells: Counter[int], slots: int) -> Iterator[str]:
    """One box for each run of neighbouring wavelengths with the same count."""
    ordered = enumerate(sorted(cells))
    for (_, count), group in itertools.groupby(ordered, lambda e: (e[1] - e[0], cells[e[1]])):
        run = [wavelength for _, wavelength in group]
        if count:
            yield _box(run[0], run[-1], count / slots)


def _box(first: int, last: int, height: float) -> str:
    return f"M{first - 1} 1v-{height:.2g}H{last}V1z"
