"""What a plan needs to be lit: its transceivers and regenerators, and how close its limits are."""

from collections import Counter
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
    has_existing = any(item.existing for item in total.transceivers)

    def row(site: str, materials: Materials) -> Sequence[str]:
        by_mode = {item.mode: _count(item.new, item.existing) for item in materials.transceivers}
        cells = [site, *(by_mode.get(mode, "-") for mode in modes)]
        cells.append(_count(materials.new_regenerators, materials.existing_regenerators))
        cells.append(_cost(materials.cost))
        if has_existing:
            cells.append(_cost(materials.new_cost))
        return cells

    rows = []
    if modes:
        rows.append(row("All sites", total))
        rows += [row(site, materials) for site, materials in materials_by_site(plan).items()]
    columns = ["Site", *modes, "Regenerators", "Cost"]
    if has_existing:
        columns.append("Cost of new")
    note = (
        "The column of each mode counts transceivers. A regenerator is two transceivers back to "
        "back, and those columns include both."
    )
    return FindingsTable("Bill of materials", columns, rows, note=note)


def _count(new: int, existing: int) -> str:
    if existing:
        return f"{new + existing:,} ({new:,} new)"
    return f"{new:,}" if new else "-"


def regenerator_sites(plan: Plan) -> dict[str, int]:
    """Count the regenerators at each site that has any, the most first."""
    counts = Counter[str]()
    for site, materials in materials_by_site(plan).items():
        if materials.regenerators:
            counts[site] = materials.regenerators
    return dict(counts.most_common())


def thinnest_margins(plan: Plan) -> list[str]:
    """Describe each route's margin, the least first: in dB or, with none of those, in km."""
    margins = _margins_in_db(plan)
    template = "{:.2f} dB"
    if not margins:
        margins = _margins_in_km(plan)
        template = "{:,.0f} km"
    descriptions = []
    for margin, lightpath in sorted(margins, key=lambda pair: pair[0]):
        figure = template.format(max(margin, 0))
        descriptions.append(f"{figure} ({_named(lightpath)})")
    return list(dict.fromkeys(descriptions))


def _margins_in_db(plan: Plan) -> list[tuple[float, Lightpath]]:
    return [
        (lightpath.margin_db, lightpath)
        for lightpath in plan.lightpaths
        if lightpath.margin_db is not None
    ]


def _margins_in_km(plan: Plan) -> list[tuple[float, Lightpath]]:
    reach_of_mode = {mode.id: mode.max_km for mode in plan.modes}
    margins = []
    for lightpath in plan.lightpaths:
        reach = reach_of_mode.get(lightpath.mode or "")
        if reach is not None and lightpath.km is not None:
            margins.append((reach - lightpath.km, lightpath))
    return margins


def unchecked(topology: Topology, demands: Demands, plan: Plan) -> list[str]:
    """A warning for each kind of limit that the lightpaths were not held to."""
    if plan.summary.cost is not None:
        by_gnpy = plan.settings.transceiver is not None
        return unchecked_limits(topology, demands, plan.lightpaths, plan.modes, by_gnpy)
    limited = any(demand.max_km is not None for demand in demands.demands)
    if limited or plan.settings.single_layer or not (topology.has_km and plan.lightpaths):
        return []
    longest = max(lightpath.km or 0 for lightpath in plan.lightpaths)
    return [f"Reach was not checked (no --equipment); the longest lightpath is {longest:,.0f} km"]


def _named(lightpath: Lightpath) -> str:
    return f"{lightpath.path[0]} to {lightpath.path[-1]}, {lightpath.mode}"


def _cost(cost: float | None) -> str:
    return "-" if cost is None else amount(cost)
