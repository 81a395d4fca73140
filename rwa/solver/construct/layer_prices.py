"""The prices and rewards of each layer, from a fractional routing of what still waits.

The *horizon* is the number of layers that the demand is expected to need. With no horizon,
capacity is short, and the routing *admits* only as many units as fit.

An *extended* vector has an entry for each resource, and then one for each odd cut. A *folded*
price is that of a resource plus those of the cuts that it crosses. The *distance* of a batch of
lightpaths is the folded price of its cheapest route.
"""

import numpy as np

from rwa.solver.construct.layer_builder import LayerOffer
from rwa.solver.construct.layer_loop import LayerLoop
from rwa.solver.core.instance import Context
from rwa.solver.core.rules import PAIR
from rwa.solver.kernels.jit import Array
from rwa.solver.params import LayerParams
from rwa.solver.relaxation.fractional import CLOSED, Fractional, admission

_TINY = 1e-9


class LayerPricer:
    """Keeps the routing in step with a layer loop, and makes the offer for each of its layers."""

    def __init__(
        self, context: Context, loop: LayerLoop, variant: LayerParams, horizon: int | None
    ) -> None:
        self.instance = context.instance
        self.params = context.params.construction
        self.rng = context.rng
        self.loop = loop
        self.solution = loop.builder.solution
        self.variant = variant
        self.horizon = horizon
        self.routing = self._first_routing(context)
        self.price = self.routing.extended_price
        self.layer = -1  # the last one that was priced

    def offer(self, layer: int, reprice: bool) -> tuple[LayerOffer, Array]:
        """The offer for the open layer, and the distance of each batch in it."""
        if reprice or self.layer < 0:
            self._reprice(layer)
        folded = self.routing.cuts.fold(self.price)
        count = self.loop.backlog.waiting if self.horizon else self._admitted()
        batches = np.flatnonzero((count != 0) & self.loop.builder.may_start)
        distance = self._distances(batches, folded)
        has_route = distance < CLOSED
        batches = batches[has_route]
        distance = distance[has_route]
        reward = self._rewards(layer, batches, count[batches], distance)
        offer = LayerOffer(price=folded, batches=batches, paths=count[batches], reward=reward)
        return offer, distance

    def _first_routing(self, context: Context) -> Fractional:
        if self.horizon is None:
            return admission(context, self._waiting_units(), self._capacity(0))
        routing = Fractional(context)
        routing.set_units(self._waiting_units())
        variant = self.variant
        passes = variant.passes if context.budget.running() else 0
        routing.balance(self._capacity(0), variant.sharpness, variant.floor, passes)
        return routing

    def _rewards(self, layer: int, batches: Array, paths: Array, distance: Array) -> Array:
        """What a lightpath of each batch earns: its distance, and a profit.

        The profit grows faster than the distance, so that the hardest lightpaths go first.
        """
        if not len(batches):
            return np.zeros(0)
        variant = self.variant
        groups = self.loop.backlog.group[batches]
        rebate = self.routing.rebate(self.price) / self.instance.paths_per_unit  # for the cuts
        width_factor = self.instance.rules.width[groups] ** variant.width_power
        room = np.maximum(distance - rebate[groups], _TINY) * width_factor
        mean_room = np.average(room, weights=paths)
        mean_profit = variant.profit_ratio * (mean_room / np.average(width_factor))
        reward = distance + mean_profit * (room / mean_room) ** variant.power
        if self.horizon is None:  # rewards even out towards the end, where only the count matters
            layers_left = len(self.instance.layers) - layer
            reward += (reward.max() - reward) / layers_left
        return reward

    def _waiting_units(self) -> Array:
        """[group] its waiting units. A pair with one lightpath placed counts as half."""
        backlog = self.loop.backlog
        paths = self.instance.paths_per_unit
        return np.bincount(backlog.group, backlog.waiting, len(paths)) / paths

    def _capacity(self, layer: int) -> Array:
        """The extended capacity up to the horizon, but at least to one layer past the window."""
        if not self.horizon:
            return self.loop.capacity(len(self.instance.layers))
        return self.loop.capacity(max(self.horizon, layer + self.loop.window + 1))

    def _reprice(self, layer: int) -> None:
        """Blend new prices into the old ones, and find each group's cheapest route at them."""
        routing = self.routing
        capacity = self._capacity(layer)
        has_room = capacity > 0
        price = np.where(
            has_room, self._balanced_prices(layer, capacity), routing.on_resources(1.0)
        )
        if self.layer >= 0:
            price = price + self.variant.memory * (self.price - price)
        self.price = price
        self.layer = layer
        closed_where_full = np.where(has_room, price, routing.on_resources(CLOSED))
        routing.survey(routing.cuts.fold(closed_where_full))

    def _balanced_prices(self, layer: int, capacity: Array) -> Array:
        """Balance the routing for the units that still wait, and return its extended prices."""
        variant = self.variant
        params = self.params
        routing = self.routing
        routing.set_units(self._waiting_units())
        layers = self.horizon or len(self.instance.layers)
        most_passes = 1 if layer == self.layer else params.most_passes // layers + 1
        passes = min(variant.passes, most_passes)
        if self.horizon:
            routing.balance(capacity, variant.sharpness, variant.floor, passes)
            return routing.extended_price
        routing.balance(capacity, variant.sharpness, routing.least_price, passes)
        return np.minimum(routing.extended_price, 1.0) + routing.on_resources(variant.floor)

    def _admitted(self) -> Array:
        """[batch] how many of its lightpaths the routing has room for, rounded at random.

        The rest of a unit that is partly placed is always admitted.
        """
        backlog = self.loop.backlog
        solution = self.solution
        routing = self.routing
        share = routing.routed.sum(axis=1) / np.maximum(routing.count, _TINY)  # [group]
        expected = backlog.waiting * share[backlog.group]
        rounded = np.floor(expected + self.rng.random(len(expected)))
        admitted = np.minimum(rounded, backlog.waiting)
        last_of_batch = backlog.lightpaths[backlog.end - 1]
        is_begun = solution.unit_total(solution.layer >= 0)[last_of_batch] > 0
        return np.where(is_begun, backlog.waiting, admitted).astype(np.int64)

    def _distances(self, batches: Array, folded: Array) -> Array:
        """The distance of each batch. A lightpath of a protected pair is priced by its own route.

        Units that are routed whole first get new routes, if none of their lightpaths is placed.
        """
        backlog = self.loop.backlog
        solution = self.solution
        rules = self.instance.rules
        groups = backlog.group[batches]
        distance = self.routing.distance[groups]
        routed_whole = rules.routed_whole[groups]
        if not routed_whole.any():
            return distance
        lightpaths = backlog.lightpaths[backlog.next[batches]]
        leads_unplaced_unit = solution.leads & (solution.unit_total(solution.layer >= 0) == 0)
        self._renew_routes(lightpaths[routed_whole & leads_unplaced_unit[lightpaths]])
        is_paired = rules.has(PAIR)[groups]
        paired = lightpaths[is_paired]
        owner, arc = solution.each_hop(paired)
        hop_price = folded[self.instance.network.resource[arc]]
        distance[is_paired] = np.bincount(owner, hop_price, len(solution.group))[paired]
        return distance

    def _renew_routes(self, leads: Array) -> None:
        """Give units routes from the routing, at random, favouring those with more flow."""
        groups = self.solution.group[leads]
        flow = self.routing.routed[groups]  # [unit, kept route]
        chosen = (flow * self.rng.random(flow.shape)).argmax(axis=1)
        rows = groups * flow.shape[1] + chosen
        self.solution.take_routes(leads, self.routing.kept, rows)
