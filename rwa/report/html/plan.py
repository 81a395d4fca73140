"""The report of one plan."""

import math
from collections.abc import Iterator

from matplotlib.ticker import MaxNLocator

from rwa.checking.lightpaths import route_km
from rwa.model import Demands, Plan, Topology, lit_lightpaths
from rwa.model.problem import as_planned
from rwa.model.trunks import trunks_of
from rwa.report import claims, equipment_findings, figures, grooming_findings, growth_findings
from rwa.report.failure_bounds import failure_bound_sentences
from rwa.report.findings import FindingsTable, Tile
from rwa.report.html.charts import Chart, histogram
from rwa.report.html.failures import restoration_part
from rwa.report.html.moves import defragment_part, defragment_tiles, moves_part, moves_tile
from rwa.report.html.network_map import Reading, network_map
from rwa.report.html.page import render
from rwa.report.html.spectrum import spectrum
from rwa.report.html.work_order import work_order
from rwa.report.move_findings import gain_sentence, lightpaths_with_state
from rwa.report.text import amount, counted

ROWS_AT_FIRST = 600  # the rest of each list is in the file, and appears on demand
TICKS = 12  # on a strip of spectrum that has the width of the page
MOST_CUTS = 5
MOST_MARGINS = 5


def plan_report(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    groomed_cost: float | None = None,
    moves_might_help: bool | None = None,
) -> str:
    """A self-contained HTML page: figures, proof, map, lightpaths, spectrum and blocking.

    For a plan without grooming, `groomed_cost` is what it could cost with grooming. For one that
    blocks requests and allowed no moves, `moves_might_help` says whether moves could admit any.
    """
    topology, demands = as_planned(topology, demands, plan.settings)
    loads = figures.link_loads(topology, plan)
    regenerators = equipment_findings.regenerator_sites(plan)
    grid = spectrum(topology, plan)
    readings, scale = load_readings(topology, plan)
    bottlenecks = claims.bottlenecks(plan)
    restoration = restoration_part(topology, demands, plan)
    defragment = defragment_part(demands, plan) if plan.settings.defragment else None
    tiles = list(defragment_tiles(demands, plan) if defragment else _tiles(topology, plan, loads))
    if restoration:
        tiles += restoration.tiles
    exposed = growth_findings.unserved(demands, plan).exposed
    return render(
        "defragment.html" if defragment else "plan.html",
        topology=topology,
        demands=demands,
        plan=plan,
        tiles=tiles,
        restoration=restoration,
        defragment=defragment,
        moves=moves_part(topology, plan),
        gain=gain_sentence(plan) if plan.may_move else "",
        with_states=lightpaths_with_state(plan),
        exposures=list(growth_findings.exposure_warnings(plan, exposed)),
        failure_bounds=list(failure_bound_sentences(topology, demands, plan)),
        giving_way=claims.giving_way(demands, plan),
        claims=list(_claims(plan)),
        optimum=claims.optimum_claim(plan),
        gap_note=claims.WIDE_GAP_NOTE if claims.has_grooming_gap(plan) else "",
        saving=claims.saving_claim(plan, groomed_cost),
        moves_hint=claims.moves_hint(plan, moves_might_help),
        request_noun=claims.request_noun(plan),
        bound=claims.spectrum_bound(plan),
        short_of_capacity=claims.is_short_of_capacity(plan),
        spectrum_noun=claims.spectrum_noun(plan.summary),
        bottleneck_links=bottlenecks.links,
        cuts=[claims.cut_sentence(topology, plan, cut) for cut in bottlenecks.cuts[:MOST_CUTS]],
        more_cuts=len(bottlenecks.cuts[MOST_CUTS:]),
        unchecked=equipment_findings.unchecked(topology, demands, plan),
        priorities=claims.priority_table(plan),
        overview=list(_overview(demands, plan)),
        order=work_order(topology, plan),
        materials=equipment_findings.materials_table(plan),
        margins=equipment_findings.thinnest_margins(plan)[:MOST_MARGINS],
        spectrum_text=figures.spectrum_text,
        regenerated=figures.regenerated_paths(lit_lightpaths(plan)),
        map=network_map(topology, readings, regenerators, grooming_findings.switching_sites(plan)),
        scale=scale,
        loads=loads,
        grid=grid,
        ticks=_ticks(grid.wavelengths, TICKS // 2 if plan.moves else TICKS),
        link_index={link.id: index for index, link in enumerate(topology.links)},
        rows_at_first=ROWS_AT_FIRST,
        charts=list(_length_charts(topology, plan)),
        lengths=_length_table(topology, plan),
        reasons=figures.blocked_by_reason(plan),
        blocked=_blocked_table(demands, plan),
    )


def _ticks(wavelengths: int, most: int) -> list[int]:
    """Choose the round numbers that label the spectrum chart, starting with 1."""
    locator = MaxNLocator(most, integer=True, steps=[1, 2, 4, 5, 10])
    ticks = {int(tick) for tick in locator.tick_values(0, wavelengths) if 1 < tick <= wavelengths}
    return [1, *sorted(ticks)]


def _claims(plan: Plan) -> Iterator[str]:
    if plan.summary.cost is not None:
        yield claims.cost_claim(plan)
    yield claims.spectrum_claim(plan)
    yield claims.blocking_claim(plan).capitalize()


def _overview(demands: Demands, plan: Plan) -> Iterator[FindingsTable]:
    has_clients = plan.groomed or demands.has_clients
    if has_clients and not plan.settings.defragment:  # it would call unlit clients blocked
        yield grooming_findings.client_table(demands, plan)
    if plan.groomed and plan.lightpaths:
        yield grooming_findings.trunk_table(plan)
        yield grooming_findings.cost_table(plan)


def load_readings(topology: Topology, plan: Plan) -> tuple[dict[str, Reading], tuple[str, str]]:
    """Return each link's load for the map, and the legend's title and top value."""
    loads = figures.link_loads(topology, plan)
    if all(load.offered is not None for load in loads):
        values = [load.fill or 0 for load in loads]
        fullest = max(values, default=0) or 1
        top = math.ceil(fullest * 10) / 10
        scale = ("Capacity in use", f"{top:.0%}")
    else:
        values = [load.peak for load in loads]
        top = max(values, default=0) or 1
        title = "Slots lit on the link" if plan.grid == "flexible" else "Lightpaths on the link"
        scale = (title, f"{top:,}")
    if plan.restoration:
        scale = (f"{scale[0]}, at the peak over all failures", scale[1])
    noun = claims.spectrum_noun(plan.summary)
    readings = {
        load.link.id: Reading(value / top, _use(load, noun))
        for load, value in zip(loads, values, strict=True)
    }
    return readings, scale


def _use(load: figures.LinkLoad, noun: str) -> str:
    use = f"{counted(load.used, noun)} in use"
    if load.offered is not None:
        use = f"{load.used:,} of {counted(load.offered, noun)} in use"
    return f"{use}, and up to {load.peak:,} after a failure" if load.peak > load.used else use


def _aim_tile(plan: Plan, label: str, value: float, bound: float | None, proved: bool) -> Tile:
    if proved:
        note = "no fresh plan is better" if plan.may_move else "proved optimal"
        return Tile(label, amount(value), note, "good")
    if not claims.omits_routable(plan):
        lead = "a fresh plan needs at least" if plan.may_move else "lower bound"
        return Tile(label, amount(value), f"{lead} {amount(bound)}" if bound else "")
    if bound and bound > value:
        return Tile(label, amount(value), f"carrying everything needs at least {amount(bound)}")
    return Tile(label, amount(value), "")


def _tiles(topology: Topology, plan: Plan, loads: list[figures.LinkLoad]) -> Iterator[Tile]:
    summary = plan.summary
    if summary.cost is not None:
        proved = summary.optimal or claims.has_least_cost(plan)
        tile = _aim_tile(plan, "Cost", summary.cost, summary.cost_bound, proved)
        if proved and not plan.groomed:
            tile = tile._replace(note=f"the least {claims.NO_SHARING}")
        yield tile
    label = "Highest slot" if plan.grid == "flexible" else "Wavelengths"
    tile = _aim_tile(plan, label, summary.spectrum, claims.spectrum_bound(plan), summary.optimal)
    if claims.has_grooming_gap(plan):
        tile = tile._replace(note=f"{tile.note}, for any grooming")
    yield tile
    requested = f"{summary.requested:,} {claims.request_noun(plan)}s"
    share = f"{summary.blocked / (summary.requested or 1):.1%} of {requested}"
    yield Tile("Blocked", f"{summary.blocked:,}", share, "bad" if summary.blocked else "")
    if plan.may_move:
        yield moves_tile(plan)
    if plan.groomed:
        yield from _grooming_tiles(plan)
    else:
        yield Tile("Lightpaths", f"{len(plan.lightpaths):,}", _lightpaths_note(plan))
    if summary.regenerators is not None:
        sites = counted(len(equipment_findings.regenerator_sites(plan)), "site")
        yield Tile("Regenerators", f"{summary.regenerators:,}", f"at {sites}")
    elif summary.total_km is not None and plan.lightpaths:
        mean = summary.total_km / len(plan.lightpaths)
        yield Tile("Mean length", f"{mean:,.0f} km", f"{summary.total_km:,.0f} km in all")
    if loads:
        fill = loads[0].fill
        value = f"{loads[0].peak:,}" if fill is None else f"{fill:.0%}"
        label = "Peak link load" if plan.restoration else "Busiest link"
        yield Tile(label, value, loads[0].link.id)


def _grooming_tiles(plan: Plan) -> Iterator[Tile]:
    trunks = trunks_of(plan).values()
    fill = grooming_findings.fill(trunks)
    lightpaths = counted(len(plan.lightpaths), "lightpath")
    yield Tile("Trunks", f"{len(trunks):,}", f"{fill} full; {lightpaths}" if fill else lightpaths)
    sites = grooming_findings.switching_sites(plan)
    if sites:
        switched = amount(math.fsum(sites.values()))
        yield Tile("Switched Gb/s", switched, f"at {counted(len(sites), 'site')}")


def _lightpaths_note(plan: Plan) -> str:
    existing = sum(lightpath.existing for lightpath in plan.lightpaths)
    if existing:
        return f"{existing:,} existing, {len(plan.lightpaths) - existing:,} added"
    backups = sum(lightpath.role == "backup" for lightpath in plan.lightpaths)
    if backups:
        return f"{backups:,} of them backups"
    return f"{plan.summary.total_hops:,} hops in all"


def _length_charts(topology: Topology, plan: Plan) -> Iterator[Chart]:
    paths = figures.whole_paths(plan)
    if not paths:
        return
    by = "Trunk paths by" if plan.groomed else "By"
    yield histogram(f"{by} hops", [len(path.links) for path in paths], "Hops", whole=True)
    if topology.has_km:
        km = [route_km(topology, path.links) or 0 for path in paths]
        yield histogram(f"{by} distance", km, "km")


def _length_table(topology: Topology, plan: Plan) -> FindingsTable:
    by_prefix = figures.lengths_by_prefix(topology, plan)
    rows = []
    for prefix, lengths in by_prefix.items():
        if lengths.hops:
            rows.append((f"{prefix}hops".capitalize(), *lengths.hops.formatted(".0f", mean=".1f")))
        if lengths.km:
            rows.append((f"{prefix.capitalize()}km", *lengths.km.formatted(",.0f")))
        if lengths.stretch:
            rows.append((f"{prefix}stretch".capitalize(), *lengths.stretch.formatted(".2f")))
    note = "Stretch is a path's length divided by that of the shortest route between its ends."
    if any(lengths.sampled for lengths in by_prefix.values()):
        note += " It is measured on a sample of the sources."
    if plan.groomed:
        note += " A client's path is the working paths of all its trunks."
    return FindingsTable("Path lengths", ("", "Min", "Mean", "Max"), rows, note=note)


def _blocked_table(demands: Demands, plan: Plan) -> FindingsTable:
    rows = []
    for entry in plan.blocked:
        demand = demands.by_id.get(entry.demand)
        if demand:
            count = f"{entry.count:,}"
            rows.append(
                (demand.id, demand.source, demand.target, entry.reason, entry.detail, count)
            )
    columns = (
        "Demand",
        "From",
        "To",
        "Reason",
        "Detail",
        f"{claims.request_noun(plan)}s".capitalize(),
    )
    return FindingsTable("Blocked", columns, rows, text_columns=5)
