"""What a plan needs to be lit: its transceivers and regenerators, and how close its limits are."""

from collections import Counter
from collections.abc import Sequence

from rwa.checking.unchecked import unchecked_limits
from rwa.model import Demands, Lightpath, Plan, Topology
from rwa.model.failures import restored_lightpaths
from rwa.model.materials import Materials, materials_by_site, total_materials
from rwa.model.topology import SPACING_GHZ
from rwa.model.trunks import with_one_mode
from rwa.report.findings import FindingsTable
from rwa.report.text import amount

_Noted = tuple[Lightpath, str]  # with what follows its name


def mode_table(plan: Plan) -> FindingsTable:
    total = total_materials(plan)
    headings = ("Working", "Spare") if total.spares else ("Transceivers",)
    rows = []
    for item in total.transceivers:
        counts = (item.count - item.spare, item.spare) if total.spares else (item.count,)
        rows.append((item.mode, *map(amount, counts), _cost(item.cost)))
    return FindingsTable("Transceivers by mode", ("Mode", *headings, "Cost"), rows)


def materials_table(plan: Plan) -> FindingsTable:
    """The bill of materials: a row for all sites together, and then one for each."""
    total = total_materials(plan)
    modes = [item.mode for item in total.transceivers if item.count > item.spare]
    spare_modes = [item.mode for item in total.transceivers if item.spare]
    signals = [item.signal for item in total.client_ports]
    has_existing = any(item.existing for item in total.transceivers)

    def row(site: str, materials: Materials) -> Sequence[str]:
        by_mode = {item.mode: _count(item.new, item.existing) for item in materials.transceivers}
        cells = [site, *(by_mode.get(mode, "-") for mode in modes)]
        cells.append(_count(materials.new_regenerators, materials.existing_regenerators))
        spares = {item.mode: _count(item.spare, 0) for item in materials.transceivers}
        cells += [spares.get(mode, "-") for mode in spare_modes]
        ports = {item.signal: _count(item.new, item.existing) for item in materials.client_ports}
        cells += [ports.get(signal, "-") for signal in signals]
        if total.switching.gbps:
            cells.append(_count(materials.switching.new_gbps, materials.switching.existing_gbps))
        cells.append(_cost(materials.cost))
        if has_existing:
            cells.append(_cost(materials.new_cost))
        return cells

    rows = []
    if modes:
        rows.append(row("All sites", total))
        rows += [row(site, materials) for site, materials in materials_by_site(plan).items()]
    columns = ["Site", *modes, "Regenerators", *(f"{mode} spares" for mode in spare_modes)]
    columns += [f"{signal} ports" for signal in signals]
    if total.switching.gbps:
        columns.append("Switched Gb/s")
    columns.append("Cost")
    if has_existing:
        columns.append("Cost of new, without spares" if spare_modes else "Cost of new")
    note = (
        "The column of each mode counts transceivers. A regenerator is two transceivers back to "
        "back, and those columns include both."
    )
    if spare_modes:
        note += (
            " Spares are further transceivers, which the failures share: the most that any one "
            "failure needs at the site. The cost includes them."
        )
    if spare_modes and has_existing:
        note += " They are all that the plan needs, including any that the site already holds."
    if signals:
        note += " A client takes a port at each of its ends. Ports have no cost."
    if total.switching.gbps:
        note += " Switched Gb/s counts a client at each site where it changes trunks."
    return FindingsTable("Bill of materials", columns, rows, note=note)


def _count(new: float, existing: float) -> str:
    if existing:
        return f"{amount(new + existing)} ({amount(new)} new)"
    return amount(new) if new else "-"


def regenerator_sites(plan: Plan) -> dict[str, int]:
    """Count the regenerators at each site that has any, the most first."""
    counts = Counter[str]()
    for site, materials in materials_by_site(plan).items():
        if materials.regenerators:
            counts[site] = materials.regenerators
    return dict(counts.most_common())


def thinnest_margins(plan: Plan) -> list[str]:
    """Describe each route's margin, the least first: in dB or, with none of those, in km."""
    lightpaths = [(lightpath, "") for lightpath in plan.lightpaths]
    lightpaths += [(lightpath, ", restored") for lightpath in restored_lightpaths(plan)]
    margins = _margins_in_db(lightpaths)
    template = "{:.2f} dB"
    if not margins:
        margins = _margins_in_km(plan, lightpaths)
        template = "{:,.0f} km"
    descriptions = []
    for margin, name in sorted(margins, key=lambda pair: pair[0]):
        figure = template.format(max(margin, 0))
        descriptions.append(f"{figure} ({name})")
    return list(dict.fromkeys(descriptions))


def _margins_in_db(lightpaths: list[_Noted]) -> list[tuple[float, str]]:
    return [
        (lightpath.margin_db, _named(lightpath) + note)
        for lightpath, note in lightpaths
        if lightpath.margin_db is not None
    ]


def _margins_in_km(plan: Plan, lightpaths: list[_Noted]) -> list[tuple[float, str]]:
    reach_of_mode = {mode.id: mode.max_km for mode in plan.modes}
    margins = []
    for lightpath, note in lightpaths:
        reach = reach_of_mode.get(lightpath.mode or "")
        if reach is not None and lightpath.km is not None:
            margins.append((reach - lightpath.km, _named(lightpath) + note))
    return margins


def unchecked(topology: Topology, demands: Demands, plan: Plan) -> list[str]:
    """A warning for each kind of limit that the lightpaths were not held to."""
    if plan.summary.cost is None:
        return _unchecked_without_equipment(topology, demands, plan)
    if _has_no_equipment(topology, demands, plan):
        rate = amount(demands.line_rate_gbps)
        assumed = f"With no --equipment, each transceiver carries {rate} Gb/s and costs 1"
        return [assumed, *_unchecked_without_equipment(topology, demands, plan)]
    by_gnpy = plan.settings.transceiver is not None
    return unchecked_limits(topology, demands, plan, plan.modes, by_gnpy)


def _has_no_equipment(topology: Topology, demands: Demands, plan: Plan) -> bool:
    """Whether its one mode only stands in for equipment, so that clients could be planned."""
    if not (plan.groomed or demands.has_clients):
        return False
    _, stand_in = with_one_mode(topology, demands, plan.settings.spacing_ghz or SPACING_GHZ)
    return plan.modes == stand_in.modes


def _unchecked_without_equipment(topology: Topology, demands: Demands, plan: Plan) -> list[str]:
    limited = any(demand.max_km is not None for demand in demands.demands)
    if limited or plan.settings.single_layer or not (topology.has_km and plan.lightpaths):
        return []
    longest = max(lightpath.km or 0 for lightpath in plan.lightpaths)
    warning = f"Reach was not checked (no --equipment); the longest lightpath is {longest:,.0f} km"
    restored = max((lightpath.km or 0 for lightpath in restored_lightpaths(plan)), default=0)
    return [f"{warning}, or {restored:,.0f} km after a failure" if restored > longest else warning]


def _named(lightpath: Lightpath) -> str:
    return f"{lightpath.path[0]} to {lightpath.path[-1]}, {lightpath.mode}"


def _cost(cost: float | None) -> str:
    return "-" if cost is None else amount(cost)
