"""Giving each lightpath on a link one fibre for all its slots, where some have theirs already."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from rwa.model.demands import Direction
from rwa.model.plan import Lightpath

_MOST_DEAD_ENDS = 20_000  # on one link; the problem is NP-hard

Place = tuple[str, str | None]  # a link, and in simplex the node that sends
Span = tuple[range, int]  # a lightpath's slots, and its fibre: from 1, or 0 if it names none
FreeFrom = tuple[int, ...]  # [fibre] the slot after the last lightpath that was put on it


def places(lightpath: Lightpath, direction: Direction) -> list[Place]:
    """Where a lightpath takes its spectrum, each on one fibre."""
    if direction == "simplex":
        return list(zip(lightpath.links, lightpath.path, strict=False))
    return [(link, None) for link in lightpath.links]


class TooManyWays(Exception):
    """The search gave up."""


def fitted_fibres(fibres: int, spans: Sequence[Span]) -> list[int] | None:
    """A fibre for each span, keeping those that are named; None if there is no way.

    The search goes from the lowest slot up, and tries the fibre with the shortest gap first.
    """
    chosen = [fibre for _, fibre in spans]
    waiting = [index for index, (_, fibre) in enumerate(spans) if not fibre]
    waiting.sort(key=lambda index: spans[index][0].start)
    if not waiting:
        return chosen
    slots = [spans[index][0] for index in waiting]
    link = _Link(fibres, spans)
    dead_ends: set[tuple[int, FreeFrom]] = set()  # a position in `waiting`, and the fibres then
    all_free = (0,) * fibres
    stack = [(all_free, link.choices(slots[0], all_free))]
    while stack:
        position = len(stack) - 1
        free_from, choices = stack[position]
        fibre = next(choices, None)
        if fibre is None:
            dead_ends.add((position, free_from))
            if len(dead_ends) > _MOST_DEAD_ENDS:
                raise TooManyWays
            stack.pop()
            continue
        chosen[waiting[position]] = fibre + 1
        if position + 1 == len(waiting):
            return chosen
        following = slots[position + 1]
        stops = list(free_from)
        stops[fibre] = slots[position].stop
        # Slots below the next lightpath no longer matter. Forgetting them makes more states equal.
        after = tuple(max(stop, following.start) for stop in stops)
        if (position + 1, after) not in dead_ends:
            stack.append((after, link.choices(following, after)))
    return None


class _Link:
    """The fibres of one link, with the lightpaths that name theirs."""

    def __init__(self, fibres: int, spans: Sequence[Span]) -> None:
        self._named: list[list[range]] = [[] for _ in range(fibres)]  # [fibre] from the lowest up
        for slots, fibre in sorted(spans, key=lambda span: span[0].start):
            if fibre:
                self._named[fibre - 1].append(slots)

    def choices(self, slots: range, free_from: FreeFrom) -> Iterator[int]:
        """The fibres, from 0, that have these slots free.

        Fibres whose gaps end at the same slot can trade all that is put in them, so one will do.
        """
        by_gap_end: dict[float, int] = {}
        for fibre, first_free in enumerate(free_from):
            if first_free <= slots.start:
                by_gap_end.setdefault(self._gap_end(fibre, slots.start), fibre)
        return (by_gap_end[end] for end in sorted(by_gap_end) if end >= slots.stop)

    def _gap_end(self, fibre: int, slot: int) -> float:
        """The start of the fibre's first named lightpath that reaches this slot or a higher one."""
        named = self._named[fibre]
        index = bisect_right(named, slot, key=lambda slots: slots.stop)
        return named[index].start if index < len(named) else math.inf
