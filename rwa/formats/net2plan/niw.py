"""The tags and free attributes in which Net2Plan's NIW library keeps its own model."""

import math
from collections.abc import Iterable
from typing import Any

from rwa import limits
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.formats.xml_tree import Element
from rwa.model.names import shown

PREFIX = "$$$"
PROTECTED = f"{PREFIX}LightpathRequest_isToBe11Protected"
_SLOT_RANGES = f"{PREFIX}Fiber_OpticalSlotRanges"
_SLOT_SIZE = f"{PREFIX}wdmOpticalSlotSizeGhz"
_VIRTUAL = [f"{PREFIX}TAGNODE_INDICATIONVIRTUAL{end}NODE" for end in ("ORIGIN", "DESTINATION")]
_DEFAULT_SLOT_GHZ = 12.5
_DEFAULT_RANGES = "0 319"
Ranges = list[tuple[int, int]]


def extras(source: Source, element: Element) -> Record:
    """Return an element's free attributes, and its tags as attributes that are true."""
    found = Record(((tag.get("value") or "", "true") for tag in element.all("tag")), element.line)
    for attribute in element.all("attribute"):
        found[attribute.get("key") or ""] = attribute.get("value")
    return source.unused.watch_record(found, "attributes", element.tag) if found else found


def is_virtual(node_extras: Record) -> bool:
    """Whether this is one of the two nodes that stand for "anywhere" in anycast demands."""
    return any(map(node_extras.get, _VIRTUAL))


def is_niw(source: Source) -> bool:
    return f'"{PREFIX}' in source.text or f"'{PREFIX}" in source.text


def slot_ghz(source: Source, network_extras: Record) -> float:
    text = network_extras.get(_SLOT_SIZE) or "0"
    try:
        size = float(text)
    except ValueError:
        size = math.nan
    if not math.isfinite(size):
        cause = f"the slot size must be a number of GHz, not {shown(text)}"
        raise source.fatal(cause, network_extras.line)
    return size if size > 0 else _DEFAULT_SLOT_GHZ


def spectra(source: Source, links: list[Record]) -> tuple[list[dict[str, Any]], int]:
    """Return each fibre's `capacity` and `reserved`, and the design's slot that becomes slot 1."""
    ranges = [_slot_ranges(source, link) for link in links]
    source.check()
    lowest = min((first for spans in ranges for first, _ in spans), default=0)
    fields = {key: _spectrum(key, lowest) for key in set(map(tuple, ranges))}
    return [fields[tuple(spans)] for spans in ranges], lowest


def _slot_ranges(source: Source, link: Record) -> Ranges:
    text = link.get(_SLOT_RANGES, _DEFAULT_RANGES) or ""
    try:
        slots = [int(float(word)) for word in text.split()]
        ranges = list(zip(slots[::2], slots[1::2], strict=True))
        if all(-limits.WAVELENGTHS <= a <= b <= limits.WAVELENGTHS for a, b in ranges):
            return ranges
    except (ValueError, OverflowError):
        pass
    cause = f"the slot ranges must be pairs of a first and a last slot, not {shown(text)}"
    source.fault(cause, link.line)
    return []


def _joined(ranges: Iterable[tuple[int, int]]) -> Ranges:
    """Return the ranges in order, with those that touch or overlap joined into one."""
    joined: Ranges = []
    for first, last in sorted(ranges):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _spectrum(ranges: Iterable[tuple[int, int]], lowest: int) -> dict[str, Any]:
    highest = 0
    gaps = []
    for first, last in _joined(ranges):
        if first - lowest > highest:
            gaps.append(f"{highest + 1}-{first - lowest}")
        highest = last - lowest + 1
    return {"capacity": highest, "reserved": gaps}
