"""Small plans with restoration, made by hand, on the ring A - B - C - D with a spur to E."""

from dataclasses import replace
from itertools import pairwise

from rwa.model import (
    Certificate,
    Demand,
    Demands,
    Equipment,
    Lightpath,
    Link,
    Mode,
    Node,
    Plan,
    Restoration,
    Service,
    Settings,
    Summary,
    Topology,
    Weight,
)
from rwa.model.plan import FailureWeights

RING = Topology(
    tuple(map(Node, "ABCDE")),
    (
        Link("A--B", "A", "B", km=100.0, srlg=("007",)),
        *(Link(f"{a}--{b}", a, b, km=100.0) for a, b in ("BC", "CD", "DA", "BE")),
    ),
)
DEMANDS = Demands((Demand("=gold", "A", "E", restoration="srlg"), Demand("plain", "C", "D")))
EQUIPMENT = Equipment(
    (
        Mode("short", 100.0, 50.0, max_km=200.0, cost=1.0),
        Mode("long", 100.0, 50.0, max_km=300.0, cost=1.5),
    )
)


def lit(demand, wavelength, path, **others):
    by_ends = {frozenset((link.source, link.target)): link.id for link in RING.links}
    links = tuple(by_ends[frozenset(hop)] for hop in pairwise(path))
    km = 100.0 * len(links)
    return Lightpath(demand, 1, "working", wavelength, tuple(path), links, km, **others)


def failures(*detour):
    return (
        Restoration("link", "A--B", detour),
        Restoration("link", "B--E", unrestorable=("=gold",)),
        Restoration("srlg", "007", detour),
    )


def changed(plan, change, **others):
    """The plan with each lightpath changed, whether it is working or restored."""
    restoration = tuple(
        replace(failure, lightpaths=tuple(map(change, failure.lightpaths)))
        for failure in plan.restoration
    )
    lightpaths = tuple(map(change, plan.lightpaths))
    return replace(plan, lightpaths=lightpaths, restoration=restoration, **others)


PLAIN = Plan(
    "duplex",
    Summary(2, 2, 0, wavelengths=2, total_hops=3, total_km=300.0),
    (lit("=gold", 1, "ABE"), lit("plain", 1, "CD")),
    restoration=failures(lit("=gold", 2, "ADCBE")),
)
FLEXIBLE = changed(
    PLAIN,
    lambda one: replace(one, slots=1),
    grid="flexible",
    summary=replace(PLAIN.summary, highest_slot=2),
)
# The detour needs spares: `long` at A and B, and `short` at B. It keeps the `short` at E.
EQUIPPED = replace(
    PLAIN,
    summary=replace(PLAIN.summary, transceivers=4, regenerators=0, cost=8.0, spare_transceivers=3),
    lightpaths=tuple(replace(one, mode="short") for one in PLAIN.lightpaths),
    restoration=failures(
        lit("=gold", 2, "ADCB", mode="long"), lit("=gold", 1, "BE", mode="short", segment=2)
    ),
    modes=EQUIPMENT.modes,
    certificate=Certificate(
        weights=(Weight("A--B", 1),),
        failures=(FailureWeights("link", "A--B", "spectrum", (Weight("C--D", 1),)),),
    ),
)
GROOMED = changed(
    EQUIPPED,
    lambda one: replace(one, trunk=one.demand),
    summary=replace(EQUIPPED.summary, trunks=2, switched_gbps=0.0, switching_cost=0.0),
    settings=Settings(grooming=True),
    services=tuple(
        Service(one.id, 1, (one.id,), "100G", 100.0, one.source) for one in DEMANDS.demands
    ),
)
