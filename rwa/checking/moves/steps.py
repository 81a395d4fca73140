"""The network from one move to the next: that each move is safe when its turn comes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from rwa.checking.diversity import pair_faults, working_routes
from rwa.checking.grooming.rides import protection_faults, route_rule_faults
from rwa.checking.lightpaths import existing_faults, route_faults
from rwa.checking.modes import ModeRules
from rwa.checking.moves.listing import move_label, whereabouts
from rwa.checking.service import loop_faults, role_faults, rule_faults
from rwa.checking.spectrum_index import SpectrumIndex
from rwa.model import Demand, Demands, Lightpath, Move, Plan, Service, Topology
from rwa.model.chains import UnitKey, chains_of, joined
from rwa.model.demands import DiversePair
from rwa.model.moves import LightpathKey, key_of, moved_to
from rwa.model.plan import Position
from rwa.model.trunks import Trunk


def step_faults(
    topology: Topology,
    demands: Demands,
    plan: Plan,
    start: Sequence[Lightpath],
    services: Iterable[Service],
    mode_rules: ModeRules | None,
) -> list[str]:
    """The faults of the first move that has any, in a plan whose final state is sound.

    `start` has the listed lightpaths that were lit, and `services` the listed clients on them.
    """
    at_start = existing_faults(topology, plan.direction, [*start, *plan.unlisted])
    if at_start:
        return [f"before the moves: {fault}" for fault in at_start]
    network = _MovingNetwork(topology, demands, plan, start, services, mode_rules)
    for number, move in enumerate(plan.moves, 1):
        faults = network.carry_out(move)
        if faults:
            return [f"{move_label(plan, number)}: {fault}" for fault in faults]
    return []


def _is_at(lightpath: Lightpath, position: Position) -> bool:
    """The fibres count only where both name them."""
    if lightpath.fibres and position.fibres and lightpath.fibres != position.fibres:
        return False
    on_its_route = (lightpath.path, lightpath.links) == (position.path, position.links)
    return on_its_route and lightpath.wavelength == position.wavelength


class _MovingNetwork:
    """All that is lit while the moves are made. Nothing new is lit until after the last."""

    def __init__(
        self,
        topology: Topology,
        demands: Demands,
        plan: Plan,
        start: Sequence[Lightpath],
        services: Iterable[Service],
        mode_rules: ModeRules | None,
    ) -> None:
        self._topology = topology
        self._demands = demands
        self._mode_rules = mode_rules
        self._present = {key_of(one): one for one in start}
        self._spectrum = SpectrumIndex(topology, plan.direction)
        self._numbers = {key: self._spectrum.add(one) for key, one in self._present.items()}
        for one in plan.unlisted:
            self._spectrum.add(one)
        self._units: dict[UnitKey, list[LightpathKey]] = defaultdict(list)
        for key, one in self._present.items():
            self._units[one.demand, one.unit].append(key)

        lit_trunks = {one.trunk for one in start}
        on_lit_trunks = [one for one in services if lit_trunks.issuperset(one.trunks)]
        self._riders: dict[str, list[Service]] = defaultdict(list)  # by trunk
        for service in on_lit_trunks:
            for name in dict.fromkeys(service.trunks):
                self._riders[name].append(service)

        routes = working_routes(start, on_lit_trunks)
        self._working = {name: list(map(key_of, route)) for name, route in routes.items()}
        self._pairs: dict[str, list[DiversePair]] = defaultdict(list)  # by demand
        for pair in demands.diverse_pairs:
            self._pairs[pair.first.id].append(pair)
            self._pairs[pair.second.id].append(pair)

    def carry_out(self, move: Move) -> list[str]:
        """Make a move, and return its faults. If it has any, no other move may follow."""
        key = key_of(move)
        before = self._present[key]
        after = replace(moved_to(before, move.to, None), margin_db=None)
        faults = list(self._placing_faults(move, before, after))
        faults = faults or self._spectrum.faults_of([after])
        if faults:
            return faults
        self._spectrum.remove(self._numbers[key])
        self._numbers[key] = self._spectrum.add(after)
        self._present[key] = after
        return [
            *self._mode_faults(after),
            *self._unit_faults(after),
            *self._client_faults(after),
            *self._diversity_faults(after),
        ]

    def _placing_faults(self, move: Move, before: Lightpath, after: Lightpath) -> Iterator[str]:
        if before.trunk is not None and not self._riders[before.trunk]:
            yield "carries no lit client of a listed demand, so it must not move"
        if move.old and not _is_at(before, move.old):
            yield f"does not start where the lightpath then is, on {whereabouts(before)}"
        yield from route_faults(self._topology, after)
        source, target = before.path[0], before.path[-1]
        if after.path and (after.path[0], after.path[-1]) != (source, target):
            yield f"runs from {after.path[0]} to {after.path[-1]}, not from {source} to {target}"

    def _mode_faults(self, moved: Lightpath) -> list[str]:
        """It keeps its own width, but has none of the slack in frequency that a lit one gets."""
        if self._mode_rules is None:
            return []
        spectrum = self._mode_rules.optics.spectrum
        out_of_band = list(spectrum.faults(replace(moved, existing=False))) if spectrum else []
        demand = self._demands.by_id.get(moved.demand)
        return out_of_band or list(self._mode_rules.faults(moved, demand))

    def _unit_faults(self, moved: Lightpath) -> Iterator[str]:
        """The rules for the whole path, and for the two paths of a unit if both are lit."""
        unit = self._unit(moved.demand, moved.unit)
        chains = chains_of(unit)
        path = joined(chains[moved.role])
        if moved.trunk is None:
            demand = self._demands.by_id[moved.demand]
        else:
            demand = Demand(moved.trunk, path.path[0], path.path[-1], protection="link")
        yield from loop_faults(path)
        yield from rule_faults(self._topology, demand, path)
        if len(chains) > 1:
            yield from role_faults(self._topology, demand, unit)

    def _client_faults(self, moved: Lightpath) -> Iterator[str]:
        """A trunk that is still to get its second path cannot break a client's protection."""
        for service in self._riders.get(moved.trunk or "", ()):
            demand = self._demands.by_id[service.demand]
            rules = demand.via, demand.avoid, demand.max_km, demand.max_hops
            if demand.protection == "none" and rules == ((), (), None, None):
                continue
            ridden = [Trunk(name, tuple(self._unit(name, 1)), (), None) for name in service.trunks]
            pairs = [trunk for trunk in ridden if len(trunk.paths) > 1]
            faults = [
                *protection_faults(self._topology, demand, pairs),
                *route_rule_faults(self._topology, demand, ridden),
            ]
            yield from (f"its client {demand.id}: {fault}" for fault in faults)

    def _diversity_faults(self, moved: Lightpath) -> Iterator[str]:
        if moved.role != "working" or not self._pairs:
            return
        if moved.trunk is None:
            carried = [moved.demand]
        else:
            carried = [service.demand for service in self._riders[moved.trunk]]
        for pair in dict.fromkeys(pair for name in carried for pair in self._pairs.get(name, ())):
            routes = {
                name: [self._present[key] for key in self._working.get(name, ())]
                for name in (pair.first.id, pair.second.id)
            }
            yield from (fault for _, fault in pair_faults(self._topology, pair, routes))

    def _unit(self, name: str, number: int) -> list[Lightpath]:
        """The lit lightpaths of a unit or a trunk, where they now are."""
        return [self._present[key] for key in self._units[name, number]]
