"""A small network with two plans made by hand: one with equipment, and one with slots too."""

from dataclasses import replace

from rwa.model import (
    Blocked,
    Demand,
    Demands,
    Lightpath,
    Link,
    Mode,
    Node,
    Plan,
    Summary,
    Topology,
)

NETWORK = Topology(
    (Node("A"), Node("B"), Node("C", regenerate=False)),
    (
        Link("A--B", "A", "B", 900.0, 40, gsnr_db=21.5),
        Link("B--C", "B", "C", 800.0, 40, fibres=2, gsnr_db=22.0),
    ),
)
FLEXIBLE_NETWORK = replace(NETWORK, grid="flexible")
TRAFFIC = Demands((Demand("video", "A", "C", 5), Demand("voice", "B", "C", 2)))
MODES = (Mode("100G", 100.0, 37.5, 3000.0), Mode("400G", 400.0, 50.0, None, 19.0, 2.5))
_FIRST = Lightpath("video", 1, "working", 2, ("A", "B"), ("A--B",), 900.0, mode="400G", carries=4)
_SECOND = replace(_FIRST, wavelength=1, path=("B", "C"), links=("B--C",), km=800.0, segment=2)
_WHOLE = Lightpath("video", 2, "working", 3, ("A", "B", "C"), ("A--B", "B--C"), 1700.0, True)
EQUIPPED = Plan(
    "duplex",
    Summary(7, 5, 2, 3, 4, 3400.0, transceivers=6, regenerators=1, cost=12.0),
    (replace(_FIRST, margin_db=2.5), replace(_SECOND, margin_db=3.0), replace(_WHOLE, mode="100G")),
    (Blocked("voice", 2, "capacity"),),
    modes=MODES,
)
FLEXIBLE = replace(
    EQUIPPED,
    summary=replace(EQUIPPED.summary, wavelengths=11, highest_slot=12),
    lightpaths=tuple(
        replace(one, wavelength=first, slots=slots, fibres=fibres)
        for one, (first, slots, fibres) in zip(
            EQUIPPED.lightpaths, [(5, 4, (1,)), (1, 4, (2,)), (10, 3, (1, 2))], strict=True
        )
    ),
    grid="flexible",
)
