"""The report of one plan."""

import math
from collections.abc import Iterator

from matplotlib.ticker import MaxNLocator

from rwa.checking.lightpaths import route_km
from rwa.model import Demands, Plan, Topology, lit_lightpaths
from rwa.model.problem import as_planned
from rwa.report import claims, equipment_findings, figures
from rwa.report.findings import FindingsTable, Tile
from rwa.report.html.charts import Chart, histogram
from rwa.report.html.network_map import Reading, network_map
from rwa.report.html.page import render
from rwa.report.html.spectrum import spectrum
from rwa.report.text import amount, counted

ROWS_AT_FIRST = 600  # the rest of the lightpaths are in the file, and appear on demand
MOST_CUTS = MOST_MARGINS = 5


def plan_report(topology: Topology, demands: Demands, plan: Plan) -> str:
    """A self-contained HTML page: figures, proof, map, lightpaths, spectrum and blocking."""
    topology, demands = as_planned(topology, demands, plan.settings)
    loads = figures.link_loads(topology, plan)
    lengths = figures.path_lengths(topology, plan)
    grid = spectrum(topology, plan)
    ticks = MaxNLocator(12, integer=True, steps=[1, 2, 4, 5, 10]).tick_values(0, grid.wavelengths)
    readings, scale = load_readings(topology, plan)
    forcing = claims.forcing(plan)
    return render(
        "plan.html",
        topology=topology,
        demands=demands,
        plan=plan,
        tiles=list(_tiles(topology, plan, loads)),
        claims=_claims(plan),
        optimum=claims.optimum_claim(plan.summary),
        bound=claims.spectrum_bound(plan),
        short_of_capacity=claims.is_short_of_capacity(plan),
        forcing=forcing.links,
        cuts=[claims.cut_sentence(topology, plan, cut) for cut in forcing.cuts[:MOST_CUTS]],
        more_cuts=len(forcing.cuts[MOST_CUTS:]),
        unchecked=equipment_findings.unchecked(topology, demands, plan),
        priorities=claims.priority_table(plan.summary),
        materials=equipment_findings.materials_table(plan),
        margins=equipment_findings.thinnest_margins(plan)[:MOST_MARGINS],
        spectrum_text=figures.spectrum_text,
        chained={(p.demand, p.unit, p.role) for p in lit_lightpaths(plan) if p.segment > 1},
        map=network_map(topology, readings, equipment_findings.regenerator_sites(plan)),
        scale=scale,
        loads=loads,
        grid=grid,
        ticks=sorted({1, *(int(tick) for tick in ticks if 1 < tick <= grid.wavelengths)}),
        link_index={link.id: index for index, link in enumerate(topology.links)},
        rows_at_first=ROWS_AT_FIRST,
        charts=list(_length_charts(topology, plan)),
        lengths=_length_table(lengths),
        reasons=figures.blocked_by_reason(plan),
        blocked=_blocked_table(demands, plan),
    )


def _claims(plan: Plan) -> list[str]:
    cost = [] if plan.summary.cost is None else [claims.cost_claim(plan)]
    return [*cost, claims.spectrum_claim(plan), claims.blocking_claim(plan).capitalize()]


def load_readings(topology: Topology, plan: Plan) -> tuple[dict[str, Reading], tuple[str, str]]:
    """Each link's load for the map, with the legend's title and top value."""
    loads = figures.link_loads(topology, plan)
    limited = all(load.offered is not None for load in loads)
    values = [(load.fill or 0) if limited else load.used for load in loads]
    top = max(values, default=0) or 1
    if limited:
        top = math.ceil(top * 10) / 10
    noun = claims.spectrum_noun(plan.summary)
    readings = {
        load.link.id: Reading(value / top, _use(load, noun))
        for load, value in zip(loads, values, strict=True)
    }
    title = "Slots lit on the link" if plan.grid == "flexible" else "Lightpaths on the link"
    scale = ("Capacity in use", f"{top:.0%}") if limited else (title, f"{top:,}")
    return readings, scale


def _use(load: figures.LinkLoad, noun: str) -> str:
    if load.offered is None:
        return f"{counted(load.used, noun)} in use"
    return f"{load.used:,} of {counted(load.offered, noun)} in use"


def _aim_tile(plan: Plan, label: str, value: float, bound: float | None, proved: bool) -> Tile:
    if proved:
        return Tile(label, amount(value), "proved optimal", "good")
    lead = "all traffic needs at least" if claims.is_short_of_capacity(plan) else "lower bound"
    return Tile(label, amount(value), f"{lead} {amount(bound)}" if bound else "")


def _tiles(topology: Topology, plan: Plan, loads: list[figures.LinkLoad]) -> Iterator[Tile]:
    summary = plan.summary
    if summary.cost is not None:
        proved = summary.optimal or claims.has_least_cost(plan)
        yield _aim_tile(plan, "Cost", summary.cost, summary.cost_bound, proved)
    label = "Highest slot" if plan.grid == "flexible" else "Wavelengths"
    yield _aim_tile(plan, label, summary.spectrum, claims.spectrum_bound(plan), summary.optimal)
    share = f"{summary.blocked / (summary.requested or 1):.1%} of {summary.requested:,} requests"
    yield Tile("Blocked", f"{summary.blocked:,}", share, "bad" if summary.blocked else "")
    old = sum(path.existing for path in plan.lightpaths)
    backups = sum(path.role == "backup" for path in plan.lightpaths)
    note = f"{backups:,} of them backups" if backups else f"{summary.total_hops:,} hops in all"
    if old:
        note = f"{old:,} existing, {len(plan.lightpaths) - old:,} added"
    yield Tile("Lightpaths", f"{len(plan.lightpaths):,}", note)
    if summary.regenerators is not None:
        sites = counted(len(equipment_findings.regenerator_sites(plan)), "site")
        yield Tile("Regenerators", f"{summary.regenerators:,}", f"at {sites}")
    elif summary.total_km is not None and plan.lightpaths:
        mean = summary.total_km / len(plan.lightpaths)
        yield Tile("Mean length", f"{mean:,.0f} km", f"{summary.total_km:,.0f} km in all")
    if loads:
        fill = loads[0].fill
        value = f"{loads[0].used:,}" if fill is None else f"{fill:.0%}"
        yield Tile("Busiest link", value, loads[0].link.id)


def _length_charts(topology: Topology, plan: Plan) -> Iterator[Chart]:
    if not (paths := figures.whole_paths(plan)):
        return
    yield histogram("By hops", [len(path.links) for path in paths], "Hops", whole=True)
    if topology.has_km:
        km = [route_km(topology, path.links) or 0 for path in paths]
        yield histogram("By distance", km, "km")


def _length_table(lengths: figures.PathLengths) -> FindingsTable:
    measures = (
        ("Hops", lengths.hops, ("{:.0f}", "{:.1f}", "{:.0f}")),
        ("km", lengths.km, ("{:,.0f}",) * 3),
        ("Stretch", lengths.stretch, ("{:.2f}",) * 3),
    )
    rows = [
        (name, *map(str.format, styles, (spread.least, spread.mean, spread.most)))
        for name, spread, styles in measures
        if spread
    ]
    note = "Stretch is a path's length over that of the shortest route between its ends."
    note += " It is measured on a sample of the sources." * lengths.sampled
    return FindingsTable("Path lengths", ("", "Least", "Mean", "Most"), rows, note=note)


def _blocked_table(demands: Demands, plan: Plan) -> FindingsTable:
    rows = [
        (entry.demand, demand.source, demand.target, entry.reason, entry.detail, f"{entry.count:,}")
        for entry in plan.blocked
        if (demand := demands.by_id.get(entry.demand))
    ]
    return FindingsTable(
        "Blocked", ("Demand", "From", "To", "Reason", "Detail", "Requests"), rows, text=5
    )
