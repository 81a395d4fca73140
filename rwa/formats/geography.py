"""Coordinates: whether they are degrees, and the lengths that follow from them."""

import math
from collections.abc import Sequence
from dataclasses import replace

from rwa.formats.source import Source
from rwa.model import Link, Node, Topology
from rwa.model.names import counted

_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(a: Node, b: Node) -> float | None:
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    lat_a, lat_b = math.radians(a.lat), math.radians(b.lat)
    lon_difference = math.radians(b.lon - a.lon)
    haversine = (
        math.sin((lat_b - lat_a) / 2) ** 2
        + math.cos(lat_a) * math.cos(lat_b) * math.sin(lon_difference / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def are_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Whether (x, y) points that a file does not explain are longitudes and latitudes.

    They are taken for positions in a drawing if any is out of range, if all are whole numbers, or
    if all are close to the origin, where layout algorithms put them.
    """
    flat = [value for point in points for value in point]
    return (
        all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)
        and not all(value.is_integer() for value in flat)
        and not all(abs(value) <= 1.5 for value in flat)
    )


def with_lengths(topology: Topology, source: Source) -> Topology:
    """Return the topology with great-circle lengths on links that have coordinates but no km."""

    def measured(link: Link) -> Link:
        if link.km is not None:
            return link
        km = great_circle_km(topology.node_by_id[link.source], topology.node_by_id[link.target])
        return link if km is None else replace(link, km=round(km, 1))

    links = tuple(map(measured, topology.links))
    filled = sum(new is not old for new, old in zip(links, topology.links, strict=True))
    if filled:
        source.notice(
            f"took great-circle distances for {counted(filled, 'link')} with no length; "
            "real fibre is longer"
        )
    return replace(topology, links=links)
