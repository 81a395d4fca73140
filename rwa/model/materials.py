"""What a plan needs at each site: transceivers, spares, regenerators, ports and switching."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from rwa.model.clients import client_name
from rwa.model.equipment import COST_DECIMALS, SWITCH_COST_GBPS
from rwa.model.failures import spare_transceivers
from rwa.model.plan import Plan, Service
from rwa.model.trunks import service_gbps, sites_of, trunks_of

SWITCHING_COST_DECIMALS = 9  # kept of a cost that includes switching, which is priced pro rata


@dataclass(frozen=True)
class Transceivers:
    """Those of one mode. Their costs are None where the plan does not describe the mode."""

    mode: str
    new: int
    existing: int
    unit_cost: float | None
    spare: int = 0  # for restoration, beyond the `new` and the `existing` ones of the working plan

    @property
    def count(self) -> int:
        return self.new + self.existing + self.spare

    @property
    def cost(self) -> float | None:
        return self._cost_of(self.count)

    @property
    def new_cost(self) -> float | None:
        """It leaves out the spares, since a plan does not record which of those are new."""
        return self._cost_of(self.new)

    @property
    def spare_cost(self) -> float | None:
        return self._cost_of(self.spare)

    def _cost_of(self, count: int) -> float | None:
        return None if self.unit_cost is None else round(count * self.unit_cost, COST_DECIMALS)


@dataclass(frozen=True)
class ClientPorts:
    """Those of one signal. A client has one at each of its two ends. They have no cost."""

    signal: str  # such as 10GE, or 100G for a plain rate
    new: int
    existing: int

    @property
    def count(self) -> int:
        return self.new + self.existing


@dataclass(frozen=True)
class Switching:
    """The clients that change trunks, in Gb/s, counted once for each change."""

    new_gbps: float = 0.0
    existing_gbps: float = 0.0
    unit_cost: float = 0.0  # of `SWITCH_COST_GBPS`

    @property
    def gbps(self) -> float:
        return self.new_gbps + self.existing_gbps

    @property
    def cost(self) -> float:
        return round(self.gbps * self.unit_cost / SWITCH_COST_GBPS, SWITCHING_COST_DECIMALS)

    @property
    def new_cost(self) -> float:
        return round(self.new_gbps * self.unit_cost / SWITCH_COST_GBPS, SWITCHING_COST_DECIMALS)


@dataclass(frozen=True)
class Materials:
    """The equipment of a site, or of a whole plan. A regenerator is two of its transceivers."""

    transceivers: tuple[Transceivers, ...]
    new_regenerators: int
    existing_regenerators: int
    client_ports: tuple[ClientPorts, ...] = ()  # from the slowest signal
    switching: Switching = Switching()

    @property
    def regenerators(self) -> int:
        return self.new_regenerators + self.existing_regenerators

    @property
    def cost(self) -> float | None:
        """That of the transceivers and the switching."""
        return _total([*(item.cost for item in self.transceivers), self.switching.cost])

    @property
    def new_cost(self) -> float | None:
        return _total([*(item.new_cost for item in self.transceivers), self.switching.new_cost])

    @property
    def spares(self) -> int:
        return sum(item.spare for item in self.transceivers)

    @property
    def spare_cost(self) -> float | None:
        return _total(item.spare_cost for item in self.transceivers if item.spare)


class _Tally:
    def __init__(self) -> None:
        self.transceivers: Counter[tuple[str, bool]] = Counter()  # by mode, and whether lit before
        self.spares: Counter[str] = Counter()  # by mode
        self.regenerators: Counter[bool] = Counter()  # by whether lit before
        self.ports: Counter[tuple[str, bool]] = Counter()  # by signal, and whether lit before
        self.signal_gbps: dict[str, float] = {}
        self.switched_gbps = {False: Fraction(0), True: Fraction(0)}  # by whether lit before

    def add_ports(self, service: Service, ends: int) -> None:
        signal = signal_of(service)
        self.ports[signal, service.existing] += ends * service.count
        self.signal_gbps[signal] = service.gbps or 0

    def add_changes(self, service: Service, changes: int) -> None:
        self.switched_gbps[service.existing] += changes * service_gbps(service)

    def materials(self, plan: Plan) -> Materials:
        """Modes are in the order of the equipment, and any others follow by name."""
        costs = {mode.id: mode.cost for mode in plan.modes}
        counts = self.transceivers
        used = {mode for mode, _ in counts} | self.spares.keys()
        modes = [mode for mode in costs if mode in used] + sorted(used - costs.keys())
        transceivers = []
        for mode in modes:
            new = counts[mode, False]
            existing = counts[mode, True]
            spare = self.spares[mode]
            transceivers.append(Transceivers(mode, new, existing, costs.get(mode), spare))
        return Materials(
            tuple(transceivers),
            new_regenerators=self.regenerators[False],
            existing_regenerators=self.regenerators[True],
            client_ports=self._client_ports(),
            switching=self._switching(plan.switch_cost),
        )

    def _client_ports(self) -> tuple[ClientPorts, ...]:
        signals = sorted(self.signal_gbps, key=lambda signal: (self.signal_gbps[signal], signal))
        return tuple(
            ClientPorts(signal, new=self.ports[signal, False], existing=self.ports[signal, True])
            for signal in signals
        )

    def _switching(self, unit_cost: float) -> Switching:
        new_gbps = float(self.switched_gbps[False])
        existing_gbps = float(self.switched_gbps[True])
        return Switching(new_gbps, existing_gbps, unit_cost)


def signal_of(service: Service) -> str:
    """The name of a service's signal, or else its rate, such as 100G."""
    if service.client:
        return service.client
    return client_name(service.gbps) if service.gbps else "unknown"


def materials_by_site(plan: Plan) -> dict[str, Materials]:
    """The sites that have equipment, by name. Like the summary, it leaves out what is unlisted."""
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    for one in plan.lightpaths:
        if one.mode is None or not one.path:
            continue
        for site in one.path[0], one.path[-1]:
            tallies[site].transceivers[one.mode, one.existing] += 1
        if one.segment > 1:
            tallies[one.path[0]].regenerators[one.existing] += 1
    for (site, mode), count in spare_transceivers(plan).items():
        tallies[site].spares[mode] = count
    trunks = trunks_of(plan)
    for service in plan.services:
        source, *switches, target = sites_of(service, trunks)
        for site in source, target:
            tallies[site].add_ports(service, ends=1)
        for site in switches:
            tallies[site].add_changes(service, changes=1)
    return {site: tallies[site].materials(plan) for site in sorted(tallies)}


def total_materials(plan: Plan) -> Materials:
    """The equipment of all sites together."""
    tally = _Tally()
    for one in plan.lightpaths:
        if one.mode is not None:
            tally.transceivers[one.mode, one.existing] += 2
            if one.segment > 1:
                tally.regenerators[one.existing] += 1
    for (_, mode), count in spare_transceivers(plan).items():
        tally.spares[mode] += count
    for service in plan.services:
        tally.add_ports(service, ends=2)
        tally.add_changes(service, changes=len(service.trunks) - 1)
    return tally.materials(plan)


def _total(costs: Iterable[float | None]) -> float | None:
    """The sum, or None if any cost is unknown."""
    listed = list(costs)
    if None in listed:
        return None
    return round(math.fsum(filter(None, listed)), SWITCHING_COST_DECIMALS)
