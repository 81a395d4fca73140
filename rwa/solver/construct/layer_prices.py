"""The prices and rewards of each layer, from a fractional routing of what still waits."""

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
    def __init__(
        self, context: Context, loop: LayerLoop, own: LayerParams, horizon: int | None
    ) -> None:
        self.instance, self.params, self.rng = (
            context.instance,
            context.params.construction,
            context.rng,
        )
        self.loop, self.own, self.horizon, self.solution = loop, own, horizon, loop.builder.solution
        if horizon is None:
            self.routing = admission(context, self._units(), self._capacity(0))
        else:
            self.routing = Fractional(context)
            self.routing.set_units(self._units())
            sharpness = own.sharpness * self.params.first_sharpness
            passes = self.params.first_passes * context.budget.running()
            self.routing.balance(self._capacity(0), sharpness, own.floor, passes)
        self.price = self.routing.extended_price  # extended by the cuts
        self.layer = -1  # the last one that was priced

    def offer(self, layer: int, reprice: bool) -> tuple[LayerOffer, Array]:
        """The offer for the open layer, and the folded distance of each batch in it."""
        if reprice or self.layer < 0:
            self._reprice(layer)
        backlog, folded = self.loop.backlog, self.routing.cuts.fold(self.price)
        count = backlog.waiting if self.horizon else self._admitted()
        batches = np.flatnonzero((count != 0) & self.loop.builder.may_start)
        distance = self._distances(batches, folded)
        batches, distance = batches[distance < CLOSED], distance[distance < CLOSED]
        groups = backlog.group[batches]
        net = distance - (self.routing.rebate(self.price) / self.instance.paths_per_unit)[groups]
        net = np.maximum(net, _TINY) * self.instance.rules.width[groups] ** self.own.width_power
        mean = np.average(net, weights=count[batches]) if len(batches) else 1.0
        scale = (
            np.average(self.instance.rules.width[groups] ** self.own.width_power)
            if len(batches)
            else 1.0
        )
        reward = distance + self.own.gain * (mean / scale) * (net / mean) ** self.own.power
        if self.horizon is None and len(batches):  # towards the end, only the count matters
            reward += (reward.max() - reward) / (len(self.instance.layers) - layer)
        return LayerOffer(folded, batches, count[batches], reward), distance

    def _units(self) -> Array:
        backlog, paths = self.loop.backlog, self.instance.paths_per_unit
        return np.bincount(backlog.group, backlog.waiting, len(paths)) / paths

    def _capacity(self, layer: int) -> Array:
        end = (
            max(self.horizon, layer + self.loop.window + 1)
            if self.horizon
            else len(self.instance.layers)
        )
        return self.loop.capacity(end)

    def _reprice(self, layer: int) -> None:
        own, params, routing, capacity = self.own, self.params, self.routing, self._capacity(layer)
        routing.set_units(self._units())
        layers = self.horizon or len(self.instance.layers)
        most = 1 if layer == self.layer else params.most_passes // layers + 1
        if self.horizon:
            routing.balance(capacity, own.sharpness, own.floor, min(own.passes, most))
            price = routing.extended_price
        else:
            passes = min(own.passes + params.admission_passes, most)
            routing.balance(capacity, own.sharpness, routing.least_price, passes)
            price = np.minimum(routing.extended_price, 1.0) + routing.on_resources(
                params.admission_floor
            )
        price = np.where(capacity > 0, price, routing.on_resources(1.0))
        self.price = price if self.layer < 0 else price + own.memory * (self.price - price)
        self.layer = layer
        routing.survey(
            routing.cuts.fold(np.where(capacity > 0, self.price, routing.on_resources(CLOSED)))
        )

    def _admitted(self) -> Array:
        """[batch] its lightpaths that the routing has room for, rounded at random."""
        backlog, solution, routing = self.loop.backlog, self.solution, self.routing
        share = routing.routed.sum(axis=1) / np.maximum(routing.count, _TINY)
        count = np.floor(
            backlog.waiting * share[backlog.group] + self.rng.random(len(backlog.group))
        )
        begun = solution.unit_total(solution.layer >= 0)[backlog.lightpaths[backlog.end - 1]] > 0
        return np.where(begun, backlog.waiting, np.minimum(count, backlog.waiting)).astype(np.int64)

    def _distances(self, batches: Array, folded: Array) -> Array:
        """A protected lightpath is priced by its own route, which is first renewed if it may be."""
        backlog, solution, rules = self.loop.backlog, self.solution, self.instance.rules
        groups, lightpaths = backlog.group[batches], backlog.lightpaths[backlog.next[batches]]
        distance, guided = self.routing.distance[groups], rules.routed_whole[groups]
        if guided.any():
            untouched = solution.leads & (solution.unit_total(solution.layer >= 0) == 0)
            units, paired = lightpaths[guided & untouched[lightpaths]], rules.has(PAIR)[groups]
            shares = self.routing.routed[solution.group[units]]
            chosen = (shares * self.rng.random(shares.shape)).argmax(axis=1)
            rows = solution.group[units] * shares.shape[1] + chosen
            solution.take_routes(units, self.routing.kept, rows)
            owner, arc = solution.steps(lightpaths[paired])
            price = folded[self.instance.network.resource[arc]]
            distance[paired] = np.bincount(owner, price, len(solution.group))[lightpaths[paired]]
        return distance
