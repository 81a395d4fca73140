"""What a plan does after each failure, what it keeps spare for that, and what it cannot restore."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rwa.checking.graph import Graph, shortest
from rwa.model import Demand, Demands, Equipment, Link, Plan, Restoration, Topology
from rwa.model.chains import lit_chains
from rwa.model.failures import Outage, ends_at, outages_of, restored_kinds
from rwa.model.loads import spare_cells
from rwa.model.materials import materials_by_site, total_materials
from rwa.model.places import avoided_places
from rwa.model.plan import FailureKind, lit_lightpaths
from rwa.model.problem import PlanningProblem
from rwa.report.claims import failure_name, request_noun, spectrum_noun
from rwa.report.findings import FindingsTable
from rwa.report.text import amount, counted, listed
from rwa.studies.aftermath import aftermath, unrestorable_demands

_NOUNS: dict[FailureKind, str] = {
    "link": "link cut",
    "srlg": "SRLG failure",
    "node": "node failure",
}


class Unrestorable(NamedTuple):
    demand: str
    requests: int
    why: str


class Impact(NamedTuple):
    """One failure, with nothing replanned. The figures count requests."""

    outage: Outage
    restoration: Restoration  # empty if the failure cuts nothing restorable
    cut: int  # their working path is
    restored: int
    saved: int  # by a 1+1 backup
    ending_there: int  # they start or end at the failed node
    unrestorable: list[Unrestorable]

    @property
    def name(self) -> str:
        return failure_name(self.outage.kind, self.outage.id)

    @property
    def without_route(self) -> int:
        return sum(entry.requests for entry in self.unrestorable)

    @property
    def not_covered(self) -> int:
        """The rest: they asked for nothing that survives this failure, or are unlisted."""
        return self.cut - self.restored - self.saved - self.ending_there - self.without_route


def impacts_of(topology: Topology, demands: Demands, plan: Plan) -> list[Impact]:
    """Every failure of the kinds that the plan restores, those with the most to restore first."""
    kinds = restored_kinds(demands.demands) | {entry.kind for entry in plan.restoration}
    if not kinds:
        return []
    problem = PlanningProblem(
        topology, demands, equipment=Equipment(plan.modes) if plan.modes else None
    )
    planned = {(entry.kind, entry.id): entry for entry in plan.restoration}
    chains = lit_chains(plan)
    graph = Graph(topology)
    impacts = []
    for outage in outages_of(topology, kinds):
        entry = planned.get((outage.kind, outage.id)) or Restoration(outage.kind, outage.id)
        after = aftermath(problem, plan, chains, outage.links, entry)
        down = Counter[str]()
        ending_there = 0
        for demand, count in after.down.items():
            down[demand.id] += count
            if ends_at(demand, outage):
                ending_there += count
        unrestorable = [
            Unrestorable(demand.id, down[demand.id], _why_unrestorable(graph, demand, outage))
            for demand in unrestorable_demands(demands, plan, entry)
        ]
        figures = after.hit, after.restored, after.saved, ending_there
        impacts.append(Impact(outage, entry, *figures, unrestorable))
    return sorted(impacts, key=_severity, reverse=True)


def _severity(impact: Impact) -> tuple[int, int]:
    return impact.restored + impact.without_route, impact.cut - impact.ending_there


def _why_unrestorable(graph: Graph, demand: Demand, outage: Outage) -> str:
    """Name the first of the demand's rules that leaves it no route after the failure."""
    source = graph.node[demand.source]
    target = graph.node[demand.target]
    banned = {graph.link[name] for name in outage.links}

    def least(costs: Sequence[float]) -> float:
        distance, _ = shortest(graph.arcs(costs, banned), source, target)
        return distance[target]

    if least(graph.hops) == math.inf:
        return "no route is left"
    for node in graph.ends_only - {source, target}:
        banned |= graph.links_at[node]
    if least(graph.hops) == math.inf:
        return "every route left crosses a no-transit site"
    for place in avoided_places(graph.topology, demand):
        if isinstance(place, Link):
            banned.add(graph.link[place.id])
        else:
            banned |= graph.links_at[graph.node[place.id]]
    hops = least(graph.hops)
    if hops == math.inf:
        return "every route left uses what it must avoid"
    if demand.max_hops is not None and hops > demand.max_hops:
        return f"the shortest route left has {hops:,} hops, limit {demand.max_hops:,}"
    km = least(graph.km)
    if demand.max_km is not None and km > demand.max_km:
        return f"the shortest route left is {amount(km)} km, limit {amount(demand.max_km)}"
    return "no route left is within reach"


def coverage_sentence(impacts: Sequence[Impact]) -> str:
    counts = Counter(impact.outage.kind for impact in impacts)
    kinds = (counted(counts[kind], noun) for kind, noun in _NOUNS.items() if counts[kind])
    return f"Restoration is planned for {listed(kinds)}"


def worst_sentence(plan: Plan, impacts: Sequence[Impact]) -> str:
    worst = impacts[0]
    return f"Worst case: {worst.name}; {outcome_sentence(plan, worst)}"


def outcome_sentence(plan: Plan, impact: Impact) -> str:
    """Say how many requests a failure cuts, and what becomes of them."""
    if not impact.cut:
        return "nothing is cut"
    fates = {
        "restored": impact.restored,
        "on a 1+1 backup": impact.saved,
        "unrestorable": impact.without_route,
        "starting or ending there": impact.ending_there,
        "not covered": impact.not_covered,
    }
    cut = f"{counted(impact.cut, request_noun(plan))} cut"
    if impact.restored == impact.cut:
        return f"{cut}, all restored"
    parts = ", ".join(f"{count:,} {fate}" for fate, count in fates.items() if count)
    return f"{cut} ({parts})"


class SpareSpectrum(NamedTuple):
    """In wavelength-links or slot-links: one wavelength or slot on one fibre of one link."""

    spare: int  # that all the failures together take beyond the working plan
    working: int
    noun: str

    @property
    def share(self) -> str:
        return f"{self.spare / (self.working or 1):.0%}"

    @property
    def sentence(self) -> str:
        spare = counted(self.spare, self.noun)
        return (
            f"Spare spectrum: {spare}, {self.share} of the {self.working:,} in use with no failure"
        )


def spare_spectrum(topology: Topology, plan: Plan) -> SpareSpectrum:
    working = sum(len(one.links) * len(one.spectrum) for one in lit_lightpaths(plan))
    noun = f"{spectrum_noun(plan.summary)}-link"
    return SpareSpectrum(spare_cells(topology, plan).total(), working, noun)


def spare_sites(plan: Plan) -> dict[str, int]:
    """Count the spare transceivers at each site that has any, the most first."""
    counts = Counter({site: own.spares for site, own in materials_by_site(plan).items()})
    return {site: count for site, count in counts.most_common() if count}


def spares_sentence(plan: Plan) -> str:
    total = total_materials(plan)
    if not total.spares:
        return "No spare transceivers: restored paths reuse those of the cut ones"
    spares = counted(total.spares, "spare transceiver")
    return spares if total.spare_cost is None else f"{spares} (cost {amount(total.spare_cost)})"


def unrestorable_warning(impacts: Sequence[Impact]) -> str:
    """It is empty if every failure leaves every restorable demand a route."""
    failures = [impact for impact in impacts if impact.unrestorable]
    if not failures:
        return ""
    names = {entry.demand for impact in failures for entry in impact.unrestorable}
    verb = "leaves" if len(failures) == 1 else "each leave"
    demands = counted(len(names), "demand")
    if len(failures) > 1 and len(names) > 1:
        demands = f"some of {demands}"
    return (
        f"Unrestorable: {counted(len(failures), 'failure')} {verb} {demands} with no allowed route"
    )


def unrestorable_table(plan: Plan, impacts: Sequence[Impact]) -> FindingsTable:
    """A row for each failure and demand, those of the failure that loses the most first."""
    rows = []
    for impact in sorted(impacts, key=lambda impact: -impact.without_route):
        for entry in sorted(impact.unrestorable, key=lambda entry: -entry.requests):
            rows.append((impact.name, entry.demand, entry.why, f"{entry.requests:,}"))
    columns = ("After", "Demand", "Why", f"{request_noun(plan)}s".capitalize())
    note = "These count as served, but stay down for as long as the failure lasts."
    return FindingsTable("Unrestorable", columns, rows, text_columns=3, note=note)


def impact_table(plan: Plan, impacts: Sequence[Impact]) -> FindingsTable:
    """A row for each failure, in the order given."""
    fields = {"Cut": "cut", "Restored": "restored"}
    notes = [f"The figures count {request_noun(plan)}s.", "The worst has the most to restore."]
    optional = {
        "1+1": ("saved", "on their backup"),
        "Unrestorable": ("without_route", "left with no allowed route"),
        "End there": ("ending_there", "they start or end at the failed node"),
        "Not covered": ("not_covered", "the plan holds no other path for them"),
    }
    for heading, (field, meaning) in optional.items():
        if any(getattr(impact, field) for impact in impacts):
            fields[heading] = field
            notes.append(f"{heading}: {meaning}.")
    rows = []
    for impact in impacts:
        counts = (f"{getattr(impact, field):,}" for field in fields.values())
        rows.append((impact.name, *counts))
    return FindingsTable("Failures, worst first", ("After", *fields), rows, note=" ".join(notes))
