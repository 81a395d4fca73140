"""What the user should know before giving path requests to GNPy."""

from collections.abc import Iterator

from rwa.formats.grid import Grid
from rwa.model import Plan, Topology, lit_lightpaths
from rwa.model.names import counted, some
from rwa.physics.layout import layout_of

# Of the equipment library that comes with GNPy: the band that every slot must lie within, and for
# each transceiver the Gb/s of its modes with the least spacing in GHz that each needs.
BAND_THZ = (191.3, 196.1)
STANDARD_MODES = {
    "Voyager": {100: 37.5, 200: 75.0, 300: 62.5, 400: 75.0},
    "vendorA_trx-type1": {100: 37.5, 200: 75.0},
}
_GHZ_PER_THZ = 1000
_SLACK_THZ = 1e-6  # for the error in adding decimals


def export_notices(
    plan: Plan, topology: Topology | None, grid: Grid, gbps: float, transceiver: str
) -> Iterator[str]:
    yield (
        f"they ask for {gbps:g} Gb/s from the transceiver {transceiver}; "
        "`rwa convert` changes these with --line-rate and --transceiver"
    )
    yield from _transceiver_notices(transceiver, gbps, grid.spacing_ghz)
    yield from _band_notices(plan, grid)
    yield from _network_notices(plan, topology)
    if plan.summary.blocked:
        yield f"left out {counted(plan.summary.blocked, 'blocked request')}"


def _transceiver_notices(transceiver: str, gbps: float, ghz: float) -> Iterator[str]:
    asked = f"{gbps:g} Gb/s in {ghz:g} GHz"
    if not (modes := STANDARD_MODES.get(transceiver)):
        yield f"{transceiver} is not in GNPy's standard library; check that it carries {asked}"
        return
    needs = [spacing for rate, spacing in modes.items() if rate >= gbps]
    if not needs or min(needs) > ghz:
        cure = f"it needs --spacing {min(needs):g}" if needs else f"its most is {max(modes)} Gb/s"
        yield f"{transceiver}, as in GNPy's standard library, cannot carry {asked}: {cure}"


def _band_notices(plan: Plan, grid: Grid) -> Iterator[str]:
    centres = [grid.thz(lightpath.wavelength) for lightpath in lit_lightpaths(plan)]
    lowest, highest = BAND_THZ
    half = grid.spacing_ghz / 2 / _GHZ_PER_THZ - _SLACK_THZ
    if outside := [thz for thz in centres if not lowest + half <= thz <= highest - half]:
        first, last = min(outside), max(outside)
        where = f"{first:.10g} THz" if first == last else f"{first:.10g} to {last:.10g} THz"
        yield (
            f"{counted(len(outside), 'lightpath')}, at {where}, would reach outside the C band of "
            f"GNPy's standard equipment, {lowest:g} to {highest:g} THz; "
            "change --capacity, --spacing or --first-frequency"
        )


def _network_notices(plan: Plan, topology: Topology | None) -> Iterator[str]:
    layout = layout_of(topology)
    ends = {end for lit in lit_lightpaths(plan) for end in (*lit.path[:1], *lit.path[-1:])}
    if not layout.lines:
        yield "the topology is not GNPy's, so the elements are named `trx NODE` and `roadm NODE`"
    elif bare := sorted(ends - layout.transceivers.keys()):
        yield f"GNPy will refuse them, since its network has no transceiver at {some(bare)}"
    if plan.direction == "simplex":
        yield "GNPy reserves both directions of a route, so it may find clashes in a simplex plan"
    links = topology.links if topology else ()
    if any(link.fibres > 1 for link in links):
        yield "GNPy has one fibre pair a link, so it may find clashes on links that have more"
    if len({frozenset((link.source, link.target)) for link in links}) < len(links):
        yield "GNPy reserves the way back on the first of parallel links, so it may find clashes"
