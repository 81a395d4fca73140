"""Checking the trunks and the clients that are already lit, and matching them to the demands."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rwa import limits
from rwa.checking.grooming.rides import protection_faults, service_faults
from rwa.checking.grooming.trunks import loads_of, room_of_client
from rwa.checking.modes import ModeRules
from rwa.errors import InputError
from rwa.model import Demand, Demands, Lightpath, Service
from rwa.model.clients import signal_named
from rwa.model.names import some
from rwa.model.trunks import Trunk, client_service, in_trunk
from rwa.planning.inventory import check_diversity, take_inventory
from rwa.solver.grooming.assembly import free_trunk_ids
from rwa.solver.grooming.clients import ONE_KBPS
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem

_Lightpaths = dict[str, list[Lightpath]]  # by trunk
_MATCHED_BY_ID = (
    "A lit service is matched to the demand with the same id. Give a changed service a new id. "
    "In a list with no ids, keep the order of the rows, and add new rows at the end."
)


def with_lit_trunks(prepared: PreparedProblem, lit: Sequence[Service]) -> GroomingProblem:
    """The problem to be groomed. Each lit unit that serves a demand becomes a trunk."""
    inventory = prepared.inventory
    demands = prepared.demands
    others = [one for one in inventory.unlisted if one.trunk is None]
    lit = [_from_source(_with_rate(service, demands), demands) for service in lit]
    lightpaths = _lit_trunks(prepared, lit)

    of_units = []
    given_units = {}
    taken_ids = {*lightpaths, *demands.by_id, *(one.demand for one in others)}
    free_ids = free_trunk_ids(taken_ids)
    for name, units in inventory.serving.items():
        for unit in units.values():
            trunk = next(free_ids)
            given_units[trunk] = unit
            lightpaths[trunk] = [in_trunk(one, trunk) for one in unit]
            service = Service(name, unit[0].carries, (trunk,), origin=unit[0].origin)
            of_units.append(_of_demand(service, demands))
    unrestorable = _unrestorable(lit, demands, lightpaths)
    listed, unlisted = _matched([one for one in lit if one not in unrestorable], demands)
    unlisted += (replace(one, existing=True) for one in lit if one in unrestorable)

    riders: dict[str, list[Service]] = defaultdict(list)
    for service in (*of_units, *listed, *unlisted):
        for name in service.trunks:
            riders[name].append(service)
    trunks = {
        name: Trunk(name, tuple(own), tuple(riders[name]), None) for name, own in lightpaths.items()
    }
    _check_services(prepared, trunks, lit)
    in_trunks = [one for own in lightpaths.values() for one in own]
    check_diversity(prepared.topology, demands, in_trunks, (*of_units, *listed))
    prepared = prepared._replace(inventory=Inventory({}, others, inventory.lit))
    problem = GroomingProblem(prepared, trunks, (*of_units, *listed), tuple(unlisted), given_units)
    # A trunk that is to be restored gets no second path, so its protected clients are planned anew.
    restorable = (one for one in listed if problem.demand_of(one).restoration != "none")
    restored_halves = problem.halves.intersection(name for k in restorable for name in k.trunks)
    if not restored_halves:
        return problem
    logging.getLogger("rwa").warning(
        "lit trunks that are to be restored get no backup: %s; "
        "their 1+1 clients keep their room there, but need other trunks",
        some(sorted(restored_halves)),
    )
    return problem.giving_up(restored_halves)


def _lit_trunks(prepared: PreparedProblem, services: Sequence[Service]) -> _Lightpaths:
    """The lit lightpaths that name a trunk. They are checked as the units of stand-in demands."""
    given: _Lightpaths = defaultdict(list)
    for one in prepared.inventory.unlisted:
        if one.trunk is not None:
            given[one.trunk].append(replace(in_trunk(one, one.trunk), trunk=None))
    loads = loads_of(prepared.demands, services)
    stand_ins = tuple(_stand_in(name, own, float(loads[name])) for name, own in given.items())
    demands = replace(prepared.demands, demands=stand_ins)
    lit = [one for own in given.values() for one in own]
    assert prepared.optics
    inventory = take_inventory(prepared.topology, demands, lit, ModeRules(prepared.optics))
    if inventory.unlisted:
        first = inventory.unlisted[0]
        raise InputError(
            first.origin.problem(
                f"no mode works on the lit trunk {first.demand} and holds its clients"
            )
        )
    return {name: [in_trunk(one, name) for one in inventory.serving[name][1]] for name in given}


def _stand_in(name: str, lightpaths: list[Lightpath], load_gbps: float) -> Demand:
    """A demand of which a lit trunk is the one unit."""
    trunk = Trunk(name, tuple(lightpaths), (), None)
    demand = Demand(name, trunk.source, trunk.target, client=load_gbps or ONE_KBPS)
    if trunk.paths[0].role == "backup":
        cause = f"the lit trunk {name} has a backup, but no working path"
        raise InputError(lightpaths[0].origin.problem(cause))
    return replace(demand, protection="link") if len(trunk.paths) > 1 else demand


def _of_demand(service: Service, demands: Demands) -> Service:
    """A lit service, with the signal and the source that its demand has."""
    demand = demands.by_id[service.demand]
    of_demand = client_service(demands, demand, service.count, service.trunks)
    return replace(of_demand, existing=True, origin=service.origin)


def _with_rate(service: Service, demands: Demands) -> Service:
    """A service that states its rate, if its signal or its demand gives one."""
    has_signal = service.client and signal_named(service.client)
    if service.gbps is None and (has_signal or service.demand in demands.by_id):
        return replace(service, gbps=float(room_of_client(demands, service)))
    return service


def _from_source(service: Service, demands: Demands) -> Service:
    """A duplex service, turned round if it starts at its demand's target."""
    demand = demands.by_id.get(service.demand)
    if demand and service.source == demand.target and demands.direction == "duplex":
        return replace(service, source=demand.source, trunks=service.trunks[::-1])
    return service


def _unrestorable(lit: Sequence[Service], demands: Demands, trunks: _Lightpaths) -> set[Service]:
    """The lit clients that ask for restoration, and cannot have it on the trunks that they ride.

    Those are trunks that have a backup; and for node restoration, several trunks.
    """
    if not demands.has_restoration:
        return set()
    listed = [(one, demands.by_id[one.demand]) for one in lit if one.demand in demands.by_id]
    pairs = {name for name, own in trunks.items() if any(one.role == "backup" for one in own)}
    found = set()
    for service, demand in listed:
        passes_a_switch = demand.restoration == "node" and len(service.trunks) > 1
        if passes_a_switch or (demand.restoration != "none" and pairs.intersection(service.trunks)):
            found.add(service)
    if found:
        logging.getLogger("rwa").warning(
            "lit clients of %s cannot be restored on the trunks that they ride; "
            "they keep their room there, but need other trunks",
            some(sorted({service.demand for service in found})),
        )
    return found


def _matched(lit: Sequence[Service], demands: Demands) -> tuple[list[Service], list[Service]]:
    """The lit clients that their demands have requests for, and the others."""
    left = Counter({demand.id: demand.count for demand in demands.demands})
    listed = []
    unlisted = []
    for service in lit:
        wanted = min(service.count, left[service.demand])
        left[service.demand] -= wanted
        if wanted:
            listed.append(_of_demand(replace(service, count=wanted), demands))
        if wanted < service.count:
            unlisted.append(replace(service, count=service.count - wanted, existing=True))
    return listed, unlisted


def _check_services(
    prepared: PreparedProblem, trunks: dict[str, Trunk], services: Sequence[Service]
) -> None:
    """Refuse lit clients that break the rules of their demands."""
    problems = [
        service.origin.problem(f"lit service {service.demand}: {fault}")
        for service in services
        for fault in _misfits(prepared, trunks, service)
    ]
    if problems:
        raise InputError(*problems[: limits.PROBLEMS - 1], _MATCHED_BY_ID)


def _misfits(prepared: PreparedProblem, trunks: dict[str, Trunk], service: Service) -> list[str]:
    """A trunk that has one path is no misfit for a protected client, since it will get a second."""
    strangers = [name for name in service.trunks if name not in trunks]
    if strangers or not service.trunks:
        return [f"rides {some(strangers) or 'no trunk'}, which is not lit"]
    demand = prepared.demands.by_id.get(service.demand)
    if demand is None:
        return [] if service.gbps else ["is in no listed demand, and does not state its rate"]
    pairs = [trunks[name] for name in service.trunks if len(trunks[name].paths) > 1]
    faults = list(protection_faults(prepared.topology, demand, pairs))
    if demand.protection == "node" and len(service.trunks) > 1:
        faults.append("has node protection, but changes trunks")
    unprotected = replace(prepared.demands, demands=(replace(demand, protection="none"),))
    faults += service_faults(prepared.topology, unprotected, service, trunks, is_lit=True)
    return list(dict.fromkeys(faults))
