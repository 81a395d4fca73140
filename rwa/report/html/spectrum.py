"""The spectrum of a plan, as a strip of SVG shapes for each link."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Lightpath, Link, Plan, Topology
from rwa.model.failures import restored_lightpaths
from rwa.model.loads import spare_cells
from rwa.model.moves import before_moves, highest_of
from rwa.report.claims import in_ghz
from rwa.report.move_findings import lightpaths_with_state
from rwa.report.text import amount

SPARE_SHOWN = 160  # spare wavelengths, or slots, above this one are left off the chart
# No colour here resembles that of reserved spectrum, or that of a chosen lightpath.
PALETTE = ("#2563a8", "#1b9e77", "#b0123f", "#7a3b96", "#2ab3d6", "#6b4f2a", "#e377c2", "#3d4752")
HUE_STEP = 137  # degrees between any further colours, so that none comes round again
_STATES = ("pinned", "moved", "existing", "lit")  # as CSS classes, from the bottom of a cell
_DRAWN_AS = {"unlisted": "existing", "": "lit"}  # the states that the lists name otherwise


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


class _Lit(NamedTuple):
    lightpath: Lightpath
    state: str  # one of `_STATES`


def spectrum_before_moves(topology: Topology, plan: Plan) -> SpectrumChart:
    """The chart of what was lit, on the scale of the plan's own chart."""
    start = replace(plan, lightpaths=tuple(before_moves(plan)), restoration=())
    return _chart(topology, start, _width(topology, plan))


def spectrum(topology: Topology, plan: Plan) -> SpectrumChart:
    """A strip's height is shared by the link's fibres and, in simplex, its two directions."""
    return _chart(topology, plan, _width(topology, plan))


def _width(topology: Topology, plan: Plan) -> int:
    ever_lit = [*plan.unlisted, *plan.lightpaths, *before_moves(plan), *restored_lightpaths(plan)]
    offered = max((link.capacity or 0 for link in topology.links), default=0)
    return max(1, highest_of(ever_lit), min(offered, SPARE_SHOWN))


def _with_states(plan: Plan) -> list[_Lit]:
    """Pinned lightpaths stand out only where the others were free to move."""
    lit = []
    for lightpath, state in lightpaths_with_state(plan):
        is_marked = lightpath.pinned and plan.may_move
        lit.append(_Lit(lightpath, "pinned" if is_marked else _DRAWN_AS.get(state, state)))
    return lit


def _chart(topology: Topology, plan: Plan, width: int) -> SpectrumChart:
    """Where lightpaths were free to move, the colours show their states and not their modes."""
    lit = _with_states(plan)
    lightpaths = [entry.lightpath for entry in lit]
    all_alike = not plan.modes and plan.grid == "fixed"
    swatches = {} if all_alike or plan.may_move else _swatches(plan, lightpaths)
    directions = 2 if plan.direction == "simplex" else 1
    if all_alike:
        lit_shapes = _cells(topology, lit, directions)
    else:
        lit_shapes = _signals(topology, lit, directions, swatches)
    spare_shapes = _spare(topology, plan, lightpaths, directions, stacked=all_alike)
    strips = {}
    classes: set[str] = set()
    for link in topology.links:
        shapes = _unavailable(link, width) | {"spare": spare_shapes[link.id]} | lit_shapes[link.id]
        strips[link.id] = {css_classes: path for css_classes, path in shapes.items() if path}
        for css_classes in strips[link.id]:
            classes.update(css_classes.split())
    return SpectrumChart(width, strips, classes, list(swatches.values()))


def _kind(lightpath: Lightpath) -> str:
    """Return what the colour of a lightpath stands for: its mode, or else its width."""
    if lightpath.mode:
        return lightpath.mode
    return in_ghz(lightpath.slots) if lightpath.slots else "no mode"


def _swatches(plan: Plan, lightpaths: list[Lightpath]) -> dict[str, Swatch]:
    """Give each kind a colour, the narrowest first."""
    modes = {mode.id: mode for mode in plan.modes}
    by_width = sorted((lightpath.slots or 0, _kind(lightpath)) for lightpath in lightpaths)
    kinds = dict.fromkeys(kind for _, kind in by_width)
    swatches = {}
    for index, kind in enumerate(kinds):
        colour = PALETTE[index] if index < len(PALETTE) else f"hsl({index * HUE_STEP} 55% 45%)"
        mode = modes.get(kind)
        text = f"{kind}: {amount(mode.gbps)} Gb/s in {amount(mode.ghz)} GHz" if mode else kind
        swatches[kind] = Swatch(f"kind-{index}", colour, text)
    return swatches


def _signals(
    topology: Topology, lit: list[_Lit], directions: int, swatches: dict[str, Swatch]
) -> dict[str, dict[str, str]]:
    """Draw a box for each lightpath on each link, in the lane of its fibre and direction."""
    shapes: dict[str, dict[str, str]] = defaultdict(lambda: defaultdict(str))
    # Where a plan names no fibres, lightpaths on one wavelength take the fibres in turn.
    fibres_taken: Counter[tuple[str, bool, int]] = Counter()
    for lightpath, state in lit:
        css_classes = f"signal {swatches[_kind(lightpath)].css_class if swatches else state}"
        if swatches and state == "existing":
            css_classes += " faded"
        for hop, link_id in enumerate(lightpath.links):
            link = topology.link_by_id[link_id]
            is_backward = directions > 1 and lightpath.path[hop] != link.source
            channel = (link_id, is_backward, lightpath.wavelength)
            fibres_taken[channel] += 1
            fibre = lightpath.fibres[hop] if lightpath.fibres else fibres_taken[channel]
            lane = fibre - 1
            if is_backward:
                lane += link.fibres
            shapes[link_id][css_classes] += _lane_box(lightpath, lane, link.fibres * directions)
    return shapes


def _lane_box(lightpath: Lightpath, lane: int, lanes: int) -> str:
    height = 1 / lanes
    corner = f"M{lightpath.wavelength - 1} {1 - lane * height:.3g}"
    return f"{corner}v-{height:.3g}h{len(lightpath.spectrum)}v{height:.3g}z"


def _cells(topology: Topology, lit: list[_Lit], directions: int) -> dict[str, dict[str, str]]:
    """Each wavelength fills from the bottom with its share in use, in the order of `_STATES`."""
    shapes: dict[str, dict[str, str]] = defaultdict(dict)
    used: dict[str, Counter[int]] = defaultdict(Counter)
    for state in _STATES:
        own = [entry.lightpath for entry in lit if entry.state == state]
        for lightpath in own:
            for link_id in lightpath.links:
                used[link_id][lightpath.wavelength] += 1
        for link in topology.links if own else ():
            bars = _bars(used[link.id], link.fibres * directions)
            shapes[link.id] = {state: bars} | shapes[link.id]  # the lower bars are drawn over it
    return shapes


def _spare(
    topology: Topology, plan: Plan, lit: list[Lightpath], directions: int, stacked: bool
) -> dict[str, str]:
    """Draw the spectrum that is kept free for restoration. What is lit goes on top of it.

    Where lit cells are `stacked` from the bottom, it adds to their height. Otherwise it is on no
    particular fibre, and so fills the strip.
    """
    counts: dict[str, Counter[int]] = defaultdict(Counter)
    for ((link_id, _), number), fibres in spare_cells(topology, plan).items():
        counts[link_id][number] += fibres
    if not stacked:
        return {link.id: _bars(Counter(counts[link.id].keys()), 1) for link in topology.links}
    for lightpath in lit:
        for link_id in lightpath.links:
            if lightpath.wavelength in counts[link_id]:
                counts[link_id][lightpath.wavelength] += 1
    return {link.id: _bars(counts[link.id], link.fibres * directions) for link in topology.links}


def _unavailable(link: Link, width: int) -> dict[str, str]:
    """Draw the spectrum that a link does not offer."""
    top = width if link.capacity is None else min(link.capacity, width)
    reserved = [_box(first, min(last, top), 1) for first, last in link.reserved if first <= top]
    absent = _box(top + 1, width, 1) if top < width else ""
    return {"reserved": "".join(reserved), "absent": absent}


def _bars(counts: Counter[int], lanes: int) -> str:
    """Draw one box for each range of neighbouring wavelengths with the same count."""
    boxes = []
    first = 0
    for wavelength, count in sorted(counts.items()):
        if counts[wavelength - 1] != count:
            first = wavelength
        if counts[wavelength + 1] != count:
            boxes.append(_box(first, wavelength, count / lanes))
    return "".join(boxes)


def _box(first: int, last: int, height: float) -> str:
    return f"M{first - 1} 1v-{height:.2g}H{last}V1z"
