"""Placing node names on the map so that none covers another name or a node."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

MAX_CHARACTERS = 24
MAX_LABELLED = 400  # on larger maps, names appear only along the selected route
GAPS = (7, 13, 24, 38, 54)  # between a node and its name; all but the first two get a leader line
TURNS = np.linspace(0, 2 * math.pi, 16, endpoint=False)
NODE_CLEARANCE = 6


class Label(NamedTuple):
    text: str
    x: float  # the centre of the text
    y: float
    shown: bool  # False where there is no room
    leader: tuple[float, float] | None  # where a line from the node meets the text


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
        Label(text, x, y - size, False, None) for text, (x, y) in zip(texts, nodes, strict=True)
    ]
    if len(names) > MAX_LABELLED:
        return labels
    halves = np.array([(text_width(text) * size / 2 + 2, size * 0.6) for text in texts])
    centres = np.full_like(nodes, -1e6)  # off the canvas until placed
    crowding = (np.linalg.norm(nodes[:, None] - nodes, axis=2) < 70).sum(1)
    for index in np.tile(np.argsort(-crowding, kind="stable"), 2):  # the second pass tidies up
        centres[index] = -1e6
        half = halves[index]
        spots, ends, gaps = _candidates(nodes[index], half)
        clear = (
            ((spots >= half) & (spots <= canvas - half)).all(1)
            & ~_touching(spots, centres, halves + half).any(1)
            & ~_touching(spots, nodes, half + (NODE_CLEARANCE - 2)).any(1)
        )
        if not clear.any():
            continue
        near = ink[(abs(ink - nodes[index]) < 2 * half + GAPS[-1]).all(1)]
        cost = gaps + 2.0 * _touching(spots, near, half).sum(1)
        cost += 9 * _touching(spots, np.delete(nodes, index, 0), half + 12).sum(1)
        for share in (0.3, 0.55, 0.8):  # a leader line should not pass through a name or a node
            along = nodes[index] + (ends - nodes[index]) * share
            cost += 40 * _touching(along, centres, halves).any(1)
            cost += 40 * _touching(along, np.delete(nodes, index, 0), np.array([6, 6])).any(1)
        best = np.where(clear, cost, np.inf).argmin()
        centres[index] = x, y = spots[best]
        leader = tuple(ends[best]) if gaps[best] > GAPS[1] else None
        labels[index] = Label(texts[index], x, y, True, leader)
    return labels


def _candidates(node: np.ndarray, half: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Centres around a node for a box of this half size, their nearest edges, and their gaps."""
    directions = np.tile(np.column_stack([np.cos(TURNS), np.sin(TURNS)]), (len(GAPS), 1))
    gaps = np.repeat(GAPS, len(TURNS))
    ends = node + directions * gaps[:, None]
    return ends + np.clip(directions * 1.5, -1, 1) * half, ends, gaps


def _touching(these: np.ndarray, those: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each pair of points, whether they are closer than `reach` along both axes."""
    return (abs(these[:, None] - those) < reach).all(2)
