"""The lightpaths that may move, as an instance in which each is a group of its own.

No rule of that instance binds two lightpaths together. Of those that are tied, only some may take
another route in one instance, and those keep to what the routes of the others leave them. So any
mix of the locations that one instance allows keeps every rule of the demands.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rwa import limits
from rwa.errors import InputError
from rwa.model import Demand, Lightpath, Link, Plan
from rwa.model.moves import highest_of, moved_to
from rwa.model.places import link_name
from rwa.model.trunks import lone_backups
from rwa.solver.core.cuts import Cuts
from rwa.solver.core.instance import Instance
from rwa.solver.core.rules import KM_TOLERANCE, LIMITS, Rules
from rwa.solver.core.solution import RouteTable, Solution
from rwa.solver.core.spectrum import build_spectrum
from rwa.solver.kernels.jit import Array
from rwa.solver.moving.kinds import Kinds
from rwa.solver.moving.lanes import Lanes, Location
from rwa.solver.moving.ties import Circuit, Separation, Ties
from rwa.solver.routing.proposals import new_routes
from rwa.solver.routing.zones import with_zones, within_reach
from rwa.solver.survival.needs import arcs_at_risk_with
from rwa.solver.translate.groups import build_rules
from rwa.solver.translate.translation import PreparedProblem

_BYTES_PER_CELL = 24  # for each arc and layer, over all the arrays of a search
_SPARE_WIDTHS = 4  # of the widest lightpath, that unlimited links offer beyond twice what is lit


class Leeway(NamedTuple):
    """What the routes of the lightpaths that it is tied to leave to one lightpath."""

    closed: Array  # [link]
    max_km: float
    max_hops: float


class MovingProblem:
    """The plan's lightpaths that are not `existing` are new: they change place without a move.

    The lightpaths that may change come first in `lightpaths`, and there are `count` of them.
    """

    def __init__(self, prepared: PreparedProblem, plan: Plan, trust_sums: bool = True) -> None:
        optics = prepared.optics
        topology = prepared.topology
        if optics and optics.spectrum and not optics.spectrum.is_uniform:
            topology = optics.offered
        self.lanes = Lanes(topology, prepared.demands.direction == "duplex")
        in_service = {name for one in plan.services if one.existing for name in one.trunks}
        in_service -= lone_backups(one for one in plan.lightpaths if one.existing)

        def may_change(one: Lightpath) -> bool:
            links = (topology.link_by_id[name] for name in one.links)
            is_offered = all(link.offers(number) for link in links for number in one.spectrum)
            is_idle = one.trunk is not None and one.trunk not in in_service
            return not one.existing or (is_offered and not one.pinned and not is_idle)

        changing: list[Lightpath] = []
        self._staying: list[Lightpath] = []
        for one in plan.lightpaths:
            (changing if may_change(one) else self._staying).append(one)
        self.lightpaths = changing + self._staying
        self.count = len(changing)
        self.is_lit = np.array([one.existing for one in changing], np.bool_)
        self.first_locations = [self.lanes.location_of(one) for one in self.lightpaths]
        self.ties = Ties(topology, prepared.demands, plan, self.lightpaths)
        self._kinds = Kinds(self.lanes, optics, changing, trust_sums)
        self.modes = self._kinds.table()
        self.kind = self._kinds.kind  # [lightpath]
        self.width = self._kinds.width[self.kind]  # [lightpath]
        self._links_at_risk = cache(self._find_links_at_risk)
        self.untied = self._untied_instance(plan)

    @property
    def floor(self) -> int:
        """The highest wavelength or slot of the listed lightpaths that cannot move."""
        return highest_of(self._staying)

    @property
    def has_ties(self) -> bool:
        return any(self.ties.tied.values())

    def lightpath_at(self, lightpath: int, location: Location) -> Lightpath:
        if location == self.first_locations[lightpath]:
            return self.lightpaths[lightpath]
        position = self.lanes.position_of(location)
        return moved_to(self.lightpaths[lightpath], position, self.lanes.links.topology)

    def instance_at(self, locations: Sequence[Location], order: Iterable[int]) -> Instance:
        """Of lightpaths that are tied, only the earliest in `order` may take another route."""
        rules = self.untied.rules
        rules = rules._replace(max_km=rules.max_km.copy(), max_hops=rules.max_hops.copy())
        closed = {}  # by lightpath: [link]
        rerouting: set[int] = set()
        for one in filter(self.ties.tied.get, order):
            if rerouting.isdisjoint(self.ties.tied[one]) and not self._kinds.keeps_route[one]:
                rerouting.add(one)
                closed[one] = self._keep_to_leeway(rules, one, self.leeway(one, locations))
            else:
                closed[one] = self._links_off(locations[one])
        rules = self._with_links_closed(rules, closed)
        return replace(self.untied, rules=rules, first_routes=self._routes(rules, locations))

    def solution_at(self, instance: Instance, locations: Sequence[Location]) -> Solution:
        """`instance` is the one around these locations."""
        solution = instance.new_solution()
        solution.layer[:] = [location.layer for location in locations[: self.count]]
        return solution

    def leeway(self, lightpath: int, locations: Sequence[Location]) -> Leeway:
        closed = np.zeros(len(self.lanes.links.link), np.bool_)
        for separation in self.ties.separations.get(lightpath, ()):
            closed[self._links_at_risk(separation, locations[separation.other].arcs)] = True
        max_km = math.inf
        max_hops = math.inf
        for circuit in self.ties.limited.get(lightpath, ()):
            demand = circuit.demand
            lengths = {one: self._km(locations[one]) for one in circuit.lightpaths}
            hops = {one: len(locations[one].arcs) for one in circuit.lightpaths}
            max_km = min(max_km, _left_for(lightpath, circuit, lengths, demand.max_km))
            max_hops = min(max_hops, _left_for(lightpath, circuit, hops, demand.max_hops))
        return Leeway(closed, max_km, max_hops)

    def keeps_ties(self, lightpath: int, location: Location, locations: Sequence[Location]) -> bool:
        """Whether a lightpath may take a location's route, while the others have these."""
        if not self.ties.tied.get(lightpath):
            return True
        leeway = self.leeway(lightpath, locations)
        return (
            not leeway.closed[self.lanes.links_of(location)].any()
            and self._km(location) <= leeway.max_km + KM_TOLERANCE
            and len(location.arcs) <= leeway.max_hops
        )

    def is_apart(
        self, lightpath: int, others: Collection[int], locations: Sequence[Location]
    ) -> bool:
        """Whether a lightpath's route keeps as far from those of some others as it must."""
        links = self.lanes.links_of(locations[lightpath])
        return not any(
            np.isin(links, self._links_at_risk(separation, locations[separation.other].arcs)).any()
            for separation in self.ties.separations.get(lightpath, ())
            if separation.other in others
        )

    def _km(self, location: Location) -> float:
        return self.lanes.network.length_of(np.array(location.arcs))

    def _find_links_at_risk(self, separation: Separation, arcs: tuple[int, ...]) -> Array:
        other = self.lightpath_at(separation.other, Location(0, arcs))
        links = self.lanes.links
        at_risk = arcs_at_risk_with(links, [other], separation.kind, separation.ends)
        return links.network.link[list(at_risk)]

    def _keep_to_leeway(self, rules: Rules, lightpath: int, leeway: Leeway) -> Array:
        """Set a lightpath's limits in the rules, and return the links that are closed to it."""
        rules.max_km[lightpath] = leeway.max_km
        rules.max_hops[lightpath] = min(leeway.max_hops, self.lanes.network.nodes)
        return leeway.closed

    def _links_off(self, location: Location) -> Array:
        is_off = np.ones(len(self.lanes.links.link), np.bool_)
        is_off[self.lanes.links_of(location)] = False
        return is_off

    def _with_links_closed(self, rules: Rules, closed: dict[int, Array]) -> Rules:
        return with_zones(rules, {k: links[self.lanes.link_of_arc] for k, links in closed.items()})

    def _routes(self, rules: Rules, locations: Sequence[Location]) -> RouteTable:
        own = locations[: self.count]
        routes = new_routes(len(own), rules, max((len(one.arcs) for one in own), default=1))
        for lightpath, location in enumerate(own):
            routes.put(lightpath, 0, np.array(location.arcs))
        return routes

    def _untied_instance(self, plan: Plan) -> Instance:
        """It has the rules that hold for each lightpath wherever the others are."""
        lanes = self.lanes
        network = lanes.network
        layers = 2 * highest_of(plan.lightpaths) + _SPARE_WIDTHS * int(self.width.max(initial=1))
        layers = min(layers, limits.WAVELENGTHS)
        _check_memory(network.arcs * layers)
        taken = []
        for one in (*self._staying, *plan.unlisted):
            taken.append((one.spectrum, np.array(lanes.location_of(one).arcs)))
        starts = self._kinds.starts(layers)
        spectrum = build_spectrum(network, lanes.numbering.topology, taken, [self.floor], starts)
        is_endless = spectrum.free[-1].any()  # no lightpath may start on that subband
        rules = self._untied_rules()
        return Instance(
            network=network,
            rules=rules,
            risk_groups=[],
            spectrum=spectrum,
            count=np.ones(self.count, np.int64),
            priority=np.zeros(self.count, np.int64),
            first_routes=self._routes(rules, self.first_locations),
            cuts=Cuts.none(network),
            layer_weights=np.zeros(network.resources),
            most_layers=1 if is_endless else layers,
        )

    def _untied_rules(self) -> Rules:
        lanes = self.lanes
        rules = build_rules(lanes.numbering, [self._demand_of(one) for one in range(self.count)])
        has_modes = self.modes.conservative.amounts.size > 0
        rules = rules._replace(tuning=self.kind + 1, reach=self.modes.conservative)
        if has_modes:
            rules = rules._replace(mode=self.kind.copy(), kinds=rules.kinds | LIMITS)
        closed = {}  # by lightpath: [link]
        for one in range(self.count):
            if self._kinds.keeps_route[one]:
                closed[one] = self._links_off(self.first_locations[one])
            elif one in self.ties.avoided:
                places = [lanes.links.number(place) for place in self.ties.avoided[one]]
                closed[one] = np.zeros(len(lanes.links.link), np.bool_)
                closed[one][lanes.links.network.link[lanes.links.touching(places)]] = True
        return within_reach(lanes.network, self._with_links_closed(rules, closed))

    def _demand_of(self, number: int) -> Demand:
        """A demand for one lightpath alone, on the lanes."""
        lightpath = self.lightpaths[number]
        topology = self.lanes.numbering.topology
        lanes = self.lanes.lanes_of(lightpath)
        via = []
        for position, place in sorted(self.ties.waypoints.get(number, {}).items()):
            is_link = isinstance(place, Link)
            via.append(link_name(topology, lanes[position // 2]) if is_link else place.id)
        demands = [circuit.demand for circuit in self.ties.limited.get(number, ())]
        return Demand(
            "",
            lightpath.path[0],
            lightpath.path[-1],
            max_km=min((k.max_km for k in demands if k.max_km is not None), default=None),
            max_hops=min((k.max_hops for k in demands if k.max_hops is not None), default=None),
            via=tuple(via),
            slots=len(lightpath.spectrum),
        )


def _left_for(
    lightpath: int, circuit: Circuit, sizes: dict[int, float] | dict[int, int], limit: float | None
) -> float:
    """What a circuit's limit leaves to one lightpath. A pair counts with its longer path."""
    if limit is None:
        return math.inf
    others = 0.0
    times = 0  # a client with waypoints may ride one trunk twice
    for carrier in circuit.carriers:
        own = [path for path in carrier.paths if lightpath in path]
        lengths = (sum(sizes[k] for k in path if k != lightpath) for path in own or carrier.paths)
        others += max(lengths)
        times += len(own)
    return (limit - others) / times


def _check_memory(cells: int) -> None:
    total = _BYTES_PER_CELL * cells
    if total > limits.SOLVER_BYTES:
        what = f"the memory estimate for moves, {total // limits.MIB:,} MiB,"
        raise InputError(limits.exceeded(what, limits.SOLVER_BYTES, "bytes"))
