"""Putting out what a plan lit for demands that have since ended or shrunk."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rwa.formats.plans.lightpaths import summarise
from rwa.model import Demands, Lightpath, Plan, Restoration, Service, lit_lightpaths
from rwa.model.chains import inventory_units
from rwa.model.moves import as_inventory, highest_of

_Wanted = dict[str, int]  # by demand that has ended or shrunk: the requests that may still be kept


@dataclass(frozen=True)
class Circuits:
    """Lightpaths, and with grooming the clients that ride trunks."""

    lightpaths: tuple[Lightpath, ...] = ()
    services: tuple[Service, ...] = ()

    @property
    def clients(self) -> int:
        return sum(service.count for service in self.services)


def added_by(plan: Plan) -> Circuits:
    return Circuits(
        tuple(lightpath for lightpath in plan.lightpaths if not lightpath.existing),
        tuple(service for service in plan.services if not service.existing),
    )


def retire(plan: Plan, before: Demands, after: Demands) -> tuple[Plan, Circuits]:
    """Return what stays lit when a plan's demands change, and what is put out.

    What stays is an inventory in the form of a plan: it has no moves, and claims nothing.
    """
    wanted: _Wanted = {}
    for demand in before.demands:
        later = after.by_id.get(demand.id)
        if later is None or later.count < demand.count:
            wanted[demand.id] = later.count if later else 0

    services, ended_services = _split_services(plan.services, wanted)
    unlisted_services, ended_unlisted = _split_services(plan.unlisted_services, wanted)
    ended_services += ended_unlisted
    emptied = _trunks_ridden(ended_services) - _trunks_ridden(services + unlisted_services)
    ended = {one for one in lit_lightpaths(plan) if one.trunk in emptied}
    ended.update(_surplus_units(plan.lightpaths, wanted))
    ended.update(_surplus_units(plan.unlisted, wanted))

    lightpaths = tuple(one for one in plan.lightpaths if one not in ended)
    left = replace(
        as_inventory(plan),
        summary=summarise(lightpaths, (), plan.grid, services),
        lightpaths=lightpaths,
        unlisted=tuple(one for one in plan.unlisted if one not in ended),
        services=services,
        unlisted_services=unlisted_services,
        restoration=tuple(_restoration_of(lightpaths, plan.restoration)),
    )
    put_out = tuple(one for one in lit_lightpaths(plan) if one in ended)
    return left, Circuits(put_out, ended_services)


def _split_services(
    services: Iterable[Service], wanted: _Wanted
) -> tuple[tuple[Service, ...], tuple[Service, ...]]:
    """Return the clients that stay and those that end. A plan lists the shortest rides first."""
    kept = []
    ended = []
    for service in services:
        staying = service.count
        if service.demand in wanted:
            staying = min(staying, wanted[service.demand])
            wanted[service.demand] -= staying
        if staying:
            kept.append(replace(service, count=staying))
        if staying < service.count:
            ended.append(replace(service, count=service.count - staying))
    return tuple(kept), tuple(ended)


def _trunks_ridden(services: Iterable[Service]) -> set[str]:
    return {trunk for service in services for trunk in service.trunks}


def _surplus_units(lit: Iterable[Lightpath], wanted: _Wanted) -> Iterator[Lightpath]:
    """The fullest units stay, then the pinned ones, then those that are lowest in the spectrum."""

    def order_of_keeping(unit: list[Lightpath]) -> tuple[int, bool, int]:
        return -unit[0].carries, not any(one.pinned for one in unit), highest_of(unit)

    units = inventory_units(one for one in lit if one.trunk is None and one.demand in wanted)
    for unit in sorted(units, key=order_of_keeping):
        if wanted[unit[0].demand] > 0:
            wanted[unit[0].demand] -= unit[0].carries
        else:
            yield from unit


def _restoration_of(
    lit: tuple[Lightpath, ...], restoration: Iterable[Restoration]
) -> Iterator[Restoration]:
    """Keep the restored paths of the units that are still lit."""
    units = {(one.demand, one.unit) for one in lit}
    names = {one.demand for one in lit}
    for entry in restoration:
        lightpaths = tuple(one for one in entry.lightpaths if (one.demand, one.unit) in units)
        unrestorable = tuple(name for name in entry.unrestorable if name in names)
        if lightpaths or unrestorable:
            yield replace(entry, lightpaths=lightpaths, unrestorable=unrestorable)
