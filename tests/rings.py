"""A four-node ring, small enough to work out on paper.

A - B
|   |
D - C
"""

from itertools import pairwise

from rwa import Demand, Demands, Lightpath, Link, Node, Topology


def ring(capacity, **changes):
    """The links are AB, BC, CD and DA. `changes` holds other fields for some of them."""
    links = (
        Link(name, name[0], name[1], **{"km": 100.0, "capacity": capacity, **changes.get(name, {})})
        for name in ("AB", "BC", "CD", "DA")
    )
    return Topology(tuple(map(Node, "ABCD")), tuple(links), "Ring")


def demand(ends, count=1, **fields):
    return Demand(ends.lower(), ends[0], ends[1], count, **fields)


def traffic(*demands, direction="duplex"):
    return Demands(demands, direction)


def lightpath(name, route, wavelength, unit=1, role="working"):
    hops = (a + b for a, b in pairwise(route))
    links = tuple(hop if hop in "ABCDA" else hop[::-1] for hop in hops)
    return Lightpath(name, unit, role, wavelength, tuple(route), links, 100.0 * len(links))
