"""The claims of a groomed plan. They hold for every way of grooming."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache

from rwa.checking.graph import Graph
from rwa.checking.grooming.clients import Ends, OpenClients
from rwa.checking.grooming.direct import FOR_COST, FOR_SPECTRUM, StepLimits, WholeTrunks
from rwa.checking.grooming.feasibility import switched_gbps
from rwa.checking.grooming.shares import ClientShares
from rwa.checking.grooming.site_prices import PricedSites
from rwa.checking.grooming.trunks import trunks_by_id
from rwa.checking.modes import ModeRules
from rwa.checking.proof import Lot, Proof
from rwa.checking.weights import Prices
from rwa.model import Certificate, Lightpath, Plan
from rwa.model.plan import HeldWeights


class TrunkProof(Proof):
    def __init__(
        self,
        graph: Graph,
        plan: Plan,
        clients: OpenClients,
        mode_rules: ModeRules,
        needed: Iterable[Lightpath] = (),
    ) -> None:
        super().__init__(graph, plan, clients, mode_rules, [*needed, *clients.network.listed])
        self._clients = clients
        self._modes = mode_rules
        self._trunks = WholeTrunks(clients, mode_rules)
        self._steps_per_cost = mode_rules.optics.equipment.cost_denominator
        self._prices = lru_cache(None)(lambda weights: Prices(graph, weights, mode_rules))
        self._shares = lru_cache(None)(self._shares_under)

    @property
    def _least_spectrum(self) -> int:
        weights = self._spectrum_weights
        routable = self._clients.routable
        need = 0
        if weights.weights:
            need = self._price_of_direct_trunks(self._prices(weights), 0, FOR_SPECTRUM)
        if weights.weights and self._some_may_switch:
            shares = self._shares(weights)
            paid = math.ceil(sum(shares.price(one) * one.clients for one in routable))
            need = max(need, paid - shares.lit_credit())
        rooms = self._rooms(weights, self._lit_spectrum)
        return self._spectrum_for(need, rooms, self._lit_spectrum, any_lightpath=bool(routable))

    @cached_property
    def _some_may_switch(self) -> bool:
        return any(one.may_switch for one in self._clients.routable)

    @cached_property
    def _least_cost(self) -> Fraction:
        return self._clients.network.least_cost() + self._least_new_cost

    @cached_property
    def _least_new_cost(self) -> Fraction:
        """Of the trunks that are not lit, and of switching the clients that are not."""
        costs = Prices(self._graph, HeldWeights(), self._modes, self._steps_per_cost)
        bounds = [self._least_with_switching(costs)] if self._some_may_switch else []
        in_steps = self._price_of_direct_trunks(costs, self._steps_per_cost, FOR_COST)
        return max([*bounds, Fraction(in_steps, self._steps_per_cost)])

    def _least_with_switching(self, costs: Prices) -> Fraction:
        cost = self._trunks.cost_at_sites()
        certificate = self._plan.certificate or Certificate()
        if certificate.site_prices and certificate.price_unit:
            sites = PricedSites(self._graph, certificate, self._clients, self._trunks, self._modes)
            cost = max(cost, sites.least_cost(costs))
        return self._rounded_up(cost)

    def _rounded_up(self, cost: Fraction) -> Fraction:
        """To a whole multiple of what divides each lightpath's cost and each change of trunks."""
        parts = {self._modes.lightpath_cost(mode) for mode in self._modes.usable}
        switching = {one.gbps for one in self._clients.routable if one.may_switch}
        parts |= {gbps * self._modes.switch_cost_per_gbps for gbps in switching}
        denominator = math.lcm(*(part.denominator for part in parts))
        step = Fraction(math.gcd(*(int(part * denominator) for part in parts)), denominator)
        return math.ceil(cost / step) * step if step else cost

    @property
    def _weight_at_cost(self) -> int:
        """Trunks pay for their cost and their weight together, and the cost is then taken off."""
        weights = self._weights_at_cost
        if self._some_may_switch or not weights.weights:
            return 0
        price_per_step = self._price_per_step()
        price_per_cost = self._steps_per_cost * price_per_step
        prices = Prices(self._graph, weights, self._modes, price_per_cost)
        total = self._price_of_direct_trunks(prices, price_per_cost, FOR_SPECTRUM)
        weight = total - int(self._least_new_cost * price_per_cost)
        return weight if 0 < weight < price_per_step else 0

    def _price_of_direct_trunks(
        self, prices: Prices, price_per_cost: int, limits: StepLimits
    ) -> int:
        return self._trunks.between_pairs(prices, self._own_prices(prices, price_per_cost), limits)

    def _own_prices(self, prices: Prices, price_per_cost: int) -> Mapping[Ends, float]:
        """What the plan's new trunks pay, for each pair of sites where it blocks no client.

        In a fresh plan, all would be new.
        """
        if self._graph.down:
            return {}  # the working trunks say nothing of what is paid after a failure
        modes = self._modes
        by_id = modes.optics.equipment.by_id
        fees = {name: int(modes.lightpath_cost(by_id[name]) * price_per_cost) for name in by_id}
        paid = Counter[Ends]()
        all_are_new = self._plan.may_move
        for trunk in trunks_by_id(self._plan.lightpaths).values():
            ends = self._clients.ends_of(trunk.source, trunk.target)
            for one in trunk.lightpaths:
                if one.mode and (all_are_new or not one.existing):
                    paid[ends] += fees[one.mode] + prices.for_links(one) * len(one.spectrum)
        for entry in self._plan.blocked:
            demand = self._clients.demands.by_id[entry.demand]
            paid.pop(self._clients.ends_of(demand.source, demand.target), None)
        return paid

    def _own_cost(self) -> Fraction:
        switched = switched_gbps(self._clients.demands, self._plan)
        return (
            self._modes.cost_with_spares(self._plan) + switched * self._modes.switch_cost_per_gbps
        )

    def _needed_when_blocking(self) -> tuple[Fraction, list[Lightpath]]:
        network = self._clients.network
        return network.least_cost(), network.listed

    def _open_lots(self, weights: HeldWeights) -> Iterator[Lot]:
        if not weights.weights:
            free = self._clients.requests
        else:
            free = self._clients.free
            shares = self._shares(weights)
            for one in self._clients.unlit:
                yield Lot(shares.price(one), one.clients, one.priority)
        for priority, count in free.items():
            yield Lot(0, count, priority)

    def _lit_credit(self, weights: HeldWeights) -> int:
        return self._shares(weights).lit_credit() if weights.weights else 0

    def _shares_under(self, weights: HeldWeights) -> ClientShares:
        return ClientShares(self._clients, self._trunks, self._modes, self._prices(weights))

    def _widths(self) -> set[int]:
        return set(map(self._modes.width, self._modes.usable))
