"""Which lightpaths are segments of one path, and the demand and unit of those that name none."""

from collections import defaultdict, deque
from itertools import count, groupby
from typing import Any

Entry = dict[str, Any]
Chain = list[Entry]
_ALONG_THE_ROUTE = ("path", "links", "fibres")


def find_chains(entries: list[Entry], either_way: bool = False) -> list[Chain]:
    """The paths, in the order of their first segments.

    A segment continues the row above it if it can, and otherwise the first path that it can. With
    `either_way`, segments are turned so that they join. One that joins nothing stands alone.
    """
    chains = [[entry] for entry in entries]
    if all(_segment(entry) == 1 for entry in entries):
        return chains
    order = sorted(range(len(entries)), key=lambda index: _segment(entries[index]))
    before: dict[int, Chain] = {}  # the paths of the previous segment, by its position
    for _, group in groupby(order, key=lambda index: _segment(entries[index])):
        level = {index: chains[index] for index in group}
        for index, chain in _continuations(before, level, either_way).items():
            chain.append(level[index].pop())
            level[index] = chain
        before = level
    return [chain for chain in chains if chain]


def _continuations(
    before: dict[int, Chain], level: dict[int, Chain], either_way: bool
) -> dict[int, Chain]:
    """The path that each segment continues, by the segment's position."""
    found = {
        index: before.pop(index - 1)
        for index, (entry,) in level.items()
        if index - 1 in before and _join(before[index - 1], entry, either_way)
    }
    waiting: defaultdict[tuple[Any, ...], deque[int]] = defaultdict(deque)
    for index, chain in before.items():
        for node in _open_ends(chain, either_way):
            waiting[_place(chain[-1], 1), node].append(index)
    for index, (entry,) in level.items():
        for node in _starts(entry, either_way):
            queue = waiting[_place(entry), node]
            while queue and index not in found:
                if (first := queue.popleft()) in before and _join(before[first], entry, either_way):
                    found[index] = before.pop(first)
    return found


def _segment(entry: Entry) -> int:
    return entry.get("segment", 1)


def _place(entry: Entry, further: int = 0) -> tuple[Any, ...]:
    return entry.get("demand"), entry.get("unit"), entry["role"], _segment(entry) + further


def _starts(entry: Entry, either_way: bool) -> tuple[str, ...]:
    return entry["path"][:1] + entry["path"][-1:] * either_way


def _open_ends(chain: Chain, either_way: bool) -> tuple[str, ...]:
    return chain[-1]["path"][-1:] + chain[0]["path"][:1] * (either_way and len(chain) == 1)


def _join(chain: Chain, entry: Entry, either_way: bool) -> bool:
    """Whether the segment continues the path. If so, both are turned to meet."""
    starts = _starts(entry, either_way)
    joint = next((node for node in _open_ends(chain, either_way) if node in starts), None)
    if joint is None or _place(chain[-1], 1) != _place(entry):
        return False
    for part, end in (chain[-1], -1), (entry, 0):
        if part["path"][end] != joint:
            _turn(part)
    return True


def _turn(entry: Entry) -> None:
    entry.update({key: entry[key][::-1] for key in _ALONG_THE_ROUTE if key in entry})


def ends_of(chain: Chain) -> tuple[str, ...]:
    return chain[0]["path"][:1] + chain[-1]["path"][-1:]


def reverse(chain: Chain) -> None:
    """Make the path run from its other end."""
    numbers = list(map(_segment, chain))
    chain.reverse()
    for entry, number in zip(chain, numbers, strict=True):
        _turn(entry)
        entry["segment"] = number


def number_units(chains: list[Chain]) -> None:
    """Give a path without a demand that of its ends, and one without a unit the lowest free."""
    for chain in chains:
        if "demand" not in chain[0]:
            assign(chain, demand="--".join(ends_of(chain)))
    unnumbered = [chain for chain in chains if "unit" not in chain[0]]
    heads = (chain[0] for chain in chains if unnumbered)
    taken = {(e["demand"], e["role"], e["unit"]) for e in heads if "unit" in e}
    numbers: defaultdict[tuple[str, str], count[int]] = defaultdict(lambda: count(1))
    for chain in unnumbered:
        key = chain[0]["demand"], chain[0]["role"]
        assign(chain, unit=next(unit for unit in numbers[key] if (*key, unit) not in taken))


def assign(chain: Chain, **shared: Any) -> None:
    for entry in chain:
        entry.update(shared)
