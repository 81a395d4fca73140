"""The claims in a plan's summary, proved again from its certificate in exact integers."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.reasons import GaveUp, RouteFinder
from rwa.checking.service import Units
from rwa.checking.weights import Prices, Rooms, weight_faults
from rwa.model import Certificate, Demands, Plan, Weight


class Lot(NamedTuple):
    """Open units of one demand that have one price."""

    price: int
    units: int
    priority: int


class Proof:
    """What the certificate proves about a plan that is otherwise free of faults."""

    def __init__(self, graph: Graph, demands: Demands, plan: Plan, units: Units) -> None:
        self._graph, self._demands, self._plan = graph, demands, plan
        self._certificate = plan.certificate or Certificate()
        existing = [lightpath for lightpath in plan.lightpaths if lightpath.existing]
        self._pinned = [*existing, *plan.unlisted]
        self._lit = {lightpath.wavelength for lightpath in existing}

        # Open units are those left to place, by demand and by whether one of a pair is lit.
        self._open: Counter[tuple[str, bool]] = Counter()
        self._served: Counter[int] = Counter()  # open units that the plan carries, by priority
        for (name, _), group in units.items():
            first, last = group[0].existing, group[-1].existing
            if not (first and last):
                self._open[name, first or last] += 1
                self._served[demands.by_id[name].priority] += 1
        self._impossible = 0
        for entry in plan.blocked:
            if entry.reason == "capacity":
                self._open[entry.demand, False] += entry.count
            else:
                self._impossible += entry.count

    def faults(self) -> Iterator[str]:
        """Claims that do not follow from the certificate."""
        topology, direction = self._graph.topology, self._demands.direction
        malformed = [
            *weight_faults(topology, direction, self._certificate.weights),
            *weight_faults(topology, direction, self._certificate.blocking_weights),
        ]
        if malformed:
            yield from malformed
            return
        summary = self._plan.summary
        only = "the certificate proves only"
        if self._plan.certificate is None:
            only = "without a certificate the proved bound is"
        if summary.lower_bound and summary.lower_bound > self.lower_bound:
            yield f"summary.lower_bound says {summary.lower_bound}, but {only} {self.lower_bound}"
        if summary.blocked_bound and summary.blocked_bound > self.blocked_bound:
            claimed = summary.blocked_bound
            yield f"summary.blocked_bound says {claimed}, but {only} {self.blocked_bound}"
        if summary.optimal and (doubt := self._doubt()):
            yield f"summary.optimal is true, but {doubt}"

    @cached_property
    def lower_bound(self) -> int:
        """Carrying every routable unit takes at least this many wavelengths."""
        lots, rooms = self._weigh(self._certificate.weights, self._unroutable())
        floor = max(len(self._lit), int(any(lot.units for lot in lots)))
        if not rooms.empty:
            return floor
        cost = sum(lot.price * lot.units for lot in lots)
        others = rooms.others_needed(cost)
        tight = 0 if others is None else len(self._lit) + others
        return max(floor, -(-cost // rooms.empty), tight)

    @cached_property
    def blocked_bound(self) -> int:
        """Every plan blocks at least this many units."""
        lots, rooms = self._blocking
        return self._impossible + self._open.total() - _most(lots, rooms.total())

    def _doubt(self) -> str | None:
        """Why the plan is not proved optimal, if it is not."""
        used, served = self._plan.summary.wavelengths, self._served.total()
        if served == self._open.total():
            if used <= self.lower_bound:
                return None
            return f"the plan uses {used} wavelengths and only {self.lower_bound} are proved needed"
        lots, rooms = self._blocking
        for level in sorted({lot.priority for lot in lots}):
            carried = sum(count for priority, count in self._served.items() if priority >= level)
            if carried < _most((lot for lot in lots if lot.priority >= level), rooms.total()):
                return "it is not proved that no plan serves more requests"
        if used <= max(len(self._lit), 1):
            return None
        if _most(lots, rooms.with_others(used - 1 - len(self._lit))) < served:
            return None
        return f"it is not proved that these requests need {used} wavelengths"

    @cached_property
    def _blocking(self) -> tuple[list[Lot], Rooms]:
        return self._weigh(self._certificate.blocking_weights)

    def _unroutable(self) -> set[str]:
        """Demands that are blocked for capacity, but have no route at all to count in a bound."""
        finder, found = RouteFinder(self._graph), set()
        untried = {name for name, _ in self._open} - {one.demand for one in self._plan.lightpaths}
        for name in sorted(untried, key=lambda name: (self._demands.by_id[name].source, name)):
            with suppress(GaveUp):
                if not finder.is_routable(self._demands.by_id[name]):
                    found.add(name)
        return found

    def _weigh(
        self, weights: Sequence[Weight], without: Container[str] = ()
    ) -> tuple[list[Lot], Rooms]:
        """The open units, cheapest first, and the room for them."""
        prices, find = Prices(self._graph, weights), self._demands.by_id
        wanted = [
            (find[name], half_lit, count)
            for (name, half_lit), count in self._open.items()
            if name not in without
        ]
        wanted.sort(key=lambda item: (item[0].avoid, item[0].source))
        lots = sorted(
            Lot(prices.of(demand, half_lit) if weights else 0, count, demand.priority)
            for demand, half_lit, count in wanted
        )
        topology, direction = self._graph.topology, self._demands.direction
        return lots, Rooms(topology, direction, weights, self._pinned, self._lit)


def _most(lots: Iterable[Lot], room: int | None) -> int:
    """How many units fit in `room` (None is endless), from lots in order of price."""
    if room is None:
        return sum(lot.units for lot in lots)
    fitted = 0
    for price, units, _ in lots:
        taken = min(units, room // price) if price else units
        fitted += taken
        room -= taken * price
    return fitted
