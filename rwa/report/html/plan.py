"""The report of one plan."""

import math
from collections.abc import Iterator

from matplotlib.ticker import MaxNLocator

from rwa.checking import as_planned
from rwa.checking.lightpaths import route_km
from rwa.model import Demands, Plan, Topology
from rwa.report import figures
from rwa.report.findings import FindingsTable, Tile
from rwa.report.html.charts import Chart, histogram
from rwa.report.html.network_map import Reading, network_map
from rwa.report.html.page import render
from rwa.report.html.spectrum import spectrum
from rwa.report.text import counted

ROWS_AT_FIRST = 600  # the rest of the lightpaths are in the file, and appear on demand


def plan_report(topology: Topology, demands: Demands, plan: Plan) -> str:
    """A self-contained HTML page: figures, proof, map, lightpaths, spectrum and blocking."""
    topology, demands = as_planned(topology, demands, plan.settings)
    loads = figures.link_loads(topology, plan)
    lengths = figures.path_lengths(topology, plan)
    grid = spectrum(topology, plan)
    ticks = MaxNLocator(12, integer=True, steps=[1, 2, 4, 5, 10]).tick_values(0, grid.wavelengths)
    readings, scale = load_readings(topology, plan)
    return render(
        "plan.html",
        topology=topology,
        demands=demands,
        plan=plan,
        tiles=list(_tiles(topology, plan, loads)),
        claims=(figures.wavelength_claim(plan), figures.blocking_claim(plan)),
        short_of_capacity=figures.is_short_of_capacity(plan),
        forcing=figures.forcing_links(plan),
        map=network_map(topology, readings),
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


def load_readings(topology: Topology, plan: Plan) -> tuple[dict[str, Reading], tuple[str, str]]:
    """Each link's load for the map, with the legend's title and top value."""
    loads = figures.link_loads(topology, plan)
    limited = all(load.slots is not None for load in loads)
    values = [(load.fill or 0) if limited else load.used for load in loads]
    top = max(values, default=0) or 1
    if limited:
        top = math.ceil(top * 10) / 10
    readings = {
        load.link.id: Reading(value / top, _use(load))
        for load, value in zip(loads, values, strict=True)
    }
    scale = ("Capacity in use", f"{top:.0%}") if limited else ("Lightpaths on the link", f"{top:,}")
    return readings, scale


def _use(load: figures.LinkLoad) -> str:
    if load.slots is None:
        return counted(load.used, "lightpath")
    return f"{load.used:,} of {counted(load.slots, 'slot')} in use"


def _tiles(topology: Topology, plan: Plan, loads: list[figures.LinkLoad]) -> Iterator[Tile]:
    summary = plan.summary
    bound = f"lower bound {summary.lower_bound:,}" if summary.lower_bound else ""
    if figures.is_short_of_capacity(plan) and bound:
        bound = f"all traffic needs at least {summary.lower_bound:,}"
    if summary.optimal:
        yield Tile("Wavelengths", f"{summary.wavelengths:,}", "proved optimal", "good")
    else:
        yield Tile("Wavelengths", f"{summary.wavelengths:,}", bound)
    share = f"{summary.blocked / (summary.requested or 1):.1%} of {summary.requested:,} requests"
    yield Tile("Blocked", f"{summary.blocked:,}", share, "bad" if summary.blocked else "")
    old = sum(path.existing for path in plan.lightpaths)
    backups = sum(path.role == "backup" for path in plan.lightpaths)
    note = f"{backups:,} of them backups" if backups else f"{summary.total_hops:,} hops in all"
    if old:
        note = f"{old:,} existing, {len(plan.lightpaths) - old:,} added"
    yield Tile("Lightpaths", f"{len(plan.lightpaths):,}", note)
    if summary.total_km is not None and plan.lightpaths:
        mean = summary.total_km / len(plan.lightpaths)
        yield Tile("Mean length", f"{mean:,.0f} km", f"{summary.total_km:,.0f} km in all")
    if loads:
        fill = loads[0].fill
        value = f"{loads[0].used:,}" if fill is None else f"{fill:.0%}"
        yield Tile("Busiest link", value, loads[0].link.id)


def _length_charts(topology: Topology, plan: Plan) -> Iterator[Chart]:
    if not plan.lightpaths:
        return
    yield histogram("By hops", [len(path.links) for path in plan.lightpaths], "Hops", whole=True)
    if topology.has_km:
        km = [route_km(topology, path.links) or 0 for path in plan.lightpaths]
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
    note = "Stretch is a route's length over that of the shortest route between its ends."
    note += " It is measured on a sample of the sources." * lengths.sampled
    return FindingsTable("Path lengths", ("", "Least", "Mean", "Most"), rows, note=note)


def _blocked_table(demands: Demands, plan: Plan) -> FindingsTable:
    rows = [
        (entry.demand, demand.source, demand.target, entry.reason, entry.detail, f"{entry.count:,}")
        for entry in plan.blocked
        if (demand := demands.by_id.get(entry.demand))
    ]
    return FindingsTable(
        "Blocked", ("Demand", "From", "To", "Reason", "Detail", "Units"), rows, text=5
    )
