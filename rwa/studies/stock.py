"""The equipment that each site owns, and what it must buy for the next plan."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from rwa.model import Lightpath, Plan, lit_lightpaths
from rwa.model.equipment import COST_DECIMALS
from rwa.model.failures import Pool, spare_transceivers, transceivers_of
from rwa.model.materials import SWITCHING_COST_DECIMALS, Switching, materials_by_site
from rwa.model.trunks import lit_services

_GBPS_DECIMALS = 6  # to 1 kb/s


@dataclass(frozen=True)
class Purchase:
    """Transceivers of one mode at one site, in one period."""

    site: str
    mode: str
    needed: int  # for all that is lit, regenerators included, and as spares for restoration
    reused: int  # of those that were idle or freed
    bought: int
    cost: float  # of those that are bought


@dataclass(frozen=True)
class SwitchingPurchase:
    """Switching at one site, in one period."""

    site: str
    needed_gbps: float
    bought_gbps: float
    cost: float


def cost_of(purchases: Iterable[Purchase | SwitchingPurchase]) -> float:
    return round(math.fsum(purchase.cost for purchase in purchases), SWITCHING_COST_DECIMALS)


class Stock:
    """Nothing is sold, and nothing goes to another site."""

    def __init__(self, lit: Plan | tuple[Lightpath, ...]) -> None:
        self._owned = _in_use(lit)
        self._switching_gbps: dict[str, float] = {}

    def buy_transceivers(self, lit: Plan | tuple[Lightpath, ...], plan: Plan) -> Iterator[Purchase]:
        """Yield each pool that needs more for a plan than for what was `lit` before it."""
        # A lit lightpath that states no mode is given one by the first plan that lists it.
        was_lit = (one for one in lit_lightpaths(plan) if one.existing)
        identified = transceivers_of(was_lit) - transceivers_of(lit_lightpaths(lit))
        self._owned += identified
        needed = _in_use(plan)
        added = needed - _in_use(lit) - identified
        bought = needed - self._owned
        self._owned += bought
        prices = {mode.id: mode.cost for mode in plan.modes}
        for pool in sorted(added):
            site, mode = pool
            cost = round(bought[pool] * prices[mode], COST_DECIMALS)
            reused = added[pool] - bought[pool]
            yield Purchase(site, mode, needed[pool], reused, bought[pool], cost)

    def buy_switching(self, plan: Plan) -> Iterator[SwitchingPurchase]:
        """Yield each site that switches more than it ever has."""
        all_listed = replace(plan, services=lit_services(plan), unlisted_services=())
        for site, materials in materials_by_site(all_listed).items():
            switching = materials.switching
            owned = max(self._switching_gbps.get(site, 0), switching.existing_gbps)
            self._switching_gbps[site] = max(owned, switching.gbps)
            bought = Switching(round(switching.gbps - owned, _GBPS_DECIMALS), 0, plan.switch_cost)
            if bought.gbps > 0:
                yield SwitchingPurchase(site, switching.gbps, bought.gbps, bought.cost)

    def idle(self, plan: Plan) -> int:
        """Count the transceivers that the latest plan leaves unused."""
        return (self._owned - _in_use(plan)).total()


def _in_use(lit: Plan | tuple[Lightpath, ...]) -> Counter[Pool]:
    in_use = transceivers_of(lit_lightpaths(lit))
    if isinstance(lit, Plan):
        in_use += spare_transceivers(lit)
    return in_use
