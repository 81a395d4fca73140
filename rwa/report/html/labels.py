"""Placing node names on the map so that none covers another name or a node."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

MAX_CHARACTERS = 24
MAX_LABELLED = 250  # on larger maps, names appear only along the selected route
GAPS = (7, 15, 24, 36, 50, 66)  # between a node and its name; all but the first get a leader line
TURNS = np.linspace(0, 2 * math.pi, 24, endpoint=False)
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
    names: list[str], nodes: np.ndarray, ink: np.ndarray, canvas: tuple[int, int], size: float
) -> list[Label]:
    """A label for each node. `ink` holds points along the links, which labels prefer to avoid."""
    texts = [n if len(n) <= MAX_CHARACTERS else n[: MAX_CHARACTERS - 1] + "…" for n in names]
    labels = [
        Label(text, x, y - size, False, None, round(text_width(text) * size, 1))
        for text, (x, y) in zip(texts, nodes, strict=True)
    ]
    if len(names) > MAX_LABELLED:
        return labels
    halves = np.array([(text_width(text) * size / 2 + 2, size * 0.64) for text in texts])
    options = [_options(index, nodes, half, ink, canvas) for index, half in enumerate(halves)]
    for index, choice in _choices(options, halves).items():
        (x, y), line = options[index].centres[choice], options[index].lines[choice]
        leader = tuple(line[-1]) if options[index].gaps[choice] > GAPS[0] else None
        labels[index] = labels[index]._replace(x=x, y=y, shown=True, leader=leader)
    return labels


class _Options(NamedTuple):
    """The places where one name could go."""

    centres: np.ndarray  # (option, xy)
    lines: np.ndarray  # (option, point, xy): points from the node to the edge of the name
    gaps: np.ndarray
    costs: np.ndarray  # whatever does not depend on the other names


def _options(
    index: int, nodes: np.ndarray, half: np.ndarray, ink: np.ndarray, canvas: tuple[int, int]
) -> _Options:
    node, others = nodes[index], np.delete(nodes, index, 0)
    directions = np.tile(np.column_stack([np.cos(TURNS), np.sin(TURNS)]), (len(GAPS), 1))
    gaps = np.repeat(GAPS, len(TURNS))
    reach = directions * gaps[:, None]
    centres = node + reach + np.clip(directions * 2, -1, 1) * half
    lines = node + reach[:, None] * np.linspace(0.3, 1, 5)[:, None]
    near = ink[(abs(ink - node) < 2 * half + GAPS[-1]).all(1)]
    costs = 0.7 * gaps + 2.5 * _touching(centres, near, half).sum(1)
    costs += 40 * _touching(lines, others, 8).any((1, 2))
    # With no line to follow, a reader gives a name to the nearest node.
    costs += np.where(gaps > GAPS[0], 14, 36) * _touching(centres, others, half + 12).any(1)
    blocked = _touching(centres, nodes, half + 4).any(1)
    blocked |= ((centres < half) | (centres > canvas - half)).any(1)
    return _Options(centres, lines, gaps, np.where(blocked, math.inf, costs))


def _choices(options: list[_Options], halves: np.ndarray) -> dict[int, int]:
    """Move each name to its cheapest place, pass after pass. Those with none are left out."""
    chosen: dict[int, int] = {}
    centres = np.full((len(options), 2), OFF_CANVAS)
    lines = np.full((len(options), *options[0].lines.shape[1:]), OFF_CANVAS)
    for overlap_cost in OVERLAP_COSTS:
        for index, own in enumerate(options):
            centres[index] = lines[index] = OFF_CANVAS
            chosen.pop(index, None)
            near = (abs(centres - own.centres.mean(0)) < 2 * (halves + halves[index] + 80)).all(1)
            overlaps = _touching(own.centres, centres[near], halves[near] + halves[index]).sum(1)
            crossed = _touching(own.lines, centres[near], halves[near]).any(1).sum(1)
            crossed += _touching(lines[near], own.centres, halves[index]).any(1).sum(0)
            costs = own.costs + np.where(overlaps, overlap_cost, 0) * np.maximum(overlaps, 1)
            costs += min(overlap_cost, 80) * crossed
            if costs.min() < math.inf:
                chosen[index] = best = int(costs.argmin())
                centres[index], lines[index] = own.centres[best], own.lines[best]
    return chosen


def _touching(these: np.ndarray, those: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """For each of these points and each of those, whether they are within reach on both axes."""
    close = abs(these[..., None, :] - those) < reach
    return close[..., 0] & close[..., 1]
