"""What a plan needs to be lit: its transceivers and regenerators, and how close its limits are."""

from collections.abc import Sequence

from rwa.checking.unchecked import unchecked_limits
from rwa.model import Demands, Lightpath, Plan, Topology
from rwa.model.materials import Materials, materials_by_site, total_materials
from rwa.report.findings import FindingsTable
from rwa.report.text import amount


def mode_table(plan: Plan) -> FindingsTable:
    items = total_materials(plan).transceivers
    rows = [(item.mode, f"{item.count:,}", _cost(item.cost)) for item in items]
    return FindingsTable("Transceivers by mode", ("Mode", "Transceivers", "Cost"), rows)


def materials_table(plan: Plan) -> FindingsTable:
    """The bill of materials: a row for all sites together, and then one for each."""
    total = total_materials(plan)
    modes = [item.mode for item in total.transceivers]
    some_lit = any(item.existing for item in total.transceivers)

    def count(new: int, existing: int) -> str:
        return f"{new + existing:,} ({new:,} new)" if existing else f"{new:,}" if new else "-"

    def row(site: str, own: Materials) -> Sequence[str]:
        cells = {item.mode: count(item.new, item.existing) for item in own.transceivers}
        regenerators = count(own.new_regenerators, own.existing_regenerators)
        costs = [_cost(own.cost)] + [_cost(own.new_cost)] * some_lit
        return site, *(cells.get(mode, "-") for mode in modes), regenerators, *costs

    sites = [("All sites", total), *materials_by_site(plan).items()] if modes else []
    columns = ("Site", *modes, "Regenerators", "Cost", *["Of which new"] * some_lit)
    note = "Transceivers by mode. A regenerator is two of them, back to back, and not an extra."
    return FindingsTable("Bill of materials", columns, [row(*site) for site in sites], note=note)


def regenerator_sites(plan: Plan) -> dict[str, int]:
    """The regenerators at each site that has any, the most first."""
    counts = {site: own.regenerators for site, own in materials_by_site(plan).items()}
    return {site: counts[site] for site in sorted(counts, key=lambda s: -counts[s]) if counts[site]}


def thinnest_margins(plan: Plan) -> list[str]:
    """What is left of each route's limit, the least first: in dB or, with none of those, in km."""
    reach = {mode.id: mode.max_km for mode in plan.modes}
    left = [(one.margin_db, one) for one in plan.lightpaths if one.margin_db is not None]
    style = "{:.2f} dB" if left else "{:,.0f} km"
    left = left or [
        (limit - one.km, one)
        for one in plan.lightpaths
        if (limit := reach.get(one.mode or "")) is not None and one.km is not None
    ]
    left.sort(key=lambda pair: pair[0])
    return list(dict.fromkeys(f"{style.format(max(m, 0))} ({_named(one)})" for m, one in left))


def unchecked(topology: Topology, demands: Demands, plan: Plan) -> list[str]:
    """A warning for each kind of limit that the lightpaths were not held to."""
    if plan.summary.cost is not None:
        by_gnpy = plan.settings.transceiver is not None
        return unchecked_limits(topology, demands, plan.lightpaths, plan.modes, by_gnpy)
    limited = any(demand.max_km is not None for demand in demands.demands)
    if limited or plan.settings.single_layer or not (topology.has_km and plan.lightpaths):
        return []
    longest = max(one.km or 0 for one in plan.lightpaths)
    return [f"Reach was not checked (--equipment); the longest lightpath is {longest:,.0f} km"]


def _named(lightpath: Lightpath) -> str:
    return f"{lightpath.path[0]} to {lightpath.path[-1]}, {lightpath.mode}"


def _cost(cost: float | None) -> str:
    return "-" if cost is None else amount(cost)
