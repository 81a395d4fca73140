"""What a plan does with clients: which are served, how full its trunks are, and what it costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from rwa.model import Demand, Demands, Plan
from rwa.model.clients import client_name
from rwa.model.materials import materials_by_site, signal_of, total_materials
from rwa.model.plan import Service
from rwa.model.trunks import Trunk, sites_of, trunks_of
from rwa.report.figures import chains
from rwa.report.findings import FindingsTable
from rwa.report.text import amount, counted


def client_table(demands: Demands, plan: Plan) -> FindingsTable:
    """The clients of each signal, from the slowest. A plain request is a client of its rate."""
    blocked = Counter[str]()
    for entry in plan.blocked:
        blocked[entry.demand] += entry.count
    switched = Counter[str]()
    for service in plan.services:
        if len(service.trunks) > 1:
            switched[service.demand] += service.count
    by_signal: dict[str, list[Demand]] = defaultdict(list)
    for demand in sorted(demands.demands, key=demands.request_gbps):
        if demand.count:
            by_signal[client_name(demand.client or demands.line_rate_gbps)].append(demand)
    rows = []
    for signal, own in by_signal.items():
        requested = sum(demand.count for demand in own)
        lost = sum(blocked[demand.id] for demand in own)
        cells = [signal, f"{requested - lost:,}", f"{lost:,}"]
        if switched:
            cells.append(f"{sum(switched[demand.id] for demand in own):,}")
        rows.append(cells)
    columns = ["Signal", "Served", "Blocked"]
    if switched:
        columns.append("Switched")
    return FindingsTable("Clients by type", columns, rows)


def cost_table(plan: Plan) -> FindingsTable:
    """The cost in its parts. There are no rows unless the plan describes all its modes."""
    title = "Cost by part"
    columns = ("Part", "Quantity", "Cost")
    cost_of = {mode.id: mode.cost for mode in plan.modes}
    if any(lightpath.mode not in cost_of for lightpath in plan.lightpaths):
        return FindingsTable(title, columns, [])
    at_ends = []  # the cost of each transceiver at the end of a path
    in_regenerators = []
    for chain in chains(plan):
        costs = [cost_of[lightpath.mode or ""] for lightpath in chain]
        at_ends += [costs[0], costs[-1]]
        in_regenerators += costs[1:] + costs[:-1]
    switched = f"{amount(plan.summary.switched_gbps or 0)} Gb/s"
    rows = [
        ("transceivers", f"{len(at_ends):,}", amount(math.fsum(at_ends))),
        ("regenerators", f"{len(in_regenerators) // 2:,}", amount(math.fsum(in_regenerators))),
        ("switching", switched, amount(plan.summary.switching_cost or 0)),
    ]
    total = total_materials(plan)
    if total.spares:
        rows.insert(-1, ("spare transceivers", f"{total.spares:,}", amount(total.spare_cost or 0)))
    note = "The transceivers are those at the ends of trunks. A regenerator is two more."
    return FindingsTable(title, columns, rows, note=note)


def trunk_table(plan: Plan) -> FindingsTable:
    """How full the trunks of each rate are."""
    by_rate: dict[float, list[Trunk]] = defaultdict(list)
    for trunk in trunks_of(plan).values():
        by_rate[trunk.gbps or 0].append(trunk)
    rows = []
    for rate, trunks in sorted(by_rate.items()):
        spare = math.fsum(rate - trunk.load_gbps for trunk in trunks)
        if rate:
            rows.append((f"{amount(rate)} Gb/s", f"{len(trunks):,}", fill(trunks), amount(spare)))
        else:
            rows.append(("unknown", f"{len(trunks):,}", "", ""))
    return FindingsTable("Trunks by rate", ("Rate", "Trunks", "Full", "Spare Gb/s"), rows)


def fill(trunks: Collection[Trunk]) -> str:
    """The share of their rate that clients take. It is 100% only if no room is left.

    It is empty where a rate is unknown.
    """
    if not trunks or any(trunk.gbps is None for trunk in trunks):
        return ""
    load = math.fsum(trunk.load_gbps for trunk in trunks)
    room = math.fsum(trunk.gbps or 0 for trunk in trunks)
    percent = round(100 * load / room)
    if percent == 100 and not math.isclose(load, room):
        percent = 99
    return f"{percent}%"


def trunks_sentence(plan: Plan) -> str:
    """Count the trunks, and say how full they are."""
    trunks = trunks_of(plan).values()
    sentence = counted(len(trunks), "trunk")
    protected = sum(len(trunk.paths) > 1 for trunk in trunks)
    if protected:
        sentence += f" ({protected:,} protected)"
    share = fill(trunks)
    return f"{sentence}, {share} full" if share else sentence


def switching_sites(plan: Plan) -> dict[str, float]:
    """The Gb/s that change trunks at each site where any do, the most first."""
    switched = {site: item.switching.gbps for site, item in materials_by_site(plan).items()}
    sites = sorted(filter(switched.get, switched), key=lambda site: -switched[site])
    return {site: switched[site] for site in sites}


def added_clients_sentence(plan: Plan) -> str:
    """Say how many clients are new, and how many of those needed no new trunk."""
    lit = {name for name, trunk in trunks_of(plan).items() if trunk.existing}
    added = [service for service in plan.services if not service.existing]
    kept = clients_of(plan.services) - clients_of(added)
    sentence = f"Added {counted(clients_of(added), 'client')} to {kept:,} existing"
    if not added:
        return sentence
    in_spare_room = [service for service in added if lit.issuperset(service.trunks)]
    return f"{sentence}, {clients_of(in_spare_room):,} of them wholly on lit trunks"


def clients_of(services: Sequence[Service]) -> int:
    return sum(service.count for service in services)


def services_with_state(plan: Plan) -> list[tuple[Service, str]]:
    """Each service on the trunks, with "existing", "unlisted" or, for a new one, nothing."""
    listed = [(service, "existing" if service.existing else "") for service in plan.services]
    return listed + [(service, "unlisted") for service in plan.unlisted_services]


def itinerary(service: Service, trunks: Mapping[str, Trunk], arrow: str) -> str:
    """Its ends and the sites where it changes, each reached by a trunk: "A > B (T1) > C (T7)"."""
    source, *sites = sites_of(service, trunks)
    steps = (f"{site} ({name})" for site, name in zip(sites, service.trunks, strict=True))
    return f" {arrow} ".join([source, *steps])


def riders(trunk: Trunk) -> str:
    """A trunk's clients by demand, as in "S1 (4 x 10GE), S2 (1 x 100GE)"."""
    counts = Counter[tuple[str, str]]()
    for service in trunk.services:
        counts[service.demand, signal_of(service)] += service.count
    names = (f"{demand} ({count:,} x {signal})" for (demand, signal), count in counts.items())
    return ", ".join(names) or "no clients"


def trunk_notes(trunk: Trunk) -> list[str]:
    notes = []
    if len(trunk.paths) > 1:
        notes.append("protected")
    if trunk.existing:
        notes.append("existing")
    return notes
