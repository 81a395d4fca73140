"""A problem to be groomed, with what is lit already as trunks and services."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from rwa.model import Demand, Demands, Lightpath, Service
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.trunks import Trunk, beyond_services, service_gbps
from rwa.physics.optics import Optics
from rwa.solver.grooming.apart import sharing_sets
from rwa.solver.grooming.clients import KBPS, ClientGroup, client_groups, size_of
from rwa.solver.grooming.corridors import Corridor, capacity_of, corridor_of
from rwa.solver.survival.needs import arcs_at_risk_with
from rwa.solver.translate.numbering import Numbering
from rwa.solver.translate.translation import PreparedProblem


@dataclass(frozen=True)
class GroomingProblem:
    """The inventory of `prepared` has only the lit lightpaths that are in no trunk."""

    prepared: PreparedProblem
    trunks: dict[str, Trunk]  # the lit ones, by id
    services: tuple[Service, ...]  # the lit ones that count toward a demand
    unlisted_services: tuple[Service, ...]
    units: dict[str, list[Lightpath]]  # by the id of its trunk: each lit unit as it was given
    withheld: frozenset[str] = frozenset()  # demands whose new clients are left without a ride

    @property
    def optics(self) -> Optics:
        assert self.prepared.optics
        return self.prepared.optics

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.optics.offered, self.prepared.demands.direction == "duplex")

    @cached_property
    def groups(self) -> list[ClientGroup]:
        return client_groups(self._waiting, self._sharing_sets)

    @cached_property
    def free_demands(self) -> frozenset[str]:
        """Those with diversity whose clients are groomed almost as if they had none."""
        return self._sharing_sets[0] if self._sharing_sets else frozenset()

    @property
    def asking_to_survive(self) -> frozenset[str]:
        """The demands that have restoration or diversity."""
        demands = self.prepared.demands
        return demands.diverse_ids | {k.id for k in demands.demands if k.restoration != "none"}

    @cached_property
    def _waiting(self) -> Demands:
        left = beyond_services(self.prepared.demands, self.services)
        waiting = (one for one in left.demands if one.count and one.id not in self.withheld)
        return replace(left, demands=tuple(waiting))

    @cached_property
    def _sharing_sets(self) -> list[frozenset[str]]:
        demands = self.prepared.demands
        return sharing_sets(demands, self._waiting.by_id) if demands.diverse_pairs else []

    @cached_property
    def switches(self) -> list[str]:
        return [node.id for node in self.prepared.topology.nodes if node.switch]

    @property
    def switch_cost(self) -> float:
        """Of 1 kb/s that changes trunk."""
        return self.optics.equipment.switch_cost / SWITCH_COST_GBPS / KBPS

    def demand_of(self, service: Service) -> Demand:
        return self.prepared.demands.by_id[service.demand]

    @cached_property
    def halves(self) -> set[str]:
        """The lit trunks that have one path, and need a second for the clients that are on them."""
        protected = (one for one in self.services if self.demand_of(one).protection != "none")
        ridden = (name for service in protected for name in service.trunks)
        return {name for name in ridden if len(self.trunks[name].paths) == 1}

    @cached_property
    def lit_corridors(self) -> list[Corridor]:
        """For the lit trunks that new clients may fill before any second paths are planned."""
        whole = (trunk for trunk in self.trunks.values() if trunk.id not in self.halves)
        return self.corridors_of(whole)

    def corridors_of(self, lit: Iterable[Trunk]) -> list[Corridor]:
        """One for each of some lit trunks that has spare room."""
        corridors = []
        for trunk in lit:
            room = capacity_of(self.optics, trunk) - lit_load(trunk)
            if room > 0:
                admits = self._admitted_by(trunk)
                corridors.append(corridor_of(self.numbering, trunk, room, 0.0, admits))
        return corridors

    def _admitted_by(self, trunk: Trunk) -> frozenset[str]:
        """The demands that ride a lit trunk already, and the free ones that could.

        Two demands that are to be diverse never both take further lit trunks, which cannot move.
        """
        if not self._sharing_sets:
            return frozenset()
        route = self.numbering.arcs_of(trunk.paths[0]).tolist()
        apart = (name for name in self.free_demands if self.lit_risks[name].isdisjoint(route))
        riding = (one.demand for one in self.services if trunk.id in one.trunks)
        return frozenset([*apart, *riding])

    @cached_property
    def lit_risks(self) -> dict[str, set[int]]:
        """By demand: the arcs that are not diverse from the lit clients of others."""
        ridden: dict[str, list[Lightpath]] = defaultdict(list)
        for service in self.services:
            ridden[service.demand] += (self.trunks[name].paths[0] for name in service.trunks)
        risks: dict[str, set[int]] = defaultdict(set)
        for pair in self.prepared.demands.diverse_pairs:
            for one, other in (pair.first, pair.second), (pair.second, pair.first):
                lit = ridden[other.id]
                risks[one.id] |= arcs_at_risk_with(
                    self.numbering, lit, pair.diversity, pair.common_ends
                )
        return risks

    def giving_up(self, halves: set[str]) -> "GroomingProblem":
        """The problem in which these trunks get no second path.

        Their protected clients stay lit but unlisted, and the requests are planned anew. Where the
        trunk was made from a lit unit, that whole unit is unlisted again.
        """
        services = []
        unlisted_services = list(self.unlisted_services)
        for service in self.services:
            if self.demand_of(service).protection == "none" or halves.isdisjoint(service.trunks):
                services.append(service)
            elif service.trunks[0] not in self.units:
                unlisted_services.append(service)
        units = [name for name in self.units if name in halves]
        inventory = self.prepared.inventory
        unlisted = [*inventory.unlisted, *(one for name in units for one in self.units[name])]
        return replace(
            self,
            prepared=self.prepared._replace(inventory=inventory._replace(unlisted=unlisted)),
            trunks={name: trunk for name, trunk in self.trunks.items() if name not in units},
            services=tuple(services),
            unlisted_services=tuple(unlisted_services),
        )


def lit_load(trunk: Trunk) -> int:
    """The kb/s that a lit trunk carries already."""
    return sum(size_of(service_gbps(service)) for service in trunk.services)
