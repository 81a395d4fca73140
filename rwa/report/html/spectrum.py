"""The spectrum of a plan, as a strip of SVG shapes for each link."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rwa.model import Lightpath, Link, Plan, Topology
from rwa.report.claims import in_ghz
from rwa.report.text import amount

SPARE_SHOWN = 160  # spare wavelengths, or slots, above this one are left off the chart
# None is like the colour of reserved spectrum, or that of a chosen lightpath.
PALETTE = ("#2563a8", "#1b9e77", "#b0123f", "#7a3b96", "#2ab3d6", "#6b4f2a", "#e377c2", "#3d4752")
HUE_STEP = 137  # degrees between any further colours, so that none comes round again


class Swatch(NamedTuple):
    """The colour of a mode or, with no equipment, of a width."""

    css_class: str
    colour: str
    text: str


class SpectrumChart(NamedTuple):
    """Each strip is `wavelengths` wide and 1 high. It maps a CSS class to SVG path data."""

    wavelengths: int
    strips: dict[str, dict[str, str]]  # by link id
    classes: set[str]
    swatches: list[Swatch]


def spectrum(topology: Topology, plan: Plan) -> SpectrumChart:
    """A strip's height is shared by the link's fibres and, in simplex, its two directions."""
    lit = [(one, True) for one in plan.unlisted] + [(one, one.existing) for one in plan.lightpaths]
    highest = max((one.spectrum[-1] for one, _ in lit), default=1)
    offered = max((link.capacity or 0 for link in topology.links), default=0)
    width = max(highest, min(offered, SPARE_SHOWN))
    swatches = _swatches(plan, [one for one, _ in lit])
    ways = 2 if plan.direction == "simplex" else 1
    shapes = _signals(topology, lit, ways, swatches) if swatches else _cells(topology, lit, ways)
    strips = {
        link.id: {name: d for name, d in (_closed(link, width) | shapes[link.id]).items() if d}
        for link in topology.links
    }
    classes = {word for strip in strips.values() for name in strip for word in name.split()}
    return SpectrumChart(width, strips, classes, list(swatches.values()))


def _kind(lightpath: Lightpath) -> str:
    """What its colour stands for."""
    return lightpath.mode or (in_ghz(lightpath.slots) if lightpath.slots else "no mode")


def _swatches(plan: Plan, lit: list[Lightpath]) -> dict[str, Swatch]:
    """By kind, the narrowest first. There are none where all lightpaths are alike."""
    if not plan.modes and plan.grid == "fixed":
        return {}
    modes = {mode.id: mode for mode in plan.modes}
    kinds = dict.fromkeys(map(_kind, sorted(lit, key=lambda one: (one.slots or 0, _kind(one)))))
    swatches = {}
    for index, kind in enumerate(kinds):
        colour = PALETTE[index] if index < len(PALETTE) else f"hsl({index * HUE_STEP} 55% 45%)"
        mode = modes.get(kind)
        text = f"{kind}: {amount(mode.gbps)} Gb/s in {amount(mode.ghz)} GHz" if mode else kind
        swatches[kind] = Swatch(f"kind-{index}", colour, text)
    return swatches


def _signals(
    topology: Topology, lit: list[tuple[Lightpath, bool]], ways: int, swatches: dict[str, Swatch]
) -> dict[str, dict[str, str]]:
    """A box for each lightpath on each of its links, in the lane of its fibre and direction."""
    shapes: dict[str, dict[str, str]] = defaultdict(lambda: defaultdict(str))
    stacked: Counter[tuple[str, bool, int]] = Counter()  # where a plan names no fibres
    for one, existing in lit:
        css = f"signal {swatches[_kind(one)].css_class}" + " faded" * existing
        for hop, link in enumerate(topology.link_by_id[name] for name in one.links):
            back = ways > 1 and one.path[hop] != link.source
            stacked[link.id, back, one.wavelength] += 1
            fibre = one.fibres[hop] if one.fibres else stacked[link.id, back, one.wavelength]
            lane, height = back * link.fibres + fibre - 1, 1 / (link.fibres * ways)
            box = f"M{one.wavelength - 1} {1 - lane * height:.3g}v-{height:.3g}"
            shapes[link.id][css] += f"{box}h{len(one.spectrum)}v{height:.3g}z"
    return shapes


def _cells(
    topology: Topology, lit: list[tuple[Lightpath, bool]], ways: int
) -> dict[str, dict[str, str]]:
    """Each wavelength fills from the bottom with its share in use, existing lightpaths first."""
    used: dict[str, Counter[int]] = defaultdict(Counter)
    old: dict[str, Counter[int]] = defaultdict(Counter)
    for one, existing in lit:
        for name in one.links:
            used[name][one.wavelength] += 1
            old[name][one.wavelength] += existing
    return {
        link.id: {
            "lit": "".join(_bars(used[link.id], link.fibres * ways)),
            "existing": "".join(_bars(old[link.id], link.fibres * ways)),
        }
        for link in topology.links
    }


def _closed(link: Link, width: int) -> dict[str, str]:
    """The spectrum that a link does not offer."""
    last = width if link.capacity is None else min(link.capacity, width)
    reserved = (_box(first, min(end, last), 1) for first, end in link.reserved if first <= last)
    return {"reserved": "".join(reserved), "absent": _box(last + 1, width, 1) * (last < width)}


def _bars(cells: Counter[int], lanes: int) -> Iterator[str]:
    """One box for each run of neighbouring wavelengths with the same count."""
    ordered = enumerate(sorted(cells))
    for (_, count), group in itertools.groupby(ordered, lambda e: (e[1] - e[0], cells[e[1]])):
        run = [wavelength for _, wavelength in group]
        if count:
            yield _box(run[0], run[-1], count / lanes)


def _box(first: int, last: int, height: float) -> str:
    return f"M{first - 1} 1v-{height:.2g}H{last}V1z"
