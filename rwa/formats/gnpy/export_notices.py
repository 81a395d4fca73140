"""What the user should know before giving path requests to GNPy."""

from collections.abc import Iterator, Sequence

from rwa.model import Lightpath, Plan, Topology, lit_lightpaths
from rwa.model.failures import restored_lightpaths
from rwa.model.frequencies import Band, Grid
from rwa.model.names import counted, some
from rwa.model.topology import GridKind
from rwa.physics.layout import layout_of

# Of the equipment library that comes with GNPy: the band that every slot must lie within, and for
# each transceiver the Gb/s of its modes with the least spacing in GHz that each needs.
BAND_THZ = (191.3, 196.1)
STANDARD_MODES = {
    "Voyager": {100: 37.5, 200: 75.0, 300: 62.5, 400: 75.0},
    "vendorA_trx-type1": {100: 37.5, 200: 75.0},
}
USUAL_TRANSCEIVER = "Voyager"
_GHZ_PER_THZ = 1000
_SLACK_THZ = 1e-6  # for the error in adding decimals


def export_notices(
    plan: Plan,
    topology: Topology | None,
    grid: Grid,
    rates: Sequence[float],
    named: str | None,
    disjoint_pairs: int,
) -> Iterator[str]:
    """Yield the notices.

    `rates` has the Gb/s of each lightpath. `named` is the transceiver of the plan's modes, if one
    is known.
    """
    transceiver = named or USUAL_TRANSCEIVER
    requests = zip(lit_lightpaths(plan), rates, strict=True)
    unpinned = [(one, gbps) for one, gbps in requests if not (named and one.mode)]
    if unpinned:
        signals = sorted({(gbps, _band(one, grid).width_ghz) for one, gbps in unpinned})
        asked = some(dict.fromkeys(f"{rate:g}" for rate, _ in signals))
        change = "the transceiver with" if plan.groomed else "these with --line-rate and"
        yield (
            f"they ask for {asked} Gb/s from the transceiver {transceiver}; "
            f"`rwa convert` changes {change} --transceiver"
        )
        if any(one.mode for one, _ in unpinned):
            yield "the plan's modes are not from a GNPy library, so GNPy chooses its own"
        for rate, ghz in signals:
            yield from _transceiver_notices(transceiver, rate, ghz, plan.grid)
    if not _is_in_bands_of_library(plan, grid, named):
        yield from _band_notices(plan, grid)
    yield from _network_notices(plan, topology)
    if disjoint_pairs:
        yield (
            f"they include {counted(disjoint_pairs, 'disjoint pair')}; GNPy checks only that these "
            "share no link, and lists every route for them, which is slow on a large network"
        )
    if plan.moves:
        yield f"they give the state after {counted(len(plan.moves), 'move')}, and not the steps"
    restored = list(restored_lightpaths(plan))
    if restored:
        yield f"left out {counted(len(restored), 'restored lightpath')}, lit only after a failure"
    if plan.summary.blocked:
        yield f"left out {counted(plan.summary.blocked, 'blocked request')}"


def _transceiver_notices(
    transceiver: str, gbps: float, ghz: float, kind: GridKind
) -> Iterator[str]:
    asked = f"{gbps:g} Gb/s in {ghz:g} GHz"
    modes = STANDARD_MODES.get(transceiver)
    if not modes:
        yield f"{transceiver} is not in GNPy's standard library; check that it carries {asked}"
        return
    needs = [spacing for rate, spacing in modes.items() if rate >= gbps]
    if needs and min(needs) <= ghz:
        return
    if not needs:
        reason = f"its highest rate is {max(modes)} Gb/s"
    elif kind == "flexible":
        reason = f"it needs {min(needs):g} GHz"
    else:
        reason = f"it needs --spacing {min(needs):g}"
    yield f"{transceiver}, as in GNPy's standard library, cannot carry {asked}: {reason}"


def _band(lightpath: Lightpath, grid: Grid) -> Band:
    return grid.taken_by(lightpath.wavelength, lightpath.slots)


def _is_in_bands_of_library(plan: Plan, grid: Grid, transceiver: str | None) -> bool:
    """Whether the plan was made with a GNPy library, for this transceiver at these frequencies."""
    settings = plan.settings
    made_with = settings.transceiver, settings.spacing_ghz, settings.first_thz
    return transceiver is not None and made_with == (transceiver, grid.spacing_ghz, grid.first_thz)


def _band_notices(plan: Plan, grid: Grid) -> Iterator[str]:
    bands = [_band(lightpath, grid) for lightpath in lit_lightpaths(plan)]
    lowest, highest = BAND_THZ
    low_ghz = (lowest - _SLACK_THZ) * _GHZ_PER_THZ
    high_ghz = (highest + _SLACK_THZ) * _GHZ_PER_THZ
    outside = [band.thz for band in bands if band.low_ghz < low_ghz or band.high_ghz > high_ghz]
    if outside:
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
    bare = sorted(ends - layout.transceivers.keys())
    if not layout.lines:
        yield (
            "the topology is not GNPy's, so the elements are named `trx NODE` and `roadm NODE`; "
            "`rwa convert TOPOLOGY --output network.gnpy.json` writes such a network"
        )
    elif bare:
        yield f"GNPy will refuse them, since its network has no transceiver at {some(bare)}"
    if plan.direction == "simplex":
        yield "GNPy reserves both directions of a route, so it may find clashes in a simplex plan"
    links = topology.links if topology else ()
    if any(link.fibres > 1 for link in links):
        yield "GNPy has one fibre pair a link, so it may find clashes on links that have more"
    if len({frozenset((link.source, link.target)) for link in links}) < len(links):
        yield "GNPy routes the return on the first of parallel links, so it may find clashes"
