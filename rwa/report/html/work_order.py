"""The rows of a groomed plan's lists: each service with its trunks, each trunk with its clients."""

from collections.abc import Mapping
from typing import NamedTuple

from rwa.checking.lightpaths import route_km
from rwa.model import Plan, Topology
from rwa.model.materials import signal_of
from rwa.model.trunks import Trunk, service_route, sites_of, trunks_of
from rwa.report import grooming_findings


class ServiceRow(NamedTuple):
    demand: str
    state: str  # "existing", "unlisted" or empty
    signal: str
    clients: int
    km: float | None
    itinerary: str
    trunks: list[int]  # their positions among the trunks
    changes: list[int]  # the positions, among the nodes, of the sites where it changes trunks


class TrunkRow(NamedTuple):
    trunk: Trunk
    notes: list[str]
    km: float | None  # of its working path
    fill: str
    riders: str


class WorkOrder(NamedTuple):
    """All three are empty for a plan without grooming."""

    services: list[ServiceRow]
    trunks: list[TrunkRow]
    trunk_index: dict[str, int]


def work_order(topology: Topology, plan: Plan) -> WorkOrder:
    trunks = trunks_of(plan)
    trunk_index = {name: index for index, name in enumerate(trunks)}
    services = _service_rows(topology, plan, trunks, trunk_index)
    trunk_rows = [_trunk_row(topology, trunk) for trunk in trunks.values()]
    return WorkOrder(services, trunk_rows, trunk_index)


def _service_rows(
    topology: Topology, plan: Plan, trunks: Mapping[str, Trunk], trunk_index: Mapping[str, int]
) -> list[ServiceRow]:
    node_index = {node.id: index for index, node in enumerate(topology.nodes)}
    return [
        ServiceRow(
            demand=service.demand,
            state=state,
            signal=signal_of(service),
            clients=service.count,
            km=route_km(topology, service_route(service, trunks).links),
            itinerary=grooming_findings.itinerary(service, trunks, "→"),
            trunks=[trunk_index[name] for name in service.trunks],
            changes=[node_index[site] for site in sites_of(service, trunks)[1:-1]],
        )
        for service, state in grooming_findings.services_with_state(plan)
    ]


def _trunk_row(topology: Topology, trunk: Trunk) -> TrunkRow:
    return TrunkRow(
        trunk=trunk,
        notes=grooming_findings.trunk_notes(trunk),
        km=route_km(topology, trunk.paths[0].links),
        fill=grooming_findings.fill([trunk]),
        riders=grooming_findings.riders(trunk),
    )
