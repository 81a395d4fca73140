"""Plans with restoration on a ring with a spur, small enough to work out on paper.

E - A - B
    |   |
    D - C

When AB is cut, `ab` and `eb` go round by D and C. Nothing restores `eb` when the spur is cut.
`ba` and `cd` ask for nothing.
"""

from dataclasses import replace
from itertools import pairwise

from rings import demand, ring, traffic

from rwa.model import Equipment, Lightpath, Link, Mode, Node, Plan, Restoration, Summary, Topology

RING = ring(4)
NETWORK = Topology((*RING.nodes, Node("E")), (*RING.links, Link("EA", "E", "A", 100.0, 4)), "Spur")
DEMANDS = traffic(
    demand("AB", 2, restoration="link"),
    demand("EB", restoration="link"),
    demand("BA", priority=1),
    demand("CD"),
)


def path(name, route, wavelength, unit=1, **fields):
    links = tuple(a + b if a + b in NETWORK.link_by_id else b + a for a, b in pairwise(route))
    km = 100.0 * len(links)
    return Lightpath(name, unit, "working", wavelength, tuple(route), links, km, **fields)


RESTORED = Plan(
    "duplex",
    Summary(5, 5, 0, wavelengths=4, total_hops=6, total_km=600),
    (
        path("ab", "AB", 1),
        path("ab", "AB", 2, unit=2),
        path("eb", "EAB", 3),
        path("ba", "BA", 4),
        path("cd", "CD", 4),
    ),
    restoration=(
        Restoration(
            "link",
            "AB",
            (path("ab", "ADCB", 1), path("ab", "ADCB", 2, unit=2), path("eb", "EADCB", 3)),
        ),
        Restoration("link", "EA", unrestorable=("eb",)),
    ),
)

# With a reach of 200 km, the way round from A to B needs a regenerator, here at C.
EQUIPMENT = Equipment((Mode("short", 100, 50, max_km=200, cost=1.5),))
ONE_DEMAND = traffic(demand("AB", restoration="link"))
_SEGMENTS = (path("ab", "ADC", 1, mode="short"), path("ab", "CB", 1, mode="short", segment=2))
EQUIPPED = Plan(
    "duplex",
    replace(
        Summary(1, 1, 0, wavelengths=1, total_hops=1, total_km=100),
        transceivers=2,
        regenerators=0,
        cost=6,
        spare_transceivers=2,
    ),
    (path("ab", "AB", 1, mode="short"),),
    modes=EQUIPMENT.modes,
    restoration=(Restoration("link", "AB", _SEGMENTS),),
)
