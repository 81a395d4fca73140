"""The claims in a plan's summary, proved again from its certificate in exact integers."""

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.inventory import Spare
from rwa.checking.reasons import Reasons
from rwa.checking.service import served_units
from rwa.checking.weights import Prices, Rooms
from rwa.model import Certificate, Demands, Plan, Weight


class Lot(NamedTuple):
    """Open units of one demand that have one price."""

    price: int
    units: int
    priority: int


def claims_of(plan: Plan) -> list[str]:
    """The keys of the summary that claim something."""
    keys = "lower_bound", "blocked_bound", "optimal"
    return [key for key in keys if getattr(plan.summary, key)]


class Proof:
    """What the certificate proves about a plan that is otherwise free of faults.

    With `trusting`, the plan is taken at its word wherever a search for routes gave up.
    """

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        spare: Spare,
        reasons: Reasons,
        trusting: bool,
    ) -> None:
        self._graph, self._demands, self._plan, self._spare = graph, demands, plan, spare
        self._certificate = plan.certificate or Certificate()
        existing = [lightpath for lightpath in plan.lightpaths if lightpath.existing]
        self._pinned = [*existing, *plan.unlisted]
        self._lit = {lightpath.wavelength for lightpath in existing}

        # Open units are those left to place, by demand and by whether one of a pair is lit.
        self._open: Counter[tuple[str, bool]] = Counter()
        self._served: Counter[int] = Counter()  # open units that the plan carries, by priority
        for (name, _), unit in served_units(plan).items():
            first, last = unit[0].existing, unit[-1].existing
            if not (first and last):
                self._open[name, first or last] += 1
                self._served[demands.by_id[name].priority] += 1
        impossible = reasons.impossible + (reasons.undecided if trusting else Counter())
        self._impossible = impossible.total()
        for entry in plan.blocked:
            self._open[entry.demand, False] += entry.count
        self._open -= Counter({(name, False): count for name, count in impossible.items()})
        # The lower bound is for routable requests, so those that may not be are left out of it.
        self._perhaps_unroutable = set() if trusting else {*reasons.undecided, *reasons.unconfirmed}

    def doubts(self) -> dict[str, str]:
        """Why each claim that does not follow from the certificate does not, by its key."""
        summary, doubts = self._plan.summary, {}
        only = "the certificate proves only"
        if self._plan.certificate is None:
            only = "without a certificate the proved bound is"
        for key in "lower_bound", "blocked_bound":
            if (claimed := getattr(summary, key)) and claimed > (proved := getattr(self, key)):
                doubts[key] = f"summary.{key} says {claimed}, but {only} {proved}"
        if summary.optimal and (doubt := self._doubt()):
            doubts["optimal"] = f"summary.optimal is true, but {doubt}"
        return doubts

    @cached_property
    def lower_bound(self) -> int:
        """Carrying every routable unit takes at least this many wavelengths."""
        lots, rooms = self._weigh(self._certificate.weights, self._perhaps_unroutable)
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

    def _weigh(
        self, weights: Sequence[Weight], without: Container[str] = ()
    ) -> tuple[list[Lot], Rooms]:
        """The open units, cheapest first, and the room for them."""
        prices, find, lots = Prices(self._graph, weights), self._demands.by_id, []
        wanted = [(find[name], half, n) for (name, half), n in self._open.items()]
        spared: Counter[str] = Counter()
        for demand, half_lit, count in sorted(wanted, key=lambda w: (w[0].avoid, w[0].source)):
            if demand.id not in without:
                # Another plan might serve a unit with an unlisted lightpath, at no price.
                free = min(count, self._spare.count(demand.id) - spared[demand.id])
                spared[demand.id] += free
                price = prices.of(demand, half_lit) if weights else 0
                lots += [Lot(0, free, demand.priority), Lot(price, count - free, demand.priority)]
        topology, direction = self._graph.topology, self._demands.direction
        return sorted(lots), Rooms(topology, direction, weights, self._pinned, self._lit)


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
