"""Whether the plan for each failure restores just what it must, and can be lit."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from rwa.checking.grooming.rides import limit_faults, restoration_faults
from rwa.checking.grooming.trunks import load_faults, loads_of, trunks_by_id
from rwa.checking.lightpaths import label, length_faults, route_faults
from rwa.checking.modes import ModeRules
from rwa.checking.restoration.states import WorkingSpectrum, joined_path_faults
from rwa.checking.restoration.units import (
    FailureKey,
    Restorable,
    Restorables,
    every_outage,
    failure_name,
)
from rwa.checking.service import path_faults
from rwa.model import Demands, Lightpath, Plan, Restoration, Topology
from rwa.model.chains import UnitKey, joined, units_of
from rwa.model.failures import Outage, is_restored_after
from rwa.model.names import counted, some

_Cut = Mapping[UnitKey, Restorable]


def replay_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    lit: Sequence[Lightpath] | None,
    mode_rules: ModeRules | None,
) -> list[str]:
    """For a plan whose working state is sound. What it lists as unrestorable is taken as true."""
    if not (demands.has_restoration or plan.restoration):
        return []
    faults = list(_ride_faults(demands, plan))
    if lit is not None:
        faults += joined_path_faults(plan, lit)
    return faults or list(_Replay(topology, demands, plan, mode_rules).faults())


def _ride_faults(demands: Demands, plan: Plan) -> Iterator[str]:
    trunks = trunks_by_id(plan.lightpaths)
    for service in plan.services:
        ridden = [trunks[name] for name in service.trunks]
        for fault in restoration_faults(demands.by_id[service.demand], ridden):
            yield f"{service.demand} on {', '.join(service.trunks)}: {fault}"


class _Replay:
    def __init__(
        self, topology: Topology, demands: Demands, plan: Plan, mode_rules: ModeRules | None
    ) -> None:
        self._topology = topology
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        self._restorables = Restorables(demands, plan)
        self._spectrum = WorkingSpectrum(topology, plan)
        self._loads = loads_of(demands, plan.services + plan.unlisted_services)

    def faults(self) -> Iterator[str]:
        unasked = self._restored_unasked()
        if unasked:
            yield unasked
            return
        outages = every_outage(self._topology)
        keys: list[FailureKey] = [(one.kind, one.id) for one in self._plan.restoration]
        entries = dict(zip(keys, self._plan.restoration, strict=True))
        for key, times in Counter(keys).items():
            if key not in outages:
                yield f"restoration: {failure_name(*key)} is not in the topology"
            elif times > 1:
                yield f"restoration: {failure_name(*key)} is listed {times} times"
        for key, outage in outages.items():
            cut = self._restorables.cut_by(outage)
            entry = entries.get(key)
            name = failure_name(*key)
            if entry is not None:
                yield from (f"when {name} fails: {one}" for one in self._faults(outage, cut, entry))
            elif cut:
                victims = some([label(one.working) for one in cut.values()])
                yield f"restoration: {name} is not listed, but its failure cuts {victims}"

    def _restored_unasked(self) -> str:
        """One fault for all that is restored unasked, since a CSV plan records no options."""
        asking = {name for name, _ in self._restorables.by_key}
        others = {name for name, _ in self._restorables.working} - asking
        names = []
        kinds = set()
        for entry in self._plan.restoration:
            for name in (*(one.demand for one in entry.lightpaths), *entry.unrestorable):
                if name in others:
                    names.append(name)
                    kinds.add(entry.kind)
        if not names:
            return ""
        askers = "their clients do" if self._plan.groomed else "the demand file does"
        restored = some(dict.fromkeys(names))
        fault = f"the plan has restoration for {restored}, but {askers} not ask for that"
        if self._plan.settings.restoration not in (None, "none"):
            return fault
        kind = min(kinds - {"link"}, default="link")
        return f"{fault}; if it was made with --restoration {kind}, give that here too"

    def _faults(self, outage: Outage, cut: _Cut, entry: Restoration) -> list[str]:
        """Each step relies on those before it."""
        chains = units_of(sorted(entry.lightpaths, key=lambda one: one.segment))
        faults = list(_listing_faults(cut, chains, entry.unrestorable))
        for one in entry.lightpaths:
            faults += (f"{label(one)}: {fault}" for fault in route_faults(self._topology, one))
        if faults:
            return faults
        for key, chain in chains.items():
            for one, fault in self._path_faults(outage, cut[key], chain):
                faults.append(f"{label(one)}: {fault}")
        faults += length_faults(self._topology, entry.lightpaths)
        if self._plan.groomed and self._mode_rules and not faults:
            faults += load_faults(trunks_by_id(entry.lightpaths), self._loads, self._mode_rules)
            faults += self._client_faults(outage, cut, chains)
        return faults + self._spectrum.faults_after(outage, entry.lightpaths)

    def _path_faults(
        self, outage: Outage, unit: Restorable, chain: list[Lightpath]
    ) -> Iterator[tuple[Lightpath, str]]:
        working = unit.working
        for one in chain:
            if one.role != "working":
                yield one, "is restored, so its role must be working"
            if one.existing:
                yield one, "is restored, so it cannot be already lit"
            if one.trunk != working.trunk:
                yield one, f"names the trunk {one.trunk}, and its working path {working.trunk}"
            if one.carries != working.carries:
                requests = counted(one.carries, "request")
                yield one, f"carries {requests}, but its working path carries {working.carries}"
            for link in sorted(outage.links.intersection(one.links)):
                yield one, f"uses link {link}, which is down"
        if sum(one.segment == 1 for one in chain) > 1:
            yield chain[0], "is restored more than once"
        else:
            yield from path_faults(self._topology, unit.rules, chain, self._mode_rules)

    def _client_faults(
        self, outage: Outage, cut: _Cut, chains: Mapping[UnitKey, list[Lightpath]]
    ) -> Iterator[str]:
        """The limits of each client that asks for restoration hold over all its trunks."""
        restored = {key: joined(chain) for key, chain in chains.items()}
        working = self._restorables.working
        for service in dict.fromkeys(one for key in chains for one in cut[key].services):
            demand = self._demands.by_id[service.demand]
            keys = [(name, 1) for name in service.trunks]
            is_lost = any(key in cut and key not in restored for key in keys)
            if is_lost or not is_restored_after(demand, outage):
                continue
            paths = [[restored.get(key) or working[key]] for key in keys]
            for fault in limit_faults(self._topology, demand, paths):
                yield f"{service.demand} on {', '.join(service.trunks)}: {fault}"


def _listing_faults(
    cut: _Cut, chains: Mapping[UnitKey, list[Lightpath]], unrestorable: Sequence[str]
) -> Iterator[str]:
    """Each unit that is cut, and no other, is either restored or listed as unrestorable."""
    given_up = Counter(unrestorable)
    with_cut_units = {name for name, _ in cut}
    for name, times in given_up.items():
        if name not in with_cut_units:
            yield f"{name}: is listed as unrestorable, but has nothing to be restored"
        elif times > 1:
            yield f"{name}: is listed as unrestorable {times} times"
    for key, chain in chains.items():
        if key not in cut:
            yield f"{label(chain[0])}: is restored, but is not cut or does not ask for that"
        elif chain[0].demand in given_up:
            yield f"{label(chain[0])}: is restored, but is also listed as unrestorable"
    for key, unit in cut.items():
        if key not in chains and unit.working.demand not in given_up:
            yield f"{label(unit.working)}: is cut, but neither restored nor listed as unrestorable"
