"""Placing node names on the map so that none covers another name or a node."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

MAX_CHARACTERS = 24
MAX_LABELLED = 250  # on larger maps, names appear only along the selected route
GAPS = (7, 15, 24, 36, 50, 66)  # between a node and its name; all but the first get a leader line
ANGLES = np.linspace(0, 2 * math.pi, 24, endpoint=False)
# The cost of covering another name, in each pass. While it is low, names can displace others.
OVERLAP_COSTS = (10, 20, 40, 80, 160, 320, math.inf)
OFF_CANVAS = -1e6


class Label(NamedTuple):
    text: str
    x: float  # the centre of the text
    y: float
    shown: bool  # False where there is no room
    leader: tuple[float, float] | None  # where a line from the node meets the text
    width: float  # the text is fitted to this, whatever font the browser has


def text_width(text: str) -> float:
    """A slightly generous width of sans-serif text, in ems."""

    def width(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF" or character in "MW@%…":
            return 1.0
        if character in "ijlI .,:;'|!/ft":
            return 0.29
        if character in "r()-":
            return 0.35
        if character in "mw":
            return 0.84
        return 0.73 if character.isupper() else 0.57

    return sum(map(width, text))


def place_labels(
    names: list[str],
    nodes: np.ndarray,
    obstacles: np.ndarray,
    canvas: tuple[int, int],
    size: float,
) -> list[Label]:
    """Place a label for each node. Labels try to avoid the `obstacles`, points along the links."""
    texts = [_shortened(name) for name in names]
    labels = [
        Label(text, x, y - size, shown=False, leader=None, width=round(text_width(text) * size, 1))
        for text, (x, y) in zip(texts, nodes, strict=True)
    ]
    if len(names) > MAX_LABELLED:
        return labels
    half_sizes = np.array([(text_width(text) * size / 2 + 2, size * 0.64) for text in texts])
    options = [
        _options(index, nodes, half_size, obstacles, canvas)
        for index, half_size in enumerate(half_sizes)
    ]
    for index, choice in _choices(options, half_sizes).items():
        places = options[index]
        x, y = places.centres[choice]
        needs_leader = places.gaps[choice] > GAPS[0]
        leader = tuple(places.lines[choice][-1]) if needs_leader else None
        labels[index] = labels[index]._replace(x=x, y=y, shown=True, leader=leader)
    return labels


def _shortened(name: str) -> str:
    return name if len(name) <= MAX_CHARACTERS else name[: MAX_CHARACTERS - 1] + "…"


class _Options(NamedTuple):
    """The places where one name could go."""

    centres: np.ndarray  # (option, xy)
    lines: np.ndarray  # (option, point, xy): points from the node to the edge of the name
    gaps: np.ndarray
    costs: np.ndarray  # whatever does not depend on the other names


def _options(
    index: int,
    nodes: np.ndarray,
    half_size: np.ndarray,
    obstacles: np.ndarray,
    canvas: tuple[int, int],
) -> _Options:
    """List the places around one node for a name that is twice `half_size` wide and high."""
    node = nodes[index]
    other_nodes = np.delete(nodes, index, 0)
    circle = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
    directions = np.tile(circle, (len(GAPS), 1))
    gaps = np.repeat(GAPS, len(ANGLES))
    offsets = directions * gaps[:, None]
    centres = node + offsets + np.clip(directions * 2, -1, 1) * half_size
    lines = node + offsets[:, None] * np.linspace(0.3, 1, 5)[:, None]

    is_near = (abs(obstacles - node) < 2 * half_size + GAPS[-1]).all(1)
    obstacles_covered = _touching(centres, obstacles[is_near], half_size).sum(1)
    line_meets_node = _touching(lines, other_nodes, 8).any((1, 2))
    beside_other_node = _touching(centres, other_nodes, half_size + 12).any(1)
    costs = 0.7 * gaps + 2.5 * obstacles_covered
    costs[line_meets_node] += 40
    # With no line to follow, a reader gives a name to the nearest node.
    confusion_costs = np.where(gaps > GAPS[0], 14, 36)
    costs[beside_other_node] += confusion_costs[beside_other_node]

    covers_node = _touching(centres, nodes, half_size + 4).any(1)
    off_canvas = ((centres < half_size) | (centres > canvas - half_size)).any(1)
    costs[covers_node | off_canvas] = math.inf
    return _Options(centres, lines, gaps, costs)


def _choices(options: list[_Options], half_sizes: np.ndarray) -> dict[int, int]:
    """Move each name to its cheapest place, pass after pass. Those with none are left out."""
    chosen: dict[int, int] = {}
    centres = np.full((len(options), 2), OFF_CANVAS)
    lines = np.full((len(options), *options[0].lines.shape[1:]), OFF_CANVAS)
    for overlap_cost in OVERLAP_COSTS:
        for index, places in enumerate(options):
            centres[index] = OFF_CANVAS
            lines[index] = OFF_CANVAS
            chosen.pop(index, None)
            overlaps, crossings = _conflicts(places, half_sizes[index], centres, lines, half_sizes)
            # The cost may be infinite, so it must not be multiplied by zero.
            costs = places.costs + np.where(overlaps, overlap_cost, 0) * np.maximum(overlaps, 1)
            costs += min(overlap_cost, 80) * crossings
            if costs.min() < math.inf:
                best = int(costs.argmin())
                chosen[index] = best
                centres[index] = places.centres[best]
                lines[index] = places.lines[best]
    return chosen


def _conflicts(
    places: _Options,
    half_size: np.ndarray,
    centres: np.ndarray,
    lines: np.ndarray,
    half_sizes: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """For each place of one name, count the placed names that it covers and the crossings.

    A crossing is its line passing through another name, or another line passing through it.
    """
    distances = abs(centres - places.centres.mean(0))
    near = (distances < 2 * (half_sizes + half_size + 80)).all(1)
    overlaps = _touching(places.centres, centres[near], half_sizes[near] + half_size).sum(1)
    names_crossed = _touching(places.lines, centres[near], half_sizes[near]).any(1).sum(1)
    lines_crossing = _touching(lines[near], places.centres, half_size).any(1).sum(0)
    return overlaps, names_crossed + lines_crossing


def _touching(these: np.ndarray, those: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """For each of these points and each of those, whether they are within reach on both axes."""
    close = abs(these[..., None, :] - those) < reach
    return close[..., 0] & close[..., 1]
