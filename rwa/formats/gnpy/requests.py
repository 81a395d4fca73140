"""A plan as GNPy path requests, each pinned to its route and frequency slot."""

import json
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from rwa.formats.gnpy.disjoint_groups import disjoint_pairs, synchronization
from rwa.formats.gnpy.export_notices import USUAL_TRANSCEIVER, export_notices
from rwa.formats.gnpy.rates import requested_rates
from rwa.model import Demands, Lightpath, Plan, Topology, lit_lightpaths
from rwa.model.frequencies import Grid
from rwa.model.topology import SLOT_GHZ
from rwa.physics.blueprint import Way, blueprint_of
from rwa.physics.layout import FIBRES, GnpyElement, Layout, layout_of

# How GNPy's automatic design cuts long fibres into spans, with its standard equipment library.
_LONGEST_SPAN_KM = 150
_TARGET_SPAN_KM = 90
_SHORTEST_SPAN_KM = 50
_NEVER_CUT_KM = 100  # with any usual library
_GIGA = 1e9
_Step = tuple[str, str]  # a hop: the uid of an element, and STRICT or LOOSE
_Line = tuple[GnpyElement, ...]


def plan_to_gnpy(
    plan: Plan,
    topology: Topology | None,
    grid: Grid,
    demands: Demands | None,
    transceiver: str | None,
) -> str:
    """Return JSON with one request for each lightpath, and the pairs that diversity keeps apart.

    Modes are pinned if the plan or the caller names their transceiver, and else left to GNPy.
    """
    named = transceiver or plan.settings.transceiver
    layout = layout_of(topology)
    lightpaths = lit_lightpaths(plan)
    rates = requested_rates(plan, demands)
    names = list(_request_ids(lightpaths))
    pairs = disjoint_pairs(plan, demands)
    paired = {names[position] for pair in pairs for position in (pair.first, pair.second)}
    designed = plan.settings.transceiver is not None
    markers = _markers(topology, designed, _marker)
    paired_markers = _markers(topology, designed, _first_element) if pairs else {}
    requests = []
    alike: Counter[tuple[object, ...]] = Counter()  # requests so far that GNPy would merge
    for name, lightpath, gbps in zip(names, lightpaths, rates, strict=True):
        signal = _signal(lightpath, grid, gbps, named)
        hops = tuple(_hops(lightpath, layout, paired_markers if name in paired else markers))
        if signal["trx_mode"]:
            kind = hops, signal["trx_mode"], signal["spacing"]
            alike[kind] += 1
            hops = _told_apart(hops, alike[kind])
        requests.append(_request(name, lightpath, layout, signal, hops))
    for notice in export_notices(plan, topology, grid, rates, named, len(pairs)):
        logging.getLogger("rwa").warning("GNPy requests: %s", notice)
    lists = [_in_rows("path-request", requests)]
    if pairs:
        lists.append(_in_rows("synchronization", synchronization(pairs, names)))
    return "{" + ",\n".join(lists) + "}\n"


def _in_rows(key: str, entries: Iterable[Any]) -> str:
    return f'"{key}": [\n' + ",\n".join(map(json.dumps, entries)) + "\n]"


def _signal(
    lightpath: Lightpath, grid: Grid, gbps: float, transceiver: str | None
) -> dict[str, Any]:
    centre, width = grid.slot(1 if lightpath.slots else lightpath.wavelength)
    if lightpath.slots:  # N counts half slots, and slot 1 starts where wavelength 1 does
        centre += 2 * (lightpath.wavelength - 1) + lightpath.slots - width
        width = lightpath.slots
    return {
        "technology": "flexi-grid",
        "trx_type": transceiver or USUAL_TRANSCEIVER,
        "trx_mode": lightpath.mode if transceiver else None,
        "effective-freq-slot": [{"N": centre, "M": width}],
        "spacing": width * SLOT_GHZ * _GIGA,
        "path_bandwidth": gbps * _GIGA,
    }


def _told_apart(hops: tuple[_Step, ...], number: int) -> tuple[_Step, ...]:
    """Return the hops in a form that differs for each `number`, though it means the same route.

    GNPy merges requests that have the same mode and hops, whatever their slots. So from the second
    on, each request spells its number in binary, as loose and strict repeats of one hop.
    """
    strict = next((index for index, (_, kind) in enumerate(hops) if kind == "STRICT"), None)
    if number < 2 or strict is None:
        return hops
    uid, _ = hops[strict]
    repeats = [(uid, "STRICT" if bit == "1" else "LOOSE") for bit in f"{number:b}"[1:]]
    return (*hops[: strict + 1], *repeats, *hops[strict + 1 :])


def _request_ids(lightpaths: tuple[Lightpath, ...]) -> Iterator[str]:
    used = set()
    for number, lightpath in enumerate(lightpaths, 1):
        role = "/backup" if lightpath.role == "backup" else ""
        segment = f"/segment {lightpath.segment}" if lightpath.segment > 1 else ""
        unit = lightpath.trunk or f"{lightpath.demand}/{lightpath.unit}"
        name = f"{unit}{role}{segment}"
        yield f"{name}@{number}" if name in used else name
        used.add(name)


def _request(
    name: str,
    lightpath: Lightpath,
    layout: Layout,
    bandwidth: dict[str, Any],
    hops: tuple[_Step, ...],
) -> dict[str, Any]:
    source = _transceiver_at(layout, "".join(lightpath.path[:1]))
    target = _transceiver_at(layout, "".join(lightpath.path[-1:]))
    route = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": uid, "hop-type": kind},
        }
        for index, (uid, kind) in enumerate(hops)
    ]
    return {
        "request-id": name,
        "source": source,
        "destination": target,
        "src-tp-id": source,
        "dst-tp-id": target,
        "bidirectional": True,
        "path-constraints": {"te-bandwidth": bandwidth},
        "explicit-route-objects": {"route-object-include-exclude": route},
    }


def _transceiver_at(layout: Layout, node: str) -> str:
    return layout.transceivers.get(node, [f"trx {node}"])[0]


def _hops(lightpath: Lightpath, layout: Layout, markers: dict[Way, _Step]) -> Iterator[_Step]:
    """Yield every ROADM of a route, and an element of each line between them.

    The elements tell parallel links apart, and spare GNPy a search through all shorter routes.
    """
    for node, link in zip(lightpath.path, (*lightpath.links, ""), strict=False):
        if node in layout.roadms or node not in layout.transceivers:
            yield layout.roadms.get(node, f"roadm {node}"), "STRICT"
        marker = markers.get((link, node))
        if marker:
            yield marker


def _markers(
    topology: Topology | None, designed: bool, choose: Callable[[_Line, str], _Step]
) -> dict[Way, _Step]:
    """Return the hop that picks out each direction of each link.

    A plain topology that GNPy has `designed` is likely to have the fibres of `topology_to_gnpy`.
    """
    layout = layout_of(topology)
    markers = {
        (link, tail): choose(line, layout.roadms.get(tail, ""))
        for (link, tail), line in layout.lines.items()
        if line
    }
    if topology and topology.has_km and designed and not markers:
        for way, sketch in blueprint_of(topology).lines.items():
            uid, _ = choose((GnpyElement(sketch.marker, FIBRES[0], sketch.km),), sketch.start)
            markers[way] = uid, "LOOSE"
    return markers


def _first_element(line: _Line, roadm: str) -> _Step:
    """Return the element that follows the ROADM after GNPy's design, or else its likely name.

    In a disjoint group, GNPy finds no route for a request that names any later element of a line.
    """
    if line[0].kind not in FIBRES:
        return line[0].uid, "STRICT"
    span, _ = _marker(line[:1], roadm)
    return f"Edfa_booster_{roadm}_to_{span}", "LOOSE"


def _marker(line: _Line, _roadm: str) -> _Step:
    """Return an element that keeps its name through GNPy's design, or else a span's likely name.

    GNPy skips a loose hop that does not exist, so a wrong guess costs only time.
    """
    for element in line:
        if element.kind not in FIBRES or (element.km or 0) < _NEVER_CUT_KM:
            return element.uid, "STRICT"
    fibre = line[0]
    spans = _span_count(fibre.km or 0)
    uid = f"{fibre.uid}_(1/{spans})" if spans > 1 else fibre.uid
    return uid, "LOOSE"


def _span_count(km: float) -> int:
    """Return the number of spans into which GNPy's design cuts a fibre."""
    if km < _LONGEST_SPAN_KM:
        return 1

    def badness(count: int) -> tuple[bool, float]:
        span_km = km / count
        is_allowed = _SHORTEST_SPAN_KM <= span_km <= _LONGEST_SPAN_KM
        return not is_allowed, abs(span_km - _TARGET_SPAN_KM)

    fewer = int(km // _TARGET_SPAN_KM)
    return min(fewer, fewer + 1, key=badness)
