"""A plan's units or trunks that ask for restoration, and the failures that cut them."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from rwa.model import Demand, Demands, Lightpath, Plan, Service, Topology
from rwa.model.chains import UnitKey, chains_of, joined, units_of
from rwa.model.failures import Outage, is_restored_after, outages_of

FailureKey = tuple[str, str]  # its kind and its id

_KIND_NAMES = {"link": "link", "srlg": "SRLG", "node": "node"}


def every_outage(topology: Topology) -> dict[FailureKey, Outage]:
    return {(one.kind, one.id): one for one in outages_of(topology, _KIND_NAMES)}


def failure_name(kind: str, name: str) -> str:
    """How a fault names a failure."""
    return f"{_KIND_NAMES[kind]} {name}"


class Restorable(NamedTuple):
    """A unit or a trunk, some of whose requests ask for restoration."""

    working: Lightpath  # its whole working path
    rules: Demand  # those of a restored path; a trunk's clients add their own
    askers: tuple[Demand, ...]  # its own demand, or those of the clients that ask
    services: tuple[Service, ...] = ()  # of those clients

    def askers_after(self, outage: Outage) -> list[Demand]:
        return [demand for demand in self.askers if is_restored_after(demand, outage)]


class Restorables:
    def __init__(self, demands: Demands, plan: Plan) -> None:
        # The whole working path of every unit or trunk:
        self.working = {
            key: joined(chains_of(unit)["working"])
            for key, unit in units_of(plan.lightpaths).items()
        }
        find = self._trunks if plan.groomed else self._units
        self.by_key = find(demands, plan)
        self._on_link: dict[str, list[UnitKey]] = defaultdict(list)
        for key, one in self.by_key.items():
            for link in one.working.links:
                self._on_link[link].append(key)

    def cut_by(self, outage: Outage) -> dict[UnitKey, Restorable]:
        """Those that this failure cuts, and that ask to be restored after it."""
        keys = sorted({key for link in outage.links for key in self._on_link.get(link, ())})
        return {key: self.by_key[key] for key in keys if self.by_key[key].askers_after(outage)}

    def _units(self, demands: Demands, plan: Plan) -> dict[UnitKey, Restorable]:
        found = {}
        for key, working in self.working.items():
            demand = demands.by_id[working.demand]
            if demand.restoration != "none":
                found[key] = Restorable(working, replace(demand, via=()), (demand,))
        return found

    def _trunks(self, demands: Demands, plan: Plan) -> dict[UnitKey, Restorable]:
        riders = defaultdict(list)
        for service in plan.services:
            if demands.by_id[service.demand].restoration != "none":
                for name in set(service.trunks):
                    riders[name].append(service)
        found = {}
        for key, working in self.working.items():
            services = riders.get(working.demand)
            if services:
                ends = Demand(working.demand, working.path[0], working.path[-1])
                names = dict.fromkeys(service.demand for service in services)
                askers = tuple(demands.by_id[name] for name in names)
                found[key] = Restorable(working, ends, askers, tuple(services))
        return found
