"""The requests that a plan was free to serve or to block: neither lit already nor impossible."""

from collections import Counter
from typing import NamedTuple

from rwa.checking.inventory import Spare
from rwa.checking.modes import Optics
from rwa.checking.reasons import Reasons
from rwa.model import Demand, Demands, Plan
from rwa.model.chains import chains_of, units_of


class OpenDemand(NamedTuple):
    demand: Demand
    requests: int
    priced: int  # of them, those that no lit lightpath could carry
    halves: int  # units of which one path is lit


class OpenRequests:
    """With `trusting`, the plan is taken at its word wherever a search for routes gave up."""

    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        spare: Spare,
        reasons: Reasons,
        optics: Optics | None,
        trusting: bool,
    ) -> None:
        lit, served, halves, room = Counter[str](), Counter[str](), Counter[str](), Counter[str]()
        for (name, _), unit in units_of(plan.lightpaths).items():
            whole = [own for own in chains_of(unit).values() if all(one.existing for one in own)]
            all_lit = all(one.existing for one in unit)
            (lit if all_lit else served)[name] += unit[0].carries
            halves[name] += bool(whole) and not all_lit
            if old := [one for one in unit if one.existing]:  # another plan might fill them up
                room[name] += optics.room(old) if optics else 1
        impossible = reasons.impossible + (reasons.undecided if trusting else Counter())
        self.requests, self.served, self.impossible = (
            Counter[int](),
            Counter[int](),
            Counter[int](),
        )  # by priority
        self.by_demand: list[OpenDemand] = []
        self.has_spares = any(spare.requests(demand.id) for demand in demands.demands)
        for demand in sorted(demands.demands, key=lambda demand: (demand.avoid, demand.source)):
            name, possible = demand.id, demand.count - impossible[demand.id]
            self.impossible[demand.priority] += impossible[name]
            if requests := possible - lit[name]:
                self.requests[demand.priority] += requests
                self.served[demand.priority] += served[name]
                # Another plan might serve a request with an unlisted lightpath, at no price.
                priced = max(possible - room[name] - spare.requests(name), 0)
                self.by_demand.append(
                    OpenDemand(demand, requests, priced, halves[name] * (not spare.requests(name)))
                )
        # A bound for routable requests must leave out those that may not be.
        doubtful = set() if trusting else {*reasons.undecided, *reasons.unconfirmed}
        self.routable = [own for own in self.by_demand if own.demand.id not in doubtful]
