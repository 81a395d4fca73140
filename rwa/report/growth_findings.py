"""What a plan adds to a network that was lit, and what stays lit without being served."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Demand, Demands, Lightpath, Plan, Service
from rwa.model.chains import lit_paths
from rwa.model.materials import total_materials
from rwa.model.moves import before_moves
from rwa.model.trunks import sites_of, trunks_of
from rwa.report.claims import request_noun, spectrum_noun
from rwa.report.text import amount, counted


def growth_sentences(plan: Plan) -> Iterator[str]:
    """A plan does not record which spares were there before, so none is called new."""
    kept = before_moves(plan)
    if not (kept or plan.unlisted):
        return
    noun = spectrum_noun(plan.summary)
    blocked = {entry.demand for entry in plan.blocked}
    lit = [*kept, *(one for one in plan.unlisted if one.demand in blocked)]
    used_before = {number for lightpath in lit for number in lightpath.spectrum}
    used_now = {number for lightpath in plan.lightpaths for number in lightpath.spectrum}
    more = len(used_now - used_before)
    opened = counted(more, f"more {noun}") if more else f"no more {noun}s"
    kind = "working lightpath" if plan.restores else "lightpath"
    if plan.restores and any(lightpath.role == "backup" for lightpath in plan.lightpaths):
        kind = "working or backup lightpath"
    added = counted(len(plan.lightpaths) - len(kept), kind)
    sentence = f"Added {added} to {len(lit):,} existing, using {opened}"
    total = total_materials(plan)
    yield f"{sentence}, at a cost of {amount(total.new_cost)}" if total.new_cost else sentence

    needs = []
    if plan.summary.wavelengths > len(used_now):
        needs.append(counted(plan.summary.wavelengths - len(used_now), f"further {noun}"))
    if total.spares:
        needs.append(counted(total.spares, "spare transceiver"))
    if plan.restoration and needs:
        yield f"Restoration needs {' and '.join(needs)} in all, new or already in place"


class Unserved(NamedTuple):
    """What a plan leaves unlisted, divided by whether a listed demand still asks for it."""

    exposed: Counter[Demand]  # blocked requests that are lit, but lack restoration or a backup
    lightpaths: list[Lightpath]  # these serve no listed request
    services: list[Service]  # nor do these


def unserved(demands: Demands, plan: Plan) -> Unserved:
    blocked = Counter[str]()
    for entry in plan.blocked:
        if entry.reason == "capacity":
            blocked[entry.demand] += entry.count
    exposed = Counter[Demand]()

    def set_aside(name: str, ends: set[str], requests: int, is_half: bool) -> int:
        """Take as many of these lit requests as their demand has blocked. Return that number."""
        demand = demands.by_id.get(name)
        if demand is None or ends != {demand.source, demand.target}:
            return 0
        if demand.restoration == "none" and not (is_half and demand.protection != "none"):
            return 0
        count = min(requests, blocked[name] - exposed[demand])
        exposed[demand] += count
        return count

    paths = lit_paths(plan.unlisted)
    paths_of_unit = Counter((path[0].demand, path[0].unit) for path in paths)
    taken: set[int] = set()  # the lightpaths of those requests, by `id`
    for path in paths:
        first = path[0]
        is_half = paths_of_unit[first.demand, first.unit] == 1
        if set_aside(first.demand, {first.path[0], path[-1].path[-1]}, first.carries, is_half):
            taken.update(map(id, path))
    trunks = trunks_of(plan)
    services = []
    for service in plan.unlisted_services:
        sites = sites_of(service, trunks)
        is_half = any(len(trunks[name].paths) == 1 for name in service.trunks)
        count = set_aside(service.demand, {sites[0], sites[-1]}, service.count, is_half)
        if count < service.count:
            services.append(replace(service, count=service.count - count))
    return Unserved(+exposed, [one for one in plan.unlisted if id(one) not in taken], services)


def exposure_warnings(plan: Plan, exposed: Counter[Demand]) -> Iterator[tuple[str, list[str]]]:
    """Yield the start of each warning, and the demands that it goes on to name."""
    for lacking, is_restorable in ("restoration", True), ("backup", False):
        own = [demand for demand in exposed if (demand.restoration != "none") == is_restorable]
        count = sum(exposed[demand] for demand in own)
        if count:
            state = "is lit, but has" if count == 1 else "are lit, but have"
            requests = counted(count, f"blocked {request_noun(plan)}")
            yield f"{requests} {state} no {lacking}:", [demand.id for demand in own]
