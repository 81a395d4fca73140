"""Every groomed plan of a tiny problem, as one integer program.

New trunks on the same paths are counted by their *packing*: how many clients of each rate one has
room for. Each demand is a flow over the rides that its rules allow, so no client is ever split.

One kind of plan is left out: a restorable client with `max_km` or `max_hops` never changes trunks.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

import exact_routes as routing
from exact_program import (
    OTHER_ROLE,
    ROLES,
    PlanProgram,
    Segment,
    lightpath_cost,
    repeated,
    switching_cost,
    with_true_totals,
)
from exact_rides import (
    ARRIVED,
    Rider,
    Stop,
    is_protected,
    possible_trunks,
    routes_between,
    true_reason,
)
from exact_survival import Restorations, keep_apart

from rwa import Demand, Plan
from rwa.model import Service, Settings

LINK_PROTECTED = Demand("", "", "", protection="link")


class Offer(NamedTuple):
    """Paths that clients may ride: those of any new trunks, or one form of a lit trunk."""

    paths: tuple
    lit: str | None = None  # the id of the lit trunk
    gbps: float | None = None  # of the lit trunk in this form
    added: str | None = None  # the role of the path that the lit trunk gains
    askers: tuple = ()  # the restorable demands that may ride it, and for which it is restored


class GroomedPlans(PlanProgram):
    """The plans in which clients share trunks.

    Lit lightpaths state their modes, and those of no trunk only take up spectrum. Of more lit
    `services` than a demand needs, those with the fewest changes count toward it.
    """

    def __init__(self, topology, demands, lit, wavelengths, equipment, services=()):
        super().__init__(topology, demands, lit, wavelengths, equipment)
        self.reasons = {d.id: true_reason(topology, demands, d, equipment) for d in demands.demands}
        self._rates = sorted({mode.gbps for mode in equipment.modes})
        self._riders = {d.id: Rider(topology, demands, d) for d in demands.demands}
        self._chains = cache(self._best_chains)
        self._forms = defaultdict(dict)  # by lit trunk and offer: its variable
        self._kept = []  # each lit service that counts, with the variables that keep it served
        self._settled = Counter()  # by demand: the lit clients that every plan serves
        self._surplus = []  # the other lit services
        self._rides = defaultdict(list)  # by demand: (variable, (stop, offer, next stop))
        self._flows = defaultdict(lambda: defaultdict(Counter))  # by offer and demand: its riders
        self._packings = defaultdict(list)  # by new offer: (variable, (rate, packing))
        self._needs = defaultdict(Counter)  # by route, rate and askers: the sum that needs it
        self._ways = defaultdict(list)  # by the same: (variable, way)
        self._lit_ways = {}  # by lit trunk
        self._restorations = Restorations(self)
        self._routes = defaultdict(list)  # by demand: (variable, working route)
        self._lit_gbps = Counter()  # by lit trunk: the room that is taken
        for service in services:
            for name in service.trunks:
                self._lit_gbps[name] += service.count * service.gbps
        for name in dict.fromkeys(one.trunk for one in self.lit if one.trunk):
            self._add_lit_trunk(name)
        for service in self._counted(services):
            self._add_lit_service(service)
        offers = [Offer(paths) for paths in possible_trunks(topology, demands)]
        offers += [*self._with_askers(offers)]
        offers += (offer for forms in self._forms.values() for offer in forms)
        for demand in demands.demands:
            self._add_demand(demand, offers)
        for offer, flows in self._flows.items():
            if offer.lit:
                self._fill_lit_trunk(offer, flows)
            else:
                self._add_new_trunks(offer, flows)
        self._add_paths()
        self._restorations.close()
        keep_apart(self.program, demands, self._routes)
        self._close()

    @property
    def impossible(self):
        hopeless = (d for d in self.demands.demands if self.reasons[d.id] != "capacity")
        return sum(d.count - self._lit_clients(d) for d in hopeless)

    def _with_askers(self, offers):
        """Each of these offers, for each set of the restorable demands that could ride it."""
        by_offer = {offer: offer.paths for offer in offers}
        riders = defaultdict(dict)
        for demand in self.demands.demands:
            if demand.restoration != "none":
                for stop, offer, there in self._riders[demand.id].rides(by_offer):
                    if _may_change(demand) or _is_direct(demand, stop, there):
                        riders[offer][demand] = True
        for offer, demands in riders.items():
            yield from (offer._replace(askers=askers) for askers in _subsets(demands))

    # What is lit

    def _counted(self, services):
        left = Counter({demand.id: demand.count for demand in self.demands.demands})
        for service in sorted(services, key=lambda service: len(service.trunks)):
            listed = min(service.count, left[service.demand])
            left[service.demand] -= listed
            if listed:
                yield replace(service, count=listed, existing=True)
            if listed < service.count:
                self._surplus.append(replace(service, count=service.count - listed, existing=True))

    def _lit_clients(self, demand):
        """Those that can stay in service."""
        return sum(s.count for s, variables in self._kept if s.demand == demand.id and variables)

    def _add_lit_trunk(self, name):
        """It stays as it is. With one path, it may gain a second."""
        places = defaultdict(list)
        for place, one in sorted(enumerate(self.lit), key=lambda pair: pair[1].segment):
            if one.trunk == name:
                places[one.role].append(place)
        way = [
            Segment(*self._route([place]), self.equipment.by_id[self.lit[place].mode], place)
            for own in places.values()
            for place in own
        ]
        paths = tuple(self._route(places[role]) for role in ROLES if role in places)
        offers = [Offer(paths, name, min(segment.mode.gbps for segment in way))]
        is_wanted = any(demand.protection != "none" for demand in self.demands.demands)
        if is_wanted and len(paths) == 1:
            [role] = places
            offers += self._completed(offers[0], OTHER_ROLE[role])
        if len(paths) == 1:
            offers += self._restored(offers[0])
        self._lit_ways[name] = way
        for offer in offers:
            variable = self._forms[name][offer] = self.program.variable(1)
            self._use(None, variable, way)
            self._restorations.add_working_paths(variable, way, offer.askers, offer.gbps)
            if offer.added:
                self._needs[offer.paths[ROLES.index(offer.added)], offer.gbps, ()][variable] -= 1
        self.program.row(Counter(self._forms[name].values()), 1, 1)

    def _rates_of(self, offer):
        """Those of a further path for a lit trunk."""
        return [rate for rate in self._rates if self._lit_gbps[offer.lit] <= rate <= offer.gbps]

    def _restored(self, offer):
        restorable = [demand for demand in self.demands.demands if demand.restoration != "none"]
        for askers, rate in product(_subsets(restorable), self._rates_of(offer)):
            yield offer._replace(gbps=rate, askers=askers)

    def _completed(self, half, role):
        [own] = half.paths
        rates = self._rates_of(half)
        for route, rate in product(routes_between(self.topology, own[0][0], own[0][-1]), rates):
            paths = (own, route) if role == "backup" else (route, own)
            if is_protected(LINK_PROTECTED, paths) and self._chains(route, rate):
                yield Offer(paths, half.lit, rate, role)

    def _add_lit_service(self, service):
        """It is served if its trunks take forms that keep its rules, and else it is idle."""
        demand = self.demands.by_id[service.demand]
        variables = []
        is_served_as_lit = False
        for offers in product(*(self._forms[name] for name in service.trunks)):
            if self._riders[service.demand].arrives(offer.paths for offer in offers):
                is_served_as_lit |= not any(offer.added for offer in offers)
                may_ride = len(offers) == 1 or _may_change(demand)
                if not (may_ride and all(_admits(offer, demand) for offer in offers)):
                    continue
                variable = self.program.variable(1)
                self._routes[demand.id] += ((variable, offer.paths[0]) for offer in offers)
                variables.append(variable)
                for offer in offers:
                    self.program.row({variable: 1, self._forms[offer.lit][offer]: -1}, upper=0)
                gbps = service.count * service.gbps * (len(offers) - 1)
                self.figures["cost"][variable] = switching_cost(gbps, self.equipment)
        must_be_served = is_served_as_lit and demand.restoration == "none"
        self.program.row(Counter(variables), int(must_be_served), 1)
        self._kept.append((service, variables))
        if is_served_as_lit:
            self._settled[service.demand] += service.count
        if not variables:
            self.stranded[service.demand] += service.count

    def _fill_lit_trunk(self, offer, flows):
        spare = offer.gbps - self._lit_gbps[offer.lit]
        total = {self._forms[offer.lit][offer]: -spare}
        for demand, riders in flows.items():
            total |= dict.fromkeys(riders, float(routing.request_gbps(demand)))
        self.program.row(total, upper=0)

    # Clients

    def _add_demand(self, demand, offers):
        rider = self._riders[demand.id]
        gbps = routing.request_gbps(demand)
        lit = [pair for pair in self._kept if pair[0].demand == demand.id]
        new = demand.count - self._settled[demand.id]
        offers = [offer for offer in offers if _admits(offer, demand)]
        usable = {offer: offer.paths for offer in offers if new and self._can_hold(offer, gbps)}
        balance = defaultdict(Counter)  # by stop: the clients that leave, less those that come
        for stop, offer, there in rider.rides(usable):
            if not (_may_change(demand) or _is_direct(demand, stop, there)):
                continue
            variable = self.program.variable(new)
            self._routes[demand.id].append((variable, offer.paths[0]))
            self._rides[demand.id].append((variable, (stop, offer, there)))
            self._flows[offer][demand][variable] = 1
            balance[stop][variable] += 1
            balance[there][variable] -= 1
            if there != ARRIVED:
                self.figures["cost"][variable] = switching_cost(gbps, self.equipment)
        leaving = balance.pop(rider.start, {})
        balance.pop(ARRIVED, None)
        for total in balance.values():
            self.program.row(total, 0, 0)
        kept = {variable: service.count for service, own in lit for variable in own}
        total = {self._add_blocked(demand): 1, **leaving, **kept}
        self.program.row(total, demand.count, demand.count)

    def _can_hold(self, offer, gbps):
        if offer.lit:
            return self._lit_gbps[offer.lit] + gbps <= offer.gbps
        return all(self._chains(path, gbps) for path in offer.paths)

    # New trunks

    def _add_new_trunks(self, offer, flows):
        most = Counter()  # by the rate of a client: how often such clients could ride
        riders = defaultdict(Counter)  # by the same
        for demand, own in flows.items():
            most[routing.request_gbps(demand)] += _most_rides(demand)
            riders[routing.request_gbps(demand)].update(own)
        slower = 0
        for rate in self._rates:
            if not all(self._chains(path, rate) for path in offer.paths):
                break
            for packing in full_packings(tuple(sorted(most.items())), rate):
                if sum(gbps * clients for gbps, clients in packing) > slower:
                    self._add_packing(offer, rate, packing, riders, most.total())
            slower = rate
        for total in riders.values():
            self.program.row(total, upper=0)
        # This follows from the rows above, but makes the search much shorter.
        trunks = [variable for variable, _ in self._packings[offer]]
        for demand, own in flows.items():
            self.program.row({**own, **dict.fromkeys(trunks, -_most_rides(demand))}, upper=0)

    def _add_packing(self, offer, rate, packing, riders, most_trunks):
        variable = self.program.variable(most_trunks)
        self._packings[offer].append((variable, (rate, packing)))
        for gbps, clients in packing:
            riders[gbps][variable] = -clients
        for path in offer.paths:
            self._needs[path, rate, offer.askers][variable] -= 1

    def _best_chains(self, route, gbps):
        """The ways to light a route, but for those that another beats in both cost and width."""
        ways = list(
            map(self._working_way, routing.chains(self.topology, route, self.equipment, gbps))
        )
        if self.failures:  # restoration may reuse the transceivers of a dearer way
            return ways
        best = {}  # by the links and width of each lightpath
        for way in ways:
            shape = tuple((len(s.links), routing.width(self.topology, None, s.mode)) for s in way)
            best[shape] = min(best.get(shape, way), way, key=_way_cost)
        return [
            way
            for shape, way in best.items()
            if not any(
                _is_narrower(other, shape) and _way_cost(best[other]) <= _way_cost(way)
                for other in best
            )
        ]

    def _add_paths(self):
        most_paths = len(self.used) * max((k.fibres for k in self.topology.links), default=0)
        for (route, rate, askers), total in self._needs.items():
            for way in self._chains(route, rate):
                variable = self.program.variable(most_paths)
                self._ways[route, rate, askers].append((variable, way))
                self._restorations.add_working_paths(variable, way, askers, rate)
                self._use(None, variable, way)
                total[variable] = 1
            self.program.row(total, 0, 0)

    # From values to a plan

    def _plan(self, values):
        ways = {key: repeated(own, values) for key, own in self._ways.items()}
        starts = {key: repeated(own, values) for key, own in self._starts.items()}

        restorable = {}  # by trunk: its way, its askers and its rate

        def lit_path(name, role, route, rate, askers=()):
            way = ways[route, rate, askers].pop()
            if askers:
                restorable[name] = way, askers, rate
            for index, segment in enumerate(way, 1):
                one = self.new(name, None, role, segment, starts)
                yield replace(one, trunk=name, segment=index, mode=segment.mode.id)

        lightpaths = [one for one in self.lit if one.trunk]
        for name, forms in self._forms.items():
            [offer] = (offer for offer, variable in forms.items() if values[variable])
            restorable[name] = self._lit_ways[name], offer.askers, offer.gbps
            if offer.added:
                route = offer.paths[ROLES.index(offer.added)]
                lightpaths += lit_path(name, offer.added, route, offer.gbps)
        names = (f"T{number}" for number in count(1) if f"T{number}" not in self._forms)
        room = defaultdict(list)  # by offer and rate of client: a trunk for each free place
        for offer, own in self._packings.items():
            for rate, packing in repeated(own, values):
                name = next(names)
                for role, route in zip(ROLES, offer.paths, strict=False):
                    lightpaths += lit_path(name, role, route, rate, offer.askers)
                for gbps, clients in packing:
                    room[offer, gbps] += [name] * clients
        services = [service for service, own in self._kept if any(values[v] for v in own)]
        idle = [service for service, own in self._kept if not any(values[v] for v in own)]
        for demand in self.demands.demands:
            services += self._new_services(demand, values, room)
        ridden = {name for service in services for name in service.trunks}
        by_trunk = {one.trunk: one for one in lightpaths}
        working = [
            (
                by_trunk[name],
                *own,
                [self.demands.by_id[s.demand] for s in services if name in s.trunks],
            )
            for name, own in restorable.items()
        ]
        plan = Plan(
            self.demands.direction,
            None,
            tuple(one for one in lightpaths if one.trunk in ridden or one.trunk in self._forms),
            unlisted=tuple(one for one in self.lit if not one.trunk),
            settings=Settings(grooming=True),
            modes=self.equipment.modes,
            grid=self.topology.grid,
            services=tuple(services),
            unlisted_services=(*idle, *self._surplus),
            switch_cost=self.equipment.switch_cost,
            restoration=self._restorations.entries(values, starts, working),
        )
        return with_true_totals(self._with_blocked(plan, values), self.demands, self.equipment)

    def _new_services(self, demand, values, room):
        gbps = routing.request_gbps(demand)
        onward = defaultdict(list)
        for stop, offer, there in repeated(self._rides[demand.id], values):
            onward[stop].append((offer, there))
        start = self._riders[demand.id].start
        clients = Counter()
        while onward[start]:
            offers = _take_way(onward, start)
            clients[tuple(offer.lit or room[offer, gbps].pop() for offer in offers)] += 1
        return [service_of(demand, number, trunks) for trunks, number in clients.items()]


def service_of(demand, clients, trunks):
    name = demand.client
    if not isinstance(name, str | None):
        name = f"{name:g}G"
    gbps = float(routing.request_gbps(demand))
    return Service(demand.id, clients, tuple(trunks), name, gbps, demand.source)


def _take_way(onward, start):
    """Take one client's offers out of a flow, without any circles that it goes round."""
    stops = [start]
    offers = []
    while stops[-1] != ARRIVED:
        offer, there = onward[stops[-1]].pop()
        stops.append(there)
        offers.append(offer)
        first = stops.index(there)
        del stops[first + 1 :], offers[first:]
    return offers


def _admits(offer, demand):
    return demand.restoration == "none" or demand in offer.askers


def _may_change(demand):
    """The limits of a restored client hold over all its trunks, which the program cannot say."""
    return demand.restoration == "none" or (demand.max_km is None and demand.max_hops is None)


def has_every_plan(demands):
    return all(map(_may_change, demands.demands))


def _is_direct(demand, stop, there):
    return stop == Stop(demand.source) and there == ARRIVED


def _subsets(demands):
    """All but the empty one."""
    return [own for size in range(len(demands)) for own in combinations(demands, size + 1)]


def _most_rides(demand):
    """A client may come back along the same paths after each place in `via`."""
    return demand.count * (1 + len(demand.via))


@cache
def full_packings(most, rate):
    """The packings with room for no further client. All pair a rate of client with a number."""
    found = []
    for numbers in product(*(range(min(limit, rate // gbps) + 1) for gbps, limit in most)):
        packing = tuple(zip(dict(most), numbers, strict=True))
        spare = rate - sum(gbps * clients for gbps, clients in packing)
        left_out = (gbps for gbps, clients in packing if clients < dict(most)[gbps])
        if spare >= 0 and all(gbps > spare for gbps in left_out):
            found.append(packing)
    return found


def _way_cost(way):
    return sum(lightpath_cost(segment.mode) for segment in way)


def _is_narrower(shape, other):
    """Whether it has its regenerators at the same sites, and needs less spectrum."""
    if shape == other or [hops for hops, _ in shape] != [hops for hops, _ in other]:
        return False
    return all(own <= wider for (_, own), (_, wider) in zip(shape, other, strict=True))
