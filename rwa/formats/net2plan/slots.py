"""A design's frequency slots, as slots of the flexible grid or as wavelengths."""

import math
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from rwa import limits
from rwa.formats.draft import Draft, Row
from rwa.formats.source import Source
from rwa.formats.xml_tree import Element
from rwa.model import Topology
from rwa.model.grids import on_grid
from rwa.model.names import counted
from rwa.model.topology import SLOT_GHZ, SPACING_GHZ, GridKind

_SLOT_IDS = "Lp_occupiedSlotIds"  # the end of the key, in every version of NIW
_OCCUPATION = "currentLinksAndResourcesOccupationIfNotFailing"


def sized_to_grid(
    source: Source, ghz: float, lowest: int, own: Topology, kind: GridKind | None, spacing: float
) -> Topology:
    """Convert capacities that count slots of `ghz`. Slots as wide as a channel are wavelengths."""
    width = math.ceil(spacing / ghz)
    default_kind = "flexible" if ghz < SPACING_GHZ else "fixed"
    if (kind or default_kind) == "flexible":
        topology = on_grid(own, "flexible", ghz)
        taken = f"{counted(_most(topology), 'slot')} of the flexible grid"
        hint = "" if kind else "; --grid fixed makes wavelengths of them"
    else:
        topology = on_grid(replace(own, grid="flexible"), "fixed", width * SLOT_GHZ)
        taken = f"{counted(_most(topology), 'wavelength')} of {width * ghz:g} GHz"
        hint = ""
    source.notice(
        f"a fibre has up to {counted(_most(own), 'slot')} of {ghz:g} GHz; took them as {taken}, "
        f"counting from slot {lowest}{hint}"
    )
    return topology


def unsized_to_grid(source: Source, own: Topology, kind: GridKind | None, _: float) -> Topology:
    """Slots of no stated width are those of the grid in use."""
    taken = f"{SLOT_GHZ:g} GHz" if kind == "flexible" else "one wavelength"
    hint = "" if kind else f"; --grid flexible takes each as {SLOT_GHZ:g} GHz"
    source.notice(f"took each frequency slot as {taken}, since no width is stated{hint}")
    return replace(own, grid=kind or "fixed")


def _most(topology: Topology) -> int:
    return max((link.capacity or 0 for link in topology.links), default=0)


def stated_widths(layer: Element, slot_ghz: float) -> dict[str | None, float]:
    """Return the width in GHz of each demand's widest stored route, by the demand's id."""
    widths: dict[str | None, float] = defaultdict(float)
    for route in layer.descendants("route"):
        slots = _occupied(route)
        if slots:
            demand = route.get("demandId")
            widths[demand] = max(widths[demand], slots * slot_ghz)
    return dict(widths)


def _occupied(route: Element) -> int:
    for attribute in route.all("attribute"):
        if (attribute.get("key") or "").endswith(_SLOT_IDS):
            return len((attribute.get("value") or "").split())
    with suppress(ValueError, OverflowError):
        most = max(math.ceil(float(word)) for word in (route.get(_OCCUPATION) or "").split())
        return most if 0 < most <= limits.WAVELENGTHS else 0
    return 0


def give_widths(
    draft: Draft,
    widths: list[float | None],
    before: Callable[[Topology | None], list[Row]] | None,
    topology: Topology | None,
) -> list[Row]:
    """On the flexible grid each demand is as wide as its stored route, or else as a channel."""
    rows = before(topology) if before else (draft.demands or [])
    if topology is None or topology.grid != "flexible":
        return rows
    for row, ghz in zip(rows, widths, strict=True):
        row.fields["slots"] = math.ceil((ghz or SPACING_GHZ) / SLOT_GHZ)
    if any(widths):
        draft.demand_notices.append("took the widths of demands from their stored routes")
    unstated = widths.count(None)
    if unstated:
        draft.demand_notices.append(
            f"gave {SPACING_GHZ:g} GHz to {counted(unstated, 'demand')} with no stated width"
        )
    return rows
