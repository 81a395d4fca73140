"""A plan as GNPy path requests, each pinned to its route and frequency slot."""

import json
import logging
from collections.abc import Iterator
from typing import Any

from rwa.formats.gnpy.export_notices import export_notices
from rwa.formats.grid import Grid
from rwa.model import Lightpath, Plan, Topology
from rwa.physics.layout import FIBRES, GnpyElement, Layout, layout_of

# How GNPy's automatic design cuts long fibres into spans, with its standard equipment library.
_LONGEST_SPAN_KM = 150
_TARGET_SPAN_KM = 90
_SHORTEST_SPAN_KM = 50
_NEVER_CUT_KM = 100  # with any usual library


def plan_to_gnpy(
    plan: Plan, topology: Topology | None, grid: Grid, gbps: float, transceiver: str
) -> str:
    """One request for each lightpath, with the transceiver's mode left for GNPy to choose."""
    layout = layout_of(topology)
    lightpaths = (*plan.lightpaths, *plan.unlisted)
    requests = []
    for name, lightpath in zip(_request_ids(lightpaths), lightpaths, strict=True):
        centre, width = grid.slot(lightpath.wavelength)
        bandwidth = {
            "technology": "flexi-grid",
            "trx_type": transceiver,
            "trx_mode": None,
            "effective-freq-slot": [{"N": centre, "M": width}],
            "spacing": grid.spacing_ghz * 1e9,
            "path_bandwidth": gbps * 1e9,
        }
        requests.append(_request(name, lightpath, layout, bandwidth))
    for notice in export_notices(plan, topology, grid, gbps, transceiver):
        logging.getLogger("rwa").warning("GNPy requests: %s", notice)
    return '{"path-request": [\n' + ",\n".join(map(json.dumps, requests)) + "\n]}\n"


def _request_ids(lightpaths: tuple[Lightpath, ...]) -> Iterator[str]:
    used = set()
    for number, lightpath in enumerate(lightpaths, 1):
        role = "/backup" if lightpath.role == "backup" else ""
        name = f"{lightpath.demand}/{lightpath.unit}{role}"
        yield f"{name}@{number}" if name in used else name
        used.add(name)


def _request(
    name: str, lightpath: Lightpath, layout: Layout, bandwidth: dict[str, Any]
) -> dict[str, Any]:
    source, target = (
        layout.transceivers.get(node, [f"trx {node}"])[0]
        for node in map("".join, (lightpath.path[:1], lightpath.path[-1:]))
    )
    route = [
        {
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": {"node-id": uid, "hop-type": kind},
        }
        for index, (uid, kind) in enumerate(_hops(lightpath, layout))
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


def _hops(lightpath: Lightpath, layout: Layout) -> Iterator[tuple[str, str]]:
    """Every ROADM, and an element of each line between them.

    The elements tell parallel links apart, and spare GNPy a search through all shorter routes.
    """
    for node, link in zip(lightpath.path, (*lightpath.links, ""), strict=False):
        if node in layout.roadms or node not in layout.transceivers:
            yield layout.roadms.get(node, f"roadm {node}"), "STRICT"
        if line := layout.lines.get((link, node)):
            yield _marker(line)


def _marker(line: tuple[GnpyElement, ...]) -> tuple[str, str]:
    """An element that keeps its name through GNPy's design, or else the likely name of a span.

    GNPy skips a loose hop that does not exist, so a wrong guess costs only time.
    """
    for element in line:
        if element.kind not in FIBRES or (element.km or 0) < _NEVER_CUT_KM:
            return element.uid, "STRICT"
    fibre, km = line[0], line[0].km or 0
    if km < _LONGEST_SPAN_KM:
        return fibre.uid, "LOOSE"
    fewer = int(km // _TARGET_SPAN_KM)
    spans = min(
        (fewer, fewer + 1),
        key=lambda count: (
            not _SHORTEST_SPAN_KM <= km / count <= _LONGEST_SPAN_KM,
            abs(km / count - _TARGET_SPAN_KM),
        ),
    )
    return (f"{fibre.uid}_(1/{spans})" if spans > 1 else fibre.uid), "LOOSE"
