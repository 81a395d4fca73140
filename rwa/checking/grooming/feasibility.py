"""Whether a groomed plan can be lit, and what it serves."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from rwa.checking.grooming.keeping import Keeping
from rwa.checking.grooming.lit import LitNetwork
from rwa.checking.grooming.rides import service_faults
from rwa.checking.grooming.trunks import (
    has_real_routes,
    load_faults,
    loads_of,
    naming_faults,
    room_of_client,
    trunk_faults,
    trunks_by_id,
)
from rwa.checking.modes import ModeRules
from rwa.model import Demands, Lightpath, Plan, Topology
from rwa.model.plan import Service
from rwa.model.trunks import Trunk


def groomed_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules,
    lit_services: Sequence[Service],
) -> list[str]:
    """All but the faults of single lightpaths. The rides are judged once the trunks are sound."""
    trunks = trunks_by_id(plan.lightpaths)
    on_real_routes = [trunk for trunk in trunks.values() if has_real_routes(topology, trunk)]
    faults = list(naming_faults(plan))
    if plan.settings.grooming is False:
        faults.append("the plan has trunks, but grooming is turned off (--no-grooming)")
    for trunk in on_real_routes:
        faults += trunk_faults(topology, trunk, mode_rules)
    faults += _unknown_trunk_faults(plan, trunks)
    if not faults and len(on_real_routes) == len(trunks):
        network = LitNetwork.before(plan, demands, lit, lit_services, mode_rules)
        keeping = Keeping(demands, plan, trunks, network, mode_rules)
        for service in plan.services:
            own = service_faults(topology, demands, service, trunks, keeping.is_lit(service))
            faults += (f"{service.demand} on {', '.join(service.trunks)}: {fault}" for fault in own)
        faults += keeping.faults()
    loads = loads_of(demands, plan.services + plan.unlisted_services)
    faults += load_faults(trunks, loads, mode_rules)
    return faults


def services_with_lit_clients(
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules,
    lit_services: Sequence[Service],
) -> list[Service]:
    """Those that a sound plan lists."""
    network = LitNetwork.before(plan, demands, lit, lit_services, mode_rules)
    keeping = Keeping(demands, plan, trunks_by_id(plan.lightpaths), network, mode_rules)
    return list(filter(keeping.has_lit_clients, plan.services))


def _unknown_trunk_faults(plan: Plan, trunks: Mapping[str, Trunk]) -> Iterator[str]:
    for service in plan.services + plan.unlisted_services:
        if not service.trunks:
            yield f"{service.demand}: has a service that rides no trunk"
        for name in service.trunks:
            if name not in trunks:
                yield f"{service.demand}: rides {name}, but there is no such trunk"


def served_clients(plan: Plan) -> Counter[str]:
    """By demand."""
    served = Counter[str]()
    for service in plan.services:
        served[service.demand] += service.count
    return served


def switched_gbps(demands: Demands, plan: Plan) -> Fraction:
    """The rate of each listed client, once for each time that it changes trunks."""
    total = Fraction(0)
    for service in plan.services:
        changes = len(service.trunks) - 1
        if changes > 0:
            total += changes * service.count * room_of_client(demands, service)
    return total
