"""The geometry of the SVG map. The template draws it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rwa.model import Topology
from rwa.report.html.labels import Label, place_labels
from rwa.report.html.layout import CROWD, WIDTH, located_nodes, node_positions

# Light to dark, so that the order survives colour blindness and grey printing.
SHADES = ("#9fd3c0", "#49a7b5", "#3a6fb0", "#7a3b96", "#b0123f")
IDLE = "#c9d0d9"
BADGE_INK = np.mgrid[-9:10:2, -9:10:2].reshape(2, -1).T  # dense, so that labels keep off badges


class Reading(NamedTuple):
    """What the map shows for one link."""

    share: float  # from 0 to 1; sets the colour and the width
    note: str
    badge: str = ""


class MapLink(NamedTuple):
    curve: str  # SVG path data
    ends: tuple[int, int]  # the positions of its nodes
    colour: str
    width: float
    title: str
    badge: str
    middle: tuple[float, float]


class MapNode(NamedTuple):
    id: str
    x: float
    y: float
    located: bool
    label: Label
    regenerators: int


class NetworkMap(NamedTuple):
    width: int
    height: int
    links: list[MapLink]  # in the topology's order, as are the nodes
    nodes: list[MapNode]
    radius: float
    font_size: float
    caption: str


def shade(share: float) -> str:
    """The colour for a share from 0 to 1. Each shade includes its upper end."""
    if share <= 0:
        return IDLE
    return SHADES[min(int(share * len(SHADES) - 1e-9), len(SHADES) - 1)]


def network_map(
    topology: Topology,
    readings: Mapping[str, Reading],
    regenerators: Mapping[str, int] | None = None,
) -> NetworkMap:
    """Lay out a topology, with a reading for each link and the regenerators at some nodes."""
    points, height = node_positions(topology)
    names = [node.id for node in topology.nodes]
    index = {name: position for position, name in enumerate(names)}
    curves = _curves(topology, dict(zip(names, points, strict=True)))
    thickness = 1.0 if len(names) <= 150 else 0.5
    font_size = 14 if len(names) <= 30 else 12 if len(names) <= 120 else 10
    links, ink = [], [np.empty((0, 2))]
    for link in topology.links:
        start, control, end = curve = curves[link.id]
        reading = readings[link.id]
        middle = (start + 2 * control + end) / 4
        links.append(
            MapLink(
                curve="M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}".format(*curve.flat),
                ends=(index[link.source], index[link.target]),
                colour=shade(reading.share),
                width=round((1.6 + 3 * min(reading.share, 1)) * thickness, 1),
                title=f"{link.id}: {reading.note}",
                badge=reading.badge,
                middle=tuple(middle),
            )
        )
        t = np.linspace(0, 1, 2 + int(np.linalg.norm(end - start) / 4))[:, None]
        ink.append((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)
        if reading.badge:
            ink.append(middle + BADGE_INK)
    labels = place_labels(names, points, np.concatenate(ink), (WIDTH, height), font_size)
    located = located_nodes(topology)
    nodes = [
        MapNode(
            name, x, y, name in located or not located, label, (regenerators or {}).get(name, 0)
        )
        for name, (x, y), label in zip(names, points, labels, strict=True)
    ]
    return NetworkMap(
        WIDTH, height, links, nodes, 4.5 * thickness, font_size, _caption(nodes, bool(located))
    )


def _curves(topology: Topology, at: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each link's start, control point and end. Parallel links fan out."""
    bundles = defaultdict(list)
    for link in topology.links:
        bundles[min(link.source, link.target), max(link.source, link.target)].append(link.id)
    points = np.array(list(at.values()))
    curves = {}
    for (source, target), ids in bundles.items():
        start, end = at[source], at[target]
        length = max(float(np.linalg.norm(end - start)), 1e-9)
        normal = (end - start)[::-1] * (-1, 1) / length
        detour = _detour(points - start, end - start, normal) if len(points) <= 150 else 0
        for position, name in enumerate(ids):
            bend = detour + (position - (len(ids) - 1) / 2) * min(22, 90 / len(ids))
            curves[name] = np.array([start, (start + end) / 2 + normal * bend, end])
    return curves


def _detour(nodes: np.ndarray, span: np.ndarray, normal: np.ndarray) -> float:
    """The least bend that keeps a link from seeming to call at a node which it only passes."""
    along = nodes @ span / max(span @ span, 1e-9)
    between = (along > 0.02) & (along < 0.98)
    along, across = along[between], nodes[between] @ normal
    for bend in (0, 14, -14, 28, -28, 45, -45, 70, -70):
        if (abs(across - 2 * along * (1 - along) * bend) > 9).all():
            return bend
    return 0


def _caption(nodes: list[MapNode], geographic: bool) -> str:
    notes = [] if geographic else ["The layout is schematic: the topology has no coordinates."]
    if geographic and len(nodes) > CROWD:
        notes.append("Not to scale: crowded regions are enlarged.")
    if not all(node.located for node in nodes):
        notes.append("Dashed nodes have no coordinates, and are drawn near their neighbours.")
    if not all(node.label.shown for node in nodes):
        notes.append("Point at a node to see a name that there was no room for.")
    return " ".join(notes)
