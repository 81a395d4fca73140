"""The requests that a plan was free to serve or to block: neither lit already nor impossible.

Nothing here depends on how the plan uses what is lit, since another plan may use it otherwise.
"""

from collections import Counter
from collections.abc import Container, Sequence
from typing import NamedTuple

from rwa.checking.lit_service import LitService
from rwa.checking.lit_units import LitUnit
from rwa.checking.reasons import Reasons
from rwa.checking.service import served_requests
from rwa.model import Demand, Demands, Lightpath, Plan
from rwa.model.chains import units_of


class OpenDemand(NamedTuple):
    """The open requests of one demand, and the lit units that could help to serve them."""

    demand: Demand
    requests: int  # including those that its pending units carry
    wholes: list[LitUnit]  # they may have room for more than they carry
    pending: list[LitUnit]  # every plan that serves all the requests lists them
    spare_room: int  # the most requests that other lit paths could help to carry

    @property
    def priced(self) -> int:
        """The requests that no lit lightpath could carry, and that therefore have a price."""
        in_wholes = sum(unit.room - unit.carries for unit in self.wholes)
        in_pending = sum(unit.room for unit in self.pending)
        return max(self.requests - in_wholes - in_pending - self.spare_room, 0)

    def without(self, left_out: LitUnit) -> "OpenDemand":
        """What is open to a plan that leaves a pending unit unlisted, and blocks its requests."""
        others = [unit for unit in self.pending if unit is not left_out]
        return self._replace(requests=self.requests - left_out.carries, pending=others)


class RequestTally:
    """How many requests were open, and what is lit around them."""

    def __init__(self, lit: Sequence[Lightpath]) -> None:
        self.requests = Counter[int]()  # by priority, as are the next two
        self.served = Counter[int]()
        self.impossible = Counter[int]()
        self.lit = lit
        self.optional: list[Lightpath] = []  # lit lightpaths that some plans list and others do not


class OpenRequests(RequestTally):
    """With `trusting`, the plan is taken at its word wherever a search for routes gave up.

    The requests of `uncounted` demands pay nothing.
    """

    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        service: LitService,
        reasons: Reasons,
        trusting: bool,
        uncounted: Container[str] = (),
    ) -> None:
        super().__init__(service.lit.lightpaths)
        self._uncounted = uncounted
        self.by_demand: list[OpenDemand] = []
        self.wholes: list[LitUnit] = []  # every plan lists these
        served = served_requests(units_of(plan.lightpaths))
        impossible = reasons.taken_as_impossible(trusting)
        # In this order, the searches for one demand's price can be used again for the next.
        for demand in sorted(demands.demands, key=lambda demand: (demand.avoid, demand.source)):
            self._add(demand, served[demand.id], impossible[demand.id], service)
        # A bound for routable requests must leave out those that may not be.
        doubtful = set() if trusting else reasons.doubtful
        self.routable = [one for one in self.by_demand if one.demand.id not in doubtful]

    def _add(self, demand: Demand, served: int, impossible: int, service: LitService) -> None:
        units = service.lit.in_service.get(demand.id, [])
        wholes = [unit for unit in units if not unit.is_pending]
        settled = sum(unit.carries for unit in wholes)
        self.wholes += wholes
        self.impossible[demand.priority] += impossible
        requests = demand.count - impossible - settled
        if not requests:
            return
        self.requests[demand.priority] += requests
        self.served[demand.priority] += served - settled
        pending = [unit for unit in units if unit.is_pending and unit not in service.stranded]
        spare = [unit.paths[0] for unit in units if unit in service.stranded]
        spare += service.lit.spare.get(demand.id, [])
        self.optional += (one for path in spare for one in path)
        self.optional += (one for unit in pending for one in unit.lightpaths)
        spare_room = sum(map(service.lit.room, spare))
        if demand.id in self._uncounted:
            spare_room = requests
        self.by_demand.append(OpenDemand(demand, requests, wholes, pending, spare_room))
