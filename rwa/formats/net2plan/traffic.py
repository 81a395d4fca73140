"""The demands of a layer."""

from contextlib import suppress
from functools import partial
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.net2plan import niw, slots
from rwa.formats.sites import ends
from rwa.formats.xml_tree import Element
from rwa.model import Topology
from rwa.model.names import counted, some

_UNSUPPORTED = {
    "route": "stored route",
    "forwardingRule": "forwarding rule",
    "protectionSegment": "protection segment",
    "multicastDemand": "multicast demand",
    "multicastTree": "multicast tree",
    "serviceChainResourceTypeOfSequence": "service chain step",
}
_ROUTING = ("sourceRouting", "hopByHopRouting", "routingInfo", "protectionInfo")
_LATENCY = "maximumAcceptableE2EWorstCaseLatencyInMs"
_GROWTH = "offeredTrafficGrowthFactorPerPeriodZeroIsNoGrowth"
_MS_PER_SECOND = 1000


def add_demands(
    draft: Draft,
    ids: dict[str, str],
    layer: Element,
    virtual: set[str],
    optical: bool,
    widths: dict[str | None, float],
) -> None:
    """In NIW, traffic is in Gb/s, and a demand of the WDM layer asks for one lightpath."""
    listed = layer.all("demand") or layer.all("demandSet/demandEntry")
    left_out = _dismiss_unsupported(layer)
    demands = _without_anycast(listed, virtual, left_out)
    is_niw = niw.is_niw(draft.source)
    notices = draft.demand_notices
    unit = (layer.get("demandTrafficUnitsName") or "").strip().lower()
    if is_niw and not unit:
        unit = "gbps"
    if unit not in values.GBPS:
        draft.amounts = "unitless"
        unit = ""
    rows = [_row(draft, ids, demand, unit) for demand in demands]
    if is_niw and optical:
        notices.append("took each lightpath request as one lightpath, whatever its line rate")
        for row in rows:
            row.fields.update(count=1, gbps=None)
    left_out["latency limit"] = _limit_reach(draft, layer, demands, rows)
    names = [counted(count, noun) for noun, count in left_out.items() if count]
    if names:
        notice = f"not supported, and left out: {some(names, len(names))}"
        if rows:
            notices.append(notice)
        else:
            draft.source.notice(notice)
    if any("protection" in row.fields for row in rows):
        notices.append("took demands that are marked for protection as 1+1 link-disjoint")
    draft.demands = rows or None
    if rows and draft.links is None:
        draft.finish_demands = partial(_match_by_position, draft, list(ids.values()))
    if rows:
        own = [widths.get(demand.get("id")) for demand in demands]
        draft.finish_demands = partial(slots.give_widths, draft, own, draft.finish_demands)


def _dismiss_unsupported(layer: Element) -> dict[str, int]:
    """Dismiss the elements that are not supported, and return how many there were of each kind."""
    found = {noun: list(layer.descendants(tag)) for tag, noun in _UNSUPPORTED.items()}
    for elements in found.values():
        for element in elements:
            element.dismiss()
    for tag in _ROUTING:
        layer.all(tag)  # looking these containers up marks them as used
    return {noun: len(elements) for noun, elements in found.items()}


def _end_keys(demand: Element) -> tuple[str | None, str | None]:
    return demand.get("ingressNodeId"), demand.get("egressNodeId")


def _without_anycast(
    demands: list[Element], virtual: set[str], left_out: dict[str, int]
) -> list[Element]:
    kept = []
    for demand in demands:
        if virtual.isdisjoint(_end_keys(demand)):
            kept.append(demand)
        else:
            demand.dismiss()
    left_out["anycast demand"] = len(demands) - len(kept)
    return kept


def _row(draft: Draft, ids: dict[str, str], demand: Element, unit: str) -> Row:
    fields = ends(draft, ids, _end_keys(demand), demand.line)
    amount = (demand.get("offeredTraffic", "offeredTrafficInErlangs") or "").strip()
    if not amount:
        draft.source.fault("the demand has no offeredTraffic", demand.line)
    fields["gbps"] = f"{amount} {unit}" if unit and amount[-1:].isdigit() else amount
    recovery = (demand.get("intendedRecoveryType") or "").upper()
    marked = (niw.extras(draft.source, demand).get(niw.PROTECTED) or "").lower() == "true"
    if marked or recovery.startswith("PROTECTION"):
        fields["protection"] = "link"
    elif recovery == "RESTORATION":
        fields["restoration"] = "link"
        draft.demand_notices.append(
            "took demands that are marked for restoration as restored after any one link fails"
        )
    if _positive(demand.get(_GROWTH)):
        draft.demand_notices.append("the growth of traffic is not used")
    return Row(fields, demand.line)


def _positive(text: Any) -> float | None:
    """Return a limit, or None for -1, 0 or the largest float, which Net2Plan writes for none."""
    with suppress(ValueError):
        amount = values.number(text)
        if amount and amount > 0:
            return amount
    return None


def _limit_reach(draft: Draft, layer: Element, demands: list[Element], rows: list[Row]) -> int:
    """Turn latency limits into km if all links have one speed. Return how many are left out."""
    delays = [_positive(demand.get(_LATENCY)) for demand in demands]
    limited = [(row, ms) for row, ms in zip(rows, delays, strict=True) if ms]
    links = [link for link in layer.all("link") if link.attributes]
    speeds = {_positive(link.get("propagationSpeedInKmPerSecond")) for link in links}
    speed = speeds.pop() if len(speeds) == 1 else None
    if not speed:
        return len(limited)
    for row, ms in limited:
        row.fields["max_km"] = round(ms * speed / _MS_PER_SECOND, 6)
        draft.demand_notices.append(f"took latency limits as reach, at {speed:,g} km a second")
    return 0


def _match_by_position(draft: Draft, own: list[str], topology: Topology | None) -> list[Row]:
    """A traffic-only file numbers its nodes, and Net2Plan applies it to a network in that order."""
    rows = draft.demands or []
    if topology is None or len(own) != len(topology.nodes):
        return rows
    if any(map(Names(topology.node_by_id).matches, own)):
        return rows
    draft.demand_notices.append("matched this file's nodes to those of the topology by their order")
    names = dict(zip(own, topology.node_by_id, strict=False))
    for row in rows:
        row.fields.update({end: names.get(row.fields[end]) for end in ("source", "target")})
    return rows
