"""Giving a lit half more requests, where that is cheaper than new units for them."""

from collections import Counter
from collections.abc import Iterable

from rwa.checking.filling import cheapest_filling
from rwa.checking.graph import Graph
from rwa.checking.lit_units import LitUnits
from rwa.checking.modes import Optics
from rwa.checking.open_requests import OpenDemand
from rwa.checking.weights import Prices
from rwa.model import Demands, Lightpath, Weight
from rwa.model.chains import UnitKey
from rwa.model.plan import HeldWeights


def fuller_halves(
    demands: Demands, serving: Iterable[Lightpath], optics: Optics
) -> dict[UnitKey, int]:
    """The halves that had best carry more than they do, with the requests for each."""
    protected = [one for one in serving if demands.by_id[one.demand].protection != "none"]
    carried = Counter[str]()
    for (name, _), carries in {(one.demand, one.unit): one.carries for one in protected}.items():
        carried[name] += carries
    growing = [one for one in protected if carried[one.demand] < demands.by_id[one.demand].count]
    if not growing:
        return {}
    lit = LitUnits(optics.topology, demands, optics)
    lit.add(growing)
    prices = _cost_then_slots(demands, optics)
    loads: dict[UnitKey, int] = {}
    for name, units in lit.in_service.items():
        if not any(unit.is_half and unit.room > unit.carries for unit in units):
            continue
        halves = [u for u in units if u.is_half and prices.partner(u, u.carries) is not None]
        demand = demands.by_id[name]
        requests = demand.count - carried[name] + sum(half.carries for half in halves)
        filling = cheapest_filling(prices, OpenDemand(demand, requests, [], halves, 0))
        loads |= {(name, half.lightpaths[0].unit): load for half, load in filling.loads}
    return loads


def _cost_then_slots(demands: Demands, optics: Optics) -> Prices:
    """Prices in which the least difference of cost outweighs all the spectrum."""
    links = optics.topology.links
    widest = max(map(optics.width, optics.usable))
    all_slots = 2 * widest * len(links) * demands.units
    weights = HeldWeights(None, tuple(Weight(link.id, 1) for link in links))
    a_cost = optics.equipment.cost_denominator * (all_slots + 1)
    return Prices(Graph(optics.topology), weights, optics, a_cost)
